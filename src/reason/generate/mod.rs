//! Values for all tests: those of theorems, of the search's conjectures, and of `check`. A caller
//! asks a [`Driver`], which lets three kinds of source take turns:
//!
//! | source | how it finds values | what it is good for |
//! |---|---|---|
//! | [`blind`] | It draws [`random`] values, and does not look at the claim. | claims that most values break, and theories that narrowing cannot run |
//! | [`sweep`] | It goes through all values by [`narrowing`], the smallest first. | small counterexamples, and knowing that there are none |
//! | [`walk`] | It narrows with random choices. | large values that must meet an invariant |
//!
//! Narrowing works on a [`statement`] in the kernel's terms. The [`testbed`] of a theory has
//! [`lowering`] make one. [`small`] lists the first few values of each sort, for a caller that
//! wants the very smallest witness. [`shrink`](mod@shrink) makes any other witness small.
//!
//! Nothing here is trusted. Whoever reports values has run them.

mod blind;
mod driver;
mod lowering;
mod narrowing;
mod numbers;
mod random;
mod shrink;
mod small;
mod statement;
mod sweep;
mod testbed;
mod walk;

pub(crate) use blind::BlindDraws;
pub(crate) use driver::{Driver, Offer};
pub(crate) use lowering::Implication;
pub(crate) use narrowing::{CompiledObjective, Program};
pub(crate) use random::{Generator, Scale};
pub(crate) use shrink::shrink;
pub(crate) use small::{Samples, in_turn};
pub(crate) use statement::Objective;
pub(crate) use sweep::Extent;
pub(crate) use testbed::{NewConstant, Testbed, blind_draws};
