//! What is established so far. A theorem gets in only through [`Environment::accept`], which replays its proof.

use super::clauses::NamedClause;
use super::context::{ProofContext, Unprovable};
use super::logic::{Citation, Clause, Development, Flaw, Premises, TermBank, replay};
use super::side_condition::require;
use super::status::Statuses;
use super::vocabulary::Vocabulary;
use crate::base::ordered::OrderedSet;
use crate::base::term::Symbol;
use crate::reason::system::System;
use crate::translate::theory::{Claim, Claims};

/// Theorems are known by their numbers in the [`Claims`].
pub(crate) struct Environment<'e> {
    claims: &'e Claims,
    vocabulary: Vocabulary,
    premises: Premises,
    /// The clauses of each instance of each theorem.
    statements: Vec<Vec<Result<Vec<NamedClause>, Unprovable>>>,
    /// For each given clause, the instance of a theorem that it comes from.
    origins: Vec<Origin<'e>>,
    /// For each theorem, the assumed lemmas that it rests on.
    assumptions: Vec<OrderedSet<usize>>,
}

/// Where a given clause comes from.
#[derive(Clone, Copy)]
struct Origin<'e> {
    theorem: usize,
    instance: &'e Claim,
}

/// The clauses that have to be proved for a theorem. Only an [`Environment`] can make one.
pub(crate) struct Obligation {
    theorem: usize,
    goals: Vec<NamedClause>,
}

/// The kernel's word that a theorem is proved. Nothing else can make one.
#[derive(Clone, Debug)]
pub(crate) struct Accepted {
    assumptions: Vec<usize>,
}

impl<'e> Environment<'e> {
    /// `system` is that of the claims' theory. `statuses` has the functions `roots`, which are all that the claims name.
    pub(crate) fn new(
        claims: &'e Claims,
        system: &System<'_>,
        roots: &[Symbol],
        statuses: &Statuses,
    ) -> Environment<'e> {
        let mut context = ProofContext::new(system, roots, statuses);
        let mut statements = Vec::new();
        for instances in &claims.instances {
            statements.push(instances.iter().map(|claim| context.clauses(claim)).collect());
        }
        Environment {
            claims,
            vocabulary: context.axioms.vocabulary,
            premises: Premises { rules: context.axioms.rules, given: Vec::new() },
            statements,
            origins: Vec::new(),
            assumptions: vec![OrderedSet::default(); claims.instances.len()],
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

    /// A theorem is proved at its most general instance, and then holds at all.
    pub(crate) fn obligation(&self, theorem: usize) -> Result<Obligation, Unprovable> {
        Ok(Obligation { theorem, goals: self.statements[theorem][0].clone()? })
    }

    /// Takes a `:nonexec` lemma on trust.
    pub(crate) fn assume(&mut self, lemma: usize) {
        assert!(self.claims.instances[lemma][0].theorem.is_assumed, "a theorem needs a proof");
        self.assumptions[lemma].insert(lemma);
        self.give(lemma);
    }

    /// Replays `development`, whose terms are in the bank `terms`. If it proves the obligation, its theorem is given from now on.
    pub(crate) fn accept(
        &mut self,
        Obligation { theorem, goals }: &Obligation,
        development: &Development,
        terms: &mut TermBank,
    ) -> Result<Accepted, Flaw> {
        require(terms.extends(self.vocabulary.terms()), Flaw::ForeignTerms)?;
        let goals: Vec<Clause> = goals.iter().map(|goal| goal.clause.clone()).collect();
        replay(&goals, development, &self.premises, terms)?;

        let mut assumptions = OrderedSet::default();
        for lemma in development.lemmas() {
            for citation in lemma.proof.citations() {
                // Steps after an early contradiction are not replayed, so they may cite what is not there.
                if let Citation::Given(number) = citation
                    && let Some(origin) = self.origins.get(number)
                {
                    assumptions.extend(&self.assumptions[origin.theorem]);
                }
            }
        }
        assumptions.sort_unstable();
        let accepted = Accepted { assumptions: assumptions.iter().copied().collect() };
        self.assumptions[*theorem] = assumptions;
        self.give(*theorem);
        Ok(accepted)
    }

    /// Adds the clauses of each instance of `theorem` to the premises.
    fn give(&mut self, theorem: usize) {
        let instances = &self.claims.instances[theorem];
        for (instance, statement) in instances.iter().zip(&self.statements[theorem]) {
            for NamedClause { clause, .. } in statement.iter().flatten() {
                self.premises.given.push(clause.clone());
                self.origins.push(Origin { theorem, instance });
            }
        }
    }
}

impl Obligation {
    pub(crate) fn goals(&self) -> &[NamedClause] {
        &self.goals
    }
}

impl Accepted {
    /// The numbers of the assumed lemmas that the proof rests on.
    pub(crate) fn assumptions(&self) -> &[usize] {
        &self.assumptions
    }
}
