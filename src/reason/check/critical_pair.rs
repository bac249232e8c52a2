//! Critical pairs: the most general terms to which two rules may both apply.
//!
//! Mostly the two are rules of one function, and overlap at the root. But a pattern may hold a
//! call, and then a rule of that function overlaps it further down:
//!
//! ```text
//! (f (g x)) = a    (g 0) = b    overlap in (f (g 0)), with the results a and (f b)
//! ```

use super::facts::Halt;
use crate::base::budget::{Budget, GaveUp};
use crate::base::rule::{Clause, Condition, Guard};
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::signature::{Signature, VariableSorts};

/// Two rules that may apply to one term, instantiated to it.
pub(super) struct CriticalPair {
    /// The rule that applies at the root.
    pub(super) outer: Clause,
    /// The rule whose left-hand side is the outer one, or a call within it.
    pub(super) inner: Clause,
    /// The sorts of the variables of both.
    pub(super) sorts: VariableSorts,
}

impl CriticalPair {
    /// Overlaps `inner` with `redex`, which is a subterm of the left-hand side of `outer`. It is a
    /// contradiction if the two do not unify.
    pub(super) fn new(
        outer: &Clause,
        redex: &Term,
        inner: &Clause,
        signature: &Signature,
        budget: &Budget,
    ) -> Result<CriticalPair, Halt> {
        let mut sorts = signature.sorts_in_clause(outer);
        let inner = renamed_apart(inner, &mut sorts, signature);
        spend_on([outer, &inner], budget)?;

        let mut unifier = Substitution::default();
        unifier.unify(&inner.lhs, redex)?;
        let outer = outer.map_terms(|term| unifier.resolve(term));
        let inner = inner.map_terms(|term| unifier.resolve(term));
        spend_on([&outer, &inner], budget)?;
        Ok(CriticalPair { outer, inner, sorts })
    }

    /// The guards of both rules, those of the outer one first.
    pub(super) fn guards(&self) -> impl Iterator<Item = &Guard> {
        self.outer.guards.iter().chain(&self.inner.guards)
    }

    /// What each rule makes of the outer left-hand side.
    pub(super) fn results(&self) -> [Term; 2] {
        let by_inner = with_replaced(&self.outer.lhs, &self.inner.lhs, &self.inner.rhs);
        [self.outer.rhs.clone(), by_inner]
    }

    /// The functions that its conditions and its results call.
    pub(super) fn callees(&self, signature: &Signature) -> Vec<Symbol> {
        let conditions = self.outer.conditions().chain(self.inner.conditions());
        let results = self.results();
        let terms = conditions.flat_map(Condition::terms).chain(&results);
        let is_function = |&symbol: &Symbol| signature.is_call(&Term::constant(symbol));
        terms.flat_map(Term::symbols).filter(is_function).collect()
    }
}

/// `rule` with internal variables, which no other rule has. They are added to `sorts`.
fn renamed_apart(rule: &Clause, sorts: &mut VariableSorts, signature: &Signature) -> Clause {
    let mut renaming = Substitution::default();
    for (number, (name, sort)) in signature.sorts_in_clause(rule).into_iter().enumerate() {
        let internal = Symbol::internal(number);
        sorts.insert(internal, sort);
        renaming.bind(name, Term::variable(internal));
    }
    rule.map_terms(|term| renaming.apply(term))
}

fn spend_on(rules: [&Clause; 2], budget: &Budget) -> Result<(), GaveUp> {
    budget.spend(rules.into_iter().flat_map(Clause::terms).map(Term::size).sum())
}

/// `term` with `new` for each occurrence of `old`.
pub(super) fn with_replaced(term: &Term, old: &Term, new: &Term) -> Term {
    term.replaced(&mut |subterm| (subterm == old).then(|| new.clone()))
}
