//! Meanings and witnesses as JSON. A number is a string of digits, since it may have any size.

use serde_json::{Value, json};

use crate::reason::kernel::arithmetic::{
    Constraint, Definition, Inference, Meaning, Monomial, Polynomial, Relation, Unknown,
};

/// `function` is the place of its function among the symbols.
pub(super) fn write_meaning(function: usize, meaning: &Meaning) -> Value {
    let exception = |constraint: &Constraint| {
        let relation = if constraint.relation() == Relation::Zero { "=" } else { ">=" };
        json!([relation, write_polynomial(constraint.polynomial())])
    };
    json!({
        "function": function,
        "unknowns": Value::from_iter(meaning.unknowns.iter().map(write_definition)),
        "value": write_polynomial(&meaning.value),
        "exceptions": Value::from_iter(meaning.exceptions.iter().map(exception)),
        "witness": write_witness(&meaning.witness),
    })
}

pub(super) fn read_meaning(meaning: &Value) -> Option<Meaning> {
    let exception = |constraint: &Value| {
        let relation = match constraint[0].as_str()? {
            "=" => Relation::Zero,
            ">=" => Relation::AtLeastZero,
            _ => return None,
        };
        Some(Constraint::new(read_polynomial(&constraint[1])?, relation))
    };
    Some(Meaning {
        unknowns: list(&meaning["unknowns"], read_definition)?,
        value: read_polynomial(&meaning["value"])?,
        exceptions: list(&meaning["exceptions"], exception)?,
        witness: read_witness(&meaning["witness"])?,
    })
}

fn write_definition(definition: &Definition) -> Value {
    let (kind, operands) = match definition {
        Definition::Term(_) => unreachable!("a meaning is built from the parameters alone"),
        Definition::Parameter(position) => return json!(["parameter", position]),
        Definition::Choice { test, then, otherwise } => ("choice", vec![test, then, otherwise]),
        Definition::Quotient { dividend, divisor } => ("quotient", vec![dividend, divisor]),
        Definition::Power { base, exponent } => ("power", vec![base, exponent]),
    };
    [kind.into()].into_iter().chain(operands.into_iter().map(write_polynomial)).collect()
}

fn read_definition(definition: &Value) -> Option<Definition> {
    let operand = |place: usize| read_polynomial(&definition[place]);
    Some(match definition[0].as_str()? {
        "parameter" => Definition::Parameter(number(&definition[1])?),
        "choice" => {
            Definition::Choice { test: operand(1)?, then: operand(2)?, otherwise: operand(3)? }
        }
        "quotient" => Definition::Quotient { dividend: operand(1)?, divisor: operand(2)? },
        "power" => Definition::Power { base: operand(1)?, exponent: operand(2)? },
        _ => return None,
    })
}

pub(super) fn write_witness(witness: &[Inference]) -> Value {
    let summand =
        |(factor, number): &(Polynomial, usize)| json!([write_polynomial(factor), number]);
    let inference = |inference: &Inference| match inference {
        Inference::Cases(clause) => json!(["cases", clause]),
        Inference::Split(cut) => json!(["split", write_polynomial(cut)]),
        Inference::Sum(summands) => json!(["sum", Value::from_iter(summands.iter().map(summand))]),
        Inference::Product([first, second]) => json!(["product", first, second]),
        Inference::Square(root) => json!(["square", write_polynomial(root)]),
        Inference::Squeeze([first, second]) => json!(["squeeze", first, second]),
    };
    witness.iter().map(inference).collect()
}

pub(super) fn read_witness(witness: &Value) -> Option<Vec<Inference>> {
    let summand = |summand: &Value| Some((read_polynomial(&summand[0])?, number(&summand[1])?));
    list(witness, |inference| {
        let two_numbers = || Some([number(&inference[1])?, number(&inference[2])?]);
        Some(match inference[0].as_str()? {
            "cases" => Inference::Cases(number(&inference[1])?),
            "split" => Inference::Split(read_polynomial(&inference[1])?),
            "sum" => Inference::Sum(list(&inference[1], summand)?),
            "product" => Inference::Product(two_numbers()?),
            "square" => Inference::Square(read_polynomial(&inference[1])?),
            "squeeze" => Inference::Squeeze(two_numbers()?),
            _ => return None,
        })
    })
}

/// Each term is its coefficient, and then the numbers of its unknowns.
fn write_polynomial(polynomial: &Polynomial) -> Value {
    let mut terms = Vec::new();
    for (monomial, coefficient) in polynomial.terms() {
        let mut term = vec![Value::from(coefficient.to_string())];
        term.extend(monomial.factors().iter().map(|unknown| Value::from(unknown.0)));
        terms.push(term);
    }
    terms.into()
}

fn read_polynomial(terms: &Value) -> Option<Polynomial> {
    let mut polynomial = Polynomial::default();
    for term in terms.as_array()? {
        let (coefficient, unknowns) = term.as_array()?.split_first()?;
        let mut factors = Vec::new();
        for unknown in unknowns {
            factors.push(Unknown(unknown.as_u64()?.try_into().ok()?));
        }
        polynomial.add_term(coefficient.as_str()?.parse().ok()?, Monomial::new(factors));
    }
    Some(polynomial)
}

fn list<T>(items: &Value, read: impl FnMut(&Value) -> Option<T>) -> Option<Vec<T>> {
    items.as_array()?.iter().map(read).collect()
}

fn number(number: &Value) -> Option<usize> {
    number.as_u64()?.try_into().ok()
}
