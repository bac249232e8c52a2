//! What is not established of a function, and so not of its callers.

use crate::base::diagnostic::wording::brief;
use crate::base::term::Symbol;

/// What a function passes on to its callers. Each names a function that it reaches, or itself.
#[derive(Clone, Default)]
pub(super) struct Doubts {
    pub(super) obstacle: Option<String>,
    pub(super) maybe_endless: Option<Symbol>,
    pub(super) maybe_inconsistent: Option<Symbol>,
    pub(super) maybe_incomplete: Option<Symbol>,
    /// Its termination is proved only for calls on values.
    pub(super) ends_on_values: Option<Symbol>,
    /// So is its consistency.
    pub(super) agrees_on_values: Option<Symbol>,
    /// This one is the symbol itself.
    pub(super) assumed_constructor: Option<Symbol>,
}

impl Doubts {
    pub(super) fn join(self, other: &Doubts) -> Doubts {
        Doubts {
            obstacle: self.obstacle.or_else(|| other.obstacle.clone()),
            maybe_endless: self.maybe_endless.or(other.maybe_endless),
            maybe_inconsistent: self.maybe_inconsistent.or(other.maybe_inconsistent),
            maybe_incomplete: self.maybe_incomplete.or(other.maybe_incomplete),
            ends_on_values: self.ends_on_values.or(other.ends_on_values),
            agrees_on_values: self.agrees_on_values.or(other.agrees_on_values),
            assumed_constructor: self.assumed_constructor.or(other.assumed_constructor),
        }
    }

    pub(super) fn needs_values(&self) -> bool {
        self.ends_on_values.or(self.agrees_on_values).is_some()
    }

    /// Whether each call has just one normal form, unless it [needs values](Self::needs_values) and lacks them.
    pub(super) fn is_convergent(&self) -> bool {
        self.obstacle.is_none() && self.maybe_endless.or(self.maybe_inconsistent).is_none()
    }

    /// Why a call of `function` may have no value or several, to follow its name in a sentence.
    pub(super) fn about(&self, function: Symbol) -> Option<String> {
        let (culprit, doubt) = [
            (self.maybe_incomplete, "is not known to be complete"),
            (self.maybe_inconsistent, "is not known to be consistent"),
            (self.maybe_endless, "is not known to terminate"),
        ]
        .into_iter()
        .find_map(|(culprit, doubt)| Some((culprit?, doubt)))?;
        Some(if culprit == function {
            format!("which {doubt}")
        } else {
            format!("which reaches `{}`, and that {doubt}", brief(culprit))
        })
    }
}
