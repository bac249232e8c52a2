//! Evaluation modulo `:assoc`, `:comm` and `:id`, and by `:strat`.
//!
//! This is an interpreter of its own, so that the register machine pays nothing for attributes.
//! Only a term that can reach such an operator goes through it.
//!
//! - Each `value` is in canonical form, which `operators` builds. A term of an associative operator
//!   is *flattened*: its operands are a sequence, or with commutativity a bag. So `(+ b (+ a b))`
//!   and `(+ (+ b b) a)` are the same bag, with `a` once and `b` twice.
//! - `compile` turns clauses into `rules`, `matching` finds the ways in which a pattern fits, and
//!   `rewriting` takes the first whose conditions hold.
//! - `interpreter` has the state that those work on, and `store` moves the result to a heap.

mod circles;
mod compile;
mod interpreter;
mod matching;
mod memo;
mod memory;
mod operators;
mod rewriting;
mod rules;
mod store;
mod value;

pub(super) use interpreter::{Interpreter, Setup};
