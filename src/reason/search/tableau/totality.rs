//! Shows that calls have values, where `check` has not. Only then can a lemma be used at them.
//!
//! A function may be total and yet call one that is not, where that is safe. And a partial function
//! often has a value for one constructor, as `last` has for `(cons x l)`.

use super::attempts::Attempts;
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::{Clause, Literal, Op, OpKind};
use crate::reason::search::engine::VariableSupply;
use crate::reason::search::events::Purpose;
use crate::reason::search::settings::SETTINGS;
use crate::reason::search::statement::Statement;

impl Attempts<'_, '_> {
    /// Tries to show that each function which the theorem reaches is total, callees first. What is
    /// proved is kept in the library.
    pub(super) fn prove_totality(&mut self) {
        let engine = &self.prover.engine;
        let mut functions = self.library.reached.clone();
        functions.retain(|&function| engine.terms.operator(function).kind != OpKind::Total);
        functions.sort_by_key(|&function| engine.order.height(function));
        let round = self.round;
        self.round.work = round.work.min(SETTINGS.work_for_totality);
        for function in functions {
            let claim = self.prover.engine.terms.totality(function);
            let call = claim.literals[0].atom.terms()[0];
            if !self.prover.engine.is_calculation(call) && !self.try_if_likely(&claim) {
                for claim in self.by_constructors(function, &claim) {
                    self.try_if_likely(&claim);
                }
            }
        }
        self.round = round;
    }

    /// Tries to prove `claim` if tests find it true. Gives whether they do.
    fn try_if_likely(&mut self, claim: &Clause) -> bool {
        let is_likely = self.prover.seems_true(claim).unwrap_or(false);
        if is_likely {
            let (Ok(_) | Err(_)) =
                self.prove_for(Purpose::Totality, claim, &Statement::of_clause(claim));
        }
        is_likely
    }

    /// The special cases of the `totality` of a recursive function, with a constructor that its
    /// rules match for one argument.
    fn by_constructors(&mut self, function: Op, totality: &Clause) -> Vec<Clause> {
        let engine = &mut self.prover.engine;
        if !self.library.traits(function, engine).is_recursive {
            return Vec::new();
        }
        let mut matched = OrderedSet::default();
        for rule in engine.rules_of(function) {
            let patterns = engine.terms.arguments(rule.call).iter().enumerate();
            matched.extend(
                patterns
                    .filter(|&(_, &pattern)| engine.terms.is_constructed(pattern))
                    .map(|(position, _)| position),
            );
        }
        let terms = &mut engine.terms;
        let parameters = terms.variables(&totality.variables);
        let mut claims = Vec::new();
        for position in matched {
            for case in VariableSupply::default().cases_of(parameters[position], terms) {
                let mut arguments = parameters.clone();
                arguments[position] = case.atom.terms()[1];
                if !terms.is_ground(arguments[position]) {
                    let has_value = Literal::defined(terms.apply(function, &arguments));
                    let (claim, _) = Clause::close(&[has_value], terms);
                    claims.push(claim);
                }
            }
        }
        claims
    }
}
