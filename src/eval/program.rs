//! The rules of a specification, arranged for the compiler.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::arithmetic::Operation;
use super::heap::{Tag, Value};
use super::number::Scale;
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::ordered::OrderedSet;
use crate::signature::Signature;
use crate::term::{Counter, Symbol, Term};
use crate::theory::{Definitions, Numerals, Theory};

pub(super) struct Program {
    pub(super) signature: Arc<Signature>,
    pub(super) definitions: Definitions,
    /// The constructors of a sort are neighbours, which keeps jump tables dense.
    pub(super) tags: Tags,
    /// There is nothing to refuse, so no term need be followed through the rules.
    runs_whole: bool,
    /// In the order of their scales.
    counting_sorts: Vec<Counting>,
    /// The same by their constructors.
    counting: FxHashMap<Symbol, Counting>,
    /// The functions that are computed directly.
    pub(super) operations: FxHashMap<Symbol, Operation>,
    pub(super) numerals: Numerals,
}

/// A counting sort.
#[derive(Clone, Copy, Debug)]
pub(super) struct Counting {
    pub(super) counter: Counter,
    pub(super) successor: Tag,
    pub(super) scale: Scale,
}

/// A number for each symbol. Cheap to clone.
#[derive(Clone)]
pub(super) struct Tags {
    shared: Arc<OrderedSet<Symbol>>,
    /// The numerals that only a term to evaluate has.
    own: Arc<OrderedSet<Symbol>>,
}

impl Tags {
    pub(super) fn of(&mut self, symbol: Symbol) -> Tag {
        let index = self.shared.get_index_of(&symbol).unwrap_or_else(|| {
            let known = self.own.get_index_of(&symbol);
            self.shared.len()
                + known.unwrap_or_else(|| Arc::make_mut(&mut self.own).insert_full(symbol).0)
        });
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
        let constructors = signature.sorts.iter().flat_map(|sort| sort.constructors.iter());
        // The first is for `Tag::NUMBER`, which no pattern has.
        let symbols = [Symbol::internal(0)]
            .into_iter()
            .chain(constructors.chain(signature.operators.keys()).copied());
        let mut tags = Tags { shared: Arc::new(symbols.collect()), own: Arc::default() };
        let counters: Vec<Counter> =
            signature.sort_ids().filter_map(|sort| signature.counter(sort)).collect();
        let counting_sorts = counters.iter().enumerate().map(|(number, &counter)| Counting {
            counter,
            successor: tags.of(counter.successor),
            scale: Scale::new(number, counters.len()),
        });
        let counting_sorts: Vec<Counting> = counting_sorts.collect();
        let counting = counting_sorts
            .iter()
            .flat_map(|&sort| [(sort.counter.zero, sort), (sort.counter.successor, sort)])
            .collect();
        let definitions = Definitions::new(theory);
        let mut operators = signature.operators.iter();
        let runs_whole = operators.all(|(&name, operator)| {
            operator.maude_attribute().is_none() && definitions.unbound(name).is_empty()
        });
        let (operations, numerals) = (operations(theory, &definitions), theory.numerals);
        Program {
            signature,
            definitions,
            tags,
            runs_whole,
            counting_sorts,
            counting,
            operations,
            numerals,
        }
    }

    /// The sort of `constructor`, if that is a counting sort.
    pub(super) fn counting(&self, constructor: Symbol) -> Option<Counting> {
        self.counting.get(&constructor).copied()
    }

    /// The sort of a small number.
    pub(super) fn sort_of_small(&self, number: Value) -> Counting {
        self.counting_sorts
            [(number.past(Value::small(0)) / self.counting_sorts[0].scale.length) as usize]
    }

    /// A numeral that only a term to evaluate has takes no arguments.
    pub(super) fn arity(&self, symbol: Symbol) -> usize {
        self.signature.operators.get(&symbol).map_or(0, |operator| operator.arguments.len())
    }

    /// Reports whatever the evaluation of `term` could come upon and not honour.
    pub(super) fn refuse_unrunnable(&self, term: &Term, problems: &mut Problems) {
        if self.runs_whole {
            return;
        }
        for symbol in self.definitions.reach(term.symbols()) {
            if let Some(attribute) = self
                .signature
                .operators
                .get(&symbol)
                .and_then(|operator| operator.maude_attribute())
            {
                problems.push(attribute.unsupported(symbol, "`eval` cannot honour"));
            }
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

/// The functions of the bundled `nat`, unless a file adds a rule to one that they reach.
fn operations(theory: &Theory, definitions: &Definitions) -> FxHashMap<Symbol, Operation> {
    let is_bundled = |function: &Symbol| {
        definitions.clauses(*function).iter().all(|clause| {
            theory.inputs.bundled.iter().any(|text| text.contains(clause.origin.head))
        })
    };
    let functions = theory
        .signature
        .operators
        .keys()
        .filter(|function| !definitions.clauses(**function).is_empty());
    let named =
        functions.filter_map(|&function| Some((function, Operation::named(function.as_str())?)));
    named
        .filter(|&(function, _)| definitions.reach([function].into_iter()).iter().all(is_bundled))
        .collect()
}
