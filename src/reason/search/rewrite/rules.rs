//! Applies the rules of a function to a call whose arguments may have variables.
//!
//! Such a call has three possibilities for each rule, not two. The rule for `(f (s x))` applies to `(f (s y))`,
//! fails on `(f 0)`, and is *blocked* on `(f y)` until the constructor of `y` is known.

use super::{Redex, Rewriter};
use crate::base::budget::GaveUp;
use crate::base::stack::deep;
use crate::reason::kernel::{Atom, Citation, Literal, Op, OpKind, ProofStep, TermId, TermIds};
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::matching::{Binding, PartialMatch};

/// What must be known before a rule can apply or fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::reason::search) enum Blocker {
    /// The constructor of an argument, or of a subterm of one.
    Argument(TermId),
    /// The constructor of a term that a condition matches.
    Subject(TermId),
    /// Whether this holds.
    Condition(Atom),
}

/// Whether a rule, or a part of one, applies.
enum Fit {
    Yes(Justification),
    No(Justification),
    Blocked(Blocker),
}

/// Where a pattern stands in its rule.
#[derive(Clone, Copy)]
enum Place {
    LeftHandSide,
    Condition,
}

impl Place {
    fn blocked_by(self, subject: TermId) -> Fit {
        Fit::Blocked(match self {
            Place::LeftHandSide => Blocker::Argument(subject),
            Place::Condition => Blocker::Subject(subject),
        })
    }
}

/// Each `call` below has its arguments in normal form. A rule is known by its `number` among the premises.
impl Rewriter<'_, '_> {
    pub(super) fn by_rule(
        &mut self,
        op: Op,
        call: TermId,
    ) -> Result<Option<Justified<TermId>>, GaveUp> {
        for place in 0..self.engine.index.of(op).rules.len() {
            let number = self.engine.index.of(op).rules[place];
            let Some(Justified(found, needs)) = self.fit_in_any_order(op, number, call)? else {
                continue;
            };
            let Some(values) = found.binding.values() else { continue };
            let rule = &self.engine.premises.rules[number];
            let from = self.engine.terms.instance(rule.call, &values);
            let to = self.engine.terms.instance(rule.result, &values);
            let why = self.cite_rule(number, values, needs);
            if found.rest.is_empty() && self.differ_only_in_numerals(from, call) {
                return Ok(Some(Justified(to, why)));
            }
            if let Some(result) =
                self.contract(op, call, Redex { from, to, rest: &found.rest, why })?
            {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// The calls that are made by a rule that applies to `call`, if one does.
    pub(in crate::reason::search) fn callees(
        &mut self,
        op: Op,
        call: TermId,
    ) -> Result<Option<Justified<TermIds>>, GaveUp> {
        for number in self.engine.index.of(op).rules.clone() {
            let rule = &self.engine.premises.rules[number];
            let mut binding = Binding::empty(rule.variables.len());
            if let Fit::Yes(needs) = self.fit_rule(number, call, &mut binding)?
                && let Some(values) = binding.values()
            {
                let terms = &mut self.engine.terms;
                let mut callees = rule.calls(terms);
                for callee in &mut callees {
                    *callee = terms.instance(*callee, &values);
                }
                return Ok(Some(Justified(callees, self.cite_rule(number, values, needs))));
            }
        }
        Ok(None)
    }

    /// Shows that no rule applies to `call`, so that it is not defined.
    pub(super) fn stuck(&mut self, call: TermId) -> Result<Option<Justification>, GaveUp> {
        if self.engine.terms.kind(call) != Some(OpKind::Partial) {
            return Ok(None);
        }
        let mut needs = Justification::EVIDENT;
        for fit in self.fits(call)? {
            let Fit::No(why) = fit else { return Ok(None) };
            needs = self.both(needs, why);
        }
        Ok(Some(self.engine.justifications.step(ProofStep::Stuck(call), needs)))
    }

    /// What keeps the rules from applying to `call`.
    pub(in crate::reason::search) fn blockers(
        &mut self,
        call: TermId,
    ) -> Result<Vec<Blocker>, GaveUp> {
        let mut blockers = Vec::new();
        for fit in self.fits(call)? {
            if let Fit::Blocked(blocker) = fit
                && !blockers.contains(&blocker)
            {
                blockers.push(blocker);
            }
        }
        Ok(blockers)
    }

    fn cite_rule(&mut self, number: usize, values: TermIds, needs: Justification) -> Justification {
        let kept = Some(self.engine.premises.rules[number].place_of_equation());
        let step = ProofStep::Use { citation: Citation::Rule(number), values, kept };
        self.engine.justifications.step(step, needs)
    }

    /// How each rule of its function fits `call`.
    fn fits(&mut self, call: TermId) -> Result<Vec<Fit>, GaveUp> {
        let mut fits = Vec::new();
        let Some(op) = self.engine.terms.op(call) else { return Ok(fits) };
        for number in self.engine.index.of(op).rules.clone() {
            let mut binding = Binding::empty(self.engine.premises.rules[number].variables.len());
            fits.push(self.fit_rule(number, call, &mut binding)?);
        }
        Ok(fits)
    }

    /// The rule of a commutative function may also apply to the operands in another order.
    fn fit_in_any_order(
        &mut self,
        op: Op,
        number: usize,
        call: TermId,
    ) -> Result<Option<Justified<PartialMatch>>, GaveUp> {
        let rule = &self.engine.premises.rules[number];
        let mut binding = Binding::empty(rule.variables.len());
        if let Fit::Yes(why) = self.fit_rule(number, call, &mut binding)? {
            return Ok(Some(Justified(PartialMatch { binding, rest: TermIds::new() }, why)));
        }
        if self.engine.index.is_commutative(op)
            && let Some(mut found) =
                self.engine.matching_within(rule.call, call, rule.variables.len())
            && let Fit::Yes(why) =
                self.fit_conditions(number, Justification::EVIDENT, &mut found.binding)?
        {
            return Ok(Some(Justified(found, why)));
        }
        Ok(None)
    }

    fn fit_rule(
        &mut self,
        number: usize,
        call: TermId,
        binding: &mut Binding,
    ) -> Result<Fit, GaveUp> {
        self.engine.work.spend(1)?;
        let lhs = self.engine.premises.rules[number].call;
        match self.fit_arguments(lhs, call, binding, Place::LeftHandSide)? {
            Fit::Yes(why) => self.fit_conditions(number, why, binding),
            other => Ok(other),
        }
    }

    /// `needs` shows that the left-hand side matches.
    fn fit_conditions(
        &mut self,
        number: usize,
        mut needs: Justification,
        binding: &mut Binding,
    ) -> Result<Fit, GaveUp> {
        for &condition in &self.engine.premises.rules[number].conditions {
            match self.fit_condition(condition, binding)? {
                Fit::Yes(why) => needs = self.both(needs, why),
                other => return Ok(self.after(needs, other)),
            }
        }
        Ok(Fit::Yes(needs))
    }

    fn fit_condition(&mut self, condition: Literal, binding: &mut Binding) -> Result<Fit, GaveUp> {
        let mut why = Justification::EVIDENT;
        // An equation that binds has its pattern on the right.
        let fit = if let Some([subject, pattern]) = condition.equation() {
            let subject = self.bound(subject, binding);
            let subject = self.normal_form(subject, &mut why)?;
            self.fit_pattern(pattern, subject, binding, Place::Condition)?
        } else {
            let instance = condition.map(|term| self.bound(term, binding));
            let literal = self.normal_literal(instance, &mut why)?;
            self.fit_literal(literal)?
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

    fn fit_pattern(
        &mut self,
        pattern: TermId,
        subject: TermId,
        binding: &mut Binding,
        place: Place,
    ) -> Result<Fit, GaveUp> {
        let terms = &self.engine.terms;
        if let Some(number) = terms.variable_number(pattern)
            && binding.get(number).is_none()
        {
            binding.bind(number, subject);
            return Ok(Fit::Yes(Justification::EVIDENT));
        }
        // A bound variable or a call is compared, not matched.
        if !terms.is_constructed(pattern) {
            let instance = self.bound(pattern, binding);
            let Justified(value, why) = self.normalize(instance)?;
            let fit = self.fit_literal(Literal::equal(subject, value))?;
            return Ok(self.after(why, fit));
        }
        if terms.as_numeral(subject).is_some()
            && let Some(Justified(successor, why)) = self.as_successor(subject)?
        {
            let fit = deep(|| self.fit_pattern(pattern, successor, binding, place))?;
            return Ok(self.after(why, fit));
        }
        let terms = &self.engine.terms;
        if terms.head(pattern) == terms.head(subject) {
            return deep(|| self.fit_arguments(pattern, subject, binding, place));
        }
        if terms.is_constructed(subject) {
            return Ok(Fit::No(Justification::EVIDENT));
        }
        // A fact may say that the subject differs from a constant. A term of an open sort cannot be split,
        // so it has to be compared with the constant.
        let can_split = terms.has_closed_sort(subject);
        if !terms.is_ground(pattern) || (can_split && self.facts.is_empty()) {
            return Ok(place.blocked_by(subject));
        }
        Ok(match self.fit_literal(Literal::equal(subject, pattern))? {
            Fit::Blocked(_) if can_split => place.blocked_by(subject),
            fit => fit,
        })
    }

    /// One argument that fails settles it, even if an earlier one is blocked.
    fn fit_arguments(
        &mut self,
        pattern: TermId,
        subject: TermId,
        binding: &mut Binding,
        place: Place,
    ) -> Result<Fit, GaveUp> {
        let mut all = Fit::Yes(Justification::EVIDENT);
        for position in 0..self.engine.terms.arguments(pattern).len() {
            let pattern = self.engine.terms.arguments(pattern)[position];
            let subject = self.engine.terms.arguments(subject)[position];
            // The variables of a call may be those that the blocked argument would have bound.
            if matches!(all, Fit::Blocked(_)) && self.engine.terms.is_call(pattern) {
                continue;
            }
            all = match (all, self.fit_pattern(pattern, subject, binding, place)?) {
                (_, Fit::No(why)) => return Ok(Fit::No(why)),
                (Fit::Yes(why), fit) => self.after(why, fit),
                (blocked, _) => blocked,
            };
        }
        Ok(all)
    }

    /// `fit`, which also rests on `first`.
    fn after(&mut self, first: Justification, fit: Fit) -> Fit {
        match fit {
            Fit::Yes(why) => Fit::Yes(self.both(first, why)),
            Fit::No(why) => Fit::No(self.both(first, why)),
            blocked => blocked,
        }
    }

    /// The instance of a term whose variables are all bound. The rule's other variables get a value that is never read.
    fn bound(&mut self, term: TermId, binding: &Binding) -> TermId {
        self.engine.terms.instance(term, &binding.completed(|_| term))
    }
}
