//! The syntax tree: section 3 of the paper.
//!
//! Nodes live in an arena, so a pass shares what it leaves alone, and dropping a
//! tree needs no recursion.

use std::cell::Cell;
use std::fmt;

use bumpalo::Bump;

use super::declaration::{Include, OperatorDeclaration, SortDeclaration, VariableDeclaration};
pub(crate) use super::name::{Name, NameId};
use crate::rule::RuleKind;
use crate::source::Span;
use crate::stack::deep;
use crate::term::{Symbol, Term};

/// One file, whichever language it is written in.
#[derive(Default)]
pub(crate) struct Module<'a> {
    /// All of the file, and then of each file whose text it splices in.
    pub(crate) texts: Vec<Span>,
    /// It is part of the library in `rules/`.
    pub(crate) is_bundled: bool,
    pub(crate) macro_rules: Vec<MacroRule<'a>>,
    pub(crate) constants: Vec<Name>,
    pub(crate) variables: Vec<VariableDeclaration>,
    pub(crate) sorts: Vec<SortDeclaration>,
    pub(crate) functions: Vec<OperatorDeclaration>,
    pub(crate) includes: Vec<Include>,
    pub(crate) evals: Vec<&'a Expr<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct MacroRule<'a> {
    pub(crate) head: &'a Expr<'a>,
    pub(crate) body: MetaTerm<'a>,
    pub(crate) kind: RuleKind,
    /// It has an error, so its names count but it is not expanded.
    pub(crate) is_broken: bool,
}

/// A term as written.
#[derive(Clone)]
pub(crate) struct Expr<'a> {
    pub(crate) name: Name,
    /// Set by name resolution.
    pub(crate) id: Cell<NameId>,
    pub(crate) arguments: &'a [Expr<'a>],
    pub(crate) span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum MetaTerm<'a> {
    Term(&'a Expr<'a>),
    If { then: &'a Case<'a>, otherwise: &'a MetaTerm<'a> },
    Case { cases: &'a [Case<'a>], otherwise: Option<&'a MetaTerm<'a>> },
}

#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    pub(crate) conditions: &'a [Condition<'a>],
    pub(crate) body: MetaTerm<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Condition<'a> {
    Atom(&'a Atom<'a>),
    Not(&'a Condition<'a>, Summary),
    Junction(Connective, &'a [Condition<'a>], Summary),
}

/// What is known of a condition without looking into it.
#[derive(Clone, Copy)]
pub(crate) struct Summary {
    truth: Truth,
    binds: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Connective {
    And,
    AndStar,
    Or,
    OrStar,
}

/// What `(and)` and `(or)` settle about a condition, whatever its atoms say.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    /// It has no path.
    Never,
    Depends,
    /// Its negation has no path.
    Always,
}

#[derive(Clone, Copy)]
pub(crate) struct Atom<'a> {
    pub(crate) kind: AtomKind<'a>,
    pub(crate) span: Span,
    /// A bare name at the start of a condition list, as in `(if (memberp x l) ...)`.
    pub(crate) opens_list: bool,
    /// It may bind a variable. Of a test, name resolution finds that out.
    pub(crate) binds: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum AtomKind<'a> {
    Predicate(&'a Expr<'a>),
    Equal(&'a Expr<'a>, &'a Expr<'a>),
    Unequal(&'a Expr<'a>, &'a Expr<'a>),
    Defined(&'a Expr<'a>),
    Match { operator: MatchOperator, variable: &'a Expr<'a>, pattern: &'a Expr<'a> },
    Let { term: &'a Expr<'a>, variable: &'a Expr<'a>, author: LetAuthor },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MatchOperator {
    /// `@`: afterwards the variable stands for the pattern.
    At,
    /// `@@`: afterwards the variable is unbound.
    AtAt,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LetAuthor {
    Specifier,
    AtRemoval,
}

impl Module<'_> {
    pub(crate) fn holds(&self, place: Span) -> bool {
        self.texts.iter().any(|text| text.contains(place))
    }

    /// The declared constructors, then the declared functions.
    pub(crate) fn operators(&self) -> impl Iterator<Item = &OperatorDeclaration> {
        self.sorts.iter().flat_map(|sort| sort.constructors.iter()).chain(&self.functions)
    }
}

impl<'a> Expr<'a> {
    pub(crate) fn bare(name: Name) -> Expr<'a> {
        Expr::new(name, &[], name.span)
    }

    pub(crate) fn new(name: Name, arguments: &'a [Expr<'a>], span: Span) -> Expr<'a> {
        Expr { name, id: Cell::new(NameId::UNRESOLVED), arguments, span }
    }

    pub(crate) fn id(&self) -> NameId {
        self.id.get()
    }

    pub(crate) fn symbol(&self) -> Symbol {
        self.name.symbol
    }

    pub(crate) fn is_bare(&self) -> bool {
        self.arguments.is_empty()
    }

    /// Visits the term and all in it, outermost first and from left to right.
    #[inline(always)]
    pub(crate) fn for_each(&'a self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        visit(self);
        if !self.is_bare() {
            self.for_each_within(visit);
        }
    }

    /// Apart from `for_each`, so that a bare name costs no call.
    fn for_each_within(&'a self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        deep(|| self.arguments.iter().for_each(|argument| argument.for_each(visit)));
    }

    pub(crate) fn size(&self) -> u64 {
        let mut size = 0;
        self.for_each(&mut |_| size += 1);
        size
    }

    /// Whether `name` stands bare in the term.
    pub(crate) fn mentions(&self, name: Symbol) -> bool {
        let mut found = false;
        self.for_each(&mut |expr| found |= expr.is_bare() && expr.symbol() == name);
        found
    }

    /// `variable` says which variable a subterm is, if it is one.
    pub(crate) fn to_term(&self, variable: &impl Fn(&Expr<'_>) -> Option<Symbol>) -> Term {
        let arguments = self.arguments.iter().map(|argument| argument.to_term(variable));
        let term = variable(self)
            .map_or_else(|| deep(|| Term::apply(self.symbol(), arguments)), Term::variable);
        term.at(self.span)
    }
}

impl fmt::Display for Expr<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_bare() {
            return write!(f, "{}", self.symbol());
        }
        write!(f, "({}", self.symbol())?;
        deep(|| self.arguments.iter().try_for_each(|argument| write!(f, " {argument}")))?;
        f.write_str(")")
    }
}

impl<'a> MetaTerm<'a> {
    /// The cases that have a condition list, and the `else`.
    pub(crate) fn branches(self) -> (&'a [Case<'a>], Option<&'a MetaTerm<'a>>) {
        match self {
            MetaTerm::Term(_) => (&[], None),
            MetaTerm::If { then, otherwise } => (std::slice::from_ref(then), Some(otherwise)),
            MetaTerm::Case { cases, otherwise } => (cases, otherwise),
        }
    }

    /// Visits the results and the operands of the atoms.
    pub(crate) fn for_each_term(self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        if let MetaTerm::Term(term) = self {
            return visit(term);
        }
        let (cases, otherwise) = self.branches();
        for case in cases {
            for condition in case.conditions {
                condition.for_each_atom(&mut |atom| atom.operands().for_each(&mut *visit));
            }
            deep(|| case.body.for_each_term(visit));
        }
        otherwise.into_iter().for_each(|body| deep(|| body.for_each_term(visit)));
    }

    /// Rewrites the meta-terms directly within this one.
    pub(crate) fn map_bodies(
        self,
        arena: &'a Bump,
        body: impl Fn(MetaTerm<'a>) -> MetaTerm<'a>,
    ) -> MetaTerm<'a> {
        self.map_parts(arena, |conditions| conditions, body)
    }

    /// Rewrites each condition of each condition list, at any depth.
    pub(crate) fn map_conditions(
        self,
        arena: &'a Bump,
        condition: &impl Fn(Condition<'a>) -> Condition<'a>,
    ) -> MetaTerm<'a> {
        self.map_parts(
            arena,
            |list| arena.alloc_slice_fill_iter(list.iter().copied().map(condition)),
            |body| body.map_conditions(arena, condition),
        )
    }

    fn map_parts(
        self,
        arena: &'a Bump,
        list: impl Fn(&'a [Condition<'a>]) -> &'a [Condition<'a>],
        body: impl Fn(MetaTerm<'a>) -> MetaTerm<'a>,
    ) -> MetaTerm<'a> {
        let case =
            |case: &Case<'a>| Case { conditions: list(case.conditions), body: body(case.body) };
        let boxed = |&otherwise: &MetaTerm<'a>| &*arena.alloc(body(otherwise));
        match self {
            MetaTerm::Term(_) => self,
            MetaTerm::If { then, otherwise } => {
                deep(|| MetaTerm::If { then: arena.alloc(case(then)), otherwise: boxed(otherwise) })
            }
            MetaTerm::Case { cases, otherwise } => deep(|| MetaTerm::Case {
                cases: arena.alloc_slice_fill_iter(cases.iter().map(case)),
                otherwise: otherwise.map(boxed),
            }),
        }
    }
}

impl<'a> Condition<'a> {
    pub(crate) fn not(operand: &'a Condition<'a>) -> Condition<'a> {
        Condition::Not(
            operand,
            Summary { truth: operand.truth().negated(), binds: operand.binds() },
        )
    }

    pub(crate) fn junction(connective: Connective, operands: &'a [Condition<'a>]) -> Condition<'a> {
        let truths = operands.iter().map(|operand| operand.truth());
        let truth = match connective {
            Connective::And | Connective::AndStar => truths.min().unwrap_or(Truth::Always),
            Connective::Or | Connective::OrStar => truths.max().unwrap_or(Truth::Never),
        };
        let binds = operands.iter().any(|operand| operand.binds());
        Condition::Junction(connective, operands, Summary { truth, binds })
    }

    /// That one of `conditions` fails.
    pub(crate) fn failure(conditions: &'a [Condition<'a>], arena: &'a Bump) -> Condition<'a> {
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

    pub(crate) fn for_each_atom(self, visit: &mut impl FnMut(&'a Atom<'a>)) {
        match self {
            Condition::Atom(atom) => visit(atom),
            Condition::Not(operand, _) => deep(|| operand.for_each_atom(visit)),
            Condition::Junction(_, operands, _) => {
                deep(|| operands.iter().for_each(|operand| operand.for_each_atom(visit)));
            }
        }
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
        let binds = matches!(kind, AtomKind::Match { .. } | AtomKind::Let { .. });
        Atom { kind, span, opens_list: false, binds }
    }

    /// The same place with another content.
    pub(crate) fn with(self, kind: AtomKind<'a>) -> Atom<'a> {
        Atom { kind, ..self }
    }

    /// The keyword, which a predicate has none of.
    pub(crate) fn keyword(&self) -> Option<&'static str> {
        Some(match self.kind {
            AtomKind::Predicate(_) => return None,
            AtomKind::Equal(..) => "=",
            AtomKind::Unequal(..) => "#",
            AtomKind::Defined(_) => "def",
            AtomKind::Match { operator: MatchOperator::At, .. } => "@",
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
            | AtomKind::Let { term: first, variable: second, .. } => (first, Some(second)),
        };
        std::iter::once(first).chain(second)
    }
}

impl fmt::Display for Atom<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(keyword) = self.keyword() else {
            return self.operands().try_for_each(|term| term.fmt(f));
        };
        write!(f, "({keyword}")?;
        self.operands().try_for_each(|operand| write!(f, " {operand}"))?;
        f.write_str(")")
    }
}
