//! The format `json`, with a rule a line. It is written by hand because `serde` would recurse.

use std::fmt::{self, Write};

use serde_json::{Value, json};

use super::Output;
use crate::base::limits::NESTING;
use crate::base::rule::{Relation, Rule};
use crate::base::term::{Term, Visit};
use crate::translate::signature::{Role, Signature, Sort};
use crate::translate::specification::Specification;

pub(super) fn write(specification: &Specification, out: &mut Output<'_>) -> fmt::Result {
    out.text.push_str(r#"{"version": 1, "rules": ["#);
    for (index, rule) in specification.rules.iter().enumerate() {
        out.text.push_str(if index == 0 { "" } else { "," });
        out.end_line()?;
        write_rule(specification, rule, &mut out.text)?;
    }
    out.end_line()?;
    out.text.push_str(r#"], "signature": "#);
    write_signature(specification.signature(), out)?;
    out.text.push('}');
    out.end_line()
}

fn write_signature(signature: &Signature, out: &mut Output<'_>) -> fmt::Result {
    let sorts = signature.sorts().map(|sort| {
        let constructors = Vec::from_iter(signature.constructors(&sort).iter().map(|name| name.as_str()));
        json!({ "name": sort.name().as_str(), "closed": signature.is_closed(&sort), "constructors": constructors,
"parameters": Vec::from_iter(sort.arguments().map(|parameter| parameter.name().as_str())) })
    });
    let symbols = signature.declarations().map(|symbol| {
        let role = match symbol.role() {
            Role::Constructor => "constructor",
            Role::Assumed => "assumed",
            Role::Defined => "defined",
        };
        let arguments = Vec::from_iter(symbol.arguments().iter().map(sort));
        json!({ "name": symbol.name().as_str(), "arguments": arguments, "result": sort(symbol.result()), "role": role })
    });
    write_lines(r#"{"sorts": ["#, sorts, out)?;
    write_lines(r#"], "symbols": ["#, symbols, out)?;
    out.text.push_str("]}");
    Ok(())
}

fn sort(sort: &Sort) -> Value {
    let (name, arguments) = (
        sort.name().as_str(),
        Vec::from_iter(sort.arguments().map(|argument| self::sort(&argument))),
    );
    match sort.is_variable() {
        true => json!({ "variable": name }),
        false if arguments.is_empty() => name.into(),
        false => json!({ "name": name, "arguments": arguments }),
    }
}

fn write_lines(
    opening: &str,
    values: impl Iterator<Item = Value>,
    out: &mut Output<'_>,
) -> fmt::Result {
    out.text.push_str(opening);
    for (index, value) in values.enumerate() {
        out.text.push_str(if index == 0 { "" } else { "," });
        out.end_line()?;
        write!(out.text, "{value}")?;
    }
    out.end_line()
}

fn write_rule(specification: &Specification, rule: &Rule, out: &mut String) -> fmt::Result {
    out.push_str(r#"{"lhs":"#);
    write_term(&rule.lhs, out);
    out.push_str(r#","rhs":"#);
    write_term(&rule.rhs, out);
    out.push_str(r#","conditions":["#);
    for (index, condition) in rule.conditions.iter().enumerate() {
        let relation = match condition.relation() {
            Relation::Equal => "equal",
            Relation::Unequal => "unequal",
            Relation::Defined => "defined",
        };
        let comma = if index == 0 { "" } else { "," };
        write!(out, r#"{comma}{{"relation":"{relation}","terms":["#)?;
        for (index, term) in condition.terms().iter().enumerate() {
            out.push_str(if index == 0 { "" } else { "," });
            write_term(term, out);
        }
        out.push_str("]}");
    }
    let source = specification.location(rule).map(|place| place.to_json()).unwrap_or_default();
    let attribute = if rule.is_lemma() { r#","nonexec":true"# } else { "" };
    let signature = specification.signature();
    let variables = match signature.is_generic {
        true => Value::from_iter(
            signature
                .variable_sorts(rule)
                .into_iter()
                .flatten()
                .map(|(name, found)| (name.as_str(), sort(&found))),
        ),
        false => Value::from_iter(
            signature
                .sorts_in_rule(rule)
                .into_iter()
                .map(|(name, id)| (name.as_str(), signature.sort(id).name.as_str())),
        ),
    };
    let is_bundled = specification.theory.is_bundled(rule);
    write!(
        out,
        r#"]{attribute},"source":{source},"variables":{variables},"bundled":{is_bundled}}}"#
    )
}

fn write_term(term: &Term, out: &mut String) {
    let mut comma = "";
    for visit in term.spelt_up_to(NESTING).visits() {
        let Visit::Enter(term) = visit else {
            out.push_str("]}");
            continue;
        };
        out.push_str(comma);
        let (opening, closing) = match term.arguments() {
            [] if term.is_variable() => (r#"{"variable":"#, "}"),
            [] => (r#"{"constant":"#, "}"),
            _ => (r#"{"function":"#, r#","arguments":["#),
        };
        let name = term.head().as_str();
        out.push_str(opening);
        match name.bytes().any(|byte| matches!(byte, ..b' ' | b'"' | b'\\')) {
            true => out.push_str(&Value::from(name).to_string()),
            false => out.extend(["\"", name, "\""]),
        }
        out.push_str(closing);
        comma = if term.arguments().is_empty() { "," } else { "" };
    }
}
