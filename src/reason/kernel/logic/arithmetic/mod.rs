//! Arithmetic: that some literals about numbers contradict each other, by a witness that is checked in exact integers.
//!
//! The values of some sorts stand for [`numbers`]. A function on those may have a [`meaning`], such as x + y, which
//! is checked once against its [`rules`]. The [`reader`] then turns a term into a [`polynomial`] over [`unknowns`], and
//! literals into a [`problem`]: clauses of constraints on integers. A [`witness`] shows that these have no solution.
//!
//! Take `(< x 10) = true` and `(< x 20) ≠ true`. The meaning of `<` makes them the clauses 9 − x ≥ 0 and
//! x − 20 ≥ 0. The witness says to add the two, which gives −11 ≥ 0.
//!
//! A stored witness refers to clauses and unknowns by their numbers. So the order in which these files make
//! them is a part of the format of certificates.

mod inference;
mod meaning;
mod numbers;
mod polynomial;
mod problem;
mod reader;
mod rules;
#[cfg(test)]
mod tests;
mod unknowns;
mod witness;

pub(crate) use inference::Inference;
pub(crate) use meaning::{Meaning, Meanings};
pub(crate) use numbers::{NumberSort, Recognizer, recognizers};
pub(crate) use polynomial::{Constraint, Monomial, Polynomial, Relation, Unknown};
pub(crate) use problem::ArithmeticProblem;
pub(crate) use reader::Reader;
pub(crate) use rules::RuleReading;
pub(crate) use unknowns::{Definition, Unknowns};
pub(crate) use witness::refutes;
