//! A rewriter that follows the definitions to the letter, and shares no code with the evaluator or
//! the checker.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};

use macro_rule::{Condition, Relation, Rule, Specification, Symbol, Term};

type Bindings = HashMap<Symbol, Term>;

/// It ran out of fuel, or went too deep.
#[derive(Debug, PartialEq)]
pub(crate) struct Unending;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Strategy {
    FirstRule,
    EveryRule,
}

pub(crate) struct Naive<'s> {
    rules: HashMap<Symbol, Vec<&'s Rule>>,
    functions: BTreeSet<Symbol>,
    strategy: Strategy,
    fuel: Cell<usize>,
}

impl<'s> Naive<'s> {
    /// Every other symbol than `functions` is a constructor.
    pub(crate) fn new(
        specification: &'s Specification,
        functions: impl Iterator<Item = Symbol>,
        strategy: Strategy,
    ) -> Naive<'s> {
        let mut rules: HashMap<Symbol, Vec<&Rule>> = HashMap::new();
        specification
            .rules()
            .iter()
            .for_each(|rule| rules.entry(rule.function()).or_default().push(rule));
        Naive { rules, functions: functions.collect(), strategy, fuel: Cell::new(0) }
    }

    fn rules_for(&self, call: &Term) -> impl Iterator<Item = &'s Rule> {
        self.rules.get(&call.head()).into_iter().flatten().copied()
    }

    pub(crate) fn is_value(&self, term: &Term) -> bool {
        term.subterms().all(|part| !self.functions.contains(&part.head()))
    }

    pub(crate) fn normal_forms(&self, term: &Term) -> Result<Vec<Term>, Unending> {
        self.fuel.set(20_000);
        self.instances(term, &Bindings::new(), 0)
    }

    /// For each rule that applies to a call on normal forms, the normal forms that it leads to.
    pub(crate) fn results_by_rule(&self, call: &Term) -> Result<Vec<Vec<Term>>, Unending> {
        self.fuel.set(20_000);
        self.rewrite(call, 0)
    }

    /// Whether some rule applies to a call on normal forms. No right-hand side of it is evaluated.
    pub(crate) fn is_reducible(&self, call: &Term) -> Result<bool, Unending> {
        self.fuel.set(20_000);
        self.rules_for(call)
            .try_fold(false, |found, rule| Ok(found || !self.solutions(rule, call, 0)?.is_empty()))
    }

    fn instances(
        &self,
        term: &Term,
        bindings: &Bindings,
        depth: usize,
    ) -> Result<Vec<Term>, Unending> {
        if term.is_variable() {
            return Ok(vec![bindings[&term.head()].clone()]);
        }
        let mut tuples = vec![Vec::new()];
        for argument in term.arguments() {
            let values = self.instances(argument, bindings, depth)?;
            tuples = tuples
                .iter()
                .flat_map(|tuple| {
                    values
                        .iter()
                        .map(move |value| [&tuple[..], std::slice::from_ref(value)].concat())
                })
                .collect();
        }
        let mut normal_forms = Vec::new();
        for call in tuples.into_iter().map(|tuple| Term::apply(term.head(), tuple)) {
            let results = self.rewrite(&call, depth + 1)?;
            for result in if results.is_empty() { vec![call] } else { results.concat() } {
                if !normal_forms.contains(&result) {
                    normal_forms.push(result);
                }
            }
        }
        Ok(normal_forms)
    }

    fn rewrite(&self, call: &Term, depth: usize) -> Result<Vec<Vec<Term>>, Unending> {
        self.fuel.set(self.fuel.get().checked_sub(1).ok_or(Unending)?);
        if depth > 60 || call.subterms().nth(2_000).is_some() {
            return Err(Unending);
        }
        let mut results = Vec::new();
        for rule in self.rules_for(call) {
            let solutions = self.solutions(rule, call, depth)?;
            if !solutions.is_empty() {
                let each =
                    solutions.iter().map(|bindings| self.instances(rule.rhs(), bindings, depth));
                results.push(each.collect::<Result<Vec<_>, _>>()?.concat());
                if self.strategy == Strategy::FirstRule {
                    break;
                }
            }
        }
        Ok(results)
    }

    /// The ways in which the rule matches and its conditions hold.
    fn solutions(&self, rule: &Rule, call: &Term, depth: usize) -> Result<Vec<Bindings>, Unending> {
        let mut solutions = Vec::from_iter(matched(rule.lhs(), call, Bindings::new()));
        for condition in rule.conditions() {
            if solutions.is_empty() {
                break;
            }
            let each = solutions.iter().map(|bindings| self.satisfy(condition, bindings, depth));
            solutions = each.collect::<Result<Vec<_>, _>>()?.concat();
        }
        Ok(solutions)
    }

    fn satisfy(
        &self,
        condition: &Condition,
        bindings: &Bindings,
        depth: usize,
    ) -> Result<Vec<Bindings>, Unending> {
        let terms = condition.terms();
        if let Some(side) =
            terms.iter().position(|side| side.variables().any(|name| !bindings.contains_key(&name)))
        {
            let subjects = self.instances(&terms[1 - side], bindings, depth)?;
            return Ok(subjects
                .iter()
                .filter_map(|subject| matched(&terms[side], subject, bindings.clone()))
                .collect());
        }
        let lefts = self.instances(&terms[0], bindings, depth)?;
        let rights =
            terms.get(1).map_or(Ok(Vec::new()), |right| self.instances(right, bindings, depth))?;
        let holds = lefts.iter().any(|left| match condition.relation() {
            Relation::Equal => rights.contains(left),
            Relation::Unequal => {
                self.is_value(left)
                    && rights.iter().any(|right| right != left && self.is_value(right))
            }
            _ => self.is_value(left),
        });
        Ok(Vec::from_iter(holds.then(|| bindings.clone())))
    }
}

fn matched(pattern: &Term, subject: &Term, mut bindings: Bindings) -> Option<Bindings> {
    if pattern.is_variable() {
        let agrees = bindings.entry(pattern.head()).or_insert_with(|| subject.clone()) == subject;
        return agrees.then_some(bindings);
    }
    let mut pairs = pattern.arguments().iter().zip(subject.arguments());
    (pattern.head() == subject.head()).then(|| {
        pairs.try_fold(bindings, |bindings, (pattern, subject)| matched(pattern, subject, bindings))
    })?
}
