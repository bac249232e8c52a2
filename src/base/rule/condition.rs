//! The conditions of a rule.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::base::source::Span;
use crate::base::term::Term;

/// What a [`Condition`] asks of its terms.
///
/// A term is *defined* when its normal form is a ground term of constructors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

/// One condition of a [`Rule`](super::Rule): the paper's basic atom. Cheap to clone.
#[derive(Clone)]
pub struct Condition(Arc<PlacedTest>);

struct PlacedTest {
    test: Test,
    span: Span,
}

/// The content of a [`Condition`], to match on.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Test {
    Equal([Term; 2]),
    Unequal([Term; 2]),
    Defined(Term),
}

impl Condition {
    pub(crate) fn new(test: Test, span: Span) -> Condition {
        Condition(Arc::new(PlacedTest { test, span }))
    }

    /// `(= left right)`
    pub fn equal(left: Term, right: Term) -> Condition {
        Condition::new(Test::Equal([left, right]), Span::NOWHERE)
    }

    /// `(# left right)`
    pub fn unequal(left: Term, right: Term) -> Condition {
        Condition::new(Test::Unequal([left, right]), Span::NOWHERE)
    }

    /// `(def term)`
    pub fn defined(term: Term) -> Condition {
        Condition::new(Test::Defined(term), Span::NOWHERE)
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

    /// The same relation between what `map` makes of each term.
    #[must_use]
    pub fn map_terms(&self, mut map: impl FnMut(&Term) -> Term) -> Condition {
        let test = match self.test() {
            Test::Equal([left, right]) => Test::Equal([map(left), map(right)]),
            Test::Unequal([left, right]) => Test::Unequal([map(left), map(right)]),
            Test::Defined(term) => Test::Defined(map(term)),
        };
        Condition::new(test, self.span())
    }

    /// The same condition, as if it had not been read from any file.
    pub(crate) fn without_places(&self) -> Condition {
        Condition::new(self.map_terms(Term::without_places).test().clone(), Span::NOWHERE)
    }

    /// `=` for `#`, and `#` for `=`. `def` has no negation. Of a stuck term, both may fail.
    pub fn negated(&self) -> Option<Condition> {
        let test = match self.test().clone() {
            Test::Equal(sides) => Test::Unequal(sides),
            Test::Unequal(sides) => Test::Equal(sides),
            Test::Defined(_) => return None,
        };
        Some(Condition::new(test, self.span()))
    }

    /// The condition with its sides in a fixed order, so that `x = y` and `y = x` are one key.
    pub(crate) fn oriented(&self) -> Condition {
        let mut test = self.test().clone();
        if let Test::Equal(sides) | Test::Unequal(sides) = &mut test {
            sides.sort_unstable();
        }
        Condition::new(test, self.span())
    }
}

impl PartialEq for Condition {
    fn eq(&self, other: &Condition) -> bool {
        self.test() == other.test()
    }
}

impl Eq for Condition {}

impl Ord for Condition {
    fn cmp(&self, other: &Condition) -> Ordering {
        self.test().cmp(other.test())
    }
}

impl PartialOrd for Condition {
    fn partial_cmp(&self, other: &Condition) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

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
