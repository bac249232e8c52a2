//! How each constraint has come about, and from that the witness for the kernel.
//!
//! The solver derives far more than it needs. Only what a contradiction rests on is written out.

use rustc_hash::FxHashMap;

use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::reason::kernel::arithmetic::{Inference, Polynomial};

/// A place among the [`Derivations`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct DerivationId(usize);

/// The rules are those of an [`Inference`].
pub(super) enum Derivation {
    /// It is the assumption of a case.
    Assumed,
    /// It is all of the clause with this number.
    Unit(usize),
    Sum(Vec<(Polynomial, DerivationId)>),
    Product([DerivationId; 2]),
    Square(Polynomial),
    Squeeze([DerivationId; 2]),
}

#[derive(Default)]
pub(super) struct Derivations(Vec<Derivation>);

/// Why some constraints have no solution.
pub(super) enum Refutation {
    /// This is the derivation of a false constraint.
    Contradiction(DerivationId),
    /// The inference gives cases. Each has its assumption, and its own refutation.
    Cases(Inference, Vec<(DerivationId, Refutation)>),
}

/// The constraints that the kernel knows in a case, each with its number there.
type Known = FxHashMap<DerivationId, usize>;

impl Derivation {
    fn operands(&self) -> Vec<DerivationId> {
        match self {
            Derivation::Assumed | Derivation::Unit(_) | Derivation::Square(_) => Vec::new(),
            Derivation::Sum(summands) => summands.iter().map(|&(_, summand)| summand).collect(),
            Derivation::Product(operands) | Derivation::Squeeze(operands) => operands.to_vec(),
        }
    }
}

impl Derivations {
    pub(super) fn add(&mut self, derivation: Derivation) -> DerivationId {
        self.0.push(derivation);
        DerivationId(self.0.len() - 1)
    }

    /// The assumptions of cases that `conclusion` rests on.
    pub(super) fn assumptions(&self, conclusion: DerivationId) -> OrderedSet<DerivationId> {
        let mut reached = OrderedSet::from_iter([conclusion]);
        let mut done = 0;
        while let Some(&DerivationId(place)) = reached.get_index(done) {
            reached.extend(self.0[place].operands());
            done += 1;
        }
        reached.retain(|&DerivationId(place)| matches!(self.0[place], Derivation::Assumed));
        reached
    }

    pub(super) fn witness(&self, refutation: &Refutation) -> Vec<Inference> {
        let mut witness = Vec::new();
        self.write(refutation, Known::default(), &mut witness);
        witness
    }

    fn write(&self, refutation: &Refutation, mut known: Known, witness: &mut Vec<Inference>) {
        match refutation {
            Refutation::Contradiction(conclusion) => {
                self.derive(*conclusion, &mut known, witness);
            }
            Refutation::Cases(inference, cases) => {
                witness.push(inference.clone());
                for (assumption, refutation) in cases {
                    let mut known = known.clone();
                    known.insert(*assumption, known.len());
                    deep(|| self.write(refutation, known, witness));
                }
            }
        }
    }

    /// Writes the inferences that make `conclusion` known, and gives its number.
    fn derive(
        &self,
        conclusion: DerivationId,
        known: &mut Known,
        witness: &mut Vec<Inference>,
    ) -> usize {
        if let Some(&number) = known.get(&conclusion) {
            return number;
        }
        let mut number_of = |operand| deep(|| self.derive(operand, known, witness));
        let inference = match &self.0[conclusion.0] {
            Derivation::Assumed => unreachable!("an assumption is used only within its case"),
            Derivation::Unit(clause) => Inference::Cases(*clause),
            Derivation::Sum(summands) => Inference::Sum(
                summands
                    .iter()
                    .map(|(factor, summand)| (factor.clone(), number_of(*summand)))
                    .collect(),
            ),
            Derivation::Product(operands) => Inference::Product(operands.map(number_of)),
            Derivation::Square(root) => Inference::Square(root.clone()),
            Derivation::Squeeze(operands) => Inference::Squeeze(operands.map(number_of)),
        };
        witness.push(inference);
        known.insert(conclusion, known.len());
        known.len() - 1
    }
}
