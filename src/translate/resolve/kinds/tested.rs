//! The sorts that get tests, and the name that each has in them.
//!
//! A sort without arguments has its own name. One with arguments is known by its structure, and gets a name
//! that no other sort has: `List-Edge` for `(List Edge)`, or `List-Edge1` if that is taken.

use rustc_hash::FxHashSet;

use crate::base::ordered::OrderedMap;
use crate::base::term::Symbol;
use crate::translate::syntax::declaration::SortTerm;

/// A name in a sort. Those of a whole sort, in the order in which they are written, determine it.
#[derive(PartialEq, Eq, Hash)]
struct SortSymbol {
    name: Symbol,
    arity: usize,
}

#[derive(Clone)]
pub(super) struct TestedSort {
    pub(super) name: Symbol,
    pub(super) sort: SortTerm,
}

pub(super) struct TestedSorts {
    sorts: OrderedMap<Vec<SortSymbol>, TestedSort>,
    taken: FxHashSet<Symbol>,
}

impl TestedSorts {
    pub(super) fn avoiding(plain_sorts: FxHashSet<Symbol>) -> TestedSorts {
        TestedSorts { sorts: OrderedMap::default(), taken: plain_sorts }
    }

    /// Adds `sort` if it is new, and gives its name.
    pub(super) fn insert(&mut self, sort: &SortTerm) -> Symbol {
        let tested = self.sorts.entry(symbols(sort)).or_insert_with_key(|symbols| {
            let name = match &symbols[..] {
                [plain] => plain.name,
                _ => {
                    let words = Vec::from_iter(symbols.iter().map(|symbol| symbol.name.as_str()));
                    Symbol::new(&words.join("-")).freshened(|name| !self.taken.insert(name))
                }
            };
            TestedSort { name, sort: sort.clone() }
        });
        tested.name
    }

    /// The sorts are numbered in the order in which they were added.
    pub(super) fn get(&self, number: usize) -> Option<&TestedSort> {
        self.sorts.get_index(number).map(|(_, tested)| tested)
    }
}

fn symbols(sort: &SortTerm) -> Vec<SortSymbol> {
    let mut symbols = Vec::new();
    let mut pending = vec![sort];
    while let Some(subterm) = pending.pop() {
        symbols.push(SortSymbol { name: subterm.name.symbol, arity: subterm.arguments.len() });
        pending.extend(subterm.arguments.iter().rev());
    }
    symbols
}
