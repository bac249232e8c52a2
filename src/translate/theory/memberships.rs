//! What a `membership` form must be like, so that the sort of a term follows from those of its subterms.
//!
//! A membership of `(cons x l)` may test the sorts of `x` and `l`, itself or through a function. A test
//! of any other term could lead back to the question that it is to answer.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Theory;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::rule::{Clause, Condition};
use crate::base::term::{Symbol, Term};
use crate::translate::pattern::Action;

/// What a function may test the sort of.
#[derive(Clone, Copy, PartialEq)]
enum Tested {
    SubtermsOfArguments,
    Anything,
}

/// The functions whose evaluation can come upon a test of a sort.
type Testers = FxHashMap<Symbol, Tested>;

impl Theory {
    pub(crate) fn check_memberships(&self, problems: &mut Problems) {
        let memberships = &self.signature.subsorts.memberships;
        if memberships.is_empty() || problems.has_errors() {
            return;
        }
        let places: FxHashSet<_> = memberships.iter().map(|membership| membership.place).collect();
        let testers = self.testers();
        for clause in self.clauses.iter().filter(|clause| places.contains(&clause.origin.head)) {
            if let Err(problem) = self.check_membership(clause, &testers) {
                problems.push(problem);
            }
        }
    }

    fn check_membership(&self, clause: &Clause, testers: &Testers) -> Result<(), Problem> {
        let term = &clause.lhs.arguments()[0];
        if let Some(call) = term.stored_subterms().find(|subterm| self.signature.is_call(subterm)) {
            let message = format!(
                "`{}` is a function, but a membership is about a pattern of constructors",
                brief(call.head())
            );
            return Err(Problem::new(Code::Membership, call.span(), message));
        }
        if let Some(call) = self.stray_call(clause, testers, |subterm| subterm != term) {
            let message = format!(
                "this may test the sort of something that is no proper part of `{}`",
                brief(term)
            );
            let help =
                "test only variables of the pattern, and pass only those to a function that tests";
            return Err(Problem::new(Code::Membership, call.span(), message)
                .also(clause.origin.head, "the sort of this would depend on it")
                .help(help));
        }
        Ok(())
    }

    /// Finds the testers as a fixed point, from the tests themselves up to their callers.
    fn testers(&self) -> Testers {
        let subsorts = &self.signature.subsorts;
        let mut testers: Testers =
            subsorts.tests.keys().map(|&test| (test, Tested::SubtermsOfArguments)).collect();
        loop {
            let before = testers.clone();
            for clause in self.running_clauses() {
                let mut used = clause.terms().skip(1).flat_map(Term::symbols);
                if subsorts.is_test(clause.function())
                    || !used.any(|symbol| before.contains_key(&symbol))
                {
                    continue;
                }
                let tested =
                    testers.entry(clause.function()).or_insert(Tested::SubtermsOfArguments);
                if self.stray_call(clause, &before, |_| true).is_some() {
                    *tested = Tested::Anything;
                }
            }
            if testers == before {
                return testers;
            }
        }
    }

    /// A call in `clause` that may test something other than the subterms of its arguments for which
    /// `is_allowed` holds.
    fn stray_call<'c>(
        &self,
        clause: &'c Clause,
        testers: &Testers,
        is_allowed: impl Fn(&Term) -> bool,
    ) -> Option<&'c Term> {
        let mut subterms: FxHashSet<&Term> =
            clause.lhs.arguments().iter().flat_map(Term::stored_subterms).collect();
        let mut allowed: FxHashSet<&Term> =
            subterms.iter().copied().filter(|subterm| is_allowed(subterm)).collect();
        // An equation that takes a subterm apart gives names to further ones.
        for action in Action::all_in_clause(clause, &self.signature).unwrap_or_default() {
            if let Action::Bind { pattern, subject } = action
                && subterms.contains(subject)
            {
                subterms.extend(pattern.stored_subterms());
                if allowed.contains(subject) {
                    allowed.insert(pattern);
                }
                allowed.extend(pattern.stored_subterms().skip(1));
            }
        }
        let is_stray = |call: &&Term| match testers.get(&call.head()) {
            None => false,
            Some(Tested::Anything) => true,
            Some(Tested::SubtermsOfArguments) => {
                !call.arguments().iter().all(|argument| allowed.contains(argument))
            }
        };
        let evaluated = clause.conditions().flat_map(Condition::terms).chain([&clause.rhs]);
        evaluated.flat_map(Term::stored_subterms).find(is_stray)
    }
}
