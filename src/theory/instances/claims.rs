//! The claims of a specification, with plain sorts.
//!
//! A claim is taken at its most general, with a sort of which nothing is known for each that
//! nothing decides. What holds there holds at every sort. So it is copied for each other instance of its
//! most generic function too, where it may serve as a lemma.

use std::sync::Arc;

use super::{Copier, Instance, Instances, copy};
use crate::diagnostic::{Problem, Problems};
use crate::ordered::OrderedMap;
use crate::resolve::Query;
use crate::rule::{Clause, RuleKind};
use crate::signature::{SortId, Type, VariableSorts};
use crate::term::{Symbol, Term};
use crate::theory::Theory;
use crate::theory::theorem::Theorem;

/// A theorem with plain sorts.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub(crate) theorem: Theorem,
    pub(crate) variables: VariableSorts,
}

pub(crate) struct Claims {
    /// It has no lemmas, theorems or `eval` forms.
    pub(crate) theory: Theory,
    /// Each of its sorts as a declaration would write it.
    pub(crate) sorts: Vec<Term>,
    /// For each theorem its most general instance, and then the others.
    pub(crate) instances: Vec<Vec<Claim>>,
}

struct Copy {
    theorem: Theorem,
    variables: Vec<(Symbol, Type)>,
    most_generic: Option<Symbol>,
}

impl Theory {
    /// Its `:nonexec` lemmas.
    pub(crate) fn assumptions(&self) -> impl Iterator<Item = Theorem> {
        self.clauses.iter().filter(|clause| clause.kind == RuleKind::Lemma).map(Theorem::assumed)
    }

    pub(crate) fn claims(&self, theorems: &[Theorem]) -> Result<Claims, Problem> {
        let clauses: Vec<Clause> =
            self.clauses.iter().filter(|clause| clause.kind != RuleKind::Lemma).cloned().collect();
        let mut copier = Copier::new(&self.signature, &clauses, self.limits);
        copier.measures = &self.measures;
        copier.plain_parts()?;
        let general = theorems
            .iter()
            .map(|theorem| copier.theorem(theorem, None))
            .collect::<Result<Vec<_>, _>>()?;
        copier.catch_up()?;
        let mut instances: OrderedMap<Symbol, Vec<Vec<Type>>> = OrderedMap::default();
        for Instance { symbol, sorts } in copier.copies.keys() {
            instances.entry(*symbol).or_default().push(sorts.clone());
        }
        let mut copies = Vec::new();
        for (theorem, general) in theorems.iter().zip(general) {
            let wanted = general
                .most_generic
                .and_then(|symbol| instances.get(&symbol))
                .into_iter()
                .flatten();
            // A theorem may speak of some instances only.
            let others = wanted.filter_map(|sorts| copier.theorem(theorem, Some(sorts)).ok());
            let others = Vec::from_iter(
                others.filter(|other| !other.theorem.terms().eq(general.theorem.terms())),
            );
            copies.push(Vec::from_iter([general].into_iter().chain(others)));
        }
        copier.catch_up()?;

        let sorts = copier.sorts_in_order();
        let claim = |Copy { theorem, variables, .. }| {
            let id = |sort| {
                SortId(sorts.get_index_of(&sort).expect("each variable's sort has been copied"))
            };
            Claim {
                theorem,
                variables: variables.into_iter().map(|(name, sort)| (name, id(sort))).collect(),
            }
        };
        copier.copied.sort_by_key(|(place, _)| *place);
        let theory = Theory {
            signature: Arc::new(copier.signature(Instances::Proving, &|symbol| symbol)),
            clauses: Arc::new(copier.copied.iter().map(|(_, clause)| clause.clone()).collect()),
            evals: Arc::default(),
            theorems: Arc::default(),
            measures: copier.copied_measures.iter().cloned().collect(),
            ..self.clone()
        };
        Ok(Claims {
            theory,
            instances: copies
                .into_iter()
                .map(|copies| copies.into_iter().map(claim).collect())
                .collect(),
            sorts: sorts.iter().map(|sort| copier.generic.written(sort, &[])).collect(),
        })
    }
}

impl Copier<'_> {
    /// With its most generic function at `instance`, if one is given.
    fn theorem(&mut self, theorem: &Theorem, instance: Option<&[Type]>) -> Result<Copy, Problem> {
        self.spend(8 * theorem.terms().map(Term::size).sum::<u64>(), theorem.place)?;
        let mut problems = Problems::default();
        let mut query = Query::general(&self.generic, &mut problems);
        let checked = theorem.check(&mut query);
        let most_generic = query.most_generic();
        most_generic
            .zip(instance)
            .into_iter()
            .for_each(|((part, _), sorts)| query.fix_instance(part, sorts));
        query.settle();
        let mut name =
            |symbol, sorts| copy(&mut self.copies, &mut self.counts, Instance { symbol, sorts });
        let fitting = checked.into_iter().map_while(|term| {
            (!query.has_errors()).then(|| query.instance(term, self.any, &mut name))
        });
        let (theorem, variables) = (theorem.with_terms(fitting), query.variable_types(self.any));
        problems.into_first().map_or(Ok(()), Err)?;
        variables.iter().for_each(|(_, sort)| self.add_sort(sort));
        Ok(Copy { theorem, variables, most_generic: most_generic.map(|(_, symbol)| symbol) })
    }
}
