//! Completeness: on arguments of constructors, some rule applies.
//!
//! The arguments are [split](crate::translate::pattern::split) until the left-hand sides are decided. Where only
//! conditional clauses are left, cases are distinguished on the conditions until one holds in each.
//! For `(if ((p x) (q x)) a b)`:
//!
//! ```text
//! (p x) = true,  (q x) = true    the first rule applies
//! (p x) = true,  (q x) ≠ true    the third
//! (p x) ≠ true                   the second
//! ```
//!
//! That is sound if `p` and `q` always have a value. After thirty such cases there would be a
//! billion leaves. So a guard with alternatives is a question of its own: either "`p` or `q` fails",
//! which is what an `else` needs to know, or both hold, which is the case itself.
//!
//! An `:owise` takes whatever the others leave, provided that all their conditions have a value.

use rustc_hash::FxHashSet;

use super::explore::Explorer;
use super::facts::{self, Facts};
use super::oracle::{Context, Oracle, Question};
use crate::base::budget::{Budget, GaveUp};
use crate::base::diagnostic::wording::brief;
use crate::base::rule::{Alternatives, Clause, Condition, Guard, Test};
use crate::base::stack::deep;
use crate::base::term::{Substitution, Symbol, Term};
use crate::reason::samples::in_turn;
use crate::reason::system::System;
use crate::translate::pattern::split::{Splitter, Visitor};
use crate::translate::pattern::{Action, Matrices};
use crate::translate::signature::{Role, SortId};

/// So many gaps of one function are kept to look for a witness in.
const MOST_GAPS: usize = 40;
/// A larger numeral is better compared than split.
const DEEPEST_NUMERAL: u64 = 16;
/// A constant is better compared than split if its sort has more constructors than this, and
/// more than [`CONSTRUCTORS_PER_CLAUSE`] for each clause of the function.
const WIDEST_SPLIT: usize = 32;
const CONSTRUCTORS_PER_CLAUSE: usize = 16;
/// The work of copying, comparing and negating a condition of a guard with alternatives.
const PER_CONDITION: u64 = 16;

#[derive(Default)]
pub(super) struct Coverage {
    /// Why some calls are not known to be covered.
    pub(super) doubt: Option<String>,
    /// The argument took an open sort to have just the constructors that the files show.
    pub(super) closes_open_sort: bool,
    /// It speaks only of the members of the sorts that the function is declared with.
    pub(super) is_on_members: bool,
    /// A ground call to which no rule applies.
    pub(super) witness: Option<Term>,
    gaps: Vec<Term>,
}

impl Coverage {
    /// Whether all calls are covered, whatever further constructors an open sort may have.
    pub(super) fn is_outright(&self) -> bool {
        self.doubt.is_none() && !self.closes_open_sort && !self.is_on_members
    }
}

/// `doubt_of` says why a call of a function may have no value, or more than one.
pub(super) fn coverage(
    oracle: Oracle<'_>,
    function: Symbol,
    doubt_of: &dyn Fn(Symbol) -> Option<String>,
) -> Coverage {
    let system = oracle.system;
    let attempt = |rewrites, oracle| {
        let (budget, call) =
            (Budget::for_rules(system.clauses(function).len()), system.general_call(function));
        let mut search = Search {
            system,
            budget: &budget,
            doubt_of,
            rewrites,
            oracle,
            call: &call,
            clauses: Vec::new(),
            hindrance: None,
            coverage: Coverage::default(),
        };
        if search.function(function).is_err() {
            search.coverage.doubt.get_or_insert_with(|| {
                "the search through its cases reached its budget".to_owned()
            });
            search.coverage.gaps.push(call.clone());
        }
        search.coverage
    };
    // Looking into the functions in the conditions is seldom needed, and can be costly.
    let mut plain = attempt(false, None);
    let has_domain = !system.domain(&system.general_call(function)).is_empty();
    let may_gain = plain.doubt.is_some()
        && (has_domain || system.clauses(function).iter().any(|clause| !clause.guards.is_empty()));
    let closer = |rewrites, oracle| {
        may_gain.then(|| attempt(rewrites, oracle)).filter(|closer| closer.doubt.is_none())
    };
    closer(true, None)
        .or_else(|| {
            plain.witness = plain.doubt.as_ref().and_then(|_| witness(system, &plain));
            let proved = plain.witness.is_none().then(|| closer(false, Some(oracle)))??;
            Some(Coverage { is_on_members: has_domain, ..proved })
        })
        .unwrap_or(plain)
}

fn witness(system: &System<'_>, coverage: &Coverage) -> Option<Term> {
    let instances =
        coverage.gaps.iter().map(|gap| system.samples().instances(gap.clone(), system.signature));
    Explorer::search(system, in_turn(instances), |explorer, call| {
        for test in system.domain(&call) {
            explorer
                .normal_forms(&test.terms()[0])
                .ok()?
                .contains(&test.terms()[1])
                .then_some(())?;
        }
        explorer.is_stuck(&call).ok()?.then_some(call)
    })
}

struct Search<'c> {
    system: &'c System<'c>,
    budget: &'c Budget,
    doubt_of: &'c dyn Fn(Symbol) -> Option<String>,
    /// Whether the calls in conditions are rewritten.
    rewrites: bool,
    /// If given, it is asked whether a case that no rule takes can occur.
    oracle: Option<Oracle<'c>>,
    call: &'c Term,
    clauses: Vec<Clause>,
    /// Why a rule could not be used in the current cell.
    hindrance: Option<String>,
    coverage: Coverage,
}

/// Why a rule is not known to apply.
enum Obstacle {
    Fails,
    /// It depends on whether the two are equal.
    Compare([Term; 2]),
    /// It depends on the constructor of this variable.
    Split(Term),
    /// It depends on whether one of these holds.
    Choose(Alternatives),
    GaveUp,
}

impl From<GaveUp> for Obstacle {
    fn from(GaveUp: GaveUp) -> Obstacle {
        Obstacle::GaveUp
    }
}

impl Visitor for Search<'_> {
    type Stop = GaveUp;

    fn splitting(&mut self, sort: SortId, _: &Term, _: usize) -> Result<(), GaveUp> {
        self.note_split(sort);
        Ok(())
    }

    fn trying(&mut self) -> Result<(), GaveUp> {
        self.budget.spend(10)
    }

    fn cell(&mut self, splits: &Substitution, rows: &[usize]) -> Result<(), GaveUp> {
        let (signature, cell) = (self.system.signature, splits.resolve(self.call));
        self.budget.spend(cell.size() * (1 + rows.len() as u64))?;
        self.hindrance = None;
        let facts = Facts::new(signature, signature.argument_sorts([&cell]), self.budget);
        let domain = self.system.domain(&cell).into_iter().filter(|_| self.oracle.is_some());
        let Some(facts) = facts.supposing(&Vec::from_iter(domain.map(Guard::Test)))? else {
            return Ok(());
        };
        let clauses = std::mem::take(&mut self.clauses);
        let rules: Vec<&Clause> = rows.iter().map(|&row| &clauses[row]).collect();
        let covered = self.cover(
            if self.rewrites { facts.rewriting(self.system) } else { facts },
            &cell,
            &rules,
        );
        self.clauses = clauses;
        covered
    }
}

impl<'c> Search<'c> {
    fn function(&mut self, function: Symbol) -> Result<(), GaveUp> {
        let (signature, clauses) = (self.system.signature, self.system.clauses(function));
        let ordinary = self.system.definitions.ordinary(function);
        let mut tested = ordinary.iter().flat_map(Clause::conditions).flat_map(Condition::terms);
        let may_be_stuck = (ordinary.len() < clauses.len())
            .then(|| tested.find_map(|term| self.doubt_about(term)))
            .flatten();
        let usable = if may_be_stuck.is_some() { ordinary } else { clauses };

        // As a pattern, an equation over an open sort would need that sort closed. And a guard with
        // alternatives would no longer find the equations that it negates.
        let has_alternatives = usable.iter().any(Clause::has_alternatives);
        // One comparison with a constant is cheaper than a cell for each of thousands.
        let widest = WIDEST_SPLIT.max(CONSTRUCTORS_PER_CLAUSE * usable.len());
        let may_split = |symbol| {
            let siblings = signature.siblings(symbol);
            let is_constant = signature.operator(symbol).arguments.is_empty();
            siblings.is_closed() && !(is_constant && siblings.len() > widest)
        };
        let solvable = |side: &Term| {
            let is_shallow = side.spelt_size() - side.size() <= DEEPEST_NUMERAL;
            !has_alternatives
                && is_shallow
                && signature.is_plain(side)
                && side.symbols().all(may_split)
        };
        self.clauses = facts::all_solved(usable, solvable, self.budget)?;

        let mut matrices = Matrices::default();
        let rules = matrices.of_clauses(self.clauses.iter().enumerate());
        let searched = Splitter::new(signature, &mut matrices, &rules, self.call)
            .each_cell(FxHashSet::default(), self);
        if may_be_stuck.is_some() && (searched.is_err() || self.coverage.doubt.is_some()) {
            self.coverage.doubt = may_be_stuck;
        }
        searched
    }

    /// Why `term` may have no value, or more than one.
    fn doubt_about(&self, term: &Term) -> Option<String> {
        let mut calls =
            term.symbols().filter(|&symbol| self.system.has_role(symbol, Role::Defined));
        calls.find_map(|function| {
            Some(format!("a condition calls `{}`, {}", brief(function), (self.doubt_of)(function)?))
        })
    }

    /// A symbol with no rules may be one more constructor of the sort, or a function from elsewhere.
    fn note_split(&mut self, sort: SortId) {
        self.coverage.closes_open_sort |= !self.system.signature.sort(sort).is_closed();
        if let Some(assumed) = self.system.assumed_constructor(sort) {
            let reason = || {
                format!(
                    "it has no case for `{}`, which has no rules and may be a constructor",
                    brief(assumed)
                )
            };
            self.coverage.doubt.get_or_insert_with(reason);
        } else if let entry = self.system.signature.sort(sort)
            && entry.constructors.is_empty()
        {
            let reason = || {
                format!(
                    "its patterns look into the open sort `{}`, of which no value is known",
                    entry.name
                )
            };
            self.coverage.doubt.get_or_insert_with(reason);
        }
    }

    fn cover(
        &mut self,
        mut facts: Facts<'c>,
        cell: &Term,
        rules: &[&Clause],
    ) -> Result<(), GaveUp> {
        let (mut open_rules, mut question) = (Vec::new(), None);
        for &rule in rules {
            match self.apply(rule, cell, &mut facts) {
                Ok(()) => return Ok(()),
                Err(Obstacle::GaveUp) => return Err(GaveUp),
                Err(Obstacle::Fails) => {}
                Err(obstacle) => {
                    open_rules.push(rule);
                    // A default comes last, and its questions settle the cases before it.
                    if question.is_none() || rule.has_alternatives() {
                        question = Some(obstacle);
                    }
                }
            }
        }
        if let Some(Obstacle::Choose(choice)) = &question
            && let Some(negation) = choice.negated()
        {
            let fails = facts.supposing(&negation)?.map(|facts| facts.refuting(choice.clone()));
            let mut cases =
                fails.into_iter().chain(facts.supposing(&[Guard::Any(choice.clone())])?);
            return cases.try_for_each(|facts| deep(|| self.cover(facts, cell, &open_rules)));
        }
        let Some(answers) = self.answers(question, &mut facts) else {
            return match self.oracle {
                Some(_) => self.ask(&facts, Question::Impossible)?.then_some(()).ok_or(GaveUp),
                None => self.note_gap(facts.resolve(cell)?),
            };
        };
        for guards in answers {
            if let Some(facts) = facts.supposing(&guards)? {
                deep(|| self.cover(facts, cell, &open_rules))?;
            }
        }
        Ok(())
    }

    /// The cases to distinguish next, if there is anything left to ask.
    fn answers(
        &mut self,
        question: Option<Obstacle>,
        facts: &mut Facts<'c>,
    ) -> Option<Vec<Vec<Guard>>> {
        let conditions = match question {
            Some(Obstacle::Compare([left, right])) => {
                vec![Condition::equal(left.clone(), right.clone()), Condition::unequal(left, right)]
            }
            Some(Obstacle::Split(variable)) => self.constructor_cases(&variable, facts),
            _ => {
                if let Some(choice) = facts.take_choice() {
                    return Some(choice.to_vec());
                }
                // Inequations may leave a variable no value, if it has finitely many.
                let is_finite =
                    |variable: &&Term| self.system.is_enumeration(facts.sort_of(variable));
                let variable = facts.constrained().find(is_finite)?.clone();
                self.constructor_cases(&variable, facts)
            }
        };
        Some(conditions.into_iter().map(|condition| vec![Guard::Test(condition)]).collect())
    }

    fn note_gap(&mut self, gap: Term) -> Result<(), GaveUp> {
        let general = || format!("no rule is known to apply to `{}`", self.system.brief(&gap));
        self.coverage.doubt.get_or_insert_with(|| self.hindrance.clone().unwrap_or_else(general));
        self.coverage.gaps.push(gap);
        if self.coverage.gaps.len() < MOST_GAPS { Ok(()) } else { Err(GaveUp) }
    }

    fn constructor_cases(&mut self, variable: &Term, facts: &mut Facts<'c>) -> Vec<Condition> {
        let signature = self.system.signature;
        let sort = signature.sort(facts.sort_of(variable));
        self.note_split(facts.sort_of(variable));
        let cases = sort.constructors.iter().map(|&name| {
            let arguments =
                signature.operator(name).arguments.iter().map(|&sort| facts.new_variable(sort));
            Condition::equal(variable.clone(), Term::apply(name, arguments))
        });
        cases.collect()
    }

    fn apply(&mut self, rule: &Clause, cell: &Term, facts: &mut Facts<'c>) -> Result<(), Obstacle> {
        let mut bindings = Substitution::default();
        for (pattern, argument) in rule.lhs.arguments().iter().zip(cell.arguments()) {
            self.match_pattern(pattern, &facts.resolve(argument)?, &mut bindings, facts)?;
        }
        // Solving may have turned a binding equation round, so that the rule cannot run as it stands.
        Action::all_in_clause(rule, self.system.signature).map_err(|_| Obstacle::Fails)?;
        self.guards(&rule.guards, &mut bindings, facts)
    }

    fn guards(
        &mut self,
        guards: &[Guard],
        bindings: &mut Substitution,
        facts: &mut Facts<'c>,
    ) -> Result<(), Obstacle> {
        guards.iter().try_for_each(|guard| match guard {
            Guard::Test(condition) => self.condition(condition, bindings, facts),
            Guard::Any(alternatives) => deep(|| self.any_of(alternatives, bindings, facts)),
        })
    }

    fn any_of(
        &mut self,
        alternatives: &Alternatives,
        bindings: &mut Substitution,
        facts: &mut Facts<'c>,
    ) -> Result<(), Obstacle> {
        self.budget.spend(PER_CONDITION * alternatives.conditions().count() as u64)?;
        let choice = alternatives.map_terms(&mut |term| bindings.apply(term));
        if let Some(holds) = facts.truth_of(&choice)? {
            return holds.then_some(()).ok_or(Obstacle::Fails);
        }
        let mut first_obstacle = None;
        for guards in alternatives.iter() {
            match self.guards(guards, bindings, facts) {
                Err(Obstacle::Fails) => {}
                settled @ (Ok(()) | Err(Obstacle::GaveUp)) => return settled,
                Err(obstacle) => _ = first_obstacle.get_or_insert(obstacle),
            }
        }
        let obstacle = first_obstacle.ok_or(Obstacle::Fails)?;
        let has_value = |term: &Term| self.doubt_about(term).is_none();
        let is_two_valued = choice.negated().is_some()
            && choice.conditions().flat_map(Condition::terms).all(has_value);
        Err(if is_two_valued { Obstacle::Choose(choice) } else { obstacle })
    }

    fn condition(
        &mut self,
        condition: &Condition,
        bindings: &mut Substitution,
        facts: &mut Facts<'c>,
    ) -> Result<(), Obstacle> {
        let is_bound = |variable: &Term| bindings.get(variable.head()).is_some();
        match (Action::of(condition, is_bound, self.system.signature), condition.test()) {
            (Ok(Action::Bind { pattern, subject }), _) => {
                let subject = self.value(subject, bindings, facts)?;
                self.match_pattern(pattern, &subject, bindings, facts)
            }
            (_, Test::Defined(term)) => self.value(term, bindings, facts).map(drop),
            (_, test @ (Test::Equal([left, right]) | Test::Unequal([left, right]))) => {
                let sides =
                    [self.value(left, bindings, facts)?, self.value(right, bindings, facts)?];
                expect(sides, matches!(test, Test::Equal(_)), facts)
            }
        }
    }

    fn match_pattern(
        &mut self,
        pattern: &Term,
        subject: &Term,
        bindings: &mut Substitution,
        facts: &mut Facts<'c>,
    ) -> Result<(), Obstacle> {
        if pattern.is_variable() && bindings.get(pattern.head()).is_none() {
            bindings.bind(pattern.head(), subject.clone());
            Ok(())
        } else if pattern.is_variable() || self.system.signature.is_call(pattern) {
            expect([self.value(pattern, bindings, facts)?, subject.clone()], true, facts)
        } else if !self.system.signature.is_free(pattern.head()) {
            self.hinder(format!("`{}` is only assumed to be a constructor", brief(pattern.head())))
        } else if subject.is_variable() {
            Err(Obstacle::Split(subject.clone()))
        } else if let Some(is_same) = pattern.is_same_numeral(subject) {
            is_same.then_some(()).ok_or(Obstacle::Fails)
        } else if pattern.head() == subject.head() {
            let mut pairs = pattern.arguments().iter().zip(subject.arguments());
            deep(|| {
                pairs.try_for_each(|(pattern, subject)| {
                    self.match_pattern(pattern, subject, bindings, facts)
                })
            })
        } else {
            Err(Obstacle::Fails)
        }
    }

    /// The value of a term, if it is sure to have just one.
    fn value(
        &mut self,
        term: &Term,
        bindings: &Substitution,
        facts: &mut Facts<'c>,
    ) -> Result<Term, Obstacle> {
        let instance = bindings.apply(term);
        self.budget.spend(instance.size())?;
        if let Some(doubt) = self.doubt_about(&instance)
            && !self.is_proved_defined(&instance, facts)?
        {
            return self.hinder(doubt);
        }
        Ok(facts.value(&instance)?)
    }

    /// Each call in it counts, since the facts will give each a value.
    fn is_proved_defined(&mut self, term: &Term, facts: &Facts<'c>) -> Result<bool, GaveUp> {
        if self.oracle.is_none() {
            return Ok(false);
        }
        let (term, signature) = (facts.resolve(term)?, self.system.signature);
        let calls =
            term.stored_subterms().filter(|part| signature.is_call(part) && !facts.has_value(part));
        let calls = Vec::from_iter(calls.cloned());
        Ok(calls.is_empty() || self.ask(facts, Question::Defined(&calls))?)
    }

    fn ask(&mut self, facts: &Facts<'c>, question: Question<'_>) -> Result<bool, GaveUp> {
        let Some(oracle) = self.oracle else { return Ok(false) };
        let (guards, mut sorts) = facts.conditions();
        let variables =
            question.terms().flat_map(Term::stored_subterms).filter(|part| part.is_variable());
        sorts.extend(variables.map(|variable| (variable.head(), facts.sort_of(variable))));
        self.budget.spend(Oracle::COST)?;
        Ok(oracle.proves(
            &Context { values: sorts.keys().copied().collect(), sorts, guards: &guards },
            question,
        ))
    }

    fn hinder<T>(&mut self, reason: String) -> Result<T, Obstacle> {
        self.hindrance.get_or_insert(reason);
        Err(Obstacle::Fails)
    }
}

fn expect(sides: [Term; 2], are_equal: bool, facts: &Facts<'_>) -> Result<(), Obstacle> {
    match facts.are_equal(&sides)? {
        Some(known) if known == are_equal => Ok(()),
        Some(_) => Err(Obstacle::Fails),
        None => Err(Obstacle::Compare(sides)),
    }
}
