//! What a specification claims: its theorems, its `:nonexec` lemmas, and a goal from outside.

use std::fmt;

use bumpalo::Bump;

use super::formula::Formula;
use crate::base::diagnostic::Problems;
use crate::base::rule::{Clause, Condition};
use crate::base::source::{SourceFile, Span};
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::{Checked, Names, Query};
use crate::translate::signature::{Scheme, Signature};
use crate::translate::syntax;
use crate::translate::syntax::layout::{DEFAULT_WIDTH, Doc, Style};
use crate::translate::syntax::pretty;
use crate::translate::syntax::print::Printer;
use crate::translate::syntax::tree::{Expr, Module};

/// The claim that a conclusion holds wherever some hypotheses do, for all values of the variables.
/// It prints as a `theorem` form, without any `:sorts`.
#[derive(Clone, Debug)]
pub struct Theorem {
    pub(crate) name: Symbol,
    pub(crate) place: Span,
    pub(crate) hypotheses: Vec<Formula>,
    pub(crate) conclusion: Formula,
    pub(crate) annotation: Option<Annotation>,
    /// The theorem is a `:nonexec` lemma, which is taken on trust.
    pub(crate) is_assumed: bool,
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
        }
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

    /// The theorems of `modules`, in order. `annotations` has an entry for each.
    pub(crate) fn all(
        modules: &[Module<'_>],
        annotations: Vec<Option<Scheme>>,
        names: &Names,
    ) -> Vec<Theorem> {
        let formula = |&condition: &_| Formula::of(condition, &|expr| names.term(expr));
        let written = modules.iter().flat_map(|module| &module.theorems).zip(annotations);
        let theorems = written.map(|(theorem, scheme)| {
            let variables =
                theorem.sorts.iter().map(|sorted| names.term(sorted.variable).head()).collect();
            Theorem {
                name: theorem.name.symbol,
                place: theorem.name.span,
                hypotheses: theorem.hypotheses.iter().map(formula).collect(),
                conclusion: formula(&theorem.conclusion),
                annotation: scheme.map(|scheme| Annotation { variables, scheme }),
                is_assumed: false,
            }
        });
        theorems.collect()
    }

    /// A `:nonexec` lemma as a theorem, which is named after its function.
    pub(crate) fn assumed(lemma: &Clause) -> Theorem {
        Theorem {
            name: lemma.function(),
            place: lemma.origin.head,
            hypotheses: lemma.guards.iter().map(Formula::of_guard).collect(),
            conclusion: Formula::Atom(Condition::equal(lemma.lhs.clone(), lemma.rhs.clone())),
            annotation: None,
            is_assumed: true,
        }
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

    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.atoms().flat_map(Condition::terms)
    }

    /// The symbols that a proof of it starts from. They decide what bears on it.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.terms().flat_map(Term::symbols)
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

    pub(crate) fn map_atoms(&self, mut map: impl FnMut(&Condition) -> Condition) -> Theorem {
        let hypotheses =
            self.hypotheses.iter().map(|hypothesis| hypothesis.map_atoms(&mut map)).collect();
        Theorem {
            hypotheses,
            conclusion: self.conclusion.map_atoms(&mut map),
            annotation: self.annotation.clone(),
            ..*self
        }
    }

    /// The theorem with `terms` in the places of its own. If they run out, the rest stay.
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
            name: Symbol::new("goal"),
            place: file.span(0..file.text.len()),
            hypotheses: Vec::new(),
            conclusion: Formula::of(claim, term),
            annotation: None,
            is_assumed: false,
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
