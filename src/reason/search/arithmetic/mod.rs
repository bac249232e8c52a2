//! Finds the witnesses for the kernel's [arithmetic](crate::reason::kernel::arithmetic).
//!
//! [`guess`] finds out which functions are arithmetic, and [`steps`] asks the [solver](crate::reason::solver) about literals.

mod guess;
mod steps;
#[cfg(test)]
mod tests;

pub(super) use steps::{Decision, Premise};
