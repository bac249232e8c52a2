//! The translator's inverse: flat rules to macro-rules that expand to them.
//!
//! `matches` factors out shared patterns, `conditions` shared and complementary conditions, and
//! `lets` repeated terms. Rules change places only where their left-hand sides exclude each other.

mod conditions;
mod lets;
mod matches;
mod tree;
mod variables;

use std::fmt;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Numbering, Rule, RuleKind};
use crate::base::term::{Symbol, Term};
use crate::translate::pattern;
use crate::translate::specification::{Selection, Specification};
use crate::translate::syntax::keyword;
use crate::translate::syntax::layout::Doc;
use crate::translate::syntax::print::Printer;
use crate::write::export::Export;
use crate::write::export::declarations::{self, BareNames};
use crate::write::export::numerals::{self, Audience};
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
        Export::of_forms(
            numerals::shown(&self.select(Selection::Own), Audience::Translator),
            for_each_form,
        )
    }
}

enum FunctionForm<'r> {
    Folded(Definition),
    Kept(&'r Rule),
}

fn for_each_form(
    specification: &Specification,
    visit: &mut dyn FnMut(Doc<'_>) -> fmt::Result,
) -> fmt::Result {
    let (rules, evals, declared) =
        (specification.rules(), specification.eval_terms(), &specification.theory.declared);
    let mut functions: OrderedMap<Symbol, Vec<&Rule>> = OrderedMap::default();
    rules.iter().for_each(|rule| functions.entry(rule.function()).or_default().push(rule));

    let mut names = BareNames::of(
        rules.iter().flat_map(Rule::terms).chain(specification.theory.terms_beside_rules()),
        std::iter::empty(),
        declared,
    );
    let mut forms = Vec::new();
    for rules in functions.values() {
        let first_new = forms.len();
        for batch in batches(rules) {
            forms.push(match batch[..] {
                [rule] if stands_alone(rule) => FunctionForm::Kept(rule),
                _ => FunctionForm::Folded(matches::fold(&batch, specification.signature())),
            });
        }
        let could_be_misread = |name: Symbol| keyword::in_another_case(name.as_str()).is_some();
        let has_lookalikes = has_lookalikes(rules);
        let variables = forms[first_new..].iter().flat_map(FunctionForm::variables);
        names.variables.extend(variables.filter(|&name| has_lookalikes || could_be_misread(name)));
    }

    let mut arena = Bump::new();
    let mut opening = declarations::forms(specification, &arena);
    opening.extend(names.forms(&arena));
    let mut is_first = opening.is_empty();
    opening.into_iter().try_for_each(&mut *visit)?;
    let mut paragraph = |form: Doc<'_>, starts_paragraph: bool| {
        if !std::mem::take(&mut is_first) && starts_paragraph {
            visit(Doc::Word(""))?;
        }
        visit(form)
    };
    for form in &forms {
        arena.reset();
        let printer = Printer(&arena);
        match form {
            FunctionForm::Folded(definition) => paragraph(definition.doc(printer), true)?,
            FunctionForm::Kept(rule) => paragraph(printer.rule(rule), true)?,
        }
    }
    declarations::claims(specification, &arena).try_for_each(|theorem| paragraph(theorem, true))?;
    let mut evals = evals.iter().enumerate();
    evals.try_for_each(|(index, term)| {
        paragraph(Printer(&arena).call("eval", [Doc::Term(term)]), index == 0)
    })
}

impl FunctionForm<'_> {
    fn variables(&self) -> OrderedSet<Symbol> {
        match self {
            FunctionForm::Folded(definition) => definition.variables.clone(),
            FunctionForm::Kept(rule) => rule.terms().flat_map(Term::variables).collect(),
        }
    }
}

/// Digits hide their constructors, so they may overlap any pattern.
fn is_numeral(pattern: &Term) -> bool {
    pattern.head().is_instance()
}

fn has_numeral(pattern: &Term) -> bool {
    pattern.stored_subterms().any(is_numeral)
}

/// No match can say that two arguments share a variable.
fn stands_alone(rule: &Rule) -> bool {
    let mut homes = FxHashMap::default();
    let mut arguments = rule.lhs.arguments().iter().enumerate();
    rule.kind != RuleKind::Ordinary
        || arguments.any(|(index, argument)| {
            argument.variables().any(|name| *homes.entry(name).or_insert(index) != index)
        })
}

/// The rules of each macro-rule. The foldable ones are parted only by a rule that stands alone and
/// overlaps both an earlier and a later one.
fn batches<'r>(rules: &[&'r Rule]) -> Vec<Vec<&'r Rule>> {
    // Past this, rules are taken to overlap, which is safe and keeps the time linear.
    let mut comparisons_left = 64 * rules.len();
    let mut overlaps = |rule: &Rule, others: &[&Rule]| {
        others.iter().any(|other| {
            comparisons_left = comparisons_left.saturating_sub(1);
            comparisons_left == 0
                || has_numeral(&other.lhs)
                || has_numeral(&rule.lhs)
                || pattern::may_match(&other.lhs, &rule.lhs)
        })
    };
    let (mut batches, mut open, mut after_open) = (Vec::new(), Vec::new(), Vec::new());
    for &rule in rules {
        if !stands_alone(rule) {
            if overlaps(rule, &after_open) {
                batches.push(std::mem::take(&mut open));
                batches.extend(after_open.drain(..).map(|rule| vec![rule]));
            }
            open.push(rule);
        } else if open.is_empty()
            || (after_open.is_empty() && rule.kind == RuleKind::Ordinary && !overlaps(rule, &open))
        {
            batches.push(vec![rule]);
        } else {
            after_open.push(rule);
        }
    }
    batches.extend((!open.is_empty()).then_some(open));
    batches.extend(after_open.into_iter().map(|rule| vec![rule]));
    batches
}

/// Whether new names for the variables could bring the warning `ambiguous-name`.
fn has_lookalikes(rules: &[&Rule]) -> bool {
    let (mut numbering, mut seen) = (Numbering::default(), FxHashSet::default());
    !rules.iter().all(|rule| seen.insert(numbering.hash_premises(rule, |_| true)))
}
