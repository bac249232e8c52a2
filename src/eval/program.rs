//! The rules of a specification, arranged for the compiler.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::Operation;
use super::heap::{HeapValue, Tag};
use super::number::Scale;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, RuleKind};
use crate::base::term::{Counter, Symbol, Term};
use crate::translate::expand::otherwise::Complements;
use crate::translate::signature::Signature;
use crate::translate::theory::{Definitions, Numerals, Theory};

pub(super) struct Program {
    pub(super) signature: Arc<Signature>,
    pub(super) definitions: Definitions,
    /// The constructors of a sort are neighbours, which keeps jump tables dense.
    pub(super) tags: Tags,
    /// No rule has an unbound variable, so no term need be searched for one that it could reach.
    is_all_runnable: bool,
    /// The symbols that need the interpreter for attributes.
    interpreted: FxHashSet<Symbol>,
    theory: Theory,
    /// The clauses of the theory by function, before any `:owise` is replaced. Only a complement
    /// needs them.
    written: OnceLock<FxHashMap<Symbol, Vec<Clause>>>,
    /// The counting sorts, in the order of their scales.
    counting_sorts: Vec<Counting>,
    /// The counting sorts, by each of their two constructors.
    counting: FxHashMap<Symbol, Counting>,
    /// The functions that are computed directly.
    pub(super) operations: FxHashMap<Symbol, Operation>,
    pub(super) numerals: Numerals,
}

/// A counting sort: one whose values are made of a zero and a successor, and are stored as numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Counting {
    pub(super) counter: Counter,
    pub(super) successor: Tag,
    pub(super) scale: Scale,
}

/// The tag of each symbol. It is cheap to clone.
#[derive(Clone)]
pub(super) struct Tags {
    shared: Arc<OrderedSet<Symbol>>,
    /// The numerals that only a term to evaluate has.
    own: Arc<OrderedSet<Symbol>>,
}

impl Tags {
    fn new(signature: &Signature) -> Tags {
        // The first symbol holds the place of `Tag::NUMBER`, which no pattern has.
        let mut shared = OrderedSet::from_iter([Symbol::internal(0)]);
        for sort in signature.sorts.iter() {
            shared.extend(sort.constructors.iter().copied());
        }
        shared.extend(signature.operators.keys().copied());
        Tags { shared: Arc::new(shared), own: Arc::default() }
    }

    /// The tag of `symbol`, which gets a new one if it has none.
    pub(super) fn of(&mut self, symbol: Symbol) -> Tag {
        let index = if let Some(index) = self.shared.get_index_of(&symbol) {
            index
        } else if let Some(index) = self.own.get_index_of(&symbol) {
            self.shared.len() + index
        } else {
            let (index, _) = Arc::make_mut(&mut self.own).insert_full(symbol);
            self.shared.len() + index
        };
        // Tag 0 is `Tag::REST`.
        Tag(index as u32 + 1)
    }

    pub(super) fn symbol(&self, Tag(number): Tag) -> Symbol {
        let index = number as usize - 1;
        *self.shared.get_index(index).unwrap_or_else(|| &self.own[index - self.shared.len()])
    }
}

impl Program {
    pub(super) fn new(theory: &Theory) -> Program {
        let signature = Arc::clone(&theory.signature);
        let mut tags = Tags::new(&signature);
        let counters: Vec<Counter> =
            signature.sort_ids().filter_map(|sort| signature.counter(sort)).collect();
        let mut counting_sorts = Vec::new();
        let mut counting = FxHashMap::default();
        for (number, &counter) in counters.iter().enumerate() {
            let successor = tags.of(counter.successor);
            let sort = Counting { counter, successor, scale: Scale::new(number, counters.len()) };
            counting_sorts.push(sort);
            counting.insert(counter.zero, sort);
            counting.insert(counter.successor, sort);
        }
        let definitions = Definitions::new(theory);
        Program {
            is_all_runnable: signature
                .operators
                .keys()
                .all(|&name| definitions.unbound(name).is_empty()),
            interpreted: interpreted_symbols(&signature, &definitions, &counting),
            operations: operations(theory, &definitions),
            numerals: theory.numerals,
            theory: theory.clone(),
            written: OnceLock::new(),
            signature,
            definitions,
            tags,
            counting_sorts,
            counting,
        }
    }

    /// The sort of `constructor`, if that is a counting sort.
    pub(super) fn counting(&self, constructor: Symbol) -> Option<Counting> {
        self.counting.get(&constructor).copied()
    }

    /// The sort of a small number.
    pub(super) fn sort_of_small(&self, number: HeapValue) -> Counting {
        let length = self.counting_sorts[0].scale.length;
        self.counting_sorts[(number.past(HeapValue::small(0)) / length) as usize]
    }

    /// The number of arguments of `symbol`. One that the signature lacks is a constant of the term
    /// to evaluate.
    pub(super) fn arity(&self, symbol: Symbol) -> usize {
        self.signature.operators.get(&symbol).map_or(0, |operator| operator.arguments.len())
    }

    /// Whether `term` needs the interpreter that knows the attributes.
    pub(super) fn is_modulo(&self, term: &Term) -> bool {
        if self.interpreted.is_empty() {
            return false;
        }
        let reached = self.definitions.reach(term.symbols());
        reached.iter().any(|symbol| self.interpreted.contains(symbol))
    }

    /// The clauses of `function`, with each `:owise` replaced by its complement. One beside an
    /// attribute has no complement, and is kept. Gives `None` if a complement is too large.
    pub(super) fn ordinary_or_kept(&self, function: Symbol) -> Option<Vec<Clause>> {
        let mut clauses = Vec::new();
        let mut complements = None;
        for clause in self.definitions.clauses(function) {
            if clause.kind == RuleKind::Otherwise {
                let complements = complements.get_or_insert_with(|| {
                    Complements::new(self.written(function), &self.signature)
                });
                if !complements.is_modulo(function) {
                    let rules = complements.within(clause, self.theory.limits)?;
                    clauses.extend(rules.iter().map(Clause::from));
                    continue;
                }
            }
            clauses.push(clause.clone());
        }
        Some(clauses)
    }

    /// The clauses that the theory has for `function`, which must have some.
    fn written(&self, function: Symbol) -> &[Clause] {
        let by_function = self.written.get_or_init(|| {
            let mut by_function = FxHashMap::<Symbol, Vec<Clause>>::default();
            for clause in self.theory.clauses.iter() {
                by_function.entry(clause.function()).or_default().push(clause.clone());
            }
            by_function
        });
        &by_function[&function]
    }

    /// Reports each rule with an unbound variable that the evaluation of `term` could reach.
    pub(super) fn refuse_unrunnable(&self, term: &Term, problems: &mut Problems) {
        if self.is_all_runnable {
            return;
        }
        for symbol in self.definitions.reach(term.symbols()) {
            for variable in self.definitions.unbound(symbol) {
                let message = format!(
                    "a rule for `{}` cannot run, because nothing binds `{}`",
                    brief(symbol),
                    brief(variable)
                );
                problems.push(Problem::new(Code::Unsupported, variable.span(), message));
            }
        }
    }
}

/// The symbols that the machine cannot run. Such a symbol has an attribute; or its sort has an
/// operator with an identity, whose rules may apply to any term; or it counts in a sort that has
/// further constructors.
fn interpreted_symbols(
    signature: &Signature,
    definitions: &Definitions,
    counting: &FxHashMap<Symbol, Counting>,
) -> FxHashSet<Symbol> {
    let collapsing_sorts: Vec<_> =
        definitions.collapsing(signature).map(|name| signature.operator(name).result).collect();
    let mut symbols = FxHashSet::default();
    for (&name, operator) in &signature.operators {
        let counts_among_others =
            signature.sort(operator.result).constructors.len() > 2 && counting.contains_key(&name);
        if operator.maude_attribute().is_some()
            || collapsing_sorts.contains(&operator.result)
            || counts_among_others
        {
            symbols.insert(name);
        }
    }
    symbols
}

/// The functions of the bundled `nat`, unless a file adds a rule to one that they reach.
fn operations(theory: &Theory, definitions: &Definitions) -> FxHashMap<Symbol, Operation> {
    let is_bundled = |function: &Symbol| {
        definitions.clauses(*function).iter().all(|clause| {
            theory.inputs.bundled.iter().any(|text| text.contains(clause.origin.head))
        })
    };
    let mut operations = FxHashMap::default();
    for &function in theory.signature.operators.keys() {
        if !definitions.clauses(function).is_empty()
            && let Some(operation) = Operation::named(function.as_str())
            && definitions.reach([function].into_iter()).iter().all(is_bundled)
        {
            operations.insert(function, operation);
        }
    }
    operations
}
