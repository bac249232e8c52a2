//! What the attributes of each operator come to, and the canonical form of a term that it heads.

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::value::{Bag, Body, Sequence, Stage, Traits, Value, Values};
use crate::base::term::Symbol;
use crate::eval::arithmetic::Operation;
use crate::eval::heap::Tag;
use crate::eval::memo;
use crate::eval::program::Program;
use crate::translate::signature::{Role, SortId};
use crate::translate::syntax::declaration::AttributeKind;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Form {
    #[default]
    Free,
    /// With the successor of its sort.
    Zero(Tag),
    Successor,
    /// Commutative, or with an identity, but not associative.
    Pair {
        commutes: bool,
    },
    Sequence,
    Bag,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Move {
    Argument(usize),
    AllOperands,
    Rules,
}

#[derive(Clone, Default)]
pub(super) struct Operator {
    pub(super) form: Form,
    pub(super) identity: Option<Tag>,
    /// It ends with the rules. With none, all operands come first.
    pub(super) strategy: Option<Vec<Move>>,
    pub(super) operation: Option<Operation>,
    pub(super) is_function: bool,
    /// The operators whose rules may apply to its terms: itself, and those that can vanish by their identity.
    pub(super) owners: Vec<Symbol>,
    /// One of its `owners` has an identity, so a condition may come back to the term that is being rewritten.
    pub(super) meets_identity: bool,
    /// It tests a sort, on a kind in which an identity may bring the test back to the same term.
    pub(super) is_circular_test: bool,
    pub(super) has_memo: bool,
}

/// By their tags.
pub(super) struct Operators {
    known: Vec<Operator>,
    /// For a constant that only the term to evaluate has.
    foreign: Operator,
}

impl Operators {
    pub(super) fn new(program: &Program) -> Operators {
        let (signature, mut tags) = (&program.signature, program.tags.clone());
        let mut known = vec![Operator::default(); signature.operators.len() + 2];
        let collapsing = Vec::from_iter(program.definitions.collapsing(signature));
        let sorts_with_identity: FxHashSet<SortId> = signature
            .operators
            .values()
            .filter(|declared| {
                let mut attributes = declared.attributes.iter();
                attributes.any(|attribute| matches!(attribute.kind, AttributeKind::Identity(_)))
            })
            .map(|declared| declared.result)
            .collect();
        for (&name, declared) in &signature.operators {
            let has = |kind| declared.attributes.iter().any(|attribute| attribute.kind == kind);
            let mut operator = Operator {
                is_function: declared.role == Role::Defined,
                operation: program.operations.get(&name).copied(),
                ..Operator::default()
            };
            for attribute in &declared.attributes {
                match &attribute.kind {
                    AttributeKind::Identity(identity) => {
                        operator.identity = Some(tags.of(*identity))
                    }
                    AttributeKind::Strategy(order) => {
                        operator.strategy = Some(strategy(
                            order,
                            has(AttributeKind::Associative) || has(AttributeKind::Commutative),
                        ))
                    }
                    _ => {}
                }
            }
            operator.form = match (
                program.counting(name),
                has(AttributeKind::Associative),
                has(AttributeKind::Commutative),
            ) {
                (Some(sort), ..) if sort.counter.zero == name => Form::Zero(sort.successor),
                (Some(_), ..) => Form::Successor,
                (_, true, true) => Form::Bag,
                (_, true, false) => Form::Sequence,
                (_, false, commutes) if commutes || operator.identity.is_some() => {
                    Form::Pair { commutes }
                }
                _ => Form::Free,
            };
            let others = collapsing.iter().copied().filter(|&other| {
                other != name && signature.operator(other).result == declared.result
            });
            let has_rules = !program.definitions.clauses(name).is_empty();
            operator.owners = has_rules.then_some(name).into_iter().chain(others).collect();
            operator.meets_identity =
                operator.owners.iter().any(|owner| collapsing.contains(owner));
            operator.is_circular_test = signature.subsorts.is_test(name)
                && declared.arguments.iter().any(|sort| sorts_with_identity.contains(sort));
            operator.has_memo = operator.is_function && memo::is_on_numbers(name, program);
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

    pub(super) fn identity(&self, tag: Tag) -> Option<Value> {
        self.get(tag).identity.map(|identity| self.make(identity, Values::new()))
    }

    #[inline]
    pub(super) fn is_identity(&self, tag: Tag, value: &Value) -> bool {
        self.get(tag).identity.is_some_and(|identity| match self.get(identity).form {
            Form::Zero(successor) => *value == Value::Number(successor, 0),
            _ => value.tag() == identity,
        })
    }

    /// No rule is tried.
    pub(super) fn make(&self, tag: Tag, mut operands: Values) -> Value {
        let operator = self.get(tag);
        match (operator.form, &operands[..]) {
            (Form::Zero(successor), _) => return Value::Number(successor, 0),
            (Form::Successor, &[Value::Number(sort, below)]) if sort == tag && below < u64::MAX => {
                return Value::Number(tag, below + 1);
            }
            (Form::Successor, [below]) if below.tag() == tag && below.arguments().is_empty() => {
                return Value::number(tag, below.as_number().unwrap_or_default() + UBig::ONE);
            }
            (Form::Free | Form::Successor, _) => {}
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
        let is_flattened = |operand: &Value| {
            matches!(operator.form, Form::Sequence | Form::Bag) && operand.tag() == tag
        };
        let is_ready = operands.iter().all(|operand| {
            operand.is_reduced()
                || (is_flattened(operand) && operand.traits().stage == Stage::Ready)
        });
        let traits = Traits {
            stage: self.stage(tag, is_ready),
            is_stuck: operator.is_function
                || operands.iter().any(|operand| operand.traits().is_stuck),
            has_sequence: operator.form == Form::Sequence
                || operands.iter().any(|operand| operand.traits().has_sequence),
        };
        let body = match operator.form {
            _ if operands.is_empty() => return Value::Constant(tag, traits),
            Form::Sequence => Body::Sequence(self.joined(tag, &operands)),
            Form::Bag => Body::Bag(self.merged(tag, &mut operands)),
            Form::Pair { commutes: true } => {
                operands.sort_unstable();
                Body::Arguments(operands)
            }
            _ => Body::Arguments(operands),
        };
        Value::node(tag, traits, body)
    }

    fn stage(&self, tag: Tag, is_ready: bool) -> Stage {
        match is_ready {
            true if self.get(tag).owners.is_empty() => Stage::Reduced,
            true => Stage::Ready,
            false => Stage::Raw,
        }
    }

    fn joined(&self, tag: Tag, operands: &[Value]) -> Sequence {
        if operands.iter().all(|operand| operand.tag() != tag) {
            return operands.iter().cloned().collect();
        }
        let parts = operands.iter().map(|operand| self.as_sequence(tag, operand));
        parts.reduce(|first, second| first.then(&second)).expect("there are two")
    }

    fn merged(&self, tag: Tag, operands: &mut [Value]) -> Bag {
        let size = |operand: &Value| match operand.body() {
            Some(Body::Bag(bag)) if operand.tag() == tag => bag.distinct(),
            _ => 0,
        };
        operands.sort_unstable_by_key(|operand| std::cmp::Reverse(size(operand)));
        let mut merged = self.as_bag(tag, &operands[0]);
        for operand in &operands[1..] {
            match operand.body() {
                Some(Body::Bag(bag)) if operand.tag() == tag => {
                    bag.iter().for_each(|(element, count)| merged.add(element, count))
                }
                _ => merged.add(operand, 1),
            }
        }
        merged
    }

    /// What `value` is as an operand of `tag`: its own elements, one element, or none.
    pub(super) fn as_sequence(&self, tag: Tag, value: &Value) -> Sequence {
        match value.body() {
            Some(Body::Sequence(sequence)) if value.tag() == tag => sequence.clone(),
            _ => (!self.is_identity(tag, value)).then(|| value.clone()).into_iter().collect(),
        }
    }

    /// The same for a commutative one.
    pub(super) fn as_bag(&self, tag: Tag, value: &Value) -> Bag {
        let mut bag = Bag::default();
        match value.body() {
            Some(Body::Bag(own)) if value.tag() == tag => return own.clone(),
            _ if self.is_identity(tag, value) => {}
            _ => bag.add(value, 1),
        }
        bag
    }

    /// The term for some of the elements of `whole`. With none, the operator must have an identity.
    pub(super) fn of_sequence(&self, tag: Tag, part: Sequence, whole: &Value) -> Value {
        if part.len() < 2 {
            return self.make(tag, part.iter().collect());
        }
        let is_stuck = whole.traits().is_stuck
            && (self.get(tag).is_function || part.iter().any(|element| element.traits().is_stuck));
        Value::node(tag, Traits { is_stuck, ..whole.traits() }, Body::Sequence(part))
    }

    /// The same for a commutative one.
    pub(super) fn of_bag(&self, tag: Tag, part: Bag, whole: &Value) -> Value {
        if part.len() < 2 {
            return self.make(tag, part.iter().map(|(element, _)| element.clone()).collect());
        }
        Value::node(
            tag,
            Traits { is_stuck: self.get(tag).is_function || part.is_stuck(), ..whole.traits() },
            Body::Bag(part),
        )
    }
}

/// Where operands may change places, to name one is to name them all.
fn strategy(order: &[usize], is_symmetric: bool) -> Vec<Move> {
    let step = |&position: &usize| match position.checked_sub(1) {
        None => Move::Rules,
        Some(_) if is_symmetric => Move::AllOperands,
        Some(index) => Move::Argument(index),
    };
    let mut moves = Vec::from_iter(order.iter().map(step).chain([Move::Rules]));
    moves.dedup();
    moves
}
