//! Witnesses for a function that meets an attribute. None of the arguments for a *yes* holds there, but the
//! evaluator can try every match of every rule on random arguments.

use fastrand::Rng;

use super::verdict::Verdict;
use crate::base::diagnostic::{Code, Problem};
use crate::base::ordered::OrderedSet;
use crate::base::rule::Condition;
use crate::base::term::{Symbol, Term};
use crate::eval::Evaluator;
use crate::reason::kernel::vocabulary::Vocabulary;
use crate::reason::kernel::{OpKind, Sort};
use crate::reason::search::{Generator, Scale};
use crate::reason::system::System;

const ATTEMPTS: u32 = 600;
const STEPS_PER_CALL: u64 = 5_000;
/// After so many calls that took all their steps, the others would too.
const MOST_FAILURES: usize = 20;

#[derive(Default)]
pub(super) struct Witnesses {
    /// A call that no rule takes.
    pub(super) stuck: Option<Term>,
    pub(super) clash: Option<(Verdict, Problem)>,
}

pub(super) struct Tester<'t> {
    system: &'t System<'t>,
    evaluator: Evaluator<'static>,
    vocabulary: Vocabulary,
    generator: Generator,
}

impl<'t> Tester<'t> {
    pub(super) fn new(system: &'t System<'t>) -> Option<Tester<'t>> {
        let evaluator =
            system.theory.evaluator().ok()?.max_steps(STEPS_PER_CALL).max_memory(16 << 20);
        let vocabulary = Vocabulary::new(system.signature, |_| OpKind::Unknown);
        Some(Tester { system, evaluator, generator: Generator::new(&vocabulary.terms), vocabulary })
    }

    /// The smallest that it finds.
    pub(super) fn witnesses(&self, function: Symbol) -> Witnesses {
        let (signature, mut found, mut failures) = (self.system.signature, Witnesses::default(), 0);
        let reached = self.system.definitions.reach([function].into_iter());
        let is_known = reached.iter().all(|&symbol| !signature.operator(symbol).is_unspecified());
        for call in self.calls(function).into_iter().filter(|call| self.evaluator.can_run(call)) {
            let Some(results) = self.evaluator.results(&call) else {
                failures += 1;
                if failures == MOST_FAILURES { break } else { continue }
            };
            let is_member = |test: &Condition| {
                self.evaluator
                    .run(&test.terms()[0])
                    .is_some_and(|(value, _)| value.to_term() == test.terms()[1])
            };
            if results.is_empty()
                && found.stuck.is_none()
                && is_known
                && self.system.domain(&call).iter().all(is_member)
            {
                found.stuck = Some(call.clone());
            }
            let mut values = results
                .iter()
                .filter(|(_, value)| value.is_defined())
                .map(|(case, value)| (*case, value.to_term()));
            if let Some((earlier, one)) = values.next().filter(|_| found.clash.is_none())
                && let Some((later, other)) = values.find(|(_, other)| *other != one)
            {
                let [one, other] = [one, other].map(|value| self.system.brief(&value));
                let problem = Problem::new(
                    Code::Inconsistent,
                    later,
                    format!("`{}` has two values, `{one}` and `{other}`", self.system.brief(&call)),
                );
                let problem = match earlier == later {
                    true => problem
                        .label("its pattern matches in several ways")
                        .help("add a condition that picks one match, or give all the same result"),
                    false => problem
                        .label(format!("this case gives `{other}`"))
                        .also(earlier, format!("this case gives `{one}`")),
                };
                found.clash = Some((Verdict::no(&call, self.system), problem));
            }
        }
        found
    }

    /// On arguments in canonical form, small ones first.
    fn calls(&self, function: Symbol) -> OrderedSet<Term> {
        let (signature, mut random, mut terms) =
            (self.system.signature, Rng::with_seed(1), self.vocabulary.terms.clone());
        let sorts =
            Vec::from_iter(signature.operator(function).arguments.iter().copied().map(Sort::from));
        let call = |attempt: u32| {
            let scale = Scale {
                length: random.u32(..=2 + attempt / 50),
                detail: random.u32(1..=4),
                swarm: 0,
            };
            let values = self.generator.values(&sorts, scale, &mut random, &mut terms)?;
            let argument = |&value| {
                let mut known = |unknown| {
                    self.system
                        .samples()
                        .smallest(terms.sort(unknown).into())
                        .unwrap_or_else(|| Term::variable(function))
                };
                let term = Some(self.vocabulary.raise(value, &terms, &mut known))
                    .filter(|term| term.is_ground() && self.evaluator.can_run(term))?;
                let (canonical, _) = self
                    .evaluator
                    .run(&term)
                    .filter(|(normal_form, _)| normal_form.is_defined())?;
                Some(
                    signature.with_numerals(&canonical.to_term().spelt_up_to(usize::from(u8::MAX))),
                )
            };
            Some(Term::apply(function, values.iter().map(argument).collect::<Option<Vec<_>>>()?))
        };
        let mut calls: OrderedSet<Term> = (0..ATTEMPTS).filter_map(call).collect();
        calls.sort_by_key(Term::spelt_size);
        calls
    }
}
