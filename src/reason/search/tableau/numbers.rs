//! What a branch says about numbers, in the form that the solver for arithmetic gets.
//!
//! Each class of numbers gets one *spelling*: a numeral if it has one, or else a calculation, or
//! else an opaque term. Each other calculation in the class then gives a premise. So equalities are
//! substituted before the solver sees them.

use std::rc::Rc;

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::egraph::EGraph;
use super::truth::Grounds;
use super::valuation::Valuation;
use crate::base::ordered::OrderedMap;
use crate::reason::kernel::{Literal, TermBank, TermId, TermIds, terms_of};
use crate::reason::search::engine::Engine;
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::numerals::is_number;

/// A calculation with more symbols is not substituted for an opaque term.
const LARGEST_SPELLING: u32 = 2_000;

/// The numbers of a branch, as they stood when the solver was last asked.
#[derive(Default)]
pub(super) struct Numbers {
    /// The version of the graph that they were read from.
    pub(super) version: u32,
    /// By the root of the class.
    spellings: FxHashMap<TermId, Spelling>,
    pub(super) premises: OrderedMap<Literal, Basis>,
    /// The terms that would be numbers if they were known to be defined.
    pub(super) doubtful: Vec<TermId>,
    /// It satisfies the premises, as far as the solver could tell.
    pub(super) valuation: Option<Rc<Valuation>>,
}

#[derive(Clone, Copy)]
pub(super) struct Spelling {
    pub(super) member: TermId,
    /// That member, with the spellings of its arguments if it is a calculation.
    pub(super) term: TermId,
}

/// What a premise comes from.
#[derive(Clone, Copy)]
pub(super) enum Basis {
    /// This calculation equals the spelling of its class.
    Member(TermId),
    Inequation(Justified<[TermId; 2]>),
    /// This calculation is in the class of a term that has no value.
    Undefined(TermId, Justified<TermId>),
}

/// How the solver reads a term.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Numeral,
    /// It is read through, down to its arguments.
    Calculation,
    Opaque,
    /// It is no number, or a connective, which its rules take apart better than the solver does.
    Ignored,
}

pub(super) fn reading(term: TermId, engine: &Engine<'_>) -> Reading {
    let terms = &engine.terms;
    let has_meaning =
        engine.arithmetic.as_ref().is_some_and(|arithmetic| arithmetic.interprets(term, terms));
    if !is_number(term, terms) && !terms.is_two_valued(term) {
        Reading::Ignored
    } else if terms.is_value(term) {
        Reading::Numeral
    } else if !has_meaning && !terms.is_constructed(term) {
        Reading::Opaque
    } else if engine.is_connective(term) {
        Reading::Ignored
    } else {
        Reading::Calculation
    }
}

impl Numbers {
    pub(super) fn read(graph: &EGraph, engine: &mut Engine<'_>) -> Numbers {
        engine.work.count(graph.len() as u64 / 2);
        let mut numbers = Numbers { version: graph.version, ..Numbers::default() };
        let mut calculations = Vec::new();
        let mut opaque = OrderedMap::default();
        for member in graph.terms() {
            match reading(member, engine) {
                Reading::Numeral if numbers.spelling(member, graph).is_none() => {
                    numbers.spell(member, member, graph)
                }
                // A large numeral may be in a class with another value.
                Reading::Numeral | Reading::Calculation => calculations.push(member),
                Reading::Opaque if graph.is_defined(member) => {
                    opaque.entry(graph.root(member)).or_insert(member);
                }
                Reading::Opaque if is_number(member, &engine.terms) => {
                    numbers.doubtful.push(member)
                }
                Reading::Opaque | Reading::Ignored => {}
            }
        }
        // An opaque term says more than a calculation that may have no value.
        let is_total = |&&member: &&TermId| {
            engine.terms.kind(member).is_none_or(|kind| kind.preserves_definedness())
        };
        let calculated = FxHashSet::from_iter(
            calculations.iter().filter(is_total).map(|&member| graph.root(member)),
        );
        for (root, &member) in &opaque {
            if !calculated.contains(root) && numbers.spelling(member, graph).is_none() {
                numbers.spell(member, member, graph);
            }
        }
        // A class such as that of `x = (+ x y)` can only be spelt by its opaque term.
        loop {
            numbers.spell_calculations(&mut calculations, graph, &mut engine.terms);
            let unspelt =
                opaque.values().find(|&&member| numbers.spelling(member, graph).is_none());
            let Some(&member) = unspelt else { break };
            numbers.spell(member, member, graph);
        }
        numbers.add_denials(graph, engine);
        numbers
    }

    pub(super) fn spelling(&self, term: TermId, graph: &EGraph) -> Option<Spelling> {
        self.spellings.get(&graph.root(term)).copied()
    }

    fn spell(&mut self, member: TermId, term: TermId, graph: &EGraph) {
        self.spellings.insert(graph.root(member), Spelling { member, term });
    }

    /// `calculation` with the spellings of its arguments, if each has one.
    fn respelt(&self, calculation: TermId, graph: &EGraph, terms: &mut TermBank) -> Option<TermId> {
        let spelt = |&argument: &TermId| Some(self.spelling(argument, graph)?.term);
        let arguments: Option<TermIds> = terms.arguments(calculation).iter().map(spelt).collect();
        Some(terms.make(terms.head(calculation), arguments?))
    }

    /// Makes a spelling or a premise of each of the `calculations` whose arguments get spellings,
    /// and leaves the others.
    fn spell_calculations(
        &mut self,
        calculations: &mut Vec<TermId>,
        graph: &EGraph,
        terms: &mut TermBank,
    ) {
        loop {
            let count = calculations.len();
            calculations.retain(|&member| {
                let Some(term) = self.respelt(member, graph, terms) else { return true };
                match self.spelling(member, graph) {
                    Some(spelling) if spelling.term == term => {}
                    Some(spelling) => {
                        self.premises
                            .insert(Literal::equal(term, spelling.term), Basis::Member(member));
                    }
                    None if terms.size(term) > LARGEST_SPELLING => return true,
                    None => self.spell(member, term, graph),
                }
                false
            });
            if calculations.len() == count {
                return;
            }
        }
    }

    /// Adds the premises that say that numbers differ, or that a calculation has no value.
    fn add_denials(&mut self, graph: &EGraph, engine: &mut Engine<'_>) {
        for &undefined in &graph.undefined {
            for member in graph.members(undefined.0) {
                if reading(member, engine) == Reading::Calculation
                    && let Some(term) = self.respelt(member, graph, &mut engine.terms)
                {
                    self.premises
                        .insert(!Literal::defined(term), Basis::Undefined(member, undefined));
                }
            }
        }
        let mut inequations = Vec::new();
        for &inequation @ Justified([left, right], _) in &graph.inequations {
            if is_number(left, &engine.terms)
                && let (Some(left), Some(right)) =
                    (self.spelling(left, graph), self.spelling(right, graph))
            {
                inequations.push((!Literal::equal(left.term, right.term), inequation));
            }
        }
        // An opaque term of which nothing else is said can always differ.
        let mut mentioned =
            Vec::from_iter(terms_of(&Vec::from_iter(self.premises.keys().copied())));
        for (literal, _) in &inequations {
            let calculations = literal
                .atom
                .terms()
                .iter()
                .filter(|&&side| reading(side, engine) != Reading::Opaque);
            mentioned.extend(calculations);
        }
        let mentioned = engine.terms.subterms(mentioned);
        for (literal, inequation) in inequations {
            if literal.atom.terms().iter().all(|side| mentioned.contains(side)) {
                self.premises.insert(literal, Basis::Inequation(inequation));
            }
        }
    }

    /// Why the `premises` hold, why each of `terms` is equal to its spelling, and why all opaque
    /// terms in those are numbers.
    pub(super) fn justify(
        &self,
        premises: &[Literal],
        terms: &[TermId],
        graph: &EGraph,
        engine: &mut Engine<'_>,
    ) -> Justification {
        let mut grounds = Grounds::default();
        let mut pending = terms.to_vec();
        for premise in premises {
            match self.premises[premise] {
                Basis::Member(member) => {
                    pending.push(member);
                    pending.extend(engine.terms.arguments(member));
                }
                Basis::Inequation(Justified(sides, why)) => {
                    grounds.assumed.push(why);
                    pending.extend(sides);
                }
                Basis::Undefined(member, Justified(term, why)) => {
                    grounds.assumed.push(why);
                    grounds.equal.push([member, term]);
                    pending.extend(engine.terms.arguments(member));
                }
            }
        }
        let mut done = FxHashSet::default();
        while let Some(term) = pending.pop() {
            let Spelling { member, .. } = self.spelling(term, graph).expect("it has been spelt");
            if !done.insert(term) {
                continue;
            }
            grounds.equal.push([term, member]);
            match reading(member, engine) {
                Reading::Opaque => grounds.defined.push(member),
                Reading::Calculation => pending.extend(engine.terms.arguments(member)),
                Reading::Numeral | Reading::Ignored => {}
            }
        }
        graph.justify(&grounds, engine)
    }

    /// The number that `term` is in the model.
    pub(super) fn value(
        &self,
        term: TermId,
        graph: &EGraph,
        engine: &mut Engine<'_>,
    ) -> Option<IBig> {
        self.valuation.as_ref()?.value(self.spelling(term, graph)?.term, engine)
    }

    /// Whether two numbers are equal in the model.
    pub(super) fn coincide(
        &self,
        left: TermId,
        right: TermId,
        graph: &EGraph,
        engine: &mut Engine<'_>,
    ) -> bool {
        self.value(left, graph, engine)
            .is_some_and(|value| Some(value) == self.value(right, graph, engine))
    }

    /// Whether `literal` holds in the model, if it is about a calculation. A model could give any
    /// other either truth value.
    pub(super) fn truth(
        &self,
        literal: Literal,
        graph: &EGraph,
        engine: &mut Engine<'_>,
    ) -> Option<bool> {
        let [left, right] = literal.sides()?;
        let are_equal = self.value(left, graph, engine)? == self.value(right, graph, engine)?;
        // The graph has to hear that two numbers are equal, even if the model knows it.
        let is_news = are_equal && literal.holds && is_number(left, &engine.terms);
        (!is_news).then_some(are_equal == literal.holds)
    }

    /// Whether the model bears out an equation between a term of the graph and a value.
    pub(super) fn has_as_value(
        &self,
        equation: Literal,
        graph: &EGraph,
        engine: &mut Engine<'_>,
    ) -> bool {
        let (Some([term, value]), Some(valuation)) = (equation.sides(), &self.valuation) else {
            return false;
        };
        self.version == graph.version
            && self
                .value(term, graph, engine)
                .is_some_and(|number| Some(number) == valuation.value(value, engine))
    }
}
