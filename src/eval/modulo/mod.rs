//! Evaluation modulo `:assoc`, `:comm` and `:id`, and by `:strat`.
//!
//! It is an interpreter of its own, which only the terms that can reach such an operator go through. Each
//! `value` is in canonical form: the operands of an associative operator are a `sequence`, or with
//! commutativity a `bag`. `rules` prepares the clauses, `matching` finds the ways in which a pattern fits, and the
//! `machine` takes the first whose conditions hold. The result is moved to a heap by `store`.

mod machine;
mod matching;
mod memory;
mod operators;
mod rules;
mod store;
mod value;

pub(super) use machine::{Machine, Setup};
