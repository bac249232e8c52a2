//! What is established so far. A theorem gets in only through [`Environment::accept`], which asks the kernel.

use serde_json::Value;

use super::certificate::{Dictionary, ProofWriter};
use super::context::ProofContext;
use super::explain::Explanation;
use super::report::Finding;
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Condition, Rule};
use crate::base::term::{Symbol, Term};
use crate::reason::kernel::clauses::{Part, parts};
use crate::reason::kernel::{self, Citation, Flaw, Lemma, Premises, TermBank};
use crate::translate::theory::{Claim, Claims, Formula};
use crate::write::export::numerals::for_person;

/// Theorems are known by their numbers in the [`Claims`].
pub(super) struct Environment<'l> {
    pub(super) claims: &'l Claims,
    pub(super) context: ProofContext<'l>,
    pub(super) premises: Premises,
    /// For each instance of each theorem its parts, or why nothing can be proved of it.
    statements: Vec<Vec<Result<Vec<Part>, String>>>,
    /// For each given clause, where it comes from.
    origins: Vec<Origin>,
    /// For each theorem, the assumed lemmas that it rests on.
    assumptions: Vec<OrderedSet<usize>>,
    pub(super) proofs: Vec<Value>,
}

struct Origin {
    theorem: usize,
    /// Those that it names.
    functions: Vec<Symbol>,
}

impl<'l> Environment<'l> {
    pub(super) fn new(claims: &'l Claims) -> Environment<'l> {
        let mut context = ProofContext::new(claims);
        let mut statement = |claim: &Claim| match context.obstacle(claim) {
            Some(obstacle) => Err(obstacle),
            None => parts(claim, &mut context.vocabulary)
                .ok_or_else(|| "it is too large; state it in parts".to_owned()),
        };
        let statements = claims
            .instances
            .iter()
            .map(|instances| instances.iter().map(&mut statement).collect())
            .collect();
        let premises = Premises { rules: std::mem::take(&mut context.rules), given: Vec::new() };
        let assumptions = vec![OrderedSet::default(); claims.instances.len()];
        Environment {
            claims,
            context,
            premises,
            statements,
            origins: Vec::new(),
            assumptions,
            proofs: Vec::new(),
        }
    }

    pub(super) fn claim(&self, theorem: usize) -> &'l Claim {
        &self.claims.instances[theorem][0]
    }

    pub(super) fn statement(&self, theorem: usize) -> Result<&[Part], &str> {
        self.statements[theorem][0].as_deref().map_err(String::as_str)
    }

    pub(super) fn dictionary(&self) -> Dictionary<'_> {
        Dictionary { vocabulary: &self.context.vocabulary, sorts: &self.claims.sorts }
    }

    /// The given clauses that name a function which `theorem` reaches.
    pub(super) fn relevant(&self, theorem: usize) -> Vec<usize> {
        let reached = self.context.reach(self.claim(theorem));
        let bears = |origin: &Origin| {
            origin.functions.is_empty()
                || origin.functions.iter().any(|function| reached.contains(function))
        };
        (0..self.origins.len()).filter(|&number| bears(&self.origins[number])).collect()
    }

    /// For each theorem, whether it `is_wanted`, or names only functions that such a later one can come upon.
    pub(super) fn serving(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<bool> {
        let (mut serving, mut reached) =
            (vec![false; self.statements.len()], OrderedSet::default());
        for number in (0..serving.len()).rev() {
            let mut symbols = self
                .claim(number)
                .theorem
                .terms()
                .flat_map(Term::symbols)
                .filter(|&symbol| self.context.is_function(symbol));
            serving[number] =
                is_wanted(number) || symbols.all(|symbol| reached.contains(&symbol.original()));
            if serving[number] {
                reached.extend(
                    self.context.reach(self.claim(number)).into_iter().map(Symbol::original),
                );
            }
        }
        serving
    }

    /// Takes a `:nonexec` lemma on trust.
    pub(super) fn assume(&mut self, lemma: usize) {
        self.assumptions[lemma].insert(lemma);
        self.give(lemma);
    }

    /// `groups` are among `terms`, which started as a copy of the vocabulary's.
    pub(super) fn accept(
        &mut self,
        theorem: usize,
        mut groups: Vec<Vec<Lemma>>,
        terms: &mut TermBank,
    ) -> Result<Finding, Flaw> {
        let (parts, name) = (
            self.statement(theorem).map_err(|_| Flaw::NotTheGoal)?,
            self.claim(theorem).theorem.name,
        );
        kernel::check(
            &Vec::from_iter(parts.iter().map(|part| part.clause.clone())),
            &groups,
            &self.premises,
            terms,
        )?;

        let mut assumed = OrderedSet::default();
        for lemma in groups.iter_mut().flatten() {
            lemma.proof.for_each_citation(&mut |citation| {
                if let Citation::Given(number) = *citation {
                    assumed.extend(
                        self.origins
                            .get(number)
                            .into_iter()
                            .flat_map(|origin| &self.assumptions[origin.theorem]),
                    );
                }
            });
        }
        assumed.sort_unstable();
        let given = |number: usize| match &self.claim(self.origins[number].theorem).theorem {
            lemma if lemma.is_assumed => format!("an assumed lemma on {}", lemma.name),
            theorem => theorem.name.to_string(),
        };
        let (theory, vocabulary, lemmas) =
            (&self.claims.theory, &self.context.vocabulary, groups.iter().flatten().collect());
        let explanation =
            Explanation { theory, vocabulary, terms, lemmas, goal: (name, parts), given: &given }
                .text();
        let assumes = assumed.iter().map(|&lemma| self.as_rule(lemma)).collect();
        self.proofs.push(ProofWriter::new(self.dictionary(), terms).theorem(
            name,
            &groups,
            &self.premises,
        ));
        self.assumptions[theorem] = assumed;
        self.give(theorem);
        Ok(Finding::Proved { explanation, assumes })
    }

    fn give(&mut self, theorem: usize) {
        for (claim, statement) in
            self.claims.instances[theorem].iter().zip(&self.statements[theorem])
        {
            let functions = claim
                .theorem
                .terms()
                .flat_map(Term::symbols)
                .filter(|&symbol| self.context.is_function(symbol));
            let functions = Vec::from_iter(functions);
            for part in statement.iter().flatten() {
                self.premises.given.push(part.clause.clone());
                self.origins.push(Origin { theorem, functions: functions.clone() });
            }
        }
    }

    /// An assumed lemma as the format `text` prints it, with the conditions of all its alternatives.
    fn as_rule(&self, lemma: usize) -> String {
        let shown = self
            .claim(lemma)
            .theorem
            .map_atoms(|atom| atom.map_terms(|term| for_person(term, &self.claims.theory)));
        let sides = Vec::from_iter(shown.conclusion.atoms().flat_map(Condition::terms).cloned());
        let conditions = shown.hypotheses.iter().flat_map(Formula::atoms).cloned();
        Rule::new(sides[0].clone(), sides[1].clone(), conditions)
            .map(|rule| rule.to_string())
            .unwrap_or_default()
    }
}
