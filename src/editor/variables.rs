//! The sort of a variable at one place, from the terms on the way there.

use bumpalo::Bump;

use super::words::Word;
use crate::base::diagnostic::Problems;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::Sort;
use crate::translate::syntax;
use crate::translate::syntax::tree::{Atom, AtomKind, Case, Expr, MetaTerm, Module};
use crate::translate::theory::Theory;

/// There is none if the name has two sorts on that way.
pub(super) fn sort(variable: &Word, theory: &Theory) -> Option<Sort> {
    let (place, form, arena) = (variable.location().span(), variable.form().span(), Bump::new());
    let module =
        syntax::parse_module(theory.sources().file_of(place)?, &arena, &mut Problems::default())
            .module;
    let mut way =
        SortConstraints { theory, module: &module, place, groups: Vec::new(), has_arrived: false };
    if let Some(macro_rule) =
        module.macro_rules.iter().find(|macro_rule| form.contains(macro_rule.head.span))
    {
        way.same_sort([macro_rule.head]);
        macro_rule.measure.iter().for_each(|term| way.same_sort([term]));
        way.meta_term(macro_rule.body, Some(macro_rule.head));
    }
    for theorem in module.theorems.iter().filter(|theorem| form.contains(theorem.name.span)) {
        theorem.for_each_atom(&mut |atom| way.atom(atom));
    }
    theory
        .signature()
        .sort_among(way.name(variable.name(), place), &way.groups)
        .filter(|_| way.has_arrived)
}

struct SortConstraints<'w> {
    theory: &'w Theory,
    module: &'w Module<'w>,
    place: Span,
    /// The terms of each have one sort.
    groups: Vec<Vec<Term>>,
    has_arrived: bool,
}

impl SortConstraints<'_> {
    /// Goes into the branch that has the place, or into all if none has. Results have the sort of `head`.
    fn meta_term(&mut self, meta_term: MetaTerm<'_>, head: Option<&Expr<'_>>) {
        meta_term
            .result()
            .into_iter()
            .for_each(|result| self.same_sort(head.into_iter().chain([result])));
        let (cases, others) = (meta_term.branches().0, meta_term.unguarded());
        let head = head.filter(|_| meta_term.result().is_none());
        let chosen = cases.iter().position(|case| self.is_in_case(case));
        let takes_all = chosen.is_none() && !others.iter().any(|&other| self.is_in(other));
        for (_, case) in
            cases.iter().enumerate().filter(|&(index, _)| takes_all || chosen == Some(index))
        {
            case.conditions
                .iter()
                .for_each(|condition| condition.for_each_atom(&mut |atom| self.atom(atom)));
            deep(|| self.meta_term(case.body, head));
        }
        others
            .iter()
            .filter(|_| chosen.is_none())
            .for_each(|&other| deep(|| self.meta_term(other, head)));
    }

    fn is_in_case(&self, case: &Case<'_>) -> bool {
        self.is_in(MetaTerm::Case { cases: std::slice::from_ref(case), otherwise: None })
    }

    fn is_in(&self, meta_term: MetaTerm<'_>) -> bool {
        let mut found = false;
        meta_term.for_each_term(&mut |term| found |= term.span.contains(self.place));
        found
    }

    fn atom(&mut self, atom: &Atom<'_>) {
        self.same_sort(atom.operands());
        if let (AtomKind::Predicate(_), Some(group)) = (atom.kind, self.groups.last_mut()) {
            group.push(Term::constant(Symbol::truth()));
        }
    }

    fn same_sort<'e>(&mut self, terms: impl IntoIterator<Item = &'e Expr<'e>>) {
        let mut group = Vec::new();
        for term in terms {
            self.has_arrived |= term.span.contains(self.place);
            group.push(term.to_term(&|subterm| self.variable(subterm).map(Term::variable)));
        }
        self.groups.push(group);
    }

    fn variable(&self, bare: &Expr<'_>) -> Option<Symbol> {
        let is_declared =
            self.module.variables.iter().any(|variable| variable.name.symbol == bare.symbol());
        (is_declared || self.theory.open_term(bare).is_variable())
            .then(|| self.name(bare.symbol(), bare.span))
    }

    /// Each wildcard and each hole is a variable of its own.
    fn name(&self, written: Symbol, place: Span) -> Symbol {
        let is_single = written.is_internal()
            || self.module.wildcards.iter().any(|wildcard| wildcard.symbol == written);
        if is_single { Symbol::internal(place.start as usize) } else { written }
    }
}
