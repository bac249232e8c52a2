//! Which calls the tableau prover leaves to the solver for arithmetic, and which it unfolds.

use crate::reason::kernel::TermId;
use crate::reason::search::engine::Engine;
use crate::reason::search::numerals::is_number;

impl Engine<'_> {
    /// Whether `term` is a call that the solver reads through, as a sum or a comparison is.
    pub(super) fn is_calculation(&self, term: TermId) -> bool {
        let terms = &self.terms;
        self.arithmetic.as_ref().is_some_and(|arithmetic| arithmetic.interprets(term, terms))
            && terms.arguments(term).iter().all(|&argument| is_number(argument, terms))
            && (is_number(term, terms) || terms.is_two_valued(term))
    }

    /// Whether the rules would tell the solver nothing about the call `term`. They do tell it the
    /// next power, or the next triangular number. But they are no way to divide, or to count along
    /// a numeral.
    pub(super) fn is_left_to_solver(&self, term: TermId) -> bool {
        let terms = &self.terms;
        let Some(arithmetic) = &self.arithmetic else { return false };
        let is_known = arithmetic.is_transparent(term, terms) && !arithmetic.divides(term, terms);
        self.is_calculation(term)
            && (is_known || terms.is_two_valued(term) || !self.unfolds_plainly(term))
    }

    /// Whether `term` is a call that takes and gives only truth values, as one of `and` does.
    pub(super) fn is_connective(&self, term: TermId) -> bool {
        let terms = &self.terms;
        let arguments = terms.arguments(term);
        !arguments.is_empty()
            && arguments.iter().chain([&term]).all(|&term| terms.is_two_valued(term))
    }
}
