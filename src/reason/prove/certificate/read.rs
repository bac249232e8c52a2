//! Reads a certificate back. Nothing in it is believed: what it gives goes to the kernel.

use serde_json::Value;

use super::{Dictionary, FORMAT, LESS, VERSIONS, arithmetic};
use crate::base::diagnostic::wording::brief;
use crate::base::ordered::OrderedMap;
use crate::base::stack::deep;
use crate::reason::kernel::arithmetic::Meaning;
use crate::reason::kernel::{
    ArithmeticStep, Atom, Case, Citation, Clause, Conclusion, Development, End, Head, Lemma,
    Literal, Measure, Numeral, Op, Premises, Proof, ProofStep, Sort, TermBank, TermId, TermIds,
};
use crate::translate::theory::SortVariables;

/// The search goes no deeper, and dropping a proof takes stack.
const DEEPEST: usize = 1_000;

#[derive(Debug, thiserror::Error)]
pub(in crate::reason::prove) enum Damage {
    #[error("it is not JSON: {0}")]
    NotJson(#[from] serde_json::Error),
    #[error("it is not a certificate")]
    Foreign,
    #[error("it has version {0}, and this program reads only versions 1 and 2")]
    Version(String),
    #[error("{0} is malformed")]
    Malformed(&'static str),
    #[error("it uses `{}`, which the specification no longer has with those sorts", brief(.0))]
    Unknown(String),
    #[error("it rests on a rule for `{}` that has changed", brief(.0))]
    RuleChanged(String),
    #[error("it rests on a theorem or a lemma that has changed, or is not proved before it")]
    LemmaChanged,
}

/// A certificate whose proofs have not been read yet.
pub(in crate::reason::prove) struct Certificate {
    /// The condition that was proved in place of the files' theorems.
    pub(in crate::reason::prove) goal: Option<String>,
    pub(in crate::reason::prove) sort_variables: SortVariables,
    /// The proofs, by the names of their theorems.
    pub(in crate::reason::prove) proofs: OrderedMap<String, Value>,
}

impl Certificate {
    pub(in crate::reason::prove) fn open(text: &str) -> Result<Certificate, Damage> {
        let mut whole: Value = serde_json::from_str(text)?;
        if whole["format"] != FORMAT {
            return Err(Damage::Foreign);
        } else if !VERSIONS.iter().any(|&version| whole["version"] == version) {
            return Err(Damage::Version(brief(&whole["version"])));
        }
        let goal = match whole["goal"].take() {
            Value::Null => None,
            Value::String(goal) => Some(goal),
            _ => return Err(Damage::Malformed("the goal")),
        };
        let sort_variables = match whole["distinct-sort-variables"] {
            Value::Bool(true) => SortVariables::Distinct,
            _ => SortVariables::Merged,
        };
        let Value::Array(listed) = whole["proofs"].take() else {
            return Err(Damage::Malformed("the list of proofs"));
        };
        let mut proofs = OrderedMap::default();
        for proof in listed {
            let name = proof["theorem"].as_str().ok_or(Damage::Malformed("a name"))?;
            proofs.insert(name.to_owned(), proof);
        }
        Ok(Certificate { goal, sort_variables, proofs })
    }
}

pub(in crate::reason::prove) struct ProofReader<'r> {
    dictionary: Dictionary<'r>,
    terms: &'r mut TermBank,
    /// These four are the lists of the proof, as far as they have been read.
    symbols: Vec<Head>,
    table: Vec<TermId>,
    rules: Vec<usize>,
    given: Vec<usize>,
}

fn each<T>(
    list: &Value,
    what: &'static str,
    read: impl FnMut(&Value) -> Result<T, Damage>,
) -> Result<Vec<T>, Damage> {
    list.as_array().ok_or(Damage::Malformed(what))?.iter().map(read).collect()
}

fn index(value: &Value) -> Result<usize, Damage> {
    value
        .as_u64()
        .and_then(|number| usize::try_from(number).ok())
        .ok_or(Damage::Malformed("a number"))
}

fn at<T: Copy>(items: &[T], place: &Value) -> Result<T, Damage> {
    items.get(index(place)?).copied().ok_or(Damage::Malformed("a reference"))
}

impl<'r> ProofReader<'r> {
    pub(in crate::reason::prove) fn new(
        dictionary: Dictionary<'r>,
        terms: &'r mut TermBank,
    ) -> Self {
        ProofReader {
            dictionary,
            terms,
            symbols: Vec::new(),
            table: Vec::new(),
            rules: Vec::new(),
            given: Vec::new(),
        }
    }

    pub(in crate::reason::prove) fn development(
        mut self,
        proof: &Value,
        premises: &Premises,
    ) -> Result<Development, Damage> {
        let entry = |op| (self.dictionary.operator(op).into(), op);
        let ops: OrderedMap<Value, Op> = self.terms.signature().ops().map(entry).collect();
        self.symbols = each(&proof["symbols"], "the list of symbols", |symbol| {
            let head = ops.get(symbol).map(|&op| Head::Op(op)).or_else(|| self.numeral(symbol));
            head.ok_or_else(|| Damage::Unknown(symbol[0].as_str().unwrap_or_default().to_owned()))
        })?;
        each(&proof["terms"], "the list of terms", |entry| self.add_term(entry))?;
        self.rules = each(&proof["rules"], "the list of rules", |rule| self.rule(rule, premises))?;
        self.given = each(&proof["given"], "the list of given clauses", |given| {
            let clause = self.clause(given)?;
            premises.given.iter().rposition(|known| *known == clause).ok_or(Damage::LemmaChanged)
        })?;
        let groups = each(&proof["groups"], "the list of groups", |group| {
            each(group, "a group", |lemma| self.lemma(lemma))
        })?;
        let meanings = match proof.get("meanings") {
            Some(meanings) => {
                each(meanings, "the list of meanings", |meaning| self.meaning(meaning))?
            }
            None => Vec::new(),
        };
        Ok(Development { meanings: meanings.into_iter().collect(), groups })
    }

    fn meaning(&self, meaning: &Value) -> Result<(Op, Meaning), Damage> {
        match (at(&self.symbols, &meaning["function"])?, arithmetic::read_meaning(meaning)) {
            (Head::Op(function), Some(meaning)) => Ok((function, meaning)),
            _ => Err(Damage::Malformed("a meaning")),
        }
    }

    fn arithmetic(&self, step: &Value) -> Result<ArithmeticStep, Damage> {
        Ok(ArithmeticStep {
            premises: each(&step[1], "a step", |premise| self.literal(premise))?,
            conclusion: match &step[2] {
                Value::Null => Conclusion::Contradiction,
                less if less[0] == LESS => {
                    Conclusion::Less([at(&self.table, &less[1])?, at(&self.table, &less[2])?])
                }
                literal => Conclusion::Fact(self.literal(literal)?),
            },
            witness: arithmetic::read_witness(&step[3]).ok_or(Damage::Malformed("a witness"))?,
        })
    }

    /// A constant whose name is digits, and which the signature does not have, is a large numeral.
    fn numeral(&mut self, symbol: &Value) -> Option<Head> {
        let [Value::String(digits), sort] = symbol.as_array()?.as_slice() else { return None };
        let counter = self.terms.signature().numerals_within(self.sort(sort).ok()?)?;
        Some(self.terms.numeral_head(Numeral { counter, value: digits.parse().ok()? }))
    }

    fn add_term(&mut self, entry: &Value) -> Result<(), Damage> {
        let term = match entry.as_array().map(Vec::as_slice) {
            Some([sort @ Value::String(_), number]) => {
                let number =
                    u32::try_from(index(number)?).map_err(|_| Damage::Malformed("a variable"))?;
                self.terms.variable(number, self.sort(sort)?)
            }
            Some([symbol, arguments @ ..]) => {
                let head = at(&self.symbols, symbol)?;
                let arguments: Result<TermIds, Damage> =
                    arguments.iter().map(|argument| at(&self.table, argument)).collect();
                self.terms.make(head, arguments?)
            }
            _ => return Err(Damage::Malformed("a term")),
        };
        self.table.push(term);
        Ok(())
    }

    fn sort(&self, name: &Value) -> Result<Sort, Damage> {
        let name = name.as_str().ok_or(Damage::Malformed("a sort"))?;
        let sort = self.terms.signature().sorts().find(|&sort| self.dictionary.sort(sort) == name);
        sort.ok_or_else(|| Damage::Unknown(name.to_owned()))
    }

    /// The number that `rule` has among the premises.
    fn rule(&self, rule: &Value, premises: &Premises) -> Result<usize, Damage> {
        let Clause { variables, literals } = self.clause(rule)?;
        let function = literals
            .last()
            .and_then(|equation| self.terms.op(equation.atom.terms()[0]))
            .ok_or(Damage::Malformed("a rule"))?;
        let found = premises
            .rules
            .iter()
            .position(|known| known.variables == variables && known.literals() == literals);
        found.ok_or_else(|| {
            Damage::RuleChanged(self.dictionary.vocabulary.symbol(function).as_str().to_owned())
        })
    }

    fn clause(&self, clause: &Value) -> Result<Clause, Damage> {
        Ok(Clause {
            variables: each(&clause["variables"], "a clause", |sort| self.sort(sort))?,
            literals: each(&clause["literals"], "a clause", |literal| self.literal(literal))?,
        })
    }

    fn literal(&self, literal: &Value) -> Result<Literal, Damage> {
        let word = literal[0].as_str().unwrap_or_default();
        let atom = match (word, literal.as_array().map(Vec::as_slice)) {
            ("=" | "not =", Some([_, left, right])) => {
                Atom::Equal([at(&self.table, left)?, at(&self.table, right)?])
            }
            ("def" | "not def", Some([_, term])) => Atom::Defined(at(&self.table, term)?),
            _ => return Err(Damage::Malformed("a literal")),
        };
        Ok(Literal { atom, holds: !word.starts_with("not") })
    }

    fn list(&self, terms: &Value) -> Result<Vec<TermId>, Damage> {
        each(terms, "a list of terms", |term| at(&self.table, term))
    }

    fn lemma(&self, lemma: &Value) -> Result<Lemma, Damage> {
        let mut nodes = lemma["proof"].as_array().ok_or(Damage::Malformed("a proof"))?.iter();
        let proof = self.proof(&mut nodes, 0)?;
        if nodes.next().is_some() {
            return Err(Damage::Malformed("a proof"));
        }
        Ok(Lemma {
            clause: self.clause(&lemma["clause"])?,
            measure: match lemma.get("recursion") {
                Some(call) => Measure::Recursion(at(&self.table, call)?),
                None => Measure::Sizes(self.list(&lemma["measure"])?),
            },
            proof,
        })
    }

    fn proof(
        &self,
        nodes: &mut std::slice::Iter<'_, Value>,
        depth: usize,
    ) -> Result<Proof, Damage> {
        let Some(node) = nodes.next() else { return Err(Damage::Malformed("a proof")) };
        if depth == DEEPEST {
            return Err(Damage::Malformed("a proof"));
        }
        let mut branch = || deep(|| self.proof(nodes, depth + 1));
        let end = if let Some(term) = node.get("split") {
            let mut cases = Vec::new();
            for value in self.list(&node["cases"])? {
                cases.push(Case { value, proof: branch()? });
            }
            End::Split { term: at(&self.table, term)?, cases }
        } else if let Some(atom) = node.get("decide") {
            End::Decide { atom: self.literal(atom)?.atom, cases: Box::new([branch()?, branch()?]) }
        } else {
            End::Contradiction
        };
        Ok(Proof { steps: each(&node["steps"], "a list of steps", |step| self.step(step))?, end })
    }

    fn step(&self, step: &Value) -> Result<ProofStep, Damage> {
        let citation = match step[0].as_str() {
            Some("stuck") => return Ok(ProofStep::Stuck(at(&self.table, &step[1])?)),
            Some("arithmetic") => {
                return Ok(ProofStep::Arithmetic(Box::new(self.arithmetic(step)?)));
            }
            Some("rule") => Citation::Rule(at(&self.rules, &step[1])?),
            Some("given") => Citation::Given(at(&self.given, &step[1])?),
            Some("lemma") => Citation::Lemma(index(&step[1])?),
            _ => return Err(Damage::Malformed("a step")),
        };
        let kept = if step[3].is_null() { None } else { Some(index(&step[3])?) };
        Ok(ProofStep::Use { citation, values: self.list(&step[2])?.into(), kept })
    }
}
