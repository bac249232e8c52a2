//! Conditions with their connectives, as theorems and goals have them.

use std::ops::{Deref, Not};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::base::rule::{Condition, Guard, Test};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::syntax::keyword;
use crate::translate::syntax::layout::Doc;
use crate::translate::syntax::print::Printer;
use crate::translate::syntax::tree::{self, AtomKind, Connective, Expr, Polarity};

/// A hypothesis or the conclusion of a [`Theorem`](crate::Theorem). `!formula` is its negation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Formula {
    /// A predicate `(p x)` is the condition `(= (p x) true)`.
    Atom(Condition),
    /// As in a rule, both a formula and its negation may fail for a stuck term.
    Not(Operand),
    /// `and`, `or`, or one of their starred forms.
    Junction(Connective, Operands),
}

/// The formulas that a connective joins. It dereferences to a slice of them.
#[derive(Clone, Debug)]
pub struct Operands(Arc<Vec<Formula>>);

/// The formula that a `not` negates. It dereferences to that.
#[derive(Clone, Debug)]
pub struct Operand(Operands);

impl Formula {
    /// `operands`, joined by `connective`.
    pub fn junction(
        connective: Connective,
        operands: impl IntoIterator<Item = Formula>,
    ) -> Formula {
        Formula::Junction(connective, operands.into_iter().collect())
    }

    /// A `def` whose negation the formula needs, if it has one. The language cannot say that.
    pub(crate) fn negated_def(&self) -> Option<&Condition> {
        let mut pending = vec![(self, Polarity::Positive)];
        let mut seen = FxHashSet::default();
        while let Some((formula, polarity)) = pending.pop() {
            if !seen.insert((std::ptr::from_ref(formula), polarity == Polarity::Positive)) {
                continue;
            }
            match formula {
                Formula::Atom(atom)
                    if polarity == Polarity::Negative && atom.negated().is_none() =>
                {
                    return Some(atom);
                }
                Formula::Atom(_) => {}
                Formula::Not(operand) => pending.push((operand, polarity.flipped())),
                Formula::Junction(connective, operands) => {
                    pending.extend(operands.iter().map(|operand| (operand, polarity)));
                    // An alternative of `or*` needs the negations of the earlier ones.
                    if polarity.choose(*connective, connective.dual()) == Connective::OrStar {
                        let earlier = operands.iter().rev().skip(1);
                        pending.extend(earlier.map(|operand| (operand, polarity.flipped())));
                    }
                }
            }
        }
        None
    }

    /// The formula for `condition`, which has no match and no `let`. `term` resolves the terms in it.
    pub(crate) fn of<'a>(
        condition: tree::Condition<'a>,
        term: &mut impl FnMut(&'a Expr<'a>) -> Term,
    ) -> Formula {
        let mut all = |operands: &[tree::Condition<'a>]| {
            deep(|| operands.iter().map(|&operand| Formula::of(operand, term)).collect())
        };
        let atom = match condition {
            tree::Condition::Atom(atom) => atom,
            tree::Condition::Not(&operand, _) => return Formula::Not(Operand(all(&[operand]))),
            tree::Condition::Junction(connective, operands, _) => {
                return Formula::Junction(connective, all(operands));
            }
        };
        Formula::Atom(Condition::of(atom, term))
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
                    Formula::Not(Operand(operands)) | Formula::Junction(_, operands) => {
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
            Formula::Not(Operand(operands)) => Formula::Not(Operand(all(operands))),
            Formula::Junction(connective, operands) => {
                Formula::Junction(*connective, all(operands))
            }
            Formula::Atom(atom) => Formula::Atom(map(atom)),
        }
    }

    pub(crate) fn map_terms(&self, map: &mut impl FnMut(&Term) -> Term) -> Formula {
        self.map_atoms(&mut |atom| atom.map_terms(&mut *map))
    }

    pub(crate) fn doc<'a>(&'a self, printer: Printer<'a>) -> Doc<'a> {
        let (word, operands) = match self {
            Formula::Atom(atom) => {
                return match predicate(atom) {
                    Some(call) => Doc::Term(call),
                    None => printer.basic_atom(atom),
                };
            }
            Formula::Not(Operand(operands)) => ("not", operands),
            Formula::Junction(connective, operands) => (connective.keyword(), operands),
        };
        deep(|| printer.call(word, operands.iter().map(|operand| operand.doc(printer))))
    }
}

impl Condition {
    /// The condition for `atom`, which is no match and no `let`. `term` resolves the terms in it.
    pub(super) fn of<'a>(
        atom: &tree::Atom<'a>,
        term: &mut impl FnMut(&'a Expr<'a>) -> Term,
    ) -> Condition {
        let test = match atom.kind {
            AtomKind::Predicate(call) => {
                Test::Equal([term(call), Term::constant(Symbol::truth()).at(atom.span)])
            }
            AtomKind::Equal(left, right) => Test::Equal([left, right].map(term)),
            AtomKind::Unequal(left, right) => Test::Unequal([left, right].map(term)),
            AtomKind::Defined(operand) => Test::Defined(term(operand)),
            _ => unreachable!("the caller takes care of what binds"),
        };
        Condition::new(test, atom.span)
    }
}

/// `(p x)` of `(= (p x) true)`, if it would be read back so.
fn predicate(atom: &Condition) -> Option<&Term> {
    let Test::Equal([call, truth]) = atom.test() else { return None };
    let reads_as_predicate =
        !call.arguments().is_empty() && !keyword::CONDITIONS.contains(&call.head().as_str());
    (reads_as_predicate && *truth == Term::constant(Symbol::truth())).then_some(call)
}

impl From<Condition> for Formula {
    fn from(condition: Condition) -> Formula {
        Formula::Atom(condition)
    }
}

impl Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        Formula::Not(Operand(Operands(Arc::new(vec![self]))))
    }
}

impl Deref for Operand {
    type Target = Formula;

    fn deref(&self) -> &Formula {
        &self.0[0]
    }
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
