//! Consistency: no two rules give one call different values.
//!
//! Two rules whose left-hand sides unify make a *critical pair*: their results for the common
//! instance, under the conditions of both. For `(max 0 y) = y` and `(max x 0) = x` that is `0` and `0`,
//! for `(max 0 0)`. A pair is harmless if its conditions contradict each other, or its results join.
//! Otherwise small instances of it are tried. An `:owise` and an ordinary rule make no pair.

use super::verdict::Verdict;
use crate::budget::{Budget, GaveUp};
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::logic::explore::{Explorer, Outcome};
use crate::logic::facts::{self, Facts, Halt};
use crate::logic::samples::in_turn;
use crate::logic::system::System;
use crate::ordered::OrderedSet;
use crate::rule::{Clause, Condition, Guard, RuleKind};
use crate::signature::{Role, Signature, VariableSorts};
use crate::term::Index;
use crate::term::{Substitution, Symbol, Term};

/// So many critical pairs of one function are kept to look for a witness in.
const MOST_SUSPECTS: usize = 40;

/// What is known of the critical pairs of one function.
#[derive(Default)]
pub(super) struct CriticalPairs {
    /// Why one of them is not known to be harmless.
    pub(super) doubt: Option<String>,
    /// The others are harmless if each call of these has one normal form.
    pub(super) rest_on: OrderedSet<Symbol>,
    /// Those with a doubt first.
    suspects: Vec<CriticalPair>,
}

/// Two rules that may apply to one term, instantiated to it.
struct CriticalPair {
    /// It applies at the root.
    outer: Clause,
    /// Its left-hand side is the outer one, or a call within it.
    inner: Clause,
    sorts: VariableSorts,
}

/// What an argument may take for granted.
#[derive(Clone, Copy, PartialEq)]
enum Strength {
    /// Nothing: it looks only at terms without calls.
    Constructors,
    /// Each call has one normal form.
    UniqueValues,
    /// And the function terminates, so that rules may be applied.
    Rewriting,
}

pub(super) fn critical_pairs(
    system: &System<'_>,
    function: Symbol,
    terminates: bool,
) -> CriticalPairs {
    let budget = Budget::for_rules(system.clauses(function).len());
    let mut survey =
        Survey { system, budget: &budget, terminates, pairs: CriticalPairs::default() };
    if survey.function(function).is_err() {
        survey
            .pairs
            .doubt
            .get_or_insert_with(|| "the comparison of its rules reached its budget".to_owned());
    }
    survey.pairs
}

struct Survey<'o> {
    system: &'o System<'o>,
    budget: &'o Budget,
    terminates: bool,
    pairs: CriticalPairs,
}

impl Survey<'_> {
    fn function(&mut self, function: Symbol) -> Result<(), GaveUp> {
        let (system, signature) = (self.system, self.system.signature);
        let rules = facts::all_solved(
            system.clauses(function),
            |side| signature.is_plain(side),
            self.budget,
        )?;
        let index = Index::new(rules.iter().map(|rule| &rule.lhs));
        let ordinary = rules.partition_point(|rule| rule.kind == RuleKind::Ordinary);
        let calls = |term: &Term| {
            Vec::from_iter(term.symbols().filter(|&symbol| system.has_role(symbol, Role::Defined)))
        };
        if ordinary < rules.len() {
            // A condition with two values would let a rule apply and be refuted.
            let tested =
                rules[..ordinary].iter().flat_map(Clause::conditions).flat_map(Condition::terms);
            self.pairs.rest_on.extend(tested.flat_map(calls));
        }
        for (number, rule) in rules.iter().enumerate() {
            // Its alternatives are rules with the same result.
            self.pairs
                .rest_on
                .extend(rule.has_alternatives().then(|| calls(&rule.rhs)).into_iter().flatten());
            let rivals = if number < ordinary { 0..number } else { ordinary..number };
            let candidates = if rivals.is_empty() {
                Vec::new()
            } else {
                index.candidates(&rule.lhs, self.budget)?
            };
            for earlier in candidates.into_iter().filter(|earlier| rivals.contains(earlier)) {
                self.consider(&rules[earlier], &rules[earlier].lhs, rule)?;
            }
            for call in rule.lhs.parts().skip(1).filter(|part| signature.is_call(part)) {
                for inner in system.candidates(call, self.budget)? {
                    self.consider(rule, call, inner)?;
                }
            }
        }
        Ok(())
    }

    fn consider(&mut self, outer: &Clause, place: &Term, inner: &Clause) -> Result<(), GaveUp> {
        let pair = match CriticalPair::new(outer, place, inner, self.system.signature, self.budget)
        {
            Ok(pair) => pair,
            Err(Halt::Contradiction) => return Ok(()),
            Err(Halt::GaveUp) => return Err(GaveUp),
        };
        if self.is_harmless(&pair, Strength::Constructors)? {
            return Ok(());
        }
        let has_room = self.pairs.suspects.len() < MOST_SUSPECTS;
        if self.is_harmless(&pair, Strength::UniqueValues)?
            || (self.terminates && self.is_harmless(&pair, Strength::Rewriting)?)
        {
            self.pairs.rest_on.extend(pair.calls(self.system.signature));
            self.pairs.suspects.extend(has_room.then_some(pair));
            return Ok(());
        }
        self.pairs.doubt.get_or_insert_with(|| {
            let call = brief(readable(&pair.outer.lhs));
            let hindrance = if self.terminates {
                ""
            } else {
                ", and without termination their results cannot be joined"
            };
            format!("two of its rules may apply to `{call}`{hindrance}")
        });
        self.pairs.suspects.insert(0, pair);
        self.pairs.suspects.truncate(MOST_SUSPECTS);
        Ok(())
    }

    fn is_harmless(&self, pair: &CriticalPair, strength: Strength) -> Result<bool, GaveUp> {
        let signature = self.system.signature;
        let may_use = |term: &Term| strength != Strength::Constructors || signature.is_plain(term);
        let is_usable = |guard: &&Guard| {
            Guard::conditions(std::slice::from_ref(guard)).flat_map(Condition::terms).all(may_use)
        };
        let guards = || pair.outer.guards.iter().chain(&pair.inner.guards).filter(is_usable);
        let mut facts = Facts::new(signature, pair.sorts.clone(), self.budget);
        let mut assumed = facts.assume_guards(guards());
        if strength == Strength::Rewriting {
            // With all the conditions known, rules may apply within each.
            facts = facts.rewriting(self.system);
            assumed = assumed.and_then(|()| {
                facts.assume_guards(guards().filter(|guard| matches!(guard, Guard::Test(_))))
            });
        }
        match (assumed, pair.results()) {
            (Err(Halt::Contradiction), _) => Ok(true),
            (Err(Halt::GaveUp), _) => Err(GaveUp),
            (Ok(()), [first, second]) => facts.in_every_case(&|facts| {
                Ok(may_use(&first)
                    && may_use(&second)
                    && facts.value(&first)? == facts.value(&second)?)
            }),
        }
    }
}

impl CriticalPair {
    fn new(
        outer: &Clause,
        place: &Term,
        inner: &Clause,
        signature: &Signature,
        budget: &Budget,
    ) -> Result<CriticalPair, Halt> {
        let (mut sorts, mut renaming) = (signature.sorts_in_clause(outer), Substitution::default());
        for (number, (name, sort)) in signature.sorts_in_clause(inner).into_iter().enumerate() {
            sorts.insert(Symbol::internal(number), sort);
            renaming.bind(name, Term::variable(Symbol::internal(number)));
        }
        let (inner, mut unifier) =
            (inner.map_terms(|term| renaming.apply(term)), Substitution::default());
        budget.spend(inner.terms().chain(outer.terms()).map(Term::size).sum())?;
        unifier.unify(&inner.lhs, place)?;
        let [outer, inner] =
            [outer, &inner].map(|rule| rule.map_terms(|term| unifier.resolve(term)));
        budget.spend(inner.terms().chain(outer.terms()).map(Term::size).sum())?;
        Ok(CriticalPair { outer, inner, sorts })
    }

    fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.outer.conditions().chain(self.inner.conditions())
    }

    /// What each rule makes of the outer left-hand side.
    fn results(&self) -> [Term; 2] {
        [self.outer.rhs.clone(), with_replaced(&self.outer.lhs, &self.inner.lhs, &self.inner.rhs)]
    }

    fn calls(&self, signature: &Signature) -> Vec<Symbol> {
        let results = self.results();
        let symbols =
            self.conditions().flat_map(Condition::terms).chain(&results).flat_map(Term::symbols);
        symbols.filter(|&symbol| signature.is_call(&Term::constant(symbol))).collect()
    }
}

fn with_replaced(term: &Term, old: &Term, new: &Term) -> Term {
    term.replaced(&mut |part| (part == old).then(|| new.clone()))
}

/// With `_` for each variable of our own.
pub(super) fn readable(term: &Term) -> Term {
    term.with_variables(|variable| {
        variable.head().is_internal().then(|| Term::variable(Symbol::new("_")))
    })
}

/// Looks for a ground instance of a critical pair that has two values.
pub(super) fn refute(
    system: &System<'_>,
    pairs: &CriticalPairs,
    problems: &mut Problems,
) -> Option<Verdict> {
    let instances = pairs.suspects.iter().map(|CriticalPair { outer, inner, .. }| {
        let groundings = system.samples().groundings(&outer.lhs, system.signature);
        groundings.map(|grounding| [grounding.apply(&outer.lhs), grounding.apply(&inner.lhs)])
    });
    Explorer::search(system, in_turn(instances), |explorer, [call, place]| {
        problems.push(clash(&call, &outcomes(explorer, &call, &place)?, system.signature)?);
        Some(Verdict::no(call))
    })
}

/// What the rules make of `call`, at its root and at `place` within it.
fn outcomes<'s>(
    explorer: &mut Explorer<'s>,
    call: &Term,
    place: &Term,
) -> Option<Vec<Outcome<'s>>> {
    let mut outcomes = explorer.outcomes(call).ok()?;
    if place != call {
        for Outcome { rule, normal_forms } in explorer.outcomes(place).ok()? {
            let whole =
                explorer.normal_forms(&with_replaced(call, place, &normal_forms[0])).ok()?;
            outcomes.push(Outcome { rule, normal_forms: whole.to_vec() });
        }
    }
    Some(outcomes)
}

fn clash(call: &Term, outcomes: &[Outcome<'_>], signature: &Signature) -> Option<Problem> {
    let values = outcomes.iter().enumerate().flat_map(|(number, outcome)| {
        outcome
            .normal_forms
            .iter()
            .filter(|term| signature.seems_value(term))
            .map(move |value| (number, outcome.rule, value))
    });
    let mut pairs =
        values.clone().flat_map(|first| values.clone().map(move |second| (first, second)));
    let ((_, earlier, one), (_, later, other)) =
        pairs.find(|(first, second)| first.0 < second.0 && first.2 != second.2)?;
    let (one, other) = (brief(one), brief(other));
    let message = format!("`{}` has two values, `{one}` and `{other}`", brief(call));
    let is_at_root = earlier.function() == later.function()
        && !call.arguments().iter().any(|argument| signature.has_call(argument));
    let help = match is_at_root {
        true => {
            "cases are not tried in order; make them exclude each other, or use `else` or `:owise`"
        }
        false => {
            "one rule has a defined symbol in its pattern, and applies only before that is evaluated"
        }
    };
    Some(
        Problem::new(Code::Inconsistent, later.origin.result, message)
            .label(format!("this case gives `{other}`"))
            .also(earlier.origin.result, format!("this case gives `{one}`"))
            .help(help),
    )
}
