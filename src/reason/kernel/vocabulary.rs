//! Between our terms and the kernel's. The signature must have plain sorts.

use std::sync::Arc;

use super::{Constructors, Op, OpKind, Operator, Sort, TermBank, TermId, TermIds};
use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::{Role, Signature, SortId, VariableSorts};

/// A larger numeral is not written out. To the kernel it is a constant of which only the sort is known.
pub(crate) const LARGEST_NUMERAL: usize = 1_000;

#[derive(Clone)]
pub(crate) struct Vocabulary {
    signature: Arc<Signature>,
    pub(crate) terms: TermBank,
    /// The operators after those of the signature.
    large_numerals: OrderedSet<Term>,
}

/// What an operator of the kernel stands for.
pub(crate) enum Meaning<'v> {
    Symbol(Symbol),
    Numeral(&'v Term),
}

impl From<SortId> for Sort {
    fn from(SortId(index): SortId) -> Sort {
        Sort(index as u32)
    }
}

impl From<Sort> for SortId {
    fn from(Sort(index): Sort) -> SortId {
        SortId(index as usize)
    }
}

impl Vocabulary {
    /// `kind` tells that of each function.
    pub(crate) fn new(signature: &Arc<Signature>, kind: impl Fn(Symbol) -> OpKind) -> Vocabulary {
        let mut vocabulary = Vocabulary {
            signature: Arc::clone(signature),
            terms: TermBank::default(),
            large_numerals: OrderedSet::default(),
        };
        let operators = signature.operators.iter().map(|(&name, operator)| Operator {
            arguments: operator.arguments.iter().copied().map(Sort::from).collect(),
            result: operator.result.into(),
            kind: match operator.role {
                Role::Constructor => OpKind::Constructor,
                Role::Assumed => OpKind::Unknown,
                Role::Defined => kind(name),
            },
        });
        let sorts = signature.sorts.iter().map(|sort| Constructors {
            known: sort.constructors.iter().map(|&name| vocabulary.op(name)).collect(),
            are_all: sort.is_closed(),
        });
        (vocabulary.terms.sorts, vocabulary.terms.operators) =
            (sorts.collect(), operators.collect());
        vocabulary
    }

    pub(crate) fn op(&self, symbol: Symbol) -> Op {
        Op(self.signature.operators.get_index_of(&symbol).expect("it is of the signature") as u32)
    }

    pub(crate) fn meaning(&self, Op(index): Op) -> Meaning<'_> {
        match self.signature.operators.get_index(index as usize) {
            Some((&symbol, _)) => Meaning::Symbol(symbol),
            None => Meaning::Numeral(
                &self.large_numerals[index as usize - self.signature.operators.len()],
            ),
        }
    }

    /// A variable is numbered by its place in `variables`.
    pub(crate) fn lower(&mut self, term: &Term, variables: &VariableSorts) -> TermId {
        if let Some((number, _, &sort)) =
            variables.get_full(&term.head()).filter(|_| term.is_variable())
        {
            return self.terms.variable(number as u32, sort.into());
        }
        let Some(numeral) = term.as_numeral() else {
            let arguments: TermIds = deep(|| {
                term.arguments().iter().map(|argument| self.lower(argument, variables)).collect()
            });
            return self.terms.apply(self.op(term.head()), &arguments);
        };
        let [zero, successor] =
            [numeral.counter.zero, numeral.counter.successor].map(|name| self.op(name));
        if let Some(value) = numeral.up_to(LARGEST_NUMERAL) {
            return (0..value).fold(self.terms.apply(zero, &[]), |below, _| {
                self.terms.apply(successor, &[below])
            });
        }
        let (index, is_new) = self.large_numerals.insert_full(term.clone());
        let constant = Operator { kind: OpKind::Total, ..self.terms.operator(zero).clone() };
        self.terms.operators.extend(is_new.then_some(constant));
        self.terms.apply(Op((self.signature.operators.len() + index) as u32), &[])
    }

    /// `term` is among `terms`, which started as a copy of its own.
    pub(crate) fn raise(
        &self,
        term: TermId,
        terms: &TermBank,
        variable: &mut impl FnMut(TermId) -> Term,
    ) -> Term {
        let symbol = match terms.op(term).map(|op| self.meaning(op)) {
            None => return variable(term),
            Some(Meaning::Numeral(numeral)) => return numeral.clone(),
            Some(Meaning::Symbol(symbol)) => symbol,
        };
        let arguments =
            terms.arguments(term).iter().map(|&argument| self.raise(argument, terms, variable));
        deep(|| Term::apply(symbol, arguments))
    }
}
