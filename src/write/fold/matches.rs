//! Shared patterns become nested `case`s on matches.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::conditions::{self, Guarded};
use super::tree::{Atom, Branch, DEEPEST, Definition, Tree};
use super::variables::Variables;
use super::{is_numeral, lets};
use crate::base::ordered::OrderedMap;
use crate::base::rule::Rule;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::{Signature, SortId};

/// One macro-rule for ordinary rules of one function, in which no two arguments share a variable.
pub(super) fn fold(rules: &[&Rule], signature: &Signature) -> Definition {
    let mut folder = Folder { signature, variables: Variables::new(rules, signature) };
    let mut rows: Vec<Row<'_>> = rules.iter().map(|rule| Row::new(rule)).collect();
    let head = match &mut rows[..] {
        // One rule shares its patterns with nothing, so they stay where they are.
        [only] => folder.own_pattern(only, &only.rule.lhs),
        _ => {
            let function = rules[0].function();
            let arguments =
                signature.operator(function).arguments.iter().enumerate().map(|(index, &sort)| {
                    let patterns: Vec<&Term> =
                        rules.iter().map(|rule| &rule.lhs.arguments()[index]).collect();
                    folder.position(&mut rows, &patterns, sort)
                });
            Term::apply(function, arguments)
        }
    };
    let body = folder.cases(rows.into(), 0);
    Definition { head, body, variables: folder.variables.used }
}

/// A rule on its way down the tree.
struct Row<'r> {
    rule: &'r Rule,
    /// The parts of its left-hand side that a variable of the macro-rule stands for.
    named: FxHashMap<&'r Term, Symbol>,
    /// Those of them that are still to be matched.
    demands: Vec<Demand<'r>>,
    /// It has a variable twice, so its patterns cannot be matched piecemeal.
    is_rigid: bool,
}

#[derive(Clone, Copy)]
struct Demand<'r> {
    variable: Symbol,
    pattern: &'r Term,
}

impl<'r> Row<'r> {
    fn new(rule: &'r Rule) -> Row<'r> {
        let is_rigid = !rule.lhs.is_linear();
        Row { rule, named: FxHashMap::default(), demands: Vec::new(), is_rigid }
    }

    fn demand_on(&self, variable: Symbol) -> Option<usize> {
        self.demands
            .iter()
            .position(|demand| demand.variable == variable && !is_numeral(demand.pattern))
            .filter(|_| !self.is_rigid)
    }
}

struct Folder<'s> {
    signature: &'s Signature,
    variables: Variables<'s>,
}

impl Folder<'_> {
    fn cases(&mut self, mut rows: VecDeque<Row<'_>>, depth: usize) -> Tree {
        let mut branches = Vec::new();
        while let Some(first) = rows.front() {
            let run = |belongs: &dyn Fn(&Row<'_>) -> bool| {
                rows.iter().take_while(|row| belongs(row)).count()
            };
            if first.demands.is_empty() {
                let matched: Vec<_> = rows.drain(..run(&|row| row.demands.is_empty())).collect();
                branches.extend(self.after_matches(&matched, depth).into_branches());
                continue;
            }
            // The variable that the most rules in a row match; of several, the leftmost.
            let runs = first.demands.iter().map(|demand| {
                (demand.variable, run(&|row| row.demand_on(demand.variable).is_some()))
            });
            match runs.rev().max_by_key(|&(_, length)| length) {
                Some((variable, length)) if length > 1 && depth < DEEPEST => {
                    let mut by_constructor: OrderedMap<Symbol, (Vec<Row<'_>>, Vec<&Term>)> =
                        OrderedMap::default();
                    for mut row in rows.drain(..length) {
                        let demand =
                            row.demands.remove(row.demand_on(variable).expect("the run has it"));
                        let (rows, patterns) =
                            by_constructor.entry(demand.pattern.head()).or_default();
                        rows.push(row);
                        patterns.push(demand.pattern);
                    }
                    for (rows, patterns) in by_constructor.into_values() {
                        branches.push(self.shared_match(variable, rows, &patterns, depth));
                    }
                }
                _ => branches.extend(rows.pop_front().map(|row| self.alone(row, depth))),
            }
        }
        Tree::of(branches)
    }

    /// The case for rules whose `patterns` at `variable` start with one constructor.
    fn shared_match<'r>(
        &mut self,
        variable: Symbol,
        mut rows: Vec<Row<'r>>,
        patterns: &[&'r Term],
        depth: usize,
    ) -> Branch {
        let scope = self.variables.checkpoint();
        let pattern = self.common_pattern(&mut rows, patterns);
        let body = deep(|| self.cases(rows.into(), depth + 1));
        self.variables.restore(scope);
        Branch::new(vec![Atom::Match { variable, pattern }], body)
    }

    /// The case for one rule, with all the matches that it still needs.
    fn alone(&mut self, mut row: Row<'_>, depth: usize) -> Branch {
        let scope = self.variables.checkpoint();
        let demands = std::mem::take(&mut row.demands).into_iter();
        let atoms = demands.map(|Demand { variable, pattern }| Atom::Match {
            variable,
            pattern: self.own_pattern(&mut row, pattern),
        });
        let atoms = atoms.collect();
        let body = self.after_matches(&[row], depth);
        self.variables.restore(scope);
        Branch::new(atoms, body)
    }

    /// A pattern of one rule, with its variables bound.
    fn own_pattern<'r>(&mut self, row: &mut Row<'r>, pattern: &'r Term) -> Term {
        for written in pattern.stored_subterms().filter(|term| term.is_variable()) {
            row.named.entry(written).or_insert_with(|| self.variables.like(written.head()));
        }
        pattern.with_variables(|written| Some(Term::variable(row.named[written])))
    }

    /// The most specific pattern that all of `patterns` are instances of. They have one head.
    fn common_pattern<'r>(&mut self, rows: &mut [Row<'r>], patterns: &[&'r Term]) -> Term {
        let head = patterns[0].head();
        let arguments =
            self.signature.operator(head).arguments.iter().enumerate().map(|(index, &sort)| {
                let patterns: Vec<&Term> =
                    patterns.iter().map(|pattern| &pattern.arguments()[index]).collect();
                if patterns.iter().all(|pattern| {
                    !pattern.is_variable()
                        && !is_numeral(pattern)
                        && pattern.head() == patterns[0].head()
                }) {
                    deep(|| self.common_pattern(rows, &patterns))
                } else {
                    self.position(rows, &patterns, sort)
                }
            });
        Term::apply(head, arguments)
    }

    /// A new variable for a position at which each row has its own pattern.
    fn position<'r>(&mut self, rows: &mut [Row<'r>], patterns: &[&'r Term], sort: SortId) -> Term {
        let variable = self.variables.for_position(patterns.iter().copied(), sort);
        for (row, &pattern) in rows.iter_mut().zip(patterns) {
            if pattern.is_variable() || !pattern.arguments().is_empty() {
                row.named.entry(pattern).or_insert(variable);
            }
            if !pattern.is_variable() {
                row.demands.push(Demand { variable, pattern });
            }
        }
        Term::variable(variable)
    }

    /// The conditions and results of rules whose left-hand sides are fully matched.
    fn after_matches(&mut self, rows: &[Row<'_>], depth: usize) -> Tree {
        let scope = self.variables.checkpoint();
        // The variables that no pattern has, and that a `let` must therefore not mention.
        let mut late: FxHashMap<Symbol, Symbol> = FxHashMap::default();
        let mut renamed: Vec<Guarded> = Vec::with_capacity(rows.len());
        for (index, row) in rows.iter().enumerate() {
            let mut rename = |term: &Term| {
                term.replaced(&mut |subterm| {
                    let late = || {
                        *late
                            .entry(subterm.head())
                            .or_insert_with(|| self.variables.like(subterm.head()))
                    };
                    let name = row
                        .named
                        .get(subterm)
                        .copied()
                        .or_else(|| subterm.is_variable().then(late));
                    name.map(Term::variable)
                })
            };
            // Neighbours often begin alike, and then share their beginning in memory too.
            let neighbour = rows[..index].last().filter(|neighbour| neighbour.named == row.named);
            let earlier = neighbour.map_or(&[][..], |neighbour| neighbour.rule.conditions());
            let conditions = row.rule.conditions().iter().enumerate().map(|(place, condition)| {
                match earlier.get(place) == Some(condition) {
                    true => renamed[index - 1].conditions[place].clone(),
                    false => condition.map_terms(&mut rename),
                }
            });
            let conditions = conditions.collect();
            renamed.push(Guarded { conditions, result: rename(&row.rule.rhs) });
        }
        let tree = conditions::fold(&renamed, depth);
        let tree = lets::introduce(tree, &late.into_values().collect(), &mut self.variables);
        self.variables.restore(scope);
        tree
    }
}
