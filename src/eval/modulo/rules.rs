//! Clauses as the interpreter runs them: each variable is a slot, and each pattern knows its
//! operator's form.

use std::ops::Deref;
use std::sync::Arc;

use dashu_int::UBig;

use crate::base::rule::Clause;
use crate::base::stack::deep;
use crate::eval::heap::Tag;

pub(super) struct CompiledRule {
    pub(super) pattern: Pattern,
    pub(super) checks: DeepList<Check>,
    pub(super) result: Expr,
    /// How many slots an attempt at this rule needs.
    pub(super) slots: usize,
    /// For an associative operator, the variables that take the operands which the left-hand side
    /// leaves: those before, and those after.
    pub(super) extension: Option<[Variable; 2]>,
    /// The operator at the top of the left-hand side.
    pub(super) owner: Tag,
    /// Whether it is an `:owise` rule that has been kept as such.
    pub(super) is_default: bool,
    pub(super) clause: Clause,
}

/// A condition of a rule.
pub(super) enum Check {
    Equal([Expr; 2]),
    Unequal([Expr; 2]),
    Defined(Expr),
    /// A binding equation, which matches the pattern against the normal form of the expression.
    Bind(Pattern, Expr),
    /// Alternatives, each a list of checks, of which one must hold.
    Any(DeepList<DeepList<Check>>),
}

/// A term to be instantiated or evaluated.
#[derive(Clone)]
pub(super) enum Expr {
    /// The value in this slot.
    Variable(usize),
    Number(Tag, UBig),
    Apply(Tag, Arc<DeepList<Expr>>),
    /// A term that occurs more than once. It is evaluated once, into this slot.
    Shared(usize, Arc<Expr>),
}

pub(super) enum Pattern {
    Variable(Variable),
    /// A constant or a numeral.
    Exactly(Expr),
    /// An operator with no axioms. Each argument comes with its position, since the deterministic
    /// ones are moved to the front.
    Free {
        tag: Tag,
        arguments: DeepList<(usize, Pattern)>,
        /// Whether all the arguments are deterministic.
        is_deterministic: bool,
    },
    Successor(Tag, DeepList<Pattern>),
    Pair(Tag, DeepList<Pattern>),
    Sequence(Tag, DeepList<OperandPattern>),
    Bag(Tag, DeepList<OperandPattern>),
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub(super) slot: usize,
    pub(super) need: Need,
}

/// When the value of a variable is first asked for. What is not needed need not be built.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    Never,
    InResult,
    AtOnce,
}

/// An operand of an associative operator in a pattern.
pub(super) struct OperandPattern {
    pub(super) pattern: Pattern,
    /// How often it stands in the pattern of a bag.
    pub(super) times: u64,
    /// Whether it takes exactly one element. Otherwise it may take several, or none.
    pub(super) is_single: bool,
    pub(super) term: PatternTerm,
    /// Only a free pattern has a key.
    pub(super) key: Option<SearchKey>,
}

/// The operator and the first argument of a pattern, by which a bag finds the elements that may
/// match.
pub(super) struct SearchKey {
    pub(super) tag: Tag,
    pub(super) first_argument: PatternTerm,
}

/// A pattern as a term, for when all its variables have values.
pub(super) struct PatternTerm {
    pub(super) expr: Expr,
    /// The slots of its variables.
    pub(super) slots: Vec<usize>,
}

/// A list that grows the stack when it is collected or dropped, so that a tree of them may have any
/// depth.
pub(super) struct DeepList<T>(Vec<T>);

impl<T> Deref for DeepList<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> From<Vec<T>> for DeepList<T> {
    fn from(items: Vec<T>) -> DeepList<T> {
        DeepList(items)
    }
}

impl<T> FromIterator<T> for DeepList<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> DeepList<T> {
        DeepList(deep(|| items.into_iter().collect()))
    }
}

impl<T> Drop for DeepList<T> {
    fn drop(&mut self) {
        deep(|| self.0.clear());
    }
}

impl Pattern {
    /// Whether the pattern fits any value in at most one way.
    pub(super) fn is_deterministic(&self) -> bool {
        match self {
            Pattern::Variable(_)
            | Pattern::Exactly(_)
            | Pattern::Free { is_deterministic: true, .. } => true,
            Pattern::Successor(_, below) => deep(|| below[0].is_deterministic()),
            _ => false,
        }
    }
}
