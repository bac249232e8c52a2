//! Decides an arithmetic problem, by case splits that a model guides.
//!
//! It starts with the clauses that have just one constraint, and solves those. If the model that it gets breaks
//! another clause, it takes a case for each constraint of that. So a clause that does not matter is never split.
//! A case that is refuted without its own assumption refutes all its siblings too, which is backjumping.
//!
//! Fourier–Motzkin [`elimination`] solves the linear part, and [`products`] has the facts about the rest. The
//! [`derivation`]s become the witness for the kernel.

mod derivation;
mod elimination;
mod products;

use dashu_int::IBig;

use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::reason::kernel::arithmetic::{
    ArithmeticProblem, Constraint, Inference, Polynomial, Relation,
};
use crate::reason::work::Work;
use derivation::{Derivation, DerivationId, Derivations, Refutation};
pub(crate) use elimination::Model;
use elimination::{Derived, Linear, room_between};

/// Splits on fractions could go on for ever, so a branch has at most so many.
const MOST_CUTS: usize = 48;
/// The same for the facts about products that it adds.
const MOST_PRODUCTS: usize = 60;

pub(crate) enum Answer {
    Refuted(Vec<Inference>),
    /// The model satisfies all clauses if its products are [genuine](Model::is_genuine).
    Unrefuted(Model),
}

/// What has become of one case.
enum Verdict {
    /// It comes with the assumptions of cases that it uses.
    Refuted(Refutation, OrderedSet<DerivationId>),
    Unrefuted(Model),
}

/// What has been added on the way to a case.
#[derive(Clone, Copy, Default)]
struct Depth {
    cuts: usize,
    products: usize,
}

struct Solver<'s> {
    problem: &'s ArithmeticProblem,
    /// What holds in the current case.
    known: Vec<Derived>,
    derivations: Derivations,
    work: &'s mut Work,
}

pub(crate) fn solve(problem: &ArithmeticProblem, work: &mut Work) -> Result<Answer, GaveUp> {
    work.spend(10 * problem.clauses.len() as u64)?;
    if let Some(empty) = problem.clauses.iter().position(Vec::is_empty) {
        return Ok(Answer::Refuted(vec![Inference::Cases(empty)]));
    }
    let mut solver =
        Solver { problem, known: Vec::new(), derivations: Derivations::default(), work };
    for (number, clause) in problem.clauses.iter().enumerate() {
        if let [constraint] = &clause[..] {
            solver.add(constraint.clone(), Derivation::Unit(number));
        }
    }
    Ok(match solver.case(Depth::default())? {
        Verdict::Refuted(refutation, _) => Answer::Refuted(solver.derivations.witness(&refutation)),
        Verdict::Unrefuted(model) => Answer::Unrefuted(model),
    })
}

impl Solver<'_> {
    fn add(&mut self, constraint: Constraint, derivation: Derivation) -> DerivationId {
        let derivation = self.derivations.add(derivation);
        self.known.push(Derived { constraint, derivation });
        derivation
    }

    /// Decides the current case. It may leave further constraints among those that are known.
    fn case(&mut self, mut depth: Depth) -> Result<Verdict, GaveUp> {
        loop {
            let model = match elimination::solve(&self.known, &mut self.derivations, self.work)? {
                Linear::Contradiction(derivation) => {
                    let assumptions = self.derivations.assumptions(derivation);
                    return Ok(Verdict::Refuted(
                        Refutation::Contradiction(derivation),
                        assumptions,
                    ));
                }
                Linear::Fractional(cut) => {
                    return self.split(self.narrowest_cut().unwrap_or(cut), depth);
                }
                Linear::Solved(model) => model,
            };
            if let Some(number) = self.broken_clause(&model)? {
                return self.distinguish(
                    Inference::Cases(number),
                    self.problem.clauses[number].clone(),
                    depth,
                );
            }
            let genuine = model.with_true_products();
            if model.is_genuine()
                || (self.keeps_units(&genuine) && self.broken_clause(&genuine)?.is_none())
            {
                return Ok(Verdict::Unrefuted(genuine));
            }
            if depth.products == MOST_PRODUCTS {
                return Ok(Verdict::Unrefuted(model));
            }
            if let Some((constraint, derivation)) =
                products::broken_fact(&self.known, &model, self.work)?
            {
                self.add(constraint, derivation);
                depth.products += 1;
                continue;
            }
            if let Some(number) = self.open_clause_on_factor(&model) {
                return self.distinguish(
                    Inference::Cases(number),
                    self.problem.clauses[number].clone(),
                    depth,
                );
            }
            return match products::cut(&self.known, &self.problem.unknowns, &model) {
                Some(cut) => self.split(cut, depth),
                None => Ok(Verdict::Unrefuted(model)),
            };
        }
    }

    /// Of the clauses that `model` breaks, the one that leaves the fewest cases open.
    fn broken_clause(&mut self, model: &Model) -> Result<Option<usize>, GaveUp> {
        let mut best = None;
        for (number, clause) in
            self.problem.clauses.iter().enumerate().filter(|(_, clause)| clause.len() > 1)
        {
            self.work.spend(clause.len() as u64)?;
            if !clause.iter().any(|constraint| model.satisfies(constraint)) {
                let open =
                    clause.iter().filter(|constraint| !self.plainly_fails(constraint)).count();
                self.work.spend((clause.len() * self.known.len()) as u64 / 8)?;
                if best.is_none_or(|(fewest, _)| open < fewest) {
                    best = Some((open, number));
                }
            }
        }
        Ok(best.map(|(_, number)| number))
    }

    fn keeps_units(&self, model: &Model) -> bool {
        let mut units = self.problem.clauses.iter().filter(|clause| clause.len() == 1);
        units.all(|clause| model.satisfies(&clause[0]))
    }

    /// A clause that has not been split, and that speaks of a factor of a product. The model may satisfy it by chance,
    /// but only a known constraint can be multiplied.
    fn open_clause_on_factor(&self, model: &Model) -> Option<usize> {
        let is_known = |constraint: &Constraint| {
            self.known.iter().any(|known| known.constraint == *constraint)
        };
        let has_factor = |constraint: &Constraint| {
            constraint.polynomial().unknowns().any(|unknown| model.is_factor(unknown))
        };
        self.problem
            .clauses
            .iter()
            .position(|clause| !clause.iter().any(is_known) && clause.iter().any(has_factor))
    }

    /// Whether a known constraint on the same sum leaves `constraint` no room.
    fn plainly_fails(&self, constraint: &Constraint) -> bool {
        self.known.iter().any(|known| {
            room_between(&known.constraint, constraint).is_some_and(|room| room < IBig::ZERO)
        })
    }

    /// A remainder, such as x − 3q, has few values. To try each is surer to end than to split on x or on q.
    fn narrowest_cut(&self) -> Option<Polynomial> {
        const MOST_ROOM: u8 = 64;
        let has_multiple = |bound: &&Constraint| {
            let mut terms = bound.polynomial().variable_terms();
            bound.relation() == Relation::AtLeastZero
                && terms.any(|(_, factor)| *factor > IBig::ONE || *factor < IBig::NEG_ONE)
        };
        let bounds =
            Vec::from_iter(self.known.iter().map(|known| &known.constraint).filter(has_multiple));
        let room_above =
            |lower: &Constraint| bounds.iter().filter_map(|upper| room_between(lower, upper)).min();
        // A bound that a tighter one has overtaken would give a cut that has been made already.
        let is_tightest = |lower: &Constraint| {
            !bounds.iter().any(|other| {
                (other.polynomial() - lower.polynomial())
                    .as_constant()
                    .is_some_and(|gap| gap < IBig::ZERO)
            })
        };
        let rooms = bounds
            .iter()
            .filter(|lower| is_tightest(lower))
            .filter_map(|lower| Some((room_above(lower)?, lower)));
        let (room, lower) = rooms
            .filter(|(room, _)| (IBig::ONE..=MOST_ROOM.into()).contains(room))
            .min_by_key(|(room, _)| room.clone())?;
        Some(lower.polynomial().plus(-((room + 1u8) / 2u8)))
    }

    fn split(&mut self, cut: Polynomial, depth: Depth) -> Result<Verdict, GaveUp> {
        if depth.cuts == MOST_CUTS {
            return Err(GaveUp);
        }
        let cases = vec![Constraint::at_least_zero(cut.clone()), Constraint::negative(&cut)];
        self.distinguish(Inference::Split(cut), cases, Depth { cuts: depth.cuts + 1, ..depth })
    }

    /// Decides each of the `cases` that `inference` gives. One that is given up does not keep another from having a model.
    fn distinguish(
        &mut self,
        inference: Inference,
        cases: Vec<Constraint>,
        depth: Depth,
    ) -> Result<Verdict, GaveUp> {
        let shared = self.known.len();
        let count = cases.len();
        let mut refutations = Vec::new();
        let mut assumptions = OrderedSet::default();
        for constraint in cases {
            let assumption = self.add(constraint, Derivation::Assumed);
            let verdict = deep(|| self.case(depth));
            self.known.truncate(shared);
            match verdict {
                Ok(Verdict::Refuted(refutation, mut used)) if used.contains(&assumption) => {
                    used.swap_remove(&assumption);
                    assumptions.extend(used);
                    refutations.push((assumption, refutation));
                }
                Ok(settled) => return Ok(settled),
                Err(GaveUp) => self.work.check()?,
            }
        }
        if refutations.len() < count {
            return Err(GaveUp);
        }
        Ok(Verdict::Refuted(Refutation::Cases(inference, refutations), assumptions))
    }
}
