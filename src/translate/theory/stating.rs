//! The theorems of a theory as a caller of the library reads them, and adds to them.

use std::sync::Arc;

use bumpalo::Bump;

use super::proofs::{FileNames, ProofResolver, WrittenProof};
use super::{Theorem, Theory};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Diagnostics, Problem, Problems};
use crate::base::source::{Source, Span};
use crate::base::term::Term;
use crate::translate::resolve::Query;
use crate::translate::{read, syntax};

impl Theory {
    /// The theorems of its files, in order. Those of the bundled library are left out.
    pub fn theorems(&self) -> impl Iterator<Item = &Theorem> {
        self.theorems.iter().filter(|theorem| self.is_own_theorem(theorem))
    }

    pub(crate) fn is_own_theorem(&self, theorem: &Theorem) -> bool {
        !theorem.is_assumed && !self.is_from_library(theorem.place)
    }

    /// The theory with one more theorem, which comes after the others. It fails if the name is taken, if the
    /// terms do not fit the signature, or if its proof or its measure has an error. A proof may cite the theorems
    /// of this theory.
    ///
    /// ```
    /// use macro_rule::{Condition, Outcome, Symbol, Term, Theorem};
    ///
    /// let specification = macro_rule::expand("(include list)")?;
    /// let list = Term::variable(Symbol::new("l"));
    /// let reverse = |list| Term::apply(Symbol::new("reverse"), [list]);
    /// let claim = Condition::equal(reverse(reverse(list.clone())), list);
    /// let theory = specification.theory().with_theorem(Theorem::new(Symbol::new("twice"), [], claim.into()))?;
    /// assert_eq!(theory.prover().run()?.theorems()[0].outcome(), Outcome::Proved);
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn with_theorem(&self, theorem: Theorem) -> Result<Theory, Diagnostics> {
        // It may come from another theory, whose places and sorts mean nothing here. So its proof is read anew.
        let proof =
            theorem.proof_text.clone().or_else(|| Some(theorem.proof.as_ref()?.text().into()));
        let measure = Vec::from_iter(theorem.decreases.iter().map(Term::without_places));
        let theorem = theorem.map_atoms(|atom| atom.without_places());
        let theorem = Theorem::new(theorem.name, theorem.hypotheses, theorem.conclusion);
        let mut problems = Problems::default();
        self.refuse_misstatements(&theorem, &mut problems);
        problems.conclude(self.sources())?;

        let mut problems = Problems::default();
        let mut query = Query::exact(&self.signature, &mut problems);
        let checked = theorem.check(&mut query);
        query.settle();
        let theorem = theorem.with_terms(checked.into_iter().map(|term| query.term(term)));
        let has_numerals = query.has_numerals();
        problems.conclude(self.sources())?;

        let mut theory = self.clone();
        theory.theorems = self.theorems.iter().cloned().chain([theorem]).collect();
        Arc::make_mut(&mut theory.signature).has_numerals |= has_numerals;
        if proof.is_some() || !measure.is_empty() {
            theory.advise_last_theorem(proof.as_deref(), measure)?;
        }
        Ok(theory)
    }

    fn advise_last_theorem(
        &mut self,
        proof: Option<&str>,
        measure: Vec<Term>,
    ) -> Result<(), Diagnostics> {
        let arena = Bump::new();
        let mut problems = Problems::default();
        let proof = proof.and_then(|text| {
            let sources = &mut Arc::make_mut(&mut self.inputs).sources;
            let file = read::admit(Source::new("<proof>", text), sources, &mut problems)?;
            syntax::parse_proof(&file, &arena, &mut problems)
        });
        let mut theorems = self.theorems.to_vec();
        let last = theorems.last_mut().expect("a theorem has just been added");
        let (name, variables) = (last.name, last.variables());
        for stray in
            measure.iter().flat_map(Term::variables).filter(|name| !variables.contains(name))
        {
            let message =
                format!("the measure has `{}`, which is no variable of the theorem", brief(stray));
            problems.push(Problem::new(Code::Undeclared, Span::NOWHERE, message));
        }
        last.decreases = measure;

        let written = WrittenProof { proof, measure: &[], file: FileNames::default() };
        let advised =
            ProofResolver::new(&self.signature, &theorems).resolve(name, written, &mut problems);
        problems.conclude(self.sources())?;
        theorems.pop();
        self.theorems = theorems.into_iter().chain([advised]).collect();
        Ok(())
    }

    /// Reports what the parser would not have let through in a file.
    fn refuse_misstatements(&self, theorem: &Theorem, problems: &mut Problems) {
        let mut refuse =
            |code, message: String| problems.push(Problem::new(code, Span::NOWHERE, message));
        if self.theorems.iter().any(|other| other.name == theorem.name) {
            refuse(
                Code::NameClash,
                format!("there is already a theorem `{}`", brief(theorem.name)),
            );
        }
        for formula in theorem.hypotheses.iter().chain([&theorem.conclusion]) {
            if let Some(atom) = formula.negated_def() {
                refuse(
                    Code::NotNegatable,
                    format!("`def` cannot be negated, as it is for `{}`", brief(&atom.terms()[0])),
                );
            }
        }
        let mut variables = theorem.terms().flat_map(Term::variables);
        if let Some(name) = variables.find(|name| self.signature.operators.contains_key(name)) {
            refuse(
                Code::NameClash,
                format!("the variable `{}` has the name of a symbol", brief(name)),
            );
        }
    }
}
