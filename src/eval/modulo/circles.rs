//! The circles that an identity makes.
//!
//! With `:id none`, the pattern `(join x y)` fits any term `t`, with `t` itself for `x`. So a
//! condition on `x`, which seems to be about a proper subterm, comes back to the question that it
//! should help to answer:
//!
//! - A membership asks whether `t` has the sort that it is being tested for. The members of a sort
//!   are the least set that its memberships allow, so a proof that needs itself is none, and the
//!   inner test is false.
//! - A rule needs the normal form of `t`, which it is itself being tried on. There, `t` is taken as
//!   it stands.
//!
//! Either question would otherwise be asked for ever, so no evaluation that ends without these
//! answers is changed.

use super::value::CanonicalValue;

/// The questions that wait for conditions, outermost first.
#[derive(Default)]
pub(super) struct Underway {
    /// The terms on which a rule of an operator with an identity is being tried.
    terms: Vec<CanonicalValue>,
    /// The tests of sorts that have begun since the last of those terms.
    tests: Vec<CanonicalValue>,
}

/// The tests that wait for a term to be rewritten. They have no say in its normal form.
pub(super) struct OuterTests(Vec<CanonicalValue>);

impl Underway {
    pub(super) fn is_empty(&self) -> bool {
        self.terms.is_empty() && self.tests.is_empty()
    }

    pub(super) fn is_rewriting(&self, term: &CanonicalValue) -> bool {
        self.terms.contains(term)
    }

    pub(super) fn begin_rewriting(&mut self, term: &CanonicalValue) -> OuterTests {
        self.terms.push(term.clone());
        OuterTests(std::mem::take(&mut self.tests))
    }

    pub(super) fn end_rewriting(&mut self, OuterTests(tests): OuterTests) {
        self.terms.pop();
        self.tests = tests;
    }

    /// Whether `test` is already waiting for its conditions.
    pub(super) fn is_testing(&self, test: &CanonicalValue) -> bool {
        // A test leads only to its term, the subterms of that, and identities. So past a larger
        // term, there is no circle.
        let may_be_in_circle = |outer: &&CanonicalValue| {
            outer.arguments() == test.arguments()
                || outer.arguments().iter().all(|term| term.body().is_none())
        };
        self.tests.iter().rev().take_while(may_be_in_circle).any(|outer| outer == test)
    }

    pub(super) fn begin_test(&mut self, test: &CanonicalValue) {
        self.tests.push(test.clone());
    }

    pub(super) fn end_test(&mut self) {
        self.tests.pop();
    }
}
