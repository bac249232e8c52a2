//! The rule index: the definitions and the lemmas that are proved or given, filed by how they are used.
//!
//! An equation with no condition rewrites, and is filed under the function at the root of its left side.
//! Commutativity and associativity are built into matching. Any other clause is instantiated where
//! its terms occur in a goal.

use super::order::{Order, Variables};
use crate::reason::kernel::{
    Atom, Citation, Clause, Literal, Op, ProofStep, Rule, Sort, TermBank, TermId, TermIds,
};

pub(super) struct RuleIndex {
    by_op: Vec<OpIndex>,
    /// The lemmas that are filed under no function.
    pub(super) clauses: Vec<CitedClause>,
    /// For each sort of two constants, the lemma that it has no third value.
    pub(super) two_valued: Vec<(Sort, Citation)>,
}

/// What is known of one function.
#[derive(Clone, Default)]
pub(super) struct OpIndex {
    /// The numbers of the rules that define it.
    pub(super) rules: Vec<usize>,
    pub(super) rewrites: Vec<Rewrite>,
    /// `(f x y) = (f y x)`
    pub(super) commutes: Option<Law<2>>,
    /// `(f (f x y) z) = (f x (f y z))`
    pub(super) associates: Option<Law<3>>,
    /// The calls that lemmas say are defined.
    pub(super) defined: Vec<Pattern>,
}

/// A term of a lemma that has all the lemma's variables, so that matching it gives an instance.
#[derive(Clone, Copy)]
pub(super) struct Pattern {
    pub(super) citation: Citation,
    pub(super) variables: usize,
    pub(super) term: TermId,
}

/// An equation that holds with no condition, in one direction.
#[derive(Clone, Copy)]
pub(super) struct Rewrite {
    pub(super) from: Pattern,
    pub(super) to: TermId,
    pub(super) orientation: Orientation,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Orientation {
    /// All its instances go down in the order.
    Always,
    /// Only some do, and only those are used. This is known as ordered rewriting.
    ByInstance,
}

/// An equation in `N` variables.
#[derive(Clone, Copy)]
pub(super) struct Law<const N: usize> {
    pub(super) citation: Citation,
    /// The numbers that the lemma has for `x`, `y` and `z`.
    pub(super) numbers: [usize; N],
}

#[derive(Clone)]
pub(super) struct CitedClause {
    pub(super) citation: Citation,
    pub(super) clause: Clause,
}

impl RuleIndex {
    pub(super) fn new(rules: &[Rule], terms: &TermBank) -> RuleIndex {
        let mut by_op = vec![OpIndex::default(); terms.signature().ops().len()];
        for (number, rule) in rules.iter().enumerate() {
            by_op[rule.function(terms).index()].rules.push(number);
        }
        RuleIndex { by_op, clauses: Vec::new(), two_valued: Vec::new() }
    }

    pub(super) fn of(&self, op: Op) -> &OpIndex {
        &self.by_op[op.index()]
    }

    pub(super) fn is_commutative(&self, op: Op) -> bool {
        self.of(op).commutes.is_some()
    }

    /// Whether `op` is associative and commutative.
    pub(super) fn is_ac(&self, op: Op) -> bool {
        self.is_commutative(op) && self.of(op).associates.is_some()
    }

    /// The step from that `term` is not the one value of its sort to that it is the other, which is `value`.
    pub(super) fn no_third_value(
        &self,
        term: TermId,
        value: TermId,
        terms: &TermBank,
    ) -> ProofStep {
        let (citation, kept) = self.two_valued_lemma(value, terms);
        ProofStep::Use { citation, values: TermIds::from_slice(&[term]), kept }
    }

    /// The lemma that the sort of `value` has just two, and the place of its literal about `value`.
    pub(super) fn two_valued_lemma(
        &self,
        value: TermId,
        terms: &TermBank,
    ) -> (Citation, Option<usize>) {
        let sort = terms.sort(value);
        let &(_, lemma) = self
            .two_valued
            .iter()
            .find(|(own, _)| *own == sort)
            .expect("each such sort has its lemma");
        (lemma, terms.constructors(sort).known.iter().position(|&op| Some(op) == terms.op(value)))
    }

    /// Takes back an equation that has made rewriting loop.
    pub(super) fn retire(&mut self, citation: Citation) {
        for entry in &mut self.by_op {
            entry.rewrites.retain(|rewrite| rewrite.from.citation != citation);
        }
    }

    pub(super) fn add(&mut self, lemma: CitedClause, order: &Order, terms: &TermBank) {
        let is_filed = match lemma.clause.literals[..] {
            [Literal { atom: Atom::Equal(sides), holds: true }] => {
                self.add_equation(&lemma, sides, order, terms)
            }
            [Literal { atom: Atom::Defined(call), holds: true }] => {
                self.add_defined(&lemma, call, terms)
            }
            _ => false,
        };
        if !is_filed {
            self.clauses.push(lemma);
        }
    }

    /// Gives whether it is filed.
    fn add_defined(&mut self, lemma: &CitedClause, call: TermId, terms: &TermBank) -> bool {
        let Some((op, pattern)) = Pattern::new(lemma, call, terms) else { return false };
        self.by_op[op.index()].defined.push(pattern);
        true
    }

    /// Gives whether it is filed.
    fn add_equation(
        &mut self,
        lemma: &CitedClause,
        [left, right]: [TermId; 2],
        order: &Order,
        terms: &TermBank,
    ) -> bool {
        const MOST_COMPARISONS: u32 = 10_000;
        if let Some(op) = terms.op(left) {
            let entry = &mut self.by_op[op.index()];
            if let Some(law) = commutativity(lemma.citation, op, [left, right], terms) {
                entry.commutes = Some(law);
                // Modulo AC, associativity would rewrite a term to itself for ever.
                if let Some(associates) = entry.associates {
                    self.retire(associates.citation);
                }
                return true;
            }
            if let Some(law) = associativity(lemma.citation, op, [left, right], terms) {
                entry.associates.get_or_insert(law);
                // Until commutativity comes, it serves as any equation does.
                if entry.commutes.is_some() {
                    return true;
                }
            }
        }
        let directions = [[left, right], [right, left]];
        let descending = directions.into_iter().find(|&[from, to]| {
            order.is_above(from, to, Variables::Universal, terms, &mut { MOST_COMPARISONS })
        });
        let (directions, orientation) = match &descending {
            Some(only) => (std::slice::from_ref(only), Orientation::Always),
            None => (&directions[..], Orientation::ByInstance),
        };
        let mut is_filed = false;
        for &[from, to] in directions {
            if let Some((op, from)) = Pattern::new(lemma, from, terms) {
                self.by_op[op.index()].rewrites.push(Rewrite { from, to, orientation });
                is_filed = true;
            }
        }
        is_filed
    }
}

impl Pattern {
    /// `term` as a pattern, with the symbol that it is filed under. It must have all the variables of `lemma`.
    fn new(lemma: &CitedClause, term: TermId, terms: &TermBank) -> Option<(Op, Pattern)> {
        let variables = lemma.clause.variables.len();
        if terms.variables_of(term).len() < variables {
            return None;
        }
        Some((terms.op(term)?, Pattern { citation: lemma.citation, variables, term }))
    }
}

impl<const N: usize> Law<N> {
    /// There is a law only if `operands` are the first `N` variables, in some order.
    fn new(citation: Citation, operands: [TermId; N], terms: &TermBank) -> Option<Law<N>> {
        let numbers = operands.map(|operand| terms.variable_number(operand).unwrap_or(N));
        let is_permutation = (0..N).all(|number| numbers.contains(&number));
        is_permutation.then_some(Law { citation, numbers })
    }
}

fn commutativity(
    citation: Citation,
    op: Op,
    [left, right]: [TermId; 2],
    terms: &TermBank,
) -> Option<Law<2>> {
    let [x, y] = terms.operands_of(op, left)?;
    if terms.operands_of(op, right)? == [y, x] { Law::new(citation, [x, y], terms) } else { None }
}

fn associativity(
    citation: Citation,
    op: Op,
    [left, right]: [TermId; 2],
    terms: &TermBank,
) -> Option<Law<3>> {
    let with_nesting = |to_the_left, to_the_right| {
        let [xy, z] = terms.operands_of(op, to_the_left)?;
        let [x, y] = terms.operands_of(op, xy)?;
        let [first, rest] = terms.operands_of(op, to_the_right)?;
        let is_regrouped = first == x && terms.operands_of(op, rest)? == [y, z];
        if is_regrouped { Law::new(citation, [x, y, z], terms) } else { None }
    };
    with_nesting(left, right).or_else(|| with_nesting(right, left))
}
