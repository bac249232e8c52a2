//! The format `json`, with a rule a line. It is written by hand because `serde` would recurse.

use std::fmt::{self, Write};

use super::Output;
use crate::rule::{Relation, Rule};
use crate::specification::Specification;
use crate::term::{Term, Visit};

pub(super) fn write(specification: &Specification, out: &mut Output<'_>) -> fmt::Result {
    out.text.push_str(r#"{"version": 1, "rules": ["#);
    for (index, rule) in specification.rules.iter().enumerate() {
        out.text.push_str(if index == 0 { "" } else { "," });
        out.end_line()?;
        write_rule(specification, rule, &mut out.text)?;
    }
    out.end_line()?;
    out.text.push_str("]}");
    out.end_line()
}

fn write_rule(specification: &Specification, rule: &Rule, out: &mut String) -> fmt::Result {
    let (lhs, rhs) = (Tree(&rule.lhs), Tree(&rule.rhs));
    write!(out, r#"{{"lhs":{lhs},"rhs":{rhs},"conditions":["#)?;
    for (index, condition) in rule.conditions.iter().enumerate() {
        let relation = match condition.relation() {
            Relation::Equal => "equal",
            Relation::Unequal => "unequal",
            Relation::Defined => "defined",
        };
        let comma = if index == 0 { "" } else { "," };
        write!(out, r#"{comma}{{"relation":"{relation}","terms":["#)?;
        for (index, term) in condition.terms().iter().enumerate() {
            write!(out, "{}{}", if index == 0 { "" } else { "," }, Tree(term))?;
        }
        out.push_str("]}");
    }
    let source = specification.location(rule).map(|place| place.to_json()).unwrap_or_default();
    let attribute = if rule.is_lemma() { r#","nonexec":true"# } else { "" };
    write!(out, r#"]{attribute},"source":{source}}}"#)
}

/// Prints a term as a JSON tree.
struct Tree<'t>(&'t Term);

impl fmt::Display for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut comma = "";
        for visit in self.0.visits() {
            let Visit::Enter(term) = visit else {
                f.write_str("]}")?;
                continue;
            };
            let name = serde_json::Value::from(term.head().as_str());
            if term.arguments().is_empty() {
                let kind = if term.is_variable() { "variable" } else { "constant" };
                write!(f, r#"{comma}{{"{kind}":{name}}}"#)?;
                comma = ",";
            } else {
                write!(f, r#"{comma}{{"function":{name},"arguments":["#)?;
                comma = "";
            }
        }
        Ok(())
    }
}
