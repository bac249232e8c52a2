//! A goal: a condition with connectives, whose variables are universal.

use bumpalo::Bump;

use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::emit::smtlib::Encoding;
use crate::resolve::Query;
use crate::rule::{self, Test};
use crate::signature::VariableSorts;
use crate::source::SourceFile;
use crate::stack::deep;
use crate::syntax;
use crate::syntax::tree::{AtomKind, Condition, Connective, Expr};
use crate::term::{Substitution, Symbol, Term};
use crate::theory::Theory;

pub(super) struct Goal {
    /// The formula in prefix order.
    pieces: Vec<Piece>,
    pub(super) variables: VariableSorts,
}

enum Piece {
    Open(&'static str),
    Close,
    Atom(rule::Condition),
}

impl Goal {
    /// A bare name is a variable, unless it is a symbol of the specification or a literal.
    pub(super) fn parse(
        file: &SourceFile,
        theory: &Theory,
        problems: &mut Problems,
    ) -> Option<Goal> {
        let (arena, errors_before) = (Bump::new(), problems.error_count());
        let condition = syntax::parse_condition(file, &arena, problems)?;
        let mut goal = Goal { pieces: Vec::new(), variables: VariableSorts::default() };
        goal.add(condition, theory, problems);

        let mut query = Query::exact(theory.signature(), problems);
        // Twice, since a variable may get its sort only from a later atom.
        for atom in goal.atoms().chain(goal.atoms()) {
            query.same_sort(atom.terms());
        }
        goal.variables = query.into_variables();
        for side in goal
            .terms()
            .filter(|side| side.is_variable() && !goal.variables.contains_key(&side.head()))
        {
            problems.push(Problem::new(
                Code::Sort,
                side.span(),
                format!("nothing tells the sort of `{}`", brief(side)),
            ));
        }
        (problems.error_count() == errors_before).then_some(goal)
    }

    fn add(&mut self, condition: Condition<'_>, theory: &Theory, problems: &mut Problems) {
        let (word, operands) = match condition {
            Condition::Not(operand, _) => ("not", std::slice::from_ref(operand)),
            Condition::Junction(
                Connective::And | Connective::AndStar,
                operands @ [_, _, ..],
                _,
            ) => ("and", operands),
            Condition::Junction(Connective::Or | Connective::OrStar, operands @ [_, _, ..], _) => {
                ("or", operands)
            }
            // SMT-LIB wants at least two operands.
            Condition::Junction(Connective::And | Connective::AndStar, operands, _) => {
                ("and true true", operands)
            }
            Condition::Junction(Connective::Or | Connective::OrStar, operands, _) => {
                ("or false false", operands)
            }
            Condition::Atom(atom) => {
                let term = |expr: &Expr<'_>| theory.open_term(expr);
                let test = match atom.kind {
                    AtomKind::Predicate(call) => {
                        Test::Equal([term(call), Term::constant(Symbol::truth()).at(atom.span)])
                    }
                    AtomKind::Equal(left, right) => Test::Equal([left, right].map(term)),
                    AtomKind::Unequal(left, right) => Test::Unequal([left, right].map(term)),
                    _ => {
                        let message =
                            "a goal is made of `=`, `#`, predicates, `not`, `and` and `or`";
                        return problems.push(Problem::syntax(atom.span, message));
                    }
                };
                return self.pieces.push(Piece::Atom(rule::Condition::new(test, atom.span)));
            }
        };
        self.pieces.push(Piece::Open(word));
        deep(|| operands.iter().for_each(|&operand| self.add(operand, theory, problems)));
        self.pieces.push(Piece::Close);
    }

    fn atoms(&self) -> impl Iterator<Item = &rule::Condition> {
        self.pieces
            .iter()
            .filter_map(|piece| if let Piece::Atom(atom) = piece { Some(atom) } else { None })
    }

    /// From left to right.
    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.atoms().flat_map(rule::Condition::terms)
    }

    /// An instance of the goal in SMT-LIB.
    pub(super) fn formula(&self, substitution: &Substitution, encoding: &Encoding<'_>) -> String {
        let pieces = self.pieces.iter().map(|piece| match piece {
            Piece::Open(word) => format!(" ({word}"),
            Piece::Close => ")".to_owned(),
            Piece::Atom(atom) => {
                format!(" {}", encoding.condition(&atom.map_terms(|term| substitution.apply(term))))
            }
        });
        pieces.collect::<String>().split_off(1)
    }
}
