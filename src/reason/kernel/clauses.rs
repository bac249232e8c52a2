//! A theorem as clauses of the kernel. This is trusted.
//!
//! There are two negations. The language's `not` swaps `=` with `#`, and both may fail for a stuck
//! term. A hypothesis is *denied*, which is plain negation: the clause holds wherever it does not.

use super::axioms::literals;
use super::vocabulary::Vocabulary;
use super::{Atom, Clause, LARGEST_TERM, Literal, TermBank, TermId};
use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::signature::VariableSorts;
use crate::translate::syntax::tree::{Connective, Polarity};
use crate::translate::theory::{Claim, Formula};

const MOST_CLAUSES: usize = 256;

/// One of the clauses that together say what a theorem says.
#[derive(Clone)]
pub(crate) struct Part {
    pub(crate) clause: Clause,
    /// Those of its variables.
    pub(crate) names: Vec<Symbol>,
}

/// In each of them, one of the literals holds.
type Conjunction = Vec<OrderedSet<Literal>>;

struct Converter<'c> {
    variables: &'c VariableSorts,
    vocabulary: &'c mut Vocabulary,
    is_denied: bool,
}

/// Gives `None` if they are too many or too large.
pub(crate) fn parts(
    Claim { theorem, variables, .. }: &Claim,
    vocabulary: &mut Vocabulary,
) -> Option<Vec<Part>> {
    theorem.terms().all(|term| term.size() <= u64::from(LARGEST_TERM) / 2).then_some(())?;
    let formulas = theorem
        .hypotheses
        .iter()
        .map(|hypothesis| (hypothesis, true))
        .chain([(&theorem.conclusion, false)]);
    let alternatives = formulas.map(|(formula, is_denied)| {
        Converter { variables, vocabulary, is_denied }.formula(formula, Polarity::Positive)
    });
    let clauses = any(alternatives.collect::<Option<Vec<_>>>()?)?;
    let terms = &mut vocabulary.terms;
    let part = |literals: OrderedSet<Literal>| {
        let (clause, originals) = terms.close(&Vec::from_iter(literals));
        let name = |&variable: &TermId| Some(*variables.get_index(terms.number(variable)?)?.0);
        Some(Part { clause, names: originals.iter().map(name).collect::<Option<_>>()? })
    };
    clauses.into_iter().map(part).collect()
}

impl Converter<'_> {
    fn formula(&mut self, formula: &Formula, polarity: Polarity) -> Option<Conjunction> {
        let (connective, operands) = match formula {
            Formula::Atom(atom) => {
                let mut all = literals(
                    &polarity.choose(Some(atom.clone()), atom.negated())?,
                    self.variables,
                    self.vocabulary,
                );
                all.retain(|&literal| !is_evident(literal, &self.vocabulary.terms));
                let unit = |literal: Literal| {
                    vec![OrderedSet::from_iter([if self.is_denied { !literal } else { literal }])]
                };
                return self.and(all.into_iter().map(unit).collect());
            }
            Formula::Not(operands) => {
                return deep(|| self.formula(&operands[0], polarity.flipped()));
            }
            Formula::Junction(connective, operands) => {
                (polarity.choose(*connective, connective.dual()), operands)
            }
        };
        let (mut parts, mut earlier_fail) = (Vec::new(), Vec::new());
        for (index, operand) in operands.iter().enumerate() {
            let own = deep(|| self.formula(operand, polarity))?;
            parts.push(self.and(earlier_fail.iter().cloned().chain([own]).collect())?);
            if connective == Connective::OrStar && index + 1 < operands.len() {
                earlier_fail.push(deep(|| self.formula(operand, polarity.flipped()))?);
            }
        }
        if matches!(connective, Connective::And | Connective::AndStar) {
            self.and(parts)
        } else {
            self.or(parts)
        }
    }

    fn and(&self, parts: Vec<Conjunction>) -> Option<Conjunction> {
        if self.is_denied { any(parts) } else { all(parts) }
    }

    fn or(&self, parts: Vec<Conjunction>) -> Option<Conjunction> {
        if self.is_denied { all(parts) } else { any(parts) }
    }
}

/// The variables of a theorem are defined.
fn is_evident(literal: Literal, terms: &TermBank) -> bool {
    matches!(literal, Literal { atom: Atom::Defined(term), holds: true } if terms.is_total(term))
}

fn all(parts: Vec<Conjunction>) -> Option<Conjunction> {
    Some(parts.concat()).filter(|clauses| clauses.len() <= MOST_CLAUSES)
}

fn any(parts: Vec<Conjunction>) -> Option<Conjunction> {
    parts.into_iter().try_fold(vec![OrderedSet::default()], |so_far, part| {
        let products =
            so_far.iter().flat_map(|first| part.iter().map(move |second| first | second));
        let is_trivial =
            |clause: &OrderedSet<Literal>| clause.iter().any(|&literal| clause.contains(&!literal));
        all(vec![products.filter(|clause| !is_trivial(clause)).collect()])
    })
}
