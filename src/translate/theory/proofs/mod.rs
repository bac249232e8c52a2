//! From the `:proof` and the `:decreases` of a theorem, as they are written, to its [`Advice`](super::advice::Advice).
//!
//! This comes after all else and changes nothing of it, so a proof never bears on what a specification or a
//! theorem says. `names` finds what each name stands for, `size` limits the terms, `instances` checks the sorts,
//! and `print` writes a proof out again.

mod names;
mod print;
mod size;

use rustc_hash::FxHashMap;

pub(super) use names::FileNames;

use super::instances::{GenericTheorem, proof_sorts};
use super::{Theorem, Theory};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::Query;
use crate::translate::signature::{Signature, Type};
use crate::translate::syntax::proof::Proof;
use crate::translate::syntax::tree::Expr;
use names::ProofNames;

/// What a theorem has beside its statement, as it is written.
#[derive(Clone, Copy)]
pub(super) struct WrittenProof<'w, 'a> {
    pub(super) proof: Option<Proof<'a>>,
    pub(super) measure: &'a [Expr<'a>],
    pub(super) file: FileNames<'w>,
}

pub(super) struct ProofResolver<'r> {
    /// The signature, and the sorts of `variable_sorts`.
    signature: Signature,
    /// A sort of which nothing is known, for each sort variable that a theorem has had.
    variable_sorts: Vec<Type>,
    /// All the theorems in order, of which only the statements matter.
    theorems: OrderedMap<Symbol, &'r Theorem>,
    /// The theorems whose sorts have been asked for.
    generics: FxHashMap<Symbol, GenericTheorem>,
}

impl<'r> ProofResolver<'r> {
    /// The theorems have distinct names.
    pub(super) fn new(signature: &Signature, theorems: &'r [Theorem]) -> ProofResolver<'r> {
        ProofResolver {
            signature: signature.clone(),
            variable_sorts: Vec::new(),
            theorems: theorems.iter().map(|theorem| (theorem.name, theorem)).collect(),
            generics: FxHashMap::default(),
        }
    }

    /// The theorem `name` with its proof. If there is an error, it stays as it is.
    pub(super) fn resolve(
        &mut self,
        name: Symbol,
        written: WrittenProof<'_, '_>,
        problems: &mut Problems,
    ) -> Theorem {
        let statement = self.theorems[&name];
        let errors_before = problems.error_count();
        let mut theorem = statement.clone();
        let mut names =
            ProofNames::new(statement, written, &self.theorems, &self.signature, problems);
        theorem.decreases.extend(names.measure(written.measure));
        theorem.proof = written.proof.map(|proof| names.proof(proof));
        let fits = theorem.proof.as_ref().map_or(Ok(()), size::check);
        if let Err(problem) = fits.and_then(|()| self.check_sorts(&mut theorem, problems)) {
            problems.push(problem);
        }
        if problems.error_count() > errors_before { statement.clone() } else { theorem }
    }

    /// Checks the terms of the proof, reads their numerals, and drops the namesakes that do not fit.
    fn check_sorts(
        &mut self,
        theorem: &mut Theorem,
        problems: &mut Problems,
    ) -> Result<(), Problem> {
        for name in theorem.cited().chain([theorem.name]) {
            if !self.generics.contains_key(&name) {
                let generic = GenericTheorem::new(self.theorems[&name], &self.signature)?;
                self.generics.insert(name, generic);
            }
        }
        let own = &self.generics[&theorem.name];
        while self.variable_sorts.len() < own.sort_variable_count {
            let sort = self.signature.add_variable_sort(self.signature.sort_variable(0));
            self.variable_sorts.push(sort.into());
        }
        let variables = own.variables_at(&self.variable_sorts);
        let mut query = Query::exact(&self.signature, problems);
        let checked =
            proof_sorts::check(theorem, &variables, |name| self.generics.get(&name), &mut query);
        query.settle();

        let measure = theorem.decreases.iter().zip(&checked.terms);
        let is_no_number = |sort| self.signature.counter(sort).is_none();
        let faults = measure.filter(|&(_, &term)| query.sort_id(term).is_some_and(is_no_number));
        let faults = Vec::from_iter(faults.map(|(term, _)| not_a_natural_number(term)));
        let mut terms = checked.terms.into_iter();
        theorem.rewrite_advice(|_| query.term(terms.next().expect("each term is checked")));
        problems.extend(faults);
        Ok(())
    }
}

impl Theory {
    /// Whether only its proofs take a generic symbol at other sorts than the defaults.
    pub(crate) fn is_generic_in_proofs_alone(&self) -> bool {
        if self.signature.is_generic || !self.theorems.iter().any(Theorem::has_advice) {
            return false;
        }
        let mut resolver = ProofResolver::new(&self.signature, &self.theorems);
        for operator in resolver.signature.operators.values_mut() {
            operator.scheme = None;
        }
        let mut problems = Problems::default();
        let mut advised = self.theorems.iter().filter(|theorem| theorem.has_advice());
        advised.any(|theorem| {
            resolver.check_sorts(&mut theorem.clone(), &mut problems).is_err()
                || problems.has_errors()
        })
    }
}

fn not_a_natural_number(term: &Term) -> Problem {
    let message = format!("`{}` is not a natural number", brief(term));
    Problem::new(Code::Decreases, term.span(), message)
        .help("a measure counts something, as `(length l)` does")
}
