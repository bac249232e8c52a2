//! Writes out the `let`, `@`, `if` and `case` in a theorem, which leaves [`Formula`]s.
//!
//! ```text
//! ((let (f x) y) (@ l (cons z r)))  (p y z)      ((= l (cons z r)))  (p (f x) z)
//! ((p (if ((q x)) a b)))                         ((or (and (q x) (p a)) (and (not (q x)) (p b))))
//! (p (if ((@ x (s u))) u 0))                     (and (or (# x (s u)) (p u)) (or (# x 0) (p 0)))
//! ```
//!
//! A `not` is pushed down to the atoms first, so what is left is monotone. The variables of a pattern within an `if`
//! are then existential. In a hypothesis that is the same as universal in the whole theorem. In the conclusion they
//! are made universal too: *some* way to match is *each* way, provided that there is one, and there is one if the
//! subject has a value and matches none of the patterns that are left.
//!
//! `scope` resolves the terms, `branches` lowers the conditions, `leftovers` finds those patterns, and `sorts`
//! sees that the variables keep their sorts.

mod branches;
mod leftovers;
mod scope;
mod sorts;

use super::formula::Formula;
use super::theorem::Theorem;
use crate::base::diagnostic::wording::figure;
use crate::base::diagnostic::{Code, Problem};
use crate::base::limits::TERM_SYMBOLS;
use crate::base::ordered::OrderedMap;
use crate::base::rule::{Condition, Test};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::resolve::Names;
use crate::translate::signature::Signature;
use crate::translate::syntax::tree::{self, Atom, AtomKind, Connective, Polarity};
use scope::{Scope, Variables};

/// Where a formula stands in its theorem.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Hypothesis,
    Conclusion,
}

struct Lowering<'l, 'a> {
    written: &'l tree::Theorem<'a>,
    names: &'l Names,
    signature: &'l Signature,
    position: Position,
    variables: Variables,
    /// For each hole in a resolved term, what stands in it and the scope there.
    holes: OrderedMap<Symbol, (tree::MetaTerm<'a>, Scope)>,
    /// How many holes have been filled so far.
    fillings: usize,
    allowance: Allowance,
}

/// The symbols that a theorem may still come to have.
struct Allowance {
    symbols: u64,
    theorem: Span,
}

impl Allowance {
    fn spend(&mut self, symbols: u64) -> Result<(), Problem> {
        self.symbols = self.symbols.checked_sub(symbols).ok_or_else(|| {
            let message =
                format!("written out, this theorem has more than {} symbols", figure(TERM_SYMBOLS));
            Problem::new(Code::Limit, self.theorem, message)
                .help("move an `if`, a `case` or a `let` into a function of its own")
        })?;
        Ok(())
    }
}

/// `theorem`, with the hypotheses, the conclusion and the `let`s that `written` has.
pub(super) fn lowered(
    theorem: Theorem,
    written: &tree::Theorem<'_>,
    names: &Names,
    signature: &Signature,
) -> Result<Theorem, Problem> {
    let mut lowering = Lowering {
        written,
        names,
        signature,
        position: Position::Hypothesis,
        variables: Variables::new(written),
        holes: OrderedMap::default(),
        fillings: 0,
        allowance: Allowance { symbols: TERM_SYMBOLS, theorem: written.name.span },
    };
    let mut theorem = theorem;
    let mut scope = Scope::new();
    lowering.hypotheses(written.hypotheses, &mut scope, &mut theorem)?;
    lowering.position = Position::Conclusion;
    theorem.conclusion = lowering.formula(written.conclusion, Polarity::Positive, &scope)?;
    lowering.check_binders()?;
    lowering.restore_sorts(&mut theorem)?;
    Ok(theorem)
}

impl<'a> Lowering<'_, 'a> {
    /// Adds `conditions` to the hypotheses of `theorem`. What they bind holds for all the rest of it.
    fn hypotheses(
        &mut self,
        conditions: &[tree::Condition<'a>],
        scope: &mut Scope,
        theorem: &mut Theorem,
    ) -> Result<(), Problem> {
        for &condition in conditions {
            match condition {
                tree::Condition::Junction(Connective::And | Connective::AndStar, operands, _)
                    if condition.has_match_or_let() =>
                {
                    deep(|| self.hypotheses(operands, scope, theorem))?;
                }
                tree::Condition::Atom(&Atom {
                    kind: AtomKind::Let { term, variable, .. }, ..
                }) => {
                    let term = self.bind_let(term, variable, scope)?;
                    theorem.abbreviations.insert(variable.symbol(), term);
                }
                tree::Condition::Atom(atom) if let Some([subject, pattern]) = atom.as_match() => {
                    let subject = self.term(subject, scope)?;
                    let pattern = self.universal_pattern(pattern, scope)?;
                    let equation = Condition::new(Test::Equal([subject, pattern]), atom.span);
                    theorem.hypotheses.push(self.atom(&equation)?);
                }
                _ => theorem.hypotheses.push(self.formula(condition, Polarity::Positive, scope)?),
            }
        }
        Ok(())
    }

    fn all(&mut self, operands: impl IntoIterator<Item = Formula>) -> Result<Formula, Problem> {
        self.joined(Connective::And, operands)
    }

    fn any(&mut self, operands: impl IntoIterator<Item = Formula>) -> Result<Formula, Problem> {
        self.joined(Connective::Or, operands)
    }

    /// An `and` or an `or`, with none of its own kind directly within it, and with no constant operand.
    fn joined(
        &mut self,
        connective: Connective,
        operands: impl IntoIterator<Item = Formula>,
    ) -> Result<Formula, Problem> {
        let mut flat = Vec::new();
        for operand in operands {
            match &operand {
                Formula::Junction(own, inner) if *own == connective => {
                    flat.extend_from_slice(inner)
                }
                Formula::Junction(own, inner) if *own == connective.dual() && inner.is_empty() => {
                    return Ok(operand);
                }
                _ => flat.push(operand),
            }
        }
        self.allowance.spend(flat.len() as u64)?;
        Ok(if flat.len() == 1 { flat.remove(0) } else { Formula::junction(connective, flat) })
    }

    /// `formula` once more. The copy may have the same variables, since it is true just where the original is.
    fn repeated(&mut self, formula: &Formula) -> Result<Formula, Problem> {
        for term in formula.atoms().flat_map(Condition::terms) {
            self.allowance.spend(term.size())?;
        }
        Ok(formula.clone())
    }
}
