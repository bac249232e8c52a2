//! Tries one clause against what is known, writing code for the terms that it needs on the way.

use std::sync::Arc;

use dashu_int::UBig;

use super::blocked::Blocked;
use super::candidates::is_compared;
use super::knowledge::{HasTag, Operand, Question};
use super::terms::Environment;
use super::{Block, TracePoint};
use crate::eval::code::{Instruction, Register};
use crate::eval::heap::{Cell, Tag, Value};
use crate::eval::program::Counting;
use crate::pattern::Action;
use crate::rule::{Clause, Condition, Guard, Rule, RuleKind, Test};
use crate::stack::deep;
use crate::term::{Symbol, Term};

/// What a defined symbol in a pattern stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Calls {
    /// In a left-hand side it matches a stuck call.
    AreStuck,
    /// In a binding equation it is its own normal form.
    AreEvaluated,
}

impl Block<'_> {
    pub(super) fn apply(&mut self, clause: &Clause) -> Result<(), Blocked> {
        let (mut environment, mut held) = (Environment::default(), Vec::new());
        for (register, pattern) in (0..).map(Register).zip(clause.lhs.arguments()) {
            self.match_pattern(
                pattern,
                Operand::Register(register),
                Calls::AreStuck,
                &mut environment,
            )?;
        }
        if clause.kind == RuleKind::Otherwise {
            self.refute_ordinary(clause, &mut environment, &mut held)?;
        }
        self.guards(&clause.guards, &mut environment, &mut held)?;
        if let Some(points) = &mut self.compiler.trace_points {
            let variables = environment.iter().filter(|(term, _)| term.is_variable());
            points.push(TracePoint {
                rule: Rule { kind: RuleKind::Ordinary, ..clause.with_conditions(held) },
                bindings: variables.map(|(term, &value)| (term.head(), value)).collect(),
            });
            let point = points.len() as u32 - 1;
            self.emit(Instruction::Trace { point });
        }
        self.result(&clause.rhs, &mut environment)
    }

    /// Adds to `held` the conditions of the alternatives that are taken.
    pub(super) fn guards(
        &mut self,
        guards: &[Guard],
        environment: &mut Environment,
        held: &mut Vec<Condition>,
    ) -> Result<(), Blocked> {
        guards.iter().try_for_each(|guard| match guard {
            Guard::Test(condition) => {
                held.push(condition.clone());
                self.condition(condition, environment)
            }
            Guard::Any(alternatives) => {
                let before = held.len();
                let mut attempts = alternatives.iter().map(|guards| {
                    held.truncate(before);
                    deep(|| self.guards(guards, environment, held))
                });
                attempts
                    .find(|attempt| !matches!(attempt, Err(Blocked::Fails)))
                    .unwrap_or(Err(Blocked::Fails))
            }
        })
    }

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

    /// All its variables are bound.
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
        let are_equal = self.are_equal(values, [left, right])?;
        Ok(match condition.test() {
            Test::Equal(_) => are_equal,
            _ => !are_equal && self.is_defined(values[0])? && self.is_defined(values[1])?,
        })
    }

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
        if pattern.is_variable()
            || is_compared(pattern)
            || (calls == Calls::AreEvaluated && self.is_call(pattern))
        {
            let value = self.value(pattern, environment)?;
            return if self.are_same([value, subject])? { Ok(()) } else { Err(Blocked::Fails) };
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
        let registers = self.arguments_if(subject, pattern.head())?.ok_or(Blocked::Fails)?;
        let mut pairs = pattern.arguments().iter().zip(registers.iter());
        deep(|| {
            pairs.try_for_each(|(pattern, &at)| {
                self.match_pattern(pattern, Operand::Register(at), calls, environment)
            })
        })
    }

    fn known_number(&self, subject: Operand) -> Option<(Counting, UBig)> {
        let constant = match subject {
            Operand::Constant(constant) => constant,
            Operand::Register(register) => (*self.known.numbers.get(&register)?)?,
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
    ) -> Result<Option<Arc<[Register]>>, Blocked> {
        let tag = self.compiler.tags.of(symbol);
        if let Operand::Constant(constant) = subject {
            match self.heap.cell(self.compiler.code.constants[constant as usize]) {
                Cell { tag: Tag::NUMBER, .. } => {}
                Cell { tag: found, .. } if found != tag => return Ok(None),
                Cell { fields: [Value::NOTHING, _], .. } => return Ok(Some(Arc::default())),
                _ => {}
            }
        }
        let subject = self.register_with(subject)?;
        match self.known.has_tag(subject, tag) {
            HasTag::Yes(arguments) => Ok(Some(arguments)),
            HasTag::No => Ok(None),
            HasTag::Unknown => Err(Blocked::Inspect(subject, symbol)),
        }
    }

    /// A comparison with a constant is an inspection, which may settle later ones too.
    fn are_equal(&mut self, values: [Operand; 2], terms: [&Term; 2]) -> Result<bool, Blocked> {
        for (side, other) in [(0, 1), (1, 0)] {
            if let (Operand::Constant(_), Operand::Register(_)) = (values[side], values[other])
                && !terms[side].is_variable()
                && !self.is_call(terms[side])
                && terms[side].arguments().is_empty()
            {
                return Ok(self.arguments_if(values[other], terms[side].head())?.is_some());
            }
        }
        self.are_same(values)
    }

    fn are_same(&mut self, [left, right]: [Operand; 2]) -> Result<bool, Blocked> {
        // Each constant is built once.
        if left == right || matches!([left, right], [Operand::Constant(_), Operand::Constant(_)]) {
            return Ok(left == right);
        }
        let mut registers = [self.register_with(left)?, self.register_with(right)?];
        registers.sort_unstable();
        self.answer(Question::AreEqual(registers))
    }

    pub(super) fn is_defined(&mut self, value: Operand) -> Result<bool, Blocked> {
        let Operand::Register(register) = value else { return Ok(true) };
        match self.known.shapes.get(&register).filter(|shape| shape.arguments.is_empty()) {
            Some(constant) => {
                Ok(!self.is_call(&Term::constant(self.compiler.tags.symbol(constant.tag))))
            }
            None => self.answer(Question::IsDefined(register)),
        }
    }

    fn answer(&self, question: Question) -> Result<bool, Blocked> {
        self.known.answers.get(&question).copied().ok_or(Blocked::Ask(question))
    }
}
