//! How well a theorem was tested.

use std::fmt;

use serde_json::{Value, json};

use crate::reason::generate::Extent;

/// How well an unknown theorem was tested. It prints as a sentence.
///
/// The *size* of some values is how many symbols they have in all. The number n has n + 1, as it
/// does when it is spelt with successors.
#[derive(Clone, Copy, Debug)]
pub struct TestCoverage {
    pub(super) values: u64,
    pub(super) inconclusive: u64,
    pub(super) extent: Extent,
    pub(super) has_hypotheses: bool,
}

impl TestCoverage {
    /// How many different values were run, and met the hypotheses. If none did, the theorem may
    /// hold only because nothing meets them.
    pub fn values(&self) -> u64 {
        self.values
    }

    /// For how many of those [`values`](Self::values) the conclusion was not seen to hold. It may
    /// have run out of steps, or have needed an unspecified value.
    pub fn inconclusive(&self) -> u64 {
        self.inconclusive
    }

    /// No counterexample has this size or less. It is `u64::MAX` if the tests
    /// [are exhaustive](Self::is_exhaustive).
    pub fn exhaustive_size(&self) -> u64 {
        match self.extent {
            Extent::UpTo(size) => size,
            Extent::All => u64::MAX,
        }
    }

    /// Whether no values at all were left out. That is no proof, since the kernel has not checked
    /// it.
    pub fn is_exhaustive(&self) -> bool {
        self.extent == Extent::All
    }

    pub(crate) fn to_json(self) -> Value {
        let size = match self.extent {
            Extent::UpTo(size) => json!(size),
            Extent::All => Value::Null,
        };
        json!({
            "values": self.values,
            "inconclusive": self.inconclusive,
            "exhaustive": self.is_exhaustive(),
            "exhaustive-size": size,
        })
    }
}

impl fmt::Display for TestCoverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let passed = self.values - self.inconclusive;
        let tests = if passed == 1 { "test" } else { "tests" };
        match (self.values, self.has_hypotheses) {
            (0, true) => f.write_str("no test met the hypotheses, so they may be impossible")?,
            (0, false) => f.write_str("no values were found to test it on")?,
            (_, true) => write!(f, "it passed {passed} {tests} that met the hypotheses")?,
            (_, false) => write!(f, "it passed {passed} {tests}")?,
        }
        if self.inconclusive > 0 {
            write!(f, ", and {} more had no clear result", self.inconclusive)?;
        }
        match self.extent {
            Extent::UpTo(0) => Ok(()),
            Extent::UpTo(size) => write!(f, "; no counterexample has size {size} or less"),
            Extent::All => f.write_str("; every case was covered, but that is no checked proof"),
        }
    }
}
