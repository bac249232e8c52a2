//! Where the work on a theorem went.

use std::fmt;

use crate::reason::search::{Counts, Search};
use crate::reason::work::Activity;

/// What was done for one theorem. Work is counted in units of about one step of rewriting, so the figures
/// are the same in every run. It prints as a few lines for a person, whose layout may change.
#[derive(Clone, Copy, Debug, Default)]
pub struct ProofStatistics {
    counts: Counts,
    /// By [`Activity`].
    searching: [u64; Activity::ALL.len()],
    testing: u64,
}

impl ProofStatistics {
    pub(super) fn of(search: &Search<'_>) -> ProofStatistics {
        let searching = Activity::ALL.map(|activity| search.work_on(activity));
        ProofStatistics { counts: search.counts(), searching, testing: 0 }
    }

    pub(super) fn with_tests(self, testing: u64) -> ProofStatistics {
        ProofStatistics { testing, ..self }
    }

    /// All the work, on proofs and on counterexamples.
    pub fn work(&self) -> u64 {
        self.searching.iter().sum::<u64>() + self.testing
    }

    /// How many goals were simplified.
    pub fn goals(&self) -> u64 {
        self.counts.goals
    }

    /// How often the search tried to prove a lemma of its own.
    pub fn lemmas_tried(&self) -> u64 {
        self.counts.lemmas_tried
    }

    /// How many of those it proved.
    pub fn lemmas_proved(&self) -> u64 {
        self.counts.lemmas_proved
    }
}

fn description(activity: Activity) -> &'static str {
    match activity {
        Activity::Theorem => "the theorem's own goals",
        Activity::Generalising => "generalising stuck goals",
        Activity::Lemmas => "proving those lemmas",
        Activity::Exploring => "conjecturing laws",
        Activity::Laws => "proving those laws",
        Activity::Meanings => "finding the arithmetic functions",
    }
}

impl fmt::Display for ProofStatistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Counts { rounds, goals, inductions, distinctions, lemmas_tried, lemmas_proved } =
            self.counts;
        writeln!(
            f,
            "rounds {rounds}, goals {goals}, inductions {inductions}, splits {distinctions}"
        )?;
        writeln!(f, "lemmas tried {lemmas_tried}, proved {lemmas_proved}")?;
        writeln!(f, "work {}", self.work())?;
        let searching = Activity::ALL.map(description).into_iter().zip(self.searching);
        for (what, work) in searching.chain([("looking for a counterexample", self.testing)]) {
            let percent = (100.0 * work as f64 / self.work().max(1) as f64).round();
            if percent > 0.0 {
                writeln!(f, "  {percent:3}% {what}")?;
            }
        }
        Ok(())
    }
}
