//! What SMT-LIB and TPTP share: a rule as an axiom of a logic in which functions are total.

use super::script::refuse_attributes;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::rule::{Relation, Rule};
use crate::translate::signature::Signature;

/// An order of evaluation does not matter to a logic. The other attributes are equations.
pub(super) fn refuse_equational_attributes(
    signature: &Signature,
    logic: &str,
    problems: &mut Problems,
) {
    refuse_attributes(signature, |_, kind| kind.is_equational(), logic, problems);
}

/// The rule without its `def`s, which hold of every term.
pub(super) fn total(
    rule: &Rule,
    signature: &Signature,
    logic: &str,
    problems: &mut Problems,
) -> Rule {
    let (lost, kept): (Vec<_>, Vec<_>) = rule
        .conditions()
        .iter()
        .cloned()
        .partition(|condition| condition.relation() == Relation::Defined);
    for condition in lost.iter().filter(|condition| !signature.is_value(&condition.terms()[0])) {
        let message = format!("this `def` is lost, because {logic} reads every function as total");
        let problem = Problem::new(Code::DefLost, condition.span(), message);
        problems.push(problem.help("the axiom also claims its equation where the term is stuck"));
    }
    Rule { conditions: kept.into(), ..rule.clone() }
}
