//! The functions of SMT-LIB's own theories: the connectives, `=`, `ite` and the integers.

use super::commands::unsupported;
use super::sorts::built_in;
use super::translation::{Added, Scope, Translation, call};
use super::tree::{Test, Tree};
use crate::diagnostic::wording::{brief, nearest};
use crate::diagnostic::{Code, Problem};
use crate::source::Span;
use crate::syntax::Sexp;
use crate::syntax::tree::Name;
use crate::term::{Symbol, Term};

fn library<const N: usize>(function: &str, arguments: [Term; N], place: Span) -> Term {
    Term::apply(Symbol::new(function), arguments).at(place)
}

impl Tree {
    pub(super) fn truth(value: bool, place: Span) -> Tree {
        Tree::Leaf(library(if value { "true" } else { "false" }, [], place))
    }
}

impl Translation<'_, '_> {
    pub(super) fn built_in(
        &mut self,
        head: Name,
        operands: &[Sexp<'_>],
        place: Span,
        scope: &Scope,
    ) -> Result<Tree, Problem> {
        let word = head.symbol.as_str();
        if let (Some(constructor), [subject]) = (word.strip_prefix("is-"), operands) {
            return self.tester(
                Name { symbol: Symbol::new(constructor), ..head },
                subject,
                place,
                scope,
            );
        }
        let trees: Vec<Tree> =
            operands.iter().map(|operand| self.data(operand, scope)).collect::<Result<_, _>>()?;
        let [yes, no] = [true, false].map(|value| Tree::truth(value, place));
        match (word, &trees[..]) {
            ("true" | "false", []) => Ok(Tree::truth(word == "true", place)),
            (_, []) if head.symbol.is_digits() => {
                Ok(Tree::Leaf(library("int", [Term::constant(head.symbol).at(place)], place)))
            }
            ("ite", [test, then, otherwise]) => self.choice(test, then, otherwise, place),
            ("not", [operand]) => self.choice(operand, &no, &yes, place),
            ("and", all) => self.conjunction(all, place),
            ("or", [others @ .., last]) => others
                .iter()
                .try_rfold(last.clone(), |rest, first| self.choice(first, &yes, &rest, place)),
            ("=>", [others @ .., last]) => others
                .iter()
                .try_rfold(last.clone(), |rest, first| self.choice(first, &rest, &yes, place)),
            ("xor", [first, others @ ..]) => {
                others.iter().try_fold(first.clone(), |parity, next| {
                    self.comparison("distinct", [&parity, next], place)
                })
            }
            ("=" | "distinct" | "<=" | "<" | ">=" | ">", [_, _, ..]) => {
                let reach = if word == "distinct" { trees.len() } else { 1 };
                let pairs = (1..trees.len()).flat_map(|second| {
                    (second.saturating_sub(reach)..second).map(move |first| [first, second])
                });
                let tests =
                    pairs.map(|pair| self.comparison(word, pair.map(|index| &trees[index]), place));
                let tests: Vec<Tree> = tests.collect::<Result<_, _>>()?;
                self.conjunction(&tests, place)
            }
            ("-" | "abs", [_]) | ("+" | "-" | "*" | "div" | "mod", [_, _, ..]) => {
                Tree::all(&trees, place, &mut |terms| {
                    Ok(Tree::Leaf(self.arithmetic(word, terms, place)))
                })
            }
            (
                "ite" | "not" | "or" | "=>" | "xor" | "=" | "distinct" | "<=" | "<" | ">=" | ">"
                | "+" | "-" | "*" | "div" | "mod" | "abs",
                _,
            ) => Err(Problem::new(
                Code::Arity,
                place,
                format!("`{word}` has the wrong number of arguments"),
            )),
            ("/" | "select" | "store" | "to_real" | "to_int", _) => {
                Err(unsupported(place, &format!("`{word}`")))
            }
            _ if word.starts_with(|first: char| first.is_ascii_digit() || first == '#') => {
                Err(unsupported(place, &format!("the number `{}`", brief(word))))
            }
            _ => {
                let mut known = Vec::from_iter(self.meanings.keys().chain(scope.keys()).copied());
                known.sort_unstable();
                Err(Problem::new(
                    Code::Undeclared,
                    head.span,
                    format!("`{}` is not declared", brief(word)),
                )
                .suggest(nearest(word, known)))
            }
        }
    }

    fn conjunction(&mut self, operands: &[Tree], place: Span) -> Result<Tree, Problem> {
        let Some((last, others)) = operands.split_last() else {
            return Ok(Tree::truth(true, place));
        };
        others.iter().try_rfold(last.clone(), |rest, first| {
            self.choice(first, &rest, &Tree::truth(false, place), place)
        })
    }

    fn choice(
        &mut self,
        test: &Tree,
        then: &Tree,
        otherwise: &Tree,
        place: Span,
    ) -> Result<Tree, Problem> {
        if self.is_in_claim {
            let (function, parts) =
                (self.if_then_else(place)?, [test, then, otherwise].map(Tree::clone));
            return Tree::all(&parts, place, &mut |terms| {
                Ok(Tree::Leaf(call(function, terms.to_vec(), place)))
            });
        }
        let [yes, no] = ["true", "false"].map(|value| library(value, [], place));
        test.then(place, &mut |term| match term {
            _ if *term == yes => Ok(then.clone()),
            _ if *term == no => Ok(otherwise.clone()),
            _ => Tree::branch(
                Test::Equal([term.clone(), yes.clone()]),
                vec![then.clone(), otherwise.clone()],
                place,
            ),
        })
    }

    fn comparison(
        &mut self,
        word: &str,
        operands: [&Tree; 2],
        place: Span,
    ) -> Result<Tree, Problem> {
        let found = Tree::all(&operands.map(Tree::clone), place, &mut |terms| {
            let [left, right] = [0, 1].map(|side| terms[side].clone());
            Ok(Tree::Leaf(match word {
                "<=" => library("int<=", [left, right], place),
                ">=" => library("int<=", [right, left], place),
                "<" => library("int<", [left, right], place),
                ">" => library("int<", [right, left], place),
                _ if self.is_in_claim => call(self.equal(place)?, [left, right], place),
                _ => return equality([left, right], place),
            }))
        })?;
        if word == "distinct" {
            self.choice(&found, &Tree::truth(false, place), &Tree::truth(true, place), place)
        } else {
            Ok(found)
        }
    }

    fn arithmetic(&mut self, word: &str, operands: &[Term], place: Span) -> Term {
        let first = operands[0].clone();
        let function = match (word, operands.len()) {
            ("-", 1) => return library("int-negate", [first], place),
            ("abs", _) => return library("int", [library("int-abs", [first], place)], place),
            ("+" | "-" | "*", _) => Symbol::new(&format!("int{word}")),
            _ if operands[1..].iter().all(is_positive_numeral) => {
                Symbol::new(&format!("int-{word}"))
            }
            _ => self.division(word, place).symbol,
        };
        operands[1..]
            .iter()
            .fold(first, |left, right| Term::apply(function, [left, right.clone()]).at(place))
    }

    /// Gives the function that the translation adds under `wanted`, and whether it is yet to be defined.
    pub(super) fn helper(&mut self, wanted: &'static str, span: Span) -> (Name, bool) {
        let known = self.added.get(&Added::Named(wanted)).copied();
        let symbol = known.unwrap_or_else(|| self.symbols.invent(wanted));
        self.added.insert(Added::Named(wanted), symbol);
        (Name { symbol, span }, known.is_none())
    }

    /// SMT-LIB does not say what a division by zero gives.
    fn division(&mut self, word: &str, place: Span) -> Name {
        let (name, is_new) = self.helper(if word == "div" { "smt-div" } else { "smt-mod" }, place);
        if is_new {
            let integer = built_in("Int", place);
            self.declare(name, vec![integer.clone(), integer.clone()], integer, true);
            let [dividend, natural] = ["x", "n"].map(|name| self.variable_named(name, place));
            let positive = library("int", [library("s", [natural.clone()], place)], place);
            for divisor in [positive, library("negsucc", [natural], place)] {
                let operands = [dividend.clone(), divisor];
                self.define(
                    &call(name, operands.clone(), place),
                    &Tree::Leaf(library(&format!("int-{word}"), operands, place)),
                );
            }
        }
        name
    }

    fn if_then_else(&mut self, place: Span) -> Result<Name, Problem> {
        let (name, is_new) = self.helper("if-then-else", place);
        if is_new {
            let any = self.sort_variable(Name { symbol: Symbol::new("a"), span: place });
            self.declare(name, vec![built_in("Bool", place), any.clone(), any.clone()], any, false);
            let [test, then, otherwise] =
                ["b", "x", "y"].map(|name| self.variable_named(name, place));
            let cases = Test::Match {
                subject: test.clone(),
                patterns: ["true", "false"].map(|value| library(value, [], place)).into(),
            };
            let body = Tree::branch(
                cases,
                vec![Tree::Leaf(then.clone()), Tree::Leaf(otherwise.clone())],
                place,
            )?;
            self.define(&call(name, [test, then, otherwise], place), &body);
        }
        Ok(name)
    }

    fn equal(&mut self, place: Span) -> Result<Name, Problem> {
        let (name, is_new) = self.helper("equal", place);
        if is_new {
            let any = self.sort_variable(Name { symbol: Symbol::new("a"), span: place });
            self.declare(name, vec![any.clone(), any], built_in("Bool", place), false);
            let sides = ["x", "y"].map(|name| self.variable_named(name, place));
            self.define(&call(name, sides.clone(), place), &equality(sides, place)?);
        }
        Ok(name)
    }
}

fn equality(sides: [Term; 2], place: Span) -> Result<Tree, Problem> {
    Tree::branch(
        Test::Equal(sides),
        [true, false].map(|value| Tree::truth(value, place)).into(),
        place,
    )
}

fn is_positive_numeral(term: &Term) -> bool {
    let is_positive =
        |digits: Symbol| digits.is_digits() && digits.as_str().bytes().any(|digit| digit != b'0');
    matches!(term.arguments(), [digits] if term.head().as_str() == "int" && is_positive(digits.head()))
}
