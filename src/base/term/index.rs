//! A discrimination tree: finds the terms that may unify with one, without trying them all.
//!
//! Each term is a path that spells it in prefix order, with `*` for any variable or numeral:
//!
//! ```text
//! 0: (f nil y)          f ─ nil ─ *          {0}
//! 1: (f (g x) nil)        ├ g ─ * ─ nil      {1}
//! 2: (f x nil)            └ * ─ nil          {2}
//! ```
//!
//! The query `(f (g z) l)` follows `g`, and also `*`, which stands for all of `(g z)`. Its own
//! variables pass over any one term in the tree. So it finds 1 and 2.

use rustc_hash::FxHashMap;

use super::{Symbol, Term};
use crate::base::budget::{Budget, GaveUp};

/// The tree. Node 0 is its root.
pub(crate) struct Index {
    nodes: Vec<TrieNode>,
    /// The child of each node under each [`key`].
    edges: FxHashMap<(usize, Option<Symbol>), usize>,
}

#[derive(Default)]
struct TrieNode {
    /// The arity of the symbol that leads here.
    arity: usize,
    children: Vec<usize>,
    /// The numbers of the terms that end here.
    entries: Vec<usize>,
}

/// A way through the tree that fits the query so far.
struct Trail {
    node: usize,
    /// How many symbols of the query are behind.
    read: usize,
    /// How many whole terms in the tree a variable of the query has still to pass.
    skipping: usize,
}

/// The label of an edge. `None` is the `*` of a variable or a numeral.
fn key(term: &Term) -> Option<Symbol> {
    if term.is_variable() || term.as_numeral().is_some() { None } else { Some(term.head()) }
}

impl Index {
    pub(crate) fn new<'t>(terms: impl Iterator<Item = &'t Term>) -> Index {
        let mut index = Index { nodes: vec![TrieNode::default()], edges: FxHashMap::default() };
        for (entry, term) in terms.enumerate() {
            let mut node = 0;
            for subterm in term.stored_subterms() {
                node = index.child_for(node, subterm);
            }
            index.nodes[node].entries.push(entry);
        }
        index
    }

    /// The child of `parent` for the head of `subterm`, which is added if it is new.
    fn child_for(&mut self, parent: usize, subterm: &Term) -> usize {
        *self.edges.entry((parent, key(subterm))).or_insert_with(|| {
            let child = self.nodes.len();
            let arity = subterm.stored_arguments().len();
            self.nodes.push(TrieNode { arity, ..TrieNode::default() });
            self.nodes[parent].children.push(child);
            child
        })
    }

    /// The numbers of the terms that may unify with `query`, in order.
    pub(crate) fn candidates(&self, query: &Term, budget: &Budget) -> Result<Vec<usize>, GaveUp> {
        budget.spend(query.size() / 8)?;
        let query: Vec<&Term> = query.stored_subterms().collect();
        let mut found = Vec::new();
        let mut trails = vec![Trail { node: 0, read: 0, skipping: 0 }];
        while let Some(Trail { node, read, skipping }) = trails.pop() {
            budget.spend(1)?;
            if skipping > 0 {
                for &child in &self.nodes[node].children {
                    let skipping = skipping - 1 + self.nodes[child].arity;
                    trails.push(Trail { node: child, read, skipping });
                }
                continue;
            }
            let Some(subterm) = query.get(read) else {
                found.extend(&self.nodes[node].entries);
                continue;
            };
            let Some(head) = key(subterm) else {
                trails.push(Trail { node, read: read + 1, skipping: 1 });
                continue;
            };
            if let Some(&child) = self.edges.get(&(node, Some(head))) {
                trails.push(Trail { node: child, read: read + 1, skipping: 0 });
            }
            // A variable in the tree takes the whole subterm.
            if let Some(&child) = self.edges.get(&(node, None)) {
                let read = read + subterm.size() as usize;
                trails.push(Trail { node: child, read, skipping: 0 });
            }
        }
        budget.spend(found.len() as u64)?;
        found.sort_unstable();
        Ok(found)
    }
}
