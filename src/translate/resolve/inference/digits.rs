//! Says of each run of digits whether it is a numeral, once the sorts around it are known.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Inference, Typing};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::mismatch::not_a_constructor;
use crate::translate::resolve::solver::{Evidence, Head, Open, Position};
use crate::translate::signature::SortId;
use crate::translate::syntax::tree::{Expr, Name};

/// One occurrence of `2` or of `-2`.
#[derive(Clone, Copy)]
pub(super) struct Digits {
    name: Name,
    position: Position,
    /// The occurrence is of a variable named `-2`, which a pattern binds.
    is_bound: bool,
}

/// What the digits in the files have turned out to be.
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

    /// A variable that looks like `-2` is used at `position`. If nothing binds it, it may be a numeral.
    pub(in crate::translate::resolve) fn note_negative_use(
        &mut self,
        name: Name,
        position: Position,
    ) {
        self.negative_at(name, position);
    }

    /// A pattern binds a variable that looks like `-2` at `position`.
    pub(in crate::translate::resolve) fn note_negative_binding(
        &mut self,
        name: Name,
        position: Position,
    ) {
        self.negative_at(name, position).is_bound = true;
    }

    fn negative_at(&mut self, name: Name, position: Position) -> &mut Digits {
        self.digits.entry(name.span).or_insert(Digits { name, position, is_bound: false })
    }

    /// Decides each occurrence: it is a numeral if its sort has one for it, and otherwise a constant.
    pub(super) fn read_digits(&mut self) -> Readings {
        let occurrences = std::mem::take(&mut self.digits);
        let mut readings = Readings::default();
        if occurrences.is_empty() {
            return readings;
        }
        let names = self.names;
        let is_symbol = |found: &Digits| names.symbols.contains_key(&found.name.symbol);
        self.assume_sorts(occurrences.values().copied().filter(is_symbol));

        for &found in occurrences.values() {
            let Name { symbol, span } = found.name;
            let sort = match self.solver.evidence(found.position) {
                Some(Evidence { head: Head::Sort(sort), .. }) => Some(sort),
                _ => None,
            };
            if found.is_bound && self.could_be_numeral(symbol, sort) {
                self.problems.push(variable_not_numeral(found.name));
            } else if let Some(numeral) = sort.and_then(|sort| self.declared.numeral(sort, symbol))
            {
                // The numeral `0` may be just the constructor `0`.
                if numeral != Term::constant(symbol) {
                    readings.numerals.insert(span, numeral);
                }
            } else if is_symbol(&found) {
                readings.constants.entry(symbol).or_insert(span);
                self.as_constant(found);
            }
        }
        readings
    }

    /// Gives sorts to the `occurrences` that nothing has decided, by the strongest hint first.
    fn assume_sorts(&mut self, occurrences: impl Iterator<Item = Digits> + Clone) {
        for found in occurrences.clone() {
            self.solver.apply_default(found.position);
        }
        // `0` is a `Nat` if nothing says otherwise, and then so is a `1` beside it.
        for found in occurrences.clone() {
            if self.declared.operators.contains_key(&found.name.symbol)
                && self.solver.evidence(found.position).is_none()
            {
                self.as_constant(found);
            }
        }
        let inhabited = self.classes_with_assumed_symbols();
        for found in occurrences {
            if found.name.symbol.is_digits()
                && !inhabited.contains(&self.solver.root(found.position))
            {
                self.solver.assume_number(found.position, self.declared);
            }
        }
    }

    /// Whether `digits` is a numeral at `sort`; or at any sort, if that is not known.
    fn could_be_numeral(&self, digits: Symbol, sort: Option<SortId>) -> bool {
        let is_numeral_at = |sort| self.declared.numeral(sort, digits).is_some();
        match sort {
            Some(sort) => is_numeral_at(sort),
            None => self.declared.sort_ids().any(is_numeral_at),
        }
    }

    /// The classes that hold a symbol with no rules. Digits beside such a symbol are one more name.
    fn classes_with_assumed_symbols(&mut self) -> FxHashSet<Position> {
        let symbols = self.names.symbols.values().zip(&self.typings);
        let results = symbols.filter_map(|(symbol, typing)| match *typing {
            Typing::Fixed(result) if symbol.heads_rule.is_none() => Some(result),
            _ => None,
        });
        results.map(|result| self.solver.root(result)).collect()
    }

    /// Reads an occurrence as the constant of that name, which has one sort in all the files.
    fn as_constant(&mut self, Digits { name, position, .. }: Digits) {
        let typing =
            self.names.symbols.get_index_of(&name.symbol).map(|index| &self.typings[index]);
        let Some(&Typing::Digits(constant)) = typing else { return };
        match self.solver.evidence(position) {
            Some(Evidence { head: Head::Sort(sort), inferred_at, .. })
                if self.declared.sort(sort).is_closed()
                    && !self.declared.operators.contains_key(&name.symbol) =>
            {
                let problem =
                    not_a_constructor(name.symbol, name.span, inferred_at, sort, self.declared);
                self.problems.push(problem);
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
