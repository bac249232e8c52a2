//! Code that evaluates terms, innermost and from left to right, each at most once.

use rustc_hash::FxHashMap;

use super::Block;
use super::blocked::Blocked;
use super::knowledge::{Application, Operand};
use crate::base::stack::deep;
use crate::base::term::Term;

/// The normal forms of one rule's variables, and of the terms in it that have been seen.
pub(super) type Environment = FxHashMap<Term, Operand>;

impl Block<'_> {
    /// Writes the code that evaluates `term`, unless this path has done so, and gives where its
    /// normal form is.
    pub(super) fn value(
        &mut self,
        term: &Term,
        environment: &mut Environment,
    ) -> Result<Operand, Blocked> {
        if let Some(&known) = environment.get(term) {
            return Ok(known);
        }
        let application = self.application(term, environment)?;
        let operand = if !self.is_call(term) {
            self.constructed(term, application)
        } else if let Some(operand) = self.known.value_of(&application) {
            operand
        } else if let Some(operand) = self.inline(term.head(), &application, Self::value)? {
            self.known.inlined.insert(application, Some(operand));
            operand
        } else {
            let into = self.call_for_value(term.head(), &application.arguments)?;
            self.known.computed.insert(application, into);
            Operand::Register(into)
        };
        environment.insert(term.clone(), operand);
        Ok(operand)
    }

    /// Ends the call with the normal form of `term`.
    pub(super) fn result(
        &mut self,
        term: &Term,
        environment: &mut Environment,
    ) -> Result<(), Blocked> {
        if environment.contains_key(term) || !self.is_call(term) {
            let operand = self.value(term, environment)?;
            return Ok(self.give(operand)?);
        }
        let call = self.application(term, environment)?;
        if let Some(operand) = self.known.value_of(&call) {
            self.give(operand)?;
        } else if self.inline(term.head(), &call, Self::result)?.is_none() {
            self.call_for_result(term.head(), &call.arguments)?;
        }
        Ok(())
    }

    pub(super) fn is_call(&self, term: &Term) -> bool {
        self.compiler.program.signature.is_call(term)
    }

    /// The head of `term`, applied to the normal forms of its arguments.
    fn application(
        &mut self,
        term: &Term,
        environment: &mut Environment,
    ) -> Result<Application, Blocked> {
        let arguments = deep(|| {
            term.stored_arguments()
                .iter()
                .map(|argument| self.value(argument, environment))
                .collect::<Result<_, _>>()
        })?;
        Ok(Application { tag: self.compiler.tags.of(term.head()), arguments })
    }
}
