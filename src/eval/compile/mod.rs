//! Compiles a function's clauses to a decision tree, a node at a time as evaluation reaches it.
//!
//! The whole tree can be exponentially larger than the clauses; the part that runs cannot. Because
//! it is a tree, each node knows all that was tested and computed before it, and repeats nothing.
//!
//! A branch that has never been taken leads to a *stub*. When the machine comes to one it stops,
//! and [`Compiler::resolve`] writes a [`Block`] of code up to the next test, whose branches are new
//! stubs.
//!
//! - `tree` writes a node: it makes an `attempt` at each of the `candidates` until one needs a
//!   test.
//! - `switch` writes the tests on constructors, and `default` adds what an `:owise` needs.
//! - `terms` writes the code for terms, which is `calls` on `operands`.
//! - `entry`, `inline` and `small_numbers` only make the code faster.

mod attempt;
mod blocked;
mod calls;
mod candidates;
mod default;
mod entry;
mod inline;
mod knowledge;
mod operands;
mod small_numbers;
mod switch;
mod terms;
mod tree;

use std::sync::Arc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::code::{Address, Code, Instruction, PASSED, REGISTERS, Register, Site};
use super::heap::{Heap, HeapValue, Tag};
use super::machine::Machine;
use super::memo::{Memo, Memos};
use super::normal_form::{NumberStyle, Reading};
use super::number::Scale;
use super::program::{Program, Tags};
use crate::base::ordered::OrderedSet;
use crate::base::rule::Rule;
use crate::base::term::{Symbol, Term};
use crate::translate::pattern::Matrices;
use default::Ordinary;
use inline::Inlining;
use knowledge::{Application, Knowledge, TestOutcome};
use tree::TreeNode;

pub(super) struct Compiler {
    pub(super) program: Arc<Program>,
    pub(super) code: Code,
    pub(super) tags: Tags,
    matrices: Matrices,
    ordinary: FxHashMap<Symbol, Ordinary>,
    /// The index of each ground constructor term among the constants of the code.
    constants: FxHashMap<Application, u32>,
    /// The inverse of `constants`.
    constant_terms: FxHashMap<u32, Application>,
    /// The terms that an unbuilt operand refers to.
    unbuilt: OrderedSet<Application>,
    /// The constants that are numbers, however they were written.
    numbers: FxHashMap<(Scale, UBig), u32>,
    /// Where the code of each function begins. That may be a stub.
    entries: FxHashMap<Symbol, Address>,
    /// The code that [`start`](Self::start) has written for each function.
    starts: FxHashMap<Symbol, Address>,
    memos: FxHashMap<Symbol, Memo>,
    inlinings: FxHashMap<Symbol, Inlining>,
    stubs: Vec<Stub>,
    /// How many nodes have been made, for the estimate of memory.
    nodes: usize,
    /// In the order of their addresses.
    pieces: Vec<Piece>,
    /// The rules that `Trace` instructions refer to. There is no list unless steps are traced.
    pub(super) trace_points: Option<Vec<TracePoint>>,
}

/// The code from `start` up to the next piece belongs to `function`.
struct Piece {
    start: u32,
    function: Symbol,
}

/// A rule that applies at some place in the code, and the registers that hold its variables there.
pub(super) struct TracePoint {
    pub(super) rule: Rule,
    pub(super) bindings: Vec<(Symbol, Register)>,
}

/// One call needs more registers than there are.
pub(super) struct TooWide;

/// Code that is not compiled yet.
struct Stub {
    function: Symbol,
    origin: Origin,
    users: Vec<User>,
}

/// What a stub stands for.
enum Origin {
    /// The start of its function.
    Entry,
    /// One branch of the test at a node.
    Branch(Arc<TreeNode>, TestOutcome),
    /// Every case of a `Lookup` that has not come up yet.
    NewCase { node: Arc<TreeNode>, subject: Register, site: Site },
}

/// What holds the address of a stub.
#[derive(Clone, Copy)]
enum User {
    Instruction(usize),
    TableEntry(usize),
    Case(Site, Tag),
}

/// A basic block that is being written: straight-line code that ends in a test or a return.
struct Block<'b> {
    compiler: &'b mut Compiler,
    heap: &'b mut Heap,
    memos: &'b mut Memos,
    known: Knowledge,
    /// The calls that are being inlined, one within the other.
    inlining: Vec<Application>,
}

impl Compiler {
    pub(super) fn new(program: Arc<Program>, is_traced: bool) -> Compiler {
        Compiler {
            code: Code::default(),
            tags: program.tags.clone(),
            program,
            matrices: Matrices::default(),
            ordinary: FxHashMap::default(),
            constants: FxHashMap::default(),
            constant_terms: FxHashMap::default(),
            unbuilt: OrderedSet::default(),
            numbers: FxHashMap::default(),
            entries: FxHashMap::default(),
            starts: FxHashMap::default(),
            memos: FxHashMap::default(),
            inlinings: FxHashMap::default(),
            stubs: Vec::new(),
            nodes: 0,
            pieces: Vec::new(),
            trace_points: is_traced.then(Vec::new),
        }
    }

    pub(super) fn is_traced(&self) -> bool {
        self.trace_points.is_some()
    }

    /// The address of code that calls `function` on the first registers, and halts.
    pub(super) fn start(
        &mut self,
        function: Symbol,
        machine: &mut Machine,
    ) -> Result<Address, TooWide> {
        if let Some(&start) = self.starts.get(&function) {
            return Ok(start);
        }
        let start = self.open(function);
        let entry = self.entry(function);
        let arity = self.program.arity(function);
        let mut block = Block::new(self, machine);
        let frame = block.scratch(arity.max(PASSED))?;
        block.emit(Instruction::Call {
            steps: 1,
            frame,
            arguments: std::array::from_fn(|index| frame.plus(index)),
            entry,
        });
        block.emit(Instruction::Halt);
        self.starts.insert(function, start);
        Ok(start)
    }

    /// Compiles the stub that `machine` has come to, and patches the jumps to that stub with the
    /// address of the new code.
    pub(super) fn resolve(&mut self, machine: &mut Machine) -> Result<Address, TooWide> {
        let index = machine.next.stub().expect("compiled code never runs off its end");
        let function = self.stubs[index].function;
        let address = self.open(function);
        let stub = &mut self.stubs[index];
        let (origin, users) = if let Origin::NewCase { ref node, subject, site } = stub.origin {
            // Only this one case is compiled, and the stub stays for the others.
            let tag = machine.heap.cell(machine.register(subject)).tag;
            let branch = Origin::Branch(Arc::clone(node), TestOutcome::Has { subject, tag });
            (branch, vec![User::Case(site, tag)])
        } else {
            // The stub is emptied, so that its node is freed with the last branch.
            let origin = std::mem::replace(&mut stub.origin, Origin::Entry);
            (origin, std::mem::take(&mut stub.users))
        };
        for user in users {
            self.redirect(user, machine.next, address);
        }

        let mut block = Block::new(self, machine);
        if let Origin::Branch(node, outcome) = origin {
            block.branch(&node, outcome)?;
        } else {
            block.compiler.entries.insert(function, address);
            block.entry(function)?;
        }
        Ok(address)
    }

    pub(super) fn reading(&self, number_style: NumberStyle) -> Reading {
        Reading { program: Arc::clone(&self.program), tags: self.tags.clone(), number_style }
    }

    /// Builds `term`, whose head is a constructor, from the values of its stored arguments.
    pub(super) fn construct(
        &mut self,
        term: &Term,
        arguments: &[HeapValue],
        heap: &mut Heap,
    ) -> HeapValue {
        match self.number(term, arguments, heap) {
            Some((scale, number)) => heap.build_number(&number, scale),
            None => heap.build(self.tags.of(term.head()), arguments),
        }
    }

    /// The number that [`construct`](Self::construct) would build, if it is one.
    fn number(&self, term: &Term, arguments: &[HeapValue], heap: &Heap) -> Option<(Scale, UBig)> {
        let scale = self.program.counting(term.head())?.scale;
        let number = match (term.as_numeral(), arguments) {
            (Some(numeral), _) => numeral.value.clone(),
            (None, [below]) => heap.number(*below, scale)? + 1u8,
            (None, _) => UBig::ZERO,
        };
        Some((scale, number))
    }

    /// Makes `user` lead to `address` in place of `stub`.
    fn redirect(&mut self, user: User, stub: Address, address: Address) {
        match user {
            User::TableEntry(at) => self.code.tables[at] = address,
            User::Case(site, tag) => {
                self.code.cases.insert((site, tag), address);
            }
            User::Instruction(at) => {
                for target in self.code.instructions[at].targets() {
                    if *target == stub {
                        *target = address;
                    }
                }
            }
        }
    }

    /// Starts a piece of the code of `function`.
    fn open(&mut self, function: Symbol) -> Address {
        let address = Address(self.code.instructions.len() as u32);
        self.pieces.push(Piece { start: address.0, function });
        address
    }

    /// The function whose code is, or will be, at `address`.
    pub(super) fn owner(&self, address: Address) -> Symbol {
        match address.stub() {
            Some(index) => self.stubs[index].function,
            None => {
                let following = self.pieces.partition_point(|piece| piece.start <= address.0);
                self.pieces[following - 1].function
            }
        }
    }

    /// The memory that the compiler takes. It is only an estimate, since a node shares its
    /// knowledge with its neighbours.
    pub(super) fn bytes(&self) -> usize {
        const PER_NODE: usize = 2048;
        const PER_ENTRY: usize = 64;
        let terms = 2 * self.constants.len() + self.unbuilt.len();
        size_of_val(&self.code.instructions[..])
            + size_of_val(&self.code.tables[..])
            + (self.code.cases.len() + terms + self.stubs.len()) * PER_ENTRY
            + size_of_val(&self.stubs[..])
            + self.nodes * PER_NODE
            + self.matrices.bytes()
    }

    fn stub(&mut self, function: Symbol, origin: Origin) -> Address {
        self.stubs.push(Stub { function, origin, users: Vec::new() });
        Address::of_stub(self.stubs.len() - 1)
    }

    /// The address of `function`, which is a stub until it is first called.
    fn entry(&mut self, function: Symbol) -> Address {
        if let Some(&entry) = self.entries.get(&function) {
            return entry;
        }
        let stub = self.stub(function, Origin::Entry);
        self.entries.insert(function, stub);
        stub
    }

    /// Appends `target` to the jump tables.
    fn push_table_entry(&mut self, target: Address) {
        self.note_use(target, User::TableEntry(self.code.tables.len()));
        self.code.tables.push(target);
    }

    /// If `target` is a stub, notes that `user` must be patched once it is compiled.
    fn note_use(&mut self, target: Address, user: User) {
        if let Some(index) = target.stub() {
            self.stubs[index].users.push(user);
        }
    }
}

impl<'b> Block<'b> {
    fn new(compiler: &'b mut Compiler, Machine { heap, memos, .. }: &'b mut Machine) -> Block<'b> {
        Block { compiler, heap, memos, known: Knowledge::default(), inlining: Vec::new() }
    }

    /// Appends `instruction`. The steps of inlined calls are added to the next real call, or else
    /// charged just before the current call ends.
    fn emit(&mut self, mut instruction: Instruction) {
        match &mut instruction {
            Instruction::Call { steps, .. } | Instruction::Jump { steps, .. } => {
                *steps += std::mem::take(&mut self.known.steps_owed)
            }
            last if last.ends_call() && self.known.steps_owed > 0 => {
                let steps = std::mem::take(&mut self.known.steps_owed);
                self.emit(Instruction::Charge { steps });
            }
            _ => {}
        }
        let user = User::Instruction(self.compiler.code.instructions.len());
        for target in instruction.targets() {
            self.compiler.note_use(*target, user);
        }
        self.compiler.code.instructions.push(instruction);
    }

    /// The first of `count` free registers, which an instruction may use without keeping them.
    fn scratch(&mut self, count: usize) -> Result<Register, TooWide> {
        let end = self.known.used + count;
        if end >= REGISTERS {
            return Err(TooWide);
        }
        self.compiler.code.widest_frame = self.compiler.code.widest_frame.max(end);
        Ok(Register(self.known.used as u16))
    }

    /// The first of `count` free registers, which stay in use for the rest of this path.
    fn reserve(&mut self, count: usize) -> Result<Register, TooWide> {
        let first = self.scratch(count)?;
        self.known.used += count;
        Ok(first)
    }
}
