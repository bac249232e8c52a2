//! The numbers that steer the search, each with its reason. None of them bears on soundness.
//!
//! Bounds that only keep one algorithm from running away stand beside that algorithm.

use super::events::Method;

pub(super) struct Settings {
    /// The work for the theorem in the first round. Most easy theorems need less.
    first_allowance: u64,
    /// Lemmas may be proved within lemmas this deep. Deeper ones are seldom true or of use.
    deepest_lemma: u32,
    /// The structural strategy gives discovery this many times the work of an attempt at the theorem. Laws are kept,
    /// whereas a failed attempt leaves little. With arithmetic, goals cost more and fewer laws are needed, so there the
    /// attempt gets as much as discovery does.
    discovery_factor: u64,
    /// Once a round may take this many times the whole budget and still ends by itself, more work will not help.
    pub(super) saturation_factor: u64,

    /// Theory exploration starts with terms of this many symbols, and takes one more in each round.
    first_explored_size: usize,
    /// The number of terms grows exponentially with their size, so it stops here.
    last_explored_size: usize,
    /// The proof of a discovered law may have lemmas within lemmas this deep.
    deepest_lemma_of_law: u32,

    /// A goal lies within at most so many splits of recursive sorts. Patterns are seldom deeper.
    pub(super) splits: u32,
    /// The same for decisions of the premises of induction hypotheses.
    pub(super) premises: u32,
    /// The same for decisions of the conditions of rules. These cannot go on for ever, so there may be many.
    pub(super) conditions: u32,
    /// Splitting the result of a call loses what is known of it, so it counts as this many splits.
    pub(super) cost_of_splitting_call: u32,
    /// Lemmas are tried again below further splits, but only this many, since each case tries its own.
    pub(super) splits_before_lemmas: u32,
    /// The work that each goal counts for, which stands for copying it.
    pub(super) cost_of_goal: u64,

    /// Induction is tried on so many variables, beginning with the one that most calls wait for.
    pub(super) induction_variables: usize,
    /// Induction is tried along the recursion of so many calls.
    pub(super) induction_calls: usize,

    /// Each of these is the part of the remaining work that one attempt gets, so that the next one has some too.
    pub(super) shares: Shares,
    /// An attempt with less work than this is not worth starting.
    pub(super) least_share: u64,
    /// A lemma about an impossible case is sought only in claims that are nested at most this deep.
    pub(super) deepest_impossible_case: u32,
    /// A goal with a larger term is not generalised. A lemma of that size would hardly serve again.
    pub(super) largest_generalised_term: u32,
    /// The work for putting one proved lemma in normal form.
    pub(super) work_to_learn: u64,

    /// The work for showing the meaning of one function. The product of two integers needs most.
    pub(super) work_for_meaning: u64,
    /// The work for arithmetic on the theorem as it stands, in the first round. Its answer is final, so it gets plenty.
    first_work_for_arithmetic: u64,
    /// The work for finding values that the theorem may fail for.
    pub(super) work_for_model: u64,
    /// At one look at a goal, arithmetic is asked about so many open literals and equations. Most answers are no.
    pub(super) questions_of_arithmetic: u32,
    /// Arithmetic and rewriting take turns on a goal so many times.
    pub(super) turns_of_arithmetic: u32,
    /// An arithmetic function is not unfolded on an argument with more successors, since each would be a step.
    pub(super) longest_unfolded_numeral: usize,

    /// The tableau prover's work for one leaf in the first round. It is little, since that round comes before all others.
    first_work_for_leaf: u64,
    /// The bound on the cost of its steps in the first round.
    first_bound: u32,
    /// With no advice, it gets one of so many parts of what the others get. What is routine takes little.
    pub(super) unguided_share: u64,
    /// It tries so many inductions.
    pub(super) tableau_inductions: usize,
    pub(super) costs: Costs,
    /// Its work for one leaf in the proof that a function is total. That is routine, or else left to discovery.
    pub(super) work_for_totality: u64,
    /// The work for finding out why a step or a lemma did not apply.
    pub(super) work_to_diagnose: u64,
    /// A strategy without the earlier theorems starts when the others have spent this much each.
    pub(super) work_before_fallback: u64,
    /// It gets one of so many parts of what they get.
    pub(super) fallback_share: u64,
}

/// What a step of the tableau prover costs, beyond the generation of its terms. The cheapest is taken first.
pub(super) struct Costs {
    /// A split of a condition, or of a sort that is not recursive.
    pub(super) finite_split: u32,
    /// A split for a pattern of a function that is not recursive. A lemma about that function should come first.
    pub(super) pattern_split: u32,
    /// A split for a recursive function, which seldom helps outside an induction.
    pub(super) recursive_split: u32,
    /// It is cheaper by this if the call is supposed to have no value, since the split shows why it has one.
    pub(super) stuck_discount: u32,
    /// The extra for asking arithmetic whether an induction hypothesis that the user has not named is smaller.
    pub(super) numeric_descent: u32,
    /// How many generations later the fields of such a split are.
    pub(super) recursive_ageing: u32,
    pub(super) instance: u32,
    /// An instance that brings in a call as the argument of another, against the direction in which the lemma is written.
    pub(super) inventive_instance: u32,
    /// The extra for an induction hypothesis that is found by its triggers, and not from a smaller term.
    pub(super) triggered_hypothesis: u32,
    /// The extra for a number that does not match, and the next for a variable that no trigger binds.
    pub(super) loose_match: u32,
    pub(super) guess: u32,
    /// The extra for a further trigger that lacks some of the variables that are bound already.
    pub(super) join: u32,
    /// The extra for an induction hypothesis at a leaf where the user has named others.
    pub(super) unnamed_hypothesis: u32,
    /// The extra for giving a variable the value that it has in the claim, although a trigger gives it another.
    pub(super) spare_default: u32,
    /// Each further open premise makes a split on an instance dearer, up to this.
    pub(super) open_premises: u32,
    /// Asking whether two numbers are equal because they are so in the model.
    pub(super) coincidence: u32,
}

/// An attempt gets one of so many equal parts.
pub(super) struct Shares {
    pub(super) lemma_without_induction: u64,
    pub(super) induction: u64,
    pub(super) mutual_induction: u64,
    pub(super) generalisation: u64,
    pub(super) impossible_case: u64,
    /// This is for arithmetic within a goal, and the next for that on a claim as it stands.
    pub(super) arithmetic: u64,
    pub(super) arithmetic_alone: u64,
}

/// How much a conjectured law would help.
#[derive(Clone, Copy)]
pub(super) enum Priority {
    Ordinary,
    /// Commutativity and associativity change how all terms are matched.
    High,
}

pub(super) const SETTINGS: Settings = Settings {
    first_allowance: 40_000,
    deepest_lemma: 3,
    discovery_factor: 4,
    saturation_factor: 8,
    first_explored_size: 4,
    last_explored_size: 8,
    deepest_lemma_of_law: 2,
    splits: 3,
    premises: 3,
    conditions: 12,
    cost_of_splitting_call: 2,
    splits_before_lemmas: 2,
    cost_of_goal: 20,
    induction_variables: 3,
    induction_calls: 2,
    shares: Shares {
        lemma_without_induction: 4,
        induction: 2,
        mutual_induction: 2,
        generalisation: 3,
        impossible_case: 4,
        arithmetic: 4,
        arithmetic_alone: 2,
    },
    least_share: 200,
    deepest_impossible_case: 3,
    largest_generalised_term: 150,
    work_to_learn: 100_000,
    work_for_meaning: 400_000,
    first_work_for_arithmetic: 1_000_000,
    work_for_model: 2_000_000,
    questions_of_arithmetic: 16,
    turns_of_arithmetic: 3,
    longest_unfolded_numeral: 8,
    first_work_for_leaf: 25_000,
    first_bound: 4,
    unguided_share: 2,
    tableau_inductions: 4,
    costs: Costs {
        finite_split: 1,
        pattern_split: 2,
        recursive_split: 4,
        stuck_discount: 2,
        numeric_descent: 2,
        recursive_ageing: 2,
        instance: 1,
        inventive_instance: 3,
        triggered_hypothesis: 1,
        loose_match: 1,
        guess: 2,
        join: 1,
        unnamed_hypothesis: 3,
        spare_default: 2,
        open_premises: 1,
        coincidence: 1,
    },
    work_for_totality: 100_000,
    work_to_diagnose: 400_000,
    work_before_fallback: 1_000_000,
    fallback_share: 4,
};

/// Rounds are numbered from 0.
impl Settings {
    /// The work for the theorem doubles with each round, so all earlier rounds together cost no more than the last.
    pub(super) fn allowance(&self, round: u32) -> u64 {
        doubled(self.first_allowance, round)
    }

    pub(super) fn work_for_arithmetic(&self, round: u32) -> u64 {
        doubled(self.first_work_for_arithmetic, round)
    }

    pub(super) fn allowance_of_attempt(&self, method: Method, round: u32) -> u64 {
        match method {
            Method::Structural => self.allowance(round),
            Method::Arithmetic => self.allowance_of_discovery(round),
            Method::Tableau => doubled(self.first_work_for_leaf, 2 * round),
        }
    }

    /// The work for each strategy on a leaf that the tableau prover has left open. The first round is too short to tell.
    pub(super) fn allowance_of_open_leaf(&self, round: u32) -> u64 {
        if round == 0 { 0 } else { 2 * self.allowance_of_attempt(Method::Tableau, round) }
    }

    pub(super) fn bound(&self, round: u32) -> u32 {
        self.first_bound + 2 * round
    }

    pub(super) fn allowance_of_discovery(&self, round: u32) -> u64 {
        self.allowance(round).saturating_mul(self.discovery_factor)
    }

    /// The theorem may use one more level of lemmas in every second round.
    pub(super) fn lemma_depth(&self, round: u32) -> u32 {
        self.deepest_lemma.min(1 + round / 2)
    }

    pub(super) fn explored_size(&self, round: u32) -> usize {
        self.last_explored_size.min(self.first_explored_size + round as usize)
    }

    /// There are many ordinary laws to try, so the work for one doubles only in every second round.
    pub(super) fn allowance_of_law(&self, priority: Priority, round: u32) -> u64 {
        let doublings = match priority {
            Priority::Ordinary => round / 2,
            Priority::High => round,
        };
        doubled(self.first_allowance / 2, doublings)
    }

    pub(super) fn lemma_depth_of_law(&self, priority: Priority, round: u32) -> u32 {
        match priority {
            Priority::Ordinary => self.deepest_lemma_of_law.min(1 + round / 3),
            Priority::High => self.deepest_lemma_of_law,
        }
    }
}

fn doubled(work: u64, times: u32) -> u64 {
    work.saturating_mul(2u64.saturating_pow(times))
}
