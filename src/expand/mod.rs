//! Section 4 of the paper: from macro-rules to elementary rules, one pass a file.
//!
//! [`Expansion::paths`] and [`Expansion::expand`] list the passes in order. Beside them, `count`
//! keeps to the limits, and `scope` and `ambiguity` give the warnings. `otherwise` comes after them.

mod ambiguity;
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
mod paths;
mod predicate;
mod scope;
mod splitting;
mod store;
mod trace;
mod undo_map;

use bumpalo::Bump;

pub use trace::TraceStep;
pub(crate) use trace::Tracer;

use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::limits::Limits;
use crate::rule::Rule;
use crate::signature::{Names, Signature};
use crate::source::Span;
use crate::syntax::tree::{MacroRule, Module, Name};
use crate::term::Term;
use bindings::Bindings;
use count::{Allowance, Forecast};
use scope::{NeedsSorts, Scope};
use splitting::Split;

pub(crate) struct Expanded<'m> {
    /// Incomplete if there is an error.
    pub(crate) rules: Vec<Rule>,
    /// The terms of the `eval` forms.
    pub(crate) evals: Vec<Term>,
    pub(crate) idle: Idle,
    /// The macro-rules whose warnings wait for [`finish`](Self::finish).
    awaiting_sorts: Vec<&'m MacroRule<'m>>,
}

/// What leaves no trace in the rules. Translation says nothing of it, but `check` does.
#[derive(Debug, Default)]
pub(crate) struct Idle {
    pub(crate) lets: Vec<Name>,
    /// The results of cases that have no path.
    pub(crate) cases: Vec<Span>,
}

pub(crate) fn expand<'m>(
    modules: &'m [Module<'m>],
    names: &Names,
    limits: Limits,
    tracer: &mut Tracer<'_>,
    problems: &mut Problems,
) -> Expanded<'m> {
    let evals = modules.iter().flat_map(|module| &module.evals).map(|term| {
        scope::check_ground(term, names, problems);
        term.to_term(&|expr| names.file_of(term.span).variable(expr))
    });
    let result = Expanded {
        rules: Vec::new(),
        evals: evals.collect(),
        idle: Idle::default(),
        awaiting_sorts: Vec::new(),
    };
    let mut expansion = Expansion {
        names,
        bindings: Bindings::default(),
        scope: Scope::default(),
        result,
        problems,
    };

    let macro_rules = modules
        .iter()
        .flat_map(|module| &module.macro_rules)
        .filter(|macro_rule| !macro_rule.is_broken);
    let mut arena = Bump::new();
    match expansion.count(macro_rules.clone(), limits, &mut arena) {
        Err(problem) => expansion.problems.push(problem),
        Ok(rules) => {
            expansion.result.rules.reserve_exact(rules);
            for macro_rule in macro_rules {
                arena.reset();
                expansion.expand(macro_rule, &arena, tracer);
            }
        }
    }
    ambiguity::check(&expansion.result.rules, names, expansion.problems);
    expansion.result
}

impl Expanded<'_> {
    /// Gives the warnings that depend on which symbols are constructors.
    pub(crate) fn finish(&mut self, names: &Names, signature: &Signature, problems: &mut Problems) {
        let (mut arena, mut scope) = (Bump::new(), Scope::default());
        for macro_rule in &self.awaiting_sorts {
            arena.reset();
            let split =
                Expansion::paths(macro_rule, &arena, &mut Vec::new(), &mut Tracer::silent());
            let checked = scope.check(split, names, Some(signature), &mut self.idle, problems);
            debug_assert!(checked.is_ok());
        }
    }
}

struct Expansion<'e, 'm> {
    names: &'e Names,
    bindings: Bindings,
    scope: Scope,
    result: Expanded<'m>,
    problems: &'e mut Problems,
}

impl<'m> Expansion<'_, 'm> {
    /// The passes that take a macro-rule to its paths.
    fn paths<'a>(
        macro_rule: &MacroRule<'a>,
        arena: &'a Bump,
        dropped: &mut Vec<Span>,
        trace: &mut Tracer<'_>,
    ) -> Split<'a> {
        let MacroRule { head, body, .. } = *macro_rule;
        trace.start(macro_rule);
        let body = predicate::remove(body, arena);
        trace.meta_term(predicate::NAME, head, body);
        let body = if_removal::remove(body, arena);
        trace.meta_term(if_removal::NAME, head, body);
        let body = else_removal::remove(body, arena);
        trace.meta_term(else_removal::NAME, head, body);
        let body = not::remove(body, arena);
        trace.meta_term(not::NAME, head, body);
        let nested = connectives::remove(body, arena, dropped);
        trace.nested(|| connectives::names(body), head, nested);
        let flat = case_in_case::remove(nested, arena);
        trace.flat(case_in_case::NAME, head, flat);
        let split = splitting::split(head, flat);
        trace.split(splitting::NAME, split);
        split
    }

    /// The passes that take each path to a rule.
    fn expand(&mut self, macro_rule: &'m MacroRule<'m>, arena: &Bump, trace: &mut Tracer<'_>) {
        let split = Self::paths(macro_rule, arena, &mut self.result.idle.cases, trace);
        if split.paths.is_empty() {
            self.problems.push(no_rules(macro_rule));
        }
        if let Err(NeedsSorts) =
            self.scope.check(split, self.names, None, &mut self.result.idle, self.problems)
        {
            self.result.awaiting_sorts.push(macro_rule);
        }

        let split = at::remove(split, arena);
        trace.split(at::NAME, split);
        let file = self.names.file_of(split.head.span);
        let Some(elementary) = self.bindings.remove(split, file, self.problems) else { return };
        trace.elementary(|| bindings::names(split), split, &elementary);
        let (first_new, rules) = (self.result.rules.len(), &mut self.result.rules);
        rules.extend(
            elementary.into_iter().map(|case| empty_condition::remove(case, macro_rule.kind)),
        );
        trace.rules(empty_condition::NAME, &rules[first_new..]);
    }

    /// The number of rules, if they are within the limits. None is built.
    fn count(
        &mut self,
        macro_rules: impl Iterator<Item = &'m MacroRule<'m>> + Clone,
        limits: Limits,
        arena: &mut Bump,
    ) -> Result<usize, Problem> {
        let rules = match count::forecast(macro_rules.clone(), limits) {
            Forecast::Fits { rules } => return Ok(rules),
            Forecast::Exceeds(problem) => return Err(problem),
            Forecast::Unknown { rules } => rules,
        };
        let mut allowance = Allowance::new(limits);
        for macro_rule in macro_rules {
            arena.reset();
            let split = at::remove(
                Self::paths(macro_rule, arena, &mut Vec::new(), &mut Tracer::silent()),
                arena,
            );
            let file = self.names.file_of(split.head.span);
            self.bindings.measure(split, file, &mut allowance, self.problems)?;
        }
        Ok(rules)
    }
}

fn no_rules(macro_rule: &MacroRule<'_>) -> Problem {
    let message = format!("the macro-rule for `{}` denotes no rules", brief(macro_rule.head));
    Problem::new(Code::NoRules, macro_rule.head.span, message)
        .help("each case needs a condition that never holds: `(or)`, or the negation of `(and)`")
}
