//! The conditions in the syntax tree.

use std::fmt;

use bumpalo::Bump;

use super::expr::Expr;
use crate::base::source::Span;
use crate::base::stack::deep;

/// An atom, or a connective with its operands.
#[derive(Clone, Copy)]
pub(crate) enum Condition<'a> {
    Atom(&'a Atom<'a>),
    Not(&'a Condition<'a>, ConditionSummary),
    Junction(Connective, &'a [Condition<'a>], ConditionSummary),
}

/// What is known of a compound condition without walking it. Each node caches this, since the
/// passes ask at every level of a nest.
#[derive(Clone, Copy)]
pub(crate) struct ConditionSummary {
    truth: Truth,
    binds: bool,
    has_match_or_let: bool,
}

/// What joins the operands of a [`Formula`](crate::Formula).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Connective {
    /// All operands hold.
    And,
    /// The same. Its negation is an `or*`.
    AndStar,
    /// Some operand holds.
    Or,
    /// Some operand holds, and so does the negation of each earlier one.
    OrStar,
}

/// What `(and)` and `(or)` settle about a condition, whatever its atoms say.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    /// The condition has no path, as `(or)` has none.
    Never,
    Depends,
    /// The negation of the condition has no path, as that of `(and)` has none.
    Always,
}

#[derive(Clone, Copy)]
pub(crate) struct Atom<'a> {
    pub(crate) kind: AtomKind<'a>,
    pub(crate) span: Span,
    /// The atom is a bare name at the start of a condition list, as in `(if (memberp x l) ...)`.
    pub(crate) opens_list: bool,
    /// The atom may bind a variable. For a test, name resolution finds that out.
    pub(crate) binds: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum AtomKind<'a> {
    Predicate(&'a Expr<'a>),
    Equal(&'a Expr<'a>, &'a Expr<'a>),
    Unequal(&'a Expr<'a>, &'a Expr<'a>),
    Defined(&'a Expr<'a>),
    Match {
        operator: MatchOperator,
        variable: &'a Expr<'a>,
        pattern: &'a Expr<'a>,
    },
    /// `@` on a term that is no variable.
    MatchTerm {
        term: &'a Expr<'a>,
        pattern: &'a Expr<'a>,
    },
    /// What a `MatchTerm` becomes: an equation in which the variables of the pattern are new.
    Binding {
        term: &'a Expr<'a>,
        pattern: &'a Expr<'a>,
    },
    Let {
        term: &'a Expr<'a>,
        variable: &'a Expr<'a>,
        author: LetAuthor,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MatchOperator {
    /// `@`: afterwards the variable stands for the pattern.
    At,
    /// `@@`: afterwards the variable is unbound.
    AtAt,
}

/// Where a `let` comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LetAuthor {
    /// The source has it.
    Specifier,
    /// The pass that removes `@` has made it.
    AtRemoval,
    /// A variable of a pattern has met what an earlier match found.
    Unification,
}

impl<'a> Condition<'a> {
    pub(crate) fn not(operand: &'a Condition<'a>) -> Condition<'a> {
        let summary = ConditionSummary {
            truth: operand.truth().negated(),
            binds: operand.binds(),
            has_match_or_let: operand.has_match_or_let(),
        };
        Condition::Not(operand, summary)
    }

    pub(crate) fn junction(connective: Connective, operands: &'a [Condition<'a>]) -> Condition<'a> {
        let truths = operands.iter().map(|operand| operand.truth());
        let truth = match connective {
            Connective::And | Connective::AndStar => truths.min().unwrap_or(Truth::Always),
            Connective::Or | Connective::OrStar => truths.max().unwrap_or(Truth::Never),
        };
        let binds = operands.iter().any(|operand| operand.binds());
        let has_match_or_let = operands.iter().any(|operand| operand.has_match_or_let());
        Condition::Junction(
            connective,
            operands,
            ConditionSummary { truth, binds, has_match_or_let },
        )
    }

    /// The condition that one of `conditions` fails. What follows a match or a `let` has a meaning
    /// only where that holds, so a list with one is negated in order, as `and*` is.
    pub(crate) fn failure(conditions: &'a [Condition<'a>], arena: &'a Bump) -> Condition<'a> {
        if conditions.iter().any(|condition| condition.has_match_or_let()) {
            let in_order = Condition::junction(Connective::AndStar, conditions);
            return Condition::not(arena.alloc(in_order));
        }
        let negations = arena.alloc_slice_fill_iter(conditions.iter().map(Condition::not));
        Condition::junction(Connective::Or, negations)
    }

    /// Whether it may bind a variable, so that its alternatives lead to different rules.
    pub(crate) fn binds(self) -> bool {
        match self {
            Condition::Atom(atom) => atom.binds,
            Condition::Not(_, summary) | Condition::Junction(_, _, summary) => summary.binds,
        }
    }

    pub(crate) fn has_match_or_let(self) -> bool {
        match self {
            Condition::Atom(atom) => atom.kind.is_match_or_let(),
            Condition::Not(_, summary) | Condition::Junction(_, _, summary) => {
                summary.has_match_or_let
            }
        }
    }

    /// Rewrites each atom.
    pub(crate) fn map_atoms(
        self,
        arena: &'a Bump,
        map: &impl Fn(&'a Atom<'a>) -> &'a Atom<'a>,
    ) -> Condition<'a> {
        match self {
            Condition::Atom(atom) => Condition::Atom(map(atom)),
            Condition::Not(operand, _) => {
                Condition::not(arena.alloc(deep(|| operand.map_atoms(arena, map))))
            }
            Condition::Junction(connective, operands, _) => {
                let operands = operands.iter().map(|operand| operand.map_atoms(arena, map));
                Condition::junction(connective, deep(|| arena.alloc_slice_fill_iter(operands)))
            }
        }
    }

    pub(crate) fn truth(self) -> Truth {
        match self {
            Condition::Atom(_) => Truth::Depends,
            Condition::Not(_, summary) | Condition::Junction(_, _, summary) => summary.truth,
        }
    }

    /// Visits the operands of the atoms.
    pub(crate) fn for_each_term(self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        self.for_each_atom(&mut |atom| {
            for operand in atom.operands() {
                visit(operand);
            }
        });
    }

    pub(crate) fn for_each_atom(self, visit: &mut impl FnMut(&'a Atom<'a>)) {
        match self {
            Condition::Atom(atom) => visit(atom),
            Condition::Not(operand, _) => deep(|| operand.for_each_atom(visit)),
            Condition::Junction(_, operands, _) => deep(|| {
                for operand in operands {
                    operand.for_each_atom(visit);
                }
            }),
        }
    }
}

/// What a term in a macro-rule is there for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Use {
    Pattern,
    Term,
}

impl AtomKind<'_> {
    pub(crate) fn is_match_or_let(self) -> bool {
        matches!(
            self,
            AtomKind::Match { .. }
                | AtomKind::MatchTerm { .. }
                | AtomKind::Binding { .. }
                | AtomKind::Let { .. }
        )
    }
}

impl MatchOperator {
    pub(crate) fn keeps_variable(self) -> bool {
        self == MatchOperator::At
    }
}

impl Connective {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Connective::And => "and",
            Connective::AndStar => "and*",
            Connective::Or => "or",
            Connective::OrStar => "or*",
        }
    }

    /// The connective that a negation turns this one into.
    pub(crate) fn dual(self) -> Connective {
        match self {
            Connective::And => Connective::Or,
            Connective::AndStar => Connective::OrStar,
            Connective::Or => Connective::And,
            Connective::OrStar => Connective::AndStar,
        }
    }
}

/// Whether a condition stands for itself or for its negation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Polarity {
    Positive,
    Negative,
}

impl Polarity {
    pub(crate) fn flipped(self) -> Polarity {
        self.choose(Polarity::Negative, Polarity::Positive)
    }

    pub(crate) fn choose<T>(self, positive: T, negative: T) -> T {
        if self == Polarity::Positive { positive } else { negative }
    }

    pub(crate) fn truth(self, condition: Condition<'_>) -> Truth {
        self.choose(condition.truth(), condition.truth().negated())
    }
}

impl Truth {
    pub(crate) fn negated(self) -> Truth {
        match self {
            Truth::Never => Truth::Always,
            Truth::Depends => Truth::Depends,
            Truth::Always => Truth::Never,
        }
    }
}

impl<'a> Atom<'a> {
    pub(crate) fn new(kind: AtomKind<'a>, span: Span) -> Atom<'a> {
        Atom { kind, span, opens_list: false, binds: kind.is_match_or_let() }
    }

    /// Rewrites the operands from left to right. `map` is told which of them are patterns.
    pub(crate) fn map_operands(self, map: &impl Fn(&'a Expr<'a>, Use) -> &'a Expr<'a>) -> Atom<'a> {
        let plain = |term| map(term, Use::Term);
        let matched = |term| map(term, Use::Pattern);
        self.with(match self.kind {
            AtomKind::Predicate(term) => AtomKind::Predicate(plain(term)),
            AtomKind::Defined(term) => AtomKind::Defined(plain(term)),
            AtomKind::Equal(left, right) => AtomKind::Equal(plain(left), plain(right)),
            AtomKind::Unequal(left, right) => AtomKind::Unequal(plain(left), plain(right)),
            AtomKind::Match { operator, variable, pattern } => {
                AtomKind::Match { operator, variable: plain(variable), pattern: matched(pattern) }
            }
            AtomKind::MatchTerm { term, pattern } => {
                AtomKind::MatchTerm { term: plain(term), pattern: matched(pattern) }
            }
            AtomKind::Binding { term, pattern } => {
                AtomKind::Binding { term: plain(term), pattern: matched(pattern) }
            }
            AtomKind::Let { term, variable, author } => {
                AtomKind::Let { term: plain(term), variable: plain(variable), author }
            }
        })
    }

    /// The subject and the pattern, if it is a match.
    pub(crate) fn as_match(&self) -> Option<[&'a Expr<'a>; 2]> {
        match self.kind {
            AtomKind::Match { variable: term, pattern, .. }
            | AtomKind::MatchTerm { term, pattern } => Some([term, pattern]),
            _ => None,
        }
    }

    /// An atom at the same place, with another content.
    pub(crate) fn with(self, kind: AtomKind<'a>) -> Atom<'a> {
        Atom { kind, ..self }
    }

    /// The keyword, which a predicate has none of.
    pub(crate) fn keyword(&self) -> Option<&'static str> {
        Some(match self.kind {
            AtomKind::Predicate(_) => return None,
            AtomKind::Equal(..) | AtomKind::Binding { .. } => "=",
            AtomKind::Unequal(..) => "#",
            AtomKind::Defined(_) => "def",
            AtomKind::Match { operator: MatchOperator::At, .. } | AtomKind::MatchTerm { .. } => "@",
            AtomKind::Match { operator: MatchOperator::AtAt, .. } => "@@",
            AtomKind::Let { .. } => "let",
        })
    }

    /// What follows the keyword, in the order in which it is written.
    pub(crate) fn operands(&self) -> impl Iterator<Item = &'a Expr<'a>> + use<'a> {
        let (first, second) = match self.kind {
            AtomKind::Predicate(term) | AtomKind::Defined(term) => (term, None),
            AtomKind::Equal(first, second)
            | AtomKind::Unequal(first, second)
            | AtomKind::Match { variable: first, pattern: second, .. }
            | AtomKind::MatchTerm { term: first, pattern: second }
            | AtomKind::Binding { term: first, pattern: second }
            | AtomKind::Let { term: first, variable: second, .. } => (first, Some(second)),
        };
        std::iter::once(first).chain(second)
    }
}

impl fmt::Display for Atom<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let AtomKind::Predicate(term) = self.kind {
            return term.fmt(f);
        }
        write!(f, "({}", self.keyword().expect("only a predicate has no keyword"))?;
        for operand in self.operands() {
            write!(f, " {operand}")?;
        }
        f.write_str(")")
    }
}
