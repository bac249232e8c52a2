//! Which sorts have values at all.

use std::collections::VecDeque;

use super::{Signature, SortEntry, SortId, Type};
use crate::base::ordered::OrderedMap;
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

/// Tells which sorts have values, where that may depend on their arguments, as it does for `(Box Empty)`.
/// An open sort and a sort variable count as having some.
pub(crate) struct Inhabitation<'s> {
    signature: &'s Signature,
    /// Whether a value has been found so far. The least fixed point has the answers.
    found: OrderedMap<Shape, bool>,
}

/// All that matters of a closed sort: its name, and which of its arguments have values.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Shape {
    sort: SortId,
    arguments: Vec<bool>,
}

impl<'s> Inhabitation<'s> {
    pub(crate) fn new(signature: &'s Signature) -> Inhabitation<'s> {
        Inhabitation { signature, found: OrderedMap::default() }
    }

    pub(crate) fn has_values(&mut self, sort: &Type) -> bool {
        while !self.is_found(sort, &[]) {
            if !self.find_more() {
                return false;
            }
        }
        true
    }

    /// Whether `sort` is known to have a value. `variables` tells that of its sort variables.
    fn is_found(&mut self, sort: &Type, variables: &[bool]) -> bool {
        match sort {
            Type::Variable(index) => variables.get(*index).copied().unwrap_or(true),
            Type::Sort(id, _) if !self.signature.sort(*id).is_closed() => true,
            Type::Sort(id, arguments) => {
                let arguments = arguments.iter().map(|inner| self.is_found(inner, variables));
                let shape = Shape { sort: *id, arguments: arguments.collect() };
                *self.found.entry(shape).or_insert(false)
            }
        }
    }

    /// Tries the constructors of each shape that has no value yet, and gives whether one has got a value.
    fn find_more(&mut self) -> bool {
        let signature = self.signature;
        let mut has_grown = false;
        let mut index = 0;
        while let Some((shape, &is_found)) = self.found.get_index(index) {
            let Shape { sort, arguments } = shape.clone();
            let gives_value = |&constructor: &Symbol| {
                let scheme = signature.operator(constructor).full_scheme();
                scheme.arguments.iter().all(|field| self.is_found(field, &arguments))
            };
            if !is_found && signature.sort(sort).constructors.iter().any(gives_value) {
                self.found[index] = true;
                has_grown = true;
            }
            index += 1;
        }
        has_grown
    }
}
