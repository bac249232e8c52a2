//! Whether an [`EGraph`] knows a literal to hold or to fail. Most such questions lead nowhere, so
//! the justification is only worked out on request.

use smallvec::{SmallVec, smallvec};

use super::egraph::EGraph;
use crate::reason::kernel::{Atom, Literal, TermBank, TermId};
use crate::reason::search::engine::Engine;
use crate::reason::search::justifications::{Justification, Justified};

/// Constructed terms are compared only so deep. A difference below that is found by a split.
const DEEPEST_FIELD: u32 = 4;

/// What it takes to justify something that an [`EGraph`] knows.
#[derive(Clone, Default)]
pub(super) struct Grounds {
    pub(super) equal: SmallVec<[[TermId; 2]; 4]>,
    pub(super) defined: SmallVec<[TermId; 2]>,
    pub(super) assumed: SmallVec<[Justification; 2]>,
}

impl Grounds {
    fn of_equal(pairs: &[[TermId; 2]]) -> Grounds {
        Grounds { equal: SmallVec::from_slice(pairs), ..Grounds::default() }
    }

    pub(super) fn extend(&mut self, more: Grounds) {
        self.equal.extend(more.equal);
        self.defined.extend(more.defined);
        self.assumed.extend(more.assumed);
    }
}

/// Whether a literal holds, and on what grounds.
pub(super) struct Truth {
    pub(super) holds: bool,
    pub(super) grounds: Grounds,
}

impl EGraph {
    /// Whether `literal` holds, if that is known. Its terms must have been added.
    pub(super) fn truth(&self, literal: Literal, terms: &TermBank) -> Option<Truth> {
        let (atom_holds, grounds) = match literal.atom {
            Atom::Equal(sides @ [left, right]) if self.are_equal(left, right) => {
                (true, Grounds::of_equal(&[sides]))
            }
            Atom::Equal(sides) => (false, self.difference(sides, DEEPEST_FIELD, terms)?),
            Atom::Defined(term) if self.is_defined(term) => {
                (true, Grounds { defined: smallvec![term], ..Grounds::default() })
            }
            Atom::Defined(term) => (false, self.lack_of_value(term)?),
        };
        Some(Truth { holds: atom_holds == literal.holds, grounds })
    }

    pub(super) fn is_open(&self, atom: Atom, terms: &TermBank) -> bool {
        self.truth(Literal { atom, holds: true }, terms).is_none()
    }

    pub(super) fn justify(&self, grounds: &Grounds, engine: &mut Engine<'_>) -> Justification {
        let mut why = self.explain_all(&grounds.equal, engine);
        let defined = self.why_all_defined(&grounds.defined, engine).expect("they are defined");
        for &more in grounds.assumed.iter().chain([&defined]) {
            why = engine.justifications.both(why, more);
        }
        why
    }

    fn lack_of_value(&self, term: TermId) -> Option<Grounds> {
        let &Justified(other, why) =
            self.undefined.iter().find(|other| self.are_equal(other.0, term))?;
        Some(Grounds { assumed: smallvec![why], ..Grounds::of_equal(&[[term, other]]) })
    }

    /// Two terms differ if their constructors or their fields do, if it is assumed, or if just one
    /// of them is defined.
    fn difference(
        &self,
        [left, right]: [TermId; 2],
        depth: u32,
        terms: &TermBank,
    ) -> Option<Grounds> {
        let roots = [left, right].map(|side| self.root(side));
        if roots[0] == roots[1] {
            return None;
        }
        if let (Some(first), Some(second)) = (self.shape(left), self.shape(right))
            && let Some(mut grounds) = self.difference_of_shapes([first, second], depth, terms)
        {
            grounds.equal.extend([[left, first], [right, second]]);
            return Some(grounds);
        }
        for &Justified([one, other], why) in &self.inequations {
            for [one, other] in [[one, other], [other, one]] {
                if self.root(one) == roots[0] && self.root(other) == roots[1] {
                    let equal = Grounds::of_equal(&[[left, one], [right, other]]);
                    return Some(Grounds { assumed: smallvec![why], ..equal });
                }
            }
        }
        [[left, right], [right, left]].into_iter().find_map(|[stuck, value]| {
            let grounds = self.lack_of_value(stuck).filter(|_| self.is_defined(value))?;
            Some(Grounds { defined: smallvec![value], ..grounds })
        })
    }

    fn difference_of_shapes(
        &self,
        [first, second]: [TermId; 2],
        depth: u32,
        terms: &TermBank,
    ) -> Option<Grounds> {
        if terms.head(first) != terms.head(second) {
            return Some(Grounds::default());
        }
        let depth = depth.checked_sub(1)?;
        let mut fields = terms.arguments(first).iter().zip(terms.arguments(second));
        fields.find_map(|(&left, &right)| self.difference([left, right], depth, terms))
    }
}
