//! The warnings `rebinding` and `unbound-variable`, from the paths before "@"-removal.
//!
//! The walk follows each path from left to right, and keeps what has bound each variable so far.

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

/// What has bound a variable.
#[derive(Clone, Copy, PartialEq)]
enum Binder {
    Pattern,
    Equation,
    /// The `let` with this index in [`Scope::lets`].
    Let(usize),
    /// An `@` on the variable, after which it stands for the pattern.
    At,
    /// An `@@` on the variable, after which it is bound no more.
    AtAt,
}

/// Where a term stands, which decides the help for an unbound variable in it.
#[derive(Clone, Copy)]
enum Site<'s, 'a> {
    Atom(&'s Atom<'a>),
    /// The term is a result, or is to be evaluated.
    Result,
}

struct LetUse {
    name: Name,
    is_used: bool,
}

/// A variable that an equation binds.
struct Solved {
    name: Name,
    /// The variable is a whole side, and no path has used it yet.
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
        for ways in self.lets.chunk_by(|a, b| a.name.span == b.name.span) {
            if !ways.iter().any(|way| way.is_used) {
                unused.push(ways[0].name);
            }
        }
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
        ScopeWalk { scope: self, names, signature, problems }.use_all(term, Site::Result);
    }
}

struct ScopeWalk<'w> {
    scope: &'w mut Scope,
    names: &'w Names,
    signature: &'w Signature,
    problems: &'w mut Problems,
}

impl ScopeWalk<'_> {
    /// Walks `steps`, and calls `end` at the end of each list.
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

    /// A closure in its place would have a new type at each level of [`steps`](Self::steps).
    fn end_of_alternative(&mut self, (): ()) {}

    fn paths(&mut self, split: Split<'_>) {
        for variable in self.variables(split.head) {
            self.bind(variable, Binder::Pattern);
        }
        self.steps(split.paths, &|walk, result| walk.use_all(result, Site::Result));
        for solved in std::mem::take(&mut self.scope.solved).values() {
            if solved.is_unused {
                self.warn_of_unused(solved.name);
            }
        }
    }

    fn atom<'a>(&mut self, atom: &Atom<'a>) {
        match atom.kind {
            AtomKind::Equal(left, right) => self.equation(atom, left, right),
            AtomKind::MatchTerm { term, pattern } => self.match_on_term(atom, term, pattern),
            AtomKind::Let { term, variable, author } => self.let_atom(atom, term, variable, author),
            AtomKind::Match { operator, variable, pattern } => {
                self.match_atom(atom, operator, variable, pattern);
            }
            _ => self.use_operands(atom),
        }
    }

    fn let_atom(
        &mut self,
        atom: &Atom<'_>,
        term: &Expr<'_>,
        variable: &Expr<'_>,
        author: LetAuthor,
    ) {
        self.use_all(term, Site::Atom(atom));
        let lost = self.binding(variable);
        if lost.is_some() || term.mentions(variable.symbol()) {
            self.warn_of_rebinding(atom, atom.span, variable, lost);
        }
        self.bind(variable, Binder::Let(self.scope.lets.len()));
        // Such a `let` stands for a variable of a pattern, which need not be used.
        let is_used = author == LetAuthor::Unification;
        self.scope.lets.push(LetUse { name: variable.name, is_used });
    }

    fn match_atom<'a>(
        &mut self,
        atom: &Atom<'a>,
        operator: MatchOperator,
        variable: &'a Expr<'a>,
        pattern: &'a Expr<'a>,
    ) {
        self.use_all(variable, Site::Atom(atom));
        let before = self.binding(variable);
        let binder = match operator {
            MatchOperator::At => Binder::At,
            MatchOperator::AtAt => Binder::AtAt,
        };
        self.bind(variable, binder);
        for new in self.variables(pattern) {
            if new.symbol() != variable.symbol() {
                self.warn_if_it_stands_for_a_term(atom, new);
            } else if operator == MatchOperator::At {
                self.warn_of_rebinding(atom, atom.span, variable, before);
            }
            self.bind(new, Binder::Pattern);
        }
    }

    fn match_on_term<'a>(&mut self, atom: &Atom<'a>, term: &'a Expr<'a>, pattern: &'a Expr<'a>) {
        self.use_all(term, Site::Atom(atom));
        let is_new = |subterm: &Expr<'a>| self.is_variable(subterm);
        let is_call = |subterm: &Expr<'a>| self.is_call(subterm);
        if let Some(variable) = binding::new_below_call(pattern, &is_new, &is_call) {
            self.refuse_below_call(variable);
        }
        for new in self.variables(pattern) {
            self.warn_if_it_stands_for_a_term(atom, new);
            self.bind(new, Binder::Pattern);
        }
    }

    /// Warns if the variable `new` of a pattern hides a `let` or an `@`. To hide another binding is an
    /// error, which `bindings` reports.
    fn warn_if_it_stands_for_a_term(&mut self, atom: &Atom<'_>, new: &Expr<'_>) {
        let lost = self.binding(new);
        if let Some(Binding { binder: Binder::Let(_) | Binder::At, .. }) = lost {
            self.warn_of_rebinding(atom, new.span, new, lost);
        }
    }

    /// Binds the new variables of one side, if it is a pattern and the other side has none.
    fn equation<'a>(&mut self, atom: &Atom<'a>, left: &'a Expr<'a>, right: &'a Expr<'a>) {
        let is_new = |term: &Expr<'a>| self.is_variable(term) && self.binding(term).is_none();
        let is_call = |term: &Expr<'a>| self.is_call(term);
        // A bare predicate asks about a value; it is never meant to bind it to `true`.
        let is_bare_predicate = left.span == atom.span && left.is_bare();
        let pattern = match binding::equation([left, right], &is_new, &is_call) {
            Equation::Binds { pattern, .. } if !is_bare_predicate => pattern,
            _ => return self.use_operands(atom),
        };
        let variables = self.variables(left).into_iter().chain(self.variables(right));
        let (new, old): (Variables<'_>, Variables<'_>) =
            variables.partition(|variable| self.binding(variable).is_none());
        for variable in old {
            self.use_variable(variable, Site::Atom(atom));
        }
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

    fn is_call(&self, term: &Expr<'_>) -> bool {
        self.signature.operator(term.symbol()).role == Role::Defined
    }

    /// What binds `variable` at this point of the path.
    fn binding(&self, variable: &Expr<'_>) -> Option<Binding> {
        self.scope.bindings.get(variable.id()).filter(|binding| binding.binder != Binder::AtAt)
    }

    fn bind(&mut self, variable: &Expr<'_>, binder: Binder) {
        self.scope.bindings.insert(variable.id(), Binding { binder, span: variable.span });
    }

    fn use_operands(&mut self, atom: &Atom<'_>) {
        for term in atom.operands() {
            self.use_all(term, Site::Atom(atom));
        }
    }

    fn use_all(&mut self, term: &Expr<'_>, site: Site<'_, '_>) {
        term.for_each(&mut |expr| {
            if self.is_variable(expr) {
                self.use_variable(expr, site);
            }
        });
    }

    /// Marks the binding of `variable` as used, or warns that there is none.
    fn use_variable(&mut self, variable: &Expr<'_>, site: Site<'_, '_>) {
        let Some(binding) = self.binding(variable) else {
            if !self.problems.has(Code::UnboundVariable, variable.span) {
                self.problems.push(self.unbound(variable, site));
            }
            return;
        };
        match binding.binder {
            Binder::Equation => self.scope.solved[&binding.span].is_unused = false,
            Binder::Let(index) => self.scope.lets[index].is_used = true,
            Binder::Pattern | Binder::At | Binder::AtAt => {}
        }
    }
}
