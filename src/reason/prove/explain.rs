//! A proof for a person: each lemma with its induction, its cases, and what each case uses beside the definitions.

use std::fmt::Write;

use super::notation::Notation;
use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::reason::kernel::clauses::Part;
use crate::reason::kernel::vocabulary::Vocabulary;
use crate::reason::kernel::{Citation, End, Lemma, Literal, Measure, Proof, ProofStep, TermBank};
use crate::reason::search::subjects;
use crate::translate::theory::Theory;

pub(super) struct Explanation<'e> {
    pub(super) theory: &'e Theory,
    pub(super) vocabulary: &'e Vocabulary,
    pub(super) terms: &'e TermBank,
    pub(super) lemmas: Vec<&'e Lemma>,
    /// The name of the theorem, and its parts.
    pub(super) goal: (Symbol, &'e [Part]),
    /// What each given clause is called.
    pub(super) given: &'e dyn Fn(usize) -> String,
}

impl Explanation<'_> {
    pub(super) fn text(&self) -> String {
        let mut text = String::new();
        for (number, lemma) in
            self.lemmas.iter().enumerate().filter(|&(number, _)| self.is_shown(number))
        {
            let part = self.part(number);
            let mut notation = Notation::new(
                self.theory,
                self.vocabulary,
                self.terms,
                part.map_or(&[], |part| &part.names),
            );
            let (name, literals) = (self.name(number), &lemma.clause.literals);
            let statement = match part {
                Some(_) => notation.concluding(name, literals, literals.len().checked_sub(1)),
                None => notation.theorem(name, literals),
            };
            let _ = writeln!(text, "{statement}");
            if let Some(&subject) = lemma.measure.terms().first() {
                let word = if matches!(lemma.measure, Measure::Sizes(_)) { "on" } else { "along" };
                let _ = writeln!(text, "  by induction {word} {}", notation.term(subject));
            }
            self.proof(&lemma.proof, number, OrderedSet::default(), &mut notation, 1, &mut text);
        }
        text
    }

    fn part(&self, number: usize) -> Option<&Part> {
        self.goal.1.iter().find(|part| part.clause == self.lemmas[number].clause)
    }

    /// One that only restates another, or says nothing of any function, goes without saying.
    fn is_shown(&self, number: usize) -> bool {
        let Lemma { clause, proof, .. } = self.lemmas[number];
        let has_call = self
            .terms
            .subterms(subjects(&clause.literals))
            .iter()
            .any(|&part| self.terms.is_call(part));
        self.part(number).is_some() || (has_call && !matches!(proof.end, End::Contradiction))
    }

    fn name(&self, number: usize) -> Symbol {
        let is_lemma = |&other: &usize| {
            self.is_shown(other) && (self.goal.1.len() > 1 || self.part(other).is_none())
        };
        if is_lemma(&number) {
            Symbol::new(&format!("lemma-{}", (0..=number).filter(is_lemma).count()))
        } else {
            self.goal.0
        }
    }

    /// Starts within a line, unless `depth` is 1.
    fn proof(
        &self,
        proof: &Proof,
        own: usize,
        mut used: OrderedSet<String>,
        notation: &mut Notation<'_>,
        depth: usize,
        text: &mut String,
    ) {
        self.add_uses(proof, own, notation, &mut used);
        let indent = "  ".repeat(depth);
        let cases: Vec<(Literal, &Proof)> = match &proof.end {
            End::Contradiction => {
                let means = if used.is_empty() {
                    "the definitions".to_owned()
                } else {
                    Vec::from_iter(used).join(", ")
                };
                let _ = writeln!(text, "{}by {means}", if depth == 1 { &indent } else { " " });
                return;
            }
            End::Split { term, cases } => {
                cases.iter().map(|case| (Literal::equal(*term, case.value), &case.proof)).collect()
            }
            End::Decide { atom, cases } => [true, false]
                .map(|holds| Literal { atom: *atom, holds })
                .into_iter()
                .zip(cases.iter())
                .collect(),
        };
        text.extend((depth > 1).then_some('\n'));
        for (literal, proof) in cases {
            let mut notation = notation.clone();
            let _ = write!(text, "{indent}case {}:", notation.literal(literal));
            deep(|| self.proof(proof, own, used.clone(), &mut notation, depth + 1, text));
        }
    }

    fn add_uses(
        &self,
        proof: &Proof,
        own: usize,
        notation: &mut Notation<'_>,
        used: &mut OrderedSet<String>,
    ) {
        for step in &proof.steps {
            match *step {
                ProofStep::Use { citation: Citation::Given(number), .. } => {
                    _ = used.insert((self.given)(number))
                }
                ProofStep::Use { citation: Citation::Lemma(number), ref values, .. }
                    if number == own =>
                {
                    let subject = self.lemmas[own].measure.terms().first();
                    used.extend(subject.map(|&subject| {
                        format!("the hypothesis for {}", notation.instance(subject, values))
                    }));
                }
                ProofStep::Use { citation: Citation::Lemma(number), .. }
                    if self.is_shown(number) =>
                {
                    _ = used.insert(self.name(number).to_string())
                }
                ProofStep::Use { citation: Citation::Lemma(number), .. } => {
                    deep(|| self.add_uses(&self.lemmas[number].proof, own, notation, used))
                }
                _ => {}
            }
        }
    }
}
