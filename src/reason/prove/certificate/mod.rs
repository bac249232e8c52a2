//! Certificates: proofs as JSON, to be replayed later. docs/prove.md has the format.
//!
//! A proof names symbols, sorts, rules and earlier theorems by what they are, and not by their
//! places. So it survives any change that leaves those alone, and no other.

mod arithmetic;
mod read;
mod write;

pub(super) use read::{Certificate, Damage, ProofReader};
pub(super) use write::ProofWriter;

use std::sync::Arc;

use serde_json::{Value, json};

use crate::base::term::Term;
use crate::reason::kernel::{Op, Sort, TermBank, TermId, Vocabulary};
use crate::translate::theory::SortVariables;

const FORMAT: &str = "macro-rule certificate";
/// Version 2 adds arithmetic. A certificate that has none is written as version 1, which more programs read.
const VERSIONS: [u64; 2] = [1, 2];
/// The word for the conclusion that one number is less than another.
const LESS: &str = "<";

/// What a certificate calls the sorts and the symbols.
#[derive(Clone, Copy)]
pub(super) struct Dictionary<'d> {
    pub(super) vocabulary: &'d Vocabulary,
    pub(super) sorts: &'d [Term],
}

impl Dictionary<'_> {
    fn sort(&self, sort: Sort) -> String {
        self.sorts[sort.index()].to_string()
    }

    /// The name of `op`, the sorts of its arguments, and its own.
    fn operator(&self, op: Op) -> Vec<String> {
        let operator = self.vocabulary.terms().operator(op);
        let mut entry = vec![self.vocabulary.symbol(op).as_str().to_owned()];
        entry.extend(
            operator.arguments.iter().chain([&operator.result]).map(|&sort| self.sort(sort)),
        );
        entry
    }

    /// The symbol at the root of `term`, which is no variable. A large numeral is a constant whose name is its digits.
    fn symbol_of(&self, term: TermId, terms: &TermBank) -> Vec<String> {
        match (terms.op(term), terms.as_numeral(term)) {
            (Some(op), _) => self.operator(op),
            (_, Some(numeral)) => vec![numeral.value.to_string(), self.sort(terms.sort(term))],
            _ => unreachable!("a variable is no symbol"),
        }
    }
}

/// The names of the theorems that `proof` says it cites. They only tell which premises to have ready.
pub(super) fn cited_by(proof: &Value) -> impl Iterator<Item = String> {
    proof["cites"].as_array().into_iter().flatten().filter_map(Value::as_str).map(str::to_owned)
}

/// `goal` is the condition that was proved in place of the files' theorems.
pub(super) fn whole(
    proofs: &[Arc<Value>],
    goal: Option<&str>,
    sort_variables: SortVariables,
) -> String {
    let proofs = Vec::from_iter(proofs.iter().map(Arc::as_ref));
    let has_arithmetic = proofs.iter().any(|proof| proof.get("meanings").is_some());
    let certificate = json!({
        "format": FORMAT,
        "version": VERSIONS[usize::from(has_arithmetic)],
        "goal": goal,
        "distinct-sort-variables": sort_variables == SortVariables::Distinct,
        "proofs": proofs,
    });
    format!("{certificate}\n")
}
