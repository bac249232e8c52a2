//! What a run of `prove` or `verify` has to decide, and the loop that takes it in order.

use std::sync::Arc;

use super::environment::Environment;
use super::report::{Finding, ProofReport, TheoremReport};
use crate::base::diagnostic::{Code, Diagnostics, Problem, Problems};
use crate::base::source::{Source, SourceMap};
use crate::reason::refute::Refuter;
use crate::translate::read;
use crate::translate::theory::{Claims, OutsideGoal, SortVariables, Theorem, Theory};
use crate::write::export::declarations::statement;

/// Gives the verdict on the theorem with this number.
pub(super) type Decide<'d> =
    dyn FnMut(&mut Environment<'_>, &Refuter<'_>, usize) -> Result<Finding, Problem> + 'd;

pub(super) struct Agenda {
    pub(super) theory: Theory,
    /// The theory's files, and the text of the goal.
    pub(super) sources: SourceMap,
    /// The assumed lemmas, the theorems, and then the goal.
    pub(super) theorems: Vec<Theorem>,
    /// The condition that is wanted in place of the files' theorems.
    goal: Option<String>,
}

impl Agenda {
    pub(super) fn new(theory: &Theory, goal: Option<&str>) -> Result<Agenda, Diagnostics> {
        let mut sources = theory.sources().clone();
        let mut problems = Problems::default();
        theory.refuse_kept_owise(&mut problems);
        let file = goal
            .and_then(|text| read::admit(Source::new("<goal>", text), &mut sources, &mut problems));
        let read = file.and_then(|file| {
            OutsideGoal::read(
                &file,
                theory.signature(),
                &|expr| theory.open_term(expr),
                &mut problems,
            )
        });
        problems.conclude(&sources)?;

        let mut theory = theory.clone();
        let mut theorems =
            Vec::from_iter(theory.assumptions().chain(theory.theorems.iter().cloned()));
        if let Some(OutsideGoal { theorem, has_numerals }) = read {
            let is_taken = |name| theory.theorems.iter().any(|theorem| theorem.name == name);
            theorems.push(Theorem { name: theorem.name.freshened(is_taken), ..theorem });
            // Whoever asks in digits gets the answer in digits.
            Arc::make_mut(&mut theory.signature).has_numerals |= has_numerals;
        }
        Ok(Agenda { theory, sources, theorems, goal: goal.map(str::to_owned) })
    }

    pub(super) fn goal(&self) -> Option<&Theorem> {
        self.goal.as_ref().and(self.theorems.last())
    }

    /// The theorems of the user's files.
    pub(super) fn own_theorems(&self) -> impl Iterator<Item = &Theorem> {
        self.theory.theorems.iter().filter(|theorem| self.is_own(theorem))
    }

    fn is_own(&self, theorem: &Theorem) -> bool {
        !theorem.is_assumed && !self.theory.is_from_library(theorem.place)
    }

    fn is_wanted(&self, number: usize) -> bool {
        match self.goal {
            Some(_) => number + 1 == self.theorems.len(),
            None => self.is_own(&self.theorems[number]),
        }
    }

    pub(super) fn claims(&self, sort_variables: SortVariables) -> Result<Claims, Diagnostics> {
        let claims = self.theory.claims(&self.theorems, sort_variables);
        claims.map_err(|problem| problem.into_error(&self.sources))
    }

    /// Has `decide` judge each theorem that is wanted or may serve one, and shows `listener` each report.
    pub(super) fn decide_each(
        &self,
        sort_variables: SortVariables,
        listener: &mut dyn FnMut(&TheoremReport),
        decide: &mut Decide<'_>,
    ) -> Result<ProofReport, Diagnostics> {
        let claims = self.claims(sort_variables)?;
        let mut environment = Environment::new(&claims);
        let refuter = Refuter::new(&claims);
        let mut problems = Problems::default();
        let terms = Vec::from_iter(self.theorems.iter().flat_map(Theorem::terms).cloned());
        self.theory.warn_of_gaps(&terms, &mut problems);

        let serving = environment.serving(|number| self.is_wanted(number));
        let mut reports = Vec::new();
        for (number, theorem) in self.theorems.iter().enumerate() {
            if theorem.is_assumed {
                if !refuter.refutes_lemma(environment.claim(number), Code::Refuted, &mut problems) {
                    environment.assume(number);
                }
            } else if serving[number] {
                let finding = decide(&mut environment, &refuter, number)
                    .map_err(|problem| problem.into_error(&self.sources))?;
                if self.is_wanted(number) {
                    let report = self.report(theorem, finding);
                    listener(&report);
                    reports.push(report);
                }
            }
        }
        Ok(ProofReport {
            theorems: reports,
            diagnostics: problems.located(&self.sources),
            proofs: environment.proofs,
            goal: self.goal.clone(),
            sort_variables,
            is_explained: false,
        })
    }

    fn report(&self, theorem: &Theorem, finding: Finding) -> TheoremReport {
        TheoremReport {
            name: theorem.name,
            statement: statement(theorem, &self.theory),
            location: self.sources.locate(theorem.place),
            finding,
        }
    }
}
