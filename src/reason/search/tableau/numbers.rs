//! What a branch says about numbers, put to the solver for arithmetic.
//!
//! Each class of numbers gets one *spelling*: a numeral if it has one, or else a calculation, or else an opaque term. Each
//! other calculation in the class then gives a premise. So equalities are substituted before the solver sees them.
//!
//! Equalities go the other way by *model-based theory combination*, after de Moura and Bjørner. If the solver's model
//! makes `(f x)` and `(f y)` the same call, the branch asks whether `x` and `y` are equal.

use std::rc::Rc;

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::demands::{Demand, Question};
use super::egraph::EGraph;
use super::library::Library;
use super::truth::Grounds;
use super::valuation::Valuation;
use super::{Branch, Tableau, argument_pairs};
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedMap;
use crate::reason::kernel::arithmetic::NumberSort;
use crate::reason::kernel::{Atom, Conclusion, Literal, TermBank, TermId, TermIds, terms_of};
use crate::reason::search::arithmetic::Decision;
use crate::reason::search::engine::Engine;
use crate::reason::search::goal::Halt;
use crate::reason::search::justifications::{Justification, Justified};
use crate::reason::search::numerals::number_sort;
use crate::reason::search::settings::SETTINGS;

/// A calculation with more symbols is not substituted for an opaque term.
const LARGEST_SPELLING: u32 = 2_000;

/// The numbers of a branch, as they stood when the solver was last asked.
#[derive(Default)]
pub(super) struct Numbers {
    /// The version of the graph that they were read from.
    version: u32,
    /// By the root of the class.
    spellings: FxHashMap<TermId, Spelling>,
    premises: OrderedMap<Literal, Source>,
    /// The terms that would be numbers if they were known to be defined.
    doubtful: Vec<TermId>,
    /// It satisfies the premises, as far as the solver could tell.
    valuation: Option<Rc<Valuation>>,
}

#[derive(Clone, Copy)]
struct Spelling {
    member: TermId,
    /// That member, with the spellings of its arguments if it is a calculation.
    term: TermId,
}

/// What a premise comes from.
#[derive(Clone, Copy)]
enum Source {
    /// This calculation equals the spelling of its class.
    Member(TermId),
    Inequation(Justified<[TermId; 2]>),
    /// This calculation is in the class of a term that has no value.
    Undefined(TermId, Justified<TermId>),
}

/// How the solver reads a term.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Numeral,
    /// It is read through, down to its arguments.
    Calculation,
    Opaque,
    /// It is no number, or a connective, which its rules take apart better than the solver does.
    Ignored,
}

/// Whether `term` is of a sort that has only numbers, and more than two.
pub(super) fn is_number(term: TermId, terms: &TermBank) -> bool {
    matches!(number_sort(term, terms), Some(NumberSort::Natural(_) | NumberSort::Integer { .. }))
}

fn reading(term: TermId, library: &Library, engine: &Engine<'_>) -> Reading {
    let terms = &engine.terms;
    let has_meaning =
        engine.arithmetic.as_ref().is_some_and(|arithmetic| arithmetic.interprets(term, terms));
    if !is_number(term, terms) && !terms.is_two_valued(term) {
        Reading::Ignored
    } else if terms.is_value(term) {
        Reading::Numeral
    } else if !has_meaning && !terms.is_constructed(term) {
        Reading::Opaque
    } else if library.is_connective(term, engine) {
        Reading::Ignored
    } else {
        Reading::Calculation
    }
}

impl Numbers {
    fn read(graph: &EGraph, library: &Library, engine: &mut Engine<'_>) -> Numbers {
        engine.work.count(graph.len() as u64 / 2);
        let mut numbers = Numbers { version: graph.version, ..Numbers::default() };
        let mut calculations = Vec::new();
        let mut opaque = OrderedMap::default();
        for member in graph.terms() {
            match reading(member, library, engine) {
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
        numbers.add_denials(graph, library, engine);
        numbers
    }

    fn spelling(&self, term: TermId, graph: &EGraph) -> Option<Spelling> {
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

    /// Makes a spelling or a premise of each of the `calculations` whose arguments get spellings, and leaves the others.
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
                            .insert(Literal::equal(term, spelling.term), Source::Member(member));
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
    fn add_denials(&mut self, graph: &EGraph, library: &Library, engine: &mut Engine<'_>) {
        for &undefined in &graph.undefined {
            for member in graph.members(undefined.0) {
                if reading(member, library, engine) == Reading::Calculation
                    && let Some(term) = self.respelt(member, graph, &mut engine.terms)
                {
                    self.premises
                        .insert(!Literal::defined(term), Source::Undefined(member, undefined));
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
                .filter(|&&side| reading(side, library, engine) != Reading::Opaque);
            mentioned.extend(calculations);
        }
        let mentioned = engine.terms.subterms(mentioned);
        for (literal, inequation) in inequations {
            if literal.atom.terms().iter().all(|side| mentioned.contains(side)) {
                self.premises.insert(literal, Source::Inequation(inequation));
            }
        }
    }

    /// Why the `premises` hold, why each of `terms` is equal to its spelling, and why all opaque terms in those are numbers.
    fn justify(
        &self,
        premises: &[Literal],
        terms: &[TermId],
        graph: &EGraph,
        library: &Library,
        engine: &mut Engine<'_>,
    ) -> Justification {
        let mut grounds = Grounds::default();
        let mut pending = terms.to_vec();
        for premise in premises {
            match self.premises[premise] {
                Source::Member(member) => {
                    pending.push(member);
                    pending.extend(engine.terms.arguments(member));
                }
                Source::Inequation(Justified(sides, why)) => {
                    grounds.assumed.push(why);
                    pending.extend(sides);
                }
                Source::Undefined(member, Justified(term, why)) => {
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
            match reading(member, library, engine) {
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

    /// Whether `literal` holds in the model, if it is about a calculation. A model could give any other either truth value.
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

impl Tableau<'_, '_> {
    /// Asks the solver whether the numbers of `branch` are contradictory, unless its last model still serves.
    pub(super) fn consult_arithmetic(&mut self, branch: &mut Branch) -> Result<(), Halt> {
        let engine = &mut self.prover.engine;
        if branch.numbers.version == branch.graph.version {
            return Ok(());
        }
        let mut numbers = Numbers::read(&branch.graph, self.library, engine);
        let earlier = &branch.numbers;
        let valuation = earlier.valuation.clone().unwrap_or_default();
        let is_met = |&premise: &Literal| {
            earlier.premises.contains_key(&premise) || valuation.satisfies(premise, engine)
        };
        numbers.valuation = Some(Rc::clone(&valuation));
        if !numbers.premises.keys().all(is_met) {
            let premises = Vec::from_iter(numbers.premises.keys().copied());
            let allowance = engine.work.left() / SETTINGS.shares.arithmetic;
            match engine.decide(&premises, Conclusion::Contradiction, allowance)? {
                Decision::Follows { step, premises } => {
                    let needs =
                        numbers.justify(&premises, &[], &branch.graph, self.library, engine);
                    return Err(Halt::Contradiction(engine.justifications.step(step, needs)));
                }
                Decision::Model(values) => {
                    numbers.valuation = Some(Rc::new(Valuation::new(values)))
                }
                Decision::Unknown => numbers.valuation = None,
            }
        }
        branch.numbers = Rc::new(numbers);
        Ok(())
    }

    /// A calculation that has a value for all numbers, as `(div x 10)` has, needs no split to show that.
    pub(super) fn define_by_arithmetic(
        &mut self,
        term: TermId,
        branch: &mut Branch,
    ) -> Result<(), GaveUp> {
        let engine = &mut self.prover.engine;
        let graph = &mut branch.graph;
        let has_constant =
            engine.terms.arguments(term).iter().any(|&argument| engine.terms.is_value(argument));
        if graph.is_defined(term) || !has_constant || !self.library.is_calculation(term, engine) {
            return Ok(());
        }
        let survey = engine
            .arithmetic
            .as_ref()
            .and_then(|arithmetic| arithmetic.survey(!Literal::defined(term), &engine.terms));
        let allowance = engine.work.left() / SETTINGS.shares.arithmetic;
        if let Some(survey) = survey
            && survey.opaque.iter().all(|&opaque| is_number(opaque, &engine.terms))
            && let Some(needs) = graph.why_all_defined(&survey.opaque, engine)
            && let Decision::Follows { step, .. } =
                engine.decide(&[], Conclusion::Fact(Literal::defined(term)), allowance)?
        {
            let why = engine.justifications.step(step, needs);
            graph.assume(Justified(Literal::defined(term), why), 0, engine);
        }
        Ok(())
    }

    /// Shows by arithmetic that the first of two natural numbers is less than the second.
    pub(super) fn show_less(
        &mut self,
        pair: [TermId; 2],
        branch: &Branch,
    ) -> Result<Option<Justification>, GaveUp> {
        let Branch { numbers, graph, .. } = branch;
        let [Some(lower), Some(upper)] = pair.map(|term| numbers.spelling(term, graph)) else {
            return Ok(None);
        };
        if let [Some(lower), Some(upper)] =
            pair.map(|term| numbers.value(term, graph, self.engine()))
            && lower >= upper
        {
            return Ok(None);
        }
        self.show(Conclusion::Less([lower.term, upper.term]), &pair, branch)
    }

    /// Shows by arithmetic that `literal` fails.
    pub(super) fn refute_by_arithmetic(
        &mut self,
        literal: Literal,
        branch: &Branch,
    ) -> Result<Option<Justification>, GaveUp> {
        let spelt = |term| {
            branch.numbers.spelling(term, &branch.graph).map(|spelling| spelling.term).ok_or(())
        };
        match literal.try_map(spelt) {
            Ok(spelt) if literal.sides().is_some() => {
                self.show(Conclusion::Fact(!spelt), literal.atom.terms(), branch)
            }
            _ => Ok(None),
        }
    }

    /// `conclusion` is about the spellings of `terms`.
    fn show(
        &mut self,
        conclusion: Conclusion,
        terms: &[TermId],
        branch: &Branch,
    ) -> Result<Option<Justification>, GaveUp> {
        let engine = &mut self.prover.engine;
        let Branch { numbers, graph, .. } = branch;
        if numbers.version != graph.version {
            return Ok(None);
        }
        let premises = Vec::from_iter(numbers.premises.keys().copied());
        let allowance = engine.work.left() / SETTINGS.shares.arithmetic;
        let Decision::Follows { step, premises } =
            engine.decide(&premises, conclusion, allowance)?
        else {
            return Ok(None);
        };
        let needs = numbers.justify(&premises, terms, graph, self.library, engine);
        Ok(Some(engine.justifications.step(step, needs)))
    }

    /// Whether `term` is a calculation that is positive even in a model, where numbers are as small as they can be. Its
    /// split is then likely to have just one real case.
    pub(super) fn is_calculated_positive(&mut self, term: TermId, branch: &Branch) -> bool {
        let engine = &mut self.prover.engine;
        let Branch { numbers, graph, .. } = branch;
        numbers.spelling(term, graph).is_some_and(|spelling| {
            self.library.is_calculation(spelling.member, engine)
                && numbers
                    .valuation
                    .as_ref()
                    .and_then(|valuation| valuation.least_value(spelling.term, engine))
                    .is_some_and(|value| value > IBig::ZERO)
        })
    }

    /// Asks whether two numbers are equal where the model says so, and where that would make two other terms the same.
    pub(super) fn demand_of_numbers(&mut self, branch: &Branch, demands: &mut Vec<Demand>) {
        let Branch { numbers, graph, .. } = branch;
        for &term in &numbers.doubtful {
            let cost = graph.generation(term) + SETTINGS.costs.finite_split;
            demands.push(Demand::new(Question::Whether(Literal::defined(term)), cost));
        }
        for group in self.alike_but_for_numbers(branch) {
            let engine = &mut self.prover.engine;
            let mut by_values = FxHashMap::default();
            for term in group {
                let mut arguments = engine.terms.arguments(term).clone();
                arguments.retain(|argument| is_number(*argument, &engine.terms));
                let values: Option<Vec<IBig>> =
                    arguments.iter().map(|&number| numbers.value(number, graph, engine)).collect();
                let Some(values) = values else { continue };
                let first = *by_values.entry(values).or_insert(term);
                let is_open = |&pair: &[TermId; 2]| graph.is_open(Atom::Equal(pair), &engine.terms);
                if !graph.are_equal(first, term)
                    && let Some([left, right]) =
                        argument_pairs(first, term, engine).into_iter().find(is_open)
                {
                    let cost = graph.generation(first).max(graph.generation(term))
                        + SETTINGS.costs.coincidence;
                    demands
                        .push(Demand::new(Question::Whether(!Literal::equal(left, right)), cost));
                }
            }
        }
    }

    /// The groups of terms that differ only in arguments that are numbers. The solver sees to sums and comparisons itself.
    fn alike_but_for_numbers(&mut self, branch: &Branch) -> Vec<Vec<TermId>> {
        let engine = &mut self.prover.engine;
        if branch.numbers.valuation.is_none() {
            return Vec::new();
        }
        engine.work.count(branch.graph.len() as u64 / 4);
        let terms = &engine.terms;
        let mut groups = OrderedMap::<_, Vec<TermId>>::default();
        for term in
            branch.graph.terms().filter(|&term| branch.graph.generation(term) <= branch.level)
        {
            let mut others = terms.arguments(term).clone();
            others.retain(|argument| !is_number(*argument, terms));
            let is_solved = matches!(
                reading(term, self.library, engine),
                Reading::Numeral | Reading::Calculation
            );
            if others.len() < terms.arguments(term).len() && !is_solved {
                let roots =
                    TermIds::from_iter(others.into_iter().map(|other| branch.graph.root(other)));
                groups.entry((terms.head(term), roots)).or_default().push(term);
            }
        }
        groups.into_values().filter(|group| group.len() > 1).collect()
    }
}
