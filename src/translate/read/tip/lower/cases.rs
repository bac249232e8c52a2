//! `match` and testers.

use super::translation::{Denotation, Scope, Translation, Values, call};
use super::tree::{Test, Tree};
use crate::base::diagnostic::Problem;
use crate::base::ordered::OrderedMap;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::read::tip::typed::{Case, Expr, Literal, Pattern};

/// The cases of a `match` that can be reached: the first for each pattern, up to one that takes all.
#[derive(Default)]
struct Reachable {
    constructors: OrderedMap<Symbol, (Term, Tree)>,
    literals: OrderedMap<Literal, (Term, Tree)>,
    default: Option<Tree>,
}

impl<'t> Translation<'_, 't> {
    /// `constructor`, applied to new variables.
    pub(super) fn any_with(&mut self, constructor: Symbol, place: Span) -> Term {
        let operator = &self.program.signature.operators[&constructor];
        let fields =
            Vec::from_iter(operator.parameters.iter().map(|_| self.variable_named("x", place)));
        call(self.symbols.of(operator.name), fields, place)
    }

    pub(super) fn tester(
        &mut self,
        wanted: Symbol,
        subject: &Expr<'t>,
        place: Span,
        scope: &Scope,
    ) -> Result<Tree, Problem> {
        let constructors = self.program.signature.siblings(wanted).iter().copied();
        let patterns =
            Vec::from_iter(constructors.clone().map(|other| self.any_with(other, place)));
        let outcomes =
            Vec::from_iter(constructors.map(|other| Tree::truth(other == wanted, place)));
        matching(&self.data(subject, scope)?, &patterns, &outcomes, place)
    }

    /// Translates a `match`. Each constructor gets a case, in the order of its datatype.
    pub(super) fn cases(
        &mut self,
        subject: &Expr<'t>,
        cases: &[Case<'t>],
        place: Span,
        scope: &Scope,
    ) -> Result<Tree, Problem> {
        let subject = self.data(subject, scope)?;
        let mut reachable = self.reachable(&subject, cases, scope)?;
        let Some(&first) = reachable.constructors.keys().next() else {
            return self.literal_cases(&subject, reachable, place, scope);
        };
        let mut patterns = Vec::new();
        let mut outcomes = Vec::new();
        for constructor in self.program.signature.siblings(first) {
            let (pattern, outcome) = match reachable.constructors.swap_remove(constructor) {
                Some(case) => case,
                None => {
                    let default =
                        reachable.default.get_or_insert_with(|| self.unmatched(place, scope));
                    (self.any_with(*constructor, place), default.clone())
                }
            };
            patterns.push(pattern);
            outcomes.push(outcome);
        }
        matching(&subject, &patterns, &outcomes, place)
    }

    fn reachable(
        &mut self,
        subject: &Tree,
        cases: &[Case<'t>],
        scope: &Scope,
    ) -> Result<Reachable, Problem> {
        let mut reachable = Reachable::default();
        for Case { pattern, place, body } in cases {
            let mut inner = scope.clone();
            match *pattern {
                Pattern::Constructor(constructor, fields) => {
                    let name = self.symbols.of(self.program.signature.operators[&constructor].name);
                    let pattern = call(name, self.bind(fields.iter().copied(), &mut inner), *place);
                    let outcome = self.data(body, &inner)?;
                    reachable.constructors.entry(constructor).or_insert((pattern, outcome));
                }
                Pattern::Literal(literal) => {
                    let outcome = self.data(body, &inner)?;
                    reachable.literals.entry(literal).or_insert((literal.term(*place), outcome));
                }
                Pattern::Variable(name) => {
                    inner.values.insert(name.symbol, Denotation::Data(subject.clone()));
                    reachable.default = Some(self.data(body, &inner)?);
                    break;
                }
            }
        }
        Ok(reachable)
    }

    /// Compares the subject with one literal after the other.
    fn literal_cases(
        &mut self,
        subject: &Tree,
        Reachable { mut literals, default, .. }: Reachable,
        place: Span,
        scope: &Scope,
    ) -> Result<Tree, Problem> {
        let mut otherwise = default;
        if literals.contains_key(&Literal::Truth(true))
            && let Some((_, outcome)) = literals.shift_remove(&Literal::Truth(false))
        {
            otherwise = Some(outcome);
        }
        let otherwise = otherwise.unwrap_or_else(|| self.unmatched(place, scope));
        if literals.is_empty() {
            return Ok(otherwise);
        }
        subject.then(place, &mut |subject| {
            literals.values().try_rfold(otherwise.clone(), |rest, (literal, outcome)| {
                let test = Test::Equal([subject.clone(), literal.clone()]);
                Tree::branch(test, vec![outcome.clone(), rest], place)
            })
        })
    }

    /// The value of a `match` that has no case for its subject. TIP leaves it open, so it may depend on
    /// anything in scope, and has nothing to do with that of another `match`.
    fn unmatched(&mut self, place: Span, scope: &Scope) -> Tree {
        let name = self.new_function("unmatched", place);
        let mut sorts = self.any_sorts(1 + scope.inputs.len(), place);
        let result = sorts.remove(0);
        self.declare(name, sorts, result, Values::Unspecified);
        Tree::Leaf(call(name, scope.inputs.iter().cloned(), place))
    }
}

fn matching(
    subject: &Tree,
    patterns: &[Term],
    outcomes: &[Tree],
    place: Span,
) -> Result<Tree, Problem> {
    subject.then(place, &mut |subject| {
        let test = Test::Match { subject: subject.clone(), patterns: patterns.to_vec() };
        Tree::branch(test, outcomes.to_vec(), place)
    })
}
