//! `check`: three verdicts on each function, and the findings as diagnostics.

use std::fmt;

use serde_json::json;

use super::judgement::{Judgement, Judgements};
use super::unused;
use super::verdict::Verdict;
use crate::base::budget::StopSignal;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Problems};
use crate::base::term::Symbol;
use crate::reason::system::System;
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
        self.check_until(&StopSignal::new())
    }

    /// Like [`check`](Self::check), but it ends soon after another thread has raised `stop`. The verdicts
    /// that it has not reached by then are unknown.
    ///
    /// ```
    /// let specification = macro_rule::expand("(sort Nat 0 (s Nat)) (macro-rule (id x) (s x))")?;
    /// let stop = macro_rule::StopSignal::new();
    /// stop.raise();
    /// let report = specification.theory().check_until(&stop)?;
    /// assert_eq!(report.functions()[0].terminating().holds(), None);
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn check_until(&self, stop: &StopSignal) -> Result<Report, Diagnostics> {
        let mut problems = Problems::default();
        self.refuse_kept_owise(&mut problems);
        problems.conclude(self.sources())?;

        let mut problems = Problems::default();
        self.warn_of_gaps(&[], &mut problems);
        if !stop.is_raised() {
            self.test_lemmas(&mut problems);
        }
        let (monomorphic, theorems) =
            self.to_judge_with_theorems().map_err(|problem| problem.into_error(self.sources()))?;
        let system = System::until(&monomorphic, stop.clone());
        let own =
            Vec::from_iter(system.symbols_with_rules().filter(|&symbol| is_own(symbol, &system)));
        let judgements = Judgements::new(&system, &theorems, own.iter().copied(), &mut problems);
        unused::warn(self, &system, &own, &judgements, &mut problems);
        let report = |name| FunctionReport::new(name, judgements.of(name), &system);
        Ok(Report {
            functions: own.into_iter().map(report).collect(),
            diagnostics: problems.located(self.sources()),
            is_explained: false,
        })
    }
}

/// Whether the user has declared `function` or given it a rule. A generic one is reported once, at its general instance.
fn is_own(function: Symbol, system: &System<'_>) -> bool {
    let heads = system.clauses(function).iter().map(|rule| rule.origin.head);
    let mut places = heads.chain([system.signature.operator(function).span]);
    !function.is_instance()
        && !system.signature.subsorts.is_test(function)
        && places.any(|place| !system.theory.is_from_library(place))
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
            for (property, verdict) in function.verdicts() {
                json[property] = verdict.to_json();
            }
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
    fn new(name: Symbol, judgement: &Judgement, system: &System<'_>) -> FunctionReport {
        let parameters = |function| system.theory.parameters(function, system.clauses(function));
        let reasons = judgement.reasons.iter().map(|reason| reason.text(name, system, &parameters));
        FunctionReport {
            name,
            complete: judgement.complete.clone(),
            consistent: judgement.consistent.clone(),
            terminating: judgement.terminating.clone(),
            why_terminating: reasons.collect(),
        }
    }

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
        let notes = Vec::from_iter(self.functions.iter().flat_map(|function| self.notes(function)));
        if !notes.is_empty() {
            writeln!(f, "\n{}", notes.join("\n"))?;
        }
        Ok(())
    }
}

impl Report {
    /// The lines under the table that are about `function`.
    fn notes(&self, function: &FunctionReport) -> Vec<String> {
        let FunctionReport { name, why_terminating, .. } = function;
        let mut notes = Vec::new();
        for (property, verdict) in function.verdicts() {
            let mut remarks = Vec::new();
            remarks.extend(verdict.shown_witness().map(|witness| format!("not for `{witness}`")));
            remarks.extend(verdict.reason().map(String::from));
            for assumption in verdict.assumptions() {
                remarks.push(format!("assuming that {assumption}"));
            }
            if !remarks.is_empty() {
                notes.push(format!("{name}, {property}: {}", remarks.join("; ")));
            }
        }
        if self.is_explained && !why_terminating.is_empty() {
            let separator = if why_terminating.len() == 1 { " " } else { "\n  " };
            notes.push(format!("{name} terminates:{separator}{}", why_terminating.join(separator)));
        }
        notes
    }
}
