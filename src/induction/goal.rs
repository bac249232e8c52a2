//! A goal: a condition with connectives, whose variables are universal.

use bumpalo::Bump;

use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::emit::smtlib::Encoding;
use crate::resolve::{Checked, Query};
use crate::rule::{self, Test};
use crate::signature::{Signature, VariableSorts};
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
    /// It has a generic symbol at other sorts than its defaults.
    pub(super) has_instances: bool,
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
        let condition = syntax::parse_claim(file, &arena, problems)?;
        let mut goal =
            Goal { pieces: Vec::new(), variables: VariableSorts::default(), has_instances: false };
        goal.add(condition, theory, problems);

        let mut query = Query::exact(theory.signature(), problems);
        let checked: Vec<Checked> =
            goal.atoms().flat_map(|atom| query.same_sort(atom.terms())).collect();
        query.settle();
        goal.has_instances = query.has_other_instances();
        goal.replace_terms(checked.into_iter().map(|term| query.term(term)).collect());
        (problems.error_count() == errors_before).then_some(goal)
    }

    /// Finds the sorts of the variables, in a signature whose sorts are plain.
    pub(super) fn check(&mut self, signature: &Signature, problems: &mut Problems) -> Option<()> {
        let mut query = Query::exact(signature, problems);
        self.atoms().for_each(|atom| _ = query.same_sort(atom.terms()));
        query.settle();
        self.variables =
            query.variable_sorts().filter_map(|(name, sort)| Some((name, sort?))).collect();
        for variable in self
            .terms()
            .flat_map(Term::parts)
            .filter(|part| part.is_variable() && !self.variables.contains_key(&part.head()))
        {
            problems.push(Problem::new(
                Code::Sort,
                variable.span(),
                format!("nothing tells the sort of `{}`", brief(variable)),
            ));
        }
        (!problems.has_errors()).then_some(())
    }

    /// The terms of each atom.
    pub(super) fn groups(&self) -> Vec<&[Term]> {
        self.atoms().map(rule::Condition::terms).collect()
    }

    /// `terms` has one for each of [`terms`](Self::terms).
    pub(super) fn replace_terms(&mut self, terms: Vec<Term>) {
        let mut terms = terms.into_iter();
        for piece in &mut self.pieces {
            if let Piece::Atom(atom) = piece {
                *atom = atom.map_terms(|old| terms.next().unwrap_or_else(|| old.clone()));
            }
        }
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
