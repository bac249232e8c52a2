//! Tries one clause against what is known, writing code for the terms that it needs on the way.

use dashu_int::UBig;

use super::blocked::Blocked;
use super::candidates::is_compared;
use super::knowledge::{HasTag, Operand, Operands, Question};
use super::terms::Environment;
use super::{Block, TooWide, TracePoint};
use crate::base::rule::{Clause, Condition, Guard, Rule, RuleKind, Test};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::eval::code::{Instruction, Register};
use crate::eval::program::Counting;
use crate::translate::pattern::Action;

/// What a defined symbol in a pattern stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Calls {
    /// In a left-hand side it matches a stuck call.
    AreStuck,
    /// In a binding equation it is its own normal form.
    AreEvaluated,
}

impl Block<'_> {
    /// Writes the code that applies `clause` to the current call, as far as the knowledge of this
    /// path allows.
    pub(super) fn apply(&mut self, clause: &Clause) -> Result<(), Blocked> {
        let mut environment = Environment::default();
        let mut held = Vec::new();
        for (register, pattern) in (0..).map(Register).zip(clause.lhs.arguments()) {
            let argument = Operand::Register(register);
            self.match_pattern(pattern, argument, Calls::AreStuck, &mut environment)?;
        }
        if clause.kind == RuleKind::Otherwise {
            self.refute_ordinary(clause, &mut environment, &mut held)?;
        }
        self.guards(&clause.guards, &mut environment, &mut held)?;
        if self.compiler.is_traced() {
            let rule = Rule { kind: RuleKind::Ordinary, ..clause.with_conditions(held) };
            self.trace(rule, &environment)?;
        }
        self.result(&clause.rhs, &mut environment)
    }

    /// Writes the instruction that shows the observer an application of `rule`.
    fn trace(&mut self, rule: Rule, environment: &Environment) -> Result<(), TooWide> {
        let mut bindings = Vec::new();
        for (term, &value) in environment {
            if term.is_variable() {
                bindings.push((term.head(), self.register_with(value)?));
            }
        }
        let points =
            self.compiler.trace_points.as_mut().expect("only traced code has trace points");
        let point = points.len() as u32;
        points.push(TracePoint { rule, bindings });
        self.emit(Instruction::Trace { point });
        Ok(())
    }

    /// Tests `guards` from left to right. Adds to `held` the conditions of the alternatives that
    /// are taken, which a trace shows.
    pub(super) fn guards(
        &mut self,
        guards: &[Guard],
        environment: &mut Environment,
        held: &mut Vec<Condition>,
    ) -> Result<(), Blocked> {
        for guard in guards {
            match guard {
                Guard::Test(condition) => {
                    held.push(condition.clone());
                    self.condition(condition, environment)?;
                }
                Guard::Any(alternatives) => {
                    self.first_alternative(alternatives, environment, held)?
                }
            }
        }
        Ok(())
    }

    /// Takes the first of `alternatives` that is not known to fail.
    fn first_alternative(
        &mut self,
        alternatives: &[Vec<Guard>],
        environment: &mut Environment,
        held: &mut Vec<Condition>,
    ) -> Result<(), Blocked> {
        let held_before = held.len();
        for guards in alternatives {
            held.truncate(held_before);
            match deep(|| self.guards(guards, environment, held)) {
                Err(Blocked::Fails) => {}
                attempt => return attempt,
            }
        }
        Err(Blocked::Fails)
    }

    /// Tests `condition`, or matches its pattern if it is a binding equation.
    fn condition(
        &mut self,
        condition: &Condition,
        environment: &mut Environment,
    ) -> Result<(), Blocked> {
        let is_bound = |variable: &Term| environment.contains_key(variable);
        if let Ok(Action::Bind { pattern, subject }) =
            Action::of(condition, is_bound, &self.compiler.program.signature)
        {
            let subject = self.value(subject, environment)?;
            return self.match_pattern(pattern, subject, Calls::AreEvaluated, environment);
        }
        if self.holds(condition, environment)? { Ok(()) } else { Err(Blocked::Fails) }
    }

    /// Whether `condition` holds. All its variables must be bound.
    pub(super) fn holds(
        &mut self,
        condition: &Condition,
        environment: &mut Environment,
    ) -> Result<bool, Blocked> {
        let [left, right] = match condition.test() {
            Test::Equal(sides) | Test::Unequal(sides) => sides,
            Test::Defined(term) => {
                let value = self.value(term, environment)?;
                return self.is_defined(value);
            }
        };
        let values = [self.value(left, environment)?, self.value(right, environment)?];
        let are_equal = self.are_equal(values)?;
        Ok(match condition.test() {
            Test::Equal(_) => are_equal,
            _ => !are_equal && self.is_defined(values[0])? && self.is_defined(values[1])?,
        })
    }

    /// Matches `pattern` against `subject`, and binds the pattern's new variables in `environment`.
    pub(super) fn match_pattern(
        &mut self,
        pattern: &Term,
        subject: Operand,
        calls: Calls,
        environment: &mut Environment,
    ) -> Result<(), Blocked> {
        if pattern.is_variable() && !environment.contains_key(pattern) {
            environment.insert(pattern.clone(), subject);
            return Ok(());
        }
        let is_evaluated = pattern.is_variable()
            || is_compared(pattern)
            || (calls == Calls::AreEvaluated && self.is_call(pattern));
        if is_evaluated {
            let value = self.value(pattern, environment)?;
            return if self.are_equal([value, subject])? { Ok(()) } else { Err(Blocked::Fails) };
        }
        if let Some((sort, number)) = self.known_number(subject) {
            return match pattern.arguments() {
                [] if number.is_zero() && pattern.head() == sort.counter.zero => Ok(()),
                [below] if !number.is_zero() && pattern.head() == sort.counter.successor => {
                    let predecessor =
                        Operand::Constant(self.number_constant(sort.scale, number - 1u8));
                    deep(|| self.match_pattern(below, predecessor, calls, environment))
                }
                _ => Err(Blocked::Fails),
            };
        }
        let arguments = self.arguments_if(subject, pattern.head())?.ok_or(Blocked::Fails)?;
        deep(|| {
            for (pattern, argument) in pattern.arguments().iter().zip(arguments) {
                self.match_pattern(pattern, argument, calls, environment)?;
            }
            Ok(())
        })
    }

    /// The sort and the value of `subject`, if it is a number that is known while compiling.
    fn known_number(&self, subject: Operand) -> Option<(Counting, UBig)> {
        let constant = match subject {
            Operand::Constant(constant) => constant,
            Operand::Register(register) => (*self.known.numbers.get(&register)?)?,
            Operand::Unbuilt(_) => return None,
        };
        let value = self.compiler.code.constants[constant as usize];
        let sort = self.compiler.program.sort_of_small(self.heap.scale_mark(value)?);
        Some((sort, self.heap.number(value, sort.scale)?))
    }

    /// The arguments of `subject`, if its outermost symbol is `symbol`.
    fn arguments_if(
        &mut self,
        subject: Operand,
        symbol: Symbol,
    ) -> Result<Option<Operands>, Blocked> {
        let tag = self.compiler.tags.of(symbol);
        if let Some(construction) = self.construction(subject) {
            return Ok((construction.tag == tag).then(|| construction.arguments.clone()));
        }
        let subject = self.register_with(subject)?;
        match self.known.has_tag(subject, tag) {
            HasTag::Yes(arguments) => {
                Ok(Some(arguments.iter().copied().map(Operand::Register).collect()))
            }
            HasTag::No => Ok(None),
            HasTag::Unknown => Err(Blocked::Inspect(subject, symbol)),
        }
    }

    fn are_equal(&mut self, [left, right]: [Operand; 2]) -> Result<bool, Blocked> {
        // Constants are hash-consed, so two different ones are different terms.
        if left == right || matches!([left, right], [Operand::Constant(_), Operand::Constant(_)]) {
            return Ok(left == right);
        }
        // A comparison with a lone symbol is an inspection, which may settle later ones too.
        match [left, right].map(|side| self.lone_constructor(side)) {
            [Some(left), Some(right)] => return Ok(left == right),
            [Some(symbol), None] => return Ok(self.arguments_if(right, symbol)?.is_some()),
            [None, Some(symbol)] => return Ok(self.arguments_if(left, symbol)?.is_some()),
            [None, None] => {}
        }
        let mut registers = [self.register_with(left)?, self.register_with(right)?];
        registers.sort_unstable();
        self.answer(Question::AreEqual(registers))
    }

    /// The constructor without arguments that `operand` is known to be.
    fn lone_constructor(&self, operand: Operand) -> Option<Symbol> {
        if let Some((sort, number)) = self.known_number(operand) {
            return number.is_zero().then_some(sort.counter.zero);
        }
        let tag = match operand {
            Operand::Register(register) => {
                self.known.shapes.get(&register).filter(|shape| shape.arguments.is_empty())?.tag
            }
            _ => self.construction(operand).filter(|term| term.arguments.is_empty())?.tag,
        };
        let symbol = self.compiler.tags.symbol(tag);
        if self.is_call(&Term::constant(symbol)) { None } else { Some(symbol) }
    }

    pub(super) fn is_defined(&mut self, value: Operand) -> Result<bool, Blocked> {
        if matches!(value, Operand::Constant(_)) || self.lone_constructor(value).is_some() {
            return Ok(true);
        }
        let register = self.register_with(value)?;
        self.answer(Question::IsDefined(register))
    }

    /// The answer that this path has had to `question`. Without one, the tree must branch on it.
    fn answer(&self, question: Question) -> Result<bool, Blocked> {
        self.known.answers.get(&question).copied().ok_or(Blocked::Ask(question))
    }
}
