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
    /// A line break in any case.
    Break,
}

/// How the items after the first line share lines.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    /// If the list is broken, each item has its own line.
    Column,
    /// Each line takes as many items as fit, unless the author has ended it.
    Filled,
}

/// What the list around an item asks of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Demand {
    Nothing,
    OneLine,
    /// Each of its items has its own line.
    Lines,
    /// It is the value of `:proof`. A `case` there is indented from that word, and not from its own bracket.
    Hanging,
}

pub(super) struct Plan {
    /// What goes before each item.
    pub(super) joints: Vec<Joint>,
    /// What the list asks of each item.
    pub(super) demands: Vec<Demand>,
    pub(super) indent: usize,
    /// `indent` counts from the indentation of the list around it.
    pub(super) hangs: bool,
    pub(super) is_broken: bool,
}

const ATTRIBUTES_WITH_VALUES: [&str; 5] = [":decreases", ":sorts", ":proof", ":id", ":strat"];

impl Plan {
    /// The plan for a top-level form. The value of an attribute stays beside its keyword.
    pub(super) fn of_form(list: List<'_>, width: usize) -> Plan {
        let (on_first_line, flow) = match list.items[0].text {
            "membership" => (3, Flow::Column),
            "macro-rule" | "theorem" => (2, Flow::Column),
            "eval" | "include" => return Plan::call(list),
            "sort" | "function" => (2, Flow::Filled),
            _ => (1, Flow::Filled),
        };
        let mut plan = Plan::new(list, (on_first_line, 2), flow);
        for (before, joint) in list.items.iter().zip(&mut plan.joints[1..]) {
            if ATTRIBUTES_WITH_VALUES.contains(&before.text) {
                *joint = Joint::Spaces(1);
            }
        }
        if list.items[0].text == "theorem" {
            plan.hang_proof(list, width);
        }
        plan.settled(list)
    }

    /// A proof takes lines of its own, so a statement that the author has kept beside the name stays there if it fits.
    fn hang_proof(&mut self, theorem: List<'_>, width: usize) {
        let Some(word) = theorem.items.iter().position(|item| item.text == ":proof") else {
            return;
        };
        if let Some(demand) = self.demands.get_mut(word + 1) {
            *demand = Demand::Hanging;
        }
        let is_option = |item: &Item<'_>| ATTRIBUTES_WITH_VALUES.contains(&item.text);
        let options = theorem.items.iter().position(is_option).unwrap_or(word);
        let opening = &theorem.items[..options];
        let has_comments = opening.iter().any(|item| !item.gap.comments.is_empty());
        let stays_in_line = opening.iter().skip(2).all(|item| item.gap.is_space());
        let columns: Option<usize> = opening.iter().map(|item| Some(1 + item.flat_width?)).sum();
        if !has_comments && stays_in_line && columns.is_some_and(|columns| columns <= width) {
            for index in 1..options {
                self.joints[index] = Joint::Spaces(1);
                self.demands[index] = Demand::OneLine;
            }
        }
    }

    pub(super) fn of_inner_list(list: List<'_>, demand: Demand, width: usize) -> Plan {
        match list.items.first().filter(|head| head.is_atom()).map(|head| head.text) {
            Some("case") => Plan { hangs: demand == Demand::Hanging, ..Plan::case(list, width) },
            Some(":have") => Plan::in_style(list, Style::Definition),
            Some("if") => Plan::in_style(list, Style::If),
            Some(_) => Plan::call(list),
            None => {
                let mut plan = Plan::in_style(list, Style::Column);
                plan.is_broken |= demand == Demand::Lines && list.items.len() > 1;
                plan
            }
        }
    }

    /// Arguments that the author has put below the function stay there, which keeps deep terms from drifting right.
    fn call(list: List<'_>) -> Plan {
        let (head, arguments) = list.items.split_first().expect("a call has a head");
        let style = if arguments.first().is_some_and(|first| first.gap.breaks_line()) {
            Style::Paragraph
        } else {
            Style::Call
        };
        let has_many_atoms = arguments.len() > 3 && arguments.iter().all(Item::is_atom);
        let flow = if has_many_atoms { Flow::Filled } else { Flow::Column };
        Plan::new(list, style.shape_after(width_of(head.text)), flow).settled(list)
    }

    /// In a `case` of several lines, a result stays on the line of its conditions. If all do, they are aligned.
    fn case(list: List<'_>, width: usize) -> Plan {
        let mut plan = Plan::in_style(list, Style::Case);
        let (cases, _) = list.items[1..].as_chunks::<2>();
        let was_broken = plan.is_broken;
        plan.is_broken |= cases.len() > 1;
        // The width of the conditions, if their result is to stay beside them.
        let row_width = |[conditions, result]: &[Item<'_>; 2]| {
            let columns = conditions.flat_width?;
            let is_row = was_broken && result.gap.is_space() && columns <= deepest_indent(width);
            is_row.then_some(columns)
        };
        let rows: Vec<Option<usize>> = cases.iter().map(row_width).collect();
        let widest = if rows.contains(&None) { None } else { rows.iter().flatten().max() };
        for (index, row) in rows.iter().enumerate() {
            let conditions = 2 * index + 1;
            let result = conditions + 1;
            match row {
                Some(columns) => {
                    plan.demands[conditions] = Demand::OneLine;
                    plan.joints[result] = Joint::Spaces(widest.unwrap_or(columns) - columns + 1);
                }
                None => plan.demands[conditions] = Demand::Lines,
            }
        }
        plan
    }

    /// The plan for a `style` whose shape does not depend on the head of the list.
    fn in_style(list: List<'_>, style: Style) -> Plan {
        Plan::new(list, style.shape_after(0), Flow::Column).settled(list)
    }

    /// A plan that keeps `on_first_line` items on the first line, and indents the others by `indent`.
    fn new(list: List<'_>, (on_first_line, indent): (usize, usize), flow: Flow) -> Plan {
        let joint = |(index, item): (usize, &Item<'_>)| match index {
            0 => Joint::Spaces(0),
            _ if index < on_first_line => Joint::Spaces(1),
            _ if flow == Flow::Column => Joint::Line,
            _ if item.gap.breaks_line() => Joint::Break,
            _ => Joint::Fill,
        };
        let joints = list.items.iter().enumerate().map(joint).collect();
        Plan {
            joints,
            demands: vec![Demand::Nothing; list.items.len()],
            indent,
            hangs: false,
            is_broken: false,
        }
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
