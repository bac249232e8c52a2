//! Small functions are compiled into their callers.
//!
//! The callee's clauses are tried against what the caller knows. If one needs a test, the caller's
//! tree branches there, and each branch comes back to this call and gets further. So `(not (p x))`
//! is a call of `p`, a switch, and two branches that each know the answer. A recursive function is
//! unrolled in the same way, unless it has a memo. Caller and callee then share what they compute.

use std::sync::Arc;

use super::attempt::Calls;
use super::blocked::Blocked;
use super::knowledge::{Application, Operand, Operands};
use super::switch::MOST_CASES;
use super::terms::Environment;
use super::{Block, TooWide};
use crate::base::rule::{Clause, Condition, RuleKind};
use crate::base::term::{Symbol, Term};
use crate::eval::code::{Instruction, Register, StuckCall};
use crate::eval::counting_loop::CountingLoop;
use crate::eval::memo;
use crate::eval::program::{Counting, Program};

/// The most calls that are inlined on one path of a decision tree.
const MOST_CALLS: usize = 32;
/// Each test multiplies the code after it. Past 2⁸ paths, compiling them costs more than the calls
/// would.
const MOST_BRANCHING: u32 = 8;
/// The most inlined calls that may lie one within another.
const DEEPEST: usize = 8;
/// How often a recursive function is unrolled within itself.
const MOST_ROUNDS: usize = 3;
/// The most clauses of a function that is inlined.
const MOST_CLAUSES: usize = 16;
/// The most symbols in each of those clauses.
const LARGEST_CLAUSE: u64 = 24;
/// A function on numbers with more clauses is a table, which its memo looks up faster.
const MOST_CLAUSES_ON_NUMBERS: usize = 4;

/// Whether and how a function is inlined.
#[derive(Clone, Copy)]
pub(super) enum Inlining {
    Never,
    AsWritten,
    /// One of its rules counts down the numbers at two positions together. That is done at once.
    CountedDown([usize; 2], Counting),
}

/// The term that an inlined call rewrites to, with the values of its variables.
struct Reduct {
    term: Term,
    environment: Environment,
}

impl Block<'_> {
    /// Reduces `call` while compiling, and lets `compile` write the code for the reduct. Gives
    /// `None` if it must be a real call.
    pub(super) fn inline<T>(
        &mut self,
        function: Symbol,
        call: &Application,
        compile: impl FnOnce(&mut Self, &Term, &mut Environment) -> Result<T, Blocked>,
    ) -> Result<Option<T>, Blocked> {
        if self.compiler.is_traced() || !self.has_room_for(call) {
            return Ok(None);
        }
        let inlining = self.inlining_of(function);
        self.inlining.push(call.clone());
        let compiled = match self.reduce(function, call, inlining) {
            Ok(Some(mut reduct)) => compile(self, &reduct.term, &mut reduct.environment).map(Some),
            Ok(None) => Ok(None),
            Err(blocked) => Err(blocked),
        };
        self.inlining.pop();
        // A test passes up through all the enclosing calls, and only the outermost counts it.
        if let Err(test) = &compiled
            && self.inlining.is_empty()
        {
            self.known.inlined_branching += self.outcomes(test).next_power_of_two().ilog2();
        }
        compiled
    }

    /// How many ways `test` branches, not counting those that only stuck terms and large numbers
    /// take.
    fn outcomes(&self, test: &Blocked) -> usize {
        match *test {
            Blocked::Identify(_, symbol) => self.compiler.program.signature.siblings(symbol).len(),
            Blocked::Compare(..) => 3,
            _ => 2,
        }
    }

    /// Whether the limits allow `call` to be inlined. That depends on this path alone, so that no
    /// count of steps depends on what was compiled before.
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
        self.compiler.inlinings.insert(function, inlining);
        inlining
    }

    /// Tries the clauses of `function` on `call` in order. If all fail, the reduct is the stuck
    /// call itself.
    fn reduce(
        &mut self,
        function: Symbol,
        call: &Application,
        inlining: Inlining,
    ) -> Result<Option<Reduct>, Blocked> {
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
        // Each branch of a later test comes back to this call, whose step must count only once.
        let is_new = self.known.inlined.insert(call.clone(), None).is_none();
        if is_new {
            self.known.steps_owed += 1;
        }

        let program = Arc::clone(&self.compiler.program);
        let mut tested = Operands::new();
        for clause in program.definitions.clauses(function) {
            let mut environment = Environment::default();
            match self.attempt(clause, &arguments, &mut environment) {
                Err(Blocked::Fails) => {
                    let sides = clause.conditions().flat_map(Condition::terms);
                    tested.extend(sides.filter_map(|side| environment.get(side).copied()));
                }
                Err(test) => return Err(test),
                Ok(()) => return Ok(Some(Reduct { term: clause.rhs.clone(), environment })),
            }
        }
        let stuck = self.stuck(Application { tag: call.tag, arguments }, &tested)?;
        let variable = Term::variable(Symbol::internal(0));
        let environment = Environment::from_iter([(variable.clone(), Operand::Register(stuck))]);
        Ok(Some(Reduct { term: variable, environment }))
    }

    /// Matches the left-hand side of `clause` against `arguments`, and tests its guards.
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

    /// Widens a test for one constructor to a switch on its whole sort, since the other clauses
    /// will ask for the other constructors.
    fn for_all_clauses(&self, blocked: Blocked) -> Blocked {
        let Blocked::Inspect(subject, symbol) = blocked else { return blocked };
        let siblings = self.compiler.program.signature.siblings(symbol);
        let are_few = siblings.len() <= MOST_CASES && siblings.contains(&symbol);
        if are_few { Blocked::Identify(subject, symbol) } else { blocked }
    }

    /// Builds a call to which no rule applies. The cause may be among what its conditions have
    /// `tested`.
    fn stuck(&mut self, call: Application, tested: &[Operand]) -> Result<Register, TooWide> {
        let registers = self.registers(&[&call.arguments, tested].concat())?;
        let first = self.scratch(registers.len())?;
        self.line_up(first, &registers, 0);
        let arity = call.arguments.len() as u16;
        let length = registers.len() as u16;
        self.emit(Instruction::Stuck(StuckCall { tag: call.tag, first, arity, length }));
        self.reserve(1)
    }
}

impl Inlining {
    /// A function is inlined if it is small, and neither arithmetic, a memo nor a counting loop
    /// serves it better.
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
        let Some(counters) = found.as_count_down() else { return Inlining::Never };
        let sort = program.sort_of_small(counters[0].scale.zero);
        Inlining::CountedDown(counters.map(|counter| counter.position), sort)
    }
}
