//! Says once what each name is and which sorts it has. All later stages read the answers.
//!
//! `kinds`, `shorthand` and `subjects` come first. `usage` surveys a file and `names` tells its variables from the symbols. `binders` finds the
//! tests that may bind. `declared` reads the declarations, `walk` follows each macro-rule, and
//! `inference` draws the conclusions, with a `solver`. `query` holds a term from outside against the result.

mod binders;
mod declared;
mod groups;
mod inference;
pub(crate) mod kinds;
mod mismatch;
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
pub(crate) use query::{Checked, Narrowing, Query};
pub(crate) use undo_map::{Checkpoint, UndoMap};

use crate::base::diagnostic::Problems;
use crate::translate::signature::{Scheme, Signature};
use crate::translate::syntax::tree::Module;
use inference::{Conclusion, Inference, Mode};

/// Resolves every name in `modules`, and marks as broken each macro-rule that cannot be expanded.
pub(crate) fn names<'a>(
    modules: &mut [Module<'a>],
    arena: &'a Bump,
    problems: &mut Problems,
) -> Names {
    shorthand::write_out(modules, arena, problems);
    subjects::mark(modules, arena);
    let names = Names::resolve(modules, problems);
    binders::mark(modules, &names, arena);
    names
}

/// Completes `declared` with the other symbols, and marks the numerals. Without declarations there is no error.
///
/// What plain sorts can explain has those sorts, since the roles of its symbols depend on them.
pub(crate) fn sorts(
    modules: &[Module<'_>],
    names: &mut Names,
    declared: &Signature,
    annotations: &[Option<Scheme>],
    problems: &mut Problems,
) -> Signature {
    let attempt = |mode| {
        let mut inference = Inference::new(declared, names, mode);
        walk::modules(modules, names, mode, &mut inference);
        walk::theorems(modules, annotations, names, &mut inference);
        inference.conclude()
    };
    let plain = (!declared.is_generic).then(|| attempt(Mode::Monomorphic));
    let Conclusion { signature, numerals, problems: found } = match plain {
        Some(plain) if !plain.problems.has_errors() || !declared.has_declarations() => plain,
        _ => {
            let general = attempt(Mode::Polymorphic);
            // The plain errors follow the order of the source, and so point at the later of two uses.
            let is_plain = !general.signature.is_generic && general.numerals.is_empty();
            plain.filter(|_| is_plain && general.problems.has_errors()).unwrap_or(general)
        }
    };
    problems.append(found);
    names.mark_numerals(modules, &numerals);
    signature
}
