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
//! | read the theorems, or state one from terms | [`Theory::theorems`], [`Theory::with_theorem`], [`Formula`] |
//! | watch a proof, learn why it failed, or stop it | [`ProofObserver`], [`UnknownReason`], [`StopSignal`] |
//! | lay out a source, or serve an editor | [`Source::formatted`], [`Translator::analyse`] |
//! | show errors and warnings | [`Diagnostics`], [`Diagnostic`], [`Code`], [`Location`] |
//!
//! The library never prints, exits or panics on its input, and reads a file only when asked to.
//! It works on a thread with a 2 MiB stack, and its results are `Send` and `Sync`. With
//! `default-features = false` it builds without the dependencies of the program.

// Data moves one way: each module imports only from those in the groups above its own.
mod base;

mod translate;

mod write;

mod eval;

mod reason;

mod translator;

mod editor;

/// The version of `lexpr` whose values this crate takes and gives.
pub use lexpr;

pub use base::budget::StopSignal;
pub use base::diagnostic::{
    Code, Diagnostic, Diagnostics, Label, Mend, MessageFormat, Setting, UnknownCode,
};
pub use base::rule::{Condition, Relation, Rule};
pub use base::source::{Location, Source};
pub use base::term::{NoUnifier, Substitution, Symbol, Term};
pub use editor::{Analysis, Word, WordKind};
pub use eval::{Evaluation, Evaluator, NormalForm, Observer, Statistics, Step};
pub use reason::check::{FunctionReport, Report, Verdict};
pub use reason::induction::{Scheme, SchemeCase};
pub use reason::prove::{
    Counterexample, Outcome, ProofNote, ProofObserver, ProofReport, ProofStatistics, Prover,
    TestCoverage, TheoremReport, TraceLine, UnknownReason,
};
pub use translate::build;
pub use translate::expand::TraceStep;
pub use translate::read::Files;
pub use translate::signature::{Declaration, Role, Signature, Sort};
pub use translate::specification::{Selection, Specification};
pub use translate::syntax::Connective;
pub use translate::syntax::UnsupportedValue;
pub use translate::theory::{Formula, Numerals, Operand, Operands, Owise, Theorem, Theory};
pub use translator::{Translator, expand};
pub use write::export::{Export, Format, UnknownFormat};
