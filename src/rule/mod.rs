//! Elementary rules: what a macro-rule denotes.

mod condition;
mod equation;
mod renaming;

use std::fmt;
use std::hash::{Hash, Hasher};

pub(crate) use condition::Test;
pub use condition::{Condition, Relation};
pub(crate) use equation::EquationStyle;
pub(crate) use renaming::{Likeness, Numbering, outline};

use crate::ordered::OrderedSet;
use crate::source::Span;
use crate::term::{Symbol, Term};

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
    pub(crate) kind: RuleKind,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum RuleKind {
    Ordinary,
    /// For the cases that the function's ordinary rules leave.
    Otherwise,
    Lemma,
}

impl RuleKind {
    pub(crate) fn attribute(self) -> Option<&'static str> {
        match self {
            RuleKind::Ordinary => None,
            RuleKind::Otherwise => Some(":owise"),
            RuleKind::Lemma => Some(":nonexec"),
        }
    }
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

    /// Whether the rule is marked `:nonexec`: a fact for provers, which is never used to rewrite.
    pub fn is_lemma(&self) -> bool {
        self.kind == RuleKind::Lemma
    }

    /// Whether the rule is still marked `:owise`, which it is only if the translator was told not
    /// to take its [complement](crate::Owise).
    pub fn is_owise(&self) -> bool {
        self.kind == RuleKind::Otherwise
    }

    /// The symbol at the head of the left-hand side.
    pub(crate) fn function(&self) -> Symbol {
        self.lhs.head()
    }

    pub(crate) fn map_terms(&self, mut map: impl FnMut(&Term) -> Term) -> Rule {
        let lhs = map(&self.lhs);
        let conditions =
            self.conditions.iter().map(|condition| condition.map_terms(&mut map)).collect();
        Rule { lhs, conditions, rhs: map(&self.rhs), ..*self }
    }

    /// The rule with variables that no source can have, to keep it apart from another.
    pub(crate) fn with_internal_variables(&self) -> Rule {
        let mut seen = OrderedSet::default();
        self.map_terms(|term| {
            term.with_variables(|variable| {
                Some(Term::variable(Symbol::internal(seen.insert_full(variable.head()).0)))
            })
        })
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
        (&self.lhs, &self.rhs, &self.conditions, self.kind)
            == (&other.lhs, &other.rhs, &other.conditions, other.kind)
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
