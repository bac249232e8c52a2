//! Sorted terms, with hash-consing: each is stored once, so equal terms have equal [`TermId`]s.

use std::sync::Arc;

use dashu_int::UBig;
use smallvec::SmallVec;

use super::signature::{Constructors, Counter, Op, OpKind, Operator, Signature, Sort};
use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;

pub(crate) const LARGEST_SPELT_NUMERAL: usize = 1_000;

/// A term's place in its [`TermBank`]. Its arguments have smaller ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TermId(u32);

pub(crate) type TermIds = SmallVec<[TermId; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Variable {
        number: u32,
        sort: Sort,
    },
    Op(Op),
    /// A [`Numeral`], by its place among those of the bank.
    Numeral(u32),
}

/// A number that is too large to be spelt out. It stands for so many successors of zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Numeral {
    pub(crate) counter: Counter,
    pub(crate) value: UBig,
}

/// What is worked out about a term once, when it is made.
#[derive(Clone, Copy)]
struct Traits {
    sort: Sort,
    size: u32,
    is_well_sorted: bool,
    is_ground: bool,
    is_total: bool,
    is_value: bool,
}

/// The terms over one signature. Terms can be added to it, and nothing else can change.
#[derive(Clone, Default)]
pub(crate) struct TermBank {
    signature: Arc<Signature>,
    nodes: OrderedSet<(Head, TermIds)>,
    traits: Vec<Traits>,
    numerals: OrderedSet<Numeral>,
}

impl TermId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl TermBank {
    pub(crate) fn new(signature: Signature) -> TermBank {
        TermBank { signature: Arc::new(signature), ..TermBank::default() }
    }

    /// The same terms over a new signature, which has one more sort and some more symbols.
    pub(crate) fn with_further(&self, sort: Constructors, operators: &[Operator]) -> TermBank {
        let signature = self.signature().clone().with_further(sort, operators);
        TermBank { signature: Arc::new(signature), ..self.clone() }
    }

    pub(crate) fn signature(&self) -> &Signature {
        &self.signature
    }

    /// The signature, for use while terms are added.
    pub(crate) fn shared_signature(&self) -> Arc<Signature> {
        Arc::clone(&self.signature)
    }

    pub(crate) fn operator(&self, op: Op) -> &Operator {
        self.signature.operator(op)
    }

    pub(crate) fn constructors(&self, sort: Sort) -> &Constructors {
        self.signature.constructors(sort)
    }

    /// Whether this bank began as a copy of `original`, so that each term of that is the same here.
    pub(crate) fn extends(&self, original: &TermBank) -> bool {
        Arc::ptr_eq(&self.signature, &original.signature)
            && self.nodes.get_range(..original.nodes.len()) == Some(original.nodes.as_slice())
            && self.numerals.get_range(..original.numerals.len())
                == Some(original.numerals.as_slice())
    }

    /// How many terms there are.
    pub(crate) fn count(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn variable(&mut self, number: u32, sort: Sort) -> TermId {
        self.make(Head::Variable { number, sort }, TermIds::new())
    }

    /// A variable for each of `sorts`, numbered from 0.
    pub(crate) fn variables(&mut self, sorts: &[Sort]) -> TermIds {
        sorts.iter().zip(0..).map(|(&sort, number)| self.variable(number, sort)).collect()
    }

    pub(crate) fn apply(&mut self, op: Op, arguments: &[TermId]) -> TermId {
        self.make(Head::Op(op), TermIds::from_slice(arguments))
    }

    pub(crate) fn numeral_head(&mut self, numeral: Numeral) -> Head {
        Head::Numeral(self.numerals.insert_full(numeral).0 as u32)
    }

    /// The term for the number `value`. It is spelt out in constructors, unless it is above [`LARGEST_SPELT_NUMERAL`].
    pub(crate) fn numeral(&mut self, counter: Counter, value: &UBig) -> TermId {
        let Ok(small @ ..=LARGEST_SPELT_NUMERAL) = usize::try_from(value) else {
            let head = self.numeral_head(Numeral { counter, value: value.clone() });
            return self.make(head, TermIds::new());
        };
        let mut numeral = self.apply(counter.zero, &[]);
        for _ in 0..small {
            numeral = self.apply(counter.successor, &[numeral]);
        }
        numeral
    }

    /// The term may be ill sorted. It then says so, and no proof can use it.
    pub(crate) fn make(&mut self, head: Head, arguments: TermIds) -> TermId {
        let (index, is_new) = self.nodes.insert_full((head, arguments));
        if is_new {
            self.traits.push(self.traits_of(head, &self.nodes[index].1));
        }
        TermId(index as u32)
    }

    fn traits_of(&self, head: Head, arguments: &[TermId]) -> Traits {
        let leaf = |sort| Traits {
            sort,
            size: 1,
            is_well_sorted: arguments.is_empty(),
            is_ground: true,
            is_total: true,
            is_value: true,
        };
        let operator = match head {
            Head::Op(op) => self.operator(op),
            Head::Variable { sort, .. } => {
                return Traits { is_ground: false, is_value: false, ..leaf(sort) };
            }
            Head::Numeral(place) => {
                let counter = self.numerals[place as usize].counter;
                let mut traits = leaf(self.operator(counter.zero).result);
                traits.is_well_sorted &= self.signature.is_counter(counter);
                return traits;
            }
        };
        let sorts = arguments.iter().map(|&argument| self.sort(argument));
        let mut traits = Traits {
            is_well_sorted: sorts.eq(operator.arguments.iter().copied()),
            is_total: operator.kind.preserves_definedness(),
            is_value: operator.kind == OpKind::Constructor,
            ..leaf(operator.result)
        };
        for argument in arguments {
            let inner = self.traits[argument.index()];
            traits.size = traits.size.saturating_add(inner.size);
            traits.is_well_sorted &= inner.is_well_sorted;
            traits.is_ground &= inner.is_ground;
            traits.is_total &= inner.is_total;
            traits.is_value &= inner.is_value;
        }
        traits
    }

    pub(crate) fn head(&self, term: TermId) -> Head {
        self.nodes[term.index()].0
    }

    pub(crate) fn arguments(&self, term: TermId) -> &TermIds {
        &self.nodes[term.index()].1
    }

    /// The symbol at the root of `term`. A variable and a [`Numeral`] have none.
    pub(crate) fn op(&self, term: TermId) -> Option<Op> {
        if let Head::Op(op) = self.head(term) { Some(op) } else { None }
    }

    pub(crate) fn kind(&self, term: TermId) -> Option<OpKind> {
        Some(self.operator(self.op(term)?).kind)
    }

    /// If `term` is a variable, its number, which is its place in a substitution.
    pub(crate) fn variable_number(&self, term: TermId) -> Option<usize> {
        match self.head(term) {
            Head::Variable { number, .. } => Some(number as usize),
            _ => None,
        }
    }

    pub(crate) fn as_numeral(&self, term: TermId) -> Option<&Numeral> {
        match self.head(term) {
            Head::Numeral(place) => Some(&self.numerals[place as usize]),
            _ => None,
        }
    }

    pub(crate) fn is_variable(&self, term: TermId) -> bool {
        self.variable_number(term).is_some()
    }

    /// Whether the root of `term` is a constructor.
    pub(crate) fn is_constructed(&self, term: TermId) -> bool {
        self.kind(term) == Some(OpKind::Constructor)
    }

    /// Whether the root of `term` is a function.
    pub(crate) fn is_call(&self, term: TermId) -> bool {
        self.kind(term).is_some_and(|kind| kind != OpKind::Constructor)
    }

    pub(crate) fn sort(&self, term: TermId) -> Sort {
        self.traits[term.index()].sort
    }

    /// How many symbols `term` has when it is written as a tree.
    pub(crate) fn size(&self, term: TermId) -> u32 {
        self.traits[term.index()].size
    }

    pub(crate) fn is_well_sorted(&self, term: TermId) -> bool {
        self.traits[term.index()].is_well_sorted
    }

    /// Whether `term` has no variable.
    pub(crate) fn is_ground(&self, term: TermId) -> bool {
        self.traits[term.index()].is_ground
    }

    /// Whether all functions in `term` are total, so that it is defined if its variables are.
    pub(crate) fn is_total(&self, term: TermId) -> bool {
        self.traits[term.index()].is_total
    }

    /// Whether `term` has only constructors and numerals.
    pub(crate) fn is_value(&self, term: TermId) -> bool {
        self.traits[term.index()].is_value
    }

    /// The distinct subterms of `roots`, outermost first and from left to right.
    pub(crate) fn subterms(&self, roots: impl IntoIterator<Item = TermId>) -> OrderedSet<TermId> {
        let mut subterms = OrderedSet::default();
        for root in roots {
            self.add_subterms(root, &mut subterms);
        }
        subterms
    }

    fn add_subterms(&self, root: TermId, subterms: &mut OrderedSet<TermId>) {
        let mut pending = SmallVec::<[TermId; 16]>::from_slice(&[root]);
        while let Some(term) = pending.pop() {
            if subterms.insert(term) {
                for &argument in self.arguments(term).iter().rev() {
                    pending.push(argument);
                }
            }
        }
    }

    /// `term` with `values[n]` for the variable numbered n. Gives `None` if a variable has no value of its sort.
    pub(crate) fn substitute(&mut self, term: TermId, values: &[TermId]) -> Option<TermId> {
        if self.is_ground(term) {
            return Some(term);
        }
        if let Some(number) = self.variable_number(term) {
            let value = *values.get(number)?;
            return (self.sort(value) == self.sort(term)).then_some(value);
        }
        let mut arguments = self.arguments(term).clone();
        for argument in &mut arguments {
            *argument = deep(|| self.substitute(*argument, values))?;
        }
        Some(self.make(self.head(term), arguments))
    }

    /// `term` with each outermost subterm replaced for which `replacement` gives something.
    pub(crate) fn replaced(
        &mut self,
        term: TermId,
        replacement: &mut dyn FnMut(&mut TermBank, TermId) -> Option<TermId>,
    ) -> TermId {
        if let Some(new) = replacement(self, term) {
            return new;
        }
        let mut arguments = self.arguments(term).clone();
        for argument in &mut arguments {
            *argument = deep(|| self.replaced(*argument, replacement));
        }
        self.make(self.head(term), arguments)
    }
}
