//! Rewriting: the operands as the strategy says, and then the first rule and match whose conditions hold.

use dashu_int::UBig;

use super::machine::{Frame, Machine, Outcome};
use super::matching::Next;
use super::memo::{Answered, Call};
use super::operators::{Form, Move};
use super::rules::{Check, Compiler, Expr, Rule};
use super::store;
use super::value::{Stage, Value, Values};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Term;
use crate::eval::arithmetic::{Answer, Operation};
use crate::eval::heap::Tag;
use crate::eval::normal_form::NormalForm;
use crate::eval::observer::{Statistics, Step};
use crate::eval::run::{Exhausted, Resource};

/// So many results of calls in conditions are kept for the next rules of the same call.
const MOST_REMEMBERED: usize = 8;

impl<'m> Machine<'m> {
    pub(in crate::eval) fn normalize(
        mut self,
        term: &Term,
    ) -> Result<(NormalForm, Statistics), Exhausted> {
        let (expr, frame) = self.load(term);
        let outcome = self.evaluate(&expr, frame).and_then(|value| self.normal_form(&value));
        let (statistics, function) = (self.statistics(), self.reading.tags.symbol(self.function));
        outcome.map(|normal_form| (normal_form, statistics)).map_err(|resource| {
            self.observer.progress(&statistics, function);
            Exhausted { resource, function }
        })
    }

    /// The normal form that each rule and each match leads to from `call`, with the place of the rule's result.
    pub(in crate::eval) fn results(mut self, call: &Term) -> Option<Vec<(Span, NormalForm)>> {
        let (expr, frame) = self.load(call);
        let subject = self
            .prepare(&expr, frame)
            .ok()
            .filter(|subject| self.reading.tags.symbol(subject.tag()) == call.head())?;
        let mut results = Vec::new();
        for rule in self.rules(subject.tag()).ok()? {
            if rule.is_default && !results.is_empty() {
                break;
            }
            let frame = Frame { binds_all: true, ..self.enter(rule.slots, None) };
            let note = &mut |machine: &mut Machine<'m>| {
                let result =
                    machine.result(rule, frame).and_then(|value| machine.rewrite(value))?;
                results.push((rule.clause.origin.result, machine.normal_form(&result)?));
                Ok(false)
            };
            self.matches(&rule.pattern, &subject, rule.extension, frame, &mut |machine| {
                machine.checks(&rule.checks, frame, note)
            })
            .ok()?;
        }
        Some(results)
    }

    fn load(&mut self, term: &Term) -> (Expr, Frame) {
        let mut compiler = Compiler::new(self.program, self.operators);
        let (expr, slots) = compiler.term(term);
        self.function = compiler.tags.of(term.head());
        self.reading.tags = compiler.tags;
        (expr, self.enter(slots, None))
    }

    fn normal_form(&self, value: &Value) -> Outcome<NormalForm> {
        store::normal_form(value, self.operators, &self.reading, self.budget.bytes)
            .ok_or(Resource::Memory)
    }

    fn rules(&self, tag: Tag) -> Outcome<&'m [Rule]> {
        let (&Machine { setup, program, operators, .. }, Tag(index)) = (self, tag);
        let compile = || {
            let owners =
                operators.get(tag).owners.iter().map(|&owner| program.ordinary_or_kept(owner));
            let mut clauses = owners.collect::<Option<Vec<_>>>()?.concat();
            clauses.sort_by_key(|clause| clause.kind);
            Some(
                clauses
                    .iter()
                    .map(|clause| Compiler::new(program, operators).rule(clause))
                    .collect(),
            )
        };
        setup.rules[index as usize].get_or_init(compile).as_deref().ok_or(Resource::Complement)
    }

    fn evaluate(&mut self, expr: &Expr, frame: Frame) -> Outcome<Value> {
        let subject = self.prepare(expr, frame)?;
        match frame.remembered {
            _ if subject.is_reduced() => Ok(subject),
            None => self.rewrite(subject),
            Some(first) => {
                if let Some([_, result]) =
                    self.remembered[first..].iter().find(|[call, _]| *call == subject)
                {
                    return Ok(result.clone());
                }
                let result = self.rewrite(subject.clone())?;
                if self.remembered.len() - first < MOST_REMEMBERED {
                    self.remembered.push([subject, result.clone()]);
                }
                Ok(result)
            }
        }
    }

    /// The instance of `expr`, with all done that comes before the rules of its own operator.
    fn prepare(&mut self, expr: &Expr, frame: Frame) -> Outcome<Value> {
        match expr {
            Expr::Apply(tag, operands) if self.operators.get(*tag).strategy.is_none() => {
                let mut values = Values::new();
                for operand in operands.iter() {
                    values.push(match operand {
                        Expr::Variable(_) | Expr::Number(..) => {
                            self.operand(*tag, operand, frame)?
                        }
                        _ => deep(|| self.operand(*tag, operand, frame))?,
                    });
                }
                let operation = self.operators.get(*tag).operation;
                let computed = operation
                    .map(|operation| self.compute(*tag, operation, &values))
                    .transpose()?
                    .flatten();
                // A sequence can double with each step.
                if self.operators.get(*tag).form == Form::Sequence {
                    self.afford(0)?;
                }
                Ok(computed.unwrap_or_else(|| self.operators.make(*tag, values)))
            }
            Expr::Shared(slot, inner) if self.slot(frame, *slot).is_none() => {
                let value = self.evaluate(inner, frame)?;
                self.bind(frame, *slot, value.clone());
                Ok(value)
            }
            Expr::Shared(slot, _) => Ok(self.build(&Expr::Variable(*slot), frame)),
            _ => Ok(self.build(expr, frame)),
        }
    }

    /// A nest of one associative operator is rewritten once, as a whole.
    #[inline]
    fn operand(&mut self, parent: Tag, expr: &Expr, frame: Frame) -> Outcome<Value> {
        if !matches!(self.operators.get(parent).form, Form::Sequence | Form::Bag) {
            return self.evaluate(expr, frame);
        }
        let value = self.prepare(expr, frame)?;
        if value.tag() == parent && value.traits().stage >= Stage::Ready {
            Ok(value)
        } else {
            self.rewrite(value)
        }
    }

    fn compute(
        &mut self,
        tag: Tag,
        operation: Operation,
        operands: &[Value],
    ) -> Outcome<Option<Value>> {
        let (sort, both) = (operands[0].tag(), [&operands[0], &operands[operands.len() - 1]]);
        let small = |value: &Value| {
            if let Value::Number(_, number) = *value { u32::try_from(number).ok() } else { None }
        };
        let answer = match small(both[0])
            .zip(small(both[1]))
            .and_then(|(x, y)| operation.on_small([x, y]))
        {
            Some(Answer::Number(number)) => Answer::Number(number.into()),
            Some(Answer::Truth(holds)) => Answer::<UBig>::Truth(holds),
            None => {
                let [Some(x), Some(y)] = both.map(Value::as_number) else { return Ok(None) };
                let (numbers, outer) = ([x, y], std::mem::replace(&mut self.function, tag));
                self.afford(operation.most_bits(&numbers))?;
                self.function = outer;
                let Some(answer) = operation.on_large(numbers) else { return Ok(None) };
                answer
            }
        };
        self.step()?;
        Ok(Some(match answer {
            Answer::Number(number) => Value::number(sort, number),
            Answer::Truth(holds) => {
                self.operators.make(self.setup.truths[usize::from(holds)], Values::new())
            }
        }))
    }

    #[inline]
    fn rewrite(&mut self, subject: Value) -> Outcome<Value> {
        if subject.is_reduced() {
            return Ok(subject);
        }
        let operator = self.operators.get(subject.tag());
        if operator.meets_identity && self.underway.is_rewriting(&subject) {
            return Ok(subject);
        }
        let outer = self.function;
        self.depth += 1;
        let normal_form = match Call::of(&subject, operator) {
            Some(call) => deep(|| self.recall_or_reduce(call, subject))?,
            None => deep(|| self.reduce(subject))?,
        };
        self.depth -= 1;
        self.function = outer;
        Ok(normal_form)
    }

    fn recall_or_reduce(&mut self, call: Call, subject: Value) -> Outcome<Value> {
        // A trace shows every rule, and a result within a circle may not hold outside it.
        if self.observer.wants_steps() || !self.underway.is_empty() {
            return self.reduce(subject);
        }
        if let Some(Answered { result, steps }) = self.memo.get(&call)
            && let Some(fuel) = self.meter.charge(*steps, self.fuel)
        {
            self.fuel = fuel;
            return Ok(result.clone());
        }
        let steps_before = self.meter.steps(self.fuel);
        let result = self.reduce(subject)?;
        let steps = self.meter.steps(self.fuel) - steps_before;
        self.memo.insert(call, Answered { result: result.clone(), steps });
        Ok(result)
    }

    fn reduce(&mut self, mut subject: Value) -> Outcome<Value> {
        'subject: while !subject.is_reduced() {
            let (tag, operator) = (subject.tag(), self.operators.get(subject.tag()));
            self.function = tag;
            self.step()?;
            let moves = operator.strategy.as_deref().unwrap_or(&[Move::AllOperands, Move::Rules]);
            for (index, &next) in moves.iter().enumerate() {
                let result = match next {
                    Move::Rules => self.apply_rule(&subject, index + 1 == moves.len())?,
                    _ if subject.traits().stage > Stage::Raw => None,
                    _ => {
                        subject = self.with_operands_reduced(&subject, next)?;
                        (subject.tag() != tag || subject.is_reduced()).then(|| subject.clone())
                    }
                };
                if let Some(result) = result {
                    subject = result;
                    continue 'subject;
                }
            }
            subject = subject.into_reduced();
        }
        Ok(subject)
    }

    fn with_operands_reduced(&mut self, subject: &Value, which: Move) -> Outcome<Value> {
        let operands = subject.operands().into_iter().enumerate();
        let is_chosen = |index| which == Move::AllOperands || which == Move::Argument(index);
        let values: Values = operands
            .map(
                |(index, operand)| {
                    if is_chosen(index) { self.rewrite(operand) } else { Ok(operand) }
                },
            )
            .collect::<Outcome<_>>()?;
        let operation = self.operators.get(subject.tag()).operation;
        let computed = operation
            .map(|operation| self.compute(subject.tag(), operation, &values))
            .transpose()?
            .flatten();
        Ok(computed.unwrap_or_else(|| self.operators.make(subject.tag(), values)))
    }

    /// An `:owise` rule is tried only at the end of the strategy.
    fn apply_rule(&mut self, subject: &Value, is_last: bool) -> Outcome<Option<Value>> {
        if self.operators.get(subject.tag()).owners.is_empty() {
            return Ok(None);
        } else if let Some(answer) = self.membership_of_number(subject) {
            return Ok(Some(answer));
        }
        if !self.operators.get(subject.tag()).is_circular_test {
            return self.first_result(subject, is_last);
        }
        if self.underway.is_testing(subject) {
            return Ok(Some(self.operators.make(self.setup.truths[0], Values::new())));
        }
        self.underway.begin_test(subject);
        let result = self.first_result(subject, is_last);
        self.underway.end_test();
        result
    }

    fn first_result(&mut self, subject: &Value, is_last: bool) -> Outcome<Option<Value>> {
        let rules = self.rules(subject.tag())?;
        let first = self.remembered.len();
        let mut result = None;
        for (index, rule) in
            rules.iter().enumerate().filter(|(_, rule)| is_last || !rule.is_default)
        {
            let is_collapsed = rule.owner != subject.tag();
            let remembers = index + 1 < rules.len() || self.remembered.len() > first;
            let (mark, frame) = (
                self.mark(),
                Frame {
                    binds_all: is_collapsed,
                    ..self.enter(rule.slots, remembers.then_some(first))
                },
            );
            // With an identity, `(+ x (s y)) = (s (+ x y))` rewrites `(s y)` to itself.
            let changes = &mut |machine: &mut Machine<'m>| {
                Ok(!is_collapsed || machine.build(&rule.result, frame) != *subject)
            };
            if self.matches(&rule.pattern, subject, rule.extension, frame, &mut |machine| {
                machine.conditions(rule, subject, frame, changes)
            })? {
                self.remembered.truncate(first);
                self.trace(rule, subject, frame)?;
                result = Some(self.result(rule, Frame { remembered: None, ..frame })?);
            }
            self.trail.truncate(mark);
            self.slots.truncate(frame.base);
            if result.is_some() {
                break;
            }
        }
        self.remembered.truncate(first);
        Ok(result)
    }

    /// Its rules would count the number down.
    fn membership_of_number(&self, call: &Value) -> Option<Value> {
        let [number] = call.arguments() else { return None };
        (self.operators.get(number.tag()).form == Form::Successor && number.arguments().is_empty())
            .then_some(())?;
        let [test, successor] = [call, number].map(|value| self.reading.tags.symbol(value.tag()));
        self.program
            .signature
            .subsorts
            .takes_all_numbers(test, successor)
            .then(|| self.operators.make(self.setup.truths[1], Values::new()))
    }

    /// Tests the conditions of `rule`, whose left-hand side has matched `subject`.
    fn conditions(
        &mut self,
        rule: &'m Rule,
        subject: &Value,
        frame: Frame,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        if rule.checks.is_empty() || self.operators.get(rule.owner).identity.is_none() {
            return self.checks(&rule.checks, frame, next);
        }
        let outer_tests = self.underway.begin_rewriting(subject);
        let holds = self.checks(&rule.checks, frame, next);
        self.underway.end_rewriting(outer_tests);
        holds
    }

    fn checks(
        &mut self,
        mut checks: &'m [Check],
        frame: Frame,
        next: Next<'_, 'm>,
    ) -> Outcome<bool> {
        while let Some(check) = checks.split_off_first() {
            let holds = match check {
                Check::Equal([left, right]) => {
                    self.evaluate(left, frame)? == self.evaluate(right, frame)?
                }
                Check::Unequal([left, right]) => {
                    let sides = [self.evaluate(left, frame)?, self.evaluate(right, frame)?];
                    sides.iter().all(|side| !side.traits().is_stuck) && sides[0] != sides[1]
                }
                Check::Defined(term) => !self.evaluate(term, frame)?.traits().is_stuck,
                Check::Any(alternatives) => deep(|| {
                    self.any(alternatives.iter(), |machine, checks| {
                        machine.checks(checks, frame, &mut |_| Ok(true))
                    })
                })?,
                Check::Bind(pattern, subject) => {
                    let subject = self.evaluate(subject, frame)?;
                    return deep(|| {
                        self.matches(pattern, &subject, None, frame, &mut |machine| {
                            machine.checks(checks, frame, next)
                        })
                    });
                }
            };
            if !holds {
                return Ok(false);
            }
        }
        next(self)
    }

    fn result(&mut self, rule: &Rule, frame: Frame) -> Outcome<Value> {
        let value = match rule.extension {
            Some(ends) if ends.iter().any(|end| self.slot(frame, end.slot).is_some()) => {
                self.operand(rule.owner, &rule.result, frame)?
            }
            _ => self.prepare(&rule.result, frame)?,
        };
        Ok(self.in_context(value, rule, frame))
    }

    /// `value` among the operands that `rule` has not taken.
    fn in_context(&self, value: Value, rule: &Rule, frame: Frame) -> Value {
        let Some([before, after]) =
            rule.extension.map(|ends| ends.map(|end| self.slot(frame, end.slot).cloned()))
        else {
            return value;
        };
        self.operators.make(rule.owner, before.into_iter().chain([value]).chain(after).collect())
    }

    fn trace(&mut self, rule: &Rule, subject: &Value, frame: Frame) -> Outcome<()> {
        if !self.observer.wants_steps() {
            return Ok(());
        }
        self.rules_applied += 1;
        let result = self.in_context(self.build(&rule.result, frame), rule, frame);
        let [call, result] =
            [self.normal_form(subject)?.to_term(), self.normal_form(&result)?.to_term()];
        self.observer.step(&Step {
            number: self.rules_applied,
            call,
            result,
            rule: &rule.clause.first_rule(),
        });
        if self.observer.wants_to_stop() { Err(Resource::Interrupted) } else { Ok(()) }
    }
}
