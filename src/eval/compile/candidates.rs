//! The clauses that are left at a node of a decision tree.

use crate::base::rule::{Clause, RuleKind};
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::pattern::{Matrices, Matrix};
use crate::translate::signature::Signature;

/// The clauses that may still apply, in order: the rows of `matrix` from number `next` on.
#[derive(Clone)]
pub(super) struct Candidates {
    pub(super) function: Symbol,
    pub(super) matrix: Matrix,
    pub(super) next: usize,
}

impl Candidates {
    /// All the clauses of a function, at its entry.
    pub(super) fn of(
        function: Symbol,
        clauses: &[Clause],
        signature: &Signature,
        matrices: &mut Matrices,
    ) -> Candidates {
        let sides: Vec<Term> =
            clauses.iter().map(|clause| with_leading_constants(clause, signature)).collect();
        let matrix =
            matrices.matrix(sides.iter().enumerate().map(|(number, lhs)| (number, lhs, false)));
        Candidates { function, matrix, next: 0 }
    }
}

/// The left-hand side, with the constants that its first guards compare variables with. They need
/// no evaluation, so a table that is written with `=` is searched as one that is written with patterns.
fn with_leading_constants(clause: &Clause, signature: &Signature) -> Term {
    let is_constant =
        |term: &Term| term.arguments().is_empty() && term.is_ground() && !signature.is_call(term);
    let leading =
        clause.guards.iter().filter(|_| clause.kind == RuleKind::Ordinary).map_while(|guard| {
            let [left, right] = guard.as_equation()?;
            let mut sides = [(left, right), (right, left)].into_iter();
            let (variable, constant) =
                sides.find(|(variable, other)| variable.is_variable() && is_constant(other))?;
            Some((variable.head(), constant.clone()))
        });
    let lhs = leading.collect::<Substitution>().apply(&clause.lhs);
    lhs.replaced(&mut |part| {
        if is_compared(part) {
            Some(Term::variable(Symbol::internal(0)))
        } else {
            (!part.has_numeral()).then(|| part.clone())
        }
    })
}

/// Whether `pattern` is a numeral that would take long to count down.
pub(super) fn is_compared(pattern: &Term) -> bool {
    const MOST_COUNTED: usize = 2;
    pattern.as_numeral().is_some_and(|numeral| numeral.up_to(MOST_COUNTED).is_none())
}
