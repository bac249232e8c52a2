//! `check`: three verdicts on each function, and the findings as diagnostics.

use std::fmt;

use serde_json::json;

use super::facts::is_infeasible;
use super::judgement::Judgements;
use super::verdict::Verdict;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::rule::Condition;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::reason::system::System;
use crate::translate::signature::Role;
use crate::translate::specification::Specification;
use crate::translate::syntax::layout::width_of;
use crate::translate::theory::Theory;

/// The result of [`Specification::check`]. It prints as a table, with notes under it.
///
/// ```
/// let specification = macro_rule::expand("(sort Nat 0 (s Nat)) (macro-rule (p (s u)) u)")?;
/// let report = specification.check()?;
/// let p = &report.functions()[0];
/// assert_eq!(p.complete().witness().unwrap().to_string(), "(p 0)");
/// assert_eq!((p.consistent().holds(), p.terminating().holds()), (Some(true), Some(true)));
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone, Debug)]
pub struct Report {
    functions: Vec<FunctionReport>,
    diagnostics: Vec<Diagnostic>,
    is_explained: bool,
}

/// The verdicts on one function. They speak of the rewrite relation, which may try any rule that
/// matches, and not of the order in which an [`Evaluator`](crate::Evaluator) tries them.
#[derive(Clone, Debug)]
pub struct FunctionReport {
    name: Symbol,
    complete: Verdict,
    consistent: Verdict,
    terminating: Verdict,
    why_terminating: Vec<String>,
}

impl Specification {
    /// Judges each function, but for those of the bundled library that were only included.
    ///
    /// What it finds is in the report, errors too. It fails only for a rule kept as `:owise`.
    pub fn check(&self) -> Result<Report, Diagnostics> {
        self.theory.check()
    }
}

impl Theory {
    /// As [`Specification::check`].
    pub fn check(&self) -> Result<Report, Diagnostics> {
        let mut problems = Problems::default();
        self.refuse_kept_owise(&mut problems);
        problems.conclude(self.sources())?;

        let mut problems = Problems::default();
        self.warn_of_gaps(&[], &mut problems);
        self.test_lemmas(&mut problems);
        let plain = self.to_judge().map_err(|problem| problem.into_error(self.sources()))?;
        let (signature, system) = (plain.signature(), System::new(&plain));
        let is_own = |&function: &Symbol| {
            let mut places = system
                .clauses(function)
                .iter()
                .map(|rule| rule.origin.head)
                .chain([signature.operator(function).span]);
            !function.is_instance()
                && !signature.subsorts.is_test(function)
                && places.any(|place| !self.is_from_library(place))
        };
        let own: Vec<Symbol> = system.symbols_with_rules().filter(is_own).collect();
        let judgements = Judgements::new(&system, own.iter().copied(), &mut problems);
        self.warn_of_unused_parts(&system, &own, &judgements, &mut problems);

        let functions = own.into_iter().map(|name| {
            let judgement = judgements.of(name);
            let [complete, consistent, terminating] =
                [&judgement.complete, &judgement.consistent, &judgement.terminating]
                    .map(Verdict::clone);
            let reasons = judgement.reasons.iter().map(|reason| {
                reason.text(name, &system, &|function| {
                    plain.parameters(function, system.clauses(function))
                })
            });
            FunctionReport {
                name,
                complete,
                consistent,
                terminating,
                why_terminating: reasons.collect(),
            }
        });
        Ok(Report {
            functions: functions.collect(),
            diagnostics: problems.located(self.sources()),
            is_explained: false,
        })
    }

    fn warn_of_unused_parts(
        &self,
        system: &System<'_>,
        own: &[Symbol],
        judgements: &Judgements,
        problems: &mut Problems,
    ) {
        // One case may have many rules, and an `else` gives some that never apply as a matter of course.
        let mut is_dead: OrderedMap<Span, bool> = OrderedMap::default();
        let functions = own.iter().filter(|&&symbol| system.has_role(symbol, Role::Defined));
        for rule in functions.flat_map(|&function| system.clauses(function)) {
            let symbols = rule.conditions().flat_map(Condition::terms).flat_map(Term::symbols);
            let mut calls = symbols.filter(|&symbol| system.has_role(symbol, Role::Defined));
            let dead = is_dead.entry(rule.origin.result).or_insert(true);
            *dead = *dead
                && is_infeasible(rule, system.signature)
                && calls.all(|call| judgements.has_unique_values(call));
        }
        let contradictory = is_dead
            .iter()
            .filter(|(_, is_dead)| **is_dead)
            .map(|(&case, _)| (case, "its conditions contradict each other"));
        let without_rules = self
            .unused
            .cases
            .iter()
            .chain(&system.definitions.dead_defaults)
            .filter(|case| !is_dead.contains_key(*case))
            .map(|&case| (case, "no rule comes of it"));
        for (case, reason) in contradictory.chain(without_rules) {
            problems.push(
                Problem::new(Code::DeadCase, case, "this case can never apply").label(reason),
            );
        }
        for name in &self.unused.lets {
            let message = format!("nothing uses the `let` for `{}`", brief(name.symbol));
            problems.push(
                Problem::new(Code::UnusedLet, name.span, message)
                    .help("a `let` only names a term; to ask that it is defined, write `def`"),
            );
        }
    }
}

impl Report {
    /// The functions, declared ones first, in the order of the source.
    pub fn functions(&self) -> &[FunctionReport] {
        &self.functions
    }

    /// The findings at their places. An inconsistency and a loop are errors.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether its text and its JSON also say why each function terminates.
    #[must_use]
    pub fn explained(self, is_explained: bool) -> Report {
        Report { is_explained, ..self }
    }

    /// The verdicts in JSON, with a function a line.
    pub fn to_json(&self) -> String {
        let functions = self.functions.iter().map(|function| {
            let mut json = json!({ "name": function.name.as_str() });
            function
                .verdicts()
                .into_iter()
                .for_each(|(property, verdict)| json[property] = verdict.to_json());
            if self.is_explained && !function.why_terminating.is_empty() {
                json["terminating"]["because"] = function.why_terminating.clone().into();
            }
            format!("\n{json}")
        });
        format!(
            "{{\"version\": 1, \"functions\": [{}\n]}}\n",
            functions.collect::<Vec<_>>().join(",")
        )
    }
}

impl FunctionReport {
    /// The function.
    pub fn name(&self) -> Symbol {
        self.name
    }

    /// Whether some rule applies to every call on ground terms of constructors.
    pub fn complete(&self) -> &Verdict {
        &self.complete
    }

    /// Whether no two of its rules give one call different values.
    pub fn consistent(&self) -> &Verdict {
        &self.consistent
    }

    /// Whether every evaluation of a call ends, in conditions and in other functions too.
    pub fn terminating(&self) -> &Verdict {
        &self.terminating
    }

    fn verdicts(&self) -> [(&'static str, &Verdict); 3] {
        [
            ("complete", &self.complete),
            ("consistent", &self.consistent),
            ("terminating", &self.terminating),
        ]
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const WIDEST_COLUMN: usize = 40;
        let widths = self
            .functions
            .iter()
            .map(|function| width_of(function.name.written()).min(WIDEST_COLUMN));
        let width = widths.fold("function".len(), usize::max);
        writeln!(f, "{:width$}  complete  consistent  terminating", "function")?;
        for FunctionReport { name, complete, consistent, terminating, .. } in &self.functions {
            writeln!(f, "{name:width$}  {complete:8}  {consistent:10}  {terminating}")?;
        }
        let mut gap = "\n";
        for function in &self.functions {
            for (property, verdict) in function.verdicts() {
                let witness = verdict.shown_witness().map(|witness| format!("not for `{witness}`"));
                let assumptions = verdict
                    .assumptions()
                    .iter()
                    .map(|assumption| format!("assuming that {assumption}"));
                let notes: Vec<String> = witness
                    .into_iter()
                    .chain(verdict.reason().map(String::from))
                    .chain(assumptions)
                    .collect();
                if !notes.is_empty() {
                    writeln!(
                        f,
                        "{}{}, {property}: {}",
                        std::mem::take(&mut gap),
                        function.name,
                        notes.join("; ")
                    )?;
                }
            }
            if self.is_explained && !function.why_terminating.is_empty() {
                let separator = if function.why_terminating.len() == 1 { " " } else { "\n  " };
                let reasons = function.why_terminating.join(separator);
                writeln!(
                    f,
                    "{}{} terminates:{separator}{reasons}",
                    std::mem::take(&mut gap),
                    function.name
                )?;
            }
        }
        Ok(())
    }
}
