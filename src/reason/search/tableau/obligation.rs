//! What is assumed at a place in the user's advice, as a claim of its own. That can be proved by an
//! induction, or by another strategy.

use super::egraph::EGraph;
use crate::reason::kernel::{
    Atom, Citation, Clause, Literal, ProofStep, TermBank, TermId, TermIds,
};
use crate::reason::search::engine::Engine;
use crate::reason::search::justifications::{Justification, Justified};

pub(super) struct Obligation {
    /// One of these has to hold. They have no variable that is assumed to equal a term.
    pub(super) literals: Vec<Literal>,
    /// So many of those, at the end, are what is to be shown. The others are hypotheses that are
    /// denied.
    conclusions: usize,
    /// Each such variable with its term, in the order in which they are replaced.
    solutions: Vec<[TermId; 2]>,
    /// Why all the literals fail.
    why: Justification,
}

impl Obligation {
    /// The claim that the `hypotheses` contradict the `denials`.
    pub(super) fn new(
        hypotheses: &[Justified<Literal>],
        denials: &[Justified<Literal>],
        engine: &mut Engine<'_>,
    ) -> Obligation {
        let why = engine.justifications.all(hypotheses.iter().chain(denials).map(|fact| fact.1));
        let mut obligation = Obligation {
            literals: Vec::new(),
            conclusions: denials.len(),
            solutions: Vec::new(),
            why,
        };
        let terms = &mut engine.terms;
        for &Justified(fact, _) in hypotheses {
            match fact.map(|term| obligation.solved(term, terms)).equation() {
                Some([variable, value])
                    if terms.is_variable(variable)
                        && terms.is_pattern(value)
                        && !terms.contains(value, variable) =>
                {
                    obligation.solutions.push([variable, value]);
                }
                _ => obligation.literals.push(!fact),
            }
        }
        for literal in std::mem::take(&mut obligation.literals) {
            let literal = literal.map(|term| obligation.solved(term, terms));
            if !obligation.literals.contains(&literal) {
                obligation.literals.push(literal);
            }
        }
        for &Justified(denial, _) in denials {
            let conclusion = (!denial).map(|term| obligation.solved(term, terms));
            obligation.literals.push(conclusion);
        }
        obligation
    }

    /// The atoms of what is to be shown, among the literals of its `claim`.
    pub(super) fn conclusion_in(&self, claim: &Clause) -> Vec<Atom> {
        claim.literals.iter().rev().take(self.conclusions).map(|literal| literal.atom).collect()
    }

    /// `term` without the variables that are assumed to equal something.
    pub(super) fn solved(&self, term: TermId, terms: &mut TermBank) -> TermId {
        self.solutions.iter().fold(term, |term, &[variable, value]| {
            terms.replaced(term, &mut |_, subterm| (subterm == variable).then_some(value))
        })
    }

    /// Its clause, which has the variables of some `further` terms too. It comes with the variable
    /// that each number replaces.
    pub(super) fn claim_with(&self, further: &[TermId], terms: &mut TermBank) -> (Clause, TermIds) {
        let mut literals = self.literals.clone();
        literals.extend(further.iter().copied().map(Literal::defined));
        let (mut clause, originals) = Clause::close(&literals, terms);
        clause.literals.truncate(self.literals.len());
        (clause, originals)
    }

    /// The use of the `lemma` that states it, at the variables `values` of the branch.
    pub(super) fn contradicted_by(
        &self,
        lemma: Citation,
        values: TermIds,
        graph: &EGraph,
        engine: &mut Engine<'_>,
    ) -> Justification {
        let are_defined = graph.why_all_defined(&values, engine).expect("a variable is defined");
        let needs = engine.justifications.both(self.why, are_defined);
        engine.justifications.step(ProofStep::Use { citation: lemma, values, kept: None }, needs)
    }
}
