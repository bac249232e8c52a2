//! The second half of the argument: within one cell, cases are distinguished on the conditions
//! until some rule applies in each. For `(if ((p x) (q x)) a b)`:
//!
//! ```text
//! (p x) = true,  (q x) = true    the first rule applies
//! (p x) = true,  (q x) ≠ true    the third
//! (p x) ≠ true                   the second
//! ```
//!
//! That is sound if `p` and `q` always have a value. After thirty such cases there would be a
//! billion leaves. So a guard with alternatives is a distinction of its own: either "`p` or `q`
//! fails", which is what an `else` needs to know, or both hold, which is the case itself.

use super::Coverage;
use super::attempt::{Attempt, Method};
use super::trial::{Distinction, Obstacle, Trial};
use crate::base::budget::GaveUp;
use crate::base::rule::{Alternatives, Clause, Condition, Guard};
use crate::base::stack::deep;
use crate::base::term::Term;
use crate::reason::check::facts::Facts;
use crate::reason::check::query::Question;

/// So many gaps of one function are kept to look for a witness in.
const MOST_GAPS: usize = 40;

/// The case distinctions within one cell.
pub(super) struct CaseAnalysis<'c, 'a> {
    attempt: Attempt<'a>,
    cell: &'c Term,
    coverage: &'c mut Coverage,
    /// Why a rule that may apply could not be used. It explains a gap better than the gap itself.
    hindrance: Option<String>,
}

impl<'c, 'a> CaseAnalysis<'c, 'a> {
    pub(super) fn new(attempt: Attempt<'a>, cell: &'c Term, coverage: &'c mut Coverage) -> Self {
        CaseAnalysis { attempt, cell, coverage, hindrance: None }
    }

    /// Shows that one of `rules` applies wherever `facts` hold, or notes the gaps.
    pub(super) fn cover(&mut self, mut facts: Facts<'a>, rules: &[&Clause]) -> Result<(), GaveUp> {
        let mut undecided = Vec::new();
        let mut next = None;
        for &rule in rules {
            let trial = Trial::new(self.attempt, &mut facts, &mut self.hindrance);
            match trial.apply(rule, self.cell) {
                Ok(()) => return Ok(()),
                Err(Obstacle::GaveUp) => return Err(GaveUp),
                Err(Obstacle::Fails) => {}
                Err(Obstacle::Depends(distinction)) => {
                    undecided.push(rule);
                    // An `else` comes last, and its distinctions settle the cases before it.
                    if next.is_none() || rule.has_alternatives() {
                        next = Some(distinction);
                    }
                }
            }
        }
        match next {
            Some(Distinction::Equality([left, right])) => {
                let equal = Condition::equal(left.clone(), right.clone());
                let unequal = Condition::unequal(left, right);
                self.cover_supposing(&facts, &[Guard::Test(equal)], &undecided)?;
                self.cover_supposing(&facts, &[Guard::Test(unequal)], &undecided)
            }
            Some(Distinction::Constructor(variable)) => {
                self.cover_each_constructor(facts, &variable, &undecided)
            }
            Some(Distinction::Choice { choice, negation }) => {
                self.cover_either_way(&facts, choice, &negation, &undecided)
            }
            None => self.rule_out(facts),
        }
    }

    /// Covers the case in which `guards` hold too, unless they contradict the facts.
    fn cover_supposing(
        &mut self,
        facts: &Facts<'a>,
        guards: &[Guard],
        rules: &[&Clause],
    ) -> Result<(), GaveUp> {
        match facts.supposing(guards)? {
            Some(case) => deep(|| self.cover(case, rules)),
            None => Ok(()),
        }
    }

    /// Covers a case for each constructor that `variable` may have at its top.
    fn cover_each_constructor(
        &mut self,
        mut facts: Facts<'a>,
        variable: &Term,
        rules: &[&Clause],
    ) -> Result<(), GaveUp> {
        let system = self.attempt.system;
        let sort = facts.sort_of(variable);
        self.coverage.note_split(sort, system);
        let mut equations = Vec::new();
        for &constructor in system.signature.sort(sort).constructors.iter() {
            let sorts = &system.signature.operator(constructor).arguments;
            let fields = sorts.iter().map(|&sort| facts.new_variable(sort));
            equations.push(Condition::equal(variable.clone(), Term::apply(constructor, fields)));
        }
        for equation in equations {
            self.cover_supposing(&facts, &[Guard::Test(equation)], rules)?;
        }
        Ok(())
    }

    /// Covers the case in which no alternative of `choice` holds, and that in which one does.
    fn cover_either_way(
        &mut self,
        facts: &Facts<'a>,
        choice: Alternatives,
        negation: &[Guard],
        rules: &[&Clause],
    ) -> Result<(), GaveUp> {
        let none_holds = facts.supposing(negation)?;
        let one_holds = facts.supposing(&[Guard::Any(choice.clone())])?;
        if let Some(mut case) = none_holds {
            case.note_refuted(choice);
            deep(|| self.cover(case, rules))?;
        }
        if let Some(case) = one_holds {
            deep(|| self.cover(case, rules))?;
        }
        Ok(())
    }

    /// Tries to show that a case which no rule takes cannot occur. What is left of it is a gap.
    fn rule_out(&mut self, mut facts: Facts<'a>) -> Result<(), GaveUp> {
        if let Some(choice) = facts.take_choice() {
            for alternative in choice.iter() {
                self.cover_supposing(&facts, alternative, &[])?;
            }
            return Ok(());
        }
        // Inequations may leave a variable no value, if it has finitely many.
        let is_finite =
            |variable: &&Term| self.attempt.system.is_enumeration(facts.sort_of(variable));
        let finite = facts.variables_in_inequations().find(is_finite).cloned();
        if let Some(variable) = finite {
            return self.cover_each_constructor(facts, &variable, &[]);
        }
        let Method::Prover(oracle) = self.attempt.method else {
            return self.note_gap(facts.resolve(self.cell)?);
        };
        // The search for a witness is over by the time of the prover, so one gap ends its attempt.
        let is_impossible = self.attempt.ask(oracle, &facts, Question::Impossible)?;
        if is_impossible { Ok(()) } else { Err(GaveUp) }
    }

    /// Keeps `gap` for the search for a witness, and gives up once there are enough.
    fn note_gap(&mut self, gap: Term) -> Result<(), GaveUp> {
        self.coverage.doubt.get_or_insert_with(|| match &self.hindrance {
            Some(hindrance) => hindrance.clone(),
            None => format!("no rule is known to apply to `{}`", self.attempt.system.brief(&gap)),
        });
        self.coverage.gaps.push(gap);
        if self.coverage.gaps.len() < MOST_GAPS { Ok(()) } else { Err(GaveUp) }
    }
}
