//! What the result of a function tells of the sizes. For subtraction that is
//!
//! ```text
//! (- x y) = r is 0          x ≤ y
//! (- x y) = r is (s u)      r + y = x
//! (- x y) = r is stuck      r = 0, or r + y = x
//! ```
//!
//! It is an abstract interpretation over templates: each sum of up to three sizes, with either sign, has a
//! bound. At first no call has any result. The rules are then run on the summaries so far, and the bounds are raised until they
//! hold again. One that keeps rising is dropped.
//!
//! All that is only a guess. It is believed once it is *inductive*: if the calls within each rule keep to the
//! summaries, so does the rule's result. By induction on the length of an evaluation, the summaries are then true.

use std::rc::Rc;

use super::SizeAnalysis;
use super::linear::{Linear, Unknowns};
use super::narrowing::Precision;
use super::simplex::Tableau;
use super::state::{Evaluation, Relation, Shape, SymbolicState};
use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::OrderedMap;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};

const MOST_RAISES: u8 = 2;
const MOST_SHAPES: usize = 6;
const WORK: u64 = 600_000;

/// The summaries of some functions that call each other.
pub(super) type Summaries = OrderedMap<Symbol, Rc<Summary>>;

#[derive(Clone, Default)]
pub(super) struct Summary {
    /// The first is for every result, and the others for each shape that can occur. With none, no call ends.
    postconditions: Vec<Postcondition>,
}

#[derive(Clone, Default)]
struct Postcondition {
    shape: Option<Shape>,
    /// Over the [`interface`](SizeAnalysis::interface). None follows from the others.
    constraints: Vec<Linear>,
}

/// An postcondition while it is sought.
struct Estimate {
    shape: Option<Shape>,
    /// `None` as long as it has not occurred.
    bounds: Option<Vec<Bound>>,
}

/// `template` is at most `most`.
struct Bound {
    template: Linear,
    most: Option<i64>,
    raises: u8,
    is_rising: bool,
}

/// One way in which the rules of a function give a result of some shape.
#[derive(Clone)]
struct Behaviour {
    tableau: Tableau,
    /// The size of each term of the [`interface`](SizeAnalysis::interface).
    sizes: Vec<Linear>,
}

impl Summary {
    /// It is true of every function.
    fn trivial() -> Summary {
        Summary { postconditions: vec![Postcondition::default()] }
    }

    /// A case for each shape, or one for all.
    pub(super) fn apply(
        &self,
        analysis: SizeAnalysis<'_>,
        state: SymbolicState,
        Evaluation { call, result, .. }: &Evaluation,
        may_split: bool,
    ) -> Result<Vec<SymbolicState>, GaveUp> {
        let known = Shape::of(&state.resolve(result));
        let is_split = self.postconditions.len() > 1 && (may_split || known.is_some());
        let fits = |postcondition: &&Postcondition| {
            postcondition.shape.is_some() == is_split
                && (!is_split || known.is_none() || known == postcondition.shape)
        };
        let case = |Postcondition { shape, constraints }: &Postcondition| {
            let mut case = analysis.copy(&state)?;
            if let Some(shape) = *shape {
                case = analysis.with_result(case, result, shape)?;
            }
            let interface = analysis.interface(call, &case.resolve(result), *shape);
            case.relations.extend(constraints.iter().map(|Linear { constant, coefficients }| {
                Relation {
                    terms: coefficients
                        .iter()
                        .copied()
                        .zip(interface.iter().cloned())
                        .filter(|(factor, _)| *factor != 0)
                        .collect(),
                    constant: *constant,
                }
            }));
            Ok(case)
        };
        self.postconditions.iter().filter(fits).map(case).collect()
    }
}

impl SizeAnalysis<'_> {
    pub(super) fn summary(self, function: Symbol) -> Rc<Summary> {
        if let Some(hypothesis) = self.hypotheses.and_then(|group| group.get(&function)) {
            return Rc::clone(hypothesis);
        }
        let known = || self.sizes.summaries.borrow().get(&(self.norm, function)).cloned();
        if known().is_none() {
            let group = self.sizes.groups().summarised_with(function).expect("it is summarised");
            for (member, summary) in deep(|| self.true_summaries(group)) {
                self.sizes.summaries.borrow_mut().insert((self.norm, member), summary);
            }
        }
        known().expect("it is of its own group")
    }

    /// They rest on no hypothesis of the caller, since `group` does not call back.
    fn true_summaries(self, group: &[Symbol]) -> Summaries {
        if let Ok(guess) = self.sizes.analysis(self.norm, &Budget::new(WORK)).guess(group)
            && let Ok(true) =
                self.sizes.analysis(self.norm, &Budget::new(WORK)).is_inductive(&guess)
        {
            return guess;
        }
        group.iter().map(|&function| (function, Rc::new(Summary::trivial()))).collect()
    }

    fn guess(self, group: &[Symbol]) -> Result<Summaries, GaveUp> {
        let mut summaries: Summaries =
            group.iter().map(|&function| (function, Rc::default())).collect();
        let untried = |shape| Estimate { shape, bounds: None };
        let estimates = |&function| Vec::from_iter(self.shapes(function).into_iter().map(untried));
        let mut estimates = Vec::from_iter(group.iter().map(estimates));
        loop {
            let mut has_changed = false;
            for (&function, estimates) in group.iter().zip(&mut estimates) {
                let assuming = SizeAnalysis { hypotheses: Some(&summaries), ..self };
                if assuming.raise_bounds(function, estimates)? {
                    let postconditions = estimates
                        .iter()
                        .filter_map(|estimate| estimate.postcondition(self.budget).transpose());
                    let postconditions = postconditions.collect::<Result<_, _>>()?;
                    summaries.insert(function, Rc::new(Summary { postconditions }));
                    has_changed = true;
                }
            }
            if !has_changed {
                return Ok(summaries);
            }
        }
    }

    fn is_inductive(self, summaries: &Summaries) -> Result<bool, GaveUp> {
        let assuming = SizeAnalysis { hypotheses: Some(summaries), ..self };
        for (&function, summary) in summaries {
            for (shape, mut behaviour) in assuming.behaviours(function)? {
                let Some(postcondition) =
                    summary.postconditions.iter().find(|known| known.shape == shape)
                else {
                    return Ok(false);
                };
                for constraint in &postcondition.constraints {
                    let form = constraint.at(&behaviour.sizes)?;
                    if behaviour.tableau.minimum(&form, self.budget)?.is_none_or(|least| least < 0)
                    {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// What the summary of `function` has postconditions for. `None` stands for every result.
    fn shapes(self, function: Symbol) -> Vec<Option<Shape>> {
        let constructors = self.sizes.system.signature.siblings(function);
        if constructors.len() > MOST_SHAPES {
            return vec![None];
        }
        let others = Shape::NOT_CONSTRUCTED
            .into_iter()
            .filter(|&shape| shape != Shape::Foreign || !constructors.is_closed());
        let shapes = constructors.iter().copied().map(Shape::Constructor).chain(others);
        [None].into_iter().chain(shapes.map(Some)).collect()
    }

    /// Makes `estimates` hold for one more run of the rules. Gives whether they did not.
    fn raise_bounds(self, function: Symbol, estimates: &mut [Estimate]) -> Result<bool, GaveUp> {
        let mut has_changed = false;
        for (shape, behaviour) in self.behaviours(function)? {
            for estimate in estimates.iter_mut().filter(|estimate| estimate.shape == shape) {
                has_changed |= estimate.widen(behaviour.clone(), self.budget)?;
            }
        }
        for bounds in estimates.iter_mut().flat_map(|estimate| &mut estimate.bounds) {
            for bound in bounds.iter_mut() {
                bound.raises += u8::from(std::mem::take(&mut bound.is_rising));
            }
            bounds.retain(|bound| bound.raises <= MOST_RAISES + 1);
        }
        Ok(has_changed)
    }

    /// All that one rule of `function` can do, for each of its [`shapes`](Self::shapes).
    fn behaviours(self, function: Symbol) -> Result<Vec<(Option<Shape>, Behaviour)>, GaveUp> {
        let mut start = SymbolicState::default();
        let arity = self.sizes.system.signature.operator(function).arguments.len();
        let call = Term::apply(function, (0..arity).map(|_| start.variable()));
        let evaluation = Evaluation { call, result: start.variable(), is_tested: false, depth: 0 };
        let by_summaries = Precision { rewrites: 0, narrowings: 0 };
        let shapes = self.shapes(function);
        let mut behaviours = Vec::new();
        for case in self.all_cases(self.narrow(start, &evaluation)?, by_summaries)? {
            let known = Shape::of(&case.resolve(&evaluation.result));
            for &shape in &shapes {
                if known.zip(shape).is_none_or(|(own, asked)| own == asked)
                    && let Some(behaviour) = self.behaviour(&case, &evaluation, shape)?
                {
                    behaviours.push((shape, behaviour));
                }
            }
        }
        Ok(behaviours)
    }

    /// Gives `None` if the result cannot have `shape` in `case`.
    fn behaviour(
        self,
        case: &SymbolicState,
        Evaluation { call, result, .. }: &Evaluation,
        shape: Option<Shape>,
    ) -> Result<Option<Behaviour>, GaveUp> {
        let case = match shape {
            Some(shape) => &self.with_result(self.copy(case)?, result, shape)?,
            None => case,
        };
        let unknowns = &mut Unknowns::default();
        let Some(tableau) = self.tableau(case, unknowns)? else { return Ok(None) };
        let interface = self.interface(call, &case.resolve(result), shape);
        let sizes = interface.iter().map(|term| self.size(term, case, unknowns));
        Ok(Some(Behaviour { tableau, sizes: sizes.collect::<Result<_, _>>()? }))
    }

    /// The terms that a summary speaks of: the arguments, and the result or, if that is a record, its fields.
    fn interface(self, call: &Term, result: &Term, shape: Option<Shape>) -> Vec<Term> {
        let signature = self.sizes.system.signature;
        let sized = |whole: &Term| {
            let parts = whole.arguments().iter().zip(&signature.operator(whole.head()).arguments);
            Vec::from_iter(
                parts.filter(|(_, sort)| !self.is_flat(**sort)).map(|(part, _)| part.clone()),
            )
        };
        let (mut interface, sort) = (sized(call), signature.operator(call.head()).result);
        match shape {
            Some(Shape::Constructor(_)) if self.sizes.groups().of_sort(sort).is_none() => {
                interface.extend(sized(result))
            }
            _ => interface.extend((!self.is_flat(sort)).then(|| result.clone())),
        }
        interface
    }
}

impl Estimate {
    /// Makes it hold for one more behaviour. Gives whether it did not.
    fn widen(
        &mut self,
        Behaviour { mut tableau, sizes }: Behaviour,
        budget: &Budget,
    ) -> Result<bool, GaveUp> {
        let mut has_changed = self.bounds.is_none();
        let untried = |template| Bound { template, most: None, raises: 0, is_rising: false };
        let bounds = self
            .bounds
            .get_or_insert_with(|| templates(sizes.len()).into_iter().map(untried).collect());
        for bound in std::mem::take(bounds) {
            let most = tableau.maximum(&bound.template.at(&sizes)?, budget)?;
            let is_raised = most.is_none() || most > bound.most;
            has_changed |= is_raised;
            bounds.extend(most.map(|_| Bound {
                most: most.max(bound.most),
                is_rising: bound.is_rising || is_raised,
                ..bound
            }));
        }
        Ok(has_changed)
    }

    fn postcondition(&self, budget: &Budget) -> Result<Option<Postcondition>, GaveUp> {
        let Some(bounds) = &self.bounds else { return Ok(None) };
        let (mut constraints, mut tableau) = (Vec::new(), Tableau::new(&[], budget)?);
        for Bound { template, most, .. } in bounds {
            let Some((most, so_far)) = most.zip(tableau.as_mut()) else { continue };
            if so_far.maximum(template, budget)?.is_none_or(|implied| implied > most) {
                constraints.push(Linear::constant(most).minus(template)?);
                tableau = Tableau::new(&constraints, budget)?;
            }
        }
        Ok(Some(Postcondition { shape: self.shape, constraints }))
    }
}

/// Sums of the unknowns with either sign, the shortest first.
fn templates(unknowns: usize) -> Vec<Linear> {
    let longest = if unknowns <= 5 {
        3
    } else if unknowns <= 12 {
        2
    } else {
        1
    };
    let (mut all, mut shorter) = (Vec::new(), vec![Linear::default()]);
    for _ in 0..longest {
        let extended = |sum: &Linear| {
            let choices = (sum.coefficients.len()..unknowns)
                .flat_map(|unknown| [(unknown, 1), (unknown, -1)]);
            Vec::from_iter(choices.map(|(unknown, sign)| {
                let mut longer = sum.clone();
                longer.coefficients.resize(unknown, 0);
                longer.coefficients.push(sign);
                longer
            }))
        };
        shorter = shorter.iter().flat_map(extended).collect();
        all.extend(shorter.iter().cloned());
    }
    all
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
