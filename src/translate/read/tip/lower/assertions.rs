//! `assert`, which becomes a `:nonexec` lemma, and the axioms of function sorts.
//!
//! The universal quantifiers of an assertion move to the front. Each existential variable becomes a Skolem
//! function of the universal ones before it.

use super::builtins::equality;
use super::claims::{Prefix, Sorted};
use super::translation::{Conditionals, Denotation, Scope, Translation, call};
use super::tree::{Test, Tree};
use crate::base::diagnostic::Problem;
use crate::base::ordered::OrderedSet;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::read::tip::typed::{
    BuiltIn, Claim, Expr, ExprKind, Quantifier, Relation, Variable,
};
use crate::translate::syntax::declaration::SortTerm;
use crate::translate::syntax::tree::Polarity;

impl<'t> Translation<'_, 't> {
    /// An equation between terms whose functions tell all its sorts stays an equation.
    pub(super) fn assertion(&mut self, claim: &Claim<'t>) -> Result<(), Problem> {
        let mut scope = self.scope_of(&claim.body, Conditionals::Cases);
        let mut prefix = Prefix::new(&claim.body, &scope);
        let mut formula = &claim.body.term;
        while let ExprKind::Quantified(Quantifier::Forall, variables, body) = formula.kind {
            scope = self.quantify(variables, &mut prefix, &scope);
            formula = body;
        }
        let body = match formula.kind {
            ExprKind::BuiltIn(equal @ BuiltIn::Relation(Relation::Equal), [left, right]) => {
                let sides = [self.data(left, &scope)?, self.data(right, &scope)?];
                if let Some([lhs, rhs]) = self.as_rule(&sides) {
                    self.assume(lhs, &Tree::Leaf(rhs.clone()));
                    return Ok(());
                }
                self.built_in(equal, &sides, formula.span, Conditionals::Cases)?
            }
            _ => self.asserted(formula, Polarity::Positive, &mut prefix, &scope)?,
        };
        let used = body.free_variables();
        let variables = self.with_witnesses(&prefix, |witness| used.contains(&witness));
        self.assume_predicate(&variables, &body, claim.place);
        Ok(())
    }

    /// Translates `formula` without its quantifiers, whose variables go into `prefix`.
    fn asserted(
        &mut self,
        formula: &Expr<'t>,
        polarity: Polarity,
        prefix: &mut Prefix,
        scope: &Scope,
    ) -> Result<Tree, Problem> {
        self.count_step(formula.span)?;
        deep(|| match formula.kind {
            ExprKind::BuiltIn(
                connective @ (BuiltIn::Not | BuiltIn::And | BuiltIn::Or | BuiltIn::Implies),
                operands,
            ) => {
                let mut trees = Vec::new();
                for (index, operand) in operands.iter().enumerate() {
                    let is_premise = connective == BuiltIn::Implies && index + 1 < operands.len();
                    let is_negated = is_premise || connective == BuiltIn::Not;
                    let polarity = if is_negated { polarity.flipped() } else { polarity };
                    trees.push(self.asserted(operand, polarity, prefix, scope)?);
                }
                self.built_in(connective, &trees, formula.span, Conditionals::Cases)
            }
            ExprKind::Quantified(quantifier, variables, body) => {
                let inner = if quantifier.is_universal(polarity) {
                    self.quantify(variables, prefix, scope)
                } else {
                    self.skolemise(variables, prefix, scope)
                };
                self.asserted(body, polarity, prefix, &inner)
            }
            ExprKind::Let(bindings, body) => {
                let inner = self.with_bindings(bindings, scope)?;
                self.asserted(body, polarity, prefix, &inner)
            }
            _ => self.data(formula, scope),
        })
    }

    fn skolemise(&mut self, variables: &[Variable<'t>], prefix: &Prefix, scope: &Scope) -> Scope {
        let mut universal = self.with_witnesses(prefix, |_| true);
        universal.retain(|variable, _| scope.inputs.contains(variable));
        let mut inner = scope.clone();
        for &Variable { name, sort } in variables {
            let function = self.new_function(&format!("some-{}", name.symbol.as_str()), name.span);
            let sort = self.sort(sort, &prefix.generic, name.span);
            let value = self.unspecified_call(function, &universal, sort);
            inner.values.insert(name.symbol, Denotation::Data(Tree::Leaf(value)));
        }
        inner
    }

    /// The sides of an equation, in an order in which they make a rule.
    fn as_rule<'e>(&self, sides: &'e [Tree; 2]) -> Option<[&'e Term; 2]> {
        let [Tree::Leaf(left), Tree::Leaf(right)] = sides else { return None };
        [[left, right], [right, left]].into_iter().find(|&sides| self.is_plain_rule(sides))
    }

    fn is_plain_rule(&self, [lhs, rhs]: [&Term; 2]) -> bool {
        let is_plain_sort = |sort: &SortTerm| {
            let mut variables = self.module.sort_variables.iter();
            sort.arguments.is_empty() && variables.all(|name| name.symbol != sort.name.symbol)
        };
        let is_plain = |symbol: Symbol| {
            let operator = self.module.operators().find(|found| found.name.symbol == symbol);
            operator.is_some_and(|found| found.sorts().all(is_plain_sort))
        };
        let bound: OrderedSet<Symbol> = lhs.variables().collect();
        let is_function =
            self.module.functions.iter().any(|function| function.name.symbol == lhs.head());
        is_function
            && lhs.symbols().chain(rhs.symbols()).all(is_plain)
            && rhs.variables().all(|name| bound.contains(&name))
    }

    /// Assumes that functions which agree everywhere are equal, and that there is a constant function for
    /// each value. Without these axioms, a counterexample could have any number of functions of a sort.
    pub(super) fn function_axioms(&mut self, place: Span) -> Result<(), Problem> {
        let apply = self.apply(place);
        let applied = |function: &Term, argument: &Term| {
            call(apply, [function.clone(), argument.clone()], place)
        };
        let sort = self.function_sort(place);
        let [argument, result] = [0, 1].map(|index| sort.arguments[index].clone());
        let [f, g, x, y] = ["f", "g", "x", "y"].map(|name| self.variable_named(name, place));

        let functions = Sorted::from_iter([(f.clone(), sort.clone()), (g.clone(), sort.clone())]);
        let name = self.new_function("difference", place);
        let difference = self.unspecified_call(name, &functions, argument.clone());
        let agree = Test::Equal([applied(&f, &difference), applied(&g, &difference)]);
        let outcomes = vec![equality([f, g], place)?, Tree::truth(true, place)];
        self.assume_predicate(&functions, &Tree::branch(agree, outcomes, place)?, place);

        let mut values = Sorted::from_iter([(y.clone(), result)]);
        let name = self.new_function("constant", place);
        let constant = self.unspecified_call(name, &values, sort);
        values.insert(x.clone(), argument);
        self.assume_predicate(&values, &equality([applied(&constant, &x), y], place)?, place);
        Ok(())
    }
}
