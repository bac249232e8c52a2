//! The rules of a specification as every analysis needs them: by function, by left-hand side, and
//! in the order of their calls.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use rustc_hash::{FxHashMap, FxHashSet};

use super::samples::Samples;
use crate::base::budget::{Budget, GaveUp};
use crate::base::diagnostic::wording::brief;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Clause, Condition};
use crate::base::term::{Index, Symbol, Term};
use crate::translate::pattern::split::Splitter;
use crate::translate::pattern::{Matrices, Matrix};
use crate::translate::signature::{Role, Signature, SortId};
use crate::translate::syntax::keyword::test_of;
use crate::translate::theory::{Definitions, Measure, Theory};
use crate::write::export::numerals::for_person;

pub(crate) struct System<'s> {
    pub(crate) signature: &'s Arc<Signature>,
    measures: FxHashMap<Symbol, &'s Measure>,
    pub(crate) definitions: Definitions,
    indexes: OrderedMap<Symbol, Indexes>,
    matrices: RefCell<Matrices>,
    /// An assumed constructor of each sort that has one.
    assumed: FxHashMap<SortId, Symbol>,
    /// For each sort, those of the arguments of its constructors.
    parts: Vec<OrderedSet<SortId>>,
    samples: OnceCell<Samples>,
    smallest_values: OnceCell<Vec<Option<Term>>>,
    collapsing: Vec<Symbol>,
    pub(crate) theory: &'s Theory,
}

#[derive(Default)]
struct Indexes {
    all: OnceCell<Index>,
    ordinary: OnceCell<Matrix>,
}

impl<'s> System<'s> {
    pub(crate) fn new(theory: &'s Theory) -> System<'s> {
        let (signature, definitions) = (&theory.signature, Definitions::new(theory));
        let with_role =
            |role| signature.operators.iter().filter(move |(_, operator)| operator.role == role);
        let parts = signature.sorts.iter().map(|sort| {
            sort.constructors
                .iter()
                .flat_map(|&name| &signature.operator(name).arguments)
                .copied()
                .collect()
        });
        System {
            signature,
            measures: theory
                .measures
                .iter()
                .map(|measure| (measure.call.head(), measure))
                .collect(),
            collapsing: definitions.collapsing(signature).collect(),
            definitions,
            theory,
            indexes: with_role(Role::Defined)
                .map(|(&name, _)| (name, Indexes::default()))
                .collect(),
            matrices: RefCell::default(),
            assumed: with_role(Role::Assumed)
                .rev()
                .map(|(&name, operator)| (operator.result, name))
                .collect(),
            parts: parts.collect(),
            samples: OnceCell::new(),
            smallest_values: OnceCell::new(),
        }
    }

    pub(crate) fn functions(&self) -> impl Iterator<Item = Symbol> {
        self.indexes.keys().copied()
    }

    /// The functions, and the constructors that have rules.
    pub(crate) fn symbols_with_rules(&self) -> impl Iterator<Item = Symbol> {
        let has_rules = |&symbol: &Symbol| {
            self.has_role(symbol, Role::Defined)
                || !self.clauses(symbol).is_empty()
                || !self.definitions.unbound(symbol).is_empty()
        };
        self.signature.operators.keys().copied().filter(has_rules)
    }

    pub(crate) fn clauses(&self, function: Symbol) -> &[Clause] {
        self.definitions.clauses(function)
    }

    pub(crate) fn measure(&self, function: Symbol) -> Option<&Measure> {
        self.measures.get(&function).copied()
    }

    /// The clauses whose left-hand sides may unify with `call`, in order.
    pub(crate) fn candidates(&self, call: &Term, budget: &Budget) -> Result<Vec<&Clause>, GaveUp> {
        let clauses = self.clauses(call.head());
        let index = self.indexes[&call.head()]
            .all
            .get_or_init(|| Index::new(clauses.iter().map(|clause| &clause.lhs)));
        Ok(index.candidates(call, budget)?.into_iter().map(|number| &clauses[number]).collect())
    }

    /// Gives `job` the splitter for an `:owise` clause. Its rows are the ordinary clauses of its function.
    pub(crate) fn with_splitter<T>(
        &self,
        default: &Clause,
        job: impl FnOnce(Splitter<'_>) -> T,
    ) -> T {
        let (mut matrices, clauses) =
            (self.matrices.borrow_mut(), self.definitions.ordinary(default.function()));
        let rules = self.indexes[&default.function()]
            .ordinary
            .get_or_init(|| matrices.of_clauses(clauses.iter().enumerate()));
        job(Splitter::new(self.signature, &mut matrices, rules, &default.lhs))
    }

    /// Whether `sort` has constructors, and they are all constants.
    pub(crate) fn is_enumeration(&self, sort: SortId) -> bool {
        let has_constructors = !self.signature.sort(sort).constructors.is_empty();
        self.parts[sort.0].is_empty() && has_constructors && !self.signature.sort(sort).is_variable
    }

    /// Whether `sort` has no value, whatever further constants the open sorts may have.
    fn is_empty(&self, SortId(index): SortId) -> bool {
        let values = || self.signature.smallest_values(|sort| !sort.is_closed());
        self.smallest_values.get_or_init(values)[index].is_none()
    }

    /// `term` as a person reads it: with digits if the files have them, and `_` for each variable of our own.
    pub(crate) fn for_person(&self, term: &Term) -> Term {
        let blank = || Term::variable(Symbol::new("_"));
        let term = term.with_variables(|variable| variable.head().is_internal().then(blank));
        for_person(&term, self.theory)
    }

    /// `term` for a message.
    pub(crate) fn brief(&self, term: &Term) -> String {
        brief(self.for_person(term))
    }

    pub(crate) fn samples(&self) -> &Samples {
        self.samples.get_or_init(|| Samples::new(self.signature))
    }

    pub(crate) fn assumed_constructor(&self, sort: SortId) -> Option<Symbol> {
        self.assumed.get(&sort).copied()
    }

    pub(crate) fn has_role(&self, symbol: Symbol, role: Role) -> bool {
        self.signature.operator(symbol).role == role
    }

    pub(crate) fn callees(&self, function: Symbol) -> impl Iterator<Item = Symbol> {
        self.definitions.mentions(function).filter(|&symbol| self.has_role(symbol, Role::Defined))
    }

    /// `function` applied to distinct variables.
    pub(crate) fn general_call(&self, function: Symbol) -> Term {
        let arity = self.signature.operator(function).arguments.len();
        Term::apply(function, (0..arity).map(|number| Term::variable(Symbol::internal(number))))
    }

    /// The sorts of the arguments of `function`, and of their parts.
    pub(crate) fn argument_sorts(&self, function: Symbol) -> OrderedSet<SortId> {
        let mut sorts: OrderedSet<SortId> =
            self.signature.operator(function).arguments.iter().copied().collect();
        let mut done = 0;
        while let Some(&sort) = sorts.get_index(done) {
            sorts.extend(&self.parts[sort.0]);
            done += 1;
        }
        sorts
    }

    /// What in the function's own rules or arguments keeps every analysis from judging it.
    pub(crate) fn obstacle(&self, function: Symbol, has_attributes: bool) -> Option<String> {
        if let Some(variable) = self.definitions.unbound(function).first() {
            return Some(format!(
                "nothing binds `{}` in a rule for `{}`",
                brief(variable),
                brief(function)
            ));
        }
        let operator = self.signature.operator(function);
        if operator.is_unspecified() && self.is_empty(operator.result) {
            let [function, sort] = [function, self.signature.sort(operator.result).name].map(brief);
            return Some(format!(
                "`{function}` is `:unspecified`, but its sort `{sort}` has no value"
            ));
        }
        let sorts = has_attributes.then(|| self.argument_sorts(function))?;
        let constructors =
            sorts.iter().flat_map(|&sort| self.signature.sort(sort).constructors.iter()).copied();
        [function]
            .into_iter()
            .chain(self.definitions.mentions(function))
            .chain(constructors)
            .find_map(|symbol| self.attribute_near(symbol))
    }

    /// The attribute of `symbol`, or of an operator whose rules may apply to it, as an obstacle.
    pub(crate) fn attribute_near(&self, symbol: Symbol) -> Option<String> {
        let sort = self.signature.operator(symbol).result;
        let collapsing = self
            .collapsing
            .iter()
            .copied()
            .filter(|&other| self.signature.operator(other).result == sort);
        [symbol].into_iter().chain(collapsing).find_map(|owner| {
            Some(self.signature.operator(owner).maude_attribute()?.as_obstacle(owner))
        })
    }

    /// That the arguments of `call` are members of the sorts that its function is declared with.
    pub(crate) fn domain(&self, call: &Term) -> Vec<Condition> {
        let domain = self.signature.subsorts.domains.get(&call.head().original());
        let mut conditions = Vec::new();
        for (index, tested) in domain.into_iter().flatten().enumerate() {
            let Some(tested) = *tested else { continue };
            let sort = self.signature.operator(call.head()).arguments[index];
            let test = Term::apply(self.test_at(tested, sort), [call.arguments()[index].clone()]);
            conditions.push(Condition::equal(test, Term::constant(Symbol::truth())));
        }
        conditions
    }

    /// The instance of the test for `tested` that takes a term of `sort`.
    fn test_at(&self, tested: Symbol, sort: SortId) -> Symbol {
        let test = test_of(tested);
        let instance = |number| self.signature.operators.get_key_value(&test.instance(number));
        let mut instances = (0..).map_while(instance);
        let found = instances.find(|(_, operator)| operator.arguments == [sort]);
        found.map_or(test, |(&instance, _)| instance)
    }

    /// The [`components`](Self::components) that `roots` reach. Before each come those that its measure or its
    /// domain needs, unless they call it.
    pub(crate) fn in_order_of_judging(
        &self,
        roots: impl Iterator<Item = Symbol>,
    ) -> Vec<OrderedSet<Symbol>> {
        let mut pending = self.components(roots);
        if self.measures.is_empty() && self.signature.subsorts.domains.is_empty() {
            return pending;
        }
        let (mut ordered, mut begun, mut done) =
            (Vec::new(), FxHashSet::default(), FxHashSet::default());
        pending.reverse();
        while let Some(group) = pending.pop() {
            let name = group.iter().min().copied();
            let measured = group
                .iter()
                .filter_map(|&function| self.measure(function))
                .flat_map(|measure| &measure.terms);
            let mut needed =
                Vec::from_iter(measured.flat_map(|term| term.symbols().chain([Symbol::new("<=")])));
            needed.extend(
                group
                    .iter()
                    .flat_map(|&function| self.domain(&self.general_call(function)))
                    .map(|test| test.terms()[0].head()),
            );
            if !needed.is_empty() && begun.insert(name) {
                let needed = self.components(
                    needed.into_iter().filter(|symbol| self.indexes.contains_key(symbol)),
                );
                pending.push(group);
                pending.extend(needed.into_iter().rev());
            } else if done.insert(name) {
                ordered.push(group);
            }
        }
        ordered
    }

    /// The groups of functions that call each other, each after those that it calls. The members of a
    /// group are in the order in which the calls from `roots` first come to them.
    pub(crate) fn components(
        &self,
        roots: impl Iterator<Item = Symbol>,
    ) -> Vec<OrderedSet<Symbol>> {
        let mut calls: DiGraph<Symbol, ()> = DiGraph::new();
        self.functions().for_each(|function| _ = calls.add_node(function));
        let node = |function| {
            NodeIndex::new(self.indexes.get_index_of(&function).expect("it is a function"))
        };
        for function in self.functions() {
            self.callees(function)
                .for_each(|callee| _ = calls.add_edge(node(function), node(callee), ()));
        }
        let (mut search, mut reached) = (Dfs::empty(&calls), OrderedSet::default());
        for root in roots {
            search.move_to(node(root));
            reached.extend(std::iter::from_fn(|| search.next(&calls)));
        }
        let components =
            kosaraju_scc(&calls).into_iter().filter(|members| reached.contains(&members[0]));
        let in_order = |mut members: Vec<NodeIndex>| {
            members.sort_by_key(|member| reached.get_index_of(member));
            members.into_iter().map(|member| calls[member]).collect()
        };
        components.map(in_order).collect()
    }
}
