//! The monomorphic signature: a declaration and a name for each instance of a sort or a symbol.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::InstancesFor;
use super::monomorphiser::{Extent, Monomorphiser};
use super::table::SymbolInstance;
use crate::base::ordered::OrderedSet;
use crate::base::rule::Clause;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::{
    ConstructorSet, Operator, Parameter, Role, Signature, SortEntry, SortId, Type,
};
use crate::translate::syntax::declaration::AttributeKind;

impl Monomorphiser<'_> {
    /// Names for the instances of each symbol that has several. The default instance keeps the symbol's name.
    pub(super) fn distinct_names(&self) -> FxHashMap<Symbol, Symbol> {
        let variables =
            self.clauses.iter().copied().flat_map(Clause::terms).flat_map(Term::variables);
        let mut taken: FxHashSet<Symbol> =
            self.generic.operators.keys().copied().chain(variables).collect();
        let mut names = FxHashMap::default();
        for (SymbolInstance { symbol, sorts }, instance) in self.instances.iter() {
            if self.instances.count(*symbol) == 1 {
                continue;
            }
            let name = if are_defaults(sorts, self.generic.operator(*symbol).sort_variables()) {
                *symbol
            } else {
                self.qualified(*symbol, sorts, &mut taken)
            };
            names.insert(instance, name);
        }
        names
    }

    /// A name such as `cons-Colour` that is not yet `taken`, and is then.
    fn qualified(&self, name: Symbol, sorts: &[Type], taken: &mut FxHashSet<Symbol>) -> Symbol {
        let mut words = vec![name.as_str()];
        for id in sorts.iter().flat_map(Type::parts).filter_map(Type::id) {
            words.push(self.generic.sort(id).name.as_str());
        }
        Symbol::new(&words.join("-")).freshened(|name| !taken.insert(name))
    }

    /// The signature of all the instances. `name` gives the final name for the symbol of an instance.
    pub(super) fn signature(
        &self,
        purpose: InstancesFor,
        name: &impl Fn(Symbol) -> Symbol,
    ) -> Signature {
        let sorts = self.sorts_in_order();
        let id = |sort: &Type| sorts.get_index_of(sort).map(SortId);
        let name_of = |instance: &SymbolInstance| name(self.instances.symbol(instance));
        let mut signature = Signature {
            sorts: self.sort_entries(&sorts, &name_of),
            boolean: self.generic.boolean.and_then(|boolean| id(&boolean.into())),
            any_sort: id(&self.any.into()),
            has_numerals: self.generic.has_numerals,
            subsorts: Arc::clone(&self.generic.subsorts),
            ..Signature::default()
        };
        for instance in self.instances_in_order() {
            let operator = self.operator(instance, &sorts, &name_of);
            signature.operators.insert(name_of(instance), operator);
        }
        if purpose == InstancesFor::Judging {
            add_values_of_any_sort(&mut signature);
        }
        signature
    }

    fn instances_in_order(&self) -> Vec<&SymbolInstance> {
        let operators = &self.generic.operators;
        let mut instances = Vec::from_iter(self.instances.instances());
        match self.extent {
            Extent::Whole => {
                instances.sort_by_key(|instance| operators.get_index_of(&instance.symbol))
            }
            // An undeclared symbol stands at its first use, which may be outside of what is reached. So its first rule counts.
            Extent::Reached => instances.sort_by_key(|instance| {
                let operator = self.generic.operator(instance.symbol);
                let declaration =
                    operators.get_index_of(&instance.symbol).filter(|_| operator.is_declared);
                let definition = (operator.role == Role::Defined).then_some(operator.span);
                (declaration.is_none(), declaration, definition)
            }),
        }
        instances
    }

    /// The declaration of `instance`, in a signature that has `sorts`.
    fn operator(
        &self,
        instance: &SymbolInstance,
        sorts: &OrderedSet<Type>,
        name_of: &impl Fn(&SymbolInstance) -> Symbol,
    ) -> Operator {
        let mut operator = self.generic.operator(instance.symbol).clone();
        let scheme = operator.full_scheme().at(&instance.sorts);
        for attribute in &mut operator.attributes {
            if let AttributeKind::Identity(identity) = &mut attribute.kind {
                *identity = name_of(&self.identity(*identity, &scheme.result));
            }
        }
        let id = |sort| SortId(sorts.get_index_of(sort).expect("each instance adds its sorts"));
        let arguments = scheme.arguments.iter().map(id).collect();
        Operator { arguments, result: id(&scheme.result), scheme: None, ..operator }
    }

    /// An entry for each of `sorts`. The only instance of a sort keeps its name, and so does the default one.
    fn sort_entries(
        &self,
        sorts: &OrderedSet<Type>,
        name_of: &impl Fn(&SymbolInstance) -> Symbol,
    ) -> Vec<SortEntry> {
        let mut taken: FxHashSet<Symbol> =
            self.generic.sorts.iter().map(|sort| sort.name).collect();
        let mut entries = Vec::new();
        for instances in Vec::from_iter(sorts).chunk_by(|a, b| a.id() == b.id()) {
            for sort in instances {
                let generic = self.generic.sort(sort.id().expect("no sort variable is added"));
                let arguments = sort.arguments();
                let mut entry = SortEntry { parameters: Vec::new(), ..generic.clone() };
                if instances.len() > 1 && !are_defaults(arguments, &generic.parameters) {
                    entry.name = self.qualified(generic.name, arguments, &mut taken);
                }
                if !arguments.is_empty() {
                    entry.constructors = constructors_at(generic, arguments, name_of);
                }
                entries.push(entry);
            }
        }
        entries
    }
}

fn are_defaults(sorts: &[Type], parameters: &[Parameter]) -> bool {
    let defaults = parameters.iter().map(|parameter| parameter.default.as_ref());
    defaults.eq(sorts.iter().map(Some))
}

/// The constructors of the sort `generic` at `arguments`. None of an open sort is known.
fn constructors_at(
    generic: &SortEntry,
    arguments: &[Type],
    name_of: &impl Fn(&SymbolInstance) -> Symbol,
) -> ConstructorSet {
    if !generic.is_closed() {
        return ConstructorSet::default();
    }
    let instance =
        |&symbol: &Symbol| name_of(&SymbolInstance { symbol, sorts: arguments.to_vec() });
    let mut constructors =
        ConstructorSet::listed(generic.constructors.iter().map(instance).collect());
    if generic.constructors.has_attribute() {
        constructors.note_attribute();
    }
    constructors
}

/// A witness needs some values of the sort of which nothing is known, and digits will do at any open sort.
fn add_values_of_any_sort(signature: &mut Signature) {
    let Some(any) = signature.any_sort else { return };
    for digits in ["0", "1", "2"] {
        let value = Symbol::new(digits).instance(1);
        signature.sorts[any.0].constructors.add_seen(value);
        let constant = Operator { result: any, ..Operator::new(Role::Constructor, Span::NOWHERE) };
        signature.operators.insert(value, constant);
    }
}
