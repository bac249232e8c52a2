//! Which functions call each other, and which sorts hold each other.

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

pub(super) struct Groups {
    /// A few functions of each group, such that every cycle of calls goes through one of them.
    headers: FxHashSet<Symbol>,
    /// For each function that is summarised, all those of its group that are.
    summarised: FxHashMap<Symbol, Rc<[Symbol]>>,
    /// For each sort whose values can hold their like, the number of its group.
    recursive: FxHashMap<SortId, usize>,
}

impl Groups {
    pub(super) fn new(system: &System<'_>) -> Groups {
        let mut groups = Groups {
            headers: FxHashSet::default(),
            summarised: FxHashMap::default(),
            recursive: recursive_sorts(system),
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

    /// The functions whose summaries are sought along with that of `function`. A helper that is unfolded has none.
    pub(super) fn summarised_with(&self, function: Symbol) -> Option<&[Symbol]> {
        self.summarised.get(&function).map(|functions| &functions[..])
    }

    pub(super) fn of_sort(&self, sort: SortId) -> Option<usize> {
        self.recursive.get(&sort).copied()
    }
}

/// Functions are made helpers one by one, as long as no cycle goes through helpers alone. Those that
/// branch on a flag go first, since only their callers know what the flag means.
fn headers(system: &System<'_>, mut group: OrderedSet<Symbol>) -> OrderedSet<Symbol> {
    const LARGEST_GROUP: usize = 64;
    group.sort_by_cached_key(|&function| {
        let sorts = &system.signature.operator(function).arguments;
        let flags = sorts.iter().filter(|&&sort| system.is_enumeration(sort)).count();
        std::cmp::Reverse((flags, sorts.len()))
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

fn returns_to_itself(system: &System<'_>, function: Symbol, by_way_of: &FxHashSet<Symbol>) -> bool {
    let (mut pending, mut seen) = (vec![function], FxHashSet::default());
    while let Some(caller) = pending.pop() {
        if system.callees(caller).any(|callee| callee == function) {
            return true;
        }
        pending.extend(
            system
                .callees(caller)
                .filter(|&callee| by_way_of.contains(&callee) && seen.insert(callee)),
        );
    }
    false
}

fn recursive_sorts(system: &System<'_>) -> FxHashMap<SortId, usize> {
    let (signature, mut holds) =
        (system.signature, DiGraphMap::<SortId, (), FxBuildHasher>::default());
    for sort in signature.sort_ids() {
        let constructors = signature.sort(sort).constructors.iter();
        for &field in constructors.flat_map(|&name| &signature.operator(name).arguments) {
            holds.add_edge(sort, field, ());
        }
    }
    let cyclic = kosaraju_scc(&holds)
        .into_iter()
        .filter(|group| group.len() > 1 || holds.contains_edge(group[0], group[0]));
    cyclic
        .enumerate()
        .flat_map(|(number, group)| group.into_iter().map(move |sort| (sort, number)))
        .collect()
}
