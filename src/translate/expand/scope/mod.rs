//! The warnings `rebinding` and `unbound-variable`, from the paths before "@"-removal.

mod warnings;

use smallvec::SmallVec;

use super::paths::PathStep;
use super::splitting::Split;
use crate::base::diagnostic::{Code, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::translate::pattern::binding::{self, Equation};
use crate::translate::resolve::{Checkpoint, Names, UndoMap};
use crate::translate::signature::{Role, Signature};
use crate::translate::syntax::tree::{Atom, AtomKind, Expr, LetAuthor, MatchOperator, Name};

/// The state of the walk. It is empty between macro-rules, and kept for its memory.
#[derive(Default)]
pub(super) struct Scope {
    bindings: UndoMap<Binding>,
    checkpoints: Vec<Checkpoint>,
    /// The variables that an equation binds on some path, by their place in it.
    solved: OrderedMap<Span, Solved>,
    /// Each `let`, once for each way to it.
    lets: Vec<LetUse>,
}

#[derive(Clone, Copy)]
struct Binding {
    binder: Binder,
    span: Span,
}

#[derive(Clone, Copy, PartialEq)]
enum Binder {
    Pattern,
    Equation,
    /// With its index in `lets`.
    Let(usize),
    /// The variable of an `@`, which now stands for the pattern.
    At,
    /// The variable of an `@@`, which is bound no more.
    AtAt,
}

struct LetUse {
    name: Name,
    is_used: bool,
}

struct Solved {
    name: Name,
    /// It is a whole side, and no path has used it yet.
    is_unused: bool,
}

type Variables<'a> = SmallVec<[&'a Expr<'a>; 8]>;

impl Scope {
    /// Adds to `unused` the variable of each `let` that no path uses.
    pub(super) fn check(
        &mut self,
        split: Split<'_>,
        names: &Names,
        signature: &Signature,
        unused: &mut Vec<Name>,
        problems: &mut Problems,
    ) {
        ScopeWalk { scope: self, names, signature, problems }.paths(split);
        self.bindings.restore(Checkpoint::default());
        self.lets.sort_unstable_by_key(|way| way.name.span);
        let same_let = self.lets.chunk_by(|a, b| a.name.span == b.name.span);
        unused.extend(
            same_let.filter(|ways| ways.iter().all(|way| !way.is_used)).map(|ways| ways[0].name),
        );
        self.lets.clear();
    }

    /// Warns of each variable in the term of an `eval` form.
    pub(super) fn check_ground(
        &mut self,
        term: &Expr<'_>,
        names: &Names,
        signature: &Signature,
        problems: &mut Problems,
    ) {
        ScopeWalk { scope: self, names, signature, problems }.use_all(term, None);
    }
}

struct ScopeWalk<'w> {
    scope: &'w mut Scope,
    names: &'w Names,
    signature: &'w Signature,
    problems: &'w mut Problems,
}

impl ScopeWalk<'_> {
    fn steps<End: Copy>(&mut self, steps: &[PathStep<'_, End>], end: &impl Fn(&mut Self, End)) {
        for &step in steps {
            match step {
                PathStep::Atom(atom) => self.atom(atom),
                PathStep::Any(lists) => deep(|| self.steps(lists, &Self::end_of_alternative)),
                PathStep::Open => self.scope.checkpoints.push(self.scope.bindings.checkpoint()),
                PathStep::Close => {
                    let checkpoint = self.scope.checkpoints.pop();
                    self.scope.bindings.restore(checkpoint.expect("each `Close` has an `Open`"));
                }
                PathStep::End(result) => end(self, result),
            }
        }
    }

    fn end_of_alternative(&mut self, (): ()) {}

    fn paths(&mut self, split: Split<'_>) {
        for variable in self.variables(split.head) {
            self.bind(variable, Binder::Pattern);
        }
        self.steps(split.paths, &|walk, result| walk.use_all(result, None));
        let solved = std::mem::take(&mut self.scope.solved);
        solved
            .values()
            .filter(|solved| solved.is_unused)
            .for_each(|unused| self.warn_of_unused(unused.name));
    }

    fn atom<'a>(&mut self, atom: &Atom<'a>) {
        match atom.kind {
            AtomKind::Equal(left, right) => self.equation(atom, left, right),
            AtomKind::MatchTerm { term, pattern } => self.match_on_term(atom, term, pattern),
            AtomKind::Let { term, variable, author } => {
                self.use_all(term, Some(atom));
                let lost = self.binding(variable);
                if lost.is_some() || term.mentions(variable.symbol()) {
                    self.warn_of_rebinding(atom, atom.span, variable, lost);
                }
                self.bind(variable, Binder::Let(self.scope.lets.len()));
                self.scope.lets.push(LetUse {
                    name: variable.name,
                    is_used: author == LetAuthor::Unification,
                });
            }
            AtomKind::Match { operator, variable, pattern } => {
                self.match_atom(atom, operator, variable, pattern);
            }
            _ => atom.operands().for_each(|term| self.use_all(term, Some(atom))),
        }
    }

    fn match_atom<'a>(
        &mut self,
        atom: &Atom<'a>,
        operator: MatchOperator,
        variable: &'a Expr<'a>,
        pattern: &'a Expr<'a>,
    ) {
        self.use_all(variable, Some(atom));
        let before = self.binding(variable);
        self.bind(variable, if operator == MatchOperator::At { Binder::At } else { Binder::AtAt });
        for new in self.variables(pattern) {
            if new.symbol() != variable.symbol() {
                let lost =
                    self.binding(new).filter(|b| matches!(b.binder, Binder::Let(_) | Binder::At));
                if lost.is_some() {
                    self.warn_of_rebinding(atom, new.span, new, lost);
                }
            } else if operator == MatchOperator::At {
                self.warn_of_rebinding(atom, atom.span, variable, before);
            }
            self.bind(new, Binder::Pattern);
        }
    }

    fn match_on_term<'a>(&mut self, atom: &Atom<'a>, term: &'a Expr<'a>, pattern: &'a Expr<'a>) {
        self.use_all(term, Some(atom));
        let is_call =
            |term: &Expr<'a>| self.signature.operator(term.symbol()).role == Role::Defined;
        if let Some(variable) =
            binding::new_below_call(pattern, &|subterm| self.is_variable(subterm), &is_call)
        {
            self.refuse_below_call(variable);
        }
        for new in self.variables(pattern) {
            if let lost @ Some(Binding { binder: Binder::Let(_) | Binder::At, .. }) =
                self.binding(new)
            {
                self.warn_of_rebinding(atom, new.span, new, lost);
            }
            self.bind(new, Binder::Pattern);
        }
    }

    /// Binds the new variables of one side, if it is a pattern and the other side has none.
    fn equation<'a>(&mut self, atom: &Atom<'a>, left: &'a Expr<'a>, right: &'a Expr<'a>) {
        let is_new = |term: &Expr<'a>| self.is_variable(term) && self.binding(term).is_none();
        let is_call =
            |term: &Expr<'a>| self.signature.operator(term.symbol()).role == Role::Defined;
        // A bare predicate asks about a value; it is never meant to bind it to `true`.
        let is_bare_predicate = left.span == atom.span && left.is_bare();
        let pattern = match binding::equation([left, right], &is_new, &is_call) {
            Equation::Binds { pattern, .. } if !is_bare_predicate => pattern,
            _ => return [left, right].into_iter().for_each(|side| self.use_all(side, Some(atom))),
        };
        let variables = self.variables(left).into_iter().chain(self.variables(right));
        let (new, old): (Variables<'_>, Variables<'_>) =
            variables.partition(|variable| self.binding(variable).is_none());
        old.into_iter().for_each(|variable| self.use_variable(variable, Some(atom)));
        for variable in new {
            let solved = Solved { name: variable.name, is_unused: pattern.is_bare() };
            self.scope.solved.entry(variable.span).or_insert(solved);
            self.bind(variable, Binder::Equation);
        }
    }

    fn variables<'a>(&self, term: &'a Expr<'a>) -> Variables<'a> {
        let mut variables = Variables::new();
        term.for_each(&mut |expr| {
            if self.is_variable(expr) {
                variables.push(expr);
            }
        });
        variables
    }

    fn is_variable(&self, expr: &Expr<'_>) -> bool {
        self.names.is_variable(expr)
    }

    fn binding(&self, variable: &Expr<'_>) -> Option<Binding> {
        self.scope.bindings.get(variable.id()).filter(|binding| binding.binder != Binder::AtAt)
    }

    fn bind(&mut self, variable: &Expr<'_>, binder: Binder) {
        self.scope.bindings.insert(variable.id(), Binding { binder, span: variable.span });
    }

    fn use_all(&mut self, term: &Expr<'_>, atom: Option<&Atom<'_>>) {
        term.for_each(&mut |expr| {
            if self.is_variable(expr) {
                self.use_variable(expr, atom);
            }
        });
    }

    fn use_variable(&mut self, variable: &Expr<'_>, atom: Option<&Atom<'_>>) {
        match self.binding(variable) {
            Some(Binding { binder: Binder::Equation, span }) => {
                self.scope.solved[&span].is_unused = false
            }
            Some(Binding { binder: Binder::Let(index), .. }) => {
                self.scope.lets[index].is_used = true
            }
            Some(_) => {}
            None if self.problems.has(Code::UnboundVariable, variable.span) => {}
            None => self.problems.push(self.unbound(variable, atom)),
        }
    }
}
