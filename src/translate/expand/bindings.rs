//! "@@"-shift-left, "let"-shift-right, "let"-"@@"-swap, "@@"-removal and "let"-removal, as one
//! walk along each path from left to right.
//!
//! In a free order these rules can move a `let` under a match that binds a name of its term anew.
//! The walk keeps to section 1 instead: a `let` stands for its term as that read at the `let`.

use smallvec::SmallVec;

use super::allowance::{self, Allowance};
use super::paths::{self, PathStep};
use super::pending::{PendingGuard, PendingTest};
use super::splitting::Split;
use super::store::{self, Extent, NodeId, SlotId, Store};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::rule::{Clause, Origin, RuleKind};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::resolve::{self, Names, UndoMap};
use crate::translate::syntax::tree::{Atom, AtomKind, Expr, LetAuthor, NameId};

/// The state of the walk. It is empty between macro-rules, and kept for its memory.
#[derive(Default)]
pub(super) struct Bindings {
    store: Store,
    /// What each variable means where no `let` hides it.
    slots: UndoMap<SlotId>,
    lets: UndoMap<Let>,
    guards: Vec<PendingGuard>,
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

/// Whether a term is there to stay, as the term of a `let` is not.
#[derive(Clone, Copy, PartialEq)]
enum Permanence {
    Anchored,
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
        const MANY_STEPS: usize = 4096;
        self.store.share_between_paths(split.paths.len() > MANY_STEPS);
        let (errors_before, first_new) = (problems.error_count(), clauses.len());
        let walked = self.walk(split, names, problems, |path, Sides { lhs, rhs, origin }| {
            let Bindings { store, guards, .. } = path;
            let (lhs, rhs) = (store.term(lhs), store.term(rhs));
            let clause = Clause {
                lhs,
                guards: PendingGuard::build(guards, store).into(),
                rhs,
                kind,
                origin,
            };
            clause.terms().try_for_each(|term| allowance::check_term(Extent::of(term), origin))?;
            clauses.push(clause);
            Ok(())
        });
        walked.unwrap_or_else(|too_large| problems.push(too_large));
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
        self.walk(split, names, problems, |path, Sides { lhs, rhs, origin }| {
            let mut nodes = vec![lhs, rhs];
            PendingGuard::add_nodes(&path.guards, &mut nodes);
            nodes
                .into_iter()
                .try_for_each(|node| allowance.spend_term(path.store.extent(node), origin))
        })
    }

    fn walk(
        &mut self,
        split: Split<'_>,
        names: &Names,
        problems: &mut Problems,
        mut finish: impl FnMut(&mut Bindings, Sides) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let lhs = self.read(split.head, Permanence::Anchored, names);
        let errors_before = problems.error_count();
        let walked = split.paths.iter().try_for_each(|&step| {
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
                    return finish(self, Sides { lhs, rhs, origin });
                }
            }
            Ok(())
        });
        self.checkpoints.clear();
        self.restore(Checkpoint::default());
        walked
    }

    /// The lists of a kept `or` share no beginning and bind nothing, so only their ends matter.
    fn alternatives(&mut self, lists: &[PathStep<'_, ()>], names: &Names, problems: &mut Problems) {
        let (start, mut alternatives) = (self.guards.len(), Vec::new());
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
                    // It is the pattern of the match just before, which was read last.
                    LetAuthor::AtRemoval => self.store.latest(),
                };
                return self.lets.insert(variable.id(), Let { term, span: atom.span, author });
            }
            AtomKind::Match { variable, pattern, .. } => {
                return self.match_atom(variable, pattern, names, problems);
            }
            AtomKind::Binding { term, pattern } => {
                let term = read(term);
                self.renew_variables(pattern, None, names, problems);
                PendingTest::Equal([term, self.read(pattern, Permanence::Anchored, names)])
            }
            AtomKind::Predicate(_) | AtomKind::MatchTerm { .. } => {
                unreachable!("they have become equations")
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
        match self.lets.remove(matched) {
            Some(Let { span, author, .. }) => {
                problems.push(match_on_let(variable, span, author));
                self.renew_variables(pattern, Some(matched), names, &mut Problems::default());
            }
            None => self.renew_variables(pattern, Some(matched), names, problems),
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

    /// Makes the variables of `pattern` new, all but the one that is `matched`.
    fn renew_variables<'a>(
        &mut self,
        pattern: &'a Expr<'a>,
        matched: Option<NameId>,
        names: &Names,
        problems: &mut Problems,
    ) {
        let mut new_variables: SmallVec<[&Expr<'_>; 8]> = SmallVec::new();
        pattern.for_each(&mut |expr| {
            if names.is_variable(expr) && Some(expr.id()) != matched {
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

    fn is_in_use(&self, slot: SlotId) -> bool {
        self.store.slot(slot).is_anchored || {
            let mut nodes: Vec<NodeId> = self.lets.values().map(|binding| binding.term).collect();
            PendingGuard::add_nodes(&self.guards, &mut nodes);
            self.store.occurs(slot, nodes)
        }
    }

    /// `expr` with the `let`s in force applied.
    #[inline]
    fn read(&mut self, expr: &Expr<'_>, permanence: Permanence, names: &Names) -> NodeId {
        if !expr.is_bare() {
            return deep(|| self.read_application(expr, permanence, names));
        }
        if let Some(variable) = names.variable(expr) {
            return self.lets.get(expr.id()).map(|binding| binding.term).unwrap_or_else(|| {
                let slot = self.slot_for(expr.id(), variable.name, expr.span, permanence);
                self.store.variable(slot, expr.span)
            });
        }
        match names.numeral(expr) {
            Some(numeral) => self.store.numeral(numeral.clone(), expr.span),
            None => self.store.application(expr.symbol(), &[], expr.span),
        }
    }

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

    fn slot_for(
        &mut self,
        name: NameId,
        variable: Symbol,
        span: Span,
        permanence: Permanence,
    ) -> SlotId {
        self.slots.get(name).unwrap_or_else(|| {
            let slot = self.store.new_slot(variable, span, permanence == Permanence::Anchored);
            self.slots.insert(name, slot);
            slot
        })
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

/// `author` has bound the variable at `place`.
pub(super) fn match_on_let(variable: &Expr<'_>, place: Span, author: LetAuthor) -> Problem {
    let name = brief(variable);
    let problem = |message| Problem::new(Code::MatchOnLet, variable.span, message);
    match author {
        LetAuthor::Specifier => {
            problem(format!("`{name}` stands for a term, so it cannot be matched"))
                .also(place, format!("this `let` makes `{name}` stand for a term"))
                .help(format!("match the term itself, or write an equation: `(= {name} PATTERN)`"))
        }
        LetAuthor::AtRemoval | LetAuthor::Unification => {
            problem(format!("`{name}` is matched a second time"))
                .also(place, format!("after this match, `{name}` stands for its pattern"))
                .help("match a variable of the first pattern, or nest the two patterns in one")
        }
    }
}

pub(super) fn variable_in_use(variable: &Expr<'_>, earlier: Span) -> Problem {
    let name = brief(variable);
    let message = format!("the pattern introduces `{name}`, which is already in use");
    Problem::new(Code::PatternVariableInUse, variable.span, message)
        .also(earlier, format!("`{name}` is used here"))
        .help(format!("choose a new name; to ask for the same value, add `(= {name} NEW-NAME)`"))
}

/// The paper's names for the rules that the walk applies to `split`.
pub(super) fn names(split: Split<'_>) -> String {
    let [mut shift_left, mut shift_right, mut swap, mut matches, mut lets] = [false; 5];
    paths::for_each_list(split.paths, |atoms, _| {
        let (mut after_basic, mut after_let) = (false, false);
        for atom in atoms {
            match atom.kind {
                AtomKind::Match { .. } => {
                    (shift_left, swap, matches) =
                        (shift_left | after_basic, swap | after_let, true);
                }
                AtomKind::Let { .. } => (after_let, lets) = (true, true),
                _ => (after_basic, shift_right) = (true, shift_right | after_let),
            }
        }
    });
    super::pass_names::applied(&[
        (r#""@@"-shift-left"#, shift_left),
        (r#""let"-shift-right"#, shift_right),
        (r#""let"-"@@"-swap"#, swap),
        (r#""@@"-removal"#, matches),
        (r#""let"-removal"#, lets),
    ])
}
