//! Which distinction of cases would let a goal go on.

use super::engine::Engine;
use super::goal::{Goal, LemmaInstance};
use super::justifications::{Justification, Justified};
use super::rewrite::{Blocker, Fact, Origin, Rewriter, differences};
use super::walk::subjects;
use crate::base::budget::GaveUp;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::reason::kernel::{Atom, Literal, TermBank, TermId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Distinction {
    /// By its constructor, with why it is defined.
    Split(TermId, Justification),
    Decide(Atom),
}

/// What stands in the way of a goal.
#[derive(Default)]
pub(super) struct Obstacles {
    /// The innermost condition that is not decided.
    pub(super) condition: Option<Distinction>,
    /// The variables that calls wait for, with how many do.
    pub(super) variables: OrderedMap<TermId, u32>,
    /// The calls that other calls wait for.
    pub(super) calls: OrderedSet<Distinction>,
}

impl Goal {
    /// The calls that are `settled` have a hypothesis, and are better left as they are.
    pub(super) fn obstacles(
        &self,
        settled: &[TermId],
        engine: &mut Engine<'_>,
    ) -> Result<Obstacles, GaveUp> {
        let literals = Vec::from_iter(self.claims(&engine.terms).map(|fact| fact.literal));
        let mut calls = Vec::from_iter(engine.terms.subterms(subjects(&literals)));
        calls.retain(|&part| engine.terms.is_call(part) && !settled.contains(&part));
        calls.sort_by_key(|&call| engine.terms.size(call));
        let (mut rewriter, mut obstacles) =
            (Rewriter::new(engine, &self.facts), Obstacles::default());
        for call in calls {
            // What the arguments of a condition are matters little, once its value is assumed.
            let assumes_value = |fact: &Fact| {
                matches!(fact.origin, Origin::Case | Origin::Lemma)
                    && fact.literal.atom.terms()[0] == call
            };
            let is_settled =
                is_flat(call, &rewriter.engine.terms) && self.facts.iter().any(assumes_value);
            for blocker in blockers(call, &mut rewriter)? {
                obstacles.add(blocker, u32::from(!is_settled), &mut rewriter)?;
            }
        }
        for literal in literals.into_iter().filter(|literal| !literal.holds) {
            match literal.atom {
                Atom::Equal(sides) => obstacles.add_inequation(sides, &mut rewriter)?,
                Atom::Defined(term) => obstacles.add_undefined(term, &mut rewriter)?,
            }
        }
        Ok(obstacles)
    }

    /// A premise of a hypothesis whose conclusion speaks of the goal's terms.
    pub(super) fn open_premise(
        &self,
        engine: &mut Engine<'_>,
    ) -> Result<Option<Distinction>, GaveUp> {
        let terms = &engine.terms;
        let known = terms.subterms(subjects(self.claims(terms).map(|fact| &fact.literal)));
        let is_known = |atom: &Atom| {
            atom.terms().iter().any(|&side| terms.is_call(side) && known.contains(&side))
        };
        let is_familiar = |atom: &Atom| {
            terms
                .subterms(atom.terms().iter().copied())
                .iter()
                .any(|&part| terms.is_call(part) && known.contains(&part))
        };
        let hypotheses =
            || self.instances.iter().filter(|instance| instance.origin == Origin::Hypothesis);
        let atoms = |instance: &LemmaInstance| {
            Vec::from_iter(instance.open.iter().map(|(_, literal)| literal.atom))
        };
        let best = hypotheses().map(atoms).find(|atoms| atoms.iter().any(is_known));
        let best =
            best.or_else(|| hypotheses().map(atoms).find(|atoms| atoms.iter().any(is_familiar)));
        let premise = best.and_then(|atoms| atoms.iter().copied().min_by_key(is_known));
        Ok(premise.map(Distinction::Decide))
    }
}

impl Blocker {
    pub(super) fn distinction(
        self,
        rewriter: &mut Rewriter<'_, '_>,
    ) -> Result<Option<Distinction>, GaveUp> {
        match self {
            Blocker::Argument(term) | Blocker::Subject(term) => distinction(term, rewriter),
            Blocker::Condition(atom) => Ok(Some(Distinction::Decide(atom))),
        }
    }
}

impl Obstacles {
    fn add(
        &mut self,
        blocker: Blocker,
        weight: u32,
        rewriter: &mut Rewriter<'_, '_>,
    ) -> Result<(), GaveUp> {
        let terms = &rewriter.engine.terms;
        let (term, is_condition) = match blocker {
            Blocker::Argument(term) => (term, is_flat(term, terms) && !terms.is_variable(term)),
            Blocker::Subject(term) => (term, !terms.is_variable(term) || is_flat(term, terms)),
            Blocker::Condition(atom) => {
                self.condition.get_or_insert(Distinction::Decide(atom));
                return Ok(());
            }
        };
        let Some(distinction) = distinction(term, rewriter)? else { return Ok(()) };
        if is_condition {
            self.condition.get_or_insert(distinction);
        } else if rewriter.engine.terms.is_variable(term) {
            *self.variables.entry(term).or_default() += weight;
        } else {
            self.calls.insert(distinction);
        }
        Ok(())
    }

    fn add_inequation(
        &mut self,
        sides: [TermId; 2],
        rewriter: &mut Rewriter<'_, '_>,
    ) -> Result<(), GaveUp> {
        if let Some(&[first, _, ..]) = differences(sides, &rewriter.engine.terms).as_deref() {
            self.condition.get_or_insert(Distinction::Decide(Atom::Equal(first)));
            return Ok(());
        }
        for [side, other] in [sides, [sides[1], sides[0]]] {
            let terms = &rewriter.engine.terms;
            if terms.is_two_valued(terms.sort(side))
                || (terms.is_variable(side) && terms.is_constructed(other))
            {
                self.add_side(side, rewriter)?;
            }
        }
        Ok(())
    }

    /// The cause may be an argument that is not defined.
    fn add_undefined(
        &mut self,
        term: TermId,
        rewriter: &mut Rewriter<'_, '_>,
    ) -> Result<(), GaveUp> {
        let terms = &rewriter.engine.terms;
        let is_doubtful =
            |&part: &TermId| !terms.is_total(part) && !rewriter.knows(Literal::defined(part));
        if let Some(part) = terms.arguments(term).iter().copied().find(is_doubtful)
            && rewriter.definedness(part)?.is_none()
        {
            self.condition.get_or_insert(Distinction::Decide(Atom::Defined(part)));
        }
        Ok(())
    }

    fn add_side(&mut self, side: TermId, rewriter: &mut Rewriter<'_, '_>) -> Result<(), GaveUp> {
        match distinction(side, rewriter)? {
            Some(_) if rewriter.engine.terms.is_variable(side) => {
                _ = self.variables.entry(side).or_default()
            }
            found => self.calls.extend(found),
        }
        Ok(())
    }
}

/// A commutative function can go on with the constructor of either argument.
fn blockers(call: TermId, rewriter: &mut Rewriter<'_, '_>) -> Result<Vec<Blocker>, GaveUp> {
    let mut blockers = rewriter.blockers(call)?;
    let Engine { terms, index, .. } = &*rewriter.engine;
    let is_argument = |blocker: &Blocker| matches!(blocker, Blocker::Argument(_));
    if terms.op(call).is_some_and(|op| index.of(op).commutes.is_some())
        && blockers.iter().any(is_argument)
    {
        blockers.retain(|blocker| !is_argument(blocker));
        let is_open =
            |&part: &TermId| terms.head(part) != terms.head(call) && !terms.is_constructed(part);
        blockers
            .extend(terms.arguments(call).iter().copied().filter(is_open).map(Blocker::Argument));
    }
    Ok(blockers)
}

/// Whether the values of its sort are all constants.
fn is_flat(term: TermId, terms: &TermBank) -> bool {
    terms
        .constructors(terms.sort(term))
        .known
        .iter()
        .all(|&op| terms.operator(op).arguments.is_empty())
}

/// There is none for an open sort, or for a term that is known to be stuck.
fn distinction(
    term: TermId,
    rewriter: &mut Rewriter<'_, '_>,
) -> Result<Option<Distinction>, GaveUp> {
    let terms = &rewriter.engine.terms;
    if !terms.constructors(terms.sort(term)).are_all || terms.is_constructed(term) {
        return Ok(None);
    }
    Ok(match rewriter.definedness(term)? {
        Some(Justified(is_defined, why)) => is_defined.then_some(Distinction::Split(term, why)),
        None => Some(Distinction::Decide(Atom::Defined(term))),
    })
}
