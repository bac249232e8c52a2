//! The theorems of the files, from their syntax trees.

use super::formula::Formula;
use super::proofs::{FileNames, ProofResolver, WrittenProof};
use super::theorem::{Annotation, Theorem};
use crate::base::diagnostic::Problems;
use crate::base::ordered::OrderedMap;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::Names;
use crate::translate::signature::{Scheme, Signature};
use crate::translate::syntax::tree::{self, Module};

impl Theorem {
    /// The theorems of `modules`, in order. `annotations` has an entry for each.
    pub(crate) fn all(
        modules: &[Module<'_>],
        annotations: Vec<Option<Scheme>>,
        names: &Names,
        signature: &Signature,
        problems: &mut Problems,
    ) -> Vec<Theorem> {
        let written = || modules.iter().flat_map(|module| &module.theorems);
        let statements = written().zip(annotations);
        let statements = statements.map(|(theorem, scheme)| statement(theorem, scheme, names));
        let statements = Vec::from_iter(statements);
        // After an error a theorem or a sort may be missing, and the proofs would be blamed for that.
        if problems.has_errors() || !written().any(tree::Theorem::has_advice) {
            return statements;
        }
        let mut resolver = ProofResolver::new(signature, &statements);
        let mut theorems = statements.clone();
        let in_files = modules.iter().flat_map(|module| {
            let file = FileNames { variables: &module.variables, wildcards: &module.wildcards };
            module.theorems.iter().map(move |theorem| (theorem, file))
        });
        for (theorem, (written, file)) in theorems.iter_mut().zip(in_files) {
            if written.has_advice() {
                let proof = WrittenProof { proof: written.proof, measure: written.measure, file };
                *theorem = resolver.resolve(theorem.name, proof, problems);
            }
        }
        theorems
    }
}

fn statement(written: &tree::Theorem<'_>, scheme: Option<Scheme>, names: &Names) -> Theorem {
    let formula = |&condition: &_| Formula::of(condition, &mut |expr| names.term(expr));
    let variables = written.sorts.iter().map(|sorted| names.term(sorted.variable).head()).collect();
    let hypotheses = written.hypotheses.iter().map(formula);
    Theorem {
        place: written.name.span,
        annotation: scheme.map(|scheme| Annotation { variables, scheme }),
        abbreviations: renamed_variables(written, names),
        ..Theorem::new(written.name.symbol, hypotheses, formula(&written.conclusion))
    }
}

/// The variables that have another name in the theorem than in its file, by their names in the file.
fn renamed_variables(written: &tree::Theorem<'_>, names: &Names) -> OrderedMap<Symbol, Term> {
    let mut renamed = OrderedMap::default();
    written.for_each_term(&mut |term| {
        term.for_each(&mut |subterm| {
            if names.variable(subterm).is_some_and(|variable| variable.name != subterm.symbol()) {
                renamed.insert(subterm.symbol(), names.term(subterm));
            }
        })
    });
    renamed
}
