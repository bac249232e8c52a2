//! TIP, the format of Tons of Inductive Problems: SMT-LIB with generic functions and `prove`.
//!
//! A file goes through three stages. `commands` takes its forms apart. `check` resolves each name and
//! infers each sort, which gives the `typed` program. `lower` writes that as macro-rules and theorems.

mod check;
mod commands;
mod lower;
mod program;
mod solver;
mod typed;
mod words;

use bumpalo::Bump;

use super::first_command;
use crate::base::diagnostic::Problems;
use crate::base::source::SourceFile;
use crate::translate::syntax;
use crate::translate::syntax::tree::Module;
use commands::Script;

/// A file is known by its first command, which no `.mr` file can have; or by its name, if it has none.
pub(super) fn is_tip(file: &SourceFile) -> bool {
    first_command(file).map_or(file.name.to_lowercase().ends_with(".smt2"), commands::is_command)
}

/// Gives `None` if the file has an error.
pub(super) fn parse<'a>(
    file: &SourceFile,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Option<Module<'a>> {
    let scratch = Bump::new();
    let errors_before = problems.error_count();
    let commands = syntax::read_smtlib(file, words::quoted, &scratch, problems);
    let script = Script::read(commands, problems);
    let program = check::program(&script, file, &scratch, problems)?;
    if problems.error_count() > errors_before {
        return None;
    }
    let module = lower::module(&program, file.whole(), arena, problems);
    (problems.error_count() == errors_before).then_some(module)
}
