//! The steps that a witness is made of. Known constraints and clauses are cited by their numbers.

use super::polynomial::Polynomial;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Inference {
    /// A case for each constraint of the clause with this number.
    Cases(usize),
    /// The polynomial is at least 0, or it is negative.
    Split(Polynomial),
    /// The sum of known constraints, each times a factor. That of an inequality is a constant, and not negative.
    Sum(Vec<(Polynomial, usize)>),
    /// The product of two known polynomials, which are not negative, is not negative. One that is known to be 0 serves too.
    Product([usize; 2]),
    /// The square of the polynomial is not negative.
    Square(Polynomial),
    /// Two known polynomials that are not negative, and that add up to 0, are 0.
    Squeeze([usize; 2]),
}
