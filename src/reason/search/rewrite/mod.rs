//! Normal forms of the terms of a goal, by the rules, the lemmas and the goal's own facts.
//!
//! `rules` applies definitions and says what blocks them, `truth` decides literals, and `sums` puts
//! operands in order. Each result comes with the steps that show it.

mod rules;
mod sums;
mod truth;

use rustc_hash::FxHashMap;

pub(super) use rules::Blocker;
pub(super) use truth::differences;

use super::engine::Engine;
use super::library::Rewrite;
use super::matching::{values, without};
use super::reasons::{Shown, Why};
use crate::base::budget::GaveUp;
use crate::base::stack::deep;
use crate::reason::kernel::{Id, Ids, Literal, Op, Source, Step};

/// So many steps within each other are taken for a loop.
const DEEPEST: u32 = 3_000;
/// A goal with a larger term is given up.
const LARGEST: u32 = 3_000;

/// What a goal assumes. An equation is used from left to right.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fact {
    pub(super) literal: Literal,
    pub(super) why: Why,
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
    normal_forms: FxHashMap<Id, Shown<Id>>,
    depth: u32,
    /// The lemma that was used last.
    suspect: Option<Source>,
}

impl<'r, 'p> Rewriter<'r, 'p> {
    pub(super) fn new(engine: &'r mut Engine<'p>, facts: &'r [Fact]) -> Self {
        Rewriter { engine, facts, normal_forms: FxHashMap::default(), depth: 0, suspect: None }
    }

    pub(super) fn both(&mut self, first: Why, second: Why) -> Why {
        self.engine.reasons.both(first, second)
    }

    pub(super) fn normalize(&mut self, term: Id) -> Result<Shown<Id>, GaveUp> {
        if let Some(&known) = self.normal_forms.get(&term) {
            return Ok(known);
        }
        self.engine.work.spend(1)?;
        if self.depth == DEEPEST || self.engine.terms.size(term) > LARGEST {
            self.suspect.into_iter().for_each(|source| self.engine.library.retire(source));
            return Err(GaveUp);
        }
        self.depth += 1;
        let found = deep(|| self.reduce(term));
        self.depth -= 1;
        self.normal_forms.insert(term, found?);
        found
    }

    pub(super) fn normalize_literal(&mut self, literal: Literal) -> Result<Shown<Literal>, GaveUp> {
        let mut why = Why::EVIDENT;
        let normal = literal.try_map(|term| {
            let Shown(normal, shown) = self.normalize(term)?;
            why = self.both(why, shown);
            Ok(normal)
        });
        Ok(Shown(normal?, why))
    }

    fn reduce(&mut self, term: Id) -> Result<Shown<Id>, GaveUp> {
        let (mut arguments, mut why) = (self.engine.terms.arguments(term).clone(), Why::EVIDENT);
        for argument in &mut arguments {
            let Shown(normal, shown) = self.normalize(*argument)?;
            (*argument, why) = (normal, self.both(why, shown));
        }
        let inner = match why {
            Why::EVIDENT if arguments == *self.engine.terms.arguments(term) => term,
            _ => self.engine.terms.make(self.engine.terms.head(term), arguments),
        };
        let Shown(sorted, shown) = self.sorted(inner)?;
        let why = self.both(why, shown);
        let Some(Shown(next, step)) = self.step(sorted)? else {
            self.normal_forms.insert(sorted, Shown(sorted, Why::EVIDENT));
            return Ok(Shown(sorted, why));
        };
        let (why, Shown(normal, rest)) = (self.both(why, step), self.normalize(next)?);
        Ok(Shown(normal, self.both(why, rest)))
    }

    /// One step at the root of a term whose arguments are in normal form.
    fn step(&mut self, term: Id) -> Result<Option<Shown<Id>>, GaveUp> {
        if let Some(found) = self.by_fact(term)? {
            return Ok(Some(found));
        }
        let Some(op) = self.engine.terms.op(term) else { return Ok(None) };
        if let Some(found) = self.by_rule(op, term)? {
            return Ok(Some(found));
        }
        for index in 0..self.engine.library.shelf(op).rewrites.len() {
            let Some(&rewrite) = self.engine.library.shelf(op).rewrites.get(index) else { break };
            if let Some(found) = self.by_lemma(op, term, rewrite)? {
                self.suspect = Some(rewrite.source);
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn by_fact(&mut self, term: Id) -> Result<Option<Shown<Id>>, GaveUp> {
        let sum = self.engine.terms.op(term).filter(|&op| self.engine.library.is_sum(op));
        self.engine.work.spent += self.facts.len() as u64 / 16;
        for fact in self.facts {
            let Some([from, to]) = fact.literal.equation() else { continue };
            if from == term {
                return Ok(Some(Shown(to, fact.why)));
            } else if let Some(op) = sum.filter(|&op| self.engine.terms.op(from) == Some(op))
                && let Some(rest) =
                    without(&self.engine.summands(op, term), &self.engine.summands(op, from))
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
        term: Id,
        rewrite: Rewrite,
    ) -> Result<Option<Shown<Id>>, GaveUp> {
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
            let (Shown(from, _), Shown(to, _)) =
                (self.rearranged(sides[0])?, self.rearranged(sides[1])?);
            if !self.engine.is_above([from, to]) {
                return Ok(None);
            }
        }
        let Some(why) = self.cite(rewrite.source, values, Some(0), Why::EVIDENT)? else {
            return Ok(None);
        };
        self.within(op, term, sides, &rest, why)
    }

    /// Rewrites `term`, which is `from` with the `rest` of a sum, in some order.
    fn within(
        &mut self,
        op: Op,
        term: Id,
        sides: [Id; 2],
        rest: &[Id],
        why: Why,
    ) -> Result<Option<Shown<Id>>, GaveUp> {
        let [from, to] = sides.map(|side| {
            self.engine.sum(op, &Ids::from_iter([side].into_iter().chain(rest.iter().copied())))
        });
        Ok(self.show_rearranged(from, term)?.map(|shown| Shown(to, self.both(why, shown))))
    }

    /// The use of a lemma, if its `values` are known to be defined.
    pub(super) fn cite(
        &mut self,
        source: Source,
        values: Ids,
        kept: Option<usize>,
        mut needs: Why,
    ) -> Result<Option<Why>, GaveUp> {
        for &value in &values {
            let Some(Shown(true, why)) = self.definedness(value)? else { return Ok(None) };
            needs = self.both(needs, why);
        }
        Ok(Some(self.engine.reasons.step(Step::Use { source, values, kept }, needs)))
    }
}
