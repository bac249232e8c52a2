//! What goals and assertions have in common: their quantified variables, and the lemmas that they leave.

use super::sorts::built_in;
use super::translation::{Scope, Translation, Values, call};
use super::tree::Tree;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::RuleKind;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::read::tip::typed::{Body, Quantifier, Variable};
use crate::translate::syntax::declaration::SortTerm;
use crate::translate::syntax::tree::{MacroRule, Name, Polarity};

/// Variables, each with its sort.
pub(super) type Sorted = OrderedMap<Term, SortTerm>;

/// The universal variables of a claim, once its quantifiers are moved to the front.
#[derive(Clone)]
pub(super) struct Prefix {
    /// The sort variables that do not stand for `Int`.
    pub(super) generic: Vec<Name>,
    /// The witness of each of them.
    pub(super) witnesses: Vec<Term>,
    pub(super) variables: Sorted,
}

impl Quantifier {
    /// Whether it speaks of all values, once the negations around it are pushed inwards.
    pub(super) fn is_universal(self, polarity: Polarity) -> bool {
        self == polarity.choose(Quantifier::Forall, Quantifier::Exists)
    }
}

impl Prefix {
    pub(super) fn new(body: &Body<'_>, scope: &Scope) -> Prefix {
        Prefix {
            generic: body.generic_variables().collect(),
            witnesses: scope.witnesses.values().cloned().collect(),
            variables: Sorted::default(),
        }
    }
}

impl<'t> Translation<'_, 't> {
    /// Adds `variables` to `prefix`, and gives the scope that has them.
    pub(super) fn quantify(
        &mut self,
        variables: &[Variable<'t>],
        prefix: &mut Prefix,
        scope: &Scope,
    ) -> Scope {
        let mut inner = scope.clone();
        let bound = self.bind(variables.iter().map(|variable| variable.name), &mut inner);
        for (term, Variable { name, sort }) in bound.into_iter().zip(variables) {
            prefix.variables.insert(term, self.sort(*sort, &prefix.generic, name.span));
        }
        inner
    }

    /// The variables of `prefix`, after those of its witnesses that are `wanted`.
    pub(super) fn with_witnesses(
        &mut self,
        prefix: &Prefix,
        wanted: impl Fn(Symbol) -> bool,
    ) -> Sorted {
        let mut all = Sorted::default();
        for (&variable, witness) in prefix.generic.iter().zip(&prefix.witnesses) {
            if wanted(witness.head()) {
                all.insert(witness.clone(), self.sort_of_witness(variable));
            }
        }
        all.extend(prefix.variables.clone());
        all
    }

    /// Declares a function of which nothing is known, and gives its call on `variables`.
    pub(super) fn unspecified_call(
        &mut self,
        name: Name,
        variables: &Sorted,
        result: SortTerm,
    ) -> Term {
        self.declare(name, variables.values().cloned().collect(), result, Values::Unspecified);
        call(name, variables.keys().cloned(), name.span)
    }

    /// Assumes `body` by way of a function, whose declaration keeps the sorts of the variables.
    pub(super) fn assume_predicate(&mut self, variables: &Sorted, body: &Tree, place: Span) {
        let name = self.new_function("assertion", place);
        let head = call(name, variables.keys().cloned(), place);
        let sorts = variables.values().cloned().collect();
        self.declare(name, sorts, built_in("Bool", place), Values::Defined);
        self.define(&head, body);
        self.assume(&head, &Tree::truth(true, place));
    }

    pub(super) fn assume(&mut self, lhs: &Term, rhs: &Tree) {
        let variables: OrderedSet<&Term> =
            lhs.stored_subterms().filter(|subterm| subterm.is_variable()).collect();
        let lemma = self.write(|writer| {
            for variable in variables {
                writer.bind(variable);
            }
            MacroRule::new(writer.term(lhs), writer.tree(rhs), RuleKind::Lemma)
        });
        self.module.macro_rules.push(lemma);
    }
}
