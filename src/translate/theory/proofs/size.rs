//! How large the terms of a proof get. A `let` is only a name here, but the prover writes it out, and a chain of
//! them can double a term at each step.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::wording::figure;
use crate::base::diagnostic::{Code, Problem};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::theory::advice::{Advice, BranchGuard, StepKind, TermGroup};

/// The number of symbols in one term of a proof, with its `let`s written out.
const MOST_SYMBOLS: u64 = 50_000;

/// Refuses `proof` at its first term that is too large.
pub(super) fn check(proof: &Advice) -> Result<(), Problem> {
    let mut sizes = Sizes::default();
    sizes.add_proof(proof);
    let mut groups = Vec::new();
    proof.add_groups(&mut groups);
    let mut terms = groups.into_iter().flat_map(TermGroup::terms);
    let Some(term) = terms.find(|term| sizes.of(term) > MOST_SYMBOLS) else { return Ok(()) };
    let most = figure(MOST_SYMBOLS);
    let message = format!("with its `let`s written out, this term has more than {most} symbols");
    Err(Problem::new(Code::Limit, term.span(), message).help(
        "state what the proof needs as a theorem of its own, with a variable for a large part",
    ))
}

/// For each variable that names a term, the size of that term. No two variables of a proof share a symbol, except
/// in the alternatives of an `or`, where the largest counts.
#[derive(Default)]
struct Sizes(FxHashMap<Symbol, u64>);

impl Sizes {
    /// The size of `term` when it is written out, or else some size that is too large as well.
    fn of(&self, term: &Term) -> u64 {
        if term.size() > MOST_SYMBOLS {
            return term.size();
        }
        let named = term.variables().filter_map(|variable| self.0.get(&variable));
        named.fold(term.size(), |sum, size| sum.saturating_add(size - 1))
    }

    fn add_proof(&mut self, proof: &Advice) {
        deep(|| {
            for step in &proof.steps {
                if let StepKind::Have { proof, .. } = &step.kind {
                    self.add_proof(proof);
                }
            }
            let Some(split) = &proof.split else { return };
            for branch in &split.branches {
                self.add_guards(&branch.guards);
                self.add_proof(&branch.proof);
            }
            self.add_proof(&split.otherwise);
        });
    }

    fn add_guards(&mut self, guards: &[BranchGuard]) {
        for guard in guards {
            match guard {
                BranchGuard::Holds(_) => {}
                BranchGuard::Match { subject, pattern } => self.add_match(subject, pattern),
                BranchGuard::Any(alternatives) => {
                    for guards in alternatives {
                        deep(|| self.add_guards(guards));
                    }
                }
                BranchGuard::Not(guards) => deep(|| self.add_guards(guards)),
            }
        }
    }

    /// A match names a term just as a `let` does, where the subject has the constructors of the pattern.
    fn add_match(&mut self, subject: &Term, pattern: &Term) {
        if pattern.is_variable() {
            let size = self.of(subject);
            let largest = self.0.entry(pattern.head()).or_insert(size);
            *largest = size.max(*largest);
        } else if subject.head() == pattern.head() {
            for (subject, pattern) in
                subject.stored_arguments().iter().zip(pattern.stored_arguments())
            {
                deep(|| self.add_match(subject, pattern));
            }
        }
    }
}
