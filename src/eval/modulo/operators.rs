//! What the attributes of each operator come to, and the canonical form of a term that it heads.

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::value::{Bag, Body, CanonicalValue, Operands, Sequence, Stage, Traits};
use crate::base::term::Symbol;
use crate::eval::arithmetic::Operation;
use crate::eval::heap::Tag;
use crate::eval::memo;
use crate::eval::program::{Program, Tags};
use crate::translate::signature::{Role, Signature, SortId};
use crate::translate::syntax::declaration::AttributeKind;

/// How the terms of an operator are stored and matched.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum OperatorForm {
    /// It has none of `:assoc`, `:comm` and `:id`.
    #[default]
    Free,
    /// The zero of a counting sort, with the tag of that sort's successor.
    Zero(Tag),
    Successor,
    /// Commutative, or with an identity, but not associative.
    Pair {
        commutes: bool,
    },
    /// Associative.
    Sequence,
    /// Associative and commutative.
    Bag,
}

/// One step of an evaluation strategy.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum StrategyStep {
    /// Evaluate the argument with this index.
    Argument(usize),
    /// Evaluate all the operands.
    AllOperands,
    /// Try the rules on the whole term.
    Rules,
}

#[derive(Clone, Default)]
pub(super) struct Operator {
    pub(super) form: OperatorForm,
    pub(super) identity: Option<Tag>,
    /// The steps of its `:strat`, the last of which is the rules. Without one, all operands are
    /// evaluated first.
    pub(super) strategy: Option<Vec<StrategyStep>>,
    /// How to compute it directly, if it is arithmetic of the library.
    pub(super) operation: Option<Operation>,
    pub(super) is_function: bool,
    /// The operators whose rules may apply to its terms: itself, and those that can vanish by their
    /// identity.
    pub(super) owners: Vec<Symbol>,
    /// One of its `owners` has an identity, so a condition may come back to the term that is being
    /// rewritten.
    pub(super) meets_identity: bool,
    /// It tests a sort, on a kind in which an identity may bring the test back to the same term.
    pub(super) is_circular_test: bool,
    pub(super) has_memo: bool,
}

/// The operators, by their tags.
pub(super) struct Operators {
    known: Vec<Operator>,
    /// The entry for any constant that only the term to evaluate has.
    foreign: Operator,
}

impl Operator {
    /// The operator `name`, with just its form, its identity and its strategy filled in.
    fn from_attributes(name: Symbol, program: &Program, tags: &mut Tags) -> Operator {
        let attributes = &program.signature.operator(name).attributes;
        let has = |kind| attributes.iter().any(|attribute| attribute.kind == kind);
        let is_associative = has(AttributeKind::Associative);
        let commutes = has(AttributeKind::Commutative);
        let mut operator = Operator::default();
        for attribute in attributes {
            match &attribute.kind {
                AttributeKind::Identity(identity) => operator.identity = Some(tags.of(*identity)),
                AttributeKind::Strategy(order) => {
                    operator.strategy = Some(strategy(order, is_associative || commutes))
                }
                _ => {}
            }
        }
        operator.form = match program.counting(name) {
            Some(sort) if sort.counter.zero == name => OperatorForm::Zero(sort.successor),
            Some(_) => OperatorForm::Successor,
            None if is_associative && commutes => OperatorForm::Bag,
            None if is_associative => OperatorForm::Sequence,
            None if commutes || operator.identity.is_some() => OperatorForm::Pair { commutes },
            None => OperatorForm::Free,
        };
        operator
    }
}

impl Operators {
    pub(super) fn new(program: &Program) -> Operators {
        let signature = &program.signature;
        let mut tags = program.tags.clone();
        // Two tags belong to no operator: `Tag::REST` and `Tag::NUMBER`.
        let mut known = vec![Operator::default(); signature.operators.len() + 2];
        let collapsing = Vec::from_iter(program.definitions.collapsing(signature));
        let sorts_with_identity = sorts_with_identity(signature);
        for (&name, declared) in &signature.operators {
            let mut operator = Operator::from_attributes(name, program, &mut tags);
            operator.is_function = declared.role == Role::Defined;
            operator.operation = program.operations.get(&name).copied();
            operator.has_memo = operator.is_function && memo::is_on_numbers(name, program);
            if !program.definitions.clauses(name).is_empty() {
                operator.owners.push(name);
            }
            for &other in &collapsing {
                if other != name && signature.operator(other).result == declared.result {
                    operator.owners.push(other);
                }
            }
            operator.meets_identity =
                operator.owners.iter().any(|owner| collapsing.contains(owner));
            operator.is_circular_test = signature.subsorts.is_test(name)
                && declared.arguments.iter().any(|sort| sorts_with_identity.contains(sort));
            known[tags.of(name).0 as usize] = operator;
        }
        Operators { known, foreign: Operator::default() }
    }

    pub(super) fn count(&self) -> usize {
        self.known.len()
    }

    #[inline]
    pub(super) fn get(&self, Tag(number): Tag) -> &Operator {
        self.known.get(number as usize).unwrap_or(&self.foreign)
    }

    pub(super) fn identity(&self, tag: Tag) -> Option<CanonicalValue> {
        self.get(tag).identity.map(|identity| self.make(identity, Operands::new()))
    }

    #[inline]
    pub(super) fn is_identity(&self, tag: Tag, value: &CanonicalValue) -> bool {
        self.get(tag).identity.is_some_and(|identity| match self.get(identity).form {
            OperatorForm::Zero(successor) => *value == CanonicalValue::Number(successor, 0),
            _ => value.tag() == identity,
        })
    }

    /// The canonical form of `tag` applied to `operands`. Identities are dropped, nested terms of
    /// an associative operator are flattened, and the operands of a commutative one are sorted. No
    /// rule is tried.
    pub(super) fn make(&self, tag: Tag, mut operands: Operands) -> CanonicalValue {
        let operator = self.get(tag);
        match (operator.form, &operands[..]) {
            (OperatorForm::Zero(successor), _) => return CanonicalValue::Number(successor, 0),
            (OperatorForm::Successor, &[CanonicalValue::Number(sort, below)])
                if sort == tag && below < u64::MAX =>
            {
                return CanonicalValue::Number(tag, below + 1);
            }
            (OperatorForm::Successor, [below])
                if below.tag() == tag && below.arguments().is_empty() =>
            {
                let below = below.as_number().expect("a successor with no argument is a number");
                return CanonicalValue::number(tag, below + UBig::ONE);
            }
            (OperatorForm::Free | OperatorForm::Successor, _) => {}
            _ => {
                operands.retain(|operand| !self.is_identity(tag, operand));
                if operands.len() < 2 {
                    return operands
                        .pop()
                        .or_else(|| self.identity(tag))
                        .expect("only an identity is dropped");
                }
            }
        }
        let is_flattened = |operand: &CanonicalValue| {
            matches!(operator.form, OperatorForm::Sequence | OperatorForm::Bag)
                && operand.tag() == tag
        };
        let is_ready = operands.iter().all(|operand| {
            operand.is_reduced()
                || (is_flattened(operand) && operand.traits().stage == Stage::Ready)
        });
        let traits = Traits {
            stage: self.stage(tag, is_ready),
            is_stuck: operator.is_function
                || operands.iter().any(|operand| operand.traits().is_stuck),
            has_sequence: operator.form == OperatorForm::Sequence
                || operands.iter().any(|operand| operand.traits().has_sequence),
        };
        let body = match operator.form {
            _ if operands.is_empty() => return CanonicalValue::Constant(tag, traits),
            OperatorForm::Sequence => Body::Sequence(self.joined(tag, &operands)),
            OperatorForm::Bag => Body::Bag(self.merged(tag, &mut operands)),
            OperatorForm::Pair { commutes: true } => {
                operands.sort_unstable();
                Body::Arguments(operands)
            }
            _ => Body::Arguments(operands),
        };
        CanonicalValue::node(tag, traits, body)
    }

    /// The stage of a new term of `tag`, whose operands need no more work if it `is_ready`.
    fn stage(&self, tag: Tag, is_ready: bool) -> Stage {
        if !is_ready {
            Stage::Raw
        } else if self.get(tag).owners.is_empty() {
            Stage::Reduced
        } else {
            Stage::Ready
        }
    }

    /// The elements of two or more `operands`, in one sequence.
    fn joined(&self, tag: Tag, operands: &[CanonicalValue]) -> Sequence {
        if operands.iter().all(|operand| operand.tag() != tag) {
            return operands.iter().cloned().collect();
        }
        let sequences = operands.iter().map(|operand| self.as_sequence(tag, operand));
        sequences.reduce(|first, second| first.then(&second)).expect("there are two operands")
    }

    /// The elements of `operands`, in one bag. The largest bag among them is shared, and the others
    /// are added to it.
    fn merged(&self, tag: Tag, operands: &mut [CanonicalValue]) -> Bag {
        let size = |operand: &CanonicalValue| match operand.body() {
            Some(Body::Bag(bag)) if operand.tag() == tag => bag.distinct(),
            _ => 0,
        };
        operands.sort_unstable_by_key(|operand| std::cmp::Reverse(size(operand)));
        let mut merged = self.as_bag(tag, &operands[0]);
        for operand in &operands[1..] {
            match operand.body() {
                Some(Body::Bag(bag)) if operand.tag() == tag => {
                    for (element, count) in bag.iter() {
                        merged.add(element, count);
                    }
                }
                _ => merged.add(operand, 1),
            }
        }
        merged
    }

    /// What `value` is as an operand of `tag`: its own elements, one element, or none.
    pub(super) fn as_sequence(&self, tag: Tag, value: &CanonicalValue) -> Sequence {
        match value.body() {
            Some(Body::Sequence(sequence)) if value.tag() == tag => sequence.clone(),
            _ => (!self.is_identity(tag, value)).then(|| value.clone()).into_iter().collect(),
        }
    }

    /// Like [`as_sequence`](Self::as_sequence), for an operator that also commutes.
    pub(super) fn as_bag(&self, tag: Tag, value: &CanonicalValue) -> Bag {
        let mut bag = Bag::default();
        match value.body() {
            Some(Body::Bag(own)) if value.tag() == tag => return own.clone(),
            _ if self.is_identity(tag, value) => {}
            _ => bag.add(value, 1),
        }
        bag
    }

    /// The term for some of the elements of `whole`. With none, the operator must have an identity.
    pub(super) fn of_sequence(
        &self,
        tag: Tag,
        elements: Sequence,
        whole: &CanonicalValue,
    ) -> CanonicalValue {
        if elements.len() < 2 {
            return self.make(tag, elements.iter().collect());
        }
        let is_stuck = whole.traits().is_stuck
            && (self.get(tag).is_function
                || elements.iter().any(|element| element.traits().is_stuck));
        CanonicalValue::node(tag, Traits { is_stuck, ..whole.traits() }, Body::Sequence(elements))
    }

    /// Like [`of_sequence`](Self::of_sequence), for an operator that also commutes.
    pub(super) fn of_bag(&self, tag: Tag, elements: Bag, whole: &CanonicalValue) -> CanonicalValue {
        if elements.len() < 2 {
            return self.make(tag, elements.iter().map(|(element, _)| element.clone()).collect());
        }
        let is_stuck = self.get(tag).is_function || elements.is_stuck();
        CanonicalValue::node(tag, Traits { is_stuck, ..whole.traits() }, Body::Bag(elements))
    }
}

/// The result sorts of the operators that have an `:id`.
fn sorts_with_identity(signature: &Signature) -> FxHashSet<SortId> {
    let mut sorts = FxHashSet::default();
    for declared in signature.operators.values() {
        let mut attributes = declared.attributes.iter();
        if attributes.any(|attribute| matches!(attribute.kind, AttributeKind::Identity(_))) {
            sorts.insert(declared.result);
        }
    }
    sorts
}

/// The steps of `:strat` with this `order`. If the operator `is_symmetric`, its operands have no
/// fixed places, so to name one is to name them all.
fn strategy(order: &[usize], is_symmetric: bool) -> Vec<StrategyStep> {
    let step = |&position: &usize| match position.checked_sub(1) {
        None => StrategyStep::Rules,
        Some(_) if is_symmetric => StrategyStep::AllOperands,
        Some(index) => StrategyStep::Argument(index),
    };
    let mut steps = Vec::from_iter(order.iter().map(step).chain([StrategyStep::Rules]));
    steps.dedup();
    steps
}
