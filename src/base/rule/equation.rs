//! A rule as the paper writes it, on one line: `lhs = rhs ← condition, condition`.

use std::fmt::{self, Write};

use super::{Condition, Rule, Test};
use crate::base::term::{Notation, Term};

/// The punctuation of a rule.
#[derive(Clone, Copy)]
pub(crate) struct EquationStyle {
    pub(crate) notation: Notation,
    pub(crate) arrow: &'static str,
    pub(crate) unequal: &'static str,
}

impl EquationStyle {
    pub(crate) const PAPER: EquationStyle =
        EquationStyle { notation: Notation::LISP, arrow: "←", unequal: "≠" };
    pub(crate) const ASCII: EquationStyle =
        EquationStyle { notation: Notation::LISP, arrow: "<-", unequal: "=/=" };

    fn name(term: &Term) -> &'static str {
        term.head().written_in_equation()
    }

    pub(crate) fn write_rule(self, rule: &Rule, out: &mut impl Write) -> fmt::Result {
        self.write_infix(&rule.lhs, "=", &rule.rhs, out)?;
        for (index, condition) in rule.conditions.iter().enumerate() {
            if index == 0 {
                out.write_char(' ')?;
                out.write_str(self.arrow)?;
                out.write_char(' ')?;
            } else {
                out.write_str(", ")?;
            }
            self.write_condition(condition, out)?;
        }
        if let Some(attribute) = rule.kind.attribute() {
            write!(out, " {attribute}")?;
        }
        Ok(())
    }

    pub(crate) fn write_condition(
        self,
        condition: &Condition,
        out: &mut impl Write,
    ) -> fmt::Result {
        match condition.test() {
            Test::Equal([left, right]) => self.write_infix(left, "=", right, out),
            Test::Unequal([left, right]) => self.write_infix(left, self.unequal, right, out),
            Test::Defined(term) => {
                write!(out, "{}def ", self.notation.before_function)?;
                term.write(self.notation, Self::name, out)?;
                out.write_str(self.notation.after_arguments)
            }
        }
    }

    #[inline(always)]
    fn write_infix(
        self,
        left: &Term,
        sign: &str,
        right: &Term,
        out: &mut impl Write,
    ) -> fmt::Result {
        left.write(self.notation, Self::name, out)?;
        out.write_char(' ')?;
        out.write_str(sign)?;
        out.write_char(' ')?;
        right.write(self.notation, Self::name, out)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        EquationStyle::PAPER.write_rule(self, f)
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        EquationStyle::PAPER.write_condition(self, f)
    }
}
