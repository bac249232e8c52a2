//! The heart of a completion procedure, built on the library: it lists the critical pairs of a
//! specification, and says of each whether its two sides meet again.
//!
//! Run it with `cargo run --example prover`, or with files after `--`.

use std::error::Error;

use macro_rule::{Condition, Rule, Signature, Source, Term, Translator};

/// The last case has a slip.
const MAX: &str = "
(sort Nat 0 (s Nat))
(macro-rule (max x y)
  (case
    ((@ x 0))                 y
    ((@ x (s u)) (@ y (s v))) (s (max u v))
    ((@ y 0))                 x
    ((@ x (s u)) (@ y 0))     u))";

/// Rewriting need not end, so it is cut off.
const MOST_STEPS: usize = 1_000;

/// Two ways to rewrite `peak`, where the conditions of both rules hold.
struct CriticalPair {
    peak: Rule,
    other: Term,
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut sources: Vec<Source> =
        std::env::args_os().skip(1).map(Source::read).collect::<Result<_, _>>()?;
    if sources.is_empty() {
        sources.push(Source::new("max.mr", MAX));
    }
    let specification = Translator::new().translate(sources)?;
    let rules = specification.rules();
    for (index, outer) in rules.iter().enumerate() {
        for (other_index, inner) in rules.iter().enumerate() {
            // Two rules that overlap at the top give one pair, and a rule with itself gives none.
            for pair in critical_pairs(outer, inner, other_index > index) {
                report(&pair, rules, specification.signature());
            }
        }
    }
    Ok(())
}

fn critical_pairs(outer: &Rule, inner: &Rule, with_top: bool) -> Vec<CriticalPair> {
    let inner = inner.renamed_apart(outer);
    let parts = outer.lhs().subterms().enumerate().skip(usize::from(!with_top));
    let pairs = parts.filter(|(_, part)| !part.is_variable()).filter_map(|(number, part)| {
        let unifier = inner.lhs().unifier(part).ok()?;
        let other = outer.lhs().replaced_at(number, inner.rhs());
        let conditions = outer.conditions().iter().chain(inner.conditions()).cloned();
        let peak = Rule::new(outer.lhs().clone(), outer.rhs().clone(), conditions)?;
        Some(CriticalPair { peak: peak.substituted(&unifier), other: unifier.apply(&other) })
    });
    pairs.collect()
}

fn report(CriticalPair { peak, other }: &CriticalPair, rules: &[Rule], signature: &Signature) {
    let conditions = peak.conditions();
    let is_infeasible =
        conditions.iter().filter_map(Condition::negated).any(|not| conditions.contains(&not));
    let verdict = match [peak.rhs(), other].map(|side| normalized(side, rules)) {
        _ if is_infeasible => "the conditions exclude each other",
        [left, right] if left == right => "they join",
        _ => "NOT JOINED",
    };
    println!("{} gives {} and {other}: {verdict}", peak.lhs(), peak.rhs());
    for (variable, sort) in signature.variable_sorts(peak).into_iter().flatten() {
        println!("  for each {variable} of the sort {sort}");
    }
    conditions.iter().for_each(|condition| println!("  if {condition}"));
}

/// Applies the unconditional rules to a term that may have variables.
fn normalized(term: &Term, rules: &[Rule]) -> Term {
    let mut rewrite = |part: &Term| {
        let mut unconditional = rules.iter().filter(|rule| rule.conditions().is_empty());
        unconditional.find_map(|rule| Some(rule.lhs().matching(part)?.apply(rule.rhs())))
    };
    let steps = std::iter::successors(Some(term.clone()), |term| {
        Some(term.replaced(&mut rewrite)).filter(|next| next != term)
    });
    steps.take(MOST_STEPS).last().unwrap_or_else(|| term.clone())
}
