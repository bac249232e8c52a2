//! The rules of a specification, arranged for the compiler.

use std::sync::Arc;

use super::heap::Tag;
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::ordered::OrderedSet;
use crate::rule::Rule;
use crate::signature::{Definitions, Signature};
use crate::term::{Symbol, Term};

pub(super) struct Program<'s> {
    pub(super) signature: &'s Signature,
    pub(super) definitions: Definitions<'s>,
    /// The constructors of a sort are neighbours, which keeps jump tables dense.
    pub(super) tags: Tags,
    /// There is nothing to refuse, so no term need be followed through the rules.
    runs_whole: bool,
}

/// A number for each symbol. Cheap to clone.
#[derive(Clone)]
pub(super) struct Tags {
    shared: Arc<OrderedSet<Symbol>>,
    /// The numerals that only a term to evaluate has.
    own: OrderedSet<Symbol>,
}

impl Tags {
    pub(super) fn of(&mut self, symbol: Symbol) -> Tag {
        let index = self.shared.get_index_of(&symbol);
        Tag(index.unwrap_or_else(|| self.shared.len() + self.own.insert_full(symbol).0) as u32 + 1)
    }

    pub(super) fn symbol(&self, Tag(number): Tag) -> Symbol {
        let index = number as usize - 1;
        *self.shared.get_index(index).unwrap_or_else(|| &self.own[index - self.shared.len()])
    }
}

impl<'s> Program<'s> {
    pub(super) fn new(rules: &'s [Rule], signature: &'s Signature) -> Program<'s> {
        let constructors = signature.sorts.iter().flat_map(|sort| &sort.constructors);
        let shared = Arc::new(constructors.chain(signature.operators.keys()).copied().collect());
        let definitions = Definitions::new(rules, signature);
        let mut operators = signature.operators.iter();
        let runs_whole = operators.all(|(&name, operator)| {
            operator.maude_attribute().is_none() && definitions.unbound(name).is_empty()
        });
        Program {
            signature,
            definitions,
            tags: Tags { shared, own: OrderedSet::default() },
            runs_whole,
        }
    }

    /// Reports whatever the evaluation of `term` could come upon and not honour.
    pub(super) fn refuse_unrunnable(&self, term: &Term, problems: &mut Problems) {
        if self.runs_whole {
            return;
        }
        for symbol in self.definitions.reach(term.symbols()) {
            if let Some(attribute) = self
                .signature
                .operators
                .get(&symbol)
                .and_then(|operator| operator.maude_attribute())
            {
                problems.push(attribute.unsupported(symbol, "`eval` cannot honour"));
            }
            for variable in self.definitions.unbound(symbol) {
                let message = format!(
                    "a rule for `{}` cannot run, because nothing binds `{}`",
                    brief(symbol),
                    brief(variable)
                );
                problems.push(Problem::new(Code::Unsupported, variable.span(), message));
            }
        }
    }
}
