//! The lemmas that are proved or given, sorted by how they are used.

use super::order::{Order, Variables};
use crate::reason::kernel::{Atom, Clause, Head, Id, Literal, Op, Sort, Source, Terms};

/// An equation that holds with no condition, in one direction.
#[derive(Clone, Copy)]
pub(super) struct Rewrite {
    pub(super) source: Source,
    pub(super) variables: usize,
    pub(super) from: Id,
    pub(super) to: Id,
    /// Only some of its instances go down in the order, and only those are used.
    pub(super) is_ordered: bool,
}

/// An equation in so many variables, and which of them stands at each place of its pattern.
#[derive(Clone, Copy)]
pub(super) struct Law<const N: usize> {
    pub(super) source: Source,
    pub(super) numbers: [usize; N],
}

/// What is known of one function.
#[derive(Clone, Default)]
pub(super) struct Shelf {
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
    pub(super) source: Source,
    pub(super) clause: Clause,
}

#[derive(Default)]
pub(super) struct Library {
    /// By operator.
    pub(super) shelves: Vec<Shelf>,
    /// The other lemmas, whose instances are sought among the terms of a goal.
    pub(super) clauses: Vec<Cited>,
    /// For each sort of two constants, the lemma that there is no third.
    pub(super) exhaustions: Vec<(Sort, Source)>,
}

impl Library {
    pub(super) fn shelf(&self, Op(index): Op) -> &Shelf {
        &self.shelves[index as usize]
    }

    /// Whether `op` is associative and commutative.
    pub(super) fn is_sum(&self, op: Op) -> bool {
        self.shelf(op).commutes.is_some() && self.shelf(op).associates.is_some()
    }

    /// Takes back an equation that has made rewriting loop.
    pub(super) fn retire(&mut self, source: Source) {
        self.shelves
            .iter_mut()
            .for_each(|shelf| shelf.rewrites.retain(|rewrite| rewrite.source != source));
    }

    pub(super) fn add(&mut self, source: Source, clause: &Clause, order: &Order, terms: &Terms) {
        let is_shelved = match clause.literals[..] {
            [Literal { atom: Atom::Equal(sides), holds: true }] => {
                self.add_law(source, sides, terms).is_some()
                    || self.add_equation(source, clause, sides, order, terms)
            }
            [Literal { atom: Atom::Defined(call), holds: true }] => self
                .shelve(source, clause, [call, call], terms)
                .map(|(shelf, call)| shelf.defined.push(call))
                .is_some(),
            _ => false,
        };
        self.clauses.extend((!is_shelved).then(|| Cited { source, clause: clause.clone() }));
    }

    fn add_equation(
        &mut self,
        source: Source,
        clause: &Clause,
        sides: [Id; 2],
        order: &Order,
        terms: &Terms,
    ) -> bool {
        let directions = [sides, [sides[1], sides[0]]];
        let descending = directions
            .into_iter()
            .find(|&pair| order.is_above(pair, Variables::Universal, terms, &mut 10_000));
        let mut is_shelved = false;
        for pair in
            directions.into_iter().filter(|&pair| descending.is_none_or(|only| only == pair))
        {
            if let Some((shelf, rewrite)) = self.shelve(source, clause, pair, terms) {
                shelf.rewrites.push(Rewrite { is_ordered: descending.is_none(), ..rewrite });
                is_shelved = true;
            }
        }
        is_shelved
    }

    /// There is no shelf for it unless matching `from` tells all its variables.
    fn shelve(
        &mut self,
        source: Source,
        clause: &Clause,
        [from, to]: [Id; 2],
        terms: &Terms,
    ) -> Option<(&mut Shelf, Rewrite)> {
        let variables = clause.variables.len();
        let told = terms.parts([from]).into_iter().filter(|&part| terms.is_variable(part)).count();
        let Op(index) = terms.op(from).filter(|_| told == variables)?;
        Some((
            &mut self.shelves[index as usize],
            Rewrite { source, variables, from, to, is_ordered: false },
        ))
    }

    fn add_law(&mut self, source: Source, [left, right]: [Id; 2], terms: &Terms) -> Option<()> {
        let op = terms.op(left)?;
        let operands = |term| {
            <[Id; 2]>::try_from(&terms.arguments(term)[..])
                .ok()
                .filter(|_| terms.head(term) == Head::Op(op))
        };
        let shelf = &mut self.shelves[op.0 as usize];
        let ([a, b], [c, d]) = (operands(left)?, operands(right)?);
        if [a, b] == [d, c] {
            shelf.commutes = Some(Law::of(source, [a, b], terms)?);
            return Some(());
        }
        for ([inner, z], [x, rest]) in [([a, b], [c, d]), ([c, d], [a, b])] {
            if let Some(([first, y], [second, third])) = operands(inner).zip(operands(rest))
                && [first, y, z] == [x, second, third]
            {
                shelf.associates = shelf.associates.or(Law::of(source, [x, y, z], terms));
            }
        }
        // Without commutativity it serves as any equation does.
        None
    }
}

impl<const N: usize> Law<N> {
    fn of(source: Source, variables: [Id; N], terms: &Terms) -> Option<Law<N>> {
        let numbers = variables.map(|variable| terms.number(variable).unwrap_or(N));
        (0..N).all(|number| numbers.contains(&number)).then_some(Law { source, numbers })
    }
}
