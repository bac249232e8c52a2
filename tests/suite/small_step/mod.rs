//! A second, literal reading of section 4 of the paper, and tests that the library agrees with it.
//!
//! The library runs passes in a fixed order and replaces five of the paper's rules by one walk.
//! This reading shares no code with it: it applies one rewrite rule at one place at a time, in any
//! order, until none applies.

mod agreement;
mod generator;
mod guarantee;
mod outcome;
mod rewriter;
mod round_trip;
mod rules;
mod syntax;
mod term;
