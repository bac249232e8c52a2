//! A theory with plain sorts, for what knows no others: a copy of each generic symbol for each
//! instance that is used.
//!
//! With `(length (cons red nil))` in a rule, `length` is needed at `Colour`. Its rules are checked
//! with that sort for its variable, which tells the instances of the symbols in them, and so on. This
//! ends because no function calls itself at a larger sort, and no sort nests its own parameter.

mod claims;
mod generic_theorem;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use claims::{Claim, Claims, SortVariables};

use super::{Measure, Theory};
use crate::base::diagnostic::{Code, Problem, Problems, Setting};
use crate::base::limits::Limits;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Clause, Condition, RuleKind};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::{Checked, Query};
use crate::translate::signature::{
    ConstructorSet, Operator, Role, Signature, SortEntry, SortId, Type,
};
use crate::translate::syntax::declaration::AttributeKind;
use crate::translate::syntax::keyword::test_of;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum InstancesFor {
    /// Each generic function also at a sort of which nothing is known, under its own name. The other
    /// copies are its [twins](Symbol::twin).
    Judging,
    /// Each copy with a name of its own. A function that nothing uses is taken at its defaults.
    Exporting,
    /// Just what is used, with twins.
    Proving,
}

pub(crate) struct Monomorphised {
    pub(crate) theory: Theory,
    /// The further terms that were given.
    pub(crate) terms: Vec<Term>,
    /// The symbol that each copy comes from.
    pub(crate) originals: FxHashMap<Symbol, Symbol>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct SymbolInstance {
    symbol: Symbol,
    sorts: Vec<Type>,
}

struct Monomorphiser<'c> {
    generic: Signature,
    /// The sort of what nothing in a rule decides.
    any: SortId,
    /// The numbers of the clauses of each generic function.
    definitions: OrderedMap<Symbol, Vec<usize>>,
    clauses: &'c [Clause],
    copies: OrderedMap<SymbolInstance, Symbol>,
    /// How many of `copies` have been looked into.
    done: usize,
    counts: FxHashMap<Symbol, usize>,
    sorts: OrderedSet<Type>,
    /// Each with what puts it in order: its function's first clause, and the number of its copy.
    clause_instances: Vec<([usize; 2], Clause)>,
    symbols_left: u64,
    /// Those to copy along with their functions.
    measures: &'c [Measure],
    measure_instances: Vec<Measure>,
}

impl Theory {
    /// For whatever judges functions, which then judges a generic one for all its instances.
    pub(crate) fn to_judge(&self) -> Result<Theory, Problem> {
        Ok(if self.signature.is_generic {
            self.monomorphise(&self.clauses, &[], InstancesFor::Judging)?.theory
        } else {
            self.clone()
        })
    }

    /// `clauses` and the groups of `terms` that are compared, with plain sorts.
    pub(crate) fn monomorphise(
        &self,
        clauses: &[Clause],
        terms: &[&[Term]],
        wanted: InstancesFor,
    ) -> Result<Monomorphised, Problem> {
        let mut monomorphiser = Monomorphiser::new(&self.signature, clauses, self.limits);
        if wanted == InstancesFor::Judging {
            monomorphiser.measures = &self.measures;
        }
        let functions =
            monomorphiser.generic.operators.iter().filter(|(_, found)| {
                found.role == Role::Defined && !found.sort_variables().is_empty()
            });
        let functions: Vec<(Symbol, Operator)> =
            functions.map(|(&name, operator)| (name, operator.clone())).collect();
        let any = Type::from(monomorphiser.any);
        if wanted == InstancesFor::Judging {
            functions.iter().for_each(|(symbol, found)| {
                _ = monomorphiser.instantiate(SymbolInstance {
                    symbol: *symbol,
                    sorts: vec![any.clone(); found.sort_variables().len()],
                })
            });
        }
        monomorphiser.add_monomorphic_items()?;
        let evals: Vec<&[Term]> = self.evals.chunks(1).collect();
        let (evals, terms) =
            (monomorphiser.terms(&evals, None)?, monomorphiser.terms(terms, None)?);
        monomorphiser.saturate()?;
        // Callers come later, and may use the others.
        for (symbol, found) in functions.into_iter().rev() {
            if !monomorphiser.counts.contains_key(&symbol) {
                monomorphiser.instantiate(SymbolInstance {
                    symbol,
                    sorts: found
                        .sort_variables()
                        .iter()
                        .map(|variable| variable.default.clone().unwrap_or(any.clone()))
                        .collect(),
                });
                monomorphiser.saturate()?;
            }
        }

        let names = monomorphiser.names(wanted);
        let name = |symbol| names.get(&symbol).copied().unwrap_or(symbol);
        let renamed = |term: &Term| term.with_symbols(&name);
        monomorphiser.clause_instances.sort_by_key(|(place, _)| *place);
        let theory = Theory {
            signature: Arc::new(monomorphiser.signature(wanted, &name)),
            clauses: Arc::new(
                monomorphiser
                    .clause_instances
                    .iter()
                    .map(|(_, clause)| clause.map_terms(renamed))
                    .collect(),
            ),
            evals: evals.iter().map(renamed).collect(),
            theorems: Arc::default(),
            measures: monomorphiser
                .measure_instances
                .iter()
                .map(|measure| measure.map_terms(renamed))
                .collect(),
            ..self.clone()
        };
        let originals = monomorphiser
            .copies
            .iter()
            .map(|(instance, &copy)| (name(copy), instance.symbol))
            .collect();
        Ok(Monomorphised { theory, terms: terms.iter().map(renamed).collect(), originals })
    }
}

impl<'c> Monomorphiser<'c> {
    fn new(signature: &Signature, clauses: &'c [Clause], limits: Limits) -> Monomorphiser<'c> {
        let (mut generic, mut definitions) =
            (signature.clone(), OrderedMap::<Symbol, Vec<usize>>::default());
        for (number, clause) in clauses.iter().enumerate().filter(|(_, clause)| {
            !signature.operator(clause.function()).sort_variables().is_empty()
        }) {
            definitions.entry(clause.function()).or_default().push(number);
        }
        let (any, (copies, done, counts, sorts, clause_instances)) =
            (generic.add_any_sort(), Default::default());
        Monomorphiser {
            generic,
            any,
            definitions,
            clauses,
            copies,
            done,
            counts,
            sorts,
            clause_instances,
            symbols_left: limits.symbols,
            measures: &[],
            measure_instances: Vec::new(),
        }
    }

    fn instantiate(&mut self, instance: SymbolInstance) -> Symbol {
        copy(&mut self.copies, &mut self.counts, instance)
    }

    /// All that is not generic itself.
    fn add_monomorphic_items(&mut self) -> Result<(), Problem> {
        let is_plain = |sort: &SortEntry| sort.parameters.is_empty() && !sort.is_variable;
        let sorts = self.generic.sort_ids().filter(|&id| is_plain(self.generic.sort(id)));
        self.sorts.extend(sorts.map(Type::from));
        for (symbol, operator) in self.generic.operators.clone() {
            if operator.sort_variables().is_empty() {
                self.instantiate(SymbolInstance { symbol, sorts: Vec::new() });
            }
        }
        for (number, clause) in self.clauses.iter().enumerate() {
            if !self.definitions.contains_key(&clause.function()) {
                self.clause(clause, &[], [number, 0])?;
            }
        }
        Ok(())
    }

    /// Copies what the new copies need: their sorts with all their constructors, and their clauses.
    fn saturate(&mut self) -> Result<(), Problem> {
        while let Some((instance, _)) = self.copies.get_index(self.done) {
            let (SymbolInstance { symbol, sorts }, number) = (instance.clone(), self.done);
            let operator = self.generic.operator(symbol).clone();
            let scheme = operator.full_scheme().at(&sorts);
            self.spend(scheme.types().flat_map(Type::parts).count() as u64 * 64, operator.span)?;
            scheme.types().for_each(|sort| self.add_sort(sort));
            for attribute in &operator.attributes {
                if let AttributeKind::Identity(identity) = attribute.kind {
                    self.instantiate(self.identity(identity, &scheme.result));
                }
            }
            let domain = self.generic.subsorts.domains.get(&symbol).cloned().unwrap_or_default();
            for (tested, sort) in domain.into_iter().zip(scheme.types()) {
                if let Some(tested) = tested {
                    self.instantiate(self.test(tested, sort));
                }
            }
            let numbers = self.definitions.get(&symbol).cloned().unwrap_or_default();
            numbers.iter().try_for_each(|&index| {
                self.clause(&self.clauses[index], &sorts, [numbers[0], number])
            })?;
            for measure in self.measures.iter().filter(|measure| measure.call.head() == symbol) {
                let groups = Vec::from_iter(measure.all_terms().map(std::slice::from_ref));
                let mut terms = self.terms(&groups, Some(&sorts))?.into_iter();
                self.measure_instances.push(
                    measure.map_terms(|old| {
                        terms.next().unwrap_or_else(|| old.clone()).at(old.span())
                    }),
                );
            }
            self.done += 1;
        }
        Ok(())
    }

    fn add_sort(&mut self, sort: &Type) {
        if let Type::Sort(id, arguments) = sort
            && self.sorts.insert(sort.clone())
            && self.generic.sort(*id).is_closed()
        {
            let constructors = self.generic.sort(*id).constructors.clone();
            for &symbol in constructors.iter() {
                self.instantiate(SymbolInstance { symbol, sorts: arguments.to_vec() });
            }
        }
    }

    /// In the order of their ids in the copy.
    fn sorts_in_order(&self) -> OrderedSet<Type> {
        let mut sorts = self.sorts.clone();
        sorts.sort_by_key(Type::id);
        sorts
    }

    /// The instance of the constant `symbol` that has `sort`.
    fn identity(&self, symbol: Symbol, sort: &Type) -> SymbolInstance {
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
        let sorts = variables.map(|index| generic.find(index, sort).cloned());
        SymbolInstance {
            symbol,
            sorts: sorts.map(|sort| sort.unwrap_or(self.any.into())).collect(),
        }
    }

    fn clause(
        &mut self,
        clause: &Clause,
        instance: &[Type],
        place: [usize; 2],
    ) -> Result<(), Problem> {
        self.spend(8 * clause.terms().map(Term::size).sum::<u64>(), clause.origin.head)?;
        let sides = [clause.lhs.clone(), clause.rhs.clone()];
        let groups: Vec<&[Term]> =
            [&sides[..]].into_iter().chain(clause.conditions().map(Condition::terms)).collect();
        let mut terms = match self.terms(&groups, Some(instance)) {
            // A lemma may speak of one instance only.
            Err(problem) if clause.kind == RuleKind::Lemma && !problem.is_limit() => return Ok(()),
            terms => terms?,
        };
        let rhs = terms.remove(1);
        let mut terms = terms.into_iter().chain([rhs]);
        self.clause_instances
            .push((place, clause.map_terms(|_| terms.next().expect("each term has its copy"))));
        Ok(())
    }

    /// The copies of the terms in `groups`. If the first is a left-hand side, it is at `instance`.
    fn terms(
        &mut self,
        groups: &[&[Term]],
        instance: Option<&[Type]>,
    ) -> Result<Vec<Term>, Problem> {
        let mut problems = Problems::default();
        let mut query = Query::resolved(&self.generic, &mut problems);
        let checked: Vec<Checked> =
            groups.iter().flat_map(|group| query.same_sort(*group)).collect();
        instance.into_iter().for_each(|sorts| query.fix_instance(checked[0], sorts));
        query.settle();
        let mut name = |symbol, sorts: Vec<Type>| {
            let sorts = sorts.iter().map(|sort| sort.with_each_variable_as(self.any)).collect();
            copy(&mut self.copies, &mut self.counts, SymbolInstance { symbol, sorts })
        };
        let fitting = checked
            .into_iter()
            .map_while(|term| (!query.has_errors()).then(|| query.instance(term, &mut name)));
        let terms = fitting.collect();
        problems.into_first().map_or(Ok(terms), Err)
    }

    fn spend(&mut self, symbols: u64, place: Span) -> Result<(), Problem> {
        let too_many = || {
            Problem::new(Code::Limit, place, "there are too many instances of generic symbols")
                .raised_by(Setting::MaxSize, "the limit")
        };
        self.symbols_left = self.symbols_left.checked_sub(symbols).ok_or_else(too_many)?;
        Ok(())
    }

    /// The copies that need another name. A symbol's only instance keeps its name, and so does its default one.
    fn names(&self, wanted: InstancesFor) -> FxHashMap<Symbol, Symbol> {
        let mut taken: FxHashSet<Symbol> = self
            .generic
            .operators
            .keys()
            .copied()
            .chain(self.clauses.iter().flat_map(Clause::terms).flat_map(Term::variables))
            .collect();
        let several = self.copies.iter().filter(|(instance, _)| {
            wanted == InstancesFor::Exporting && self.counts[&instance.symbol] > 1
        });
        let names = several.map(|(SymbolInstance { symbol, sorts }, &copy)| {
            let defaults = self
                .generic
                .operator(*symbol)
                .sort_variables()
                .iter()
                .map(|variable| variable.default.as_ref());
            let is_default = defaults.eq(sorts.iter().map(Some));
            (
                copy,
                if is_default {
                    *symbol
                } else {
                    self.qualified(*symbol, sorts).freshened(|name| !taken.insert(name))
                },
            )
        });
        names.collect()
    }

    /// As in `cons-Colour`.
    fn qualified(&self, name: Symbol, sorts: &[Type]) -> Symbol {
        let parts = sorts
            .iter()
            .flat_map(Type::parts)
            .filter_map(|part| Some(self.generic.sort(part.id()?).name));
        Symbol::new(&Vec::from_iter([name].into_iter().chain(parts).map(Symbol::as_str)).join("-"))
    }

    fn signature(&self, wanted: InstancesFor, name: &impl Fn(Symbol) -> Symbol) -> Signature {
        let sorts = self.sorts_in_order();
        let id = |sort: &Type| sorts.get_index_of(sort).map(SortId);
        let copy_of = |instance: &SymbolInstance| name(self.copies[instance]);
        let mut signature = Signature {
            sorts: self.sort_entries(&sorts, &copy_of),
            boolean: self.generic.boolean.and_then(|boolean| id(&boolean.into())),
            any_sort: id(&self.any.into()),
            has_numerals: self.generic.has_numerals,
            subsorts: Arc::clone(&self.generic.subsorts),
            ..Signature::default()
        };
        let mut instances: Vec<&SymbolInstance> = self.copies.keys().collect();
        instances.sort_by_key(|instance| self.generic.operators.get_index_of(&instance.symbol));
        for instance in instances {
            let mut operator = self.generic.operator(instance.symbol).clone();
            let scheme = operator.full_scheme().at(&instance.sorts);
            for attribute in &mut operator.attributes {
                if let AttributeKind::Identity(identity) = &mut attribute.kind {
                    *identity = copy_of(&self.identity(*identity, &scheme.result));
                }
            }
            let mut arguments: Vec<SortId> = scheme.types().filter_map(id).collect();
            let result = arguments.pop().expect("each sort that is used has been copied");
            signature.operators.insert(
                copy_of(instance),
                Operator { arguments, result, scheme: None, ..operator },
            );
        }
        if let Some(any) = signature.any_sort.filter(|_| wanted == InstancesFor::Judging) {
            // A witness needs some values, and digits will do at any open sort.
            for value in ["0", "1", "2"].map(|digits| Symbol::new(digits).instance(1)) {
                signature.sorts[any.0].constructors.add_seen(value);
                signature.operators.insert(
                    value,
                    Operator { result: any, ..Operator::new(Role::Constructor, Span::NOWHERE) },
                );
            }
        }
        signature
    }

    fn sort_entries(
        &self,
        sorts: &OrderedSet<Type>,
        copy_of: &impl Fn(&SymbolInstance) -> Symbol,
    ) -> Vec<SortEntry> {
        let mut taken: FxHashSet<Symbol> =
            self.generic.sorts.iter().map(|sort| sort.name).collect();
        let applied: Vec<(SortId, &[Type])> = sorts
            .iter()
            .filter_map(|sort| {
                if let Type::Sort(id, arguments) = sort {
                    Some((*id, &arguments[..]))
                } else {
                    None
                }
            })
            .collect();
        let mut entries = Vec::new();
        for instances in applied.chunk_by(|a, b| a.0 == b.0) {
            for &(id, arguments) in instances {
                let mut entry =
                    SortEntry { parameters: Vec::new(), ..self.generic.sort(id).clone() };
                let is_default = self
                    .generic
                    .sort(id)
                    .parameters
                    .iter()
                    .map(|parameter| parameter.default.as_ref())
                    .eq(arguments.iter().map(Some));
                if instances.len() > 1 && !is_default {
                    entry.name =
                        self.qualified(entry.name, arguments).freshened(|name| !taken.insert(name));
                }
                if !arguments.is_empty() && entry.is_closed() {
                    entry.constructors = ConstructorSet::listed(
                        entry
                            .constructors
                            .iter()
                            .map(|&symbol| {
                                copy_of(&SymbolInstance { symbol, sorts: arguments.to_vec() })
                            })
                            .collect(),
                    );
                    if self.generic.sort(id).constructors.has_attribute() {
                        entry.constructors.note_attribute();
                    }
                } else if !arguments.is_empty() {
                    entry.constructors = ConstructorSet::default();
                }
                entries.push(entry);
            }
        }
        entries
    }
}

fn instantiate(
    copies: &mut OrderedMap<SymbolInstance, Symbol>,
    counts: &mut FxHashMap<Symbol, usize>,
    instance: SymbolInstance,
) -> Symbol {
    *copies.entry(instance).or_insert_with_key(|SymbolInstance { symbol, .. }| {
        let count = counts.entry(*symbol).or_default();
        symbol.instance(std::mem::replace(count, *count + 1))
    })
}
