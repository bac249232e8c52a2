//! Turns the values of a path into terms, by filling the holes and choosing the numbers.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::heap::{Cell, Hole, Ref, Value};
use super::machine::World;
use super::path::Path;
use crate::base::stack::deep;
use crate::reason::generate::random::Scale;
use crate::reason::kernel::arithmetic::NumberSort;
use crate::reason::kernel::{Numeral, Sort, TermBank, TermId, TermIds};

/// Unification can share a part so often that the values are huge as trees.
const MOST_SYMBOLS: u32 = 100_000;

/// What becomes of the parts that no goal has looked at.
#[derive(Clone, Copy)]
pub(crate) enum Filling {
    Smallest,
    /// A number that has no upper bound gets at most `spread` bits.
    Random {
        spread: u32,
    },
}

struct Completion<'c> {
    world: World<'c>,
    path: &'c mut Path,
    filling: Filling,
    terms: &'c mut TermBank,
    /// What each hole has got. One that is shared must get the same everywhere.
    filled: FxHashMap<Ref, TermId>,
    symbols: u32,
}

/// Values for the `variables` that are among those of the `path`, which stays as it is.
pub(super) fn complete(
    variables: &[Ref],
    filling: Filling,
    path: &mut Path,
    world: World<'_>,
    terms: &mut TermBank,
) -> Option<TermIds> {
    let mark = path.mark();
    if let Filling::Random { spread } = filling {
        let mut numbers = path.numbers.clone();
        path.random.shuffle(&mut numbers);
        for unknown in numbers {
            path.constraints.fix_at_random(unknown, spread, &mut path.random);
        }
    }
    let mut completion =
        Completion { world, path, filling, terms, filled: FxHashMap::default(), symbols: 0 };
    let sorts = &world.objective.variables;
    let values =
        variables.iter().zip(sorts).map(|(&value, &sort)| completion.term(value, sort)).collect();
    path.undo(mark);
    values
}

impl Completion<'_> {
    fn term(&mut self, value: Ref, sort: Sort) -> Option<TermId> {
        self.symbols += 1;
        self.path.steps += 4;
        let (place, Cell::Evaluated(value)) = self.path.heap.follow(value) else {
            unreachable!("the values have no calls");
        };
        match value {
            _ if self.symbols > MOST_SYMBOLS => None,
            Value::Hole(Hole { length, .. }) => self.hole(place, sort, length),
            Value::Constructed { constructor, fields } => {
                let mut arguments = TermIds::new();
                for (position, &sort) in
                    (0..).zip(&self.world.signature.operator(constructor).arguments)
                {
                    let field = self.path.heap.field(fields, position);
                    arguments.push(deep(|| self.term(field, sort))?);
                }
                Some(self.terms.apply(constructor, &arguments))
            }
            Value::Number(sum) => {
                let counter = NumberSort::of(sort, self.world.signature)?.counter()?;
                let value =
                    UBig::try_from(self.path.constraints.value(self.path.heap.sum(sum))?).ok()?;
                let head = self.terms.numeral_head(Numeral { counter, value });
                Some(self.terms.make(head, TermIds::new()))
            }
            Value::NewConstant(number) => Some(self.terms.variable(number, sort)),
            Value::Stuck => unreachable!("the values have no calls"),
        }
    }

    fn hole(&mut self, hole: Ref, sort: Sort, length: u32) -> Option<TermId> {
        if let Some(&value) = self.filled.get(&hole) {
            return Some(value);
        }
        let scale = match self.filling {
            Filling::Smallest => Scale::SMALLEST,
            Filling::Random { .. } => Scale { length, ..self.path.scale },
        };
        let value = self.world.generator.value(sort, scale, &mut self.path.random, self.terms)?;
        self.filled.insert(hole, value);
        Some(value)
    }
}
