//! The rules that are left at a node of a decision tree, and what each still asks of the arguments.

use std::rc::Rc;

use crate::eval::code::Register;
use crate::signature::Runnable;
use crate::term::{Symbol, Term};

/// The rules that may still apply, in order: `rows` from `first` on.
#[derive(Clone)]
pub(super) struct Candidates<'c> {
    pub(super) function: Symbol,
    rows: Rc<[Row<'c>]>,
    first: usize,
    /// Whether any of them has a demand. If not, no test changes the rows.
    has_demands: bool,
}

#[derive(Clone)]
pub(super) struct Row<'c> {
    pub(super) runnable: &'c Runnable<'c>,
    /// The parts of its left-hand side that are not variables and have not been inspected.
    pub(super) demands: Vec<(Register, &'c Term)>,
}

impl<'c> Candidates<'c> {
    /// All the rules of a function, at its entry.
    pub(super) fn of(function: Symbol, rules: &'c [Runnable<'c>]) -> Candidates<'c> {
        let row = |runnable: &'c Runnable<'c>| Row {
            runnable,
            demands: demands(argument_registers(), &runnable.rule.lhs).collect(),
        };
        Candidates::new(function, rules.iter().map(row))
    }

    pub(super) fn first(&self) -> Option<&Row<'c>> {
        self.rows.get(self.first)
    }

    pub(super) fn drop_first(&mut self) {
        self.first += 1;
    }

    fn new(function: Symbol, rows: impl Iterator<Item = Row<'c>>) -> Candidates<'c> {
        let rows: Rc<[Row<'c>]> = rows.collect();
        Candidates {
            function,
            has_demands: rows.iter().any(|row| !row.demands.is_empty()),
            rows,
            first: 0,
        }
    }

    pub(super) fn demands_on(&self, subject: Register) -> impl Iterator<Item = &'c Term> {
        let rows = if self.has_demands { &self.rows[self.first..] } else { &[] };
        rows.iter()
            .filter_map(move |row| row.demands.iter().find(|(at, _)| *at == subject))
            .map(|&(_, pattern)| pattern)
    }

    /// Once `subject` is known to be `found` with `arguments`, or none of the demanded symbols.
    pub(super) fn given(
        &self,
        subject: Register,
        found: Option<Symbol>,
        arguments: &[Register],
    ) -> Candidates<'c> {
        if self.demands_on(subject).next().is_none() {
            return self.clone();
        }
        let rows = self.rows[self.first..].iter().filter_map(|row| {
            let Some(index) = row.demands.iter().position(|(at, _)| *at == subject) else {
                return Some(row.clone());
            };
            let pattern = row.demands[index].1;
            (Some(pattern.head()) == found).then(|| {
                let mut row = row.clone();
                row.demands.splice(index..=index, demands(arguments.iter().copied(), pattern));
                row
            })
        });
        Candidates::new(self.function, rows)
    }
}

fn demands(
    registers: impl Iterator<Item = Register>,
    pattern: &Term,
) -> impl Iterator<Item = (Register, &Term)> {
    registers.zip(pattern.arguments()).filter(|(_, argument)| !argument.is_variable())
}

pub(super) fn argument_registers() -> impl Iterator<Item = Register> {
    (0..=u16::MAX).map(Register)
}
