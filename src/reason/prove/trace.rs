//! Lets a caller watch the prover, and puts the events of a search into words.

use std::cell::RefCell;
use std::fmt;

use super::notation::{Notation, VariableNames};
use super::report::TheoremReport;
use super::session::Session;
use crate::base::term::Symbol;
use crate::reason::kernel::{Clause, Literal, Measure, NamedClause, TermBank};
use crate::reason::search::{Event, Failure, Purpose, Tracer};

/// Is told what a [`Prover`](crate::Prover) does, as it happens. By default each method does nothing.
pub trait ProofObserver {
    /// The prover is at `theorem`, and has spent this `share` of the work for it, from 0 to 1.
    fn progress(&mut self, theorem: Symbol, share: f64) {
        let _ = (theorem, share);
    }

    /// Whether it wants to be shown the [`trace`](Self::trace), which slows the search down.
    fn wants_trace(&self) -> bool {
        false
    }

    /// One event of a search: a goal, a case, or a lemma that is tried and what became of it.
    fn trace(&mut self, line: &TraceLine) {
        let _ = line;
    }

    /// A theorem has its verdict.
    fn verdict(&mut self, report: &TheoremReport) {
        let _ = report;
    }
}

/// One event of a search. It prints as an indented line for a person, whose wording may change.
#[derive(Clone, Debug)]
pub struct TraceLine {
    theorem: Symbol,
    depth: usize,
    text: String,
}

impl TraceLine {
    /// The theorem that the search is for.
    pub fn theorem(&self) -> Symbol {
        self.theorem
    }

    /// How many claims, inductions and cases the event lies within.
    pub fn depth(&self) -> usize {
        self.depth
    }
}

impl fmt::Display for TraceLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:indent$}{}", "", self.text, indent = 2 * self.depth)
    }
}

/// Tells an observer the events of the search for one theorem.
pub(super) struct Narrator<'n, 'o> {
    session: &'n Session<'n>,
    theorem: Symbol,
    goals: &'n [NamedClause],
    observer: &'n RefCell<&'o mut dyn ProofObserver>,
    /// The names for each claim that is being proved. The innermost is the last.
    scopes: Vec<VariableNames>,
}

impl<'n, 'o> Narrator<'n, 'o> {
    pub(super) fn new(
        session: &'n Session<'n>,
        theorem: Symbol,
        goals: &'n [NamedClause],
        observer: &'n RefCell<&'o mut dyn ProofObserver>,
    ) -> Self {
        Narrator { session, theorem, goals, observer, scopes: Vec::new() }
    }

    fn names(&mut self) -> &mut VariableNames {
        self.scopes.last_mut().expect("the event lies within a claim")
    }

    fn begin_claim(&mut self, clause: &Clause, purpose: Purpose, notation: Notation<'_>) -> String {
        let own = self.goals.iter().find(|goal| goal.clause == *clause);
        self.scopes.push(VariableNames::new(own.map_or(&[], |goal| &goal.names)));
        let introduction = match purpose {
            Purpose::Theorem => "prove",
            Purpose::Generalisation => "try the generalisation",
            Purpose::MutualInduction => "try, by mutual induction,",
            Purpose::ImpossibleCase => "try to rule the case out by",
            Purpose::Totality => "try the law of totality",
            Purpose::AcLaw | Purpose::Exploration => "try the law",
        };
        format!("{introduction} {}", self.implication(&clause.literals, notation))
    }

    fn implication(&mut self, literals: &[Literal], notation: Notation<'_>) -> String {
        notation.implication(literals, self.names())
    }
}

impl Tracer for Narrator<'_, '_> {
    fn event(&mut self, depth: usize, event: Event<'_>, terms: &TermBank) {
        let notation = self.session.notation(terms);
        let text = match event {
            Event::Round { number, work } => {
                format!("{}: round {number}, with work {work}", self.theorem)
            }
            Event::Claim { clause, purpose } => self.begin_claim(clause, purpose, notation),
            Event::Verdict(outcome) => {
                self.scopes.pop();
                verdict(outcome).to_owned()
            }
            Event::Induction(Measure::Sizes(sizes)) => {
                format!("induction on {}", notation.term(sizes[0], self.names()))
            }
            Event::Induction(&Measure::Recursion(call)) => {
                format!("induction along {}", notation.term(call, self.names()))
            }
            Event::Case(literal) => format!("case {}", notation.literal(literal, self.names())),
            Event::Goal(literals) => format!("goal {}", self.implication(literals, notation)),
            Event::Closed => "closed".to_owned(),
            Event::Stuck => "stuck".to_owned(),
        };
        self.observer.borrow_mut().trace(&TraceLine { theorem: self.theorem, depth, text });
    }
}

fn verdict(outcome: Result<(), Failure>) -> &'static str {
    match outcome {
        Ok(()) => "proved",
        Err(Failure::Stuck) => "failed: each attempt was stuck",
        Err(Failure::False) => "failed: tests find a case of it false",
        Err(Failure::OutOfWork) => "failed: its share of the work is spent",
        Err(Failure::Circular) => "failed: it is already being proved",
        Err(Failure::FailedBefore) => "failed: it has been tried in this round",
    }
}
