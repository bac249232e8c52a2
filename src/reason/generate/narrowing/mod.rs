//! Lazy narrowing: builds values while the hypotheses are evaluated, as Lazy SmallCheck and Luck
//! do.
//!
//! Each variable starts as a *hole*. When a rule needs to know its constructor, the [`search`]
//! makes a choice, and the fields are new holes. So one failure of `(sortedp (cons 2 (cons 1 _)))`
//! disposes of all the lists that begin so. A number is never guessed. It stays an unknown, and the
//! conditions on it go to [`numbers`](super::numbers).
//!
//! | file | its job |
//! |---|---|
//! | [`code`], [`compile`] | the rules, with each term in one slot |
//! | [`heap`], [`path`] | the state, which can be undone |
//! | [`machine`], [`operations`] | evaluate a term as far as its root |
//! | [`conditions`] | says whether a test holds |
//! | [`goals`], [`unification`] | make a test hold, as far as that takes no choice |
//! | [`choices`] | lists the alternatives where it does |
//! | [`search`] | tries them |
//! | [`completion`] | fills in the rest of the values |
//!
//! Evaluation here is lazy, and the language's is not. The two agree wherever the language's ends,
//! so no values are wrongly dropped. But values that are found here may make `eval` loop, so they
//! count only when that has run them.

mod choices;
mod code;
mod compile;
mod completion;
mod conditions;
mod goals;
mod heap;
mod machine;
mod operations;
mod path;
mod search;
mod unification;

pub(super) use choices::{Cost, Order};
pub(crate) use code::{CompiledObjective, Program};
pub(super) use completion::Filling;
pub(super) use machine::World;
pub(super) use search::{Aim, Event, Lead, Narrower, Plan};
