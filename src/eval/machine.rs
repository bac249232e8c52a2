//! The inner loop of the evaluator: a register machine.
//!
//! It keeps its calls on a stack of its own, so deep recursion takes no native stack. It never
//! compiles, collects or grows a vector. For anything rare it gives its caller a [`Stop`], and can
//! be resumed at the same instruction.
//!
//! A `black_box(())` between two tests keeps the optimiser from merging them into a conditional
//! move. A predicted branch lets the processor run ahead, and a conditional move does not.

use super::code::{Address, Code, Instruction, PASSED, REGISTERS, Register, StuckCall};
use super::counting_loop::Leap;
use super::heap::{self, Cell, Heap, HeapValue, Tag};
use super::memo::{Memos, Recollection};
use super::meter::Meter;

/// Where a call returns to.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    resume: u32,
    base: u32,
}

pub(super) struct Machine {
    pub(super) heap: Heap,
    /// The registers of all open calls, and at least a window more. Each holds a valid value,
    /// if maybe a stale one, so the collector needs no map of them.
    pub(super) stack: Vec<HeapValue>,
    /// Where the current call's registers start.
    pub(super) base: usize,
    /// The open calls. The frames from `depth` on are free.
    pub(super) frames: Vec<Frame>,
    pub(super) depth: usize,
    /// The instruction to run next.
    pub(super) next: Address,
    /// The calls that may be made before the machine stops.
    pub(super) fuel: u64,
    pub(super) meter: Meter,
    pub(super) memos: Memos,
}

/// Why the machine has stopped. The instruction at `next` has had no effect yet.
#[derive(Clone, Copy)]
pub(super) enum Stop {
    /// `next` is the address of a stub.
    Uncompiled,
    HeapFull,
    StackFull,
    /// The instruction has come upon a number that is not small.
    LargeNumber,
    OutOfFuel {
        callee: Address,
    },
    Stuck(StuckCall),
    Trace {
        point: usize,
    },
    Halt,
}

/// The registers of the current call. Its fixed length spares each access a bounds check.
struct Window<'s>(&'s mut [HeapValue; REGISTERS]);

impl Window<'_> {
    #[inline(always)]
    fn at(stack: &mut [HeapValue], base: usize) -> Window<'_> {
        Window(stack[base..].first_chunk_mut().expect("a call checks that its window fits"))
    }

    #[inline(always)]
    fn get(&self, Register(index): Register) -> HeapValue {
        self.0[usize::from(index)]
    }

    #[inline(always)]
    fn set(&mut self, Register(index): Register, value: HeapValue) {
        self.0[usize::from(index)] = value;
    }

    #[inline(always)]
    fn two(&self, [first, second]: [Register; 2]) -> [HeapValue; 2] {
        [self.get(first), self.get(second)]
    }

    #[inline(always)]
    fn three(&self, [first, second, third]: [Register; PASSED]) -> [HeapValue; PASSED] {
        [self.get(first), self.get(second), self.get(third)]
    }

    /// Puts the arguments of a call into the first registers.
    #[inline(always)]
    fn pass(&mut self, [first, second, third]: [HeapValue; PASSED]) {
        (self.0[0], self.0[1], self.0[2]) = (first, second, third);
    }

    /// Puts the fields of `subject` into two registers, and gives its tag.
    #[inline(always)]
    fn unpack(&mut self, cells: &[Cell], subject: Register, into: Register) -> Tag {
        let Cell { tag, fields } = Cell::of(self.get(subject), cells);
        self.set(into, fields[0]);
        self.set(into.plus(1), fields[1]);
        tag
    }
}

/// The target for `tag`, if it is among `tags`.
#[inline(always)]
fn case<const N: usize>(tag: Tag, tags: &[Tag; N], targets: &[Address; N]) -> Option<Address> {
    for (&wanted, &target) in tags.iter().zip(targets) {
        if tag == wanted {
            return Some(target);
        }
        std::hint::black_box(());
    }
    None
}

/// Where a switch leads if `tag` is none of its own two.
#[inline(always)]
fn later_case(tag: Tag, mut at: Address, instructions: &[Instruction]) -> Address {
    while let Some(Instruction::MoreCases { tags, targets, otherwise }) =
        instructions.get(at.0 as usize)
    {
        match case(tag, tags, targets) {
            Some(target) => return target,
            None => at = *otherwise,
        }
    }
    at
}

impl Machine {
    pub(super) fn new(heap: Heap) -> Machine {
        Machine {
            heap,
            stack: vec![HeapValue::NOTHING; REGISTERS],
            base: 0,
            frames: Vec::new(),
            depth: 0,
            next: Address(0),
            fuel: 0,
            meter: Meter::default(),
            memos: Memos::default(),
        }
    }

    /// A register of the current call.
    pub(super) fn register(&self, Register(index): Register) -> HeapValue {
        self.stack[self.base + usize::from(index)]
    }

    pub(super) fn set_register(&mut self, Register(index): Register, value: HeapValue) {
        self.stack[self.base + usize::from(index)] = value;
    }

    /// Ends the current call, as the instruction `Return` does.
    pub(super) fn finish_call(&mut self, result: HeapValue) {
        self.stack[self.base] = result;
        self.depth -= 1;
        let Frame { resume, base } = self.frames[self.depth];
        self.next = Address(resume);
        self.base = base as usize;
    }

    /// Runs `code` from `next` until something needs the caller.
    #[inline(never)]
    pub(super) fn run(&mut self, code: &Code) -> Stop {
        // The state is copied to locals, so that it can live in the processor's registers.
        let instructions = &code.instructions[..];
        let cells = &mut self.heap.cells[..];
        let frames = &mut self.frames[..];
        let mut next = self.next.0 as usize;
        let mut base = self.base;
        let mut depth = self.depth;
        let mut top = self.heap.top;
        let mut fuel = self.fuel;
        let stack = &mut self.stack[..];
        let last_base = stack.len() - REGISTERS;
        let mut window = Window::at(stack, base);

        // These are macros because they must be able to leave the loop, which a function cannot.
        macro_rules! build {
            ($tag:expr, $fields:expr) => {{
                let Some(free) = cells.get_mut(top) else { break Stop::HeapFull };
                *free = Cell { tag: $tag, fields: $fields };
                top += 1;
                HeapValue::of(top - 1, free.fields)
            }};
        }
        macro_rules! increment {
            ($operand:expr, $successor:expr, $scale:expr) => {{
                let operand = window.get($operand);
                if operand.past($scale.zero) < $scale.length - 1 {
                    operand.plus(1)
                } else if operand.is_stuck() {
                    build!($successor, [operand, HeapValue::NOTHING])
                } else {
                    break Stop::LargeNumber;
                }
            }};
        }
        // Takes fuel for so many steps, and gives the index of the entry.
        macro_rules! step_to {
            ($entry:expr, $steps:expr) => {{
                let Some(left) = fuel.checked_sub(u64::from($steps)) else {
                    break Stop::OutOfFuel { callee: $entry };
                };
                fuel = left;
                $entry.0 as usize
            }};
        }
        // A call mostly starts with switches, and its result meets more. Taking them here costs a
        // well-predicted branch each, where the jump at the top of the loop is shared by all
        // instructions and is often mispredicted.
        macro_rules! through_switches {
            ($start:expr) => {{
                let mut at = $start;
                while let Some(Instruction::Switch { subject, fields, tags, targets, otherwise }) =
                    instructions.get(at)
                {
                    let tag = window.unpack(cells, *subject, *fields);
                    let Address(target) = case(tag, tags, targets)
                        .unwrap_or_else(|| later_case(tag, *otherwise, instructions));
                    at = target as usize;
                }
                at
            }};
        }
        macro_rules! finish_call {
            ($result:expr) => {{
                let result = $result;
                window.0[0] = result;
                depth -= 1;
                let caller = frames[depth];
                base = caller.base as usize;
                window = Window::at(stack, base);
                through_switches!(caller.resume as usize)
            }};
        }

        let stop = loop {
            let Some(instruction) = instructions.get(next) else { break Stop::Uncompiled };
            next = match *instruction {
                Instruction::Switch { .. } => through_switches!(next),
                Instruction::MoreCases { .. } => unreachable!("only its switch reads it"),
                Instruction::Table { subject, fields, first, start, end, otherwise } => {
                    let offset = window.unpack(cells, subject, fields).0.wrapping_sub(first.0);
                    let table = &code.tables[start as usize..end as usize];
                    table.get(offset as usize).unwrap_or(&otherwise).0 as usize
                }
                Instruction::Lookup { subject, fields, site, otherwise } => {
                    code.case(site, window.unpack(cells, subject, fields)).unwrap_or(otherwise).0
                        as usize
                }
                Instruction::Count {
                    subject,
                    predecessor,
                    successor,
                    scale,
                    targets,
                    otherwise,
                } => {
                    let number = window.get(subject).past(scale.zero);
                    if number.wrapping_sub(1) < scale.length - 1 {
                        window.set(predecessor, scale.zero.plus(number - 1));
                        next = targets[1].0 as usize;
                        continue;
                    }
                    std::hint::black_box(());
                    if number == 0 {
                        next = targets[0].0 as usize;
                        continue;
                    }
                    match window.unpack(cells, subject, predecessor) {
                        Tag::NUMBER => break Stop::LargeNumber,
                        tag => (if tag == successor { targets[1] } else { otherwise }).0 as usize,
                    }
                }
                Instruction::NumberTable { subject, zero, start, end, otherwise } => {
                    let table = &code.tables[start as usize..end as usize];
                    table.get(window.get(subject).past(zero) as usize).unwrap_or(&otherwise).0
                        as usize
                }
                Instruction::Leap { number, gained, body } => {
                    match code.loops[number as usize].leap(window.0) {
                        Leap::NotMade | Leap::Made(HeapValue::NOTHING) => body.0 as usize,
                        Leap::Made(amount) => {
                            window.set(gained, amount);
                            next + 1
                        }
                        Leap::TooLarge => break Stop::LargeNumber,
                    }
                }
                Instruction::CountDown { operands, scale, body } => {
                    let [left, right] = window.two(operands);
                    let left = left.past(scale.zero);
                    let right = right.past(scale.zero);
                    if left.max(right) < scale.length {
                        window.set(operands[0], scale.zero.plus(left.saturating_sub(right)));
                        window.set(operands[1], scale.zero.plus(right.saturating_sub(left)));
                        body.0 as usize
                    } else {
                        next + 1
                    }
                }
                Instruction::Recall { memo, operands, into, steps, beyond } => {
                    step_to!(Address(next as u32), steps);
                    match self.memos.recall(memo, window.two(operands), || self.meter.steps(fuel)) {
                        Recollection::Answer { result, steps } => {
                            let left =
                                fuel.checked_sub(steps).or_else(|| self.meter.charge(steps, fuel));
                            if let Some(left) = left {
                                fuel = left;
                                window.set(into, result);
                                // This skips the call and its `Remember`.
                                next + 3
                            } else {
                                // The call is made, to find where the limit stops it.
                                next + usize::from(beyond)
                            }
                        }
                        Recollection::Awaited => next + 1,
                        Recollection::Nothing => next + usize::from(beyond),
                    }
                }
                Instruction::Remember { memo, operands, result } => {
                    let steps = || self.meter.steps(fuel);
                    self.memos.remember(memo, window.two(operands), window.get(result), steps);
                    next + 1
                }
                Instruction::Compute { arithmetic, last } => {
                    let answer =
                        arithmetic.answer([window.0[0], window.get(last)], &code.constants);
                    let Some(answer) = answer else { break Stop::LargeNumber };
                    finish_call!(answer)
                }
                Instruction::Apply { arithmetic, operands, into, steps } => {
                    match arithmetic.answer(window.two(operands), &code.constants) {
                        Some(answer) if u64::from(steps) <= fuel => {
                            fuel -= u64::from(steps);
                            window.set(into, answer);
                            // This skips the call.
                            through_switches!(next + 2)
                        }
                        _ => next + 1,
                    }
                }
                Instruction::Compare { operands, gap, scale, targets, otherwise } => {
                    let [left, right] = window.two(operands);
                    let left = left.past(scale.zero);
                    let right = right.past(scale.zero);
                    if left.max(right) >= scale.length {
                        next = otherwise.0 as usize;
                        continue;
                    }
                    if left < right {
                        window.set(gap, scale.zero.plus(right - left - 1));
                        next = through_switches!(targets[0].0 as usize);
                        continue;
                    }
                    std::hint::black_box(());
                    if left > right {
                        window.set(gap, scale.zero.plus(left - right - 1));
                        next = through_switches!(targets[2].0 as usize);
                        continue;
                    }
                    targets[1].0 as usize
                }
                Instruction::Unpack { rest } => {
                    window.unpack(cells, rest, rest);
                    next + 1
                }
                Instruction::IfEqual { operands, targets: [then, differ], otherwise } => {
                    let [left, right] = window.two(operands);
                    let is_equal = left == right
                        || (!left.is_small()
                            && Cell::of(left, cells).tag == Cell::of(right, cells).tag
                            && heap::equal(cells, [left, right]));
                    if is_equal {
                        next = then.0 as usize;
                        continue;
                    }
                    std::hint::black_box(());
                    (if left.is_stuck() || right.is_stuck() { otherwise } else { differ }).0
                        as usize
                }
                Instruction::IfDefined { operand, then, otherwise } => {
                    (if window.get(operand).is_stuck() { otherwise } else { then }).0 as usize
                }

                Instruction::Load { into, constant } => {
                    window.set(into, code.constants[constant as usize]);
                    next + 1
                }
                Instruction::Move { into, from } => {
                    window.set(into, window.get(from));
                    next + 1
                }
                Instruction::Build1 { into, tag, field } => {
                    window.set(into, build!(tag, [window.get(field), HeapValue::NOTHING]));
                    next + 1
                }
                Instruction::Build2 { into, tag, fields } => {
                    window.set(into, build!(tag, window.two(fields)));
                    next + 1
                }

                Instruction::Increment { into, operand, successor, scale } => {
                    window.set(into, increment!(operand, successor, scale));
                    next + 1
                }

                Instruction::Call { steps, frame, arguments, entry } => {
                    let callee_base = base + usize::from(frame.0);
                    let Some(free) = frames.get_mut(depth).filter(|_| callee_base <= last_base)
                    else {
                        break Stop::StackFull;
                    };
                    let entry = step_to!(entry, steps);
                    *free = Frame { resume: next as u32 + 1, base: base as u32 };
                    let values = window.three(arguments);
                    base = callee_base;
                    depth += 1;
                    window = Window::at(stack, base);
                    window.pass(values);
                    through_switches!(entry)
                }
                Instruction::Jump { steps, arguments, entry } => {
                    let entry = step_to!(entry, steps);
                    let values = window.three(arguments);
                    window.pass(values);
                    through_switches!(entry)
                }
                Instruction::JumpWide { first, count, entry } => {
                    let entry = step_to!(entry, 1u16);
                    (0..count).for_each(|index| {
                        window.set(Register(index), window.get(first.plus(index.into())))
                    });
                    entry
                }

                Instruction::Return { result } => finish_call!(window.get(result)),
                Instruction::ReturnConstant { constant } => {
                    finish_call!(code.constants[constant as usize])
                }
                Instruction::ReturnBuild1 { tag, field } => {
                    finish_call!(build!(tag, [window.get(field), HeapValue::NOTHING]))
                }
                Instruction::ReturnBuild2 { tag, fields } => {
                    finish_call!(build!(tag, window.two(fields)))
                }

                Instruction::ReturnIncrement { operand, successor, scale } => {
                    finish_call!(increment!(operand, successor, scale))
                }
                Instruction::ReturnSum { operands, scale, .. } => {
                    let [base, amount] = window.two(operands);
                    let base = scale.small(base);
                    let amount = scale.small(amount);
                    let Some(sum) = base
                        .zip(amount)
                        .and_then(|(base, amount)| scale.value(u64::from(base + amount)))
                    else {
                        break Stop::LargeNumber;
                    };
                    finish_call!(sum)
                }

                Instruction::Charge { steps } => step_to!(Address(next as u32), steps) + 1,
                Instruction::Stuck(call) => break Stop::Stuck(call),
                Instruction::Trace { point } => break Stop::Trace { point: point as usize },
                Instruction::Halt => break Stop::Halt,
            };
        };
        self.next = Address(next as u32);
        self.base = base;
        self.depth = depth;
        self.heap.top = top;
        self.fuel = fuel;
        stop
    }
}
