//! The warning `strict-rec`: what the grammar of REC takes, but its definition forbids.
//!
//! The definition is Hubert Garavel's "The REC-2017 language". Its restrictions let simple scripts
//! translate a benchmark to languages such as OCaml and Haskell.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Budget, GaveUp};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::rule::{Condition, Rule, Test};
use crate::base::source::Span;
use crate::base::term::{Index, Substitution, Symbol, Term};
use crate::translate::signature::Signature;

fn forbidden(place: Span, what: impl std::fmt::Display) -> Problem {
    Problem::new(Code::StrictRec, place, format!("the definition of REC forbids {what}"))
}

/// Warns of a reserved prefix, and of two identifiers that differ only in case. Each comes as it is
/// written out, with its place in the source.
pub(super) fn warn_of_identifiers(identifiers: Vec<(&str, Span)>, problems: &mut Problems) {
    let mut seen = FxHashMap::default();
    for (name, place) in identifiers {
        let folded = name.to_ascii_lowercase();
        if folded.starts_with("rec_") {
            let what = format!("an identifier that starts with `REC_`, as `{}` does", brief(name));
            problems.push(forbidden(place, what).help("rename it"));
        }
        if let Some((other, other_place)) = seen.insert(folded, (name, place)) {
            let name = brief(name);
            let other = brief(other);
            let what =
                format!("two identifiers with the same letters, such as `{other}` and `{name}`");
            let problem = forbidden(place, what).also(other_place, "the other one");
            problems.push(
                problem.help("sorts, symbols and variables share one name space; rename one"),
            );
        }
    }
}

/// Gives at most one warning of each kind for a function.
pub(super) fn warn_of_rules(rules: &[Rule], signature: &Signature, problems: &mut Problems) {
    let mut functions: OrderedMap<Symbol, Vec<&Rule>> = OrderedMap::default();
    let mut scattered = FxHashSet::default();
    for run in rules.chunk_by(|first, second| first.function() == second.function()) {
        let function = run[0].function();
        let earlier = functions.entry(function).or_default();
        if !earlier.is_empty() && scattered.insert(function) {
            let what = format!("other rules between those for `{}`", brief(function));
            let problem = forbidden(run[0].origin.head, what);
            problems.push(problem.help("move its macro-rules together"));
        }
        earlier.extend(run);
    }
    for rules in functions.values() {
        let findings = [
            rules.iter().find_map(|rule| repeated_variable(rule)),
            rules.iter().find_map(|rule| call_in_pattern(rule, signature)),
            overlap(rules, signature).ok().flatten(),
        ];
        for problem in findings.into_iter().flatten() {
            problems.push(problem);
        }
    }
}

fn repeated_variable(rule: &Rule) -> Option<Problem> {
    let mut seen = FxHashSet::default();
    let again = rule
        .lhs
        .stored_subterms()
        .find(|subterm| subterm.is_variable() && !seen.insert(subterm.head()))?;
    let what = format!("a variable twice in a left-hand side, as `{}` is", brief(again));
    Some(forbidden(again.span(), what).help("take a new variable, and compare the two with `=`"))
}

fn call_in_pattern(rule: &Rule, signature: &Signature) -> Option<Problem> {
    let call = rule.lhs.stored_subterms().skip(1).find(|subterm| signature.is_call(subterm))?;
    Some(forbidden(call.span(), format!("the function `{}` in a pattern", brief(call.head()))))
}

/// The warning for the first two of `rules` that may apply to one call.
fn overlap(rules: &[&Rule], signature: &Signature) -> Result<Option<Problem>, GaveUp> {
    let index = Index::new(rules.iter().map(|rule| &rule.lhs));
    let budget = Budget::for_rules(rules.len());
    for (number, later) in rules.iter().enumerate() {
        let candidates = index.candidates(&later.lhs, &budget)?.into_iter();
        for earlier in candidates.take_while(|&other| other < number).map(|other| rules[other]) {
            budget.spend(earlier.terms().chain(later.terms()).map(Term::size).sum())?;
            if !exclude_each_other(earlier, later, signature) {
                let what =
                    format!("overlapping rules, such as these for `{}`", brief(later.function()));
                let problem = forbidden(later.origin.result, what)
                    .also(earlier.origin.result, "this case may apply to the same call")
                    .help("let their patterns differ, or give one the negation of a condition of the other");
                return Ok(Some(problem));
            }
        }
    }
    Ok(None)
}

/// Whether the two exclude each other to the letter, as REC asks: by their patterns, or by two
/// conditions on the same term.
fn exclude_each_other(first: &Rule, second: &Rule, signature: &Signature) -> bool {
    let mut unifier = Substitution::default();
    let second = second.renamed_apart(first);
    if unifier.unify(&first.lhs, &second.lhs).is_err() {
        return true;
    }
    let [first, second] = [first, &second].map(|rule| rule.map_terms(|term| unifier.resolve(term)));
    let conditions: FxHashSet<Condition> =
        first.conditions().iter().map(Condition::oriented).collect();
    let is_negated =
        |other: &Condition| other.negated().is_some_and(|not| conditions.contains(&not.oriented()));
    let values: FxHashMap<&Term, &Term> = fixed_values(&first, signature).collect();
    second.conditions().iter().any(is_negated)
        || fixed_values(&second, signature)
            .any(|(term, value)| values.get(term).is_some_and(|other| *other != value))
}

/// Each term that an equation compares with a value, and that value.
fn fixed_values<'r>(
    rule: &'r Rule,
    signature: &Signature,
) -> impl Iterator<Item = (&'r Term, &'r Term)> {
    rule.conditions().iter().filter_map(|condition| match condition.test() {
        Test::Equal([term, value]) if signature.is_value(value) => Some((term, value)),
        Test::Equal([value, term]) if signature.is_value(value) => Some((term, value)),
        _ => None,
    })
}
