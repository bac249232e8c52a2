//! Finds the witnesses for the kernel's [arithmetic](crate::reason::kernel::arithmetic).
//!
//! [`guess`] finds out which functions are arithmetic. The [`solver`] decides a problem by case splits, with
//! Fourier–Motzkin [`elimination`] for the linear part and [`products`] for the rest, and its [`derivation`]s become the
//! witness. [`steps`] asks it about literals.

mod derivation;
mod elimination;
mod guess;
mod products;
mod solver;
mod steps;
#[cfg(test)]
mod tests;

pub(super) use steps::{Decision, Premise};
