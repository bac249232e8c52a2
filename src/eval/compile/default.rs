//! An `:owise` that is not multiplied out. It is tried when all the ordinary clauses have failed,
//! and applies just if one of the rules of its complement would.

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
    /// Those that may match and yet fail.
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
        // An outright clause that has failed on defined arguments has a pattern that they do not fit.
        let Ordinary { all, conditional } = self.compiler.ordinary(default.function());
        let rules = if is_defined { conditional } else { all }.clone();
        let cell = self.locate(default, &rules, environment)?.ok_or(Blocked::Fails)?;

        let program = Arc::clone(&self.compiler.program);
        let clauses = program.definitions.ordinary(default.function());
        for guards in cell.rows.iter().filter_map(|&row| requirements(&clauses[row], &cell.call)) {
            let found = outcome(&guards, &mut |condition| {
                self.holds(condition, environment)
                    .inspect(|&holds| held.extend(holds.then(|| condition.clone())))
            });
            if found? != Outcome::Refuted {
                return Err(Blocked::Fails);
            }
        }
        Ok(())
    }

    /// Binds the variables of the cell in `environment`.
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
        Splitter::new(signature, matrices, rules, &default.lhs).locate(
            &default.lhs,
            |variable, pattern| {
                let Operand::Register(subject) = environment[&Term::variable(variable)] else {
                    unreachable!("a part of the call is in a register")
                };
                let Some(shape) = known.shapes.get(&subject) else {
                    let mut siblings = signature.siblings(pattern.head()).iter();
                    let is_stuck = siblings
                        .all(|&sibling| known.excluded.contains_key(&(subject, tags.of(sibling))));
                    return if is_stuck {
                        Ok(None)
                    } else {
                        Err(Blocked::Identify(subject, pattern.head()))
                    };
                };
                let constructor = tags.symbol(shape.tag);
                let arguments = shape.arguments.iter().map(|&register| {
                    let name = names.find(|name| {
                        !own.contains(name) && !signature.operators.contains_key(name)
                    });
                    let argument =
                        Term::variable(name.expect("only finitely many names are taken"));
                    environment.insert(argument.clone(), Operand::Register(register));
                    argument
                });
                Ok(signature
                    .is_constructor(constructor)
                    .then(|| Term::apply(constructor, arguments)))
            },
        )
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
