//! The first half of the argument: the arguments are [split](crate::translate::pattern::split) into
//! cells, by the patterns of the rules. Each cell that no rule takes outright goes on to `cases`.

use rustc_hash::FxHashSet;

use super::Coverage;
use super::attempt::Attempt;
use super::cases::CaseAnalysis;
use crate::base::budget::GaveUp;
use crate::base::rule::{Clause, Condition};
use crate::base::term::{Substitution, Term};
use crate::reason::check::solved::solve_equations;
use crate::translate::pattern::Matrices;
use crate::translate::pattern::split::{Splitter, Visitor};
use crate::translate::signature::SortId;

/// A larger numeral is better compared than split.
const DEEPEST_NUMERAL: u64 = 16;
/// A constant is better compared than split if its sort has more constructors than this, and
/// more than [`CONSTRUCTORS_PER_CLAUSE`] for each clause of the function.
const WIDEST_SPLIT: usize = 32;
const CONSTRUCTORS_PER_CLAUSE: usize = 16;
/// The work of trying one constructor in a split.
const PER_CONSTRUCTOR: u64 = 10;

/// Adds to `coverage` what the rules leave of `call`, whose arguments are distinct variables.
pub(super) fn cover(
    call: &Term,
    attempt: Attempt<'_>,
    coverage: &mut Coverage,
) -> Result<(), GaveUp> {
    let system = attempt.system;
    let all = system.clauses(call.head());
    let ordinary = system.definitions.ordinary(call.head());

    // An `:owise` applies only where the other clauses are refuted, which a stuck condition is not.
    let has_owise = ordinary.len() < all.len();
    let owise_doubt = if has_owise { doubt_about_conditions(ordinary, attempt) } else { None };
    let usable = if owise_doubt.is_some() { ordinary } else { all };
    let clauses = with_equations_as_patterns(usable, attempt)?;

    let mut matrices = Matrices::default();
    let matrix = matrices.of_clauses(clauses.iter().enumerate());
    let mut splitter = Splitter::new(system.signature, &mut matrices, &matrix, call);
    let mut visitor = CellVisitor { attempt, call, clauses: &clauses, coverage };
    let visited = splitter.each_cell(FxHashSet::default(), &mut visitor);

    // The `:owise` was meant to fill the gaps, so the reason to give is why it could not be used.
    let has_failed = visited.is_err() || coverage.doubt.is_some();
    if has_failed && owise_doubt.is_some() {
        coverage.doubt = owise_doubt;
    }
    visited
}

/// Why a condition of one of `clauses` may have no value, or more than one.
fn doubt_about_conditions(clauses: &[Clause], attempt: Attempt<'_>) -> Option<String> {
    let mut tested = clauses.iter().flat_map(Clause::conditions).flat_map(Condition::terms);
    tested.find_map(|term| attempt.doubt_about(term))
}

/// `clauses` with those equations moved into their left-hand sides that are better split than
/// compared.
fn with_equations_as_patterns(
    clauses: &[Clause],
    attempt: Attempt<'_>,
) -> Result<Vec<Clause>, GaveUp> {
    let signature = attempt.system.signature;
    // One comparison with a constant is cheaper than a cell for each of thousands.
    let widest = WIDEST_SPLIT.max(CONSTRUCTORS_PER_CLAUSE * clauses.len());
    let may_split = |constructor| {
        let siblings = signature.siblings(constructor);
        let is_constant = signature.operator(constructor).arguments.is_empty();
        // As a pattern, an equation over an open sort would need that sort closed.
        siblings.is_closed() && !(is_constant && siblings.len() > widest)
    };
    // A guard with alternatives must still find the equations that it negates.
    let has_alternatives = clauses.iter().any(Clause::has_alternatives);
    let is_solvable = |side: &Term| {
        let is_shallow = side.spelt_size() - side.size() <= DEEPEST_NUMERAL;
        !has_alternatives && is_shallow && signature.is_plain(side) && side.symbols().all(may_split)
    };
    solve_equations(clauses, is_solvable, attempt.budget)
}

struct CellVisitor<'v, 'a> {
    attempt: Attempt<'a>,
    /// The call that is split.
    call: &'v Term,
    /// The clause of each row of the matrix.
    clauses: &'v [Clause],
    coverage: &'v mut Coverage,
}

impl Visitor for CellVisitor<'_, '_> {
    type Stop = GaveUp;

    fn splitting(&mut self, sort: SortId, _: &Term, _: usize) -> Result<(), GaveUp> {
        self.coverage.note_split(sort, self.attempt.system);
        Ok(())
    }

    fn trying(&mut self) -> Result<(), GaveUp> {
        self.attempt.budget.spend(PER_CONSTRUCTOR)
    }

    fn cell(&mut self, splits: &Substitution, rows: &[usize]) -> Result<(), GaveUp> {
        let cell = splits.resolve(self.call);
        self.attempt.budget.spend(cell.size() * (1 + rows.len() as u64))?;
        let Some(facts) = self.attempt.facts_in(&cell)? else { return Ok(()) };
        let rules: Vec<&Clause> = rows.iter().map(|&row| &self.clauses[row]).collect();
        CaseAnalysis::new(self.attempt, &cell, self.coverage).cover(facts, &rules)
    }
}
