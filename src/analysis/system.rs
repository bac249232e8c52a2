//! The rules of a specification as every analysis needs them: by function, by left-hand side, and
//! in the order of their calls.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::samples::Samples;
use crate::budget::{Budget, GaveUp};
use crate::diagnostic::wording::brief;
use crate::ordered::{OrderedMap, OrderedSet};
use crate::rule::Rule;
use crate::signature::{Definitions, Role, Runnable, Signature, SortId};
use crate::stack::deep;
use crate::term::Index;
use crate::term::{Symbol, Term};

pub(super) struct System<'s> {
    pub(super) signature: &'s Signature,
    pub(super) definitions: Definitions<'s>,
    indexes: OrderedMap<Symbol, OnceCell<Index>>,
    /// An assumed constructor of each sort that has one.
    assumed: FxHashMap<SortId, Symbol>,
    samples: OnceCell<Samples>,
}

impl<'s> System<'s> {
    pub(super) fn new(rules: &'s [Rule], signature: &'s Signature) -> System<'s> {
        let functions =
            signature.operators.iter().filter(|(_, operator)| operator.role == Role::Defined);
        let indexes = functions.map(|(&name, _)| (name, OnceCell::new())).collect();
        let assumed =
            signature.operators.iter().rev().filter(|(_, operator)| operator.role == Role::Assumed);
        let assumed = assumed.map(|(&name, operator)| (operator.result, name)).collect();
        System {
            assumed,
            signature,
            definitions: Definitions::new(rules, signature),
            indexes,
            samples: OnceCell::new(),
        }
    }

    pub(super) fn functions(&self) -> impl Iterator<Item = Symbol> {
        self.indexes.keys().copied()
    }

    pub(super) fn rules(
        &self,
        function: Symbol,
    ) -> impl ExactSizeIterator<Item = &'s Rule> + Clone {
        self.definitions.rules(function).iter().map(|runnable| runnable.rule)
    }

    /// The rules whose left-hand sides may unify with `call`, in order.
    pub(super) fn candidates(
        &self,
        call: &Term,
        budget: &Budget,
    ) -> Result<Vec<&Runnable<'s>>, GaveUp> {
        let rules = self.definitions.rules(call.head());
        let index = self.indexes[&call.head()]
            .get_or_init(|| Index::new(rules.iter().map(|runnable| &runnable.rule.lhs)));
        Ok(index.candidates(call, budget)?.into_iter().map(|number| &rules[number]).collect())
    }

    pub(super) fn samples(&self) -> &Samples {
        self.samples.get_or_init(|| Samples::new(self.signature))
    }

    pub(super) fn assumed_constructor(&self, sort: SortId) -> Option<Symbol> {
        self.assumed.get(&sort).copied()
    }

    pub(super) fn has_role(&self, symbol: Symbol, role: Role) -> bool {
        self.signature.operator(symbol).role == role
    }

    pub(super) fn callees(&self, function: Symbol) -> impl Iterator<Item = Symbol> {
        self.definitions.mentions(function).filter(|&symbol| self.has_role(symbol, Role::Defined))
    }

    /// `function` applied to distinct variables.
    pub(super) fn general_call(&self, function: Symbol) -> Term {
        let arity = self.signature.operator(function).arguments.len();
        Term::apply(function, (0..arity).map(|number| Term::variable(Symbol::internal(number))))
    }

    /// The sorts of the arguments of `function`, and of their parts.
    pub(super) fn argument_sorts(&self, function: Symbol) -> OrderedSet<SortId> {
        let mut sorts: OrderedSet<SortId> =
            self.signature.operator(function).arguments.iter().copied().collect();
        let mut done = 0;
        while let Some(&sort) = sorts.get_index(done) {
            let constructors = self.signature.sort(sort).constructors.iter();
            sorts.extend(constructors.flat_map(|&name| &self.signature.operator(name).arguments));
            done += 1;
        }
        sorts
    }

    /// What in the function's own rules or arguments keeps every analysis from judging it.
    pub(super) fn obstacle(&self, function: Symbol, has_attributes: bool) -> Option<String> {
        if let Some(variable) = self.definitions.unbound(function).first() {
            return Some(format!(
                "nothing binds `{}` in a rule for `{}`",
                brief(variable),
                brief(function)
            ));
        }
        let sorts = has_attributes.then(|| self.argument_sorts(function))?;
        let constructors =
            sorts.iter().flat_map(|&sort| &self.signature.sort(sort).constructors).copied();
        [function]
            .into_iter()
            .chain(self.definitions.mentions(function))
            .chain(constructors)
            .find_map(|symbol| {
                Some(self.signature.operator(symbol).maude_attribute()?.as_obstacle(symbol))
            })
    }

    /// The groups of functions that call each other, each after those that it calls.
    pub(super) fn components(
        &self,
        roots: impl Iterator<Item = Symbol>,
    ) -> Vec<OrderedSet<Symbol>> {
        let mut search = Tarjan {
            system: self,
            numbers: FxHashMap::default(),
            open: Vec::new(),
            components: Vec::new(),
        };
        roots.for_each(|function| _ = search.visit(function));
        search.components
    }
}

/// Tarjan's search for strongly connected components.
struct Tarjan<'t> {
    system: &'t System<'t>,
    /// The place in `open`, or `usize::MAX` once the function is in a component.
    numbers: FxHashMap<Symbol, usize>,
    open: Vec<Symbol>,
    components: Vec<OrderedSet<Symbol>>,
}

impl Tarjan<'_> {
    /// Gives the lowest place in `open` that `function` leads to.
    fn visit(&mut self, function: Symbol) -> usize {
        if let Some(&number) = self.numbers.get(&function) {
            return number;
        }
        let (number, system) = (self.open.len(), self.system);
        self.numbers.insert(function, number);
        self.open.push(function);
        let lowest = deep(|| {
            system.callees(function).map(|callee| self.visit(callee)).fold(number, usize::min)
        });
        if lowest < number {
            return lowest;
        }
        let component: OrderedSet<Symbol> = self.open.drain(number..).collect();
        self.numbers.extend(component.iter().map(|&member| (member, usize::MAX)));
        self.components.push(component);
        usize::MAX
    }
}
