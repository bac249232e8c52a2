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

/// The steps that it costs to copy a list, beside those for its conditions.
const COPY_COST: usize = 8;

/// One thing that a clause asks of a cell.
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

/// One way to refute the lists so far.
#[derive(Clone, Default)]
struct Way {
    conditions: Vec<Condition>,
    subjects: Vec<MatchedSubject>,
    /// What is known of the variables for the subjects, and of those in the patterns.
    found: Substitution,
    /// The names that a new variable may not have.
    taken: FxHashSet<Symbol>,
}

/// A term that some equation has matched.
#[derive(Clone)]
struct MatchedSubject {
    subject: Term,
    /// The variable that stands for its pattern.
    variable: Term,
}

/// The search for all the ways in one cell.
pub(super) struct Refutation<'r> {
    pub(super) signature: &'r Signature,
    pub(super) allowance: &'r mut Allowance,
    /// The `:owise` clause, within one cell.
    pub(super) cell: &'r Clause,
}

impl Refutation<'_> {
    /// The conditions of each rule for the cell. `lists` are what the other clauses ask of it.
    pub(super) fn rules(&mut self, lists: &[Vec<Guard>]) -> Result<Vec<Vec<Condition>>, Problem> {
        let cell = self.cell;
        let mut taken = cell.terms().flat_map(Term::variables).collect();
        let mut requirements = Vec::new();
        for guards in lists {
            for conditions in self.multiplied_out(guards)? {
                requirements.push(self.requirements(&conditions, &mut taken));
            }
        }
        let own_lists = self.multiplied_out(&cell.guards)?;
        let mut ways = Vec::new();
        self.refute(&requirements, Way { taken, ..Way::default() }, &mut ways)?;

        let mut rules = Vec::new();
        for way in &ways {
            for own in &own_lists {
                let conditions = [&way[..], own].concat();
                let tested = conditions.iter().flat_map(Condition::terms);
                let size = tested.chain([&cell.lhs, &cell.rhs]).map(Term::size).sum();
                self.allowance.spend_rules(1, size, cell.origin)?;
                rules.push(conditions);
            }
        }
        Ok(rules)
    }

    /// A list of conditions for each way to choose among the alternatives of `guards`.
    fn multiplied_out(&mut self, guards: &[Guard]) -> Result<Vec<Vec<Condition>>, Problem> {
        let mut lists: Vec<Vec<Condition>> = vec![Vec::new()];
        for guard in guards {
            let mut ends = Vec::new();
            match guard {
                Guard::Test(condition) => ends.push(vec![condition.clone()]),
                Guard::Any(alternatives) => {
                    for alternative in alternatives.iter() {
                        ends.extend(deep(|| self.multiplied_out(alternative))?);
                    }
                }
            }
            let cost_per_end: usize = lists.iter().map(|list| COPY_COST + list.len()).sum();
            self.allowance.spend_steps(ends.len() * cost_per_end, self.cell.origin)?;
            let mut longer = Vec::new();
            for list in &lists {
                longer.extend(ends.iter().map(|end| [&list[..], end].concat()));
            }
            lists = longer;
        }
        Ok(lists)
    }

    /// What `conditions` ask, with variables that no other list has. Each pattern is made linear: a
    /// call or a bound variable in it becomes a new variable, and a test after the match.
    fn requirements(
        &self,
        conditions: &[Condition],
        taken: &mut FxHashSet<Symbol>,
    ) -> Vec<Requirement> {
        let mut bound: Substitution =
            self.cell.lhs.variables().map(|name| (name, Term::variable(name))).collect();
        let mut requirements = Vec::new();
        for condition in conditions {
            let is_bound = |variable: &Term| bound.get(variable.head()).is_some();
            let action = Action::of(condition, is_bound, self.signature);
            let Ok(Action::Bind { pattern, subject }) = action else {
                requirements.push(Requirement::Test(condition.map_terms(|term| bound.apply(term))));
                continue;
            };
            let subject = bound.apply(subject);
            let mut tests = Vec::new();
            let pattern = pattern.replaced(&mut |subterm| {
                let new = self.variable_for(subterm, taken)?;
                if subterm.is_variable() && bound.get(subterm.head()).is_none() {
                    bound.bind(subterm.head(), new.clone());
                } else {
                    let test = Test::Equal([new.clone(), bound.apply(subterm)]);
                    tests.push(Requirement::Test(Condition::new(test, condition.span())));
                }
                Some(new)
            });
            requirements.push(Requirement::Match { equation: condition.clone(), subject, pattern });
            requirements.append(&mut tests);
        }
        requirements
    }

    /// A new variable to stand for `subterm` of a pattern, unless its head is a constructor.
    fn variable_for(&self, subterm: &Term, taken: &mut FxHashSet<Symbol>) -> Option<Term> {
        let stem = if subterm.is_variable() {
            subterm.head()
        } else if self.signature.is_call(subterm) {
            Symbol::new("v")
        } else {
            return None;
        };
        let name = stem
            .freshened(|name| self.signature.operators.contains_key(&name) || !taken.insert(name));
        Some(Term::variable(name))
    }

    /// Adds to `ways` the conditions of each extension of `way` that refutes all of `lists`. A list is
    /// refuted where one requirement fails and all before it hold.
    fn refute(
        &mut self,
        lists: &[Vec<Requirement>],
        mut way: Way,
        ways: &mut Vec<Vec<Condition>>,
    ) -> Result<(), Problem> {
        let cost = COPY_COST * (1 + way.conditions.len()) + way.taken.len();
        self.allowance.spend_steps(cost, self.cell.origin)?;
        let Some((first, others)) = lists.split_first() else {
            ways.push(way.conditions.iter().map(|condition| way.resolved(condition)).collect());
            return Ok(());
        };
        for requirement in first {
            let mut failures = Vec::new();
            let can_hold = match requirement {
                Requirement::Test(condition) => {
                    let mut failure = way.clone();
                    if failure.assume(condition.negated().expect("a `def` is an obstacle")) {
                        failures.push(failure);
                    }
                    way.assume(condition.clone())
                }
                Requirement::Match { equation, subject, pattern } => {
                    let known = way.pattern_of(subject, equation);
                    failures = self.mismatches(&known, pattern, &way)?;
                    way.found.unify(&known, pattern).is_ok()
                }
            };
            for failure in failures {
                deep(|| self.refute(others, failure, ways))?;
            }
            if !can_hold {
                break;
            }
        }
        Ok(())
    }

    /// An extension of `way` for each instance of `known` that `pattern` does not match.
    fn mismatches(&mut self, known: &Term, pattern: &Term, way: &Way) -> Result<Vec<Way>, Problem> {
        let mut mismatches = Mismatches {
            allowance: self.allowance,
            origin: self.cell.origin,
            known,
            way,
            found: Vec::new(),
        };
        each_mismatch(pattern, known, way.taken.clone(), self.signature, &mut mismatches)?;
        Ok(mismatches.found)
    }
}

impl Way {
    /// `condition` with all that is known of its variables.
    fn resolved(&self, condition: &Condition) -> Condition {
        condition.map_terms(|term| self.found.resolve(term))
    }

    fn has(&self, condition: &Condition) -> bool {
        let wanted = self.resolved(condition).oriented();
        self.conditions.iter().any(|known| self.resolved(known).oriented() == wanted)
    }

    /// Adds `condition`, unless it is there. Gives `false` if its negation is.
    fn assume(&mut self, condition: Condition) -> bool {
        let is_refuted = condition.negated().is_some_and(|negation| self.has(&negation));
        if !self.has(&condition) {
            self.conditions.push(condition);
        }
        !is_refuted
    }

    /// What is known of the value of `subject`. The first time, it adds the equation for that.
    fn pattern_of(&mut self, subject: &Term, equation: &Condition) -> Term {
        let subject = self.found.resolve(subject);
        for earlier in &self.subjects {
            if self.found.resolve(&earlier.subject) == subject {
                return self.found.resolve(&earlier.variable);
            }
        }
        let variable = Term::variable(Symbol::internal(self.subjects.len()));
        let test = Test::Equal([subject.clone(), variable.clone()]);
        self.conditions.push(Condition::new(test, equation.span()));
        self.subjects.push(MatchedSubject { subject, variable: variable.clone() });
        variable
    }
}

/// Collects an extension of `way` for each cell of `known` that a pattern leaves.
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
        let cost = ways * (COPY_COST + self.way.taken.len());
        self.allowance.spend_split(pattern, cost, self.origin)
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
