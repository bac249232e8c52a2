//! S-expressions as they are written, with what stands between them.

use std::ops::Range;

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;

use crate::base::source::SourceFile;
use crate::base::stack::deep;
use crate::translate::syntax::layout::width_of;
use crate::translate::syntax::{Sexp, SexpKind, comments, keyword};

/// A name, a string or a list.
pub(super) struct Item<'a> {
    /// What comes before the item.
    pub(super) gap: Gap<'a>,
    pub(super) text: &'a str,
    /// There is none for a name or a string, nor for a form that a Lisp printed, which has its own rules.
    pub(super) list: Option<List<'a>>,
    /// The columns that it takes on one line, if it is written on one and has no comment.
    pub(super) flat_width: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct List<'a> {
    pub(super) items: &'a [Item<'a>],
    pub(super) last_comments: &'a [Comment<'a>],
}

/// The white space and the comments between two tokens.
#[derive(Clone, Copy)]
pub(super) struct Gap<'a> {
    pub(super) comments: &'a [Comment<'a>],
    /// The line breaks after the last comment.
    pub(super) lines: usize,
}

pub(super) struct Comment<'a> {
    /// The line breaks before the comment.
    pub(super) lines: usize,
    blanks_before: usize,
    /// The comment stands just below a remark at the end of a line of code, or below another such.
    pub(super) continues: bool,
    pub(super) text: &'a str,
}

impl<'a> Item<'a> {
    /// Reads a top-level form, and moves `end` from the end of the previous token to the end of the form.
    pub(super) fn read(
        form: &Sexp<'_>,
        file: &'a SourceFile,
        end: &mut usize,
        arena: &'a Bump,
    ) -> Item<'a> {
        let head = form.as_list().and_then(<[_]>::first).and_then(Sexp::as_name);
        let is_printed =
            head.is_some_and(|head| keyword::lisp_printed(head.symbol.as_str()).is_some());
        let mut reader = ItemReader { file, end, arena };
        if is_printed { reader.verbatim(form) } else { reader.item(form) }
    }

    pub(super) fn is_atom(&self) -> bool {
        self.list.is_none()
    }
}

struct ItemReader<'a, 'e> {
    file: &'a SourceFile,
    /// The end of the last token that has been read.
    end: &'e mut usize,
    arena: &'a Bump,
}

impl<'a> ItemReader<'a, '_> {
    fn item(&mut self, sexp: &Sexp<'_>) -> Item<'a> {
        let SexpKind::List(sexps) = sexp.kind else { return self.verbatim(sexp) };
        let bytes = self.file.bytes(sexp.span);
        let gap = self.gap_before(bytes.start);
        *self.end = bytes.start + 1;
        let arena = self.arena;
        let items = deep(|| arena.alloc_slice_fill_iter(sexps.iter().map(|sexp| self.item(sexp))));
        let list = List { items, last_comments: self.gap_before(bytes.end - 1).comments };
        *self.end = bytes.end;
        Item { gap, text: &self.file.text[bytes], list: Some(list), flat_width: list.flat_width() }
    }

    /// `sexp` as a piece of text, which is not looked into.
    fn verbatim(&mut self, sexp: &Sexp<'_>) -> Item<'a> {
        let bytes = self.file.bytes(sexp.span);
        let gap = self.gap_before(bytes.start);
        *self.end = bytes.end;
        let text = &self.file.text[bytes];
        let flat_width = if text.contains('\n') { None } else { Some(width_of(text)) };
        Item { gap, text, list: None, flat_width }
    }

    fn gap_before(&self, start: usize) -> Gap<'a> {
        Gap::read(&self.file.text, *self.end..start, self.arena)
    }
}

impl List<'_> {
    fn flat_width(self) -> Option<usize> {
        if !self.last_comments.is_empty() {
            return None;
        }
        let brackets_and_spaces = self.items.len().max(1) + 1;
        let mut width = brackets_and_spaces;
        for item in self.items {
            if !item.gap.is_space() {
                return None;
            }
            width += item.flat_width?;
        }
        Some(width)
    }
}

impl<'a> Gap<'a> {
    pub(super) fn read(text: &'a str, bytes: Range<usize>, arena: &'a Bump) -> Gap<'a> {
        let lines_in = |blanks: &str| blanks.matches('\n').count();
        let column =
            |offset: usize| width_of(text[..offset].rsplit('\n').next().unwrap_or_default());
        let mut found = ArenaVec::new_in(arena);
        let mut end = bytes.start;
        // The column of the last comment, if that is a remark after code or continues one.
        let mut remark = None;
        for comment in comments::within(text, bytes.clone()) {
            let blanks = &text[end..comment.start];
            let lines = lines_in(blanks);
            let is_line = text[comment.clone()].starts_with(';');
            let continues = is_line && lines == 1 && remark == Some(column(comment.start));
            let follows_code = is_line && lines == 0 && end > 0;
            remark = if continues || follows_code { Some(column(comment.start)) } else { None };
            end = comment.end;
            found.push(Comment {
                lines,
                continues,
                blanks_before: blanks.chars().count(),
                text: text[comment].trim_end_matches([' ', '\t']),
            });
        }
        Gap { comments: found.into_bump_slice(), lines: lines_in(&text[end..bytes.end]) }
    }

    /// Whether it has no comment and no line break.
    pub(super) fn is_space(self) -> bool {
        self.comments.is_empty() && self.lines == 0
    }

    pub(super) fn breaks_line(self) -> bool {
        self.lines > 0 || self.comments.iter().any(|comment| comment.lines > 0)
    }
}

impl Comment<'_> {
    pub(super) fn ends_line(&self) -> bool {
        self.text.starts_with(';')
    }

    /// What goes before it in the middle of a line. Comments that were aligned stay so.
    pub(super) fn padding(&self) -> String {
        " ".repeat(self.blanks_before.max(1))
    }
}
