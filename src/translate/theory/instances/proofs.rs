//! The proofs of the theorems, monomorphised. Only the most general instance of a theorem is proved, so only that
//! has a proof.

use rustc_hash::FxHashMap;

use super::generic_theorem::GenericTheorem;
use super::monomorphiser::Monomorphiser;
use super::proof_sorts;
use super::table::SymbolInstance;
use crate::base::diagnostic::{Problem, Problems};
use crate::base::term::Symbol;
use crate::translate::resolve::Query;
use crate::translate::signature::Type;
use crate::translate::theory::Theorem;

/// The proof of the most general instance of a theorem.
pub(super) struct ProofInstance {
    /// The theorem, in which only the proof and the measure are monomorphic.
    pub(super) theorem: Theorem,
    /// The variables of the statement, and then those that the proof binds.
    pub(super) variables: Vec<(Symbol, Type)>,
    /// The instances that its steps cite: the name of a theorem, and the sorts for its sort variables.
    pub(super) citations: Vec<(Symbol, Vec<Type>)>,
}

/// The theorems that a proof may cite.
#[derive(Clone, Copy)]
pub(super) struct Citable<'c> {
    pub(super) generics: &'c [GenericTheorem],
    /// Their places by their names. An assumed lemma has no name of its own.
    pub(super) numbers: &'c FxHashMap<Symbol, usize>,
}

impl<'c> Citable<'c> {
    fn get(self, name: Symbol) -> Option<&'c GenericTheorem> {
        self.numbers.get(&name).map(|&number| &self.generics[number])
    }
}

impl Monomorphiser<'_> {
    /// The proof of `theorem`, with `general` for the sort variables.
    pub(super) fn proof(
        &mut self,
        theorem: &Theorem,
        citable: Citable<'_>,
        general: &[Type],
    ) -> Result<ProofInstance, Problem> {
        self.spend_on(theorem.advice_terms(), theorem.place)?;
        let own = citable.get(theorem.name).expect("a theorem with a proof is not assumed");
        let mut theorem = theorem.clone();
        let mut problems = Problems::default();
        let mut query = Query::resolved(&self.generic, &mut problems);
        let variables = own.variables_at(general);
        let checked =
            proof_sorts::check(&mut theorem, &variables, |name| citable.get(name), &mut query);
        if query.has_errors() {
            return Err(problems.into_first().expect("there is an error"));
        }

        let ground = |sort: &Type| sort.with_each_variable_as(self.any);
        let mut name = |symbol, sorts: Vec<Type>| {
            self.instances
                .intern(SymbolInstance { symbol, sorts: sorts.iter().map(ground).collect() })
        };
        let mut terms = checked.terms.into_iter();
        theorem.rewrite_advice(|_| {
            query.instance(terms.next().expect("each term is checked"), &mut name)
        });
        let variables =
            query.variable_types().into_iter().map(|(name, sort)| (name, ground(&sort)));
        let variables = Vec::from_iter(variables);
        let mut citations = Vec::new();
        for (cited, instantiation) in &checked.citations {
            let sorts = query.sorts_of_use(instantiation);
            // Where a step decides nothing, the instances that the goal's symbols call for will serve.
            if sorts.iter().any(|sort| sort.id().is_some()) {
                citations.push((*cited, sorts.iter().map(ground).collect()));
            }
        }
        if let Some(problem) = problems.into_first() {
            return Err(problem);
        }
        for (_, sort) in &variables {
            self.add_sort(sort);
        }
        Ok(ProofInstance { theorem, variables, citations })
    }
}
