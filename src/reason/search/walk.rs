//! What the search does with terms and clauses, beyond what the kernel needs.

use std::convert::Infallible;

use rustc_hash::FxHashMap;

use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::reason::kernel::{
    Atom, Clause, Head, Literal, Op, OpKind, Sort, TermBank, TermId, TermIds,
};

impl TermBank {
    pub(crate) fn is_variable(&self, term: TermId) -> bool {
        self.op(term).is_none()
    }

    pub(crate) fn is_call(&self, term: TermId) -> bool {
        self.kind(term).is_some_and(|kind| kind != OpKind::Constructor)
    }

    /// Its place in a substitution, if it is a variable.
    pub(crate) fn number(&self, term: TermId) -> Option<usize> {
        if let Head::Variable { number, .. } = self.head(term) {
            Some(number as usize)
        } else {
            None
        }
    }

    /// Whether its constructors are two constants, as those of `Bool` are.
    pub(crate) fn is_two_valued(&self, sort: Sort) -> bool {
        let constructors = self.constructors(sort);
        let is_constant = |&op: &Op| self.operator(op).arguments.is_empty();
        constructors.are_all
            && constructors.known.len() == 2
            && constructors.known.iter().all(is_constant)
    }

    /// `false` for `true`, and so on.
    pub(crate) fn opposite(&mut self, value: TermId) -> Option<TermId> {
        let sort = Some(self.sort(value))
            .filter(|&sort| self.is_constructed(value) && self.is_two_valued(sort))?;
        let other =
            *self.constructors(sort).known.iter().find(|&&op| Some(op) != self.op(value))?;
        Some(self.apply(other, &[]))
    }

    /// `p = false` for `p ≠ true`, if `p` is total. That says the same, and can rewrite.
    pub(crate) fn sharpened(&mut self, literal: Literal) -> Literal {
        let sides = literal.sides().filter(|sides| !literal.holds && self.is_total(sides[0]));
        sides
            .and_then(|[term, value]| Some(Literal::equal(term, self.opposite(value)?)))
            .unwrap_or(literal)
    }

    /// The sorts of the parts that a value of `sort` may have. A recursive sort is among its own.
    pub(crate) fn inner_sorts(&self, sort: Sort) -> OrderedSet<Sort> {
        let fields = |sort| {
            self.constructors(sort).known.iter().flat_map(|&op| &self.operator(op).arguments)
        };
        let (mut sorts, mut done) = (OrderedSet::from_iter(fields(sort).copied()), 0);
        while let Some(&inner) = sorts.get_index(done) {
            sorts.extend(fields(inner));
            done += 1;
        }
        sorts
    }

    /// Each occurrence of a part, outermost first and from left to right.
    pub(crate) fn occurrences(&self, term: TermId) -> impl Iterator<Item = TermId> {
        let mut pending = smallvec::SmallVec::<[TermId; 16]>::from_slice(&[term]);
        std::iter::from_fn(move || {
            pending
                .pop()
                .inspect(|&part| pending.extend(self.arguments(part).iter().rev().copied()))
        })
    }

    /// The distinct parts of `roots`, in the same order.
    pub(crate) fn subterms(&self, roots: impl IntoIterator<Item = TermId>) -> OrderedSet<TermId> {
        let (mut parts, mut pending) = (OrderedSet::default(), Vec::new());
        for root in roots {
            pending.push(root);
            while let Some(part) = pending.pop() {
                if parts.insert(part) {
                    pending.extend(self.arguments(part).iter().rev());
                }
            }
        }
        parts
    }

    pub(crate) fn contains(&self, term: TermId, part: TermId) -> bool {
        term == part
            || (self.size(term) > self.size(part)
                && deep(|| {
                    self.arguments(term).iter().any(|&argument| self.contains(argument, part))
                }))
    }

    pub(crate) fn variables_of(&self, term: TermId) -> impl Iterator<Item = TermId> {
        self.occurrences(term).filter(|&part| self.is_variable(part))
    }

    /// With what `replace` gives for each outermost part that it gives something for.
    pub(crate) fn replaced(
        &mut self,
        term: TermId,
        replace: &mut impl FnMut(&mut TermBank, TermId) -> Option<TermId>,
    ) -> TermId {
        replace(self, term).unwrap_or_else(|| {
            let mut arguments = self.arguments(term).clone();
            deep(|| {
                arguments
                    .iter_mut()
                    .for_each(|argument| *argument = self.replaced(*argument, replace))
            });
            self.make(self.head(term), arguments)
        })
    }

    /// The instance of a term of a clause or a rule, with a value for each variable.
    pub(crate) fn instance(&mut self, term: TermId, values: &[TermId]) -> TermId {
        self.substitute(term, values).expect("each variable has a value of its sort")
    }

    /// `literals` as a clause, with the variables numbered as they come; and what each of those was.
    pub(crate) fn close(&mut self, literals: &[Literal]) -> (Clause, TermIds) {
        let (mut renamed, mut originals) = (FxHashMap::default(), TermIds::new());
        let mut rename = |terms: &mut TermBank, part: TermId| match terms.is_variable(part) {
            false => terms.is_ground(part).then_some(part),
            true => Some(*renamed.entry(part).or_insert_with(|| {
                originals.push(part);
                terms.variable(originals.len() as u32 - 1, terms.sort(part))
            })),
        };
        let literals = literals
            .iter()
            .map(|literal| literal.map(|term| self.replaced(term, &mut rename)))
            .collect();
        (
            Clause {
                variables: originals.iter().map(|&variable| self.sort(variable)).collect(),
                literals,
            },
            originals,
        )
    }
}

impl Literal {
    pub(crate) fn map(self, mut map: impl FnMut(TermId) -> TermId) -> Literal {
        let Ok(mapped) = self.try_map::<Infallible>(|term| Ok(map(term)));
        mapped
    }

    /// Its sides, if it says that they are equal.
    pub(crate) fn equation(self) -> Option<[TermId; 2]> {
        self.sides().filter(|_| self.holds)
    }

    /// Its sides, if it says that they are equal or that they are not.
    pub(crate) fn sides(self) -> Option<[TermId; 2]> {
        if let Atom::Equal(sides) = self.atom { Some(sides) } else { None }
    }
}

/// The terms that `literals` speak of.
pub(crate) fn subjects<'l>(
    literals: impl IntoIterator<Item = &'l Literal>,
) -> impl Iterator<Item = TermId> {
    literals.into_iter().flat_map(|literal| literal.atom.terms()).copied()
}
