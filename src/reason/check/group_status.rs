//! What is not established of a group of functions that call each other, and so not of its callers either.

use crate::base::diagnostic::wording::brief;
use crate::base::term::Symbol;
use crate::reason::kernel::Arguments;
use crate::reason::system::Obstacle;

/// Each field is a doubt, and names its culprit: a member of the group, or a function that the group reaches.
#[derive(Clone, Default)]
pub(super) struct GroupStatus {
    pub(super) obstacle: Option<Obstacle>,
    pub(super) maybe_endless: Option<Symbol>,
    pub(super) maybe_inconsistent: Option<Symbol>,
    pub(super) maybe_incomplete: Option<Symbol>,
    /// The culprit's termination is proved only for calls on values.
    pub(super) ends_on_values: Option<Symbol>,
    /// The culprit's consistency is proved only for calls on values.
    pub(super) agrees_on_values: Option<Symbol>,
    /// This symbol has no rules, and is taken for a constructor.
    pub(super) assumed_constructor: Option<Symbol>,
}

impl GroupStatus {
    /// Takes on the doubts about a callee, where it has none of that kind yet.
    pub(super) fn inherit(&mut self, callee: &GroupStatus) {
        self.obstacle = self.obstacle.take().or_else(|| callee.obstacle.clone());
        self.maybe_endless = self.maybe_endless.or(callee.maybe_endless);
        self.maybe_inconsistent = self.maybe_inconsistent.or(callee.maybe_inconsistent);
        self.maybe_incomplete = self.maybe_incomplete.or(callee.maybe_incomplete);
        self.ends_on_values = self.ends_on_values.or(callee.ends_on_values);
        self.agrees_on_values = self.agrees_on_values.or(callee.agrees_on_values);
        self.assumed_constructor = self.assumed_constructor.or(callee.assumed_constructor);
    }

    /// The arguments on which each call is known to have just one normal form, if there are any.
    pub(super) fn convergent_on(&self) -> Option<Arguments> {
        if self.obstacle.is_some() || self.maybe_endless.or(self.maybe_inconsistent).is_some() {
            None
        } else if self.ends_on_values.or(self.agrees_on_values).is_some() {
            Some(Arguments::Values)
        } else {
            Some(Arguments::Any)
        }
    }

    /// Why a call of `function` may have no value or several, to follow its name in a sentence.
    pub(super) fn doubt_about(&self, function: Symbol) -> Option<String> {
        let (culprit, doubt) = if let Some(culprit) = self.maybe_incomplete {
            (culprit, "is not known to be complete")
        } else if let Some(culprit) = self.maybe_inconsistent {
            (culprit, "is not known to be consistent")
        } else {
            (self.maybe_endless?, "is not known to terminate")
        };
        Some(if culprit == function {
            format!("which {doubt}")
        } else {
            format!("which reaches `{}`, and that {doubt}", brief(culprit))
        })
    }
}
