//! The axioms for the theorems of a specification, and what keeps a theorem from being proved on them.

use std::fmt;

use super::axioms::Axioms;
use super::clauses::{NamedClause, TooLarge, clauses};
use super::logic::Sort;
use super::side_condition::rule_out;
use super::status::{Defect, Statuses};
use crate::base::diagnostic::wording::brief;
use crate::base::ordered::OrderedSet;
use crate::base::term::{Symbol, Term};
use crate::reason::system::{Obstacle, System};
use crate::translate::resolve::Narrowing;
use crate::translate::theory::Claim;

pub(super) struct ProofContext<'c> {
    system: &'c System<'c>,
    statuses: &'c Statuses,
    pub(super) axioms: Axioms,
}

/// Why no proof of a theorem would be accepted.
#[derive(Clone, Debug)]
pub(crate) enum Unprovable {
    /// Its `:sorts` says more than its terms allow.
    Narrowed(Narrowing),
    /// An attribute bears on it, which the logic knows nothing of.
    Attribute(Obstacle),
    /// It reaches a function whose rules cannot be used.
    Function {
        function: Symbol,
        defect: Defect,
    },
    /// It calls a function that is convergent only on values, with an argument that may be stuck.
    StuckArgument {
        function: Symbol,
        argument: Term,
    },
    TooLarge,
}

impl<'c> ProofContext<'c> {
    /// `statuses` has the functions `roots`, and all that they reach.
    pub(super) fn new(system: &'c System<'c>, roots: &[Symbol], statuses: &'c Statuses) -> Self {
        ProofContext { system, statuses, axioms: Axioms::new(system, roots, statuses) }
    }

    /// The clauses that say what `claim` says, if the axioms are true of all that it can come upon.
    pub(super) fn clauses(&mut self, claim: &Claim) -> Result<Vec<NamedClause>, Unprovable> {
        let reached = self.system.reach(&claim.theorem);
        rule_out(claim.narrowing.clone().map(Unprovable::Narrowed))?;
        rule_out(self.attribute(claim, &reached))?;
        rule_out(self.defective_function(&reached))?;
        rule_out(self.stuck_argument(claim))?;
        clauses(claim, &mut self.axioms.vocabulary).map_err(|TooLarge| Unprovable::TooLarge)
    }

    /// An attribute of a constructor in the value of a variable matters as much as one of a symbol that is `reached`.
    fn attribute(&self, claim: &Claim, reached: &OrderedSet<Symbol>) -> Option<Unprovable> {
        let logic = self.axioms.vocabulary.terms().signature();
        let mut symbols = Vec::new();
        for sort in claim.variables.values().copied().map(Sort::from) {
            for inner in logic.inner_sorts(sort).into_iter().chain([sort]) {
                symbols.extend(self.system.signature.sort(inner.into()).constructors.iter());
            }
        }
        symbols.extend(reached);
        let obstacle = symbols.into_iter().find_map(|&symbol| self.system.attribute_near(symbol));
        obstacle.map(Unprovable::Attribute)
    }

    /// A function inherits the defects of those that it calls, so the first is the cause.
    fn defective_function(&self, reached: &OrderedSet<Symbol>) -> Option<Unprovable> {
        let mut defects = self.axioms.defects.iter();
        let (&function, defect) = defects.find(|(function, _)| reached.contains(*function))?;
        Some(Unprovable::Function { function, defect: defect.clone() })
    }

    fn stuck_argument(&self, claim: &Claim) -> Option<Unprovable> {
        let mut terms = claim.theorem.terms();
        let stuck = terms.find_map(|term| self.statuses.stuck_argument(term, self.system))?;
        let argument = self.system.for_person(stuck.argument);
        Some(Unprovable::StuckArgument { function: stuck.function, argument })
    }
}

impl fmt::Display for Unprovable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Unprovable::Narrowed(Narrowing { variable, sort }) => write!(
                f,
                "its `:sorts` says that `{}` is any sort, but its terms only fit if that is `{}`",
                brief(variable),
                brief(sort)
            ),
            Unprovable::Attribute(obstacle) => obstacle.fmt(f),
            Unprovable::Function { function, defect } => {
                write!(f, "it rests on `{}`, which {defect}", brief(function))
            }
            Unprovable::StuckArgument { function, argument } => write!(
                f,
                "`{}` is judged only on values, and `{}` may be stuck",
                brief(function),
                brief(argument)
            ),
            Unprovable::TooLarge => f.write_str("it is too large; state it in parts"),
        }
    }
}
