//! The sorts in a proof. Those of the theorem's own variables are fixed beforehand, and each step has its own use of
//! the theorem that it cites.

use super::generic_theorem::GenericTheorem;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::{Checked, Instantiation, Query};
use crate::translate::signature::Type;
use crate::translate::theory::Theorem;
use crate::translate::theory::advice::{StepKind, TermGroup};

pub(in crate::translate::theory) struct CheckedProof {
    /// An entry for each of the [`advice_terms`](Theorem::advice_terms).
    pub(in crate::translate::theory) terms: Vec<Checked>,
    /// Each use of another theorem.
    pub(in crate::translate::theory) citations: Vec<(Symbol, Instantiation)>,
}

/// Has `query` check the proof and the measure of `theorem`, whose variables have the sorts in `variables`.
/// A namesake whose sort does not fit is dropped. `generic` must know each theorem that is cited.
pub(in crate::translate::theory) fn check<'g>(
    theorem: &mut Theorem,
    variables: &[(Symbol, Type)],
    generic: impl Fn(Symbol) -> Option<&'g GenericTheorem>,
    query: &mut Query<'_>,
) -> CheckedProof {
    for (name, sort) in variables {
        query.assume(*name, sort);
    }
    let mut terms = Vec::new();
    let mut citations = Vec::new();
    for group in theorem.advice_groups() {
        match group {
            TermGroup::Compared(compared) => terms.extend(query.same_sort(compared)),
            TermGroup::Values { theorem: cited, values } => {
                let instantiation = if cited == theorem.name {
                    // An induction hypothesis is at the sorts of the goal.
                    query.instantiate(variables, 0)
                } else {
                    let generic = generic(cited).expect("a cited theorem comes earlier");
                    query.instantiate(&generic.variables, generic.sort_variable_count)
                };
                for (variable, term) in values {
                    terms.push(query.check_value(&instantiation, *variable, term));
                }
                citations.push((cited, instantiation));
            }
        }
    }
    if let Some(proof) = &mut theorem.proof {
        let mut uses = citations.iter();
        proof.for_each_step_mut(&mut |step| {
            if let StepKind::Instance { values, namesakes, .. } = step {
                let (_, instantiation) = uses.next().expect("each such step has its use");
                namesakes.retain(|(cited, own)| query.try_value(instantiation, *cited, own.head()));
                settle_values(values, instantiation, variables, query);
            }
        });
    }
    citations.retain(|(cited, _)| *cited != theorem.name);
    CheckedProof { terms, citations }
}

/// A term such as `nil` may leave its sort open. It is then meant at that of some variable of the goal.
fn settle_values(
    values: &[(Symbol, Term)],
    instantiation: &Instantiation,
    variables: &[(Symbol, Type)],
    query: &mut Query<'_>,
) {
    for (cited, _) in values {
        let _may_stay_open =
            variables.iter().any(|(own, _)| query.try_value(instantiation, *cited, *own));
    }
}
