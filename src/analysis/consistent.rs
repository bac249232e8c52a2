//! Consistency: no two rules give one call different values.
//!
//! Each overlap of two left-hand sides must be harmless: its conditions contradict each other, or
//! its results join. Otherwise small instances of it are tried.

use super::explore::{Explorer, Outcome};
use super::facts::{self, Facts, Halt};
use super::samples::in_turn;
use super::system::System;
use super::verdict::Verdict;
use crate::budget::{Budget, GaveUp};
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::ordered::OrderedSet;
use crate::rule::{Condition, Rule};
use crate::signature::{Signature, VariableSorts};
use crate::term::Index;
use crate::term::{Substitution, Symbol, Term};

/// So many overlaps of one function are kept to look for a witness in.
const MOST_SUSPECTS: usize = 40;

/// What is known of the overlaps of one function.
#[derive(Default)]
pub(super) struct Overlaps {
    /// Why one of them is not known to be harmless.
    pub(super) doubt: Option<String>,
    /// The others are harmless if each call of these has one normal form.
    pub(super) rest_on: OrderedSet<Symbol>,
    /// Those with a doubt first.
    suspects: Vec<Overlap>,
}

/// Two rules that may apply to one term, instantiated to it.
struct Overlap {
    /// It applies at the root.
    outer: Rule,
    /// Its left-hand side is the outer one, or a call within it.
    inner: Rule,
    sorts: VariableSorts,
}

/// What an argument may take for granted.
#[derive(Clone, Copy, PartialEq)]
enum Means {
    /// Nothing: it looks only at terms without calls.
    Constructors,
    /// Each call has one normal form.
    UniqueValues,
    /// And the function terminates, so that rules may be applied.
    Rewriting,
}

pub(super) fn overlaps(system: &System<'_>, function: Symbol, terminates: bool) -> Overlaps {
    let budget = Budget::for_rules(system.rules(function).len());
    let mut survey = Survey { system, budget: &budget, terminates, overlaps: Overlaps::default() };
    if survey.function(function).is_err() {
        survey
            .overlaps
            .doubt
            .get_or_insert_with(|| "the comparison of its rules reached its budget".to_owned());
    }
    survey.overlaps
}

struct Survey<'o> {
    system: &'o System<'o>,
    budget: &'o Budget,
    terminates: bool,
    overlaps: Overlaps,
}

impl Survey<'_> {
    fn function(&mut self, function: Symbol) -> Result<(), GaveUp> {
        let (system, signature) = (self.system, self.system.signature);
        let rules = facts::all_solved(
            system.rules(function),
            |side| signature.is_plain(side),
            self.budget,
        )?;
        let index = Index::new(rules.iter().map(|rule| &rule.lhs));
        for (number, rule) in rules.iter().enumerate() {
            for earlier in index
                .candidates(&rule.lhs, self.budget)?
                .into_iter()
                .take_while(|&earlier| earlier < number)
            {
                self.consider(&rules[earlier], &rules[earlier].lhs, rule)?;
            }
            for call in rule.lhs.subterms().skip(1).filter(|part| signature.is_call(part)) {
                for inner in system.candidates(call, self.budget)? {
                    self.consider(rule, call, inner.rule)?;
                }
            }
        }
        Ok(())
    }

    fn consider(&mut self, outer: &Rule, place: &Term, inner: &Rule) -> Result<(), GaveUp> {
        let overlap = match Overlap::new(outer, place, inner, self.system.signature, self.budget) {
            Ok(overlap) => overlap,
            Err(Halt::Contradiction) => return Ok(()),
            Err(Halt::GaveUp) => return Err(GaveUp),
        };
        if self.is_harmless(&overlap, Means::Constructors)? {
            return Ok(());
        }
        let has_room = self.overlaps.suspects.len() < MOST_SUSPECTS;
        if self.is_harmless(&overlap, Means::UniqueValues)?
            || (self.terminates && self.is_harmless(&overlap, Means::Rewriting)?)
        {
            self.overlaps.rest_on.extend(overlap.calls(self.system.signature));
            self.overlaps.suspects.extend(has_room.then_some(overlap));
            return Ok(());
        }
        self.overlaps.doubt.get_or_insert_with(|| {
            let call = brief(readable(&overlap.outer.lhs));
            let hindrance = if self.terminates {
                ""
            } else {
                ", and without termination their results cannot be joined"
            };
            format!("two of its rules may apply to `{call}`{hindrance}")
        });
        self.overlaps.suspects.insert(0, overlap);
        self.overlaps.suspects.truncate(MOST_SUSPECTS);
        Ok(())
    }

    fn is_harmless(&self, overlap: &Overlap, means: Means) -> Result<bool, GaveUp> {
        let signature = self.system.signature;
        let may_use = |term: &Term| means != Means::Constructors || signature.is_plain(term);
        let usable = overlap.conditions().filter(|condition| condition.terms().iter().all(may_use));
        let conditions: Vec<&Condition> = usable.collect();
        let mut facts = Facts::new(signature, overlap.sorts.clone(), self.budget);
        let mut assumed = facts.assume(conditions.iter().copied());
        if means == Means::Rewriting {
            // With all the conditions known, rules may apply within each.
            facts = facts.rewriting(self.system);
            assumed = assumed.and_then(|()| facts.assume(conditions));
        }
        match (assumed, overlap.results()) {
            (Err(Halt::Contradiction), _) => Ok(true),
            (Err(Halt::GaveUp), _) => Err(GaveUp),
            (Ok(()), [first, second]) => Ok(may_use(&first)
                && may_use(&second)
                && facts.value(&first)? == facts.value(&second)?),
        }
    }
}

impl Overlap {
    fn new(
        outer: &Rule,
        place: &Term,
        inner: &Rule,
        signature: &Signature,
        budget: &Budget,
    ) -> Result<Overlap, Halt> {
        let (mut sorts, mut renaming) = (signature.variable_sorts(outer), Substitution::default());
        for (number, (name, sort)) in signature.variable_sorts(inner).into_iter().enumerate() {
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
        Ok(Overlap { outer, inner, sorts })
    }

    fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.outer.conditions().iter().chain(self.inner.conditions())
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

/// Looks for a ground instance of an overlap that has two values.
pub(super) fn refute(
    system: &System<'_>,
    overlaps: &Overlaps,
    problems: &mut Problems,
) -> Option<Verdict> {
    let instances = overlaps.suspects.iter().map(|Overlap { outer, inner, .. }| {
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
    explorer: &mut Explorer<'_, 's>,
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
    Some(
        Problem::new(Code::Inconsistent, later.origin.result, message)
            .label(format!("this case gives `{other}`"))
            .also(earlier.origin.result, format!("this case gives `{one}`"))
            .help(if earlier.function() == later.function() && !call.arguments().iter().any(|argument| signature.has_call(argument)) {
 "cases are not tried in order; make them exclude each other, or use `else` or `:owise`"
 } else {
 "one rule has a defined symbol in its pattern, and applies only before that is evaluated"
 }),
    )
}
