//! The lemmas that are proved or given, sorted by how they are used.

use super::order::{Order, Variables};
use crate::reason::kernel::{Atom, Citation, Clause, Head, Literal, Op, Sort, TermBank, TermId};

/// An equation that holds with no condition, in one direction.
#[derive(Clone, Copy)]
pub(super) struct Rewrite {
    pub(super) citation: Citation,
    pub(super) variables: usize,
    pub(super) from: TermId,
    pub(super) to: TermId,
    /// Only some of its instances go down in the order, and only those are used.
    pub(super) is_ordered: bool,
}

/// An equation in so many variables, and which of them stands at each place of its pattern.
#[derive(Clone, Copy)]
pub(super) struct Law<const N: usize> {
    pub(super) citation: Citation,
    pub(super) numbers: [usize; N],
}

/// What is known of one function.
#[derive(Clone, Default)]
pub(super) struct OpIndex {
    pub(super) rules: Vec<usize>,
    pub(super) rewrites: Vec<Rewrite>,
    /// `(f x y) = (f y x)`
    pub(super) commutes: Option<Law<2>>,
    /// `(f (f x y) z) = (f x (f y z))`
    pub(super) associates: Option<Law<3>>,
    /// The calls that are known to be defined.
    pub(super) defined: Vec<Rewrite>,
}

#[derive(Clone)]
pub(super) struct Cited {
    pub(super) citation: Citation,
    pub(super) clause: Clause,
}

#[derive(Default)]
pub(super) struct RuleIndex {
    /// By operator.
    pub(super) by_op: Vec<OpIndex>,
    /// The other lemmas, whose instances are sought among the terms of a goal.
    pub(super) clauses: Vec<Cited>,
    /// For each sort of two constants, the lemma that there is no third.
    pub(super) exhaustions: Vec<(Sort, Citation)>,
}

impl RuleIndex {
    pub(super) fn of(&self, Op(index): Op) -> &OpIndex {
        &self.by_op[index as usize]
    }

    /// Whether `op` is associative and commutative.
    pub(super) fn is_ac(&self, op: Op) -> bool {
        self.of(op).commutes.is_some() && self.of(op).associates.is_some()
    }

    /// Takes back an equation that has made rewriting loop.
    pub(super) fn retire(&mut self, citation: Citation) {
        self.by_op
            .iter_mut()
            .for_each(|of| of.rewrites.retain(|rewrite| rewrite.citation != citation));
    }

    pub(super) fn add(
        &mut self,
        citation: Citation,
        clause: &Clause,
        order: &Order,
        terms: &TermBank,
    ) {
        let is_shelved = match clause.literals[..] {
            [Literal { atom: Atom::Equal(sides), holds: true }] => {
                self.add_law(citation, sides, terms).is_some()
                    || self.add_equation(citation, clause, sides, order, terms)
            }
            [Literal { atom: Atom::Defined(call), holds: true }] => self
                .shelve(citation, clause, [call, call], terms)
                .map(|(of, call)| of.defined.push(call))
                .is_some(),
            _ => false,
        };
        self.clauses.extend((!is_shelved).then(|| Cited { citation, clause: clause.clone() }));
    }

    fn add_equation(
        &mut self,
        citation: Citation,
        clause: &Clause,
        sides: [TermId; 2],
        order: &Order,
        terms: &TermBank,
    ) -> bool {
        let directions = [sides, [sides[1], sides[0]]];
        let descending = directions
            .into_iter()
            .find(|&pair| order.is_above(pair, Variables::Universal, terms, &mut 10_000));
        let mut is_shelved = false;
        for pair in
            directions.into_iter().filter(|&pair| descending.is_none_or(|only| only == pair))
        {
            if let Some((of, rewrite)) = self.shelve(citation, clause, pair, terms) {
                of.rewrites.push(Rewrite { is_ordered: descending.is_none(), ..rewrite });
                is_shelved = true;
            }
        }
        is_shelved
    }

    /// There is no of for it unless matching `from` tells all its variables.
    fn shelve(
        &mut self,
        citation: Citation,
        clause: &Clause,
        [from, to]: [TermId; 2],
        terms: &TermBank,
    ) -> Option<(&mut OpIndex, Rewrite)> {
        let variables = clause.variables.len();
        let told =
            terms.subterms([from]).into_iter().filter(|&part| terms.is_variable(part)).count();
        let Op(index) = terms.op(from).filter(|_| told == variables)?;
        Some((
            &mut self.by_op[index as usize],
            Rewrite { citation, variables, from, to, is_ordered: false },
        ))
    }

    fn add_law(
        &mut self,
        citation: Citation,
        [left, right]: [TermId; 2],
        terms: &TermBank,
    ) -> Option<()> {
        let op = terms.op(left)?;
        let operands = |term| {
            <[TermId; 2]>::try_from(&terms.arguments(term)[..])
                .ok()
                .filter(|_| terms.head(term) == Head::Op(op))
        };
        let of = &mut self.by_op[op.0 as usize];
        let ([a, b], [c, d]) = (operands(left)?, operands(right)?);
        if [a, b] == [d, c] {
            of.commutes = Some(Law::of(citation, [a, b], terms)?);
            return Some(());
        }
        for ([inner, z], [x, rest]) in [([a, b], [c, d]), ([c, d], [a, b])] {
            if let Some(([first, y], [second, third])) = operands(inner).zip(operands(rest))
                && [first, y, z] == [x, second, third]
            {
                of.associates = of.associates.or(Law::of(citation, [x, y, z], terms));
            }
        }
        // Without commutativity it serves as any equation does.
        None
    }
}

impl<const N: usize> Law<N> {
    fn of(citation: Citation, variables: [TermId; N], terms: &TermBank) -> Option<Law<N>> {
        let numbers = variables.map(|variable| terms.number(variable).unwrap_or(N));
        (0..N).all(|number| numbers.contains(&number)).then_some(Law { citation, numbers })
    }
}
