//! `prove`, which becomes a theorem, and `assert`, which becomes a `:nonexec` lemma.
//!
//! A theorem has only universal variables. So `(exists ((y Int)) BODY)` becomes a predicate of which
//! nothing is known, but for the lemma that it holds wherever the body does.

use super::commands::{list, sorted, unsupported, without_par};
use super::sorts::built_in;
use super::translation::{Scope, Translation, call};
use super::tree::{Test, Tree, Writer};
use crate::diagnostic::Problem;
use crate::ordered::{OrderedMap, OrderedSet};
use crate::rule::RuleKind;
use crate::source::Span;
use crate::stack::deep;
use crate::syntax::Sexp;
use crate::syntax::declaration::SortTerm;
use crate::syntax::tree::{
    AtomKind, Condition, Connective, MacroRule, Name, Polarity, SortedVariable, Theorem,
};
use crate::term::{Symbol, Term};

/// A formula in prefix order.
enum Piece {
    Equal([Term; 2]),
    Not,
    Junction(Connective, usize),
}

#[derive(Default)]
struct Claim {
    sort_variables: Vec<Name>,
    variables: OrderedMap<Term, SortTerm>,
    /// The hypotheses, and then the conclusion.
    pieces: Vec<Piece>,
    hypotheses: usize,
}

impl<'a> Translation<'a, '_> {
    pub(super) fn goal(&mut self, formula: &Sexp<'_>) -> Result<(), Problem> {
        let (sort_variables, body) = without_par(formula)?;
        let mut claim = Claim { sort_variables, ..Claim::default() };
        self.is_in_claim = true;
        self.implication(body, &mut claim, &Scope::default())?;
        let taken = |name| self.module.theorems.iter().any(|theorem| theorem.name.symbol == name);
        let (name, arena) =
            (Name { symbol: Symbol::new("goal").freshened(taken), span: formula.span }, self.arena);
        let theorem = self.write(|writer| {
            claim.variables.keys().for_each(|variable| writer.bind(variable));
            let mut pieces = claim.pieces.iter();
            let hypotheses = Vec::from_iter(
                (0..claim.hypotheses).map(|_| condition(&mut pieces, writer, arena)),
            );
            let sorts = claim.variables.iter().map(|(variable, sort)| SortedVariable {
                variable: writer.term(variable),
                sort: sort.clone(),
            });
            Theorem {
                name,
                sorts: sorts.collect(),
                hypotheses: arena.alloc_slice_copy(&hypotheses),
                conclusion: condition(&mut pieces, writer, arena),
            }
        });
        self.module.theorems.push(theorem);
        Ok(())
    }

    fn implication(
        &mut self,
        formula: &Sexp<'_>,
        claim: &mut Claim,
        scope: &Scope,
    ) -> Result<(), Problem> {
        deep(|| match self.connective(formula) {
            Some(("forall", [variables, body])) => {
                let inner = self.quantify(variables, claim, scope)?;
                self.implication(body, claim, &inner)
            }
            Some(("=>", [hypotheses @ .., conclusion])) => {
                claim.hypotheses += hypotheses.len();
                hypotheses.iter().try_for_each(|hypothesis| {
                    self.formula(hypothesis, Polarity::Negative, claim, scope)
                })?;
                self.implication(conclusion, claim, scope)
            }
            _ => self.formula(formula, Polarity::Positive, claim, scope),
        })
    }

    /// Its head and operands, unless the head is a function of the file.
    fn connective<'s>(&self, formula: &Sexp<'s>) -> Option<(&'static str, &'s [Sexp<'s>])> {
        let (head, operands) = formula.as_list()?.split_first()?;
        let name = head.as_name().filter(|name| !self.meanings.contains_key(&name.symbol))?;
        Some((name.symbol.as_str(), operands))
    }

    fn quantify(
        &mut self,
        variables: &Sexp<'_>,
        claim: &mut Claim,
        scope: &Scope,
    ) -> Result<Scope, Problem> {
        let (variables, mut inner) = (sorted(list(variables)?)?, scope.clone());
        for (variable, sorted) in self
            .bind(variables.iter().map(|sorted| sorted.name), &mut inner)
            .into_iter()
            .zip(variables)
        {
            claim.variables.insert(variable, self.sort(sorted.sort, &claim.sort_variables)?);
        }
        Ok(inner)
    }

    fn formula(
        &mut self,
        formula: &Sexp<'_>,
        polarity: Polarity,
        claim: &mut Claim,
        scope: &Scope,
    ) -> Result<(), Problem> {
        let (connective, negated, plain) = match (self.connective(formula), polarity) {
            (Some(("not", [operand])), _) => {
                claim.pieces.push(Piece::Not);
                return deep(|| self.formula(operand, polarity.flipped(), claim, scope));
            }
            (Some(("and", operands)), _) => (Connective::And, &[][..], operands),
            (Some(("or", operands)), _) => (Connective::Or, &[][..], operands),
            (Some(("=>", operands @ [_, ..])), _) => {
                (Connective::Or, &operands[..operands.len() - 1], &operands[operands.len() - 1..])
            }
            (Some(("forall", [variables, body])), Polarity::Positive)
            | (Some(("exists", [variables, body])), Polarity::Negative) => {
                let inner = self.quantify(variables, claim, scope)?;
                return deep(|| self.formula(body, polarity, claim, &inner));
            }
            (Some(("let", [bindings, body])), _) => {
                let inner = self.with_bindings(bindings, scope)?;
                return deep(|| self.formula(body, polarity, claim, &inner));
            }
            (found, _) => return self.atom(formula, found, claim, scope),
        };
        claim.pieces.push(Piece::Junction(connective, negated.len() + plain.len()));
        for operand in negated {
            claim.pieces.push(Piece::Not);
            deep(|| self.formula(operand, polarity.flipped(), claim, scope))?;
        }
        plain.iter().try_for_each(|operand| deep(|| self.formula(operand, polarity, claim, scope)))
    }

    fn atom(
        &mut self,
        formula: &Sexp<'_>,
        parts: Option<(&str, &[Sexp<'_>])>,
        claim: &mut Claim,
        scope: &Scope,
    ) -> Result<(), Problem> {
        let truth = Term::constant(Symbol::truth()).at(formula.span);
        let sides = match parts {
            Some((word @ ("=" | "distinct"), [left, right])) => {
                claim.pieces.extend((word == "distinct").then_some(Piece::Not));
                [self.term(left, scope)?, self.term(right, scope)?]
            }
            Some(("exists", [variables, body])) => {
                [self.existence(variables, body, formula.span, claim, scope)?, truth]
            }
            _ => [self.term(formula, scope)?, truth],
        };
        claim.pieces.push(Piece::Equal(sides));
        Ok(())
    }

    fn term(&mut self, sexp: &Sexp<'_>, scope: &Scope) -> Result<Term, Problem> {
        let tree = self.data(sexp, scope)?;
        Ok(self.as_term(&tree, sexp.span))
    }

    fn existence(
        &mut self,
        variables: &Sexp<'_>,
        body: &Sexp<'_>,
        place: Span,
        claim: &Claim,
        scope: &Scope,
    ) -> Result<Term, Problem> {
        let mut witnesses =
            Claim { sort_variables: claim.sort_variables.clone(), ..Claim::default() };
        let inner = self.quantify(variables, &mut witnesses, scope)?;
        let body = self.outside_claim(|translation| translation.data(body, &inner))?;
        let (used, name) =
            (body.free_variables(), Name { symbol: self.symbols.invent("exists"), span: place });
        let mut outer = claim.variables.clone();
        outer.retain(|variable, _| used.contains(&variable.head()));
        self.declare(name, outer.values().cloned().collect(), built_in("Bool", place), true);
        let existence = call(name, outer.keys().cloned(), place);
        let implied = body.then(place, &mut |holds| {
            let test = Test::Equal([holds.clone(), Term::constant(Symbol::truth()).at(place)]);
            Tree::branch(test, vec![Tree::Leaf(existence.clone()), Tree::truth(true, place)], place)
        })?;
        outer.extend(witnesses.variables);
        self.assume_predicate(&outer, &implied, place);
        Ok(existence)
    }

    /// An equation between terms whose functions tell all its sorts stays an equation.
    pub(super) fn assertion(&mut self, formula: &Sexp<'_>) -> Result<(), Problem> {
        let (sort_variables, mut body) = without_par(formula)?;
        let (mut claim, mut scope) =
            (Claim { sort_variables, ..Claim::default() }, Scope::default());
        self.is_in_claim = false;
        while let Some(("forall", [variables, inner])) = self.connective(body) {
            (scope, body) = (self.quantify(variables, &mut claim, &scope)?, inner);
        }
        if let Some(("=", [left, right])) = self.connective(body)
            && let [Tree::Leaf(left), Tree::Leaf(right)] =
                [self.data(left, &scope)?, self.data(right, &scope)?]
            && let Some([lhs, rhs]) = [[&left, &right], [&right, &left]]
                .into_iter()
                .find(|&sides| self.is_plain_equation(sides))
        {
            self.assume(lhs, &Tree::Leaf(rhs.clone()));
            return Ok(());
        }
        if let Some(("exists", _)) = self.connective(body) {
            return Err(unsupported(body.span, "an `exists` in an assertion"));
        }
        let body = self.data(body, &scope)?;
        self.assume_predicate(&claim.variables, &body, formula.span);
        Ok(())
    }

    fn is_plain_equation(&self, [lhs, rhs]: [&Term; 2]) -> bool {
        let is_plain = |symbol: Symbol| {
            let mut operators =
                self.module.operators().filter(|operator| operator.name.symbol == symbol);
            let is_variable = |sort: &SortTerm| {
                self.module
                    .sort_variables
                    .iter()
                    .any(|variable| variable.symbol == sort.name.symbol)
            };
            operators.next().is_some_and(|found| {
                found
                    .arguments
                    .iter()
                    .chain([&found.result])
                    .all(|sort| sort.arguments.is_empty() && !is_variable(sort))
            })
        };
        let bound: OrderedSet<Symbol> = lhs.variables().collect();
        let is_function =
            self.module.functions.iter().any(|function| function.name.symbol == lhs.head());
        is_function
            && lhs.symbols().chain(rhs.symbols()).all(is_plain)
            && rhs.variables().all(|name| bound.contains(&name))
    }

    /// Through a function, whose declaration keeps the sorts of the variables.
    fn assume_predicate(
        &mut self,
        variables: &OrderedMap<Term, SortTerm>,
        body: &Tree,
        place: Span,
    ) {
        let name = Name { symbol: self.symbols.invent("assertion"), span: place };
        let head = call(name, variables.keys().cloned(), place);
        self.declare(name, variables.values().cloned().collect(), built_in("Bool", place), false);
        self.define(&head, body);
        self.assume(&head, &Tree::truth(true, place));
    }

    fn assume(&mut self, lhs: &Term, rhs: &Tree) {
        let variables: OrderedSet<&Term> = lhs.parts().filter(|part| part.is_variable()).collect();
        let lemma = self.write(|writer| {
            variables.into_iter().for_each(|variable| writer.bind(variable));
            MacroRule::new(writer.term(lhs), writer.tree(rhs), RuleKind::Lemma)
        });
        self.module.macro_rules.push(lemma);
    }
}

fn condition<'a>(
    pieces: &mut std::slice::Iter<'_, Piece>,
    writer: &Writer<'a, '_>,
    arena: &'a bumpalo::Bump,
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
