//! A specification with its names and sorts resolved, and its structure kept.

pub(crate) mod advice;
mod definitions;
mod formula;
mod gaps;
mod instances;
mod measure;
mod memberships;
mod misbinding;
mod proofs;
mod reading;
mod statement;
mod stating;
mod theorem;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bumpalo::Bump;

pub(crate) use definitions::Definitions;
pub use formula::{Formula, Operand, Operands};
pub(crate) use instances::{
    Claim, Claims, InstancesFor, Monomorphised, Slice, Slicer, SortVariables,
};
pub(crate) use measure::Measure;
pub use theorem::Theorem;
pub(crate) use theorem::{Annotation, OutsideGoal};

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Problem, Problems};
use crate::base::limits::Limits;
use crate::base::rule::{Clause, Rule, RuleKind};
use crate::base::source::{Location, Source, SourceMap, Span};
use crate::base::term::{Symbol, Term};
use crate::translate::expand::Unused;
use crate::translate::read::{self, Inputs};
use crate::translate::resolve::Query;
use crate::translate::signature::{Signature, Type};
use crate::translate::syntax::{self, tree::Expr};

/// What becomes of a macro-rule that is marked `:owise`.
///
/// The last two are for [`Format::Maude`](crate::Format::Maude) alone. They also fire on a stuck
/// argument or condition, where the complement stays stuck.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Owise {
    /// Ordinary rules for the cases that the function's other rules leave: their complement.
    #[default]
    Cases,
    /// It stays, for Maude's attribute `owise`.
    Keep,
    /// It stays, for the Maude manual's translation by a predicate `enabled-f`.
    Enabled,
}

/// When the values of the sorts that have numerals are printed as digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Numerals {
    /// If the files, or the term that is evaluated, have a numeral.
    #[default]
    Auto,
    /// In every case.
    Always,
    /// Only if they are too large to be written out.
    Never,
}

impl Numerals {
    pub(crate) fn are_printed(self, were_written: bool) -> bool {
        self == Numerals::Always || (self == Numerals::Auto && were_written)
    }
}

/// The functions of a specification as they are defined, before they are multiplied out into rules.
///
/// An `else` after thirty cases may denote a billion rules, and so has no
/// [`Specification`](crate::Specification). It still has a theory, which can be evaluated and checked.
/// A theory comes from [`Translator::define`](crate::Translator::define), and is cheap to clone.
///
/// ```
/// use macro_rule::{Source, Translator};
///
/// let cases: String = (0..30).map(|n| format!("((= x {n}) (= y {n})) true ")).collect();
/// let source = Source::new("same.mr", &format!("(macro-rule (same x y) (case {cases} else false))"));
/// assert!(Translator::new().translate([source.clone()]).is_err());
///
/// let theory = Translator::new().define([source])?;
/// let evaluation = theory.evaluator()?.evaluate(&theory.term("(same 3 4)")?)?;
/// assert_eq!(evaluation.normal_form().to_string(), "false");
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone, Debug)]
pub struct Theory {
    pub(crate) inputs: Arc<Inputs>,
    /// The part of the signature that is written in the source.
    pub(crate) declared: Arc<Signature>,
    pub(crate) signature: Arc<Signature>,
    pub(crate) clauses: Arc<Vec<Clause>>,
    pub(crate) evals: Arc<[Term]>,
    pub(crate) theorems: Arc<[Theorem]>,
    pub(crate) measures: Arc<[Measure]>,
    pub(crate) owise: Owise,
    pub(crate) numerals: Numerals,
    pub(crate) limits: Limits,
    pub(crate) unused: Arc<Unused>,
    pub(crate) warnings: Arc<[Diagnostic]>,
}

impl Theory {
    /// Its sorts and symbols.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// The terms of the `eval` forms.
    pub fn eval_terms(&self) -> &[Term] {
        &self.evals
    }

    /// The canonical path of each file that was read, included ones too.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.inputs.paths.iter().map(PathBuf::as_path)
    }

    /// What is probably not meant as it is read, in the order of the source.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Where the result of one of its rules is written.
    pub fn location(&self, rule: &Rule) -> Option<Location> {
        self.sources().locate(rule.origin.result)
    }

    /// The comment lines just above the declaration of `symbol`, or else above its first rule.
    ///
    /// ```
    /// let specification = macro_rule::expand("(include nat)")?;
    /// assert_eq!(specification.theory().comment(macro_rule::Symbol::new("+")).unwrap(), "The sum.");
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn comment(&self, symbol: Symbol) -> Option<String> {
        self.sources().locate(self.signature.operators.get(&symbol)?.span)?.comment_above()
    }

    /// Reads an S-expression and checks its sorts. A bare name is a variable, unless it is a constant
    /// here or a numeral. So what a term or a normal form prints reads back equal.
    ///
    /// ```
    /// let specification = macro_rule::expand("(sort Colour red green) (macro-rule (mix red c) c)")?;
    /// let term = specification.theory().term("(mix green x)")?;
    /// assert!(!term.arguments()[0].is_variable() && term.arguments()[1].is_variable());
    /// assert!(specification.theory().term("(mix red)").is_err());
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn term(&self, text: &str) -> Result<Term, Diagnostics> {
        let arena = Bump::new();
        let mut sources = self.sources().clone();
        let mut problems = Problems::default();
        let mut term = None;
        if let Some(file) = read::admit(Source::new("<term>", text), &mut sources, &mut problems)
            && let Some(written) = syntax::parse_term(&file, &arena, &mut problems)
        {
            let open = self.open_term(&written);
            term = Some(Query::new(&self.signature, &mut problems).single(&open));
        }
        problems.conclude(&sources)?;
        Ok(term.expect("a text that gives no term has an error").without_places())
    }

    /// `term` with a variable for each bare name that is no symbol and no literal.
    pub(crate) fn open_term(&self, term: &Expr<'_>) -> Term {
        let is_variable = |name: &Symbol| {
            !name.is_literal()
                && !name.is_negative_digits()
                && !self.signature.operators.contains_key(name)
        };
        term.to_term(&|subterm| Some(subterm.symbol()).filter(is_variable).map(Term::variable))
    }

    /// The clauses that are used to rewrite, which are all but the `:nonexec` lemmas.
    fn running_clauses(&self) -> impl Iterator<Item = &Clause> {
        self.clauses.iter().filter(|clause| clause.kind != RuleKind::Lemma)
    }

    /// The terms of the `eval` forms, the theorems with their proofs, and the measures.
    pub(crate) fn terms_beside_rules(&self) -> impl Iterator<Item = &Term> {
        self.evals
            .iter()
            .chain(self.theorems.iter().flat_map(Theorem::terms))
            .chain(self.theorems.iter().flat_map(Theorem::advice_terms))
            .chain(self.measures.iter().flat_map(Measure::all_terms))
    }

    /// Whether only the `:sorts` of its theorems have a sort with a variable in it, such as `(List a)`.
    pub(crate) fn is_generic_in_annotations_alone(&self) -> bool {
        let annotations = self.theorems.iter().filter_map(|theorem| theorem.annotation.as_ref());
        let sorts = annotations.flat_map(|annotation| &annotation.scheme.arguments);
        !self.signature.is_generic && !sorts.flat_map(Type::arguments).all(Type::is_ground)
    }

    pub(crate) fn sources(&self) -> &SourceMap {
        &self.inputs.sources
    }

    /// Whether `rule` is from a file of the bundled library that was included.
    pub fn is_bundled(&self, rule: &Rule) -> bool {
        self.is_from_library(rule.origin.head)
    }

    pub(crate) fn is_from_library(&self, place: Span) -> bool {
        self.inputs.is_from_library(place)
    }

    /// Refuses each `:owise` rule that is not to mean its complement. Only Maude can take such a rule.
    pub(crate) fn refuse_kept_owise(&self, problems: &mut Problems) {
        if self.owise == Owise::Cases {
            return;
        }
        for clause in self.clauses.iter().filter(|clause| clause.kind == RuleKind::Otherwise) {
            let message = "this rule was kept as `:owise`, which only the format `maude` takes";
            problems.push(Problem::new(Code::Owise, clause.origin.head, message));
        }
    }
}
