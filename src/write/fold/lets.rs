//! A repeated term becomes a `let`, wherever that makes the text shorter.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Atom, Branch, Tree};
use super::variables::Variables;
use crate::base::ordered::OrderedMap;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};

/// Puts `let`s before `tree`, in which nothing is matched. The `late` variables are not bound there.
pub(super) fn introduce(
    mut tree: Tree,
    late: &FxHashSet<Symbol>,
    variables: &mut Variables<'_>,
) -> Tree {
    let mut census = Census { entries: OrderedMap::default(), late };
    tree.map_terms(&mut |term| {
        census.add(term, 1);
        term.clone()
    });
    let worth_naming = census.worth_naming();
    if worth_naming.is_empty() {
        return tree;
    }

    let mut names: FxHashMap<Term, Symbol> = FxHashMap::default();
    let shortened = |term: &Term, names: &FxHashMap<Term, Symbol>| {
        term.replaced(&mut |subterm| names.get(subterm).copied().map(Term::variable))
    };
    let mut lets = Vec::new();
    for term in worth_naming {
        let variable = variables.invent(Symbol::new("h"));
        lets.push(Atom::Let { term: shortened(&term, &names), variable });
        names.insert(term, variable);
    }
    tree.map_terms(&mut |term| shortened(term, &names));
    Tree::of(vec![Branch::new(lets, tree)])
}

/// The distinct applications, each after those within it.
struct Census<'c> {
    entries: OrderedMap<Term, Entry>,
    late: &'c FxHashSet<Symbol>,
}

struct Entry {
    /// How often the term would be written.
    uses: u64,
    /// The term has a variable that is not yet bound where the `let`s stand.
    is_late: bool,
}

impl Census<'_> {
    /// Counts `uses` uses of `term`, enters its subterms, and gives whether it has a late variable.
    fn add(&mut self, term: &Term, uses: u64) -> bool {
        if term.arguments().is_empty() {
            return term.is_variable() && self.late.contains(&term.head());
        }
        if let Some(entry) = self.entries.get_mut(term) {
            entry.uses += uses;
            return entry.is_late;
        }
        let mut is_late = false;
        for argument in term.arguments() {
            is_late |= deep(|| self.add(argument, 0));
        }
        self.entries.insert(term.clone(), Entry { uses, is_late });
        is_late
    }

    /// The terms that a `let` would shorten, inner ones first. They are chosen from the outside in,
    /// since the subterms of a named term are written only once.
    fn worth_naming(mut self) -> Vec<Term> {
        let mut chosen = Vec::new();
        while let Some((term, Entry { uses, is_late })) = self.entries.pop() {
            // `(let TERM h)` has two symbols more than the term, and each use is one.
            let is_worth_it = !is_late && uses * term.size() > term.size() + 2 + uses;
            for argument in term.arguments() {
                if let Some(entry) = self.entries.get_mut(argument) {
                    entry.uses += if is_worth_it { 1 } else { uses };
                }
            }
            if is_worth_it {
                chosen.push(term);
            }
        }
        chosen.reverse();
        chosen
    }
}
