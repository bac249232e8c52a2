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
//! Only printing needs all of these. They are counted before any is built.

mod binding;
mod negation;
mod obstacles;

use rustc_hash::{FxHashMap, FxHashSet};

use super::allowance::{self, Allowance};
use super::store::Extent;
use crate::base::diagnostic::{Problem, Problems};
use crate::base::limits::Limits;
use crate::base::rule::{Clause, Condition, Guard, Rule, RuleKind};
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::pattern::complement::requirements;
use crate::translate::pattern::split::{Splitter, Visitor};
use crate::translate::pattern::{Action, Matrices, Matrix};
use crate::translate::signature::{Signature, SortId};
use binding::Refutation;
use negation::Negation;
use obstacles::Obstacles;

/// Replaces each `:owise` rule by ordinary ones in its place. `flat` has the same rules as clauses.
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
    let (mut complements, errors_before) =
        (Complements::new(flat, signature), problems.error_count());
    let others = flat.iter().filter(|clause| clause.kind != RuleKind::Otherwise);
    let allowance = &mut Allowance::after(others, limits);
    // The author has not written these, and the formats that know the attributes do not need them.
    let modulo = FxHashSet::from_iter(
        defaults(flat).map(Clause::function).filter(|&function| complements.is_modulo(function)),
    );
    let is_kept = |function| signature.subsorts.is_test(function) && modulo.contains(&function);
    for default in defaults(flat).filter(|default| !is_kept(default.function())) {
        let counted =
            complements.check(default, limits).and_then(|()| complements.count(default, allowance));
        if let Err(problem) = counted {
            let is_last = problem.is_limit();
            problems.push(problem);
            if is_last {
                break;
            }
        }
    }
    if problems.error_count() > errors_before {
        return rules;
    }
    let mut replaced = Vec::with_capacity(rules.len());
    for (rule, clause) in rules.into_iter().zip(flat) {
        if rule.is_owise() && !is_kept(rule.function()) {
            complements.build(clause, &mut replaced)
        } else {
            replaced.push(rule)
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
        // Only flat rules can say that an equation which binds has failed.
        let needs_rules = complements.functions[&default.function()].has_bindings;
        let checked = complements.check(default, limits).and_then(|()| {
            if needs_rules {
                complements.count(default, &mut Allowance::new(limits))
            } else {
                Ok(())
            }
        });
        checked.unwrap_or_else(|problem| problems.push(problem));
    }
}

fn defaults(clauses: &[Clause]) -> impl Iterator<Item = &Clause> {
    clauses.iter().filter(|clause| clause.kind == RuleKind::Otherwise)
}

/// The ordinary clauses of each function that has an `:owise`.
pub(crate) struct Complements<'c> {
    clauses: &'c [Clause],
    signature: &'c Signature,
    matrices: Matrices,
    functions: FxHashMap<Symbol, OrdinaryClauses>,
}

struct OrdinaryClauses {
    /// Its rows are numbered as `clauses` is.
    matrix: Matrix,
    count: u64,
    has_alternatives: bool,
    has_bindings: bool,
    /// Nothing in them could keep an `:owise` from having a complement.
    are_harmless: bool,
    is_modulo: bool,
}

impl<'c> Complements<'c> {
    pub(crate) fn new(clauses: &'c [Clause], signature: &'c Signature) -> Complements<'c> {
        let mut rows: FxHashMap<Symbol, Vec<(usize, &Clause)>> =
            defaults(clauses).map(|clause| (clause.function(), Vec::new())).collect();
        for (number, clause) in
            clauses.iter().enumerate().filter(|(_, clause)| clause.kind == RuleKind::Ordinary)
        {
            rows.entry(clause.function()).and_modify(|rows| rows.push((number, clause)));
        }
        let mut own_defaults: FxHashMap<Symbol, Vec<&Clause>> = FxHashMap::default();
        defaults(clauses)
            .for_each(|clause| own_defaults.entry(clause.function()).or_default().push(clause));
        let (mut matrices, mut harmless_sorts) = (Matrices::default(), FxHashMap::default());
        let functions = rows.into_iter().map(|(function, rows)| {
            let ordinary = OrdinaryClauses {
                count: rows.len() as u64,
                has_alternatives: rows.iter().any(|(_, clause)| clause.has_alternatives()),
                has_bindings: rows.iter().any(|(_, clause)| {
                    let actions = Action::all_in_clause(clause, signature).unwrap_or_default();
                    actions.iter().any(|action| matches!(action, Action::Bind { .. }))
                }),
                are_harmless: rows.iter().all(|(_, clause)| {
                    obstacles::is_harmless(clause, signature, &mut harmless_sorts)
                }),
                is_modulo: rows
                    .iter()
                    .map(|(_, clause)| *clause)
                    .chain(own_defaults[&function].iter().copied())
                    .any(|clause| obstacles::meets_attribute(clause, signature)),
                matrix: matrices.of_clauses(rows.into_iter()),
            };
            (function, ordinary)
        });
        let functions = functions.collect();
        Complements { clauses, signature, matrices, functions }
    }

    /// Whether a pattern of `function` meets an attribute. Its `:owise` then applies where no other rule does, as in Maude.
    pub(crate) fn is_modulo(&self, function: Symbol) -> bool {
        self.functions.get(&function).is_some_and(|ordinary| ordinary.is_modulo)
    }

    /// The complement of `default` as flat rules, if they are within `limits`. It must have one.
    pub(crate) fn within(&mut self, default: &Clause, limits: Limits) -> Option<Vec<Rule>> {
        self.count(default, &mut Allowance::new(limits)).ok()?;
        let mut complement = Vec::new();
        self.build(default, &mut complement);
        Some(complement)
    }

    /// The complement of `default` as flat rules, if there are few or it has no other form. It must have one.
    pub(crate) fn if_few(&mut self, default: &Clause) -> Option<Vec<Rule>> {
        let OrdinaryClauses { count, has_alternatives, has_bindings, .. } =
            self.functions[&default.function()];
        if !has_bindings {
            (!has_alternatives && !default.has_alternatives()).then_some(())?;
            let rules = 128 + 4 * count.min(256);
            let limits = Limits { rules, symbols: 1_000 * rules, steps: 100 * rules };
            return self.within(default, limits);
        }
        let mut complement = Vec::new();
        self.build(default, &mut complement);
        Some(complement)
    }

    fn splitter(&mut self, default: &Clause) -> Splitter<'_> {
        Splitter::new(
            self.signature,
            &mut self.matrices,
            &self.functions[&default.function()].matrix,
            &default.lhs,
        )
    }

    fn check(&mut self, default: &Clause, limits: Limits) -> Result<(), Problem> {
        let (clauses, signature) = (self.clauses, self.signature);
        let mut obstacles = Obstacles { signature, default, allowance: Allowance::new(limits) };
        if self.functions[&default.function()].are_harmless {
            return obstacles.in_clauses(&[]);
        }
        let mut splitter = self.splitter(default);
        obstacles.in_clauses(&Vec::from_iter(
            splitter.rows().into_iter().map(|number| &clauses[number]),
        ))?;
        splitter.count(u64::MAX, &mut obstacles).map(drop)
    }

    fn count(&mut self, default: &Clause, allowance: &mut Allowance) -> Result<(), Problem> {
        let (clauses, signature, mut at_least) = (self.clauses, self.signature, allowance.clone());
        let has_bindings = self.functions[&default.function()].has_bindings;
        let (enough, mut splitter) = (allowance.rules_left(), self.splitter(default));
        // CellRules without conditions can be counted in bulk, which refuses most complements at once.
        let mut cells = CellRules {
            clauses,
            signature,
            default,
            has_bindings,
            destination: Destination::Count(&mut at_least),
        };
        let tally = splitter.count(enough, &mut cells)?;
        let size = default.terms().map(Term::size).sum::<u64>();
        at_least.spend_rules(
            tally.cells,
            tally.cells.saturating_mul(size).saturating_add(tally.growth),
            default.origin,
        )?;

        let reserved = default.terms().flat_map(Term::variables).collect();
        splitter.each_cell(
            reserved,
            &mut CellRules {
                clauses,
                signature,
                default,
                has_bindings,
                destination: Destination::Count(allowance),
            },
        )
    }

    fn build(&mut self, default: &Clause, rules: &mut Vec<Rule>) {
        let mut cells = CellRules {
            clauses: self.clauses,
            signature: self.signature,
            default,
            has_bindings: self.functions[&default.function()].has_bindings,
            destination: Destination::Rules(rules),
        };
        let built = self
            .splitter(default)
            .each_cell(default.terms().flat_map(Term::variables).collect(), &mut cells);
        debug_assert!(built.is_ok(), "only counting can fail");
    }
}

struct CellRules<'c> {
    clauses: &'c [Clause],
    signature: &'c Signature,
    default: &'c Clause,
    has_bindings: bool,
    destination: Destination<'c>,
}

enum Destination<'d> {
    Count(&'d mut Allowance),
    Rules(&'d mut Vec<Rule>),
}

impl CellRules<'_> {
    fn with_bindings(&mut self, cell: &Clause, lists: &[Vec<Guard>]) -> Result<(), Problem> {
        let (signature, unlimited) =
            (self.signature, Limits { rules: u64::MAX, symbols: u64::MAX, steps: u64::MAX });
        match &mut self.destination {
            Destination::Count(allowance) => {
                Refutation { signature, allowance, cell }.rules(lists).map(drop)
            }
            Destination::Rules(rules) => {
                let ways =
                    Refutation { signature, allowance: &mut Allowance::new(unlimited), cell }
                        .rules(lists)?;
                rules.extend(
                    ways.into_iter()
                        .map(|all| Rule { kind: RuleKind::Ordinary, ..cell.with_conditions(all) }),
                );
                Ok(())
            }
        }
    }
}

impl Visitor for CellRules<'_> {
    type Stop = Problem;

    fn splitting(&mut self, _: SortId, pattern: &Term, ways: usize) -> Result<(), Problem> {
        match &mut self.destination {
            Destination::Count(allowance) => {
                allowance.spend_split(pattern, ways, self.default.origin)
            }
            Destination::Rules(_) => Ok(()),
        }
    }

    fn cell(&mut self, splits: &Substitution, rows: &[usize]) -> Result<(), Problem> {
        let (cell, origin) =
            (self.default.map_terms(|term| splits.resolve(term)), self.default.origin);
        let lists: Vec<Vec<Guard>> =
            rows.iter().filter_map(|&row| requirements(&self.clauses[row], &cell.lhs)).collect();
        if self.has_bindings {
            return self.with_bindings(&cell, &lists);
        }
        let negation = Negation::new(&lists, self.signature);
        match &mut self.destination {
            Destination::Count(allowance) => {
                let tested = lists
                    .iter()
                    .flat_map(|list| Guard::conditions(list))
                    .flat_map(Condition::terms);
                cell.terms()
                    .chain(tested)
                    .try_for_each(|term| allowance::check_term(Extent::of(term), origin))?;
                let size: u64 = cell.terms().map(Term::size).sum();
                negation.each_way(&mut |steps, way| {
                    allowance.spend_steps(steps, origin)?;
                    way.map_or(Ok(()), |way| allowance.spend_rules(1, size + way.symbols(), origin))
                })
            }
            Destination::Rules(rules) => negation.each_way(&mut |_, way| {
                let conditions =
                    way.map(|way| way.conditions().chain(cell.conditions()).cloned().collect());
                rules.extend(
                    conditions
                        .map(|all| Rule { kind: RuleKind::Ordinary, ..cell.with_conditions(all) }),
                );
                Ok(())
            }),
        }
    }
}
