//! An `:owise` clause whose complement has not been written out as rules.
//!
//! It is tried when all the ordinary clauses have failed, and applies just if a rule of its
//! complement would. That asks for more than their failure: each must be *refuted*, and not merely
//! be held up by a stuck term.

use std::sync::Arc;

use super::blocked::Blocked;
use super::knowledge::Operand;
use super::terms::Environment;
use super::{Block, Compiler};
use crate::base::rule::{Clause, Condition};
use crate::base::term::{Symbol, Term};
use crate::eval::code::Register;
use crate::translate::pattern::Matrix;
use crate::translate::pattern::complement::{Outcome, outcome, requirements};
use crate::translate::pattern::split::{Cell, Splitter, is_outright};

/// The ordinary clauses of a function.
pub(super) struct Ordinary {
    all: Matrix,
    /// The clauses whose patterns may match and which may yet fail.
    conditional: Matrix,
}

impl Block<'_> {
    /// Fails unless each ordinary clause is refuted. Adds to `held` the conditions that show it.
    pub(super) fn refute_ordinary(
        &mut self,
        default: &Clause,
        environment: &mut Environment,
        held: &mut Vec<Condition>,
    ) -> Result<(), Blocked> {
        for value in environment.values_mut() {
            *value = Operand::Register(self.register_with(*value)?);
        }
        let mut is_defined = true;
        for argument in (0..).map(Register).take(default.lhs.arguments().len()) {
            is_defined = is_defined && self.is_defined(Operand::Register(argument))?;
        }
        // An outright clause that has failed on defined arguments has a pattern that they do not
        // fit.
        let Ordinary { all, conditional } = self.compiler.ordinary(default.function());
        let rules = if is_defined { conditional } else { all }.clone();
        let cell = self.locate(default, &rules, environment)?.ok_or(Blocked::Fails)?;

        let program = Arc::clone(&self.compiler.program);
        let clauses = program.definitions.ordinary(default.function());
        for &row in &cell.rows {
            let Some(guards) = requirements(&clauses[row], &cell.call) else { continue };
            let found = outcome::<Blocked>(&guards, &mut |condition| {
                let holds = self.holds(condition, environment)?;
                if holds {
                    held.push(condition.clone());
                }
                Ok(holds)
            })?;
            if found != Outcome::Refuted {
                return Err(Blocked::Fails);
            }
        }
        Ok(())
    }

    /// Finds the cell of the complement that the current call lies in, and binds the variables of
    /// that cell in `environment`. There is none if the call is stuck where `rules` split, or if
    /// one of them is sure to apply.
    fn locate(
        &mut self,
        default: &Clause,
        rules: &Matrix,
        environment: &mut Environment,
    ) -> Result<Option<Cell>, Blocked> {
        let Block { compiler: Compiler { program, matrices, tags, .. }, known, .. } = self;
        let signature = &program.signature;
        let own: Vec<Symbol> = default.terms().flat_map(Term::variables).collect();
        let mut names = Symbol::new("x").variations(1);
        let mut fresh_variable = || {
            let name =
                names.find(|name| !own.contains(name) && !signature.operators.contains_key(name));
            Term::variable(name.expect("only finitely many names are taken"))
        };
        let splitter = Splitter::new(signature, matrices, rules, &default.lhs);
        splitter.locate(&default.lhs, |variable, pattern| {
            let Operand::Register(subject) = environment[&Term::variable(variable)] else {
                unreachable!("each subterm of the call is in a register")
            };
            let Some(shape) = known.shapes.get(&subject) else {
                let is_excluded =
                    |&sibling: &Symbol| known.excluded.contains_key(&(subject, tags.of(sibling)));
                let is_stuck = signature.siblings(pattern.head()).iter().all(is_excluded);
                return if is_stuck {
                    Ok(None)
                } else {
                    Err(Blocked::Identify(subject, pattern.head()))
                };
            };
            let constructor = tags.symbol(shape.tag);
            if !signature.is_constructor(constructor) {
                return Ok(None);
            }
            let arguments = shape.arguments.iter().map(|&register| {
                let argument = fresh_variable();
                environment.insert(argument.clone(), Operand::Register(register));
                argument
            });
            Ok(Some(Term::apply(constructor, arguments)))
        })
    }
}

impl Compiler {
    fn ordinary(&mut self, function: Symbol) -> &Ordinary {
        self.ordinary.entry(function).or_insert_with(|| {
            let clauses = self.program.definitions.ordinary(function).iter().enumerate();
            let conditional = self
                .matrices
                .of_clauses(clauses.clone().filter(|(_, clause)| !is_outright(clause)));
            Ordinary { all: self.matrices.of_clauses(clauses), conditional }
        })
    }
}
