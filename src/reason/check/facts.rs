//! Reasoning about conditions: what follows from some equations and inequations.
//!
//! This is congruence closure over free constructors. A variable stands for a normal form, and so
//! does each call, which gets a variable of its own. Given
//!
//! ```text
//! (p x) = true,  (p y) = false,  (s x) = (s y)
//! ```
//!
//! the calls become `v` and `w`, and unification finds `v = true`, `w = false` and `x = y`. Then
//! the two calls are the same, so `v = w`, which is a contradiction. Giving one call one variable
//! takes for granted that it has one normal form; whoever draws a conclusion must see to that.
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

/// How many rules are applied within each other to find the value of a term.
const DEEPEST_REWRITING: usize = 8;
/// The work of resolving and comparing one condition of a choice.
const PER_CONDITION: u64 = 8;

/// Why some assumptions could not be added. The facts are of no use afterwards.
pub(super) enum Halt {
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
        match failure {
            NoUnifier::Clash => Halt::Contradiction,
            NoUnifier::TooLarge => Halt::GaveUp,
        }
    }
}

/// Makes a contradiction `None`, for a caller to whom it is a case that need not be looked into.
pub(super) fn unless_contradictory<T>(result: Result<T, Halt>) -> Result<Option<T>, GaveUp> {
    match result {
        Ok(found) => Ok(Some(found)),
        Err(Halt::Contradiction) => Ok(None),
        Err(Halt::GaveUp) => Err(GaveUp),
    }
}

/// Some assumptions, with their consequences drawn.
#[derive(Clone)]
pub(super) struct Facts<'f> {
    signature: &'f Signature,
    /// If the rules are given, calls are rewritten by them as far as the facts allow.
    rules: Option<&'f System<'f>>,
    /// How many rules are being applied within each other.
    rewriting_depth: usize,
    budget: &'f Budget,
    /// The most general solution of the equations.
    unifier: Substitution,
    /// The variable for each call on values.
    calls: OrderedMap<Term, Term>,
    inequations: Vec<[Term; 2]>,
    /// The guards with alternatives that have been assumed.
    choices: Vec<Alternatives>,
    /// The choices whose negations have been assumed.
    refuted: Vec<Alternatives>,
    /// The sorts of the variables. The map is persistent, since each case adds only a few to it.
    sorts: imbl::GenericHashMap<Symbol, SortId, FxBuildHasher, imbl::shared_ptr::RcK>,
}

impl<'f> Facts<'f> {
    /// No assumptions yet. `sorts` must have all the variables that the caller will use.
    pub(super) fn new(
        signature: &'f Signature,
        sorts: VariableSorts,
        budget: &'f Budget,
    ) -> Facts<'f> {
        Facts {
            signature,
            rules: None,
            rewriting_depth: 0,
            budget,
            unifier: Substitution::default(),
            calls: OrderedMap::default(),
            inequations: Vec::new(),
            choices: Vec::new(),
            refuted: Vec::new(),
            sorts: sorts.into_iter().collect(),
        }
    }

    /// The same facts, which go on to rewrite calls by the rules of `system`.
    pub(super) fn rewriting(self, system: &'f System<'f>) -> Facts<'f> {
        Facts { rules: Some(system), ..self }
    }

    pub(super) fn new_variable(&mut self, sort: SortId) -> Term {
        // The callers' own variables may be internal too.
        let mut names = (self.sorts.len()..).map(Symbol::internal);
        let is_free = |name: &Symbol| !self.sorts.contains_key(name);
        let name = names.find(is_free).expect("only finitely many names are taken");
        self.sorts.insert(name, sort);
        Term::variable(name)
    }

    pub(super) fn sort_of(&self, term: &Term) -> SortId {
        if term.is_variable() {
            self.sorts[&term.head()]
        } else {
            self.signature.operator(term.head()).result
        }
    }

    /// `term` with what the equations have found for its variables.
    pub(super) fn resolve(&self, term: &Term) -> Result<Term, GaveUp> {
        let resolved = self.unifier.resolve(term);
        self.budget.spend(resolved.size())?;
        Ok(resolved)
    }

    /// The normal form of `term`, in variables and free constructors. Each call that is met for the
    /// first time, and cannot be rewritten, gets its variable.
    pub(super) fn value(&mut self, term: &Term) -> Result<Term, GaveUp> {
        if term.is_variable() || term.as_numeral().is_some() {
            return self.resolve(term);
        }
        self.budget.spend(1)?;
        let mut arguments = Vec::with_capacity(term.arguments().len());
        for argument in term.arguments() {
            arguments.push(deep(|| self.value(argument))?);
        }
        let reduced = Term::apply(term.head(), arguments);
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
    pub(super) fn has_value(&self, call: &Term) -> bool {
        self.calls.contains_key(call)
    }

    /// The value of `call` by rewriting, if that is allowed and a rule is known to apply.
    fn rewritten(&mut self, call: &Term) -> Result<Option<Term>, GaveUp> {
        let Some(system) = self.rules else { return Ok(None) };
        if !self.signature.is_call(call) || self.rewriting_depth >= DEEPEST_REWRITING {
            return Ok(None);
        }
        self.rewriting_depth += 1;
        let result = self.value_by_first_rule(call, system)?;
        self.rewriting_depth -= 1;
        Ok(result)
    }

    fn value_by_first_rule(
        &mut self,
        call: &Term,
        system: &System<'_>,
    ) -> Result<Option<Term>, GaveUp> {
        for clause in system.candidates(call, self.budget)? {
            if !clause.is_compound()
                && let Some(matched) = clause.lhs.matching(call)
                && self.entail_conditions(clause, &matched)?
            {
                return Ok(Some(self.value(&matched.apply(&clause.rhs))?));
            }
        }
        Ok(None)
    }

    /// Whether the conditions of `clause` are known to hold under `matched`. One that binds a
    /// variable, or a `def`, never is.
    fn entail_conditions(
        &mut self,
        clause: &Clause,
        matched: &Substitution,
    ) -> Result<bool, GaveUp> {
        let is_bound = |variable: &Term| matched.get(variable.head()).is_some();
        for condition in clause.conditions() {
            let Ok(Action::Test(_)) = Action::of(condition, is_bound, self.signature) else {
                return Ok(false);
            };
            let holds = match condition.test() {
                Test::Defined(_) => false,
                Test::Equal(sides) => {
                    let [left, right] = self.values_under(matched, sides)?;
                    left == right
                }
                Test::Unequal(sides) => {
                    let sides = self.values_under(matched, sides)?;
                    // Terms that clash may still hold a stuck one, and then `#` does not hold.
                    let differ = sides[0] != sides[1] && sides.iter().all(Term::is_ground);
                    differ || self.has_inequation(&sides)
                }
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn values_under(
        &mut self,
        matched: &Substitution,
        [left, right]: &[Term; 2],
    ) -> Result<[Term; 2], GaveUp> {
        let left = self.value(&matched.apply(left))?;
        let right = self.value(&matched.apply(right))?;
        Ok([left, right])
    }

    /// Adds `guards`, and draws the consequences.
    pub(super) fn assume<'g>(
        &mut self,
        guards: impl IntoIterator<Item = &'g Guard>,
    ) -> Result<(), Halt> {
        for guard in guards {
            match guard {
                Guard::Test(condition) => self.add_condition(condition)?,
                Guard::Any(alternatives) => self.choices.push(alternatives.clone()),
            }
        }
        self.close_under_congruence()?;
        self.check_inequations()
    }

    fn add_condition(&mut self, condition: &Condition) -> Result<(), Halt> {
        match condition.test() {
            Test::Equal([left, right]) => {
                let left = self.value(left)?;
                let right = self.value(right)?;
                self.unifier.unify(&left, &right)?;
            }
            Test::Unequal([left, right]) => {
                let sides = [self.value(left)?, self.value(right)?];
                self.inequations.push(sides);
            }
            // The facts do not tell values from stuck terms, so a `def` adds nothing to them.
            Test::Defined(_) => {}
        }
        Ok(())
    }

    /// Gives calls on equal arguments equal values, until that makes no more arguments equal.
    fn close_under_congruence(&mut self) -> Result<(), Halt> {
        loop {
            let before = self.calls.len();
            for (call, variable) in std::mem::take(&mut self.calls) {
                let call = self.resolve(&call)?;
                let representative = self.calls.entry(call).or_insert_with(|| variable.clone());
                self.unifier.unify(representative, &variable)?;
            }
            if self.calls.len() == before {
                return Ok(());
            }
        }
    }

    /// Resolves the inequations, and looks for a contradiction in them: a term does not differ from
    /// itself, nor a value from every constructor of a closed sort.
    fn check_inequations(&mut self) -> Result<(), Halt> {
        let mut excluded: FxHashMap<Symbol, FxHashSet<Symbol>> = FxHashMap::default();
        for [left, right] in std::mem::take(&mut self.inequations) {
            let left = self.resolve(&left)?;
            let right = self.resolve(&right)?;
            if left == right {
                return Err(Halt::Contradiction);
            }
            for [one, other] in [[&left, &right], [&right, &left]] {
                if one.is_variable() && other.is_ground() && other.arguments().is_empty() {
                    let constants = excluded.entry(one.head()).or_default();
                    constants.insert(other.head());
                    if self.signature.siblings(other.head()).is_exhausted_by(constants.len()) {
                        return Err(Halt::Contradiction);
                    }
                }
            }
            self.inequations.push([left, right]);
        }
        Ok(())
    }

    /// A copy with `guards` added, unless they contradict these facts.
    pub(super) fn supposing(&self, guards: &[Guard]) -> Result<Option<Facts<'f>>, GaveUp> {
        self.budget.spend((1 + self.sorts.len() + self.inequations.len()) as u64)?;
        let mut case = self.clone();
        match case.assume(guards) {
            Ok(()) => Ok(Some(case)),
            Err(Halt::Contradiction) => Ok(None),
            Err(Halt::GaveUp) => Err(GaveUp),
        }
    }

    /// Whether `choice` holds, if it has been assumed or [refuted](Self::note_refuted) as it
    /// stands.
    pub(super) fn truth_of(&self, choice: &Alternatives) -> Result<Option<bool>, GaveUp> {
        if self.is_among(choice, &self.choices)? {
            Ok(Some(true))
        } else if self.is_among(choice, &self.refuted)? {
            Ok(Some(false))
        } else {
            Ok(None)
        }
    }

    /// Whether the equations make `choice` one of `known`. To save work, it is compared only with
    /// those that come from the same place in the source.
    fn is_among(&self, choice: &Alternatives, known: &[Alternatives]) -> Result<bool, GaveUp> {
        let place = |choice: &Alternatives| choice.conditions().next().map(Condition::span);
        let resolved =
            |choice: &Alternatives| choice.map_terms(&mut |term| self.unifier.resolve(term));
        for other in known.iter().filter(|other| place(other) == place(choice)) {
            self.budget.spend(PER_CONDITION * other.conditions().count() as u64)?;
            if resolved(other) == resolved(choice) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Notes that the negation of `choice` has been assumed.
    pub(super) fn note_refuted(&mut self, choice: Alternatives) {
        self.refuted.push(choice);
    }

    /// Forgets a choice, for a caller that goes on with each of its alternatives.
    pub(super) fn take_choice(&mut self) -> Option<Alternatives> {
        self.choices.pop()
    }

    /// Whether `goal` holds whichever alternatives are chosen. The choice with the fewest that are
    /// still possible is split first, so one with none is found without any search.
    pub(super) fn in_every_case(
        mut self,
        goal: &impl Fn(&mut Facts<'f>) -> Result<bool, GaveUp>,
    ) -> Result<bool, GaveUp> {
        if goal(&mut self)? {
            return Ok(true);
        }
        let mut fewest: Option<Vec<Facts<'f>>> = None;
        for index in 0..self.choices.len() {
            let cases = self.cases_of_choice(index)?;
            if cases.is_empty() {
                return Ok(true);
            }
            if fewest.as_ref().is_none_or(|others| cases.len() < others.len()) {
                fewest = Some(cases);
            }
        }
        let Some(cases) = fewest else { return Ok(false) };
        for case in cases {
            if !deep(|| case.in_every_case(goal))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A copy for each possible alternative of the choice at `index`, with that in place of the
    /// choice.
    fn cases_of_choice(&mut self, index: usize) -> Result<Vec<Facts<'f>>, GaveUp> {
        let choice = self.choices.remove(index);
        let mut cases = Vec::new();
        for alternative in choice.iter() {
            if let Some(case) = self.supposing(alternative)? {
                cases.push(case);
            }
        }
        self.choices.insert(index, choice);
        Ok(cases)
    }

    /// Whether two values are equal, if that is known.
    pub(super) fn are_equal(&self, sides: &[Term; 2]) -> Result<Option<bool>, GaveUp> {
        self.budget.spend(self.inequations.len() as u64 / 8)?;
        let [left, right] = sides;
        if left == right {
            return Ok(Some(true));
        }
        let clash = Substitution::default().unify(left, right) == Err(NoUnifier::Clash);
        if clash || self.has_inequation(sides) { Ok(Some(false)) } else { Ok(None) }
    }

    fn has_inequation(&self, [left, right]: &[Term; 2]) -> bool {
        self.inequations.iter().any(|[a, b]| (a == left && b == right) || (a == right && b == left))
    }

    /// Each occurrence of a variable in an inequation.
    pub(super) fn variables_in_inequations(&self) -> impl Iterator<Item = &Term> {
        let sides = self.inequations.iter().flatten();
        sides.flat_map(Term::stored_subterms).filter(|subterm| subterm.is_variable())
    }

    /// The values of the calls and the inequations, as guards. The choices are left out.
    pub(super) fn guards(&self) -> Vec<Guard> {
        let resolved = |term| self.unifier.resolve(term);
        let mut guards = Vec::new();
        for (call, value) in &self.calls {
            guards.push(Guard::Test(Condition::equal(resolved(call), resolved(value))));
        }
        for [left, right] in &self.inequations {
            guards.push(Guard::Test(Condition::unequal(resolved(left), resolved(right))));
        }
        guards
    }

    /// The sorts of the variables in `guards`, in order of appearance.
    pub(super) fn sorts_in(&self, guards: &[Guard]) -> VariableSorts {
        let terms = Guard::conditions(guards).flat_map(Condition::terms);
        terms.flat_map(Term::variables).map(|name| (name, self.sorts[&name])).collect()
    }
}

/// Whether the guards of `clause` contradict each other, if each call in them has one normal form.
pub(crate) fn is_infeasible(clause: &Clause, signature: &Signature) -> bool {
    if clause.guards.is_empty() {
        return false;
    }
    let budget = Budget::for_rules(1);
    let mut facts = Facts::new(signature, signature.sorts_in_clause(clause), &budget);
    match facts.assume(&clause.guards) {
        // A goal that never holds is true in every case just if there is no case.
        Ok(()) => facts.in_every_case(&|_| Ok(false)).unwrap_or(false),
        Err(Halt::Contradiction) => true,
        Err(Halt::GaveUp) => false,
    }
}
