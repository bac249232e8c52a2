//! The claims of a specification, monomorphised.
//!
//! A claim is taken at its most general, with a sort of which nothing is known for each of its sort
//! variables. What holds there holds at every sort. So it is also instantiated at the other sorts at
//! which its symbols are used, where it may serve as a lemma.

use std::sync::Arc;

use super::InstancesFor;
use super::generic_theorem::{Anchors, GenericTheorem, UsedInstances};
use super::monomorphiser::{Extent, Monomorphiser};
use super::proofs::Citable;
use crate::base::diagnostic::Problem;
use crate::base::ordered::OrderedSet;
use crate::base::rule::RuleKind;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::Narrowing;
use crate::translate::signature::{SortId, Type, VariableSorts};
use crate::translate::theory::Theory;
use crate::translate::theory::theorem::Theorem;

/// A monomorphic instance of a theorem.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub(crate) theorem: Theorem,
    pub(crate) variables: VariableSorts,
    /// All of `variables` in their order, and then those that the proof binds.
    pub(crate) proof_variables: VariableSorts,
    /// If there is one, the claim is only a special case of what its `:sorts` says.
    pub(crate) narrowing: Option<Narrowing>,
}

/// Some theorems, and the monomorphic theory that they are about.
pub(crate) struct Claims {
    /// The theory has no lemmas, theorems or `eval` forms.
    pub(crate) theory: Theory,
    /// Each sort of the theory, as a declaration would write it.
    pub(crate) sorts: Vec<Term>,
    /// For each theorem its most general instance, and then the others. Only the first has the proof.
    pub(crate) instances: Vec<Vec<Claim>>,
}

/// The sorts that stand for the sort variables of a theorem.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SortVariables {
    /// Each variable has a sort of its own.
    Distinct,
    /// All variables have one sort, which says less. Some stored certificates are about that statement.
    Merged,
}

/// An instance of a theorem, before the sorts have their final numbers.
pub(super) struct DraftClaim {
    theorem: Theorem,
    /// The sorts for the theorem's sort variables.
    sorts: Vec<Type>,
    variables: Vec<(Symbol, Type)>,
    proof_variables: Vec<(Symbol, Type)>,
    narrowing: Option<Narrowing>,
}

impl DraftClaim {
    /// The claim in a signature that has `sorts`.
    fn finish(self, sorts: &OrderedSet<Type>) -> Claim {
        let id =
            |sort| SortId(sorts.get_index_of(&sort).expect("a draft adds its variables' sorts"));
        let [variables, proof_variables] = [self.variables, self.proof_variables]
            .map(|variables| variables.into_iter().map(|(name, sort)| (name, id(sort))).collect());
        Claim { theorem: self.theorem, variables, proof_variables, narrowing: self.narrowing }
    }
}

impl Theory {
    /// The `:nonexec` lemmas, as theorems that are assumed.
    pub(crate) fn assumptions(&self) -> impl Iterator<Item = Theorem> {
        self.clauses.iter().filter(|clause| clause.kind == RuleKind::Lemma).map(Theorem::assumed)
    }

    /// Monomorphises `theorems` together with the definitions.
    pub(crate) fn claims(
        &self,
        theorems: &[Theorem],
        sort_variables: SortVariables,
    ) -> Result<Claims, Problem> {
        self.claims_for(InstancesFor::Proving, theorems, sort_variables)
    }

    /// The theory [`to_judge`](Self::to_judge), with the instances of the theorems if a measure may need them.
    pub(crate) fn to_judge_with_theorems(&self) -> Result<(Theory, Vec<Vec<Claim>>), Problem> {
        let earlier = self.measures.iter().map(|measure| &measure.earlier_theorems);
        let names: OrderedSet<Symbol> = earlier.flat_map(|names| names.iter().copied()).collect();
        let mut theorems = self.theorems.to_vec();
        theorems.retain(|theorem| names.contains(&theorem.name));
        // Theorems only help, so they are left out if their instances are too many.
        if !theorems.is_empty()
            && let Ok(claims) =
                self.claims_for(InstancesFor::Judging, &theorems, SortVariables::Distinct)
        {
            return Ok((claims.theory, claims.instances));
        }
        Ok((self.to_judge()?, Vec::new()))
    }

    fn claims_for(
        &self,
        purpose: InstancesFor,
        theorems: &[Theorem],
        sort_variables: SortVariables,
    ) -> Result<Claims, Problem> {
        let clauses = self.running_clauses().collect();
        let mut monomorphiser = Monomorphiser::new(&self.signature, clauses, self.limits);
        monomorphiser.measures = &self.measures;
        if purpose == InstancesFor::Judging {
            monomorphiser.add_functions_at_any_sort();
        }
        monomorphiser.add_monomorphic_items()?;
        let generics = monomorphiser.generic_theorems(theorems)?;
        let general = monomorphiser.general_sorts(&generics, sort_variables);
        let drafts = monomorphiser.theorems(&Vec::from_iter(&generics), &general, None)?;
        Ok(self.finish_claims(drafts, purpose, &mut monomorphiser))
    }

    /// The claims of `drafts`, in the theory of all that `monomorphiser` has found.
    pub(super) fn finish_claims(
        &self,
        drafts: Vec<Vec<DraftClaim>>,
        purpose: InstancesFor,
        monomorphiser: &mut Monomorphiser<'_>,
    ) -> Claims {
        let sorts = monomorphiser.sorts_in_order();
        let theory = Theory {
            signature: Arc::new(monomorphiser.signature(purpose, &|symbol| symbol)),
            clauses: Arc::new(monomorphiser.take_clauses().collect()),
            evals: Arc::default(),
            theorems: Arc::default(),
            measures: monomorphiser.measure_instances.iter().cloned().collect(),
            ..self.clone()
        };
        let mut instances = Vec::new();
        for drafts in drafts {
            instances.push(drafts.into_iter().map(|draft| draft.finish(&sorts)).collect());
        }
        let sorts = sorts.iter().map(|sort| monomorphiser.generic.written(sort, &[])).collect();
        Claims { theory, sorts, instances }
    }
}

impl Monomorphiser<'_> {
    pub(super) fn generic_theorems(
        &mut self,
        theorems: &[Theorem],
    ) -> Result<Vec<GenericTheorem>, Problem> {
        let mut generics = Vec::new();
        for theorem in theorems {
            self.spend_on(theorem.terms(), theorem.place)?;
            generics.push(GenericTheorem::new(theorem, &self.generic)?);
        }
        Ok(generics)
    }

    /// Sorts to stand for the sort variables of any one of `generics`.
    pub(super) fn general_sorts(
        &mut self,
        generics: &[GenericTheorem],
        sort_variables: SortVariables,
    ) -> Vec<Type> {
        let most = generics.iter().map(|generic| generic.sort_variable_count).max().unwrap_or(0);
        (0..most).map(|_| self.variable_sort(sort_variables)).collect()
    }

    /// For each theorem its instance at the `general` sorts, and then the others. If the last is to be proved,
    /// `proving` has the theorems that its proof may name.
    pub(super) fn theorems(
        &mut self,
        generics: &[&GenericTheorem],
        general: &[Type],
        proving: Option<Citable<'_>>,
    ) -> Result<Vec<Vec<DraftClaim>>, Problem> {
        let mut drafts =
            Vec::from_iter(generics.iter().map(|generic| vec![self.draft(generic, general)]));
        if let Some(citable) = proving {
            self.add_proof(generics, citable, general, &mut drafts)?;
        }
        self.saturate()?;

        let mut used = UsedInstances::default();
        for instance in self.instances.instances() {
            used.entry(instance.symbol).or_default().push(instance.sorts.clone());
        }
        for (generic, drafts) in generics.iter().zip(&mut drafts) {
            let general = &general[..generic.sort_variable_count];
            let theorem = generic.theorem();
            let anchors = self.anchors(theorem);
            let cited = drafts.len();
            for sorts in generic.useful_sorts(anchors, &used, general, &self.generic) {
                if drafts[..cited].iter().any(|draft| draft.sorts == sorts) {
                    continue;
                }
                // A further instance only helps other proofs, so it can be left out.
                if self.spend_on(theorem.terms(), theorem.place).is_ok() {
                    drafts.push(self.draft(generic, &sorts));
                }
            }
        }
        self.saturate()?;
        Ok(drafts)
    }

    /// Few symbols are used within a slice, so there each of them may call for an instance.
    fn anchors(&self, theorem: &Theorem) -> Anchors {
        let mut earlier = self.measures.iter().map(|measure| &measure.earlier_theorems);
        if self.extent == Extent::Reached || earlier.any(|names| names.contains(&theorem.name)) {
            Anchors::EachFunction
        } else {
            Anchors::MostGeneric
        }
    }

    /// Gives the last of `generics` its proof, and adds to `drafts` the instances that it cites of the others.
    fn add_proof(
        &mut self,
        generics: &[&GenericTheorem],
        citable: Citable<'_>,
        general: &[Type],
        drafts: &mut [Vec<DraftClaim>],
    ) -> Result<(), Problem> {
        let Some(theorem) = generics.last().and_then(|last| last.with_advice.as_ref()) else {
            return Ok(());
        };
        let proof = self.proof(theorem, citable, general)?;
        self.add_symbols(proof.theorem.advice_terms().flat_map(Term::symbols));
        let draft = &mut drafts[generics.len() - 1][0];
        draft.theorem = draft.theorem.clone().with_advice_of(proof.theorem);
        draft.proof_variables = proof.variables;
        for (name, sorts) in proof.citations {
            let is_cited = |generic: &&GenericTheorem| {
                generic.theorem().name == name && !generic.theorem().is_assumed
            };
            if let Some(cited) = generics.iter().position(is_cited)
                && drafts[cited].iter().all(|draft| draft.sorts != sorts)
            {
                self.spend_on(generics[cited].theorem().terms(), theorem.place)?;
                drafts[cited].push(self.draft(generics[cited], &sorts));
            }
        }
        Ok(())
    }

    /// A sort to stand for one more sort variable.
    fn variable_sort(&mut self, sort_variables: SortVariables) -> Type {
        match sort_variables {
            SortVariables::Merged => self.any.into(),
            SortVariables::Distinct => {
                self.generic.add_variable_sort(self.generic.sort_variable(0)).into()
            }
        }
    }

    /// The instance of `generic` with `sorts` for its sort variables.
    fn draft(&mut self, generic: &GenericTheorem, sorts: &[Type]) -> DraftClaim {
        let theorem = generic.at(sorts, |instance| self.instances.intern(instance));
        self.add_symbols(theorem.symbols());
        let variables = generic.variables_at(sorts);
        for (_, sort) in &variables {
            self.add_sort(sort);
        }
        DraftClaim {
            theorem,
            sorts: sorts[..generic.sort_variable_count].to_vec(),
            proof_variables: variables.clone(),
            variables,
            narrowing: generic.narrowing.clone(),
        }
    }
}
