//! A REC file as an OCaml program: a variant type for each sort, and a `match` for each function.
//! A term that a right-hand side repeats is computed once, as a programmer would have it.

use std::collections::HashMap;
use std::path::Path;

use macro_rule::{Format, Relation, Rule, Source, Term, Translator};

/// A line of the sections `CONS` and `OPNS`.
struct Operator<'t> {
    name: &'t str,
    arguments: Vec<&'t str>,
    result: &'t str,
}

struct Writer<'t> {
    constructors: Vec<Operator<'t>>,
    functions: Vec<Operator<'t>>,
}

pub(crate) fn program(path: &Path) -> String {
    let specification = Translator::new().translate([Source::read(path).unwrap()]).unwrap();
    let rec = specification.export(Format::Rec).unwrap().to_string();
    let writer =
        Writer { constructors: operators(&rec, "CONS"), functions: operators(&rec, "OPNS") };
    let sorts = Vec::from_iter(section(&rec, "SORTS").flat_map(str::split_whitespace));
    let types = joined(&sorts, "\nand ", |sort| writer.variant(sort));
    let printers = joined(&sorts, "\nand ", |sort| writer.printer(sort));
    let functions =
        joined(&writer.functions, "\nand ", |found| writer.function(found, specification.rules()));
    let evals = joined(specification.theory().eval_terms(), "", |term| {
        let mut operators = writer.functions.iter().chain(&writer.constructors);
        let head = operators.find(|found| found.name == term.head().as_str()).unwrap();
        format!("print_{} ({}); print_newline ();;\n", plain(head.result), writer.expression(term))
    });
    format!("type {types};;\nlet rec {printers};;\nlet rec {functions};;\n{evals}")
}

impl Writer<'_> {
    fn constructors_of(&self, sort: &str) -> impl Iterator<Item = &Operator<'_>> {
        self.constructors.iter().filter(move |constructor| constructor.result == sort)
    }

    fn variant(&self, sort: &str) -> String {
        let cases =
            joined(self.constructors_of(sort), " | ", |Operator { name, arguments, .. }| {
                let fields = joined(arguments, " * ", |sort| format!("t_{}", plain(sort)));
                format!("C_{}{}{fields}", plain(name), if fields.is_empty() { "" } else { " of " })
            });
        format!("t_{} = {cases}", plain(sort))
    }

    fn printer(&self, sort: &str) -> String {
        let cases =
            joined(self.constructors_of(sort), "", |Operator { name, arguments, .. }| {
                let fields = Vec::from_iter((0..arguments.len()).map(|index| format!("x{index}")));
                let parts =
                    joined(arguments.iter().zip(&fields), "print_char ',';", |(sort, field)| {
                        format!("print_{} {field};", plain(sort))
                    });
                let text = match parts.is_empty() {
                    true => format!("print_string {name:?}"),
                    false => format!("print_string \"{name}(\"; {parts} print_char ')'"),
                };
                format!("\n| {} -> {text}", self.applied(name, &fields))
            });
        format!("print_{} = function{cases}", plain(sort))
    }

    fn function(&self, Operator { name, arguments, .. }: &Operator<'_>, rules: &[Rule]) -> String {
        let parameters = Vec::from_iter((0..arguments.len()).map(|index| format!("x{index}")));
        let own = rules.iter().filter(|rule| rule.function().as_str() == *name);
        let cases = joined(own, "", |rule| {
            let patterns = joined(rule.lhs().arguments(), ", ", |term| self.nested(term));
            let tests = joined(rule.conditions(), " && ", |condition| {
                let sign = if condition.relation() == Relation::Equal { " = " } else { " <> " };
                joined(condition.terms(), sign, |side| self.nested(side))
            });
            let when = if tests.is_empty() { "" } else { " when " };
            format!("\n| ({patterns}){when}{tests} -> {}", self.expression(rule.rhs()))
        });
        format!("{} = match ({}) with{cases}", self.call(name, &parameters), parameters.join(", "))
    }

    /// With a `let` for each distinct part.
    fn expression(&self, term: &Term) -> String {
        let (mut names, mut lets) = (HashMap::new(), String::new());
        let result = self.on_named_parts(term, &mut names, &mut lets);
        lets + &result
    }

    fn on_named_parts<'t>(
        &self,
        term: &'t Term,
        names: &mut HashMap<&'t Term, String>,
        lets: &mut String,
    ) -> String {
        if term.is_variable() {
            return self.nested(term);
        }
        let arguments = Vec::from_iter(term.arguments().iter().map(|part| {
            if !names.contains_key(part) {
                let value = self.on_named_parts(part, names, lets);
                *lets += &format!("let y{} = {value} in ", names.len());
                names.insert(part, format!("y{}", names.len()));
            }
            names[part].clone()
        }));
        self.applied(term.head().as_str(), &arguments)
    }

    fn nested(&self, term: &Term) -> String {
        if term.is_variable() {
            return format!("v_{}", plain(term.head().as_str()));
        }
        let arguments = Vec::from_iter(term.arguments().iter().map(|part| self.nested(part)));
        format!("({})", self.applied(term.head().as_str(), &arguments))
    }

    fn applied(&self, name: &str, arguments: &[String]) -> String {
        match arguments {
            _ if self.functions.iter().any(|found| found.name == name) => {
                self.call(name, arguments)
            }
            [] => format!("C_{}", plain(name)),
            _ => format!("C_{} ({})", plain(name), arguments.join(", ")),
        }
    }

    fn call(&self, name: &str, arguments: &[String]) -> String {
        let arguments = if arguments.is_empty() { "()".to_owned() } else { arguments.join(" ") };
        format!("f_{} {arguments}", plain(name))
    }
}

fn section<'t>(rec: &'t str, heading: &str) -> impl Iterator<Item = &'t str> {
    let after = rec.lines().skip_while(move |line| *line != heading).skip(1);
    after.map_while(|line| line.strip_prefix("  "))
}

fn operators<'t>(rec: &'t str, heading: &str) -> Vec<Operator<'t>> {
    let read = |line: &'t str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [name, ":", ref arguments @ .., "->", result] => {
            Operator { name, arguments: arguments.to_vec(), result }
        }
        _ => panic!("`{line}` declares no operator"),
    };
    section(rec, heading).map(read).collect()
}

/// Of the characters in REC's names, OCaml lacks one.
fn plain(name: &str) -> String {
    name.replace('"', "''")
}

fn joined<T>(
    items: impl IntoIterator<Item = T>,
    separator: &str,
    text: impl FnMut(T) -> String,
) -> String {
    Vec::from_iter(items.into_iter().map(text)).join(separator)
}
