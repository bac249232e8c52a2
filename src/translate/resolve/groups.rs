//! The order in which generic functions get their sorts: the strongly connected components of the
//! call graph, from the callees up.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::names::Names;
use crate::translate::syntax::tree::{Expr, MacroRule};

/// Functions that call each other, by their indexes in [`Names::symbols`].
pub(super) struct Group<'m, 'a> {
    pub(super) functions: Vec<usize>,
    pub(super) macro_rules: Vec<&'m MacroRule<'a>>,
}

/// The groups of `definitions`. Each comes after those that it calls.
pub(super) fn of<'m, 'a>(
    definitions: impl Iterator<Item = &'m MacroRule<'a>>,
    names: &Names,
) -> Vec<Group<'m, 'a>> {
    let node_of = |term: &Expr<'_>| {
        if names.is_variable(term) {
            return None;
        }
        let index = names.meaning(term.id()).symbol?;
        Some(NodeIndex::new(index as usize))
    };
    // Each symbol is a node, which holds its macro-rules.
    let mut calls: DiGraph<Vec<&MacroRule<'_>>, ()> = DiGraph::new();
    for _ in &names.symbols {
        calls.add_node(Vec::new());
    }
    for macro_rule in definitions {
        let Some(caller) = node_of(macro_rule.head) else { continue };
        calls[caller].push(macro_rule);
        macro_rule.for_each_term(&mut |term| {
            term.for_each(&mut |subterm| {
                if let Some(callee) = node_of(subterm)
                    && names.symbols[callee.index()].heads_rule.is_some()
                {
                    calls.add_edge(caller, callee, ());
                }
            })
        });
    }
    let mut groups = Vec::new();
    for mut members in kosaraju_scc(&calls) {
        members.sort_unstable();
        let macro_rules: Vec<_> =
            members.iter().flat_map(|&member| &calls[member]).copied().collect();
        if !macro_rules.is_empty() {
            let functions = members.into_iter().map(NodeIndex::index).collect();
            groups.push(Group { functions, macro_rules });
        }
    }
    groups
}
