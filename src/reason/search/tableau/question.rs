//! The splits that a branch can be asked for.

use super::egraph::{EGraph, Generation};
use crate::reason::kernel::{Literal, TermBank, TermId};

/// What a split asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Question {
    Constructor(TermId),
    /// The case in which the literal holds is taken first.
    Whether(Literal),
}

/// A split that something waits for.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub(super) question: Question,
    pub(super) cost: Generation,
    /// That of the terms that the cases bring in.
    pub(super) generation: Generation,
}

impl Question {
    pub(super) fn is_open(self, graph: &EGraph, terms: &TermBank) -> bool {
        match self {
            Question::Constructor(term) => graph.shape(term).is_none(),
            Question::Whether(literal) => graph.is_open(literal.atom, terms),
        }
    }

    /// The question that can be asked now. Only a defined term of a closed sort can be split.
    pub(super) fn askable(self, graph: &EGraph, terms: &TermBank) -> Option<Question> {
        let question = match self {
            Question::Constructor(term) if !terms.has_closed_sort(term) => return None,
            Question::Constructor(term) if !graph.is_defined(term) => {
                Question::Whether(Literal::defined(term))
            }
            question => question,
        };
        question.is_open(graph, terms).then_some(question)
    }
}

impl Demand {
    pub(super) fn new(question: Question, cost: Generation) -> Demand {
        Demand { question, cost, generation: cost }
    }
}
