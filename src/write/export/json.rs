//! The format `json`, with a rule a line. It is written by hand because `serde` would recurse.

use std::fmt::{self, Write};

use serde_json::{Value, json};

use super::Output;
use crate::base::limits::NESTING;
use crate::base::rule::{Condition, Relation, Rule};
use crate::base::term::{Term, Visit};
use crate::translate::signature::{Declaration, Role, Signature, Sort};
use crate::translate::specification::Specification;

pub(super) fn write(specification: &Specification, out: &mut Output<'_>) -> fmt::Result {
    out.text.push_str(r#"{"version": 1, "rules": ["#);
    for (index, rule) in specification.rules.iter().enumerate() {
        out.text.push_str(comma_before(index));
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
    let sorts = signature.sorts().map(|sort| sort_entry(&sort, signature));
    let symbols = signature.declarations().map(|declaration| symbol_entry(&declaration));
    write_lines(r#"{"sorts": ["#, sorts, out)?;
    write_lines(r#"], "symbols": ["#, symbols, out)?;
    out.text.push_str("]}");
    Ok(())
}

fn sort_entry(sort: &Sort, signature: &Signature) -> Value {
    let constructors =
        Vec::from_iter(signature.constructors(sort).iter().map(|name| name.as_str()));
    let parameters = Vec::from_iter(sort.arguments().map(|parameter| parameter.name().as_str()));
    json!({
        "name": sort.name().as_str(),
        "closed": signature.is_closed(sort),
        "constructors": constructors,
        "parameters": parameters,
    })
}

fn symbol_entry(declaration: &Declaration) -> Value {
    let role = match declaration.role() {
        Role::Constructor => "constructor",
        Role::Assumed => "assumed",
        Role::Defined => "defined",
    };
    json!({
        "name": declaration.name().as_str(),
        "arguments": Vec::from_iter(declaration.arguments().iter().map(sort_term)),
        "result": sort_term(declaration.result()),
        "role": role,
    })
}

fn sort_term(sort: &Sort) -> Value {
    let name = sort.name().as_str();
    if sort.is_variable() {
        return json!({ "variable": name });
    }
    let arguments = Vec::from_iter(sort.arguments().map(|argument| sort_term(&argument)));
    if arguments.is_empty() { name.into() } else { json!({ "name": name, "arguments": arguments }) }
}

/// Writes `opening`, and then each of `values` on a line of its own.
fn write_lines(
    opening: &str,
    values: impl Iterator<Item = Value>,
    out: &mut Output<'_>,
) -> fmt::Result {
    out.text.push_str(opening);
    for (index, value) in values.enumerate() {
        out.text.push_str(comma_before(index));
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
        out.push_str(comma_before(index));
        write_condition(condition, out)?;
    }
    let attribute = if rule.is_lemma() { r#","nonexec":true"# } else { "" };
    let source = specification.location(rule).map(|place| place.to_json()).unwrap_or_default();
    let variables = variable_sorts(rule, specification.signature());
    let is_bundled = specification.theory.is_bundled(rule);
    write!(
        out,
        r#"]{attribute},"source":{source},"variables":{variables},"bundled":{is_bundled}}}"#
    )
}

fn write_condition(condition: &Condition, out: &mut String) -> fmt::Result {
    let relation = match condition.relation() {
        Relation::Equal => "equal",
        Relation::Unequal => "unequal",
        Relation::Defined => "defined",
    };
    write!(out, r#"{{"relation":"{relation}","terms":["#)?;
    for (index, term) in condition.terms().iter().enumerate() {
        out.push_str(comma_before(index));
        write_term(term, out);
    }
    out.push_str("]}");
    Ok(())
}

/// An object with the sort of each variable of `rule`.
fn variable_sorts(rule: &Rule, signature: &Signature) -> Value {
    if signature.is_generic {
        let sorts = signature.variable_sorts(rule).into_iter().flatten();
        return sorts.map(|(name, sort)| (name.as_str(), sort_term(&sort))).collect();
    }
    // With no parameters, the names of the sorts say all, and need no inference.
    let sorts = signature.sorts_in_rule(rule).into_iter();
    sorts.map(|(name, id)| (name.as_str(), signature.sort(id).name.as_str())).collect()
}

fn comma_before(index: usize) -> &'static str {
    if index == 0 { "" } else { "," }
}

/// Writes `term` as a tree of objects, with its numerals written out.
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
        out.push_str(opening);
        write_string(term.head().as_str(), out);
        out.push_str(closing);
        comma = if term.arguments().is_empty() { "," } else { "" };
    }
}

/// Nearly no name needs an escape, and those that do not are written with no allocation.
fn write_string(text: &str, out: &mut String) {
    if text.bytes().any(|byte| matches!(byte, ..b' ' | b'"' | b'\\')) {
        out.push_str(&Value::from(text).to_string());
    } else {
        out.extend(["\"", text, "\""]);
    }
}
