//! All that a proof is believed for. A theorem is called proved only if this folder accepts it, and
//! this folder knows nothing of the search.
//!
//! It has two halves. [`logic`] replays proofs of clauses, and knows nothing of our language. The other
//! files put a specification to it:
//!
//! | file | what it decides |
//! |---|---|
//! | [`status`] | which functions are total, given what `check` has shown of each |
//! | [`vocabulary`] | which term of the logic each of our terms is |
//! | [`axioms`] | which rules a proof may use |
//! | [`clauses`](mod@clauses) | which clauses say what a theorem says |
//! | [`context`] | which theorems can be proved from those axioms at all |
//! | [`environment`] | which theorems are established, and so may serve later proofs |
//! | [`merged_sorts`] | whether a certificate with just one sort variable shows its theorem |
//!
//! It takes three things on trust from outside: the rules and theorems that the translator gives, with their
//! instances at each sort, in a slice that has all the rules of each function; `check`'s word that a group of functions is consistent, terminating, complete or total; and the
//! `:nonexec` lemmas, which a verdict lists if it rests on them.
//!
//! Each test that soundness depends on is marked as a [`side_condition`], and has a unit test that fails without it.

mod axioms;
mod clauses;
mod context;
mod environment;
mod logic;
mod merged_sorts;
mod side_condition;
mod status;
#[cfg(test)]
mod tests;
mod vocabulary;

pub(crate) use axioms::Axioms;
pub(crate) use clauses::{NamedClause, clauses};
pub(crate) use context::Unprovable;
pub(crate) use environment::{Environment, Ledger};
pub(crate) use logic::*;
pub(crate) use merged_sorts::Merging;
pub(crate) use status::{Arguments, Defect, Evidence, Statuses};
pub(crate) use vocabulary::Vocabulary;
