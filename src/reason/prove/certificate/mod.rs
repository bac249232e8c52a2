//! Certificates: proofs as JSON, to be replayed later. docs/prove.md has the format.
//!
//! A proof names symbols, sorts, rules and earlier theorems by what they are, and not by their
//! places. So it survives any change that leaves those alone, and no other.

mod read;
mod write;

pub(super) use read::{Certificate, ProofReader};
pub(super) use write::ProofWriter;

use serde_json::{Value, json};

use crate::base::term::Term;
use crate::reason::kernel::vocabulary::{Meaning, Vocabulary};
use crate::reason::kernel::{Op, Sort};
use crate::translate::theory::SortVariables;

const FORMAT: &str = "macro-rule certificate";
const VERSION: u64 = 1;

/// What a certificate calls the sorts and the symbols.
#[derive(Clone, Copy)]
pub(super) struct Dictionary<'d> {
    pub(super) vocabulary: &'d Vocabulary,
    pub(super) sorts: &'d [Term],
}

impl Dictionary<'_> {
    fn sort(&self, Sort(index): Sort) -> String {
        self.sorts[index as usize].to_string()
    }

    /// Its name, the sorts of its arguments, and its own.
    fn symbol(&self, op: Op) -> Vec<String> {
        let name = match self.vocabulary.meaning(op) {
            Meaning::Symbol(symbol) => symbol.as_str().to_owned(),
            Meaning::Numeral(numeral) => numeral.to_string(),
        };
        let operator = self.vocabulary.terms.operator(op);
        let sorts =
            operator.arguments.iter().chain([&operator.result]).map(|&sort| self.sort(sort));
        [name].into_iter().chain(sorts).collect()
    }
}

/// `goal` is the condition that was proved in place of the files' theorems.
pub(super) fn whole(proofs: &[Value], goal: Option<&str>, sort_variables: SortVariables) -> String {
    let certificate = json!({
        "format": FORMAT,
        "version": VERSION,
        "goal": goal,
        "distinct-sort-variables": sort_variables == SortVariables::Distinct,
        "proofs": proofs,
    });
    format!("{certificate}\n")
}
