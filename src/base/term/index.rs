//! A discrimination tree: finds the terms that may unify with one, without trying them all.

use rustc_hash::FxHashMap;

use super::{Symbol, Term};
use crate::base::budget::{Budget, GaveUp};

/// A path from the root spells a term from left to right, with all variables alike.
pub(crate) struct Index {
    nodes: Vec<TrieNode>,
    /// `None` stands for a variable or a numeral.
    edges: FxHashMap<(usize, Option<Symbol>), usize>,
}

#[derive(Default)]
struct TrieNode {
    /// Of the symbol that leads here.
    arity: usize,
    children: Vec<usize>,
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

fn key(term: &Term) -> Option<Symbol> {
    (!term.is_variable() && term.as_numeral().is_none()).then(|| term.head())
}

impl Index {
    pub(crate) fn new<'t>(terms: impl Iterator<Item = &'t Term>) -> Index {
        let (mut nodes, mut edges) = (vec![TrieNode::default()], FxHashMap::default());
        for (entry, term) in terms.enumerate() {
            let leaf = term.stored_subterms().fold(0, |parent, subterm| {
                *edges.entry((parent, key(subterm))).or_insert_with(|| {
                    let child = nodes.len();
                    nodes.push(TrieNode {
                        arity: subterm.stored_arguments().len(),
                        ..TrieNode::default()
                    });
                    nodes[parent].children.push(child);
                    child
                })
            });
            nodes[leaf].entries.push(entry);
        }
        Index { nodes, edges }
    }

    /// The numbers of the terms that may unify with `query`, in order.
    pub(crate) fn candidates(&self, query: &Term, budget: &Budget) -> Result<Vec<usize>, GaveUp> {
        budget.spend(query.size() / 8)?;
        let query: Vec<&Term> = query.stored_subterms().collect();
        let (mut found, mut trails) = (Vec::new(), vec![Trail { node: 0, read: 0, skipping: 0 }]);
        while let Some(Trail { node, read, skipping }) = trails.pop() {
            budget.spend(1)?;
            match query.get(read) {
                _ if skipping > 0 => {
                    let children = self.nodes[node].children.iter();
                    trails.extend(children.map(|&node| Trail {
                        node,
                        read,
                        skipping: skipping - 1 + self.nodes[node].arity,
                    }));
                }
                None => found.extend(&self.nodes[node].entries),
                Some(subterm) if key(subterm).is_none() => {
                    trails.push(Trail { node, read: read + 1, skipping: 1 })
                }
                Some(subterm) => {
                    for (key, length) in [(key(subterm), 1), (None, subterm.size() as usize)] {
                        trails.extend(self.edges.get(&(node, key)).map(|&node| Trail {
                            node,
                            read: read + length,
                            skipping: 0,
                        }));
                    }
                }
            }
        }
        budget.spend(found.len() as u64)?;
        found.sort_unstable();
        Ok(found)
    }
}
