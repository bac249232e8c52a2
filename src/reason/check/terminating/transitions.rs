//! The dependency pairs as a transition system over natural numbers.
//!
//! Each pair is narrowed into cases that have no calls left, but only constraints on sizes. There
//! are two ways to read those as a program, with locations and transitions between them:
//!
//! ```text
//! a location is    its numbers are the sizes of     a transition is
//! a function       its arguments                    a case
//! a case           the variables of its patterns    a case with one that can follow it
//! ```
//!
//! The first gives a smaller system, and a ranking that a person can read. The second is finer.

use super::pairs::{DependencyPair, RelevantArguments};
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::base::term::{Symbol, Term};
use crate::reason::check::sizes::{
    Endpoint, Linear, Precision, SizeAnalysis, SymbolicState, Tableau, Unknowns,
};
use crate::translate::pattern::may_match;

/// A step from one location to the next, which is possible where its constraints hold.
#[derive(Clone)]
pub(super) struct Transition {
    pub(super) from: Location,
    pub(super) to: Location,
    pub(super) constraints: Vec<Linear>,
    /// The solutions of the constraints.
    pub(super) tableau: Tableau,
}

/// One end of a transition.
#[derive(Clone)]
pub(super) struct Location {
    /// The number of the function, or of the case.
    pub(super) number: usize,
    /// The sizes that a rank may weigh there, in the unknowns of the transition.
    pub(super) sizes: Vec<Linear>,
}

/// One case of a dependency pair. Its state has no calls left.
struct PairCase {
    /// The number of the pair.
    pair: usize,
    state: SymbolicState,
    source: Term,
    target: Term,
}

/// The cases of some dependency pairs. Others refer to them by their numbers.
pub(super) struct PairCases<'g> {
    pub(super) analysis: SizeAnalysis<'g>,
    pairs: &'g [DependencyPair],
    relevant: &'g RelevantArguments,
    cases: Vec<PairCase>,
    /// The functions that the pairs start from. The index of each is its number as a location.
    functions: OrderedSet<Symbol>,
}

impl<'g> PairCases<'g> {
    pub(super) fn new(
        analysis: SizeAnalysis<'g>,
        pairs: &'g [DependencyPair],
        relevant: &'g RelevantArguments,
        precision: Precision,
    ) -> Result<PairCases<'g>, GaveUp> {
        let mut cases = Vec::new();
        for (number, pair) in pairs.iter().enumerate() {
            for narrowed in analysis.cases(pair.state.clone(), precision)? {
                // A new state has only the variables that are left, and so is cheaper to copy.
                let mut state = SymbolicState::default();
                let [source, target] = state.absorb(&narrowed, [&pair.source, &pair.target]);
                analysis.budget.spend(source.size() + target.size())?;
                cases.push(PairCase { pair: number, state, source, target });
            }
        }
        let functions = pairs.iter().map(|pair| pair.source.head()).collect();
        Ok(PairCases { analysis, pairs, relevant, cases, functions })
    }

    /// Each two cases of which the second can follow the first.
    pub(super) fn successions(&self) -> Result<Vec<(usize, usize)>, GaveUp> {
        let analysis = self.analysis;
        let apart = SymbolicState::apart_from(self.cases.iter().map(|case| &case.state));
        let start = |case: &PairCase| analysis.endpoint(&case.source, &case.state, apart.clone());
        let starts: Vec<Endpoint> = self.cases.iter().map(start).collect::<Result<_, _>>()?;
        let mut successions = Vec::new();
        for (first, earlier) in self.cases.iter().enumerate() {
            let end =
                analysis.endpoint(&earlier.target, &earlier.state, SymbolicState::default())?;
            for (second, later) in self.cases.iter().enumerate() {
                analysis.budget.spend(1)?;
                if may_match(&later.source, &earlier.target)
                    && analysis.may_coincide([&starts[second], &end])?
                {
                    successions.push((first, second));
                }
            }
        }
        Ok(successions)
    }

    /// The number of the pair that `case` is a case of.
    pub(super) fn pair_of(&self, case: usize) -> usize {
        self.cases[case].pair
    }

    /// The call that `case` leads to, as its rule has it.
    pub(super) fn call_of(&self, case: usize) -> &Term {
        &self.pairs[self.pair_of(case)].call
    }

    /// The function that has this number as a location.
    pub(super) fn function(&self, location: usize) -> Symbol {
        self.functions[location]
    }

    /// The transition from the arguments of the source of `case` to those of its target. The case
    /// must be one that another can follow.
    pub(super) fn within(&self, case: usize) -> Result<Transition, GaveUp> {
        let PairCase { state, source, target, .. } = &self.cases[case];
        let mut unknowns = Unknowns::default();
        let from = self.function_location(source, state, &mut unknowns)?;
        let to = self.function_location(target, state, &mut unknowns)?;
        self.transition(from, to, state, &mut unknowns)
    }

    /// The transition from the variables of the case `first` to those of the case `second`, which
    /// must be one that can follow it.
    pub(super) fn between(&self, first: usize, second: usize) -> Result<Transition, GaveUp> {
        let earlier = &self.cases[first];
        let later = &self.cases[second];
        let budget = self.analysis.budget;
        let mut state = earlier.state.copy(budget)?;
        budget.spend(later.state.weight() + later.source.size())?;
        let [later_source] = state.absorb(&later.state, [&later.source]);
        state.equate(&later_source, &earlier.target)?;
        let mut unknowns = Unknowns::default();
        // The unknowns are numbered as the constraints meet them, and the simplex method breaks
        // ties by that.
        self.analysis.constraints(&state, &mut unknowns)?;
        let from = self.case_location(first, &earlier.source, &state, &mut unknowns)?;
        let to = self.case_location(second, &later_source, &state, &mut unknowns)?;
        self.transition(from, to, &state, &mut unknowns)
    }

    /// The function of `call`, with the size of each argument. One that is not weighed has 0.
    fn function_location(
        &self,
        call: &Term,
        state: &SymbolicState,
        unknowns: &mut Unknowns,
    ) -> Result<Location, GaveUp> {
        let number = self.functions.get_index_of(&call.head());
        let number = number.expect("a target that a case can follow is the source of a pair");
        let mut sizes = Vec::new();
        for (position, argument) in call.arguments().iter().enumerate() {
            if self.is_weighed(call.head(), position) {
                sizes.push(self.analysis.size(argument, state, unknowns)?);
            } else {
                sizes.push(Linear::default());
            }
        }
        Ok(Location { number, sizes })
    }

    /// The case with this `number`, with the size of each variable in the weighed arguments of its
    /// `source`.
    fn case_location(
        &self,
        number: usize,
        source: &Term,
        state: &SymbolicState,
        unknowns: &mut Unknowns,
    ) -> Result<Location, GaveUp> {
        let mut variables = OrderedSet::default();
        for (position, argument) in source.arguments().iter().enumerate() {
            if self.is_weighed(source.head(), position) {
                variables.extend(argument.variables());
            }
        }
        let mut sizes = Vec::new();
        for name in variables {
            sizes.push(self.analysis.size(&Term::variable(name), state, unknowns)?);
        }
        Ok(Location { number, sizes })
    }

    /// The transition under the constraints of `state`, which must have a solution.
    fn transition(
        &self,
        from: Location,
        to: Location,
        state: &SymbolicState,
        unknowns: &mut Unknowns,
    ) -> Result<Transition, GaveUp> {
        let constraints = self.analysis.constraints(state, unknowns)?;
        let tableau = Tableau::new(&constraints, self.analysis.budget)?;
        let tableau = tableau.expect("a case or a succession with no solution is not kept");
        Ok(Transition { from, to, constraints, tableau })
    }

    /// Whether the size of the argument of `function` at `position` can be of use to a rank.
    fn is_weighed(&self, function: Symbol, position: usize) -> bool {
        self.relevant.contains(&(function, position))
            && !self.analysis.is_flat_argument(function, position)
    }
}
