//! Reasoning about conditions: what follows from some equations and inequations.
//!
//! This is congruence closure over free constructors. A variable stands for a normal form, and so
//! does each call, which gets a variable of its own. Given
//!
//! ```text
//! (p x) = true,  (p y) = false,  (s x) = (s y)
//! ```
//!
//! the calls become `v` and `w`, and unification finds `v = true`, `w = false` and `x = y`. Now the two
//! calls are the same, so `v = w`, which is a contradiction. Giving one call one variable takes for
//! granted that it has one normal form; whoever draws a conclusion must see to that.
//!
//! A guard with alternatives is put aside as a *choice*, and is split only if that is asked for.

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::OrderedMap;
use crate::base::rule::{Alternatives, Clause, Condition, Guard, Test};
use crate::base::stack::deep;
use crate::base::term::{NoUnifier, Substitution, Symbol, Term};
use crate::reason::system::System;
use crate::translate::pattern::Action;
use crate::translate::signature::{Signature, SortId, VariableSorts};

pub(crate) enum Halt {
    Contradiction,
    GaveUp,
}

impl From<GaveUp> for Halt {
    fn from(GaveUp: GaveUp) -> Halt {
        Halt::GaveUp
    }
}

impl From<NoUnifier> for Halt {
    fn from(failure: NoUnifier) -> Halt {
        if failure == NoUnifier::Clash { Halt::Contradiction } else { Halt::GaveUp }
    }
}

/// How many rules are applied within each other to find the value of a term.
const DEEPEST_REWRITING: usize = 8;

#[derive(Clone)]
pub(crate) struct Facts<'f> {
    signature: &'f Signature,
    /// If given, calls are rewritten as far as the facts allow.
    rules: Option<&'f System<'f>>,
    budget: &'f Budget,
    solved: Substitution,
    /// The variable for each call on values.
    calls: OrderedMap<Term, Term>,
    unequal: Vec<[Term; 2]>,
    choices: Vec<Alternatives>,
    /// The choices whose negations have been assumed.
    refuted: Vec<Alternatives>,
    /// Each branch adds a few variables to those of all.
    sorts: imbl::GenericHashMap<Symbol, SortId, FxBuildHasher, imbl::shared_ptr::RcK>,
    depth: usize,
}

impl<'f> Facts<'f> {
    /// `sorts` has the variables that will be used.
    pub(crate) fn new(
        signature: &'f Signature,
        sorts: VariableSorts,
        budget: &'f Budget,
    ) -> Facts<'f> {
        let (sorts, (solved, calls, unequal, choices, refuted)) =
            (sorts.into_iter().collect(), Default::default());
        Facts {
            signature,
            rules: None,
            budget,
            solved,
            calls,
            unequal,
            choices,
            refuted,
            sorts,
            depth: 0,
        }
    }

    pub(crate) fn rewriting(self, system: &'f System<'f>) -> Facts<'f> {
        Facts { rules: Some(system), ..self }
    }

    /// A copy to add assumptions to.
    pub(crate) fn branch(&self) -> Result<Facts<'f>, GaveUp> {
        self.budget.spend((1 + self.sorts.len() + self.unequal.len()) as u64)?;
        Ok(self.clone())
    }

    pub(crate) fn new_variable(&mut self, sort: SortId) -> Term {
        // The callers' own variables may be internal too.
        let mut names = (self.sorts.len()..).map(Symbol::internal);
        let name = names
            .find(|name| !self.sorts.contains_key(name))
            .expect("only finitely many are taken");
        self.sorts.insert(name, sort);
        Term::variable(name)
    }

    pub(crate) fn sort_of(&self, term: &Term) -> SortId {
        if term.is_variable() {
            self.sorts[&term.head()]
        } else {
            self.signature.operator(term.head()).result
        }
    }

    /// `term` with what the equations have found for its variables.
    pub(crate) fn resolve(&self, term: &Term) -> Result<Term, GaveUp> {
        let resolved = self.solved.resolve(term);
        self.budget.spend(resolved.size())?;
        Ok(resolved)
    }

    /// The normal form of `term`, in variables and free constructors.
    pub(crate) fn value(&mut self, term: &Term) -> Result<Term, GaveUp> {
        if term.is_variable() || term.as_numeral().is_some() {
            return self.resolve(term);
        }
        self.budget.spend(1)?;
        let arguments: Result<Vec<Term>, GaveUp> =
            deep(|| term.arguments().iter().map(|argument| self.value(argument)).collect());
        let reduced = Term::apply(term.head(), arguments?);
        if self.signature.is_free(term.head()) {
            return Ok(reduced);
        }
        if let Some(result) = self.rewritten(&reduced)? {
            return Ok(result);
        }
        let variable = match self.calls.get(&reduced) {
            Some(known) => known.clone(),
            None => self.new_variable(self.sort_of(term)),
        };
        self.calls.insert(reduced, variable.clone());
        self.resolve(&variable)
    }

    /// Whether `call` has been given its value already.
    pub(crate) fn has_value(&self, call: &Term) -> bool {
        self.calls.contains_key(call)
    }

    /// The value by the first rule that is known to apply.
    fn rewritten(&mut self, call: &Term) -> Result<Option<Term>, GaveUp> {
        let Some(system) =
            self.rules.filter(|_| self.signature.is_call(call) && self.depth < DEEPEST_REWRITING)
        else {
            return Ok(None);
        };
        self.depth += 1;
        let mut result = None;
        for clause in system.candidates(call, self.budget)? {
            if let Some(matched) = clause.lhs.matching(call).filter(|_| !clause.is_compound())
                && self.are_known(clause, &matched)?
            {
                result = Some(self.value(&matched.apply(&clause.rhs))?);
                break;
            }
        }
        self.depth -= 1;
        Ok(result)
    }

    fn are_known(&mut self, clause: &Clause, matched: &Substitution) -> Result<bool, GaveUp> {
        for condition in clause.conditions() {
            let is_bound = |variable: &Term| matched.get(variable.head()).is_some();
            let Ok(Action::Test(_)) = Action::of(condition, is_bound, self.signature) else {
                return Ok(false);
            };
            let [left, right] = condition.terms() else { return Ok(false) };
            let sides = [self.value(&matched.apply(left))?, self.value(&matched.apply(right))?];
            let is_known = match condition.test() {
                Test::Equal(_) => sides[0] == sides[1],
                // Terms that clash may still be stuck, and then `#` does not hold.
                _ => {
                    (sides[0] != sides[1] && sides.iter().all(Term::is_ground))
                        || self.is_listed_as_unequal(&sides)
                }
            };
            if !is_known {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds conditions, and draws the consequences.
    pub(crate) fn assume<'c>(
        &mut self,
        conditions: impl IntoIterator<Item = &'c Condition>,
    ) -> Result<(), Halt> {
        for condition in conditions {
            let [left, right] = condition.terms() else { continue };
            let sides = [self.value(left)?, self.value(right)?];
            match condition.test() {
                Test::Equal(_) => self.solved.unify(&sides[0], &sides[1])?,
                _ => self.unequal.push(sides),
            }
        }
        self.merge_calls()?;
        self.check_unequal()
    }

    /// The same for guards.
    pub(crate) fn assume_guards<'g>(
        &mut self,
        guards: impl IntoIterator<Item = &'g Guard>,
    ) -> Result<(), Halt> {
        let mut conditions = Vec::new();
        for guard in guards {
            match guard {
                Guard::Test(condition) => conditions.push(condition),
                Guard::Any(alternatives) => self.choices.push(alternatives.clone()),
            }
        }
        self.assume(conditions)
    }

    /// A copy with `guards` added, unless they contradict these facts.
    pub(crate) fn supposing(&self, guards: &[Guard]) -> Result<Option<Facts<'f>>, GaveUp> {
        let mut facts = self.branch()?;
        match facts.assume_guards(guards) {
            Ok(()) => Ok(Some(facts)),
            Err(Halt::Contradiction) => Ok(None),
            Err(Halt::GaveUp) => Err(GaveUp),
        }
    }

    /// Whether `choice` holds, if it has been assumed or [refuted](Self::refuting) as it stands.
    pub(crate) fn truth_of(&self, choice: &Alternatives) -> Result<Option<bool>, GaveUp> {
        let place = |choice: &Alternatives| choice.conditions().next().map(Condition::span);
        let resolved =
            |choice: &Alternatives| choice.map_terms(&mut |term| self.solved.resolve(term));
        for (known, holds) in [(&self.choices, true), (&self.refuted, false)] {
            for known in known.iter().filter(|known| place(known) == place(choice)) {
                self.budget.spend(8 * known.conditions().count() as u64)?;
                if resolved(known) == resolved(choice) {
                    return Ok(Some(holds));
                }
            }
        }
        Ok(None)
    }

    /// Notes that the negation of `choice` has been assumed.
    pub(crate) fn refuting(mut self, choice: Alternatives) -> Facts<'f> {
        self.refuted.push(choice);
        self
    }

    /// Forgets a choice, for a caller that goes on with each of its alternatives.
    pub(crate) fn take_choice(&mut self) -> Option<Alternatives> {
        self.choices.pop()
    }

    /// Whether `goal` holds whichever alternatives are chosen. The choice with the fewest that are
    /// still possible is split first, so one with none is found without any search.
    pub(crate) fn in_every_case(
        mut self,
        goal: &impl Fn(&mut Facts<'f>) -> Result<bool, GaveUp>,
    ) -> Result<bool, GaveUp> {
        if goal(&mut self)? {
            return Ok(true);
        }
        let mut fewest: Option<Vec<Facts<'f>>> = None;
        for index in 0..self.choices.len() {
            let choice = self.choices.remove(index);
            let cases = choice.iter().filter_map(|guards| self.supposing(guards).transpose());
            let cases: Vec<Facts<'f>> = cases.collect::<Result<_, _>>()?;
            self.choices.insert(index, choice);
            if cases.is_empty() {
                return Ok(true);
            }
            fewest = fewest.filter(|others| others.len() <= cases.len()).or(Some(cases));
        }
        let Some(cases) = fewest else { return Ok(false) };
        cases
            .into_iter()
            .try_fold(true, |so_far, case| Ok(so_far && deep(|| case.in_every_case(goal))?))
    }

    /// Calls on equal arguments have equal values.
    fn merge_calls(&mut self) -> Result<(), Halt> {
        loop {
            let before = self.calls.len();
            for (call, variable) in std::mem::take(&mut self.calls) {
                let call = self.resolve(&call)?;
                let other = self.calls.entry(call).or_insert_with(|| variable.clone());
                self.solved.unify(other, &variable)?;
            }
            if self.calls.len() == before {
                return Ok(());
            }
        }
    }

    /// A term does not differ from itself, nor a value from every constructor of a closed sort.
    fn check_unequal(&mut self) -> Result<(), Halt> {
        let mut excluded: FxHashMap<Symbol, FxHashSet<Symbol>> = FxHashMap::default();
        for [left, right] in std::mem::take(&mut self.unequal) {
            let sides = [self.resolve(&left)?, self.resolve(&right)?];
            if sides[0] == sides[1] {
                return Err(Halt::Contradiction);
            }
            for (variable, constant) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
                if variable.is_variable() && constant.is_ground() && constant.arguments().is_empty()
                {
                    let (others, sort) = (
                        excluded.entry(variable.head()).or_default(),
                        self.signature.sort(self.sort_of(constant)),
                    );
                    others.insert(constant.head());
                    if sort.constructors.is_exhausted_by(others.len()) {
                        return Err(Halt::Contradiction);
                    }
                }
            }
            self.unequal.push(sides);
        }
        Ok(())
    }

    /// Whether two values are equal, if that is known.
    pub(crate) fn are_equal(&self, sides: &[Term; 2]) -> Result<Option<bool>, GaveUp> {
        self.budget.spend(self.unequal.len() as u64 / 8)?;
        if sides[0] == sides[1] {
            return Ok(Some(true));
        }
        let clash = Substitution::default().unify(&sides[0], &sides[1]) == Err(NoUnifier::Clash);
        Ok((clash || self.is_listed_as_unequal(sides)).then_some(false))
    }

    fn is_listed_as_unequal(&self, [left, right]: &[Term; 2]) -> bool {
        self.unequal.iter().any(|[a, b]| (a == left && b == right) || (a == right && b == left))
    }

    /// What is known of the calls, and the inequations, with the sorts of the variables.
    pub(crate) fn conditions(&self) -> (Vec<Guard>, VariableSorts) {
        let calls =
            self.calls.iter().map(|(call, value)| Condition::equal(call.clone(), value.clone()));
        let all = calls.chain(
            self.unequal
                .iter()
                .map(|[left, right]| Condition::unequal(left.clone(), right.clone())),
        );
        let guards =
            Vec::from_iter(all.map(|condition| {
                Guard::Test(condition.map_terms(|term| self.solved.resolve(term)))
            }));
        let variables =
            Guard::conditions(&guards).flat_map(Condition::terms).flat_map(Term::variables);
        let sorts = variables.map(|name| (name, self.sorts[&name])).collect();
        (guards, sorts)
    }

    /// The variables in the inequations.
    pub(crate) fn constrained(&self) -> impl Iterator<Item = &Term> {
        self.unequal
            .iter()
            .flatten()
            .flat_map(Term::stored_subterms)
            .filter(|term| term.is_variable())
    }
}

/// Whether the guards of `clause` contradict each other, if each call in them has one normal form.
pub(crate) fn is_infeasible(clause: &Clause, signature: &Signature) -> bool {
    if clause.guards.is_empty() {
        return false;
    }
    let budget = Budget::for_rules(1);
    let mut facts = Facts::new(signature, signature.sorts_in_clause(clause), &budget);
    match facts.assume_guards(&clause.guards) {
        Ok(()) => facts.in_every_case(&|_| Ok(false)).unwrap_or(false),
        Err(halt) => matches!(halt, Halt::Contradiction),
    }
}

/// The clauses with plain equations solved, which on normal forms are the same as patterns:
/// `(p x) = u ← x = (s u)` becomes `(p (s u)) = u`. A clause with no solution is dropped.
/// Only equations whose sides are `solvable` are touched.
pub(crate) fn all_solved<'c>(
    clauses: impl IntoIterator<Item = &'c Clause>,
    solvable: impl Fn(&Term) -> bool,
    budget: &Budget,
) -> Result<Vec<Clause>, GaveUp> {
    let solutions =
        clauses.into_iter().filter_map(|clause| match solved(clause, &solvable, budget) {
            Ok(clause) => Some(Ok(clause)),
            Err(Halt::Contradiction) => None,
            Err(Halt::GaveUp) => Some(Err(GaveUp)),
        });
    solutions.collect()
}

fn solved(
    clause: &Clause,
    solvable: impl Fn(&Term) -> bool,
    budget: &Budget,
) -> Result<Clause, Halt> {
    let (mut unifier, mut others) = (Substitution::default(), Vec::new());
    for guard in &clause.guards {
        match guard.as_equation() {
            Some([left, right]) if solvable(left) && solvable(right) => {
                unifier.unify(left, right)?
            }
            _ => others.push(guard.clone()),
        }
    }
    if others.len() == clause.guards.len() {
        return Ok(clause.clone());
    }
    let clause =
        Clause { guards: others.into(), ..clause.clone() }.map_terms(|term| unifier.resolve(term));
    budget.spend(clause.terms().map(Term::size).sum())?;
    Ok(clause)
}
