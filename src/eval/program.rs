//! The rules of a specification, arranged for the compiler.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::Operation;
use super::heap::{Tag, Value};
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
    /// There is nothing to refuse, so no term need be followed through the rules.
    runs_whole: bool,
    /// The symbols that the machine cannot run: they have attributes, or share a sort with what it does not expect.
    special: FxHashSet<Symbol>,
    theory: Theory,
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
        let runs_whole =
            signature.operators.keys().all(|&name| definitions.unbound(name).is_empty());
        let collapsing = Vec::from_iter(
            definitions.collapsing(&signature).map(|name| signature.operator(name).result),
        );
        let is_mixed = |name, sort| {
            signature.sort(sort).constructors.len() > 2
                && counters.iter().any(|counter| [counter.zero, counter.successor].contains(&name))
        };
        let special = signature.operators.iter().filter(|&(&name, operator)| {
            operator.maude_attribute().is_some()
                || collapsing.contains(&operator.result)
                || is_mixed(name, operator.result)
        });
        let special = special.map(|(&name, _)| name).collect();
        let (operations, numerals) = (operations(theory, &definitions), theory.numerals);
        Program {
            signature,
            definitions,
            tags,
            runs_whole,
            special,
            theory: theory.clone(),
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

    /// Whether `term` needs the interpreter that knows the attributes.
    pub(super) fn is_modulo(&self, term: &Term) -> bool {
        !self.special.is_empty()
            && self
                .definitions
                .reach(term.symbols())
                .iter()
                .any(|symbol| self.special.contains(symbol))
    }

    /// The clauses of `function`, in which an `:owise` is left only if it is for when no other rule applies.
    pub(super) fn ordinary_or_kept(&self, function: Symbol) -> Option<Vec<Clause>> {
        let (mut clauses, mut complements) = (Vec::new(), None);
        for clause in self.definitions.clauses(function) {
            if clause.kind == RuleKind::Otherwise {
                let complements = complements
                    .get_or_insert_with(|| Complements::new(&self.theory.clauses, &self.signature));
                if !complements.is_modulo(function) {
                    clauses.extend(
                        complements.within(clause, self.theory.limits)?.iter().map(Clause::from),
                    );
                    continue;
                }
            }
            clauses.push(clause.clone());
        }
        Some(clauses)
    }

    /// Reports whatever the evaluation of `term` could come upon and not honour.
    pub(super) fn refuse_unrunnable(&self, term: &Term, problems: &mut Problems) {
        if self.runs_whole {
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
