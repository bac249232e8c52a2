//! The splitting of patterns: cuts the instances of a call into cells, such that each left-hand
//! side matches all of a cell or none of it. Repeated variables are left to the caller.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Signature, SortId, VariableSorts};
use crate::rule::Rule;
use crate::stack::deep;
use crate::term::{Substitution, Symbol, Term};

/// What to do at each split and with each cell that no rule takes outright.
pub(crate) trait Visitor {
    type Stop;

    /// Called before `pattern`, in a left-hand side, has a variable of `sort` split.
    fn splitting(&mut self, sort: SortId, pattern: &Term) -> Result<(), Self::Stop>;

    /// The cell is `splits.resolve(call)`, and `rules` are those whose left-hand sides match it.
    fn cell(&mut self, splits: &Substitution, rules: &[&Rule]) -> Result<(), Self::Stop>;
}

/// Splits the variables of `call` until the left-hand side of each rule is decided. The new
/// variables have none of the names in `reserved`.
pub(crate) fn split<V: Visitor>(
    signature: &Signature,
    call: &Term,
    reserved: FxHashSet<Symbol>,
    rules: &[&Rule],
    visitor: &mut V,
) -> Result<(), V::Stop> {
    let sorts = signature.argument_sorts([call]);
    let rows = rules.iter().filter_map(|rule| Row::new(rule, call)).collect();
    Splitter {
        signature,
        sorts,
        reserved,
        splits: Substitution::default(),
        numbers: FxHashMap::default(),
        visitor,
    }
    .split(rows)
}

/// Whether some instance of `call` may match the left-hand side.
pub(crate) fn may_match(rule: &Rule, call: &Term) -> bool {
    Row::new(rule, call).is_some()
}

/// A rule, and what it still asks of the cell's variables.
#[derive(Clone)]
struct Row<'r> {
    rule: &'r Rule,
    demands: Vec<Demand<'r>>,
    /// It has no condition and no repeated variable.
    is_outright: bool,
}

#[derive(Clone, Copy)]
struct Demand<'r> {
    variable: Symbol,
    /// Never a variable.
    pattern: &'r Term,
}

impl<'r> Row<'r> {
    fn new(rule: &'r Rule, call: &Term) -> Option<Row<'r>> {
        let is_outright = rule.conditions.is_empty() && rule.lhs.is_linear();
        let mut row = Row { rule, demands: Vec::new(), is_outright };
        row.demand(&rule.lhs, call).then_some(row)
    }

    /// Gives `false` if the two clash.
    fn demand(&mut self, pattern: &'r Term, subject: &Term) -> bool {
        if pattern.is_variable() {
            true
        } else if subject.is_variable() {
            self.demands.push(Demand { variable: subject.head(), pattern });
            true
        } else {
            let mut pairs = pattern.arguments().iter().zip(subject.arguments());
            pattern.head() == subject.head()
                && deep(|| pairs.all(|(pattern, subject)| self.demand(pattern, subject)))
        }
    }

    fn demand_on(&self, variable: Symbol) -> Option<&'r Term> {
        self.demands.iter().find(|demand| demand.variable == variable).map(|demand| demand.pattern)
    }

    /// The row once `variable` is `value`, unless it clashes with that.
    fn given(&self, variable: Symbol, value: &Term) -> Option<Row<'r>> {
        let mut row = Row { demands: Vec::new(), ..*self };
        for &demand in &self.demands {
            if demand.variable != variable {
                row.demands.push(demand);
            } else if !row.demand(demand.pattern, value) {
                return None;
            }
        }
        Some(row)
    }
}

struct Splitter<'s, V> {
    signature: &'s Signature,
    /// Every variable on the way to the current cell, split or not.
    sorts: VariableSorts,
    reserved: FxHashSet<Symbol>,
    splits: Substitution,
    /// For each name, how many of its variations are in `sorts`, so that the next is found at once.
    numbers: FxHashMap<Symbol, usize>,
    visitor: &'s mut V,
}

impl<V: Visitor> Splitter<'_, V> {
    fn split(&mut self, rows: Vec<Row<'_>>) -> Result<(), V::Stop> {
        if rows.iter().any(|row| row.is_outright && row.demands.is_empty()) {
            return Ok(());
        }
        let Some(&Demand { variable, pattern }) = rows.iter().find_map(|row| row.demands.first())
        else {
            let rules: Vec<&Rule> = rows.iter().map(|row| row.rule).collect();
            return self.visitor.cell(&self.splits, &rules);
        };
        let sort = self.sorts[&variable];
        self.visitor.splitting(sort, pattern)?;

        let mut by_constructor: FxHashMap<Option<Symbol>, Vec<usize>> = FxHashMap::default();
        for (index, row) in rows.iter().enumerate() {
            by_constructor.entry(row.demand_on(variable).map(Term::head)).or_default().push(index);
        }
        let indifferent = by_constructor.remove(&None).unwrap_or_default();
        for &constructor in &self.signature.sort(sort).constructors {
            let mut indexes = by_constructor.remove(&Some(constructor)).unwrap_or_default();
            let model = indexes.first().and_then(|&index| rows[index].demand_on(variable));
            indexes.extend(&indifferent);
            indexes.sort_unstable();

            let (known, stems) = (self.sorts.len(), self.stems(constructor, model));
            let value = self.with_new_variables(constructor, &stems);
            let remaining = indexes
                .into_iter()
                .filter_map(|index| rows[index].given(variable, &value))
                .collect();
            self.splits.bind(variable, value);
            deep(|| self.split(remaining))?;
            self.sorts.truncate(known);
            stems.into_iter().for_each(|stem| *self.numbers.entry(stem).or_insert(1) -= 1);
        }
        self.splits.unbind(variable);
        Ok(())
    }

    /// Names for the arguments: the author's in `model` where it has them, or else after the sort.
    fn stems(&self, constructor: Symbol, model: Option<&Term>) -> Vec<Symbol> {
        let sorts = self.signature.operator(constructor).arguments.iter().enumerate();
        let stems =
            sorts.map(|(index, &sort)| match model.map(|model| &model.arguments()[index]) {
                Some(written) if written.is_variable() => written.head(),
                _ => self.signature.variable_name(sort),
            });
        stems.collect()
    }

    fn with_new_variables(&mut self, constructor: Symbol, stems: &[Symbol]) -> Term {
        let signature = self.signature;
        let arguments =
            stems.iter().zip(&signature.operator(constructor).arguments).map(|(&stem, &sort)| {
                let number = self.numbers.entry(stem).or_default();
                let name = stem.variations(*number).find(|name| {
                    !self.sorts.contains_key(name)
                        && !self.reserved.contains(name)
                        && !signature.operators.contains_key(name)
                });
                *number += 1;
                let name = name.expect("only finitely many names are taken");
                self.sorts.insert(name, sort);
                Term::variable(name)
            });
        Term::apply(constructor, arguments)
    }
}

impl Signature {
    /// A name for a variable that no author has named: `n` for a `Nat`, `l` for a `NatList`.
    pub(crate) fn variable_name(&self, sort: SortId) -> Symbol {
        let sort = self.sort(sort);
        let letters = || sort.name.as_str().chars().filter(char::is_ascii_alphabetic);
        let initial = letters().rfind(char::is_ascii_uppercase).or(letters().next());
        Symbol::new(
            &initial.filter(|_| !sort.is_inferred).unwrap_or('x').to_ascii_lowercase().to_string(),
        )
    }
}
