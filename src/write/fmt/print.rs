//! Forms with their comments, as documents for the pretty printer.

use pretty::{Arena, Doc, DocAllocator, DocBuilder};

use super::items::{Comment, Item, List};
use super::plan::{Demand, Joint, Plan};
use crate::base::stack::deep;
use crate::translate::syntax::pretty::{Layout, Pretty};

/// Writes a top-level form to `out`, which must be at the start of a line.
pub(super) fn form(form: &Item<'_>, width: usize, out: &mut String) {
    let Some(list) = form.list else { return out.push_str(form.text) };
    let arena = Arena::new();
    let doc =
        Printer(Layout { arena: &arena, width }).list(form, list, &Plan::of_form(list, width));
    doc.render_fmt(width, out).expect("a string takes any text");
}

#[derive(Clone, Copy)]
struct Printer<'p>(Layout<'p>);

impl<'p> Printer<'p> {
    fn item(self, item: &Item<'p>, demand: Demand) -> Pretty<'p> {
        match item.list {
            None => self.verbatim(item.text),
            Some(_) if demand == Demand::OneLine => self.one_line(item),
            Some(list) => {
                deep(|| self.list(item, list, &Plan::of_inner_list(list, demand, self.0.width)))
            }
        }
    }

    fn one_line(self, item: &Item<'p>) -> Pretty<'p> {
        let Some(list) = item.list else { return self.verbatim(item.text) };
        let [opening, closing] = brackets(item);
        let items = list.items.iter().map(|item| self.one_line(item));
        deep(|| self.0.arena.intersperse(items, " ")).enclose(opening, closing)
    }

    fn list(self, whole: &Item<'p>, list: List<'p>, plan: &Plan) -> Pretty<'p> {
        let [opening, closing] = brackets(whole);
        let items = list.items.iter().enumerate().map(|(index, item)| {
            self.before(item, plan.joints[index], index == 0)
                .append(self.item(item, plan.demands[index]))
        });
        let mut ending = self.comments(list.last_comments, list.items.is_empty());
        if list.last_comments.last().is_some_and(Comment::ends_line) {
            ending = ending.append(self.new_line(1));
        }
        let ending = ending.append(self.0.closing(closing, plan.is_broken));
        // The items are nested to the right, so that the printer's stack of what is to come stays short.
        let items = items.rfold(ending, |rest, item| item.append(rest));
        let whole = self.0.arena.text(opening).append(items);
        if plan.hangs {
            whole.nest(plan.indent as isize)
        } else {
            self.0.indented(whole, plan.indent)
        }
        .group()
    }

    /// The comments before `item`, and then the space or the line break.
    fn before(self, item: &Item<'p>, joint: Joint, is_first: bool) -> Pretty<'p> {
        let arena = self.0.arena;
        let gap = item.gap;
        let has_comments = !gap.comments.is_empty();
        self.comments(gap.comments, is_first).append(match joint {
            _ if has_comments && gap.lines > 0 => self.new_line(gap.lines),
            // A block comment before an item is about that item.
            _ if has_comments => arena.space(),
            Joint::Spaces(count) => arena.text(" ".repeat(count)),
            Joint::Line if gap.lines == 0 => arena.line(),
            Joint::Fill => arena.softline(),
            Joint::Line | Joint::Break => self.new_line(gap.lines),
        })
    }

    /// The comments of one gap. Nothing parts the first from an opening bracket.
    fn comments(self, comments: &[Comment<'p>], follows_bracket: bool) -> Pretty<'p> {
        let arena = self.0.arena;
        let mut remark_padding = 0;
        let docs = comments.iter().enumerate().map(|(index, comment)| {
            let padding =
                if follows_bracket && index == 0 { String::new() } else { comment.padding() };
            let text = comment.text;
            match (comment.lines, comment.ends_line()) {
                // Code is not broken to make room for a remark after it. So the column stays that at the end of the code.
                (0, true) => {
                    remark_padding = padding.len();
                    self.weightless(padding + text)
                }
                _ if comment.continues => arena.column(move |column| {
                    self.weightless(format!("\n{}{text}", " ".repeat(column + remark_padding)))
                        .into_doc()
                }),
                (0, false) => arena.text(padding).append(self.verbatim(text)),
                (lines, _) => self.new_line(lines).append(self.verbatim(text)),
            }
        });
        let docs = Vec::from_iter(docs).into_iter();
        docs.rfold(arena.nil(), |rest, comment| comment.append(rest))
    }

    /// A line break, after a blank line if the author has had more `lines` than one.
    fn new_line(self, lines: usize) -> Pretty<'p> {
        let mut doc = self.never_flat();
        if lines > 1 {
            doc = doc.append(self.weightless("\n".to_owned()));
        }
        doc.append(self.0.arena.hardline())
    }

    /// An empty document that keeps each list around it from fitting on a line.
    fn never_flat(self) -> Pretty<'p> {
        let is_broken = true;
        self.0.closing("", is_broken)
    }

    /// `text`, which the printer takes to have no width.
    fn weightless(self, text: String) -> Pretty<'p> {
        let arena = self.0.arena;
        DocBuilder(arena, Doc::RenderLen(0, arena.alloc(Doc::OwnedText(text.into()))).into())
    }

    /// The further lines of a quoted name or a block comment are not indented.
    fn verbatim(self, text: &'p str) -> Pretty<'p> {
        let arena = self.0.arena;
        let Some((first, last)) = text.rsplit_once('\n') else { return arena.text(text) };
        let last = arena.nesting(move |indent| {
            arena.hardline().append(last).nest(-(indent as isize)).into_doc()
        });
        self.never_flat().append(self.weightless(first.to_owned())).append(last)
    }
}

fn brackets<'p>(list: &Item<'p>) -> [&'p str; 2] {
    [&list.text[..1], &list.text[list.text.len() - 1..]]
}
