//! The rules that an `:owise` clause has in each cell. One walk serves both to count and to build them.

use super::binding::Refutation;
use super::negation::{Negation, Progress};
use crate::base::diagnostic::Problem;
use crate::base::limits::Limits;
use crate::base::rule::{Clause, Condition, Guard, Rule, RuleKind};
use crate::base::term::{Substitution, Term};
use crate::translate::expand::allowance::{self, Allowance};
use crate::translate::expand::store::Extent;
use crate::translate::pattern::complement::requirements;
use crate::translate::pattern::split::Visitor;
use crate::translate::signature::{Signature, SortId};

/// Rules are built only after they have been counted.
const UNLIMITED: Limits = Limits { rules: u64::MAX, symbols: u64::MAX, steps: u64::MAX };

pub(super) struct CellRules<'c> {
    pub(super) clauses: &'c [Clause],
    pub(super) signature: &'c Signature,
    /// The `:owise` clause.
    pub(super) default: &'c Clause,
    /// An ordinary clause of its function has an equation that binds.
    pub(super) has_bindings: bool,
    pub(super) destination: Destination<'c>,
}

pub(super) enum Destination<'d> {
    /// The rules are paid for, and not built.
    Count(&'d mut Allowance),
    Rules(&'d mut Vec<Rule>),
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
        let cell = self.default.map_terms(|term| splits.resolve(term));
        let lists: Vec<Vec<Guard>> =
            rows.iter().filter_map(|&row| requirements(&self.clauses[row], &cell.lhs)).collect();
        if self.has_bindings {
            self.refute_bindings(&cell, &lists)
        } else {
            self.refute_tests(&cell, &lists)
        }
    }
}

impl CellRules<'_> {
    /// Gives `cell` a rule for each way to refute `lists`, in which equations may bind.
    fn refute_bindings(&mut self, cell: &Clause, lists: &[Vec<Guard>]) -> Result<(), Problem> {
        let signature = self.signature;
        match &mut self.destination {
            Destination::Count(allowance) => {
                Refutation { signature, allowance, cell }.rules(lists)?;
            }
            Destination::Rules(rules) => {
                let allowance = &mut Allowance::new(UNLIMITED);
                let ways = Refutation { signature, allowance, cell }.rules(lists)?;
                rules.extend(ways.into_iter().map(|conditions| ordinary_rule(cell, conditions)));
            }
        }
        Ok(())
    }

    /// Gives `cell` a rule for each way to refute `lists`, which only test.
    fn refute_tests(&mut self, cell: &Clause, lists: &[Vec<Guard>]) -> Result<(), Problem> {
        let negation = Negation::new(lists, self.signature);
        match &mut self.destination {
            Destination::Count(allowance) => {
                let conditions = lists.iter().flat_map(|list| Guard::conditions(list));
                for term in cell.terms().chain(conditions.flat_map(Condition::terms)) {
                    allowance::check_term(Extent::of(term), cell.origin)?;
                }
                let size: u64 = cell.terms().map(Term::size).sum();
                negation.each_way(&mut |progress| match progress {
                    Progress::Branching { steps } => allowance.spend_steps(steps, cell.origin),
                    Progress::Complete(way) => {
                        allowance.spend_rules(1, size + way.symbols(), cell.origin)
                    }
                })
            }
            Destination::Rules(rules) => negation.each_way(&mut |progress| {
                if let Progress::Complete(way) = progress {
                    let conditions = way.conditions().chain(cell.conditions()).cloned().collect();
                    rules.push(ordinary_rule(cell, conditions));
                }
                Ok(())
            }),
        }
    }
}

fn ordinary_rule(cell: &Clause, conditions: Vec<Condition>) -> Rule {
    Rule { kind: RuleKind::Ordinary, ..cell.with_conditions(conditions) }
}
