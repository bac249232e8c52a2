//! What the search does with terms, beyond what the kernel needs. None of it is visible outside the search.

use smallvec::SmallVec;

use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::reason::kernel::{Clause, Literal, Op, TermBank, TermId, terms_of};

/// A term as so many applications of one unary constructor to a core.
pub(super) struct Successors {
    pub(super) count: usize,
    pub(super) core: TermId,
}

impl TermBank {
    /// The successors at the root of `term`. They are constructors that take one value of their own sort.
    pub(super) fn successors(&self, term: TermId) -> Successors {
        let mut successors = Successors { count: 0, core: term };
        while let &[below] = &self.arguments(successors.core)[..]
            && self.head(successors.core) == self.head(term)
            && self.is_constructed(term)
            && self.sort(below) == self.sort(term)
        {
            successors = Successors { count: successors.count + 1, core: below };
        }
        successors
    }

    /// Whether the sort of `term` has just two constants.
    pub(super) fn is_two_valued(&self, term: TermId) -> bool {
        self.signature().is_two_valued(self.sort(term))
    }

    /// Whether the sort of `term` has only constants, so that a split of it brings no new variable.
    pub(super) fn is_flat(&self, term: TermId) -> bool {
        self.signature().has_only_constants(self.sort(term))
    }

    /// Whether all constructors of the sort of `term` are known.
    pub(super) fn has_closed_sort(&self, term: TermId) -> bool {
        self.constructors(self.sort(term)).are_all
    }

    /// The other value of a two-valued sort, such as `false` for `true`.
    pub(super) fn opposite(&mut self, value: TermId) -> Option<TermId> {
        if !self.is_constructed(value) || !self.is_two_valued(value) {
            return None;
        }
        let constants = &self.constructors(self.sort(value)).known;
        let other = *constants.iter().find(|&&op| Some(op) != self.op(value))?;
        Some(self.apply(other, &[]))
    }

    /// `p = false` for `p ≠ true`, if `p` is total. That says the same, and can rewrite.
    pub(super) fn sharpened(&mut self, literal: Literal) -> Literal {
        if let Some([term, value]) = (!literal).equation()
            && self.is_total(term)
            && let Some(opposite) = self.opposite(value)
        {
            return Literal::equal(term, opposite);
        }
        literal
    }

    /// Each occurrence of a subterm of `term`, outermost first and from left to right.
    pub(super) fn occurrences(&self, term: TermId) -> impl Iterator<Item = TermId> {
        let mut pending = SmallVec::<[TermId; 16]>::from_slice(&[term]);
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(self.arguments(next).iter().rev().copied());
            Some(next)
        })
    }

    /// Whether `term` has only constructors and variables.
    pub(super) fn is_pattern(&self, term: TermId) -> bool {
        self.is_value(term) || self.occurrences(term).all(|subterm| !self.is_call(subterm))
    }

    /// The distinct calls in `literals`, outermost first and from left to right.
    pub(super) fn calls_in(&self, literals: &[Literal]) -> Vec<TermId> {
        let subterms = self.subterms(terms_of(literals));
        subterms.into_iter().filter(|&subterm| self.is_call(subterm)).collect()
    }

    /// The two arguments of `term`, if it is a call of `op` that has two.
    pub(super) fn operands_of(&self, op: Op, term: TermId) -> Option<[TermId; 2]> {
        if self.op(term) == Some(op) { self.arguments(term)[..].try_into().ok() } else { None }
    }

    /// The distinct variables of `term`, from left to right.
    pub(super) fn variables_of(&self, term: TermId) -> OrderedSet<TermId> {
        self.occurrences(term).filter(|&subterm| self.is_variable(subterm)).collect()
    }

    pub(super) fn contains(&self, term: TermId, subterm: TermId) -> bool {
        if self.size(term) <= self.size(subterm) {
            return term == subterm;
        }
        deep(|| self.arguments(term).iter().any(|&argument| self.contains(argument, subterm)))
    }

    /// How many symbols the terms of `literals` have together.
    pub(super) fn size_of(&self, literals: &[Literal]) -> u64 {
        terms_of(literals).map(|term| u64::from(self.size(term))).sum()
    }

    /// The clause that each call of `function` on values has a value.
    pub(super) fn totality(&mut self, function: Op) -> Clause {
        let variables = self.operator(function).arguments.clone();
        let arguments = self.variables(&variables);
        Clause { variables, literals: vec![Literal::defined(self.apply(function, &arguments))] }
    }

    /// The instance of a term of a clause or a rule, with a value for each variable.
    pub(super) fn instance(&mut self, term: TermId, values: &[TermId]) -> TermId {
        self.substitute(term, values).expect("each variable has a value of its sort")
    }
}
