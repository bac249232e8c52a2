//! Consistency: no two rules give one call different values.
//!
//! Two rules whose left-hand sides unify make a *critical pair*: their results for the common
//! instance, under the conditions of both. For `(max 0 y) = y` and `(max x 0) = x` that is `0` and
//! `0`, for `(max 0 0)`. A pair is harmless if it is *infeasible*, since its conditions contradict
//! each other, or if its results are *joinable*. Otherwise `clash` tries small instances of it.
//! An `:owise` and an ordinary rule make no pair.

use super::critical_pair::CriticalPair;
use super::facts::{Facts, Halt, unless_contradictory};
use super::oracle::{Context, Oracle};
use super::query::Question;
use super::sizes::Sizes;
use super::solved::solve_equations;
use super::verdict::Verdict;
use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Condition, Guard, RuleKind};
use crate::base::term::{Index, Symbol, Term};
use crate::reason::system::System;
use crate::translate::signature::Role;

/// So many critical pairs of one function are kept to look for a witness in.
const MOST_SUSPECTS: usize = 40;
/// What a question to the size analysis counts for in the budget of a function.
const COST_OF_SIZES: u64 = Oracle::COST / 10;

/// What is known of the critical pairs of one function.
#[derive(Default)]
pub(super) struct CriticalPairs {
    /// Why one of the pairs is not known to be harmless.
    pub(super) doubt: Option<String>,
    /// The other pairs are harmless if each call of these functions has one normal form.
    pub(super) rest_on: OrderedSet<Symbol>,
    /// The pairs in which a witness may lie: first the doubtful ones, and then those that rest on
    /// other functions.
    pub(super) suspects: Vec<CriticalPair>,
    /// Some pair is known to be harmless only for arguments that are values.
    pub(super) needs_values: bool,
    /// The *no*, once an instance of a suspect has been found to have two results.
    pub(super) refutation: Option<Verdict>,
}

/// What an argument about a critical pair may take for granted.
#[derive(Clone, Copy, PartialEq)]
enum Strength {
    /// It takes nothing for granted, and so looks only at terms without calls.
    Constructors,
    /// Each call has one normal form.
    UniqueValues,
    /// Each call has one normal form and the function terminates, so rules may be applied.
    Rewriting,
}

/// Tries to show each critical pair of `function` harmless. The `experts`, if given, are asked
/// about the pairs that nothing else settles.
pub(super) fn critical_pairs(
    system: &System<'_>,
    function: Symbol,
    terminates: bool,
    experts: Option<(&Sizes<'_>, Oracle<'_>)>,
) -> CriticalPairs {
    let budget = Budget::for_rules(system.clauses(function).len()).until(&system.stop);
    let pairs = CriticalPairs::default();
    let mut survey = OverlapSurvey { system, budget: &budget, terminates, experts, pairs };
    if let Err(GaveUp) = survey.consider_all(function) {
        let reason = "the comparison of its rules reached its budget";
        survey.pairs.doubt.get_or_insert_with(|| reason.to_owned());
    }
    survey.pairs
}

/// One pass over the overlaps of one function.
struct OverlapSurvey<'o, 's> {
    system: &'o System<'o>,
    budget: &'o Budget,
    terminates: bool,
    experts: Option<(&'o Sizes<'s>, Oracle<'o>)>,
    pairs: CriticalPairs,
}

impl OverlapSurvey<'_, '_> {
    /// Overlaps each rule of `function` with the earlier ones, and with the rules for the calls in
    /// its patterns.
    fn consider_all(&mut self, function: Symbol) -> Result<(), GaveUp> {
        let is_plain = |side: &Term| self.system.signature.is_plain(side);
        let rules = solve_equations(self.system.clauses(function), is_plain, self.budget)?;
        let index = Index::new(rules.iter().map(|rule| &rule.lhs));
        let first_owise = rules.partition_point(|rule| rule.kind == RuleKind::Ordinary);
        if first_owise < rules.len() {
            // A condition with two values would let a rule apply, and the `:owise` too.
            for condition in rules[..first_owise].iter().flat_map(Clause::conditions) {
                for term in condition.terms() {
                    self.rest_on_calls_in(term);
                }
            }
        }
        for (number, rule) in rules.iter().enumerate() {
            // The alternatives of a rule overlap each other, with the same result.
            if rule.has_alternatives() {
                self.rest_on_calls_in(&rule.rhs);
            }
            let rivals = if number < first_owise { 0..number } else { first_owise..number };
            if !rivals.is_empty() {
                for candidate in index.candidates(&rule.lhs, self.budget)? {
                    if rivals.contains(&candidate) {
                        let earlier = &rules[candidate];
                        self.consider(earlier, &earlier.lhs, rule)?;
                    }
                }
            }
            self.consider_calls_in_patterns(rule)?;
        }
        Ok(())
    }

    fn consider_calls_in_patterns(&mut self, outer: &Clause) -> Result<(), GaveUp> {
        let system = self.system;
        for subterm in outer.lhs.stored_subterms().skip(1) {
            if system.signature.is_call(subterm) {
                for inner in system.candidates(subterm, self.budget)? {
                    self.consider(outer, subterm, inner)?;
                }
            }
        }
        Ok(())
    }

    fn rest_on_calls_in(&mut self, term: &Term) {
        for symbol in term.symbols() {
            if self.system.has_role(symbol, Role::Defined) {
                self.pairs.rest_on.insert(symbol);
            }
        }
    }

    /// Settles the overlap of `inner` with the `redex` in `outer`, if there is one, by the argument
    /// that takes least for granted.
    fn consider(&mut self, outer: &Clause, redex: &Term, inner: &Clause) -> Result<(), GaveUp> {
        let signature = self.system.signature;
        let overlap = CriticalPair::new(outer, redex, inner, signature, self.budget);
        let Some(pair) = unless_contradictory(overlap)? else { return Ok(()) };
        if self.is_harmless(&pair, Strength::Constructors)? {
            return Ok(());
        }
        if self.is_harmless(&pair, Strength::UniqueValues)?
            || (self.terminates && self.is_harmless(&pair, Strength::Rewriting)?)
        {
            self.pairs.rest_on.extend(pair.callees(signature));
            if self.pairs.suspects.len() < MOST_SUSPECTS {
                self.pairs.suspects.push(pair);
            }
            return Ok(());
        }
        if let Some((sizes, oracle)) = self.experts {
            return self.consult(&pair, sizes, oracle);
        }
        self.note_doubt(pair);
        Ok(())
    }

    fn note_doubt(&mut self, pair: CriticalPair) {
        if self.pairs.doubt.is_none() {
            let call = self.system.brief(&pair.outer.lhs);
            let mut doubt = format!("two of its rules may apply to `{call}`");
            if !self.terminates {
                doubt += ", and without termination their results cannot be joined";
            }
            self.pairs.doubt = Some(doubt);
        }
        self.pairs.suspects.insert(0, pair);
        self.pairs.suspects.truncate(MOST_SUSPECTS);
    }

    /// Asks the size analysis about `pair`, and then the prover. Unless one of them finds it
    /// harmless, the proof has failed, and the survey gives up to save further costly questions.
    fn consult(
        &mut self,
        pair: &CriticalPair,
        sizes: &Sizes<'_>,
        oracle: Oracle<'_>,
    ) -> Result<(), GaveUp> {
        let guards: Vec<Guard> = pair.guards().cloned().collect();
        self.budget.spend(COST_OF_SIZES)?;
        if sizes.refute(&guards) {
            return Ok(());
        }

        // The prover speaks only of values, and a pattern with a call matches none.
        self.budget.spend(Oracle::COST)?;
        self.pairs.needs_values = true;
        let call = &pair.outer.lhs;
        if !call.arguments().iter().all(|pattern| self.system.signature.is_plain(pattern)) {
            return Err(GaveUp);
        }
        let values = call.variables().collect();
        let context = Context::new(pair.sorts.clone(), values, &guards);
        let is_harmless = oracle.proves(&context, Question::Impossible)
            || oracle.proves(&context, Question::Equal(&pair.results()));
        if is_harmless { Ok(()) } else { Err(GaveUp) }
    }

    /// Whether `pair` is infeasible or joinable, whichever alternatives of its guards hold.
    fn is_harmless(&self, pair: &CriticalPair, strength: Strength) -> Result<bool, GaveUp> {
        let Some(facts) = unless_contradictory(self.facts_of(pair, strength))? else {
            return Ok(true);
        };
        let [first, second] = pair.results();
        let may_compare = self.may_use(&first, strength) && self.may_use(&second, strength);
        facts.in_every_case(&|case| Ok(may_compare && case.value(&first)? == case.value(&second)?))
    }

    /// What follows from those guards of `pair` that an argument of `strength` may use.
    fn facts_of(&self, pair: &CriticalPair, strength: Strength) -> Result<Facts<'_>, Halt> {
        let is_usable = |guard: &&Guard| {
            let conditions = Guard::conditions(std::slice::from_ref(guard));
            conditions.flat_map(Condition::terms).all(|term| self.may_use(term, strength))
        };
        let mut facts = Facts::new(self.system.signature, pair.sorts.clone(), self.budget);
        facts.assume(pair.guards().filter(is_usable))?;
        if strength == Strength::Rewriting {
            // With all the conditions known, rules may apply within each, so they are assumed
            // again.
            facts = facts.rewriting(self.system);
            facts.assume(pair.guards().filter(|guard| matches!(guard, Guard::Test(_))))?;
        }
        Ok(facts)
    }

    fn may_use(&self, term: &Term, strength: Strength) -> bool {
        strength != Strength::Constructors || self.system.signature.is_plain(term)
    }
}
