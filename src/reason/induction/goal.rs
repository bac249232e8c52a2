//! A goal: a condition with connectives, whose variables are universal.

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::rule::Test;
use crate::base::source::SourceFile;
use crate::base::term::{Substitution, Term};
use crate::translate::resolve::Query;
use crate::translate::signature::{Signature, VariableSorts};
use crate::translate::theory::{Formula, OutsideGoal, Theorem, Theory};

pub(super) struct Goal {
    pub(super) claim: Theorem,
    /// The sort of each variable of the claim.
    pub(super) variables: VariableSorts,
}

/// Reads the claim in `file`. A bare name in it is a variable, unless it is a symbol of the
/// specification or a literal.
pub(super) fn parse(
    file: &SourceFile,
    theory: &Theory,
    problems: &mut Problems,
) -> Option<Theorem> {
    let goal =
        OutsideGoal::read(file, theory.signature(), &|expr| theory.open_term(expr), problems)?;
    let claim = goal.theorem;
    if let Some(atom) = claim.atoms().find(|atom| matches!(atom.test(), Test::Defined(_))) {
        let message = "a goal is made of `=`, `#`, predicates, `not`, `and` and `or`";
        problems.push(Problem::syntax(atom.span(), message).help("`prove` also takes `def`"));
        return None;
    }
    Some(claim)
}

/// Whether `claim` has a generic symbol at other sorts than its defaults.
pub(super) fn has_instances(claim: &Theorem, signature: &Signature) -> bool {
    // An error of sorts is reported when the goal is made.
    let mut problems = Problems::default();
    let mut query = Query::exact(signature, &mut problems);
    claim.check(&mut query);
    query.settle();
    query.has_other_instances()
}

impl Goal {
    /// Infers the sorts of the variables of `claim`, in a monomorphic `signature`. Gives `None` if
    /// there is any error among the `problems`.
    pub(super) fn new(
        claim: Theorem,
        signature: &Signature,
        problems: &mut Problems,
    ) -> Option<Goal> {
        let mut query = Query::exact(signature, problems);
        claim.check(&mut query);
        query.settle();
        let mut variables = VariableSorts::default();
        for (name, sort) in query.variable_sorts() {
            if let Some(sort) = sort {
                variables.insert(name, sort);
            }
        }
        for subterm in claim.terms().flat_map(Term::stored_subterms) {
            if subterm.is_variable() && !variables.contains_key(&subterm.head()) {
                let message = format!("nothing tells the sort of `{}`", brief(subterm));
                problems.push(Problem::new(Code::Sort, subterm.span(), message));
            }
        }
        if problems.has_errors() { None } else { Some(Goal { claim, variables }) }
    }

    /// The goal under `substitution`.
    pub(super) fn instance(&self, substitution: &Substitution) -> Formula {
        self.claim.conclusion.map_atoms(&mut |atom| atom.map_terms(|term| substitution.apply(term)))
    }
}
