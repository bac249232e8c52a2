//! Witnesses for a function that meets an attribute. None of the arguments for a *yes* holds there, but the
//! evaluator can try every match of every rule on random arguments.

use super::candidates::Candidates;
use super::verdict::Verdict;
use crate::base::diagnostic::{Code, Problem};
use crate::base::ordered::OrderedSet;
use crate::base::rule::Condition;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::eval::{Evaluator, NormalForm};
use crate::reason::generate::Implication;
use crate::reason::system::System;
use crate::translate::theory::Formula;

const MOST_CALLS: usize = 600;
const WORK_TO_DRAW: u64 = 100_000;
const STEPS_PER_CALL: u64 = 5_000;
/// After so many calls that took all their steps, the others would too.
const MOST_FAILURES: usize = 20;

#[derive(Default)]
pub(super) struct Witnesses {
    /// A call that no rule takes.
    pub(super) stuck: Option<Term>,
    /// The verdict and the report for a call that has two values.
    pub(super) clash: Option<(Verdict, Problem)>,
}

/// Runs functions on random arguments, in search of [`Witnesses`].
pub(super) struct Tester<'t> {
    system: &'t System<'t>,
    evaluator: Evaluator<'static>,
    candidates: &'t Candidates<'t>,
}

impl<'t> Tester<'t> {
    /// Gives `None` if the theory cannot be run.
    pub(super) fn new(candidates: &'t Candidates<'t>) -> Option<Tester<'t>> {
        let evaluator =
            candidates.testbed().evaluator.clone()?.max_steps(STEPS_PER_CALL).max_memory(16 << 20);
        Some(Tester { system: candidates.system, evaluator, candidates })
    }

    /// The smallest witnesses against `function` that the tests find.
    pub(super) fn witnesses(&self, function: Symbol) -> Witnesses {
        let signature = self.system.signature;
        let reached = self.system.definitions.reach([function].into_iter());
        // A call that is stuck on an unspecified value shows no gap in the rules.
        let is_specified =
            reached.iter().all(|&symbol| !signature.operator(symbol).is_unspecified());
        let mut found = Witnesses::default();
        let mut failures = 0;
        for call in self.calls(function) {
            if !self.evaluator.can_run(&call) {
                continue;
            }
            let Some(results) = self.evaluator.results(&call) else {
                failures += 1;
                if failures == MOST_FAILURES {
                    break;
                }
                continue;
            };
            if found.clash.is_none()
                && let Some(problem) = self.clash(&call, &results)
            {
                found.clash = Some((Verdict::no(&call, self.system), problem));
            }
            if found.stuck.is_none()
                && results.is_empty()
                && is_specified
                && self.is_in_domain(&call)
            {
                found.stuck = Some(call);
            }
        }
        found
    }

    /// Whether the arguments of `call` are of the subsorts that its function is declared on.
    fn is_in_domain(&self, call: &Term) -> bool {
        let holds = |test: &Condition| {
            let Some((value, _)) = self.evaluator.run(&test.terms()[0]) else { return false };
            value.to_term() == test.terms()[1]
        };
        self.system.domain(call).iter().all(holds)
    }

    /// The report of two different values among the `results` of `call`. Each result has the place of its case.
    fn clash(&self, call: &Term, results: &[(Span, NormalForm)]) -> Option<Problem> {
        let defined = results.iter().filter(|(_, value)| value.is_defined());
        let mut values = defined.map(|(case, value)| (*case, value.to_term()));
        let (earlier, one) = values.next()?;
        let (later, other) = values.find(|(_, other)| *other != one)?;

        let one = self.system.brief(&one);
        let other = self.system.brief(&other);
        let call = self.system.brief(call);
        let message = format!("`{call}` has two values, `{one}` and `{other}`");
        let problem = Problem::new(Code::Inconsistent, later, message);
        Some(if earlier == later {
            problem
                .label("its pattern matches in several ways")
                .help("add a condition that picks one match, or give all the same result")
        } else {
            problem
                .label(format!("this case gives `{other}`"))
                .also(earlier, format!("this case gives `{one}`"))
        })
    }

    /// Random calls of `function` on arguments in canonical form, small ones first.
    fn calls(&self, function: Symbol) -> OrderedSet<Term> {
        let System { signature, definitions, .. } = self.system;
        let general = self.system.general_call(function);
        let implication = Implication {
            variables: signature.argument_sorts([&general]),
            hypotheses: Vec::new(),
            conclusion: Formula::Atom(Condition::defined(general)),
        };
        let driver = self.candidates.testbed().driver(implication, definitions);
        let mut calls = OrderedSet::default();
        for values in self.candidates.offers(driver, WORK_TO_DRAW).take(MOST_CALLS) {
            let arguments: Option<Vec<Term>> =
                values.iter().map(|value| self.canonical(value)).collect();
            calls.extend(arguments.map(|arguments| Term::apply(function, arguments)));
        }
        calls.sort_by_key(Term::spelt_size);
        calls
    }

    /// The canonical form of a random `value`, if it has one.
    fn canonical(&self, value: &Term) -> Option<Term> {
        if !self.evaluator.can_run(value) {
            return None;
        }
        let (canonical, _) = self.evaluator.run(value)?;
        canonical.is_defined().then(|| self.candidates.as_written(&canonical.to_term()))
    }
}
