//! Conditions with their connectives, as theorems and goals have them.

use std::ops::Deref;
use std::sync::Arc;

use crate::base::rule::{Condition, Guard, Test};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::syntax::keyword;
use crate::translate::syntax::layout::Doc;
use crate::translate::syntax::print::Printer;
use crate::translate::syntax::tree::{self, AtomKind, Connective, Expr};

#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Atom(Condition),
    /// A negation has one operand. As in a rule, both a formula and its negation may fail for a stuck term.
    Not(Operands),
    Junction(Connective, Operands),
}

/// The operands of a connective. They are dropped on a stack that can grow, since formulas nest deeply.
#[derive(Clone, Debug)]
pub(crate) struct Operands(Arc<Vec<Formula>>);

impl Formula {
    /// The formula for `condition`, which has no match and no `let`. `term` resolves the terms in it.
    pub(crate) fn of(condition: tree::Condition<'_>, term: &impl Fn(&Expr<'_>) -> Term) -> Formula {
        let all = |operands: &[tree::Condition<'_>]| {
            deep(|| operands.iter().map(|&operand| Formula::of(operand, term)).collect())
        };
        let atom = match condition {
            tree::Condition::Atom(atom) => atom,
            tree::Condition::Not(&operand, _) => return Formula::Not(all(&[operand])),
            tree::Condition::Junction(connective, operands, _) => {
                return Formula::Junction(connective, all(operands));
            }
        };
        let test = match atom.kind {
            AtomKind::Predicate(call) => {
                Test::Equal([term(call), Term::constant(Symbol::truth()).at(atom.span)])
            }
            AtomKind::Equal(left, right) => Test::Equal([left, right].map(term)),
            AtomKind::Unequal(left, right) => Test::Unequal([left, right].map(term)),
            AtomKind::Defined(operand) => Test::Defined(term(operand)),
            _ => unreachable!("the parser lets no claim bind a variable"),
        };
        Formula::Atom(Condition::new(test, atom.span))
    }

    pub(crate) fn of_guard(guard: &Guard) -> Formula {
        let all = |guards: &Vec<Guard>| {
            Formula::Junction(Connective::And, guards.iter().map(Formula::of_guard).collect())
        };
        match guard {
            Guard::Test(condition) => Formula::Atom(condition.clone()),
            Guard::Any(alternatives) => {
                deep(|| Formula::Junction(Connective::Or, alternatives.iter().map(all).collect()))
            }
        }
    }

    /// The atoms from left to right.
    pub(crate) fn atoms(&self) -> impl Iterator<Item = &Condition> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Formula::Atom(atom) => return Some(atom),
                    Formula::Not(operands) | Formula::Junction(_, operands) => {
                        pending.extend(operands.iter().rev())
                    }
                }
            }
        })
    }

    pub(crate) fn map_atoms(&self, map: &mut impl FnMut(&Condition) -> Condition) -> Formula {
        let mut all = |operands: &Operands| {
            deep(|| operands.iter().map(|operand| operand.map_atoms(map)).collect())
        };
        match self {
            Formula::Not(operands) => Formula::Not(all(operands)),
            Formula::Junction(connective, operands) => {
                Formula::Junction(*connective, all(operands))
            }
            Formula::Atom(atom) => Formula::Atom(map(atom)),
        }
    }

    pub(crate) fn doc<'a>(&'a self, printer: Printer<'a>) -> Doc<'a> {
        let (word, operands) = match self {
            Formula::Atom(atom) => {
                return match predicate(atom) {
                    Some(call) => Doc::Term(call),
                    None => printer.basic_atom(atom),
                };
            }
            Formula::Not(operands) => ("not", operands),
            Formula::Junction(connective, operands) => (connective.keyword(), operands),
        };
        deep(|| printer.call(word, operands.iter().map(|operand| operand.doc(printer))))
    }
}

/// `(p x)` of `(= (p x) true)`, if it would be read back so.
fn predicate(atom: &Condition) -> Option<&Term> {
    let Test::Equal([call, truth]) = atom.test() else { return None };
    let reads_as_predicate =
        !call.arguments().is_empty() && !keyword::CONDITIONS.contains(&call.head().as_str());
    (reads_as_predicate && *truth == Term::constant(Symbol::truth())).then_some(call)
}

impl FromIterator<Formula> for Operands {
    fn from_iter<I: IntoIterator<Item = Formula>>(operands: I) -> Operands {
        Operands(Arc::new(operands.into_iter().collect()))
    }
}

impl Deref for Operands {
    type Target = [Formula];

    fn deref(&self) -> &[Formula] {
        &self.0
    }
}

impl Drop for Operands {
    fn drop(&mut self) {
        if let Some(operands) = Arc::get_mut(&mut self.0) {
            deep(|| operands.clear());
        }
    }
}
