//! What is established so far, and what the proof of one theorem may use.
//!
//! A theorem gets into the [`Ledger`] only through [`Environment::accept`], which replays its proof.

use rustc_hash::FxHashMap;

use super::clauses::NamedClause;
use super::context::{ProofContext, Unprovable};
use super::logic::{Citation, Clause, Development, Flaw, Premises, TermBank, replay};
use super::side_condition::require;
use super::status::Statuses;
use super::vocabulary::Vocabulary;
use crate::base::ordered::OrderedSet;
use crate::base::term::Symbol;
use crate::reason::system::System;
use crate::translate::theory::{Claim, Slice};

/// The theorems that are established, by the numbers that they have in all the slices of a theory.
#[derive(Default)]
pub(crate) struct Ledger {
    /// For each of them, the assumed lemmas that it rests on.
    assumptions: FxHashMap<usize, Vec<usize>>,
}

/// The premises for one theorem: the rules of a slice, and some of its theorems.
pub(crate) struct Environment<'e> {
    theorem: usize,
    goals: Result<Vec<NamedClause>, Unprovable>,
    vocabulary: Vocabulary,
    premises: Premises,
    /// For each given clause, the instance of a theorem that it comes from.
    origins: Vec<Origin<'e>>,
}

/// Where a given clause comes from.
struct Origin<'e> {
    theorem: usize,
    instance: &'e Claim,
    /// The theorem's name for each variable of the clause.
    names: Vec<Symbol>,
}

impl Ledger {
    /// Takes a `:nonexec` lemma of `slice` on trust.
    pub(crate) fn assume(&mut self, lemma: usize, slice: &Slice) {
        assert!(slice.claim(lemma).theorem.is_assumed, "a theorem needs a proof");
        self.assumptions.insert(lemma, vec![lemma]);
    }

    pub(crate) fn has(&self, theorem: usize) -> bool {
        self.assumptions.contains_key(&theorem)
    }

    /// The numbers of the assumed lemmas that an established theorem rests on.
    pub(crate) fn assumptions(&self, theorem: usize) -> &[usize] {
        &self.assumptions[&theorem]
    }
}

impl<'e> Environment<'e> {
    /// `system` is that of the slice's theory. `statuses` has the functions `roots`, which are all that its theorems name.
    /// A theorem that `is_given` need not be established, but a proof that cites it is then not accepted.
    pub(crate) fn new(
        theorem: usize,
        slice: &'e Slice,
        system: &System<'_>,
        roots: &[Symbol],
        statuses: &Statuses,
        is_given: impl Fn(usize) -> bool,
    ) -> Environment<'e> {
        let mut context = ProofContext::new(system, roots, statuses);
        let mut given = Vec::new();
        let mut origins = Vec::new();
        for (theorem, instances) in slice.theorems().filter(|&(other, _)| is_given(other)) {
            for instance in instances {
                for NamedClause { clause, names } in context.clauses(instance).unwrap_or_default() {
                    given.push(clause);
                    origins.push(Origin { theorem, instance, names });
                }
            }
        }
        Environment {
            theorem,
            goals: context.clauses(slice.claim(theorem)),
            vocabulary: context.axioms.vocabulary,
            premises: Premises { rules: context.axioms.rules, given },
            origins,
        }
    }

    pub(crate) fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    pub(crate) fn premises(&self) -> &Premises {
        &self.premises
    }

    /// The instance of a theorem that the given clause with this number comes from.
    pub(crate) fn origin(&self, given: usize) -> &'e Claim {
        self.origins[given].instance
    }

    /// The names that the variables of a given clause have in its theorem.
    pub(crate) fn names(&self, given: usize) -> &[Symbol] {
        &self.origins[given].names
    }

    /// The clauses that have to be proved. A theorem is proved at its most general instance, and then holds at all.
    pub(crate) fn goals(&self) -> Result<&[NamedClause], Unprovable> {
        self.goals.as_deref().map_err(Unprovable::clone)
    }

    /// Replays `development`, whose terms are in the bank `terms`. If it proves the goals, the theorem is entered in `ledger`.
    pub(crate) fn accept(
        &self,
        development: &Development,
        terms: &mut TermBank,
        ledger: &mut Ledger,
    ) -> Result<(), Flaw> {
        let mut assumptions = Vec::new();
        for theorem in self.replay(development, terms)? {
            require(ledger.has(theorem), Flaw::NoSuchClause)?;
            assumptions.extend(ledger.assumptions(theorem));
        }
        assumptions.sort_unstable();
        assumptions.dedup();
        ledger.assumptions.insert(self.theorem, assumptions);
        Ok(())
    }

    /// Checks that the goals follow from the premises by `development`, and gives the theorems that it cites.
    pub(crate) fn replay(
        &self,
        development: &Development,
        terms: &mut TermBank,
    ) -> Result<OrderedSet<usize>, Flaw> {
        require(terms.extends(self.vocabulary.terms()), Flaw::ForeignTerms)?;
        let goals = self.goals.as_ref().map_err(|_| Flaw::NotTheGoal)?;
        let goals: Vec<Clause> = goals.iter().map(|goal| goal.clause.clone()).collect();
        replay(&goals, development, &self.premises, terms)?;

        let mut cited = OrderedSet::default();
        for citation in development.lemmas().flat_map(|lemma| lemma.proof.citations()) {
            // Steps after an early contradiction are not replayed, so they may cite what is not there.
            if let Citation::Given(number) = citation
                && let Some(origin) = self.origins.get(number)
            {
                cited.insert(origin.theorem);
            }
        }
        Ok(cited)
    }
}
