//! Normal forms of the terms of a goal, by the rules, the lemmas and the goal's own facts.
//!
//! `rules` applies definitions and says what blocks them, `truth` decides literals, and `sums` puts
//! operands in order. Each result comes with the steps that show it.

mod ac;
mod rules;
mod truth;

use rustc_hash::FxHashMap;

pub(super) use rules::Blocker;
pub(super) use truth::differences;

use super::engine::Engine;
use super::index::Rewrite;
use super::justifications::{Justification, Justified};
use super::matching::{values, without};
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    /// An instance of a lemma.
    Lemma,
    Hypothesis,
    /// The same, and its sides are to keep their order.
    Fertiliser,
    Case,
    Claim,
}

pub(super) struct Rewriter<'r, 'p> {
    pub(super) engine: &'r mut Engine<'p>,
    facts: &'r [Fact],
    normal_forms: FxHashMap<TermId, Justified<TermId>>,
    depth: u32,
    /// The lemma that was used last.
    suspect: Option<Citation>,
}

impl<'r, 'p> Rewriter<'r, 'p> {
    pub(super) fn new(engine: &'r mut Engine<'p>, facts: &'r [Fact]) -> Self {
        Rewriter { engine, facts, normal_forms: FxHashMap::default(), depth: 0, suspect: None }
    }

    pub(super) fn both(&mut self, first: Justification, second: Justification) -> Justification {
        self.engine.justifications.both(first, second)
    }

    pub(super) fn normalize(&mut self, term: TermId) -> Result<Justified<TermId>, GaveUp> {
        if let Some(&known) = self.normal_forms.get(&term) {
            return Ok(known);
        }
        self.engine.work.spend(1)?;
        if self.depth == DEEPEST || self.engine.terms.size(term) > LARGEST {
            self.suspect.into_iter().for_each(|citation| self.engine.index.retire(citation));
            return Err(GaveUp);
        }
        self.depth += 1;
        let found = deep(|| self.reduce(term));
        self.depth -= 1;
        self.normal_forms.insert(term, found?);
        found
    }

    pub(super) fn normalize_literal(
        &mut self,
        literal: Literal,
    ) -> Result<Justified<Literal>, GaveUp> {
        let mut why = Justification::EVIDENT;
        let normal = literal.try_map(|term| {
            let Justified(normal, shown) = self.normalize(term)?;
            why = self.both(why, shown);
            Ok(normal)
        });
        Ok(Justified(normal?, why))
    }

    fn reduce(&mut self, term: TermId) -> Result<Justified<TermId>, GaveUp> {
        let (mut arguments, mut why) =
            (self.engine.terms.arguments(term).clone(), Justification::EVIDENT);
        for argument in &mut arguments {
            let Justified(normal, shown) = self.normalize(*argument)?;
            (*argument, why) = (normal, self.both(why, shown));
        }
        let inner = match why {
            Justification::EVIDENT if arguments == *self.engine.terms.arguments(term) => term,
            _ => self.engine.terms.make(self.engine.terms.head(term), arguments),
        };
        let Justified(sorted, shown) = self.sorted(inner)?;
        let why = self.both(why, shown);
        let Some(Justified(next, step)) = self.step(sorted)? else {
            self.normal_forms.insert(sorted, Justified(sorted, Justification::EVIDENT));
            return Ok(Justified(sorted, why));
        };
        let (why, Justified(normal, rest)) = (self.both(why, step), self.normalize(next)?);
        Ok(Justified(normal, self.both(why, rest)))
    }

    /// One step at the root of a term whose arguments are in normal form.
    fn step(&mut self, term: TermId) -> Result<Option<Justified<TermId>>, GaveUp> {
        if let Some(found) = self.by_fact(term)? {
            return Ok(Some(found));
        }
        let Some(op) = self.engine.terms.op(term) else { return Ok(None) };
        if let Some(found) = self.by_rule(op, term)? {
            return Ok(Some(found));
        }
        for index in 0..self.engine.index.of(op).rewrites.len() {
            let Some(&rewrite) = self.engine.index.of(op).rewrites.get(index) else { break };
            if let Some(found) = self.by_lemma(op, term, rewrite)? {
                self.suspect = Some(rewrite.citation);
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn by_fact(&mut self, term: TermId) -> Result<Option<Justified<TermId>>, GaveUp> {
        let sum = self.engine.terms.op(term).filter(|&op| self.engine.index.is_ac(op));
        self.engine.work.spent += self.facts.len() as u64 / 16;
        for fact in self.facts {
            let Some([from, to]) = fact.literal.equation() else { continue };
            if from == term {
                return Ok(Some(Justified(to, fact.why)));
            } else if let Some(op) = sum.filter(|&op| self.engine.terms.op(from) == Some(op))
                && let Some(rest) =
                    without(&self.engine.operands(op, term), &self.engine.operands(op, from))
                && let Some(found) = self.within(op, term, [from, to], &rest, fact.why)?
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
        rewrite: Rewrite,
    ) -> Result<Option<Justified<TermId>>, GaveUp> {
        self.engine.work.spend(1)?;
        let Some((binding, rest)) =
            self.engine.matching_within(rewrite.from, term, rewrite.variables)
        else {
            return Ok(None);
        };
        let Some(values) = values(&binding) else { return Ok(None) };
        let sides =
            [rewrite.from, rewrite.to].map(|side| self.engine.terms.instance(side, &values));
        if rewrite.is_ordered {
            let (Justified(from, _), Justified(to, _)) =
                (self.rearranged(sides[0])?, self.rearranged(sides[1])?);
            if !self.engine.is_above([from, to]) {
                return Ok(None);
            }
        }
        let Some(why) = self.cite(rewrite.citation, values, Some(0), Justification::EVIDENT)?
        else {
            return Ok(None);
        };
        self.within(op, term, sides, &rest, why)
    }

    /// Rewrites `term`, which is `from` with the `rest` of a sum, in some order.
    fn within(
        &mut self,
        op: Op,
        term: TermId,
        sides: [TermId; 2],
        rest: &[TermId],
        why: Justification,
    ) -> Result<Option<Justified<TermId>>, GaveUp> {
        let [from, to] = sides.map(|side| {
            self.engine
                .ac_term(op, &TermIds::from_iter([side].into_iter().chain(rest.iter().copied())))
        });
        Ok(self.show_rearranged(from, term)?.map(|shown| Justified(to, self.both(why, shown))))
    }

    /// The use of a lemma, if its `values` are known to be defined.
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
}
