//! Where a list may break, and where it must.
//!
//! A plan reads the author's line breaks, and never asks for one that it would not keep. So a second run changes nothing.

use super::items::{Item, List};
use crate::translate::syntax::layout::{Style, deepest_indent, width_of};

/// What goes before an item.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Joint {
    Spaces(usize),
    /// A line break if the list is broken.
    Line,
    /// A line break if the next item does not fit.
    Fill,
    Break,
}

/// What the list around an item asks of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Demand {
    Nothing,
    OneLine,
    /// Each of its items has its own line.
    Lines,
}

pub(super) struct Plan {
    /// For each item.
    pub(super) joints: Vec<Joint>,
    pub(super) demands: Vec<Demand>,
    pub(super) indent: usize,
    pub(super) is_broken: bool,
}

const ATTRIBUTES_WITH_VALUES: [&str; 4] = [":decreases", ":sorts", ":id", ":strat"];

impl Plan {
    pub(super) fn of_form(list: List<'_>) -> Plan {
        let (on_first_line, fills) = match list.items[0].text {
            "membership" => (3, false),
            "macro-rule" | "theorem" => (2, false),
            "eval" | "include" => return Plan::call(list),
            "sort" | "function" => (2, true),
            _ => (1, true),
        };
        let mut plan = Plan::new(list, (on_first_line, 2), fills);
        for (before, joint) in list.items.iter().zip(&mut plan.joints[1..]) {
            if ATTRIBUTES_WITH_VALUES.contains(&before.text) {
                *joint = Joint::Spaces(1);
            }
        }
        plan.settled(list)
    }

    pub(super) fn of_inner_list(list: List<'_>, demand: Demand, width: usize) -> Plan {
        match list.items.first().filter(|head| head.is_atom()).map(|head| head.text) {
            Some("case") => Plan::case(list, width),
            Some("if") => Plan::new(list, Style::If.shape_after(0), false).settled(list),
            Some(_) => Plan::call(list),
            None => {
                let plan = Plan::new(list, Style::Column.shape_after(0), false).settled(list);
                Plan {
                    is_broken: plan.is_broken || (demand == Demand::Lines && list.items.len() > 1),
                    ..plan
                }
            }
        }
    }

    /// Arguments that the author has put below the function stay there, which keeps deep terms from drifting right.
    fn call(list: List<'_>) -> Plan {
        let (head, arguments) = (&list.items[0], &list.items[1..]);
        let style = if arguments.first().is_some_and(|first| first.gap.breaks_line()) {
            Style::Paragraph
        } else {
            Style::Call
        };
        let fills = arguments.len() > 3 && arguments.iter().all(Item::is_atom);
        Plan::new(list, style.shape_after(width_of(head.text)), fills).settled(list)
    }

    /// In a `case` of several lines, a result stays on the line of its conditions. If all do, they are aligned.
    fn case(list: List<'_>, width: usize) -> Plan {
        let mut plan = Plan::new(list, Style::Case.shape_after(0), false).settled(list);
        let (cases, _) = list.items[1..].as_chunks::<2>();
        let was_broken = plan.is_broken;
        plan.is_broken |= cases.len() > 1;
        let row = |[conditions, result]: &[Item<'_>; 2]| {
            conditions.flat_width.filter(|&columns| {
                was_broken && result.gap.is_space() && columns <= deepest_indent(width)
            })
        };
        let widest =
            cases.iter().map(row).try_fold(0, |widest, columns| Some(columns?.max(widest)));
        for (index, case) in cases.iter().enumerate() {
            plan.demands[2 * index + 1] = match row(case) {
                Some(columns) => {
                    plan.joints[2 * index + 2] =
                        Joint::Spaces(widest.unwrap_or(columns) - columns + 1);
                    Demand::OneLine
                }
                None => Demand::Lines,
            };
        }
        plan
    }

    fn new(list: List<'_>, (on_first_line, indent): (usize, usize), fills: bool) -> Plan {
        let joint = |(index, item): (usize, &Item<'_>)| match index {
            0 => Joint::Spaces(0),
            _ if index < on_first_line => Joint::Spaces(1),
            _ if !fills => Joint::Line,
            _ if item.gap.breaks_line() => Joint::Break,
            _ => Joint::Fill,
        };
        let joints = list.items.iter().enumerate().map(joint).collect();
        Plan { joints, demands: vec![Demand::Nothing; list.items.len()], indent, is_broken: false }
    }

    /// A list is broken if the author has broken it where it may be, or if a comment ends a line.
    fn settled(self, list: List<'_>) -> Plan {
        let is_broken = list.items.iter().zip(&self.joints).any(|(item, joint)| {
            item.gap.breaks_line()
                && (!matches!(joint, Joint::Spaces(_)) || !item.gap.comments.is_empty())
        });
        Plan { is_broken, ..self }
    }
}
