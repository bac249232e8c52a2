//! Says once what each name is and which sorts it has. All later stages read the answers.
//!
//! `usage` surveys a file and `names` tells its variables from the symbols. `binders` finds the
//! tests that may bind. `declared` reads the declarations, `walk` follows each macro-rule, and
//! `inference` draws the conclusions. `query` holds a term from outside against the result.

mod binders;
mod declared;
mod inference;
mod names;
mod query;
mod undo_map;
mod usage;
mod walk;

use bumpalo::Bump;

pub(crate) use declared::declare;
pub(crate) use names::{Names, Variable};
pub(crate) use query::Query;
pub(crate) use undo_map::{Checkpoint, UndoMap};

use crate::diagnostic::Problems;
use crate::signature::Signature;
use crate::syntax::tree::Module;

/// Resolves every name in `modules`, and marks as broken each macro-rule that cannot be expanded.
pub(crate) fn names<'a>(
    modules: &mut [Module<'a>],
    arena: &'a Bump,
    problems: &mut Problems,
) -> Names {
    let names = Names::resolve(modules, problems);
    binders::mark(modules, &names, arena);
    names
}

/// Completes `declared` with the other symbols. Without declarations there is no error.
pub(crate) fn sorts(
    modules: &[Module<'_>],
    names: &Names,
    declared: &Signature,
    problems: &mut Problems,
) -> Signature {
    let mut inference = inference::Inference::new(declared, names, problems);
    walk::modules(modules, names, &mut inference);
    inference.into_signature()
}
