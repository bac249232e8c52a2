//! Whether a claim holds for some values, as the evaluator finds it.
//!
//! The logic has three values. A term that runs out of steps, or gets stuck on a call whose value
//! nobody has specified, leaves its atom unknown. A claim fails only if that is sure whatever the
//! unknown atoms are.

use crate::base::ordered::OrderedSet;
use crate::base::rule::{Condition, Test};
use crate::base::stack::deep;
use crate::base::term::{Substitution, Term};
use crate::eval::Evaluator;
use crate::translate::syntax::tree::{Connective, Polarity};
use crate::translate::theory::{Claim, Formula};

/// How many steps the evaluation of one term may take.
const MOST_STEPS: u64 = 1_000_000;
const MOST_BYTES: u64 = 32 << 20;
/// Terms are compared as trees, whatever they share, so a larger normal form counts as unknown.
const LARGEST_VALUE: u64 = 100_000;

/// Evaluates one claim, for one list of values after another.
pub(super) struct ClaimEvaluator<'e> {
    evaluator: Evaluator<'static>,
    max_steps: u64,
    /// Some term of the present test has reached a limit.
    has_overrun: bool,
    /// The most steps that a term has taken which did not.
    pub(super) longest_run: u64,
    claim: &'e Claim,
    /// The terms of the claim that may call a function where nobody has specified its value.
    unspecified: OrderedSet<&'e Term>,
    /// The values of the claim's variables in the present test.
    values: Substitution,
    /// The work that nobody has [taken](Self::take_work) yet, in the units of the search for
    /// proofs.
    work: u64,
    /// A hypothesis without variables was not sure to hold, and no other values can change that.
    pub(super) cannot_fail: bool,
}

/// What one test shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    /// The hypotheses are not sure to hold.
    Irrelevant,
    /// They hold, and so does the conclusion.
    Passed,
    /// They hold, and the conclusion is not known.
    Inconclusive,
    Failed,
}

struct EvaluatedTerm {
    normal_form: Term,
    is_defined: bool,
}

impl<'e> ClaimEvaluator<'e> {
    pub(super) fn new(
        evaluator: &Evaluator<'static>,
        claim: &'e Claim,
        unspecified: OrderedSet<&'e Term>,
    ) -> ClaimEvaluator<'e> {
        let evaluator = evaluator.clone().max_memory(MOST_BYTES);
        let values = Substitution::new();
        ClaimEvaluator {
            evaluator,
            max_steps: MOST_STEPS,
            has_overrun: false,
            longest_run: 0,
            claim,
            unspecified,
            values,
            work: 0,
            cannot_fail: false,
        }
    }

    pub(super) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// Whether the hypotheses are sure to hold, and the conclusion not to.
    pub(super) fn fails(&mut self, values: &[Term]) -> bool {
        self.test(values) == Outcome::Failed
    }

    /// Tests `values` with at most `max_steps` for each term. Gives `None` if more steps might tell
    /// more.
    pub(super) fn test_briefly(&mut self, values: &[Term], max_steps: u64) -> Option<Outcome> {
        self.max_steps = max_steps.min(MOST_STEPS);
        let outcome = self.test(values);
        let is_final = !self.is_cut_short() || matches!(outcome, Outcome::Passed | Outcome::Failed);
        self.max_steps = MOST_STEPS;
        is_final.then_some(outcome)
    }

    fn is_cut_short(&self) -> bool {
        self.has_overrun && self.max_steps < MOST_STEPS
    }

    pub(super) fn test(&mut self, values: &[Term]) -> Outcome {
        self.has_overrun = false;
        self.bind(values);
        let theorem = &self.claim.theorem;
        for hypothesis in &theorem.hypotheses {
            if self.holds(hypothesis, Polarity::Positive) != Some(true) {
                let mut terms = hypothesis.atoms().flat_map(Condition::terms);
                self.cannot_fail |= !self.is_cut_short() && terms.all(Term::is_ground);
                return Outcome::Irrelevant;
            }
        }
        match self.holds(&theorem.conclusion, Polarity::Positive) {
            Some(true) => Outcome::Passed,
            Some(false) => Outcome::Failed,
            None => Outcome::Inconclusive,
        }
    }

    /// Those of `terms` that are no values themselves, each with its normal form for these
    /// `values`.
    pub(super) fn with_normal_forms(
        &mut self,
        terms: OrderedSet<&Term>,
        values: &[Term],
    ) -> Vec<[Term; 2]> {
        self.bind(values);
        let mut sides = Vec::new();
        for term in terms {
            let Some(evaluated) = self.evaluate(term) else { continue };
            let is_value = evaluated.is_defined && evaluated.normal_form == *term;
            if !term.is_variable() && !is_value {
                sides.push([term.clone(), evaluated.normal_form]);
            }
        }
        sides
    }

    fn bind(&mut self, values: &[Term]) {
        self.values = self.claim.variables.keys().copied().zip(values.iter().cloned()).collect();
    }

    /// Whether `formula` holds, or its negation if `polarity` is negative. Gives `None` if that is
    /// not known.
    fn holds(&mut self, formula: &Formula, polarity: Polarity) -> Option<bool> {
        let (connective, operands) = match formula {
            Formula::Atom(atom) => {
                return self.atom_holds(&polarity.choose(Some(atom.clone()), atom.negated())?);
            }
            Formula::Not(operand) => return deep(|| self.holds(operand, polarity.flipped())),
            Formula::Junction(connective, operands) => {
                (polarity.choose(*connective, connective.dual()), operands)
            }
        };
        // One true operand decides a disjunction, and one false operand a conjunction.
        let deciding = matches!(connective, Connective::Or | Connective::OrStar);
        let mut are_all_known = true;
        for (index, operand) in operands.iter().enumerate() {
            match deep(|| self.holds(operand, polarity)) {
                Some(truth) if truth == deciding => return Some(deciding),
                Some(_) => {}
                None if connective == Connective::OrStar => return None,
                None => are_all_known = false,
            }
            // A later alternative counts only if the negation of this one holds.
            if connective == Connective::OrStar
                && index + 1 < operands.len()
                && !deep(|| self.holds(operand, polarity.flipped()))?
            {
                return Some(false);
            }
        }
        are_all_known.then_some(!deciding)
    }

    fn atom_holds(&mut self, atom: &Condition) -> Option<bool> {
        Some(match atom.test() {
            Test::Defined(term) => self.evaluate(term)?.is_defined,
            Test::Equal([left, right]) => {
                self.evaluate(left)?.normal_form == self.evaluate(right)?.normal_form
            }
            Test::Unequal([left, right]) => {
                let left = self.evaluate(left)?;
                let right = self.evaluate(right)?;
                left.is_defined && right.is_defined && left.normal_form != right.normal_form
            }
        })
    }

    /// Runs `term` on the present values, and charges for it. Gives `None` if its result is not
    /// known.
    fn evaluate(&mut self, term: &Term) -> Option<EvaluatedTerm> {
        let instance = self.values.apply(term);
        self.work += 10 + instance.size();
        let is_specified = !self.unspecified.contains(term);
        // An `:owise` rule would fire on the stuck call, where another rule might take its true
        // value.
        if !is_specified && self.evaluator.is_modulo(&instance) {
            return None;
        }
        self.evaluator.set_max_steps(self.max_steps);
        let Some((normal_form, statistics)) = self.evaluator.run(&instance) else {
            self.has_overrun = true;
            self.work += self.max_steps / 8;
            return None;
        };
        self.longest_run = self.longest_run.max(statistics.steps());
        let is_defined = normal_form.is_defined();
        let normal_form = normal_form.to_term();
        // A step on a large number costs as much as the memory that it fills.
        let memory = statistics.memory().saturating_sub(4 << 20) / 16;
        self.work += statistics.steps() / 12 + normal_form.size().min(LARGEST_VALUE) + memory;
        if normal_form.size() > LARGEST_VALUE || !(is_defined || is_specified) {
            return None;
        }
        Some(EvaluatedTerm { normal_form, is_defined })
    }
}
