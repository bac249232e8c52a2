//! `induction`: the scheme that a definition suggests, and the proof obligations for a goal.
//!
//! This is recursion induction. Each rule is a case, and each recursive call in it gives an
//! induction hypothesis. For a goal `P(x, y)` with the call `(+ x y)`:
//!
//! ```text
//! (+ 0 y)     = y              show P(0, y)
//! (+ (s u) y) = (s (+ u y))    show P((s u), y), given P(u, y1) for all y1
//! ```
//!
//! That is sound if the rules cover all arguments and the calls descend *in the inducted arguments
//! alone*, since a hypothesis leaves the others free. `recursion` finds those arguments, and
//! `soundness` has the checker establish the rest.
//!
//! A `scheme` shows this for a function by itself. `obligations` applies it to a `goal`, and
//! `script` writes out each `case`.

mod case;
mod goal;
mod obligations;
mod recursion;
mod scheme;
mod script;
mod soundness;

pub use scheme::{Scheme, SchemeCase};
