//! The worklist that finds the instances. Each brings its sorts, their constructors and its clauses,
//! and those may bring further instances.

use rustc_hash::FxHashMap;

use super::table::{InstanceTable, SymbolInstance};
use crate::base::diagnostic::{Code, Problem, Problems, Setting};
use crate::base::limits::Limits;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Clause, Condition, RuleKind};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::{Checked, Query};
use crate::translate::signature::{Operator, Role, Signature, SortId, Type};
use crate::translate::syntax::declaration::AttributeKind;
use crate::translate::syntax::keyword::test_of;
use crate::translate::theory::Measure;

/// What each symbol of an instantiated term takes from the limit on symbols.
const COST_OF_SYMBOL: u64 = 8;
/// What each name of a sort in the declaration of an instance takes from that limit.
const COST_OF_SORT: u64 = 64;

pub(super) struct Monomorphiser<'c> {
    pub(super) generic: Signature,
    /// The sort of what nothing in a rule decides.
    pub(super) any: SortId,
    pub(super) clauses: Vec<&'c Clause>,
    /// The numbers of the clauses of each function.
    definitions: OrderedMap<Symbol, Vec<usize>>,
    /// For each sort, the symbols that bear on its terms even where no term names them.
    companions: FxHashMap<SortId, Vec<Symbol>>,
    /// The measures to instantiate along with their functions.
    pub(super) measures: &'c [Measure],

    pub(super) extent: Extent,
    pub(super) instances: InstanceTable,
    /// How many of `instances` have been looked into. The others are the worklist.
    done: usize,
    /// The sorts that the instances use.
    sorts: OrderedSet<Type>,
    clause_instances: Vec<(ClauseOrder, Clause)>,
    pub(super) measure_instances: Vec<Measure>,
    symbols_left: u64,
}

/// How much of a theory is taken.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    /// All that is not generic, and the instances that are used.
    Whole,
    /// Only what is used, be it generic or not.
    Reached,
}

/// Where a clause goes in the result. All instances of a generic function stand at its first clause.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ClauseOrder {
    clause: usize,
    instance: usize,
}

/// What decides the sorts of the head of the first of some terms.
#[derive(Clone, Copy)]
pub(super) enum HeadSorts<'s> {
    /// The terms do.
    Inferred,
    /// The term is a left-hand side, and its function is taken at these sorts.
    Fixed(&'s [Type]),
}

impl<'c> Monomorphiser<'c> {
    pub(super) fn new(
        signature: &Signature,
        clauses: Vec<&'c Clause>,
        limits: Limits,
    ) -> Monomorphiser<'c> {
        let mut definitions: OrderedMap<Symbol, Vec<usize>> = OrderedMap::default();
        for (number, clause) in clauses.iter().enumerate() {
            definitions.entry(clause.function()).or_default().push(number);
        }
        let mut generic = signature.clone();
        let any = generic.add_any_sort();
        Monomorphiser {
            generic,
            any,
            clauses,
            definitions,
            companions: companions(signature),
            measures: &[],
            extent: Extent::Whole,
            instances: InstanceTable::default(),
            done: 0,
            sorts: OrderedSet::default(),
            clause_instances: Vec::new(),
            measure_instances: Vec::new(),
            symbols_left: limits.symbols,
        }
    }

    /// Forgets what has been added. The instances keep their symbols.
    pub(super) fn start_over(&mut self, extent: Extent, limits: Limits) {
        self.extent = extent;
        self.instances.start_over();
        self.done = 0;
        self.sorts = OrderedSet::default();
        self.clause_instances.clear();
        self.measure_instances.clear();
        self.symbols_left = limits.symbols;
    }

    /// Adds the sorts, symbols and clauses that are not generic themselves.
    pub(super) fn add_monomorphic_items(&mut self) -> Result<(), Problem> {
        for id in self.generic.sort_ids() {
            let sort = self.generic.sort(id);
            if sort.parameters.is_empty() && !sort.is_variable {
                self.sorts.insert(Type::from(id));
            }
        }
        for (&symbol, operator) in &self.generic.operators {
            if !is_generic(operator) {
                self.instances.intern(SymbolInstance { symbol, sorts: Vec::new() });
            }
        }
        for (number, clause) in self.clauses.clone().into_iter().enumerate() {
            if !is_generic(self.generic.operator(clause.function())) {
                self.add_clause(clause, &[], ClauseOrder { clause: number, instance: 0 })?;
            }
        }
        Ok(())
    }

    /// Adds those of `symbols` that are not generic. An instance has been added by whoever made it.
    pub(super) fn add_symbols(&mut self, symbols: impl Iterator<Item = Symbol>) {
        if self.extent == Extent::Whole {
            return;
        }
        for symbol in symbols {
            if self.generic.operators.get(&symbol).is_some_and(|operator| !is_generic(operator)) {
                self.instances.intern(SymbolInstance { symbol, sorts: Vec::new() });
            }
        }
    }

    /// Adds each generic function at the sort of which nothing is known.
    pub(super) fn add_functions_at_any_sort(&mut self) {
        for symbol in self.generic_functions() {
            let variables = self.generic.operator(symbol).sort_variables().len();
            let sorts = vec![Type::from(self.any); variables];
            self.instances.intern(SymbolInstance { symbol, sorts });
        }
    }

    /// Adds each generic function that has no instance yet, at its default sorts.
    pub(super) fn add_unused_functions(&mut self) -> Result<(), Problem> {
        // Callers come later in the signature, and may use the others.
        for symbol in self.generic_functions().into_iter().rev() {
            if self.instances.count(symbol) > 0 {
                continue;
            }
            let variables = self.generic.operator(symbol).sort_variables().iter();
            let sorts = variables
                .map(|variable| variable.default.clone().unwrap_or(self.any.into()))
                .collect();
            self.instances.intern(SymbolInstance { symbol, sorts });
            self.saturate()?;
        }
        Ok(())
    }

    fn generic_functions(&self) -> Vec<Symbol> {
        let operators = self.generic.operators.iter();
        operators
            .filter(|(_, operator)| operator.role == Role::Defined && is_generic(operator))
            .map(|(&name, _)| name)
            .collect()
    }

    /// Adds all that the new instances need, until no instance is new.
    pub(super) fn saturate(&mut self) -> Result<(), Problem> {
        while let Some(instance) = self.instances.get(self.done).cloned() {
            self.add_declaration(&instance)?;
            self.add_definition(&instance)?;
            self.add_measures(&instance)?;
            self.done += 1;
        }
        Ok(())
    }

    /// Adds what the declaration of `instance` names: its sorts, its identity, and the tests for its domain.
    fn add_declaration(&mut self, instance: &SymbolInstance) -> Result<(), Problem> {
        let operator = self.generic.operator(instance.symbol).clone();
        let scheme = operator.full_scheme().at(&instance.sorts);
        let size = scheme.types().flat_map(Type::parts).count() as u64;
        self.spend(COST_OF_SORT * size, operator.span)?;
        for sort in scheme.types() {
            self.add_sort(sort);
        }
        for attribute in &operator.attributes {
            if let AttributeKind::Identity(identity) = attribute.kind {
                self.instances.intern(self.identity(identity, &scheme.result));
            }
        }
        let domain = self.generic.subsorts.domains.get(&instance.symbol).into_iter().flatten();
        for (&tested, sort) in domain.zip(scheme.types()) {
            if let Some(tested) = tested {
                self.instances.intern(self.test(tested, sort));
            }
        }
        Ok(())
    }

    fn add_definition(&mut self, instance: &SymbolInstance) -> Result<(), Problem> {
        if self.extent == Extent::Whole && instance.sorts.is_empty() {
            // Its clauses are among the monomorphic items.
            return Ok(());
        }
        let Some(numbers) = self.definitions.get(&instance.symbol).cloned() else { return Ok(()) };
        let order = ClauseOrder { clause: numbers[0], instance: self.done };
        for number in numbers {
            self.add_clause(self.clauses[number], &instance.sorts, order)?;
        }
        Ok(())
    }

    fn add_measures(&mut self, instance: &SymbolInstance) -> Result<(), Problem> {
        for measure in self.measures {
            if measure.call.head() != instance.symbol {
                continue;
            }
            let groups = Vec::from_iter(measure.all_terms().map(std::slice::from_ref));
            let mut terms = self.terms(&groups, HeadSorts::Fixed(&instance.sorts))?.into_iter();
            let in_place = |generic: &Term| {
                terms.next().expect("each term has its instance").at(generic.span())
            };
            self.measure_instances.push(measure.map_terms(in_place));
        }
        Ok(())
    }

    /// Adds `sort`, and if it is closed, all its constructors.
    pub(super) fn add_sort(&mut self, sort: &Type) {
        let Type::Sort(id, arguments) = sort else { return };
        if !self.sorts.insert(sort.clone()) {
            return;
        }
        let entry = self.generic.sort(*id);
        if entry.is_closed() {
            for &symbol in entry.constructors.iter() {
                self.instances.intern(SymbolInstance { symbol, sorts: arguments.to_vec() });
            }
        }
        if self.extent == Extent::Reached {
            self.add_companions(*id, sort);
        }
    }

    /// `id` is the outermost name of `sort`.
    fn add_companions(&mut self, id: SortId, sort: &Type) {
        for &symbol in self.companions.get(&id).into_iter().flatten() {
            let scheme = self.generic.operator(symbol).full_scheme();
            if scheme.result.matches(sort, &mut vec![None; scheme.variables.len()]) {
                self.instances.intern(self.instance_where(symbol, &scheme.result, sort));
            }
        }
    }

    /// Adds `clause` with `sorts` for the sort variables of its function.
    fn add_clause(
        &mut self,
        clause: &Clause,
        sorts: &[Type],
        order: ClauseOrder,
    ) -> Result<(), Problem> {
        self.spend_on(clause.terms(), clause.origin.head)?;
        let sides = [clause.lhs.clone(), clause.rhs.clone()];
        let mut groups = vec![&sides[..]];
        groups.extend(clause.conditions().map(Condition::terms));
        let mut terms = match self.terms(&groups, HeadSorts::Fixed(sorts)) {
            Ok(terms) => terms,
            // A lemma may speak of one instance only.
            Err(problem) if clause.kind == RuleKind::Lemma && !problem.is_limit() => return Ok(()),
            Err(problem) => return Err(problem),
        };
        // Among the terms of a clause, the right-hand side comes last.
        let rhs = terms.remove(1);
        let mut terms = terms.into_iter().chain([rhs]);
        let clause = clause.map_terms(|_| terms.next().expect("each term has its instance"));
        self.clause_instances.push((order, clause));
        Ok(())
    }

    /// The terms in `groups`, with an instance for each generic symbol. The terms of a group have one sort.
    pub(super) fn terms(
        &mut self,
        groups: &[&[Term]],
        head_sorts: HeadSorts<'_>,
    ) -> Result<Vec<Term>, Problem> {
        let mut problems = Problems::default();
        let mut query = Query::resolved(&self.generic, &mut problems);
        let checked: Vec<Checked> =
            groups.iter().flat_map(|group| query.same_sort(*group)).collect();
        if let HeadSorts::Fixed(sorts) = head_sorts {
            query.fix_instance(checked[0], sorts);
        }
        query.settle();
        let mut name = |symbol, sorts: Vec<Type>| {
            let sorts = sorts.iter().map(|sort| sort.with_each_variable_as(self.any)).collect();
            self.instances.intern(SymbolInstance { symbol, sorts })
        };
        let mut terms = Vec::new();
        for term in checked {
            if query.has_errors() {
                break;
            }
            terms.push(query.instance(term, &mut name));
        }
        if let Some(problem) = problems.into_first() {
            return Err(problem);
        }
        self.add_symbols(terms.iter().flat_map(Term::symbols));
        Ok(terms)
    }

    /// The instance of the constant `symbol` that has `sort`.
    pub(super) fn identity(&self, symbol: Symbol, sort: &Type) -> SymbolInstance {
        let scheme = self.generic.operator(symbol).full_scheme();
        self.instance_where(symbol, &scheme.result, sort)
    }

    /// The instance of the test for `tested` whose argument has `sort`.
    fn test(&self, tested: Symbol, sort: &Type) -> SymbolInstance {
        let symbol = test_of(tested);
        let scheme = self.generic.operator(symbol).full_scheme();
        self.instance_where(symbol, &scheme.arguments[0], sort)
    }

    /// The instance of `symbol` at which `generic`, one of its sorts, becomes `sort`.
    fn instance_where(&self, symbol: Symbol, generic: &Type, sort: &Type) -> SymbolInstance {
        let variables = 0..self.generic.operator(symbol).sort_variables().len();
        let value = |variable| generic.find(variable, sort).cloned().unwrap_or(self.any.into());
        SymbolInstance { symbol, sorts: variables.map(value).collect() }
    }

    /// The sorts that are used, in the order of their ids in the monomorphic signature.
    pub(super) fn sorts_in_order(&self) -> OrderedSet<Type> {
        let mut sorts = self.sorts.clone();
        match self.extent {
            Extent::Whole => sorts.sort_by_key(Type::id),
            // The id of an inferred sort depends on where it is first used, which may be outside of what is reached.
            Extent::Reached => sorts.sort_by_key(|sort| {
                let declared = sort.id().filter(|&id| !self.generic.sort(id).is_inferred);
                (declared.is_none(), declared)
            }),
        }
        sorts
    }

    /// Takes out the instances of the clauses, in the order of the source.
    pub(super) fn take_clauses(&mut self) -> impl Iterator<Item = Clause> + use<> {
        let mut clauses = std::mem::take(&mut self.clause_instances);
        clauses.sort_by_key(|(order, _)| *order);
        clauses.into_iter().map(|(_, clause)| clause)
    }

    /// Pays for one more instance of `terms`, which are written at `place`.
    pub(super) fn spend_on<'t>(
        &mut self,
        terms: impl Iterator<Item = &'t Term>,
        place: Span,
    ) -> Result<(), Problem> {
        self.spend(COST_OF_SYMBOL * terms.map(Term::size).sum::<u64>(), place)
    }

    fn spend(&mut self, symbols: u64, place: Span) -> Result<(), Problem> {
        let too_many = || {
            Problem::new(Code::Limit, place, "there are too many instances of generic symbols")
                .raised_by(Setting::MaxSize, "the limit")
        };
        self.symbols_left = self.symbols_left.checked_sub(symbols).ok_or_else(too_many)?;
        Ok(())
    }
}

/// The constructors that an open sort is seen to have, and the operators with an identity, whose rules may apply to
/// any term of their sort.
fn companions(signature: &Signature) -> FxHashMap<SortId, Vec<Symbol>> {
    let mut companions = FxHashMap::<SortId, Vec<Symbol>>::default();
    for (&symbol, operator) in &signature.operators {
        if operator.has_identity() || (operator.role != Role::Defined && !is_generic(operator)) {
            companions.entry(operator.result).or_default().push(symbol);
        }
    }
    companions
}

fn is_generic(operator: &Operator) -> bool {
    !operator.sort_variables().is_empty()
}
