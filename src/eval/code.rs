//! The instructions of the machine.
//!
//! A call gives the callee the caller's registers from `frame` on. The arguments come first in
//! them, and the result replaces the first.

use rustc_hash::FxHashMap;

use super::arithmetic::Arithmetic;
use super::counting_loop::CountingLoop;
use super::heap::{HeapValue, Tag};
use super::memo::Memo;
use super::number::Scale;

/// A register of the current call. The index is so narrow that no register can lie outside a window
/// of [`REGISTERS`] values, so the machine needs no bounds check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Register(pub(super) u16);

pub(super) const REGISTERS: usize = 1 << u16::BITS;

impl Register {
    #[inline(always)]
    pub(super) fn plus(self, offset: usize) -> Register {
        Register(self.0.wrapping_add(offset as u16))
    }
}

/// The index of an instruction. An address past all code is a *stub*: it stands for code that is
/// not compiled yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Address(pub(super) u32);

impl Address {
    const FIRST_STUB: u32 = 1 << 31;

    pub(super) fn of_stub(index: usize) -> Address {
        Address(Address::FIRST_STUB + index as u32)
    }

    /// The index of the stub, if this is the address of one.
    pub(super) fn stub(self) -> Option<usize> {
        self.0.checked_sub(Address::FIRST_STUB).map(|index| index as usize)
    }
}

/// Tells the cases of one `Lookup` from those of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Site(pub(super) u32);

/// The number of arguments that a call instruction passes itself. Further ones are moved into place
/// before it. If there are fewer, the spare registers are passed and never read.
pub(super) const PASSED: usize = 3;

/// A call to which no rule applies. It lies in the `length` registers from `first` on: its `arity`
/// arguments, and then what its conditions have computed.
#[derive(Clone, Copy, Debug)]
pub(super) struct StuckCall {
    pub(super) tag: Tag,
    pub(super) first: Register,
    pub(super) arity: u16,
    pub(super) length: u16,
}

#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(super) enum Instruction {
    /// Branches on the tag of `subject`, and puts its two fields into `fields` and the next
    /// register.
    Switch {
        subject: Register,
        fields: Register,
        tags: [Tag; 2],
        targets: [Address; 2],
        otherwise: Address,
    },
    /// Further cases of the `Switch` before it. That reads them, so this never runs by itself.
    MoreCases {
        tags: [Tag; 3],
        targets: [Address; 3],
        otherwise: Address,
    },
    /// A switch for many tags. The tags from `first` on have their targets at `start..end` in
    /// [`Code::tables`].
    Table {
        subject: Register,
        fields: Register,
        first: Tag,
        start: u32,
        end: u32,
        otherwise: Address,
    },
    /// A switch for scattered tags, whose targets are in [`Code::cases`] under `site`.
    Lookup {
        subject: Register,
        fields: Register,
        site: Site,
        otherwise: Address,
    },
    /// A switch for a counting sort. It goes to the first target for zero. For a successor it sets
    /// `predecessor`, and goes to the second.
    Count {
        subject: Register,
        predecessor: Register,
        successor: Tag,
        scale: Scale,
        targets: [Address; 2],
        otherwise: Address,
    },
    /// Branches on a small number. The numbers from `zero` on have their targets at `start..end` in
    /// [`Code::tables`].
    NumberTable {
        subject: Register,
        zero: HeapValue,
        start: u32,
        end: u32,
        otherwise: Address,
    },
    /// Applies a counting loop to the arguments. If that leaves something to add to the result, it
    /// goes on with that in `gained`; otherwise it goes to `body`.
    Leap {
        number: u32,
        gained: Register,
        body: Address,
    },
    /// The commonest counting loop: subtracts the lesser of two small numbers from both, and goes
    /// to `body`.
    CountDown {
        operands: [Register; 2],
        scale: Scale,
        body: Address,
    },
    /// Stands before a call and its `Remember`, and skips both if the memo has the result. If the
    /// result is not to be remembered, it goes `beyond` instructions on. Its `steps` are those of
    /// inlined calls that are not counted yet.
    Recall {
        memo: Memo,
        operands: [Register; 2],
        into: Register,
        steps: u16,
        beyond: u8,
    },
    /// Stores the result of the call before it, if a `Recall` awaits that.
    Remember {
        memo: Memo,
        operands: [Register; 2],
        result: Register,
    },
    /// Ends the call with the answer, if the first and the `last` argument are numbers that have
    /// one.
    Compute {
        arithmetic: Arithmetic,
        last: Register,
    },
    /// Stands before a call of an arithmetic function, and skips it if the operands and the answer
    /// are small. It then counts the call's `steps`.
    Apply {
        arithmetic: Arithmetic,
        operands: [Register; 2],
        into: Register,
        steps: u16,
    },
    /// Branches on whether the first of two small numbers is less, equal or greater. If they
    /// differ, `gap` gets their difference less one.
    Compare {
        operands: [Register; 2],
        gap: Register,
        scale: Scale,
        targets: [Address; 3],
        otherwise: Address,
    },
    /// Replaces the cell with a term's remaining arguments by its fields, in `rest` and the next
    /// register.
    Unpack {
        rest: Register,
    },
    /// Goes to the first target for equal operands, and to the second for unequal ones that are
    /// both defined, which is what `#` asks.
    IfEqual {
        operands: [Register; 2],
        targets: [Address; 2],
        otherwise: Address,
    },
    IfDefined {
        operand: Register,
        then: Address,
        otherwise: Address,
    },

    Load {
        into: Register,
        constant: u32,
    },
    Move {
        into: Register,
        from: Register,
    },
    Build1 {
        into: Register,
        tag: Tag,
        field: Register,
    },
    Build2 {
        into: Register,
        tag: Tag,
        fields: [Register; 2],
    },
    Increment {
        into: Register,
        operand: Register,
        successor: Tag,
        scale: Scale,
    },

    /// Its `steps` count this call, and the inlined calls that are not counted yet.
    Call {
        steps: u16,
        frame: Register,
        arguments: [Register; PASSED],
        entry: Address,
    },
    /// A tail call, which reuses the registers of the current call.
    Jump {
        steps: u16,
        arguments: [Register; PASSED],
        entry: Address,
    },
    /// A tail call with `count` arguments, which are lined up in the registers from `first` on.
    JumpWide {
        first: Register,
        count: u16,
        entry: Address,
    },

    Return {
        result: Register,
    },
    ReturnConstant {
        constant: u32,
    },
    ReturnBuild1 {
        tag: Tag,
        field: Register,
    },
    ReturnBuild2 {
        tag: Tag,
        fields: [Register; 2],
    },

    ReturnIncrement {
        operand: Register,
        successor: Tag,
        scale: Scale,
    },
    /// Returns the first operand under as many successors as the second, a number, says.
    ReturnSum {
        operands: [Register; 2],
        successor: Tag,
        scale: Scale,
    },

    /// Counts the steps of inlined calls where no call follows them.
    Charge {
        steps: u16,
    },
    /// No rule applies to a call, so it is its own result.
    Stuck(StuckCall),
    /// A rule applies, and the observer is to be told. `point` is the index of its trace point.
    Trace {
        point: u32,
    },
    /// Ends the run, with the result in the first register.
    Halt,
}

const _: () = assert!(size_of::<Instruction>() == 32, "two fit into a line of the cache");

impl Instruction {
    pub(super) fn ends_call(&self) -> bool {
        use Instruction::*;
        matches!(
            self,
            Jump { .. }
                | JumpWide { .. }
                | Return { .. }
                | ReturnConstant { .. }
                | ReturnBuild1 { .. }
                | ReturnBuild2 { .. }
                | ReturnIncrement { .. }
                | ReturnSum { .. }
        )
    }

    /// The addresses in this instruction that may be stubs, for the compiler to patch.
    pub(super) fn targets(&mut self) -> impl Iterator<Item = &mut Address> {
        use Instruction::*;
        let (cases, last): (&mut [Address], _) = match self {
            Switch { targets, otherwise, .. } | Count { targets, otherwise, .. } => {
                (targets, Some(otherwise))
            }
            MoreCases { targets, otherwise, .. } | Compare { targets, otherwise, .. } => {
                (targets, Some(otherwise))
            }
            IfEqual { targets, otherwise, .. } => (targets, Some(otherwise)),
            IfDefined { then, otherwise, .. } => (std::slice::from_mut(then), Some(otherwise)),
            Table { otherwise: only, .. }
            | NumberTable { otherwise: only, .. }
            | Lookup { otherwise: only, .. }
            | Call { entry: only, .. }
            | Jump { entry: only, .. }
            | JumpWide { entry: only, .. } => (&mut [], Some(only)),
            _ => (&mut [], None),
        };
        cases.iter_mut().chain(last)
    }
}

/// The instructions that have been compiled so far, with the data that they refer to.
#[derive(Default)]
pub(super) struct Code {
    pub(super) instructions: Vec<Instruction>,
    /// The jump tables of all `Table` and `NumberTable` instructions, one after another.
    pub(super) tables: Vec<Address>,
    /// The targets of all `Lookup` instructions.
    pub(super) cases: FxHashMap<(Site, Tag), Address>,
    /// The ground terms of constructors in the rules, built once.
    pub(super) constants: Vec<HeapValue>,
    pub(super) loops: Vec<CountingLoop>,
    /// The most registers that any call uses.
    pub(super) widest_frame: usize,
}

impl Code {
    /// The target of a `Lookup`. It is not inlined, since the machine's loop has no processor
    /// registers to spare.
    #[inline(never)]
    pub(super) fn case(&self, site: Site, tag: Tag) -> Option<Address> {
        self.cases.get(&(site, tag)).copied()
    }
}
