//! The ways in which several lists of conditions can all be refuted.
//!
//! A list is refuted as `and*` is negated: `a, b` by `¬a`, or by `a, ¬b`. For the two lists `a, b` and
//! `¬a, c` that makes four ways, less those that contradict themselves, with nothing said twice:
//!
//! ```text
//! ¬a, ¬c        a, ¬b
//! ```

use rustc_hash::FxHashMap;

use crate::base::rule::{Condition, Guard, Relation};
use crate::base::stack::deep;
use crate::base::term::Term;
use crate::translate::signature::Signature;

/// A condition, or its negation.
struct Literal {
    condition: Condition,
    symbols: u64,
    value: LiteralValue,
}

/// When a literal holds.
#[derive(Clone, Copy)]
enum LiteralValue {
    /// Its terms alone decide that.
    Decided(bool),
    /// It holds just if the two terms with this number are, or are not, equal.
    Compares { pair: usize, as_equal: bool },
}

/// One condition of a list, with either sign.
struct Choice {
    fails: Literal,
    holds: Literal,
}

/// Lists of conditions, ready to be refuted.
pub(super) struct Negation {
    lists: Vec<Vec<Choice>>,
    /// The number of distinct pairs of terms that are compared.
    pairs: usize,
}

/// The conditions of one way, so far.
pub(super) struct Way<'n> {
    literals: Vec<&'n Literal>,
    /// For each pair of terms, whether they are taken to be equal.
    taken: Vec<Option<bool>>,
}

/// What the search for ways reports.
pub(super) enum Progress<'w> {
    /// It is about to try each condition of a list, which costs `steps`.
    Branching { steps: usize },
    /// This way refutes all the lists.
    Complete(&'w Way<'w>),
}

/// The number of each pair of terms that is compared.
type Pairs = FxHashMap<Vec<Term>, usize>;

impl Negation {
    /// The lists have no alternatives and no `def`.
    pub(super) fn new(lists: &[Vec<Guard>], signature: &Signature) -> Negation {
        let mut pairs = Pairs::default();
        let mut choice = |condition: &Condition| {
            let negation = condition.negated().expect("a `def` is an obstacle");
            Choice {
                fails: Literal::new(negation, &mut pairs, signature),
                holds: Literal::new(condition.clone(), &mut pairs, signature),
            }
        };
        let lists =
            lists.iter().map(|list| Guard::conditions(list).map(&mut choice).collect()).collect();
        Negation { lists, pairs: pairs.len() }
    }

    /// Searches for all the ways, depth first, until `visit` fails.
    pub(super) fn each_way<E>(
        &self,
        visit: &mut impl FnMut(Progress<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        Way { literals: Vec::new(), taken: vec![None; self.pairs] }.refute(&self.lists, visit)
    }
}

impl Literal {
    fn new(condition: Condition, pairs: &mut Pairs, signature: &Signature) -> Literal {
        let as_equal = condition.relation() == Relation::Equal;
        let value = match decide_equality(condition.terms(), signature) {
            Some(are_equal) => LiteralValue::Decided(are_equal == as_equal),
            None => {
                let next = pairs.len();
                let pair = *pairs.entry(condition.oriented().terms().to_vec()).or_insert(next);
                LiteralValue::Compares { pair, as_equal }
            }
        };
        let symbols = condition.terms().iter().map(Term::size).sum();
        Literal { condition, symbols, value }
    }
}

/// Whether the two `sides` are equal, if that can be seen without evaluating them.
fn decide_equality(sides: &[Term], signature: &Signature) -> Option<bool> {
    let are_identical = sides[0] == sides[1];
    let is_decided = if are_identical {
        !signature.has_call(&sides[0])
    } else {
        sides.iter().all(|side| side.is_ground() && signature.is_plain(side))
    };
    is_decided.then_some(are_identical)
}

impl<'n> Way<'n> {
    pub(super) fn conditions(&self) -> impl Iterator<Item = &'n Condition> {
        self.literals.iter().map(|literal| &literal.condition)
    }

    pub(super) fn symbols(&self) -> u64 {
        self.literals.iter().map(|literal| literal.symbols).sum()
    }

    /// Visits each extension of this way that refutes all of `lists`, and then restores it.
    fn refute<E>(
        &mut self,
        lists: &'n [Vec<Choice>],
        visit: &mut impl FnMut(Progress<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some((first, rest)) = lists.split_first() else {
            return visit(Progress::Complete(self));
        };
        visit(Progress::Branching { steps: first.len() + 1 })?;
        let start = self.literals.len();
        for choice in first {
            let passed = self.literals.len();
            if self.assume(&choice.fails) {
                deep(|| self.refute(rest, visit))?;
            }
            self.truncate(passed);
            if !self.assume(&choice.holds) {
                break;
            }
        }
        self.truncate(start);
        Ok(())
    }

    /// Adds `literal`, unless it is known to hold. Gives `false` if it is known not to.
    fn assume(&mut self, literal: &'n Literal) -> bool {
        match literal.value {
            LiteralValue::Decided(holds) => holds,
            LiteralValue::Compares { pair, as_equal } => {
                if let Some(are_equal) = self.taken[pair] {
                    return are_equal == as_equal;
                }
                self.taken[pair] = Some(as_equal);
                self.literals.push(literal);
                true
            }
        }
    }

    fn truncate(&mut self, length: usize) {
        for literal in self.literals.drain(length..) {
            if let LiteralValue::Compares { pair, .. } = literal.value {
                self.taken[pair] = None;
            }
        }
    }
}
