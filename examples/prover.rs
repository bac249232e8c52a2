//! Uses the library as a prover would: it hands over the forms that it has read, shows what is
//! wrong with them, and takes the rules as clauses of its own.
//!
//! Run it with `cargo run --example prover`.

use std::error::Error;

use macro_rule::{MessageFormat, Relation, Rule, Source, Term, Translator, lexpr};

const DEFINITION: &str = "
(macro-rule (delete x l)
  (case
    ((@ l nil))        nil
    ((@ l (cons y k))) (if ((= x y)) (delete x k) (cons y (delete x k)))))";

fn main() -> Result<(), Box<dyn Error>> {
    let form = lexpr::from_str(DEFINITION)?;
    let specification = Translator::new().translate([Source::from_values("delete", [&form])?])?;
    for warning in specification.warnings() {
        eprintln!("{}", warning.render(MessageFormat::Human));
    }
    for rule in specification.rules() {
        println!("{}", clause(rule)?.join(" | "));
    }
    Ok(())
}

/// The literals of a rule: its equation holds, or one of its conditions fails.
fn clause(rule: &Rule) -> Result<Vec<String>, String> {
    let mut literals = vec![format!("{} = {}", term(rule.lhs()), term(rule.rhs()))];
    for condition in rule.conditions() {
        literals.push(match (condition.relation(), condition.terms()) {
            (Relation::Equal, [left, right]) => format!("{} != {}", term(left), term(right)),
            (Relation::Unequal, [left, right]) => format!("{} = {}", term(left), term(right)),
            _ => return Err(format!("this prover has no literal for {condition}")),
        });
    }
    Ok(literals)
}

/// A term in this prover's syntax, where a variable starts with `?`.
fn term(term: &Term) -> String {
    let arguments: Vec<String> = term.arguments().iter().map(self::term).collect();
    match term.head() {
        name if term.is_variable() => format!("?{name}"),
        name if arguments.is_empty() => name.to_string(),
        name => format!("{name}({})", arguments.join(", ")),
    }
}
