//! A theorem as clauses of the logic: its conjunctive normal form.
//!
//! There are two negations. The language's `not` swaps `=` with `#`, and both of those may fail for a stuck
//! term. It is pushed down to the atoms, as a [`Polarity`]. A hypothesis is *denied*, which is classical
//! negation: the clause holds wherever the hypothesis does not. So `(theorem t ((# u v)) c)` is the clause
//!
//! ```text
//! not def u,  not def v,  u = v,  c
//! ```

use super::logic::{Atom, Clause, LARGEST_TERM, Literal, TermBank};
use super::side_condition::is_met;
use super::vocabulary::Vocabulary;
use crate::base::ordered::OrderedSet;
use crate::base::rule::Condition;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::signature::VariableSorts;
use crate::translate::syntax::tree::{Connective, Polarity};
use crate::translate::theory::{Claim, Formula};

const MOST_CLAUSES: usize = 256;

/// One of the clauses that together say what a theorem says.
#[derive(Clone)]
pub(crate) struct NamedClause {
    pub(crate) clause: Clause,
    /// The theorem's name for each variable of the clause.
    pub(crate) names: Vec<Symbol>,
}

/// A theorem has too many clauses, or too large ones.
pub(crate) struct TooLarge;

/// A conjunction of disjunctions of literals.
type NormalForm = Vec<OrderedSet<Literal>>;

/// Where a formula stands in its theorem.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    /// The clauses are to say that it does not hold.
    Hypothesis,
    Conclusion,
}

struct Clausifier<'c> {
    variables: &'c VariableSorts,
    vocabulary: &'c mut Vocabulary,
    position: Position,
}

pub(crate) fn clauses(
    Claim { theorem, variables, .. }: &Claim,
    vocabulary: &mut Vocabulary,
) -> Result<Vec<NamedClause>, TooLarge> {
    if theorem.terms().any(|term| term.size() > u64::from(LARGEST_TERM) / 2) {
        return Err(TooLarge);
    }
    let mut clausifier = Clausifier { variables, vocabulary, position: Position::Hypothesis };
    let mut alternatives = Vec::new();
    for hypothesis in &theorem.hypotheses {
        alternatives.push(clausifier.formula(hypothesis, Polarity::Positive)?);
    }
    clausifier.position = Position::Conclusion;
    alternatives.push(clausifier.formula(&theorem.conclusion, Polarity::Positive)?);

    let terms = vocabulary.terms_mut();
    let mut clauses = Vec::new();
    for literals in disjunction(alternatives)? {
        let (clause, originals) = Clause::close(&Vec::from_iter(literals), terms);
        let name = |&variable| {
            let number = terms.variable_number(variable).expect("it is a variable");
            *variables.get_index(number).expect("it is of the theorem").0
        };
        clauses.push(NamedClause { clause, names: originals.iter().map(name).collect() });
    }
    Ok(clauses)
}

impl Clausifier<'_> {
    fn formula(&mut self, formula: &Formula, polarity: Polarity) -> Result<NormalForm, TooLarge> {
        match formula {
            Formula::Atom(atom) => match polarity {
                Polarity::Positive => self.atom(atom),
                Polarity::Negative => {
                    self.atom(&atom.negated().expect("no theorem negates a `def`"))
                }
            },
            Formula::Not(operand) => deep(|| self.formula(operand, polarity.flipped())),
            Formula::Junction(connective, operands) => {
                let connective = polarity.choose(*connective, connective.dual());
                deep(|| self.junction(connective, operands, polarity))
            }
        }
    }

    fn atom(&mut self, atom: &Condition) -> Result<NormalForm, TooLarge> {
        let mut units = Vec::new();
        for literal in self.vocabulary.lower_condition(atom, self.variables) {
            if !is_evident(literal, self.vocabulary.terms()) {
                let literal = match self.position {
                    Position::Hypothesis => !literal,
                    Position::Conclusion => literal,
                };
                units.push(vec![OrderedSet::from_iter([literal])]);
            }
        }
        self.and(units)
    }

    fn junction(
        &mut self,
        connective: Connective,
        operands: &[Formula],
        polarity: Polarity,
    ) -> Result<NormalForm, TooLarge> {
        let mut alternatives = Vec::new();
        // An alternative of `or*` counts only if the negations of the earlier ones hold.
        let mut negations = Vec::new();
        for (index, operand) in operands.iter().enumerate() {
            let mut needed = negations.clone();
            needed.push(self.formula(operand, polarity)?);
            alternatives.push(self.and(needed)?);
            let are_independent = is_met(connective != Connective::OrStar);
            if !are_independent && index + 1 < operands.len() {
                negations.push(self.formula(operand, polarity.flipped())?);
            }
        }
        match connective {
            Connective::And | Connective::AndStar => self.and(alternatives),
            Connective::Or | Connective::OrStar => self.or(alternatives),
        }
    }

    /// The operands of a hypothesis are denied already, so De Morgan's laws apply to it.
    fn and(&self, operands: Vec<NormalForm>) -> Result<NormalForm, TooLarge> {
        match self.position {
            Position::Hypothesis => disjunction(operands),
            Position::Conclusion => conjunction(operands),
        }
    }

    fn or(&self, operands: Vec<NormalForm>) -> Result<NormalForm, TooLarge> {
        match self.position {
            Position::Hypothesis => conjunction(operands),
            Position::Conclusion => disjunction(operands),
        }
    }
}

/// The variables of a theorem are defined, and so is a term that has only total functions.
fn is_evident(literal: Literal, terms: &TermBank) -> bool {
    match literal {
        Literal { atom: Atom::Defined(term), holds: true } => is_met(terms.is_total(term)),
        _ => false,
    }
}

fn conjunction(operands: Vec<NormalForm>) -> Result<NormalForm, TooLarge> {
    let clauses = operands.concat();
    if clauses.len() > MOST_CLAUSES { Err(TooLarge) } else { Ok(clauses) }
}

/// Distributes `or` over `and`, and drops the clauses that have a literal beside its negation.
fn disjunction(operands: Vec<NormalForm>) -> Result<NormalForm, TooLarge> {
    let mut clauses = vec![OrderedSet::default()];
    for operand in operands {
        let mut products = Vec::new();
        for first in &clauses {
            for second in &operand {
                let product: OrderedSet<Literal> = first | second;
                let is_tautology =
                    is_met(product.iter().any(|&literal| product.contains(&!literal)));
                if !is_tautology {
                    products.push(product);
                }
            }
        }
        clauses = conjunction(vec![products])?;
    }
    Ok(clauses)
}
