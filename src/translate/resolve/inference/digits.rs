//! Says of each run of digits whether it is a numeral, once the sorts around it are known.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Inference, Typing};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::mismatch::not_a_constructor;
use crate::translate::resolve::solver::{Evidence, Head, Open, Position};
use crate::translate::syntax::tree::{Expr, Name};

/// One occurrence of `2` or of `-2`.
#[derive(Clone, Copy)]
pub(super) struct Digits {
    name: Name,
    position: Position,
    /// It is the variable `-2`, which a pattern binds.
    is_bound: bool,
}

#[derive(Default)]
pub(super) struct Readings {
    pub(super) numerals: FxHashMap<Span, Term>,
    /// The digits that are a constant somewhere, with the first such place.
    pub(super) constants: FxHashMap<Symbol, Span>,
}

impl Inference<'_> {
    /// The position of an occurrence, which is the same on every path.
    pub(super) fn digits_at(&mut self, name: Name) -> Position {
        let solver = &mut self.solver;
        let new = || Digits {
            name,
            position: solver.block(1, Open { is_shared: true, ..Open::default() }),
            is_bound: false,
        };
        self.digits.entry(name.span).or_insert_with(new).position
    }

    /// The variable `name`, which looks like `-2`, stands at `position`.
    pub(in crate::translate::resolve) fn note_negative(
        &mut self,
        name: Name,
        position: Position,
        is_bound: bool,
    ) {
        self.digits.entry(name.span).or_insert(Digits { name, position, is_bound }).is_bound |=
            is_bound;
    }

    pub(super) fn read_digits(&mut self) -> Readings {
        let (occurrences, mut readings) = (std::mem::take(&mut self.digits), Readings::default());
        if occurrences.is_empty() {
            return readings;
        }
        let names = self.names;
        let is_symbol = |digits: Symbol| names.symbols.contains_key(&digits);
        let symbols = || occurrences.values().filter(|found| is_symbol(found.name.symbol));
        symbols().for_each(|found| self.solver.apply_default(found.position));
        // `0` is a `Nat` if nothing says otherwise, and then so is a `1` beside it.
        for found in symbols() {
            if self.declared.operators.contains_key(&found.name.symbol)
                && self.solver.evidence(found.position).is_none()
            {
                self.as_constant(*found);
            }
        }
        let inhabited = self.classes_with_assumed_symbols();
        for found in symbols().filter(|found| found.name.symbol.is_digits()) {
            if !inhabited.contains(&self.solver.root(found.position)) {
                self.solver.assume_number(found.position, self.declared);
            }
        }
        for &found in occurrences.values() {
            let Name { symbol, span } = found.name;
            let sort = match self.solver.evidence(found.position) {
                Some(Evidence { head: Head::Sort(sort), .. }) => Some(sort),
                _ => None,
            };
            match sort.and_then(|sort| self.declared.numeral(sort, symbol)) {
                Some(_) if found.is_bound => self.problems.push(variable_not_numeral(found.name)),
                Some(numeral) if numeral != Term::constant(symbol) => {
                    _ = readings.numerals.insert(span, numeral)
                }
                None if found.is_bound
                    && sort.is_none()
                    && self
                        .declared
                        .sort_ids()
                        .any(|any| self.declared.numeral(any, symbol).is_some()) =>
                {
                    self.problems.push(variable_not_numeral(found.name))
                }
                None if is_symbol(symbol) => {
                    readings.constants.entry(symbol).or_insert(span);
                    self.as_constant(found);
                }
                _ => {}
            }
        }
        readings
    }

    /// Those that hold a symbol with no rules. Digits beside it are one more name.
    fn classes_with_assumed_symbols(&mut self) -> FxHashSet<Position> {
        let symbols = self.names.symbols.values().zip(&self.typings);
        let results = symbols.filter_map(|(symbol, typing)| match *typing {
            Typing::Fixed(result) if symbol.heads_rule.is_none() => Some(result),
            _ => None,
        });
        results.map(|result| self.solver.root(result)).collect()
    }

    fn as_constant(&mut self, Digits { name, position, .. }: Digits) {
        let typing =
            self.names.symbols.get_index_of(&name.symbol).map(|index| &self.typings[index]);
        let Some(&Typing::Digits(constant)) = typing else { return };
        match self.solver.evidence(position) {
            Some(Evidence { head: Head::Sort(sort), inferred_at, .. })
                if self.declared.sort(sort).is_closed()
                    && !self.declared.operators.contains_key(&name.symbol) =>
            {
                self.problems.push(not_a_constructor(
                    name.symbol,
                    name.span,
                    inferred_at,
                    sort,
                    self.declared,
                ));
            }
            _ => self.join(&Expr::bare(name), constant, position),
        }
    }
}

fn variable_not_numeral(name: Name) -> Problem {
    let digits = brief(name.symbol);
    Problem::new(Code::AmbiguousName, name.span, format!("in a pattern, `{digits}` is a variable"))
        .label("this matches anything")
        .help(format!("to ask for the number, match a name and compare it: `(= x {digits})`"))
}
