//! A theorem at its most general sorts. It is resolved once, and each instance comes by substituting sorts.
//!
//! In `(= (length (zip l m)) (min (length l) (length m)))`, nothing decides the elements of `l` and `m`. They become
//! the sort variables 0 and 1, and the theorem uses `zip` at (0, 1), and `length` at (0) and at (1).

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::table::{InstanceTable, SymbolInstance};
use crate::base::diagnostic::{Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::term::Symbol;
use crate::translate::resolve::{Narrowing, Query};
use crate::translate::signature::{Role, Signature, Type};
use crate::translate::theory::Theorem;

/// Beyond this many instances of one theorem, its lesser symbols no longer multiply them.
const MOST_INSTANCES: usize = 256;

pub(in crate::translate::theory) struct GenericTheorem {
    /// The theorem, with a symbol of its own for each of the `uses`.
    theorem: Theorem,
    /// The theorem as it is written, if it has a proof or a measure.
    pub(super) with_advice: Option<Theorem>,
    /// The instances of generic symbols in the theorem, over its sort variables.
    uses: InstanceTable,
    pub(in crate::translate::theory) variables: Vec<(Symbol, Type)>,
    pub(in crate::translate::theory) sort_variable_count: usize,
    pub(super) narrowing: Option<Narrowing>,
}

/// For each generic symbol, the sorts at which a specification uses it.
pub(super) type UsedInstances = OrderedMap<Symbol, Vec<Vec<Type>>>;

/// The symbols of a theorem whose uses call for an instance of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Anchors {
    MostGeneric,
    /// A theorem often has a hypothesis on a function that no rule calls.
    EachFunction,
}

/// A sort for each sort variable of a theorem, as far as one has been chosen.
type Choice = Vec<Option<Type>>;

impl GenericTheorem {
    pub(in crate::translate::theory) fn new(
        theorem: &Theorem,
        signature: &Signature,
    ) -> Result<Self, Problem> {
        let mut problems = Problems::default();
        let mut query = Query::general(signature, &mut problems);
        let checked = theorem.check(&mut query);
        let mut uses = InstanceTable::default();
        let mut name = |symbol, sorts| uses.intern(SymbolInstance { symbol, sorts });
        let mut terms = Vec::new();
        for term in checked {
            if query.has_errors() {
                break;
            }
            terms.push(query.instance(term, &mut name));
        }
        let with_advice = theorem.has_advice().then(|| theorem.clone());
        let theorem = theorem.with_terms(terms);
        let variables = query.variable_types();
        let sort_variable_count = query.sort_variable_count();
        let narrowing = query.narrowing();
        match problems.into_first() {
            Some(problem) => Err(problem),
            None => Ok(GenericTheorem {
                theorem,
                with_advice,
                uses,
                variables,
                sort_variable_count,
                narrowing,
            }),
        }
    }

    pub(super) fn theorem(&self) -> &Theorem {
        &self.theorem
    }

    /// Its variables, with `sorts` for the sort variables.
    pub(in crate::translate::theory) fn variables_at(&self, sorts: &[Type]) -> Vec<(Symbol, Type)> {
        self.variables.iter().map(|(name, sort)| (*name, sort.at(sorts))).collect()
    }

    /// The theorem with `sorts` for its sort variables. `name` gives the symbol for an instance.
    pub(super) fn at(
        &self,
        sorts: &[Type],
        mut name: impl FnMut(SymbolInstance) -> Symbol,
    ) -> Theorem {
        let mut names = FxHashMap::default();
        for (generic, placeholder) in self.uses.iter() {
            let sorts = generic.sorts.iter().map(|sort| sort.at(sorts)).collect();
            names.insert(placeholder, name(SymbolInstance { symbol: generic.symbol, sorts }));
        }
        let renamed = |symbol| names.get(&symbol).copied().unwrap_or(symbol);
        self.theorem.with_terms(self.theorem.terms().map(|term| term.with_symbols(&renamed)))
    }

    /// The sorts at which the theorem may serve as a lemma: those at which one of its `anchors` is `used`.
    /// Its other symbols decide the variables that are left, and `general` has a sort for the rest.
    pub(super) fn useful_sorts(
        &self,
        anchors: Anchors,
        used: &UsedInstances,
        general: &[Type],
        signature: &Signature,
    ) -> Vec<Vec<Type>> {
        let mut uses = Vec::from_iter(self.uses.instances());
        let is_function =
            |generic: &SymbolInstance| signature.operator(generic.symbol).role == Role::Defined;
        uses.sort_by_key(|generic| Reverse((generic.sorts.len(), is_function(generic))));
        let Some((most_generic, others)) = uses.split_first() else { return Vec::new() };
        let nothing_chosen = vec![None; general.len()];
        let mut choices = extensions(&nothing_chosen, most_generic, used);
        if anchors == Anchors::EachFunction {
            for generic in others.iter().filter(|generic| is_function(generic)) {
                let mut further = extensions(&nothing_chosen, generic, used);
                further.retain(|choice| !choices.contains(choice));
                choices.extend(further);
            }
        }
        for generic in others {
            let extended_or_kept = |choice: &Choice| match extensions(choice, generic, used) {
                none if none.is_empty() => vec![choice.clone()],
                some => some,
            };
            let extended = choices.iter().flat_map(extended_or_kept).take(MOST_INSTANCES + 1);
            let extended = Vec::from_iter(extended);
            if extended.len() <= MOST_INSTANCES {
                choices = extended;
            }
        }
        let completed = |choice: Choice| -> Vec<Type> {
            let pairs = choice.into_iter().zip(general);
            pairs.map(|(chosen, general)| chosen.unwrap_or_else(|| general.clone())).collect()
        };
        choices.into_iter().map(completed).filter(|sorts| sorts != general).collect()
    }
}

/// The ways to extend `choice` so that `generic` becomes an instance that is `used`.
fn extensions(choice: &Choice, generic: &SymbolInstance, used: &UsedInstances) -> Vec<Choice> {
    let extension = |sorts: &Vec<Type>| {
        let mut choice = choice.clone();
        let mut pairs = generic.sorts.iter().zip(sorts);
        pairs.all(|(pattern, sort)| pattern.matches(sort, &mut choice)).then_some(choice)
    };
    used.get(&generic.symbol).into_iter().flatten().filter_map(extension).collect()
}
