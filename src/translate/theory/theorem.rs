//! What a specification claims: its theorems, its `:nonexec` lemmas, and a goal from outside.

use std::fmt;
use std::sync::Arc;

use bumpalo::Bump;

use super::advice::{Advice, StepKind, TermGroup};
use super::formula::Formula;
use crate::base::diagnostic::Problems;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Clause, Condition};
use crate::base::source::{SourceFile, Span};
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::{Checked, Query};
use crate::translate::signature::{Scheme, Signature};
use crate::translate::syntax;
use crate::translate::syntax::layout::{DEFAULT_WIDTH, Doc, Style};
use crate::translate::syntax::pretty;
use crate::translate::syntax::print::Printer;
use crate::translate::syntax::tree::Expr;

/// The claim that a conclusion holds wherever some hypotheses do, for all values of the variables.
/// It prints as a `theorem` form, without its `:sorts`, `:decreases` and `:proof`.
#[derive(Clone, Debug)]
pub struct Theorem {
    pub(crate) name: Symbol,
    pub(crate) place: Span,
    pub(crate) hypotheses: Vec<Formula>,
    pub(crate) conclusion: Formula,
    pub(crate) annotation: Option<Annotation>,
    /// The theorem is a `:nonexec` lemma, which is taken on trust.
    pub(crate) is_assumed: bool,
    /// The other names that its file has for terms: those of `let`s, and of variables that had to be renamed.
    pub(crate) abbreviations: OrderedMap<Symbol, Term>,
    pub(crate) proof: Option<Advice>,
    /// The natural numbers that get smaller in an induction hypothesis, compared from left to right.
    pub(crate) decreases: Vec<Term>,
    /// A proof that a caller has given, and that no theory has read yet.
    pub(crate) proof_text: Option<Arc<str>>,
}

/// What `:sorts` says: the sort of each variable is an argument of the scheme.
#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub(crate) variables: Vec<Symbol>,
    pub(crate) scheme: Scheme,
}

impl Theorem {
    /// Nothing is checked until it is added to a theory, by [`Theory::with_theorem`](crate::Theory::with_theorem).
    pub fn new(
        name: Symbol,
        hypotheses: impl IntoIterator<Item = Formula>,
        conclusion: Formula,
    ) -> Theorem {
        let hypotheses = hypotheses.into_iter().collect();
        Theorem {
            name,
            place: Span::NOWHERE,
            hypotheses,
            conclusion,
            annotation: None,
            is_assumed: false,
            abbreviations: OrderedMap::default(),
            proof: None,
            decreases: Vec::new(),
            proof_text: None,
        }
    }

    /// The theorem with `proof`, which is written as after `:proof` in a file, in place of any that it has.
    ///
    /// ```
    /// use macro_rule::{Condition, Symbol, Theorem};
    ///
    /// let specification = macro_rule::expand("(include list)")?;
    /// let theory = specification.theory();
    /// let claim = Condition::equal(theory.term("(append l nil)")?, theory.term("l")?);
    /// let theorem = Theorem::new(Symbol::new("unit"), [], claim.into());
    /// assert!(theory.with_theorem(theorem.clone().with_proof("(by (:induct l))")).is_ok());
    /// assert!(theory.with_theorem(theorem.with_proof("(by (:induct m))")).is_err());
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    #[must_use]
    pub fn with_proof(self, proof: &str) -> Theorem {
        Theorem { proof: None, proof_text: Some(proof.into()), ..self }
    }

    /// The theorem with `terms` as its `:decreases`, in place of any that it has.
    #[must_use]
    pub fn with_measure(self, terms: impl IntoIterator<Item = Term>) -> Theorem {
        Theorem { decreases: terms.into_iter().collect(), ..self }
    }

    /// Its name.
    pub fn name(&self) -> Symbol {
        self.name
    }

    /// What it supposes.
    pub fn hypotheses(&self) -> &[Formula] {
        &self.hypotheses
    }

    /// What it claims.
    pub fn conclusion(&self) -> &Formula {
        &self.conclusion
    }

    /// Its `theorem` form, in lines that leave room for an indentation.
    pub(crate) fn laid_out(&self) -> String {
        const INDENTATION: usize = 4;
        let arena = Bump::new();
        let parts = [Doc::Name(self.name)].into_iter().chain(self.parts(Printer(&arena)));
        pretty::text(
            Doc::form(&arena, Style::Definition, "theorem", parts),
            DEFAULT_WIDTH - INDENTATION,
        )
    }

    /// A `:nonexec` lemma as a theorem, which is named after its function.
    pub(crate) fn assumed(lemma: &Clause) -> Theorem {
        let hypotheses = lemma.guards.iter().map(Formula::of_guard);
        let conclusion = Formula::Atom(Condition::equal(lemma.lhs.clone(), lemma.rhs.clone()));
        let theorem = Theorem::new(lemma.function(), hypotheses, conclusion);
        Theorem { place: lemma.origin.head, is_assumed: true, ..theorem }
    }

    /// Has `query` check the sorts, and gives its result for each of the [`terms`](Self::terms).
    pub(crate) fn check(&self, query: &mut Query<'_>) -> Vec<Checked> {
        if let Some(Annotation { variables, scheme }) = &self.annotation {
            query.annotate(variables, scheme);
        }
        self.atoms().flat_map(|atom| query.same_sort(atom.terms())).collect()
    }

    pub(crate) fn atoms(&self) -> impl Iterator<Item = &Condition> {
        self.hypotheses.iter().chain([&self.conclusion]).flat_map(Formula::atoms)
    }

    /// The terms of the statement.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.atoms().flat_map(Condition::terms)
    }

    /// The symbols that a proof of it starts from. They decide what bears on it.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.terms().chain(self.advice_terms()).flat_map(Term::symbols)
    }

    /// The variables of the statement.
    pub(super) fn variables(&self) -> OrderedSet<Symbol> {
        let annotated = self.annotation.iter().flat_map(|annotation| &annotation.variables);
        annotated.copied().chain(self.terms().flat_map(Term::variables)).collect()
    }

    /// The name that a variable has in the theorem, given the one that it has in the file.
    pub(super) fn variable_written_as(&self, name: Symbol) -> Symbol {
        self.abbreviations.get(&name).filter(|term| term.is_variable()).map_or(name, Term::head)
    }

    /// Whether it has a `:proof` or a `:decreases`.
    pub(crate) fn has_advice(&self) -> bool {
        self.proof.is_some() || !self.decreases.is_empty()
    }

    /// The terms of the measure, and then those of the proof.
    pub(crate) fn advice_terms(&self) -> impl Iterator<Item = &Term> {
        self.advice_groups().into_iter().flat_map(TermGroup::terms)
    }

    pub(super) fn advice_groups(&self) -> Vec<TermGroup<'_>> {
        let mut groups =
            Vec::from_iter(self.decreases.iter().map(|term| TermGroup::Compared(vec![term])));
        if let Some(proof) = &self.proof {
            proof.add_groups(&mut groups);
        }
        groups
    }

    /// Replaces each of the [`advice_terms`](Self::advice_terms), in their order.
    pub(crate) fn rewrite_advice(&mut self, mut map: impl FnMut(&Term) -> Term) {
        for term in &mut self.decreases {
            *term = map(term);
        }
        if let Some(proof) = &mut self.proof {
            proof.rewrite_terms(&mut map);
        }
    }

    /// The names of the other theorems that the steps of its proof use. A name may come more than once.
    pub(crate) fn cited(&self) -> impl Iterator<Item = Symbol> {
        self.proof.iter().flat_map(Advice::all_steps).filter_map(|step| match step.kind {
            StepKind::Instance { theorem, .. } if theorem != self.name => Some(theorem),
            _ => None,
        })
    }

    /// The functions that the steps of its proof hide.
    pub(crate) fn hidden_functions(&self) -> impl Iterator<Item = Symbol> {
        self.proof.iter().flat_map(Advice::all_steps).filter_map(|step| match step.kind {
            StepKind::HideFunction(function) => Some(function),
            _ => None,
        })
    }

    /// This statement, with the proof and the measure of `other`.
    pub(crate) fn with_advice_of(self, other: Theorem) -> Theorem {
        Theorem { proof: other.proof, decreases: other.decreases, ..self }
    }

    /// The items of the `theorem` form: the list of hypotheses, if there are any, and the conclusion.
    pub(crate) fn parts<'a>(&'a self, printer: Printer<'a>) -> impl Iterator<Item = Doc<'a>> {
        let mut items = Vec::new();
        if !self.hypotheses.is_empty() {
            let hypotheses = self.hypotheses.iter().map(|hypothesis| hypothesis.doc(printer));
            items.push(Doc::list(printer.0, Style::Column, hypotheses));
        }
        items.push(self.conclusion.doc(printer));
        items.into_iter()
    }

    /// The statement with other atoms. It has no proof, since that might not fit them.
    pub(crate) fn map_atoms(&self, mut map: impl FnMut(&Condition) -> Condition) -> Theorem {
        let hypotheses =
            self.hypotheses.iter().map(|hypothesis| hypothesis.map_atoms(&mut map)).collect();
        Theorem {
            hypotheses,
            conclusion: self.conclusion.map_atoms(&mut map),
            annotation: self.annotation.clone(),
            abbreviations: OrderedMap::default(),
            proof: None,
            decreases: Vec::new(),
            proof_text: None,
            ..*self
        }
    }

    /// The statement with `terms` in the places of its own. If they run out, the rest stay.
    pub(crate) fn with_terms(&self, terms: impl IntoIterator<Item = Term>) -> Theorem {
        let mut terms = terms.into_iter();
        self.map_atoms(|atom| atom.map_terms(|old| terms.next().unwrap_or_else(|| old.clone())))
    }
}

impl fmt::Display for Theorem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.laid_out())
    }
}

/// A condition from outside the files, as the theorem `goal`.
pub(crate) struct OutsideGoal {
    pub(crate) theorem: Theorem,
    pub(crate) has_numerals: bool,
}

impl OutsideGoal {
    /// Reads the goal in `file`, and checks its sorts. `term` tells its variables from the symbols.
    pub(crate) fn read(
        file: &SourceFile,
        signature: &Signature,
        term: &impl Fn(&Expr<'_>) -> Term,
        problems: &mut Problems,
    ) -> Option<OutsideGoal> {
        let arena = Bump::new();
        let errors_before = problems.error_count();
        let claim = syntax::parse_claim(file, &arena, problems)?;
        if problems.error_count() > errors_before {
            return None;
        }
        let written = Theorem {
            place: file.span(0..file.text.len()),
            ..Theorem::new(Symbol::new("goal"), [], Formula::of(claim, &mut |expr| term(expr)))
        };
        let mut query = Query::exact(signature, problems);
        let checked = written.check(&mut query);
        query.settle();
        let theorem = written.with_terms(checked.into_iter().map(|term| query.term(term)));
        let has_numerals = query.has_numerals();
        if problems.error_count() > errors_before {
            return None;
        }
        Some(OutsideGoal { theorem, has_numerals })
    }
}
