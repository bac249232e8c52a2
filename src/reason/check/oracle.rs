//! Asks the prover, and has the kernel replay its answer.
//!
//! It knows only the functions that are already judged, so no verdict can rest on itself. And it speaks only
//! of values: what it shows may fail for a stuck argument.

use rustc_hash::FxHashSet;

use super::decrease;
use crate::base::rule::{Clause, Condition, Guard};
use crate::base::term::{Symbol, Term};
use crate::reason::kernel::{self, Axioms, LARGEST_TERM, Literal, Premises, Statuses, TermBank};
use crate::reason::search::{Found, Problem, Search};
use crate::reason::system::System;
use crate::translate::pattern::Action;
use crate::translate::signature::{Role, VariableSorts};

/// For a question that comes up by itself, and for one that an author has asked.
const WORK: u64 = 400_000;
const WORK_FOR_MEASURE: u64 = 8_000_000;

#[derive(Clone, Copy)]
pub(super) struct Oracle<'o> {
    pub(super) system: &'o System<'o>,
    pub(super) statuses: &'o Statuses,
}

/// What a question takes for granted.
pub(super) struct Context<'c> {
    pub(super) sorts: VariableSorts,
    /// The variables that stand for values. The guards may bind others.
    pub(super) values: FxHashSet<Symbol>,
    pub(super) guards: &'c [Guard],
}

#[derive(Clone, Copy)]
pub(super) enum Question<'q> {
    Impossible,
    Equal(&'q [Term; 2]),
    Defined(&'q [Term]),
    /// The numbers `after` are below those `before`, from left to right.
    Falls {
        before: &'q [Term],
        after: &'q [Term],
    },
}

impl Question<'_> {
    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        let (first, second): (&[Term], &[Term]) = match *self {
            Question::Impossible => (&[], &[]),
            Question::Equal(sides) => (sides, &[]),
            Question::Defined(terms) => (terms, &[]),
            Question::Falls { before, after } => (before, after),
        };
        first.iter().chain(second)
    }
}

impl Oracle<'_> {
    /// What a question counts for in the [budget](crate::base::budget::Budget::for_rules) of a function.
    pub(super) const COST: u64 = 100_000;

    /// Whether the answer to `question` is proved to be yes, wherever the guards of `context` hold.
    pub(super) fn proves(self, context: &Context<'_>, question: Question<'_>) -> bool {
        let mut values = context.values.clone();
        let mut conditions = Vec::new();
        for guard in context.guards {
            if let Guard::Test(condition) = guard
                && self.admits(condition, &conditions, &context.sorts, &mut values)
            {
                conditions.push(condition);
            }
        }
        let is_on_values = |term: &Term| term.variables().all(|name| values.contains(&name));
        question.terms().all(|term| self.knows(term) && is_on_values(term))
            && self.ask(&context.sorts, &conditions, question)
    }

    /// Whether `condition` can be assumed after the `earlier` ones. The variables of a clause stand for
    /// values, so one that binds must be shown to bind only values. Its variables are then added to `values`.
    fn admits(
        self,
        condition: &Condition,
        earlier: &[&Condition],
        sorts: &VariableSorts,
        values: &mut FxHashSet<Symbol>,
    ) -> bool {
        if !condition.terms().iter().all(|term| self.knows(term)) {
            return false;
        }
        let is_bound = |variable: &Term| values.contains(&variable.head());
        match Action::of(condition, is_bound, self.system.signature) {
            Ok(Action::Test(_)) => true,
            Ok(Action::Bind { pattern, subject })
                if self.ask(sorts, earlier, Question::Defined(std::slice::from_ref(subject))) =>
            {
                values.extend(pattern.variables());
                true
            }
            _ => false,
        }
    }

    /// Whether `term` is small, and a proof may use the rules of all its functions.
    fn knows(self, term: &Term) -> bool {
        let is_usable =
            |symbol| !self.is_function(symbol) || self.statuses.convergent_on(symbol).is_some();
        term.size() <= u64::from(LARGEST_TERM) / 100 && term.symbols().all(is_usable)
    }

    fn is_function(self, symbol: Symbol) -> bool {
        self.system.has_role(symbol, Role::Defined)
    }

    fn ask(self, sorts: &VariableSorts, conditions: &[&Condition], question: Question<'_>) -> bool {
        let is_total =
            |symbol| self.system.signature.is_free(symbol) || self.statuses.is_total(symbol);
        match question {
            Question::Defined(terms) if terms.iter().flat_map(Term::symbols).all(is_total) => true,
            Question::Impossible if conditions.is_empty() => false,
            _ => self.ask_prover(sorts, conditions, question),
        }
    }

    fn ask_prover(
        self,
        sorts: &VariableSorts,
        conditions: &[&Condition],
        question: Question<'_>,
    ) -> bool {
        let tested = conditions.iter().flat_map(|condition| condition.terms());
        let mut roots = Vec::from_iter(tested.chain(question.terms()).flat_map(Term::symbols));
        roots.retain(|&symbol| self.is_function(symbol));
        let is_about_numbers = matches!(question, Question::Falls { .. });
        if is_about_numbers && self.statuses.convergent_on(Symbol::new("<=")).is_some() {
            roots.push(Symbol::new("<="));
        }
        let Axioms { mut vocabulary, mut rules, defects } =
            Axioms::new(self.system, &roots, self.statuses);
        if !defects.is_empty() {
            return false;
        }
        let mut denied = Vec::new();
        for condition in conditions {
            denied.extend(
                vocabulary.lower_condition(condition, sorts).into_iter().map(|literal| !literal),
            );
        }
        let asked = Vec::from_iter(question.terms().map(|term| vocabulary.lower(term, sorts)));
        let mut terms = vocabulary.terms().clone();
        let conclusions = match question {
            Question::Impossible => vec![Vec::new()],
            Question::Equal(_) => vec![vec![Literal::equal(asked[0], asked[1])]],
            Question::Defined(_) => {
                asked.iter().map(|&term| vec![Literal::defined(term)]).collect()
            }
            Question::Falls { before, .. } => {
                let (before, after) = asked.split_at(before.len());
                decrease::clauses(before, after, &mut rules, &mut terms)
            }
        };
        let mut claims = Vec::new();
        for conclusion in conclusions {
            claims.push(kernel::Clause::close(&[&denied[..], &conclusion].concat(), &mut terms).0);
        }
        let work = if is_about_numbers { WORK_FOR_MEASURE } else { WORK };
        self.are_proved(&claims, &Premises { rules, given: Vec::new() }, &terms, work)
    }

    fn are_proved(
        self,
        claims: &[kernel::Clause],
        premises: &Premises,
        terms: &TermBank,
        work: u64,
    ) -> bool {
        let stop = self.system.stop.clone();
        let mut search =
            Search::new(Problem { premises, given: Vec::new(), terms, work, stop }, None);
        let proved: Result<Vec<_>, _> = claims.iter().map(|claim| search.prove(claim)).collect();
        let Ok(proved) = proved else { return false };
        let Found { development, mut terms } = search.into_proofs(&proved);
        kernel::replay(claims, &development, premises, &mut terms).is_ok()
    }
}

impl<'c> Context<'c> {
    /// For a call on values, when `guards` of `clause` have held.
    pub(super) fn of(clause: &Clause, guards: &'c [Guard], system: &System<'_>) -> Context<'c> {
        Context {
            sorts: system.signature.sorts_in_clause(clause),
            values: clause.lhs.variables().collect(),
            guards,
        }
    }
}
