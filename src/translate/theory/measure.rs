//! What `:decreases` says.

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::Names;
use crate::translate::syntax::tree::Module;

/// Numbers that each recursive call makes smaller, compared from left to right.
#[derive(Clone, Debug)]
pub(crate) struct Measure {
    /// Its arguments are distinct variables, and the terms have no others.
    pub(crate) call: Term,
    pub(crate) terms: Vec<Term>,
    pub(crate) place: Span,
}

impl Measure {
    pub(crate) fn all(
        modules: &[Module<'_>],
        names: &Names,
        problems: &mut Problems,
    ) -> Vec<Measure> {
        let mut measures = OrderedMap::<Symbol, Measure>::default();
        for macro_rule in
            modules.iter().flat_map(|module| &module.macro_rules).filter(|found| !found.is_broken)
        {
            let Some((first, last)) = macro_rule.measure.first().zip(macro_rule.measure.last())
            else {
                continue;
            };
            let terms = macro_rule.measure.iter().map(|term| names.term(term)).collect();
            let measure = Measure {
                call: names.term(macro_rule.head),
                terms,
                place: first.span.to(last.span),
            };
            let repeated = measures.get(&measure.call.head()).map(|earlier| {
                Problem::new(
                    Code::Decreases,
                    measure.place,
                    format!("`{}` has two measures", brief(measure.call.head())),
                )
                .also(earlier.place, "the other one")
            });
            match measure.fault().or(repeated) {
                Some(problem) => problems.push(problem),
                None => _ = measures.insert(measure.call.head(), measure),
            }
        }
        measures.into_values().collect()
    }

    fn fault(&self) -> Option<Problem> {
        let mut parameters = OrderedSet::default();
        if let Some(pattern) = self
            .call
            .arguments()
            .iter()
            .find(|pattern| !pattern.is_variable() || !parameters.insert(pattern.head()))
        {
            let problem = Problem::new(
                Code::Decreases,
                pattern.span(),
                "a left-hand side with a measure has only distinct variables",
            );
            return Some(problem.help(
                "give the measure a macro-rule of its own: `(macro-rule (f x y) :decreases (x))`",
            ));
        }
        let mut parts = self.terms.iter().flat_map(Term::stored_subterms);
        let stranger =
            parts.find(|subterm| subterm.is_variable() && !parameters.contains(&subterm.head()))?;
        let problem = Problem::new(
            Code::Decreases,
            stranger.span(),
            format!("`{}` is not an argument of `{}`", brief(stranger), brief(&self.call)),
        );
        Some(problem.help("a measure has only the variables of the left-hand side"))
    }

    /// Its terms for `call`.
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
        }
    }
}
