//! The tokens of REC to our syntax tree.
//!
//! Line breaks mean nothing to the grammar. After an error, reading resumes at the next line that
//! is indented no further than the item that had it.

use std::sync::Arc;

use bumpalo::Bump;

use super::cursor::Cursor;
use super::lexer::{Section, Token, TokenKind};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::limits::NESTING;
use crate::base::rule::RuleKind;
use crate::base::source::{SourceFile, Span};
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::syntax::declaration::{Include, OperatorDeclaration};
use crate::translate::syntax::tree::{
    Atom, AtomKind, Condition, Expr, MacroRule, MetaTerm, Module, Name,
};
use crate::translate::syntax::{keyword, too_deep};

/// The declarations that have a meaning only together with those of the other files.
#[derive(Default)]
pub(crate) struct Declarations {
    pub(crate) sorts: Vec<Name>,
    pub(crate) constructors: Vec<OperatorDeclaration>,
    pub(crate) variables: Vec<SortedVariable>,
}

#[derive(Clone, Copy)]
pub(crate) struct SortedVariable {
    pub(crate) name: Name,
    pub(crate) sort: Name,
}

/// Finds the file that an `#include` names. Gives `None` if it has been read already or cannot be,
/// and has then said why.
type Splice<'s> = dyn FnMut(Name, &mut Problems) -> Option<Arc<SourceFile>> + 's;

pub(in crate::translate::read) fn parse<'a>(
    file: &Arc<SourceFile>,
    splice: &mut Splice<'_>,
    arena: &'a Bump,
    problems: &mut Problems,
) -> (Module<'a>, Declarations) {
    let mut parser = Parser::new(file, arena, problems);
    if let Err(problem) = parser.specification(splice) {
        parser.problems.push(problem);
    }
    (parser.module, parser.declarations)
}

pub(in crate::translate::read) fn parse_terms<'a>(
    file: &Arc<SourceFile>,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Vec<Expr<'a>> {
    let mut parser = Parser::new(file, arena, problems);
    while !parser.at.is_at_boundary() {
        parser.item(Parser::eval);
    }
    if parser.at.token.kind != TokenKind::End {
        parser.problems.push(parser.at.expected("a term"));
    }
    parser.module.evals.into_iter().cloned().collect()
}

struct Parser<'a, 'p> {
    arena: &'a Bump,
    problems: &'p mut Problems,
    at: Cursor,
    module: Module<'a>,
    declarations: Declarations,
    /// The reserved words that have had their warning.
    renamed: Vec<Symbol>,
}

impl<'a, 'p> Parser<'a, 'p> {
    fn new(file: &Arc<SourceFile>, arena: &'a Bump, problems: &'p mut Problems) -> Parser<'a, 'p> {
        Parser {
            arena,
            at: Cursor::new(Arc::clone(file), problems),
            problems,
            module: Module { texts: vec![file.whole()], ..Module::default() },
            declarations: Declarations::default(),
            renamed: Vec::new(),
        }
    }

    /// Fails where reading on would only give more errors with the same cause.
    fn specification(&mut self, splice: &mut Splice<'_>) -> Result<(), Problem> {
        let errors_before = self.problems.error_count();
        if !self.eat(TokenKind::Section(Section::Header)) {
            let problem = self.at.expected("`REC-SPEC`");
            return Err(problem.help("a REC file starts with `REC-SPEC Name`"));
        }
        let last = self.sections(Section::Header, splice)?;
        if last != Section::EndSpec && self.problems.error_count() == errors_before {
            return Err(self.at.expected("a section or `END-SPEC`"));
        }
        Ok(())
    }

    /// Reads the rest of the current file, which is within `section`. Gives the section it ends in.
    fn sections(
        &mut self,
        mut section: Section,
        splice: &mut Splice<'_>,
    ) -> Result<Section, Problem> {
        loop {
            let Token { kind, span } = self.at.token;
            let item = match (kind, section) {
                (TokenKind::End, _) => return Ok(section),
                (_, Section::EndSpec) => return Err(after_end(span)),
                (TokenKind::Section(next), _) => {
                    self.advance();
                    section = next;
                    continue;
                }
                (TokenKind::Include(symbol), _) => {
                    self.advance();
                    section = self.include(Name { symbol, span }, section, splice)?;
                    continue;
                }
                (_, Section::Sorts | Section::Constructors | Section::Operations)
                    if self.at.is_at_ops_section() =>
                {
                    return Err(ops_section(span));
                }
                (_, Section::Header) => Self::header,
                (_, Section::Sorts) => Self::sort,
                (_, Section::Constructors) => Self::constructor,
                (_, Section::Operations) => Self::operation,
                (_, Section::Variables) => Self::variables,
                (_, Section::Rules) => Self::rule,
                (_, Section::Eval) => Self::eval,
            };
            self.item(item);
        }
    }

    /// Reads a file as if its text stood here.
    fn include(
        &mut self,
        name: Name,
        section: Section,
        splice: &mut Splice<'_>,
    ) -> Result<Section, Problem> {
        let Some(file) = splice(name, self.problems) else { return Ok(section) };
        self.module.texts.push(file.whole());
        let outer = std::mem::replace(&mut self.at, Cursor::new(file, self.problems));
        let last = deep(|| self.sections(section, splice));
        self.at = outer;
        last
    }

    /// Parses one item of a section. After an error, it skips to where the next seems to start.
    fn item(&mut self, item: fn(&mut Self) -> Result<(), Problem>) {
        let first = self.at.token.span;
        let Err(problem) = item(self) else { return };
        self.problems.push(problem);
        let indent = self.at.column(first);
        let starts_item = |parser: &Self| {
            parser.at.token.span != first
                && parser.at.starts_line()
                && parser.at.column(parser.at.token.span) <= indent
        };
        while !self.at.is_at_boundary() && !starts_item(self) {
            self.advance();
        }
    }

    /// After an error in the header, reading resumes at the first section.
    fn header(&mut self) -> Result<(), Problem> {
        let read = self.name_and_imports();
        while read.is_err() && !self.at.is_at_boundary() {
            self.advance();
        }
        read
    }

    fn name_and_imports(&mut self) -> Result<(), Problem> {
        // An included file may go on where the header ends, but adds nothing to it.
        if self.at.follows_word("REC-SPEC") {
            self.word("the name of the specification")?;
            if self.eat(TokenKind::Colon) {
                self.imports()?;
            }
        }
        if self.at.is_at_boundary() {
            Ok(())
        } else {
            Err(self.at.expected("a section, such as `SORTS`"))
        }
    }

    fn imports(&mut self) -> Result<(), Problem> {
        while !self.at.is_at_boundary() {
            let import = self.word("the name of an import")?;
            let symbol = Symbol::new(&format!("{}.rec", import.symbol.as_str()));
            self.module.includes.push(Include::FileInAnyCase(Name { symbol, ..import }));
            self.eat(TokenKind::Separator);
        }
        Ok(())
    }

    fn sort(&mut self) -> Result<(), Problem> {
        let name = self.name("a sort")?;
        self.declarations.sorts.push(name);
        Ok(())
    }

    fn constructor(&mut self) -> Result<(), Problem> {
        let constructor = self.operator()?;
        self.declarations.constructors.push(constructor);
        Ok(())
    }

    fn operation(&mut self) -> Result<(), Problem> {
        let function = self.operator()?;
        self.module.functions.push(function);
        Ok(())
    }

    /// Parses `NAME : SORT ... -> SORT`.
    fn operator(&mut self) -> Result<OperatorDeclaration, Problem> {
        let name = self.name("a declaration, such as `s : Nat -> Nat`")?;
        self.expect(TokenKind::Colon, "`:`")?;
        let mut arguments = Vec::new();
        while !self.eat(TokenKind::Arrow) {
            if self.at.following.kind == TokenKind::Colon {
                return Err(self.at.expected("`->` and the sort of the result"));
            }
            arguments.push(self.name("a sort or `->`")?.into());
        }
        Ok(OperatorDeclaration {
            name,
            arguments,
            result: self.name("a sort")?.into(),
            attributes: Vec::new(),
        })
    }

    /// Parses `NAME ... : SORT`.
    fn variables(&mut self) -> Result<(), Problem> {
        let mut names = vec![self.name("a variable")?];
        while !self.eat(TokenKind::Colon) {
            self.eat(TokenKind::Separator);
            names.push(self.name("a variable or `:`")?);
        }
        let sort = self.name("a sort")?;
        self.declarations
            .variables
            .extend(names.into_iter().map(|name| SortedVariable { name, sort }));
        Ok(())
    }

    /// Parses `TERM -> TERM [if CONDITION and-if ...]`.
    fn rule(&mut self) -> Result<(), Problem> {
        let head = self.boxed_term()?;
        if !self.eat(TokenKind::Arrow) {
            self.expect(TokenKind::Equal, "`->`")?;
        }
        let mut body = MetaTerm::Term(self.boxed_term()?);
        // No condition starts with `(`, so `if (` starts a rule for a function of that name.
        if self.at.is_at_word("if") && self.at.following.kind != TokenKind::Open {
            body = MetaTerm::single_case(self.conditions()?, body, self.arena);
        }
        self.module.macro_rules.push(MacroRule::new(head, body, RuleKind::Ordinary));
        Ok(())
    }

    /// Parses the conditions of a rule, from their `if` on.
    fn conditions(&mut self) -> Result<&'a [Condition<'a>], Problem> {
        let mut conditions = Vec::new();
        while conditions.is_empty() || self.at.is_at_word("and-if") {
            self.advance();
            conditions.push(self.condition()?);
        }
        let is_at_joiner = self.at.is_at_word("and") || self.at.token.kind == TokenKind::Separator;
        if is_at_joiner && matches!(self.at.following.kind, TokenKind::Name(_)) {
            return Err(Problem::syntax(self.at.token.span, "conditions are joined by `and-if`"));
        }
        Ok(self.arena.alloc_slice_copy(&conditions))
    }

    fn condition(&mut self) -> Result<Condition<'a>, Problem> {
        let left = self.boxed_term()?;
        let is_equality = self.eat(TokenKind::Equal);
        if !is_equality {
            self.expect(TokenKind::Unequal, "`=` or `<>` (or `-><-` or `->/<-`)")?;
        }
        let right = self.boxed_term()?;
        let kind =
            if is_equality { AtomKind::Equal(left, right) } else { AtomKind::Unequal(left, right) };
        Ok(Condition::Atom(self.arena.alloc(Atom::new(kind, left.span.to(right.span)))))
    }

    fn eval(&mut self) -> Result<(), Problem> {
        let term = self.boxed_term()?;
        self.module.evals.push(term);
        Ok(())
    }

    fn boxed_term(&mut self) -> Result<&'a Expr<'a>, Problem> {
        self.term(0).map(|term| &*self.arena.alloc(term))
    }

    /// Parses a term that is within `depth` others. `f()` is the same as `f`.
    fn term(&mut self, depth: usize) -> Result<Expr<'a>, Problem> {
        let name = self.name("a term")?;
        let opener = self.at.token.span;
        if !self.eat(TokenKind::Open) || self.eat(TokenKind::Close) {
            return Ok(Expr::bare(name));
        }
        if depth == NESTING {
            return Err(too_deep(opener));
        }
        let mut arguments = smallvec::SmallVec::<[Expr<'a>; 4]>::new();
        while arguments.is_empty() || self.eat(TokenKind::Separator) {
            arguments.push(deep(|| self.term(depth + 1))?);
        }
        self.expect(TokenKind::Close, "`,` or `)`")
            .map_err(|problem| problem.also(opener, "the arguments start here"))?;
        let arguments = self.arena.alloc_slice_fill_iter(arguments);
        Ok(Expr::new(name, arguments, name.span.to(self.at.previous)))
    }

    /// A word that our language reserves gets a `!`, which no name in REC has.
    fn name(&mut self, what: &str) -> Result<Name, Problem> {
        let mut name = self.word(what)?;
        if keyword::RESERVED.contains(&name.symbol.as_str()) {
            let renamed = Symbol::new(&format!("{}!", name.symbol));
            if !self.renamed.contains(&renamed) {
                self.renamed.push(renamed);
                let message = format!(
                    "`{}` is reserved in macro-rules, and is read as `{renamed}`",
                    name.symbol
                );
                self.problems.push(Problem::new(Code::Renamed, name.span, message));
            }
            name.symbol = renamed;
        }
        Ok(name)
    }

    fn word(&mut self, what: &str) -> Result<Name, Problem> {
        let Token { kind: TokenKind::Name(symbol), span } = self.at.token else {
            return Err(self.at.expected(what));
        };
        self.advance();
        Ok(Name { symbol, span })
    }

    fn advance(&mut self) {
        self.at.advance(self.problems);
    }

    fn eat(&mut self, kind: TokenKind) -> bool {
        let is_there = self.at.token.kind == kind;
        if is_there {
            self.advance();
        }
        is_there
    }

    fn expect(&mut self, kind: TokenKind, what: &str) -> Result<(), Problem> {
        if self.eat(kind) { Ok(()) } else { Err(self.at.expected(what)) }
    }
}

fn after_end(text: Span) -> Problem {
    Problem::syntax(text, "the file goes on after `END-SPEC`")
        .help("a term to evaluate goes in the section `EVAL`, and a comment starts with `%` or `#`")
}

fn ops_section(keyword: Span) -> Problem {
    Problem::syntax(keyword, "`OPS` is a section of REC-2008, which is not read")
        .help("list the constructors under `CONS` and the functions under `OPNS`")
}
