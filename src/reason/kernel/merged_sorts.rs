//! Certificates in which one sort stands for all the sort variables of a theorem.
//!
//! Such a proof is about a special case. It still shows the theorem if a counterexample at the sorts A and B
//! gives one at their disjoint union. Functions that rules define do not notice that change. An `:unspecified`
//! function can be carried over too, unless two of its instances disagree on an argument that they come to
//! share, as `(weight nil)` may at A and at B; or unless an assumed lemma restricts it.

use crate::base::ordered::OrderedSet;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::SortId;
use crate::translate::theory::{Claim, Claims, Definitions};

/// Says which theorems a proof with merged sorts would not show.
pub(crate) struct Merging<'c> {
    /// Their sort variables are distinct.
    claims: &'c Claims,
    definitions: Definitions,
    variable_sorts: OrderedSet<Symbol>,
    /// The symbols that assumed lemmas can come upon.
    restricted: OrderedSet<Symbol>,
}

impl<'c> Merging<'c> {
    pub(crate) fn new(claims: &'c Claims) -> Merging<'c> {
        let definitions = Definitions::new(&claims.theory);
        let sorts = claims.theory.signature().sorts.iter();
        let variable_sorts = sorts.filter(|sort| sort.is_variable).map(|sort| sort.name).collect();
        let theorems = claims.instances.iter().map(|instances| &instances[0].theorem);
        let lemmas = theorems.filter(|theorem| theorem.is_assumed);
        let named = lemmas.flat_map(|lemma| lemma.terms().flat_map(Term::symbols));
        let restricted = definitions.reach(named).into_iter().map(Symbol::original).collect();
        Merging { claims, definitions, variable_sorts, restricted }
    }

    /// An `:unspecified` function that keeps a proof with merged sorts from showing `claim`.
    pub(crate) fn culprit(&self, claim: &Claim) -> Option<Symbol> {
        let signature = self.claims.theory.signature();
        let reached = self.definitions.reach(claim.theorem.terms().flat_map(Term::symbols));
        let sorts = reached.iter().flat_map(|&symbol| self.sorts_of(symbol));
        let sorts = sorts.chain(claim.variables.values().copied());
        let variables: OrderedSet<Symbol> = sorts.flat_map(|sort| self.variables(sort)).collect();
        if variables.len() < 2 {
            return None;
        }
        let is_generic =
            |symbol| self.sorts_of(symbol).any(|sort| self.variables(sort).next().is_some());
        let is_suspect =
            |&symbol: &Symbol| signature.operator(symbol).is_unspecified() && is_generic(symbol);
        let suspects = Vec::from_iter(reached.iter().copied().filter(is_suspect));
        suspects.iter().copied().find(|&one| {
            self.restricted.contains(&one.original())
                || suspects.iter().any(|&other| self.may_disagree(one, other))
        })
    }

    /// Whether merging makes one function of the two, and leaves no argument that tells their calls apart.
    fn may_disagree(&self, one: Symbol, other: Symbol) -> bool {
        let signature = self.claims.theory.signature();
        let merged = |symbol| self.sorts_of(symbol).map(|sort| self.merged(sort));
        let [first, second] = [one, other].map(|symbol| &signature.operator(symbol).arguments);
        // Two open sorts can be given values that have nothing in common.
        let are_disjoint = |(&first, &second): (&SortId, &SortId)| {
            first != second && !signature.sort(first).is_closed()
        };
        one != other
            && one.original() == other.original()
            && merged(one).eq(merged(other))
            && !first.iter().zip(second).any(are_disjoint)
    }

    fn sorts_of(&self, symbol: Symbol) -> impl Iterator<Item = SortId> {
        let operator = self.claims.theory.signature().operator(symbol);
        operator.arguments.iter().copied().chain([operator.result])
    }

    fn variables(&self, SortId(index): SortId) -> impl Iterator<Item = Symbol> {
        self.claims.sorts[index].symbols().filter(|name| self.variable_sorts.contains(name))
    }

    fn merged(&self, SortId(index): SortId) -> Term {
        let merged =
            |name| if self.variable_sorts.contains(&name) { self.variable_sorts[0] } else { name };
        self.claims.sorts[index].with_symbols(&merged)
    }
}
