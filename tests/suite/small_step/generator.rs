//! Random macro-rules from the whole grammar of section 3.
//!
//! Names chosen blindly would make nearly every sample erroneous. So the generator roughly follows
//! what is bound, and now and then disregards it.

use fastrand::Rng;

use super::syntax::{BasicAtom, Case, Condition, Connective, Let, MacroRule, Match, MetaTerm};
use super::term::{Spaced, Symbol, Term, Variable};

const DEFINED: Symbol = Symbol::new("f", 3);
const FUNCTIONS: [Symbol; 2] = [Symbol::new("g", 1), Symbol::new("h", 2)];

/// About how many conditions and meta-terms a sample has. Paths grow exponentially in that.
const SIZE: usize = 10;

/// One name in this many is chosen with no regard to what it stands for.
const CARELESS_ODDS: u32 = 6;

pub(super) struct Sample {
    pub(super) macro_rule: MacroRule,
    variables: Vec<Variable>,
}

impl Sample {
    pub(super) fn new(seed: u64) -> Self {
        let mut generator =
            Generator { rng: Rng::with_seed(seed), variables: Vec::new(), size_left: SIZE };
        Self { macro_rule: generator.macro_rule(), variables: generator.variables }
    }

    /// The macro-rule with its names declared, since the paper takes the sets of names as given.
    pub(super) fn declared_source(&self) -> String {
        let variables = Spaced(&self.variables);
        format!("(constants red) (variables {variables})\n{}", self.macro_rule)
    }
}

#[derive(Clone, Default)]
struct Scope {
    /// Variables of the rule, which a match may refine.
    matchable: Vec<Variable>,
    /// Names that stand for a term, by a `let` or an `@`.
    abbreviations: Vec<Variable>,
}

#[derive(Clone, Copy)]
enum Conditions {
    Negatable,
    General,
}

struct Generator {
    rng: Rng,
    variables: Vec<Variable>,
    size_left: usize,
}

impl Generator {
    fn macro_rule(&mut self) -> MacroRule {
        let mut scope = Scope::default();
        let first = self.fresh_variable();
        scope.matchable.push(first);
        let mut arguments = vec![Term::Variable(first)];
        for _ in 1..DEFINED.arity {
            let depth = usize::from(self.one_in(5));
            arguments.push(self.pattern(depth, &mut scope));
        }
        MacroRule { left: Term::Apply(DEFINED, arguments), body: self.meta_term(2, &scope) }
    }

    fn meta_term(&mut self, depth: usize, scope: &Scope) -> MetaTerm {
        if depth == 0 || !self.grow() {
            return MetaTerm::Term(self.term(2, scope));
        }
        let depth = depth - 1;
        match self.rng.u32(..12) {
            0 => MetaTerm::Term(self.term(2, scope)),
            1 | 2 => MetaTerm::If {
                then: Box::new(self.case(Conditions::Negatable, depth, scope)),
                otherwise: Box::new(self.meta_term(depth, scope)),
            },
            3 | 4 => MetaTerm::CaseWithElse {
                cases: (0..self.rng.usize(0..=2))
                    .map(|_| self.case(Conditions::Negatable, depth, scope))
                    .collect(),
                otherwise: Box::new(self.meta_term(depth, scope)),
            },
            _ => MetaTerm::Case(
                (0..self.rng.usize(1..=2))
                    .map(|_| self.case(Conditions::General, depth, scope))
                    .collect(),
            ),
        }
    }

    fn case(&mut self, kind: Conditions, depth: usize, scope: &Scope) -> Case {
        let mut scope = scope.clone();
        let longest = match kind {
            Conditions::Negatable => 2,
            Conditions::General => 4,
        };
        Case {
            conditions: (0..self.rng.usize(0..=longest.min(self.size_left + 1)))
                .map(|_| self.condition(kind, &mut scope))
                .collect(),
            body: self.meta_term(depth, &scope),
        }
    }

    fn condition(&mut self, kind: Conditions, scope: &mut Scope) -> Condition {
        let may_nest = self.grow();
        match (self.rng.u32(..10), kind) {
            (0 | 1, _) if may_nest => self.compound(kind, scope),
            (2, _) if may_nest => self.condition(Conditions::Negatable, scope).negated(),
            (3, _) | (_, Conditions::Negatable) => Condition::Basic(self.negatable_atom(scope)),
            (_, Conditions::General) => self.unnegatable_atom(scope),
        }
    }

    fn compound(&mut self, kind: Conditions, scope: &mut Scope) -> Condition {
        let connective = self.pick(&Connective::ALL);
        let count = if self.one_in(10) { 0 } else { self.rng.usize(1..=3) };
        let operands = (1..=count).map(|position| match connective {
            Connective::AndStar | Connective::OrStar if position < count => {
                self.condition(Conditions::Negatable, scope)
            }
            Connective::And | Connective::AndStar => self.condition(kind, scope),
            // What one alternative binds is unbound on the paths through the others.
            Connective::Or | Connective::OrStar => self.condition(kind, &mut scope.clone()),
        });
        Condition::Compound(connective, operands.collect())
    }

    fn negatable_atom(&mut self, scope: &Scope) -> BasicAtom {
        let term = self.term(1, scope);
        match self.rng.u32(..3) {
            0 => BasicAtom::Predicate(term),
            1 => BasicAtom::Equal(term, self.term(1, scope)),
            _ => BasicAtom::Unequal(term, self.term(1, scope)),
        }
    }

    /// Includes the binding equation, whose negation would bind nothing.
    fn unnegatable_atom(&mut self, scope: &mut Scope) -> Condition {
        match self.rng.u32(..10) {
            0 => Condition::Basic(BasicAtom::Def(self.term(1, scope))),
            1 => Condition::Basic(BasicAtom::Equal(self.term(1, scope), self.pattern(1, scope))),
            2..5 => {
                let term = self.term(1, scope);
                let variable = self.variable_to_bind();
                scope.matchable.retain(|other| *other != variable);
                scope.abbreviations.push(variable);
                Condition::Let(Let { term, variable })
            }
            5..7 => Condition::AtAt(self.matching(scope)),
            _ => {
                let matching = self.matching(scope);
                scope.abbreviations.push(matching.variable);
                Condition::At(matching)
            }
        }
    }

    fn matching(&mut self, scope: &mut Scope) -> Match {
        let variable = if scope.matchable.is_empty() || self.one_in(CARELESS_ODDS) {
            self.any_variable()
        } else {
            self.pick(&scope.matchable)
        };
        scope.matchable.retain(|other| *other != variable);
        let pattern = if self.one_in(5) {
            scope.matchable.push(variable);
            let arguments = vec![self.pattern(0, scope), Term::Variable(variable)];
            Term::Apply(Symbol::CONS, arguments)
        } else {
            let depth = self.rng.usize(0..=2);
            self.pattern(depth, scope)
        };
        Match { variable, pattern }
    }

    fn pattern(&mut self, depth: usize, scope: &mut Scope) -> Term {
        if depth == 0 {
            let variable = self.variable_to_bind();
            scope.matchable.push(variable);
            return Term::Variable(variable);
        }
        let symbol = self.pick(&Symbol::CONSTRUCTORS);
        let arguments = (0..symbol.arity).map(|_| self.pattern(depth - 1, scope));
        Term::Apply(symbol, arguments.collect())
    }

    fn term(&mut self, depth: usize, scope: &Scope) -> Term {
        if depth == 0 || self.one_in(4) {
            let bound = [&scope.matchable[..], &scope.abbreviations].concat();
            return self.rng.choice(bound).map_or(Term::TRUE, Term::Variable);
        }
        let symbol =
            if self.one_in(3) { self.pick(&Symbol::CONSTRUCTORS) } else { self.pick(&FUNCTIONS) };
        let arguments = (0..symbol.arity).map(|_| self.term(depth - 1, scope));
        Term::Apply(symbol, arguments.collect())
    }

    fn variable_to_bind(&mut self) -> Variable {
        if self.one_in(CARELESS_ODDS) { self.any_variable() } else { self.fresh_variable() }
    }

    fn any_variable(&mut self) -> Variable {
        self.variables[self.rng.usize(..self.variables.len())]
    }

    fn fresh_variable(&mut self) -> Variable {
        let variable = Variable(self.variables.len());
        self.variables.push(variable);
        variable
    }

    /// Spends one unit of size, and says whether there was one.
    fn grow(&mut self) -> bool {
        let had_room = self.size_left > 0;
        self.size_left = self.size_left.saturating_sub(1);
        had_room
    }

    fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }
}
