//! Section 4 of the paper: from macro-rules to clauses, one pass a file.
//!
//! The translator calls three functions in turn:
//!
//! 1. [`plan`] counts the rules, so that no later stage works on a macro-rule that is too large.
//! 2. [`refine()`] rewrites what is beyond the paper into the paper's language.
//! 3. [`expand`] runs the paper's passes. [`Expansion::paths`] and [`Expansion::expand`] list them in order.
//!
//! Beside the passes, `count` and `allowance` keep to the limits, `scope` gives the warnings, and
//! `trace` shows each step. `otherwise` works on the clauses that come out.

mod allowance;
mod at;
mod bindings;
mod case_in_case;
mod connectives;
mod count;
mod else_removal;
mod empty_condition;
mod if_removal;
mod match_errors;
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

/// From this many macro-rules on, they are shared among threads. Fewer may still have many rules,
/// which joining the batches would copy.
const MANY_MACRO_RULES: usize = 1000;
/// The macro-rules that a thread takes at a time.
const BATCH: usize = 125;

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

/// What the macro-rules expand to. If there is an error, each field may lack something.
pub(crate) struct Expanded {
    pub(crate) clauses: Arc<Vec<Clause>>,
    /// The clauses with no alternatives in their guards, if the purpose is rules.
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
    let wanted = match purpose {
        Purpose::Clauses => Disjunctions::Kept,
        Purpose::Rules => Disjunctions::MultipliedOut,
    };
    let forecast = match count::forecast(unbroken(modules), wanted, limits) {
        Ok(forecast) => forecast,
        Err(problem) => {
            problems.push(problem);
            for macro_rule in modules.iter_mut().flat_map(|module| &mut module.macro_rules) {
                macro_rule.is_broken = true;
            }
            Forecast::default()
        }
    };
    Plan { purpose, limits, forecast, unused: Unused::default() }
}

/// Lifts `if` and `case` out of results and negates matches, for which sorts must be known.
/// If that changes a macro-rule, the rules are counted again.
pub(crate) fn refine<'a>(
    modules: &mut [Module<'a>],
    mut so_far: Plan,
    names: &mut Names,
    signature: &Signature,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Plan {
    let dropped = &mut so_far.unused.cases;
    let has_rewritten =
        refine::rewrite(modules, names, signature, so_far.limits, arena, dropped, problems);
    if has_rewritten {
        so_far.forecast = plan(modules, so_far.purpose, so_far.limits, problems).forecast;
    }
    so_far
}

fn unbroken<'m, 'a>(modules: &'m [Module<'a>]) -> impl Iterator<Item = &'m MacroRule<'a>> {
    modules.iter().flat_map(|module| &module.macro_rules).filter(|macro_rule| !macro_rule.is_broken)
}

/// Expands each macro-rule that has no error, and reads the terms of the `eval` forms.
pub(crate) fn expand(
    modules: &[Module<'_>],
    Plan { purpose, limits, forecast, mut unused }: Plan,
    names: &Names,
    signature: &Signature,
    tracer: &mut Tracer<'_>,
    problems: &mut Problems,
) -> Expanded {
    let mut expansion = Expansion::new(names, signature);
    let mut evals = Vec::new();
    for term in modules.iter().flat_map(|module| &module.evals) {
        expansion.scope.check_ground(term, names, signature, problems);
        evals.push(names.term(term));
    }
    let output = expansion.all(modules, &forecast, limits, tracer);
    problems.append(output.problems);
    unused.append(output.unused);
    let flat = Arc::new(output.clauses);

    // Whatever runs or checks the theory is better off with few clauses, which takes a second expansion.
    let mut clauses = Arc::clone(&flat);
    if purpose == Purpose::Rules
        && forecast.gains_by_keeping
        && !problems.has_errors()
        && let Ok(kept) = count::forecast(unbroken(modules), Disjunctions::Kept, limits)
    {
        // The flat rules are within the limits, and these clauses are smaller.
        let kept = Forecast { needs_measuring: false, ..kept };
        let structured = expansion.all(modules, &kept, limits, &mut Tracer::silent());
        problems.append(structured.problems);
        clauses = Arc::new(structured.clauses);
    }
    Expanded { clauses, flat, rules: output.rules, evals, unused }
}

/// A macro-rule, and what is to become of its disjunctions.
#[derive(Clone, Copy)]
struct Job<'m, 'a> {
    macro_rule: &'m MacroRule<'a>,
    disjunctions: Disjunctions,
}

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

    /// Expands the macro-rules that `forecast` has counted, after measuring them if it asks for that.
    fn all(
        &mut self,
        modules: &[Module<'_>],
        forecast: &Forecast,
        limits: Limits,
        trace: &mut Tracer<'_>,
    ) -> Output {
        let jobs: Vec<Job<'_, '_>> = unbroken(modules)
            .zip(&forecast.disjunctions)
            .map(|(macro_rule, &disjunctions)| Job { macro_rule, disjunctions })
            .collect();
        if forecast.needs_measuring {
            // If the rules fit, the expansion finds each of these problems again.
            let mut measured = Output::default();
            if let Err(problem) = self.measure(&jobs, limits, &mut measured) {
                measured.problems.push(problem);
                return measured;
            }
        }
        if jobs.len() < MANY_MACRO_RULES || !trace.is_silent() {
            return self.batch(&jobs, forecast.clauses, trace);
        }
        self.in_parallel(&jobs, forecast.clauses)
    }

    /// Shares `jobs`, which have `clauses` clauses in all, among threads. The output is that of one thread.
    fn in_parallel(&self, jobs: &[Job<'_, '_>], clauses: usize) -> Output {
        let Expansion { names, signature, .. } = *self;
        let batches = Vec::from_iter(jobs.chunks(BATCH));
        let clauses_per_batch = clauses / batches.len();
        let new_worker = || {
            let mut expansion = Expansion::new(names, signature);
            move |batch: &&[Job<'_, '_>]| {
                expansion.batch(batch, clauses_per_batch, &mut Tracer::silent())
            }
        };
        let mut whole = Output::with_capacity(clauses);
        parallel::map_in_order(&batches, new_worker, |output| whole.append(output));
        whole
    }

    /// Expands `jobs` in order, with room for `clauses` clauses.
    fn batch(&mut self, jobs: &[Job<'_, '_>], clauses: usize, trace: &mut Tracer<'_>) -> Output {
        let mut arena = Bump::new();
        let mut output = Output::with_capacity(clauses);
        for &job in jobs {
            arena.reset();
            self.expand(job, &arena, &mut output, trace);
        }
        output
    }

    /// The passes that take a macro-rule to its paths.
    fn paths<'a>(
        &self,
        Job { macro_rule, disjunctions }: Job<'_, 'a>,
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
        trace.nested(|| pass_names::of_connectives(body), head, nested);
        let flat = case_in_case::remove(nested, arena);
        trace.flat(case_in_case::NAME, head, flat);
        let split = splitting::split(head, flat);
        trace.split(splitting::NAME, split);
        split
    }

    /// The passes that take each path to a clause.
    fn expand<'a>(
        &mut self,
        job: Job<'_, 'a>,
        arena: &'a Bump,
        Output { clauses, rules, unused, problems }: &mut Output,
        trace: &mut Tracer<'_>,
    ) {
        let macro_rule = job.macro_rule;
        let split = self.paths(job, arena, unused, trace);
        if split.paths.is_empty() && !macro_rule.has_only_measure() {
            problems.push(no_rules(macro_rule));
        }
        self.scope.check(split, self.names, self.signature, &mut unused.lets, problems);

        let split = at::remove(split, arena);
        trace.split(at::NAME, split);
        let first_new = clauses.len();
        let errors_before = problems.error_count();
        self.bindings.remove(split, macro_rule.kind, self.names, clauses, problems);
        if problems.error_count() == errors_before {
            trace.elementary(|| pass_names::of_bindings(split), split, &clauses[first_new..]);
            trace.rules(empty_condition::NAME, &clauses[first_new..]);
        }
        // The rules are made here, while their clauses are in the processor's cache.
        for clause in &clauses[first_new..] {
            rules.push(clause.first_rule());
        }
    }

    /// Walks all the paths to see whether their symbols fit, and builds nothing.
    fn measure(
        &mut self,
        jobs: &[Job<'_, '_>],
        limits: Limits,
        Output { unused, problems, .. }: &mut Output,
    ) -> Result<(), Problem> {
        let mut arena = Bump::new();
        let mut allowance = Allowance::new(limits);
        for &job in jobs {
            arena.reset();
            let split = self.paths(job, &arena, unused, &mut Tracer::silent());
            let split = at::remove(split, &arena);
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
