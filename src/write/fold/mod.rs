//! The translator's inverse: flat rules to macro-rules that expand to them.
//!
//! `matches` factors out shared patterns, `conditions` shared and complementary conditions, and
//! `lets` repeated terms. Rules change places only where their left-hand sides exclude each other.

mod batches;
mod conditions;
mod lets;
mod matches;
mod tree;
mod variables;

use std::fmt;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Numbering, Rule};
use crate::base::term::{Symbol, Term};
use crate::translate::specification::{Selection, Specification};
use crate::translate::syntax::keyword;
use crate::translate::syntax::layout::Doc;
use crate::translate::syntax::print::Printer;
use crate::write::export::Export;
use crate::write::export::bare_names::BareNames;
use crate::write::export::declarations;
use crate::write::export::numerals::{self, Audience};
use batches::{batches, stands_alone};
use tree::Definition;

impl Specification {
    /// A `.mr` file with one macro-rule for each function, which expands to the same rules up to
    /// the names of their variables. Rules that overlap keep their order. The bundled library is
    /// included, and not written out.
    ///
    /// To keep an `:owise` rule as it is, translate with [`Owise::Keep`](crate::Owise::Keep).
    ///
    /// ```
    /// let flat = macro_rule::expand(
    ///     "(macro-rule (f x) (case ((= x 0)) 1))
    ///      (macro-rule (f y) (case ((# y 0)) y))",
    /// )?;
    /// assert_eq!(flat.fold().to_string(), "(macro-rule (f x)\n  (if ((= x 0))\n      1\n      x))\n");
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn fold(&self) -> Export<'_> {
        let shown = numerals::shown(&self.select(Selection::Own), Audience::Translator);
        Export::of_forms(shown, for_each_form)
    }
}

/// A macro-rule of the folded file.
enum FunctionForm<'r> {
    Folded(Definition),
    Kept(&'r Rule),
}

/// Visits the declarations, and then a paragraph for each macro-rule, each claim and all the `eval` forms.
fn for_each_form(
    specification: &Specification,
    visit: &mut dyn FnMut(Doc<'_>) -> fmt::Result,
) -> fmt::Result {
    let mut names = BareNames::of(specification, std::iter::empty());
    let forms = function_forms(specification, &mut names.variables);

    let mut arena = Bump::new();
    let mut file = Paragraphs { visit, is_empty: true };
    for form in declarations::forms(specification, &arena).into_iter().chain(names.forms(&arena)) {
        file.add(form)?;
    }
    for form in &forms {
        arena.reset();
        file.start_paragraph()?;
        file.add(form.doc(Printer(&arena)))?;
    }
    for claim in declarations::claims(specification, &arena) {
        file.start_paragraph()?;
        file.add(claim)?;
    }
    if !specification.eval_terms().is_empty() {
        file.start_paragraph()?;
    }
    for term in specification.eval_terms() {
        file.add(Printer(&arena).call("eval", [Doc::Term(term)]))?;
    }
    Ok(())
}

/// Folds each function. Adds to `to_declare` the variables that would bring a warning if undeclared.
fn function_forms<'r>(
    specification: &'r Specification,
    to_declare: &mut OrderedSet<Symbol>,
) -> Vec<FunctionForm<'r>> {
    let mut functions: OrderedMap<Symbol, Vec<&Rule>> = OrderedMap::default();
    for rule in specification.rules() {
        functions.entry(rule.function()).or_default().push(rule);
    }
    let could_be_misread = |name: Symbol| keyword::in_another_case(name.as_str()).is_some();
    let mut forms = Vec::new();
    for rules in functions.values() {
        let has_lookalikes = has_lookalikes(rules);
        for batch in batches(rules) {
            let form = match batch[..] {
                [rule] if stands_alone(rule) => FunctionForm::Kept(rule),
                _ => FunctionForm::Folded(matches::fold(&batch, specification.signature())),
            };
            let variables = form.variables().into_iter();
            to_declare.extend(variables.filter(|&name| has_lookalikes || could_be_misread(name)));
            forms.push(form);
        }
    }
    forms
}

/// Passes forms on, with a blank line between paragraphs.
struct Paragraphs<'v> {
    visit: &'v mut dyn FnMut(Doc<'_>) -> fmt::Result,
    is_empty: bool,
}

impl Paragraphs<'_> {
    fn start_paragraph(&mut self) -> fmt::Result {
        if self.is_empty { Ok(()) } else { (self.visit)(Doc::Word("")) }
    }

    fn add(&mut self, form: Doc<'_>) -> fmt::Result {
        self.is_empty = false;
        (self.visit)(form)
    }
}

impl FunctionForm<'_> {
    fn doc<'a>(&'a self, printer: Printer<'a>) -> Doc<'a> {
        match self {
            FunctionForm::Folded(definition) => definition.doc(printer),
            FunctionForm::Kept(rule) => printer.rule(rule),
        }
    }

    fn variables(&self) -> OrderedSet<Symbol> {
        match self {
            FunctionForm::Folded(definition) => definition.variables.clone(),
            FunctionForm::Kept(rule) => rule.terms().flat_map(Term::variables).collect(),
        }
    }
}

/// Whether `pattern` is printed as digits. Those hide their constructors, so they may overlap any pattern.
fn is_numeral(pattern: &Term) -> bool {
    pattern.head().is_instance()
}

/// Whether new names for the variables could bring the warning `ambiguous-name`.
fn has_lookalikes(rules: &[&Rule]) -> bool {
    let mut numbering = Numbering::default();
    let mut seen = FxHashSet::default();
    !rules.iter().all(|rule| seen.insert(numbering.hash_premises(rule, |_| true)))
}
