//! All that a proof is believed for.

pub(crate) mod axioms;
pub(crate) mod clauses;
mod logic;
pub(crate) mod merged_sorts;
pub(crate) mod vocabulary;

pub(crate) use logic::*;
