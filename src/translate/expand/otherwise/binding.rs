//! The ways to refute lists of conditions in which some equations bind.
//!
//! Such an equation fails where its subject has another pattern. All equations on one subject refine
//! one pattern, so that no way contradicts itself. For `(g x) = (some 0)` and `(g x) = (some (s (s u)))`:
//!
//! ```text
//! (g x) = none        (g x) = (some (s 0))
//! ```

use rustc_hash::FxHashSet;

use crate::base::diagnostic::Problem;
use crate::base::rule::{Clause, Condition, Guard, Origin, Test};
use crate::base::stack::deep;
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::expand::allowance::Allowance;
use crate::translate::pattern::Action;
use crate::translate::pattern::split::{Visitor, each_mismatch};
use crate::translate::signature::{Signature, SortId};

#[derive(Clone)]
enum Requirement {
    Test(Condition),
    /// The pattern has only constructors, and new variables once each.
    Match {
        equation: Condition,
        subject: Term,
        pattern: Term,
    },
}

/// One way, so far.
#[derive(Clone, Default)]
struct Way {
    conditions: Vec<Condition>,
    /// Each subject so far, with the variable that stands for its pattern.
    subjects: Vec<[Term; 2]>,
    /// What is known of those variables, and of the ones in the patterns.
    found: Substitution,
    taken: FxHashSet<Symbol>,
}

pub(super) struct Refutation<'r> {
    pub(super) signature: &'r Signature,
    pub(super) allowance: &'r mut Allowance,
    /// The `:owise` clause, within one cell.
    pub(super) cell: &'r Clause,
}

impl Refutation<'_> {
    /// The conditions of each rule for the cell. `lists` are what the other clauses ask of it.
    pub(super) fn rules(&mut self, lists: &[Vec<Guard>]) -> Result<Vec<Vec<Condition>>, Problem> {
        let mut way =
            Way { taken: self.cell.terms().flat_map(Term::variables).collect(), ..Way::default() };
        let mut steps = Vec::new();
        for guards in lists {
            steps.extend(
                self.flattened(guards)?
                    .iter()
                    .map(|conditions| self.steps(conditions, &mut way.taken)),
            );
        }
        let (own, mut ways) = (self.flattened(&self.cell.guards)?, Vec::new());
        self.refute(&steps, way, &mut ways)?;
        let rules = ways.iter().flat_map(|way| own.iter().map(move |own| [&way[..], own].concat()));
        rules
            .map(|conditions| {
                let size = conditions
                    .iter()
                    .flat_map(Condition::terms)
                    .chain([&self.cell.lhs, &self.cell.rhs])
                    .map(Term::size)
                    .sum();
                self.allowance.spend_rules(1, size, self.cell.origin).map(|()| conditions)
            })
            .collect()
    }

    fn flattened(&mut self, guards: &[Guard]) -> Result<Vec<Vec<Condition>>, Problem> {
        guards.iter().try_fold(vec![Vec::new()], |lists, guard| {
            let mut ends = Vec::new();
            match guard {
                Guard::Test(condition) => ends.push(vec![condition.clone()]),
                Guard::Any(alternatives) => alternatives.iter().try_for_each(|guards| {
                    deep(|| self.flattened(guards)).map(|lists| ends.extend(lists))
                })?,
            }
            self.allowance.spend_steps(
                ends.len() * lists.iter().map(|list| 8 + list.len()).sum::<usize>(),
                self.cell.origin,
            )?;
            Ok(lists
                .iter()
                .flat_map(|list| ends.iter().map(move |end| [&list[..], end].concat()))
                .collect())
        })
    }

    /// Gives the list variables of its own. Whatever else a pattern has becomes a test after it.
    fn steps(&self, conditions: &[Condition], taken: &mut FxHashSet<Symbol>) -> Vec<Requirement> {
        let mut bound: Substitution =
            self.cell.lhs.variables().map(|name| (name, Term::variable(name))).collect();
        let mut steps = Vec::new();
        for condition in conditions {
            let Ok(Action::Bind { pattern, subject }) = Action::of(
                condition,
                |variable| bound.get(variable.head()).is_some(),
                self.signature,
            ) else {
                steps.push(Requirement::Test(condition.map_terms(|term| bound.apply(term))));
                continue;
            };
            let (subject, mut tests) = (bound.apply(subject), Vec::new());
            let pattern = pattern.replaced(&mut |subterm| {
                (subterm.is_variable() || self.signature.is_call(subterm)).then(|| {
                    let stem =
                        if subterm.is_variable() { subterm.head() } else { Symbol::new("v") };
                    let new = Term::variable(stem.freshened(|name| {
                        self.signature.operators.contains_key(&name) || !taken.insert(name)
                    }));
                    match subterm.is_variable() && bound.get(stem).is_none() {
                        true => bound.bind(stem, new.clone()),
                        false => tests.push(Requirement::Test(Condition::new(
                            Test::Equal([new.clone(), bound.apply(subterm)]),
                            condition.span(),
                        ))),
                    }
                    new
                })
            });
            steps.push(Requirement::Match { equation: condition.clone(), subject, pattern });
            steps.append(&mut tests);
        }
        steps
    }

    fn refute(
        &mut self,
        lists: &[Vec<Requirement>],
        mut way: Way,
        ways: &mut Vec<Vec<Condition>>,
    ) -> Result<(), Problem> {
        self.allowance
            .spend_steps(8 * (1 + way.conditions.len()) + way.taken.len(), self.cell.origin)?;
        let Some((first, others)) = lists.split_first() else {
            ways.push(
                way.conditions
                    .iter()
                    .map(|condition| condition.map_terms(|term| way.found.resolve(term)))
                    .collect(),
            );
            return Ok(());
        };
        for step in first {
            let (failures, holds) = match step {
                Requirement::Test(condition) => {
                    let mut failure = way.clone();
                    let can_fail =
                        failure.assume(condition.negated().expect("a `def` is an obstacle"));
                    (Vec::from_iter(can_fail.then_some(failure)), way.assume(condition.clone()))
                }
                Requirement::Match { equation, subject, pattern } => {
                    let known = way.pattern_of(subject, equation);
                    (
                        self.mismatches(&known, pattern, &way)?,
                        way.found.unify(&known, pattern).is_ok(),
                    )
                }
            };
            failures
                .into_iter()
                .try_for_each(|failure| deep(|| self.refute(others, failure, ways)))?;
            if !holds {
                break;
            }
        }
        Ok(())
    }

    /// `way`, for each instance of `known` that `pattern` does not match.
    fn mismatches(&mut self, known: &Term, pattern: &Term, way: &Way) -> Result<Vec<Way>, Problem> {
        let mut cells = Mismatches {
            allowance: self.allowance,
            origin: self.cell.origin,
            known,
            way,
            found: Vec::new(),
        };
        each_mismatch(pattern, known, way.taken.clone(), self.signature, &mut cells)?;
        Ok(cells.found)
    }
}

impl Way {
    /// Adds `condition`, unless it is there. Gives `false` if its negation is.
    fn assume(&mut self, condition: Condition) -> bool {
        let resolved =
            |condition: &Condition| condition.map_terms(|term| self.found.resolve(term)).oriented();
        let has = |wanted: Condition| self.conditions.iter().any(|known| resolved(known) == wanted);
        let (is_there, is_refuted) = (
            has(resolved(&condition)),
            condition.negated().is_some_and(|negation| has(resolved(&negation))),
        );
        self.conditions.extend((!is_there).then_some(condition));
        !is_refuted
    }

    /// What is known of the value of `subject`. The first time, it adds the equation for that.
    fn pattern_of(&mut self, subject: &Term, equation: &Condition) -> Term {
        let subject = self.found.resolve(subject);
        if let Some([_, pattern]) =
            self.subjects.iter().find(|[earlier, _]| self.found.resolve(earlier) == subject)
        {
            return self.found.resolve(pattern);
        }
        let sides = [subject, Term::variable(Symbol::internal(self.subjects.len()))];
        self.conditions.push(Condition::new(Test::Equal(sides.clone()), equation.span()));
        self.subjects.push(sides.clone());
        sides[1].clone()
    }
}

struct Mismatches<'c> {
    allowance: &'c mut Allowance,
    origin: Origin,
    known: &'c Term,
    way: &'c Way,
    found: Vec<Way>,
}

impl Visitor for Mismatches<'_> {
    type Stop = Problem;

    fn splitting(&mut self, _: SortId, pattern: &Term, ways: usize) -> Result<(), Problem> {
        self.allowance.spend_split(pattern, ways * (8 + self.way.taken.len()), self.origin)
    }

    fn cell(&mut self, splits: &Substitution, _: &[usize]) -> Result<(), Problem> {
        let mut way = self.way.clone();
        for name in self.known.variables().filter(|&name| splits.get(name).is_some()) {
            let value = splits.resolve(&Term::variable(name));
            way.taken.extend(value.variables());
            way.found.bind(name, value);
        }
        self.found.push(way);
        Ok(())
    }
}
