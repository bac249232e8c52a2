//! A goal: a condition with connectives, whose variables are universal.

use bumpalo::Bump;

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::rule::{Condition, Test};
use crate::base::source::SourceFile;
use crate::base::stack::deep;
use crate::base::term::{Substitution, Term};
use crate::translate::resolve::Query;
use crate::translate::signature::{Signature, VariableSorts};
use crate::translate::syntax::pretty;
use crate::translate::syntax::print::Printer;
use crate::translate::syntax::tree::Connective;
use crate::translate::theory::{Formula, OutsideGoal, Theorem, Theory};
use crate::write::export::smtlib::Encoding;

pub(super) struct Goal {
    pub(super) claim: Theorem,
    pub(super) variables: VariableSorts,
}

/// A bare name is a variable, unless it is a symbol of the specification or a literal.
pub(super) fn parse(
    file: &SourceFile,
    theory: &Theory,
    problems: &mut Problems,
) -> Option<Theorem> {
    let claim =
        OutsideGoal::read(file, theory.signature(), &|expr| theory.open_term(expr), problems)?
            .theorem;
    let Some(atom) = claim.atoms().find(|atom| matches!(atom.test(), Test::Defined(_))) else {
        return Some(claim);
    };
    let problem = Problem::syntax(
        atom.span(),
        "a goal is made of `=`, `#`, predicates, `not`, `and` and `or`",
    );
    problems.push(problem.help("`prove` also takes `def`"));
    None
}

/// Whether it has a generic symbol at other sorts than its defaults.
pub(super) fn has_instances(claim: &Theorem, signature: &Signature) -> bool {
    let mut problems = Problems::default();
    let mut query = Query::exact(signature, &mut problems);
    claim.check(&mut query);
    query.settle();
    query.has_other_instances()
}

impl Goal {
    /// Finds the sorts of the variables, in a signature whose sorts are plain.
    pub(super) fn new(
        claim: Theorem,
        signature: &Signature,
        problems: &mut Problems,
    ) -> Option<Goal> {
        let mut query = Query::exact(signature, problems);
        claim.check(&mut query);
        query.settle();
        let variables: VariableSorts =
            query.variable_sorts().filter_map(|(name, sort)| Some((name, sort?))).collect();
        let is_unsorted =
            |part: &&Term| part.is_variable() && !variables.contains_key(&part.head());
        for variable in claim.terms().flat_map(Term::stored_subterms).filter(is_unsorted) {
            let message = format!("nothing tells the sort of `{}`", brief(variable));
            problems.push(Problem::new(Code::Sort, variable.span(), message));
        }
        (!problems.has_errors()).then_some(Goal { claim, variables })
    }

    pub(super) fn instance(&self, substitution: &Substitution) -> Formula {
        self.claim.conclusion.map_atoms(&mut |atom| atom.map_terms(|term| substitution.apply(term)))
    }
}

pub(super) fn as_text(formula: &Formula, shown: impl Fn(&Term) -> Term) -> String {
    let formula = formula.map_atoms(&mut |atom: &Condition| atom.map_terms(&shown));
    pretty::text(formula.doc(Printer(&Bump::new())), usize::MAX / 2)
}

pub(super) fn as_smtlib(formula: &Formula, encoding: &Encoding<'_>) -> String {
    let mut text = String::new();
    write_smtlib(formula, encoding, &mut text);
    text
}

fn write_smtlib(formula: &Formula, encoding: &Encoding<'_>, text: &mut String) {
    // SMT-LIB wants at least two operands.
    let (opening, padding, operands) = match formula {
        Formula::Atom(atom) => return text.push_str(&encoding.condition(atom)),
        Formula::Not(operands) => ("(not", "", operands),
        Formula::Junction(Connective::And | Connective::AndStar, operands) => {
            ("(and", " true true", operands)
        }
        Formula::Junction(Connective::Or | Connective::OrStar, operands) => {
            ("(or", " false false", operands)
        }
    };
    text.extend([opening, if operands.len() < 2 { padding } else { "" }]);
    for operand in operands.iter() {
        text.push(' ');
        deep(|| write_smtlib(operand, encoding, text));
    }
    text.push(')');
}
