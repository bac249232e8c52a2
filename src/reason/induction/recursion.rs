//! How a function recurses: its rules, their recursive calls, and the arguments to induct on.

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, GaveUp};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Rule};
use crate::base::term::{Symbol, Term};
use crate::reason::check::size_change::{self, SizeChangeGraph};
use crate::translate::pattern::Action;
use crate::translate::signature::Signature;
use crate::translate::specification::Specification;

/// The flat rules that can run, by function. Each is a case of an induction, or an axiom.
pub(super) struct RunnableRules<'s>(FxHashMap<Symbol, Vec<&'s Rule>>);

impl<'s> RunnableRules<'s> {
    pub(super) fn new(specification: &'s Specification) -> RunnableRules<'s> {
        let mut by_function: FxHashMap<Symbol, Vec<&Rule>> = FxHashMap::default();
        for rule in specification.rules() {
            if !rule.is_lemma() && Action::all_in_rule(rule, specification.signature()).is_ok() {
                by_function.entry(rule.function()).or_default().push(rule);
            }
        }
        RunnableRules(by_function)
    }

    pub(super) fn of(&self, function: Symbol) -> &[&'s Rule] {
        self.0.get(&function).map_or(&[], Vec::as_slice)
    }
}

/// The distinct calls of the rule's own function in its conditions and its result.
pub(super) fn recursive_calls(rule: &Rule) -> OrderedSet<&Term> {
    let subterms = rule.terms().skip(1).flat_map(Term::stored_subterms);
    subterms.filter(|subterm| !subterm.is_variable() && subterm.head() == rule.function()).collect()
}

/// The positions of the arguments of `function` to induct on, in ascending order: those that one of
/// its `rules` matches, and as few others as the descent needs. If there is no descent, all are.
pub(super) fn inducted_positions(
    function: Symbol,
    rules: &[&Rule],
    signature: &Signature,
) -> Vec<usize> {
    let arity = signature.operator(function).arguments.len();
    let budget = Budget::for_rules(rules.len());
    let Ok(graphs) = size_change_graphs(rules, signature, &budget) else {
        return (0..arity).collect();
    };
    let is_matched = matched_arguments(arity, rules);
    let mut is_inducted = vec![true; arity];
    for position in (0..arity).rev() {
        if is_matched[position] {
            continue;
        }
        let is_kept = |other: usize| other != position && is_inducted[other];
        let without_it = graphs.iter().map(|graph| graph.restricted(is_kept));
        if let Ok(true) = size_change::terminates(without_it, &budget) {
            is_inducted[position] = false;
        }
    }
    (0..arity).filter(|&position| is_inducted[position]).collect()
}

/// For each argument, whether some rule has more there than a variable that occurs only once.
fn matched_arguments(arity: usize, rules: &[&Rule]) -> Vec<bool> {
    let mut is_matched = vec![false; arity];
    for rule in rules {
        let mut occurrences: FxHashMap<Symbol, usize> = FxHashMap::default();
        for name in rule.lhs.variables() {
            *occurrences.entry(name).or_default() += 1;
        }
        for (is_matched, pattern) in is_matched.iter_mut().zip(rule.lhs.arguments()) {
            *is_matched |= !pattern.is_variable() || occurrences[&pattern.head()] > 1;
        }
    }
    is_matched
}

/// A graph for each recursive call in the `rules` of one function.
fn size_change_graphs(
    rules: &[&Rule],
    signature: &Signature,
    budget: &Budget,
) -> Result<Vec<SizeChangeGraph>, GaveUp> {
    let mut graphs = Vec::new();
    for &rule in rules {
        let is_recursive = |callee| callee == rule.function();
        graphs.extend(size_change::graphs(&Clause::from(rule), is_recursive, signature, budget)?);
    }
    Ok(graphs)
}
