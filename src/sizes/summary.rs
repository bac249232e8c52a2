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
//! hold again. One that keeps rising is dropped. By induction on the length of an evaluation, the rest are true.

use std::rc::Rc;

use super::Gauge;
use super::linear::{Linear, Unknowns};
use super::narrowing::Precision;
use super::simplex::Region;
use super::situation::{Evaluation, Relation, Shape, Situation};
use crate::budget::{Budget, GaveUp};
use crate::stack::deep;
use crate::term::{Symbol, Term};

const MOST_RAISES: u8 = 2;
const MOST_SHAPES: usize = 6;
const WORK: u64 = 600_000;

#[derive(Clone, Default)]
pub(super) struct Summary {
    /// The first is for every result, and the others for each shape that can occur. With none, no call ends.
    outcomes: Vec<Outcome>,
}

#[derive(Clone, Default)]
struct Outcome {
    shape: Option<Shape>,
    /// Over the [`interface`](Gauge::interface). None follows from the others.
    constraints: Vec<Linear>,
}

/// An outcome while it is sought.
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

impl Summary {
    /// A case for each shape, or one for all.
    pub(super) fn apply(
        &self,
        gauge: Gauge<'_>,
        situation: Situation,
        Evaluation { call, result, .. }: &Evaluation,
        may_split: bool,
    ) -> Result<Vec<Situation>, GaveUp> {
        let known = Shape::of(&situation.resolve(result));
        let is_split = self.outcomes.len() > 1 && (may_split || known.is_some());
        let fits = |outcome: &&Outcome| {
            outcome.shape.is_some() == is_split
                && (!is_split || known.is_none() || known == outcome.shape)
        };
        let case = |Outcome { shape, constraints }: &Outcome| {
            let mut case = gauge.copy(&situation)?;
            if let Some(shape) = *shape {
                case = gauge.with_result(case, result, shape)?;
            }
            let interface = gauge.interface(call, &case.resolve(result), *shape);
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
        self.outcomes.iter().filter(fits).map(case).collect()
    }
}

impl Gauge<'_> {
    pub(super) fn summary(self, function: Symbol) -> Rc<Summary> {
        let known = || self.sizes.summaries.borrow().get(&(self.norm, function)).cloned();
        if known().is_none() {
            let own = [function];
            let (group, budget) =
                (self.sizes.groups().fellow_headers(function).unwrap_or(&own), Budget::new(WORK));
            if deep(|| Gauge { budget: &budget, ..self }.summarise(group)).is_err() {
                group.iter().for_each(|&member| {
                    self.publish(member, Summary { outcomes: vec![Outcome::default()] })
                });
            }
        }
        known().expect("it is of its own group")
    }

    fn publish(self, function: Symbol, summary: Summary) {
        self.sizes.summaries.borrow_mut().insert((self.norm, function), Rc::new(summary));
    }

    fn summarise(self, group: &[Symbol]) -> Result<(), GaveUp> {
        group.iter().for_each(|&function| self.publish(function, Summary::default()));
        let mut estimates = Vec::from_iter(group.iter().map(|&function| self.estimates(function)));
        loop {
            let mut has_changed = false;
            for (&function, estimates) in group.iter().zip(&mut estimates) {
                if self.run_rules(function, estimates)? {
                    let outcomes = estimates
                        .iter()
                        .filter_map(|estimate| estimate.outcome(self.budget).transpose());
                    self.publish(
                        function,
                        Summary { outcomes: outcomes.collect::<Result<_, _>>()? },
                    );
                    has_changed = true;
                }
            }
            if !has_changed {
                return Ok(());
            }
        }
    }

    fn estimates(self, function: Symbol) -> Vec<Estimate> {
        let constructors = self.sizes.system.signature.siblings(function);
        let others = Shape::NOT_CONSTRUCTED
            .into_iter()
            .filter(|&shape| shape != Shape::Foreign || !constructors.is_closed());
        let shapes = constructors
            .iter()
            .copied()
            .map(Shape::Constructor)
            .chain(others)
            .filter(|_| constructors.len() <= MOST_SHAPES);
        [None]
            .into_iter()
            .chain(shapes.map(Some))
            .map(|shape| Estimate { shape, bounds: None })
            .collect()
    }

    /// Gives whether a bound was raised.
    fn run_rules(self, function: Symbol, estimates: &mut [Estimate]) -> Result<bool, GaveUp> {
        let mut start = Situation::default();
        let arity = self.sizes.system.signature.operator(function).arguments.len();
        let (call, result) =
            (Term::apply(function, (0..arity).map(|_| start.variable())), start.variable());
        let evaluation = Evaluation { call, result, is_tested: false, depth: 0 };
        let mut has_changed = false;
        for case in self
            .all_cases(self.narrow(start, &evaluation)?, Precision { rewrites: 0, narrowings: 0 })?
        {
            let known = Shape::of(&case.resolve(&evaluation.result));
            for estimate in estimates.iter_mut().filter(|estimate| {
                known.zip(estimate.shape).is_none_or(|(own, asked)| own == asked)
            }) {
                let case = match estimate.shape {
                    Some(shape) => {
                        &self.with_result(self.copy(&case)?, &evaluation.result, shape)?
                    }
                    None => &case,
                };
                let unknowns = &mut Unknowns::default();
                let Some(region) = self.region(case, unknowns)? else { continue };
                let interface = self.interface(
                    &evaluation.call,
                    &case.resolve(&evaluation.result),
                    estimate.shape,
                );
                let sizes: Vec<Linear> = interface
                    .iter()
                    .map(|term| self.size(term, case, unknowns))
                    .collect::<Result<_, _>>()?;
                has_changed |= estimate.widen(region, &sizes, self.budget)?;
            }
        }
        estimates.iter_mut().flat_map(|estimate| &mut estimate.bounds).for_each(|bounds| {
            bounds
                .iter_mut()
                .for_each(|bound| bound.raises += u8::from(std::mem::take(&mut bound.is_rising)));
            bounds.retain(|bound| bound.raises <= MOST_RAISES + 1);
        });
        Ok(has_changed)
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
    /// Makes it hold for the `sizes` of the interface in `region` too. Gives whether it did not.
    fn widen(
        &mut self,
        mut region: Region,
        sizes: &[Linear],
        budget: &Budget,
    ) -> Result<bool, GaveUp> {
        let mut has_changed = self.bounds.is_none();
        let untried = |template| Bound { template, most: None, raises: 0, is_rising: false };
        let bounds = self
            .bounds
            .get_or_insert_with(|| templates(sizes.len()).into_iter().map(untried).collect());
        for bound in std::mem::take(bounds) {
            let most = region.maximum(&bound.template.at(sizes)?, budget)?;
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

    fn outcome(&self, budget: &Budget) -> Result<Option<Outcome>, GaveUp> {
        let Some(bounds) = &self.bounds else { return Ok(None) };
        let (mut constraints, mut region) = (Vec::new(), Region::new(&[], budget)?);
        for Bound { template, most, .. } in bounds {
            let Some((most, so_far)) = most.zip(region.as_mut()) else { continue };
            if so_far.maximum(template, budget)?.is_none_or(|implied| implied > most) {
                constraints.push(Linear::constant(most).minus(template)?);
                region = Region::new(&constraints, budget)?;
            }
        }
        Ok(Some(Outcome { shape: self.shape, constraints }))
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
