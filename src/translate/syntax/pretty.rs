//! Lays out macro-rules with Wadler's pretty printer, as the paper lays out its examples.

use pretty::{Arena, DocAllocator, DocBuilder};

use super::layout::{Doc, Style, deepest_indent, width_of};
use crate::base::stack::deep;
use crate::base::term::{Term, Visit};

pub(crate) type Pretty<'p> = DocBuilder<'p, Arena<'p>>;

/// The lines of `doc`, without a final line break.
pub(crate) fn text(doc: Doc<'_>, width: usize) -> String {
    let arena = Arena::new();
    let mut text = String::new();
    let pretty = Layout { arena: &arena, width }.doc(doc);
    pretty.render_fmt(width, &mut text).expect("a string takes any text");
    text
}

#[derive(Clone, Copy)]
pub(crate) struct Layout<'p> {
    pub(crate) arena: &'p Arena<'p>,
    pub(crate) width: usize,
}

impl<'p> Layout<'p> {
    fn doc(self, doc: Doc<'p>) -> Pretty<'p> {
        match doc {
            Doc::Word(word) => self.arena.text(word),
            Doc::Name(name) => self.arena.text(name.written()),
            Doc::Term(term) if term.arguments().is_empty() => self.arena.text(term.written_head()),
            Doc::Term(term) => self.application(term),
            Doc::List(style, items) => deep(|| self.list(style, items)),
        }
    }

    /// Terms share, and most fit on their line. So one is taken apart only when it turns out not to.
    fn application(self, term: &'p Term) -> Pretty<'p> {
        let broken = self.arena.column(move |column| {
            if column >= deepest_indent(self.width) || term.depth() > self.width {
                self.filled(term).into_doc()
            } else {
                self.list(Style::Call, &items_of(term)).into_doc()
            }
        });
        let may_fit = term.size() <= self.width as u64;
        if may_fit { broken.flat_alt(term.to_string()).group() } else { broken }
    }

    fn list(self, style: Style, items: &[Doc<'p>]) -> Pretty<'p> {
        let (on_first_line, indent) = style.shape(items);
        let gap = |index: usize| match style {
            _ if index == 0 => self.arena.nil(),
            _ if index < on_first_line => self.arena.space(),
            Style::Paragraph => self.arena.softline(),
            _ if style.is_always_broken() => self.arena.hardline(),
            _ => self.arena.line(),
        };
        let items =
            items.iter().enumerate().map(|(index, &item)| gap(index).append(self.doc(item)));
        let closing = self.closing(")", style.is_always_broken());
        // Nested to the right, so that the printer's stack of what is still to come stays short.
        let list = items.rfold(closing, |rest, item| item.append(rest));
        self.indented(self.arena.text("(").append(list), indent).group()
    }

    /// The bracket that ends a list. If that `is_broken`, so is each list around it.
    pub(crate) fn closing(self, bracket: &'p str, is_broken: bool) -> Pretty<'p> {
        let bracket = self.arena.text(bracket);
        if is_broken { bracket.flat_alt(self.arena.fail()) } else { bracket }
    }

    /// Lays out a term with as many symbols on each line as fit.
    fn filled(self, term: &'p Term) -> Pretty<'p> {
        let pieces = term.visits().enumerate().map(|(index, visit)| match visit {
            Visit::Leave => self.gap("", 1).append(")"),
            Visit::Enter(subterm) => {
                let opening = if subterm.arguments().is_empty() { "" } else { "(" };
                let name = subterm.written_head();
                let gap = if index == 0 {
                    self.arena.nil()
                } else {
                    self.gap(" ", opening.len() + width_of(name))
                };
                gap.append(opening).append(name)
            }
        });
        let pieces: Vec<Pretty<'p>> = pieces.collect();
        let whole = pieces.into_iter().rfold(self.arena.nil(), |rest, piece| piece.append(rest));
        self.indented(whole, 2)
    }

    /// `space`, or a new line if `next` more columns do not fit after it. Unlike a soft line, it
    /// does not count the closing parentheses that follow.
    fn gap(self, space: &'p str, next: usize) -> Pretty<'p> {
        self.arena.column(move |column| {
            let fits = column + space.len() + next <= self.width;
            let gap = if fits { self.arena.text(space) } else { self.arena.hardline() };
            gap.into_doc()
        })
    }

    /// Indents the further lines of `inner` by `indent` from where it starts.
    pub(crate) fn indented(self, inner: Pretty<'p>, indent: usize) -> Pretty<'p> {
        let inner = inner.into_doc();
        let deepest = deepest_indent(self.width);
        self.arena.column(move |column| {
            let nested = move |nesting: usize| {
                let offset = (column + indent).min(deepest) as isize - nesting as isize;
                DocBuilder(self.arena, inner.into()).nest(offset).into_doc()
            };
            self.arena.nesting(nested).into_doc()
        })
    }
}

fn items_of(term: &Term) -> Vec<Doc<'_>> {
    std::iter::once(Doc::Name(term.head())).chain(term.arguments().iter().map(Doc::Term)).collect()
}
