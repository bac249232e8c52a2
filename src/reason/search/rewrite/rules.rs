//! Applies the rules of a function to a call whose arguments may have variables.

use super::Rewriter;
use crate::base::budget::GaveUp;
use crate::base::stack::deep;
use crate::reason::kernel::{Atom, Citation, Literal, Op, OpKind, ProofStep, TermId, TermIds};
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::matching::{Binding, values};

/// What must be known before a rule can apply or fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::reason::search) enum Blocker {
    /// The constructor of an argument, or of a part of one.
    Argument(TermId),
    /// The constructor of a term in a condition.
    Subject(TermId),
    Condition(Atom),
}

enum Fit {
    Yes(Justification),
    No(Justification),
    Blocked(Blocker),
}

impl Rewriter<'_, '_> {
    pub(super) fn by_rule(
        &mut self,
        op: Op,
        call: TermId,
    ) -> Result<Option<Justified<TermId>>, GaveUp> {
        for index in 0..self.engine.index.of(op).rules.len() {
            let number = self.engine.index.of(op).rules[index];
            let rule = &self.engine.premises.rules[number];
            let mut binding = Binding::from_elem(None, rule.variables.len());
            let mut fit = self.fit_rule(number, call, &mut binding)?;
            let mut rest = TermIds::new();
            if !matches!(fit, Fit::Yes(_)) && self.engine.index.of(op).commutes.is_some() {
                let Some(found) = self.engine.matching_within(rule.call, call, binding.len())
                else {
                    continue;
                };
                (binding, rest) = found;
                fit =
                    self.fit_conditions(number, Fit::Yes(Justification::EVIDENT), &mut binding)?;
            }
            if let (Fit::Yes(needs), Some(values)) = (fit, values(&binding)) {
                let sides =
                    [rule.call, rule.result].map(|side| self.engine.terms.instance(side, &values));
                let step = ProofStep::Use {
                    citation: Citation::Rule(number),
                    values,
                    kept: Some(rule.conditions.len()),
                };
                let why = self.engine.justifications.step(step, needs);
                if let Some(found) = self.within(op, call, sides, &rest, why)? {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    /// The calls that a rule makes that applies to `call`, whose arguments are in normal form.
    pub(in crate::reason::search) fn calls_of(
        &mut self,
        call: TermId,
    ) -> Result<Option<Justified<TermIds>>, GaveUp> {
        let rules = self.engine.terms.op(call).map(|op| self.engine.index.of(op).rules.clone());
        for number in rules.into_iter().flatten() {
            let rule = &self.engine.premises.rules[number];
            let mut binding = Binding::from_elem(None, rule.variables.len());
            if let (Fit::Yes(needs), Some(values)) =
                (self.fit_rule(number, call, &mut binding)?, values(&binding))
            {
                let terms = &mut self.engine.terms;
                let calls = rule
                    .calls(terms)
                    .into_iter()
                    .map(|inner| terms.instance(inner, &values))
                    .collect();
                let step = ProofStep::Use {
                    citation: Citation::Rule(number),
                    values,
                    kept: Some(rule.conditions.len()),
                };
                return Ok(Some(Justified(calls, self.engine.justifications.step(step, needs))));
            }
        }
        Ok(None)
    }

    /// That no rule applies to `call`, which is in normal form, and so it is not defined.
    pub(super) fn stuck(&mut self, call: TermId) -> Result<Option<Justification>, GaveUp> {
        let mut needs = Justification::EVIDENT;
        if self.engine.terms.kind(call) != Some(OpKind::Partial) {
            return Ok(None);
        }
        for fit in self.fits(call)? {
            let Fit::No(why) = fit else { return Ok(None) };
            needs = self.both(needs, why);
        }
        Ok(Some(self.engine.justifications.step(ProofStep::Stuck(call), needs)))
    }

    /// What keeps the rules from applying to `call`, which is in normal form.
    pub(in crate::reason::search) fn blockers(
        &mut self,
        call: TermId,
    ) -> Result<Vec<Blocker>, GaveUp> {
        let mut blockers = Vec::new();
        for fit in self.fits(call)? {
            match fit {
                Fit::Blocked(blocker) if !blockers.contains(&blocker) => blockers.push(blocker),
                _ => {}
            }
        }
        Ok(blockers)
    }

    fn fits(&mut self, call: TermId) -> Result<Vec<Fit>, GaveUp> {
        let rules = self.engine.terms.op(call).map(|op| self.engine.index.of(op).rules.clone());
        let fit = |number: usize| {
            let variables = self.engine.premises.rules[number].variables.len();
            self.fit_rule(number, call, &mut Binding::from_elem(None, variables))
        };
        rules.into_iter().flatten().map(fit).collect()
    }

    fn fit_rule(
        &mut self,
        number: usize,
        call: TermId,
        binding: &mut Binding,
    ) -> Result<Fit, GaveUp> {
        self.engine.work.spend(1)?;
        let fit = self.fit_arguments(
            self.engine.premises.rules[number].call,
            call,
            binding,
            Blocker::Argument,
        )?;
        self.fit_conditions(number, fit, binding)
    }

    fn fit_conditions(
        &mut self,
        number: usize,
        so_far: Fit,
        binding: &mut Binding,
    ) -> Result<Fit, GaveUp> {
        let Fit::Yes(mut needs) = so_far else { return Ok(so_far) };
        for &condition in &self.engine.premises.rules[number].conditions {
            match self.fit_condition(condition, binding)? {
                Fit::Yes(why) => needs = self.both(needs, why),
                Fit::No(why) => return Ok(Fit::No(self.both(needs, why))),
                blocked => return Ok(blocked),
            }
        }
        Ok(Fit::Yes(needs))
    }

    /// An equation that binds has its pattern on the right.
    fn fit_condition(&mut self, condition: Literal, binding: &mut Binding) -> Result<Fit, GaveUp> {
        let (why, fit) = match condition.equation() {
            Some([subject, pattern]) => {
                let subject = self.bound(subject, binding);
                let Justified(subject, why) = self.normalize(subject)?;
                (why, self.fit(pattern, subject, binding, Blocker::Subject)?)
            }
            None => {
                let instance = condition.map(|term| self.bound(term, binding));
                let Justified(literal, why) = self.normalize_literal(instance)?;
                (why, self.fit_literal(literal)?)
            }
        };
        Ok(self.after(why, fit))
    }

    fn fit_literal(&mut self, literal: Literal) -> Result<Fit, GaveUp> {
        Ok(match self.truth(literal)? {
            Some(Justified(true, why)) => Fit::Yes(why),
            Some(Justified(false, why)) => Fit::No(why),
            None => Fit::Blocked(Blocker::Condition(literal.atom)),
        })
    }

    fn fit(
        &mut self,
        pattern: TermId,
        subject: TermId,
        binding: &mut Binding,
        blocker: fn(TermId) -> Blocker,
    ) -> Result<Fit, GaveUp> {
        let terms = &self.engine.terms;
        if let Some(free @ None) = terms.number(pattern).map(|number| &mut binding[number]) {
            *free = Some(subject);
            return Ok(Fit::Yes(Justification::EVIDENT));
        }
        if !terms.is_constructed(pattern) {
            let instance = self.bound(pattern, binding);
            let Justified(value, why) = self.normalize(instance)?;
            let fit = self.fit_literal(Literal::equal(subject, value))?;
            return Ok(self.after(why, fit));
        }
        if terms.head(pattern) == terms.head(subject) {
            return deep(|| self.fit_arguments(pattern, subject, binding, blocker));
        }
        if terms.is_constructed(subject) {
            return Ok(Fit::No(Justification::EVIDENT));
        }
        let is_open = !terms.constructors(terms.sort(subject)).are_all;
        if !terms.is_ground(pattern) || (self.facts.is_empty() && !is_open) {
            return Ok(Fit::Blocked(blocker(subject)));
        }
        Ok(match self.fit_literal(Literal::equal(subject, pattern))? {
            Fit::Blocked(_) if !is_open => Fit::Blocked(blocker(subject)),
            fit => fit,
        })
    }

    fn fit_arguments(
        &mut self,
        pattern: TermId,
        subject: TermId,
        binding: &mut Binding,
        blocker: fn(TermId) -> Blocker,
    ) -> Result<Fit, GaveUp> {
        let mut all = Fit::Yes(Justification::EVIDENT);
        for index in 0..self.engine.terms.arguments(pattern).len() {
            let [pattern, subject] =
                [pattern, subject].map(|parent| self.engine.terms.arguments(parent)[index]);
            if matches!(all, Fit::Blocked(_)) && self.engine.terms.is_call(pattern) {
                continue;
            }
            all = match (all, self.fit(pattern, subject, binding, blocker)?) {
                (_, Fit::No(why)) => return Ok(Fit::No(why)),
                (Fit::Yes(why), fit) => self.after(why, fit),
                (blocked, _) => blocked,
            };
        }
        Ok(all)
    }

    fn after(&mut self, first: Justification, fit: Fit) -> Fit {
        match fit {
            Fit::Yes(why) => Fit::Yes(self.both(first, why)),
            Fit::No(why) => Fit::No(self.both(first, why)),
            blocked => blocked,
        }
    }

    /// The instance of a term whose variables are all bound.
    fn bound(&mut self, term: TermId, binding: &Binding) -> TermId {
        let values: TermIds = binding.iter().map(|value| value.unwrap_or(term)).collect();
        self.engine.terms.instance(term, &values)
    }
}
