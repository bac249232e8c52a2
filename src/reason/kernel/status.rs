//! What is established of each function. `check` enters it, and the axioms of a proof rest on it.
//!
//! The table only ever gains knowledge. A group of functions is first found *convergent*, which is consistent
//! and terminating, and from then on a proof may use its rules. It may later be found complete too.

use std::fmt;

use rustc_hash::FxHashMap;

use super::side_condition::is_met;
use crate::base::diagnostic::wording::brief;
use crate::base::ordered::OrderedSet;
use crate::base::term::{Symbol, Term};
use crate::reason::system::{Obstacle, System};

#[derive(Clone, Debug)]
pub(super) enum FunctionStatus {
    Defective(Defect),
    /// Each call on such arguments has just one normal form.
    Convergent(Arguments),
    /// The function is convergent, and each call on values has a value.
    Total(Arguments),
}

/// The arguments for which a function is known to be convergent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arguments {
    /// Stuck terms too.
    Any,
    /// Only values. The rules then say nothing of other arguments.
    Values,
}

/// Why a proof cannot use the rules of a function. It prints as what follows the function's name in a sentence.
#[derive(Clone, Debug)]
pub(crate) enum Defect {
    /// Nothing could be judged of it.
    Obstructed(Obstacle),
    Consistency(Evidence),
    Termination(Evidence),
    /// It reaches this function, which is not known to be consistent.
    InconsistentCallee(Symbol),
    /// It reaches this function, which is not known to terminate.
    EndlessCallee(Symbol),
    CallInPattern,
    TooLarge,
}

/// Why a property is not established.
#[derive(Clone, Debug)]
pub(crate) enum Evidence {
    /// This call shows that it fails.
    Witness(Term),
    /// `check` gave this reason for its unknown.
    Unknown(String),
}

/// An argument that may be stuck, of a function that is convergent only on values.
pub(crate) struct StuckArgument<'t> {
    pub(super) function: Symbol,
    pub(super) argument: &'t Term,
}

#[derive(Default)]
pub(crate) struct Statuses(FxHashMap<Symbol, FunctionStatus>);

impl Statuses {
    pub(crate) fn enter_defect(&mut self, function: Symbol, defect: Defect) {
        self.enter(function, FunctionStatus::Defective(defect));
    }

    /// Enters that `group`, and all that it reaches, is consistent and terminating.
    pub(crate) fn enter_convergent(&mut self, group: &OrderedSet<Symbol>, arguments: Arguments) {
        for &function in group {
            self.enter(function, FunctionStatus::Convergent(arguments));
        }
    }

    fn enter(&mut self, function: Symbol, status: FunctionStatus) {
        let earlier = self.0.insert(function, status);
        assert!(earlier.is_none(), "a function is judged once");
    }

    /// Enters that some rule takes each call of `group` on values. A convergent group is then total, unless its
    /// rules name a function that is not. Of any other group this tells nothing.
    pub(crate) fn enter_complete(&mut self, group: &OrderedSet<Symbol>, system: &System<'_>) {
        let gives_values = |symbol| group.contains(&symbol) || self.gives_values(symbol, system);
        let mut named = group.iter().flat_map(|&function| system.definitions.mentions(function));
        if is_met(named.all(gives_values)) {
            self.enter_total(group);
        }
    }

    /// Enters that each call of `group` on values gives a value, if it ends. A convergent group is then total.
    pub(crate) fn enter_total(&mut self, group: &OrderedSet<Symbol>) {
        for function in group {
            if let Some(&FunctionStatus::Convergent(arguments)) = self.0.get(function) {
                self.0.insert(*function, FunctionStatus::Total(arguments));
            }
        }
    }

    /// The status of a function that has been judged.
    pub(super) fn of(&self, function: Symbol) -> &FunctionStatus {
        &self.0[&function]
    }

    /// The arguments for which `function` is known to be convergent, if there are any.
    pub(crate) fn convergent_on(&self, function: Symbol) -> Option<Arguments> {
        match *self.0.get(&function)? {
            FunctionStatus::Defective(_) => None,
            FunctionStatus::Convergent(arguments) | FunctionStatus::Total(arguments) => {
                Some(arguments)
            }
        }
    }

    pub(crate) fn is_total(&self, function: Symbol) -> bool {
        matches!(self.0.get(&function), Some(FunctionStatus::Total(_)))
    }

    /// Whether `term` is known to have a value whenever its variables stand for values.
    pub(crate) fn has_value(&self, term: &Term, system: &System<'_>) -> bool {
        term.symbols().all(|symbol| self.gives_values(symbol, system))
    }

    fn gives_values(&self, symbol: Symbol, system: &System<'_>) -> bool {
        system.signature.is_free(symbol) || self.is_total(symbol)
    }

    /// The calls in `term` of functions that are convergent only on values.
    pub(crate) fn calls_that_need_values<'t>(
        &self,
        term: &'t Term,
        system: &System<'_>,
    ) -> impl Iterator<Item = &'t Term> {
        term.stored_subterms().filter(|call| {
            system.signature.is_call(call)
                && self.convergent_on(call.head()) == Some(Arguments::Values)
        })
    }

    /// The first argument in `term` that needs a value, and is not known to [have one](Self::has_value).
    pub(crate) fn stuck_argument<'t>(
        &self,
        term: &'t Term,
        system: &System<'_>,
    ) -> Option<StuckArgument<'t>> {
        self.calls_that_need_values(term, system).find_map(|call| {
            let argument = call.arguments().iter().find(|term| !self.has_value(term, system))?;
            Some(StuckArgument { function: call.head(), argument })
        })
    }
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Defect::Obstructed(obstacle) => write!(f, "is not known to be consistent: {obstacle}"),
            Defect::Consistency(evidence) => f.write_str(&evidence.against("consistent")),
            Defect::Termination(evidence) => f.write_str(&evidence.against("terminating")),
            Defect::InconsistentCallee(callee) => {
                write!(f, "may meet two values of `{}`", brief(callee))
            }
            Defect::EndlessCallee(callee) => write!(f, "may meet a loop of `{}`", brief(callee)),
            Defect::CallInPattern => f.write_str("has a call within a left-hand side"),
            Defect::TooLarge => f.write_str("denotes too many rules, or too large ones"),
        }
    }
}

impl Evidence {
    /// That a function is not, or is not known to be, `property`. It follows the function's name in a sentence.
    pub(crate) fn against(&self, property: &str) -> String {
        match self {
            Evidence::Witness(call) => format!("is not {property}, as `{}` shows", brief(call)),
            Evidence::Unknown(reason) => format!("is not known to be {property}: {reason}"),
        }
    }
}
