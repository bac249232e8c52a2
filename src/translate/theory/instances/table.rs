//! The instances of generic symbols, each with a symbol of its own.

use rustc_hash::FxHashMap;

use crate::base::ordered::OrderedMap;
use crate::base::term::Symbol;
use crate::translate::signature::Type;

/// A symbol with a sort for each of its sort variables. One that has none is its own only instance.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SymbolInstance {
    pub(super) symbol: Symbol,
    pub(super) sorts: Vec<Type>,
}

/// The instances so far, in the order in which they were met.
#[derive(Default)]
pub(super) struct InstanceTable {
    symbols: OrderedMap<SymbolInstance, Symbol>,
    /// How many instances each generic symbol has.
    counts: FxHashMap<Symbol, usize>,
    /// The instances from before the table [started over](Self::start_over), which keep their symbols.
    former: FxHashMap<SymbolInstance, Symbol>,
}

impl InstanceTable {
    /// The [symbol](Symbol::instance) for `instance`. The first instance of a symbol is that symbol itself.
    pub(super) fn intern(&mut self, instance: SymbolInstance) -> Symbol {
        *self.symbols.entry(instance).or_insert_with_key(|instance| {
            if let Some(&symbol) = self.former.get(instance) {
                return symbol;
            }
            let count = self.counts.entry(instance.symbol).or_default();
            let symbol = instance.symbol.instance(*count);
            *count += 1;
            symbol
        })
    }

    /// Empties the table. An instance that comes again gets the symbol that it had, and no other gets that.
    pub(super) fn start_over(&mut self) {
        self.former.extend(std::mem::take(&mut self.symbols));
    }

    /// The symbol for `instance`, which has been interned.
    pub(super) fn symbol(&self, instance: &SymbolInstance) -> Symbol {
        self.symbols[instance]
    }

    pub(super) fn count(&self, generic: Symbol) -> usize {
        self.counts.get(&generic).copied().unwrap_or(0)
    }

    pub(super) fn get(&self, number: usize) -> Option<&SymbolInstance> {
        self.symbols.get_index(number).map(|(instance, _)| instance)
    }

    pub(super) fn instances(&self) -> impl Iterator<Item = &SymbolInstance> {
        self.symbols.keys()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&SymbolInstance, Symbol)> {
        self.symbols.iter().map(|(instance, &symbol)| (instance, symbol))
    }
}
