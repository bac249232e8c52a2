//! The clauses of each function, for whatever runs or checks them. Lemmas are left out.

use rustc_hash::FxHashMap;

use super::{Owise, Theory};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, RuleKind};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::expand::otherwise::Complements;
use crate::translate::pattern::Action;
use crate::translate::signature::Signature;

pub(crate) struct Definitions {
    functions: FxHashMap<Symbol, Definition>,
    /// The results of `:owise` clauses that are found to have no case left.
    pub(crate) dead_defaults: Vec<Span>,
}

#[derive(Default)]
struct Definition {
    /// The clauses that can run.
    clauses: Vec<Clause>,
    /// For each other clause, a variable that nothing binds.
    unbound: Vec<Term>,
    mentions: OrderedSet<Symbol>,
}

impl Definitions {
    /// An `:owise` with a small complement is replaced by that, in which each rule says all that holds in its case.
    pub(crate) fn new(theory: &Theory) -> Definitions {
        let signature = theory.signature();
        let mut complements = Complements::new(&theory.clauses, signature);
        let mut definitions =
            Definitions { functions: FxHashMap::default(), dead_defaults: Vec::new() };
        for clause in theory.running_clauses() {
            let has_complement = clause.kind == RuleKind::Otherwise
                && theory.owise == Owise::Cases
                && !complements.is_modulo(clause.function());
            if has_complement && let Some(rules) = complements.if_few(clause) {
                if rules.is_empty() && !signature.subsorts.is_test(clause.function()) {
                    definitions.dead_defaults.push(clause.origin.result);
                }
                for rule in &rules {
                    definitions.add(Clause::from(rule), signature);
                }
            } else {
                definitions.add(clause.clone(), signature);
            }
        }
        for definition in definitions.functions.values_mut() {
            definition.clauses.sort_by_key(|clause| clause.kind == RuleKind::Otherwise);
        }
        definitions
    }

    fn add(&mut self, clause: Clause, signature: &Signature) {
        let definition = self.functions.entry(clause.function()).or_default();
        let terms = clause.lhs.arguments().iter().chain(clause.terms().skip(1));
        definition.mentions.extend(terms.flat_map(Term::symbols));
        match Action::all_in_clause(&clause, signature) {
            Ok(_) => definition.clauses.push(clause),
            Err(variable) => definition.unbound.push(variable.clone()),
        }
    }

    /// The clauses of `function` that can run, in order. An `:owise` excludes the ordinary ones, so it can come last.
    pub(crate) fn clauses(&self, function: Symbol) -> &[Clause] {
        self.functions.get(&function).map_or(&[], |definition| &definition.clauses)
    }

    /// The [`clauses`](Self::clauses) before any `:owise`.
    pub(crate) fn ordinary(&self, function: Symbol) -> &[Clause] {
        let clauses = self.clauses(function);
        &clauses[..clauses.partition_point(|clause| clause.kind != RuleKind::Otherwise)]
    }

    /// For each clause that cannot run, a variable that nothing binds.
    pub(crate) fn unbound(&self, function: Symbol) -> &[Term] {
        self.functions.get(&function).map_or(&[], |definition| &definition.unbound)
    }

    /// The symbols in the rules of `function`, apart from their heads.
    pub(crate) fn mentions(&self, function: Symbol) -> impl Iterator<Item = Symbol> + Clone {
        let definition = self.functions.get(&function);
        definition.into_iter().flat_map(|definition| &definition.mentions).copied()
    }

    /// The operators that have rules and an identity. Those rules may apply to any term of their sorts.
    pub(crate) fn collapsing(&self, signature: &Signature) -> impl Iterator<Item = Symbol> {
        signature
            .operators
            .iter()
            .filter(move |&(&name, operator)| {
                operator.has_identity() && !self.clauses(name).is_empty()
            })
            .map(|(&name, _)| name)
    }

    /// `symbols`, and all that evaluating them can come upon.
    pub(crate) fn reach(&self, symbols: impl Iterator<Item = Symbol>) -> OrderedSet<Symbol> {
        self.reach_from(symbols.collect())
    }

    /// This is not generic, so that the callers of [`reach`](Self::reach) share it.
    fn reach_from(&self, mut reached: OrderedSet<Symbol>) -> OrderedSet<Symbol> {
        let mut done = 0;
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
        let written = clauses.first().and_then(|first| self.written_lhs(first, function));
        let sides = || written.iter().chain(clauses.iter().map(|clause| &clause.lhs));
        let mut parameters = OrderedSet::default();
        for (position, &sort) in signature.operator(function).arguments.iter().enumerate() {
            let is_taken =
                |name| parameters.contains(&name) || signature.operators.contains_key(&name);
            let authors_name = sides()
                .filter_map(|lhs| lhs.arguments().get(position))
                .filter(|argument| argument.is_variable())
                .map(Term::head)
                .find(|&name| !is_taken(name));
            let name =
                authors_name.unwrap_or_else(|| signature.variable_name(sort).freshened(is_taken));
            parameters.insert(name);
        }
        parameters
    }

    /// The left-hand side of the macro-rule that `clause` comes from, if its text reads as a call of `function`.
    fn written_lhs(&self, clause: &Clause, function: Symbol) -> Option<Term> {
        let place = self.sources().locate(clause.origin.head)?;
        let lhs: Term = place.text().parse().ok()?;
        (lhs.head() == function).then_some(lhs)
    }
}
