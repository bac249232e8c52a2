//! The rules of a specification, arranged for the compiler.

use std::sync::Arc;

use super::heap::Tag;
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::ordered::OrderedSet;
use crate::signature::Signature;
use crate::term::{Symbol, Term};
use crate::theory::{Definitions, Theory};

pub(super) struct Program {
    pub(super) signature: Arc<Signature>,
    pub(super) definitions: Definitions,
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
    own: Arc<OrderedSet<Symbol>>,
}

impl Tags {
    pub(super) fn of(&mut self, symbol: Symbol) -> Tag {
        let index = self.shared.get_index_of(&symbol).unwrap_or_else(|| {
            let known = self.own.get_index_of(&symbol);
            self.shared.len()
                + known.unwrap_or_else(|| Arc::make_mut(&mut self.own).insert_full(symbol).0)
        });
        Tag(index as u32 + 1)
    }

    pub(super) fn symbol(&self, Tag(number): Tag) -> Symbol {
        let index = number as usize - 1;
        *self.shared.get_index(index).unwrap_or_else(|| &self.own[index - self.shared.len()])
    }
}

impl Program {
    pub(super) fn new(theory: &Theory) -> Program {
        let signature = Arc::clone(&theory.signature);
        let constructors = signature.sorts.iter().flat_map(|sort| sort.constructors.iter());
        let shared = Arc::new(constructors.chain(signature.operators.keys()).copied().collect());
        let definitions = Definitions::new(&theory.clauses, &signature);
        let mut operators = signature.operators.iter();
        let runs_whole = operators.all(|(&name, operator)| {
            operator.maude_attribute().is_none() && definitions.unbound(name).is_empty()
        });
        Program { signature, definitions, tags: Tags { shared, own: Arc::default() }, runs_whole }
    }

    /// A numeral that only a term to evaluate has takes no arguments.
    pub(super) fn arity(&self, symbol: Symbol) -> usize {
        self.signature.operators.get(&symbol).map_or(0, |operator| operator.arguments.len())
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
