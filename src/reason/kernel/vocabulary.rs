//! Between our terms and those of the logic. The signature must be monomorphic.

use std::sync::Arc;

use super::logic::{
    self, Constructors, Counter, Head, Literal, Numeral, Op, OpKind, Operator, Sort, TermBank,
    TermId, TermIds,
};
use crate::base::rule::{Condition, Test};
use crate::base::stack::deep;
use crate::base::term::{self, Symbol, Term};
use crate::translate::signature::{Role, Signature, SortId, VariableSorts};

/// A signature in the logic's numbers, with a bank of terms over it.
#[derive(Clone)]
pub(crate) struct Vocabulary {
    signature: Arc<Signature>,
    terms: TermBank,
}

impl From<SortId> for Sort {
    fn from(SortId(index): SortId) -> Sort {
        Sort(index as u32)
    }
}

impl From<Sort> for SortId {
    fn from(sort: Sort) -> SortId {
        SortId(sort.index())
    }
}

impl Vocabulary {
    /// A vocabulary in which nothing is known of any function. It serves to make values.
    pub(crate) fn of_constructors(signature: &Arc<Signature>) -> Vocabulary {
        Vocabulary::new(signature, &|_| OpKind::Unknown)
    }

    /// `kind_of` tells the kind of each function.
    pub(super) fn new(
        signature: &Arc<Signature>,
        kind_of: &dyn Fn(Symbol) -> OpKind,
    ) -> Vocabulary {
        let operators = signature.operators.iter().map(|(&name, operator)| Operator {
            arguments: operator.arguments.iter().copied().map(Sort::from).collect(),
            result: operator.result.into(),
            kind: match operator.role {
                Role::Constructor => OpKind::Constructor,
                Role::Assumed => OpKind::Unknown,
                Role::Defined => kind_of(name),
            },
        });
        let sorts = signature.sorts.iter().map(|sort| Constructors {
            known: sort.constructors.iter().map(|&name| op_in(signature, name)).collect(),
            are_all: sort.is_closed(),
        });
        let lowered = logic::Signature::new(sorts.collect(), operators.collect());
        let counters = signature.sort_ids().filter_map(|sort| signature.counter(sort));
        let mut counters =
            Vec::from_iter(counters.map(|counter| lower_counter(signature, counter)));
        // A successor that has rules of its own is no constructor to the logic.
        counters.retain(|&counter| lowered.is_counter(counter));
        let operators = lowered.ops().zip(signature.operators.values());
        let unspecified =
            operators.filter(|(_, operator)| operator.is_unspecified()).map(|(op, _)| op);
        let terms = TermBank::new(lowered.with_numerals(&counters).with_unspecified(unspecified));
        Vocabulary { signature: Arc::clone(signature), terms }
    }

    /// The terms that have been lowered. Whoever needs more works on a copy.
    pub(crate) fn terms(&self) -> &TermBank {
        &self.terms
    }

    pub(super) fn terms_mut(&mut self) -> &mut TermBank {
        &mut self.terms
    }

    pub(crate) fn op(&self, symbol: Symbol) -> Op {
        op_in(&self.signature, symbol)
    }

    pub(crate) fn symbol(&self, op: Op) -> Symbol {
        *self.signature.operators.get_index(op.index()).expect("it is of the signature").0
    }

    /// `term` in the logic. A variable is numbered by its place in `variables`.
    pub(crate) fn lower(&mut self, term: &Term, variables: &VariableSorts) -> TermId {
        if term.is_variable() {
            let (number, _, &sort) =
                variables.get_full(&term.head()).expect("each variable has a sort");
            return self.terms.variable(number as u32, sort.into());
        }
        if let Some(numeral) = term.as_numeral() {
            return self
                .terms
                .numeral(lower_counter(&self.signature, numeral.counter), &numeral.value);
        }
        let mut arguments = TermIds::new();
        for argument in term.arguments() {
            arguments.push(deep(|| self.lower(argument, variables)));
        }
        self.terms.apply(self.op(term.head()), &arguments)
    }

    /// Literals that all hold just if `condition` does.
    pub(crate) fn lower_condition(
        &mut self,
        condition: &Condition,
        variables: &VariableSorts,
    ) -> Vec<Literal> {
        match condition.test() {
            Test::Defined(term) => vec![Literal::defined(self.lower(term, variables))],
            Test::Equal([left, right]) => {
                vec![Literal::equal(self.lower(left, variables), self.lower(right, variables))]
            }
            Test::Unequal([left, right]) => {
                let left = self.lower(left, variables);
                let right = self.lower(right, variables);
                vec![Literal::defined(left), Literal::defined(right), !Literal::equal(left, right)]
            }
        }
    }

    /// `term` in our language, with what `variable` gives for each variable. The bank `terms` extends the vocabulary's own.
    pub(crate) fn raise(
        &self,
        term: TermId,
        terms: &TermBank,
        variable: &mut dyn FnMut(TermId) -> Term,
    ) -> Term {
        if let Some(Numeral { counter, value }) = terms.as_numeral(term) {
            let zero = self.symbol(counter.zero);
            let successor = self.symbol(counter.successor);
            return term::Counter { zero, successor }.numeral(value.clone());
        }
        let Head::Op(op) = terms.head(term) else { return variable(term) };
        let arguments =
            terms.arguments(term).iter().map(|&argument| self.raise(argument, terms, variable));
        deep(|| Term::apply(self.symbol(op), arguments))
    }
}

fn op_in(signature: &Signature, symbol: Symbol) -> Op {
    Op(signature.operators.get_index_of(&symbol).expect("it is of the signature") as u32)
}

fn lower_counter(signature: &Signature, counter: term::Counter) -> Counter {
    Counter { zero: op_in(signature, counter.zero), successor: op_in(signature, counter.successor) }
}
