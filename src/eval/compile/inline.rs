//! Small functions are compiled into their callers.
//!
//! The callee's clauses are tried against what the caller knows. If one needs a test, the caller's
//! tree branches there, and each branch comes back to this call and gets further. So `(not (p x))`
//! is a call of `p`, a switch, and two branches that each know the answer. A recursive function
//! is unrolled in the same way, unless it has a memo. Caller and callee then share what they compute.

use std::sync::Arc;

use super::attempt::Calls;
use super::blocked::Blocked;
use super::knowledge::{Application, Operand, Operands};
use super::terms::Environment;
use super::tree::MOST_CASES;
use super::{Block, TooWide};
use crate::base::rule::{Clause, Condition, RuleKind};
use crate::base::term::{Symbol, Term};
use crate::eval::code::{Instruction, Register, StuckCall};
use crate::eval::counting_loop::CountingLoop;
use crate::eval::memo;
use crate::eval::program::{Counting, Program};

/// On one path.
const MOST_CALLS: usize = 32;
/// Each test multiplies the code after it. Past 2⁸ paths, compiling them costs more than the calls would.
const MOST_BRANCHING: u32 = 8;
const DEEPEST: usize = 8;
/// Of one function within itself.
const MOST_ROUNDS: usize = 3;
const MOST_CLAUSES: usize = 16;
const LARGEST_CLAUSE: u64 = 24;
/// A table of numbers is looked up faster than it is counted down.
const MOST_CLAUSES_ON_NUMBERS: usize = 4;

/// Whether and how a function is inlined.
#[derive(Clone, Copy)]
pub(super) enum Inlining {
    Never,
    AsWritten,
    /// One of its rules counts down the numbers at two positions together. That is done at once.
    CountedDown([usize; 2], Counting),
}

impl Block<'_> {
    /// Gives `compile` the term that `call` comes to. Gives `None` if it must be a real call.
    pub(super) fn inline<T>(
        &mut self,
        function: Symbol,
        call: &Application,
        compile: impl FnOnce(&mut Self, &Term, &mut Environment) -> Result<T, Blocked>,
    ) -> Result<Option<T>, Blocked> {
        if self.compiler.trace_points.is_some() || !self.has_room_for(call) {
            return Ok(None);
        }
        let inlining = self.inlining_of(function);
        self.inlining.push(call.clone());
        let compiled = self.reduce(function, call, inlining).and_then(|reduct| {
            reduct.map(|(term, mut environment)| compile(self, &term, &mut environment)).transpose()
        });
        self.inlining.pop();
        if let (Err(test), []) = (&compiled, &self.inlining[..]) {
            self.known.inlined_branching += self.outcomes(test).next_power_of_two().ilog2();
        }
        compiled
    }

    /// Leaves out those that only stuck terms and large numbers have.
    fn outcomes(&self, test: &Blocked) -> usize {
        match *test {
            Blocked::Identify(_, symbol) => self.compiler.program.signature.siblings(symbol).len(),
            Blocked::Compare(..) => 3,
            _ => 2,
        }
    }

    /// It depends on the path alone, so that no count of steps depends on what was compiled before.
    fn has_room_for(&self, call: &Application) -> bool {
        let known = &self.known;
        let is_short = known.inlined.len() < MOST_CALLS && known.inlined_branching < MOST_BRANCHING;
        let rounds = self.inlining.iter().filter(|outer| outer.tag == call.tag).count();
        (is_short || known.inlined.contains_key(call))
            && self.inlining.len() < DEEPEST
            && rounds < MOST_ROUNDS
            && !self.inlining.contains(call)
    }

    fn inlining_of(&mut self, function: Symbol) -> Inlining {
        if let Some(&inlining) = self.compiler.inlinings.get(&function) {
            return inlining;
        }
        let inlining = Inlining::of(function, &self.compiler.program);
        *self.compiler.inlinings.entry(function).or_insert(inlining)
    }

    /// The right-hand side that `call` comes to, with the values of its variables.
    fn reduce(
        &mut self,
        function: Symbol,
        call: &Application,
        inlining: Inlining,
    ) -> Result<Option<(Term, Environment)>, Blocked> {
        let mut arguments = call.arguments.clone();
        match inlining {
            Inlining::Never => return Ok(None),
            Inlining::AsWritten => {}
            Inlining::CountedDown([left, right], sort) => {
                let Some(rest) = self.counted_down([arguments[left], arguments[right]], sort)?
                else {
                    return Ok(None);
                };
                [arguments[left], arguments[right]] = rest;
            }
        }
        // Each branch from here on comes here again.
        self.known.steps_owed += u16::from(self.known.inlined.insert(call.clone(), None).is_none());

        let (program, mut tested) = (Arc::clone(&self.compiler.program), Operands::new());
        for clause in program.definitions.clauses(function) {
            let mut environment = Environment::default();
            match self.attempt(clause, &arguments, &mut environment) {
                Err(Blocked::Fails) => {
                    let sides = clause.conditions().flat_map(Condition::terms);
                    tested.extend(sides.filter_map(|side| environment.get(side).copied()));
                }
                attempt => return attempt.map(|()| Some((clause.rhs.clone(), environment))),
            }
        }
        let stuck = self.stuck(Application { tag: call.tag, arguments }, &tested)?;
        let name = Term::variable(Symbol::internal(0));
        Ok(Some((name.clone(), Environment::from_iter([(name, Operand::Register(stuck))]))))
    }

    fn attempt(
        &mut self,
        clause: &Clause,
        arguments: &[Operand],
        environment: &mut Environment,
    ) -> Result<(), Blocked> {
        for (pattern, &argument) in clause.lhs.arguments().iter().zip(arguments) {
            self.match_pattern(pattern, argument, Calls::AreStuck, environment)
                .map_err(|blocked| self.for_all_clauses(blocked))?;
        }
        self.guards(&clause.guards, environment, &mut Vec::new())
    }

    /// The other clauses will ask for the other constructors, so one switch should tell them all apart.
    fn for_all_clauses(&self, blocked: Blocked) -> Blocked {
        let Blocked::Inspect(subject, symbol) = blocked else { return blocked };
        let siblings = self.compiler.program.signature.siblings(symbol);
        let are_few = siblings.len() <= MOST_CASES && siblings.contains(&symbol);
        if are_few { Blocked::Identify(subject, symbol) } else { blocked }
    }

    /// Builds a call to which no rule applies. The cause may be among what its conditions have `tested`.
    fn stuck(&mut self, call: Application, tested: &[Operand]) -> Result<Register, TooWide> {
        let registers = self.registers(&[&call.arguments, tested].concat())?;
        let first = self.scratch(registers.len())?;
        self.line_up(first, &registers, 0);
        let (arity, length) = (call.arguments.len() as u16, registers.len() as u16);
        self.emit(Instruction::Stuck(StuckCall { tag: call.tag, first, arity, length }));
        self.reserve(1)
    }
}

impl Inlining {
    fn of(function: Symbol, program: &Program) -> Inlining {
        let clauses = program.definitions.clauses(function);
        let is_small = |clause: &Clause| {
            clause.kind == RuleKind::Ordinary
                && clause.terms().map(Term::size).sum::<u64>() <= LARGEST_CLAUSE
        };
        let is_recursive = || program.definitions.mentions(function).any(|other| other == function);
        let is_better_remembered = || {
            memo::zeros(function, program).is_some()
                && (clauses.len() > MOST_CLAUSES_ON_NUMBERS || is_recursive())
        };
        let fits = clauses.len() <= MOST_CLAUSES && clauses.iter().all(is_small);
        if !fits || program.operations.contains_key(&function) || is_better_remembered() {
            return Inlining::Never;
        }
        let Some(found) = CountingLoop::find(function, program) else { return Inlining::AsWritten };
        found.as_count_down().map_or(Inlining::Never, |counters| {
            let sort = program.sort_of_small(counters[0].scale.zero);
            Inlining::CountedDown(counters.map(|counter| counter.position), sort)
        })
    }
}
