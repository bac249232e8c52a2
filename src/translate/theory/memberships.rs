//! What a `membership` form must be like, so that the sort of a term can be found from those of its parts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Theory;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::rule::{Clause, Condition, RuleKind};
use crate::base::term::{Symbol, Term};
use crate::translate::pattern::Action;

impl Theory {
    pub(crate) fn check_memberships(&self, problems: &mut Problems) {
        let places: FxHashSet<_> =
            self.signature.subsorts.memberships.iter().map(|membership| membership.place).collect();
        if places.is_empty() || problems.has_errors() {
            return;
        }
        let testing = self.testing();
        for clause in self.clauses.iter().filter(|clause| places.contains(&clause.origin.head)) {
            let term = &clause.lhs.arguments()[0];
            if let Some(call) =
                term.stored_subterms().find(|subterm| self.signature.is_call(subterm))
            {
                let message = format!(
                    "`{}` is a function, but a membership is about a pattern of constructors",
                    brief(call.head())
                );
                problems.push(Problem::new(Code::Membership, call.span(), message));
            } else if let Some(call) = self.stray_call(clause, &testing, |subterm| subterm != term)
            {
                let message = format!(
                    "this may test the sort of something that is no proper subterm of `{}`",
                    brief(term)
                );
                let problem = Problem::new(Code::Membership, call.span(), message)
                    .also(clause.origin.head, "the sort of this would depend on it");
                problems.push(problem.help("test only variables of the pattern, and pass only those to a function that tests"));
            }
        }
    }

    /// The functions that can come upon a test, each with whether that is sure to be on a subterm of its arguments.
    fn testing(&self) -> FxHashMap<Symbol, bool> {
        let mut testing: FxHashMap<Symbol, bool> =
            self.signature.subsorts.tests.keys().map(|&test| (test, true)).collect();
        let clauses = self.clauses.iter().filter(|clause| {
            clause.kind != RuleKind::Lemma && !self.signature.subsorts.is_test(clause.function())
        });
        loop {
            let before = testing.clone();
            for clause in clauses.clone().filter(|clause| {
                clause
                    .terms()
                    .skip(1)
                    .flat_map(Term::symbols)
                    .any(|symbol| before.contains_key(&symbol))
            }) {
                *testing.entry(clause.function()).or_insert(true) &=
                    self.stray_call(clause, &before, |_| true).is_none();
            }
            if testing == before {
                return testing;
            }
        }
    }

    /// A call in `clause` that may test something else than a subterm of the arguments that `is_allowed`.
    fn stray_call<'c>(
        &self,
        clause: &'c Clause,
        testing: &FxHashMap<Symbol, bool>,
        is_allowed: impl Fn(&Term) -> bool,
    ) -> Option<&'c Term> {
        let mut parts: FxHashSet<&Term> =
            clause.lhs.arguments().iter().flat_map(Term::stored_subterms).collect();
        let mut allowed: FxHashSet<&Term> =
            parts.iter().copied().filter(|subterm| is_allowed(subterm)).collect();
        for action in Action::all_in_clause(clause, &self.signature).unwrap_or_default() {
            if let Action::Bind { pattern, subject } = action
                && parts.contains(subject)
            {
                parts.extend(pattern.stored_subterms());
                allowed.extend(
                    pattern.stored_subterms().skip(usize::from(!allowed.contains(subject))),
                );
            }
        }
        let mut calls = clause
            .conditions()
            .flat_map(Condition::terms)
            .chain([&clause.rhs])
            .flat_map(Term::stored_subterms);
        calls.find(|call| {
            testing.get(&call.head()).is_some_and(|&is_safe| {
                !is_safe || !call.arguments().iter().all(|argument| allowed.contains(argument))
            })
        })
    }
}
