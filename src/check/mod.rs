//! Says of each function whether it is complete, consistent and terminating.
//!
//! `complete`, `consistent` and `terminating` each prove their property or look for a witness, and
//! `judge` says what each may rest on. A *no* is always a ground call that has been run.

mod complete;
mod consistent;
pub(crate) mod judge;
mod report;
pub(crate) mod size_change;
mod terminating;
mod verdict;

pub use report::{FunctionReport, Report};
pub use verdict::Verdict;
