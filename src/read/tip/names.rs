//! A name stays as it is, unless it is reserved here or belongs to the library's integers. Then it gets a number.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::commands::Script;
use crate::diagnostic::Problems;
use crate::read::bundled::LIBRARY;
use crate::source::SourceMap;
use crate::syntax::tree::Name;
use crate::syntax::{self, keyword};
use crate::term::Symbol;

/// The names of functions and constructors, or those of sorts.
#[derive(Default)]
pub(super) struct Namespace {
    renamed: FxHashMap<Symbol, Symbol>,
    taken: FxHashSet<Symbol>,
}

impl Namespace {
    fn new(own: Vec<Symbol>, foreign: FxHashSet<Symbol>) -> Namespace {
        let mut names = Namespace {
            renamed: FxHashMap::default(),
            taken: own.iter().chain(&foreign).copied().collect(),
        };
        for name in own.into_iter().filter(|&name| foreign.contains(&name) || is_special(name)) {
            let free = names.invent(name.as_str());
            names.renamed.insert(name, free);
        }
        names
    }

    pub(super) fn of(&self, name: Name) -> Name {
        Name { symbol: self.renamed.get(&name.symbol).copied().unwrap_or(name.symbol), ..name }
    }

    /// Whether a variable may not have this name.
    pub(super) fn is_taken(&self, name: Symbol) -> bool {
        self.taken.contains(&name) || is_special(name) || name.is_literal()
    }

    pub(super) fn invent(&mut self, wanted: &str) -> Symbol {
        let free = Symbol::new(wanted).freshened(|name| self.is_taken(name));
        self.taken.insert(free);
        free
    }
}

fn is_special(name: Symbol) -> bool {
    let is_literal = name.is_literal() && name.as_str() != "nil";
    is_literal || name.is_negative_digits() || keyword::RESERVED.contains(&name.as_str())
}

/// Those of the symbols, and those of the sorts.
pub(super) fn namespaces(script: &Script<'_>) -> [Namespace; 2] {
    let (mut symbols, mut sorts) =
        (FxHashSet::default(), FxHashSet::from_iter([Symbol::new("Bool")]));
    for bundled in LIBRARY
        .iter()
        .filter(|bundled| script.has_integers && ["int", "nat"].contains(&bundled.name))
    {
        let (arena, file) =
            (Bump::new(), SourceMap::default().add(String::new(), bundled.text.into()));
        let module = syntax::parse_module(
            &file.expect("a bundled file is small"),
            &arena,
            &mut Problems::default(),
        )
        .module;
        symbols.extend(module.operators().map(|operator| operator.name.symbol));
        sorts.extend(module.sorts.iter().map(|sort| sort.name.symbol));
    }
    let constructors = script.sorts.values().flat_map(|sort| &sort.constructors);
    let of_datatypes = constructors.flat_map(|constructor| {
        constructor.fields.iter().map(|field| field.name).chain([constructor.name])
    });
    let own = of_datatypes.map(|name| name.symbol).chain(script.functions.keys().copied());
    [
        Namespace::new(own.collect(), symbols),
        Namespace::new(script.sorts.keys().copied().collect(), sorts),
    ]
}
