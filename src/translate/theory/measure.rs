//! What `:decreases` says.

use std::sync::Arc;

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::Names;
use crate::translate::syntax::tree::{MacroRule, Module};

/// Numbers that each recursive call makes smaller, compared from left to right.
#[derive(Clone, Debug)]
pub(crate) struct Measure {
    /// The arguments of this call are distinct variables, and `terms` have no others.
    pub(crate) call: Term,
    pub(crate) terms: Vec<Term>,
    pub(crate) place: Span,
    /// The names of the theorems that stand before it, in its file or in one that is read earlier.
    pub(crate) earlier_theorems: Arc<[Symbol]>,
}

impl Measure {
    /// The measures of all the macro-rules, less those that have an error.
    pub(crate) fn all(
        modules: &[Module<'_>],
        names: &Names,
        problems: &mut Problems,
    ) -> Vec<Measure> {
        let mut measures = OrderedMap::<Symbol, Measure>::default();
        for measure in (1..=modules.len()).flat_map(|end| Measure::in_last(&modules[..end], names))
        {
            let function = measure.call.head();
            if let Err(problem) = measure.check_variables() {
                problems.push(problem);
            } else if let Some(earlier) = measures.get(&function) {
                let message = format!("`{}` has two measures", brief(function));
                let problem = Problem::new(Code::Decreases, measure.place, message);
                problems.push(problem.also(earlier.place, "the other one"));
            } else {
                measures.insert(function, measure);
            }
        }
        measures.into_values().collect()
    }

    /// The measures in the last of `modules`.
    fn in_last(modules: &[Module<'_>], names: &Names) -> Vec<Measure> {
        let macro_rules = modules.last().into_iter().flat_map(|module| &module.macro_rules);
        let intact = macro_rules.filter(|macro_rule| !macro_rule.is_broken);
        intact.filter_map(|macro_rule| Measure::of(macro_rule, modules, names)).collect()
    }

    /// The measure of `macro_rule`, which is in the last of `modules`.
    fn of(macro_rule: &MacroRule<'_>, modules: &[Module<'_>], names: &Names) -> Option<Measure> {
        let first = macro_rule.measure.first()?;
        let last = macro_rule.measure.last()?;
        let (own, earlier) = modules.split_last()?;
        let above = own.theorems.iter().filter(|theorem| theorem.name.span < first.span);
        let theorems = earlier.iter().flat_map(|module| &module.theorems).chain(above);
        Some(Measure {
            terms: macro_rule.measure.iter().map(|term| names.term(term)).collect(),
            call: names.term(macro_rule.head),
            place: first.span.to(last.span),
            earlier_theorems: theorems.map(|theorem| theorem.name.symbol).collect(),
        })
    }

    /// Sees that the arguments of the call are distinct variables, and that the terms have no others.
    fn check_variables(&self) -> Result<(), Problem> {
        let mut parameters = OrderedSet::default();
        for pattern in self.call.arguments() {
            if !pattern.is_variable() || !parameters.insert(pattern.head()) {
                let message = "a left-hand side with a measure has only distinct variables";
                return Err(Problem::new(Code::Decreases, pattern.span(), message).help(
                    "give the measure a macro-rule of its own: `(macro-rule (f x y) :decreases (x))`",
                ));
            }
        }
        for subterm in self.terms.iter().flat_map(Term::stored_subterms) {
            if subterm.is_variable() && !parameters.contains(&subterm.head()) {
                let message =
                    format!("`{}` is not an argument of `{}`", brief(subterm), brief(&self.call));
                return Err(Problem::new(Code::Decreases, subterm.span(), message)
                    .help("a measure has only the variables of the left-hand side"));
            }
        }
        Ok(())
    }

    /// The terms of the measure, with the arguments of `call` for their variables.
    pub(crate) fn at(&self, call: &Term) -> Vec<Term> {
        let arguments = self.call.matching(call).expect("distinct variables match all arguments");
        self.terms.iter().map(|term| arguments.apply(term)).collect()
    }

    pub(crate) fn all_terms(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.call).chain(&self.terms)
    }

    pub(crate) fn map_terms(&self, mut map: impl FnMut(&Term) -> Term) -> Measure {
        Measure {
            call: map(&self.call),
            terms: self.terms.iter().map(map).collect(),
            place: self.place,
            earlier_theorems: Arc::clone(&self.earlier_theorems),
        }
    }
}
