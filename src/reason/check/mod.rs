//! Says of each function whether it is complete, consistent and terminating.
//!
//! `complete`, `consistent` and `terminating` each prove their property or look for a witness, and
//! `judge` says what each may rest on. Cheap arguments come first, then the witnesses, and only then
//! arithmetic and the prover's `oracle`. A *no* is always a ground call that has been run.

mod candidates;
mod clash;
mod comparison;
mod complete;
mod consistent;
mod critical_pair;
mod explore;
mod facts;
mod group_status;
mod judge;
mod judgement;
mod modulo;
mod on_values;
mod oracle;
mod order;
mod query;
mod reason;
mod report;
pub(crate) mod simplify;
mod sizes;
mod solved;
mod terminating;
mod theorem_instances;
mod theorems;
mod unused;
mod verdict;
mod verdicts;

pub(crate) use judgement::Judgements;
pub use report::{FunctionReport, Report};
pub(crate) use terminating::size_change;
pub use verdict::Verdict;
