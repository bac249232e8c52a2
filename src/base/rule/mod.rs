//! Elementary rules: what a macro-rule denotes.

mod clause;
mod condition;
mod equation;
mod outline;
mod renaming;

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

pub(crate) use clause::{Alternatives, Clause, Guard};
pub(crate) use condition::Test;
pub use condition::{Condition, Relation};
pub(crate) use equation::EquationStyle;
pub(crate) use outline::OutlinedRules;
pub(crate) use renaming::{Likeness, Numbering};

use crate::base::ordered::OrderedSet;
use crate::base::source::Span;
use crate::base::term::{Substitution, Symbol, Term};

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum RuleKind {
    Ordinary,
    /// `:owise`: the rule is for the cases that the function's ordinary rules leave.
    Otherwise,
    /// `:nonexec`: the rule is a fact for provers, and never rewrites.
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
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Origin {
    /// The left-hand side of its macro-rule.
    pub(crate) head: Span,
    /// The term at the end of its path.
    pub(crate) result: Span,
}

impl Rule {
    /// The rule `lhs = rhs ← conditions`; or `None` if `lhs` is a variable.
    pub fn new(
        lhs: Term,
        rhs: Term,
        conditions: impl IntoIterator<Item = Condition>,
    ) -> Option<Rule> {
        if lhs.is_variable() {
            return None;
        }
        let conditions = conditions.into_iter().collect();
        Some(Rule { lhs, rhs, conditions, kind: RuleKind::Ordinary, origin: Origin::default() })
    }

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

    /// Its variables, each once, in the order in which it is run.
    pub fn variables(&self) -> impl Iterator<Item = Symbol> + use<> {
        self.terms().flat_map(Term::variables).collect::<OrderedSet<Symbol>>().into_iter()
    }

    /// The instance of the rule under `substitution`.
    #[must_use]
    pub fn substituted(&self, substitution: &Substitution) -> Rule {
        self.map_terms(|term| substitution.apply(term))
    }

    /// The rule with a new name for each variable that `other` has too.
    ///
    /// ```
    /// let rule: macro_rule::Rule = "(+ (s x) y) = (s (+ x y))".parse()?;
    /// assert_eq!(rule.renamed_apart(&rule).to_string(), "(+ (s x1) y1) = (s (+ x1 y1))");
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    #[must_use]
    pub fn renamed_apart(&self, other: &Rule) -> Rule {
        let theirs: OrderedSet<Symbol> = other.variables().collect();
        let mut taken: OrderedSet<Symbol> = self
            .terms()
            .chain(other.terms())
            .flat_map(Term::stored_subterms)
            .map(Term::head)
            .collect();
        let mut renaming = Substitution::new();
        for name in self.variables().filter(|name| theirs.contains(name)) {
            let free = name.freshened(|name| taken.contains(&name));
            taken.insert(free);
            renaming.bind(name, Term::variable(free));
        }
        self.substituted(&renaming)
    }

    /// The symbol at the head of the left-hand side.
    pub fn function(&self) -> Symbol {
        self.lhs.head()
    }

    pub(crate) fn map_terms(&self, mut map: impl FnMut(&Term) -> Term) -> Rule {
        let lhs = map(&self.lhs);
        let conditions =
            self.conditions.iter().map(|condition| condition.map_terms(&mut map)).collect();
        Rule { lhs, conditions, rhs: map(&self.rhs), ..*self }
    }

    /// The left-hand side and the terms of the conditions.
    pub(crate) fn premises(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.lhs).chain(self.conditions.iter().flat_map(Condition::terms))
    }

    /// The premises, then the right-hand side.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.premises().chain([&self.rhs])
    }

    /// What equality and order look at: all but the origin.
    fn content(&self) -> (&Term, &[Condition], &Term, RuleKind) {
        (&self.lhs, &self.conditions, &self.rhs, self.kind)
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Rule) -> bool {
        self.content() == other.content()
    }
}

impl Eq for Rule {}

impl Ord for Rule {
    fn cmp(&self, other: &Rule) -> Ordering {
        self.content().cmp(&other.content())
    }
}

impl PartialOrd for Rule {
    fn partial_cmp(&self, other: &Rule) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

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
