//! Where a search was stuck, in the user's words: the subgoal, and why each step or lemma did not apply to it.

use super::impasse::{Impasse, ProofNote};
use super::notation::{Notation, VariableNames};
use super::session::Session;
use crate::base::diagnostic::wording::brief;
use crate::base::ordered::OrderedMap;
use crate::base::rule::Condition;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::reason::kernel::{Atom, Literal, TermId};
use crate::reason::refute::{Refutation, Refuter};
use crate::reason::search::{Diagnosis, InBank, NearMiss, OpenLeaf, Remark, RemarkKind};
use crate::translate::syntax::tree::Connective;
use crate::translate::theory::{Claim, Formula, Theorem};

/// The work for finding a counterexample to a `:have`.
const WORK_TO_REFUTE: u64 = 300_000;
/// A longer list of lemmas would not be read.
const MOST_NEAR_MISSES: usize = 4;

/// Words the findings of one search.
struct Wording<'w> {
    session: &'w Session<'w>,
    notation: Notation<'w>,
    names: VariableNames,
}

impl Impasse {
    /// `names` are those of the variables of the claim that the search was at.
    pub(super) fn new(
        InBank { content, terms }: InBank<'_, Diagnosis>,
        names: &[Symbol],
        session: &Session<'_>,
    ) -> Impasse {
        let Diagnosis { subgoal, case, near_misses, leaf } = content;
        let names =
            leaf.as_ref().map_or_else(|| VariableNames::new(names), |leaf| names_at(leaf, session));
        let mut wording = Wording { session, notation: session.notation(terms), names };
        let case = Vec::from_iter(case.into_iter().map(|literal| wording.literal(literal)));
        let name = Symbol::new("subgoal");
        let subgoal = match leaf {
            Some(_) => wording.notation.concluding(
                name,
                &subgoal,
                subgoal.len().checked_sub(1),
                &mut wording.names,
            ),
            None => wording.notation.theorem(name, &subgoal, &mut wording.names),
        };
        let mut notes = Vec::new();
        if !case.is_empty() {
            notes.push(
                wording.note(Span::NOWHERE, format!("that is in the case {}", case.join(", "))),
            );
        }
        if let Some(leaf) = &leaf {
            notes.push(wording.note(leaf.place, "that is what is left to show here".to_owned()));
            notes.extend(leaf.remarks.iter().map(|remark| wording.remark(remark)));
        }
        notes.extend(near_misses.iter().take(MOST_NEAR_MISSES).map(|miss| wording.near_miss(miss)));
        Impasse { subgoal, notes }
    }
}

/// The names that the variables at `leaf` have in the theorem and in its proof.
fn names_at(leaf: &OpenLeaf, session: &Session<'_>) -> VariableNames {
    let names = session.claim().proof_variables.keys().map(|name| name.original());
    VariableNames::of_values(
        names.zip(leaf.values.iter().copied()).filter_map(|(name, value)| Some((name, value?))),
    )
}

impl Wording<'_> {
    fn note(&self, place: Span, message: String) -> ProofNote {
        ProofNote { location: self.session.system.theory.sources().locate(place), message }
    }

    fn literal(&mut self, literal: Literal) -> String {
        self.notation.literal(literal, &mut self.names)
    }

    fn remark(&mut self, Remark { place, kind }: &Remark) -> ProofNote {
        let cause = match *kind {
            RemarkKind::NotProved => "that theorem is not proved".to_owned(),
            RemarkKind::NoInstance => {
                "nothing in the goal gives a value to each variable that it does not list"
                    .to_owned()
            }
            RemarkKind::NoValue(term) => format!(
                "{} is not known to have a value",
                self.notation.term(term, &mut self.names)
            ),
            RemarkKind::OpenPremise(premise) => {
                format!("its hypothesis {} is not known to hold", self.literal(premise))
            }
            RemarkKind::NoDescent if self.session.claim().theorem.decreases.is_empty() => {
                "nothing is known to get smaller; `:decreases` can say what does".to_owned()
            }
            RemarkKind::NoDescent => {
                "the measure of `:decreases` is not known to get smaller".to_owned()
            }
            RemarkKind::InnerInduction => {
                "the theorem is no hypothesis within an inner `:induct`".to_owned()
            }
            RemarkKind::NoInduction => "its subject has been taken apart already".to_owned(),
        };
        self.note(*place, format!("this step did not apply, since {cause}"))
    }

    fn near_miss(&mut self, &NearMiss { given, premise }: &NearMiss) -> ProofNote {
        let theorem = &self.session.environment.origin(given).theorem;
        let kind = if theorem.is_assumed { "an assumed lemma on " } else { "" };
        let message = format!(
            "{kind}`{}` would apply if {} were known",
            brief(theorem.name),
            self.literal(premise)
        );
        self.note(Span::NOWHERE, message)
    }
}

/// If `leaf` is in the proof of a `:have` that tests find false, a note with the counterexample.
pub(super) fn false_have(
    InBank { content: leaf, terms }: InBank<'_, &OpenLeaf>,
    session: &Session<'_>,
) -> Option<ProofNote> {
    let place = leaf.have?;
    let mut wording =
        Wording { session, notation: session.notation(terms), names: names_at(leaf, session) };
    let claim = wording.claim(&leaf.literals);
    let Refutation { values, sides, .. } = Refuter::new(&session.slice.claims)
        .search(&claim)
        .run_until(WORK_TO_REFUTE, &session.system.stop)?;
    let mut lines = vec!["this `:have` is false".to_owned()];
    lines.extend(values.iter().map(|(name, value)| format!("{name} = {value}")));
    lines.extend(sides.iter().map(|[term, value]| format!("{term} is {value}")));
    Some(wording.note(place, lines.join("\n  ")))
}

impl Wording<'_> {
    /// A claim that fails only where each of `literals` does. Its terms can be run.
    fn claim(&mut self, literals: &[Literal]) -> Claim {
        let mut variables = OrderedMap::default();
        let mut raise = |term: TermId| {
            self.notation.vocabulary.raise(term, self.notation.terms, &mut |variable| {
                let name = self.notation.name(variable, &mut self.names);
                variables.insert(name, self.notation.terms.sort(variable).into());
                Term::variable(name)
            })
        };
        let mut hypotheses = Vec::new();
        let mut alternatives = Vec::new();
        for (place, &Literal { atom, holds }) in literals.iter().enumerate() {
            let condition = match atom {
                Atom::Equal([left, right]) => Condition::equal(raise(left), raise(right)),
                Atom::Defined(term) => Condition::defined(raise(term)),
            };
            // The last literal stays the conclusion. A literal that cannot be negated joins it.
            match condition.negated().filter(|_| place + 1 < literals.len()) {
                _ if !holds => hypotheses.push(Formula::Atom(condition)),
                Some(negated) => hypotheses.push(Formula::Atom(negated)),
                None => alternatives.push(Formula::Atom(condition)),
            }
        }
        let theorem = Theorem::new(
            Symbol::new("have"),
            hypotheses,
            Formula::junction(Connective::Or, alternatives),
        );
        Claim { theorem, proof_variables: variables.clone(), variables, narrowing: None }
    }
}
