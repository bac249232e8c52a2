//! A whole file, with its names resolved and its sorts inferred.

use rustc_hash::FxHashSet;

use super::solver::Solver;
use super::typed::{Body, Claim, Signature};
use crate::base::ordered::OrderedMap;
use crate::base::term::Symbol;

pub(super) struct Program<'s> {
    pub(super) signature: Signature<'s>,
    pub(super) definitions: OrderedMap<Symbol, Body<'s>>,
    pub(super) claims: Vec<Claim<'s>>,
    /// The solver knows what each unknown sort has turned out to be.
    pub(super) solver: Solver<'s>,
    /// The generic operators whose values may differ from one instance to the next.
    pub(super) instance_dependent: FxHashSet<Symbol>,
    pub(super) has_integers: bool,
    /// Whether the file compares functions, or asserts something of all functions of a sort.
    pub(super) counts_functions: bool,
}
