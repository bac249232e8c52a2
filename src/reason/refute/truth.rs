//! Whether a claim holds for some values, as the evaluator finds it.

use crate::base::ordered::OrderedSet;
use crate::base::rule::{Condition, Test};
use crate::base::stack::deep;
use crate::base::term::{Substitution, Term};
use crate::eval::Evaluator;
use crate::translate::syntax::tree::{Connective, Polarity};
use crate::translate::theory::{Claim, Formula};

/// For one term.
pub(super) const MOST_STEPS: u64 = 1_000_000;
/// Terms are compared as trees, whatever they share.
const LARGEST_VALUE: u64 = 100_000;

pub(super) struct ClaimEvaluator<'j> {
    evaluator: &'j Evaluator<'static>,
    claim: &'j Claim,
    /// The terms of the claim that may call a function where nobody has specified its value.
    unspecified: OrderedSet<&'j Term>,
    values: Substitution,
    pub(super) work: u64,
}

struct Outcome {
    normal_form: Term,
    is_defined: bool,
}

impl<'j> ClaimEvaluator<'j> {
    pub(super) fn new(
        evaluator: &'j Evaluator<'static>,
        claim: &'j Claim,
        unspecified: OrderedSet<&'j Term>,
    ) -> ClaimEvaluator<'j> {
        ClaimEvaluator { evaluator, claim, unspecified, values: Substitution::new(), work: 0 }
    }

    /// Whether the hypotheses are sure to hold, and the conclusion not to.
    pub(super) fn fails(&mut self, values: &[Term]) -> bool {
        self.values = self.claim.variables.keys().copied().zip(values.iter().cloned()).collect();
        let theorem = &self.claim.theorem;
        theorem
            .hypotheses
            .iter()
            .all(|hypothesis| self.holds(hypothesis, Polarity::Positive) == Some(true))
            && self.holds(&theorem.conclusion, Polarity::Positive) == Some(false)
    }

    /// The terms of the conclusion that are not their own normal forms, each with that.
    pub(super) fn sides(&mut self, values: &[Term]) -> Vec<[Term; 2]> {
        self.values = self.claim.variables.keys().copied().zip(values.iter().cloned()).collect();
        let terms: OrderedSet<&Term> =
            self.claim.theorem.conclusion.atoms().flat_map(Condition::terms).collect();
        let side = |term: &Term| {
            let outcome = self.evaluate(term).filter(|outcome| {
                !term.is_variable() && (outcome.normal_form != *term || !outcome.is_defined)
            })?;
            Some([term.clone(), outcome.normal_form])
        };
        terms.into_iter().filter_map(side).collect()
    }

    /// Gives `None` if that is not known.
    fn holds(&mut self, formula: &Formula, polarity: Polarity) -> Option<bool> {
        let (connective, operands) = match formula {
            Formula::Atom(atom) => {
                return self.atom(&polarity.choose(Some(atom.clone()), atom.negated())?);
            }
            Formula::Not(operands) => return deep(|| self.holds(&operands[0], polarity.flipped())),
            Formula::Junction(connective, operands) => {
                (polarity.choose(*connective, connective.dual()), operands)
            }
        };
        let (settling, mut is_known) =
            (matches!(connective, Connective::Or | Connective::OrStar), true);
        for (index, operand) in operands.iter().enumerate() {
            match deep(|| self.holds(operand, polarity)) {
                Some(found) if found == settling => return Some(settling),
                None if connective == Connective::OrStar => return None,
                found => is_known &= found.is_some(),
            }
            // A later alternative counts only if the negation of this one holds.
            if connective == Connective::OrStar
                && index + 1 < operands.len()
                && !deep(|| self.holds(operand, polarity.flipped()))?
            {
                return Some(false);
            }
        }
        is_known.then_some(!settling)
    }

    fn atom(&mut self, atom: &Condition) -> Option<bool> {
        Some(match atom.test() {
            Test::Defined(term) => self.evaluate(term)?.is_defined,
            Test::Equal([left, right]) => {
                self.evaluate(left)?.normal_form == self.evaluate(right)?.normal_form
            }
            Test::Unequal([left, right]) => {
                let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
                left.is_defined && right.is_defined && left.normal_form != right.normal_form
            }
        })
    }

    fn evaluate(&mut self, term: &Term) -> Option<Outcome> {
        let instance = self.values.apply(term);
        self.work += 10 + instance.size();
        let is_specified = !self.unspecified.contains(term);
        // An `:owise` rule would fire on the stuck call, where another rule might take its true value.
        if !is_specified && self.evaluator.is_modulo(&instance) {
            return None;
        }
        let Some((normal_form, statistics)) = self.evaluator.run(&instance) else {
            self.work += MOST_STEPS / 8;
            return None;
        };
        let outcome =
            Outcome { normal_form: normal_form.to_term(), is_defined: normal_form.is_defined() };
        // A step on a large number costs as much as the memory that it fills.
        let memory = statistics.memory().saturating_sub(4 << 20) / 16;
        self.work +=
            statistics.steps() / 12 + outcome.normal_form.size().min(LARGEST_VALUE) + memory;
        (outcome.normal_form.size() <= LARGEST_VALUE && (outcome.is_defined || is_specified))
            .then_some(outcome)
    }
}
