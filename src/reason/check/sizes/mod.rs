//! Reasoning about the sizes of normal forms, in linear arithmetic.
//!
//! A `state` is what a path through some rules takes for granted: equations, and calls with their
//! results. `narrowing` splits it into cases that have no calls left. It unfolds a helper function, and
//! for a recursive one uses its `summary`, such as "if `(<= x y)` is `false`, then x exceeds y". A `norm`
//! makes each case a set of `linear` inequalities, and `simplex` draws their consequences exactly.
//!
//! All of it holds for every normal form, stuck ones too, and for whichever rules are chosen. It needs
//! neither termination nor completeness: it speaks only of the evaluations that end.

mod groups;
mod linear;
mod narrowing;
mod norm;
mod simplex;
mod state;
mod summary;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use linear::{Linear, Unknowns};
pub(crate) use narrowing::Precision;
pub(crate) use norm::Norm;
pub(crate) use simplex::Tableau;
pub(crate) use state::{Names, SymbolicState};

use crate::base::budget::{Budget, GaveUp};
use crate::base::rule::Guard;
use crate::base::term::Symbol;
use crate::reason::system::System;
use groups::Groups;
use norm::ExactSize;
use summary::{Summaries, Summary};

type Memo<T> = RefCell<FxHashMap<(Norm, Symbol), T>>;

/// What has been found out about the functions of a system, each when it was first needed.
pub(crate) struct Sizes<'s> {
    system: &'s System<'s>,
    groups: OnceCell<Groups>,
    /// Two equal calls of one of these have the same normal form.
    deterministic: FxHashSet<Symbol>,
    exact: Memo<Option<Rc<ExactSize>>>,
    /// Each has been checked to be inductive.
    summaries: Memo<Rc<Summary>>,
}

/// One norm, and the budget of one argument.
#[derive(Clone, Copy)]
pub(crate) struct SizeAnalysis<'g> {
    pub(crate) sizes: &'g Sizes<'g>,
    pub(crate) norm: Norm,
    pub(crate) budget: &'g Budget,
    /// The induction hypotheses, while the summaries of a group are sought. Nothing that outlasts that search may rest on them.
    hypotheses: Option<&'g Summaries>,
}

impl<'s> Sizes<'s> {
    pub(crate) fn new(system: &'s System<'s>) -> Sizes<'s> {
        let (groups, deterministic, exact, summaries) = Default::default();
        Sizes { system, groups, deterministic, exact, summaries }
    }

    pub(crate) fn analysis<'g>(&'g self, norm: Norm, budget: &'g Budget) -> SizeAnalysis<'g> {
        SizeAnalysis { sizes: self, norm, budget, hypotheses: None }
    }

    pub(crate) fn note_deterministic(&mut self, function: Symbol) {
        self.deterministic.insert(function);
    }

    /// Whether `function` is one of a few in its group that every cycle of calls goes through.
    pub(crate) fn is_header(&self, function: Symbol) -> bool {
        self.groups().is_header(function)
    }

    /// Whether the sizes show that `guards` cannot all hold.
    pub(crate) fn refute<'g>(&self, guards: impl IntoIterator<Item = &'g Guard>) -> bool {
        let budget = Budget::for_rules(0);
        let (mut state, mut names) = (SymbolicState::default(), Names::default());
        let is_impossible = || {
            let analysis = self.analysis(Norm::Spine, &budget);
            for guard in guards {
                state.assume(guard, &mut names, self.system, &budget)?;
            }
            Ok::<_, GaveUp>(analysis.cases(state, Precision::ALL[0])?.is_empty())
        };
        is_impossible().unwrap_or(false)
    }

    fn groups(&self) -> &Groups {
        self.groups.get_or_init(|| Groups::new(self.system))
    }
}
