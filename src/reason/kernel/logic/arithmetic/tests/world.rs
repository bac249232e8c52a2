//! A small signature, in which the tests write their own rules and meanings.
//!
//! Witnesses are sought for whatever problem the kernel states. So if it states a wrong one, it accepts something false.

use dashu_int::UBig;

use super::{constraint, polynomial};
use crate::reason::kernel::arithmetic::{
    ArithmeticProblem, Constraint, Definition, Inference, Meaning, Meanings, Polynomial, Reader,
    Relation,
};
use crate::reason::kernel::{
    ArithmeticStep, Citation, Clause, Conclusion, Constructors, Counter, Development, Flaw, Lemma,
    Literal, Measure, Op, OpKind, Operator, Premises, Proof, ProofStep, Rule, Signature, Sort,
    TermBank, TermId, TermIds, replay,
};

const NAT: Sort = Sort(0);
const BOOL: Sort = Sort(1);
const INT: Sort = Sort(2);
/// Its numerals are made of `zero` and `next`. It has other values too.
const KIND: Sort = Sort(3);
/// It may have further constructors.
const OPEN: Sort = Sort(4);
/// It looks a little like `NAT`.
const MAYBE: Sort = Sort(5);
/// It looks a little like `INT`.
const EITHER: Sort = Sort(6);

const OPERATORS: [(&str, &[Sort], Sort, OpKind); 25] = [
    ("0", &[], NAT, OpKind::Constructor),
    ("s", &[NAT], NAT, OpKind::Constructor),
    ("true", &[], BOOL, OpKind::Constructor),
    ("false", &[], BOOL, OpKind::Constructor),
    ("int", &[NAT], INT, OpKind::Constructor),
    ("negsucc", &[NAT], INT, OpKind::Constructor),
    ("zero", &[], KIND, OpKind::Constructor),
    ("next", &[KIND], KIND, OpKind::Constructor),
    ("boxed", &[KIND], KIND, OpKind::Constructor),
    ("infinity", &[], KIND, OpKind::Constructor),
    ("one", &[], OPEN, OpKind::Constructor),
    ("two", &[], OPEN, OpKind::Constructor),
    ("none", &[], MAYBE, OpKind::Constructor),
    ("some", &[INT], MAYBE, OpKind::Constructor),
    ("left", &[NAT], EITHER, OpKind::Constructor),
    ("right", &[INT], EITHER, OpKind::Constructor),
    ("f", &[NAT], NAT, OpKind::Partial),
    ("p", &[NAT], NAT, OpKind::Partial),
    ("g", &[NAT, NAT], NAT, OpKind::Partial),
    ("size", &[INT], NAT, OpKind::Partial),
    ("count", &[KIND], NAT, OpKind::Partial),
    ("test", &[KIND], BOOL, OpKind::Partial),
    ("helper", &[KIND], BOOL, OpKind::Partial),
    ("unspecified", &[KIND], BOOL, OpKind::Total),
    ("hidden", &[KIND], BOOL, OpKind::Unknown),
];

/// Each rule and each claim has them all, numbered by their places.
const VARIABLES: [(&str, Sort); 6] =
    [("x", NAT), ("y", NAT), ("b", BOOL), ("i", INT), ("k", KIND), ("o", OPEN)];

/// Terms are written in prefix notation. `next^2000` is a large numeral.
pub(super) struct World {
    terms: TermBank,
    premises: Premises,
    meanings: Meanings,
}

fn op(name: &str) -> Op {
    Op(OPERATORS.iter().position(|operator| operator.0 == name).unwrap() as u32)
}

fn signature() -> Signature {
    let constructors = |sort| {
        let own = OPERATORS.iter().filter(|operator| operator.2 == sort);
        let known = own.filter(|operator| operator.3 == OpKind::Constructor);
        Constructors {
            known: known.map(|operator| op(operator.0)).collect(),
            are_all: sort != OPEN,
        }
    };
    let sorts = [NAT, BOOL, INT, KIND, OPEN, MAYBE, EITHER].map(constructors);
    let operators = OPERATORS.map(|(_, arguments, result, kind)| Operator {
        arguments: arguments.into(),
        result,
        kind,
    });
    Signature::new(sorts.into(), operators.into())
        .with_numerals(&[Counter { zero: op("zero"), successor: op("next") }])
        .with_unspecified([op("unspecified")])
}

fn variable_sorts() -> Vec<Sort> {
    VARIABLES.map(|(_, sort)| sort).into()
}

impl World {
    /// A rule is `call -> result`, perhaps with `if` and a condition.
    pub(super) fn new(rules: &[&str]) -> World {
        let terms = TermBank::new(signature());
        let mut world =
            World { terms, premises: Premises::default(), meanings: Meanings::default() };
        world.premises.rules = rules.iter().map(|text| world.rule(text)).collect();
        world
    }

    /// Takes `function` to mean `value`, unless one of `exceptions` holds. Its arguments are `x` and `y` in those.
    pub(super) fn meaning(mut self, function: &str, value: &str, exceptions: &[&str]) -> World {
        let arity = self.terms.operator(op(function)).arguments.len();
        let meaning = Meaning {
            unknowns: (0..arity).map(Definition::Parameter).collect(),
            value: polynomial(value),
            exceptions: exceptions.iter().copied().map(constraint).collect(),
            witness: Vec::new(),
        };
        self.meanings.insert(op(function), meaning);
        self
    }

    /// Changes the meaning that was given last.
    pub(super) fn with_unknowns(mut self, unknowns: Vec<Definition>) -> World {
        self.meanings.last_mut().unwrap().1.unknowns = unknowns;
        self
    }

    /// Replays one step from `hypotheses` to `conclusion`.
    pub(super) fn prove(&mut self, hypotheses: &[&str], conclusion: &str) -> Result<(), Flaw> {
        self.prove_from(hypotheses, hypotheses, conclusion)
    }

    /// The claim has the `hypotheses`, and the step has the `premises`.
    pub(super) fn prove_from(
        &mut self,
        hypotheses: &[&str],
        premises: &[&str],
        conclusion: &str,
    ) -> Result<(), Flaw> {
        let conclusion = self.literal(conclusion);
        let mut literals = Vec::from_iter(hypotheses.iter().map(|text| !self.literal(text)));
        literals.push(conclusion);
        let clause = Clause { variables: variable_sorts(), literals };

        let premises = premises.iter().map(|text| self.literal(text)).collect();
        let proof = Proof::by(vec![self.step(premises, Conclusion::Fact(conclusion))]);
        self.replay(Lemma { clause, measure: Measure::NONE, proof })
    }

    /// Shows from `hypothesis` that the first term of `pair` is less, and then uses the claim with `value` for `x`, which is
    /// its measure. If the descent is accepted, the next flaw is an open condition.
    pub(super) fn descend(
        &mut self,
        hypothesis: &str,
        pair: [&str; 2],
        value: &str,
    ) -> Result<(), Flaw> {
        let hypothesis = self.literal(hypothesis);
        let pair = pair.map(|text| self.term(text));
        let mut values = self.terms.variables(&variable_sorts());
        let measure = Measure::Sizes(vec![values[0]]);
        values[0] = self.term(value);
        let induction = ProofStep::Use { citation: Citation::Lemma(0), values, kept: None };
        let proof = Proof::by(vec![self.step(vec![hypothesis], Conclusion::Less(pair)), induction]);
        let clause = Clause { variables: variable_sorts(), literals: vec![!hypothesis] };
        self.replay(Lemma { clause, measure, proof })
    }

    fn step(&self, premises: Vec<Literal>, conclusion: Conclusion) -> ProofStep {
        let mut step = ArithmeticStep { premises, conclusion, witness: Vec::new() };
        step.witness = witness(step.problem(&self.meanings, &self.terms));
        ProofStep::Arithmetic(Box::new(step))
    }

    fn replay(&mut self, lemma: Lemma) -> Result<(), Flaw> {
        let development =
            Development { meanings: self.witnessed_meanings(), groups: vec![vec![lemma]] };
        replay(&[], &development, &self.premises, &mut self.terms)
    }

    fn witnessed_meanings(&self) -> Meanings {
        let mut meanings = self.meanings.clone();
        for (&function, meaning) in &mut meanings {
            let reader = Reader::new(&self.meanings, &self.terms);
            let problem = reader.problem_of_meaning(function, meaning, &self.premises.rules);
            meaning.witness = witness(problem);
        }
        meanings
    }

    fn rule(&mut self, text: &str) -> Rule {
        let (call, rest) = text.split_once(" -> ").unwrap();
        let mut parts = rest.split(" if ");
        Rule {
            variables: variable_sorts(),
            call: self.term(call),
            result: self.term(parts.next().unwrap()),
            conditions: parts.map(|condition| self.literal(condition)).collect(),
        }
    }

    fn literal(&mut self, text: &str) -> Literal {
        if let Some(rest) = text.strip_prefix("not ") {
            return !self.literal(rest);
        }
        match text.split_once(" = ") {
            Some((left, right)) => Literal::equal(self.term(left), self.term(right)),
            None => Literal::defined(self.term(text.strip_prefix("def ").unwrap())),
        }
    }

    pub(super) fn term(&mut self, text: &str) -> TermId {
        self.read(&mut text.split(' '))
    }

    fn read<'w>(&mut self, words: &mut impl Iterator<Item = &'w str>) -> TermId {
        let word = words.next().unwrap();
        if let Some(number) = VARIABLES.iter().position(|&(name, _)| name == word) {
            return self.terms.variable(number as u32, VARIABLES[number].1);
        }
        if let Some((successor, digits)) = word.split_once('^') {
            let counter = Counter { zero: op("zero"), successor: op(successor) };
            return self.terms.numeral(counter, &digits.parse::<UBig>().unwrap());
        }
        let arity = self.terms.operator(op(word)).arguments.len();
        let arguments: TermIds = (0..arity).map(|_| self.read(words)).collect();
        self.terms.apply(op(word), &arguments)
    }
}

/// It is empty if none is found.
fn witness(problem: Option<ArithmeticProblem>) -> Vec<Inference> {
    problem.and_then(|problem| by_cases(&problem.clauses, 0, &[])).unwrap_or_default()
}

/// Takes the cases of each clause from the one with `number` on, until a sum closes them.
fn by_cases(
    clauses: &[Vec<Constraint>],
    number: usize,
    known: &[Constraint],
) -> Option<Vec<Inference>> {
    if let Some(sum) = false_sum(known) {
        return Some(vec![sum]);
    }
    let mut witness = vec![Inference::Cases(number)];
    for case in clauses.get(number)?.iter().filter(|case| case.truth() != Some(false)) {
        let known = [known, std::slice::from_ref(case)].concat();
        witness.extend(by_cases(clauses, number + 1, &known)?);
    }
    Some(witness)
}

/// Tries each way to add some of the `known` constraints, and to subtract some of the equations.
fn false_sum(known: &[Constraint]) -> Option<Inference> {
    let mut sums = vec![(Polynomial::default(), Vec::new())];
    for (number, constraint) in known.iter().enumerate() {
        let signs: &[i8] = if constraint.relation() == Relation::Zero { &[1, -1] } else { &[1] };
        for (sum, summands) in sums.clone() {
            for factor in signs.iter().copied().map(Polynomial::constant) {
                let sum = &sum + &factor.times(constraint.polynomial())?;
                sums.push((sum, [&summands[..], &[(factor, number)]].concat()));
            }
        }
    }
    let is_negative = |sum: &Polynomial| sum.as_constant().is_some_and(|value| value < 0.into());
    let (_, summands) = sums.into_iter().find(|(sum, _)| is_negative(sum))?;
    Some(Inference::Sum(summands))
}
