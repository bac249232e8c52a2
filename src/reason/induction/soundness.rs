//! What an induction rests on: each function that it reaches must be sufficiently complete,
//! consistent and terminating, and each constructor must really be one.

use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::reason::check::Judgements;
use crate::reason::system::System;
use crate::translate::signature::Role;
use crate::translate::theory::Claim;

const ONLY_ASSUMED: &str = "has no rules, and is only assumed to be a constructor";
const NOT_OUTRIGHT: &str =
    "is complete only over a sort that is not declared with all its constructors";

/// Refuses a name that has no rules to induct on.
pub(super) fn require_rules(function: Symbol, system: &System<'_>) -> Result<(), Problem> {
    let name = brief(function);
    let Some(operator) = system.signature.operators.get(&function) else {
        let message = format!("the specification has no `{name}`");
        let problem = Problem::new(Code::Undeclared, Span::NOWHERE, message);
        return Err(problem.suggest(nearest(function.as_str(), system.functions())));
    };
    if system.clauses(function).is_empty() {
        let message = format!("`{name}` has no rules that could give an induction scheme");
        return Err(Problem::new(Code::Induction, operator.span, message));
    }
    Ok(())
}

/// Reports a problem with `code` for each of `symbols` that an induction cannot rest on. The proof of a
/// measure may use the `theorems`.
pub(super) fn report_unproved(
    symbols: &OrderedSet<Symbol>,
    code: Code,
    system: &System<'_>,
    theorems: &[Vec<Claim>],
    problems: &mut Problems,
) {
    let functions =
        symbols.iter().copied().filter(|&symbol| system.has_role(symbol, Role::Defined));
    // The checker's own findings are left out, since each doubt is reported here.
    let judgements = Judgements::new(system, theorems, functions, &mut Problems::default());
    for &symbol in symbols {
        let operator = system.signature.operator(symbol);
        let doubts = match operator.role {
            Role::Constructor => Vec::new(),
            Role::Assumed => vec![ONLY_ASSUMED.to_owned()],
            Role::Defined => doubts_about(symbol, &judgements),
        };
        if !doubts.is_empty() {
            let doubts = doubts.join("; and ");
            let message = format!("the induction rests on `{}`, which {doubts}", brief(symbol));
            problems.push(Problem::new(code, operator.span, message));
        }
    }
}

/// Each property that is not established of `function`, to follow its name in a sentence.
fn doubts_about(function: Symbol, judgements: &Judgements) -> Vec<String> {
    let judgement = judgements.of(function);
    let mut doubts = Vec::new();
    if !judgement.is_complete_outright {
        let doubt = judgement.complete.doubt("complete");
        doubts.push(doubt.unwrap_or_else(|| NOT_OUTRIGHT.to_owned()));
    }
    doubts.extend(judgement.consistent.doubt("consistent"));
    doubts.extend(judgement.terminating.doubt("terminating"));
    doubts
}
