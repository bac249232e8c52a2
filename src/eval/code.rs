//! The instructions of the machine.
//!
//! A call gives the callee the caller's registers from `frame` on. The arguments come first in
//! them, and the result replaces the first.

use rustc_hash::FxHashMap;

use super::arithmetic::Arithmetic;
use super::counting_loop::CountingLoop;
use super::heap::{Tag, Value};
use super::memo::Memo;
use super::number::Scale;

/// So narrow that no register can lie outside a window of [`REGISTERS`] values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Register(pub(super) u16);

pub(super) const REGISTERS: usize = 1 << u16::BITS;

impl Register {
    #[inline(always)]
    pub(super) fn plus(self, offset: usize) -> Register {
        Register(self.0.wrapping_add(offset as u16))
    }
}

/// The index of an instruction. One that lies past any code stands for code not yet compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Address(pub(super) u32);

impl Address {
    const FIRST_STUB: u32 = 1 << 31;

    pub(super) fn of_stub(index: usize) -> Address {
        Address(Address::FIRST_STUB + index as u32)
    }

    pub(super) fn stub(self) -> Option<usize> {
        self.0.checked_sub(Address::FIRST_STUB).map(|index| index as usize)
    }
}

/// Tells the cases of one `Lookup` from those of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Site(pub(super) u32);

/// The arguments that a call instruction passes itself. Spare ones are passed and never read.
pub(super) const PASSED: usize = 3;

/// A call in the registers from `first` on: its arguments, then what its conditions have computed.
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
    /// Goes by the tag of `subject`, with its two fields in `fields` and the next register.
    Switch {
        subject: Register,
        fields: Register,
        tags: [Tag; 2],
        targets: [Address; 2],
        otherwise: Address,
    },
    /// Only a switch leads here, with the tag that it has found.
    MoreCases {
        tags: [Tag; 3],
        targets: [Address; 3],
        otherwise: Address,
    },
    /// A switch for many tags: those from `first` on have their targets at `start..end` in the tables.
    Table {
        subject: Register,
        fields: Register,
        first: Tag,
        start: u32,
        end: u32,
        otherwise: Address,
    },
    /// The same for scattered tags, whose targets are among the cases under `site`.
    Lookup {
        subject: Register,
        fields: Register,
        site: Site,
        otherwise: Address,
    },
    /// The same for a counting sort: to the first target for zero, and to the second with the predecessor.
    Count {
        subject: Register,
        predecessor: Register,
        successor: Tag,
        scale: Scale,
        targets: [Address; 2],
        otherwise: Address,
    },
    /// Goes by a small number: those from `zero` on have their targets at `start..end` in the tables.
    NumberTable {
        subject: Register,
        zero: Value,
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
    /// The commonest such loop: takes the lesser of two small numbers from both, and goes to `body`.
    CountDown {
        operands: [Register; 2],
        scale: Scale,
        body: Address,
    },
    /// Stands before a call and its `Remember`, and passes over both if the result is known. If it
    /// cannot become known, this goes `beyond` instructions on. Its `steps` are those of inlined calls.
    Recall {
        memo: Memo,
        operands: [Register; 2],
        into: Register,
        steps: u16,
        beyond: u8,
    },
    Remember {
        memo: Memo,
        operands: [Register; 2],
        result: Register,
    },
    /// Ends the call with the answer, if the first and the `last` argument are numbers that have one.
    Compute {
        arithmetic: Arithmetic,
        last: Register,
    },
    /// Stands before a call, and passes over it if small numbers have a small answer. Its `steps` are the call's.
    Apply {
        arithmetic: Arithmetic,
        operands: [Register; 2],
        into: Register,
        steps: u16,
    },
    /// Goes by whether the first of two small numbers is less, equal or greater, with the count of those between them in `gap`.
    Compare {
        operands: [Register; 2],
        gap: Register,
        scale: Scale,
        targets: [Address; 3],
        otherwise: Address,
    },
    /// Replaces the cell with a term's remaining arguments by its fields, in `rest` and the next register.
    Unpack {
        rest: Register,
    },
    /// Goes to the first target for equal operands, and to the second for unequal ones that are both defined, which is what `#` asks.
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

    /// Its `steps` are its own, and those of the inlined calls since the last.
    Call {
        steps: u16,
        frame: Register,
        arguments: [Register; PASSED],
        entry: Address,
    },
    /// A call in place of the current one.
    Jump {
        steps: u16,
        arguments: [Register; PASSED],
        entry: Address,
    },
    /// The same, with `count` arguments that are lined up from `first` on.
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
    /// The first operand under as many successors as the second, a number, says.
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
    /// A rule applies, and somebody wants to know.
    Trace {
        point: u32,
    },
    /// The result is in the first register.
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

#[derive(Default)]
pub(super) struct Code {
    pub(super) instructions: Vec<Instruction>,
    pub(super) tables: Vec<Address>,
    pub(super) cases: FxHashMap<(Site, Tag), Address>,
    /// The ground terms of constructors in the rules, built once.
    pub(super) constants: Vec<Value>,
    pub(super) loops: Vec<CountingLoop>,
    /// No call uses more registers.
    pub(super) widest_frame: usize,
}

impl Code {
    /// Kept out of the machine's loop, which has no registers to spare.
    #[inline(never)]
    pub(super) fn case(&self, site: Site, tag: Tag) -> Option<Address> {
        self.cases.get(&(site, tag)).copied()
    }
}
