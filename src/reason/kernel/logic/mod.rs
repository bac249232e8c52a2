//! The logic in which proofs are written: sorted first-order clauses over free constructors.
//!
//! A term stands for its normal form, which may be stuck. There is just one, since the caller has
//! seen to it that the rules are consistent and terminating. A term is *defined* if its normal form has
//! only constructors. The [`Signature`] and the [`Premises`] are taken on trust.
//!
//! A function that is total but `:unspecified` has values that no rule gives. A clause is then true only if it
//! holds however those are chosen, and no rule of inference can tell which they are.
//!
//! [`terms`] and [`statement`] have what can be said, and [`proof`] the form of a proof. [`replay()`] checks one,
//! with the help of a congruence [`closure`], the order of [`descent`], and [`arithmetic`].

pub(crate) mod arithmetic;
mod closure;
mod descent;
mod proof;
mod replay;
mod signature;
mod statement;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use proof::{
    ArithmeticStep, Case, Citation, Conclusion, Development, End, Lemma, Measure, Proof, ProofStep,
};
pub(crate) use replay::{Flaw, LARGEST_TERM, replay};
pub(crate) use signature::{Constructors, Counter, Op, OpKind, Operator, Signature, Sort};
pub(crate) use statement::{Atom, Clause, Literal, Premises, Rule, terms_of};
pub(crate) use terms::{Head, LARGEST_SPELT_NUMERAL, Numeral, TermBank, TermId, TermIds};
