//! What a run of `prove` or `verify` has to decide, and the loop that takes it in order.

use std::sync::Arc;

use super::report::{Decision, ProofReport, TheoremReport};
use super::session::Session;
use super::trace::ProofObserver;
use crate::base::budget::StopSignal;
use crate::base::diagnostic::{Code, Diagnostics, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::source::{Source, SourceMap};
use crate::base::term::{Symbol, Term};
use crate::reason::refute::Refuter;
use crate::reason::system::System;
use crate::translate::read;
use crate::translate::signature::Role;
use crate::translate::theory::{Claims, OutsideGoal, SortVariables, Theorem, Theory};
use crate::write::export::declarations::statement;

/// A way to come to a verdict: by searching, or by reading a certificate.
pub(super) trait Method {
    /// Decides the theorem with this number.
    fn decide(
        &mut self,
        theorem: usize,
        session: &mut Session<'_>,
        observer: &mut dyn ProofObserver,
    ) -> Result<Decision, Problem>;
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
        let claims = self.claims(sort_variables)?;
        let system = System::until(&claims.theory, stop.clone());
        let refuter = Refuter::new(&claims);
        let mut session = Session::new(&claims, &system, &refuter);
        let mut problems = Problems::default();
        let terms = Vec::from_iter(self.theorems.iter().flat_map(Theorem::terms).cloned());
        self.theory.warn_of_gaps(&terms, &mut problems);

        let is_needed = self.needed(&session);
        let mut reports = Vec::new();
        for (number, theorem) in self.theorems.iter().enumerate() {
            if theorem.is_assumed {
                if !refuter.refutes_lemma(session.claim(number), Code::Refuted, &mut problems) {
                    session.environment.assume(number);
                }
            } else if is_needed[number] {
                let decision = method.decide(number, &mut session, observer);
                let decision = decision.map_err(|problem| problem.into_error(&self.sources))?;
                if self.is_wanted(number) {
                    let report = self.report(theorem, decision);
                    observer.verdict(&report);
                    reports.push(report);
                }
            }
        }
        Ok(ProofReport {
            theorems: reports,
            diagnostics: problems.located(&self.sources),
            proofs: session.proofs,
            goal: self.goal.clone(),
            sort_variables,
            is_explained: false,
        })
    }

    /// For each theorem, whether it is wanted, or may serve a later one that is needed. It may if that can come
    /// upon all the functions that it names.
    fn needed(&self, session: &Session<'_>) -> Vec<bool> {
        let system = session.system;
        let mut is_needed = vec![false; self.theorems.len()];
        let mut reached = OrderedSet::default();
        for number in (0..self.theorems.len()).rev() {
            let theorem = &session.claim(number).theorem;
            let is_reached = |symbol: Symbol| {
                system.has_role(symbol, Role::Constructor) || reached.contains(&symbol.original())
            };
            if self.is_wanted(number) || theorem.terms().flat_map(Term::symbols).all(is_reached) {
                is_needed[number] = true;
                reached.extend(system.reach(theorem).into_iter().map(Symbol::original));
            }
        }
        is_needed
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
