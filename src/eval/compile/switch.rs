//! The tests that branch on the outermost symbol of a term.
//!
//! | the symbols | the instruction |
//! |---|---|
//! | zero and the successor of a counting sort | `Count` |
//! | a few | a chain of a `Switch` and `MoreCases` |
//! | more, with tags that lie close together | `Table` |
//! | more, with scattered tags | `Lookup` |
//! | very many | a `Lookup` that gets each case when it first comes up |

use super::candidates::Candidates;
use super::knowledge::{Coverage, TestOutcome};
use super::{Block, Origin, TooWide, User};
use crate::base::term::Symbol;
use crate::eval::code::{Address, Instruction, Register, Site};
use crate::eval::heap::Tag;
use crate::eval::program::Counting;
use crate::translate::pattern::Position;

/// A switch among more symbols learns its cases as they come.
pub(super) const MOST_CASES: usize = 32;
/// Up to so many cases, a chain of branches beats a table, since the processor predicts them and
/// runs ahead.
const MOST_IN_CHAIN: usize = 8;
/// The greatest distance between the first and the last tag of a table.
const WIDEST_TABLE: usize = 2 * MOST_CASES;

/// A switch whose instruction is yet to be chosen.
struct Switch {
    subject: Register,
    /// The first of the two registers that get the fields of the subject.
    fields: Register,
    /// In the order of their tags.
    cases: Vec<Case>,
    otherwise: Address,
}

#[derive(Clone, Copy)]
struct Case {
    tag: Tag,
    target: Address,
}

impl Block<'_> {
    /// Ends the block with a test of `subject`, where the first candidate demands `wanted`. If it
    /// can, that one test serves the demands of all the candidates at `position`.
    pub(super) fn inspect(
        &mut self,
        subject: Register,
        position: Position,
        wanted: Symbol,
        candidates: Candidates,
    ) -> Result<(), TooWide> {
        if let Some(sort) = self.compiler.program.counting(wanted)
            && let Some(height) = self.table_height(subject, position, sort, &candidates)
        {
            self.jump_by_number(subject, position, sort, height, candidates);
            return Ok(());
        }
        let heads = self.compiler.matrices.heads(&candidates.matrix, position, MOST_CASES + 1);
        // A pattern for a stuck call may stand beside those for numbers, and needs another
        // instruction.
        let counts = |head: &Symbol| self.compiler.program.counting(*head).is_some();
        let is_mixed = heads.iter().any(counts) && !heads.iter().all(counts);
        if is_mixed {
            self.switch(subject, &[wanted], Coverage::Partial, candidates)
        } else {
            self.switch(subject, &heads, Coverage::AllDemandsAt(position), candidates)
        }
    }

    /// Ends the block with a branch for each of `symbols`, and one for anything else.
    pub(super) fn switch(
        &mut self,
        subject: Register,
        symbols: &[Symbol],
        coverage: Coverage,
        candidates: Candidates,
    ) -> Result<(), TooWide> {
        let function = candidates.function;
        let fields = self.scratch(2)?;
        let node = self.fork(candidates);
        if let Some(Counting { counter, successor, scale }) =
            self.compiler.program.counting(symbols[0])
        {
            let tags = [self.compiler.tags.of(counter.zero), successor];
            let targets = tags.map(|tag| self.stub(&node, TestOutcome::Has { subject, tag }));
            let otherwise =
                self.stub(&node, TestOutcome::HasNone { subject, tags: tags.into(), coverage });
            self.emit(Instruction::Count {
                subject,
                predecessor: fields,
                successor,
                scale,
                targets,
                otherwise,
            });
            return Ok(());
        }
        if symbols.len() > MOST_CASES {
            let site = self.site();
            let otherwise = self.compiler.stub(function, Origin::NewCase { node, subject, site });
            self.emit(Instruction::Lookup { subject, fields, site, otherwise });
            return Ok(());
        }

        let tags = self.case_tags(symbols);
        let otherwise =
            self.stub(&node, TestOutcome::HasNone { subject, tags: tags.clone(), coverage });
        let mut cases = Vec::with_capacity(tags.len());
        for tag in tags {
            let target = self.stub(&node, TestOutcome::Has { subject, tag });
            cases.push(Case { tag, target });
        }
        let switch = Switch { subject, fields, cases, otherwise };
        match switch.cases[..] {
            _ if switch.cases.len() <= MOST_IN_CHAIN => self.chain(switch),
            [first, .., last] if (last.tag.0 - first.tag.0) as usize <= WIDEST_TABLE => {
                self.table(switch, first.tag, last.tag)
            }
            _ => self.lookup(switch),
        }
        Ok(())
    }

    /// The tags of `symbols`, sorted. If their sort has just two constructors, both are included,
    /// so that one switch settles a Boolean.
    fn case_tags(&mut self, symbols: &[Symbol]) -> Vec<Tag> {
        let program = &self.compiler.program;
        let siblings = program.signature.siblings(symbols[0]);
        let is_pair = siblings.len() == 2 && program.counting(siblings[0]).is_none();
        let added = if is_pair { &siblings[..] } else { &[] };
        let mut tags: Vec<Tag> =
            symbols.iter().chain(added).map(|&symbol| self.compiler.tags.of(symbol)).collect();
        tags.sort_unstable();
        tags.dedup();
        tags
    }

    /// Writes `switch` as a chain of comparisons. The later constructors are usually the recursive
    /// ones, and so go first.
    fn chain(&mut self, Switch { subject, fields, cases, otherwise: last }: Switch) {
        let mut cases = cases.into_iter().rev();
        let (tags, targets, otherwise) = self.link(&mut cases, last);
        self.emit(Instruction::Switch { subject, fields, tags, targets, otherwise });
        while cases.len() > 0 {
            let (tags, targets, otherwise) = self.link(&mut cases, last);
            self.emit(Instruction::MoreCases { tags, targets, otherwise });
        }
    }

    /// The tags and the targets of the next `N` cases of a chain, and where the chain goes on.
    fn link<const N: usize>(
        &self,
        cases: &mut impl ExactSizeIterator<Item = Case>,
        last: Address,
    ) -> ([Tag; N], [Address; N], Address) {
        let padding = Case { tag: Tag::NONE, target: last };
        let taken: [Case; N] = std::array::from_fn(|_| cases.next().unwrap_or(padding));
        let following = Address(self.compiler.code.instructions.len() as u32 + 1);
        let otherwise = if cases.len() > 0 { following } else { last };
        (taken.map(|case| case.tag), taken.map(|case| case.target), otherwise)
    }

    /// Writes `switch` as a jump table, with an entry for each tag from `first` to `last`.
    fn table(
        &mut self,
        Switch { subject, fields, cases, otherwise }: Switch,
        first: Tag,
        last: Tag,
    ) {
        let start = self.compiler.code.tables.len() as u32;
        for tag in (first.0..=last.0).map(Tag) {
            let case = cases.iter().find(|case| case.tag == tag);
            self.compiler.push_table_entry(case.map_or(otherwise, |case| case.target));
        }
        let end = self.compiler.code.tables.len() as u32;
        self.emit(Instruction::Table { subject, fields, first, start, end, otherwise });
    }

    /// Writes `switch` as a look-up in a hash table.
    fn lookup(&mut self, Switch { subject, fields, cases, otherwise }: Switch) {
        let site = self.site();
        for Case { tag, target } in cases {
            self.compiler.note_use(target, User::Case(site, tag));
            self.compiler.code.cases.insert((site, tag), target);
        }
        self.emit(Instruction::Lookup { subject, fields, site, otherwise });
    }

    /// The site of a `Lookup` that is the next instruction.
    fn site(&self) -> Site {
        Site(self.compiler.code.instructions.len() as u32)
    }
}
