//! Terms in canonical form. Two are equal modulo the attributes just if they are equal as they
//! stand.

mod bag;
mod sequence;

use std::cell::Cell;
use std::cmp::Ordering;
use std::rc::Rc;

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use smallvec::SmallVec;

pub(super) use bag::Bag;
pub(super) use sequence::Sequence;

use super::memory::Share;
use crate::base::stack::deep;
use crate::eval::heap::Tag;

pub(super) type Operands = SmallVec<[CanonicalValue; 3]>;

#[derive(Clone)]
pub(super) enum CanonicalValue {
    Constant(Tag, Traits),
    /// A number. Its tag is that of the successor of its sort, even if it is zero.
    Number(Tag, u64),
    Node(Rc<ValueNode>),
}

/// A term that has operands, or a large number.
pub(super) struct ValueNode {
    tag: Tag,
    traits: Cell<Traits>,
    body: Body,
    _memory: Share,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Body {
    LargeNumber(UBig),
    Arguments(Operands),
    /// The operands of an associative operator, of which there are at least two.
    Sequence(Sequence),
    /// The operands of an associative and commutative operator, of which there are at least two.
    Bag(Bag),
}

/// What is known of a term without walking it.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    pub(super) stage: Stage,
    /// Whether a defined function occurs in the term.
    pub(super) is_stuck: bool,
    /// Whether a sequence occurs in the term.
    pub(super) has_sequence: bool,
}

/// How far the evaluation of a term has come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// A strategy has passed over one of its operands.
    Raw,
    /// Only the rules for the whole are still to be tried.
    Ready,
    /// The term is a normal form.
    Reduced,
}

impl Traits {
    /// The traits of a number, or of a constructor that has no arguments and no rules.
    pub(super) const DEFINED: Traits =
        Traits { stage: Stage::Reduced, is_stuck: false, has_sequence: false };
}

impl CanonicalValue {
    pub(super) fn node(tag: Tag, traits: Traits, body: Body) -> CanonicalValue {
        let beyond = match &body {
            Body::LargeNumber(number) => number.bit_len() / 8,
            Body::Arguments(arguments) if arguments.spilled() => size_of_val(&arguments[..]),
            Body::Bag(_) => Bag::BYTES_OF_A_CHANGE,
            _ => 0,
        };
        CanonicalValue::Node(Rc::new(ValueNode {
            tag,
            traits: Cell::new(traits),
            body,
            _memory: Share::new(size_of::<ValueNode>() + beyond),
        }))
    }

    pub(super) fn number(successor: Tag, number: UBig) -> CanonicalValue {
        match u64::try_from(&number) {
            Ok(small) => CanonicalValue::Number(successor, small),
            Err(_) => CanonicalValue::node(successor, Traits::DEFINED, Body::LargeNumber(number)),
        }
    }

    #[inline]
    pub(super) fn tag(&self) -> Tag {
        match self {
            CanonicalValue::Constant(tag, _) | CanonicalValue::Number(tag, _) => *tag,
            CanonicalValue::Node(node) => node.tag,
        }
    }

    #[inline]
    pub(super) fn traits(&self) -> Traits {
        match self {
            CanonicalValue::Constant(_, traits) => *traits,
            CanonicalValue::Number(..) => Traits::DEFINED,
            CanonicalValue::Node(node) => node.traits.get(),
        }
    }

    #[inline]
    pub(super) fn is_reduced(&self) -> bool {
        self.traits().stage == Stage::Reduced
    }

    /// Notes that no rule applies.
    pub(super) fn into_reduced(mut self) -> CanonicalValue {
        match &mut self {
            CanonicalValue::Constant(_, traits) => traits.stage = Stage::Reduced,
            CanonicalValue::Number(..) => {}
            CanonicalValue::Node(node) => {
                node.traits.set(Traits { stage: Stage::Reduced, ..node.traits.get() })
            }
        }
        self
    }

    #[inline]
    pub(super) fn body(&self) -> Option<&Body> {
        if let CanonicalValue::Node(node) = self { Some(&node.body) } else { None }
    }

    /// The arguments of the term. A number has none, and nor has a term of an associative operator.
    #[inline]
    pub(super) fn arguments(&self) -> &[CanonicalValue] {
        if let Some(Body::Arguments(arguments)) = self.body() { arguments } else { &[] }
    }

    pub(super) fn as_number(&self) -> Option<UBig> {
        match (self, self.body()) {
            (&CanonicalValue::Number(_, small), _) => Some(small.into()),
            (_, Some(Body::LargeNumber(large))) => Some(large.clone()),
            _ => None,
        }
    }

    /// Its arguments, or the elements of its sequence or bag.
    pub(super) fn operands(&self) -> Vec<CanonicalValue> {
        match self.body() {
            Some(Body::Sequence(sequence)) => sequence.iter().collect(),
            Some(Body::Bag(bag)) => bag
                .iter()
                .flat_map(|(element, count)| std::iter::repeat_n(element.clone(), count as usize))
                .collect(),
            _ => self.arguments().to_vec(),
        }
    }
}

/// Terms are ordered first by their operators, as the files declare them. Numbers ascend.
impl Ord for CanonicalValue {
    #[inline]
    fn cmp(&self, other: &CanonicalValue) -> Ordering {
        self.tag().cmp(&other.tag()).then_with(|| match (self, other) {
            (CanonicalValue::Number(_, first), CanonicalValue::Number(_, second)) => {
                first.cmp(second)
            }
            (CanonicalValue::Node(first), CanonicalValue::Node(second))
                if Rc::ptr_eq(first, second) =>
            {
                Ordering::Equal
            }
            (CanonicalValue::Node(first), CanonicalValue::Node(second)) => {
                deep(|| first.body.cmp(&second.body))
            }
            _ => self.body().is_some().cmp(&other.body().is_some()),
        })
    }
}

impl PartialOrd for CanonicalValue {
    fn partial_cmp(&self, other: &CanonicalValue) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for CanonicalValue {
    fn eq(&self, other: &CanonicalValue) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for CanonicalValue {}

impl Drop for ValueNode {
    fn drop(&mut self) {
        // The operands are dropped here, where the stack can grow.
        deep(|| self.body = Body::LargeNumber(UBig::ZERO));
    }
}
