//! From rules back to text.
//!
//! `export` has one file for each output format. `fold` turns flat rules into macro-rules, and `fmt` lays
//! out a source file.

pub(crate) mod export;
mod fmt;

mod fold;
