//! Lets a caller watch the prover, and puts the events of a search into words.

use std::cell::RefCell;
use std::fmt;

use super::notation::{Notation, VariableNames};
use super::report::TheoremReport;
use super::session::Session;
use crate::base::term::Symbol;
use crate::reason::kernel::{Clause, Literal, Measure, NamedClause, TermBank};
use crate::reason::search::{Event, Failure, Given, Method, Purpose, Tracer};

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
    /// The innermost is the last.
    scopes: Vec<Scope>,
}

/// A claim that is being proved.
struct Scope {
    /// What the trace calls it.
    noun: &'static str,
    names: VariableNames,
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
        &mut self.scopes.last_mut().expect("the event lies within a claim").names
    }

    fn begin_claim(&mut self, clause: &Clause, purpose: Purpose, notation: Notation<'_>) -> String {
        let own = self.goals.iter().find(|goal| goal.clause == *clause);
        let noun = match purpose {
            Purpose::Theorem => "theorem",
            Purpose::Generalisation | Purpose::MutualInduction | Purpose::ImpossibleCase => "lemma",
            Purpose::Totality | Purpose::AcLaw | Purpose::Exploration => "law",
        };
        self.scopes
            .push(Scope { noun, names: VariableNames::new(own.map_or(&[], |goal| &goal.names)) });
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

    fn attempt(
        &mut self,
        measure: Option<&Measure>,
        lemmas: u32,
        notation: Notation<'_>,
    ) -> String {
        let how = match measure {
            None => "no induction".to_owned(),
            Some(Measure::Sizes(sizes)) => {
                format!("induction on {}", notation.term(sizes[0], self.names()))
            }
            Some(&Measure::Recursion(call)) => {
                format!("induction along {}", notation.term(call, self.names()))
            }
        };
        if lemmas == 0 { how } else { format!("{how}, with lemmas {lemmas} deep") }
    }

    fn implication(&mut self, literals: &[Literal], notation: Notation<'_>) -> String {
        notation.implication(literals, self.names())
    }
}

impl Tracer for Narrator<'_, '_> {
    fn event(&mut self, depth: usize, event: Event<'_>, terms: &TermBank) {
        let notation = self.session.notation(terms);
        let text = match event {
            Event::Round { number, method, given } => {
                let how = match method {
                    Method::Structural => "",
                    Method::Arithmetic => ", with arithmetic",
                    Method::Tableau => ", by routine",
                };
                let without =
                    if given == Given::Ignored { ", without earlier theorems" } else { "" };
                format!("{}: round {number}{how}{without}", self.theorem)
            }
            Event::Claim { clause, purpose } => self.begin_claim(clause, purpose, notation),
            Event::Verdict(outcome) => {
                let Scope { noun, .. } = self.scopes.pop().expect("a claim has begun");
                format!("the {noun} {}", verdict(outcome))
            }
            Event::Attempt { measure, lemmas } => self.attempt(measure, lemmas, notation),
            Event::ByArithmetic => "closed by arithmetic".to_owned(),
            Event::OutOfWork => "out of work".to_owned(),
            Event::Distinction(cases) => {
                let subject = cases[0].atom.terms()[0];
                format!("split on {}", notation.term(subject, self.names()))
            }
            Event::Case(literal) => format!("case {}", notation.literal(literal, self.names())),
            Event::Goal(literals) => format!("goal {}", self.implication(literals, notation)),
            Event::Instance(literals) => format!("use {}", self.implication(literals, notation)),
            Event::Closed => "closed".to_owned(),
            Event::Stuck => "stuck".to_owned(),
        };
        self.observer.borrow_mut().trace(&TraceLine { theorem: self.theorem, depth, text });
    }
}

fn verdict(outcome: Result<(), Failure>) -> &'static str {
    match outcome {
        Ok(()) => "is proved",
        Err(Failure::Stuck) => "failed: each attempt was stuck",
        Err(Failure::False) => "failed: tests find a case of it false",
        Err(Failure::OutOfWork) => "failed: its share of the work is spent",
        Err(Failure::Circular) => "failed: it is already being proved",
        Err(Failure::FailedBefore) => "failed: it has been tried in this round",
    }
}
