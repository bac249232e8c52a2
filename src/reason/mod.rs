//! Everything that argues about a specification.
//!
//! The `kernel` holds all that a proof is believed for. `search` looks for proofs and `refute` for
//! counterexamples. `check` judges definitions, `induction` derives their schemes, and `prove` takes
//! the theorems in order. They all find the rules in a `system`.

mod system;

mod kernel;

mod work;

mod solver;

mod generate;

mod search;

mod refute;

pub(crate) mod check;

pub(crate) mod induction;
pub(crate) mod prove;
