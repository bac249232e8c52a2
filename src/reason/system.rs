//! The rules of a specification as every analysis needs them: by function, by left-hand side, and
//! in the order of their calls.

use std::cell::{OnceCell, RefCell};
use std::fmt;
use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Budget, GaveUp, StopSignal};
use crate::base::diagnostic::wording::brief;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Clause, Condition};
use crate::base::term::{Index, Symbol, Term};
use crate::translate::pattern::split::Splitter;
use crate::translate::pattern::{Matrices, Matrix};
use crate::translate::signature::{Operator, Role, Signature, SortId};
use crate::translate::syntax::keyword::test_of;
use crate::translate::theory::{Definitions, Measure, Theorem, Theory};
use crate::write::export::numerals::for_person;

pub(crate) struct System<'s> {
    pub(crate) theory: &'s Theory,
    pub(crate) signature: &'s Arc<Signature>,
    pub(crate) definitions: Definitions,
    /// Once this is raised, every analysis of the system gives up.
    pub(crate) stop: StopSignal,
    measures: FxHashMap<Symbol, &'s Measure>,
    /// It has an entry for each function.
    indexes: OrderedMap<Symbol, Indexes>,
    matrices: RefCell<Matrices>,
    /// An assumed constructor of each sort that has one.
    assumed: FxHashMap<SortId, Symbol>,
    /// For each sort, the sorts of the fields of its constructors.
    fields: Vec<OrderedSet<SortId>>,
    smallest_values: OnceCell<Vec<Option<Term>>>,
    /// The operators that have rules and an identity.
    collapsing: Vec<Symbol>,
    has_attributes: bool,
}

/// The left-hand sides of one function, indexed when they are first needed.
#[derive(Default)]
struct Indexes {
    all: OnceCell<Index>,
    ordinary: OnceCell<Matrix>,
}

/// What keeps every analysis from judging a function.
#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    UnboundVariable {
        variable: Term,
        function: Symbol,
    },
    /// An `:unspecified` function would need a value that its sort does not have.
    EmptySort {
        function: Symbol,
        sort: Symbol,
    },
    Attribute {
        owner: Symbol,
        keyword: &'static str,
    },
    /// The [`StopSignal`] was raised.
    Interrupted,
}

impl<'s> System<'s> {
    pub(crate) fn new(theory: &'s Theory) -> System<'s> {
        System::until(theory, StopSignal::new())
    }

    pub(crate) fn until(theory: &'s Theory, stop: StopSignal) -> System<'s> {
        let signature = &theory.signature;
        let definitions = Definitions::new(theory);
        let mut indexes = OrderedMap::default();
        let mut assumed = FxHashMap::default();
        for (&name, operator) in &signature.operators {
            if operator.role == Role::Defined {
                indexes.insert(name, Indexes::default());
            } else if operator.role == Role::Assumed {
                assumed.entry(operator.result).or_insert(name);
            }
        }
        let mut fields = vec![OrderedSet::default(); signature.sorts.len()];
        for (sort, fields) in signature.sorts.iter().zip(&mut fields) {
            for &constructor in sort.constructors.iter() {
                fields.extend(&signature.operator(constructor).arguments);
            }
        }
        let mut operators = signature.operators.values();
        System {
            theory,
            signature,
            stop,
            measures: theory.measures.iter().map(|found| (found.call.head(), found)).collect(),
            indexes,
            matrices: RefCell::default(),
            assumed,
            fields,
            smallest_values: OnceCell::new(),
            collapsing: definitions.collapsing(signature).collect(),
            has_attributes: operators.any(|operator| operator.maude_attribute().is_some()),
            definitions,
        }
    }

    /// Whether any operator has an attribute that changes how terms are matched or evaluated.
    pub(crate) fn has_attributes(&self) -> bool {
        self.has_attributes
    }

    /// The symbols that evaluating the terms of `theorem` can come upon.
    pub(crate) fn reach(&self, theorem: &Theorem) -> OrderedSet<Symbol> {
        self.definitions.reach(theorem.terms().flat_map(Term::symbols))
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
        let mut matrices = self.matrices.borrow_mut();
        let clauses = self.definitions.ordinary(default.function());
        let rules = self.indexes[&default.function()]
            .ordinary
            .get_or_init(|| matrices.of_clauses(clauses.iter().enumerate()));
        job(Splitter::new(self.signature, &mut matrices, rules, &default.lhs))
    }

    /// Whether `sort` has constructors, and they are all constants.
    pub(crate) fn is_enumeration(&self, sort: SortId) -> bool {
        let has_constructors = !self.signature.sort(sort).constructors.is_empty();
        self.fields[sort.0].is_empty() && has_constructors && !self.signature.sort(sort).is_variable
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

    /// The sorts of the arguments of `function`, and of the subterms of their values.
    pub(crate) fn argument_sorts(&self, function: Symbol) -> OrderedSet<SortId> {
        let mut sorts: OrderedSet<SortId> =
            self.signature.operator(function).arguments.iter().copied().collect();
        let mut done = 0;
        while let Some(&sort) = sorts.get_index(done) {
            sorts.extend(&self.fields[sort.0]);
            done += 1;
        }
        sorts
    }

    /// What in the function's own rules or arguments keeps every analysis from judging it.
    pub(crate) fn obstacle(&self, function: Symbol) -> Option<Obstacle> {
        if let Some(variable) = self.definitions.unbound(function).first() {
            return Some(Obstacle::UnboundVariable { variable: variable.clone(), function });
        }
        let operator = self.signature.operator(function);
        if operator.is_unspecified() && self.is_empty(operator.result) {
            let sort = self.signature.sort(operator.result).name;
            return Some(Obstacle::EmptySort { function, sort });
        }
        if !self.has_attributes {
            return None;
        }
        let mut symbols = vec![function];
        symbols.extend(self.definitions.mentions(function));
        for sort in self.argument_sorts(function) {
            symbols.extend(self.signature.sort(sort).constructors.iter());
        }
        symbols.into_iter().find_map(|symbol| self.attribute_near(symbol))
    }

    /// The attribute of `symbol`, or of an operator whose rules may apply to it, as an obstacle.
    pub(crate) fn attribute_near(&self, symbol: Symbol) -> Option<Obstacle> {
        let sort = self.signature.operator(symbol).result;
        let has_same_sort = |&other: &Symbol| self.signature.operator(other).result == sort;
        let collapsing = self.collapsing.iter().copied().filter(has_same_sort);
        [symbol].into_iter().chain(collapsing).find_map(|owner| {
            let keyword = self.signature.operator(owner).maude_attribute()?.kind.keyword();
            Some(Obstacle::Attribute { owner, keyword })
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
        let is_at_sort = |operator: &Operator| operator.arguments == [sort];
        if self.signature.operators.get(&test).is_some_and(is_at_sort) {
            return test;
        }
        let mut operators = self.signature.operators.iter();
        let found =
            operators.find(|(name, operator)| is_at_sort(operator) && name.original() == test);
        found.map_or(test, |(&instance, _)| instance)
    }

    /// The [`components`](Self::components) that `roots` reach. Before each come those that its measure or its
    /// domain needs, and the functions `in_theorems` that may serve its measure, unless they call it.
    pub(crate) fn in_order_of_judging(
        &self,
        roots: impl Iterator<Item = Symbol>,
        in_theorems: impl Fn(&OrderedSet<Symbol>) -> Vec<Symbol>,
    ) -> Vec<OrderedSet<Symbol>> {
        let mut pending = self.components(roots);
        if self.measures.is_empty() && self.signature.subsorts.domains.is_empty() {
            return pending;
        }
        let mut ordered = Vec::new();
        // A group is known by its least member.
        let mut begun = FxHashSet::default();
        let mut done = FxHashSet::default();
        pending.reverse();
        while let Some(group) = pending.pop() {
            let name = group.iter().min().copied();
            let mut needed = self.needed_to_judge(&group);
            needed.extend(in_theorems(&group));
            if !needed.is_empty() && begun.insert(name) {
                pending.push(group);
                pending.extend(self.components(needed.into_iter()).into_iter().rev());
            } else if done.insert(name) {
                ordered.push(group);
            }
        }
        ordered
    }

    /// The functions that the measures and the domains of `group` speak of.
    fn needed_to_judge(&self, group: &OrderedSet<Symbol>) -> Vec<Symbol> {
        let mut needed = Vec::new();
        for measure in group.iter().filter_map(|&function| self.measure(function)) {
            for term in &measure.terms {
                needed.extend(term.symbols());
                needed.push(Symbol::new("<="));
            }
        }
        for &function in group {
            let tests = self.domain(&self.general_call(function));
            needed.extend(tests.iter().map(|test| test.terms()[0].head()));
        }
        needed.retain(|symbol| self.indexes.contains_key(symbol));
        needed
    }

    /// The groups of functions that call each other, each after those that it calls. The members of a
    /// group are in the order in which the calls from `roots` first come to them.
    pub(crate) fn components(
        &self,
        roots: impl Iterator<Item = Symbol>,
    ) -> Vec<OrderedSet<Symbol>> {
        let mut calls: DiGraph<Symbol, ()> = DiGraph::new();
        for function in self.functions() {
            calls.add_node(function);
        }
        let node = |function| {
            NodeIndex::new(self.indexes.get_index_of(&function).expect("it is a function"))
        };
        for function in self.functions() {
            for callee in self.callees(function) {
                calls.add_edge(node(function), node(callee), ());
            }
        }
        let mut search = Dfs::empty(&calls);
        let mut reached = OrderedSet::default();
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

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Obstacle::UnboundVariable { variable, function } => {
                write!(f, "nothing binds `{}` in a rule for `{}`", brief(variable), brief(function))
            }
            Obstacle::EmptySort { function, sort } => {
                let [function, sort] = [function, sort].map(brief);
                write!(f, "`{function}` is `:unspecified`, but its sort `{sort}` has no value")
            }
            Obstacle::Attribute { owner, keyword } => {
                write!(f, "`{}` has the attribute `{keyword}`", brief(owner))
            }
            Obstacle::Interrupted => {
                f.write_str("the work was stopped before it came to a verdict")
            }
        }
    }
}
