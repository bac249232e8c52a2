//! The functions of SMT-LIB's own theories: the connectives, `=`, `ite` and the integers.

use super::sorts::built_in;
use super::translation::{Added, Conditionals, Helper, Translation, Values, call};
use super::tree::{Test, Tree};
use crate::base::diagnostic::Problem;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::read::tip::typed::{Arithmetic, BuiltIn, Literal, Relation};
use crate::translate::syntax::tree::Name;

fn library<const N: usize>(function: &str, arguments: [Term; N], place: Span) -> Term {
    Term::apply(Symbol::new(function), arguments).at(place)
}

impl Literal {
    /// Later stages know a numeral by its place, so two different ones must not share a `place`.
    pub(super) fn term(self, place: Span) -> Term {
        let natural = |digits| library("int", [Term::constant(digits).at(place)], place);
        match self {
            Literal::Truth(value) => library(if value { "true" } else { "false" }, [], place),
            Literal::Natural(digits) => natural(digits),
            Literal::Negative(digits) => library("int-negate", [natural(digits)], place),
        }
    }
}

impl Tree {
    pub(super) fn truth(value: bool, place: Span) -> Tree {
        Tree::Leaf(Literal::Truth(value).term(place))
    }
}

/// The translation of one call of a built-in function.
struct Site<'s, 'a, 't> {
    translation: &'s mut Translation<'a, 't>,
    place: Span,
    conditionals: Conditionals,
}

impl Translation<'_, '_> {
    /// Translates a call of a built-in function. The number of `operands` has been checked.
    pub(super) fn built_in(
        &mut self,
        built_in: BuiltIn,
        operands: &[Tree],
        place: Span,
        conditionals: Conditionals,
    ) -> Result<Tree, Problem> {
        let mut site = Site { translation: self, place, conditionals };
        let [yes, no] = [true, false].map(|value| Tree::truth(value, place));
        let Some((last, others)) = operands.split_last() else {
            return Ok(Tree::truth(built_in == BuiltIn::And, place));
        };
        let mut others = others.iter();
        match built_in {
            BuiltIn::Ite => site.choice(&operands[0], &operands[1], last),
            BuiltIn::Not => site.choice(last, &no, &yes),
            BuiltIn::And => {
                others.try_rfold(last.clone(), |rest, first| site.choice(first, &rest, &no))
            }
            BuiltIn::Or => {
                others.try_rfold(last.clone(), |rest, first| site.choice(first, &yes, &rest))
            }
            BuiltIn::Implies => {
                others.try_rfold(last.clone(), |rest, first| site.choice(first, &rest, &yes))
            }
            BuiltIn::Xor => operands[1..].iter().try_fold(operands[0].clone(), |parity, next| {
                site.comparison(Relation::Distinct, [&parity, next])
            }),
            BuiltIn::Relation(relation) => {
                let tests = site.comparisons(relation, operands)?;
                self.built_in(BuiltIn::And, &tests, place, conditionals)
            }
            BuiltIn::Arithmetic(operation) => Tree::all(operands, place, &mut |terms| {
                Ok(Tree::Leaf(site.arithmetic(operation, terms)))
            }),
        }
    }
}

impl Site<'_, '_, '_> {
    /// Translates `(ite test then otherwise)`.
    fn choice(&mut self, test: &Tree, then: &Tree, otherwise: &Tree) -> Result<Tree, Problem> {
        let place = self.place;
        if self.conditionals == Conditionals::Calls {
            let function = self.if_then_else()?;
            return Tree::all(&[test, then, otherwise].map(Tree::clone), place, &mut |terms| {
                Ok(Tree::Leaf(call(function, terms.to_vec(), place)))
            });
        }
        let [yes, no] = [true, false].map(|value| Literal::Truth(value).term(place));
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

    /// `distinct` compares all pairs of its operands, and each other relation compares neighbours.
    fn comparisons(&mut self, relation: Relation, operands: &[Tree]) -> Result<Vec<Tree>, Problem> {
        let reach = if relation == Relation::Distinct { operands.len() } else { 1 };
        let mut tests = Vec::new();
        for (index, second) in operands.iter().enumerate() {
            for first in &operands[index.saturating_sub(reach)..index] {
                tests.push(self.comparison(relation, [first, second])?);
            }
        }
        Ok(tests)
    }

    fn comparison(&mut self, relation: Relation, operands: [&Tree; 2]) -> Result<Tree, Problem> {
        let place = self.place;
        let found = Tree::all(&operands.map(Tree::clone), place, &mut |terms| {
            let [left, right] = [0, 1].map(|side| terms[side].clone());
            Ok(Tree::Leaf(match relation {
                Relation::AtMost => library("int<=", [left, right], place),
                Relation::AtLeast => library("int<=", [right, left], place),
                Relation::Less => library("int<", [left, right], place),
                Relation::Greater => library("int<", [right, left], place),
                Relation::Equal | Relation::Distinct => match self.conditionals {
                    Conditionals::Calls => call(self.equal()?, [left, right], place),
                    Conditionals::Cases => return equality([left, right], place),
                },
            }))
        })?;
        if relation == Relation::Distinct {
            self.choice(&found, &Tree::truth(false, place), &Tree::truth(true, place))
        } else {
            Ok(found)
        }
    }

    /// The operations associate to the left.
    fn arithmetic(&mut self, operation: Arithmetic, operands: &[Term]) -> Term {
        let place = self.place;
        let first = operands[0].clone();
        let others = &operands[1..];
        let function = match operation {
            Arithmetic::Minus if others.is_empty() => return library("int-negate", [first], place),
            Arithmetic::Abs => return library("int", [library("int-abs", [first], place)], place),
            Arithmetic::Plus => Symbol::new("int+"),
            Arithmetic::Minus => Symbol::new("int-"),
            Arithmetic::Times => Symbol::new("int*"),
            Arithmetic::Div => self.division(Helper::Div, "div", others),
            Arithmetic::Mod => self.division(Helper::Mod, "mod", others),
        };
        others
            .iter()
            .fold(first, |left, right| Term::apply(function, [left, right.clone()]).at(place))
    }

    /// The library's division is stuck on zero, where SMT-LIB has some value and does not say which.
    fn division(&mut self, helper: Helper, word: &str, divisors: &[Term]) -> Symbol {
        let Site { translation, place, .. } = self;
        let place = *place;
        let partial = format!("int-{word}");
        if divisors.iter().all(is_positive_numeral) {
            return Symbol::new(&partial);
        }
        if let Some(name) = translation.known(&Added::Helper(helper), place) {
            return name.symbol;
        }
        let name = translation.add_function(Added::Helper(helper), &format!("smt-{word}"), place);
        let integer = built_in("Int", place);
        translation.declare(name, vec![integer.clone(); 2], integer, Values::Unspecified);
        let [dividend, natural] = ["x", "n"].map(|name| translation.variable_named(name, place));
        let positive = library("int", [library("s", [natural.clone()], place)], place);
        for divisor in [positive, library("negsucc", [natural], place)] {
            let operands = [dividend.clone(), divisor];
            let value = Tree::Leaf(library(&partial, operands.clone(), place));
            translation.define(&call(name, operands, place), &value);
        }
        name.symbol
    }

    fn if_then_else(&mut self) -> Result<Name, Problem> {
        let Site { translation, place, .. } = self;
        let place = *place;
        let key = Added::Helper(Helper::IfThenElse);
        if let Some(name) = translation.known(&key, place) {
            return Ok(name);
        }
        let name = translation.add_function(key, "if-then-else", place);
        let any = translation.any_sorts(1, place).remove(0);
        let arguments = vec![built_in("Bool", place), any.clone(), any.clone()];
        translation.declare(name, arguments, any, Values::Defined);
        let [test, then, otherwise] =
            ["b", "x", "y"].map(|name| translation.variable_named(name, place));
        let patterns = [true, false].map(|value| Literal::Truth(value).term(place)).into();
        let outcomes = vec![Tree::Leaf(then.clone()), Tree::Leaf(otherwise.clone())];
        let body = Tree::branch(Test::Match { subject: test.clone(), patterns }, outcomes, place)?;
        translation.define(&call(name, [test, then, otherwise], place), &body);
        Ok(name)
    }

    fn equal(&mut self) -> Result<Name, Problem> {
        let Site { translation, place, .. } = self;
        let place = *place;
        let key = Added::Helper(Helper::Equal);
        if let Some(name) = translation.known(&key, place) {
            return Ok(name);
        }
        let name = translation.add_function(key, "equal", place);
        let any = translation.any_sorts(1, place).remove(0);
        translation.declare(name, vec![any; 2], built_in("Bool", place), Values::Defined);
        let sides = ["x", "y"].map(|name| translation.variable_named(name, place));
        translation.define(&call(name, sides.clone(), place), &equality(sides, place)?);
        Ok(name)
    }
}

pub(super) fn equality(sides: [Term; 2], place: Span) -> Result<Tree, Problem> {
    let outcomes = [true, false].map(|value| Tree::truth(value, place));
    Tree::branch(Test::Equal(sides), outcomes.into(), place)
}

fn is_positive_numeral(term: &Term) -> bool {
    let is_positive = |digits: Symbol| digits.is_digits() && digits.as_str() != "0";
    matches!(term.arguments(), [digits] if term.head().as_str() == "int" && is_positive(digits.head()))
}
