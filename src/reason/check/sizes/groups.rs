//! Which functions call each other, and which sorts hold each other.
//!
//! The *headers* of a group of functions are cut points of its call graph: every cycle of calls
//! goes through one of them, as every loop of a program goes through its header. The others are
//! *helpers*. Unfolding helpers always ends, so only the headers need a summary.

use std::cmp::Reverse;
use std::rc::Rc;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::base::ordered::OrderedSet;
use crate::base::term::Symbol;
use crate::reason::system::System;
use crate::translate::signature::SortId;

/// A function with more clauses is summarised even if it is not recursive.
pub(super) const MOST_CLAUSES: usize = 12;
/// In a larger group every function is a header, since finding the helpers takes quadratic time.
const LARGEST_GROUP: usize = 64;

pub(super) struct Groups {
    /// The headers of all groups.
    headers: FxHashSet<Symbol>,
    /// For each function that is summarised, all those of its group that are.
    summarised: FxHashMap<Symbol, Rc<[Symbol]>>,
    /// For each sort whose values can hold their like, the number of its group.
    recursive_sorts: FxHashMap<SortId, usize>,
}

impl Groups {
    pub(super) fn new(system: &System<'_>) -> Groups {
        let mut groups = Groups {
            headers: FxHashSet::default(),
            summarised: FxHashMap::default(),
            recursive_sorts: recursive_sorts(system),
        };
        for group in system.components(system.functions()) {
            let mut summarised = headers(system, group.clone());
            groups.headers.extend(&summarised);
            let is_large = |&function: &Symbol| system.clauses(function).len() > MOST_CLAUSES;
            summarised.extend(group.into_iter().filter(is_large));
            let summarised: Rc<[Symbol]> = summarised.into_iter().collect();
            for &function in summarised.iter() {
                groups.summarised.insert(function, Rc::clone(&summarised));
            }
        }
        groups
    }

    pub(super) fn is_header(&self, function: Symbol) -> bool {
        self.headers.contains(&function)
    }

    /// Whether `function` has a summary. One that has none is always unfolded.
    pub(super) fn is_summarised(&self, function: Symbol) -> bool {
        self.summarised.contains_key(&function)
    }

    /// The functions whose summaries are sought along with that of `function`, which must have one.
    pub(super) fn summarised_with(&self, function: Symbol) -> &[Symbol] {
        &self.summarised[&function]
    }

    /// Whether a value of `sort` can hold another one, as a list does and a record does not.
    pub(super) fn is_recursive(&self, sort: SortId) -> bool {
        self.recursive_sorts.contains_key(&sort)
    }

    /// The number that a recursive `sort` shares with the sorts that it holds and is held by.
    pub(super) fn of_sort(&self, sort: SortId) -> Option<usize> {
        self.recursive_sorts.get(&sort).copied()
    }
}

/// The headers of `group`. Its functions are made helpers one by one, as long as no cycle goes
/// through helpers alone.
fn headers(system: &System<'_>, mut group: OrderedSet<Symbol>) -> OrderedSet<Symbol> {
    // The functions that branch on a flag go first, since only their callers know what it means.
    group.sort_by_cached_key(|&function| {
        let sorts = &system.signature.operator(function).arguments;
        let flags = sorts.iter().filter(|&&sort| system.is_enumeration(sort)).count();
        Reverse((flags, sorts.len()))
    });
    if group.len() > LARGEST_GROUP {
        return group;
    }
    let mut helpers = FxHashSet::default();
    let mut headers = OrderedSet::default();
    for function in group {
        if returns_to_itself(system, function, &helpers) {
            headers.insert(function);
        } else {
            helpers.insert(function);
        }
    }
    headers
}

/// Whether `function` calls itself, directly or by way of `helpers` alone.
fn returns_to_itself(system: &System<'_>, function: Symbol, helpers: &FxHashSet<Symbol>) -> bool {
    let mut pending = vec![function];
    let mut seen = FxHashSet::default();
    while let Some(caller) = pending.pop() {
        for callee in system.callees(caller) {
            if callee == function {
                return true;
            }
            if helpers.contains(&callee) && seen.insert(callee) {
                pending.push(callee);
            }
        }
    }
    false
}

/// Numbers the cycles of the graph in which each sort points to those of its constructors' fields.
fn recursive_sorts(system: &System<'_>) -> FxHashMap<SortId, usize> {
    let signature = system.signature;
    let mut holds = DiGraphMap::<SortId, (), FxBuildHasher>::default();
    for sort in signature.sort_ids() {
        for &constructor in signature.sort(sort).constructors.iter() {
            for &field in &signature.operator(constructor).arguments {
                holds.add_edge(sort, field, ());
            }
        }
    }
    let mut components = kosaraju_scc(&holds);
    components.retain(|sorts| sorts.len() > 1 || holds.contains_edge(sorts[0], sorts[0]));
    let mut numbers = FxHashMap::default();
    for (number, sorts) in components.into_iter().enumerate() {
        for sort in sorts {
            numbers.insert(sort, number);
        }
    }
    numbers
}
