//! Splits a branch into cases, and joins their proofs.

use std::cmp::Reverse;

use super::question::{Demand, Question};
use super::{Branch, Closing, Outcome, Tableau};
use crate::base::stack::deep;
use crate::reason::kernel::{Literal, Proof};
use crate::reason::search::cases::joined;
use crate::reason::search::events::{Event, Failure};
use crate::reason::search::justifications::{Justified, LocalSupport};

/// A branch lies within at most so many splits. A certificate may be no deeper.
const DEEPEST: u32 = 900;

/// Closes a branch in which one more literal has been assumed.
type InEachCase<'c, 't, 'p> =
    &'c mut dyn FnMut(&mut Tableau<'t, 'p>, Branch, Justified<Literal>) -> Outcome;

impl<'t, 'p> Tableau<'t, 'p> {
    /// Closes `branch` by closing each case of `demand`. If one of those does not need its
    /// assumption, that is enough.
    pub(super) fn split(
        &mut self,
        mut branch: Branch,
        demand: Demand,
        close: InEachCase<'_, 't, 'p>,
    ) -> Outcome {
        if branch.depth == DEEPEST {
            return Err(Failure::Stuck);
        }
        self.prover.counts.distinctions += 1;
        let assumptions = self.assumptions(demand.question);
        self.prover.report(Event::Distinction(&assumptions));
        let mut proofs = vec![None; assumptions.len()];
        let mut needs = Vec::new();
        for place in self.order_of_cases(&branch, demand, &assumptions) {
            let assumption = Justified(assumptions[place], self.engine().justifications.case(0));
            let mark = self.engine().justifications.mark();
            let case = self.case(&branch, demand, assumption);
            self.prover.report(Event::Case(assumption.0));
            self.prover.trace_depth += 1;
            let closing = deep(|| close(self, case, assumption));
            self.prover.trace_depth -= 1;
            let closing = closing?;

            let justifications = &mut self.engine().justifications;
            let LocalSupport { steps, outer } = justifications.support_since(mark, &closing.needs);
            if !outer.contains(&assumption.1) {
                return Ok(closing);
            }
            justifications.go_back_to(mark);
            needs.extend(outer.into_iter().filter(|&why| why != assumption.1));
            let proof = Proof { steps, end: closing.end };
            let is_last = proofs.iter().filter(|proof| proof.is_none()).count() == 1;
            if !is_last {
                self.promote_instances(&proof, &mut branch);
            }
            proofs[place] = Some(proof);
        }
        let subject = match demand.question {
            Question::Constructor(term) => {
                needs.push(branch.graph.why_defined(term, self.engine()));
                term
            }
            Question::Whether(literal) => literal.atom.terms()[0],
        };
        let proofs = proofs.into_iter().map(|proof| proof.expect("each case is closed"));
        Ok(Closing { end: joined(subject, &assumptions, proofs.collect()), needs })
    }

    /// What each answer to `question` assumes, in the kernel's order.
    fn assumptions(&mut self, question: Question) -> Vec<Literal> {
        match question {
            Question::Whether(Literal { atom, .. }) => {
                vec![Literal { atom, holds: true }, Literal { atom, holds: false }]
            }
            Question::Constructor(term) => {
                self.supply.cases_of(term, &mut self.prover.engine.terms)
            }
        }
    }

    /// The places of the `assumptions`, with the case that is least likely to be contradictory
    /// first. If the split is not needed, or the claim is false, that case shows it.
    fn order_of_cases(
        &mut self,
        branch: &Branch,
        demand: Demand,
        assumptions: &[Literal],
    ) -> Vec<usize> {
        let mut places = Vec::from_iter(0..assumptions.len());
        match demand.question {
            Question::Whether(first) => places.sort_by_key(|&place| assumptions[place] != first),
            Question::Constructor(_) => {
                let engine = &mut self.prover.engine;
                places.sort_by_cached_key(|&place| {
                    let literal = assumptions[place];
                    let value = literal.atom.terms()[1];
                    let is_likely = engine.terms.is_flat(value)
                        && branch.numbers.has_as_value(literal, &branch.graph, engine);
                    Reverse((is_likely, engine.terms.size(value)))
                });
            }
        }
        places
    }

    /// `branch` with one more `assumption`.
    fn case(&mut self, branch: &Branch, demand: Demand, assumption: Justified<Literal>) -> Branch {
        const TERMS_PER_UNIT: usize = 4;
        let engine = self.engine();
        engine.work.count((branch.graph.len() / TERMS_PER_UNIT) as u64);
        let mut case = Branch { depth: branch.depth + 1, ..branch.clone() };
        if let (Question::Constructor(_), Some([_, value])) =
            (demand.question, assumption.0.sides())
        {
            for field in engine.terms.arguments(value).clone() {
                case.graph.add_node(Justified(field, assumption.1), demand.generation, engine);
            }
        }
        case.graph.assume(assumption, demand.generation, engine);
        case
    }
}
