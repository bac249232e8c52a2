//! The patterns for the values that some matches leave.

use rustc_hash::FxHashSet;

use super::{Allowance, Lowering};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::pattern::Matrices;
use crate::translate::pattern::split::{Splitter, Visitor};
use crate::translate::signature::{Signature, SortId};

/// What a split takes from the allowance, beside the symbols that come of it.
const COST_OF_SPLIT: u64 = 100;

pub(super) struct Match {
    pub(super) subject: Term,
    pub(super) pattern: Term,
    pub(super) place: Span,
}

impl Lowering<'_, '_> {
    /// Patterns with new variables, which match just the values that none of `matches` does.
    pub(super) fn leftovers(&mut self, matches: &[Match]) -> Result<Vec<Term>, Problem> {
        for Match { pattern, place, .. } in matches {
            if !pattern.is_linear() {
                let help =
                    "give each variable of the pattern its own name, and compare them with `=`";
                return Err(not_known(*place).help(help));
            }
            if let Some(symbol) = pattern.symbols().find(|&symbol| !self.signature.is_free(symbol))
            {
                return Err(
                    not_known(*place).label(format!("`{}` is no plain constructor", brief(symbol)))
                );
            }
        }
        let call = |argument: &Term| Term::apply(Symbol::internal(0), [argument.clone()]);
        let rules = Vec::from_iter(matches.iter().map(|arm| call(&arm.pattern)));
        let mut matrices = Matrices::default();
        let matrix = matrices.matrix(rules.iter().enumerate().map(|(row, lhs)| (row, lhs, true)));
        let mut cells = Cells {
            signature: self.signature,
            allowance: &mut self.allowance,
            place: matches[0].place,
            subject: Term::variable(Symbol::internal(1)),
            found: Vec::new(),
        };
        Splitter::new(self.signature, &mut matrices, &matrix, &call(&cells.subject))
            .each_cell(FxHashSet::default(), &mut cells)?;
        let mut renamed =
            |variable: &Term| Some(self.variables.fresh(variable.head(), self.signature));
        Ok(cells.found.iter().map(|cell| cell.with_variables(&mut renamed)).collect())
    }
}

/// Collects what stands for `subject` in each cell.
struct Cells<'c> {
    signature: &'c Signature,
    allowance: &'c mut Allowance,
    place: Span,
    subject: Term,
    found: Vec<Term>,
}

impl Visitor for Cells<'_> {
    type Stop = Problem;

    /// Refuses a sort whose constructors are not all known and free.
    fn splitting(&mut self, sort: SortId, pattern: &Term, _: usize) -> Result<(), Problem> {
        self.allowance.spend(COST_OF_SPLIT)?;
        let constructors = &self.signature.sort(sort).constructors;
        if !constructors.is_closed() {
            let name = brief(pattern.head());
            let help = format!("declare the sort of `{name}` with all its constructors");
            return Err(not_known(self.place).help(help));
        }
        if constructors.has_attribute() {
            return Err(not_known(self.place).label("a constructor of this sort has an attribute"));
        }
        Ok(())
    }

    fn cell(&mut self, splits: &Substitution, _: &[usize]) -> Result<(), Problem> {
        let cell = splits.resolve(&self.subject);
        self.allowance.spend(cell.size())?;
        self.found.push(cell);
        Ok(())
    }
}

fn not_known(place: Span) -> Problem {
    Problem::new(Code::NotNegatable, place, "the theorem cannot say where this match fails")
        .help("a match that is a hypothesis of its own needs no such thing")
}
