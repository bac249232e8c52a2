//! Consistency: no two rules give one call different values.
//!
//! Two rules whose left-hand sides unify make a *critical pair*: their results for the common
//! instance, under the conditions of both. For `(max 0 y) = y` and `(max x 0) = x` that is `0` and `0`,
//! for `(max 0 0)`. A pair is harmless if its conditions contradict each other, or its results join.
//! Otherwise small instances of it are tried. An `:owise` and an ordinary rule make no pair.

use super::facts::{self, Facts, Halt};
use super::oracle::{Context, Oracle, Question};
use super::sizes::Sizes;
use super::verdict::Verdict;
use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Condition, Guard, RuleKind};
use crate::base::term::{Index, Substitution, Symbol, Term};
use crate::reason::system::System;
use crate::translate::signature::{Role, Signature, VariableSorts};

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
    pub(super) suspects: Vec<CriticalPair>,
    /// One is known to be harmless only for arguments that are values.
    pub(super) needs_values: bool,
    pub(super) refutation: Option<Verdict>,
}

/// Two rules that may apply to one term, instantiated to it.
pub(super) struct CriticalPair {
    /// It applies at the root.
    pub(super) outer: Clause,
    /// Its left-hand side is the outer one, or a call within it.
    pub(super) inner: Clause,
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

/// The `experts` are asked about the pairs that nothing else settles.
pub(super) fn critical_pairs(
    system: &System<'_>,
    function: Symbol,
    terminates: bool,
    experts: Option<(&Sizes<'_>, Oracle<'_>)>,
) -> CriticalPairs {
    let budget = Budget::for_rules(system.clauses(function).len());
    let mut survey = OverlapSurvey {
        system,
        budget: &budget,
        terminates,
        experts,
        pairs: CriticalPairs::default(),
    };
    if survey.function(function).is_err() {
        survey
            .pairs
            .doubt
            .get_or_insert_with(|| "the comparison of its rules reached its budget".to_owned());
    }
    survey.pairs
}

struct OverlapSurvey<'o, 's> {
    system: &'o System<'o>,
    budget: &'o Budget,
    terminates: bool,
    experts: Option<(&'o Sizes<'s>, Oracle<'o>)>,
    pairs: CriticalPairs,
}

impl OverlapSurvey<'_, '_> {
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
            for call in rule.lhs.stored_subterms().skip(1).filter(|part| signature.is_call(part)) {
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
        if let Some((sizes, oracle)) = self.experts {
            return self.consult(&pair, sizes, oracle);
        }
        self.pairs.doubt.get_or_insert_with(|| {
            let call = self.system.brief(&pair.outer.lhs);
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

    /// It gives up unless one of the two finds `pair` harmless.
    fn consult(
        &mut self,
        pair: &CriticalPair,
        sizes: &Sizes<'_>,
        oracle: Oracle<'_>,
    ) -> Result<(), GaveUp> {
        let CriticalPair { outer, inner, sorts } = pair;
        let guards = [&outer.guards[..], &inner.guards].concat();
        self.budget.spend(Oracle::COST / 10)?;
        if sizes.refute(&guards) {
            return Ok(());
        }
        self.budget.spend(Oracle::COST)?;
        self.pairs.needs_values = true;
        let context = Context {
            sorts: sorts.clone(),
            values: outer.lhs.variables().collect(),
            guards: &guards,
        };
        let is_on_values =
            outer.lhs.arguments().iter().all(|pattern| self.system.signature.is_plain(pattern));
        let results = pair.results();
        let mut questions = [Question::Impossible, Question::Equal(&results)].into_iter();
        (is_on_values && questions.any(|question| oracle.proves(&context, question)))
            .then_some(())
            .ok_or(GaveUp)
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

pub(super) fn with_replaced(term: &Term, old: &Term, new: &Term) -> Term {
    term.replaced(&mut |part| (part == old).then(|| new.clone()))
}
