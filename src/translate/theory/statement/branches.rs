//! Conditions, and the branches that they lead to.

use super::leftovers::Match;
use super::scope::Scope;
use super::{Lowering, Position};
use crate::base::diagnostic::Problem;
use crate::base::rule::{Condition, Test};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::pattern::may_match;
use crate::translate::syntax::tree::{self, Atom, AtomKind, Case, Connective, MetaTerm, Polarity};
use crate::translate::theory::formula::Formula;

/// One step on the way into a branch.
enum Guard<'a> {
    Match(Match),
    /// Conditions that bind nothing for the branch, with the scope in which they stand.
    Tests(&'a [tree::Condition<'a>], Scope),
}

/// What makes the formula for a branch, given the term that the branch leads to.
type Sequel<'s, L> = &'s dyn Fn(&mut L, Term) -> Result<Formula, Problem>;

fn always() -> Formula {
    Formula::junction(Connective::And, [])
}

fn never() -> Formula {
    Formula::junction(Connective::Or, [])
}

fn is_always(formula: &Formula) -> bool {
    matches!(formula, Formula::Junction(Connective::And, operands) if operands.is_empty())
}

fn is_never(formula: &Formula) -> bool {
    matches!(formula, Formula::Junction(Connective::Or, operands) if operands.is_empty())
}

impl<'a> Lowering<'_, 'a> {
    /// That `condition` holds; or that its negation does, if `polarity` is negative.
    pub(super) fn formula(
        &mut self,
        condition: tree::Condition<'a>,
        polarity: Polarity,
        scope: &Scope,
    ) -> Result<Formula, Problem> {
        deep(|| match condition {
            tree::Condition::Not(&operand, _) => self.formula(operand, polarity.flipped(), scope),
            tree::Condition::Atom(atom) if !atom.kind.is_match_or_let() => {
                self.test(atom, polarity, scope)
            }
            tree::Condition::Junction(connective, operands, _)
                if matches!(connective, Connective::Or | Connective::OrStar)
                    || !condition.has_match_or_let() =>
            {
                self.junction(connective, operands, polarity, scope)
            }
            _ => {
                let mut guards = Vec::new();
                self.add_binding(condition, &mut scope.clone(), &mut guards)?;
                let [then, otherwise] = polarity.choose([always(), never()], [never(), always()]);
                self.guarded(guards, then, &otherwise)
            }
        })
    }

    fn junction(
        &mut self,
        connective: Connective,
        operands: &[tree::Condition<'a>],
        polarity: Polarity,
        scope: &Scope,
    ) -> Result<Formula, Problem> {
        let mut formulas = Vec::new();
        for &operand in operands {
            formulas.push(self.formula(operand, polarity, scope)?);
        }
        match polarity.choose(connective, connective.dual()) {
            Connective::And | Connective::AndStar => self.all(formulas),
            Connective::Or => self.any(formulas),
            Connective::OrStar => {
                let mut rest = formulas.pop().unwrap_or_else(never);
                for (formula, &operand) in formulas.into_iter().zip(operands).rev() {
                    let negation = self.formula(operand, polarity.flipped(), scope)?;
                    let later = self.all([negation, rest])?;
                    rest = self.any([formula, later])?;
                }
                Ok(rest)
            }
        }
    }

    fn test(
        &mut self,
        atom: &Atom<'a>,
        polarity: Polarity,
        scope: &Scope,
    ) -> Result<Formula, Problem> {
        let test = Condition::of(atom, &mut |term| self.resolved(term, scope));
        let negation = || test.negated().expect("the parser lets nothing negate a `def`");
        self.atom(&if polarity == Polarity::Positive { test.clone() } else { negation() })
    }

    /// That some branch of the first hole in `atom` is taken, and the atom holds there.
    pub(super) fn atom(&mut self, atom: &Condition) -> Result<Formula, Problem> {
        self.allowance.spend(atom.terms().iter().map(Term::size).sum())?;
        let mut variables = atom.terms().iter().flat_map(Term::variables);
        let Some(hole) = variables.find(|name| name.is_internal()) else {
            return Ok(Formula::Atom(atom.clone()));
        };
        self.fillings += 1;
        let (filling, scope) = self.holes[&hole].clone();
        self.meta_term(filling, &scope, &|lowering, result| {
            lowering.atom(&filled(atom, hole, result))
        })
    }

    /// That some branch of `meta_term` is taken, and its `sequel` holds.
    fn meta_term(
        &mut self,
        meta_term: MetaTerm<'a>,
        scope: &Scope,
        sequel: Sequel<'_, Self>,
    ) -> Result<Formula, Problem> {
        deep(|| {
            if let Some(result) = meta_term.result() {
                let result = self.term(result, scope)?;
                return sequel(self, result);
            }
            let (cases, otherwise) = meta_term.branches();
            let mut branches = Vec::new();
            for case in cases {
                let mut scope = scope.clone();
                let guards = self.guards(case.conditions, &mut scope)?;
                branches.push((guards, self.meta_term(case.body, &scope, sequel)?));
            }
            let otherwise = match otherwise {
                Some(&body) => self.meta_term(body, scope, sequel)?,
                None => never(),
            };
            self.some_branch(cases, branches, otherwise, scope)
        })
    }

    /// Each of `branches` has the guards of one of `cases`, and what is to hold if they do.
    fn some_branch(
        &mut self,
        cases: &[Case<'a>],
        mut branches: Vec<(Vec<Guard<'a>>, Formula)>,
        otherwise: Formula,
        scope: &Scope,
    ) -> Result<Formula, Problem> {
        if branches.len() == 1 {
            let (guards, then) = branches.remove(0);
            return self.guarded(guards, then, &otherwise);
        }
        self.allowance.spend((branches.len() as u64).pow(2) / 2)?;
        if is_switch(&branches) {
            let mut arms = Vec::new();
            for (mut guards, then) in branches {
                let Guard::Match(first) = guards.remove(0) else { unreachable!("it is a switch") };
                arms.push((first, self.guarded(guards, then, &otherwise)?));
            }
            return self.switch(arms, &otherwise);
        }
        let mut alternatives = Vec::new();
        for (guards, then) in branches {
            alternatives.push(self.guarded(guards, then, &never())?);
        }
        if !is_never(&otherwise) {
            let mut last = Vec::new();
            for case in cases {
                // The patterns get new variables, since one that is quantified may be so only once.
                let guards = self.guards(case.conditions, &mut scope.clone())?;
                last.push(self.guarded(guards, never(), &always())?);
            }
            last.push(otherwise);
            alternatives.push(self.all(last)?);
        }
        self.any(alternatives)
    }

    /// The guards for a list of conditions. One with a match or a `let` is negated from left to right.
    fn guards(
        &mut self,
        conditions: &'a [tree::Condition<'a>],
        scope: &mut Scope,
    ) -> Result<Vec<Guard<'a>>, Problem> {
        if !conditions.iter().any(|condition| condition.has_match_or_let()) {
            return Ok(vec![Guard::Tests(conditions, scope.clone())]);
        }
        let mut guards = Vec::new();
        self.add_in_order(conditions, scope, &mut guards)?;
        Ok(guards)
    }

    fn add_in_order(
        &mut self,
        conditions: &'a [tree::Condition<'a>],
        scope: &mut Scope,
        guards: &mut Vec<Guard<'a>>,
    ) -> Result<(), Problem> {
        for condition in conditions {
            let binds = match condition {
                tree::Condition::Atom(_)
                | tree::Condition::Junction(Connective::And | Connective::AndStar, ..) => {
                    condition.has_match_or_let()
                }
                _ => false,
            };
            if binds {
                deep(|| self.add_binding(*condition, scope, guards))?;
            } else {
                guards.push(Guard::Tests(std::slice::from_ref(condition), scope.clone()));
            }
        }
        Ok(())
    }

    /// Adds the guards of a match, a `let`, or an `and` that has one of those.
    fn add_binding(
        &mut self,
        condition: tree::Condition<'a>,
        scope: &mut Scope,
        guards: &mut Vec<Guard<'a>>,
    ) -> Result<(), Problem> {
        let atom = match condition {
            tree::Condition::Atom(atom) => atom,
            tree::Condition::Junction(_, operands, _) => {
                return self.add_in_order(operands, scope, guards);
            }
            tree::Condition::Not(..) => unreachable!("a negation binds nothing"),
        };
        if let AtomKind::Let { term, variable, .. } = atom.kind {
            return self.bind_let(term, variable, scope).map(drop);
        }
        let [subject, pattern] = atom.as_match().expect("what binds and is no `let` is a match");
        let subject = self.term(subject, scope)?;
        if subject.variables().any(Symbol::is_internal) {
            let message = "the term of this match has an `if` or a `case`";
            let problem = Problem::syntax(subject.span(), message);
            return Err(problem.help("move the match into each of its branches"));
        }
        let pattern = self.local_pattern(pattern, scope)?;
        guards.push(Guard::Match(Match { subject, pattern, place: atom.span }));
        Ok(())
    }

    /// That `guards` hold and `then` does; or else that the first of them not to hold fails, and `otherwise` holds.
    fn guarded(
        &mut self,
        guards: Vec<Guard<'a>>,
        then: Formula,
        otherwise: &Formula,
    ) -> Result<Formula, Problem> {
        guards.into_iter().rev().try_fold(then, |then, guard| match guard {
            Guard::Match(only) => self.switch(vec![(only, then)], otherwise),
            Guard::Tests(tests, scope) => self.tested(tests, &scope, then, otherwise),
        })
    }

    fn tested(
        &mut self,
        tests: &[tree::Condition<'a>],
        scope: &Scope,
        then: Formula,
        otherwise: &Formula,
    ) -> Result<Formula, Problem> {
        let fillings_before = self.fillings;
        let holds = self.junction(Connective::And, tests, Polarity::Positive, scope)?;
        if is_never(otherwise) {
            return self.all([holds, then]);
        }
        let fails = self.junction(Connective::And, tests, Polarity::Negative, scope)?;
        let otherwise = self.repeated(otherwise)?;
        // The cases in a hole may overlap, and only then can a test both hold and fail.
        let are_exclusive = self.fillings == fillings_before;
        if self.position == Position::Conclusion && are_exclusive && !is_never(&then) {
            // This says the same as what follows, in fewer clauses.
            let either = [self.repeated(&holds)?, self.repeated(&fails)?];
            let parts =
                [self.any([fails, then])?, self.any([holds, otherwise])?, self.any(either)?];
            return self.all(parts);
        }
        let ways = [self.all([holds, then])?, self.all([fails, otherwise])?];
        self.any(ways)
    }

    /// That the subject of `arms`, whose patterns exclude each other, has a value; and that the formula of the
    /// arm that matches holds, or `otherwise` if none does.
    fn switch(
        &mut self,
        arms: Vec<(Match, Formula)>,
        otherwise: &Formula,
    ) -> Result<Formula, Problem> {
        let (matches, formulas): (Vec<Match>, Vec<Formula>) = arms.into_iter().unzip();
        let Match { subject, place, .. } = &matches[0];
        let mut ways = Vec::from_iter(matches.iter().map(|arm| arm.pattern.clone()).zip(formulas));
        if ways.iter().all(|(pattern, _)| pattern.is_ground()) {
            return self.compared(&matches[0], ways, otherwise);
        }
        let goes_without_saying = match self.position {
            Position::Hypothesis => is_never(otherwise),
            Position::Conclusion => is_always(otherwise),
        };
        if !goes_without_saying {
            for pattern in self.leftovers(&matches)? {
                ways.push((pattern, self.repeated(otherwise)?));
            }
        }
        let mut parts = Vec::new();
        for (pattern, formula) in ways {
            let sides = [subject.clone(), pattern];
            parts.push(match self.position {
                Position::Hypothesis => {
                    let matches = self.atom(&Condition::new(Test::Equal(sides), *place))?;
                    self.all([matches, formula])?
                }
                Position::Conclusion => {
                    let differs = self.atom(&Condition::new(Test::Unequal(sides), *place))?;
                    self.any([differs, formula])?
                }
            });
        }
        if self.position == Position::Hypothesis {
            return self.any(parts);
        }
        parts.extend(self.has_value(subject, *place)?);
        self.all(parts)
    }

    /// A [`switch`](Self::switch) whose patterns have no variables, and so need no other constructors to be known.
    fn compared(
        &mut self,
        Match { subject, place, .. }: &Match,
        ways: Vec<(Term, Formula)>,
        otherwise: &Formula,
    ) -> Result<Formula, Problem> {
        // In the conclusion, `or` and `and` change places and each comparison is negated, which gives fewer clauses.
        let outer =
            if self.position == Position::Hypothesis { Connective::Or } else { Connective::And };
        let mut parts = Vec::new();
        let mut last = Vec::new();
        for (value, formula) in ways {
            let sides = [subject.clone(), value];
            let equal = self.atom(&Condition::new(Test::Equal(sides.clone()), *place))?;
            let unequal = self.atom(&Condition::new(Test::Unequal(sides), *place))?;
            let [here, elsewhere] = if self.position == Position::Hypothesis {
                [equal, unequal]
            } else {
                [unequal, equal]
            };
            parts.push(self.joined(outer.dual(), [here, formula])?);
            last.push(elsewhere);
        }
        last.push(self.repeated(otherwise)?);
        parts.push(self.joined(outer.dual(), last)?);
        parts.extend(self.has_value(subject, *place)?);
        self.joined(outer, parts)
    }

    /// That `subject` has a value, where the other parts of a switch do not say so.
    fn has_value(&mut self, subject: &Term, place: Span) -> Result<Option<Formula>, Problem> {
        if self.position == Position::Hypothesis || subject.is_variable() {
            return Ok(None);
        }
        self.atom(&Condition::new(Test::Defined(subject.clone()), place)).map(Some)
    }
}

/// Whether all `branches` start with matches on one term, of which no two can hold together.
fn is_switch(branches: &[(Vec<Guard<'_>>, Formula)]) -> bool {
    let mut earlier: Vec<&Match> = Vec::new();
    for (guards, _) in branches {
        let Some(Guard::Match(this)) = guards.first() else { return false };
        let excludes = |other: &&Match| {
            other.subject == this.subject && !may_match(&other.pattern, &this.pattern)
        };
        if !earlier.iter().all(excludes) {
            return false;
        }
        earlier.push(this);
    }
    !earlier.is_empty()
}

/// `atom` with `term` in the first place that has `hole`. A `let` may have put it in others, which branch on their own.
fn filled(atom: &Condition, hole: Symbol, term: Term) -> Condition {
    let mut term = Some(term);
    atom.map_terms(|side| side.with_variables(|variable| term.take_if(|_| variable.head() == hole)))
}
