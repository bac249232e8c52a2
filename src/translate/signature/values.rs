//! Which sorts have values at all.

use std::collections::VecDeque;

use super::{Signature, SortEntry};
use crate::base::term::{Symbol, Term};

impl Signature {
    /// For each sort, a term of constructors that is as shallow as any. A variable stands for a
    /// value of each sort that `is_given`.
    ///
    /// The search is breadth-first. A constructor gives a value once each of its arguments has one.
    pub(crate) fn smallest_values(
        &self,
        is_given: impl Fn(&SortEntry) -> bool,
    ) -> Vec<Option<Term>> {
        let constructors: Vec<Symbol> =
            self.sorts.iter().flat_map(|sort| sort.constructors.iter()).copied().collect();
        // For each sort, the constructors that take it; for each constructor, its arguments with no value yet.
        let mut users = vec![Vec::new(); self.sorts.len()];
        let mut lacking = Vec::with_capacity(constructors.len());
        let mut found = VecDeque::new();
        for (index, &name) in constructors.iter().enumerate() {
            let operator = self.operator(name);
            for sort in &operator.arguments {
                users[sort.0].push(index);
            }
            lacking.push(operator.arguments.len());
            if operator.arguments.is_empty() {
                found.push_back((operator.result, Term::constant(name)));
            }
        }
        let given = self.sort_ids().filter(|&id| is_given(self.sort(id)));
        found.extend(given.map(|id| (id, Term::variable(self.variable_name(id)))));

        let mut values: Vec<Option<Term>> = vec![None; self.sorts.len()];
        while let Some((sort, value)) = found.pop_front() {
            if values[sort.0].is_some() {
                continue;
            }
            values[sort.0] = Some(value);
            for &index in &users[sort.0] {
                lacking[index] -= 1;
                if lacking[index] == 0 {
                    let operator = self.operator(constructors[index]);
                    let arguments = operator
                        .arguments
                        .iter()
                        .map(|sort| values[sort.0].clone().expect("no argument lacks a value"));
                    found.push_back((operator.result, Term::apply(constructors[index], arguments)));
                }
            }
        }
        values
    }
}
