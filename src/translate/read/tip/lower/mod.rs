//! A checked program becomes declarations, macro-rules and theorems.
//!
//! `names` gives each name one that is free here, and `sorts` declares the datatypes. `terms` turns a
//! term into a `tree` of cases, which becomes a macro-rule. It leaves `match` to `cases`, SMT-LIB's own
//! functions to `builtins`, and functions as values to `closures`. `witnesses` keeps the instances of a
//! generic function apart. `goals` and `assertions` translate the `claims`.

mod assertions;
mod builtins;
mod cases;
mod claims;
mod closures;
mod goals;
mod names;
mod sorts;
mod terms;
mod translation;
mod tree;
mod witnesses;

use bumpalo::Bump;

use super::commands::StatementKind;
use super::program::Program;
use super::typed::Role;
use crate::base::diagnostic::Problems;
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::syntax::declaration::Include;
use crate::translate::syntax::tree::{Module, Name};
use translation::Translation;

/// `file` is the place of what has no place of its own.
pub(super) fn module<'a>(
    program: &Program<'_>,
    file: Span,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Module<'a> {
    let mut translation = Translation::new(program, arena);
    if program.has_integers {
        let library = Name { symbol: Symbol::new("int"), span: file };
        translation.module.includes.push(Include::Bundled(library));
    }
    for datatype in program.signature.datatypes.values() {
        translation.datatype(datatype);
    }
    let mut failures = Vec::new();
    for operator in program.signature.operators.values() {
        if matches!(operator.role, Role::Declared | Role::Defined) {
            failures.extend(translation.function(operator).err());
        }
    }
    let claims = |kind| program.claims.iter().filter(move |claim| claim.kind == kind);
    for assertion in claims(StatementKind::Assertion) {
        failures.extend(translation.assertion(assertion).err());
    }
    for goal in claims(StatementKind::Goal) {
        failures.extend(translation.goal(goal).err());
    }
    if program.counts_functions
        && let Some(claim) = program.claims.first()
    {
        failures.extend(translation.function_axioms(claim.place).err());
    }
    translation.define_explicit_versions();
    translation.keep_lambdas_generic(file);
    problems.extend(failures);
    translation.module
}
