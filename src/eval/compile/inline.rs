//! Small functions are compiled into their callers.
//!
//! The callee's clauses are tried against what the caller knows. If one needs a test, the caller's
//! tree branches there, and each branch comes back to this call and gets further. So `(not (p x))`
//! is a call of `p`, a switch, and two branches that each know the answer. A recursive function
//! is unrolled in the same way, unless it has a memo.

use std::sync::Arc;

use super::Block;
use super::attempt::Calls;
use super::blocked::Blocked;
use super::knowledge::Application;
use super::terms::Environment;
use crate::eval::counting_loop::has_short_cut;
use crate::eval::program::Program;
use crate::rule::{Clause, Condition};
use crate::term::{Symbol, Term};

/// Each inlined call may multiply the branches after it.
const MOST_ON_A_PATH: usize = 6;
const DEEPEST: usize = 3;
const MOST_CLAUSES: usize = 6;
const LARGEST_CLAUSE: u64 = 18;

impl Block<'_> {
    /// Gives `compile` the right-hand side that `call` comes to. Gives `None` if it must be a real call.
    pub(super) fn inline<T>(
        &mut self,
        function: Symbol,
        call: &Application,
        compile: impl FnOnce(&mut Self, &Term, &mut Environment) -> Result<T, Blocked>,
    ) -> Result<Option<T>, Blocked> {
        let program = Arc::clone(&self.compiler.program);
        let clauses = program.definitions.clauses(function);
        let has_room =
            self.known.inlined.len() < MOST_ON_A_PATH || self.known.inlined.contains_key(call);
        let is_shallow = self.inlining.len() < DEEPEST && !self.inlining.contains(call);
        let is_recursive = || program.definitions.mentions(function).any(|other| other == function);
        if !has_room
            || !is_shallow
            || self.compiler.trace_points.is_some()
            || !is_worth_inlining(function, &program)
            || (is_recursive() && self.memo(function).is_some())
        {
            return Ok(None);
        }
        for clause in clauses {
            let mut environment = Environment::default();
            let mut pairs = clause.lhs.arguments().iter().zip(&call.arguments);
            let matched = pairs.try_for_each(|(pattern, &argument)| {
                self.match_pattern(pattern, argument, Calls::AreStuck, &mut environment)
            });
            match matched
                .and_then(|()| self.guards(&clause.guards, &mut environment, &mut Vec::new()))
            {
                Err(Blocked::Fails) => continue,
                matched => matched?,
            }
            // A branch within the right-hand side comes here again.
            self.known.steps_owed +=
                u16::from(self.known.inlined.insert(call.clone(), None).is_none());
            self.inlining.push(call.clone());
            let compiled = compile(self, &clause.rhs, &mut environment);
            self.inlining.pop();
            return compiled.map(Some);
        }
        Ok(None)
    }
}

/// If no clause applies, the real call tests them again. So their conditions must make no call.
fn is_worth_inlining(function: Symbol, program: &Program) -> bool {
    let clauses = program.definitions.clauses(function);
    let is_small = |clause: &Clause| {
        let mut tested = clause.conditions().flat_map(Condition::terms);
        !clause.is_compound()
            && clause.terms().map(Term::size).sum::<u64>() <= LARGEST_CLAUSE
            && !tested.any(|term| program.signature.has_call(term))
    };

    clauses.len() <= MOST_CLAUSES
        && clauses.iter().all(is_small)
        && !has_short_cut(function, program)
}
