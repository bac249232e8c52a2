//! Text to syntax trees, and back.
//!
//! The `lexer` makes tokens, `forms` cuts them into top-level forms, the `reader` makes each an
//! S-expression, and the `parser` makes that part of a `tree`. If the brackets of a form do not
//! balance, `repair` finds the likeliest cause.
//!
//! The other way, `print` turns a tree into a document, which `pretty` or `layout` breaks into lines.

pub(crate) mod comments;
mod condition;
pub(crate) mod declaration;
mod expr;
mod forms;
pub(crate) mod keyword;
pub(crate) mod layout;
mod lexer;
pub(crate) mod lisp;
mod name;
mod parser;
pub(crate) mod pretty;
pub(crate) mod print;
pub(crate) mod proof;
mod reader;
mod repair;
pub(crate) mod tree;
mod values;

use bumpalo::Bump;

pub use condition::Connective;
pub(crate) use lexer::{Token, TokenKind};
pub(crate) use reader::{Sexp, SexpKind, too_deep};
pub use values::UnsupportedValue;

use crate::base::diagnostic::{Problem, Problems};
use crate::base::source::{Source, SourceFile, SourceMap, Span};
use crate::base::term::Symbol;
use forms::Forms;
use lexer::{Dialect, Lexer};
use parser::Parser;
use reader::Imbalance;
use tree::{Condition, Expr, Module};

/// A `.mr` file.
pub(crate) struct Parsed<'a> {
    pub(crate) module: Module<'a>,
    /// The forms that a Lisp printed, in order.
    pub(crate) printed_forms: Vec<Span>,
}

/// Parses a file. What has an error is left out or marked as broken, and the rest is kept.
pub(crate) fn parse_module<'a>(
    file: &SourceFile,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Parsed<'a> {
    let mut printed_forms = Vec::new();
    let mut module = Module { texts: vec![file.whole()], ..Module::default() };
    let mut forms = Forms::new(file);
    let mut scratch = Bump::new();
    while let Some(tokens) = forms.next(problems) {
        scratch.reset();
        match reader::read(tokens, &scratch, problems) {
            Ok(sexps) => {
                let mut parser = Parser::new(arena, problems);
                parser.forms(sexps, &mut module);
                printed_forms.append(&mut parser.printed_forms);
            }
            Err(imbalance) => {
                let trial = |sexps: &[Sexp<'_>], arena: &Bump, problems: &mut Problems| {
                    Parser::new(arena, problems).forms(sexps, &mut Module::default());
                };
                problems.push(forms.explain(imbalance, trial));
            }
        }
    }
    Parsed { module, printed_forms }
}

/// Visits the tokens of each top-level form, and of any debris after it, whether or not they make sense.
pub(crate) fn for_each_run(file: &SourceFile, mut visit: impl FnMut(&[Token])) {
    let mut forms = Forms::new(file);
    while let Some(tokens) = forms.next(&mut Problems::default()) {
        visit(tokens);
    }
}

/// Visits each top-level form of a file that has no error.
pub(crate) fn for_each_form(file: &SourceFile, mut visit: impl FnMut(&Sexp<'_>)) {
    let mut scratch = Bump::new();
    for_each_run(file, |tokens| {
        scratch.reset();
        let sexps = reader::read(tokens, &scratch, &mut Problems::default());
        for sexp in sexps.unwrap_or_default() {
            visit(sexp);
        }
    });
}

/// Parses a text that holds terms and nothing else. Those with an error are left out.
pub(crate) fn parse_terms<'a>(
    file: &SourceFile,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Vec<Expr<'a>> {
    let sexps = read_all(file, arena, problems);
    sexps.iter().filter_map(|sexp| Parser::new(arena, problems).term(sexp)).collect()
}

/// Parses a text that holds one term and nothing else.
pub(crate) fn parse_term<'a>(
    file: &SourceFile,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Option<Expr<'a>> {
    let sexp = read_one(file, "term", arena, problems)?;
    Parser::new(arena, problems).term(sexp)
}

/// Parses a text that holds one claim and nothing else: a condition with no match and no `let`.
pub(crate) fn parse_claim<'a>(
    file: &SourceFile,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Option<Condition<'a>> {
    let sexp = read_one(file, "condition", arena, problems)?;
    let mut parser = Parser::new(arena, problems);
    let claim = parser.lone_condition(sexp)?;
    parser.refuse_bindings(claim, parser::AS_HYPOTHESIS);
    Some(claim)
}

/// Parses a text that holds one proof and nothing else.
pub(crate) fn parse_proof<'a>(
    file: &SourceFile,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Option<proof::Proof<'a>> {
    let sexp = read_one(file, "proof", arena, problems)?;
    Parser::new(arena, problems).proof(sexp)
}

/// The S-expressions of a whole text. There are none if it has an error.
pub(crate) fn read_all<'s>(
    file: &SourceFile,
    arena: &'s Bump,
    problems: &mut Problems,
) -> &'s [Sexp<'s>] {
    let errors_before = problems.error_count();
    let tokens = Lexer::new(file).all(problems);
    read_tokens(&tokens, errors_before, arena, problems)
}

/// Like [`read_all`], with SMT-LIB's tokens. `quoted` gives the symbol for a name between bars.
pub(crate) fn read_smtlib<'s>(
    file: &SourceFile,
    quoted: impl Fn(Symbol) -> Symbol,
    arena: &'s Bump,
    problems: &mut Problems,
) -> &'s [Sexp<'s>] {
    let errors_before = problems.error_count();
    let mut tokens = Lexer::of_dialect(file, Dialect::SmtLib).all(problems);
    for Token { kind, span } in &mut tokens {
        if let TokenKind::Name(name) = kind
            && file.text[file.bytes(*span)].starts_with('|')
        {
            *name = quoted(*name);
        }
    }
    read_tokens(&tokens, errors_before, arena, problems)
}

/// Gives nothing if there are more errors than `errors_before`, the count before lexing.
fn read_tokens<'s>(
    tokens: &[Token],
    errors_before: usize,
    arena: &'s Bump,
    problems: &mut Problems,
) -> &'s [Sexp<'s>] {
    let read = reader::read(tokens, arena, problems);
    if problems.error_count() > errors_before {
        return &[];
    }
    read.unwrap_or_else(|imbalance| {
        problems.push(imbalance.at_face_value());
        &[]
    })
}

/// The only S-expression of a text. `what` names it in an error.
fn read_one<'s>(
    file: &SourceFile,
    what: &str,
    arena: &'s Bump,
    problems: &mut Problems,
) -> Option<&'s Sexp<'s>> {
    let errors_before = problems.error_count();
    let sexps = read_all(file, arena, problems);
    if problems.error_count() > errors_before {
        return None;
    }
    let problem = match sexps {
        [only] => return Some(only),
        [] => Problem::syntax(file.span(0..0), format!("expected a {what}")),
        [_, second, ..] => Problem::syntax(second.span, format!("expected only one {what}"))
            .help("a function and its arguments go in parentheses: `(f x y)`"),
    };
    problems.push(problem);
    None
}

impl Source {
    /// Whether the text ends within a list, a quoted name or a comment, so that a prompt should
    /// ask for another line.
    pub fn is_unfinished(&self) -> bool {
        let Some(file) = SourceMap::default().add(String::new(), self.text.clone()) else {
            return false;
        };
        let mut lexer = Lexer::new(&file);
        let ignored = &mut Problems::default();
        let tokens = lexer.all(ignored);
        if lexer.lost_the_rest {
            return true;
        }
        matches!(reader::read(&tokens, &Bump::new(), ignored), Err(Imbalance::Unclosed { .. }))
    }
}
