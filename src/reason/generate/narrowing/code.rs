//! Rules in the form that the machine runs.
//!
//! The rules of a function repeat each other's terms: one asks whether `(p x)` is true, and the
//! next whether it is not. So each distinct term of a function has one *slot*, and a call works out
//! each slot at most once.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::base::ordered::OrderedSet;
use crate::reason::generate::statement::{Builtin, Gap, Precedence};
use crate::reason::kernel::{Op, Sort};

/// The place of an expression in its [`Code`]. The arguments come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Slot(pub(super) u32);

/// The place of a test in its [`Code`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TestId(pub(super) u32);

pub(super) type Slots = SmallVec<[Slot; 4]>;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Expression {
    Argument(usize),
    /// A field of a value that is known to have this constructor.
    Field {
        of: Slot,
        constructor: Op,
        position: u32,
    },
    /// A number plus a constant. That is negative only if the number is known to be large enough.
    Offset {
        of: Slot,
        by: i32,
    },
    Number(i128),
    Construction(Op, Slots),
    Call(Op, Slots),
    /// A term that narrowing cannot work with.
    Opaque,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Is {
        value: Slot,
        constructor: Op,
    },
    Positive(Slot),
    Equal([Slot; 2]),
    /// The normal forms differ, whether they are values or not.
    Unequal([Slot; 2]),
    Defined(Slot),
    Undefined(Slot),
    All(Vec<TestId>),
    Any(Vec<TestId>),
}

/// The distinct expressions and tests of a function or an objective.
#[derive(Default)]
pub(super) struct Code {
    pub(super) expressions: OrderedSet<Expression>,
    pub(super) tests: OrderedSet<Test>,
}

/// One equation of a function.
pub(super) struct Case {
    pub(super) tests: Vec<TestId>,
    /// So many of its first tests are those of the case before it.
    pub(super) shared: usize,
    pub(super) result: Slot,
    pub(super) precedence: Precedence,
}

pub(super) struct Function {
    pub(super) code: Code,
    pub(super) cases: Vec<Case>,
    pub(super) gap: Gap,
    pub(super) builtin: Option<Builtin>,
}

/// The compiled functions, by operator.
pub(crate) struct Program(pub(super) Vec<Option<Function>>);

/// A compiled [`Objective`](crate::reason::generate::Objective), with the functions that it may
/// call.
pub(crate) struct CompiledObjective {
    pub(super) program: Rc<Program>,
    pub(super) variables: Vec<Sort>,
    pub(super) code: Code,
    pub(super) hypotheses: TestId,
    pub(super) target: TestId,
    pub(super) shortcut: TestId,
}

impl Code {
    pub(super) fn expression(&self, Slot(place): Slot) -> &Expression {
        &self.expressions[place as usize]
    }

    pub(super) fn test(&self, TestId(place): TestId) -> &Test {
        &self.tests[place as usize]
    }
}

impl Program {
    pub(super) fn function(&self, op: Op) -> &Function {
        self.0[op.index()].as_ref().expect("only a function that is compiled is called")
    }
}

impl CompiledObjective {
    pub(crate) fn variables(&self) -> &[Sort] {
        &self.variables
    }

    pub(crate) fn has_hypotheses(&self) -> bool {
        *self.code.test(self.hypotheses) != Test::All(Vec::new())
    }

    /// Whether it may compute with large numbers in a few steps.
    pub(crate) fn has_arithmetic(&self) -> bool {
        self.program.0.iter().flatten().any(|function| function.builtin.is_some())
    }
}
