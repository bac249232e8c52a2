//! What the code on the way to a node of a decision tree has computed and found out.
//!
//! The maps are persistent, since each branch adds a little to what all have in common.

use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::eval::code::Register;
use crate::eval::heap::Tag;
use crate::eval::program::Counting;
use crate::translate::pattern::Position;

type Map<K, V> = imbl::GenericHashMap<K, V, FxBuildHasher, imbl::shared_ptr::ArcK>;

/// Where a normal form is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operand {
    Register(Register),
    /// An index into the constants of the code.
    Constant(u32),
    /// A constructor on other operands. It gets a cell only when a register must hold it, and so
    /// none if an inlined call takes it apart again.
    Unbuilt(u32),
}

pub(super) type Operands = SmallVec<[Operand; 3]>;

/// A symbol applied to normal forms. Two terms that come to the same are evaluated once.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Application {
    pub(super) tag: Tag,
    pub(super) arguments: Operands,
}

/// A question that one instruction answers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Question {
    AreEqual([Register; 2]),
    IsDefined(Register),
}

/// Whether the cases of a switch are all that the remaining clauses can ask for.
#[derive(Clone, Copy)]
pub(super) enum Coverage {
    Partial,
    /// The cases are all the symbols that patterns demand at this position. So where none is taken,
    /// each clause with a demand there can be dropped.
    AllDemandsAt(Position),
}

/// What a test has found.
pub(super) enum TestOutcome {
    /// The subject has this tag.
    Has {
        subject: Register,
        tag: Tag,
    },
    /// The subject has none of these tags.
    HasNone {
        subject: Register,
        tags: Vec<Tag>,
        coverage: Coverage,
    },
    Answer(Question, bool),
    /// A jump table has found the subject to be this number.
    Is {
        subject: Register,
        position: Position,
        sort: Counting,
        number: usize,
    },
    /// The register has none of the numbers in a jump table.
    PastTable(Register),
    /// The two registers are defined, and not equal.
    Differ([Register; 2]),
    /// How the two registers compare. There is no order unless both have small numbers.
    Ordered([Register; 2], Option<Ordering>),
}

/// How one small number compares with another. The register has their difference less one.
#[derive(Clone, Copy)]
pub(super) enum Order {
    Less(Register),
    Equal,
    Greater(Register),
}

#[derive(Clone, Default)]
pub(super) struct Knowledge {
    /// The terms that are in a register already: results of calls, and terms that a switch has
    /// taken apart.
    pub(super) computed: Map<Application, Register>,
    /// The inlined calls, with their values once they have them.
    pub(super) inlined: Map<Application, Option<Operand>>,
    /// The inlined calls whose steps no instruction has counted yet.
    pub(super) steps_owed: u16,
    /// The binary logarithm of how many ways the tests of inlined calls have branched on this path.
    pub(super) inlined_branching: u32,
    /// The registers that a jump table has looked at, each with its constant if the table had its
    /// number.
    pub(super) numbers: Map<Register, Option<u32>>,
    /// The pairs of registers that have been compared.
    pub(super) orders: Map<[Register; 2], Option<Order>>,
    /// The constants and unbuilt terms that have been put into a register.
    pub(super) loaded: Map<Operand, Register>,
    /// The register with each subterm of the call that patterns ask about.
    pub(super) subterms: Map<Position, Register>,
    pub(super) shapes: Map<Register, Shape>,
    /// The tags that a register was tested for and does not have.
    pub(super) excluded: Map<(Register, Tag), ()>,
    pub(super) answers: Map<Question, bool>,
    /// How many registers are in use. They are the first ones.
    pub(super) used: usize,
}

/// The outermost symbol of a normal form, and the registers with its arguments.
#[derive(Clone)]
pub(super) struct Shape {
    pub(super) tag: Tag,
    pub(super) arguments: Arc<[Register]>,
}

/// What is known of whether a register has a tag.
pub(super) enum HasTag {
    Yes(Arc<[Register]>),
    No,
    Unknown,
}

impl Knowledge {
    /// The normal form of `call`, if this path has evaluated it before.
    pub(super) fn value_of(&self, call: &Application) -> Option<Operand> {
        let computed = self.computed.get(call).copied().map(Operand::Register);
        computed.or_else(|| *self.inlined.get(call)?)
    }

    /// Whether a jump table has looked at `register`, or at a number above it, so that another
    /// table would not pay.
    pub(super) fn is_past_table(&self, register: Register) -> bool {
        self.numbers.contains_key(&register)
    }

    pub(super) fn has_tag(&self, register: Register, tag: Tag) -> HasTag {
        match self.shapes.get(&register) {
            Some(shape) if shape.tag == tag => HasTag::Yes(Arc::clone(&shape.arguments)),
            Some(_) => HasTag::No,
            None if self.excluded.contains_key(&(register, tag)) => HasTag::No,
            None => HasTag::Unknown,
        }
    }
}
