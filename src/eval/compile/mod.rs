//! Compiles a function's rules to a decision tree, a node at a time as evaluation reaches it.
//!
//! The whole tree can be exponentially larger than the rules; the part that runs cannot. Because
//! it is a tree, each node knows all that was tested and computed before it, and repeats nothing.
//! `tree` writes the tests that an `attempt` at one of the `candidates` comes upon, and `terms` the
//! code for terms.

mod attempt;
mod candidates;
mod descent;
mod knowledge;
mod terms;
mod tree;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(super) use knowledge::Operand;

use super::code::{Address, Code, Instruction, REGISTERS, Register};
use super::heap::Heap;
use super::program::{Program, Tags};
use crate::rule::Rule;
use crate::term::{Symbol, Term};
use knowledge::{Application, Knowledge};
use tree::{Node, Outcome};

pub(super) struct Compiler<'c> {
    program: &'c Program<'c>,
    pub(super) code: Code,
    pub(super) tags: Tags,
    constants: FxHashMap<Application, u32>,
    entries: FxHashMap<Symbol, Address>,
    stubs: Vec<Stub<'c>>,
    /// The function that the code from each address on belongs to.
    owners: Vec<(u32, Symbol)>,
    /// Only if steps are traced.
    pub(super) trace_points: Option<Vec<TracePoint<'c>>>,
}

pub(super) struct TracePoint<'c> {
    pub(super) rule: &'c Rule,
    pub(super) bindings: Vec<(Symbol, Operand)>,
}

/// One call needs more registers than there are.
pub(super) struct TooWide;

/// Code that is not compiled yet.
struct Stub<'c> {
    function: Symbol,
    /// `None` for the function's entry.
    origin: Option<(Rc<Node<'c>>, Outcome)>,
    users: Vec<User>,
}

/// What holds the address of a stub.
#[derive(Clone, Copy)]
enum User {
    Instruction(usize),
    TableEntry(usize),
}

/// Straight code that is being written.
struct Block<'b, 'c> {
    compiler: &'b mut Compiler<'c>,
    heap: &'b mut Heap,
    known: Knowledge,
}

impl<'c> Compiler<'c> {
    pub(super) fn new(program: &'c Program<'c>, is_traced: bool) -> Compiler<'c> {
        Compiler {
            program,
            code: Code::default(),
            tags: program.tags.clone(),
            constants: FxHashMap::default(),
            entries: FxHashMap::default(),
            stubs: Vec::new(),
            owners: Vec::new(),
            trace_points: is_traced.then(Vec::new),
        }
    }

    /// Code that evaluates a ground term and halts. It must be the first to be compiled.
    pub(super) fn main(&mut self, term: &Term, heap: &mut Heap) -> Result<Address, TooWide> {
        self.owners.push((0, term.head()));
        let mut block = Block { compiler: self, heap, known: Knowledge::default() };
        let result = block.value(term, &mut terms::Environment::default())?;
        let from = block.register_with(result)?;
        block.emit(Instruction::Move { into: Register(0), from });
        block.emit(Instruction::Halt);
        Ok(Address(0))
    }

    /// Compiles the code for a stub, and lets everything that led to the stub lead there.
    pub(super) fn resolve(&mut self, stub: Address, heap: &mut Heap) -> Result<Address, TooWide> {
        let index = stub.stub().expect("compiled code never runs off its end");
        let Stub { function, origin, users } = &mut self.stubs[index];
        let (function, origin, users) = (*function, origin.take(), std::mem::take(users));
        let address = Address(self.code.instructions.len() as u32);
        for user in users {
            match user {
                User::TableEntry(at) => self.code.tables[at] = address,
                User::Instruction(at) => {
                    let targets = self.code.instructions[at].targets();
                    targets.filter(|target| **target == stub).for_each(|target| *target = address);
                }
            }
        }
        if origin.is_none() {
            self.entries.insert(function, address);
        }
        self.owners.push((address.0, function));
        let mut block = Block { compiler: self, heap, known: Knowledge::default() };
        match origin {
            None => block.entry(function),
            Some((node, outcome)) => block.branch(&node, outcome),
        }?;
        Ok(address)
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

    /// An estimate: what a stub keeps is shared with its neighbours.
    pub(super) fn bytes(&self) -> usize {
        const PER_STUB: usize = 1024;
        size_of_val(&self.code.instructions[..])
            + size_of_val(&self.code.tables[..])
            + self.stubs.len() * PER_STUB
    }

    fn stub(&mut self, function: Symbol, origin: Option<(Rc<Node<'c>>, Outcome)>) -> Address {
        self.stubs.push(Stub { function, origin, users: Vec::new() });
        Address::of_stub(self.stubs.len() - 1)
    }

    fn entry(&mut self, function: Symbol) -> Address {
        self.entries.get(&function).copied().unwrap_or_else(|| {
            let stub = self.stub(function, None);
            *self.entries.entry(function).or_insert(stub)
        })
    }

    fn note_use(&mut self, target: Address, user: User) {
        if let Some(index) = target.stub() {
            self.stubs[index].users.push(user);
        }
    }
}

impl Block<'_, '_> {
    fn emit(&mut self, mut instruction: Instruction) {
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
