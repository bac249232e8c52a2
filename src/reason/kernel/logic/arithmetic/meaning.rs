//! What an arithmetic function means: on arguments that are numbers, it gives the number that a polynomial tells,
//! unless one of some exceptions holds. `div` means the quotient of x by y, with the exception y = 0.

use dashu_int::IBig;

use super::inference::Inference;
use super::polynomial::{Constraint, Polynomial};
use super::unknowns::{Definition, Unknowns};
use crate::base::ordered::OrderedMap;
use crate::reason::kernel::logic::Op;

#[derive(Clone, Debug)]
pub(crate) struct Meaning {
    /// The unknowns of the value and the exceptions, by their numbers. They are built from the parameters alone.
    pub(crate) unknowns: Vec<Definition>,
    pub(crate) value: Polynomial,
    pub(crate) exceptions: Vec<Constraint>,
    /// It refutes the problem that the rules do not bear the meaning out.
    pub(crate) witness: Vec<Inference>,
}

pub(crate) type Meanings = OrderedMap<Op, Meaning>;

/// A term is the number `value`, unless one of the `exceptions` holds. Nothing is known of it then.
#[derive(Clone, Default)]
pub(super) struct Reading {
    pub(super) value: Polynomial,
    /// For `(div x y)` that is y = 0.
    pub(super) exceptions: Vec<Constraint>,
}

impl Reading {
    pub(super) fn of(value: Polynomial) -> Reading {
        Reading { value, exceptions: Vec::new() }
    }

    pub(super) fn add_exceptions(&mut self, exceptions: Vec<Constraint>) {
        for exception in exceptions {
            if exception.truth() != Some(false) && !self.exceptions.contains(&exception) {
                self.exceptions.push(exception);
            }
        }
    }
}

impl Meaning {
    /// The meaning of a call on `arguments`, which are over `unknowns`.
    pub(super) fn at(&self, arguments: &[Polynomial], unknowns: &mut Unknowns) -> Option<Reading> {
        let mut values = Vec::new();
        for definition in &self.unknowns {
            let at = |operand: &Polynomial| operand.at(&values);
            let value = match definition {
                Definition::Term(_) => return None,
                Definition::Parameter(position) => arguments.get(*position)?.clone(),
                Definition::Choice { test, then, otherwise } => {
                    unknowns.define(Definition::Choice {
                        test: at(test)?,
                        then: at(then)?,
                        otherwise: at(otherwise)?,
                    })
                }
                Definition::Quotient { dividend, divisor } => {
                    unknowns.define(Definition::Quotient {
                        dividend: at(dividend)?,
                        divisor: at(divisor)?,
                    })
                }
                Definition::Power { base, exponent } => {
                    unknowns.define(Definition::Power { base: at(base)?, exponent: at(exponent)? })
                }
            };
            values.push(value);
        }
        let mut exceptions = Vec::new();
        for exception in &self.exceptions {
            exceptions
                .push(Constraint::new(exception.polynomial().at(&values)?, exception.relation()));
        }
        Some(Reading { value: self.value.at(&values)?, exceptions })
    }

    /// What it says of a call on these numbers. It says nothing at an exception.
    pub(crate) fn value_at(&self, arguments: &[Polynomial]) -> Option<IBig> {
        let Reading { value, exceptions } = self.at(arguments, &mut Unknowns::default())?;
        if exceptions.iter().all(|exception| exception.truth() == Some(false)) {
            value.as_constant()
        } else {
            None
        }
    }
}
