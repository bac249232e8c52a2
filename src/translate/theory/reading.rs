//! The theorems of the files, from their syntax trees.

use super::formula::Formula;
use super::proofs::{FileNames, ProofResolver, WrittenProof};
use super::statement;
use super::theorem::{Annotation, Theorem};
use crate::base::diagnostic::{Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::Names;
use crate::translate::signature::{Scheme, Signature};
use crate::translate::syntax::tree::{self, Connective, Module};

impl Theorem {
    /// The theorems of `modules`, in order. `annotations` has an entry for each.
    ///
    /// After an error there are none. A theorem or a sort may then be missing, and the rest would be blamed for that.
    pub(crate) fn all(
        modules: &[Module<'_>],
        annotations: Vec<Option<Scheme>>,
        names: &Names,
        signature: &Signature,
        problems: &mut Problems,
    ) -> Vec<Theorem> {
        if problems.has_errors() {
            return Vec::new();
        }
        let mut statements = Vec::new();
        for (written, scheme) in modules.iter().flat_map(|module| &module.theorems).zip(annotations)
        {
            match statement_of(written, scheme, names, signature) {
                Ok(statement) => statements.push(statement),
                Err(problem) => problems.push(problem),
            }
        }
        if problems.has_errors() {
            return Vec::new();
        }
        with_proofs(statements, modules, signature, problems)
    }
}

fn statement_of(
    written: &tree::Theorem<'_>,
    scheme: Option<Scheme>,
    names: &Names,
    signature: &Signature,
) -> Result<Theorem, Problem> {
    let variables = written.sorts.iter().map(|sorted| names.term(sorted.variable).head()).collect();
    let outline = Theorem {
        place: written.name.span,
        annotation: scheme.map(|scheme| Annotation { variables, scheme }),
        abbreviations: renamed_variables(written, names),
        ..Theorem::new(written.name.symbol, [], Formula::junction(Connective::And, []))
    };
    if !written.is_plain() {
        return statement::lowered(outline, written, names, signature);
    }
    let formula = |&condition: &_| Formula::of(condition, &mut |expr| names.term(expr));
    let hypotheses = written.hypotheses.iter().map(formula).collect();
    Ok(Theorem { hypotheses, conclusion: formula(&written.conclusion), ..outline })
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

/// `statements`, which are those of `modules`, with their proofs and measures.
fn with_proofs(
    statements: Vec<Theorem>,
    modules: &[Module<'_>],
    signature: &Signature,
    problems: &mut Problems,
) -> Vec<Theorem> {
    let in_files = modules.iter().flat_map(|module| {
        let file = FileNames { variables: &module.variables, wildcards: &module.wildcards };
        module.theorems.iter().map(move |theorem| (theorem, file))
    });
    if !in_files.clone().any(|(written, _)| written.has_advice()) {
        return statements;
    }
    let mut resolver = ProofResolver::new(signature, &statements);
    let theorems = statements.iter().zip(in_files).map(|(statement, (written, file))| {
        if !written.has_advice() {
            return statement.clone();
        }
        let proof = WrittenProof { proof: written.proof, measure: written.measure, file };
        resolver.resolve(statement.name, proof, problems)
    });
    theorems.collect()
}
