//! Splits a branch until it is known whether a condition of the advice holds.
//!
//! Each case of a split goes on by itself, so what follows a test is passed along as a
//! continuation.

use super::question::{Demand, Question};
use super::scope::Scope;
use super::truth::Truth;
use super::{Branch, Outcome, Tableau};
use crate::base::stack::deep;
use crate::reason::kernel::{Atom, Literal, TermId};
use crate::reason::search::justifications::Justified;
use crate::reason::search::statement::Test;

/// Goes on in a branch in which a test has been decided. It is told whether the test holds.
pub(super) type AfterTest<'c, 't, 'p> =
    &'c mut dyn FnMut(&mut Tableau<'t, 'p>, bool, Scope, Branch) -> Outcome;

/// How the results of some tests make one.
#[derive(Clone, Copy, PartialEq)]
enum Junction {
    All,
    Any,
}

impl<'t, 'p> Tableau<'t, 'p> {
    /// Splits `branch` until it is known whether `test` holds, and goes on in each case with
    /// `then`.
    pub(super) fn test(
        &mut self,
        test: &Test,
        scope: Scope,
        mut branch: Branch,
        then: AfterTest<'_, 't, 'p>,
    ) -> Outcome {
        deep(|| match test {
            Test::Literal(literal) => {
                let literal = literal.map(|term| self.add_term(term, &scope, &mut branch));
                self.test_literal(literal, scope, branch, then)
            }
            Test::Match { subject, pattern } => {
                let subject = self.add_term(*subject, &scope, &mut branch);
                self.test_matches(&[[subject, *pattern]], scope, branch, then)
            }
            Test::All(tests) => self.test_junction(Junction::All, tests, scope, branch, then),
            Test::Any(tests) => self.test_junction(Junction::Any, tests, scope, branch, then),
            Test::Fails(inner) => {
                let values = scope.values.clone();
                self.test(inner, scope, branch, &mut |tableau, holds, scope, branch| {
                    then(tableau, !holds, Scope { values: values.clone(), ..scope }, branch)
                })
            }
        })
    }

    fn test_junction(
        &mut self,
        junction: Junction,
        tests: &[Test],
        scope: Scope,
        branch: Branch,
        then: AfterTest<'_, 't, 'p>,
    ) -> Outcome {
        // The result of a test that does not decide the junction yet.
        let goes_on = junction == Junction::All;
        let Some((first, others)) = tests.split_first() else {
            return then(self, goes_on, scope, branch);
        };
        let before = scope.values.clone();
        self.test(first, scope, branch, &mut |tableau, holds, mut scope, branch| {
            if !holds {
                scope.values = before.clone();
            }
            if holds == goes_on {
                tableau.test_junction(junction, others, scope, branch, then)
            } else {
                then(tableau, holds, scope, branch)
            }
        })
    }

    /// The case in which `literal` fails comes first, so that a `:have` is proved before it is
    /// used.
    fn test_literal(
        &mut self,
        literal: Literal,
        scope: Scope,
        branch: Branch,
        then: AfterTest<'_, 't, 'p>,
    ) -> Outcome {
        let terms = &self.prover.engine.terms;
        let Some(Truth { holds, grounds }) = branch.graph.truth(literal, terms) else {
            let demand = Demand::new(Question::Whether(!literal), 0);
            return self.split(branch, demand, &mut |tableau, case, assumption| {
                then(tableau, assumption.0 == literal, scope.assuming(assumption), case)
            });
        };
        // That a total term has a value would only clutter the hypotheses of a leaf.
        let is_evident = matches!(literal.atom, Atom::Defined(term) if terms.is_total(term));
        let why = branch.graph.justify(&grounds, self.engine());
        let known = Justified(if holds { literal } else { !literal }, why);
        let scope = if is_evident { scope } else { scope.assuming(known) };
        then(self, holds, scope, branch)
    }

    /// Matches each subject in `pairs` with its pattern.
    fn test_matches(
        &mut self,
        pairs: &[[TermId; 2]],
        mut scope: Scope,
        mut branch: Branch,
        then: AfterTest<'_, 't, 'p>,
    ) -> Outcome {
        let Some((&[subject, pattern], others)) = pairs.split_first() else {
            return then(self, true, scope, branch);
        };
        let terms = &self.prover.engine.terms;
        let is_bound = scope.values.binds_all_of(pattern, terms);
        if let Some(number) = terms.variable_number(pattern).filter(|_| !is_bound) {
            scope.values.bind(number, subject);
            return deep(|| self.test_matches(others, scope, branch, then));
        }
        // A split by constructors tells more than a comparison where the match fails.
        let is_one_constructor = terms.is_constructed(pattern)
            && terms.has_closed_sort(pattern)
            && terms.size(pattern) == 1;
        if is_bound && !is_one_constructor {
            let equation = Literal::equal(subject, self.add_term(pattern, &scope, &mut branch));
            return self.test_literal(
                equation,
                scope,
                branch,
                &mut |tableau, holds, scope, branch| {
                    if holds {
                        tableau.test_matches(others, scope, branch, then)
                    } else {
                        then(tableau, false, scope, branch)
                    }
                },
            );
        }
        if let Some(shape) = branch.graph.shape(subject) {
            if terms.head(shape) != terms.head(pattern) {
                return then(self, false, scope, branch);
            }
            let mut pairs = super::argument_pairs(shape, pattern, &self.prover.engine);
            pairs.extend(others);
            return deep(|| self.test_matches(&pairs, scope, branch, then));
        }
        let Some(question) = Question::Constructor(subject).askable(&branch.graph, terms) else {
            return then(self, false, scope, branch);
        };
        self.split(branch, Demand::new(question, 0), &mut |tableau, case, assumption| {
            tableau.test_matches(pairs, scope.assuming(assumption), case, then)
        })
    }
}
