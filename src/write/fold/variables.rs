//! Names for the variables of a folded definition: the author's wherever they are free.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::Rule;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::{Signature, SortId};

pub(super) struct Variables<'s> {
    signature: &'s Signature,
    /// How many rules have each name. An invented name avoids them, to leave them to their owners.
    authors: FxHashMap<Symbol, usize>,
    /// Whether the author writes variables with a capital, as is usual in REC.
    capitalizes: bool,
    /// The variables that are bound on the way to the current case.
    in_scope: OrderedSet<Symbol>,
    /// All the variables of the definition so far.
    pub(super) used: OrderedSet<Symbol>,
}

#[derive(Clone, Copy)]
pub(super) struct Checkpoint(usize);

impl<'s> Variables<'s> {
    pub(super) fn new(rules: &[&Rule], signature: &'s Signature) -> Variables<'s> {
        let mut authors: FxHashMap<Symbol, usize> = FxHashMap::default();
        for rule in rules {
            let names: FxHashSet<Symbol> = rule.terms().flat_map(Term::variables).collect();
            for name in names {
                *authors.entry(name).or_default() += 1;
            }
        }
        let capitalizes = !authors.is_empty()
            && authors.keys().all(|name| name.as_str().starts_with(char::is_uppercase));
        Variables {
            signature,
            authors,
            capitalizes,
            in_scope: OrderedSet::default(),
            used: OrderedSet::default(),
        }
    }

    /// Binds a variable for a position of `sort` at which the rules have `patterns`.
    pub(super) fn for_position<'t>(
        &mut self,
        patterns: impl Iterator<Item = &'t Term>,
        sort: SortId,
    ) -> Symbol {
        let mut written: OrderedMap<Symbol, usize> = OrderedMap::default();
        for variable in patterns.filter(|pattern| pattern.is_variable()) {
            *written.entry(variable.head()).or_default() += 1;
        }
        // Best is a free name that the fewest rules want for another position.
        let cost =
            |&(name, here): &(Symbol, usize)| (self.is_in_scope(name), self.authors[&name] - here);
        match written.into_iter().min_by_key(cost) {
            Some((name, _)) => self.like(name),
            None => self.invent(self.signature.variable_name(sort)),
        }
    }

    /// Binds `name`, or a variation if that is in use.
    pub(super) fn like(&mut self, name: Symbol) -> Symbol {
        if self.is_in_scope(name) { self.vary(name) } else { self.bind(name) }
    }

    /// Binds a name that the author has not used, starting from `stem`.
    pub(super) fn invent(&mut self, stem: Symbol) -> Symbol {
        let styled = |name: &str| {
            Symbol::new(&if self.capitalizes { name.to_uppercase() } else { name.to_owned() })
        };
        let alternatives = if stem.as_str() == "x" { &["y", "z", "u", "v", "w"][..] } else { &[] };
        let mut unnumbered =
            [stem.as_str()].into_iter().chain(alternatives.iter().copied()).map(styled);
        match unnumbered.find(|&name| self.is_unused(name)) {
            Some(name) => self.bind(name),
            None => self.vary(styled(stem.as_str())),
        }
    }

    /// Binds `stem` with a number that makes it unused.
    fn vary(&mut self, stem: Symbol) -> Symbol {
        // Low numbers read best; in a large scope they are taken, and trying all would be quadratic.
        const LOW: usize = 10;
        let mut variations =
            stem.variations(1).take(LOW).chain(stem.variations(self.in_scope.len()));
        let name = variations
            .find(|&name| self.is_unused(name))
            .expect("only finitely many names are taken");
        self.bind(name)
    }

    fn is_unused(&self, name: Symbol) -> bool {
        !self.is_in_scope(name)
            && !self.authors.contains_key(&name)
            && !self.signature.operators.contains_key(&name)
    }

    fn bind(&mut self, name: Symbol) -> Symbol {
        self.in_scope.insert(name);
        self.used.insert(name);
        name
    }

    fn is_in_scope(&self, name: Symbol) -> bool {
        self.in_scope.contains(&name)
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.in_scope.len())
    }

    pub(super) fn restore(&mut self, Checkpoint(length): Checkpoint) {
        self.in_scope.truncate(length);
    }
}
