//! Evaluation modulo `:assoc`, `:comm` and `:id`, and by `:strat`.
//!
//! It is an interpreter of its own, which only the terms that can reach such an operator go through. Each
//! `value` is in canonical form: the operands of an associative operator are a `sequence`, or with
//! commutativity a `bag`. `rules` prepares the clauses, `matching` finds the ways in which a pattern fits, and
//! `rewriting` takes the first whose conditions hold. Both work on the state of a `machine`. The result is moved to a
//! heap by `store`.

mod circles;
mod machine;
mod matching;
mod memo;
mod memory;
mod operators;
mod rewriting;
mod rules;
mod store;
mod value;

pub(super) use machine::{Machine, Setup};
