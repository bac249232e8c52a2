//! Text to syntax trees and back: `lexer`, `forms`, `reader` and `parser`; `print` and `layout`.
//! `rec` reads another format into the same tree.

pub(crate) mod declaration;
mod forms;
pub(crate) mod keyword;
pub(crate) mod layout;
mod lexer;
mod parser;
pub(crate) mod print;
mod reader;
pub(crate) mod rec;
mod repair;
pub(crate) mod tree;
mod values;

use bumpalo::Bump;

pub use values::UnsupportedValue;

use crate::diagnostic::{Code, Problem, Problems};
use crate::source::SourceFile;
use forms::Forms;
use parser::Parser;
use reader::Sexp;
use tree::{Expr, Module};

/// Parses a file. What has an error is left out or marked as broken, and the rest is kept.
pub(crate) fn parse_module<'a>(
    file: &SourceFile,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Module<'a> {
    if rec::is_rec(file) {
        return rec::parse(file, arena, problems);
    }
    let mut module = Module { text: file.span(0..file.text.len()), ..Module::default() };
    let mut forms = Forms::new(file);
    let mut scratch = Bump::new();
    while let Some(tokens) = forms.next(problems) {
        scratch.reset();
        match reader::read(tokens, &scratch, problems) {
            Ok(sexps) => Parser::new(arena, problems).forms(sexps, &mut module),
            Err(imbalance) => {
                let trial = |sexps: &[Sexp<'_>], arena: &Bump, problems: &mut Problems| {
                    Parser::new(arena, problems).forms(sexps, &mut Module::default());
                };
                problems.push(forms.explain(imbalance, trial));
            }
        }
    }
    module
}

/// Parses a text that holds one term and nothing else.
pub(crate) fn parse_term<'a>(
    file: &SourceFile,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Option<Expr<'a>> {
    let errors_before = problems.error_count();
    let sexp = read_one(file, "term", arena, problems)?;
    let term = Parser::new(arena, problems).term(sexp);
    term.filter(|_| problems.error_count() == errors_before)
}

fn read_one<'s>(
    file: &SourceFile,
    what: &str,
    arena: &'s Bump,
    problems: &mut Problems,
) -> Option<&'s Sexp<'s>> {
    let errors_before = problems.error_count();
    let tokens: Vec<_> = lexer::Lexer::new(file).all(problems);
    let problem = match reader::read(&tokens, arena, problems) {
        _ if problems.error_count() > errors_before => return None,
        Ok([only]) => return Some(only),
        Ok([]) => Problem::new(Code::Syntax, file.span(0..0), format!("expected a {what}")),
        Ok([_, second, ..]) => Problem::syntax(second.span, format!("expected only one {what}"))
            .help("a function and its arguments go in parentheses: `(f x y)`"),
        Err(imbalance) => imbalance.at_face_value(),
    };
    problems.push(problem);
    None
}
