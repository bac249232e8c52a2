//! Warnings of symbols that probably lack their definition, for whatever runs or checks rules.

use rustc_hash::FxHashSet;

use super::Theory;
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Condition};
use crate::base::term::{Symbol, Term};
use crate::translate::signature::Role;

impl Theory {
    /// Warns once of each such symbol in the clauses and in `terms`, at its first use.
    pub(crate) fn warn_of_gaps(&self, terms: &[Term], problems: &mut Problems) {
        let defined: OrderedSet<Symbol> = self.running_clauses().map(Clause::function).collect();
        self.warn_of_functions_without_rules(terms, &defined, problems);
        self.warn_of_assumed_constructors(terms, &defined, problems);
    }

    fn warn_of_functions_without_rules(
        &self,
        terms: &[Term],
        defined: &OrderedSet<Symbol>,
        problems: &mut Problems,
    ) {
        let everywhere = self.running_clauses().flat_map(Clause::terms).chain(terms);
        for call in self.first_uses(everywhere, Role::Defined) {
            let function = call.head();
            let operator = self.signature.operator(function);
            // The library's rules are missing only if they were left out on purpose.
            let is_excused = operator.is_unspecified() || self.is_from_library(operator.span);
            if is_excused || defined.contains(&function) {
                continue;
            }
            let message = format!("`{}` has no rules, so a call of it is stuck", brief(function));
            let problem = Problem::new(Code::NoDefinition, call.span(), message)
                .suggest(nearest(function.as_str(), defined))
                .help("add the file that defines it");
            problems.push(problem);
        }
    }

    /// Warns of an undeclared symbol with no rules that stands in a condition, or looks like a slip.
    fn warn_of_assumed_constructors(
        &self,
        terms: &[Term],
        defined: &OrderedSet<Symbol>,
        problems: &mut Problems,
    ) {
        let meant = |term: &Term| nearest(term.head().as_str(), defined);
        let conditions = self.running_clauses().flat_map(Clause::conditions);
        let mut suspects: Vec<&Term> =
            self.first_uses(conditions.flat_map(Condition::terms), Role::Assumed).collect();
        // Among declared symbols, an undeclared one that is nearly a function's name is a slip.
        if self.signature.has_declarations() {
            let everywhere = self.running_clauses().flat_map(Clause::terms).chain(terms);
            let assumed = self.first_uses(everywhere, Role::Assumed);
            suspects.extend(assumed.filter(|term| meant(term).is_some()));
        }
        let mut warned = FxHashSet::default();
        for term in suspects {
            if !warned.insert(term.head()) {
                continue;
            }
            let message =
                format!("`{}` has no rules, and is taken for a constructor", brief(term.head()));
            let problem = Problem::new(Code::AssumedConstructor, term.span(), message)
                .suggest(meant(term))
                .help("add the file that defines it, or declare it in a `sort` form");
            problems.push(problem);
        }
    }

    /// The first subterm of `terms` for each head that has `role`.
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
