//! What one attempt to prove sufficient completeness may use.

use crate::base::budget::{Budget, GaveUp};
use crate::base::diagnostic::wording::brief;
use crate::base::rule::Guard;
use crate::base::term::{Symbol, Term};
use crate::reason::check::facts::Facts;
use crate::reason::check::oracle::{Context, Oracle};
use crate::reason::check::query::Question;
use crate::reason::system::System;
use crate::translate::signature::Role;

/// How far an attempt looks into the functions that the conditions call.
#[derive(Clone, Copy)]
pub(super) enum Method<'a> {
    /// Nothing is known of a call but that equal arguments give equal values. That mostly suffices.
    Syntactic,
    /// A call is rewritten by each rule that is known to apply.
    Rewriting,
    /// The prover is asked whether a call has a value, and whether a gap can occur at all.
    Prover(Oracle<'a>),
}

#[derive(Clone, Copy)]
pub(super) struct Attempt<'a> {
    pub(super) system: &'a System<'a>,
    pub(super) method: Method<'a>,
    pub(super) budget: &'a Budget,
    /// Why a call of a function may have no value, or more than one.
    pub(super) doubt_of: &'a dyn Fn(Symbol) -> Option<String>,
}

impl<'a> Attempt<'a> {
    /// What is known at the start of `cell`. Gives `None` if it is outside the function's domain.
    pub(super) fn facts_in(self, cell: &Term) -> Result<Option<Facts<'a>>, GaveUp> {
        let signature = self.system.signature;
        let facts = Facts::new(signature, signature.argument_sorts([cell]), self.budget);
        let memberships = match self.method {
            Method::Syntactic | Method::Rewriting => Vec::new(),
            Method::Prover(_) => self.system.domain(cell).into_iter().map(Guard::Test).collect(),
        };
        let Some(facts) = facts.supposing(&memberships)? else { return Ok(None) };
        Ok(Some(match self.method {
            Method::Rewriting => facts.rewriting(self.system),
            Method::Syntactic | Method::Prover(_) => facts,
        }))
    }

    /// Why `term` may have no value, or more than one.
    pub(super) fn doubt_about(self, term: &Term) -> Option<String> {
        for symbol in term.symbols() {
            if self.system.has_role(symbol, Role::Defined)
                && let Some(doubt) = (self.doubt_of)(symbol)
            {
                return Some(format!("a condition calls `{}`, {doubt}", brief(symbol)));
            }
        }
        None
    }

    /// Whether the prover shows that `term` is defined where `facts` hold.
    ///
    /// Each call in it must be, and not just the whole, since the facts will give each a value.
    pub(super) fn proves_defined(self, term: &Term, facts: &Facts<'_>) -> Result<bool, GaveUp> {
        let Method::Prover(oracle) = self.method else { return Ok(false) };
        let term = facts.resolve(term)?;
        let mut calls = Vec::new();
        for subterm in term.stored_subterms() {
            if self.system.signature.is_call(subterm) && !facts.has_value(subterm) {
                calls.push(subterm.clone());
            }
        }
        Ok(calls.is_empty() || self.ask(oracle, facts, Question::Defined(&calls))?)
    }

    /// Whether `oracle` proves `question` from `facts`, in which each variable stands for a value.
    pub(super) fn ask(
        self,
        oracle: Oracle<'_>,
        facts: &Facts<'_>,
        question: Question<'_>,
    ) -> Result<bool, GaveUp> {
        let guards = facts.guards();
        let mut sorts = facts.sorts_in(&guards);
        for subterm in question.terms().flat_map(Term::stored_subterms) {
            if subterm.is_variable() {
                sorts.insert(subterm.head(), facts.sort_of(subterm));
            }
        }
        self.budget.spend(Oracle::COST)?;
        let values = sorts.keys().copied().collect();
        Ok(oracle.proves(&Context::new(sorts, values, &guards), question))
    }
}
