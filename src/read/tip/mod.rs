//! TIP, the format of Tons of Inductive Problems: SMT-LIB with generic functions and `prove`.
//!
//! `commands` takes the forms apart, and `names` gives each name one that is free here. `terms` turns
//! a term into a `tree` of cases, which becomes a macro-rule. `closures` sees to functions as values,
//! `builtins` to SMT-LIB's own functions, and `claims` to `prove` and `assert`.

mod builtins;
mod claims;
mod closures;
mod commands;
mod names;
mod ordered;
mod sorts;
mod terms;
mod translation;
mod tree;

use bumpalo::Bump;

use super::first_command;
use crate::diagnostic::Problems;
use crate::source::SourceFile;
use crate::syntax;
use crate::syntax::tree::Module;
use commands::{COMMANDS, Script};
use translation::Translation;

/// By its first command, which no `.mr` file can have; or by its name, if it has none.
pub(super) fn is_tip(file: &SourceFile) -> bool {
    first_command(file)
        .map_or(file.name.to_lowercase().ends_with(".smt2"), |word| COMMANDS.contains(&word))
}

pub(super) fn parse<'a>(file: &SourceFile, arena: &'a Bump, problems: &mut Problems) -> Module<'a> {
    let (scratch, errors_before) = (Bump::new(), problems.error_count());
    let script = Script::read(syntax::read_all(file, &scratch, problems), problems);
    let mut translation = Translation::new(&script, arena);
    let mut failures = translation.declarations();
    failures.extend(
        script.functions.values().filter_map(|function| translation.definition(function).err()),
    );
    failures.extend(
        script.assertions.iter().filter_map(|formula| translation.assertion(formula).err()),
    );
    failures.extend(script.goals.iter().filter_map(|formula| translation.goal(formula).err()));
    failures.into_iter().for_each(|problem| problems.push(problem));
    // What is left of a file with an error would only cause more.
    let module = if problems.error_count() == errors_before {
        translation.module
    } else {
        Module::default()
    };
    Module { texts: vec![file.whole()], ..module }
}
