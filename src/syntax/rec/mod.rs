//! Reads the format of the Rewrite Engines Competition into our syntax tree.
//!
//! Line breaks mean nothing to the grammar. After an error, reading resumes at the next line that
//! is indented no further than the item that had it.

mod lexer;

use bumpalo::Bump;

use super::declaration::{Include, OperatorDeclaration};
use super::keyword;
use super::reader::Imbalance;
use super::tree::{Atom, AtomKind, Case, Condition, Expr, MacroRule, MetaTerm, Module, Name};
use crate::diagnostic::wording::{brief, nearest};
use crate::diagnostic::{Code, Problem, Problems};
use crate::limits::NESTING;
use crate::rule::RuleKind;
use crate::source::{SourceFile, Span};
use crate::stack::deep;
use crate::term::Symbol;
use lexer::{Kind, Lexer, SECTIONS, Section, Token};

/// The declarations that have a meaning only together with those of the other files.
#[derive(Default)]
pub(crate) struct RecDeclarations {
    pub(crate) sorts: Vec<Name>,
    pub(crate) constructors: Vec<OperatorDeclaration>,
    pub(crate) variables: Vec<SortedVariable>,
}

#[derive(Clone, Copy)]
pub(crate) struct SortedVariable {
    pub(crate) name: Name,
    pub(crate) sort: Name,
}

/// By its name; or, as from a pipe, by a first word that no `.mr` file can have.
pub(super) fn is_rec(file: &SourceFile) -> bool {
    let extension = file.name.rsplit_once('.').map(|(_, extension)| extension);
    extension.is_some_and(|extension| extension.eq_ignore_ascii_case("rec"))
        || lexer::without_comments(&file.text).starts_with("REC-SPEC")
}

/// Whether `name` has a meaning of its own in REC.
pub(crate) fn is_keyword(name: &str) -> bool {
    ["if", "META"].contains(&name) || SECTIONS.iter().any(|(keyword, _)| *keyword == name)
}

pub(super) fn parse<'a>(file: &SourceFile, arena: &'a Bump, problems: &mut Problems) -> Module<'a> {
    let mut parser = Parser::new(file, arena, problems);
    parser.specification();
    Module { rec: Some(parser.declarations), ..parser.module }
}

/// Whether a text starts as `f(x, y)` does, and as no sequence of S-expressions would.
pub(super) fn starts_with_call(text: &str) -> bool {
    text.trim_start()
        .split_once('(')
        .is_some_and(|(name, _)| !name.is_empty() && lexer::word(name) == name)
}

pub(super) fn parse_terms<'a>(
    file: &SourceFile,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Vec<Expr<'a>> {
    let mut parser = Parser::new(file, arena, problems);
    parser.items(Parser::eval);
    if parser.token.kind != Kind::End {
        parser.problems.push(parser.expected("a term"));
    }
    parser.module.evals.into_iter().copied().collect()
}

struct Parser<'a, 'p> {
    file: &'p SourceFile,
    arena: &'a Bump,
    problems: &'p mut Problems,
    lexer: Lexer<'p>,
    token: Token,
    following: Token,
    previous: Span,
    module: Module<'a>,
    declarations: RecDeclarations,
    /// The reserved words that have had their warning.
    renamed: Vec<Symbol>,
}

impl<'a, 'p> Parser<'a, 'p> {
    fn new(file: &'p SourceFile, arena: &'a Bump, problems: &'p mut Problems) -> Parser<'a, 'p> {
        let mut lexer = Lexer::new(file);
        let (token, following) = (lexer.next(problems), lexer.next(problems));
        let module = Module { text: file.span(0..file.text.len()), ..Module::default() };
        let (previous, declarations, renamed) =
            (file.span(0..0), RecDeclarations::default(), Vec::new());
        Parser {
            file,
            arena,
            problems,
            lexer,
            token,
            following,
            previous,
            module,
            declarations,
            renamed,
        }
    }

    fn specification(&mut self) {
        let errors_before = self.problems.error_count();
        if self.token.kind != Kind::Section(Section::Header) {
            let problem = self.expected("`REC-SPEC`");
            return self.problems.push(problem.help("a REC file starts with `REC-SPEC Name`"));
        }
        while let Kind::Section(section) = self.token.kind {
            self.advance();
            match section {
                Section::Header => self.item(Self::header),
                Section::Sorts => self.items(Self::sort),
                Section::Constructors => self.items(Self::constructor),
                Section::Operations => self.items(Self::operation),
                Section::Variables => self.items(Self::variables),
                Section::Rules => self.items(Self::rule),
                Section::Eval => self.items(Self::eval),
                Section::EndSpec if self.token.kind == Kind::End => return,
                Section::EndSpec => {
                    return self.problems.push(self.expected("nothing after `END-SPEC`"));
                }
            }
        }
        if self.problems.error_count() == errors_before {
            self.problems.push(self.expected("a section or `END-SPEC`"));
        }
    }

    fn items(&mut self, item: fn(&mut Self) -> Result<(), Problem>) {
        while !self.is_at_boundary() {
            self.item(item);
        }
    }

    fn item(&mut self, item: fn(&mut Self) -> Result<(), Problem>) {
        let first = self.token.span;
        let Err(problem) = item(self) else { return };
        self.problems.push(problem);
        let indent = self.column(first);
        let starts_item = |parser: &Self| {
            parser.token.span != first
                && parser.starts_line()
                && parser.column(parser.token.span) <= indent
        };
        while !self.is_at_boundary() && !starts_item(self) {
            self.advance();
        }
    }

    fn header(&mut self) -> Result<(), Problem> {
        self.word("the name of the specification")?;
        if self.eat(Kind::Colon) {
            while !self.is_at_boundary() {
                let import = self.word("the name of an import")?;
                self.module.includes.push(Include::RecImport(import));
                self.eat(Kind::Separator);
            }
        }
        if self.is_at_boundary() {
            Ok(())
        } else {
            Err(self.expected("a section, such as `SORTS`"))
        }
    }

    fn sort(&mut self) -> Result<(), Problem> {
        let name = self.name("a sort")?;
        self.declarations.sorts.push(name);
        Ok(())
    }

    fn constructor(&mut self) -> Result<(), Problem> {
        self.operator().map(|constructor| self.declarations.constructors.push(constructor))
    }

    fn operation(&mut self) -> Result<(), Problem> {
        self.operator().map(|function| self.module.functions.push(function))
    }

    fn operator(&mut self) -> Result<OperatorDeclaration, Problem> {
        let name = self.name("a declaration, such as `s : Nat -> Nat`")?;
        self.expect(Kind::Colon, "`:`")?;
        let mut arguments = Vec::new();
        while !self.eat(Kind::Arrow) {
            if self.following.kind == Kind::Colon {
                return Err(self.expected("`->` and the sort of the result"));
            }
            arguments.push(self.name("a sort or `->`")?);
        }
        Ok(OperatorDeclaration {
            name,
            arguments,
            result: self.name("a sort")?,
            attributes: Vec::new(),
        })
    }

    fn variables(&mut self) -> Result<(), Problem> {
        let mut names = vec![self.name("a variable")?];
        while !self.eat(Kind::Colon) {
            self.eat(Kind::Separator);
            names.push(self.name("a variable or `:`")?);
        }
        let sort = self.name("a sort")?;
        self.declarations
            .variables
            .extend(names.into_iter().map(|name| SortedVariable { name, sort }));
        Ok(())
    }

    fn rule(&mut self) -> Result<(), Problem> {
        let head = self.boxed_term()?;
        if !self.eat(Kind::Arrow) {
            self.expect(Kind::Equal, "`->`")?;
        }
        let mut body = MetaTerm::Term(self.boxed_term()?);
        // No condition starts with `(`, so `if (` starts a rule for a function of that name.
        if self.is_at_word("if") && self.following.kind != Kind::Open {
            let mut conditions = Vec::new();
            while conditions.is_empty() || self.is_at_word("and-if") {
                self.advance();
                conditions.push(self.condition()?);
            }
            if self.is_at_word("and") && matches!(self.following.kind, Kind::Name(_)) {
                return Err(Problem::syntax(self.token.span, "conditions are joined by `and-if`"));
            }
            let case = Case { conditions: self.arena.alloc_slice_copy(&conditions), body };
            body = MetaTerm::Case { cases: self.arena.alloc([case]), otherwise: None };
        }
        self.module.macro_rules.push(MacroRule {
            head,
            body,
            kind: RuleKind::Ordinary,
            is_broken: false,
        });
        Ok(())
    }

    fn condition(&mut self) -> Result<Condition<'a>, Problem> {
        let left = self.boxed_term()?;
        let is_equality = self.eat(Kind::Equal);
        if !is_equality {
            self.expect(Kind::Unequal, "`=` or `<>`")?;
        }
        let right = self.boxed_term()?;
        let kind =
            if is_equality { AtomKind::Equal(left, right) } else { AtomKind::Unequal(left, right) };
        Ok(Condition::Atom(self.arena.alloc(Atom {
            kind,
            span: left.span.to(right.span),
            opens_list: false,
        })))
    }

    fn eval(&mut self) -> Result<(), Problem> {
        self.boxed_term().map(|term| self.module.evals.push(term))
    }

    fn boxed_term(&mut self) -> Result<&'a Expr<'a>, Problem> {
        self.term(0).map(|term| &*self.arena.alloc(term))
    }

    fn term(&mut self, depth: usize) -> Result<Expr<'a>, Problem> {
        let name = self.name("a term")?;
        let opener = self.token.span;
        if !self.eat(Kind::Open) || self.eat(Kind::Close) {
            return Ok(Expr::bare(name));
        }
        if depth == NESTING {
            return Err(Imbalance::TooDeep { opener }.at_face_value());
        }
        let mut arguments = smallvec::SmallVec::<[Expr<'a>; 4]>::new();
        while arguments.is_empty() || self.eat(Kind::Separator) {
            arguments.push(deep(|| self.term(depth + 1))?);
        }
        self.expect(Kind::Close, "`,` or `)`")
            .map_err(|problem| problem.also(opener, "the arguments start here"))?;
        Ok(Expr {
            name,
            arguments: self.arena.alloc_slice_copy(&arguments),
            span: name.span.to(self.previous),
        })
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
        let Token { kind: Kind::Name(symbol), span } = self.token else {
            return Err(self.expected(what));
        };
        self.advance();
        Ok(Name { symbol, span })
    }

    fn advance(&mut self) {
        self.previous = self.token.span;
        self.token = std::mem::replace(&mut self.following, self.lexer.next(self.problems));
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let is_there = self.token.kind == kind;
        if is_there {
            self.advance();
        }
        is_there
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Result<(), Problem> {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(what)) }
    }

    /// What is missing at the end of a line is reported there, not at the next.
    fn expected(&self, what: &str) -> Problem {
        let last_word = self.text(self.previous);
        let problem = if self.starts_line() && !last_word.is_empty() {
            Problem::syntax(self.previous, format!("expected {what} after `{}`", brief(last_word)))
        } else if self.token.kind == Kind::End {
            Problem::syntax(self.token.span, format!("expected {what}, found the end of the file"))
        } else {
            Problem::syntax(
                self.token.span,
                format!("expected {what}, found `{}`", brief(self.text(self.token.span))),
            )
        };
        let is_shouted = last_word.len() > 2 && !last_word.contains(char::is_lowercase);
        problem.suggest(
            nearest(last_word, SECTIONS.map(|(keyword, _)| keyword)).filter(|_| is_shouted),
        )
    }

    fn is_at_boundary(&self) -> bool {
        matches!(self.token.kind, Kind::Section(_) | Kind::End)
    }

    fn is_at_word(&self, word: &str) -> bool {
        matches!(self.token.kind, Kind::Name(name) if name.as_str() == word)
    }

    fn starts_line(&self) -> bool {
        self.text(Span { start: self.previous.end, end: self.token.span.start }).contains('\n')
    }

    fn column(&self, span: Span) -> usize {
        self.file.column(self.file.bytes(span).start)
    }

    fn text(&self, span: Span) -> &str {
        &self.file.text[self.file.bytes(span)]
    }
}
