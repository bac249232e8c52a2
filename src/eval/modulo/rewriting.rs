//! Rewriting: the operands as the strategy says, and then the first rule and match whose conditions
//! hold.

use dashu_int::UBig;

use super::compile::RuleCompiler;
use super::interpreter::{Budgeted, CachedCall, Frame, Interpreter};
use super::matching::Continuation;
use super::memo::{Answered, Call};
use super::operators::{OperatorForm, StrategyStep};
use super::rules::{Check, CompiledRule, Expr};
use super::store;
use super::value::{CanonicalValue, Operands, Stage};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Term;
use crate::eval::arithmetic::{Answer, Operation};
use crate::eval::heap::Tag;
use crate::eval::normal_form::NormalForm;
use crate::eval::observer::{Statistics, Step};
use crate::eval::run::{Exhausted, Resource};

/// So many results of calls in conditions are kept for the next rules of the same call.
const MOST_CACHED: usize = 8;

impl<'m> Interpreter<'m> {
    pub(in crate::eval) fn normalize(
        mut self,
        term: &Term,
    ) -> Result<(NormalForm, Statistics), Exhausted> {
        let (expr, frame) = self.load(term);
        let result = self.evaluate(&expr, frame).and_then(|value| self.normal_form(&value));
        let statistics = self.statistics();
        let function = self.reading.tags.symbol(self.function);
        match result {
            Ok(normal_form) => Ok((normal_form, statistics)),
            Err(resource) => {
                self.observer.progress(&statistics, function);
                Err(Exhausted { resource, function })
            }
        }
    }

    /// The normal form that each rule and each match leads to from `call`, with the place of the
    /// rule's result. Gives `None` at a limit, and if the canonical form of `call` has another
    /// head.
    pub(in crate::eval) fn results(mut self, call: &Term) -> Option<Vec<(Span, NormalForm)>> {
        let (expr, frame) = self.load(call);
        let subject = self.prepare(&expr, frame).ok()?;
        if self.reading.tags.symbol(subject.tag()) != call.head() {
            return None;
        }
        let mut results = Vec::new();
        for rule in self.rules(subject.tag()).ok()? {
            if rule.is_default && !results.is_empty() {
                break;
            }
            let frame = Frame { binds_all: true, ..self.enter(rule.slots) };
            // This always fails, so that the search goes on to the next match.
            let note = &mut |interpreter: &mut Interpreter<'m>| {
                let reduct = interpreter.result(rule, frame)?;
                let result = interpreter.rewrite(reduct)?;
                results.push((rule.clause.origin.result, interpreter.normal_form(&result)?));
                Ok(false)
            };
            self.matches_with_extension(
                &rule.pattern,
                &subject,
                rule.extension,
                frame,
                &mut |interpreter| interpreter.checks(&rule.checks, frame, note),
            )
            .ok()?;
        }
        Some(results)
    }

    /// Compiles the term to evaluate, and opens a frame for its shared subterms.
    fn load(&mut self, term: &Term) -> (Expr, Frame) {
        let mut compiler = RuleCompiler::new(self.program, self.operators);
        let (expr, slots) = compiler.term(term);
        self.function = compiler.tags.of(term.head());
        self.reading.tags = compiler.tags;
        (expr, self.enter(slots))
    }

    fn normal_form(&self, value: &CanonicalValue) -> Budgeted<NormalForm> {
        store::normal_form(value, self.operators, &self.reading, self.budget.bytes)
            .ok_or(Resource::Memory)
    }

    /// The rules that may apply to a term with this `tag`, with the `:owise` rules last.
    fn rules(&self, tag: Tag) -> Budgeted<&'m [CompiledRule]> {
        let &Interpreter { setup, program, operators, .. } = self;
        let compile = || {
            let mut clauses = Vec::new();
            for &owner in &operators.get(tag).owners {
                clauses.extend(program.ordinary_or_kept(owner)?);
            }
            clauses.sort_by_key(|clause| clause.kind);
            let rules =
                clauses.iter().map(|clause| RuleCompiler::new(program, operators).rule(clause));
            Some(rules.collect())
        };
        setup.rules[tag.0 as usize].get_or_init(compile).as_deref().ok_or(Resource::Complement)
    }

    /// The normal form of the instance of `expr`. It goes through the cache if `frame` does.
    fn evaluate(&mut self, expr: &Expr, frame: Frame) -> Budgeted<CanonicalValue> {
        let subject = self.prepare(expr, frame)?;
        if subject.is_reduced() {
            return Ok(subject);
        }
        let Some(start) = frame.cache_start else { return self.rewrite(subject) };
        if let Some(cached) = self.cache[start..].iter().find(|cached| cached.call == subject) {
            return Ok(cached.result.clone());
        }
        let result = self.rewrite(subject.clone())?;
        if self.cache.len() - start < MOST_CACHED {
            self.cache.push(CachedCall { call: subject, result: result.clone() });
        }
        Ok(result)
    }

    /// The instance of `expr`, with its operands evaluated but no rule tried at its top. An
    /// operator with a strategy keeps its operands as they are, for [`reduce`](Self::reduce).
    fn prepare(&mut self, expr: &Expr, frame: Frame) -> Budgeted<CanonicalValue> {
        match expr {
            Expr::Apply(tag, operands) if self.operators.get(*tag).strategy.is_none() => {
                let mut values = Operands::new();
                for operand in operands.iter() {
                    values.push(match operand {
                        Expr::Variable(_) | Expr::Number(..) => {
                            self.operand(*tag, operand, frame)?
                        }
                        _ => deep(|| self.operand(*tag, operand, frame))?,
                    });
                }
                let computed = match self.operators.get(*tag).operation {
                    Some(operation) => self.compute(*tag, operation, &values)?,
                    None => None,
                };
                // A sequence can double with each step.
                if self.operators.get(*tag).form == OperatorForm::Sequence {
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

    /// Evaluates an operand of `parent`. If both have the same associative operator, no rule is
    /// tried on the operand, since the flattened term is rewritten once, as a whole.
    #[inline]
    fn operand(&mut self, parent: Tag, expr: &Expr, frame: Frame) -> Budgeted<CanonicalValue> {
        if !matches!(self.operators.get(parent).form, OperatorForm::Sequence | OperatorForm::Bag) {
            return self.evaluate(expr, frame);
        }
        let value = self.prepare(expr, frame)?;
        if value.tag() == parent && value.traits().stage >= Stage::Ready {
            Ok(value)
        } else {
            self.rewrite(value)
        }
    }

    /// Applies an arithmetic operation in one step. Gives `None` unless the operands are numbers
    /// that have an answer.
    fn compute(
        &mut self,
        tag: Tag,
        operation: Operation,
        operands: &[CanonicalValue],
    ) -> Budgeted<Option<CanonicalValue>> {
        let successor = operands[0].tag();
        let both = [&operands[0], &operands[operands.len() - 1]];
        let small = |value: &CanonicalValue| {
            if let CanonicalValue::Number(_, number) = *value {
                u32::try_from(number).ok()
            } else {
                None
            }
        };
        let small_answer =
            small(both[0]).zip(small(both[1])).and_then(|(x, y)| operation.on_small([x, y]));
        let answer = match small_answer {
            Some(Answer::Number(number)) => Answer::Number(number.into()),
            Some(Answer::Truth(holds)) => Answer::<UBig>::Truth(holds),
            None => {
                let [Some(x), Some(y)] = both.map(CanonicalValue::as_number) else {
                    return Ok(None);
                };
                let numbers = [x, y];
                // If the answer is too large, the error is to name this function.
                let outer = std::mem::replace(&mut self.function, tag);
                self.afford(operation.most_bits(&numbers))?;
                self.function = outer;
                let Some(answer) = operation.on_large(numbers) else { return Ok(None) };
                answer
            }
        };
        self.step()?;
        Ok(Some(match answer {
            Answer::Number(number) => CanonicalValue::number(successor, number),
            Answer::Truth(holds) => self.truth(holds),
        }))
    }

    /// The normal form of `subject`.
    #[inline]
    fn rewrite(&mut self, subject: CanonicalValue) -> Budgeted<CanonicalValue> {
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

    /// Reduces a call on the smallest numbers, unless the memo has its result. Its steps count in
    /// either case.
    fn recall_or_reduce(
        &mut self,
        call: Call,
        subject: CanonicalValue,
    ) -> Budgeted<CanonicalValue> {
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

    /// Follows the strategy of the operator at the top of `subject`, and starts again whenever the
    /// term changes there. So a tail call takes no stack.
    fn reduce(&mut self, mut subject: CanonicalValue) -> Budgeted<CanonicalValue> {
        'subject: while !subject.is_reduced() {
            let tag = subject.tag();
            let operator = self.operators.get(tag);
            self.function = tag;
            self.step()?;
            let strategy = operator
                .strategy
                .as_deref()
                .unwrap_or(&[StrategyStep::AllOperands, StrategyStep::Rules]);
            for (index, &next) in strategy.iter().enumerate() {
                let result = match next {
                    StrategyStep::Rules => {
                        self.apply_rule(&subject, index + 1 == strategy.len())?
                    }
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

    /// `subject` with the operands evaluated that one step of its strategy names.
    fn with_operands_reduced(
        &mut self,
        subject: &CanonicalValue,
        which: StrategyStep,
    ) -> Budgeted<CanonicalValue> {
        let mut values = Operands::new();
        for (index, operand) in subject.operands().into_iter().enumerate() {
            let is_chosen =
                which == StrategyStep::AllOperands || which == StrategyStep::Argument(index);
            values.push(if is_chosen { self.rewrite(operand)? } else { operand });
        }
        let computed = match self.operators.get(subject.tag()).operation {
            Some(operation) => self.compute(subject.tag(), operation, &values)?,
            None => None,
        };
        Ok(computed.unwrap_or_else(|| self.operators.make(subject.tag(), values)))
    }

    /// Rewrites `subject` once at its top, if a rule applies. An `:owise` rule is tried only if
    /// this step `is_last` in the strategy.
    fn apply_rule(
        &mut self,
        subject: &CanonicalValue,
        is_last: bool,
    ) -> Budgeted<Option<CanonicalValue>> {
        if self.operators.get(subject.tag()).owners.is_empty() {
            return Ok(None);
        }
        if let Some(answer) = self.membership_of_number(subject) {
            return Ok(Some(answer));
        }
        if !self.operators.get(subject.tag()).is_circular_test {
            return self.first_result(subject, is_last);
        }
        if self.underway.is_testing(subject) {
            return Ok(Some(self.truth(false)));
        }
        self.underway.begin_test(subject);
        let result = self.first_result(subject, is_last);
        self.underway.end_test();
        result
    }

    /// The right-hand side for the first rule and the first match whose conditions hold.
    fn first_result(
        &mut self,
        subject: &CanonicalValue,
        is_last: bool,
    ) -> Budgeted<Option<CanonicalValue>> {
        let rules = self.rules(subject.tag())?;
        let cache_start = self.cache.len();
        let mut result = None;
        for (index, rule) in rules.iter().enumerate() {
            if rule.is_default && !is_last {
                continue;
            }
            // The rule is another operator's, and can match only by way of that one's identity.
            let is_collapsed = rule.owner != subject.tag();
            // The last rule has no later one to fill the cache for.
            let uses_cache = index + 1 < rules.len() || self.cache.len() > cache_start;
            let mark = self.mark();
            let frame = Frame {
                binds_all: is_collapsed,
                cache_start: uses_cache.then_some(cache_start),
                ..self.enter(rule.slots)
            };
            // With an identity, `(+ x (s y)) = (s (+ x y))` would rewrite `(s y)` to itself for
            // ever.
            let changes = &mut |interpreter: &mut Interpreter<'m>| {
                Ok(!is_collapsed || interpreter.build(&rule.result, frame) != *subject)
            };
            let applies = self.matches_with_extension(
                &rule.pattern,
                subject,
                rule.extension,
                frame,
                &mut |interpreter| interpreter.conditions(rule, subject, frame, changes),
            )?;
            if applies {
                self.cache.truncate(cache_start);
                self.trace(rule, subject, frame)?;
                result = Some(self.result(rule, Frame { cache_start: None, ..frame })?);
            }
            self.trail.truncate(mark);
            self.slots.truncate(frame.base);
            if result.is_some() {
                break;
            }
        }
        self.cache.truncate(cache_start);
        Ok(result)
    }

    /// Gives `true` at once if `call` tests a number for a sort that has all numbers. The rules of
    /// the test would count the number down.
    fn membership_of_number(&self, call: &CanonicalValue) -> Option<CanonicalValue> {
        let [number] = call.arguments() else { return None };
        let is_number = self.operators.get(number.tag()).form == OperatorForm::Successor
            && number.arguments().is_empty();
        if !is_number {
            return None;
        }
        let [test, successor] = [call, number].map(|value| self.reading.tags.symbol(value.tag()));
        let is_member = self.program.signature.subsorts.takes_all_numbers(test, successor);
        is_member.then(|| self.truth(true))
    }

    /// Tests the conditions of `rule`, whose left-hand side has matched `subject`.
    fn conditions(
        &mut self,
        rule: &'m CompiledRule,
        subject: &CanonicalValue,
        frame: Frame,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
        if rule.checks.is_empty() || self.operators.get(rule.owner).identity.is_none() {
            return self.checks(&rule.checks, frame, next);
        }
        let outer_tests = self.underway.begin_rewriting(subject);
        let holds = self.checks(&rule.checks, frame, next);
        self.underway.end_rewriting(outer_tests);
        holds
    }

    /// Runs `checks` from left to right, and then `next`. A binding may match in several ways, so
    /// the checks after it are its continuation.
    fn checks(
        &mut self,
        mut checks: &'m [Check],
        frame: Frame,
        next: Continuation<'_, 'm>,
    ) -> Budgeted<bool> {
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
                    self.any(alternatives.iter(), |interpreter, checks| {
                        interpreter.checks(checks, frame, &mut |_| Ok(true))
                    })
                })?,
                Check::Bind(pattern, subject) => {
                    let subject = self.evaluate(subject, frame)?;
                    return deep(|| {
                        self.matches(pattern, &subject, frame, &mut |interpreter| {
                            interpreter.checks(checks, frame, next)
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

    /// The instance of the right-hand side of `rule`, which has matched in `frame`. No rule has
    /// been tried at its top.
    fn result(&mut self, rule: &CompiledRule, frame: Frame) -> Budgeted<CanonicalValue> {
        let value = match rule.extension {
            Some(ends) if ends.iter().any(|end| self.slot(frame, end.slot).is_some()) => {
                self.operand(rule.owner, &rule.result, frame)?
            }
            _ => self.prepare(&rule.result, frame)?,
        };
        Ok(self.in_context(value, rule, frame))
    }

    /// Puts `value` among the operands that the extension of `rule` has taken.
    fn in_context(
        &self,
        value: CanonicalValue,
        rule: &CompiledRule,
        frame: Frame,
    ) -> CanonicalValue {
        let Some(ends) = rule.extension else { return value };
        let [before, after] = ends.map(|end| self.slot(frame, end.slot).cloned());
        self.operators.make(rule.owner, before.into_iter().chain([value]).chain(after).collect())
    }

    /// Shows the observer that `rule` applies to `subject`, if it wants to see that.
    fn trace(
        &mut self,
        rule: &CompiledRule,
        subject: &CanonicalValue,
        frame: Frame,
    ) -> Budgeted<()> {
        if !self.observer.wants_steps() {
            return Ok(());
        }
        self.rules_applied += 1;
        let result = self.in_context(self.build(&rule.result, frame), rule, frame);
        let call = self.normal_form(subject)?.to_term();
        let result = self.normal_form(&result)?.to_term();
        self.observer.step(&Step {
            number: self.rules_applied,
            call,
            result,
            rule: &rule.clause.first_rule(),
        });
        if self.observer.wants_to_stop() { Err(Resource::Interrupted) } else { Ok(()) }
    }
}
