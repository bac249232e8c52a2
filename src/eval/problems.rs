//! What the user is told of an evaluation that has run into a limit, or whose result is stuck.

use super::Evaluator;
use super::code::REGISTERS;
use super::normal_form::NormalForm;
use super::run::{Exhausted, Resource};
use crate::base::diagnostic::wording::{brief, figure};
use crate::base::diagnostic::{Code, Problem, Setting};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};

impl Evaluator<'_> {
    /// The error for an evaluation of `term` that was given up.
    pub(super) fn limit(
        &self,
        Exhausted { resource, function }: Exhausted,
        term: &Term,
    ) -> Problem {
        let name = brief(function);
        let problem = |message| {
            Problem::new(Code::Limit, self.definition(function), message)
                .also(term.span(), "while evaluating this")
        };
        match resource {
            Resource::Steps => {
                let steps = figure(self.budget.steps);
                problem(format!("evaluation stopped in `{name}` after {steps} steps"))
                    .raised_by(Setting::MaxSteps, "the limit")
            }
            Resource::Memory => {
                let bytes = figure(self.budget.bytes);
                problem(format!("evaluation ran out of memory in `{name}`"))
                    .raised_by(Setting::MaxMemory, format_args!("the limit of {bytes} bytes"))
            }
            Resource::Interrupted => problem(format!("evaluation was interrupted in `{name}`")),
            Resource::Complement => {
                let message = format!(
                    "beside an attribute, the `:owise` of `{name}` is needed as rules, \
                     and they are too many"
                );
                problem(message).raised_by(Setting::MaxRules, "the limit")
            }
            Resource::Registers => {
                let most = figure(REGISTERS as u64 - 1);
                problem(format!("one call of `{name}` needs over {most} intermediate results"))
            }
        }
    }

    /// The warning for the `normal_form` of `term`, if it is stuck. It names the innermost stuck
    /// call, and the root cause if that lies in a condition.
    pub(super) fn stuck(&self, normal_form: &NormalForm, term: &Term) -> Option<Problem> {
        let mut calls = normal_form.stuck_calls();
        let innermost = calls.next()?;
        let function = innermost.head();
        let lack = if self.program.definitions.clauses(function).is_empty() {
            "has no rules"
        } else {
            "has no case for it"
        };
        let message = format!("`{}` is stuck: `{}` {lack}", brief(innermost), brief(function));
        let mut problem = Problem::new(Code::Stuck, self.definition(function), message)
            .also(term.span(), "while evaluating this");
        if let Some(cause) = calls.last() {
            let label = format!("a condition needs `{}`, which is stuck here", brief(cause));
            problem = problem.also(self.definition(cause.head()), label);
        }
        Some(problem)
    }

    /// Where the first rule of `function` stands, or else its declaration.
    fn definition(&self, function: Symbol) -> Span {
        if let Some(clause) = self.program.definitions.clauses(function).first() {
            return clause.origin.head;
        }
        let operator = self.program.signature.operators.get(&function);
        operator.map_or(Span::NOWHERE, |operator| operator.span)
    }
}
