//! Slices of a theory: monomorphic theories that have only what some theorems reach.
//!
//! The search and the tests go by the numbers of sorts and symbols. In a slice those do not depend on the rest
//! of the files, so neither does a verdict. An instance has the same symbol in all the slices of one [`Slicer`].

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::InstancesFor;
use super::claims::{Claim, Claims, SortVariables};
use super::generic_theorem::GenericTheorem;
use super::monomorphiser::{Extent, Monomorphiser};
use super::proofs::Citable;
use super::table::SymbolInstance;
use crate::base::diagnostic::Problem;
use crate::base::ordered::OrderedSet;
use crate::base::term::Symbol;
use crate::translate::signature::{Signature, Type};
use crate::translate::theory::{Measure, Theorem, Theory};

/// Some of the theorems of a [`Slicer`], with what they reach.
pub(crate) struct Slice {
    pub(crate) claims: Claims,
    /// The signature of the theory that it is a slice of.
    pub(crate) whole_signature: Arc<Signature>,
    /// The number of each of those theorems.
    numbers: OrderedSet<usize>,
    /// What each symbol of the theory is an instance of.
    instances: FxHashMap<Symbol, SymbolInstance>,
}

/// Makes slices, each at a cost that follows its own size. Theorems are known by their places in one list.
pub(crate) struct Slicer<'t> {
    theory: &'t Theory,
    monomorphiser: Monomorphiser<'t>,
    theorems: Vec<GenericTheorem>,
    /// The sorts that stand for sort variables.
    general: Vec<Type>,
    /// The numbers of the theorems that are not assumed, by their names.
    numbers: FxHashMap<Symbol, usize>,
}

/// What a slice has of its theorems.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    Statements,
    LastWithProof,
}

impl Slice {
    /// Each theorem by its number, with its most general instance and then the others.
    pub(crate) fn theorems(&self) -> impl Iterator<Item = (usize, &[Claim])> {
        self.numbers.iter().copied().zip(self.claims.instances.iter().map(Vec::as_slice))
    }

    /// The most general instance of one of its theorems.
    pub(crate) fn claim(&self, theorem: usize) -> &Claim {
        &self.claims.instances[self.numbers.get_index_of(&theorem).expect("it is in the slice")][0]
    }
}

impl<'t> Slicer<'t> {
    pub(crate) fn new(
        theory: &'t Theory,
        theorems: &[Theorem],
        sort_variables: SortVariables,
    ) -> Result<Slicer<'t>, Problem> {
        let clauses = theory.running_clauses().collect();
        let mut monomorphiser = Monomorphiser::new(&theory.signature, clauses, theory.limits);
        let generics = monomorphiser.generic_theorems(theorems)?;
        let general = monomorphiser.general_sorts(&generics, sort_variables);
        let stated = theorems.iter().zip(0..).filter(|(theorem, _)| !theorem.is_assumed);
        let numbers = stated.map(|(theorem, number)| (theorem.name, number)).collect();
        Ok(Slicer { theory, monomorphiser, theorems: generics, general, numbers })
    }

    /// The slice that has `theorems`, in that order.
    pub(crate) fn of_theorems(
        &mut self,
        theorems: impl IntoIterator<Item = usize>,
    ) -> Result<Slice, Problem> {
        self.start_over(Extent::Reached, &[]);
        self.finish(theorems.into_iter().collect(), Content::Statements)
    }

    /// The slice that has the `earlier` theorems, and then `theorem` with its proof.
    pub(crate) fn for_proving(
        &mut self,
        theorem: usize,
        earlier: impl Iterator<Item = usize>,
    ) -> Result<Slice, Problem> {
        self.start_over(Extent::Reached, &[]);
        self.finish(earlier.chain([theorem]).collect(), Content::LastWithProof)
    }

    /// All the theorems and all the definitions, as [`Theory::claims`] has them.
    pub(crate) fn whole(&mut self) -> Result<Slice, Problem> {
        self.start_over(Extent::Whole, &self.theory.measures);
        self.monomorphiser.add_monomorphic_items()?;
        self.finish((0..self.theorems.len()).collect(), Content::Statements)
    }

    /// The slice in which `check` can judge some `functions` of another slice. It also has those of the `helpers`
    /// that the theory has, the measures, and the theorems before each measure that `is_open`.
    pub(crate) fn for_judging(
        &mut self,
        functions: &[Symbol],
        of: &Slice,
        helpers: &[Symbol],
        is_open: impl Fn(Symbol) -> bool,
    ) -> Result<Slice, Problem> {
        let mut theorems: Arc<[Symbol]> = Arc::default();
        loop {
            self.start_over(Extent::Reached, &self.theory.measures);
            self.monomorphiser.add_symbols(helpers.iter().copied());
            for function in functions {
                self.monomorphiser.instances.intern(of.instances[function].clone());
            }
            let slice = self.finish(
                theorems.iter().map(|name| self.numbers[name]).collect(),
                Content::Statements,
            )?;

            // A theorem may reach a later measure, which calls for further theorems.
            let open =
                slice.claims.theory.measures.iter().filter(|measure| is_open(measure.call.head()));
            let earlier =
                open.map(|measure| &measure.earlier_theorems).max_by_key(|names| names.len());
            match earlier {
                Some(names) if names.len() > theorems.len() => {
                    theorems = Arc::clone(names);
                }
                _ => return Ok(slice),
            }
        }
    }

    /// Begins a slice, which is to have those of the `measures` whose functions it reaches.
    fn start_over(&mut self, extent: Extent, measures: &'t [Measure]) {
        self.monomorphiser.start_over(extent, self.theory.limits);
        self.monomorphiser.measures = measures;
    }

    fn finish(&mut self, numbers: OrderedSet<usize>, content: Content) -> Result<Slice, Problem> {
        let Slicer { theory, monomorphiser, .. } = self;
        let theorems = Vec::from_iter(numbers.iter().map(|&number| &self.theorems[number]));
        let citable = Citable { generics: &self.theorems, numbers: &self.numbers };
        let drafts = monomorphiser.theorems(
            &theorems,
            &self.general,
            (content == Content::LastWithProof).then_some(citable),
        )?;
        let claims = theory.finish_claims(drafts, InstancesFor::Proving, monomorphiser);
        let instances =
            monomorphiser.instances.iter().map(|(instance, symbol)| (symbol, instance.clone()));
        let whole_signature = Arc::clone(&theory.signature);
        Ok(Slice { claims, whole_signature, numbers, instances: instances.collect() })
    }
}
