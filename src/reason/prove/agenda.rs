//! What a run of `prove` or `verify` has to decide, and the loop that takes it in order.

use std::sync::Arc;

use super::bearing::Bearing;
use super::report::{Decision, ProofReport, TheoremReport};
use super::run::Run;
use super::trace::ProofObserver;
use crate::base::budget::StopSignal;
use crate::base::diagnostic::{Diagnostics, Problem, Problems};
use crate::base::source::{Source, SourceMap};
use crate::translate::read;
use crate::translate::theory::{Claims, OutsideGoal, SortVariables, Theorem, Theory};
use crate::write::export::declarations::statement;

/// A way to come to a verdict: by searching, or by reading a certificate.
pub(super) trait Method {
    /// Decides the theorem with this number. The theorems `bearing` on it have been decided.
    fn decide(
        &mut self,
        theorem: usize,
        bearing: &[usize],
        run: &mut Run<'_>,
        observer: &mut dyn ProofObserver,
    ) -> Result<Decision, Problem>;

    /// Whether it is to decide `theorem` even if that bears on no theorem that is wanted.
    fn insists_on(&self, theorem: &Theorem) -> bool {
        let _ = theorem;
        false
    }
}

pub(super) struct Agenda {
    pub(super) theory: Theory,
    /// The theory's files, and the text of the goal.
    pub(super) sources: SourceMap,
    /// The assumed lemmas, the theorems, and then the goal.
    pub(super) theorems: Vec<Theorem>,
    /// The condition that is wanted in place of the files' theorems.
    goal: Option<String>,
}

/// A theorem to decide, and the theorems that bear on it.
struct Item {
    theorem: usize,
    bearing: Vec<usize>,
}

impl Agenda {
    pub(super) fn new(theory: &Theory, goal: Option<&str>) -> Result<Agenda, Diagnostics> {
        let mut sources = theory.sources().clone();
        let mut problems = Problems::default();
        theory.refuse_kept_owise(&mut problems);
        let outside = goal.and_then(|text| {
            let file = read::admit(Source::new("<goal>", text), &mut sources, &mut problems)?;
            OutsideGoal::read(
                &file,
                theory.signature(),
                &|expr| theory.open_term(expr),
                &mut problems,
            )
        });
        problems.conclude(&sources)?;

        let mut theory = theory.clone();
        let mut theorems = Vec::from_iter(theory.assumptions());
        theorems.extend_from_slice(&theory.theorems);
        if let Some(OutsideGoal { theorem, has_numerals }) = outside {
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

    /// The theorems that are not assumed.
    pub(super) fn stated(&self) -> impl Iterator<Item = &Theorem> {
        self.theorems.iter().filter(|theorem| !theorem.is_assumed)
    }

    /// Whether the theorem with this number is to be reported on.
    fn is_wanted(&self, number: usize) -> bool {
        match self.goal {
            Some(_) => number + 1 == self.theorems.len(),
            None => self.theory.is_own_theorem(&self.theorems[number]),
        }
    }

    pub(super) fn claims(&self, sort_variables: SortVariables) -> Result<Claims, Diagnostics> {
        let claims = self.theory.claims(&self.theorems, sort_variables);
        claims.map_err(|problem| problem.into_error(&self.sources))
    }

    /// Has `method` decide each theorem that is wanted or may serve one, and shows `observer` each report.
    pub(super) fn decide_each(
        &self,
        sort_variables: SortVariables,
        stop: &StopSignal,
        method: &mut dyn Method,
        observer: &mut dyn ProofObserver,
    ) -> Result<ProofReport, Diagnostics> {
        let located = |problem: Problem| problem.into_error(&self.sources);
        let mut run =
            Run::new(&self.theory, &self.theorems, sort_variables, stop).map_err(located)?;
        let mut problems = Problems::default();
        let terms = Vec::from_iter(self.theorems.iter().flat_map(Theorem::terms).cloned());
        self.theory.warn_of_gaps(&terms, &mut problems);
        run.assume_lemmas(&mut problems).map_err(located)?;

        let mut reports = Vec::new();
        for Item { theorem, bearing } in self.items(method) {
            let decision = method.decide(theorem, &bearing, &mut run, observer).map_err(located)?;
            if self.is_wanted(theorem) {
                let report = self.report(&self.theorems[theorem], decision);
                observer.verdict(&report);
                reports.push(report);
            }
        }
        Ok(ProofReport {
            theorems: reports,
            diagnostics: problems.located(&self.sources),
            proofs: run.record.proofs,
            goal: self.goal.clone(),
            sort_variables,
            is_explained: false,
        })
    }

    /// In order, each theorem that is wanted, or bears on a later item.
    fn items(&self, method: &dyn Method) -> Vec<Item> {
        let relation = Bearing::new(&self.theory, &self.theorems, self.goal());
        let mut is_needed = vec![false; self.theorems.len()];
        let mut items = Vec::new();
        for (number, theorem) in self.theorems.iter().enumerate().rev() {
            if !theorem.is_assumed
                && (is_needed[number] || self.is_wanted(number) || method.insists_on(theorem))
            {
                let bearing = relation.on(number);
                for &other in &bearing {
                    is_needed[other] = true;
                }
                items.push(Item { theorem: number, bearing });
            }
        }
        items.reverse();
        items
    }

    fn report(
        &self,
        theorem: &Theorem,
        Decision { finding, statistics }: Decision,
    ) -> TheoremReport {
        TheoremReport {
            name: theorem.name,
            statement: statement(theorem, &self.theory),
            location: self.sources.locate(theorem.place),
            finding,
            statistics,
        }
    }
}
