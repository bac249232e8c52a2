//! Sorted terms. Each is stored once, so equal terms have equal [`TermId`]s.

use smallvec::SmallVec;

use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Sort(pub(crate) u32);

/// A constructor or a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Op(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TermId(pub(crate) u32);

pub(crate) type TermIds = SmallVec<[TermId; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Variable { number: u32, sort: Sort },
    Op(Op),
}

/// What is known of a symbol, apart from its rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OpKind {
    Constructor,
    /// A call on defined arguments is defined.
    Total,
    /// A call that no rule takes is not defined.
    Partial,
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) struct Operator {
    pub(crate) arguments: Vec<Sort>,
    pub(crate) result: Sort,
    pub(crate) kind: OpKind,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Constructors {
    pub(crate) known: Vec<Op>,
    /// There are no others.
    pub(crate) are_all: bool,
}

#[derive(Clone, Copy)]
struct Summary {
    size: u32,
    is_well_sorted: bool,
    is_ground: bool,
    is_total: bool,
}

#[derive(Clone, Default)]
pub(crate) struct TermBank {
    pub(crate) sorts: Vec<Constructors>,
    pub(crate) operators: Vec<Operator>,
    nodes: OrderedSet<(Head, TermIds)>,
    summaries: Vec<Summary>,
}

impl TermBank {
    pub(crate) fn operator(&self, Op(index): Op) -> &Operator {
        &self.operators[index as usize]
    }

    pub(crate) fn constructors(&self, Sort(index): Sort) -> &Constructors {
        &self.sorts[index as usize]
    }

    pub(crate) fn variable(&mut self, number: u32, sort: Sort) -> TermId {
        self.make(Head::Variable { number, sort }, TermIds::new())
    }

    pub(crate) fn apply(&mut self, op: Op, arguments: &[TermId]) -> TermId {
        self.make(Head::Op(op), TermIds::from_slice(arguments))
    }

    pub(crate) fn make(&mut self, head: Head, arguments: TermIds) -> TermId {
        let (index, is_new) = self.nodes.insert_full((head, arguments));
        if is_new {
            self.summaries.push(self.summarize(head, &self.nodes[index].1));
        }
        TermId(index as u32)
    }

    fn summarize(&self, head: Head, arguments: &[TermId]) -> Summary {
        let Head::Op(op) = head else {
            return Summary {
                size: 1,
                is_well_sorted: arguments.is_empty(),
                is_ground: false,
                is_total: true,
            };
        };
        let operator = self.operator(op);
        let sorts = arguments.iter().map(|&argument| self.sort(argument));
        let own = Summary {
            size: 1,
            is_well_sorted: sorts.eq(operator.arguments.iter().copied()),
            is_ground: true,
            is_total: matches!(operator.kind, OpKind::Constructor | OpKind::Total),
        };
        arguments.iter().map(|&argument| self.summary(argument)).fold(own, |all, one| Summary {
            size: all.size.saturating_add(one.size),
            is_well_sorted: all.is_well_sorted && one.is_well_sorted,
            is_ground: all.is_ground && one.is_ground,
            is_total: all.is_total && one.is_total,
        })
    }

    fn summary(&self, TermId(index): TermId) -> Summary {
        self.summaries[index as usize]
    }

    /// How many terms there are.
    pub(crate) fn count(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn head(&self, TermId(index): TermId) -> Head {
        self.nodes[index as usize].0
    }

    pub(crate) fn arguments(&self, TermId(index): TermId) -> &TermIds {
        &self.nodes[index as usize].1
    }

    /// A variable has none.
    pub(crate) fn op(&self, term: TermId) -> Option<Op> {
        if let Head::Op(op) = self.head(term) { Some(op) } else { None }
    }

    pub(crate) fn kind(&self, term: TermId) -> Option<OpKind> {
        Some(self.operator(self.op(term)?).kind)
    }

    pub(crate) fn is_constructed(&self, term: TermId) -> bool {
        self.kind(term) == Some(OpKind::Constructor)
    }

    pub(crate) fn sort(&self, term: TermId) -> Sort {
        match self.head(term) {
            Head::Variable { sort, .. } => sort,
            Head::Op(op) => self.operator(op).result,
        }
    }

    /// Its symbols.
    pub(crate) fn size(&self, term: TermId) -> u32 {
        self.summary(term).size
    }

    pub(crate) fn is_well_sorted(&self, term: TermId) -> bool {
        self.summary(term).is_well_sorted
    }

    pub(crate) fn is_ground(&self, term: TermId) -> bool {
        self.summary(term).is_ground
    }

    /// Whether it has only variables, constructors and total functions.
    pub(crate) fn is_total(&self, term: TermId) -> bool {
        self.summary(term).is_total
    }

    /// With `values[n]` for the variable numbered n. Gives `None` if one has no value of its sort.
    pub(crate) fn substitute(&mut self, term: TermId, values: &[TermId]) -> Option<TermId> {
        match self.head(term) {
            _ if self.is_ground(term) => Some(term),
            Head::Variable { number, sort } => {
                values.get(number as usize).copied().filter(|&value| self.sort(value) == sort)
            }
            head => {
                let mut arguments = self.arguments(term).clone();
                for argument in &mut arguments {
                    *argument = deep(|| self.substitute(*argument, values))?;
                }
                Some(self.make(head, arguments))
            }
        }
    }
}
