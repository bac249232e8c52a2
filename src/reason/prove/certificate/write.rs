//! The proof of one theorem as JSON.

use serde_json::{Value, json};

use super::Dictionary;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::reason::kernel::{
    Atom, Citation, Clause, End, Head, Lemma, Literal, Measure, Op, Premises, Proof, ProofStep,
    Sort, TermBank, TermId,
};

pub(in crate::reason::prove) struct ProofWriter<'w> {
    dictionary: Dictionary<'w>,
    terms: &'w TermBank,
    symbols: OrderedSet<Op>,
    /// Each after its arguments.
    table: OrderedMap<TermId, Value>,
    rules: OrderedSet<usize>,
    given: OrderedSet<usize>,
}

impl<'w> ProofWriter<'w> {
    pub(in crate::reason::prove) fn new(dictionary: Dictionary<'w>, terms: &'w TermBank) -> Self {
        let (symbols, table, rules, given) = Default::default();
        ProofWriter { dictionary, terms, symbols, table, rules, given }
    }

    pub(in crate::reason::prove) fn theorem(
        mut self,
        name: Symbol,
        groups: &[Vec<Lemma>],
        premises: &Premises,
    ) -> Value {
        let groups = Vec::from_iter(
            groups.iter().map(|group| Vec::from_iter(group.iter().map(|lemma| self.lemma(lemma)))),
        );
        let rules = self.rules.clone().into_iter().map(|number| &premises.rules[number]);
        let rules = Vec::from_iter(rules.map(|rule| {
            self.clause(&Clause {
                variables: rule.variables.clone(),
                literals: rule.literals().collect(),
            })
        }));
        let given = Vec::from_iter(
            self.given.clone().into_iter().map(|number| self.clause(&premises.given[number])),
        );
        json!({
            "theorem": name.as_str(),
            "symbols": Vec::from_iter(self.symbols.iter().map(|&op| self.dictionary.symbol(op))),
            "terms": Vec::from_iter(self.table.into_values()),
            "rules": rules,
            "given": given,
            "groups": groups,
        })
    }

    fn lemma(&mut self, Lemma { clause, measure, proof }: &Lemma) -> Value {
        let (clause, terms, mut nodes) =
            (self.clause(clause), self.list(measure.terms()), Vec::new());
        self.proof(proof, &mut nodes);
        match measure {
            Measure::Sizes(_) => json!({ "clause": clause, "measure": terms, "proof": nodes }),
            Measure::Recursion(call) => {
                json!({ "clause": clause, "recursion": self.term(*call), "proof": nodes })
            }
        }
    }

    /// A node comes before those of its cases, so that no proof is too deep for a reader of JSON.
    fn proof(&mut self, proof: &Proof, nodes: &mut Vec<Value>) {
        let mut node =
            json!({ "steps": Vec::from_iter(proof.steps.iter().map(|step| self.step(step))) });
        let branches: Vec<&Proof> = match &proof.end {
            End::Contradiction => Vec::new(),
            End::Split { term, cases } => {
                node["split"] = self.term(*term).into();
                node["cases"] = cases.iter().map(|case| self.term(case.value)).collect();
                cases.iter().map(|case| &case.proof).collect()
            }
            End::Decide { atom, cases } => {
                node["decide"] = self.literal(Literal { atom: *atom, holds: true });
                cases.iter().collect()
            }
        };
        nodes.push(node);
        deep(|| branches.into_iter().for_each(|branch| self.proof(branch, nodes)));
    }

    fn step(&mut self, step: &ProofStep) -> Value {
        match *step {
            ProofStep::Stuck(call) => json!(["stuck", self.term(call)]),
            ProofStep::Use { citation, ref values, kept } => {
                let (kind, number) = match citation {
                    Citation::Rule(number) => ("rule", self.rules.insert_full(number).0),
                    Citation::Given(number) => ("given", self.given.insert_full(number).0),
                    Citation::Lemma(number) => ("lemma", number),
                };
                json!([kind, number, self.list(values), kept])
            }
        }
    }

    fn clause(&mut self, clause: &Clause) -> Value {
        let literals = Vec::from_iter(clause.literals.iter().map(|&literal| self.literal(literal)));
        let sort = |&sort: &Sort| self.dictionary.sort(sort);
        json!({ "variables": Vec::from_iter(clause.variables.iter().map(sort)), "literals": literals })
    }

    fn literal(&mut self, Literal { atom, holds }: Literal) -> Value {
        match atom {
            Atom::Equal([left, right]) => {
                json!([if holds { "=" } else { "not =" }, self.term(left), self.term(right)])
            }
            Atom::Defined(term) => json!([if holds { "def" } else { "not def" }, self.term(term)]),
        }
    }

    fn list(&mut self, terms: &[TermId]) -> Vec<usize> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn term(&mut self, term: TermId) -> usize {
        self.table.get_index_of(&term).unwrap_or_else(|| {
            let entry = match self.terms.head(term) {
                Head::Variable { number, sort } => json!([self.dictionary.sort(sort), number]),
                Head::Op(op) => [self.symbols.insert_full(op).0]
                    .into_iter()
                    .chain(deep(|| self.list(self.terms.arguments(term))))
                    .collect(),
            };
            self.table.insert_full(term, entry).0
        })
    }
}
