//! S-expressions to lay out, and the line breaker for rules in bulk. It builds nothing, and its time
//! and text are linear. Macro-rules, which people read, are laid out by [`pretty`](super::pretty).

use bumpalo::Bump;
use unicode_width::UnicodeWidthChar;

use crate::base::stack::deep;
use crate::base::term::{Notation, Symbol, Term, Visit};

pub(crate) const DEFAULT_WIDTH: usize = 100;

/// An S-expression to lay out.
#[derive(Clone, Copy)]
pub(crate) enum Doc<'a> {
    /// A keyword.
    Word(&'a str),
    Name(Symbol),
    Term(&'a Term),
    List(Style, &'a [Doc<'a>]),
}

/// How a list is broken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// If too long: each argument under the first.
    Call,
    /// If too long: each item under the first.
    Column,
    /// If too long: as many items a line as fit.
    Paragraph,
    /// If too long, or around a list that is always broken: two items, then the rest indented.
    Definition,
    /// Always: the keyword and the condition list, then the results.
    If,
    /// Always: the keyword, then each item on its line.
    Case,
    /// Always: each item under the first.
    Lines,
}

impl Style {
    /// If the list is broken: how many items stay on its first line, and how far the others are indented.
    pub(super) fn shape(self, items: &[Doc<'_>]) -> (usize, usize) {
        let head_width = match items.first() {
            Some(Doc::Word(head)) => width_of(head),
            Some(Doc::Name(head)) => width_of(head.written()),
            _ => 0,
        };
        self.shape_after(head_width)
    }

    pub(crate) fn shape_after(self, head_width: usize) -> (usize, usize) {
        const LONGEST_HEAD_TO_ALIGN_AFTER: usize = 14;
        match self {
            Style::Call if head_width <= LONGEST_HEAD_TO_ALIGN_AFTER => (2, head_width + 2),
            Style::Call | Style::Case | Style::Paragraph => (1, 2),
            Style::Column | Style::Lines => (1, 1),
            Style::Definition => (2, 2),
            Style::If => (2, 4),
        }
    }

    pub(super) fn is_always_broken(self) -> bool {
        matches!(self, Style::If | Style::Case | Style::Lines)
    }
}

/// The column at which indentation stops. If it grew with the nesting, the text would be quadratic.
pub(crate) fn deepest_indent(width: usize) -> usize {
    width.min(2 * DEFAULT_WIDTH) * 3 / 4
}

impl<'a> Doc<'a> {
    pub(crate) fn list(
        arena: &'a Bump,
        style: Style,
        items: impl IntoIterator<Item = Doc<'a>>,
    ) -> Doc<'a> {
        Doc::List(style, bumpalo::collections::Vec::from_iter_in(items, arena).into_bump_slice())
    }

    /// A list that starts with `head`.
    pub(crate) fn form(
        arena: &'a Bump,
        style: Style,
        head: &'a str,
        operands: impl IntoIterator<Item = Doc<'a>>,
    ) -> Doc<'a> {
        Doc::list(arena, style, std::iter::once(Doc::Word(head)).chain(operands))
    }
}

/// The number of columns that `text` takes on a terminal.
pub(crate) fn width_of(text: &str) -> usize {
    if text.is_ascii() {
        return text.len();
    }
    text.chars().map(|c| if c.is_ascii() { 1 } else { c.width().unwrap_or(1) }).sum()
}

/// Text that knows its current column.
pub(crate) struct Page<'o> {
    out: &'o mut String,
    width: usize,
    column: usize,
    name: fn(Symbol) -> &'static str,
}

impl<'o> Page<'o> {
    /// `out` must be at the start of a line.
    pub(crate) fn new(out: &'o mut String, width: usize) -> Page<'o> {
        Page { out, width, column: 0, name: Symbol::written }
    }

    pub(crate) fn with_names(self, name: fn(Symbol) -> &'static str) -> Page<'o> {
        Page { name, ..self }
    }

    pub(crate) fn word(&mut self, word: &str) {
        self.out.push_str(word);
        self.column += width_of(word);
    }

    pub(crate) fn new_line(&mut self, indent: usize) {
        self.column = indent.min(deepest_indent(self.width));
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(' ', self.column));
    }

    /// Whether `doc`, and `trailing` more columns, fit on the rest of the line.
    pub(crate) fn fits(&self, doc: Doc<'_>, trailing: usize) -> bool {
        let room = self.width.checked_sub(self.column + trailing);
        room.and_then(|room| self.room_after(doc, room)).is_some()
    }

    /// Writes `doc`, leaving room on its last line for `trailing` more columns.
    pub(crate) fn doc(&mut self, doc: Doc<'_>, trailing: usize) {
        match doc {
            Doc::Word(word) => self.word(word),
            Doc::Name(name) => self.word((self.name)(name)),
            Doc::Term(term) if term.arguments().is_empty() => self.word((self.name)(term.head())),
            _ if self.fits(doc, trailing) => self.flat(doc),
            // Breaking at each level would leave no room, so the lines are filled instead.
            Doc::Term(term)
                if self.column >= deepest_indent(self.width) || term.depth() > self.width =>
            {
                self.fill(term, Notation::LISP, self.column + 2);
            }
            Doc::Term(term) => {
                let head = std::iter::once(Doc::Word((self.name)(term.head())));
                let items: Vec<_> = head.chain(term.arguments().iter().map(Doc::Term)).collect();
                deep(|| self.broken(Style::Call, &items, trailing));
            }
            Doc::List(style, items) => deep(|| self.broken(style, items, trailing)),
        }
    }

    /// Writes a term with as many of its symbols on each line as fit.
    pub(crate) fn fill(&mut self, term: &Term, notation: Notation, indent: usize) {
        for (index, visit) in term.visits().enumerate() {
            let Visit::Enter(term) = visit else {
                if self.column >= self.width && !notation.after_arguments.is_empty() {
                    self.new_line(indent);
                }
                self.word(notation.after_arguments);
                continue;
            };
            let opener = if term.arguments().is_empty() { "" } else { notation.before_function };
            let name = (self.name)(term.head());
            if index > 0 {
                let fits = self.column + opener.len() + width_of(name) < self.width;
                self.space_or_line(fits, indent);
            }
            self.word(opener);
            self.word(name);
        }
    }

    fn space_or_line(&mut self, stay_on_line: bool, indent: usize) {
        if stay_on_line { self.word(" ") } else { self.new_line(indent) }
    }

    /// What is left of `room` after `doc` on one line. The work is bounded by `room`.
    fn room_after(&self, doc: Doc<'_>, room: usize) -> Option<usize> {
        match doc {
            Doc::Word(word) => room.checked_sub(width_of(word)),
            Doc::Name(name) => room.checked_sub(width_of((self.name)(name))),
            Doc::Term(term) if term.size() > room as u64 => None,
            Doc::Term(term) => term.stored_subterms().try_fold(room, |room, term| {
                let punctuation = match term.arguments().len() {
                    0 => 0,
                    spaces => spaces + 2,
                };
                room.checked_sub(width_of((self.name)(term.head())) + punctuation)
            }),
            Doc::List(style, _) if style.is_always_broken() => None,
            Doc::List(_, items) => {
                let room = room.checked_sub(items.len().max(1) + 1)?;
                deep(|| items.iter().try_fold(room, |room, &item| self.room_after(item, room)))
            }
        }
    }

    /// Writes `doc` on one line.
    fn flat(&mut self, doc: Doc<'_>) {
        match doc {
            Doc::Word(word) => self.word(word),
            Doc::Name(name) => self.word((self.name)(name)),
            Doc::Term(term) => {
                let start = self.out.len();
                let name = self.name;
                term.write(Notation::LISP, |term| name(term.head()), self.out)
                    .expect("a string takes any text");
                self.column += width_of(&self.out[start..]);
            }
            Doc::List(_, items) => {
                self.word("(");
                for (index, &item) in items.iter().enumerate() {
                    if index > 0 {
                        self.word(" ");
                    }
                    deep(|| self.flat(item));
                }
                self.word(")");
            }
        }
    }

    /// Writes a list over several lines, as `style` says.
    fn broken(&mut self, style: Style, items: &[Doc<'_>], trailing: usize) {
        let (on_first_line, indent) = style.shape(items);
        let indent = self.column + indent;
        self.word("(");
        for (index, &item) in items.iter().enumerate() {
            let trailing = if index + 1 == items.len() { trailing + 1 } else { 0 };
            if index > 0 {
                let flows = style == Style::Paragraph && self.fits(item, trailing + 1);
                self.space_or_line(index < on_first_line || flows, indent);
            }
            self.doc(item, trailing);
        }
        self.word(")");
    }
}
