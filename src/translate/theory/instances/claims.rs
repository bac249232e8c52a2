//! The claims of a specification, with plain sorts.
//!
//! A claim is taken at its most general, with a sort of which nothing is known for each of its sort
//! variables. What holds there holds at every sort. So it is copied for the other instances of its
//! symbols too, where it may serve as a lemma.

use std::sync::Arc;

use super::generic_theorem::{GenericTheorem, UsedInstances};
use super::{InstancesFor, Monomorphiser, SymbolInstance};
use crate::base::diagnostic::Problem;
use crate::base::rule::{Clause, RuleKind};
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::Narrowing;
use crate::translate::signature::{SortId, Type, VariableSorts};
use crate::translate::theory::Theory;
use crate::translate::theory::theorem::Theorem;

/// A theorem with plain sorts.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub(crate) theorem: Theorem,
    pub(crate) variables: VariableSorts,
    /// If there is one, the claim is only a special case of what its `:sorts` says.
    pub(crate) narrowing: Option<Narrowing>,
}

pub(crate) struct Claims {
    /// It has no lemmas, theorems or `eval` forms.
    pub(crate) theory: Theory,
    /// Each of its sorts as a declaration would write it.
    pub(crate) sorts: Vec<Term>,
    /// For each theorem its most general instance, and then the others.
    pub(crate) instances: Vec<Vec<Claim>>,
}

/// The sorts that stand for the sort variables of a theorem.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SortVariables {
    /// Each has its own.
    Distinct,
    /// All have the same, which says less. Some stored certificates are about that statement.
    Merged,
}

/// An instance of a theorem, before the sorts have their final numbers.
struct DraftClaim {
    theorem: Theorem,
    variables: Vec<(Symbol, Type)>,
    narrowing: Option<Narrowing>,
}

impl Theory {
    /// Its `:nonexec` lemmas.
    pub(crate) fn assumptions(&self) -> impl Iterator<Item = Theorem> {
        self.clauses.iter().filter(|clause| clause.kind == RuleKind::Lemma).map(Theorem::assumed)
    }

    pub(crate) fn claims(
        &self,
        theorems: &[Theorem],
        sort_variables: SortVariables,
    ) -> Result<Claims, Problem> {
        let clauses: Vec<Clause> =
            self.clauses.iter().filter(|clause| clause.kind != RuleKind::Lemma).cloned().collect();
        let mut monomorphiser = Monomorphiser::new(&self.signature, &clauses, self.limits);
        monomorphiser.measures = &self.measures;
        monomorphiser.add_monomorphic_items()?;
        let drafts = monomorphiser.theorems(theorems, sort_variables)?;

        let sorts = monomorphiser.sorts_in_order();
        let claim = |DraftClaim { theorem, variables, narrowing }| {
            let id = |sort| {
                SortId(sorts.get_index_of(&sort).expect("each variable's sort has been copied"))
            };
            let variables = variables.into_iter().map(|(name, sort)| (name, id(sort))).collect();
            Claim { theorem, variables, narrowing }
        };
        monomorphiser.clause_instances.sort_by_key(|(place, _)| *place);
        let theory = Theory {
            signature: Arc::new(monomorphiser.signature(InstancesFor::Proving, &|symbol| symbol)),
            clauses: Arc::new(
                monomorphiser.clause_instances.iter().map(|(_, clause)| clause.clone()).collect(),
            ),
            evals: Arc::default(),
            theorems: Arc::default(),
            measures: monomorphiser.measure_instances.iter().cloned().collect(),
            ..self.clone()
        };
        Ok(Claims {
            theory,
            instances: drafts
                .into_iter()
                .map(|drafts| drafts.into_iter().map(claim).collect())
                .collect(),
            sorts: sorts.iter().map(|sort| monomorphiser.generic.written(sort, &[])).collect(),
        })
    }
}

impl Monomorphiser<'_> {
    /// For each theorem its most general instance, and then the others.
    fn theorems(
        &mut self,
        theorems: &[Theorem],
        sort_variables: SortVariables,
    ) -> Result<Vec<Vec<DraftClaim>>, Problem> {
        let mut generics = Vec::new();
        for theorem in theorems {
            self.spend_on(theorem)?;
            generics.push(GenericTheorem::new(theorem, &self.generic)?);
        }
        let most = generics.iter().map(|generic| generic.sort_variable_count).max().unwrap_or(0);
        let general = Vec::from_iter((0..most).map(|_| self.variable_sort(sort_variables)));
        let mut drafts =
            Vec::from_iter(generics.iter().map(|generic| vec![self.draft(generic, &general)]));
        self.saturate()?;

        let mut used = UsedInstances::default();
        for SymbolInstance { symbol, sorts } in self.copies.keys() {
            used.entry(*symbol).or_default().push(sorts.clone());
        }
        for (generic, drafts) in generics.iter().zip(&mut drafts) {
            let general = &general[..generic.sort_variable_count];
            for sorts in generic.useful_sorts(&used, general, &self.generic) {
                // A further instance only helps other proofs, so it can be left out.
                if self.spend_on(generic.theorem()).is_ok() {
                    drafts.push(self.draft(generic, &sorts));
                }
            }
        }
        self.saturate()?;
        Ok(drafts)
    }

    fn variable_sort(&mut self, sort_variables: SortVariables) -> Type {
        Type::from(match sort_variables {
            SortVariables::Merged => self.any,
            SortVariables::Distinct => {
                self.generic.add_variable_sort(self.generic.sort_variable(0))
            }
        })
    }

    fn spend_on(&mut self, theorem: &Theorem) -> Result<(), Problem> {
        self.spend(8 * theorem.terms().map(Term::size).sum::<u64>(), theorem.place)
    }

    fn draft(&mut self, generic: &GenericTheorem, sorts: &[Type]) -> DraftClaim {
        let theorem = generic.at(sorts, |instance| self.instantiate(instance));
        let variables = generic.variables.iter().map(|(name, sort)| (*name, sort.at(sorts)));
        let variables = Vec::from_iter(variables);
        for (_, sort) in &variables {
            self.add_sort(sort);
        }
        DraftClaim { theorem, variables, narrowing: generic.narrowing.clone() }
    }
}
