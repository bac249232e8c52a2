//! Reasoning about clauses, in two ways that share nothing.
//!
//! `facts` draws consequences from conditions, for all values of their variables. `explore` runs the
//! rewrite relation on ground terms, which `samples` supplies. Both find their clauses in a `system`.
//! `axioms` puts the same clauses to the kernel, in its `vocabulary`.

pub(crate) mod axioms;
pub(crate) mod explore;
pub(crate) mod facts;
pub(crate) mod samples;
mod simplify;
pub(crate) mod system;
pub(crate) mod vocabulary;

pub(crate) use simplify::simplify;
