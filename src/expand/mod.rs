//! Section 4 of the paper: from macro-rules to elementary rules, one pass a file.
//!
//! [`Expansion::paths`] and [`Expansion::expand`] list the passes in order. Beside them, `count`
//! keeps to the limits, and `scope` and `ambiguity` give the warnings.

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
use crate::signature::{FileNames, Names};
use crate::syntax::tree::{MacroRule, Module};
use bindings::Bindings;
use count::{Allowance, Forecast};
use scope::Scope;
use splitting::Split;

/// The rules of all the modules. They are incomplete if `problems` has an error.
pub(crate) fn expand(
    modules: &[Module<'_>],
    names: &Names,
    limits: Limits,
    tracer: &mut Tracer<'_>,
    problems: &mut Problems,
) -> Vec<Rule> {
    let macro_rules = || {
        let of_files = modules.iter().zip(&names.files);
        of_files.flat_map(|(module, file)| {
            let sound = module.macro_rules.iter().filter(|macro_rule| !macro_rule.is_broken);
            sound.map(move |macro_rule| (macro_rule, file))
        })
    };
    let mut arena = Bump::new();
    let mut expansion = Expansion::new(names, limits, problems);

    let fits = match count::forecast(macro_rules().map(|(macro_rule, _)| macro_rule), limits) {
        Forecast::Fits => Ok(()),
        Forecast::Exceeds(problem) => Err(problem),
        Forecast::Unknown => macro_rules().try_for_each(|(macro_rule, file)| {
            arena.reset();
            expansion.measure(macro_rule, file, &arena)
        }),
    };
    if let Err(problem) = fits {
        problems.push(problem);
        return Vec::new();
    }

    for (macro_rule, file) in macro_rules() {
        arena.reset();
        expansion.expand(macro_rule, file, &arena, tracer);
    }
    ambiguity::check(&expansion.rules, names, expansion.problems);
    expansion.rules
}

struct Expansion<'e> {
    names: &'e Names,
    allowance: Allowance,
    bindings: Bindings,
    scope: Scope,
    rules: Vec<Rule>,
    problems: &'e mut Problems,
}

impl<'e> Expansion<'e> {
    fn new(names: &'e Names, limits: Limits, problems: &'e mut Problems) -> Expansion<'e> {
        Expansion {
            names,
            allowance: Allowance::new(limits),
            bindings: Bindings::default(),
            scope: Scope::default(),
            rules: Vec::new(),
            problems,
        }
    }

    /// The passes that take a macro-rule to its paths.
    fn paths<'a>(macro_rule: &MacroRule<'a>, arena: &'a Bump, trace: &mut Tracer<'_>) -> Split<'a> {
        let MacroRule { head, body, .. } = *macro_rule;
        trace.start(head, body);
        let body = predicate::remove(body, arena);
        trace.meta_term(predicate::NAME, head, body);
        let body = if_removal::remove(body, arena);
        trace.meta_term(if_removal::NAME, head, body);
        let body = else_removal::remove(body, arena);
        trace.meta_term(else_removal::NAME, head, body);
        let body = not::remove(body, arena);
        trace.meta_term(not::NAME, head, body);
        let nested = connectives::remove(body, arena);
        trace.nested(|| connectives::names(body), head, nested);
        let flat = case_in_case::remove(nested, arena);
        trace.flat(case_in_case::NAME, head, flat);
        let split = splitting::split(head, flat);
        trace.split(splitting::NAME, split);
        split
    }

    /// The passes that take each path to a rule.
    fn expand<'a>(
        &mut self,
        macro_rule: &MacroRule<'a>,
        file: &FileNames,
        arena: &'a Bump,
        trace: &mut Tracer<'_>,
    ) {
        let split = Self::paths(macro_rule, arena, trace);
        if split.paths.is_empty() {
            self.problems.push(no_rules(macro_rule));
        }
        self.scope.check(split, self.names, file, self.problems);

        let split = at::remove(split, arena);
        trace.split(at::NAME, split);
        let Some(elementary) = self.bindings.remove(split, file, self.problems) else { return };
        trace.elementary(|| bindings::names(split), split, &elementary);
        let first_new = self.rules.len();
        self.rules.extend(elementary.into_iter().map(empty_condition::remove));
        trace.rules(empty_condition::NAME, &self.rules[first_new..]);
    }

    /// Counts the symbols of a macro-rule's rules exactly, without building them.
    fn measure<'a>(
        &mut self,
        macro_rule: &MacroRule<'a>,
        file: &FileNames,
        arena: &'a Bump,
    ) -> Result<(), Problem> {
        let split = at::remove(Self::paths(macro_rule, arena, &mut Tracer::silent()), arena);
        self.bindings.measure(split, file, &mut self.allowance, self.problems)
    }
}

fn no_rules(macro_rule: &MacroRule<'_>) -> Problem {
    let message = format!("the macro-rule for `{}` denotes no rules", brief(macro_rule.head));
    Problem::new(Code::NoRules, macro_rule.head.span, message)
        .help("each case needs a condition that never holds: `(or)`, or the negation of `(and)`")
}
