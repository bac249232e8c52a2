//! Monomorphisation, for the checker, the prover and the formats, which know no sort parameters. Each
//! generic symbol gets an instance for each list of sorts at which it is used.
//!
//! With `(length (cons red nil))` in a rule, `length` is needed at `Colour`. Its rules are checked
//! with that sort for its variable, which tells the instances of the symbols in them, and so on. This
//! ends because no function calls itself at a larger sort, and no sort nests its own parameter.
//!
//! `monomorphiser` finds the instances, `signature` declares and names them, and `claims` adds the theorems
//! with their `proofs`. `slices` takes only as much of a theory as some theorems reach.

mod claims;
mod generic_theorem;
mod monomorphiser;
pub(super) mod proof_sorts;
mod proofs;
mod signature;
mod slices;
mod table;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use claims::{Claim, Claims, SortVariables};
pub(super) use generic_theorem::GenericTheorem;
pub(crate) use slices::{Slice, Slicer};

use super::Theory;
use crate::base::diagnostic::Problem;
use crate::base::rule::Clause;
use crate::base::term::{Symbol, Term};
use monomorphiser::{HeadSorts, Monomorphiser};

/// What a monomorphic theory is for, which decides its instances and their names.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum InstancesFor {
    /// Each generic function is also taken at a sort of which nothing is known, and that instance keeps
    /// the function's symbol. The others are [symbols that print alike](Symbol::instance).
    Judging,
    /// Each instance has a name of its own. A function that nothing uses is taken at its default sorts.
    Exporting,
    /// There are just the instances that are used, and they print alike.
    Proving,
}

/// A theory whose sorts have no parameters.
pub(crate) struct Monomorphised {
    pub(crate) theory: Theory,
    /// The further terms that were given, over the symbols of `theory`.
    pub(crate) terms: Vec<Term>,
    /// The generic symbol that each instance comes from.
    pub(crate) originals: FxHashMap<Symbol, Symbol>,
}

impl Theory {
    /// The monomorphic theory for the checker, in which one verdict on a generic function holds for
    /// all its instances.
    fn to_judge(&self) -> Result<Theory, Problem> {
        if !self.signature.is_generic {
            return Ok(self.clone());
        }
        Ok(self.monomorphise(&self.clauses, &[], InstancesFor::Judging)?.theory)
    }

    /// Monomorphises `clauses`, the `eval` forms and `terms`. The terms of each group have one sort.
    pub(crate) fn monomorphise(
        &self,
        clauses: &[Clause],
        terms: &[&[Term]],
        purpose: InstancesFor,
    ) -> Result<Monomorphised, Problem> {
        let mut monomorphiser =
            Monomorphiser::new(&self.signature, clauses.iter().collect(), self.limits);
        if purpose == InstancesFor::Judging {
            monomorphiser.measures = &self.measures;
            monomorphiser.add_functions_at_any_sort();
        }
        monomorphiser.add_monomorphic_items()?;
        let evals: Vec<&[Term]> = self.evals.chunks(1).collect();
        let evals = monomorphiser.terms(&evals, HeadSorts::Inferred)?;
        let terms = monomorphiser.terms(terms, HeadSorts::Inferred)?;
        monomorphiser.saturate()?;
        monomorphiser.add_unused_functions()?;

        let names = match purpose {
            InstancesFor::Exporting => monomorphiser.distinct_names(),
            InstancesFor::Judging | InstancesFor::Proving => FxHashMap::default(),
        };
        let name = |symbol| names.get(&symbol).copied().unwrap_or(symbol);
        let renamed = |term: &Term| term.with_symbols(&name);
        let clauses = monomorphiser.take_clauses().map(|clause| clause.map_terms(renamed));
        let measures = monomorphiser.measure_instances.iter();
        let theory = Theory {
            signature: Arc::new(monomorphiser.signature(purpose, &name)),
            clauses: Arc::new(clauses.collect()),
            evals: evals.iter().map(renamed).collect(),
            theorems: Arc::default(),
            measures: measures.map(|measure| measure.map_terms(renamed)).collect(),
            ..self.clone()
        };
        let instances = monomorphiser.instances.iter();
        Ok(Monomorphised {
            theory,
            terms: terms.iter().map(renamed).collect(),
            originals: instances
                .map(|(instance, symbol)| (name(symbol), instance.symbol))
                .collect(),
        })
    }
}
