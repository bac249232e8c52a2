//! Tries one rule against what is known, writing code for the terms that it needs on the way.

use std::rc::Rc;

use super::candidates::argument_registers;
use super::knowledge::{HasTag, Operand, Question};
use super::terms::Environment;
use super::{Block, TooWide, TracePoint};
use crate::eval::code::{Instruction, Register};
use crate::rule::Test;
use crate::signature::{Action, Runnable};
use crate::stack::deep;
use crate::term::{Symbol, Term};

/// Why a rule does not reach its result here.
pub(super) enum Detour {
    Fails,
    Inspect(Register, Symbol),
    Ask(Question),
    TooWide,
}

impl From<TooWide> for Detour {
    fn from(TooWide: TooWide) -> Detour {
        Detour::TooWide
    }
}

/// What a defined symbol in a pattern stands for.
#[derive(Clone, Copy, PartialEq)]
enum Calls {
    /// In a left-hand side it matches a stuck call.
    AreStuck,
    /// In a binding equation it is its own normal form.
    AreEvaluated,
}

impl<'c> Block<'_, 'c> {
    pub(super) fn apply(&mut self, runnable: &'c Runnable<'c>) -> Result<(), Detour> {
        let Runnable { rule, actions } = runnable;
        let mut environment = Environment::default();
        for (register, pattern) in argument_registers().zip(rule.lhs.arguments()) {
            self.match_pattern(
                pattern,
                Operand::Register(register),
                Calls::AreStuck,
                &mut environment,
            )?;
        }
        for &action in actions {
            self.action(action, &mut environment)?;
        }
        if let Some(points) = &mut self.compiler.trace_points {
            let variables = environment.iter().filter(|(term, _)| term.is_variable());
            points.push(TracePoint {
                rule,
                bindings: variables.map(|(term, &value)| (term.head(), value)).collect(),
            });
            let point = points.len() as u32 - 1;
            self.emit(Instruction::Trace { point });
        }
        Ok(self.result(&rule.rhs, &mut environment)?)
    }

    fn action(
        &mut self,
        action: Action<'c>,
        environment: &mut Environment<'c>,
    ) -> Result<(), Detour> {
        let holds = match action {
            Action::Bind { pattern, subject } => {
                let subject = self.value(subject, environment)?;
                return self.match_pattern(pattern, subject, Calls::AreEvaluated, environment);
            }
            Action::Test(condition) => match condition.test() {
                Test::Defined(term) => {
                    let value = self.value(term, environment)?;
                    self.is_defined(value)?
                }
                Test::Equal([left, right]) | Test::Unequal([left, right]) => {
                    let values = [self.value(left, environment)?, self.value(right, environment)?];
                    let are_equal = self.are_equal(values, [left, right])?;
                    match condition.test() {
                        Test::Equal(_) => are_equal,
                        _ => {
                            !are_equal
                                && self.is_defined(values[0])?
                                && self.is_defined(values[1])?
                        }
                    }
                }
            },
        };
        if holds { Ok(()) } else { Err(Detour::Fails) }
    }

    fn match_pattern(
        &mut self,
        pattern: &'c Term,
        subject: Operand,
        calls: Calls,
        environment: &mut Environment<'c>,
    ) -> Result<(), Detour> {
        if pattern.is_variable() && !environment.contains_key(pattern) {
            environment.insert(pattern, subject);
            return Ok(());
        }
        if pattern.is_variable() || (calls == Calls::AreEvaluated && self.is_call(pattern)) {
            let value = self.value(pattern, environment)?;
            return if self.are_same([value, subject])? { Ok(()) } else { Err(Detour::Fails) };
        }
        let registers = self.arguments_if(subject, pattern.head())?.ok_or(Detour::Fails)?;
        let mut pairs = pattern.arguments().iter().zip(registers.iter());
        deep(|| {
            pairs.try_for_each(|(pattern, &at)| {
                self.match_pattern(pattern, Operand::Register(at), calls, environment)
            })
        })
    }

    /// The arguments of `subject`, if its outermost symbol is `symbol`.
    fn arguments_if(
        &mut self,
        subject: Operand,
        symbol: Symbol,
    ) -> Result<Option<Rc<[Register]>>, Detour> {
        let (subject, tag) = (self.register_with(subject)?, self.compiler.tags.of(symbol));
        match self.known.has_tag(subject, tag) {
            HasTag::Yes(arguments) => Ok(Some(arguments)),
            HasTag::No => Ok(None),
            HasTag::Unknown => Err(Detour::Inspect(subject, symbol)),
        }
    }

    /// A comparison with a constant is an inspection, which may settle later ones too.
    fn are_equal(&mut self, values: [Operand; 2], terms: [&Term; 2]) -> Result<bool, Detour> {
        for (side, other) in [(0, 1), (1, 0)] {
            if let (Operand::Constant(_), Operand::Register(_)) = (values[side], values[other])
                && !terms[side].is_variable()
                && terms[side].arguments().is_empty()
            {
                return Ok(self.arguments_if(values[other], terms[side].head())?.is_some());
            }
        }
        self.are_same(values)
    }

    fn are_same(&mut self, [left, right]: [Operand; 2]) -> Result<bool, Detour> {
        // Each constant is built once.
        if left == right || matches!([left, right], [Operand::Constant(_), Operand::Constant(_)]) {
            return Ok(left == right);
        }
        let mut registers = [self.register_with(left)?, self.register_with(right)?];
        registers.sort_unstable();
        self.answer(Question::AreEqual(registers))
    }

    fn is_defined(&mut self, value: Operand) -> Result<bool, Detour> {
        let Operand::Register(register) = value else { return Ok(true) };
        match self.known.shapes.get(&register).filter(|shape| shape.arguments.is_empty()) {
            Some(constant) => {
                Ok(!self.is_call(&Term::constant(self.compiler.tags.symbol(constant.tag))))
            }
            None => self.answer(Question::IsDefined(register)),
        }
    }

    fn answer(&self, question: Question) -> Result<bool, Detour> {
        self.known.answers.get(&question).copied().ok_or(Detour::Ask(question))
    }
}
