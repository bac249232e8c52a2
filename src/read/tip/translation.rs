//! The state of a translation: what the file's names mean, and the module so far.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::commands::{Constructor, Datatype, Function, Script};
use super::names::{Namespace, namespaces};
use super::ordered::narrowed;
use super::tree::{Tree, Writer};
use crate::rule::RuleKind;
use crate::source::Span;
use crate::syntax::declaration::VariableDeclaration;
use crate::syntax::tree::{MacroRule, Module, Name};
use crate::term::{Symbol, Term};

/// What a term or a variable stands for.
#[derive(Clone)]
pub(super) enum Value {
    Data(Tree),
    Function(Closure),
}

/// A function of ours with its first arguments, which a `lambda` has become.
#[derive(Clone)]
pub(super) struct Closure {
    pub(super) function: Symbol,
    pub(super) captured: Vec<Term>,
    pub(super) missing: usize,
}

pub(super) type Scope = imbl::HashMap<Symbol, Value>;

#[derive(Clone, Copy)]
pub(super) enum Meaning<'t> {
    Constructor(&'t Datatype<'t>, &'t Constructor<'t>),
    /// With the position of its field.
    Selector(&'t Datatype<'t>, &'t Constructor<'t>, usize),
    Function(&'t Function<'t>),
}

/// What tells one function that the translation has added from another.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Added {
    Named(&'static str),
    Selector(Symbol),
    /// Its parameters and its body, with the variables numbered.
    Lifted(Vec<Term>),
    /// For each argument that is a closure: its function, and how much it has captured.
    Specialised(Symbol, Vec<Option<(Symbol, usize)>>),
}

pub(super) struct Translation<'a, 't> {
    pub(super) script: &'t Script<'t>,
    pub(super) arena: &'a Bump,
    pub(super) module: Module<'a>,
    pub(super) symbols: Namespace,
    pub(super) sorts: Namespace,
    pub(super) meanings: FxHashMap<Symbol, Meaning<'t>>,
    pub(super) added: FxHashMap<Added, Symbol>,
    /// The functions that are less generic than they say.
    pub(super) narrowed: FxHashSet<Symbol>,
    /// Within a claim there are no cases, so `ite` and `=` are functions.
    pub(super) is_in_claim: bool,
    /// The copies for closures that are being made, one within the other.
    pub(super) specialising: usize,
    variables: usize,
}

impl<'a, 't> Translation<'a, 't> {
    pub(super) fn new(script: &'t Script<'t>, arena: &'a Bump) -> Self {
        let ([symbols, sorts], (module, meanings, added)) =
            (namespaces(script), Default::default());
        Translation {
            script,
            arena,
            module,
            symbols,
            sorts,
            meanings,
            added,
            narrowed: narrowed(script),
            is_in_claim: false,
            specialising: 0,
            variables: 0,
        }
    }

    /// One that differs from all others, whatever its name.
    pub(super) fn variable(&mut self, Name { symbol, span }: Name) -> Term {
        self.variables += 1;
        Term::variable(symbol.twin(self.variables)).at(span)
    }

    pub(super) fn variable_named(&mut self, name: &str, span: Span) -> Term {
        self.variable(Name { symbol: Symbol::new(name), span })
    }

    /// Gives `write` the names for one form, and declares them as variables.
    pub(super) fn write<T>(&mut self, write: impl FnOnce(&mut Writer<'a, '_>) -> T) -> T {
        let mut writer = Writer::new(self.arena, &self.symbols);
        let written = write(&mut writer);
        self.module
            .variables
            .extend(writer.given.into_iter().map(|name| VariableDeclaration { name, sort: None }));
        written
    }

    pub(super) fn define(&mut self, head: &Term, body: &Tree) {
        let macro_rule = self.write(|writer| {
            writer.bind(head);
            MacroRule::new(writer.term(head), writer.tree(body), RuleKind::Ordinary)
        });
        self.module.macro_rules.push(macro_rule);
    }
}

pub(super) fn call(function: Name, arguments: impl IntoIterator<Item = Term>, place: Span) -> Term {
    Term::apply(function.symbol, arguments).at(place)
}
