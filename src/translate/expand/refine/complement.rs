//! The patterns for the values that a pattern does not match, among those that are still possible.
//!
//! If a value is known to be `(s n)`, the pattern `(s (s 0))` leaves `n = 0` and `n = (s (s n1))`.

use rustc_hash::FxHashSet;

use super::path::Path;
use super::{Refiner, STEP_COST};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem};
use crate::base::rule::Origin;
use crate::base::source::Span;
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::expand::allowance::Allowance;
use crate::translate::pattern::split::{Visitor, each_mismatch};
use crate::translate::signature::{Signature, SortId};
use crate::translate::syntax::tree::Negation;

impl<'a> Refiner<'a, '_> {
    /// For each instance of `known` that `pattern` does not match, what stands for each of its `leaves`.
    /// The match is written at `place`.
    pub(super) fn complement(
        &mut self,
        pattern: &Term,
        known: &Term,
        leaves: &[Symbol],
        place: Span,
        path: &Path<'a>,
    ) -> Result<Vec<Vec<Term>>, Problem> {
        let index = self.negations.partition_point(|negation| negation.atom < place);
        let negation = self.negations[index];
        for subterm in pattern.stored_subterms() {
            if !subterm.is_variable() && !self.signature.is_free(subterm.head()) {
                let reason = format!("`{}` is no plain constructor", brief(subterm.head()));
                return Err(not_negatable(negation).also(subterm.span(), reason));
            }
        }
        // The names in the pattern stay free, since they suit the arguments of the same constructors.
        let own: FxHashSet<Symbol> = pattern.variables().collect();
        let written_elsewhere = self.written.iter().filter(|name| !own.contains(name));
        let reserved: FxHashSet<Symbol> =
            written_elsewhere.chain(path.taken.keys()).copied().collect();
        self.allowance.spend_steps(reserved.len() / STEP_COST, self.origin)?;

        let mut cells = ComplementCells {
            signature: self.signature,
            allowance: self.allowance,
            origin: self.origin,
            negation,
            leaves,
            found: Vec::new(),
        };
        each_mismatch(pattern, known, reserved, self.signature, &mut cells)?;
        Ok(cells.found)
    }
}

/// Collects what stands for each of `leaves` in each cell.
struct ComplementCells<'c> {
    signature: &'c Signature,
    allowance: &'c mut Allowance,
    origin: Origin,
    negation: Negation,
    leaves: &'c [Symbol],
    found: Vec<Vec<Term>>,
}

impl Visitor for ComplementCells<'_> {
    type Stop = Problem;

    /// Refuses a sort whose constructors are not all known and free.
    fn splitting(&mut self, sort: SortId, pattern: &Term, ways: usize) -> Result<(), Problem> {
        let at_match = pattern.clone().at(self.negation.atom);
        self.allowance.spend_split(&at_match, STEP_COST * ways, self.origin)?;
        if let Some(help) = self.signature.digits_as_constants(sort) {
            return Err(not_negatable(self.negation).help(help));
        }
        if !self.signature.sort(sort).is_closed() {
            return Err(self.open_sort(sort, pattern));
        }
        for &name in self.signature.sort(sort).constructors.iter() {
            if let Some(attribute) = self.signature.operator(name).maude_attribute() {
                let reason = attribute.as_obstacle(name);
                return Err(not_negatable(self.negation).also(attribute.span, reason));
            }
        }
        Ok(())
    }

    fn cell(&mut self, splits: &Substitution, _: &[usize]) -> Result<(), Problem> {
        let cell: Vec<Term> =
            self.leaves.iter().map(|&leaf| splits.resolve(&Term::variable(leaf))).collect();
        let size: u64 = cell.iter().map(Term::size).sum();
        self.allowance.spend_steps(STEP_COST * size as usize, self.origin)?;
        self.found.push(cell);
        Ok(())
    }
}

impl ComplementCells<'_> {
    fn open_sort(&self, sort: SortId, pattern: &Term) -> Problem {
        let sort = self.signature.sort(sort);
        let name = if sort.is_inferred {
            format!("the sort of `{}`", brief(pattern.head()))
        } else {
            format!("`{}`", brief(sort.name))
        };
        let help = format!(
            "declare {name} with all its constructors, as in `(sort Nat 0 (s Nat))`; or write out each case"
        );
        not_negatable(self.negation)
            .also(pattern.span(), "the other constructors of this sort are not known")
            .help(help)
    }
}

fn not_negatable(Negation { atom, negator }: Negation) -> Problem {
    Problem::new(Code::NotNegatable, atom, "this match cannot be negated")
        .also(negator.span, format!("this `{}` needs the negation", negator.symbol))
}
