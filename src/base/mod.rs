//! What every other folder builds on: sources, diagnostics, terms, rules, and a few small tools.

pub(crate) mod budget;
pub(crate) mod limits;
pub(crate) mod ordered;
pub(crate) mod parallel;
pub(crate) mod stack;

pub(crate) mod source;

pub(crate) mod diagnostic;

pub(crate) mod term;

pub(crate) mod rule;
