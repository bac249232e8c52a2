//! A goal: facts that are to be shown contradictory. Simplifying it rewrites each by all the others.

use super::engine::{Engine, Supply};
use super::justifications::{Justification, Justified};
use super::rewrite::{Fact, Origin, Rewriter, differences};
use crate::base::budget::GaveUp;
use crate::reason::kernel::{Atom, Citation, Literal, OpKind, TermBank, TermId, TermIds};

/// Why the work on a goal has ended.
pub(super) enum Halt {
    Contradiction(Justification),
    GaveUp,
}

impl From<GaveUp> for Halt {
    fn from(GaveUp: GaveUp) -> Halt {
        Halt::GaveUp
    }
}

/// An instance of a lemma or a hypothesis, of which the facts have not yet left just one literal.
#[derive(Clone)]
pub(super) struct LemmaInstance {
    pub(super) citation: Citation,
    pub(super) values: TermIds,
    /// Each with its place in the clause.
    pub(super) open: Vec<(usize, Literal)>,
    /// That it may be used, that the other literals fail, and that these are in normal form.
    pub(super) why: Justification,
    pub(super) origin: Origin,
}

#[derive(Clone, Default)]
pub(super) struct Goal {
    pub(super) facts: Vec<Fact>,
    pub(super) instances: Vec<LemmaInstance>,
    /// Equations that hypotheses gave, and that are not used until it is chosen which way.
    pub(super) fertilisers: Vec<Fact>,
    /// The instances that it has had.
    pub(super) seen: Vec<(Citation, TermIds)>,
    /// The cases that it lies within.
    pub(super) depth: u32,
    pub(super) supply: Supply,
}

/// Facts that keep changing each other are left as they are after so many rounds.
const MOST_ROUNDS: usize = 12;

impl Fact {
    /// Whether it only says what a variable stands for, which then occurs in no other fact.
    pub(super) fn is_binding(&self, terms: &TermBank) -> bool {
        self.literal.equation().is_some_and(|[left, _]| terms.is_variable(left))
    }
}

impl Goal {
    /// Those that say something.
    pub(super) fn claims<'g>(&'g self, terms: &'g TermBank) -> impl Iterator<Item = &'g Fact> {
        self.facts.iter().filter(|fact| !fact.is_binding(terms))
    }

    pub(super) fn simplify(&mut self, engine: &mut Engine<'_>) -> Result<(), Halt> {
        for _ in 0..MOST_ROUNDS {
            if !self.simplify_facts(engine)? && !self.simplify_instances(engine)? {
                break;
            }
        }
        Ok(())
    }

    /// Takes the newest first, since those change the others. Gives whether any has changed.
    fn simplify_facts(&mut self, engine: &mut Engine<'_>) -> Result<bool, Halt> {
        let mut has_changed = false;
        for index in (0..self.facts.len()).rev() {
            let (fact, mut simpler) = (self.facts.remove(index), Vec::new());
            let mut rewriter = Rewriter::new(engine, &self.facts);
            let Justified(literal, why) = rewriter.normalize_literal(fact.literal)?;
            let why = rewriter.both(fact.why, why);
            take_apart(Fact { literal, why, ..fact }, &mut rewriter, &mut simpler)?;
            has_changed |= !matches!(simpler[..], [same] if same.literal == fact.literal)
                && !simpler.is_empty();
            self.facts.splice(index..index, simpler);
        }
        Ok(has_changed)
    }

    /// Gives whether there is a new fact.
    fn simplify_instances(&mut self, engine: &mut Engine<'_>) -> Result<bool, Halt> {
        let (mut rewriter, mut gained) =
            (Rewriter::new(engine, &self.facts), std::mem::take(&mut self.fertilisers));
        for instance in std::mem::take(&mut self.instances) {
            match instance.simplified(&mut rewriter)? {
                Some(instance) if instance.open.len() > 1 => self.instances.push(instance),
                Some(instance) => gained.extend(instance.conclusion(&mut rewriter)?),
                None => {}
            }
        }
        let mut simpler = Vec::new();
        for fact in gained {
            let Justified(literal, why) = rewriter.normalize_literal(fact.literal)?;
            let why = rewriter.both(fact.why, why);
            take_apart(Fact { literal, why, ..fact }, &mut rewriter, &mut simpler)?;
        }
        let count = self.facts.len();
        for fact in simpler {
            let has_two_ways = |sides: [TermId; 2]| {
                let terms = &engine.terms;
                !terms.is_variable(sides[0])
                    && !terms.contains(sides[0], sides[1])
                    && !terms.is_ground(sides[1])
            };
            if fact.origin != Origin::Hypothesis
                || !fact.literal.equation().is_some_and(has_two_ways)
            {
                self.facts.push(fact);
            } else if self.fertilisers.iter().all(|other| other.literal != fact.literal) {
                self.fertilisers.push(fact);
            }
        }
        Ok(self.facts.len() > count)
    }
}

impl LemmaInstance {
    /// Without the literals that fail; or `None` if one holds.
    pub(super) fn simplified(
        mut self,
        rewriter: &mut Rewriter<'_, '_>,
    ) -> Result<Option<LemmaInstance>, GaveUp> {
        for (place, literal) in std::mem::take(&mut self.open) {
            let Justified(literal, why) = rewriter.normalize_literal(literal)?;
            self.why = rewriter.both(self.why, why);
            match rewriter.truth(literal)? {
                Some(Justified(true, _)) => return Ok(None),
                Some(Justified(false, why)) => self.why = rewriter.both(self.why, why),
                None => self.open.push((place, literal)),
            }
        }
        Ok(Some(self))
    }

    /// The one literal that is left, if the values are known to be defined.
    fn conclusion(self, rewriter: &mut Rewriter<'_, '_>) -> Result<Option<Fact>, Halt> {
        let kept = self.open.first().copied();
        let Some(why) =
            rewriter.cite(self.citation, self.values, kept.map(|(place, _)| place), self.why)?
        else {
            return Ok(None);
        };
        let (_, literal) = kept.ok_or(Halt::Contradiction(why))?;
        Ok(Some(Fact { literal, why, origin: self.origin }))
    }
}

/// Adds to `simpler` what a fact in normal form comes to.
fn take_apart(
    fact: Fact,
    rewriter: &mut Rewriter<'_, '_>,
    simpler: &mut Vec<Fact>,
) -> Result<(), Halt> {
    match rewriter.truth(fact.literal)? {
        Some(Justified(true, _)) => return Ok(()),
        Some(Justified(false, why)) => {
            return Err(Halt::Contradiction(rewriter.both(fact.why, why)));
        }
        None => {}
    }
    let (terms, with) = (&rewriter.engine.terms, |literal| Fact { literal, ..fact });
    match (fact.literal.atom, fact.literal.holds) {
        (Atom::Equal(sides), true) => {
            for pair in differences(sides, terms).into_iter().flatten() {
                let [from, to] = oriented(pair, fact.origin, rewriter.engine);
                let terms = &rewriter.engine.terms;
                simpler.extend(
                    (terms.is_total(from) && !terms.is_total(to))
                        .then(|| with(Literal::defined(to)))
                        .filter(|defined| !rewriter.knows(defined.literal)),
                );
                simpler.push(with(Literal::equal(from, to)));
            }
        }
        (Atom::Equal(sides), false) => match differences(sides, terms).as_deref() {
            Some(&[[left, right]]) => {
                simpler.push(unequal(with(!Literal::equal(left, right)), [left, right], rewriter)?)
            }
            _ => simpler.push(fact),
        },
        (Atom::Defined(term), holds) => {
            let undecided: TermIds = terms
                .arguments(term)
                .iter()
                .copied()
                .filter(|&part| !terms.is_total(part))
                .collect();
            let passes_on = match terms.kind(term) {
                Some(OpKind::Constructor) => holds || undecided.len() == 1,
                kind => kind == Some(OpKind::Total) && !holds && undecided.len() == 1,
            };
            let parts = if passes_on { &undecided[..] } else { &[term] };
            simpler.extend(
                parts.iter().map(|&part| with(Literal { atom: Atom::Defined(part), holds })),
            );
        }
    }
    Ok(())
}

fn unequal(
    fact: Fact,
    [left, right]: [TermId; 2],
    rewriter: &mut Rewriter<'_, '_>,
) -> Result<Fact, GaveUp> {
    for [term, value] in [[left, right], [right, left]] {
        if let Some(Justified(other, why)) = rewriter.other_value(term, value, fact.why)? {
            return Ok(Fact { literal: Literal::equal(term, other), why, ..fact });
        }
    }
    Ok(fact)
}

/// The side to be replaced comes first.
fn oriented([left, right]: [TermId; 2], origin: Origin, engine: &mut Engine<'_>) -> [TermId; 2] {
    let terms = &engine.terms;
    let readiness = |side| (terms.is_variable(side), !terms.is_constructed(side));
    let keeps_order = match () {
        () if terms.contains(left, right) || terms.contains(right, left) => {
            terms.contains(left, right)
        }
        () if origin == Origin::Fertiliser
            && !terms.is_variable(right)
            && !terms.is_ground(left) =>
        {
            true
        }
        () if readiness(left) != readiness(right) => readiness(left) > readiness(right),
        () if terms.is_variable(left) => terms.number(left) > terms.number(right),
        () => engine.is_above([left, right]) || (left > right && !engine.is_above([right, left])),
    };
    if keeps_order { [left, right] } else { [right, left] }
}
