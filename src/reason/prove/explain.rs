//! A proof for a person: each lemma with its induction, its cases, and what each case uses beside the definitions.

use super::notation::{Notation, VariableNames};
use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::reason::kernel::{
    Citation, End, Environment, Lemma, Literal, Measure, NamedClause, Proof, ProofStep, terms_of,
};

/// Lemmas are known by their places in `lemmas`.
pub(super) struct Explanation<'e> {
    pub(super) notation: Notation<'e>,
    pub(super) environment: &'e Environment<'e>,
    pub(super) lemmas: Vec<&'e Lemma>,
    /// The name of the theorem.
    pub(super) name: Symbol,
    pub(super) goals: &'e [NamedClause],
}

/// A place in the proof of one lemma.
#[derive(Clone)]
struct Branch {
    lemma: usize,
    /// How many cases it lies within.
    depth: usize,
    /// What the steps on the way to it have used, in words.
    means: OrderedSet<String>,
    names: VariableNames,
}

impl Explanation<'_> {
    pub(super) fn text(&self) -> String {
        let mut text = String::new();
        for number in (0..self.lemmas.len()).filter(|&number| self.is_shown(number)) {
            self.lemma(number, &mut text);
        }
        text
    }

    fn lemma(&self, number: usize, text: &mut String) {
        let Lemma { clause, measure, proof } = self.lemmas[number];
        let goal = self.goal(number);
        let mut names = VariableNames::new(goal.map_or(&[], |goal| &goal.names));
        let name = self.name(number);
        let literals = &clause.literals;
        let statement = match goal {
            Some(_) => {
                self.notation.concluding(name, literals, literals.len().checked_sub(1), &mut names)
            }
            None => self.notation.theorem(name, literals, &mut names),
        };
        *text += &statement.laid_out();
        if let Some(&subject) = measure.terms().first() {
            let word = if matches!(measure, Measure::Sizes(_)) { "on" } else { "along" };
            *text +=
                &format!("\n  by induction {word} {}", self.notation.term(subject, &mut names));
        }
        self.proof(
            proof,
            Branch { lemma: number, depth: 0, means: OrderedSet::default(), names },
            text,
        );
        text.push('\n');
    }

    /// The clause of the theorem that a lemma states, if it is one.
    fn goal(&self, number: usize) -> Option<&NamedClause> {
        self.goals.iter().find(|goal| goal.clause == self.lemmas[number].clause)
    }

    /// A lemma that only restates another, or says nothing of any function, goes without saying.
    fn is_shown(&self, number: usize) -> bool {
        let Lemma { clause, proof, .. } = self.lemmas[number];
        let terms = self.notation.terms;
        let has_call =
            terms.subterms(terms_of(&clause.literals)).iter().any(|&term| terms.is_call(term));
        self.goal(number).is_some() || (has_call && !matches!(proof.end, End::Contradiction))
    }

    /// The theorem keeps its name if it is just one clause. All else is numbered.
    fn name(&self, number: usize) -> Symbol {
        let is_numbered = |&other: &usize| {
            self.is_shown(other) && (self.goals.len() > 1 || self.goal(other).is_none())
        };
        if !is_numbered(&number) {
            return self.name;
        }
        Symbol::new(&format!("lemma-{}", (0..=number).filter(is_numbered).count()))
    }

    /// Goes on from the end of a line, and leaves its last line open.
    fn proof(&self, proof: &Proof, mut branch: Branch, text: &mut String) {
        self.add_means(proof, &mut branch);
        let assumptions = match &proof.end {
            End::Contradiction => {
                *text += if branch.depth == 0 { "\n  by " } else { " by " };
                if branch.means.is_empty() {
                    *text += "the definitions";
                }
                *text += &Vec::from_iter(branch.means).join(", ");
                return;
            }
            End::Split { term, cases } => {
                cases.iter().map(|case| Literal::equal(*term, case.value)).collect()
            }
            &End::Decide { atom, .. } => {
                vec![Literal { atom, holds: true }, Literal { atom, holds: false }]
            }
        };
        for (assumption, proof) in assumptions.into_iter().zip(proof.branches()) {
            let mut case = Branch { depth: branch.depth + 1, ..branch.clone() };
            let assumption = self.notation.literal(assumption, &mut case.names);
            *text += &format!("\n{}case {assumption}:", "  ".repeat(case.depth));
            deep(|| self.proof(proof, case, text));
        }
    }

    /// Adds what the steps of `proof` use. A lemma that is not shown stands for what it uses itself.
    fn add_means(&self, proof: &Proof, branch: &mut Branch) {
        for step in &proof.steps {
            if let ProofStep::Arithmetic(_) = step {
                branch.means.insert("arithmetic".to_owned());
            }
            let ProofStep::Use { citation, values, .. } = step else { continue };
            let means = match *citation {
                Citation::Rule(_) => continue,
                Citation::Given(number) => self.given(number),
                Citation::Lemma(number) if number == branch.lemma => {
                    let Some(&subject) = self.lemmas[number].measure.terms().first() else {
                        continue;
                    };
                    let instance = self.notation.instance(subject, values, &mut branch.names);
                    format!("the hypothesis for {instance}")
                }
                Citation::Lemma(number) if self.is_shown(number) => self.name(number).to_string(),
                Citation::Lemma(number) => {
                    deep(|| self.add_means(&self.lemmas[number].proof, branch));
                    continue;
                }
            };
            branch.means.insert(means);
        }
    }

    fn given(&self, number: usize) -> String {
        let theorem = &self.environment.origin(number).theorem;
        if theorem.is_assumed {
            format!("an assumed lemma on {}", theorem.name)
        } else {
            theorem.name.to_string()
        }
    }
}
