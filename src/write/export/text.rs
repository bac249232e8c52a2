//! The formats `text` and `prefix`: equations as the paper writes them.

use std::fmt;

use super::{Layout, Output};
use crate::base::rule::{EquationStyle, Rule, Test};
use crate::base::term::{Notation, Symbol, Term};
use crate::translate::specification::Specification;
use crate::translate::syntax::layout::{Doc, Page, width_of};

pub(super) fn write(
    specification: &Specification,
    notation: Notation,
    layout: Layout,
    out: &mut Output<'_>,
) -> fmt::Result {
    let signs = if layout.is_ascii { EquationStyle::ASCII } else { EquationStyle::PAPER };
    let style = EquationStyle { notation, ..signs };
    for rule in specification.rules() {
        // Nearly every rule fits, and writing it is the quickest way to find out.
        let start = out.text.len();
        let may_fit = rule.terms().map(Term::size).sum::<u64>() <= layout.width as u64;
        if may_fit {
            style.write_rule(rule, &mut out.text)?;
        }
        let line = &out.text[start..];
        if !may_fit || (line.len() > layout.width && width_of(line) > layout.width) {
            out.text.truncate(start);
            let page =
                Page::new(&mut out.text, layout.width).with_names(Symbol::written_in_equation);
            Lines { page, style }.rule(rule);
        }
        out.end_line()?;
    }
    Ok(())
}

/// Writes a rule that is too long: a line for each condition, all indented.
struct Lines<'o> {
    page: Page<'o>,
    style: EquationStyle,
}

impl Lines<'_> {
    fn rule(&mut self, rule: &Rule) {
        self.infix(&rule.lhs, "=", &rule.rhs, 2, "");
        let indent = 3 + width_of(self.style.arrow);
        for (index, condition) in rule.conditions.iter().enumerate() {
            if index == 0 {
                self.page.new_line(2);
                self.page.word(self.style.arrow);
                self.page.word(" ");
            } else {
                self.page.new_line(indent);
            }
            let comma = if index + 1 < rule.conditions.len() { "," } else { "" };
            match condition.test() {
                Test::Equal([left, right]) => self.infix(left, "=", right, indent + 2, comma),
                Test::Unequal([left, right]) => {
                    self.infix(left, self.style.unequal, right, indent + 2, comma);
                }
                Test::Defined(term) => {
                    self.page.word(self.style.notation.before_function);
                    self.page.word("def ");
                    self.term(term, indent + 2, 1 + comma.len());
                    self.page.word(self.style.notation.after_arguments);
                    self.page.word(comma);
                }
            }
        }
        if let Some(attribute) = rule.kind.attribute() {
            self.page.new_line(2);
            self.page.word(attribute);
        }
    }

    /// Writes `left sign right` and then `end`. If `right` does not fit, the sign starts a line at `indent`.
    fn infix(&mut self, left: &Term, sign: &str, right: &Term, indent: usize, end: &str) {
        self.term(left, indent + 2, 0);
        if self.page.fits(Doc::Term(right), width_of(sign) + 2 + end.len()) {
            self.page.word(" ");
        } else {
            self.page.new_line(indent);
        }
        self.page.word(sign);
        self.page.word(" ");
        self.term(right, indent + 2, end.len());
        self.page.word(end);
    }

    /// Writes `term`, with room for `trailing` columns after it. Without brackets, it just fills the lines.
    fn term(&mut self, term: &Term, indent: usize, trailing: usize) {
        if self.style.notation.after_arguments.is_empty() {
            self.page.fill(term, self.style.notation, indent);
        } else {
            self.page.doc(Doc::Term(term), trailing);
        }
    }
}
