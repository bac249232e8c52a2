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

#[derive(Clone, Copy)]
enum LiteralValue {
    Decided(bool),
    /// It holds just if the two terms with this number are, or are not, equal.
    Compares {
        pair: usize,
        as_equal: bool,
    },
}

pub(super) struct Negation {
    /// For each condition of each list: its negation, and itself.
    lists: Vec<Vec<[Literal; 2]>>,
    pairs: usize,
}

/// The conditions of one way, so far.
pub(super) struct Way<'n> {
    literals: Vec<&'n Literal>,
    /// For each pair of terms, whether they are taken to be equal.
    taken: Vec<Option<bool>>,
}

impl Negation {
    /// The lists have no alternatives and no `def`.
    pub(super) fn new(lists: &[Vec<Guard>], signature: &Signature) -> Negation {
        let mut pairs: FxHashMap<Vec<Term>, usize> = FxHashMap::default();
        let mut literal = |condition: Condition| {
            let as_equal = condition.relation() == Relation::Equal;
            let value = match are_plainly_equal(condition.terms(), signature) {
                Some(are_equal) => LiteralValue::Decided(are_equal == as_equal),
                None => {
                    let next = pairs.len();
                    LiteralValue::Compares {
                        pair: *pairs.entry(condition.oriented().terms().to_vec()).or_insert(next),
                        as_equal,
                    }
                }
            };
            Literal { symbols: condition.terms().iter().map(Term::size).sum(), condition, value }
        };
        let mut both = |condition: &Condition| {
            [condition.negated().expect("a `def` is an obstacle"), condition.clone()]
                .map(&mut literal)
        };
        let lists =
            lists.iter().map(|list| Guard::conditions(list).map(&mut both).collect()).collect();
        Negation { lists, pairs: pairs.len() }
    }

    /// Calls `visit` with the number of steps at each branching, and with each way that is complete.
    pub(super) fn each_way<E>(
        &self,
        visit: &mut impl FnMut(usize, Option<&Way<'_>>) -> Result<(), E>,
    ) -> Result<(), E> {
        Way { literals: Vec::new(), taken: vec![None; self.pairs] }.refute(&self.lists, visit)
    }
}

fn are_plainly_equal(sides: &[Term], signature: &Signature) -> Option<bool> {
    let is_plain = match sides[0] == sides[1] {
        true => !signature.has_call(&sides[0]),
        false => sides.iter().all(|side| side.is_ground() && signature.is_plain(side)),
    };
    is_plain.then(|| sides[0] == sides[1])
}

impl<'n> Way<'n> {
    pub(super) fn conditions(&self) -> impl Iterator<Item = &'n Condition> {
        self.literals.iter().map(|literal| &literal.condition)
    }

    pub(super) fn symbols(&self) -> u64 {
        self.literals.iter().map(|literal| literal.symbols).sum()
    }

    fn refute<E>(
        &mut self,
        lists: &'n [Vec<[Literal; 2]>],
        visit: &mut impl FnMut(usize, Option<&Way<'_>>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some((first, rest)) = lists.split_first() else { return visit(0, Some(self)) };
        visit(first.len() + 1, None)?;
        let start = self.literals.len();
        for [negation, condition] in first {
            let passed = self.literals.len();
            if self.assume(negation) {
                deep(|| self.refute(rest, visit))?;
            }
            self.truncate(passed);
            if !self.assume(condition) {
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
                self.literals.extend(self.taken[pair].is_none().then_some(literal));
                *self.taken[pair].get_or_insert(as_equal) == as_equal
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
