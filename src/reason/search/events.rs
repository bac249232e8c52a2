//! What a user can watch of a search.

use crate::base::budget::GaveUp;
use crate::reason::kernel::{Clause, Literal, Measure, TermBank};

/// Is told each event of a search, as it happens.
pub(crate) trait Tracer {
    /// `depth` counts the claims, inductions and cases that the event lies within.
    fn event(&mut self, depth: usize, event: Event<'_>, terms: &TermBank);
}

#[derive(Clone, Copy)]
pub(crate) enum Event<'e> {
    /// A round of one strategy begins.
    Round {
        number: u32,
        method: Method,
        given: Given,
    },
    /// The work on a claim begins. A [`Verdict`](Event::Verdict) follows, at the same depth.
    Claim {
        clause: &'e Clause,
        purpose: Purpose,
    },
    Verdict(Result<(), Failure>),
    /// An attempt at the current claim begins. It has no induction if there is no measure.
    Attempt {
        measure: Option<&'e Measure>,
        lemmas: u32,
    },
    /// Cases are distinguished, with these assumptions.
    Distinction(&'e [Literal]),
    /// A case begins, in which this is assumed.
    Case(Literal),
    /// A goal is simplified but still open. One of these literals has to hold.
    Goal(&'e [Literal]),
    /// The tableau prover has added an instance of a lemma, which says that one of these literals holds.
    Instance(&'e [Literal]),
    /// One step of arithmetic has proved the theorem, or the current claim, as it stands.
    ByArithmetic,
    /// The facts of a goal contradict each other.
    Closed,
    /// The work for the current attempt is spent.
    OutOfWork,
    /// No distinction of cases and no lemma has closed a goal.
    Stuck,
}

/// How a strategy goes about a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// It rewrites and conjectures. Numbers are constructors like any other, and their functions are unfolded.
    Structural,
    /// The same, but the functions that are arithmetic are left to the solver.
    Arithmetic,
    /// It does what is routine, and follows the user's advice.
    Tableau,
}

/// Whether a strategy uses the earlier theorems.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Given {
    Used,
    /// A true lemma can lead rewriting astray, so a claim is also tried without them.
    Ignored,
}

/// Why a claim is tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Theorem,
    /// It is more general than a goal that is stuck.
    Generalisation,
    /// The same, and it is proved together with the claims that it lies within.
    MutualInduction,
    /// It says that a case cannot occur.
    ImpossibleCase,
    /// It says that a function always has a value.
    Totality,
    /// It says that a function is commutative, or that it is associative.
    AcLaw,
    /// Theory exploration has conjectured it.
    Exploration,
}

/// Why a goal or a claim is not proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// Everything that the limits allow has been tried.
    Stuck,
    /// Tests have found it false.
    False,
    OutOfWork,
    /// The claim is one of those that are being proved.
    Circular,
    /// The claim has failed in this round already, with about as much effort.
    FailedBefore,
}

/// How often a search has done each thing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub(crate) rounds: u64,
    pub(crate) goals: u64,
    pub(crate) inductions: u64,
    pub(crate) distinctions: u64,
    pub(crate) lemmas_tried: u64,
    pub(crate) lemmas_proved: u64,
}

impl std::ops::Add for Counts {
    type Output = Counts;

    fn add(self, other: Counts) -> Counts {
        Counts {
            rounds: self.rounds + other.rounds,
            goals: self.goals + other.goals,
            inductions: self.inductions + other.inductions,
            distinctions: self.distinctions + other.distinctions,
            lemmas_tried: self.lemmas_tried + other.lemmas_tried,
            lemmas_proved: self.lemmas_proved + other.lemmas_proved,
        }
    }
}

impl From<GaveUp> for Failure {
    fn from(GaveUp: GaveUp) -> Failure {
        Failure::OutOfWork
    }
}
