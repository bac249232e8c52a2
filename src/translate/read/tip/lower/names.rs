//! A name stays as it is, unless it is reserved here or belongs to the library's integers. Then it gets a number.
//!
//! Each name that is given out is recorded, so that no two things ever get the same.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::Problems;
use crate::base::source::SourceMap;
use crate::base::term::Symbol;
use crate::translate::read::bundled::LIBRARY;
use crate::translate::read::tip::program::Program;

use crate::translate::syntax::tree::{Module, Name};
use crate::translate::syntax::{self, keyword};

/// The names of functions and constructors, or those of sorts.
#[derive(Default)]
pub(super) struct Namespace {
    renamed: FxHashMap<Symbol, Symbol>,
    taken: FxHashSet<Symbol>,
    /// The names that variables have so far. Variables may share a name, but not with a symbol.
    variables: FxHashSet<Symbol>,
}

impl Namespace {
    pub(super) fn of_symbols(program: &Program<'_>) -> Namespace {
        let foreign = library_names(program, |module| {
            module.operators().map(|operator| operator.name.symbol).collect()
        });
        Namespace::new(program.signature.operators.keys().copied().collect(), foreign)
    }

    pub(super) fn of_sorts(program: &Program<'_>) -> Namespace {
        let mut foreign = library_names(program, |module| {
            module.sorts.iter().map(|sort| sort.name.symbol).collect()
        });
        foreign.insert(Symbol::new("Bool"));
        Namespace::new(program.signature.datatypes.keys().copied().collect(), foreign)
    }

    fn new(own: Vec<Symbol>, foreign: FxHashSet<Symbol>) -> Namespace {
        let taken = own.iter().chain(&foreign).copied().collect();
        let mut names = Namespace { taken, ..Namespace::default() };
        for name in own {
            if name.is_instance() || foreign.contains(&name) || is_special(name) {
                let free = names.invent(name.as_str());
                names.renamed.insert(name, free);
            }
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

    /// Records the name of a variable, and gives whether it is the first to have that name.
    pub(super) fn add_variable(&mut self, name: Symbol) -> bool {
        self.variables.insert(name)
    }

    /// A name like `wanted` that no symbol and no variable has.
    pub(super) fn invent(&mut self, wanted: &str) -> Symbol {
        let is_in_use = |name| self.is_taken(name) || self.variables.contains(&name);
        let free = Symbol::new(wanted).freshened(is_in_use);
        self.taken.insert(free);
        free
    }
}

fn is_special(name: Symbol) -> bool {
    let is_literal = name.is_literal() && name.as_str() != "nil";
    is_literal || name.is_negative_digits() || keyword::RESERVED.contains(&name.as_str())
}

/// What `select` finds in the files of the library that `program` needs.
fn library_names(
    program: &Program<'_>,
    select: impl Fn(&Module<'_>) -> Vec<Symbol>,
) -> FxHashSet<Symbol> {
    let needed: &[&str] = if program.has_integers { &["int", "nat"] } else { &[] };
    let mut names = FxHashSet::default();
    for bundled in LIBRARY.iter().filter(|bundled| needed.contains(&bundled.name)) {
        let arena = Bump::new();
        let file = SourceMap::default().add(String::new(), bundled.text.into());
        let file = file.expect("a bundled file is small");
        names.extend(select(&syntax::parse_module(&file, &arena, &mut Problems::default()).module));
    }
    names
}
