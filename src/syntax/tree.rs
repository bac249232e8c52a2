//! The syntax tree: section 3 of the paper.
//!
//! Nodes live in an arena, so a pass shares what it leaves alone, and dropping a
//! tree needs no recursion.

use std::cell::Cell;
use std::fmt;

use bumpalo::Bump;

pub(crate) use super::condition::{
    Atom, AtomKind, Condition, Connective, LetAuthor, MatchOperator, Polarity, Truth, Use,
};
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
    pub(crate) wildcards: Vec<Name>,
    pub(crate) sort_variables: Vec<Name>,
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
    pub(crate) extensions: Extensions,
    /// What it was before a pass that comes ahead of the paper's.
    pub(crate) earlier: Option<&'a Earlier<'a>>,
}

/// What a macro-rule has that the paper's passes do not know.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extensions {
    /// A negated match or `let`.
    pub(crate) negates: bool,
    /// An `if` or a `case` within a result.
    pub(crate) lifts: bool,
}

pub(crate) struct Earlier<'a> {
    pub(crate) macro_rule: MacroRule<'a>,
    pub(crate) pass: &'static str,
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
    /// A term with [holes](Expr::is_hole), and what stands in each from left to right.
    Around {
        term: &'a Expr<'a>,
        inner: &'a [MetaTerm<'a>],
    },
    If {
        then: &'a Case<'a>,
        otherwise: &'a MetaTerm<'a>,
    },
    Case {
        cases: &'a [Case<'a>],
        otherwise: Option<&'a MetaTerm<'a>>,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    pub(crate) conditions: &'a [Condition<'a>],
    pub(crate) body: MetaTerm<'a>,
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

impl<'a> MacroRule<'a> {
    pub(crate) fn new(head: &'a Expr<'a>, body: MetaTerm<'a>, kind: RuleKind) -> MacroRule<'a> {
        MacroRule {
            head,
            body,
            kind,
            is_broken: false,
            extensions: Extensions::default(),
            earlier: None,
        }
    }

    /// Takes a new form, and keeps the present one for the trace.
    pub(crate) fn rewrite(
        &mut self,
        pass: &'static str,
        head: &'a Expr<'a>,
        body: MetaTerm<'a>,
        arena: &'a Bump,
    ) {
        let earlier = Some(&*arena.alloc(Earlier { macro_rule: *self, pass }));
        *self = MacroRule { head, body, earlier, ..*self };
    }

    /// Visits the left-hand side, the results and the operands of the atoms.
    pub(crate) fn for_each_term(&self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        visit(self.head);
        self.body.for_each_term(visit);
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

    /// Whether it is the variable that holds the place of a meta-term.
    pub(crate) fn is_hole(&self) -> bool {
        self.symbol().is_internal()
    }

    /// The same, as if written at `span`.
    pub(crate) fn at(&self, span: Span) -> Expr<'a> {
        Expr { name: Name { span, ..self.name }, span, ..self.clone() }
    }

    /// A copy in which `map` has had each part, innermost first and from left to right.
    pub(crate) fn mapped(
        &self,
        arena: &'a Bump,
        map: &mut impl FnMut(Expr<'a>) -> Expr<'a>,
    ) -> Expr<'a> {
        let arguments: Vec<Expr<'a>> =
            deep(|| self.arguments.iter().map(|argument| argument.mapped(arena, map)).collect());
        map(Expr { arguments: arena.alloc_slice_fill_iter(arguments), ..self.clone() })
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

    /// `leaf` gives the term for a bare name that is no constant.
    pub(crate) fn to_term(&self, leaf: &impl Fn(&Expr<'_>) -> Option<Term>) -> Term {
        let arguments = self.arguments.iter().map(|argument| argument.to_term(leaf));
        let term = self.is_bare().then(|| leaf(self)).flatten();
        term.unwrap_or_else(|| deep(|| Term::apply(self.symbol(), arguments))).at(self.span)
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
            MetaTerm::Term(_) | MetaTerm::Around { .. } => (&[], None),
            MetaTerm::If { then, otherwise } => (std::slice::from_ref(then), Some(otherwise)),
            MetaTerm::Case { cases, otherwise } => (cases, otherwise),
        }
    }

    /// The term, if it is a result.
    pub(crate) fn result(self) -> Option<&'a Expr<'a>> {
        let (MetaTerm::Term(term) | MetaTerm::Around { term, .. }) = self else { return None };
        Some(term)
    }

    /// The meta-terms directly within this one that have no condition list of their own.
    pub(crate) fn unguarded(self) -> &'a [MetaTerm<'a>] {
        match self {
            MetaTerm::Around { inner, .. } => inner,
            _ => self.branches().1.map_or(&[], std::slice::from_ref),
        }
    }

    /// Rewrites the results and the operands of the atoms, from left to right.
    pub(crate) fn map_terms(
        self,
        arena: &'a Bump,
        map: &impl Fn(&'a Expr<'a>, Use) -> &'a Expr<'a>,
    ) -> MetaTerm<'a> {
        let atom = |atom: &'a Atom<'a>| &*arena.alloc(atom.map_operands(map));
        let list = |list: &'a [Condition<'a>]| {
            &*arena.alloc_slice_fill_iter(
                list.iter().map(|condition| condition.map_atoms(arena, &atom)),
            )
        };
        match self.map_parts(arena, list, |body| body.map_terms(arena, map)) {
            MetaTerm::Term(term) => MetaTerm::Term(map(term, Use::Term)),
            MetaTerm::Around { term, inner } => {
                MetaTerm::Around { term: map(term, Use::Term), inner }
            }
            other => other,
        }
    }

    /// Visits the results and the operands of the atoms.
    pub(crate) fn for_each_term(self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        self.result().into_iter().for_each(&mut *visit);
        for case in self.branches().0 {
            for condition in case.conditions {
                condition.for_each_atom(&mut |atom| atom.operands().for_each(&mut *visit));
            }
            deep(|| case.body.for_each_term(visit));
        }
        self.unguarded().iter().for_each(|body| deep(|| body.for_each_term(visit)));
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
            MetaTerm::Around { term, inner } => deep(|| MetaTerm::Around {
                term,
                inner: arena.alloc_slice_fill_iter(inner.iter().copied().map(&body)),
            }),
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
