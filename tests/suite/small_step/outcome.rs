//! What the paper's rules and the library make of a macro-rule, in a form that can be compared.

use std::collections::BTreeSet;

use macro_rule::Format;

use super::syntax::{Condition, MacroRule};

#[derive(Debug)]
pub(super) enum Outcome {
    /// Elementary macro-rules, each on one line.
    Rules(Vec<String>),
    Errors(BTreeSet<ErrorCode>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ErrorCode {
    MatchOnLet,
    PatternVariableInUse,
}

impl Outcome {
    /// Reads a normal form under the paper's rules. Its errors are the first of each path.
    pub(super) fn of_normal_form(macro_rules: &[MacroRule]) -> Self {
        let errors: BTreeSet<_> = macro_rules.iter().filter_map(first_error).collect();
        if errors.is_empty() {
            Self::Rules(macro_rules.iter().map(ToString::to_string).collect())
        } else {
            Self::Errors(errors)
        }
    }

    pub(super) fn of_library(source: &str) -> Self {
        match macro_rule::expand(source) {
            Ok(specification) => {
                let sexp = specification.export(Format::Sexp).unwrap().to_string();
                Self::Rules(macro_rules_in(&sexp))
            }
            Err(diagnostics) => {
                let errors = diagnostics.iter().filter(|found| found.is_error());
                let codes = errors.map(|error| match error.code().as_str() {
                    "match-on-let" => ErrorCode::MatchOnLet,
                    "pattern-variable-in-use" => ErrorCode::PatternVariableInUse,
                    _ => panic!("unexpected error {error} in\n{source}"),
                });
                Self::Errors(codes.collect())
            }
        }
    }
}

/// A match that survives in a normal form is stuck, and what stands to its left says why.
fn first_error(macro_rule: &MacroRule) -> Option<ErrorCode> {
    let conditions = macro_rule.path().conditions;
    let is_basic = |atom: &Condition| matches!(atom, Condition::Basic(_));
    let Some(stuck) = conditions.iter().position(|atom| matches!(atom, Condition::AtAt(_))) else {
        assert!(conditions.iter().all(is_basic), "{macro_rule} is reducible");
        return None;
    };
    Some(match conditions[..stuck].last() {
        Some(Condition::Let(_)) => ErrorCode::MatchOnLet,
        _ => ErrorCode::PatternVariableInUse,
    })
}

/// Undoes the line breaks of `sexp` output, and drops the declarations that open it.
fn macro_rules_in(sexp: &str) -> Vec<String> {
    const OPENING: &str = "(macro-rule ";
    let one_line = sexp.split_whitespace().collect::<Vec<_>>().join(" ");
    let forms = one_line.split(OPENING).skip(1);
    forms.map(|rest| format!("{OPENING}{}", rest.trim_end())).collect()
}
