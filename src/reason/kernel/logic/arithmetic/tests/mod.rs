//! For each side condition of arithmetic, something false that it keeps out, beside something true that gets in.

mod integers;
mod steps;
mod witnesses;
mod world;

use super::{Constraint, Monomial, Polynomial, Relation, Unknown};

/// Reads `2xy - x + 1`. The unknowns `x`, `y` and `z` are the first three.
fn polynomial(text: &str) -> Polynomial {
    let unknown = |letter| Unknown("xyz".find(letter).unwrap() as u32);
    let mut sum = Polynomial::default();
    for term in text.replace(" - ", " + -").split(" + ") {
        let (digits, letters) = term.split_at(term.find(char::is_alphabetic).unwrap_or(term.len()));
        let coefficient = match digits {
            "" => 1,
            "-" => -1,
            _ => digits.parse().unwrap(),
        };
        sum.add_term(coefficient.into(), Monomial::new(letters.chars().map(unknown)));
    }
    sum
}

/// Reads `x >= 1` and `2x = y`.
fn constraint(text: &str) -> Constraint {
    let (sign, relation) =
        if text.contains(">=") { (" >= ", Relation::AtLeastZero) } else { (" = ", Relation::Zero) };
    let (left, right) = text.split_once(sign).unwrap();
    Constraint::new(&polynomial(left) - &polynomial(right), relation)
}
