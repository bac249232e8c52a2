//! Reading the inputs.

use std::io;
use std::path::{Path, PathBuf};

use clap::CommandFactory;
use macro_rule::Source;

use crate::arguments::Arguments;
use crate::failure::{Complaint, Failure};

/// Whether `path` stands for standard input or output.
pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Reads every file, or standard input if there is none, and names all that cannot be read.
pub(crate) fn read(paths: &[PathBuf]) -> Result<Vec<Source>, Failure> {
    let standard_input = [PathBuf::from("-")];
    let mut sources = Vec::new();
    let mut complaints = Vec::new();
    for path in if paths.is_empty() { &standard_input } else { paths } {
        let source = if is_standard(path) {
            Source::from_reader("<stdin>", io::stdin().lock()).map(|source| source.in_directory(""))
        } else {
            Source::read(path)
        };
        match source {
            Ok(source) => sources.push(source),
            Err(error) => {
                let complaint =
                    Complaint::new(format!("cannot read `{}`: {error}", path.display()));
                complaints.push(complaint.help(path.to_str().and_then(meant_as_command)));
            }
        }
    }
    if complaints.is_empty() { Ok(sources) } else { Err(Failure::Io(complaints)) }
}

/// A hint, if the name of a file that cannot be read looks like a command. Any word that is no
/// command is taken for a file.
fn meant_as_command(word: &str) -> Option<String> {
    match word {
        "expand" | "translate" => {
            return Some(format!(
                "`{word}` is not a command; `macro-rule-expand FILE` prints the rules"
            ));
        }
        "help" => return Some("did you mean `--help`?".to_owned()),
        _ => {}
    }
    let program = Arguments::command();
    let mut commands = program.get_subcommands().map(clap::Command::get_name);
    let meant = commands.find(|command| strsim::osa_distance(word, command) == 1)?;
    Some(format!("did you mean the command `{meant}`?"))
}
