//! What the passes make of some macro-rules.

use crate::base::diagnostic::Problems;
use crate::base::rule::{Clause, OutlinedRules};
use crate::base::source::Span;
use crate::translate::syntax::tree::Name;

#[derive(Default)]
pub(super) struct Output {
    pub(super) clauses: Vec<Clause>,
    /// The first rule of each clause.
    pub(super) rules: OutlinedRules,
    pub(super) unused: Unused,
    pub(super) problems: Problems,
}

/// What leaves no trace in the rules. Translation says nothing of it, but `check` does.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unused {
    pub(crate) lets: Vec<Name>,
    /// The results of cases that have no path.
    pub(crate) cases: Vec<Span>,
}

impl Output {
    pub(super) fn with_capacity(clauses: usize) -> Output {
        let rules = OutlinedRules::with_capacity(clauses);
        Output { clauses: Vec::with_capacity(clauses), rules, ..Output::default() }
    }

    pub(super) fn append(&mut self, later: Output) {
        self.clauses.extend(later.clauses);
        self.rules.append(later.rules);
        self.unused.append(later.unused);
        self.problems.append(later.problems);
    }
}

impl Unused {
    pub(super) fn append(&mut self, later: Unused) {
        self.lets.extend(later.lets);
        self.cases.extend(later.cases);
    }
}
