//! Which functions call each other, and which sorts hold each other.

use std::rc::Rc;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::logic::system::System;
use crate::signature::SortId;
use crate::term::Symbol;

pub(super) struct Groups {
    /// For each header, all those of its group.
    headers: FxHashMap<Symbol, Rc<[Symbol]>>,
    /// For each sort whose values can hold their like, the number of its group.
    recursive: FxHashMap<SortId, usize>,
}

impl Groups {
    pub(super) fn new(system: &System<'_>) -> Groups {
        Groups { headers: headers(system), recursive: recursive_sorts(system) }
    }

    pub(super) fn is_header(&self, function: Symbol) -> bool {
        self.headers.contains_key(&function)
    }

    pub(super) fn fellow_headers(&self, function: Symbol) -> Option<&[Symbol]> {
        self.headers.get(&function).map(|headers| &headers[..])
    }

    pub(super) fn of_sort(&self, sort: SortId) -> Option<usize> {
        self.recursive.get(&sort).copied()
    }
}

/// Functions are made helpers one by one, as long as no cycle goes through helpers alone. Those that
/// branch on a flag go first, since only their callers know what the flag means.
fn headers(system: &System<'_>) -> FxHashMap<Symbol, Rc<[Symbol]>> {
    const LARGEST_GROUP: usize = 64;
    let mut headers = FxHashMap::default();
    for mut group in system.components(system.functions()) {
        group.sort_by_cached_key(|&function| {
            let sorts = &system.signature.operator(function).arguments;
            let flags = sorts.iter().filter(|&&sort| system.is_enumeration(sort)).count();
            std::cmp::Reverse((flags, sorts.len()))
        });
        let (mut helpers, mut chosen) = (FxHashSet::default(), Vec::new());
        for &function in &group {
            if group.len() > LARGEST_GROUP || returns_to_itself(system, function, &helpers) {
                chosen.push(function);
            } else {
                helpers.insert(function);
            }
        }
        let chosen: Rc<[Symbol]> = chosen.into();
        headers.extend(chosen.iter().map(|&function| (function, Rc::clone(&chosen))));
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
