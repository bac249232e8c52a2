//! For whatever runs or checks rules: warnings of symbols that probably lack their definition.

use rustc_hash::FxHashSet;

use super::Theory;
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Condition, RuleKind};
use crate::base::term::{Symbol, Term};
use crate::translate::signature::Role;

impl Theory {
    /// Warns once of each such symbol in the clauses and in `terms`, at its first use.
    pub(crate) fn warn_of_gaps(&self, terms: &[Term], problems: &mut Problems) {
        let clauses = || self.clauses.iter().filter(|clause| clause.kind != RuleKind::Lemma);
        let defined: OrderedSet<Symbol> = clauses().map(Clause::function).collect();
        let in_conditions = || clauses().flat_map(Clause::conditions).flat_map(Condition::terms);
        let everywhere = || clauses().flat_map(Clause::terms).chain(terms);
        let meant = |term: &Term| nearest(term.head().as_str(), &defined);

        for call in self.first_uses(everywhere(), Role::Defined).filter(|call| {
            let operator = self.signature.operator(call.head());
            // The library's rules are missing only if they were left out on purpose.
            !defined.contains(&call.head())
                && !operator.is_unspecified()
                && !self.is_from_library(operator.span)
        }) {
            let message =
                format!("`{}` has no rules, so a call of it is stuck", brief(call.head()));
            let problem =
                Problem::new(Code::NoDefinition, call.span(), message).suggest(meant(call));
            problems.push(problem.help("add the file that defines it"));
        }

        // Among declared symbols, an undeclared one that is nearly a function's name is a slip.
        let has_declarations = self.signature.has_declarations();
        let misspelt = self
            .first_uses(everywhere(), Role::Assumed)
            .filter(|term| has_declarations && meant(term).is_some());
        let mut warned = FxHashSet::default();
        for term in self
            .first_uses(in_conditions(), Role::Assumed)
            .chain(misspelt)
            .filter(|term| warned.insert(term.head()))
        {
            let message =
                format!("`{}` has no rules, and is taken for a constructor", brief(term.head()));
            let problem =
                Problem::new(Code::AssumedConstructor, term.span(), message).suggest(meant(term));
            problems
                .push(problem.help("add the file that defines it, or declare it in a `sort` form"));
        }
    }

    fn first_uses<'t>(
        &self,
        terms: impl Iterator<Item = &'t Term>,
        role: Role,
    ) -> impl Iterator<Item = &'t Term> {
        let mut seen = FxHashSet::default();
        let uses = terms.flat_map(Term::stored_subterms).filter(|term| !term.is_variable());
        uses.filter(move |term| {
            seen.insert(term.head()) && self.signature.operator(term.head()).role == role
        })
    }
}
