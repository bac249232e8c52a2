//! "@@"-shift-left, "let"-shift-right, "let"-"@@"-swap, "@@"-removal and "let"-removal, as one
//! walk along each path from left to right.
//!
//! In a free order these rules can move a `let` under a match that binds a name of its term anew.
//! The walk keeps to section 1 instead: a `let` stands for its term as that read at the `let`.

use smallvec::SmallVec;

use super::count::{self, Allowance};
use super::empty_condition::Elementary;
use super::paths::{self, Step};
use super::splitting::Split;
use super::store::{self, Extent, Memo, NodeId, SlotId, Store};
use super::undo_map::{self, UndoMap};
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::rule::{Condition, Origin, Test};
use crate::signature::FileNames;
use crate::source::Span;
use crate::stack::deep;
use crate::syntax::tree::{Atom, AtomKind, Expr, LetAuthor};
use crate::term::{Symbol, Term};

/// The state of the walk. It is empty between macro-rules, and kept for its memory.
#[derive(Default)]
pub(super) struct Bindings {
    store: Store,
    /// What each variable means where no `let` hides it.
    slots: UndoMap<SlotId>,
    lets: UndoMap<Let>,
    conditions: Vec<PendingCondition>,
    checkpoints: Vec<Checkpoint>,
}

#[derive(Clone, Copy)]
struct Let {
    term: NodeId,
    span: Span,
    author: LetAuthor,
}

struct PendingCondition {
    test: PendingTest,
    span: Span,
    built: Memo<Condition>,
}

#[derive(Clone, Copy)]
enum PendingTest {
    Equal([NodeId; 2]),
    Unequal([NodeId; 2]),
    Defined(NodeId),
}

#[derive(Clone, Copy, Default)]
struct Checkpoint {
    store: store::Checkpoint,
    slots: undo_map::Checkpoint,
    lets: undo_map::Checkpoint,
    conditions: usize,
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
    /// The elementary macro-rule of each path, unless there is an error.
    pub(super) fn remove(
        &mut self,
        split: Split<'_>,
        file: &FileNames,
        problems: &mut Problems,
    ) -> Option<Vec<Elementary>> {
        let errors_before = problems.error_count();
        let mut elementary = Vec::new();
        let walked = self.walk(split, file, problems, |path, Sides { lhs, rhs, origin }| {
            let Bindings { store, conditions, .. } = path;
            let (lhs, rhs) = (store.term(lhs), store.term(rhs));
            let conditions: Box<[_]> = conditions.iter_mut().map(|c| c.build(store)).collect();
            for term in [&lhs, &rhs].into_iter().chain(conditions.iter().flat_map(Condition::terms))
            {
                count::check_term(Extent::of(term), origin)?;
            }
            elementary.push(Elementary { lhs, conditions, rhs, origin });
            Ok(())
        });
        walked.unwrap_or_else(|too_large| problems.push(too_large));
        (problems.error_count() == errors_before).then_some(elementary)
    }

    /// Takes the size of each path's rule from `allowance`, and builds nothing.
    pub(super) fn measure(
        &mut self,
        split: Split<'_>,
        file: &FileNames,
        allowance: &mut Allowance,
        problems: &mut Problems,
    ) -> Result<(), Problem> {
        self.walk(split, file, problems, |path, Sides { lhs, rhs, origin }| {
            let in_conditions = path.conditions.iter().flat_map(|condition| condition.test.nodes());
            let mut nodes = [&lhs, &rhs].into_iter().chain(in_conditions);
            nodes.try_for_each(|&node| allowance.spend(path.store.extent(node), origin))
        })
    }

    fn walk(
        &mut self,
        split: Split<'_>,
        file: &FileNames,
        problems: &mut Problems,
        mut finish: impl FnMut(&mut Bindings, Sides) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let lhs = self.read(split.head, Permanence::Anchored, file);
        let errors_before = problems.error_count();
        let walked = split.paths.iter().try_for_each(|&step| {
            match step {
                Step::Atom(atom) => self.atom(atom, file, problems),
                Step::Open => self.checkpoints.push(self.checkpoint()),
                Step::Close => {
                    let checkpoint = self.checkpoints.pop().expect("each `Close` has an `Open`");
                    self.restore(checkpoint);
                }
                // After an error the walk goes on only to find others.
                Step::End(_) if problems.error_count() > errors_before => {}
                Step::End(result) => {
                    // "let"-removal.
                    let rhs = self.read(result, Permanence::Anchored, file);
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

    fn atom(&mut self, atom: &Atom<'_>, file: &FileNames, problems: &mut Problems) {
        // "let"-shift-right: a basic atom is read with the `let`s in force.
        let mut read = |term| self.read(term, Permanence::Anchored, file);
        let test = match atom.kind {
            AtomKind::Equal(left, right) => PendingTest::Equal([read(left), read(right)]),
            AtomKind::Unequal(left, right) => PendingTest::Unequal([read(left), read(right)]),
            AtomKind::Defined(term) => PendingTest::Defined(read(term)),
            AtomKind::Let { term, variable, author } => {
                let term = match author {
                    LetAuthor::Specifier => self.read(term, Permanence::Passing, file),
                    // It is the pattern of the match just before, which was read last.
                    LetAuthor::AtRemoval => self.store.latest(),
                };
                return self.lets.insert(variable.symbol(), Let { term, span: atom.span, author });
            }
            AtomKind::Match { variable, pattern, .. } => {
                return self.match_atom(variable, pattern, file, problems);
            }
            AtomKind::Predicate(_) => unreachable!("predicates are gone"),
        };
        self.conditions.push(PendingCondition { test, span: atom.span, built: Memo::EMPTY });
    }

    fn match_atom<'a>(
        &mut self,
        variable: &Expr<'_>,
        pattern: &'a Expr<'a>,
        file: &FileNames,
        problems: &mut Problems,
    ) {
        let matched = variable.symbol();
        let mut new_variables: SmallVec<[&Expr<'_>; 8]> = SmallVec::new();
        pattern.for_each(&mut |expr| {
            if file.variable(expr).is_some() && expr.symbol() != matched {
                new_variables.push(expr);
            }
        });

        // "let"-"@@"-swap, first case: there is no meaning for a match on a `let`.
        let hiding = self.lets.remove(matched);
        if let Some(hiding) = hiding {
            problems.push(match_on_let(variable, hiding));
        }
        // Second case: a `let` for a variable of the pattern ends here.
        for new in &new_variables {
            self.lets.remove(new.symbol());
        }
        // The side condition of "@@"-shift-left and "@@"-removal.
        for new in &new_variables {
            if let Some(slot) = self.slots.remove(new.symbol())
                && hiding.is_none()
                && !problems.has(Code::PatternVariableInUse, new.span)
                && self.is_in_use(slot)
            {
                problems.push(variable_in_use(new, self.store.slot(slot).first_use));
            }
        }
        // "@@"-shift-left, the swap's third case, and "@@"-removal: the pattern replaces the
        // variable in the conditions so far, the terms of the `let`s and the left-hand side.
        let slot = self.slots.remove(matched);
        let is_anchored = slot.is_some_and(|slot| self.store.slot(slot).is_anchored);
        let permanence = if is_anchored { Permanence::Anchored } else { Permanence::Passing };
        let pattern = self.read(pattern, permanence, file);
        if let Some(slot) = slot {
            self.store.fill(slot, pattern);
        }
    }

    fn is_in_use(&self, slot: SlotId) -> bool {
        self.store.slot(slot).is_anchored || {
            let conditions = self.conditions.iter().flat_map(|condition| condition.test.nodes());
            let lets = self.lets.values().map(|binding| binding.term);
            self.store.occurs(slot, conditions.copied().chain(lets).collect())
        }
    }

    /// `expr` with the `let`s in force applied.
    fn read(&mut self, expr: &Expr<'_>, permanence: Permanence, file: &FileNames) -> NodeId {
        let name = expr.symbol();
        if let Some(variable) = file.variable(expr) {
            return match self.lets.get(name) {
                Some(binding) => binding.term,
                None => {
                    let slot = self.slot_for(name, variable, expr.span, permanence);
                    self.store.variable(slot, expr.span)
                }
            };
        }
        let mut arguments: SmallVec<[NodeId; 4]> = SmallVec::new();
        if !expr.is_bare() {
            deep(|| {
                expr.arguments.iter().for_each(|a| arguments.push(self.read(a, permanence, file)))
            });
        }
        self.store.application(name, &arguments, expr.span)
    }

    fn slot_for(
        &mut self,
        name: Symbol,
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
            conditions: self.conditions.len(),
        }
    }

    fn restore(&mut self, checkpoint: Checkpoint) {
        self.store.restore(checkpoint.store);
        self.slots.restore(checkpoint.slots);
        self.lets.restore(checkpoint.lets);
        self.conditions.truncate(checkpoint.conditions);
    }
}

impl PendingTest {
    fn nodes(&self) -> &[NodeId] {
        match self {
            PendingTest::Equal(sides) | PendingTest::Unequal(sides) => sides,
            PendingTest::Defined(term) => std::slice::from_ref(term),
        }
    }
}

impl PendingCondition {
    fn build(&mut self, store: &mut Store) -> Condition {
        self.built.get(store.epoch()).unwrap_or_else(|| {
            let mut term = |node| -> Term { store.term(node) };
            let test = match self.test {
                PendingTest::Equal(sides) => Test::Equal(sides.map(term)),
                PendingTest::Unequal(sides) => Test::Unequal(sides.map(term)),
                PendingTest::Defined(node) => Test::Defined(term(node)),
            };
            self.built.set(store.epoch(), Condition::new(test, self.span))
        })
    }
}

fn match_on_let(variable: &Expr<'_>, hiding: Let) -> Problem {
    let name = brief(variable);
    let problem = |message| Problem::new(Code::MatchOnLet, variable.span, message);
    match hiding.author {
        LetAuthor::Specifier => {
            problem(format!("`{name}` stands for a term, so it cannot be matched"))
                .also(hiding.span, format!("this `let` makes `{name}` stand for a term"))
                .help(format!("write an equation, which may bind variables: `(= {name} PATTERN)`"))
        }
        LetAuthor::AtRemoval => problem(format!("`{name}` is matched a second time"))
            .also(hiding.span, format!("after this match, `{name}` stands for its pattern"))
            .help("match a variable of the first pattern, or nest the two patterns in one"),
    }
}

fn variable_in_use(variable: &Expr<'_>, earlier: Span) -> Problem {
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
    super::trace::applied(&[
        (r#""@@"-shift-left"#, shift_left),
        (r#""let"-shift-right"#, shift_right),
        (r#""let"-"@@"-swap"#, swap),
        (r#""@@"-removal"#, matches),
        (r#""let"-removal"#, lets),
    ])
}
