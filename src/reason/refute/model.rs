//! A local search for a model of the assumed lemmas.
//!
//! A candidate is the theory itself, with each open sort closed by some constants, and with rules that
//! complete each unspecified function. A function on a small finite domain gets a table. Any other gives
//! one value, or one of its arguments, wherever its own rules give nothing. A candidate is a model if tests
//! find no lemma false in it. Otherwise one rule that a false lemma reaches is changed at random.

use std::sync::Arc;

use super::Refuter;
use super::counterexample::{CounterexampleSearch, Subject};
use super::lemmas::WORK_FOR_A_LEMMA;
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Origin, RuleKind};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::reason::generate::{BlindDraws, blind_draws};
use crate::reason::kernel::{Sort, TermBank};
use crate::translate::signature::{Operator, Role, Signature, SortId};
use crate::translate::theory::{Claim, Theory};

/// By sort, how many constants a model adds to it.
pub(super) type Universe = Vec<usize>;

/// A lemma, and what its truth depends on.
pub(super) struct Constraint {
    pub(super) lemma: Claim,
    /// The unspecified functions that it reaches.
    pub(super) unspecified: Vec<Symbol>,
    /// Whether it involves values of an open sort.
    pub(super) has_open_sort: bool,
    /// Whether it involves a sort variable, and so has other instances.
    pub(super) is_generic: bool,
}

const MOST_CANDIDATES: usize = 400;
/// A function gets a table only if that has at most this many rows.
const LARGEST_TABLE: usize = 64;
/// Most candidates fail at once, so a lemma is tested in full only when all have passed this much.
const WORK_TO_SCREEN: u64 = 2_000;
/// What it costs to set up a candidate, for each of its clauses.
const WORK_FOR_A_CLAUSE: u64 = 10;

/// Whether a model of `constraints` is found in `universe`. The cost is added to `work`.
pub(super) fn exists(
    refuter: &Refuter<'_>,
    constraints: &[Constraint],
    universe: &Universe,
    work: &mut u64,
) -> bool {
    let signature = Arc::new(closed(refuter.theory.signature(), universe));
    let theory = Theory { signature, ..refuter.theory.clone() };
    let refuter = Refuter::without_assumptions(&theory);
    let in_lemmas = constraints.iter().flat_map(|constraint| constraint.lemma.theorem.terms());
    let draws = blind_draws(in_lemmas.collect(), &refuter.definitions);
    let terms = refuter.testbed.vocabulary.terms().clone();
    ModelSearch { refuter: &refuter, constraints, draws, terms, work }.run().is_some()
}

/// The constant of a model that has this number in its sort.
fn element(sort: SortId, number: usize) -> Symbol {
    Symbol::internal(number).instance(1 + sort.0)
}

/// `open`, with each open sort closed by the constants of `universe`.
///
/// A sort that stands for a sort variable stays open. It gets one constant, so that functions have a value to give.
fn closed(open: &Signature, universe: &Universe) -> Signature {
    let mut signature = open.clone();
    for sort in open.sort_ids().filter(|&sort| !open.sort(sort).is_closed()) {
        let is_variable = open.sort(sort).is_variable;
        let constructors = &mut signature.sorts[sort.0].constructors;
        let count = if is_variable { 1 } else { universe[sort.0] };
        for number in 0..count {
            let constant =
                Operator { result: sort, ..Operator::new(Role::Constructor, Span::NOWHERE) };
            signature.operators.insert(element(sort, number), constant);
            constructors.add_seen(element(sort, number));
        }
        if !is_variable {
            constructors.close();
        }
    }
    signature
}

struct ModelSearch<'s> {
    /// Its theory has the closed sorts, and none of the added rules.
    refuter: &'s Refuter<'s>,
    constraints: &'s [Constraint],
    draws: BlindDraws,
    terms: TermBank,
    work: &'s mut u64,
}

impl ModelSearch<'_> {
    /// Gives the rules that make a model, if they are found among [`MOST_CANDIDATES`].
    fn run(&mut self) -> Option<Vec<Clause>> {
        let functions = self.constraints.iter().flat_map(|constraint| &constraint.unspecified);
        let mut rules = Vec::new();
        for &function in OrderedSet::from_iter(functions) {
            rules.extend(self.first_rules(function)?);
        }
        let mut violated = self.violated(&rules);
        for _ in 0..MOST_CANDIDATES {
            let Some(&culprit) = self.draws.random.choice(&violated) else { break };
            let reached = &self.constraints[culprit].unspecified;
            let suspects =
                (0..rules.len()).filter(|&index| reached.contains(&rules[index].function()));
            let index = self.draws.random.choice(Vec::from_iter(suspects))?;
            let mut changed = rules.clone();
            changed[index].rhs = self.result_for(&rules[index].lhs)?;
            let violated_after = self.violated(&changed);
            // A step that makes things worse is sometimes the only way out of a dead end.
            if violated_after.len() <= violated.len() || self.draws.random.u8(..8) == 0 {
                rules = changed;
                violated = violated_after;
            }
        }
        violated.is_empty().then_some(rules)
    }

    /// Random rules that complete `function`. Gives `None` if the result of `function` has no values.
    fn first_rules(&mut self, function: Symbol) -> Option<Vec<Clause>> {
        let own = self.refuter.definitions.clauses(function);
        if own.iter().any(|clause| clause.kind == RuleKind::Otherwise) {
            return Some(Vec::new());
        }
        let signature = self.refuter.theory.signature();
        let sorts = &signature.operator(function).arguments;
        let variables = (0..sorts.len()).map(|number| Term::variable(Symbol::internal(number)));
        let kind = if own.is_empty() { RuleKind::Ordinary } else { RuleKind::Otherwise };
        let table = if own.is_empty() { all_arguments(signature, sorts) } else { None };
        let mut rules = Vec::new();
        for arguments in table.unwrap_or_else(|| vec![variables.collect()]) {
            let lhs = Term::apply(function, arguments);
            let rhs = self.result_for(&lhs)?;
            let origin = Origin::default();
            rules.push(Clause { lhs, guards: Box::default(), rhs, kind, origin });
        }
        Some(rules)
    }

    /// A random value of the sort of `call`, or one of its arguments.
    fn result_for(&mut self, call: &Term) -> Option<Term> {
        let operator = self.refuter.theory.signature().operator(call.head());
        let arguments = call.arguments().iter().zip(&operator.arguments);
        let fitting = Vec::from_iter(arguments.filter(|&(_, &sort)| sort == operator.result));
        if self.draws.random.u8(..4) == 0
            && let Some((argument, _)) = self.draws.random.choice(fitting)
        {
            return Some(argument.clone());
        }
        let sorts = [Sort::from(operator.result)];
        let testbed = &self.refuter.testbed;
        let drawn = self.draws.draw(&sorts, &testbed.generator, &mut self.terms)?;
        Some(testbed.raise(drawn[0], &self.terms, |new| Term::constant(element(new.sort, 0))))
    }

    /// The numbers of the constraints that fail with `rules`, or that cannot be tested.
    fn violated(&mut self, rules: &[Clause]) -> Vec<usize> {
        let base = self.refuter.theory;
        let clauses = Vec::from_iter(base.clauses.iter().chain(rules).cloned());
        *self.work += WORK_FOR_A_CLAUSE * clauses.len() as u64;
        let theory = Theory { clauses: Arc::new(clauses), ..base.clone() };
        let candidate = Refuter::without_assumptions(&theory);
        let at_once = self.failing(&candidate, WORK_TO_SCREEN);
        if at_once.is_empty() { self.failing(&candidate, WORK_FOR_A_LEMMA) } else { at_once }
    }

    /// The numbers of the constraints that do not pass tests in `candidate`. Each may cost up to `limit`.
    fn failing(&mut self, candidate: &Refuter<'_>, limit: u64) -> Vec<usize> {
        let mut failing = Vec::new();
        for (index, Constraint { lemma, .. }) in self.constraints.iter().enumerate() {
            let mut search = CounterexampleSearch::new(candidate, lemma, Subject::LemmaInModel);
            if !search.passes_tests(limit) {
                failing.push(index);
            }
            *self.work += search.work();
        }
        failing
    }
}

/// Each list of values of `sorts`, if they have only constants and the lists are few.
fn all_arguments(signature: &Signature, sorts: &[SortId]) -> Option<Vec<Vec<Term>>> {
    let mut rows: Vec<Vec<Term>> = vec![Vec::new()];
    for &sort in sorts {
        let constructors = &signature.sort(sort).constructors;
        let is_constant = |&name: &Symbol| signature.operator(name).arguments.is_empty();
        let is_enumeration = constructors.is_closed() && constructors.iter().all(is_constant);
        if !is_enumeration || rows.len() * constructors.len() > LARGEST_TABLE {
            return None;
        }
        let mut extended = Vec::new();
        for row in &rows {
            for &name in constructors.iter() {
                extended.push([&row[..], &[Term::constant(name)]].concat());
            }
        }
        rows = extended;
    }
    Some(rows)
}
