//! Names for a target language. One that the target takes as it is stays; any other is mended,
//! and numbered until it is free, so that no two collide.

use std::fmt::Write;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::ordered::OrderedMap;
use crate::base::term::Symbol;
use crate::translate::signature::{Signature, SortId};

/// What a target allows for one kind of name.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub(super) accepts: fn(&str) -> bool,
    /// Gives a name that is accepted, at the latest with a number after it.
    pub(super) mend: fn(&str) -> String,
    /// How an accepted name is written.
    pub(super) quote: fn(String) -> String,
}

/// One name space.
#[derive(Default)]
pub(super) struct Namer {
    taken: FxHashSet<String>,
    /// The number last tried for each stem, so that many clashes take linear time.
    last_number: FxHashMap<String, u64>,
}

impl Namer {
    pub(super) fn reserve(&mut self, name: impl Into<String>) {
        self.taken.insert(name.into());
    }

    /// A name for each key. The keys whose wishes can be granted as they are choose first.
    pub(super) fn assign<K: Hash + Eq>(
        &mut self,
        dialect: Dialect,
        wishes: impl IntoIterator<Item = (K, &'static str)>,
    ) -> OrderedMap<K, String> {
        self.grant(dialect, wishes.into_iter().collect())
    }

    /// This is apart from [`assign`](Self::assign), so that it is compiled once for each type of key.
    fn grant<K: Hash + Eq>(
        &mut self,
        dialect: Dialect,
        wishes: OrderedMap<K, &str>,
    ) -> OrderedMap<K, String> {
        let granted: Vec<bool> = wishes.values().map(|wish| self.claim(dialect, wish)).collect();
        let mut names = OrderedMap::default();
        for ((key, wish), is_granted) in wishes.into_iter().zip(granted) {
            let name = if is_granted {
                (dialect.quote)(wish.to_owned())
            } else {
                self.invent(dialect, wish)
            };
            names.insert(key, name);
        }
        names
    }

    /// A name for each of `symbols`, which wishes for its own.
    pub(super) fn assign_symbols(
        &mut self,
        dialect: Dialect,
        symbols: impl Iterator<Item = Symbol>,
    ) -> OrderedMap<Symbol, String> {
        self.assign(dialect, symbols.map(|symbol| (symbol, symbol.as_str())))
    }

    /// A name for each of `sorts`, which wishes for the one that it has in `signature`.
    pub(super) fn assign_sorts(
        &mut self,
        dialect: Dialect,
        sorts: impl Iterator<Item = SortId>,
        signature: &Signature,
    ) -> OrderedMap<SortId, String> {
        self.assign(dialect, sorts.map(|id| (id, signature.sort(id).name.as_str())))
    }

    /// A free name that is like `wish`.
    pub(super) fn invent(&mut self, dialect: Dialect, wish: &str) -> String {
        let stem = if (dialect.accepts)(wish) { wish.to_owned() } else { (dialect.mend)(wish) };
        let mut name = stem.clone();
        while !self.claim(dialect, &name) {
            let number = self.last_number.entry(stem.clone()).or_insert(1);
            *number += 1;
            name = format!("{stem}{number}");
        }
        (dialect.quote)(name)
    }

    /// Takes `name` if it is accepted and free, and gives whether it was.
    fn claim(&mut self, dialect: Dialect, name: &str) -> bool {
        (dialect.accepts)(name) && self.taken.insert(name.to_owned())
    }
}

/// `name` with each character that is not allowed spelt out, or as `gap` if it only parts words.
pub(super) fn spelt_out(name: &str, is_allowed: impl Fn(char) -> bool, gap: char) -> String {
    let mut spelt = String::new();
    for character in name.chars() {
        match character {
            _ if is_allowed(character) => spelt.push(character),
            '-' if name.len() == 1 => spelt.push_str("minus"),
            '-' | '_' | ',' | '.' | ':' | ' ' | '\n' | '\t' => spelt.push(gap),
            '+' => spelt.push_str("plus"),
            '*' => spelt.push_str("times"),
            '/' => spelt.push_str("slash"),
            '<' => spelt.push_str("lt"),
            '>' => spelt.push_str("gt"),
            '=' => spelt.push_str("eq"),
            '?' => spelt.push('p'),
            '\'' => spelt.push('1'),
            _ => write!(spelt, "u{:X}", u32::from(character)).expect("a string takes any text"),
        }
    }
    spelt
}

/// `name`, with `initial` before it unless its first character `may_start`.
pub(super) fn starting_well(
    name: String,
    may_start: impl Fn(char) -> bool,
    initial: char,
) -> String {
    if name.starts_with(may_start) { name } else { format!("{initial}{name}") }
}
