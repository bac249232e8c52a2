//! A goal: facts that are to be shown contradictory. Simplifying it rewrites each fact by all the others.

use super::engine::{Engine, VariableSupply};
use super::justifications::{Justification, Justified};
use super::rewrite::{Fact, Origin, Rewriter, differences};
use crate::base::budget::GaveUp;
use crate::reason::kernel::{Atom, Citation, Clause, Literal, OpKind, TermBank, TermId, TermIds};

/// Facts that keep changing each other are left as they are after so many passes.
const MOST_PASSES: usize = 12;

#[derive(Clone, Default)]
pub(super) struct Goal {
    pub(super) facts: Vec<Fact>,
    /// The instances of clauses that may still give a fact.
    pub(super) instances: Vec<ClauseInstance>,
    /// Equations that induction hypotheses gave. They wait until it is chosen which way to use them, which
    /// Boyer and Moore call cross-fertilisation.
    pub(super) fertilisers: Vec<Fact>,
    /// All instances that it has had, so that none is added twice.
    pub(super) seen: Vec<(Citation, TermIds)>,
    /// How many cases it lies within.
    pub(super) depth: u32,
    pub(super) supply: VariableSupply,
}

/// An instance of a lemma or of an induction hypothesis. It gives a fact once just one of its literals is open.
#[derive(Clone)]
pub(super) struct ClauseInstance {
    pub(super) citation: Citation,
    pub(super) values: TermIds,
    /// The literals that are not known to fail, in normal form.
    pub(super) open: Vec<OpenLiteral>,
    /// It shows that the clause may be used, that the other literals fail, and that these are its own.
    pub(super) why: Justification,
    pub(super) origin: Origin,
}

#[derive(Clone, Copy)]
pub(super) struct OpenLiteral {
    /// Its place in the clause.
    pub(super) place: usize,
    pub(super) literal: Literal,
}

/// Why the simplification of a goal has ended early.
pub(super) enum Halt {
    Contradiction(Justification),
    GaveUp,
}

impl From<GaveUp> for Halt {
    fn from(GaveUp: GaveUp) -> Halt {
        Halt::GaveUp
    }
}

impl Fact {
    /// Whether the fact only says what a variable stands for. That variable then occurs in no other fact.
    pub(super) fn is_binding(&self, terms: &TermBank) -> bool {
        self.literal.equation().is_some_and(|[left, _]| terms.is_variable(left))
    }

    /// Another literal that holds for the same reason.
    fn saying(self, literal: Literal) -> Fact {
        Fact { literal, ..self }
    }
}

impl Goal {
    /// The goal that supposes `claim` to be false.
    pub(super) fn denying(claim: &Clause) -> Goal {
        let denial = |&literal: &Literal| Fact {
            literal: !literal,
            why: Justification::EVIDENT,
            origin: Origin::Claim,
        };
        Goal { facts: claim.literals.iter().map(denial).collect(), ..Goal::default() }
    }

    /// The facts that are more than the binding of a variable. Only those can still be contradictory.
    pub(super) fn proper_facts(&self, terms: &TermBank) -> Vec<Fact> {
        self.facts.iter().copied().filter(|fact| !fact.is_binding(terms)).collect()
    }

    /// What the [proper facts](Self::proper_facts) say.
    pub(super) fn literals(&self, terms: &TermBank) -> Vec<Literal> {
        self.facts.iter().filter(|fact| !fact.is_binding(terms)).map(|fact| fact.literal).collect()
    }

    /// For a person: literals of which one has to hold, with those of the claim last. Instances of lemmas are left out.
    pub(super) fn as_clause(&self, terms: &TermBank) -> Vec<Literal> {
        let mut facts = self.proper_facts(terms);
        facts.retain(|fact| fact.origin != Origin::Lemma);
        facts.sort_by_key(|fact| fact.origin == Origin::Claim);
        facts.iter().map(|fact| !fact.literal).collect()
    }

    /// Rewrites the facts by each other, and draws new ones from the instances, until nothing changes.
    pub(super) fn simplify(&mut self, engine: &mut Engine<'_>) -> Result<(), Halt> {
        for _ in 0..MOST_PASSES {
            if !self.simplify_facts(engine)? && !self.simplify_instances(engine)? {
                break;
            }
        }
        Ok(())
    }

    /// Takes the newest fact first, since that changes the others. Gives whether any has changed.
    fn simplify_facts(&mut self, engine: &mut Engine<'_>) -> Result<bool, Halt> {
        let mut has_changed = false;
        for place in (0..self.facts.len()).rev() {
            let fact = self.facts.remove(place);
            let simpler = simplified(fact, &mut Rewriter::new(engine, &self.facts))?;
            // To drop a fact that the others imply tells those nothing new.
            has_changed |= simpler.iter().any(|new| new.literal != fact.literal);
            self.facts.splice(place..place, simpler);
        }
        Ok(has_changed)
    }

    /// Gives whether there is a new fact.
    fn simplify_instances(&mut self, engine: &mut Engine<'_>) -> Result<bool, Halt> {
        let mut rewriter = Rewriter::new(engine, &self.facts);
        let mut gained = std::mem::take(&mut self.fertilisers);
        for instance in std::mem::take(&mut self.instances) {
            match instance.simplified(&mut rewriter)? {
                Some(instance) if instance.open.len() > 1 => self.instances.push(instance),
                Some(instance) => gained.extend(instance.conclusion(&mut rewriter)?),
                None => {}
            }
        }
        let mut simpler = Vec::new();
        for fact in gained {
            simpler.extend(simplified(fact, &mut rewriter)?);
        }
        let count = self.facts.len();
        for fact in simpler {
            if !is_fertiliser(fact, &engine.terms) {
                self.facts.push(fact);
            } else if self.fertilisers.iter().all(|other| other.literal != fact.literal) {
                self.fertilisers.push(fact);
            }
        }
        Ok(self.facts.len() > count)
    }
}

/// Whether `fact` is an equation from an induction hypothesis that could be used in either direction.
fn is_fertiliser(fact: Fact, terms: &TermBank) -> bool {
    let Some([left, right]) = fact.literal.equation() else { return false };
    fact.origin == Origin::Hypothesis
        && !terms.is_variable(left)
        && !terms.contains(left, right)
        && !terms.is_ground(right)
}

impl ClauseInstance {
    pub(super) fn literals(&self) -> Vec<Literal> {
        self.open.iter().map(|open| open.literal).collect()
    }

    /// The instance without the literals that fail. Gives `None` if one holds, since it then says nothing.
    pub(super) fn simplified(
        mut self,
        rewriter: &mut Rewriter<'_, '_>,
    ) -> Result<Option<ClauseInstance>, GaveUp> {
        for OpenLiteral { place, literal } in std::mem::take(&mut self.open) {
            let literal = rewriter.normal_literal(literal, &mut self.why)?;
            match rewriter.truth(literal)? {
                Some(Justified(true, _)) => return Ok(None),
                Some(Justified(false, why)) => self.why = rewriter.both(self.why, why),
                None => self.open.push(OpenLiteral { place, literal }),
            }
        }
        Ok(Some(self))
    }

    /// The one literal that is left, if the values are known to be defined. To have none left is a contradiction.
    fn conclusion(self, rewriter: &mut Rewriter<'_, '_>) -> Result<Option<Fact>, Halt> {
        let kept = self.open.first();
        let place = kept.map(|open| open.place);
        let Some(why) = rewriter.cite(self.citation, self.values, place, self.why)? else {
            return Ok(None);
        };
        let literal = kept.ok_or(Halt::Contradiction(why))?.literal;
        Ok(Some(Fact { literal, why, origin: self.origin }))
    }
}

/// What `fact` comes to, given the facts of `rewriter`. That is nothing if they imply it.
fn simplified(mut fact: Fact, rewriter: &mut Rewriter<'_, '_>) -> Result<Vec<Fact>, Halt> {
    fact.literal = rewriter.normal_literal(fact.literal, &mut fact.why)?;
    match rewriter.truth(fact.literal)? {
        Some(Justified(true, _)) => return Ok(Vec::new()),
        Some(Justified(false, why)) => {
            return Err(Halt::Contradiction(rewriter.both(fact.why, why)));
        }
        None => {}
    }
    Ok(match fact.literal.atom {
        Atom::Equal(sides) if fact.literal.holds => equations(fact, sides, rewriter),
        Atom::Equal(sides) => vec![inequation(fact, sides, rewriter)?],
        Atom::Defined(term) => definedness(fact, term, &rewriter.engine.terms),
    })
}

/// An equation between constructed terms is one for each field in which they differ.
fn equations(fact: Fact, sides: [TermId; 2], rewriter: &mut Rewriter<'_, '_>) -> Vec<Fact> {
    let mut facts = Vec::new();
    let pairs = differences(sides, &rewriter.engine.terms).expect("the equation is not false");
    for pair in pairs {
        let [from, to] = oriented(pair, fact.origin, rewriter.engine);
        // Once `from` is rewritten away, nothing would show that `to` is defined.
        let terms = &rewriter.engine.terms;
        if terms.is_total(from) && !terms.is_total(to) && !rewriter.has_fact(Literal::defined(to)) {
            facts.push(fact.saying(Literal::defined(to)));
        }
        facts.push(fact.saying(Literal::equal(from, to)));
    }
    facts
}

/// If the sides can differ in only one field, they do so there. `p ≠ true` becomes `p = false`.
fn inequation(
    fact: Fact,
    sides: [TermId; 2],
    rewriter: &mut Rewriter<'_, '_>,
) -> Result<Fact, GaveUp> {
    let Some(&[[left, right]]) = differences(sides, &rewriter.engine.terms).as_deref() else {
        return Ok(fact);
    };
    for [term, value] in [[left, right], [right, left]] {
        if let Some(Justified(other, why)) = rewriter.other_value(term, value, fact.why)? {
            return Ok(Fact { literal: Literal::equal(term, other), why, ..fact });
        }
    }
    Ok(fact.saying(!Literal::equal(left, right)))
}

/// What is known of whether `term` is defined may tell the same of its arguments.
fn definedness(fact: Fact, term: TermId, terms: &TermBank) -> Vec<Fact> {
    let holds = fact.literal.holds;
    let mut doubtful = terms.arguments(term).clone();
    doubtful.retain(|argument| !terms.is_total(*argument));
    let passes_on = if holds {
        terms.is_constructed(term)
    } else {
        terms.kind(term).is_some_and(OpKind::preserves_definedness) && doubtful.len() == 1
    };
    if !passes_on {
        return vec![fact];
    }
    doubtful
        .iter()
        .map(|&inner| fact.saying(Literal { atom: Atom::Defined(inner), holds }))
        .collect()
}

/// The sides of an equation, with the one that is to be replaced first.
fn oriented([left, right]: [TermId; 2], origin: Origin, engine: &mut Engine<'_>) -> [TermId; 2] {
    if replaces_left(left, right, origin, engine) { [left, right] } else { [right, left] }
}

fn replaces_left(left: TermId, right: TermId, origin: Origin, engine: &mut Engine<'_>) -> bool {
    let terms = &engine.terms;
    // To replace a term by one that contains it would never end.
    if terms.contains(left, right) || terms.contains(right, left) {
        return terms.contains(left, right);
    }
    if origin == Origin::Fertiliser && !terms.is_variable(right) && !terms.is_ground(left) {
        return true;
    }
    // A variable goes before a call, and a call before a constructor.
    let readiness = |side| (terms.is_variable(side), terms.is_call(side));
    if readiness(left) != readiness(right) {
        return readiness(left) > readiness(right);
    }
    // A large numeral is a value, so it stays.
    if terms.as_numeral(left).or(terms.as_numeral(right)).is_some() {
        return terms.as_numeral(right).is_some();
    }
    if terms.is_variable(left) {
        return terms.variable_number(left) > terms.variable_number(right);
    }
    engine.is_above(left, right) || (left > right && !engine.is_above(right, left))
}
