//! The warnings `rebinding` and `unbound-variable`, from the paths before "@"-removal.

mod warnings;

use smallvec::SmallVec;

use super::Idle;
use super::paths::Step;
use super::splitting::Split;
use super::undo_map::{Checkpoint, UndoMap};
use crate::diagnostic::{Code, Problems};
use crate::ordered::OrderedMap;
use crate::signature::{FileNames, Names, Role, Signature};
use crate::source::Span;
use crate::stack::deep;
use crate::syntax::tree::{Atom, AtomKind, Expr, MatchOperator, Name};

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
    is_idle: bool,
}

type Variables<'a> = SmallVec<[&'a Expr<'a>; 8]>;

/// Whether an equation binds depends on what only the sorts can tell: whether a symbol with no
/// rules is a constructor or a function.
pub(super) struct NeedsSorts;

impl Scope {
    pub(super) fn check(
        &mut self,
        split: Split<'_>,
        names: &Names,
        signature: Option<&Signature>,
        idle: &mut Idle,
        problems: &mut Problems,
    ) -> Result<(), NeedsSorts> {
        let file = names.file_of(split.head.span);
        let walked = Walk { scope: self, names, signature, file, problems }.paths(split);
        self.bindings.restore(Checkpoint::default());
        self.checkpoints.clear();
        self.solved = OrderedMap::default();
        if walked.is_ok() {
            self.lets.sort_unstable_by_key(|way| way.name.span);
            let same_let = self.lets.chunk_by(|a, b| a.name.span == b.name.span);
            idle.lets.extend(
                same_let
                    .filter(|ways| ways.iter().all(|way| !way.is_used))
                    .map(|ways| ways[0].name),
            );
        }
        self.lets.clear();
        walked
    }
}

/// Warns of each variable in the term of an `eval` form.
pub(super) fn check_ground(term: &Expr<'_>, names: &Names, problems: &mut Problems) {
    let (scope, file) = (&mut Scope::default(), names.file_of(term.span));
    Walk { scope, names, signature: None, file, problems }.use_all(term, None);
}

struct Walk<'w> {
    scope: &'w mut Scope,
    names: &'w Names,
    signature: Option<&'w Signature>,
    file: &'w FileNames,
    problems: &'w mut Problems,
}

impl Walk<'_> {
    fn paths(&mut self, split: Split<'_>) -> Result<(), NeedsSorts> {
        for variable in self.variables(split.head) {
            self.bind(variable, Binder::Pattern);
        }
        for &step in split.paths {
            match step {
                Step::Atom(atom) => self.atom(atom)?,
                Step::Open => self.scope.checkpoints.push(self.scope.bindings.checkpoint()),
                Step::Close => {
                    let checkpoint = self.scope.checkpoints.pop();
                    self.scope.bindings.restore(checkpoint.expect("each `Close` has an `Open`"));
                }
                Step::End(result) => self.use_all(result, None),
            }
        }
        let solved = std::mem::take(&mut self.scope.solved);
        solved
            .values()
            .filter(|solved| solved.is_idle)
            .for_each(|idle| self.warn_of_idle(idle.name));
        Ok(())
    }

    fn atom<'a>(&mut self, atom: &Atom<'a>) -> Result<(), NeedsSorts> {
        match atom.kind {
            AtomKind::Equal(left, right) => self.equation(atom, left, right)?,
            AtomKind::Let { term, variable, .. } => {
                self.use_all(term, Some(atom));
                let lost = self.binding(variable);
                if lost.is_some() || term.mentions(variable.symbol()) {
                    self.warn_of_rebinding(atom, atom.span, variable, lost);
                }
                self.bind(variable, Binder::Let(self.scope.lets.len()));
                self.scope.lets.push(LetUse { name: variable.name, is_used: false });
            }
            AtomKind::Match { operator, variable, pattern } => {
                self.match_atom(atom, operator, variable, pattern);
            }
            _ => atom.operands().for_each(|term| self.use_all(term, Some(atom))),
        }
        Ok(())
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

    /// Binds the new variables of one side, if it is a pattern and the other side has none.
    fn equation<'a>(
        &mut self,
        atom: &Atom<'a>,
        left: &'a Expr<'a>,
        right: &'a Expr<'a>,
    ) -> Result<(), NeedsSorts> {
        let pattern = match (self.has_unbound(left), self.has_unbound(right)) {
            (true, false) => Some(left),
            (false, true) => Some(right),
            _ => None,
        };
        // A bare predicate asks about a value; it is never meant to bind it to `true`.
        let is_bare_predicate = left.span == atom.span && left.is_bare();
        let pattern = match pattern {
            Some(side) if !is_bare_predicate && self.is_pattern(side)? => side,
            _ => {
                [left, right].into_iter().for_each(|side| self.use_all(side, Some(atom)));
                return Ok(());
            }
        };
        let variables = self.variables(left).into_iter().chain(self.variables(right));
        let (new, old): (Variables<'_>, Variables<'_>) =
            variables.partition(|variable| self.binding(variable).is_none());
        old.into_iter().for_each(|variable| self.use_variable(variable, Some(atom)));
        for variable in new {
            let solved = Solved { name: variable.name, is_idle: pattern.is_bare() };
            self.scope.solved.entry(variable.span).or_insert(solved);
            self.bind(variable, Binder::Equation);
        }
        Ok(())
    }

    /// Whether only constructors stand above each unbound variable.
    fn is_pattern(&self, expr: &Expr<'_>) -> Result<bool, NeedsSorts> {
        if expr.is_bare() {
            return Ok(true);
        }
        let symbol = &self.names.symbols[&expr.symbol()];
        let is_constructor = match self.signature {
            Some(signature) => signature.operator(expr.symbol()).role != Role::Defined,
            None if symbol.heads_rule.is_some() => false,
            None if symbol.is_in_pattern && !symbol.is_declared => true,
            None => return Err(NeedsSorts),
        };
        if !is_constructor {
            return Ok(!self.has_unbound(expr));
        }
        deep(|| {
            expr.arguments
                .iter()
                .try_fold(true, |all, argument| Ok(all && self.is_pattern(argument)?))
        })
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

    fn has_unbound(&self, term: &Expr<'_>) -> bool {
        let mut found = false;
        term.for_each(&mut |expr| found |= self.is_variable(expr) && self.binding(expr).is_none());
        found
    }

    fn is_variable(&self, expr: &Expr<'_>) -> bool {
        self.file.variable(expr).is_some()
    }

    fn binding(&self, variable: &Expr<'_>) -> Option<Binding> {
        self.scope.bindings.get(variable.symbol()).filter(|binding| binding.binder != Binder::AtAt)
    }

    fn bind(&mut self, variable: &Expr<'_>, binder: Binder) {
        self.scope.bindings.insert(variable.symbol(), Binding { binder, span: variable.span });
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
                self.scope.solved[&span].is_idle = false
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
