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

/// What a test has found.
pub(super) enum Outcome {
    Has {
        subject: Register,
        tag: Tag,
    },
    /// If a position is given, `tags` are all that the patterns demand there.
    HasNone {
        subject: Register,
        tags: Vec<Tag>,
        position: Option<Position>,
    },
    Answer(Question, bool),
    Is {
        subject: Register,
        position: Position,
        sort: Counting,
        number: usize,
    },
    /// It is none of the numbers in a table.
    PastTable(Register),
    /// The two are defined, and not equal.
    Differ([Register; 2]),
    /// There is no order unless both are small numbers.
    Ordered([Register; 2], Option<Ordering>),
}

/// How one small number compares with another. The register has the count of those between them.
#[derive(Clone, Copy)]
pub(super) enum Order {
    Less(Register),
    Equal,
    Greater(Register),
}

#[derive(Clone, Default)]
pub(super) struct Knowledge {
    pub(super) computed: Map<Application, Register>,
    /// The inlined calls, with their values once they have them.
    pub(super) inlined: Map<Application, Option<Operand>>,
    /// How many of those no instruction has counted yet.
    pub(super) steps_owed: u16,
    /// The binary logarithm of how many paths their tests have made of this one.
    pub(super) inlined_branching: u32,
    /// The registers that a table of numbers has looked at, with the constant if it had theirs.
    pub(super) numbers: Map<Register, Option<u32>>,
    pub(super) orders: Map<[Register; 2], Option<Order>>,
    /// The other operands that have been put into a register.
    pub(super) loaded: Map<Operand, Register>,
    /// Where the parts of the call are that patterns ask about.
    pub(super) parts: Map<Position, Register>,
    pub(super) shapes: Map<Register, Shape>,
    /// The tags that a register was tested for and does not have.
    pub(super) excluded: Map<(Register, Tag), ()>,
    pub(super) answers: Map<Question, bool>,
    /// The registers in use.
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
    /// If the path has evaluated `call` before.
    pub(super) fn value_of(&self, call: &Application) -> Option<Operand> {
        let computed = self.computed.get(call).copied().map(Operand::Register);
        computed.or_else(|| *self.inlined.get(call)?)
    }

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
