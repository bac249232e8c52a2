//! Replays proofs. Nothing is called proved unless this folder accepts it, and it knows nothing of the search.
//!
//! A term stands for its normal form, which may be stuck. There is just one, since the caller has
//! seen to it that the rules are consistent and terminating. That, the [`Premises`] and the [`OpKind`]
//! of each symbol are taken on trust.
//!
//! A lemma is proved by assuming that it fails for some values, and reaching a contradiction. The
//! facts are kept in a congruence [`closure`]. There are four rules, each a function below:
//!
//! | rule | gives | if |
//! |---|---|---|
//! | use | a literal of an instance of a rule or a lemma | the facts refute the other literals |
//! | stuck | a call is not defined | the function is partial, and the facts refute each of its rules |
//! | split | a case for each constructor | the term is defined, and the sort has no other constructor |
//! | decide | a case where an atom holds, and one where it does not | |
//!
//! A lemma may be used only at defined values. Induction is the use of a lemma that is not yet proved:
//! itself, or another of its group. That needs a [`descent`]. So if a group had a counterexample, it
//! would have a smaller one, and so on for ever.
//!
//! `(+ x 0) = x` is proved like this. Split `x`. If `x = 0`, use the rule `(+ 0 y) = y` at `0`. If
//! `x = (s u)`, use the rule `(+ (s x) y) = (s (+ x y))` at `u` and `0`, and the lemma itself at `u`.

mod closure;
mod descent;
mod proof;
mod statement;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use proof::{Case, Citation, End, Lemma, Measure, Proof, ProofStep};
pub(crate) use statement::{Atom, Clause, Literal, Premises, Rule, variables};
pub(crate) use terms::{Constructors, Head, Op, OpKind, Operator, Sort, TermBank, TermId, TermIds};

use crate::base::stack::deep;
use closure::Closure;
use descent::Application;

/// A statement is walked as a tree, however much it shares.
pub(crate) const LARGEST_TERM: u32 = 100_000;

/// Why a proof is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("a term has the wrong sort, or is too large")]
    Malformed,
    #[error("a step uses something that is not there, or not yet proved")]
    NoSuchClause,
    #[error("a term is used as a value, but is not known to be defined")]
    NotDefined,
    #[error("a step needs a condition that is not known")]
    OpenCondition,
    #[error("a hypothesis is used at a value that is not known to be smaller")]
    NoDescent,
    #[error("a call is said to be stuck, but is not known to be")]
    NotStuck,
    #[error("the cases are not those of the sort")]
    WrongCases,
    #[error("a case names a variable that is not new")]
    NotFresh,
    #[error("a case ends without a contradiction")]
    NoContradiction,
    #[error("no lemma states the theorem")]
    NotTheGoal,
}

fn require(condition: bool, flaw: Flaw) -> Result<(), Flaw> {
    if condition { Ok(()) } else { Err(flaw) }
}

/// Whether `groups` prove each of `goals`.
pub(crate) fn check(
    goals: &[Clause],
    groups: &[Vec<Lemma>],
    premises: &Premises,
    terms: &mut TermBank,
) -> Result<(), Flaw> {
    let lemmas: Vec<&Lemma> = groups.iter().flatten().collect();
    for lemma in &lemmas {
        let stated = lemma.clause.literals.iter().flat_map(|literal| literal.atom.terms());
        require(
            stated.chain(lemma.measure.terms()).all(|&term| terms.size(term) <= LARGEST_TERM),
            Flaw::Malformed,
        )?;
    }
    let mut proved = 0;
    for group in groups {
        let lemmas = &lemmas[..proved + group.len()];
        for lemma in group {
            Replay {
                premises,
                lemmas,
                proved,
                measure: &lemma.measure,
                applied: Vec::new(),
                terms,
            }
            .lemma(lemma)?;
        }
        proved += group.len();
    }
    require(
        goals.iter().all(|goal| lemmas.iter().any(|lemma| lemma.clause == *goal)),
        Flaw::NotTheGoal,
    )
}

/// The replay of one lemma.
struct Replay<'r> {
    premises: &'r Premises,
    /// Up to the end of its group.
    lemmas: &'r [&'r Lemma],
    /// How many of them come before its group.
    proved: usize,
    measure: &'r Measure,
    /// The rules that have been applied in the current case.
    applied: Vec<Application>,
    terms: &'r mut TermBank,
}

impl Replay<'_> {
    fn lemma(&mut self, Lemma { clause, measure, proof }: &Lemma) -> Result<(), Flaw> {
        let (mut facts, values) = (Closure::default(), variables(&clause.variables, 0, self.terms));
        // This only sees that the measure has no other variables, which a case could give a value.
        self.instances(measure.terms(), &values)?;
        for &value in &values {
            facts.assume(Literal::defined(value), self.terms);
        }
        for &literal in &clause.literals {
            facts.assume(!self.instance(literal, &values)?, self.terms);
        }
        self.proof(proof, facts)
    }

    fn proof(&mut self, proof: &Proof, facts: Closure) -> Result<(), Flaw> {
        let outer = self.applied.len();
        self.steps_and_end(proof, facts).map(|()| self.applied.truncate(outer))
    }

    fn steps_and_end(&mut self, proof: &Proof, mut facts: Closure) -> Result<(), Flaw> {
        for step in &proof.steps {
            let conclusion = match step {
                ProofStep::Use { citation, values, kept } => {
                    self.use_(*citation, values, *kept, &mut facts)
                }
                ProofStep::Stuck(call) => self.stuck(*call, &mut facts).map(Some),
            };
            match conclusion {
                Ok(Some(literal)) => facts.assume(literal, self.terms),
                Ok(None) => return Ok(()),
                Err(flaw) => return require(facts.is_contradictory(self.terms), flaw),
            }
        }
        deep(|| match &proof.end {
            End::Contradiction => {
                require(facts.is_contradictory(self.terms), Flaw::NoContradiction)
            }
            End::Split { term, cases } => self.split(*term, cases, facts),
            End::Decide { atom, cases } => self.decide(*atom, cases, &facts),
        })
    }

    /// Gives `None` if no literal is left, which is a contradiction.
    fn use_(
        &mut self,
        citation: Citation,
        values: &[TermId],
        kept: Option<usize>,
        facts: &mut Closure,
    ) -> Result<Option<Literal>, Flaw> {
        let stated = |clause: &Clause| (clause.variables.clone(), clause.literals.clone());
        let found = match citation {
            Citation::Rule(number) => self
                .premises
                .rules
                .get(number)
                .map(|rule| (rule.variables.clone(), rule.literals().collect())),
            Citation::Given(number) => self.premises.given.get(number).map(stated),
            Citation::Lemma(number) => self.lemmas.get(number).map(|lemma| stated(&lemma.clause)),
        };
        let (sorts, literals) = found.ok_or(Flaw::NoSuchClause)?;
        let fitting = values
            .iter()
            .map(|&value| self.terms.is_well_sorted(value).then(|| self.terms.sort(value)));
        require(fitting.eq(sorts.into_iter().map(Some)), Flaw::Malformed)?;

        if !matches!(citation, Citation::Rule(_)) {
            require(values.iter().all(|&value| self.is_defined(value, facts)), Flaw::NotDefined)?;
        }
        if let Citation::Lemma(number) = citation
            && number >= self.proved
        {
            require(self.descends(&self.lemmas[number].measure, values, facts)?, Flaw::NoDescent)?;
        }
        let mut conclusion = None;
        for (index, literal) in literals.into_iter().enumerate() {
            let literal = self.instance(literal, values)?;
            if Some(index) == kept {
                conclusion = Some(literal);
            } else {
                require(facts.refutes(literal, self.terms), Flaw::OpenCondition)?;
            }
        }
        if let (Citation::Rule(number), Measure::Recursion(_)) = (citation, self.measure)
            && let rule = &self.premises.rules[number]
            && kept == Some(rule.conditions.len())
        {
            let call = self.instances(&[rule.call], values)?[0];
            let needs = self.instances(&rule.calls(self.terms), values)?;
            self.applied.push(Application { call, needs });
        }
        Ok(conclusion)
    }

    fn descends(
        &mut self,
        measure: &Measure,
        values: &[TermId],
        facts: &mut Closure,
    ) -> Result<bool, Flaw> {
        let after = self.instances(measure.terms(), values)?;
        Ok(match (measure, self.measure) {
            (Measure::Sizes(_), Measure::Sizes(before)) => {
                descent::is_smaller(&after, before, facts, self.terms)
            }
            (Measure::Recursion(_), &Measure::Recursion(before)) => {
                descent::is_needed(after[0], before, &self.applied, facts, self.terms)
            }
            _ => false,
        })
    }

    fn stuck(&mut self, call: TermId, facts: &mut Closure) -> Result<Literal, Flaw> {
        let conclusion = self.well_sorted(!Literal::defined(call))?;
        require(self.terms.kind(call) == Some(OpKind::Partial), Flaw::NotStuck)?;
        facts.class(call, self.terms);
        for rule in &self.premises.rules {
            if self.terms.head(rule.call) != self.terms.head(call) {
                continue;
            }
            let values = self.new_variables(&rule.variables, facts);
            let patterns = self.instances(&self.terms.arguments(rule.call).clone(), &values)?;
            let mut trial = facts.clone();
            for (&argument, pattern) in self.terms.arguments(call).iter().zip(patterns) {
                trial.assume(Literal::equal(argument, pattern), self.terms);
            }
            for &condition in &rule.conditions {
                trial.assume(self.instance(condition, &values)?, self.terms);
            }
            require(trial.is_contradictory(self.terms), Flaw::NotStuck)?;
        }
        Ok(conclusion)
    }

    fn split(&mut self, term: TermId, cases: &[Case], mut facts: Closure) -> Result<(), Flaw> {
        require(self.is_defined(term, &mut facts), Flaw::NotDefined)?;
        let constructors = self.terms.constructors(self.terms.sort(term));
        let heads = cases.iter().map(|case| self.terms.op(case.value));
        require(constructors.are_all, Flaw::WrongCases)?;
        require(heads.eq(constructors.known.iter().copied().map(Some)), Flaw::WrongCases)?;
        for Case { value, proof } in cases {
            let (equation, mut facts) =
                (self.well_sorted(Literal::equal(term, *value))?, facts.clone());
            for &field in self.terms.arguments(*value) {
                require(self.terms.op(field).is_none() && !facts.has_met(field), Flaw::NotFresh)?;
                facts.class(field, self.terms);
            }
            facts.assume(equation, self.terms);
            self.proof(proof, facts)?;
        }
        Ok(())
    }

    fn decide(&mut self, atom: Atom, cases: &[Proof; 2], facts: &Closure) -> Result<(), Flaw> {
        [true, false].into_iter().zip(cases).try_for_each(|(holds, proof)| {
            let mut facts = facts.clone();
            facts.assume(self.well_sorted(Literal { atom, holds })?, self.terms);
            self.proof(proof, facts)
        })
    }

    fn is_defined(&self, term: TermId, facts: &mut Closure) -> bool {
        facts.refutes(!Literal::defined(term), self.terms)
    }

    /// One of each of `sorts`, all different, of which `facts` say nothing.
    fn new_variables(&mut self, sorts: &[Sort], facts: &Closure) -> TermIds {
        let mut numbers = 0..;
        let mut new = |&sort| {
            let mut candidates = numbers.by_ref().map(|number| self.terms.variable(number, sort));
            candidates
                .find(|&variable| !facts.has_met(variable))
                .expect("only finitely many are met")
        };
        sorts.iter().map(&mut new).collect()
    }

    fn instance(&mut self, literal: Literal, values: &[TermId]) -> Result<Literal, Flaw> {
        let instance = literal.substitute(values, self.terms).ok_or(Flaw::Malformed)?;
        self.well_sorted(instance)
    }

    fn instances(&mut self, terms: &[TermId], values: &[TermId]) -> Result<TermIds, Flaw> {
        let instance = |&term| {
            self.terms.substitute(term, values).filter(|&term| self.terms.is_well_sorted(term))
        };
        terms.iter().map(instance).collect::<Option<_>>().ok_or(Flaw::Malformed)
    }

    fn well_sorted(&self, literal: Literal) -> Result<Literal, Flaw> {
        let sides = literal.atom.terms();
        let fits = |&side: &TermId| {
            self.terms.is_well_sorted(side) && self.terms.sort(side) == self.terms.sort(sides[0])
        };
        require(sides.iter().all(fits), Flaw::Malformed).map(|()| literal)
    }
}
