//! `:owise`: a rule for the cases that its function's other rules leave becomes their complement.
//!
//! Its variables are [split](crate::translate::pattern::split) until each other rule matches a cell or not. In
//! each cell, `negation` gives the ways in which all the rules that match can be refuted:
//!
//! ```text
//! (same (s x) (s x)) = true                (same 0 n) = false
//! (same m n) = false :owise        →       (same (s x) 0) = false
//!                                          (same (s x) (s x1)) = false ← x ≠ x1
//! ```
//!
//! Only printing needs all of these. They are counted before any is built. An `:owise` clause is
//! called a *default* here.

mod binding;
mod cells;
mod negation;
mod obstacles;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::allowance::Allowance;
use crate::base::diagnostic::{Problem, Problems};
use crate::base::limits::Limits;
use crate::base::ordered::OrderedMap;
use crate::base::rule::{Clause, Rule, RuleKind};
use crate::base::term::{Symbol, Term};
use crate::translate::pattern::split::Splitter;
use crate::translate::pattern::{Action, Matrices, Matrix};
use crate::translate::signature::Signature;
use cells::{CellRules, Destination};
use obstacles::Obstacles;

/// Replaces each `:owise` rule by ordinary ones in its place. `flat` has the same rules as clauses.
/// If there is an error, all the rules stay as they are.
pub(crate) fn replace(
    rules: Vec<Rule>,
    flat: &[Clause],
    signature: &Signature,
    limits: Limits,
    problems: &mut Problems,
) -> Vec<Rule> {
    if !rules.iter().any(Rule::is_owise) {
        return rules;
    }
    let mut complements = Complements::new(flat, signature);
    // The author has not written the tests for sorts, and the formats that know the attributes do
    // not need their complements.
    let kept: FxHashSet<Symbol> = defaults(flat)
        .map(Clause::function)
        .filter(|&function| signature.subsorts.is_test(function) && complements.is_modulo(function))
        .collect();

    let errors_before = problems.error_count();
    let others = flat.iter().filter(|clause| clause.kind != RuleKind::Otherwise);
    let mut allowance = Allowance::after(others, limits);
    for default in defaults(flat).filter(|default| !kept.contains(&default.function())) {
        if let Err(problem) = complements.check_and_count(default, limits, &mut allowance) {
            let is_limit = problem.is_limit();
            problems.push(problem);
            if is_limit {
                break;
            }
        }
    }
    if problems.error_count() > errors_before {
        return rules;
    }

    let mut replaced = Vec::with_capacity(rules.len());
    for (rule, clause) in rules.into_iter().zip(flat) {
        if rule.is_owise() && !kept.contains(&rule.function()) {
            complements.build(clause, &mut replaced);
        } else {
            replaced.push(rule);
        }
    }
    replaced
}

/// Reports each `:owise` clause that has no complement, and needs one.
pub(crate) fn check(
    clauses: &[Clause],
    signature: &Signature,
    limits: Limits,
    problems: &mut Problems,
) {
    let mut complements = Complements::new(clauses, signature);
    for default in defaults(clauses) {
        if complements.is_modulo(default.function()) {
            continue;
        }
        // Only flat rules can say that an equation which binds has failed, so those must fit.
        let checked = if complements.others(default).has_bindings {
            complements.check_and_count(default, limits, &mut Allowance::new(limits))
        } else {
            complements.check(default, limits)
        };
        if let Err(problem) = checked {
            problems.push(problem);
        }
    }
}

fn defaults(clauses: &[Clause]) -> impl Iterator<Item = &Clause> {
    clauses.iter().filter(|clause| clause.kind == RuleKind::Otherwise)
}

/// Takes the complements of the `:owise` clauses among some clauses.
pub(crate) struct Complements<'c> {
    clauses: &'c [Clause],
    signature: &'c Signature,
    /// There is an entry for each function that has an `:owise`. They are made in the order in which
    /// they are used, so that a large file is worked through without jumping about in memory.
    functions: OrderedMap<Symbol, OrdinaryClauses>,
}

/// What is known of the ordinary clauses of one function.
struct OrdinaryClauses {
    /// Functions share no rows, and tables for all of them together would outgrow the processor's cache.
    matrices: Matrices,
    /// The rows are numbered as [`Complements::clauses`] is.
    matrix: Matrix,
    count: u64,
    has_alternatives: bool,
    has_bindings: bool,
    /// Nothing in the clauses could keep an `:owise` from having a complement.
    are_harmless: bool,
    /// A pattern of the function, be it in an `:owise`, meets an attribute.
    is_modulo: bool,
}

impl<'c> Complements<'c> {
    pub(crate) fn new(clauses: &'c [Clause], signature: &'c Signature) -> Complements<'c> {
        let mut rows: OrderedMap<Symbol, Vec<(usize, &Clause)>> =
            defaults(clauses).map(|clause| (clause.function(), Vec::new())).collect();
        for (number, clause) in clauses.iter().enumerate() {
            if clause.kind == RuleKind::Ordinary
                && let Some(rows) = rows.get_mut(&clause.function())
            {
                rows.push((number, clause));
            }
        }
        let with_modulo_default: FxHashSet<Symbol> = defaults(clauses)
            .filter(|default| obstacles::meets_attribute(default, signature))
            .map(Clause::function)
            .collect();

        let mut splittable_sorts = FxHashMap::default();
        let mut functions = OrderedMap::with_capacity_and_hasher(rows.len(), FxBuildHasher);
        for (function, rows) in rows {
            let own = || rows.iter().map(|&(_, clause)| clause);
            let mut matrices = Matrices::default();
            let ordinary = OrdinaryClauses {
                count: rows.len() as u64,
                has_alternatives: own().any(Clause::has_alternatives),
                has_bindings: own().any(|clause| has_binding(clause, signature)),
                are_harmless: own()
                    .all(|clause| obstacles::is_harmless(clause, signature, &mut splittable_sorts)),
                is_modulo: with_modulo_default.contains(&function)
                    || own().any(|clause| obstacles::meets_attribute(clause, signature)),
                matrix: matrices.of_clauses(rows.into_iter()),
                matrices,
            };
            functions.insert(function, ordinary);
        }
        Complements { clauses, signature, functions }
    }

    /// Whether a pattern of `function` meets an attribute. Its `:owise` then applies where no other
    /// rule does, as in Maude.
    pub(crate) fn is_modulo(&self, function: Symbol) -> bool {
        self.functions.get(&function).is_some_and(|ordinary| ordinary.is_modulo)
    }

    /// The complement of `default` as flat rules, if they are within `limits`. It must have one.
    pub(crate) fn within(&mut self, default: &Clause, limits: Limits) -> Option<Vec<Rule>> {
        self.count(default, &mut Allowance::new(limits)).ok()?;
        Some(self.rules(default))
    }

    /// The complement of `default` as flat rules, if there are few or it has no other form. It must have one.
    pub(crate) fn if_few(&mut self, default: &Clause) -> Option<Vec<Rule>> {
        let others = self.others(default);
        if others.has_bindings {
            return Some(self.rules(default));
        }
        if others.has_alternatives || default.has_alternatives() {
            return None;
        }
        let limits = limits_of_few(others.count);
        self.within(default, limits)
    }

    /// The clauses that `default` is the complement of.
    fn others(&self, default: &Clause) -> &OrdinaryClauses {
        &self.functions[&default.function()]
    }

    fn splitter(&mut self, default: &Clause) -> Splitter<'_> {
        let OrdinaryClauses { matrices, matrix, .. } = &mut self.functions[&default.function()];
        Splitter::new(self.signature, matrices, matrix, &default.lhs)
    }

    fn cell_rules<'d>(&self, default: &'d Clause, destination: Destination<'d>) -> CellRules<'d>
    where
        'c: 'd,
    {
        let has_bindings = self.others(default).has_bindings;
        CellRules {
            clauses: self.clauses,
            signature: self.signature,
            default,
            has_bindings,
            destination,
        }
    }

    fn check_and_count(
        &mut self,
        default: &Clause,
        limits: Limits,
        allowance: &mut Allowance,
    ) -> Result<(), Problem> {
        self.check(default, limits)?;
        self.count(default, allowance)
    }

    /// Gives the first obstacle to a complement of `default`, if there is one.
    fn check(&mut self, default: &Clause, limits: Limits) -> Result<(), Problem> {
        let allowance = Allowance::new(limits);
        let mut obstacles = Obstacles { signature: self.signature, default, allowance };
        if self.others(default).are_harmless {
            return obstacles.in_clauses(&[]);
        }
        let clauses = self.clauses;
        let mut splitter = self.splitter(default);
        let overlapping = Vec::from_iter(splitter.rows().into_iter().map(|row| &clauses[row]));
        obstacles.in_clauses(&overlapping)?;
        // Counting visits each sort that has to be split.
        splitter.count(u64::MAX, &mut obstacles)?;
        Ok(())
    }

    /// Pays for the complement of `default` out of `allowance`, and builds nothing.
    fn count(&mut self, default: &Clause, allowance: &mut Allowance) -> Result<(), Problem> {
        let rules_left = allowance.rules_left();
        let mut trial = allowance.clone();
        let mut in_bulk = self.cell_rules(default, Destination::Count(&mut trial));
        let mut one_by_one = self.cell_rules(default, Destination::Count(allowance));
        let mut splitter = self.splitter(default);

        // Cells without conditions can be counted in bulk, which refuses most complements at once.
        let tally = splitter.count(rules_left, &mut in_bulk)?;
        let size: u64 = default.terms().map(Term::size).sum();
        let symbols = tally.cells.saturating_mul(size).saturating_add(tally.growth);
        trial.spend_rules(tally.cells, symbols, default.origin)?;

        splitter.each_cell(variables_of(default), &mut one_by_one)
    }

    fn rules(&mut self, default: &Clause) -> Vec<Rule> {
        let mut rules = Vec::new();
        self.build(default, &mut rules);
        rules
    }

    /// Adds the complement of `default`, which has been counted, to `rules`.
    fn build(&mut self, default: &Clause, rules: &mut Vec<Rule>) {
        let mut cells = self.cell_rules(default, Destination::Rules(rules));
        let built = self.splitter(default).each_cell(variables_of(default), &mut cells);
        debug_assert!(built.is_ok(), "only counting can fail");
    }
}

/// The limits within which the complement of so many ordinary clauses counts as small.
fn limits_of_few(ordinary_clauses: u64) -> Limits {
    let rules = 128 + 4 * ordinary_clauses.min(256);
    Limits { rules, symbols: 1_000 * rules, steps: 100 * rules }
}

/// Whether an equation of `clause` binds a variable.
fn has_binding(clause: &Clause, signature: &Signature) -> bool {
    let actions = Action::all_in_clause(clause, signature).unwrap_or_default();
    actions.iter().any(|action| matches!(action, Action::Bind { .. }))
}

fn variables_of(clause: &Clause) -> FxHashSet<Symbol> {
    clause.terms().flat_map(Term::variables).collect()
}
