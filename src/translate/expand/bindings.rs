//! "@@"-shift-left, "let"-shift-right, "let"-"@@"-swap, "@@"-removal and "let"-removal, as one
//! walk along each path from left to right.
//!
//! A match replaces its variable in all that stands to its left, and a `let` in all to its right:
//!
//! ```text
//! (macro-rule (f x y) (case ((# x y) (@@ x (s u)) (let (g u) v)) (h v v)))
//!
//! (f (s u) y) = (h (g u) (g u)) ← (s u) ≠ y
//! ```
//!
//! In a free order these rules can move a `let` under a match that binds a name of its term anew.
//! The walk keeps to section 1 instead: a `let` stands for its term as that read at the `let`.

use smallvec::SmallVec;

use super::allowance::{self, Allowance};
use super::match_errors::{match_on_let, variable_in_use};
use super::paths::PathStep;
use super::pending::{PendingGuard, PendingTest};
use super::splitting::Split;
use super::store::{self, Extent, NodeId, SlotId, Store};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::rule::{Clause, Origin, RuleKind};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::resolve::{self, Names, UndoMap};
use crate::translate::syntax::tree::{Atom, AtomKind, Expr, LetAuthor, NameId};

/// Past this many steps, paths read the same places so often that sharing their terms pays.
const MANY_STEPS: usize = 4096;

/// The state of the walk. It is empty between macro-rules, and kept for its memory.
#[derive(Default)]
pub(super) struct Bindings {
    store: Store,
    /// What each variable means where no `let` hides it.
    slots: UndoMap<SlotId>,
    lets: UndoMap<Let>,
    /// The conditions of the path so far.
    guards: Vec<PendingGuard>,
    /// The state at each `Open` that is not yet closed.
    checkpoints: Vec<Checkpoint>,
}

#[derive(Clone, Copy)]
struct Let {
    term: NodeId,
    span: Span,
    author: LetAuthor,
}

#[derive(Clone, Copy, Default)]
struct Checkpoint {
    store: store::Checkpoint,
    slots: resolve::Checkpoint,
    lets: resolve::Checkpoint,
    guards: usize,
}

/// The two sides at the end of a path.
#[derive(Clone, Copy)]
struct Sides {
    lhs: NodeId,
    rhs: NodeId,
    origin: Origin,
}

/// Whether a term is sure to be in the rule.
#[derive(Clone, Copy, PartialEq)]
enum Permanence {
    /// The term is in the left-hand side, a condition or the result.
    Anchored,
    /// The term is that of a `let`, which may never be used.
    Passing,
}

impl Bindings {
    /// Adds the clause of each path to `clauses`; or none, if there is an error.
    pub(super) fn remove(
        &mut self,
        split: Split<'_>,
        kind: RuleKind,
        names: &Names,
        clauses: &mut Vec<Clause>,
        problems: &mut Problems,
    ) {
        self.store.share_between_paths(split.paths.len() > MANY_STEPS);
        let errors_before = problems.error_count();
        let first_new = clauses.len();
        let walked = self.walk(split, names, problems, |bindings, sides| {
            let clause = bindings.clause(sides, kind);
            for term in clause.terms() {
                allowance::check_term(Extent::of(term), sides.origin)?;
            }
            clauses.push(clause);
            Ok(())
        });
        if let Err(too_large) = walked {
            problems.push(too_large);
        }
        if problems.error_count() > errors_before {
            clauses.truncate(first_new);
        }
    }

    /// Takes the size of each path's rule from `allowance`, and builds nothing.
    pub(super) fn measure(
        &mut self,
        split: Split<'_>,
        names: &Names,
        allowance: &mut Allowance,
        problems: &mut Problems,
    ) -> Result<(), Problem> {
        self.walk(split, names, problems, |bindings, Sides { lhs, rhs, origin }| {
            let mut nodes = vec![lhs, rhs];
            PendingGuard::add_nodes(&bindings.guards, &mut nodes);
            for node in nodes {
                allowance.spend_term(bindings.store.extent(node), origin)?;
            }
            Ok(())
        })
    }

    /// The clause of the path that has just ended.
    #[inline]
    fn clause(&mut self, sides: Sides, kind: RuleKind) -> Clause {
        let lhs = self.store.term(sides.lhs);
        let rhs = self.store.term(sides.rhs);
        let guards = PendingGuard::build(&mut self.guards, &mut self.store).into();
        Clause { lhs, guards, rhs, kind, origin: sides.origin }
    }

    /// Calls `finish` at the end of each path, until that fails. Leaves the state empty in any case.
    fn walk(
        &mut self,
        split: Split<'_>,
        names: &Names,
        problems: &mut Problems,
        mut finish: impl FnMut(&mut Bindings, Sides) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let lhs = self.read(split.head, Permanence::Anchored, names);
        let errors_before = problems.error_count();
        let mut walked = Ok(());
        for &step in split.paths {
            match step {
                PathStep::Atom(atom) => self.atom(atom, names, problems),
                PathStep::Any(lists) => self.alternatives(lists, names, problems),
                PathStep::Open => self.checkpoints.push(self.checkpoint()),
                PathStep::Close => {
                    let checkpoint = self.checkpoints.pop().expect("each `Close` has an `Open`");
                    self.restore(checkpoint);
                }
                // After an error the walk goes on only to find others.
                PathStep::End(_) if problems.error_count() > errors_before => {}
                PathStep::End(result) => {
                    // "let"-removal.
                    let rhs = self.read(result, Permanence::Anchored, names);
                    let origin = Origin { head: split.head.span, result: result.span };
                    walked = finish(self, Sides { lhs, rhs, origin });
                    if walked.is_err() {
                        break;
                    }
                }
            }
        }
        self.checkpoints.clear();
        self.restore(Checkpoint::default());
        walked
    }

    /// The lists of a kept `or` share no beginning and bind nothing, so only their ends matter.
    fn alternatives(&mut self, lists: &[PathStep<'_, ()>], names: &Names, problems: &mut Problems) {
        let start = self.guards.len();
        let mut alternatives = Vec::new();
        for &step in lists {
            match step {
                PathStep::Atom(atom) => self.atom(atom, names, problems),
                PathStep::Any(lists) => deep(|| self.alternatives(lists, names, problems)),
                PathStep::End(()) => alternatives.push(self.guards.split_off(start)),
                PathStep::Open | PathStep::Close => {}
            }
        }
        self.guards.push(PendingGuard::Any(alternatives));
    }

    /// Carries out a match or a `let`, or adds any other atom to the guards.
    fn atom(&mut self, atom: &Atom<'_>, names: &Names, problems: &mut Problems) {
        // "let"-shift-right: a basic atom is read with the `let`s in force.
        let mut read = |term| self.read(term, Permanence::Anchored, names);
        let test = match atom.kind {
            AtomKind::Equal(left, right) => PendingTest::Equal([read(left), read(right)]),
            AtomKind::Unequal(left, right) => PendingTest::Unequal([read(left), read(right)]),
            AtomKind::Defined(term) => PendingTest::Defined(read(term)),
            AtomKind::Let { term, variable, author } => {
                let term = match author {
                    LetAuthor::Specifier | LetAuthor::Unification => {
                        self.read(term, Permanence::Passing, names)
                    }
                    // The term is the pattern of the match just before, which was read last.
                    LetAuthor::AtRemoval => self.store.latest(),
                };
                self.lets.insert(variable.id(), Let { term, span: atom.span, author });
                return;
            }
            AtomKind::Match { variable, pattern, .. } => {
                self.match_atom(variable, pattern, names, problems);
                return;
            }
            AtomKind::Binding { term, pattern } => {
                let term = read(term);
                self.renew_variables(pattern, |_| true, names, problems);
                PendingTest::Equal([term, self.read(pattern, Permanence::Anchored, names)])
            }
            AtomKind::Predicate(_) | AtomKind::MatchTerm { .. } => {
                unreachable!(
                    "earlier passes have made equations of predicates and matches on terms"
                )
            }
        };
        self.guards.push(PendingGuard::test(test, atom.span));
    }

    fn match_atom<'a>(
        &mut self,
        variable: &Expr<'_>,
        pattern: &'a Expr<'a>,
        names: &Names,
        problems: &mut Problems,
    ) {
        // "let"-"@@"-swap, first case: there is no meaning for a match on a `let`.
        let matched = variable.id();
        let is_new = |name| name != matched;
        match self.lets.remove(matched) {
            Some(Let { span, author, .. }) => {
                problems.push(match_on_let(variable, span, author));
                // One error is enough for this match.
                self.renew_variables(pattern, is_new, names, &mut Problems::default());
            }
            None => self.renew_variables(pattern, is_new, names, problems),
        }
        // "@@"-shift-left, the swap's third case, and "@@"-removal: the pattern replaces the
        // variable in the conditions so far, the terms of the `let`s and the left-hand side.
        let slot = self.slots.remove(matched);
        let is_anchored = slot.is_some_and(|slot| self.store.slot(slot).is_anchored);
        let permanence = if is_anchored { Permanence::Anchored } else { Permanence::Passing };
        let pattern = self.read(pattern, permanence, names);
        if let Some(slot) = slot {
            self.store.fill(slot, pattern);
        }
    }

    /// Makes each variable of `pattern` for which `is_new` holds forget what its name meant before.
    fn renew_variables<'a>(
        &mut self,
        pattern: &'a Expr<'a>,
        is_new: impl Fn(NameId) -> bool,
        names: &Names,
        problems: &mut Problems,
    ) {
        let mut new_variables: SmallVec<[&Expr<'_>; 8]> = SmallVec::new();
        pattern.for_each(&mut |expr| {
            if names.is_variable(expr) && is_new(expr.id()) {
                new_variables.push(expr);
            }
        });
        // The swap's second case: a `let` for a variable of the pattern ends here.
        for new in &new_variables {
            self.lets.remove(new.id());
        }
        // The side condition of "@@"-shift-left and "@@"-removal.
        for new in &new_variables {
            if let Some(slot) = self.slots.remove(new.id())
                && !problems.has(Code::PatternVariableInUse, new.span)
                && self.is_in_use(slot)
            {
                problems.push(variable_in_use(new, self.store.slot(slot).first_use));
            }
        }
    }

    /// Whether the variable of `slot` occurs in the rule so far, or in a `let` that is in force.
    fn is_in_use(&self, slot: SlotId) -> bool {
        if self.store.slot(slot).is_anchored {
            return true;
        }
        let mut nodes: Vec<NodeId> = self.lets.values().map(|binding| binding.term).collect();
        PendingGuard::add_nodes(&self.guards, &mut nodes);
        self.store.occurs(slot, nodes)
    }

    /// Puts `expr` into the store, with the `let`s in force applied.
    #[inline]
    fn read(&mut self, expr: &Expr<'_>, permanence: Permanence, names: &Names) -> NodeId {
        if !expr.is_bare() {
            return deep(|| self.read_application(expr, permanence, names));
        }
        if let Some(variable) = names.variable(expr) {
            if let Some(binding) = self.lets.get(expr.id()) {
                return binding.term;
            }
            let slot = self.slot_for(expr.id(), variable.name, expr.span, permanence);
            return self.store.variable(slot, expr.span);
        }
        match names.numeral(expr) {
            Some(numeral) => self.store.numeral(numeral.clone(), expr.span),
            None => self.store.application(expr.symbol(), &[], expr.span),
        }
    }

    /// The recursive case is apart from [`read`](Self::read), so that a bare name costs no call.
    #[inline(never)]
    fn read_application(
        &mut self,
        expr: &Expr<'_>,
        permanence: Permanence,
        names: &Names,
    ) -> NodeId {
        let mut arguments: SmallVec<[NodeId; 4]> = SmallVec::new();
        for argument in expr.arguments {
            arguments.push(self.read(argument, permanence, names));
        }
        self.store.application(expr.symbol(), &arguments, expr.span)
    }

    /// The slot of the variable `name`, which is made at its first use.
    fn slot_for(
        &mut self,
        name: NameId,
        variable: Symbol,
        span: Span,
        permanence: Permanence,
    ) -> SlotId {
        if let Some(slot) = self.slots.get(name) {
            return slot;
        }
        let slot = self.store.new_slot(variable, span, permanence == Permanence::Anchored);
        self.slots.insert(name, slot);
        slot
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            store: self.store.checkpoint(),
            slots: self.slots.checkpoint(),
            lets: self.lets.checkpoint(),
            guards: self.guards.len(),
        }
    }

    fn restore(&mut self, checkpoint: Checkpoint) {
        self.store.restore(checkpoint.store);
        self.slots.restore(checkpoint.slots);
        self.lets.restore(checkpoint.lets);
        self.guards.truncate(checkpoint.guards);
    }
}
