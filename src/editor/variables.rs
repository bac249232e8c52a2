//! The sort of a variable at one place, from the terms on the path there.
//!
//! Two cases may use one name at two sorts. So only the case around the place is looked at, with the
//! conditions that lead to it.

use bumpalo::Bump;

use super::words::Word;
use crate::base::diagnostic::Problems;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::Sort;
use crate::translate::syntax;
use crate::translate::syntax::proof::{Proof, StepKind};
use crate::translate::syntax::tree::{Atom, AtomKind, Case, Expr, MetaTerm, Module};
use crate::translate::theory::Theory;

/// The sort of `variable` where it is written. There is none if its name has two sorts on that path.
pub(super) fn sort(variable: &Word, theory: &Theory) -> Option<Sort> {
    let place = variable.location().span();
    let form = variable.form().span();
    let arena = Bump::new();
    let file = theory.sources().file_of(place)?;
    let module = syntax::parse_module(file, &arena, &mut Problems::default()).module;

    let mut constraints =
        SortConstraints { theory, module: &module, place, groups: Vec::new(), has_arrived: false };
    if let Some(macro_rule) =
        module.macro_rules.iter().find(|macro_rule| form.contains(macro_rule.head.span))
    {
        constraints.same_sort([macro_rule.head]);
        for term in macro_rule.measure {
            constraints.same_sort([term]);
        }
        constraints.meta_term(macro_rule.body, Position::ResultOf(macro_rule.head));
    }
    for theorem in module.theorems.iter().filter(|theorem| form.contains(theorem.name.span)) {
        theorem.for_each_atom(&mut |atom| constraints.atom(atom));
        theorem.for_each_result(&mut |hole, result| constraints.same_sort([hole, result]));
        for term in theorem.measure {
            constraints.same_sort([term]);
        }
        if let Some(proof) = theorem.proof {
            constraints.proof(proof);
        }
    }
    if !constraints.has_arrived {
        return None;
    }
    theory.signature().sort_among(constraints.name(variable.name(), place), &constraints.groups)
}

/// What the terms on the path to `place` say about sorts.
struct SortConstraints<'w> {
    theory: &'w Theory,
    module: &'w Module<'w>,
    place: Span,
    /// The terms of each group have one sort.
    groups: Vec<Vec<Term>>,
    /// One of the terms holds the place. None does if the form has a syntax error.
    has_arrived: bool,
}

/// Where a meta-term stands.
#[derive(Clone, Copy)]
enum Position<'e> {
    /// Its results have the sort of this left-hand side.
    ResultOf(&'e Expr<'e>),
    /// It is an argument within a result.
    Hole,
}

impl SortConstraints<'_> {
    /// Goes into the branch that has the place, or into all if none has.
    fn meta_term(&mut self, meta_term: MetaTerm<'_>, position: Position<'_>) {
        if let Some(result) = meta_term.result() {
            match position {
                Position::ResultOf(head) => self.same_sort([head, result]),
                Position::Hole => self.same_sort([result]),
            }
            for &filling in meta_term.unguarded() {
                deep(|| self.meta_term(filling, Position::Hole));
            }
            return;
        }
        let (cases, otherwise) = meta_term.branches();
        if let Some(case) = cases.iter().find(|case| self.is_in_case(case)) {
            return self.case(case, position);
        }
        if !otherwise.is_some_and(|&body| self.is_in(body)) {
            for case in cases {
                self.case(case, position);
            }
        }
        if let Some(&body) = otherwise {
            deep(|| self.meta_term(body, position));
        }
    }

    /// Goes through `proof` as far as the place, if it has the place.
    fn proof(&mut self, proof: Proof<'_>) {
        if !proof.span.contains(self.place) {
            return;
        }
        if let Some(step) = proof.steps.iter().find(|step| step.span.contains(self.place)) {
            step.for_each_term(&mut |term| self.same_sort([term]));
            if let StepKind::Have { proof, .. } = step.kind {
                deep(|| self.proof(proof));
            }
        }
        let Some(split) = proof.split else { return };
        for branch in split.branches {
            let mut has_place = branch.proof.span.contains(self.place);
            for condition in branch.conditions {
                condition.for_each_atom(&mut |atom| has_place |= atom.span.contains(self.place));
            }
            if has_place {
                for condition in branch.conditions {
                    condition.for_each_atom(&mut |atom| self.atom(atom));
                }
                return deep(|| self.proof(branch.proof));
            }
        }
        deep(|| self.proof(split.otherwise));
    }

    fn case(&mut self, case: &Case<'_>, position: Position<'_>) {
        for condition in case.conditions {
            condition.for_each_atom(&mut |atom| self.atom(atom));
        }
        deep(|| self.meta_term(case.body, position));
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
        if let AtomKind::Predicate(_) = atom.kind {
            let group = self.groups.last_mut().expect("a group has just been added");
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

    /// The name of the variable that `bare` is, if it is one.
    fn variable(&self, bare: &Expr<'_>) -> Option<Symbol> {
        let is_declared =
            self.module.variables.iter().any(|variable| variable.name.symbol == bare.symbol());
        let is_variable = is_declared || self.theory.open_term(bare).is_variable();
        is_variable.then(|| self.name(bare.symbol(), bare.span))
    }

    /// Each wildcard and each hole is a variable of its own.
    fn name(&self, written: Symbol, place: Span) -> Symbol {
        let is_single = written.is_internal()
            || self.module.wildcards.iter().any(|wildcard| wildcard.symbol == written);
        if is_single { Symbol::internal(place.start as usize) } else { written }
    }
}
