//! Substitution, matching and unification.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Symbol, Term};
use crate::stack::deep;

/// Terms for variables.
#[derive(Clone, Default)]
pub(crate) struct Substitution(FxHashMap<Symbol, Term>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NoUnifier {
    Clash,
    /// A unifier can be exponentially larger than the terms.
    TooLarge,
}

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
    /// The result shares what a variable stands for, so check its size before walking it.
    pub(crate) fn resolve(&self, term: &Term) -> Term {
        self.resolve_with(term, &mut FxHashMap::default())
    }

    fn resolve_with(&self, term: &Term, resolved: &mut FxHashMap<Symbol, Term>) -> Term {
        term.with_variables(|variable| {
            let value = self.get(variable.head())?;
            if !value.is_ground() && !resolved.contains_key(&variable.head()) {
                let value = deep(|| self.resolve_with(value, resolved));
                resolved.insert(variable.head(), value);
            }
            Some(resolved.get(&variable.head()).unwrap_or(value).clone())
        })
    }

    /// Binds variables so that the two terms [`resolve`](Self::resolve) to one. Of two variables,
    /// that of `left` is bound. After a failure the substitution is of no use.
    pub(crate) fn unify(&mut self, left: &Term, right: &Term) -> Result<(), NoUnifier> {
        const MOST_WORK: u64 = 1_000_000;
        let (mut pending, mut work) = (vec![[left.clone(), right.clone()]], 0);
        while let Some(pair) = pending.pop() {
            let [left, right] = pair.map(|term| self.walk(&term).clone());
            let (variable, value) =
                if left.is_variable() { (&left, &right) } else { (&right, &left) };
            if variable.is_variable() && variable != value {
                let resolved = self.resolve(value);
                work += resolved.size();
                if work <= MOST_WORK && resolved.variables().any(|name| name == variable.head()) {
                    return Err(NoUnifier::Clash);
                }
                self.bind(variable.head(), resolved);
            } else if left.head() == right.head() {
                work += 1;
                pending.extend(
                    left.arguments()
                        .iter()
                        .zip(right.arguments())
                        .map(|(a, b)| [a.clone(), b.clone()]),
                );
            } else {
                return Err(NoUnifier::Clash);
            }
            if work > MOST_WORK {
                return Err(NoUnifier::TooLarge);
            }
        }
        Ok(())
    }

    /// What a variable stands for at its top.
    fn walk<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while let Some(value) = self.get(term.head()).filter(|_| term.is_variable()) {
            term = value;
        }
        term
    }

    /// This substitution, extended so that it makes `subject` of `pattern`.
    pub(crate) fn matching(mut self, pattern: &Term, subject: &Term) -> Option<Substitution> {
        self.match_with(pattern, subject, Term::eq).then_some(self)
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
