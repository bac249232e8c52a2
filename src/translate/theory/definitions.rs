//! The clauses of each function, for whatever runs or checks them. Lemmas are left out.

use rustc_hash::FxHashMap;

use super::{Owise, Theory};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, RuleKind};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::expand::otherwise::Complements;
use crate::translate::pattern::Action;
use crate::translate::signature::{Operator, Signature};
use crate::translate::syntax::declaration::AttributeKind;

pub(crate) struct Definitions {
    functions: FxHashMap<Symbol, Definition>,
    /// The results of `:owise` clauses that are found to have no case left.
    pub(crate) dead_defaults: Vec<Span>,
}

#[derive(Default)]
struct Definition {
    clauses: Vec<Clause>,
    unbound: Vec<Term>,
    mentions: OrderedSet<Symbol>,
}

impl Definitions {
    /// An `:owise` with a small complement is replaced by that, in which each rule says all that holds in its case.
    pub(crate) fn new(theory: &Theory) -> Definitions {
        let (clauses, signature) = (&theory.clauses[..], theory.signature());
        let (mut complements, mut dead_defaults) =
            (Complements::new(clauses, signature), Vec::new());
        let clauses =
            clauses.iter().filter(|clause| clause.kind != RuleKind::Lemma).flat_map(|clause| {
                let few = (clause.kind == RuleKind::Otherwise
                    && theory.owise == Owise::Cases
                    && !complements.is_modulo(clause.function()))
                .then(|| complements.if_few(clause))
                .flatten();
                dead_defaults.extend(
                    few.as_ref()
                        .filter(|rules| {
                            rules.is_empty() && !signature.subsorts.is_test(clause.function())
                        })
                        .map(|_| clause.origin.result),
                );
                let kept = few.is_none().then(|| clause.clone());
                few.into_iter().flatten().map(|rule| Clause::from(&rule)).chain(kept)
            });
        let mut definitions: FxHashMap<Symbol, Definition> = FxHashMap::default();
        for clause in clauses {
            let definition = definitions.entry(clause.function()).or_default();
            let terms = clause.lhs.arguments().iter().chain(clause.terms().skip(1));
            definition.mentions.extend(terms.flat_map(Term::symbols));
            match Action::all_in_clause(&clause, signature).err().cloned() {
                None => definition.clauses.push(clause),
                Some(variable) => definition.unbound.push(variable),
            }
        }
        for definition in definitions.values_mut() {
            definition.clauses.sort_by_key(|clause| clause.kind == RuleKind::Otherwise);
        }
        Definitions { functions: definitions, dead_defaults }
    }

    /// Those that can run, in order. An `:owise` excludes the ordinary ones, so it can come last.
    pub(crate) fn clauses(&self, function: Symbol) -> &[Clause] {
        self.functions.get(&function).map_or(&[], |definition| &definition.clauses)
    }

    /// The first of [`clauses`](Self::clauses), up to any `:owise`.
    pub(crate) fn ordinary(&self, function: Symbol) -> &[Clause] {
        let clauses = self.clauses(function);
        &clauses[..clauses.partition_point(|clause| clause.kind != RuleKind::Otherwise)]
    }

    /// For each clause that cannot run, a variable that nothing binds.
    pub(crate) fn unbound(&self, function: Symbol) -> &[Term] {
        self.functions.get(&function).map_or(&[], |definition| &definition.unbound)
    }

    /// The symbols in its rules, apart from their heads.
    pub(crate) fn mentions(&self, function: Symbol) -> impl Iterator<Item = Symbol> + Clone {
        self.functions
            .get(&function)
            .into_iter()
            .flat_map(|definition| &definition.mentions)
            .copied()
    }

    /// The operators that have rules and an identity. Those rules may apply to any term of their sorts.
    pub(crate) fn collapsing(&self, signature: &Signature) -> impl Iterator<Item = Symbol> {
        let has_identity = |operator: &Operator| {
            operator
                .attributes
                .iter()
                .any(|attribute| matches!(attribute.kind, AttributeKind::Identity(_)))
        };
        signature
            .operators
            .iter()
            .filter(move |&(&name, operator)| {
                has_identity(operator) && !self.clauses(name).is_empty()
            })
            .map(|(&name, _)| name)
    }

    /// `symbols`, and all that evaluating them can come upon.
    pub(crate) fn reach(&self, symbols: impl Iterator<Item = Symbol>) -> OrderedSet<Symbol> {
        let (mut reached, mut done): (OrderedSet<Symbol>, _) = (symbols.collect(), 0);
        while let Some(&symbol) = reached.get_index(done) {
            reached.extend(self.mentions(symbol));
            done += 1;
        }
        reached
    }
}

impl Theory {
    /// Names for the arguments of `function`: the variables of the left-hand sides as they were written, before any match.
    pub(crate) fn parameters(&self, function: Symbol, clauses: &[Clause]) -> OrderedSet<Symbol> {
        let signature = self.signature();
        let first = clauses.first().and_then(|clause| self.sources().locate(clause.origin.head));
        let written = first
            .and_then(|place| place.text().parse::<Term>().ok())
            .filter(|head| head.head() == function);
        let sides = || written.iter().chain(clauses.iter().map(|clause| &clause.lhs));
        let mut parameters = OrderedSet::default();
        for (position, &sort) in signature.operator(function).arguments.iter().enumerate() {
            let is_taken =
                |name| parameters.contains(&name) || signature.operators.contains_key(&name);
            let variables = sides()
                .filter_map(|lhs| lhs.arguments().get(position))
                .filter(|argument| argument.is_variable());
            let name = variables.map(Term::head).find(|&name| !is_taken(name));
            parameters
                .insert(name.unwrap_or_else(|| signature.variable_name(sort).freshened(is_taken)));
        }
        parameters
    }
}
