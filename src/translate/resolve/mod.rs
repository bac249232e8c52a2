//! Says once what each name is and which sorts it has. All later stages read the answers.
//!
//! 1. `kinds`, `shorthand` and `subjects` write out what would hide the meaning of a name.
//! 2. `usage` surveys each file, `names` tells its variables from the symbols, and `misuse` reports
//!    the names that are used wrongly. `binders` finds the tests that may bind.
//! 3. `declared` reads the declarations.
//! 4. `walk` follows each macro-rule and tells `inference` which terms meet. That unifies their sorts
//!    with a `solver`.
//!
//! Afterwards, `query` checks a term from outside against the finished signature.

mod binders;
mod declared;
mod groups;
mod inference;
pub(crate) mod kinds;
mod mismatch;
mod misuse;
mod names;
mod parameters;
mod query;
mod shorthand;
mod solver;
mod sort_of;
mod subjects;
mod theorems;
mod undo_map;
mod usage;
mod walk;

use bumpalo::Bump;

pub(crate) use declared::{annotate, declare};
pub(crate) use names::{Names, Variable};
pub(crate) use query::{Checked, Instantiation, Narrowing, Query};
pub(crate) use undo_map::{Checkpoint, UndoMap};

use crate::base::diagnostic::Problems;
use crate::translate::signature::{Scheme, Signature};
use crate::translate::syntax::tree::Module;
use inference::{Conclusion, Inference, Mode};
use usage::FileUsage;

/// Resolves every name in `modules`, and marks as broken each macro-rule that cannot be expanded.
pub(crate) fn names<'a>(
    modules: &mut [Module<'a>],
    arena: &'a Bump,
    problems: &mut Problems,
) -> Names {
    shorthand::write_out(modules, arena, problems);
    subjects::mark(modules, arena);
    let usages = FileUsage::of_all(modules);
    let names = Names::resolve(modules, &usages, problems);
    misuse::report(modules, &usages, &names, problems);
    binders::mark(modules, &names, arena);
    names
}

/// Completes `declared` with the other symbols, and marks the numerals. Without declarations there is no error.
///
/// Monomorphic inference is tried first, and stands if it succeeds. The role of a symbol with no rules
/// depends on whether its sort is closed, so a more general sort could change what the files mean.
pub(crate) fn sorts(
    modules: &[Module<'_>],
    names: &mut Names,
    declared: &Signature,
    annotations: &[Option<Scheme>],
    problems: &mut Problems,
) -> Signature {
    let infer = |mode| {
        let mut inference = Inference::new(declared, names, mode);
        walk::modules(modules, names, mode, &mut inference);
        walk::theorems(modules, annotations, names, &mut inference);
        inference.conclude()
    };
    let conclusion =
        if declared.is_generic { infer(Mode::Polymorphic) } else { least_general(declared, infer) };
    problems.append(conclusion.problems);
    names.mark_numerals(modules, &conclusion.numerals);
    conclusion.signature
}

/// Infers monomorphic sorts, and polymorphic ones only if that fails.
fn least_general(declared: &Signature, infer: impl Fn(Mode) -> Conclusion) -> Conclusion {
    let monomorphic = infer(Mode::Monomorphic);
    if !monomorphic.problems.has_errors() || !declared.has_declarations() {
        return monomorphic;
    }
    let polymorphic = infer(Mode::Polymorphic);
    let gains_nothing = polymorphic.problems.has_errors()
        && !polymorphic.signature.is_generic
        && polymorphic.numerals.is_empty();
    // The monomorphic errors follow the order of the source, and so point at the later of two uses.
    if gains_nothing { monomorphic } else { polymorphic }
}
