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
            clauses.iter().map(|clause| row_pattern(clause, signature)).collect();
        // The compiler tries each row's clause anyway, so the matrix need not know which ones are
        // sure to apply.
        let is_outright = false;
        let rows = sides.iter().enumerate().map(|(number, lhs)| (number, lhs, is_outright));
        let matrix = matrices.matrix(rows);
        Candidates { function, matrix, next: 0 }
    }
}

/// The left-hand side of `clause`, as the matrix is to see it. A numeral that is
/// [compared](is_compared) demands nothing there.
fn row_pattern(clause: &Clause, signature: &Signature) -> Term {
    let lhs = leading_constants(clause, signature).apply(&clause.lhs);
    lhs.replaced(&mut |subterm| {
        if is_compared(subterm) {
            Some(Term::variable(Symbol::internal(0)))
        } else if subterm.has_numeral() {
            None
        } else {
            Some(subterm.clone())
        }
    })
}

/// The constants that the first guards of `clause` compare variables with. Those guards need no
/// evaluation, so `(f x) = 1 ← x = red` can be searched for as `(f red) = 1` is.
fn leading_constants(clause: &Clause, signature: &Signature) -> Substitution {
    if clause.kind != RuleKind::Ordinary {
        return Substitution::default();
    }
    let is_constant =
        |term: &Term| term.arguments().is_empty() && term.is_ground() && !signature.is_call(term);
    let bindings = clause.guards.iter().map_while(|guard| {
        let [left, right] = guard.as_equation()?;
        let mut sides = [(left, right), (right, left)].into_iter();
        let (variable, constant) =
            sides.find(|(variable, other)| variable.is_variable() && is_constant(other))?;
        Some((variable.head(), constant.clone()))
    });
    bindings.collect()
}

/// Whether `pattern` is a numeral so large that it is matched by one comparison, and not a
/// successor at a time.
pub(super) fn is_compared(pattern: &Term) -> bool {
    const MOST_COUNTED: usize = 2;
    pattern.as_numeral().is_some_and(|numeral| numeral.up_to(MOST_COUNTED).is_none())
}
