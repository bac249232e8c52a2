//! Applies the rules of a function to a call whose arguments may have variables.

use super::Rewriter;
use crate::base::budget::GaveUp;
use crate::base::stack::deep;
use crate::reason::kernel::{Atom, Id, Ids, Kind, Literal, Op, Source, Step};
use crate::reason::search::matching::{Binding, values};
use crate::reason::search::reasons::{Shown, Why};

/// What must be known before a rule can apply or fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::reason::search) enum Blocker {
    /// The constructor of an argument, or of a part of one.
    Argument(Id),
    /// The constructor of a term in a condition.
    Subject(Id),
    Condition(Atom),
}

enum Fit {
    Yes(Why),
    No(Why),
    Blocked(Blocker),
}

impl Rewriter<'_, '_> {
    pub(super) fn by_rule(&mut self, op: Op, call: Id) -> Result<Option<Shown<Id>>, GaveUp> {
        for index in 0..self.engine.library.shelf(op).rules.len() {
            let number = self.engine.library.shelf(op).rules[index];
            let rule = &self.engine.premises.rules[number];
            let mut binding = Binding::from_elem(None, rule.variables.len());
            let mut fit = self.fit_rule(number, call, &mut binding)?;
            let mut rest = Ids::new();
            if !matches!(fit, Fit::Yes(_)) && self.engine.library.shelf(op).commutes.is_some() {
                let Some(found) = self.engine.matching_within(rule.call, call, binding.len())
                else {
                    continue;
                };
                (binding, rest) = found;
                fit = self.fit_conditions(number, Fit::Yes(Why::EVIDENT), &mut binding)?;
            }
            if let (Fit::Yes(needs), Some(values)) = (fit, values(&binding)) {
                let sides =
                    [rule.call, rule.result].map(|side| self.engine.terms.instance(side, &values));
                let step = Step::Use {
                    source: Source::Rule(number),
                    values,
                    kept: Some(rule.conditions.len()),
                };
                let why = self.engine.reasons.step(step, needs);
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
        call: Id,
    ) -> Result<Option<Shown<Ids>>, GaveUp> {
        let rules =
            self.engine.terms.op(call).map(|op| self.engine.library.shelf(op).rules.clone());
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
                let step = Step::Use {
                    source: Source::Rule(number),
                    values,
                    kept: Some(rule.conditions.len()),
                };
                return Ok(Some(Shown(calls, self.engine.reasons.step(step, needs))));
            }
        }
        Ok(None)
    }

    /// That no rule applies to `call`, which is in normal form, and so it is not defined.
    pub(super) fn stuck(&mut self, call: Id) -> Result<Option<Why>, GaveUp> {
        let mut needs = Why::EVIDENT;
        if self.engine.terms.kind(call) != Some(Kind::Partial) {
            return Ok(None);
        }
        for fit in self.fits(call)? {
            let Fit::No(why) = fit else { return Ok(None) };
            needs = self.both(needs, why);
        }
        Ok(Some(self.engine.reasons.step(Step::Stuck(call), needs)))
    }

    /// What keeps the rules from applying to `call`, which is in normal form.
    pub(in crate::reason::search) fn blockers(&mut self, call: Id) -> Result<Vec<Blocker>, GaveUp> {
        let mut blockers = Vec::new();
        for fit in self.fits(call)? {
            match fit {
                Fit::Blocked(blocker) if !blockers.contains(&blocker) => blockers.push(blocker),
                _ => {}
            }
        }
        Ok(blockers)
    }

    fn fits(&mut self, call: Id) -> Result<Vec<Fit>, GaveUp> {
        let rules =
            self.engine.terms.op(call).map(|op| self.engine.library.shelf(op).rules.clone());
        let fit = |number: usize| {
            let variables = self.engine.premises.rules[number].variables.len();
            self.fit_rule(number, call, &mut Binding::from_elem(None, variables))
        };
        rules.into_iter().flatten().map(fit).collect()
    }

    fn fit_rule(&mut self, number: usize, call: Id, binding: &mut Binding) -> Result<Fit, GaveUp> {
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
                let Shown(subject, why) = self.normalize(subject)?;
                (why, self.fit(pattern, subject, binding, Blocker::Subject)?)
            }
            None => {
                let instance = condition.map(|term| self.bound(term, binding));
                let Shown(literal, why) = self.normalize_literal(instance)?;
                (why, self.fit_literal(literal)?)
            }
        };
        Ok(self.after(why, fit))
    }

    fn fit_literal(&mut self, literal: Literal) -> Result<Fit, GaveUp> {
        Ok(match self.truth(literal)? {
            Some(Shown(true, why)) => Fit::Yes(why),
            Some(Shown(false, why)) => Fit::No(why),
            None => Fit::Blocked(Blocker::Condition(literal.atom)),
        })
    }

    fn fit(
        &mut self,
        pattern: Id,
        subject: Id,
        binding: &mut Binding,
        blocker: fn(Id) -> Blocker,
    ) -> Result<Fit, GaveUp> {
        let terms = &self.engine.terms;
        if let Some(free @ None) = terms.number(pattern).map(|number| &mut binding[number]) {
            *free = Some(subject);
            return Ok(Fit::Yes(Why::EVIDENT));
        }
        if !terms.is_constructed(pattern) {
            let instance = self.bound(pattern, binding);
            let Shown(value, why) = self.normalize(instance)?;
            let fit = self.fit_literal(Literal::equal(subject, value))?;
            return Ok(self.after(why, fit));
        }
        if terms.head(pattern) == terms.head(subject) {
            return deep(|| self.fit_arguments(pattern, subject, binding, blocker));
        }
        if terms.is_constructed(subject) {
            return Ok(Fit::No(Why::EVIDENT));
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
        pattern: Id,
        subject: Id,
        binding: &mut Binding,
        blocker: fn(Id) -> Blocker,
    ) -> Result<Fit, GaveUp> {
        let mut all = Fit::Yes(Why::EVIDENT);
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

    fn after(&mut self, first: Why, fit: Fit) -> Fit {
        match fit {
            Fit::Yes(why) => Fit::Yes(self.both(first, why)),
            Fit::No(why) => Fit::No(self.both(first, why)),
            blocked => blocked,
        }
    }

    /// The instance of a term whose variables are all bound.
    fn bound(&mut self, term: Id, binding: &Binding) -> Id {
        let values: Ids = binding.iter().map(|value| value.unwrap_or(term)).collect();
        self.engine.terms.instance(term, &values)
    }
}
