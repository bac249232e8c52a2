//! What a macro-rule means, read off its text. Only plain terms are left to the evaluator.

use std::collections::BTreeSet;

use macro_rule::{Evaluator, Substitution, Symbol, Term, Theory};

use super::generator::{Definition, Sexp};

/// Each result that `definition` gives for `call`.
pub(super) fn results(definition: &Definition, call: &Term, theory: &Theory) -> BTreeSet<Term> {
    let scope =
        ["x", "y"].map(Symbol::new).into_iter().zip(call.arguments().iter().cloned()).collect();
    let interpreter = Interpreter { theory, evaluator: theory.evaluator().unwrap() };
    interpreter
        .results(&definition.body, &scope)
        .iter()
        .map(|term| interpreter.normal_form(term))
        .collect()
}

struct Interpreter<'i> {
    theory: &'i Theory,
    evaluator: Evaluator<'static>,
}

/// What became of a condition. If it is stuck, it neither holds nor fails.
#[derive(Default)]
struct Outcome {
    holds: Vec<Substitution>,
    fails: bool,
}

impl Outcome {
    fn of(truth: Option<bool>, scope: &Substitution) -> Outcome {
        Outcome {
            holds: Vec::from_iter((truth == Some(true)).then(|| scope.clone())),
            fails: truth == Some(false),
        }
    }
}

fn parts(sexp: &Sexp) -> (&str, &[Sexp]) {
    match sexp {
        Sexp::Name(name) => (name, &[]),
        Sexp::List(items) => (parts(&items[0]).0, &items[1..]),
    }
}

fn items(list: &Sexp) -> &[Sexp] {
    let Sexp::List(items) = list else { panic!("{list} is no list") };
    items
}

fn has_match_or_let(condition: &Sexp) -> bool {
    matches!(parts(condition).0, "@" | "let") || parts(condition).1.iter().any(has_match_or_let)
}

impl Interpreter<'_> {
    fn normal_form(&self, term: &Term) -> Term {
        self.evaluator.evaluate(term).unwrap().normal_form().to_term()
    }

    fn is_stuck(&self, term: &Term) -> bool {
        ["pred", "first", "small"].contains(&term.head().as_str())
    }

    fn results(&self, meta_term: &Sexp, scope: &Substitution) -> Vec<Term> {
        let (head, operands) = parts(meta_term);
        if head == "2" {
            return vec![self.theory.term("(s 1)").unwrap()];
        }
        if head != "case" {
            let tuples = operands.iter().fold(vec![Vec::new()], |tuples, operand| {
                let results = self.results(operand, scope);
                tuples
                    .iter()
                    .flat_map(|tuple| {
                        results
                            .iter()
                            .map(move |result| [&tuple[..], std::slice::from_ref(result)].concat())
                    })
                    .collect()
            });
            return tuples
                .into_iter()
                .map(|tuple| {
                    scope
                        .get(head.into())
                        .cloned()
                        .unwrap_or_else(|| Term::apply(head.into(), tuple))
                })
                .collect();
        }
        let (mut results, mut all_fail) = (Vec::new(), true);
        for [conditions, body] in operands.as_chunks().0 {
            let Outcome { holds, fails } = match conditions {
                Sexp::Name(_) => Outcome::of(Some(all_fail), scope),
                Sexp::List(list) if list.iter().any(has_match_or_let) => self.in_turn(list, scope),
                _ => Outcome {
                    fails: items(conditions).iter().any(|test| self.condition(test, scope).fails),
                    ..self.in_turn(items(conditions), scope)
                },
            };
            all_fail &= fails;
            results.extend(holds.iter().flat_map(|inner| self.results(body, inner)));
        }
        results
    }

    fn in_turn(&self, conditions: &[Sexp], scope: &Substitution) -> Outcome {
        conditions.iter().fold(Outcome::of(Some(true), scope), |so_far, condition| {
            let outcomes: Vec<Outcome> =
                so_far.holds.iter().map(|scope| self.condition(condition, scope)).collect();
            Outcome {
                fails: so_far.fails || outcomes.iter().any(|outcome| outcome.fails),
                holds: outcomes.into_iter().flat_map(|outcome| outcome.holds).collect(),
            }
        })
    }

    fn condition(&self, condition: &Sexp, scope: &Substitution) -> Outcome {
        let value = |term| self.normal_form(&self.results(term, scope)[0]);
        match parts(condition) {
            ("=", [left, right]) => Outcome::of(self.are_equal(&value(left), &value(right)), scope),
            ("#", [left, right]) => Outcome::of(
                self.are_equal(&value(left), &value(right)).map(|are_equal| !are_equal),
                scope,
            ),
            ("let", [term, variable]) => {
                let mut scope = scope.clone();
                scope.bind(parts(variable).0.into(), value(term));
                Outcome::of(Some(true), &scope)
            }
            ("@", [subject, pattern]) => {
                let (mut inner, mut repeated) = (Substitution::new(), Vec::new());
                let fits = self.fits(pattern, &value(subject), &mut inner, &mut repeated);
                let mut truths = [fits]
                    .into_iter()
                    .chain(repeated.iter().map(|[first, again]| self.are_equal(first, again)));
                let scope = scope
                    .iter()
                    .chain(inner.iter())
                    .map(|(name, value)| (name, value.clone()))
                    .collect();
                Outcome::of(truths.find(|&truth| truth != Some(true)).unwrap_or(Some(true)), &scope)
            }
            ("not", [operand]) => {
                let inner = self.condition(operand, scope);
                Outcome { fails: !inner.holds.is_empty(), ..Outcome::of(Some(inner.fails), scope) }
            }
            ("and*", operands) => self.in_turn(operands, scope),
            (keyword @ ("or" | "or*"), operands) => {
                operands.iter().fold(Outcome::of(Some(false), scope), |mut so_far, operand| {
                    let next = self.condition(operand, scope);
                    so_far
                        .holds
                        .extend(next.holds.into_iter().filter(|_| keyword == "or" || so_far.fails));
                    Outcome { fails: so_far.fails && next.fails, ..so_far }
                })
            }
            _ => Outcome::of(
                self.are_equal(&value(condition), &Term::constant("true".into())),
                scope,
            ),
        }
    }

    fn are_equal(&self, left: &Term, right: &Term) -> Option<bool> {
        (left == right || !left.subterms().chain(right.subterms()).any(|part| self.is_stuck(part)))
            .then_some(left == right)
    }

    /// From left to right, up to the first part that differs or is stuck.
    fn fits(
        &self,
        pattern: &Sexp,
        value: &Term,
        bound: &mut Substitution,
        repeated: &mut Vec<[Term; 2]>,
    ) -> Option<bool> {
        match parts(pattern) {
            ("_", _) => {}
            ("2", _) => {
                let successor = |below| Sexp::List(vec![Sexp::Name("s".into()), below]);
                return self.fits(
                    &successor(successor(Sexp::Name("0".into()))),
                    value,
                    bound,
                    repeated,
                );
            }
            (name, _) if name.starts_with('v') => match bound.get(name.into()) {
                Some(first) => repeated.push([first.clone(), value.clone()]),
                None => bound.bind(name.into(), value.clone()),
            },
            _ if self.is_stuck(value) => return None,
            (head, _) if head != value.head().as_str() => return Some(false),
            (_, patterns) => {
                let mut truths = patterns
                    .iter()
                    .zip(value.arguments())
                    .map(|(pattern, part)| self.fits(pattern, part, bound, repeated));
                return truths.find(|&truth| truth != Some(true)).unwrap_or(Some(true));
            }
        }
        Some(true)
    }
}
