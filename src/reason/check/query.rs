//! A question for the oracle, as clauses of the kernel's logic.

use super::comparison::{self, Comparison, Disjunction};
use super::order::Orders;
use super::theorem_instances;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::Condition;
use crate::base::term::{Symbol, Term};
use crate::reason::kernel::{self, Axioms, Clause, Literal, Premises, TermBank, TermId};
use crate::reason::system::System;
use crate::translate::signature::VariableSorts;
use crate::translate::theory::Claim;

/// Each assumed disjunction multiplies the claims. Those that would give more cases than this are left out.
const MOST_CASES: usize = 27;

#[derive(Clone, Copy)]
pub(super) enum Question<'q> {
    Impossible,
    Equal(&'q [Term; 2]),
    Defined(&'q [Term]),
    /// All the terms have values, and each disjunction holds.
    Compares(&'q [Disjunction]),
}

/// What a question supposes. Each variable stands for a value.
#[derive(Clone, Copy)]
pub(super) struct Hypotheses<'h> {
    pub(super) sorts: &'h VariableSorts,
    pub(super) conditions: &'h [&'h Condition],
    pub(super) comparisons: &'h [Disjunction],
}

/// Claims that together answer a question with yes, and what their proofs may use.
pub(super) struct Query {
    pub(super) claims: Vec<Clause>,
    pub(super) premises: Premises,
    pub(super) terms: TermBank,
}

impl<'q> Question<'q> {
    pub(super) fn terms(self) -> impl Iterator<Item = &'q Term> {
        let (terms, disjunctions): (&[Term], &[Disjunction]) = match self {
            Question::Impossible => (&[], &[]),
            Question::Equal(sides) => (sides, &[]),
            Question::Defined(terms) => (terms, &[]),
            Question::Compares(disjunctions) => (&[], disjunctions),
        };
        terms.iter().chain(comparison::sides(disjunctions))
    }
}

impl Hypotheses<'_> {
    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        let tested = self.conditions.iter().flat_map(|condition| condition.terms());
        tested.chain(comparison::sides(self.comparisons))
    }
}

impl Query {
    /// The function that a specification is likely to have as its order on natural numbers.
    pub(super) fn usual_order() -> Symbol {
        Symbol::new("<=")
    }

    /// The query whether `theorem` holds. There is none if it is too large.
    pub(super) fn of_theorem(theorem: &Claim, axioms: Axioms, given: &[&Claim]) -> Option<Query> {
        let Axioms { mut vocabulary, rules, .. } = axioms;
        let given = clauses_of(given, &mut vocabulary)?;
        let claims = clauses_of(&[theorem], &mut vocabulary)?;
        Some(Query {
            claims,
            premises: Premises { rules, given },
            terms: vocabulary.terms().clone(),
        })
    }

    /// The query whether `question` follows from `hypotheses`. There is none if it compares what are not numbers.
    pub(super) fn of_question(
        question: Question<'_>,
        hypotheses: Hypotheses<'_>,
        axioms: Axioms,
        given: &[&Claim],
        system: &System<'_>,
    ) -> Option<Query> {
        let Axioms { mut vocabulary, mut rules, .. } = axioms;
        let given = clauses_of(given, &mut vocabulary)?;
        let mut supposed = Vec::new();
        for condition in hypotheses.conditions {
            supposed.extend(vocabulary.lower_condition(condition, hypotheses.sorts));
        }
        let mut lowered = OrderedMap::<&Term, TermId>::default();
        for term in question.terms().chain(comparison::sides(hypotheses.comparisons)) {
            lowered.insert(term, vocabulary.lower(term, hypotheses.sorts));
        }
        let asked = Vec::from_iter(question.terms().map(|term| lowered[term]));

        let mut terms = vocabulary.terms().clone();
        let instances = theorem_instances::at(&asked, &given, &mut terms);
        let mut orders = Orders::new(system.signature, &vocabulary, &mut rules, &mut terms);
        let mut literals = |disjunction: &Disjunction| -> Option<Vec<Literal>> {
            let literal = |Comparison { sides, strictness }: &Comparison| {
                orders.literal(sides.each_ref().map(|side| lowered[side]), *strictness)
            };
            disjunction.iter().map(literal).collect()
        };
        let compared = hypotheses.comparisons.iter().filter_map(&mut literals);
        let cases = cases(supposed, compared.chain(instances));
        let definedness = |term| vec![Literal::defined(term)];
        let conclusions = match question {
            Question::Impossible => vec![Vec::new()],
            Question::Equal(_) => vec![vec![Literal::equal(asked[0], asked[1])]],
            Question::Defined(_) => asked.into_iter().map(definedness).collect(),
            Question::Compares(disjunctions) => {
                let mut conclusions: Vec<_> =
                    disjunctions.iter().map(literals).collect::<Option<_>>()?;
                let may_be_stuck = asked.into_iter().filter(|&term| !terms.is_total(term));
                conclusions
                    .extend(OrderedSet::from_iter(may_be_stuck).into_iter().map(definedness));
                conclusions
            }
        };

        let mut claims = Vec::new();
        for conclusion in &conclusions {
            for case in &cases {
                let denied = case.iter().map(|&literal| !literal);
                let literals = Vec::from_iter(denied.chain(conclusion.iter().copied()));
                claims.push(Clause::close(&literals, &mut terms).0);
            }
        }
        Some(Query { claims, premises: Premises { rules, given }, terms })
    }
}

/// The literals `supposed`, with each choice of one literal from each of the `disjunctions`.
fn cases(
    supposed: Vec<Literal>,
    disjunctions: impl Iterator<Item = Vec<Literal>>,
) -> Vec<Vec<Literal>> {
    let mut cases = vec![supposed];
    for disjunction in disjunctions {
        if cases.len() * disjunction.len() > MOST_CASES {
            continue;
        }
        for case in std::mem::take(&mut cases) {
            cases.extend(disjunction.iter().map(|&literal| [&case[..], &[literal]].concat()));
        }
    }
    cases
}

fn clauses_of(theorems: &[&Claim], vocabulary: &mut kernel::Vocabulary) -> Option<Vec<Clause>> {
    let mut clauses = Vec::new();
    for theorem in theorems {
        let named = kernel::clauses(theorem, vocabulary).ok()?;
        clauses.extend(named.into_iter().map(|named| named.clause));
    }
    Some(clauses)
}
