//! Checks a proof, step by step.
//!
//! A lemma is proved by assuming that it fails for some values, and reaching a contradiction. What is
//! assumed or derived on the way is called the *facts*, and is kept in a [`Closure`]. There are five rules
//! of inference, each a function below:
//!
//! | rule | gives | if |
//! |---|---|---|
//! | use | a literal of an instance of a rule or a lemma | the facts refute the other literals |
//! | stuck | a call is not defined | the function is partial, and the facts refute each of its rules |
//! | arithmetic | a literal about numbers | a witness shows that it follows from some of the facts |
//! | split | a case for each constructor | the term is defined, and the sort has no other constructor |
//! | decide | a case where an atom holds, and one where it does not | |
//!
//! A lemma may be used only at defined values. Lemmas come in groups, and one that is not yet proved is an
//! *induction hypothesis*: the lemma itself, or another of its group. Using that needs a [`descent`]. So if a
//! group had a counterexample, it would have a smaller one, and so on for ever.
//!
//! `(+ x 0) = x` is proved like this. Split `x`. If `x = 0`, use the rule `(+ 0 y) = y` at `0`. If
//! `x = (s u)`, use the rule `(+ (s x) y) = (s (+ x y))` at `u` and `0`, and the lemma itself at `u`.

use super::arithmetic::{self, Meanings, NumberSort, Reader};
use super::closure::Closure;
use super::descent::{self, Application};
use super::proof::{
    ArithmeticStep, Case, Citation, Conclusion, Development, End, Lemma, Measure, Proof, ProofStep,
};
use super::signature::{OpKind, Sort};
use super::statement::{Atom, Clause, Literal, Premises, Rule, terms_of};
use super::terms::{TermBank, TermId, TermIds};
use crate::base::stack::deep;
use crate::reason::kernel::side_condition::{is_met, require};

/// A statement is walked as a tree, however much it shares, so its terms may have only so many symbols.
pub(crate) const LARGEST_TERM: u32 = 100_000;

/// Why a proof is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("its terms are those of another specification")]
    ForeignTerms,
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
    #[error("a function is not shown to be the arithmetic that it is taken for")]
    WrongMeaning,
    #[error("a term is used as a number, but is not known to be one")]
    NotANumber,
    #[error("a step of arithmetic does not follow")]
    WrongWitness,
    #[error("the cases are not those of the sort")]
    WrongCases,
    #[error("a case names a variable that is not new")]
    NotFresh,
    #[error("a case ends without a contradiction")]
    NoContradiction,
    #[error("no lemma states the theorem")]
    NotTheGoal,
}

/// Checks that all of `development` is proved, and that each of `goals` is one of its lemmas.
pub(crate) fn replay(
    goals: &[Clause],
    development @ Development { meanings, groups }: &Development,
    premises: &Premises,
    terms: &mut TermBank,
) -> Result<(), Flaw> {
    for (&function, meaning) in meanings {
        let problem =
            Reader::new(meanings, terms).problem_of_meaning(function, meaning, &premises.rules);
        let is_shown =
            problem.is_some_and(|problem| arithmetic::refutes(&meaning.witness, &problem));
        require(is_shown, Flaw::WrongMeaning)?;
    }
    let lemmas: Vec<&Lemma> = development.lemmas().collect();
    for Lemma { clause, measure, .. } in &lemmas {
        for term in terms_of(&clause.literals).chain(measure.terms().iter().copied()) {
            require(terms.size(term) <= LARGEST_TERM, Flaw::Malformed)?;
        }
    }
    let mut proved = 0;
    for group in groups {
        let lemmas = &lemmas[..proved + group.len()];
        for lemma in group {
            Replay { premises, meanings, lemmas, proved, lemma, applied: Vec::new(), terms }
                .run()?;
        }
        proved += group.len();
    }
    for goal in goals {
        require(lemmas.iter().any(|lemma| lemma.clause == *goal), Flaw::NotTheGoal)?;
    }
    Ok(())
}

/// The replay of one lemma.
struct Replay<'r> {
    premises: &'r Premises,
    meanings: &'r Meanings,
    /// The lemmas that it may cite: all up to the end of its group.
    lemmas: &'r [&'r Lemma],
    /// How many of those come before its group. The rest are induction hypotheses.
    proved: usize,
    lemma: &'r Lemma,
    /// The rules that have been applied in the current case, for a descent along a recursion.
    applied: Vec<Application>,
    terms: &'r mut TermBank,
}

/// What a step has shown.
enum Derived {
    Fact(Literal),
    Less([TermId; 2]),
    Contradiction,
}

impl Replay<'_> {
    fn run(mut self) -> Result<(), Flaw> {
        let Lemma { clause, measure, proof } = self.lemma;
        let values = self.terms.variables(&clause.variables);
        // This only sees that the measure has no other variables, to which a case could give a value.
        self.instances(measure.terms(), &values)?;

        let mut facts = Closure::default();
        for &value in &values {
            facts.assume(Literal::defined(value), self.terms);
        }
        for &literal in &clause.literals {
            facts.assume(!self.instance(literal, &values)?, self.terms);
        }
        self.case(proof, facts)
    }

    /// Checks that `proof` shows `facts` to be contradictory. The rules that it applies hold only within it.
    fn case(&mut self, proof: &Proof, facts: Closure) -> Result<(), Flaw> {
        let applied_outside = self.applied.len();
        deep(|| self.steps_and_end(proof, facts))?;
        self.applied.truncate(applied_outside);
        Ok(())
    }

    fn steps_and_end(&mut self, proof: &Proof, mut facts: Closure) -> Result<(), Flaw> {
        for step in &proof.steps {
            match self.step(step, &mut facts) {
                Ok(Derived::Fact(literal)) => facts.assume(literal, self.terms),
                Ok(Derived::Less(pair)) => facts.assume_less(pair, self.terms),
                Ok(Derived::Contradiction) => return Ok(()),
                // The facts may contradict each other sooner than the search saw. Nothing more is needed then.
                Err(flaw) => return require(facts.is_contradictory(self.terms), flaw),
            }
        }
        match &proof.end {
            End::Contradiction => {
                require(facts.is_contradictory(self.terms), Flaw::NoContradiction)
            }
            End::Split { term, cases } => self.split(*term, cases, facts),
            End::Decide { atom, cases } => self.decide(*atom, cases, &facts),
        }
    }

    fn step(&mut self, step: &ProofStep, facts: &mut Closure) -> Result<Derived, Flaw> {
        match step {
            ProofStep::Use { citation, values, kept } => {
                self.use_clause(*citation, values, *kept, facts)
            }
            ProofStep::Stuck(call) => self.stuck(*call, facts),
            ProofStep::Arithmetic(step) => self.arithmetic(step, facts),
        }
    }

    fn use_clause(
        &mut self,
        citation: Citation,
        values: &[TermId],
        kept: Option<usize>,
        facts: &mut Closure,
    ) -> Result<Derived, Flaw> {
        let clause = self.cited(citation).ok_or(Flaw::NoSuchClause)?;
        require(self.have_sorts(values, &clause.variables), Flaw::Malformed)?;
        // A rule holds of stuck terms too, but a clause speaks only of values.
        if !matches!(citation, Citation::Rule(_)) {
            for &value in values {
                require(self.is_defined(value, facts), Flaw::NotDefined)?;
            }
        }
        if let Citation::Lemma(number) = citation
            && number >= self.proved
        {
            let descends = self.descends(&self.lemmas[number].measure, values, facts)?;
            require(descends, Flaw::NoDescent)?;
        }

        let mut derived = Derived::Contradiction;
        for (place, &literal) in clause.literals.iter().enumerate() {
            let literal = self.instance(literal, values)?;
            if Some(place) == kept {
                derived = Derived::Fact(literal);
            } else {
                require(facts.refutes(literal, self.terms), Flaw::OpenCondition)?;
            }
        }
        if let Citation::Rule(number) = citation {
            self.note_application(&self.premises.rules[number], values, kept)?;
        }
        Ok(derived)
    }

    fn cited(&self, citation: Citation) -> Option<Clause> {
        Some(match citation {
            Citation::Rule(number) => {
                let rule = self.premises.rules.get(number)?;
                Clause { variables: rule.variables.clone(), literals: rule.literals() }
            }
            Citation::Given(number) => self.premises.given.get(number)?.clone(),
            Citation::Lemma(number) => self.lemmas.get(number)?.clause.clone(),
        })
    }

    /// A rule has been applied only if its equation was derived, since only then are all its conditions known to hold.
    fn note_application(
        &mut self,
        rule: &Rule,
        values: &[TermId],
        kept: Option<usize>,
    ) -> Result<(), Flaw> {
        let follows_recursion = matches!(self.lemma.measure, Measure::Recursion(_));
        if follows_recursion && is_met(kept == Some(rule.place_of_equation())) {
            let call = self.instances(&[rule.call], values)?[0];
            let callees = self.instances(&rule.calls(self.terms), values)?;
            self.applied.push(Application { call, callees });
        }
        Ok(())
    }

    /// Whether `measure` at `values` is below the measure of the lemma that is being proved.
    fn descends(
        &mut self,
        measure: &Measure,
        values: &[TermId],
        facts: &mut Closure,
    ) -> Result<bool, Flaw> {
        let after = self.instances(measure.terms(), values)?;
        Ok(match (measure, &self.lemma.measure) {
            (Measure::Sizes(_), Measure::Sizes(before)) => {
                descent::is_smaller(&after, before, facts, self.terms)
            }
            (Measure::Recursion(_), Measure::Recursion(before)) => {
                descent::is_called(after[0], *before, &self.applied, facts, self.terms)
            }
            _ => false,
        })
    }

    fn stuck(&mut self, call: TermId, facts: &mut Closure) -> Result<Derived, Flaw> {
        let conclusion = self.well_sorted(!Literal::defined(call))?;
        require(self.terms.kind(call) == Some(OpKind::Partial), Flaw::NotStuck)?;
        facts.meet(call, self.terms);
        for rule in &self.premises.rules {
            if self.terms.head(rule.call) == self.terms.head(call) {
                require(self.cannot_apply(rule, call, facts)?, Flaw::NotStuck)?;
            }
        }
        Ok(Derived::Fact(conclusion))
    }

    /// Whether it is contradictory to suppose that `rule` applies to `call`, for any values of its variables.
    fn cannot_apply(&mut self, rule: &Rule, call: TermId, facts: &Closure) -> Result<bool, Flaw> {
        let values = self.new_variables(&rule.variables, facts);
        let patterns = self.terms.arguments(rule.call).clone();
        let patterns = self.instances(&patterns, &values)?;
        let mut trial = facts.clone();
        for (&argument, pattern) in self.terms.arguments(call).iter().zip(patterns) {
            trial.assume(Literal::equal(argument, pattern), self.terms);
        }
        for &condition in &rule.conditions {
            trial.assume(self.instance(condition, &values)?, self.terms);
        }
        Ok(trial.is_contradictory(self.terms))
    }

    fn arithmetic(&mut self, step: &ArithmeticStep, facts: &mut Closure) -> Result<Derived, Flaw> {
        for literal in step.literals() {
            self.well_sorted(literal)?;
        }
        for &premise in &step.premises {
            require(facts.refutes(!premise, self.terms), Flaw::OpenCondition)?;
        }
        let problem = step.problem(self.meanings, self.terms).ok_or(Flaw::NotANumber)?;
        for &term in &problem.opaque {
            require(self.is_number(term, facts), Flaw::NotANumber)?;
        }
        require(arithmetic::refutes(&step.witness, &problem), Flaw::WrongWitness)?;
        Ok(match step.conclusion {
            Conclusion::Contradiction => Derived::Contradiction,
            Conclusion::Fact(literal) => Derived::Fact(literal),
            Conclusion::Less(pair) => Derived::Less(pair),
        })
    }

    /// `term` is of a sort of numbers. If that has other values too, it is not enough to be defined.
    fn is_number(&mut self, term: TermId, facts: &mut Closure) -> bool {
        let sort = NumberSort::of(self.terms.sort(term), self.terms.signature());
        let Some(NumberSort::WithNumerals(counter)) = sort else {
            return self.is_defined(term, facts);
        };
        arithmetic::recognizers(counter, &self.premises.rules, self.terms).into_iter().any(
            |recognizer| {
                let test = self.terms.apply(recognizer.test, &[term]);
                let answer = self.terms.apply(recognizer.answer, &[]);
                facts.implies(Atom::Equal([test, answer]), self.terms)
            },
        )
    }

    fn split(&mut self, term: TermId, cases: &[Case], mut facts: Closure) -> Result<(), Flaw> {
        require(self.is_defined(term, &mut facts), Flaw::NotDefined)?;
        let constructors = self.terms.constructors(self.terms.sort(term));
        let heads = cases.iter().map(|case| self.terms.op(case.value));
        require(constructors.are_all, Flaw::WrongCases)?;
        require(heads.eq(constructors.known.iter().copied().map(Some)), Flaw::WrongCases)?;
        for Case { value, proof } in cases {
            let equation = self.well_sorted(Literal::equal(term, *value))?;
            let mut facts = facts.clone();
            for &field in self.terms.arguments(*value) {
                require(self.terms.is_variable(field), Flaw::NotFresh)?;
                require(!facts.has_met(field), Flaw::NotFresh)?;
                facts.meet(field, self.terms);
            }
            facts.assume(equation, self.terms);
            self.case(proof, facts)?;
        }
        Ok(())
    }

    fn decide(&mut self, atom: Atom, cases: &[Proof; 2], facts: &Closure) -> Result<(), Flaw> {
        for (holds, proof) in [true, false].into_iter().zip(cases) {
            let mut facts = facts.clone();
            facts.assume(self.well_sorted(Literal { atom, holds })?, self.terms);
            self.case(proof, facts)?;
        }
        Ok(())
    }

    fn is_defined(&self, term: TermId, facts: &mut Closure) -> bool {
        facts.refutes(!Literal::defined(term), self.terms)
    }

    fn have_sorts(&self, values: &[TermId], sorts: &[Sort]) -> bool {
        let fits =
            |(&value, &sort)| self.terms.is_well_sorted(value) && self.terms.sort(value) == sort;
        values.len() == sorts.len() && values.iter().zip(sorts).all(fits)
    }

    /// A variable for each of `sorts`. They are all different, and `facts` say nothing of them.
    fn new_variables(&mut self, sorts: &[Sort], facts: &Closure) -> TermIds {
        let mut variables = TermIds::new();
        for number in 0.. {
            let Some(&sort) = sorts.get(variables.len()) else { break };
            let variable = self.terms.variable(number, sort);
            if is_met(!facts.has_met(variable)) {
                variables.push(variable);
            }
        }
        variables
    }

    fn instance(&mut self, literal: Literal, values: &[TermId]) -> Result<Literal, Flaw> {
        let instance =
            literal.try_map(|term| self.terms.substitute(term, values).ok_or(Flaw::Malformed))?;
        self.well_sorted(instance)
    }

    fn instances(&mut self, terms: &[TermId], values: &[TermId]) -> Result<TermIds, Flaw> {
        let mut instances = TermIds::new();
        for &term in terms {
            let instance = self.terms.substitute(term, values).ok_or(Flaw::Malformed)?;
            require(self.terms.is_well_sorted(instance), Flaw::Malformed)?;
            instances.push(instance);
        }
        Ok(instances)
    }

    /// Gives `literal` back if its terms are well sorted, and have the same sort.
    fn well_sorted(&self, literal: Literal) -> Result<Literal, Flaw> {
        let sides = literal.atom.terms();
        for &side in sides {
            require(self.terms.is_well_sorted(side), Flaw::Malformed)?;
            require(self.terms.sort(side) == self.terms.sort(sides[0]), Flaw::Malformed)?;
        }
        Ok(literal)
    }
}
