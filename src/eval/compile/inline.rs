//! Small functions are compiled into their callers.
//!
//! The callee's clauses are tried against what the caller knows. If one needs a test, the caller's
//! tree branches there, and each branch comes back to this call and gets further. So `(not (p x))`
//! is a call of `p`, a switch, and two branches that each know the answer.

use std::sync::Arc;

use super::Block;
use super::attempt::Calls;
use super::blocked::Blocked;
use super::knowledge::Application;
use super::terms::Environment;
use crate::rule::Clause;
use crate::term::{Symbol, Term};

/// Each inlined call may multiply the branches after it.
const MOST_ON_A_PATH: usize = 6;
const DEEPEST: usize = 3;
const MOST_CLAUSES: usize = 4;
const LARGEST_CLAUSE: u64 = 16;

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
        let is_small = |clause: &Clause| {
            let is_plain = clause.guards.is_empty() && !clause.is_compound();
            is_plain
                && clause.lhs.size() + clause.rhs.size() <= LARGEST_CLAUSE
                && clause.rhs.symbols().all(|symbol| symbol != function)
        };
        let has_room = self.compiler.trace_points.is_none()
            && (self.known.inlined.len() < MOST_ON_A_PATH || self.known.inlined.contains_key(call))
            && self.inlining < DEEPEST;
        if !has_room
            || clauses.len() > MOST_CLAUSES
            || !clauses.iter().all(is_small)
            || program.operations.contains_key(&function)
        {
            return Ok(None);
        }
        for clause in clauses {
            let mut environment = Environment::default();
            let mut pairs = clause.lhs.arguments().iter().zip(&call.arguments);
            match pairs.try_for_each(|(pattern, &argument)| {
                self.match_pattern(pattern, argument, Calls::AreStuck, &mut environment)
            }) {
                Err(Blocked::Fails) => continue,
                matched => matched?,
            }
            // A branch within the right-hand side comes here again.
            self.known.steps_owed +=
                u16::from(self.known.inlined.insert(call.clone(), None).is_none());
            self.inlining += 1;
            let compiled = compile(self, &clause.rhs, &mut environment);
            self.inlining -= 1;
            return compiled.map(Some);
        }
        Ok(None)
    }
}
