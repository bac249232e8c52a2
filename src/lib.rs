//! Translates Wirth and Lunde's `macro-rule`s into positive/negative-conditional equations.
//!
//! A macro-rule is one structured definition with `case`, `if`, matches and `let`. It denotes a
//! list of flat [`Rule`]s, which is what theorem provers and rewrite engines take.
//!
//! ```
//! let specification = macro_rule::expand(
//!     "(macro-rule (memberp x l)
//!        (case
//!          ((@ l nil))        false
//!          ((@ l (cons y m))) (if ((= x y)) true (memberp x m))))",
//! )?;
//! let rules: Vec<String> = specification.rules().iter().map(ToString::to_string).collect();
//! assert_eq!(rules, [
//!     "(memberp x nil) = false",
//!     "(memberp x (cons y m)) = true ← x = y",
//!     "(memberp x (cons y m)) = (memberp x m) ← x ≠ y",
//! ]);
//! # Ok::<(), macro_rule::Diagnostics>(())
//! ```
//!
//! # A tour
//!
//! | to | use |
//! |---|---|
//! | translate a text | [`expand()`] |
//! | translate files, bytes or [`lexpr::Value`]s, move a limit, or watch the passes | [`Source`], [`Translator`] |
//! | walk the result | [`Specification`], [`Rule`], [`Condition`], [`Term`], [`Symbol`] |
//! | learn sorts, constructors and arities | [`Signature`] |
//! | match, unify and substitute | [`Term::matching`], [`Term::unifier`], [`Substitution`] |
//! | read a term of a specification | [`Theory::term`] |
//! | make definitions without text | [`build`] |
//! | run or check a definition that denotes too many rules to list | [`Translator::define`], [`Theory`] |
//! | write it out | [`Specification::export`], [`Specification::to_values`] |
//! | turn flat rules into macro-rules | [`Specification::fold`] |
//! | compute normal forms | [`Specification::evaluator`] |
//! | judge definitions, and get their induction schemes | [`Specification::check`], [`Specification::induction`], [`Specification::induction_script`] |
//! | prove theorems, or find counterexamples | [`Theory::prover`], [`Theory::verify`] |
//! | lay out a source, or serve an editor | [`Source::formatted`], [`Translator::analyse`] |
//! | show errors and warnings | [`Diagnostics`], [`Diagnostic`], [`Code`], [`Location`] |
//!
//! The library never prints, exits or panics on its input, and reads a file only when asked to.
//! It works on a thread with a 2 MiB stack, and its results are `Send` and `Sync`. With
//! `default-features = false` it builds without the dependencies of the program.

// Data moves one way: each module imports only from those in the groups above its own.
mod budget;
mod limits;
mod ordered;
mod parallel;
mod stack;

mod kernel;
mod source;

mod diagnostic;
mod search;

mod term;

mod rule;

mod syntax;

pub mod build;
mod read;
mod signature;

mod pattern;
mod resolve;
mod tidy;

mod expand;
mod lint;

mod theory;

mod specification;

mod emit;
mod eval;
mod logic;

mod refute;
mod sizes;

mod check;
mod fold;

mod induction;
mod prove;
mod translator;

mod analysis;

/// The version of `lexpr` whose values this crate takes and gives.
pub use lexpr;

pub use analysis::{Analysis, Word, WordKind};
pub use check::{FunctionReport, Report, Verdict};
pub use diagnostic::{
    Code, Diagnostic, Diagnostics, Label, Mend, MessageFormat, Setting, UnknownCode,
};
pub use emit::{Export, Format, UnknownFormat};
pub use eval::{Evaluation, Evaluator, NormalForm, Observer, Statistics, Step};
pub use expand::TraceStep;
pub use induction::{Scheme, SchemeCase};
pub use prove::{Counterexample, Outcome, ProofReport, Prover, TheoremReport};
pub use read::Files;
pub use rule::{Condition, Relation, Rule};
pub use signature::{Declaration, Role, Signature, Sort};
pub use source::{Location, Source};
pub use specification::{Selection, Specification};
pub use syntax::UnsupportedValue;
pub use term::{NoUnifier, Substitution, Symbol, Term};
pub use theory::{Numerals, Owise, Theory};
pub use translator::{Translator, expand};
