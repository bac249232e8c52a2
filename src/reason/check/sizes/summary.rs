//! What the result of a function tells of the sizes. For subtraction that is
//!
//! ```text
//! (- x y) = r is 0          x ≤ y
//! (- x y) = r is (s u)      r + y = x
//! (- x y) = r is stuck      r = 0, or r + y = x
//! ```
//!
//! A summary is guessed by `widening`, and is believed once it is *inductive*: if the calls within
//! each rule keep to the summaries, so does the rule's result. By induction on the length of an
//! evaluation, with the summaries as the induction hypotheses, they are then true.

use std::rc::Rc;

use super::SizeAnalysis;
use super::linear::{Linear, Unknowns};
use super::narrowing::{Precision, Splitting};
use super::simplex::Tableau;
use super::state::{Evaluation, Shape, SizeRelation, SymbolicState};
use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::OrderedMap;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};

/// The results of a sort with more constructors are not told apart by their shapes.
const MOST_SHAPES: usize = 6;
/// The work for guessing the summaries of a group, and again for checking them.
const WORK: u64 = 600_000;

/// The summaries of some functions that call each other.
pub(super) type Summaries = OrderedMap<Symbol, Rc<Summary>>;

/// What holds of each call of one function that ends.
#[derive(Clone, Default)]
pub(super) struct Summary {
    /// The first postcondition is for all results, and the others for each shape that can occur.
    /// With none, no call ends.
    pub(super) postconditions: Vec<Postcondition>,
}

/// What holds of the calls that have some of the results.
#[derive(Clone)]
pub(super) struct Postcondition {
    pub(super) class: ResultClass,
    /// The unknowns of the constraints are the sizes of the [`interface`](SizeAnalysis::interface).
    pub(super) constraints: Vec<Linear>,
}

/// The results that a postcondition speaks of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ResultClass {
    All,
    Shaped(Shape),
}

/// One way in which the rules of a function give a result of some class.
pub(super) struct Behaviour {
    pub(super) class: ResultClass,
    /// The sizes that the variables may have on that way.
    pub(super) tableau: Tableau,
    /// The size of each term of the [`interface`](SizeAnalysis::interface).
    pub(super) sizes: Vec<Linear>,
}

impl ResultClass {
    /// Whether a result may be of this class, given its shape if that is `known`.
    fn admits(self, known: Option<Shape>) -> bool {
        match self {
            ResultClass::All => true,
            ResultClass::Shaped(shape) => known.is_none_or(|known| known == shape),
        }
    }
}

impl Summary {
    /// The summary that is true of every function.
    fn trivial() -> Summary {
        let anything = Postcondition { class: ResultClass::All, constraints: Vec::new() };
        Summary { postconditions: vec![anything] }
    }

    /// The cases of `state` by what the summary says of a call: one for each shape that the result
    /// may have, or else one for all results.
    pub(super) fn apply(
        &self,
        analysis: SizeAnalysis<'_>,
        state: &SymbolicState,
        evaluation: &Evaluation,
        splitting: Splitting,
    ) -> Result<Vec<SymbolicState>, GaveUp> {
        let known = Shape::of(&state.resolve(&evaluation.result));
        let has_shapes = self.postconditions.len() > 1;
        // A shape that is known picks one postcondition, and so needs no room.
        let by_shape = has_shapes && (splitting == Splitting::Allowed || known.is_some());
        let mut cases = Vec::new();
        for postcondition in &self.postconditions {
            let is_used = match postcondition.class {
                ResultClass::All => !by_shape,
                shaped => by_shape && shaped.admits(known),
            };
            if is_used {
                cases.push(postcondition.case_of(state, evaluation, analysis)?);
            }
        }
        Ok(cases)
    }

    /// Whether `behaviour` keeps to the postcondition for its class. If there is none, the summary
    /// says that it cannot occur.
    fn allows(&self, mut behaviour: Behaviour, budget: &Budget) -> Result<bool, GaveUp> {
        let is_own = |postcondition: &&Postcondition| postcondition.class == behaviour.class;
        let Some(postcondition) = self.postconditions.iter().find(is_own) else {
            return Ok(false);
        };
        for constraint in &postcondition.constraints {
            let form = constraint.at(&behaviour.sizes)?;
            let least = behaviour.tableau.minimum(&form, budget)?;
            if least.is_none_or(|least| least < 0) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Postcondition {
    /// The case of `state` in which the result of a call is of this class, with what then holds.
    fn case_of(
        &self,
        state: &SymbolicState,
        Evaluation { call, result, .. }: &Evaluation,
        analysis: SizeAnalysis<'_>,
    ) -> Result<SymbolicState, GaveUp> {
        let mut case = state.copy(analysis.budget)?;
        if let ResultClass::Shaped(shape) = self.class {
            case.assume_shape(result, shape, analysis.sizes.system)?;
        }
        let interface = analysis.interface(call, &case.resolve(result), self.class);
        for constraint in &self.constraints {
            let weighed = constraint.weighing(&interface);
            let terms = weighed.map(|(factor, term)| (factor, term.clone())).collect();
            case.relations.push(SizeRelation { terms, constant: constraint.constant });
        }
        Ok(case)
    }
}

impl SizeAnalysis<'_> {
    /// The induction hypothesis for `function` if there is one, and else a summary that is true.
    pub(super) fn summary(self, function: Symbol) -> Rc<Summary> {
        if let Some(hypotheses) = self.hypotheses
            && let Some(hypothesis) = hypotheses.get(&function)
        {
            return Rc::clone(hypothesis);
        }
        if let Some(known) = self.sizes.summaries.borrow().get(&(self.norm, function)) {
            return Rc::clone(known);
        }
        let group = self.sizes.groups().summarised_with(function);
        let summaries = deep(|| self.true_summaries(group));
        for (&member, summary) in &summaries {
            self.sizes.summaries.borrow_mut().insert((self.norm, member), Rc::clone(summary));
        }
        Rc::clone(&summaries[&function])
    }

    /// The guess for `group` if it is inductive, and else trivial summaries. They need no
    /// hypothesis of the caller, since `group` does not call back.
    fn true_summaries(self, group: &[Symbol]) -> Summaries {
        let for_guessing = Budget::new(WORK);
        let for_checking = Budget::new(WORK);
        if let Ok(guess) = self.sizes.analysis(self.norm, &for_guessing).guess(group)
            && let Ok(true) = self.sizes.analysis(self.norm, &for_checking).is_inductive(&guess)
        {
            return guess;
        }
        group.iter().map(|&function| (function, Rc::new(Summary::trivial()))).collect()
    }

    /// Whether each rule keeps to the `summaries`, provided that the calls within it do.
    fn is_inductive(self, summaries: &Summaries) -> Result<bool, GaveUp> {
        let assuming = SizeAnalysis { hypotheses: Some(summaries), ..self };
        for (&function, summary) in summaries {
            for behaviour in assuming.behaviours(function)? {
                if !summary.allows(behaviour, self.budget)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// The classes that the summary of `function` tells apart. That of all results comes first.
    pub(super) fn result_classes(self, function: Symbol) -> Vec<ResultClass> {
        let mut classes = vec![ResultClass::All];
        let constructors = self.sizes.system.signature.siblings(function);
        if constructors.len() > MOST_SHAPES {
            return classes;
        }
        for &constructor in constructors.iter() {
            classes.push(ResultClass::Shaped(Shape::Constructor(constructor)));
        }
        for shape in Shape::NOT_CONSTRUCTED {
            if shape != Shape::Foreign || !constructors.is_closed() {
                classes.push(ResultClass::Shaped(shape));
            }
        }
        classes
    }

    /// All that one step of `function` can do, if the calls within its rules keep to their
    /// summaries.
    pub(super) fn behaviours(self, function: Symbol) -> Result<Vec<Behaviour>, GaveUp> {
        let mut start = SymbolicState::default();
        let arity = self.sizes.system.signature.operator(function).arguments.len();
        let call = Term::apply(function, (0..arity).map(|_| start.new_variable()));
        let evaluation = Evaluation::new(call, start.new_variable());
        let unfolded = self.narrow(start, &evaluation)?;

        let classes = self.result_classes(function);
        let mut behaviours = Vec::new();
        for case in self.cases_of_all(unfolded, Precision::SUMMARIES)? {
            let known = Shape::of(&case.resolve(&evaluation.result));
            for &class in &classes {
                if class.admits(known)
                    && let Some(behaviour) = self.behaviour(&case, &evaluation, class)?
                {
                    behaviours.push(behaviour);
                }
            }
        }
        Ok(behaviours)
    }

    /// What a call does in `case`, if its result can be of `class` there.
    fn behaviour(
        self,
        case: &SymbolicState,
        Evaluation { call, result, .. }: &Evaluation,
        class: ResultClass,
    ) -> Result<Option<Behaviour>, GaveUp> {
        let mut shaped;
        let case = match class {
            ResultClass::All => case,
            ResultClass::Shaped(shape) => {
                shaped = case.copy(self.budget)?;
                shaped.assume_shape(result, shape, self.sizes.system)?;
                &shaped
            }
        };
        let mut unknowns = Unknowns::default();
        let Some(tableau) = self.tableau(case, &mut unknowns)? else { return Ok(None) };
        let mut sizes = Vec::new();
        for term in self.interface(call, &case.resolve(result), class) {
            sizes.push(self.size(&term, case, &mut unknowns)?);
        }
        Ok(Some(Behaviour { class, tableau, sizes }))
    }

    /// The terms whose sizes a postcondition speaks of: the arguments, and the result or, if that
    /// is a record, its fields. A term that always has the size 0 is left out.
    fn interface(self, call: &Term, result: &Term, class: ResultClass) -> Vec<Term> {
        let mut interface = Vec::new();
        self.add_sized_arguments(call, &mut interface);
        let sort = self.sizes.system.signature.operator(call.head()).result;
        let is_constructed = matches!(class, ResultClass::Shaped(Shape::Constructor(_)));
        if is_constructed && !self.sizes.groups().is_recursive(sort) {
            self.add_sized_arguments(result, &mut interface);
        } else if !self.is_flat(sort) {
            interface.push(result.clone());
        }
        interface
    }

    fn add_sized_arguments(self, term: &Term, interface: &mut Vec<Term>) {
        let sorts = &self.sizes.system.signature.operator(term.head()).arguments;
        for (argument, &sort) in term.arguments().iter().zip(sorts) {
            if !self.is_flat(sort) {
                interface.push(argument.clone());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reason::check::sizes::{Norm, Sizes};
    use crate::reason::system::System;

    #[test]
    fn a_guess_is_believed_only_if_it_is_inductive() {
        let text = "(sort Nat 0 (s Nat))
            (macro-rule (half n) (case ((@ n (s (s u)))) (s (half u)) else 0))";
        let specification = crate::expand(text).unwrap();
        let system = System::new(specification.theory());
        let sizes = Sizes::new(&system);
        let budget = Budget::new(WORK);
        let analysis = sizes.analysis(Norm::Spine, &budget);
        let half = Symbol::new("half");
        let found = analysis.guess(&[half]).unwrap();
        let is_inductive_after = |change: &dyn Fn(&mut Summary)| {
            let mut summaries = found.clone();
            change(Rc::make_mut(&mut summaries[&half]));
            analysis.is_inductive(&summaries).unwrap()
        };
        assert!(is_inductive_after(&|_| {}));
        let result_is_zero = Linear { constant: 0, coefficients: [0, -1].into_iter().collect() };
        assert!(!is_inductive_after(&|summary| {
            summary.postconditions[0].constraints.push(result_is_zero.clone())
        }));
        assert!(!is_inductive_after(&|summary| summary.postconditions.truncate(2)));
    }
}
