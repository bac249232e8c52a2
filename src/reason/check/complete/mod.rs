//! Sufficient completeness: to each call on ground terms of constructors, some rule applies.
//!
//! The arguments are split into `cells`, until each left-hand side matches all of a cell or none of
//! it. Where only conditional rules are left, `cases` are distinguished on their conditions, until
//! a `trial` shows that a rule applies in each. A case that no rule is known to take is a *gap*,
//! and its small instances are run in search of a witness.
//!
//! An `:owise` takes whatever the others leave, provided that all their conditions have a value.

mod attempt;
mod cases;
mod cells;
mod trial;

use super::explore::Explorer;
use super::oracle::Oracle;
use crate::base::budget::{Budget, GaveUp};
use crate::base::diagnostic::wording::brief;
use crate::base::rule::Condition;
use crate::base::term::{Symbol, Term};
use crate::reason::check::candidates::{Candidates, Suspects};
use crate::reason::generate::{Implication, in_turn};
use crate::reason::system::System;
use crate::translate::signature::SortId;
use crate::translate::theory::Formula;
use attempt::{Attempt, Method};

/// What is known of the calls that the rules of one function take.
#[derive(Default)]
pub(super) struct Coverage {
    /// Why some calls are not known to be covered.
    pub(super) doubt: Option<String>,
    /// The argument took an open sort to have just the constructors that the files show.
    pub(super) closes_open_sort: bool,
    /// The argument speaks only of the members of the sorts that the function is declared with.
    pub(super) is_on_members: bool,
    /// A ground call to which no rule applies.
    pub(super) witness: Option<Term>,
    /// The calls, with variables, to which no rule is known to apply.
    gaps: Vec<Term>,
}

impl Coverage {
    /// Whether all calls are covered, whatever further constructors an open sort may have.
    pub(super) fn is_outright(&self) -> bool {
        self.doubt.is_none() && !self.closes_open_sort && !self.is_on_members
    }

    /// Notes what a split into the constructors of `sort` takes for granted.
    fn note_split(&mut self, sort: SortId, system: &System<'_>) {
        let entry = system.signature.sort(sort);
        self.closes_open_sort |= !entry.is_closed();
        if self.doubt.is_some() {
            return;
        }
        // A symbol with no rules may be one more constructor, or a function from elsewhere.
        if let Some(assumed) = system.assumed_constructor(sort) {
            self.doubt = Some(format!(
                "it has no case for `{}`, which has no rules and may be a constructor",
                brief(assumed)
            ));
        } else if entry.constructors.is_empty() {
            self.doubt = Some(format!(
                "its patterns look into the open sort `{}`, of which no value is known",
                entry.name
            ));
        }
    }
}

/// Proves `function` sufficiently complete, or looks for a call that no rule takes.
///
/// `doubt_of` says why a call of a function may have no value, or more than one. The cheap methods
/// come first, and the prover is asked only if no witness has settled the matter.
pub(super) fn coverage(
    oracle: Oracle<'_>,
    function: Symbol,
    doubt_of: &dyn Fn(Symbol) -> Option<String>,
) -> Coverage {
    let Oracle { system, candidates, .. } = oracle;
    let clauses = system.clauses(function);
    let call = system.general_call(function);
    let coverage_by = |method| {
        let budget = Budget::for_rules(clauses.len()).until(&system.stop);
        coverage_of_call(&call, Attempt { system, method, budget: &budget, doubt_of })
    };

    let mut syntactic = coverage_by(Method::Syntactic);
    if syntactic.doubt.is_none() {
        return syntactic;
    }
    // The other methods differ only in what they make of conditions and memberships.
    let has_domain = !system.domain(&call).is_empty();
    let may_gain = has_domain || clauses.iter().any(|clause| !clause.guards.is_empty());
    if may_gain {
        let rewritten = coverage_by(Method::Rewriting);
        if rewritten.doubt.is_none() {
            return rewritten;
        }
    }
    syntactic.witness = small_witness(&syntactic.gaps, candidates);
    if may_gain && (syntactic.witness.is_none() || reaches_unspecified(function, system)) {
        let proved = coverage_by(Method::Prover(oracle));
        if proved.doubt.is_none() {
            return Coverage { is_on_members: has_domain, ..proved };
        }
    }
    if may_gain && syntactic.witness.is_none() {
        syntactic.witness = narrowed_witness(&syntactic.gaps, candidates);
    }
    syntactic
}

/// A witness may then be stuck only on a call that is declared to have some value.
fn reaches_unspecified(function: Symbol, system: &System<'_>) -> bool {
    let mut reached = system.definitions.reach([function].into_iter()).into_iter();
    reached.any(|symbol| system.signature.operator(symbol).is_unspecified())
}

/// What one attempt finds out about the instances of `call`. If it gives up, all of them are a gap.
fn coverage_of_call(call: &Term, attempt: Attempt<'_>) -> Coverage {
    let mut coverage = Coverage::default();
    if let Err(GaveUp) = cells::cover(call, attempt, &mut coverage) {
        let reason = "the search through its cases reached its budget";
        coverage.doubt.get_or_insert_with(|| reason.to_owned());
        coverage.gaps.push(call.clone());
    }
    coverage
}

/// A ground instance of one of the `gaps` that is in the domain of its function, and is stuck.
fn small_witness(gaps: &[Term], candidates: &Candidates<'_>) -> Option<Term> {
    let system = candidates.system;
    let instances =
        gaps.iter().map(|gap| candidates.samples().instances(gap.clone(), system.signature));
    Explorer::search(system, in_turn(instances), |explorer, call| if_stuck(call, explorer, system))
}

fn narrowed_witness(gaps: &[Term], candidates: &Candidates<'_>) -> Option<Term> {
    let system = candidates.system;
    let suspects = gaps.iter().map(|gap| Suspects {
        terms: [gap.clone()],
        implication: Implication {
            variables: system.signature.argument_sorts([gap]),
            hypotheses: system.domain(gap).into_iter().map(Formula::Atom).collect(),
            conclusion: Formula::Atom(Condition::defined(gap.clone())),
        },
    });
    candidates.narrow(suspects, |explorer, [call]| if_stuck(call, explorer, system))
}

/// `call`, if it is in the domain of its function and no rule takes it.
fn if_stuck(call: Term, explorer: &mut Explorer<'_>, system: &System<'_>) -> Option<Term> {
    for membership in system.domain(&call) {
        let [test, truth] = membership.terms() else {
            unreachable!("a membership is an equation");
        };
        if !explorer.normal_forms(test).ok()?.contains(truth) {
            return None;
        }
    }
    let is_stuck = explorer.is_stuck(&call).ok()?;
    is_stuck.then_some(call)
}
