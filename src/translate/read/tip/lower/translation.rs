//! The state of a translation: the module so far, and what the names in scope stand for.

use std::rc::Rc;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Namespace;
use super::tree::{OutlineNode, Tree, Writer};
use crate::base::ordered::OrderedMap;
use crate::base::rule::RuleKind;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::read::tip::program::Program;
use crate::translate::read::tip::typed::SortHead;
use crate::translate::syntax::declaration::{
    Attribute, AttributeKind, OperatorDeclaration, SortTerm, VariableDeclaration,
};
use crate::translate::syntax::tree::{MacroRule, Module, Name};

/// What a term or a variable stands for.
#[derive(Clone)]
pub(super) enum Denotation {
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

#[derive(Clone)]
pub(super) struct Scope {
    pub(super) values: imbl::HashMap<Symbol, Denotation>,
    /// The parameters and the quantified variables, hidden ones too. They decide every value in the scope.
    pub(super) inputs: imbl::Vector<Term>,
    /// A [witness](super::witnesses) for each sort variable that does not stand for `Int`.
    pub(super) witnesses: Rc<OrderedMap<Symbol, Term>>,
    /// Whether each variable will still be a variable of its declared sort in the flat rules.
    pub(super) keeps_sorts: bool,
    pub(super) conditionals: Conditionals,
}

/// What `ite`, `=` and the connectives become.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Conditionals {
    Cases,
    /// A theorem has no cases, so it calls functions that have them.
    Calls,
}

/// What tells one symbol that the translation has added from another. Its name plays no part in that.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Added {
    Helper(Helper),
    Selector(Symbol),
    /// The function that builds the witnesses of the sorts with this head.
    WitnessOf(SortHead),
    /// A `lambda` or a term with cases, in prefix order and with its variables numbered.
    Lifted {
        parameters: usize,
        body: Vec<OutlineNode>,
    },
    /// For each argument that is a closure: its function, and how much it has captured.
    Specialised(Symbol, Vec<Option<(Symbol, usize)>>),
}

/// The symbols and sorts of which a file has at most one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Helper {
    Apply,
    Div,
    Equal,
    FunctionSort,
    IfThenElse,
    Mod,
    Witness,
    WitnessSort,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Values {
    Defined,
    Unspecified,
}

pub(super) struct Translation<'a, 't> {
    pub(super) program: &'t Program<'t>,
    pub(super) arena: &'a Bump,
    pub(super) module: Module<'a>,
    pub(super) symbols: Namespace,
    pub(super) sorts: Namespace,
    /// Our name for each sort variable of the file.
    pub(super) sort_variables: FxHashMap<Symbol, Symbol>,
    pub(super) added: FxHashMap<Added, Symbol>,
    /// For each operator that has one, the version that takes witnesses.
    pub(super) explicit_versions: OrderedMap<Symbol, Symbol>,
    /// The operators whose body defines that version.
    pub(super) defined_explicitly: FxHashSet<Symbol>,
    /// How many specialisations are being made, one within the other.
    pub(super) specialising: usize,
    /// How many terms have been translated. A term with a `:named` name counts at each use.
    pub(super) steps: usize,
    variables: usize,
}

impl<'a, 't> Translation<'a, 't> {
    pub(super) fn new(program: &'t Program<'t>, arena: &'a Bump) -> Self {
        Translation {
            program,
            arena,
            module: Module::default(),
            symbols: Namespace::of_symbols(program),
            sorts: Namespace::of_sorts(program),
            sort_variables: FxHashMap::default(),
            added: FxHashMap::default(),
            explicit_versions: OrderedMap::default(),
            defined_explicitly: FxHashSet::default(),
            specialising: 0,
            steps: 0,
            variables: 0,
        }
    }

    /// A variable that differs from all others, whatever its name.
    pub(super) fn variable(&mut self, Name { symbol, span }: Name) -> Term {
        self.variables += 1;
        Term::variable(symbol.instance(self.variables)).at(span)
    }

    pub(super) fn variable_named(&mut self, name: &str, span: Span) -> Term {
        self.variable(Name { symbol: Symbol::new(name), span })
    }

    /// Brings a new variable into `scope` for each of `names`.
    pub(super) fn bind(
        &mut self,
        names: impl IntoIterator<Item = Name>,
        scope: &mut Scope,
    ) -> Vec<Term> {
        let mut variables = Vec::new();
        for name in names {
            let variable = self.variable(name);
            scope.values.insert(name.symbol, Denotation::Data(Tree::Leaf(variable.clone())));
            scope.inputs.push_back(variable.clone());
            variables.push(variable);
        }
        variables
    }

    /// A function name that nothing else has.
    pub(super) fn new_function(&mut self, wanted: &str, span: Span) -> Name {
        Name { symbol: self.symbols.invent(wanted), span }
    }

    pub(super) fn known(&self, key: &Added, span: Span) -> Option<Name> {
        self.added.get(key).map(|&symbol| Name { symbol, span })
    }

    /// Names the function that `key` stands for from now on.
    pub(super) fn add_function(&mut self, key: Added, wanted: &str, span: Span) -> Name {
        let name = self.new_function(wanted, span);
        self.added.insert(key, name.symbol);
        name
    }

    pub(super) fn declare(
        &mut self,
        name: Name,
        arguments: Vec<SortTerm>,
        result: SortTerm,
        values: Values,
    ) {
        let attributes = match values {
            Values::Defined => Vec::new(),
            Values::Unspecified => {
                vec![Attribute { kind: AttributeKind::Unspecified, span: name.span }]
            }
        };
        self.module.functions.push(OperatorDeclaration { name, arguments, result, attributes });
    }

    /// Gives `write` the names for one form, and declares them as variables.
    pub(super) fn write<T>(&mut self, write: impl FnOnce(&mut Writer<'a, '_>) -> T) -> T {
        let mut writer = Writer::new(self.arena, &self.symbols);
        let written = write(&mut writer);
        for name in writer.given {
            self.symbols.add_variable(name.symbol);
            self.module.variables.push(VariableDeclaration { name, sort: None });
        }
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

impl Scope {
    /// The scope of a term that becomes the body of a function of its own.
    pub(super) fn with_cases(&self) -> Scope {
        Scope { conditionals: Conditionals::Cases, ..self.clone() }
    }
}

pub(super) fn call(function: Name, arguments: impl IntoIterator<Item = Term>, place: Span) -> Term {
    Term::apply(function.symbol, arguments).at(place)
}
