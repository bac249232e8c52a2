//! Reasoning about the sizes of normal forms, in linear arithmetic.
//!
//! A symbolic `state` is what a path through some rules takes for granted: equations, and calls
//! with their results. `narrowing` splits it into cases that have no calls left. It unfolds a
//! helper function. For a recursive one it uses an `exact` formula, or else a `summary`, such as
//! "if `(<= x y)` is `false`, then x exceeds y", which `widening` has guessed. A `norm` makes each
//! case a set of `linear` inequalities, and `simplex` draws their consequences exactly.
//!
//! All of it holds for every normal form, stuck ones too, and for whichever rules are chosen. It
//! needs neither termination nor completeness: it speaks only of the evaluations that end.

mod endpoint;
mod exact;
mod groups;
mod linear;
mod narrowing;
mod norm;
mod simplex;
mod state;
mod summary;
mod widening;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use endpoint::Endpoint;
pub(crate) use linear::{Linear, Unknowns};
pub(crate) use narrowing::Precision;
pub(crate) use norm::Norm;
pub(crate) use simplex::Tableau;
pub(crate) use state::{Activation, SymbolicState};

use crate::base::budget::{Budget, GaveUp};
use crate::base::rule::Guard;
use crate::base::term::Symbol;
use crate::reason::system::System;
use groups::Groups;
use norm::ExactSize;
use summary::{Summaries, Summary};

/// What has been found for each function, under each norm.
type Memo<T> = RefCell<FxHashMap<(Norm, Symbol), T>>;

/// What has been found out about the functions of a system, each when it was first needed.
pub(crate) struct Sizes<'s> {
    system: &'s System<'s>,
    groups: OnceCell<Groups>,
    /// The functions of which two equal calls have the same normal form.
    deterministic: FxHashSet<Symbol>,
    /// The exact formulas, with `None` for a function that has none.
    exact: Memo<Option<Rc<ExactSize>>>,
    /// The summaries that have been checked to be inductive.
    summaries: Memo<Rc<Summary>>,
}

/// One use of the [`Sizes`]: under one norm, and on the budget of one argument.
#[derive(Clone, Copy)]
pub(crate) struct SizeAnalysis<'g> {
    sizes: &'g Sizes<'g>,
    pub(crate) norm: Norm,
    pub(crate) budget: &'g Budget,
    /// The induction hypotheses, while the summaries of a group are sought or checked. Nothing that
    /// outlasts that work may rest on them.
    hypotheses: Option<&'g Summaries>,
}

impl<'s> Sizes<'s> {
    pub(crate) fn new(system: &'s System<'s>) -> Sizes<'s> {
        Sizes {
            system,
            groups: OnceCell::new(),
            deterministic: FxHashSet::default(),
            exact: Memo::default(),
            summaries: Memo::default(),
        }
    }

    /// An analysis that rests on no induction hypothesis.
    pub(crate) fn analysis<'g>(&'g self, norm: Norm, budget: &'g Budget) -> SizeAnalysis<'g> {
        SizeAnalysis { sizes: self, norm, budget, hypotheses: None }
    }

    /// Lets the analyses take two equal calls of `function` to have the same normal form.
    pub(crate) fn note_deterministic(&mut self, function: Symbol) {
        self.deterministic.insert(function);
    }

    /// Whether `function` is one of a few in its group that every cycle of calls goes through.
    pub(crate) fn is_header(&self, function: Symbol) -> bool {
        self.groups().is_header(function)
    }

    /// Whether the sizes show that `guards` cannot all hold.
    pub(crate) fn refute(&self, guards: &[Guard]) -> bool {
        match self.cases_under(guards) {
            Ok(cases) => cases.is_empty(),
            Err(GaveUp) => false,
        }
    }

    fn cases_under(&self, guards: &[Guard]) -> Result<Vec<SymbolicState>, GaveUp> {
        let budget = Budget::for_rules(0);
        let mut state = SymbolicState::default();
        state.assume_all(guards, &mut Activation::new(self.system, &budget))?;
        self.analysis(Norm::Spine, &budget).cases(state, Precision::REWRITING)
    }

    fn groups(&self) -> &Groups {
        self.groups.get_or_init(|| Groups::new(self.system))
    }
}
