//! Section 4 of the paper: from macro-rules to clauses, one pass a file.
//!
//! `refine` comes first, for what is beyond the paper. [`Expansion::paths`] and [`Expansion::expand`] list the passes in order. Beside them, `count` and
//! `allowance` keep to the limits, and `scope` gives the warnings. `otherwise` comes after them.

mod allowance;
mod at;
mod bindings;
mod case_in_case;
mod connectives;
mod count;
mod else_removal;
mod empty_condition;
mod if_removal;
mod not;
pub(crate) mod otherwise;
mod output;
mod pass_names;
mod paths;
mod pending;
mod predicate;
mod refine;
mod scope;
mod splitting;
mod store;
mod trace;

use std::sync::Arc;

use bumpalo::Bump;

pub(crate) use output::Unused;
pub use trace::TraceStep;
pub(crate) use trace::Tracer;

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::limits::Limits;
use crate::base::parallel;
use crate::base::rule::{Clause, OutlinedRules};
use crate::base::term::Term;
use crate::translate::resolve::Names;
use crate::translate::signature::Signature;
use crate::translate::syntax::tree::{MacroRule, Module};
use allowance::Allowance;
use bindings::Bindings;
use count::Forecast;
use output::Output;
use paths::Disjunctions;
use scope::Scope;
use splitting::Split;

/// What an expansion is for. The limits are on what that needs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// Clauses, to run or to check.
    Clauses,
    /// Flat rules too.
    Rules,
}

/// An expansion that is within the limits, as far as counting can tell.
pub(crate) struct Plan {
    purpose: Purpose,
    limits: Limits,
    forecast: Forecast,
    unused: Unused,
}

/// All is incomplete if there is an error.
pub(crate) struct Expanded {
    pub(crate) clauses: Arc<Vec<Clause>>,
    /// The same with no alternatives in their guards, if the purpose is rules.
    pub(crate) flat: Arc<Vec<Clause>>,
    /// The first rule of each of `flat`.
    pub(crate) rules: OutlinedRules,
    /// The terms of the `eval` forms.
    pub(crate) evals: Vec<Term>,
    pub(crate) unused: Unused,
}

/// Counts the rules. If there are too many, every macro-rule is marked as broken.
pub(crate) fn plan(
    modules: &mut [Module<'_>],
    purpose: Purpose,
    limits: Limits,
    problems: &mut Problems,
) -> Plan {
    let wanted =
        if purpose == Purpose::Rules { Disjunctions::MultipliedOut } else { Disjunctions::Kept };
    let forecast = count::forecast(unbroken(modules), wanted, limits).unwrap_or_else(|problem| {
        problems.push(problem);
        modules
            .iter_mut()
            .flat_map(|module| &mut module.macro_rules)
            .for_each(|all| all.is_broken = true);
        Forecast::default()
    });
    Plan { purpose, limits, forecast, unused: Unused::default() }
}

/// Lifts `if` and `case` out of results and negates matches, for which sorts must be known. Counts again if it did.
pub(crate) fn refine<'a>(
    modules: &mut [Module<'a>],
    mut so_far: Plan,
    names: &mut Names,
    signature: &Signature,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Plan {
    if refine::rewrite(
        modules,
        names,
        signature,
        so_far.limits,
        arena,
        &mut so_far.unused.cases,
        problems,
    ) {
        so_far.forecast = plan(modules, so_far.purpose, so_far.limits, problems).forecast;
    }
    so_far
}

fn unbroken<'m, 'a>(modules: &'m [Module<'a>]) -> impl Iterator<Item = &'m MacroRule<'a>> {
    modules.iter().flat_map(|module| &module.macro_rules).filter(|macro_rule| !macro_rule.is_broken)
}

pub(crate) fn expand(
    modules: &[Module<'_>],
    Plan { purpose, limits, forecast, mut unused }: Plan,
    names: &Names,
    signature: &Signature,
    tracer: &mut Tracer<'_>,
    problems: &mut Problems,
) -> Expanded {
    let mut expansion = Expansion::new(names, signature);
    let evals = modules.iter().flat_map(|module| &module.evals).map(|term| {
        expansion.scope.check_ground(term, names, signature, problems);
        names.term(term)
    });
    let evals = evals.collect();
    let Output { clauses: flat, rules, unused: also_unused, problems: found } =
        expansion.all(modules, &forecast, limits, tracer);
    problems.append(found);
    unused.append(also_unused);

    let needs_both =
        purpose == Purpose::Rules && forecast.gains_by_keeping && !problems.has_errors();
    let flat = Arc::new(flat);
    let clauses =
        match needs_both.then(|| count::forecast(unbroken(modules), Disjunctions::Kept, limits)) {
            Some(Ok(kept)) => {
                let kept = Forecast { needs_measuring: false, ..kept };
                let output = expansion.all(modules, &kept, limits, &mut Tracer::silent());
                problems.append(output.problems);
                Arc::new(output.clauses)
            }
            _ => Arc::clone(&flat),
        };
    Expanded { clauses, flat, rules, evals, unused }
}

/// A macro-rule, and what is to become of its disjunctions.
type Job<'m, 'a> = (&'m MacroRule<'a>, Disjunctions);

/// What the passes need. It keeps nothing but memory from one macro-rule to the next.
struct Expansion<'e> {
    names: &'e Names,
    signature: &'e Signature,
    bindings: Bindings,
    scope: Scope,
}

impl<'e> Expansion<'e> {
    fn new(names: &'e Names, signature: &'e Signature) -> Expansion<'e> {
        Expansion { names, signature, bindings: Bindings::default(), scope: Scope::default() }
    }

    fn all(
        &mut self,
        modules: &[Module<'_>],
        forecast: &Forecast,
        limits: Limits,
        trace: &mut Tracer<'_>,
    ) -> Output {
        const MANY: usize = 1000;
        const BATCH: usize = 125;
        let jobs = Vec::from_iter(unbroken(modules).zip(forecast.disjunctions.iter().copied()));
        let mut measured = Output::default();
        if forecast.needs_measuring
            && let Err(problem) = self.measure(&jobs, limits, &mut measured)
        {
            measured.problems.push(problem);
            return measured;
        }
        // Few macro-rules may still have many rules, which joining batches would copy.
        if jobs.len() < MANY || !trace.is_silent() {
            return self.batch(&jobs, forecast.clauses, trace);
        }
        let (names, signature) = (self.names, self.signature);
        let (mut whole, batches) = (Output::with_capacity(forecast.clauses), jobs.chunks(BATCH));
        let share = forecast.clauses / batches.len();
        let new_worker = || {
            let mut expansion = Expansion::new(names, signature);
            move |batch: &&[Job<'_, '_>]| expansion.batch(batch, share, &mut Tracer::silent())
        };
        parallel::map_in_order(&Vec::from_iter(batches), new_worker, |part| whole.append(part));
        whole
    }

    fn batch(&mut self, jobs: &[Job<'_, '_>], clauses: usize, trace: &mut Tracer<'_>) -> Output {
        let (mut arena, mut output) = (Bump::new(), Output::with_capacity(clauses));
        for &job in jobs {
            arena.reset();
            self.expand(job, &arena, &mut output, trace);
        }
        output
    }

    /// The passes that take a macro-rule to its paths.
    fn paths<'a>(
        &self,
        (macro_rule, disjunctions): Job<'_, 'a>,
        arena: &'a Bump,
        unused: &mut Unused,
        trace: &mut Tracer<'_>,
    ) -> Split<'a> {
        let MacroRule { head, body, .. } = *macro_rule;
        trace.start(macro_rule);
        let body = predicate::remove(body, self.names, arena);
        trace.meta_term(predicate::NAME, head, body);
        let body = if_removal::remove(body, arena);
        trace.meta_term(if_removal::NAME, head, body);
        let body = else_removal::remove(body, arena);
        trace.meta_term(else_removal::NAME, head, body);
        let body = not::remove(body, arena);
        trace.meta_term(not::NAME, head, body);
        let nested = connectives::remove(body, disjunctions, arena, &mut unused.cases);
        trace.nested(|| connectives::names(body), head, nested);
        let flat = case_in_case::remove(nested, arena);
        trace.flat(case_in_case::NAME, head, flat);
        let split = splitting::split(head, flat);
        trace.split(splitting::NAME, split);
        split
    }

    /// The passes that take each path to a clause.
    fn expand<'a>(
        &mut self,
        job @ (macro_rule, _): Job<'_, 'a>,
        arena: &'a Bump,
        Output { clauses, rules, unused, problems }: &mut Output,
        trace: &mut Tracer<'_>,
    ) {
        let split = self.paths(job, arena, unused, trace);
        if split.paths.is_empty() && !macro_rule.has_only_measure() {
            problems.push(no_rules(macro_rule));
        }
        self.scope.check(split, self.names, self.signature, &mut unused.lets, problems);

        let split = at::remove(split, arena);
        trace.split(at::NAME, split);
        let (first_new, errors_before) = (clauses.len(), problems.error_count());
        self.bindings.remove(split, macro_rule.kind, self.names, clauses, problems);
        if problems.error_count() == errors_before {
            trace.elementary(|| bindings::names(split), split, &clauses[first_new..]);
            trace.rules(empty_condition::NAME, &clauses[first_new..]);
        }
        // Now, while the clauses are in the processor's cache.
        clauses[first_new..].iter().for_each(|clause| rules.push(clause.first_rule()));
    }

    /// Walks all the paths to see whether their symbols fit, and builds nothing.
    fn measure(
        &mut self,
        jobs: &[Job<'_, '_>],
        limits: Limits,
        Output { unused, problems, .. }: &mut Output,
    ) -> Result<(), Problem> {
        let (mut arena, mut allowance) = (Bump::new(), Allowance::new(limits));
        for &job in jobs {
            arena.reset();
            let split = at::remove(self.paths(job, &arena, unused, &mut Tracer::silent()), &arena);
            self.bindings.measure(split, self.names, &mut allowance, problems)?;
        }
        Ok(())
    }
}

fn no_rules(macro_rule: &MacroRule<'_>) -> Problem {
    let message = format!("the macro-rule for `{}` denotes no rules", brief(macro_rule.head));
    Problem::new(Code::NoRules, macro_rule.head.span, message)
        .help("each case needs a condition that never holds: `(or)`, or the negation of `(and)`")
}
