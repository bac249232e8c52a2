//! Elementary rules: what a macro-rule denotes.

mod equation;
mod renaming;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub(crate) use equation::EquationStyle;
pub(crate) use renaming::{Likeness, Numbering, outline};

use crate::source::Span;
use crate::term::Term;

/// A positive/negative-conditional equation, read from left to right.
///
/// It prints in the format `text`, on one line. Two rules are equal if they are written alike,
/// wherever they come from.
///
/// ```
/// let specification = macro_rule::expand("(macro-rule (f x) (if ((= x 0)) 1 x))")?;
/// let rule = &specification.rules()[1];
/// assert_eq!(rule.to_string(), "(f x) = x ← x ≠ 0");
/// assert_eq!(rule.lhs().head().as_str(), "f");
/// assert_eq!(rule.conditions()[0].relation(), macro_rule::Relation::Unequal);
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone)]
pub struct Rule {
    pub(crate) lhs: Term,
    pub(crate) rhs: Term,
    pub(crate) conditions: Box<[Condition]>,
    pub(crate) origin: Origin,
}

/// Where a rule was written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    /// The left-hand side of its macro-rule.
    pub(crate) head: Span,
    /// The term at the end of its path.
    pub(crate) result: Span,
}

impl Rule {
    /// The left-hand side, which is never a variable.
    pub fn lhs(&self) -> &Term {
        &self.lhs
    }

    /// The right-hand side.
    pub fn rhs(&self) -> &Term {
        &self.rhs
    }

    /// What must hold for the rule to apply, in the order in which it is tested.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The left-hand side and the terms of the conditions.
    pub(crate) fn premises(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.lhs).chain(self.conditions.iter().flat_map(Condition::terms))
    }

    /// The premises, then the right-hand side.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.premises().chain([&self.rhs])
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Rule) -> bool {
        self.lhs == other.lhs && self.rhs == other.rhs && self.conditions == other.conditions
    }
}

impl Eq for Rule {}

impl Hash for Rule {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.lhs, &self.rhs, &self.conditions).hash(state);
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// What a [`Condition`] asks of its terms.
///
/// A term is *defined* when its normal form is a ground term of constructors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `(= u v)`: the two have the same normal form.
    Equal,
    /// `(# u v)`: the two are defined and their normal forms differ.
    Unequal,
    /// `(def u)`: the one term is defined.
    Defined,
}

impl Relation {
    /// The keyword that writes it in a macro-rule.
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Relation::Equal => "=",
            Relation::Unequal => "#",
            Relation::Defined => "def",
        }
    }
}

/// One condition of a [`Rule`]: the paper's basic atom. Cheap to clone.
#[derive(Clone)]
pub struct Condition(Arc<Placed>);

struct Placed {
    test: Test,
    span: Span,
}

/// The content of a [`Condition`], to match on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    Equal([Term; 2]),
    Unequal([Term; 2]),
    Defined(Term),
}

impl Condition {
    pub(crate) fn new(test: Test, span: Span) -> Condition {
        Condition(Arc::new(Placed { test, span }))
    }

    /// What the condition asks of its [`terms`](Self::terms).
    pub fn relation(&self) -> Relation {
        match self.test() {
            Test::Equal(_) => Relation::Equal,
            Test::Unequal(_) => Relation::Unequal,
            Test::Defined(_) => Relation::Defined,
        }
    }

    /// The two sides, or the one term of [`Relation::Defined`].
    pub fn terms(&self) -> &[Term] {
        match self.test() {
            Test::Equal(sides) | Test::Unequal(sides) => sides,
            Test::Defined(term) => std::slice::from_ref(term),
        }
    }

    pub(crate) fn test(&self) -> &Test {
        &self.0.test
    }

    pub(crate) fn span(&self) -> Span {
        self.0.span
    }
}

impl PartialEq for Condition {
    fn eq(&self, other: &Condition) -> bool {
        self.test() == other.test()
    }
}

impl Eq for Condition {}

impl Hash for Condition {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.test().hash(state);
    }
}

impl fmt::Debug for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
