//! Puts a theorem with its `:proof` and its `:decreases` into the terms of the search.

use super::session::Session;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::reason::kernel::{Atom, NamedClause, TermId, Vocabulary};
use crate::reason::search::statement::{
    GivenInstance, Guidance, Hint, HintKind, Part, Plan, PlannedCase, PlannedSplit, Statement, Test,
};
use crate::translate::syntax::tree::{Connective, Polarity};
use crate::translate::theory::advice::{Advice, BranchGuard, StepKind};
use crate::translate::theory::{Claim, Formula};

struct Lowering<'l> {
    session: &'l Session<'l>,
    claim: &'l Claim,
    vocabulary: &'l mut Vocabulary,
    /// All the terms so far.
    terms: Vec<TermId>,
}

/// The theorem of `session`, whose clauses are `goals`. The terms of its advice are added to `vocabulary`.
pub(super) fn statement(
    session: &Session<'_>,
    goals: &[NamedClause],
    vocabulary: &mut Vocabulary,
) -> Statement {
    let claim = session.claim();
    let number = |name: &Symbol| claim.variables.get_index_of(name).expect("it is of the theorem");
    let part = |goal: &NamedClause| Part {
        clause: goal.clause.clone(),
        variables: goal.names.iter().map(number).collect(),
    };
    let lowering = Lowering { session, claim, vocabulary, terms: Vec::new() };
    Statement {
        variables: claim.variables.values().map(|&sort| sort.into()).collect(),
        parts: goals.iter().map(part).collect(),
        guidance: claim.theorem.has_advice().then(|| lowering.guidance()),
    }
}

impl Lowering<'_> {
    fn guidance(mut self) -> Guidance {
        let theorem = &self.claim.theorem;
        let plan = match &theorem.proof {
            Some(advice) => self.plan(advice),
            None => Plan { place: theorem.place, ..Plan::NONE },
        };
        let measure = theorem.decreases.iter().map(|term| self.term(term)).collect();
        let supposed =
            Vec::from_iter(theorem.hypotheses.iter().flat_map(|hypothesis| self.atoms(hypothesis)));
        let mut conclusion = self.atoms(&theorem.conclusion);
        conclusion.retain(|atom| !supposed.contains(atom));
        let mut hidden = Vec::new();
        for hint in plan.all_hints() {
            if let HintKind::HideFunctions(functions) = &hint.kind {
                hidden.extend(functions);
            }
        }
        Guidance {
            plan,
            measure,
            variables: self.claim.proof_variables.len(),
            conclusion,
            terms: self.terms,
            hidden,
        }
    }

    /// The atoms that the clauses may have for `formula`, whichever way it is negated.
    fn atoms(&mut self, formula: &Formula) -> Vec<Atom> {
        let conditions =
            formula.atoms().flat_map(|atom| [Some(atom.clone()), atom.negated()]).flatten();
        let lower = |condition| self.vocabulary.lower_condition(&condition, &self.claim.variables);
        conditions.flat_map(lower).map(|literal| literal.atom).collect()
    }

    fn term(&mut self, term: &Term) -> TermId {
        let lowered = self.vocabulary.lower(term, &self.claim.proof_variables);
        self.terms.push(lowered);
        lowered
    }

    fn plan(&mut self, Advice { steps, split, place }: &Advice) -> Plan {
        let hints = steps
            .iter()
            .map(|step| Hint { kind: deep(|| self.hint(&step.kind)), place: step.place })
            .collect();
        let split = split.as_deref().map(|split| {
            let mut cases = Vec::new();
            for branch in &split.branches {
                let test = self.guards(&branch.guards);
                cases.push(PlannedCase { test, plan: deep(|| self.plan(&branch.proof)) });
            }
            Box::new(PlannedSplit { cases, otherwise: deep(|| self.plan(&split.otherwise)) })
        });
        Plan { hints, split, place: *place }
    }

    fn hint(&mut self, step: &StepKind) -> HintKind {
        match step {
            StepKind::Instance { theorem, values, .. } if *theorem == self.claim.theorem.name => {
                let names = self.claim.variables.keys();
                HintKind::Hypothesis(
                    names.map(|&name| Some(self.term(value_of(name, values)?))).collect(),
                )
            }
            StepKind::Instance { theorem, values, namesakes } => {
                let clauses = self.clauses_of(*theorem).into_iter();
                HintKind::Instances(
                    clauses.filter_map(|given| self.instance(given, values, namesakes)).collect(),
                )
            }
            StepKind::Have { claim, proof } => HintKind::Have {
                claim: self.formula(claim, Polarity::Positive),
                proof: self.plan(proof),
            },
            StepKind::InductOn(subject) | StepKind::InductAlong(subject) => {
                HintKind::Induct(self.term(subject))
            }
            StepKind::HideFunction(function) => {
                let ops = self.vocabulary.terms().signature().ops();
                HintKind::HideFunctions(
                    ops.filter(|&op| self.vocabulary.symbol(op).original() == *function).collect(),
                )
            }
            StepKind::HideTheorem(theorem) => HintKind::HideClauses(self.clauses_of(*theorem)),
        }
    }

    /// The numbers of the given clauses that come from the theorem with this name, at any sorts.
    fn clauses_of(&self, name: Symbol) -> Vec<usize> {
        let environment = self.session.environment;
        let is_its = |&given: &usize| {
            let theorem = &environment.origin(given).theorem;
            theorem.name == name && !theorem.is_assumed
        };
        (0..environment.premises().given.len()).filter(is_its).collect()
    }

    /// Gives `None` if the clause is of an instance of its theorem at other sorts than those of the `values`.
    fn instance(
        &mut self,
        given: usize,
        values: &[(Symbol, Term)],
        namesakes: &[(Symbol, Term)],
    ) -> Option<GivenInstance> {
        let environment = self.session.environment;
        let variables = &environment.origin(given).variables;
        let fitting = |lowering: &mut Self, name: Symbol, term: &Term| {
            let term = lowering.term(term);
            (lowering.vocabulary.terms().sort(term) == (*variables.get(&name)?).into())
                .then_some(term)
        };
        for (name, term) in values {
            fitting(self, *name, term)?;
        }
        let mut instance = GivenInstance { given, values: Vec::new(), namesakes: Vec::new() };
        for &name in environment.names(given) {
            instance.values.push(value_of(name, values).map(|term| self.term(term)));
            instance
                .namesakes
                .push(value_of(name, namesakes).and_then(|term| fitting(self, name, term)));
        }
        Some(instance)
    }

    fn guards(&mut self, guards: &[BranchGuard]) -> Test {
        Test::All(guards.iter().map(|guard| deep(|| self.guard(guard))).collect())
    }

    fn guard(&mut self, guard: &BranchGuard) -> Test {
        match guard {
            BranchGuard::Holds(formula) => self.formula(formula, Polarity::Positive),
            BranchGuard::Match { subject, pattern } => {
                Test::Match { subject: self.term(subject), pattern: self.term(pattern) }
            }
            BranchGuard::Any(alternatives) => {
                Test::Any(alternatives.iter().map(|guards| self.guards(guards)).collect())
            }
            BranchGuard::Not(guards) => Test::Fails(Box::new(self.guards(guards))),
        }
    }

    fn formula(&mut self, formula: &Formula, polarity: Polarity) -> Test {
        match formula {
            Formula::Atom(atom) => {
                let Some(condition) = polarity.choose(Some(atom.clone()), atom.negated()) else {
                    return Test::Fails(Box::new(self.formula(formula, Polarity::Positive)));
                };
                for term in condition.terms() {
                    self.term(term);
                }
                let literals =
                    self.vocabulary.lower_condition(&condition, &self.claim.proof_variables);
                Test::All(literals.into_iter().map(Test::Literal).collect())
            }
            Formula::Not(operand) => deep(|| self.formula(operand, polarity.flipped())),
            Formula::Junction(connective, operands) => {
                let tests = deep(|| {
                    operands.iter().map(|operand| self.formula(operand, polarity)).collect()
                });
                match polarity.choose(*connective, connective.dual()) {
                    Connective::And | Connective::AndStar => Test::All(tests),
                    Connective::Or | Connective::OrStar => Test::Any(tests),
                }
            }
        }
    }
}

fn value_of(name: Symbol, values: &[(Symbol, Term)]) -> Option<&Term> {
    values.iter().find(|(variable, _)| *variable == name).map(|(_, term)| term)
}
