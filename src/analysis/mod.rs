//! What is wrong with a definition, and how a prover can use it.
//!
//! `complete`, `consistent` and `terminating` each prove their property or look for a witness;
//! `judge` says what each may rest on. Proofs reason with `facts`, and witnesses are drawn from
//! `samples` and confirmed by `explore`.

mod complete;
mod consistent;
mod explore;
mod facts;
mod induction;
mod judge;
mod report;
mod samples;
mod simplify;
mod size_change;
mod system;
mod terminating;
mod verdict;

pub use induction::{Scheme, SchemeCase};
pub use report::{FunctionReport, Report};
pub(crate) use simplify::simplify;
pub use verdict::Verdict;
