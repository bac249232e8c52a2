//! The sorts and the symbols. A signature never changes once it is made.

use crate::base::ordered::{OrderedMap, OrderedSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Sort(pub(crate) u32);

/// A constructor or a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Op(pub(crate) u32);

/// What is known of a symbol, apart from its rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OpKind {
    Constructor,
    /// A call on defined arguments is defined.
    Total,
    /// All its rules are among the premises, so a call that none of them takes is not defined.
    Partial,
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) struct Operator {
    pub(crate) arguments: Vec<Sort>,
    pub(crate) result: Sort,
    pub(crate) kind: OpKind,
}

/// The constructors of one sort.
#[derive(Clone, Debug, Default)]
pub(crate) struct Constructors {
    pub(crate) known: Vec<Op>,
    /// The sort is closed: it has no other constructors.
    pub(crate) are_all: bool,
}

/// The constructors that numerals are made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Counter {
    pub(crate) zero: Op,
    pub(crate) successor: Op,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Signature {
    sorts: Vec<Constructors>,
    operators: Vec<Operator>,
    /// The constructors of the numerals, for those sorts that have some.
    counters: OrderedMap<Sort, Counter>,
    /// The total functions that have values which no rule among the premises tells.
    unspecified: OrderedSet<Op>,
}

impl Sort {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Op {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl OpKind {
    /// Whether a term with such a head is defined if its arguments are.
    pub(crate) fn preserves_definedness(self) -> bool {
        matches!(self, OpKind::Constructor | OpKind::Total)
    }
}

impl Signature {
    /// Sorts and symbols are numbered by their places in the two lists.
    pub(crate) fn new(sorts: Vec<Constructors>, operators: Vec<Operator>) -> Signature {
        Signature { sorts, operators, ..Signature::default() }
    }

    /// The same signature, in which the sorts of `counters` have numerals.
    pub(crate) fn with_numerals(self, counters: &[Counter]) -> Signature {
        assert!(counters.iter().all(|&counter| self.is_counter(counter)));
        let with_sort = |&counter: &Counter| (self.operator(counter.zero).result, counter);
        Signature { counters: counters.iter().map(with_sort).collect(), ..self }
    }

    /// The same signature, in which these total functions have values that no rule tells.
    pub(crate) fn with_unspecified(self, functions: impl IntoIterator<Item = Op>) -> Signature {
        Signature { unspecified: functions.into_iter().collect(), ..self }
    }

    /// The same signature, with one more sort and some more symbols.
    pub(super) fn with_further(mut self, sort: Constructors, operators: &[Operator]) -> Signature {
        self.sorts.push(sort);
        self.operators.extend_from_slice(operators);
        self
    }

    pub(crate) fn numerals_within(&self, sort: Sort) -> Option<Counter> {
        self.counters.get(&sort).copied()
    }

    /// Whether a call of `op` has a value only if a rule among the premises gives it one.
    pub(crate) fn is_told_by_rules(&self, op: Op) -> bool {
        matches!(self.operator(op).kind, OpKind::Partial | OpKind::Total)
            && !self.unspecified.contains(&op)
    }

    pub(crate) fn sorts(&self) -> impl ExactSizeIterator<Item = Sort> + use<> {
        (0..self.sorts.len() as u32).map(Sort)
    }

    pub(crate) fn ops(&self) -> impl ExactSizeIterator<Item = Op> + use<> {
        (0..self.operators.len() as u32).map(Op)
    }

    pub(crate) fn operator(&self, op: Op) -> &Operator {
        &self.operators[op.index()]
    }

    pub(crate) fn constructors(&self, sort: Sort) -> &Constructors {
        &self.sorts[sort.index()]
    }

    /// Whether `counter` is a constant and a unary constructor of one sort.
    pub(crate) fn is_counter(&self, counter: Counter) -> bool {
        let zero = self.operator(counter.zero);
        let successor = self.operator(counter.successor);
        [zero.kind, successor.kind] == [OpKind::Constructor; 2]
            && zero.arguments.is_empty()
            && successor.arguments == [zero.result]
            && successor.result == zero.result
    }

    /// Whether the constructors of `sort` are two constants, as those of `Bool` are.
    pub(crate) fn is_two_valued(&self, sort: Sort) -> bool {
        let constructors = self.constructors(sort);
        constructors.are_all && constructors.known.len() == 2 && self.has_only_constants(sort)
    }

    /// Whether no known constructor of `sort` has an argument.
    pub(crate) fn has_only_constants(&self, sort: Sort) -> bool {
        self.constructors(sort).known.iter().all(|&op| self.operator(op).arguments.is_empty())
    }

    /// The sorts of the proper subterms that a value of `sort` may have. A recursive sort is among its own.
    pub(crate) fn inner_sorts(&self, sort: Sort) -> OrderedSet<Sort> {
        let mut inner = OrderedSet::default();
        let mut next = Some(sort);
        let mut done = 0;
        while let Some(outer) = next {
            for &constructor in &self.constructors(outer).known {
                inner.extend(&self.operator(constructor).arguments);
            }
            next = inner.get_index(done).copied();
            done += 1;
        }
        inner
    }
}
