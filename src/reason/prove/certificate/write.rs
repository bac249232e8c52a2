//! The proof of one theorem as JSON.

use serde_json::{Value, json};

use super::{Dictionary, LESS, arithmetic};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::reason::kernel::{
    Atom, Citation, Clause, Conclusion, Development, End, Environment, Head, Lemma, Literal,
    Measure, Proof, ProofStep, Sort, TermBank, TermId,
};

pub(in crate::reason::prove) struct ProofWriter<'w> {
    dictionary: Dictionary<'w>,
    terms: &'w TermBank,
    symbols: OrderedMap<Head, Vec<String>>,
    /// The terms that are written, each after its arguments.
    table: OrderedMap<TermId, Value>,
    rules: OrderedSet<usize>,
    given: OrderedSet<usize>,
}

impl<'w> ProofWriter<'w> {
    pub(in crate::reason::prove) fn new(dictionary: Dictionary<'w>, terms: &'w TermBank) -> Self {
        ProofWriter {
            dictionary,
            terms,
            symbols: OrderedMap::default(),
            table: OrderedMap::default(),
            rules: OrderedSet::default(),
            given: OrderedSet::default(),
        }
    }

    pub(in crate::reason::prove) fn theorem(
        mut self,
        name: Symbol,
        development: &Development,
        environment: &Environment<'_>,
    ) -> Value {
        let premises = environment.premises();
        let mut written = Vec::new();
        for group in &development.groups {
            written.push(Vec::from_iter(group.iter().map(|lemma| self.lemma(lemma))));
        }
        let mut rules = Vec::new();
        for number in self.rules.clone() {
            let rule = &premises.rules[number];
            rules.push(
                self.clause(&Clause {
                    variables: rule.variables.clone(),
                    literals: rule.literals(),
                }),
            );
        }
        let mut given = Vec::new();
        for number in self.given.clone() {
            given.push(self.clause(&premises.given[number]));
        }
        let cited = self.given.iter().map(|&number| &environment.origin(number).theorem);
        let cited =
            cited.filter(|theorem| !theorem.is_assumed).map(|theorem| theorem.name.as_str());
        let cited = OrderedSet::from_iter(cited);
        let mut meanings = Vec::new();
        for (&function, meaning) in &development.meanings {
            let symbol = self.symbols.entry(Head::Op(function));
            meanings.push(arithmetic::write_meaning(symbol.index(), meaning));
            symbol.or_insert_with(|| self.dictionary.operator(function));
        }
        let mut proof = json!({
            "theorem": name.as_str(),
            "symbols": Vec::from_iter(self.symbols.into_values()),
            "terms": Vec::from_iter(self.table.into_values()),
            "rules": rules,
            "given": given,
            "groups": written,
        });
        if !cited.is_empty() {
            proof["cites"] = cited.into_iter().collect();
        }
        if development.lemmas().any(|lemma| lemma.proof.uses_arithmetic()) {
            proof["meanings"] = meanings.into();
        }
        proof
    }

    fn lemma(&mut self, Lemma { clause, measure, proof }: &Lemma) -> Value {
        let clause = self.clause(clause);
        let terms = self.list(measure.terms());
        let mut nodes = Vec::new();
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
        match &proof.end {
            End::Contradiction => {}
            End::Split { term, cases } => {
                node["split"] = self.term(*term).into();
                node["cases"] = cases.iter().map(|case| self.term(case.value)).collect();
            }
            End::Decide { atom, .. } => {
                node["decide"] = self.literal(Literal { atom: *atom, holds: true });
            }
        }
        nodes.push(node);
        for branch in proof.branches() {
            deep(|| self.proof(branch, nodes));
        }
    }

    fn step(&mut self, step: &ProofStep) -> Value {
        match *step {
            ProofStep::Arithmetic(ref step) => {
                let premises =
                    Vec::from_iter(step.premises.iter().map(|&premise| self.literal(premise)));
                let conclusion = match step.conclusion {
                    Conclusion::Contradiction => Value::Null,
                    Conclusion::Fact(literal) => self.literal(literal),
                    Conclusion::Less([lower, upper]) => {
                        json!([LESS, self.term(lower), self.term(upper)])
                    }
                };
                json!([
                    "arithmetic",
                    premises,
                    conclusion,
                    arithmetic::write_witness(&step.witness)
                ])
            }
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

    /// The place of `term` in the table, to which it is added if it is new.
    fn term(&mut self, term: TermId) -> usize {
        if let Some(place) = self.table.get_index_of(&term) {
            return place;
        }
        let entry = match self.terms.head(term) {
            Head::Variable { number, sort } => json!([self.dictionary.sort(sort), number]),
            head => {
                let symbol = self.symbols.entry(head);
                let mut entry = vec![symbol.index()];
                symbol.or_insert_with(|| self.dictionary.symbol_of(term, self.terms));
                entry.extend(deep(|| self.list(self.terms.arguments(term))));
                entry.into()
            }
        };
        self.table.insert_full(term, entry).0
    }
}
