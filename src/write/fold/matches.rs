//! Shared patterns become nested `case`s on matches, much as a compiler makes a decision tree:
//!
//! ```text
//! (f 0) = a                (macro-rule (f n)
//! (f (s 0)) = b       →      (case ((@ n 0)) a
//! (f (s (s u))) = c                ((@ n (s n1))) (case ((@ n1 0)) b ((@ n1 (s u))) c)))
//! ```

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
            let mut arguments = Vec::new();
            for (index, &sort) in signature.operator(function).arguments.iter().enumerate() {
                let patterns = column(rules.iter().map(|rule| &rule.lhs), index);
                arguments.push(folder.position(&mut rows, &patterns, sort));
            }
            Term::apply(function, arguments)
        }
    };
    let body = folder.cases(rows.into(), 0);
    Definition { head, body, variables: folder.variables.used }
}

/// The argument at `index` of each of `patterns`.
fn column<'r>(patterns: impl Iterator<Item = &'r Term>, index: usize) -> Vec<&'r Term> {
    patterns.map(|pattern| &pattern.arguments()[index]).collect()
}

/// A rule on its way down the tree.
struct Row<'r> {
    rule: &'r Rule,
    /// The subterms of its left-hand side that a variable of the macro-rule stands for.
    named: FxHashMap<&'r Term, Symbol>,
    /// The named subterms that are still to be matched.
    demands: Vec<Demand<'r>>,
    /// The left-hand side has a variable twice, so its patterns cannot be matched piecemeal.
    is_rigid: bool,
}

/// A match that a rule still needs.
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

    /// The index of the demand on `variable`, if its match can be shared with other rows.
    fn demand_on(&self, variable: Symbol) -> Option<usize> {
        if self.is_rigid {
            return None;
        }
        self.demands
            .iter()
            .position(|demand| demand.variable == variable && !is_numeral(demand.pattern))
    }
}

/// Rows whose patterns for one variable start with the same constructor.
#[derive(Default)]
struct Bucket<'r> {
    rows: Vec<Row<'r>>,
    /// The pattern of each row.
    patterns: Vec<&'r Term>,
}

/// The rows at the front that all match `variable`.
struct Run {
    variable: Symbol,
    length: usize,
}

/// The longest run at the front of `rows`; of several, that of the leftmost variable. There is none
/// if the first row has nothing left to match.
fn longest_run(rows: &VecDeque<Row<'_>>) -> Option<Run> {
    let runs = rows.front()?.demands.iter().map(|&Demand { variable, .. }| {
        let length = rows.iter().take_while(|row| row.demand_on(variable).is_some()).count();
        Run { variable, length }
    });
    runs.rev().max_by_key(|run| run.length)
}

/// Takes each row's demand on `variable` out of it, and groups the rows by its constructor.
fn buckets<'r>(
    rows: impl Iterator<Item = Row<'r>>,
    variable: Symbol,
) -> OrderedMap<Symbol, Bucket<'r>> {
    let mut buckets: OrderedMap<Symbol, Bucket<'r>> = OrderedMap::default();
    for mut row in rows {
        let index = row.demand_on(variable).expect("each row of a run matches its variable");
        let pattern = row.demands.remove(index).pattern;
        let bucket = buckets.entry(pattern.head()).or_default();
        bucket.rows.push(row);
        bucket.patterns.push(pattern);
    }
    buckets
}

struct Folder<'s> {
    signature: &'s Signature,
    variables: Variables<'s>,
}

impl Folder<'_> {
    /// The meta-term for `rows`, which is to stand within `depth` cases. Only neighbours share a match,
    /// so that rules which overlap keep their order.
    fn cases(&mut self, mut rows: VecDeque<Row<'_>>, depth: usize) -> Tree {
        let mut branches = Vec::new();
        while !rows.is_empty() {
            match longest_run(&rows) {
                None => {
                    let count = rows.iter().take_while(|row| row.demands.is_empty()).count();
                    let matched: Vec<_> = rows.drain(..count).collect();
                    branches.extend(self.after_matches(&matched, depth).into_branches());
                }
                Some(Run { variable, length }) if length > 1 && depth < DEEPEST => {
                    for bucket in buckets(rows.drain(..length), variable).into_values() {
                        branches.push(self.shared_match(variable, bucket, depth));
                    }
                }
                Some(_) => {
                    let row = rows.pop_front().expect("a run has a first row");
                    branches.push(self.alone(row, depth));
                }
            }
        }
        Tree::of(branches)
    }

    /// The case that matches `variable` once for all the rows of `bucket`.
    fn shared_match(&mut self, variable: Symbol, mut bucket: Bucket<'_>, depth: usize) -> Branch {
        let scope = self.variables.checkpoint();
        let pattern = self.common_pattern(&mut bucket.rows, &bucket.patterns);
        let body = deep(|| self.cases(bucket.rows.into(), depth + 1));
        self.variables.restore(scope);
        Branch::new(vec![Atom::Match { variable, pattern }], body)
    }

    /// The case for one rule, with all the matches that it still needs.
    fn alone(&mut self, mut row: Row<'_>, depth: usize) -> Branch {
        let scope = self.variables.checkpoint();
        let mut atoms = Vec::new();
        for Demand { variable, pattern } in std::mem::take(&mut row.demands) {
            atoms.push(Atom::Match { variable, pattern: self.own_pattern(&mut row, pattern) });
        }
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

    /// The most specific pattern that all of `patterns` are instances of, which is their
    /// anti-unification. They have one head.
    fn common_pattern<'r>(&mut self, rows: &mut [Row<'r>], patterns: &[&'r Term]) -> Term {
        let head = patterns[0].head();
        let mut arguments = Vec::new();
        for (index, &sort) in self.signature.operator(head).arguments.iter().enumerate() {
            let patterns = column(patterns.iter().copied(), index);
            let have_one_constructor = patterns.iter().all(|pattern| {
                !pattern.is_variable()
                    && !is_numeral(pattern)
                    && pattern.head() == patterns[0].head()
            });
            arguments.push(if have_one_constructor {
                deep(|| self.common_pattern(rows, &patterns))
            } else {
                self.position(rows, &patterns, sort)
            });
        }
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
            // Neighbours often begin alike, and then share their beginning in memory too.
            let neighbour = rows[..index].last().filter(|neighbour| neighbour.named == row.named);
            let earlier = neighbour.map_or(&[][..], |neighbour| neighbour.rule.conditions());
            let mut conditions = Vec::with_capacity(row.rule.conditions().len());
            for (place, condition) in row.rule.conditions().iter().enumerate() {
                conditions.push(if earlier.get(place) == Some(condition) {
                    renamed[index - 1].conditions[place].clone()
                } else {
                    condition.map_terms(|term| self.renamed(term, row, &mut late))
                });
            }
            let result = self.renamed(&row.rule.rhs, row, &mut late);
            renamed.push(Guarded { conditions, result });
        }
        let tree = conditions::fold(&renamed, depth);
        let tree = lets::introduce(tree, &late.into_values().collect(), &mut self.variables);
        self.variables.restore(scope);
        tree
    }

    /// `term` of `row` over the variables of the macro-rule. One that no pattern has gets its name from `late`.
    fn renamed(
        &mut self,
        term: &Term,
        row: &Row<'_>,
        late: &mut FxHashMap<Symbol, Symbol>,
    ) -> Term {
        term.replaced(&mut |subterm| {
            if let Some(&name) = row.named.get(subterm) {
                return Some(Term::variable(name));
            }
            if !subterm.is_variable() {
                return None;
            }
            let written = subterm.head();
            let name = *late.entry(written).or_insert_with(|| self.variables.like(written));
            Some(Term::variable(name))
        })
    }
}
