//! Terms, conditions and rules from the text that they print as.

use std::str::FromStr;

use bumpalo::Bump;

use super::admit;
use crate::base::diagnostic::{Diagnostics, Problem, Problems};
use crate::base::rule::{Condition, Rule, RuleKind};
use crate::base::source::{Source, SourceMap};
use crate::base::term::{Term, is_blank};
use crate::translate::syntax::{self, tree::Expr};

/// Reads an S-expression. Its bare names are variables, but for `true`, `false`, `nil` and numerals.
/// [`Theory::term`](crate::Theory::term) also knows the constants of a specification.
impl FromStr for Term {
    type Err = Diagnostics;

    fn from_str(text: &str) -> Result<Term, Diagnostics> {
        let arena = Bump::new();
        let mut problems = Problems::default();
        let mut sources = SourceMap::default();
        let file = admit(Source::new("<term>", text), &mut sources, &mut problems);
        let term = file.and_then(|file| syntax::parse_term(&file, &arena, &mut problems));
        problems.conclude(&sources)?;
        let term = term.expect("the term is missing only after an error");
        let variable = |leaf: &Expr<'_>| {
            if leaf.symbol().is_literal() { None } else { Some(Term::variable(leaf.symbol())) }
        };
        Ok(term.to_term(&variable).without_places())
    }
}

/// Reads `u = v`, `u ≠ v` or `(def u)`, with terms as [`Term`] reads them.
impl FromStr for Condition {
    type Err = Diagnostics;

    fn from_str(text: &str) -> Result<Condition, Diagnostics> {
        condition(&pieces(text))
            .unwrap_or_else(|| Err(malformed(text, "`u = v`, `u ≠ v` or `(def u)`")))
    }
}

/// Reads the format `text`, with terms as [`Term`] reads them.
///
/// ```
/// let text = "(f x y) = x ← x ≠ y, (def (g x))";
/// assert_eq!(text.parse::<macro_rule::Rule>()?.to_string(), text);
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
impl FromStr for Rule {
    type Err = Diagnostics;

    fn from_str(text: &str) -> Result<Rule, Diagnostics> {
        let malformed = || malformed(text, "a rule such as `(f x) = x ← x ≠ 0, (p x) = true`");
        let mut pieces = pieces(text);
        let mut kind = RuleKind::Ordinary;
        for marked in [RuleKind::Lemma, RuleKind::Otherwise] {
            if pieces.last().copied() == marked.attribute() {
                pieces.pop();
                kind = marked;
                break;
            }
        }
        let (lhs, rhs, conditions) = match pieces[..] {
            [lhs, "=", rhs] => (lhs, rhs, Vec::new()),
            [lhs, "=", rhs, "←" | "<-", ref rest @ ..] => {
                (lhs, rhs, rest.split(|piece| *piece == ",").collect())
            }
            _ => return Err(malformed()),
        };
        let lhs: Term = lhs.parse()?;
        let rhs: Term = rhs.parse()?;
        let conditions: Vec<Condition> = conditions
            .into_iter()
            .map(|pieces| condition(pieces).unwrap_or_else(|| Err(malformed())))
            .collect::<Result<_, _>>()?;
        // A left-hand side is never a variable, so a bare one is a constant wherever it stands.
        let constant = |variable: &Term| (*variable == lhs).then(|| Term::constant(lhs.head()));
        let rule =
            Rule::new(lhs.with_variables(constant), rhs, conditions).ok_or_else(malformed)?;
        Ok(Rule { kind, ..rule.map_terms(|term| term.with_variables(constant)) })
    }
}

/// Gives `None` if `pieces` do not have the shape of a condition, and an error if a term in it has one.
fn condition(pieces: &[&str]) -> Option<Result<Condition, Diagnostics>> {
    let compared = |left: &str, right: &str, relate: fn(Term, Term) -> Condition| {
        Ok(relate(left.parse()?, right.parse()?))
    };
    match *pieces {
        [left, "=", right] => Some(compared(left, right, Condition::equal)),
        [left, "≠" | "=/=", right] => Some(compared(left, right, Condition::unequal)),
        [only] => match only.parse::<Term>() {
            Ok(call) => match (call.head().as_str(), call.arguments()) {
                ("def", [term]) => Some(Ok(Condition::defined(term.clone()))),
                _ => None,
            },
            Err(errors) => Some(Err(errors)),
        },
        _ => None,
    }
}

/// Cuts at white space outside parentheses and bars, and before a comma that ends a piece.
fn pieces(text: &str) -> Vec<&str> {
    let mut depth = 0isize;
    let mut is_quoted = false;
    let mut is_escaped = false;
    let words = text.split(|character| {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = is_quoted,
            '|' => is_quoted = !is_quoted,
            '(' | '[' if !is_quoted => depth += 1,
            ')' | ']' if !is_quoted => depth -= 1,
            _ => {}
        }
        depth <= 0 && !is_quoted && is_blank(character)
    });
    let mut pieces = Vec::new();
    for word in words {
        match word.strip_suffix(',') {
            Some(rest) => pieces.extend([rest, ","]),
            None => pieces.push(word),
        }
    }
    pieces.retain(|piece| !piece.is_empty());
    pieces
}

fn malformed(text: &str, expected: &str) -> Diagnostics {
    let mut sources = SourceMap::default();
    let place =
        sources.add("<text>".into(), text.into()).map(|file| file.whole()).unwrap_or_default();
    Problem::syntax(place, format!("expected {expected}")).into_error(&sources)
}
