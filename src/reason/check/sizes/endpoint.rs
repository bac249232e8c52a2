//! Whether a call in one state can be the same as a call in another.
//!
//! A dependency graph asks that for each two cases of its pairs. So the relations of each state are
//! made linear just once. A unifier then only substitutes sizes in them, and no state is copied:
//!
//! ```text
//! (f (s u)) if |u| ≥ 2    and    (f x) if |x| ≤ 1    give    |u| ≥ 2,  1 + |u| ≤ 1
//! ```

use super::SizeAnalysis;
use super::linear::{Linear, Unknowns};
use super::simplex::Tableau;
use super::state::SymbolicState;
use crate::base::budget::GaveUp;
use crate::base::term::{NoUnifier, Substitution, Term};

/// A call, with what holds where it is made.
pub(crate) struct Endpoint {
    call: Term,
    /// It has no equations, since its terms are resolved.
    state: SymbolicState,
    unknowns: Unknowns,
    /// What the relations of the state say of the unknowns.
    constraints: Vec<Linear>,
}

impl SizeAnalysis<'_> {
    /// The endpoint for a `call` of `state`. Its variables are new ones of the `empty` state.
    pub(crate) fn endpoint(
        self,
        call: &Term,
        state: &SymbolicState,
        mut empty: SymbolicState,
    ) -> Result<Endpoint, GaveUp> {
        self.budget.spend(state.weight() + call.size())?;
        let [call] = empty.absorb(state, [call]);
        let state = empty;
        let mut unknowns = Unknowns::default();
        let constraints = self.constraints(&state, &mut unknowns)?;
        Ok(Endpoint { call, state, unknowns, constraints })
    }

    /// Whether the calls of two `endpoints` may be the same. They must have no variable in common.
    pub(crate) fn may_coincide(self, endpoints: [&Endpoint; 2]) -> Result<bool, GaveUp> {
        let [first, second] = endpoints;
        self.budget.spend(first.call.size())?;
        let mut unifier = Substitution::default();
        match unifier.unify(&first.call, &second.call) {
            Ok(()) => {}
            Err(NoUnifier::Clash) => return Ok(false),
            Err(NoUnifier::TooLarge) => return Err(GaveUp),
        }
        for endpoint in endpoints {
            if endpoint.state.breaks_a_guard_under(&unifier, self.budget)? {
                return Ok(false);
            }
        }
        let mut unknowns = Unknowns::default();
        let mut constraints = Vec::new();
        for endpoint in endpoints {
            let mut sizes = Vec::with_capacity(endpoint.unknowns.len());
            for &name in &endpoint.unknowns {
                let value = unifier.resolve(&Term::variable(name));
                sizes.push(self.size_of_resolved(&value, &mut unknowns)?);
            }
            self.budget.spend(endpoint.constraints.len() as u64)?;
            for constraint in &endpoint.constraints {
                constraint.at(&sizes)?.add_to(&mut constraints);
            }
        }
        Ok(Tableau::new(&constraints, self.budget)?.is_some())
    }
}

#[cfg(test)]
mod tests {
    use crate::base::budget::Budget;
    use crate::base::term::{Symbol, Term};
    use crate::reason::check::sizes::state::{Shape, SizeRelation, SymbolicState};
    use crate::reason::check::sizes::{Norm, Sizes};
    use crate::reason::system::System;

    /// A call `(f x)` in a state that says that `factor * x + constant` is not negative.
    fn bounded(factor: i64, constant: i64) -> (Term, SymbolicState) {
        let mut state = SymbolicState::default();
        let argument = state.new_variable();
        state.relations.push(SizeRelation { terms: vec![(factor, argument.clone())], constant });
        (Term::apply(Symbol::new("f"), [argument]), state)
    }

    #[test]
    fn calls_coincide_only_if_their_sizes_can() {
        let specification = crate::expand("(sort Nat 0 (s Nat)) (macro-rule (f (s x)) x)").unwrap();
        let system = System::new(specification.theory());
        let sizes = Sizes::new(&system);
        let budget = Budget::for_rules(0);
        let analysis = sizes.analysis(Norm::Spine, &budget);

        let (call, mut state) = bounded(1, -3);
        let successor = Shape::Constructor(Symbol::new("s"));
        state.assume_shape(&call.arguments()[0], successor, &system).unwrap();
        let at_least_three = analysis.endpoint(&call, &state, SymbolicState::default()).unwrap();
        let apart = SymbolicState::apart_from([&state].into_iter());
        for (most, expected) in [(2, false), (3, true)] {
            let (call, state) = bounded(-1, most);
            let at_most = analysis.endpoint(&call, &state, apart.clone()).unwrap();
            assert_eq!(analysis.may_coincide([&at_most, &at_least_three]).unwrap(), expected);
        }
    }
}
