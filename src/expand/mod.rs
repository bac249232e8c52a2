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

pub use trace::TraceStep;
pub(crate) use trace::Tracer;

use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::limits::Limits;
use crate::resolve::Names;
use crate::rule::{Clause, OutlinedRules};
use crate::signature::Signature;
use crate::source::Span;
use crate::syntax::tree::{MacroRule, Module, Name};
use crate::term::Term;
use allowance::Allowance;
use bindings::Bindings;
use count::Forecast;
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

/// What leaves no trace in the rules. Translation says nothing of it, but `check` does.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unused {
    pub(crate) lets: Vec<Name>,
    /// The results of cases that have no path.
    pub(crate) cases: Vec<Span>,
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
    let forecast = count::forecast(sound(modules), wanted, limits).unwrap_or_else(|problem| {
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

fn sound<'m, 'a>(modules: &'m [Module<'a>]) -> impl Iterator<Item = &'m MacroRule<'a>> {
    modules.iter().flat_map(|module| &module.macro_rules).filter(|macro_rule| !macro_rule.is_broken)
}

pub(crate) fn expand(
    modules: &[Module<'_>],
    Plan { purpose, limits, forecast, unused }: Plan,
    names: &Names,
    signature: &Signature,
    tracer: &mut Tracer<'_>,
    problems: &mut Problems,
) -> Expanded {
    let (bindings, scope) = Default::default();
    let mut expansion = Expansion { names, signature, bindings, scope, unused, problems };
    let evals = modules.iter().flat_map(|module| &module.evals).map(|term| {
        expansion.scope.check_ground(term, names, signature, expansion.problems);
        names.term(term)
    });
    let evals = evals.collect();
    let mut rules = OutlinedRules::default();
    let flat = expansion.all(modules, &forecast, limits, Some(&mut rules), tracer);
    let needs_both =
        purpose == Purpose::Rules && forecast.gains_by_keeping && !expansion.problems.has_errors();
    let clauses =
        match needs_both.then(|| count::forecast(sound(modules), Disjunctions::Kept, limits)) {
            Some(Ok(kept)) => expansion.all(
                modules,
                &Forecast { needs_measuring: false, ..kept },
                limits,
                None,
                &mut Tracer::silent(),
            ),
            _ => Arc::clone(&flat),
        };
    Expanded { clauses, flat, rules, evals, unused: expansion.unused }
}

struct Expansion<'e> {
    names: &'e Names,
    signature: &'e Signature,
    bindings: Bindings,
    scope: Scope,
    unused: Unused,
    problems: &'e mut Problems,
}

impl Expansion<'_> {
    /// Adds to `rules` as it goes, while each clause is still in the processor's cache.
    fn all(
        &mut self,
        modules: &[Module<'_>],
        forecast: &Forecast,
        limits: Limits,
        mut rules: Option<&mut OutlinedRules>,
        trace: &mut Tracer<'_>,
    ) -> Arc<Vec<Clause>> {
        let macro_rules = || sound(modules).zip(forecast.disjunctions.iter().copied());
        if let Some(Err(problem)) =
            forecast.needs_measuring.then(|| self.measure(macro_rules(), limits))
        {
            self.problems.push(problem);
            return Arc::default();
        }
        let (mut arena, mut clauses) = (Bump::new(), Vec::with_capacity(forecast.clauses));
        if let Some(rules) = &mut rules {
            rules.reserve(forecast.clauses);
        }
        for (macro_rule, disjunctions) in macro_rules() {
            arena.reset();
            let first_new = clauses.len();
            self.expand(macro_rule, disjunctions, &arena, &mut clauses, trace);
            if let Some(rules) = &mut rules {
                clauses[first_new..].iter().for_each(|clause| rules.push(clause.first_rule()));
            }
        }
        Arc::new(clauses)
    }

    /// The passes that take a macro-rule to its paths.
    fn paths<'a>(
        &mut self,
        macro_rule: &MacroRule<'a>,
        disjunctions: Disjunctions,
        arena: &'a Bump,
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
        let nested = connectives::remove(body, disjunctions, arena, &mut self.unused.cases);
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
        macro_rule: &MacroRule<'a>,
        disjunctions: Disjunctions,
        arena: &'a Bump,
        clauses: &mut Vec<Clause>,
        trace: &mut Tracer<'_>,
    ) {
        let split = self.paths(macro_rule, disjunctions, arena, trace);
        if split.paths.is_empty() && !macro_rule.has_only_measure() {
            self.problems.push(no_rules(macro_rule));
        }
        self.scope.check(split, self.names, self.signature, &mut self.unused.lets, self.problems);

        let split = at::remove(split, arena);
        trace.split(at::NAME, split);
        let (first_new, errors_before) = (clauses.len(), self.problems.error_count());
        self.bindings.remove(split, macro_rule.kind, self.names, clauses, self.problems);
        if self.problems.error_count() == errors_before {
            trace.elementary(|| bindings::names(split), split, &clauses[first_new..]);
            trace.rules(empty_condition::NAME, &clauses[first_new..]);
        }
    }

    /// Walks all the paths to see whether their symbols fit, and builds nothing.
    fn measure<'m, 'a: 'm>(
        &mut self,
        macro_rules: impl Iterator<Item = (&'m MacroRule<'a>, Disjunctions)>,
        limits: Limits,
    ) -> Result<(), Problem> {
        let (mut arena, mut allowance) = (Bump::new(), Allowance::new(limits));
        for (macro_rule, disjunctions) in macro_rules {
            arena.reset();
            let split = at::remove(
                self.paths(macro_rule, disjunctions, &arena, &mut Tracer::silent()),
                &arena,
            );
            self.bindings.measure(split, self.names, &mut allowance, self.problems)?;
        }
        Ok(())
    }
}

fn no_rules(macro_rule: &MacroRule<'_>) -> Problem {
    let message = format!("the macro-rule for `{}` denotes no rules", brief(macro_rule.head));
    Problem::new(Code::NoRules, macro_rule.head.span, message)
        .help("each case needs a condition that never holds: `(or)`, or the negation of `(and)`")
}
