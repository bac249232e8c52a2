//! The order in which generic functions get their sorts.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::names::Names;
use crate::translate::syntax::tree::{Expr, MacroRule};

/// Functions that call each other, by their indexes in [`Names::symbols`].
pub(super) struct Group<'m, 'a> {
    pub(super) functions: Vec<usize>,
    pub(super) macro_rules: Vec<&'m MacroRule<'a>>,
}

/// Each group comes after those that it calls.
pub(super) fn of<'m, 'a>(
    definitions: impl Iterator<Item = &'m MacroRule<'a>>,
    names: &Names,
) -> Vec<Group<'m, 'a>> {
    let node = |term: &Expr<'_>| {
        names
            .meaning(term.id())
            .symbol
            .filter(|_| !names.is_variable(term))
            .map(|index| NodeIndex::new(index as usize))
    };
    let mut calls: DiGraph<Vec<&MacroRule<'_>>, ()> = DiGraph::new();
    names.symbols.iter().for_each(|_| _ = calls.add_node(Vec::new()));
    for macro_rule in definitions {
        let Some(caller) = node(macro_rule.head) else { continue };
        calls[caller].push(macro_rule);
        macro_rule.for_each_term(&mut |term| {
            term.for_each(&mut |subterm| {
                let callee = node(subterm)
                    .filter(|callee| names.symbols[callee.index()].heads_rule.is_some());
                callee.into_iter().for_each(|callee| _ = calls.add_edge(caller, callee, ()));
            })
        });
    }
    let groups = kosaraju_scc(&calls).into_iter().map(|mut members| {
        members.sort_unstable();
        let macro_rules = members.iter().flat_map(|&member| &calls[member]).copied().collect();
        Group { functions: members.into_iter().map(NodeIndex::index).collect(), macro_rules }
    });
    groups.filter(|group| !group.macro_rules.is_empty()).collect()
}
