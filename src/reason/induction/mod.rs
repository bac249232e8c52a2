//! `induction`: the scheme that a definition suggests, and the proof obligations for a goal.
//!
//! Each rule is a case, and each recursive call in it a hypothesis. That is sound if the rules
//! cover all arguments and the calls descend *in the inducted arguments alone*, since a hypothesis
//! leaves the others free.

mod case;
mod goal;
mod obligations;
mod scheme;

use rustc_hash::FxHashMap;

pub use scheme::{Scheme, SchemeCase};

use crate::base::budget::Budget;
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Rule};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::reason::check::Judgements;
use crate::reason::check::size_change::{self, SizeChangeGraph};
use crate::reason::system::System;
use crate::translate::pattern::Action;
use crate::translate::signature::{Role, Signature};
use crate::translate::specification::Specification;

/// The flat rules that can run, by function. Each is a case of an induction, or an axiom.
struct RunnableRules<'s>(FxHashMap<Symbol, Vec<&'s Rule>>);

impl<'s> RunnableRules<'s> {
    fn new(specification: &'s Specification) -> RunnableRules<'s> {
        let mut functions: FxHashMap<Symbol, Vec<&Rule>> = FxHashMap::default();
        for rule in specification.rules() {
            if !rule.is_lemma() && Action::all_in_rule(rule, specification.signature()).is_ok() {
                functions.entry(rule.function()).or_default().push(rule);
            }
        }
        RunnableRules(functions)
    }

    fn of(&self, function: Symbol) -> &[&'s Rule] {
        self.0.get(&function).map_or(&[], Vec::as_slice)
    }
}

/// Refuses a name that has no rules to induct on.
fn check_function(system: &System<'_>, function: Symbol) -> Result<(), Problem> {
    let name = brief(function);
    match system.signature.operators.get(&function) {
        None => Err(Problem::new(
            Code::Undeclared,
            Span::NOWHERE,
            format!("the specification has no `{name}`"),
        )
        .suggest(nearest(function.as_str(), system.functions()))),
        Some(operator) if system.clauses(function).is_empty() => Err(Problem::new(
            Code::Induction,
            operator.span,
            format!("`{name}` has no rules that could give an induction scheme"),
        )),
        Some(_) => Ok(()),
    }
}

/// For each argument, whether it is inducted: those that a rule matches, and as few others as
/// the descent needs. If there is no descent, all are.
fn inducted(signature: &Signature, function: Symbol, rules: &[&Rule]) -> Vec<bool> {
    let mut is_matched = vec![false; signature.operator(function).arguments.len()];
    for rule in rules {
        let mut uses: FxHashMap<Symbol, usize> = FxHashMap::default();
        rule.lhs.variables().for_each(|name| *uses.entry(name).or_default() += 1);
        for (is_matched, argument) in is_matched.iter_mut().zip(rule.lhs.arguments()) {
            *is_matched |= !argument.is_variable() || uses[&argument.head()] > 1;
        }
    }

    let budget = Budget::for_rules(rules.len());
    let graphs = rules.iter().map(|rule| {
        size_change::graphs(&Clause::from(*rule), |callee| callee == function, signature, &budget)
    });
    let graphs: Option<Vec<Vec<SizeChangeGraph>>> = graphs.map(Result::ok).collect();
    let mut is_inducted = vec![true; is_matched.len()];
    for position in (0..is_matched.len()).rev().filter(|&position| !is_matched[position]) {
        let without = |graph: &SizeChangeGraph| {
            graph.restricted(|other| other != position && is_inducted[other])
        };
        let descends = graphs.as_ref().is_some_and(|graphs| {
            size_change::terminates(graphs.iter().flatten().map(without), &budget)
                .is_ok_and(|terminates| terminates)
        });
        is_inducted[position] = !descends;
    }
    is_inducted
}

/// The distinct calls of the rule's own function in its conditions and its result.
fn recursive_calls(rule: &Rule) -> OrderedSet<&Term> {
    let subterms = rule.terms().skip(1).flat_map(Term::stored_subterms);
    subterms.filter(|term| !term.is_variable() && term.head() == rule.function()).collect()
}

/// One problem for each of `symbols` that an induction cannot rest on.
fn unproved(system: &System<'_>, symbols: &OrderedSet<Symbol>, code: Code) -> Vec<Problem> {
    let functions =
        || symbols.iter().copied().filter(|&symbol| system.has_role(symbol, Role::Defined));
    let judgements = Judgements::new(system, functions(), &mut Problems::default());
    let problems = symbols.iter().filter_map(|&symbol| {
        let operator = system.signature.operator(symbol);
        let doubts: Vec<String> = match operator.role {
            Role::Constructor => Vec::new(),
            Role::Assumed => vec!["has no rules, and is only assumed to be a constructor".to_owned()],
            Role::Defined => {
                let judgement = judgements.of(symbol);
                let complete = (!judgement.is_complete_outright).then(|| {
                    let undeclared = || "is complete only over a sort that is not declared with all its constructors".to_owned();
                    judgement.complete.doubt("complete").unwrap_or_else(undeclared)
                });
                let others = [judgement.consistent.doubt("consistent"), judgement.terminating.doubt("terminating")];
                [complete].into_iter().chain(others).flatten().collect()
            }
        };
        let message = format!("the induction rests on `{}`, which {}", brief(symbol), doubts.join("; and "));
        (!doubts.is_empty()).then(|| Problem::new(code, operator.span, message))
    });
    problems.collect()
}
