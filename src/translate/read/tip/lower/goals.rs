//! `prove`, which becomes a theorem.
//!
//! A theorem has only universal variables. So `(exists ((y Int)) BODY)` becomes a predicate of which
//! nothing is known, but for the lemma that it holds wherever the body does.

use bumpalo::Bump;

use super::claims::Prefix;
use super::sorts::built_in;
use super::translation::{Conditionals, Scope, Translation};
use super::tree::{Test, Tree, Writer};
use crate::base::diagnostic::Problem;
use crate::base::ordered::OrderedSet;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::read::tip::typed::{
    BuiltIn, Claim, Expr, ExprKind, Literal, Quantifier, Relation, Variable,
};
use crate::translate::syntax::tree::{
    AtomKind, Condition, Connective, Name, Polarity, SortedVariable, Theorem,
};

/// A formula in prefix order.
enum Piece {
    Equal([Term; 2]),
    Not,
    Junction(Connective, usize),
}

struct Goal {
    prefix: Prefix,
    /// The hypotheses, and then the conclusion.
    pieces: Vec<Piece>,
    hypotheses: usize,
}

impl<'t> Translation<'_, 't> {
    pub(super) fn goal(&mut self, claim: &Claim<'t>) -> Result<(), Problem> {
        let scope = self.scope_of(&claim.body, Conditionals::Calls);
        let prefix = Prefix::new(&claim.body, &scope);
        let mut goal = Goal { prefix, pieces: Vec::new(), hypotheses: 0 };
        self.implication(&claim.body.term, &mut goal, &scope)?;

        let used = goal.used_variables();
        let variables = self.with_witnesses(&goal.prefix, |witness| used.contains(&witness));
        let number = self.module.theorems.len();
        let symbol = Symbol::new("goal").variations(number).next().expect("variations never end");
        let arena = self.arena;
        let theorem = self.write(|writer| {
            for variable in variables.keys() {
                writer.bind(variable);
            }
            let mut pieces = goal.pieces.iter();
            let hypotheses =
                Vec::from_iter((0..goal.hypotheses).map(|_| condition(&mut pieces, writer, arena)));
            let sorts = variables.iter().map(|(variable, sort)| SortedVariable {
                variable: writer.term(variable),
                sort: sort.clone(),
            });
            let sorts = sorts.collect();
            let name = Name { symbol, span: claim.place };
            let conclusion = condition(&mut pieces, writer, arena);
            Theorem { sorts, ..Theorem::new(name, arena.alloc_slice_copy(&hypotheses), conclusion) }
        });
        self.module.theorems.push(theorem);
        Ok(())
    }

    /// Adds the outer premises of `formula` to `goal` as hypotheses, and the rest as its conclusion.
    fn implication(
        &mut self,
        formula: &Expr<'t>,
        goal: &mut Goal,
        scope: &Scope,
    ) -> Result<(), Problem> {
        deep(|| match formula.kind {
            ExprKind::Quantified(Quantifier::Forall, variables, body) => {
                let inner = self.quantify(variables, &mut goal.prefix, scope);
                self.implication(body, goal, &inner)
            }
            ExprKind::BuiltIn(BuiltIn::Implies, [hypotheses @ .., conclusion]) => {
                goal.hypotheses += hypotheses.len();
                for hypothesis in hypotheses {
                    self.formula(hypothesis, Polarity::Negative, goal, scope)?;
                }
                self.implication(conclusion, goal, scope)
            }
            _ => self.formula(formula, Polarity::Positive, goal, scope),
        })
    }

    /// Adds `formula` to `goal`. A quantifier that is universal at `polarity` moves to the prefix.
    fn formula(
        &mut self,
        formula: &Expr<'t>,
        polarity: Polarity,
        goal: &mut Goal,
        scope: &Scope,
    ) -> Result<(), Problem> {
        self.count_step(formula.span)?;
        deep(|| match formula.kind {
            ExprKind::BuiltIn(BuiltIn::Not, [operand]) => {
                goal.pieces.push(Piece::Not);
                self.formula(operand, polarity.flipped(), goal, scope)
            }
            ExprKind::BuiltIn(junction @ (BuiltIn::And | BuiltIn::Or), operands @ [_, ..]) => {
                let connective =
                    if junction == BuiltIn::And { Connective::And } else { Connective::Or };
                goal.pieces.push(Piece::Junction(connective, operands.len()));
                for operand in operands {
                    self.formula(operand, polarity, goal, scope)?;
                }
                Ok(())
            }
            ExprKind::BuiltIn(BuiltIn::Implies, [premises @ .., conclusion]) => {
                goal.pieces.push(Piece::Junction(Connective::Or, premises.len() + 1));
                for premise in premises {
                    goal.pieces.push(Piece::Not);
                    self.formula(premise, polarity.flipped(), goal, scope)?;
                }
                self.formula(conclusion, polarity, goal, scope)
            }
            ExprKind::Quantified(quantifier, variables, body)
                if quantifier.is_universal(polarity) =>
            {
                let inner = self.quantify(variables, &mut goal.prefix, scope);
                self.formula(body, polarity, goal, &inner)
            }
            ExprKind::Let(bindings, body) => {
                let inner = self.with_bindings(bindings, scope)?;
                self.formula(body, polarity, goal, &inner)
            }
            _ => self.atom(formula, goal, scope),
        })
    }

    fn atom(&mut self, formula: &Expr<'t>, goal: &mut Goal, scope: &Scope) -> Result<(), Problem> {
        let truth = Literal::Truth(true).term(formula.span);
        let sides = match formula.kind {
            ExprKind::BuiltIn(BuiltIn::Relation(Relation::Equal), [left, right]) => {
                [self.term(left, scope)?, self.term(right, scope)?]
            }
            ExprKind::BuiltIn(BuiltIn::Relation(Relation::Distinct), [left, right]) => {
                goal.pieces.push(Piece::Not);
                [self.term(left, scope)?, self.term(right, scope)?]
            }
            ExprKind::Quantified(quantifier, variables, body) => {
                // A `forall` fails just if there is an example of the opposite.
                if quantifier == Quantifier::Forall {
                    goal.pieces.push(Piece::Not);
                }
                [self.existence(quantifier, variables, body, &goal.prefix, scope)?, truth]
            }
            _ => [self.term(formula, scope)?, truth],
        };
        goal.pieces.push(Piece::Equal(sides));
        Ok(())
    }

    fn term(&mut self, term: &Expr<'t>, scope: &Scope) -> Result<Term, Problem> {
        let tree = self.data(term, scope)?;
        Ok(self.as_term(&tree, term.span))
    }

    /// A predicate that holds if some values of `variables` make `body` true; or false, for a `forall`.
    fn existence(
        &mut self,
        quantifier: Quantifier,
        variables: &[Variable<'t>],
        body: &Expr<'t>,
        prefix: &Prefix,
        scope: &Scope,
    ) -> Result<Term, Problem> {
        let place = body.span;
        let mut examples = Prefix { variables: Default::default(), ..prefix.clone() };
        let inner = self.quantify(variables, &mut examples, &scope.with_cases());
        let body = self.data(body, &inner)?;
        let used = body.free_variables();
        let mut outer = prefix.clone();
        outer.variables.retain(|variable, _| used.contains(&variable.head()));
        // There may be an example at one sort and none at another, so the predicate must show its sorts.
        let shows_sorts = scope.keeps_sorts && self.mentions_all_sort_variables(&outer);
        let mut outer =
            self.with_witnesses(&outer, |witness| !shows_sorts || used.contains(&witness));
        let name = self.new_function("exists", place);
        let existence = self.unspecified_call(name, &outer, built_in("Bool", place));
        let implied = implies(&body, quantifier == Quantifier::Exists, &existence, place)?;
        outer.extend(examples.variables);
        self.assume_predicate(&outer, &implied, place);
        Ok(existence)
    }

    fn mentions_all_sort_variables(&mut self, prefix: &Prefix) -> bool {
        let mut mentioned = OrderedSet::default();
        for mut sort in prefix.variables.values().cloned() {
            sort.for_each_name(&mut |name| {
                mentioned.insert(name.symbol);
            });
        }
        prefix.generic.iter().all(|&name| mentioned.contains(&self.sort_variable(name).name.symbol))
    }
}

impl Goal {
    fn used_variables(&self) -> OrderedSet<Symbol> {
        let sides = self.pieces.iter().flat_map(|piece| match piece {
            Piece::Equal(sides) => &sides[..],
            Piece::Not | Piece::Junction(..) => &[],
        });
        sides.flat_map(Term::variables).collect()
    }
}

/// The formula that `conclusion` holds wherever `premise` has the truth value `value`.
fn implies(premise: &Tree, value: bool, conclusion: &Term, place: Span) -> Result<Tree, Problem> {
    premise.then(place, &mut |premise| {
        let test = Test::Equal([premise.clone(), Literal::Truth(value).term(place)]);
        Tree::branch(test, vec![Tree::Leaf(conclusion.clone()), Tree::truth(true, place)], place)
    })
}

fn condition<'a>(
    pieces: &mut std::slice::Iter<'_, Piece>,
    writer: &Writer<'a, '_>,
    arena: &'a Bump,
) -> Condition<'a> {
    deep(|| match pieces.next().expect("a formula is whole") {
        Piece::Equal([left, right]) => {
            writer.atom(AtomKind::Equal(writer.term(left), writer.term(right)), left.span())
        }
        Piece::Not => Condition::not(arena.alloc(condition(pieces, writer, arena))),
        &Piece::Junction(connective, count) => {
            let operands = Vec::from_iter((0..count).map(|_| condition(pieces, writer, arena)));
            Condition::junction(connective, arena.alloc_slice_copy(&operands))
        }
    })
}
