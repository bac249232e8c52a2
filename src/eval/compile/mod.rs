//! Compiles a function's clauses to a decision tree, a node at a time as evaluation reaches it.
//!
//! The whole tree can be exponentially larger than the clauses; the part that runs cannot. Because
//! it is a tree, each node knows all that was tested and computed before it, and repeats nothing.
//! `tree` writes the tests that an `attempt` at one of the `candidates` comes upon, `default` adds
//! what an `:owise` needs, and `terms` writes the code for terms, which is `calls` on `operands`.
//! `entry`, `inline` and `small_numbers` only make it faster.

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
mod terms;
mod tree;

use std::sync::Arc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::code::{Address, Code, Instruction, PASSED, REGISTERS, Register, Site};
use super::heap::{Heap, Tag, Value};
use super::machine::Machine;
use super::memo::{Memo, Memos};
use super::normal_form::Reading;
use super::number::Scale;
use super::program::{Program, Tags};
use crate::base::ordered::OrderedSet;
use crate::base::rule::Rule;
use crate::base::term::{Symbol, Term};
use crate::translate::pattern::Matrices;
use default::Ordinary;
use inline::Inlining;
use knowledge::{Application, Knowledge, Outcome};
use tree::Node;

pub(super) struct Compiler {
    pub(super) program: Arc<Program>,
    pub(super) code: Code,
    pub(super) tags: Tags,
    matrices: Matrices,
    ordinary: FxHashMap<Symbol, Ordinary>,
    constants: FxHashMap<Application, u32>,
    /// The same, the other way round.
    constant_terms: FxHashMap<u32, Application>,
    unbuilt: OrderedSet<Application>,
    /// The constants that are numbers, however they were written.
    numbers: FxHashMap<(Scale, UBig), u32>,
    entries: FxHashMap<Symbol, Address>,
    starts: FxHashMap<Symbol, Address>,
    memos: FxHashMap<Symbol, Memo>,
    inlinings: FxHashMap<Symbol, Inlining>,
    stubs: Vec<Stub>,
    nodes: usize,
    /// The function that the code from each address on belongs to.
    owners: Vec<(u32, Symbol)>,
    /// Only if steps are traced.
    pub(super) trace_points: Option<Vec<TracePoint>>,
}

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

enum Origin {
    Entry,
    Branch(Arc<Node>, Outcome),
    /// It stands for every case of a `Lookup` that has not come up yet.
    NewCase {
        node: Arc<Node>,
        subject: Register,
        site: Site,
    },
}

/// What holds the address of a stub.
#[derive(Clone, Copy)]
enum User {
    Instruction(usize),
    TableEntry(usize),
    Case(Site, Tag),
}

/// Straight code that is being written.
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
            owners: Vec::new(),
            trace_points: is_traced.then(Vec::new),
        }
    }

    /// Code that calls `function` on the first registers, and halts.
    pub(super) fn start(
        &mut self,
        function: Symbol,
        machine: &mut Machine,
    ) -> Result<Address, TooWide> {
        if let Some(&start) = self.starts.get(&function) {
            return Ok(start);
        }
        let (start, entry, arity) =
            (self.open(function), self.entry(function), self.program.arity(function));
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

    /// Compiles the code for the stub that `machine` has come to, and lets all that led there lead to the code.
    pub(super) fn resolve(&mut self, machine: &mut Machine) -> Result<Address, TooWide> {
        let index = machine.next.stub().expect("compiled code never runs off its end");
        let function = self.stubs[index].function;
        let (address, stub) = (self.open(function), &mut self.stubs[index]);
        let (origin, users) = match stub.origin {
            Origin::NewCase { ref node, subject, site } => {
                let tag = machine.heap.cell(machine.register(subject)).tag;
                (
                    Origin::Branch(Arc::clone(node), Outcome::Has { subject, tag }),
                    vec![User::Case(site, tag)],
                )
            }
            _ => (
                std::mem::replace(&mut stub.origin, Origin::Entry),
                std::mem::take(&mut stub.users),
            ),
        };
        users.into_iter().for_each(|user| self.redirect(user, machine.next, address));

        let mut block = Block::new(self, machine);
        if let Origin::Branch(node, outcome) = origin {
            block.branch(&node, outcome)?;
        } else {
            block.compiler.entries.insert(function, address);
            block.entry(function)?;
        }
        Ok(address)
    }

    pub(super) fn reading(&self, has_digits: bool) -> Reading {
        Reading { program: Arc::clone(&self.program), tags: self.tags.clone(), has_digits }
    }

    /// Builds `term`, whose head is a constructor, from the values of its stored arguments.
    pub(super) fn construct(&mut self, term: &Term, arguments: &[Value], heap: &mut Heap) -> Value {
        match self.number(term, arguments, heap) {
            Some((scale, number)) => heap.build_number(&number, scale),
            None => heap.build(self.tags.of(term.head()), arguments),
        }
    }

    /// The number that [`construct`](Self::construct) would build, if it is one.
    fn number(&self, term: &Term, arguments: &[Value], heap: &Heap) -> Option<(Scale, UBig)> {
        let scale = self.program.counting(term.head())?.scale;
        let number = match (term.as_numeral(), arguments) {
            (Some(numeral), _) => numeral.value.clone(),
            (None, [below]) => heap.number(*below, scale)? + 1u8,
            (None, _) => UBig::ZERO,
        };
        Some((scale, number))
    }

    fn redirect(&mut self, user: User, stub: Address, address: Address) {
        match user {
            User::TableEntry(at) => self.code.tables[at] = address,
            User::Case(site, tag) => _ = self.code.cases.insert((site, tag), address),
            User::Instruction(at) => {
                let targets = self.code.instructions[at].targets();
                targets.filter(|target| **target == stub).for_each(|target| *target = address);
            }
        }
    }

    /// Starts a piece of the code of `function`.
    fn open(&mut self, function: Symbol) -> Address {
        let address = Address(self.code.instructions.len() as u32);
        self.owners.push((address.0, function));
        address
    }

    /// The function whose code is, or will be, at `address`.
    pub(super) fn owner(&self, address: Address) -> Symbol {
        match address.stub() {
            Some(index) => self.stubs[index].function,
            None => {
                self.owners[self.owners.partition_point(|&(start, _)| start <= address.0) - 1].1
            }
        }
    }

    /// An estimate: what a node knows is shared with its neighbours.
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

    fn entry(&mut self, function: Symbol) -> Address {
        self.entries.get(&function).copied().unwrap_or_else(|| {
            let stub = self.stub(function, Origin::Entry);
            *self.entries.entry(function).or_insert(stub)
        })
    }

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
        instruction.targets().for_each(|target| self.compiler.note_use(*target, user));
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

    fn reserve(&mut self, count: usize) -> Result<Register, TooWide> {
        let first = self.scratch(count)?;
        self.known.used += count;
        Ok(first)
    }
}
