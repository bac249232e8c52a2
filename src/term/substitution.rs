//! Substitution, matching and unification.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Symbol, Term};
use crate::stack::deep;

/// Terms for variables.
#[derive(Clone, Default)]
pub(crate) struct Substitution(FxHashMap<Symbol, Term>);

impl Term {
    /// Rebuilds the term with `replace` applied to each outermost subterm that it has a term for.
    pub(crate) fn replaced(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        match replace(self) {
            Some(replacement) => replacement,
            None if self.arguments().is_empty() => self.clone(),
            None => {
                let arguments = self.arguments().iter().map(|argument| argument.replaced(replace));
                deep(|| Term::apply(self.head(), arguments)).at(self.span())
            }
        }
    }

    /// Replaces each variable that `value` has a term for.
    pub(crate) fn with_variables(&self, mut value: impl FnMut(&Term) -> Option<Term>) -> Term {
        self.replaced(&mut |term| match term {
            _ if term.is_ground() => Some(term.clone()),
            _ if term.is_variable() => value(term),
            _ => None,
        })
    }
}

impl Substitution {
    pub(crate) fn get(&self, variable: Symbol) -> Option<&Term> {
        self.0.get(&variable)
    }

    pub(crate) fn bind(&mut self, variable: Symbol, value: Term) {
        self.0.insert(variable, value);
    }

    pub(crate) fn unbind(&mut self, variable: Symbol) {
        self.0.remove(&variable);
    }

    /// Replaces all the variables at once.
    pub(crate) fn apply(&self, term: &Term) -> Term {
        term.with_variables(|variable| self.get(variable.head()).cloned())
    }

    /// Replaces variables until none is left that has a term. No variable may lead back to itself.
    pub(crate) fn resolve(&self, term: &Term) -> Term {
        term.with_variables(|variable| {
            self.get(variable.head()).map(|value| deep(|| self.resolve(value)))
        })
    }

    /// Binds the variables of `pattern` so that it becomes `subject`, if it can. Where a variable
    /// has a term already, `agree` is asked about that and the term found.
    pub(crate) fn match_with(
        &mut self,
        pattern: &Term,
        subject: &Term,
        mut agree: impl FnMut(&Term, &Term) -> bool,
    ) -> bool {
        let mut pending: SmallVec<[(&Term, &Term); 8]> = SmallVec::new();
        pending.push((pattern, subject));
        while let Some((pattern, subject)) = pending.pop() {
            if pattern.is_variable() {
                match self.get(pattern.head()) {
                    Some(earlier) if agree(earlier, subject) => {}
                    Some(_) => return false,
                    None => self.bind(pattern.head(), subject.clone()),
                }
            } else if subject.is_variable() || pattern.head() != subject.head() {
                return false;
            } else {
                pending.extend(pattern.arguments().iter().zip(subject.arguments()).rev());
            }
        }
        true
    }
}
