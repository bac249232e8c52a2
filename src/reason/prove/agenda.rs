//! What a run of `prove` or `verify` has to decide, and the loop that takes it in order.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bearing::Bearing;
use super::report::{Decision, ProofReport, TheoremReport};
use super::run::Run;
use super::trace::ProofObserver;
use crate::base::budget::StopSignal;
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Diagnostics, Problem, Problems};
use crate::base::source::{Source, SourceMap, Span};
use crate::base::term::Symbol;
use crate::translate::read;
use crate::translate::theory::{Claims, OutsideGoal, SortVariables, Theorem, Theory};
use crate::write::export::declarations::statement;

/// A way to come to a verdict: by searching, or by reading a certificate.
pub(super) trait Method {
    /// Decides the theorem of `item`. The other theorems in that have been decided.
    fn decide(
        &mut self,
        item: &Item,
        run: &mut Run<'_>,
        observer: &mut dyn ProofObserver,
    ) -> Result<Decision, Problem>;

    /// The names of the theorems that its stored proofs of `theorem` cite.
    fn cited_for(&mut self, theorem: &Theorem) -> Vec<String>;

    /// Whether it is to decide `theorem` even if that bears on no theorem that is wanted.
    fn insists_on(&self, theorem: &Theorem) -> bool {
        let _ = theorem;
        false
    }
}

pub(super) struct Unobserved;

impl ProofObserver for Unobserved {}

/// What a run is to report on.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Wanted {
    /// The theorems of the user's files.
    All,
    Theorem(Symbol),
    /// This condition, in place of the files' theorems.
    Goal(String),
}

impl Wanted {
    fn goal(&self) -> Option<&str> {
        if let Wanted::Goal(condition) = self { Some(condition) } else { None }
    }
}

pub(super) struct Agenda {
    pub(super) theory: Theory,
    /// The theory's files, and the text of the goal.
    pub(super) sources: SourceMap,
    /// The assumed lemmas, the theorems, and then the goal.
    pub(super) theorems: Vec<Theorem>,
    wanted: Wanted,
}

/// A theorem to decide. Theorems are known by their numbers, and are listed in order.
pub(super) struct Item {
    pub(super) theorem: usize,
    /// The theorems that a search may use.
    pub(super) bearing: Vec<usize>,
    /// Those, and any other earlier ones that a stored proof cites.
    pub(super) citable: Vec<usize>,
}

impl Agenda {
    pub(super) fn new(theory: &Theory, wanted: Wanted) -> Result<Agenda, Diagnostics> {
        let mut sources = theory.sources().clone();
        let mut problems = Problems::default();
        theory.refuse_kept_owise(&mut problems);
        if let Wanted::Theorem(name) = wanted {
            problems.extend(missing_theorem(name, theory));
        }
        let outside = wanted.goal().and_then(|text| {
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
        Ok(Agenda { theory, sources, theorems, wanted })
    }

    pub(super) fn goal(&self) -> Option<&Theorem> {
        self.wanted.goal().and(self.theorems.last())
    }

    /// The theorems that are not assumed.
    pub(super) fn stated(&self) -> impl Iterator<Item = &Theorem> {
        self.theorems.iter().filter(|theorem| !theorem.is_assumed)
    }

    /// Whether the theorem with this number is to be reported on.
    fn is_wanted(&self, number: usize) -> bool {
        let theorem = &self.theorems[number];
        match self.wanted {
            Wanted::All => self.theory.is_own_theorem(theorem),
            Wanted::Theorem(name) => theorem.name == name,
            Wanted::Goal(_) => number + 1 == self.theorems.len(),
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
        for item @ Item { theorem, .. } in self.items(method) {
            let decision = method.decide(&item, &mut run, observer).map_err(located)?;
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
            proofs_to_keep: Vec::new(),
            goal: self.wanted.goal().map(str::to_owned),
            sort_variables,
            is_explained: false,
        })
    }

    /// In order, each theorem that is wanted, or may serve a later item.
    fn items(&self, method: &mut dyn Method) -> Vec<Item> {
        let relation = Bearing::new(&self.theory, &self.theorems, self.goal());
        let stated = self.theorems.iter().zip(0..).filter(|(theorem, _)| !theorem.is_assumed);
        let numbers: FxHashMap<&str, usize> =
            stated.map(|(theorem, number)| (theorem.name.as_str(), number)).collect();
        let mut is_needed = vec![false; self.theorems.len()];
        let mut items = Vec::new();
        for (number, theorem) in self.theorems.iter().enumerate().rev() {
            if !theorem.is_assumed
                && (is_needed[number] || self.is_wanted(number) || method.insists_on(theorem))
            {
                let bearing = relation.on(number);
                let names = method.cited_for(theorem);
                let cited = names.iter().filter_map(|name| numbers.get(name.as_str()).copied());
                let mut citable = BTreeSet::from_iter(cited.filter(|&other| other < number));
                citable.extend(&bearing);
                for &other in &citable {
                    is_needed[other] = true;
                }
                items.push(Item {
                    theorem: number,
                    bearing,
                    citable: citable.into_iter().collect(),
                });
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

/// The error if `theory` has no theorem with this `name`.
fn missing_theorem(name: Symbol, theory: &Theory) -> Option<Problem> {
    let names = || theory.theorems.iter().map(|theorem| theorem.name);
    if names().any(|other| other == name) {
        return None;
    }
    let message = format!("there is no theorem `{}`", brief(name));
    let problem = Problem::new(Code::Undeclared, Span::NOWHERE, message);
    // The user's own theorems stand last.
    Some(match nearest(name.as_str(), names().rev()) {
        Some(meant) => problem.help(format!("did you mean `{}`?", brief(meant))),
        None => problem,
    })
}
