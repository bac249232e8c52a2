//! Normal forms of the terms of a goal, by the rules, the lemmas and the goal's own facts.
//!
//! Rewriting is innermost. [`rules`] applies definitions and says what blocks them, [`truth`] decides literals,
//! [`ac`] puts operands in order, and [`numbers`] computes. Each result comes with its justification.

mod ac;
mod numbers;
mod premises;
mod rules;
mod truth;

use rustc_hash::FxHashMap;

pub(super) use rules::Blocker;
pub(super) use truth::differences;

use super::engine::Engine;
use super::index::{Orientation, Rewrite};
use super::justifications::{Justification, Justified};
use super::matching::{PartialMatch, without};
use crate::base::budget::GaveUp;
use crate::base::stack::deep;
use crate::reason::kernel::{Citation, Literal, Op, ProofStep, TermId, TermIds};

/// So many steps within each other are taken for a loop.
const DEEPEST: u32 = 3_000;
/// A goal with a larger term is given up.
const LARGEST: u32 = 3_000;

/// What a goal assumes. An equation is used from left to right.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fact {
    pub(super) literal: Literal,
    pub(super) why: Justification,
    pub(super) origin: Origin,
}

/// Where a fact comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// It is an instance of a lemma.
    Lemma,
    /// It is an instance of an induction hypothesis.
    Hypothesis,
    /// The same, and it is an equation whose direction has been chosen.
    Fertiliser,
    /// It is the assumption of a case.
    Case,
    /// It is the negation of a literal of the claim.
    Claim,
}

pub(super) struct Rewriter<'r, 'p> {
    pub(super) engine: &'r mut Engine<'p>,
    facts: &'r [Fact],
    normal_forms: FxHashMap<TermId, Justified<TermId>>,
    /// What arithmetic has said of whether calls are defined.
    defined_calls: FxHashMap<TermId, Option<Justification>>,
    depth: u32,
    /// The lemma that was used last. It gets the blame if rewriting loops.
    suspect: Option<Citation>,
}

/// An equation that applies to a term, or to some of its operands.
struct Redex<'r> {
    from: TermId,
    to: TermId,
    /// The term's other operands.
    rest: &'r [TermId],
    why: Justification,
}

impl<'r, 'p> Rewriter<'r, 'p> {
    pub(super) fn new(engine: &'r mut Engine<'p>, facts: &'r [Fact]) -> Self {
        Rewriter {
            engine,
            facts,
            normal_forms: FxHashMap::default(),
            defined_calls: FxHashMap::default(),
            depth: 0,
            suspect: None,
        }
    }

    pub(super) fn both(&mut self, first: Justification, second: Justification) -> Justification {
        self.engine.justifications.both(first, second)
    }

    /// Gives the result, and adds its justification to `why`.
    pub(super) fn noting<T>(&mut self, justified: Justified<T>, why: &mut Justification) -> T {
        *why = self.both(*why, justified.1);
        justified.0
    }

    pub(super) fn normalize(&mut self, term: TermId) -> Result<Justified<TermId>, GaveUp> {
        if let Some(&known) = self.normal_forms.get(&term) {
            return Ok(known);
        }
        self.engine.work.spend(1)?;
        if self.is_finished_value(term) {
            return Ok(Justified::evident(term));
        }
        if self.depth == DEEPEST || self.engine.terms.size(term) > LARGEST {
            if let Some(lemma) = self.suspect {
                self.engine.index.retire(lemma);
            }
            return Err(GaveUp);
        }
        self.depth += 1;
        let found = deep(|| self.reduce(term));
        self.depth -= 1;
        self.normal_forms.insert(term, found?);
        found
    }

    /// The normal form of `term`. Its justification is added to `why`.
    pub(super) fn normal_form(
        &mut self,
        term: TermId,
        why: &mut Justification,
    ) -> Result<TermId, GaveUp> {
        let normal = self.normalize(term)?;
        Ok(self.noting(normal, why))
    }

    /// `literal` with its terms in normal form. The justification is added to `why`.
    pub(super) fn normal_literal(
        &mut self,
        literal: Literal,
        why: &mut Justification,
    ) -> Result<Literal, GaveUp> {
        literal.try_map(|term| self.normal_form(term, why))
    }

    /// `term` with its arguments in normal form. The justification is added to `why`.
    pub(super) fn with_normal_arguments(
        &mut self,
        term: TermId,
        why: &mut Justification,
    ) -> Result<TermId, GaveUp> {
        let mut arguments = self.engine.terms.arguments(term).clone();
        for argument in &mut arguments {
            *argument = self.normal_form(*argument, why)?;
        }
        let terms = &mut self.engine.terms;
        let is_same = arguments == *terms.arguments(term);
        Ok(if is_same { term } else { terms.make(terms.head(term), arguments) })
    }

    fn reduce(&mut self, term: TermId) -> Result<Justified<TermId>, GaveUp> {
        let mut why = Justification::EVIDENT;
        let inner = self.with_normal_arguments(term, &mut why)?;
        let sorted = self.sorted(inner)?;
        let sorted = self.noting(sorted, &mut why);
        let Some(next) = self.step(sorted)? else {
            self.normal_forms.insert(sorted, Justified::evident(sorted));
            return Ok(Justified(sorted, why));
        };
        let next = self.noting(next, &mut why);
        let normal = self.normal_form(next, &mut why)?;
        Ok(Justified(normal, why))
    }

    /// One step at the root of a term whose arguments are in normal form.
    fn step(&mut self, term: TermId) -> Result<Option<Justified<TermId>>, GaveUp> {
        if let Some(found) = self.by_fact(term)? {
            return Ok(Some(found));
        }
        let Some(op) = self.engine.terms.op(term) else { return Ok(None) };
        if let Some(found) = self.computed(term)? {
            return Ok(Some(found));
        }
        if self.may_unfold(term)
            && let Some(found) = self.by_rule(op, term)?
        {
            return Ok(Some(found));
        }
        // Trying a lemma may retire one, so the list is looked up each time.
        let mut place = 0;
        while let Some(&rewrite) = self.engine.index.of(op).rewrites.get(place) {
            if let Some(found) = self.by_lemma(op, term, rewrite)? {
                self.suspect = Some(rewrite.from.citation);
                return Ok(Some(found));
            }
            place += 1;
        }
        Ok(None)
    }

    fn by_fact(&mut self, term: TermId) -> Result<Option<Justified<TermId>>, GaveUp> {
        let ac_op = self.engine.ac_op(term);
        self.engine.work.count(self.facts.len() as u64 / 16);
        for &Fact { literal, why, .. } in self.facts {
            let Some([from, to]) = literal.equation() else { continue };
            if from == term {
                return Ok(Some(Justified(to, why)));
            }
            if let Some(op) = ac_op
                && self.engine.terms.op(from) == Some(op)
                && let Some(rest) =
                    without(&self.engine.operands(op, term), &self.engine.operands(op, from))
                && let Some(found) =
                    self.contract(op, term, Redex { from, to, rest: &rest, why })?
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn by_lemma(
        &mut self,
        op: Op,
        term: TermId,
        Rewrite { from: pattern, to, orientation }: Rewrite,
    ) -> Result<Option<Justified<TermId>>, GaveUp> {
        self.engine.work.spend(1)?;
        let found = self.engine.matching_within(pattern.term, term, pattern.variables);
        let Some(PartialMatch { binding, rest }) = found else { return Ok(None) };
        let values = binding.values().expect("a pattern has all the variables of its lemma");
        let from = self.engine.terms.instance(pattern.term, &values);
        let to = self.engine.terms.instance(to, &values);
        if orientation == Orientation::ByInstance {
            let Justified(upper, _) = self.rearranged(from)?;
            let Justified(lower, _) = self.rearranged(to)?;
            if !self.engine.is_above(upper, lower) {
                return Ok(None);
            }
        }
        let Some(why) = self.cite_unit(pattern.citation, values)? else { return Ok(None) };
        self.contract(op, term, Redex { from, to, rest: &rest, why })
    }

    /// Rewrites `term`, whose root is `op`, if it is the left side of `redex` with the rest, in some order.
    fn contract(
        &mut self,
        op: Op,
        term: TermId,
        Redex { from, to, rest, why }: Redex<'_>,
    ) -> Result<Option<Justified<TermId>>, GaveUp> {
        let [from, to] = [from, to].map(|side| {
            let mut operands = TermIds::from_slice(rest);
            operands.insert(0, side);
            self.engine.ac_term(op, &operands)
        });
        let Some(is_same) = self.rearranges_to(from, term)? else { return Ok(None) };
        Ok(Some(Justified(to, self.both(why, is_same))))
    }

    /// The use of a lemma, if its `values` are known to be defined. `needs` refutes the literals that are not `kept`.
    pub(super) fn cite(
        &mut self,
        citation: Citation,
        values: TermIds,
        kept: Option<usize>,
        mut needs: Justification,
    ) -> Result<Option<Justification>, GaveUp> {
        for &value in &values {
            let Some(Justified(true, why)) = self.definedness(value)? else { return Ok(None) };
            needs = self.both(needs, why);
        }
        Ok(Some(self.engine.justifications.step(ProofStep::Use { citation, values, kept }, needs)))
    }

    /// The use of a lemma that has just one literal.
    fn cite_unit(
        &mut self,
        citation: Citation,
        values: TermIds,
    ) -> Result<Option<Justification>, GaveUp> {
        self.cite(citation, values, Some(0), Justification::EVIDENT)
    }
}
