//! Numbers that a test has not chosen yet, and the conditions on them.
//!
//! A number stays a [`linear`] sum of unknowns for as long as it can. The [`store`] has what is
//! assumed of those, and always a solution. [`differences`] decides the common conditions quickly,
//! and [`repair`] the others.

mod differences;
mod linear;
mod repair;
mod store;
#[cfg(test)]
mod tests;

pub(super) use linear::{Comparison, Linear, Sign, Unknown, within_limits};
pub(super) use store::{Constraints, Mark, Refusal, STEPS_PER_UNIT};
