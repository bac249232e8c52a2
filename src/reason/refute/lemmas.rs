//! Short tests of the lemmas that are assumed without proof. From a false one, anything could be proved.

use super::Refuter;
use super::counterexample::{CounterexampleSearch, Refutation, Subject};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::translate::theory::{Claim, SortVariables, Theory};

/// What a test of each assumed lemma may cost.
pub(super) const WORK_FOR_A_LEMMA: u64 = 300_000;
/// Tests of more lemmas than this would outlast everything else.
const MOST_LEMMAS: usize = 200;

impl Theory {
    /// Warns of each `:nonexec` lemma that a short test finds false.
    pub(crate) fn test_lemmas(&self, problems: &mut Problems) {
        let lemmas = Vec::from_iter(self.assumptions().take(MOST_LEMMAS));
        if lemmas.is_empty() {
            return;
        }
        let Ok(claims) = self.claims(&lemmas, SortVariables::Distinct) else { return };
        let refuter = Refuter::new(&claims);
        for instances in &claims.instances {
            let most_general = &instances[0];
            refuter.refutes_lemma(most_general, Code::FalseLemma, problems);
        }
    }
}

impl Refuter<'_> {
    /// Reports `lemma` under `code` if a short test finds it false, and gives whether it did.
    pub(crate) fn refutes_lemma(&self, lemma: &Claim, code: Code, problems: &mut Problems) -> bool {
        let Some(refutation) = self.test_lemma(lemma) else { return false };
        problems.push(false_lemma(lemma, &refutation, code));
        true
    }

    /// Looks briefly for values that show `lemma` to be false.
    pub(super) fn test_lemma(&self, lemma: &Claim) -> Option<Refutation> {
        CounterexampleSearch::new(self, lemma, Subject::Lemma).run(WORK_FOR_A_LEMMA)
    }
}

fn false_lemma(lemma: &Claim, refutation: &Refutation, code: Code) -> Problem {
    let mut bindings = Vec::new();
    for (name, value) in &refutation.values {
        bindings.push(format!("{} = {}", brief(name), brief(value)));
    }
    let message = if bindings.is_empty() {
        "this lemma is false".to_owned()
    } else {
        format!("this lemma is false for {}", bindings.join(", "))
    };
    let mut problem = Problem::new(code, lemma.theorem.place, message);
    for [term, value] in &refutation.sides {
        problem = problem.help(format!("`{}` is `{}`", brief(term), brief(value)));
    }
    problem
}
