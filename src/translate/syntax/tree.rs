//! The syntax tree: section 3 of the paper.
//!
//! Nodes live in an arena, so a pass shares what it leaves alone, and dropping a
//! tree needs no recursion.

use bumpalo::Bump;

pub(crate) use super::condition::{
    Atom, AtomKind, Condition, Connective, LetAuthor, MatchOperator, Polarity, Truth, Use,
};
use super::declaration::{
    Include, OperatorDeclaration, SortDeclaration, SortTerm, VariableDeclaration,
};
pub(crate) use super::expr::Expr;
pub(crate) use super::name::{Name, NameId};
use super::proof::Proof;
use crate::base::rule::RuleKind;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Symbol;

/// One file, whichever language it is written in.
#[derive(Default)]
pub(crate) struct Module<'a> {
    /// The span of the whole file, and then that of each file whose text it splices in.
    pub(crate) texts: Vec<Span>,
    /// The file is part of the library in `rules/`.
    pub(crate) is_bundled: bool,
    pub(crate) macro_rules: Vec<MacroRule<'a>>,
    pub(crate) constants: Vec<Name>,
    /// For a language with no sorts, these are the symbols that are known to have no rules.
    pub(crate) constructors: Vec<Symbol>,
    pub(crate) variables: Vec<VariableDeclaration>,
    pub(crate) wildcards: Vec<Name>,
    pub(crate) sort_variables: Vec<Name>,
    pub(crate) sorts: Vec<SortDeclaration>,
    pub(crate) functions: Vec<OperatorDeclaration>,
    pub(crate) includes: Vec<Include>,
    pub(crate) evals: Vec<&'a Expr<'a>>,
    pub(crate) theorems: Vec<Theorem<'a>>,
    /// The first of each pair is a subsort of the second.
    pub(crate) subsorts: Vec<[Name; 2]>,
    /// Each membership is also among the macro-rules.
    pub(crate) memberships: Vec<Membership<'a>>,
    /// The sorts in `(def t S)`.
    pub(crate) tested_sorts: Vec<Name>,
}

#[derive(Clone, Copy)]
pub(crate) struct Membership<'a> {
    pub(crate) term: &'a Expr<'a>,
    pub(crate) sort: Name,
}

pub(crate) struct Theorem<'a> {
    pub(crate) name: Name,
    pub(crate) hypotheses: &'a [Condition<'a>],
    pub(crate) conclusion: Condition<'a>,
    /// The `if`s and `case`s in the terms of the statement. One that is within another comes before that.
    pub(crate) branchings: &'a [Branching<'a>],
    pub(crate) sorts: Vec<SortedVariable<'a>>,
    /// The terms after `:decreases`. Like the proof, they are resolved after all else.
    pub(crate) measure: &'a [Expr<'a>],
    pub(crate) proof: Option<Proof<'a>>,
}

/// An `if` or a `case` in a theorem, and the [hole](Expr::is_hole) that stands in its place. Its results
/// are plain terms, which may have holes too.
#[derive(Clone, Copy)]
pub(crate) struct Branching<'a> {
    pub(crate) hole: &'a Expr<'a>,
    pub(crate) filling: MetaTerm<'a>,
}

pub(crate) struct SortedVariable<'a> {
    pub(crate) variable: &'a Expr<'a>,
    pub(crate) sort: SortTerm,
}

impl<'a> Theorem<'a> {
    /// A theorem with no options.
    pub(crate) fn new(
        name: Name,
        hypotheses: &'a [Condition<'a>],
        conclusion: Condition<'a>,
    ) -> Theorem<'a> {
        Theorem {
            name,
            hypotheses,
            conclusion,
            branchings: &[],
            sorts: Vec::new(),
            measure: &[],
            proof: None,
        }
    }

    pub(crate) fn has_advice(&self) -> bool {
        self.proof.is_some() || !self.measure.is_empty()
    }

    /// Whether the statement has no match, `let`, `if` or `case`.
    pub(crate) fn is_plain(&self) -> bool {
        self.branchings.is_empty()
            && !self.hypotheses.iter().any(|hypothesis| hypothesis.has_match_or_let())
    }

    /// What stands in `hole`.
    pub(crate) fn filling(&self, hole: &Expr<'_>) -> MetaTerm<'a> {
        // They are in the order in which they end.
        let index =
            self.branchings.partition_point(|branching| branching.hole.span.end < hole.span.end);
        self.branchings[index].filling
    }

    /// Visits the terms of the statement.
    pub(crate) fn for_each_term(&self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        self.for_each_atom(&mut |atom| Condition::Atom(atom).for_each_term(visit));
        self.for_each_result(&mut |hole, result| {
            visit(hole);
            visit(result);
        });
    }

    /// Visits the atoms of the statement.
    pub(crate) fn for_each_atom(&self, visit: &mut impl FnMut(&'a Atom<'a>)) {
        for hypothesis in self.hypotheses {
            hypothesis.for_each_atom(visit);
        }
        self.conclusion.for_each_atom(visit);
        for branching in self.branchings {
            branching.filling.for_each_atom(visit);
        }
    }

    /// Visits each hole with each of its results, the outer holes first.
    pub(crate) fn for_each_result(&self, visit: &mut impl FnMut(&'a Expr<'a>, &'a Expr<'a>)) {
        for Branching { hole, filling } in self.branchings.iter().rev() {
            filling.for_each(&mut |meta_term| {
                if let Some(result) = meta_term.result() {
                    visit(hole, result);
                }
            });
        }
    }

    pub(crate) fn map_terms(
        &mut self,
        arena: &'a Bump,
        map: &impl Fn(&'a Expr<'a>, Use) -> &'a Expr<'a>,
    ) {
        let mapped = |condition: &Condition<'a>| {
            condition.map_atoms(arena, &|atom| arena.alloc(atom.map_operands(map)))
        };
        self.hypotheses = arena.alloc_slice_fill_iter(self.hypotheses.iter().map(mapped));
        self.conclusion = mapped(&self.conclusion);
        let branchings = self.branchings.iter().map(|&Branching { hole, filling }| Branching {
            hole,
            filling: filling.map_terms(arena, map),
        });
        self.branchings = arena.alloc_slice_fill_iter(branchings);
    }
}

#[derive(Clone, Copy)]
pub(crate) struct MacroRule<'a> {
    pub(crate) head: &'a Expr<'a>,
    pub(crate) body: MetaTerm<'a>,
    pub(crate) kind: RuleKind,
    /// The terms after `:decreases`.
    pub(crate) measure: &'a [Expr<'a>],
    /// The macro-rule has an error, so its names count but it is not expanded.
    pub(crate) is_broken: bool,
    pub(crate) extensions: Extensions<'a>,
    /// What the macro-rule was before the latest of the passes that come ahead of the paper's.
    pub(crate) earlier: Option<&'a Earlier<'a>>,
}

/// What a macro-rule has that the paper's passes do not know.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extensions<'a> {
    pub(crate) negations: &'a [Negation],
    /// Some result has an `if` or a `case` within it.
    pub(crate) lifts: bool,
}

/// A match or a `let` that is negated.
#[derive(Clone, Copy)]
pub(crate) struct Negation {
    pub(crate) atom: Span,
    /// The `not`, `if`, `else`, `or*` or `and*` that needs the negation.
    pub(crate) negator: Name,
}

/// A macro-rule as it was before `pass`, kept for the trace.
pub(crate) struct Earlier<'a> {
    pub(crate) macro_rule: MacroRule<'a>,
    pub(crate) pass: &'static str,
}

/// The right-hand side of a macro-rule: a term, or a branching with further meta-terms.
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
            measure: &[],
            is_broken: false,
            extensions: Extensions::default(),
            earlier: None,
        }
    }

    /// Whether it is `(macro-rule (f x) :decreases (...))`.
    pub(crate) fn has_only_measure(&self) -> bool {
        !self.measure.is_empty()
            && matches!(self.body, MetaTerm::Case { cases: [], otherwise: None })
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

    /// Visits the left-hand side, the results, the operands of the atoms and the measure.
    pub(crate) fn for_each_term(&self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        visit(self.head);
        self.body.for_each_term(visit);
        for term in self.measure {
            visit(term);
        }
    }

    /// Visits the left-hand side, and the pattern of each match.
    pub(crate) fn for_each_pattern(&self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        visit(self.head);
        self.body.for_each_atom(&mut |atom| {
            if let AtomKind::Match { pattern, .. } | AtomKind::MatchTerm { pattern, .. } = atom.kind
            {
                visit(pattern);
            }
        });
    }
}

impl<'a> MetaTerm<'a> {
    /// `(case (CONDITION ...) body)`
    pub(crate) fn single_case(
        conditions: &'a [Condition<'a>],
        body: MetaTerm<'a>,
        arena: &'a Bump,
    ) -> MetaTerm<'a> {
        MetaTerm::Case { cases: arena.alloc([Case { conditions, body }]), otherwise: None }
    }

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
            let mapped = list.iter().map(|condition| condition.map_atoms(arena, &atom));
            &*arena.alloc_slice_fill_iter(mapped)
        };
        match self.map_children(arena, list, |body| body.map_terms(arena, map)) {
            MetaTerm::Term(term) => MetaTerm::Term(map(term, Use::Term)),
            MetaTerm::Around { term, inner } => {
                MetaTerm::Around { term: map(term, Use::Term), inner }
            }
            other => other,
        }
    }

    /// Visits the results and the operands of the atoms.
    pub(crate) fn for_each_term(self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        if let Some(result) = self.result() {
            visit(result);
        }
        for case in self.branches().0 {
            for condition in case.conditions {
                condition.for_each_term(visit);
            }
            deep(|| case.body.for_each_term(visit));
        }
        for body in self.unguarded() {
            deep(|| body.for_each_term(visit));
        }
    }

    /// Visits the atoms: those of a meta-term's own cases, and then those within their bodies.
    pub(crate) fn for_each_atom(self, visit: &mut impl FnMut(&'a Atom<'a>)) {
        self.for_each(&mut |meta_term| {
            for case in meta_term.branches().0 {
                for condition in case.conditions {
                    condition.for_each_atom(visit);
                }
            }
        });
    }

    /// Visits this meta-term, and each one within it.
    pub(crate) fn for_each(self, visit: &mut impl FnMut(MetaTerm<'a>)) {
        visit(self);
        deep(|| {
            for case in self.branches().0 {
                case.body.for_each(visit);
            }
            for body in self.unguarded() {
                body.for_each(visit);
            }
        });
    }

    /// Rewrites the meta-terms directly within this one.
    pub(crate) fn map_bodies(
        self,
        arena: &'a Bump,
        body: impl Fn(MetaTerm<'a>) -> MetaTerm<'a>,
    ) -> MetaTerm<'a> {
        self.map_children(arena, |conditions| conditions, body)
    }

    /// Rewrites each condition of each condition list, at any depth.
    pub(crate) fn map_conditions(
        self,
        arena: &'a Bump,
        condition: &impl Fn(Condition<'a>) -> Condition<'a>,
    ) -> MetaTerm<'a> {
        self.map_children(
            arena,
            |list| arena.alloc_slice_fill_iter(list.iter().copied().map(condition)),
            |body| body.map_conditions(arena, condition),
        )
    }

    /// Rewrites the condition lists and the meta-terms directly within this one, from left to right.
    fn map_children(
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
