//! Cuts the instances of a call into *cells*, such that each left-hand side matches all of a cell or
//! none of it. Repeated variables in those left-hand sides are left to the caller.
//!
//! Take the call `(f x l)` and the rules `(f 0 nil)` and `(f (s n) l)`. The first rule demands a
//! constructor of `x`, so `x` is split. Under `x = 0` that rule still demands one of `l`:
//!
//! ```text
//! (f 0 nil)          taken by the first rule
//! (f 0 (cons n l1))  no rule matches
//! (f (s n) l)        taken by the second rule
//! ```
//!
//! The cells that no rule takes outright are the cases of an `:owise`, and the gaps that `check`
//! looks into. There may be exponentially many. So a [`Splitter`] can also count them without
//! visiting each, and find the one cell that a given call lies in.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::matrix::{Demand, Matrices, Matrix, Position};
use crate::base::rule::Clause;
use crate::base::stack::deep;
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::signature::{Signature, SortId};

/// What to do at each split, and with each cell that no rule takes outright.
pub(crate) trait Visitor {
    type Stop;

    /// Called before `pattern`, in a left-hand side, has a variable of `sort` split in `ways` ways.
    fn splitting(&mut self, sort: SortId, pattern: &Term, ways: usize) -> Result<(), Self::Stop>;

    /// Called before each of those ways.
    fn trying(&mut self) -> Result<(), Self::Stop> {
        Ok(())
    }

    /// The cell is `splits.resolve(call)`, and `rows` are the rules whose left-hand sides match it.
    fn cell(&mut self, splits: &Substitution, rows: &[usize]) -> Result<(), Self::Stop>;
}

impl Matrices {
    /// The matrix of numbered clauses.
    pub(crate) fn of_clauses<'c>(
        &mut self,
        clauses: impl Iterator<Item = (usize, &'c Clause)>,
    ) -> Matrix {
        self.matrix(clauses.map(|(number, clause)| (number, &clause.lhs, is_outright(clause))))
    }
}

/// Whether `clause` applies to every call that has the constructors of its left-hand side.
pub(crate) fn is_outright(clause: &Clause) -> bool {
    clause.guards.is_empty() && clause.lhs.is_linear()
}

/// Visits the instances of `known` that `pattern`, which repeats no variable, does not match. New
/// variables have none of the `reserved` names.
pub(crate) fn each_mismatch<V: Visitor>(
    pattern: &Term,
    known: &Term,
    reserved: FxHashSet<Symbol>,
    signature: &Signature,
    visitor: &mut V,
) -> Result<(), V::Stop> {
    let [lhs, call] = [pattern, known].map(|term| Term::apply(Symbol::internal(0), [term.clone()]));
    let mut matrices = Matrices::default();
    let rules = matrices.matrix([(0, &lhs, true)].into_iter());
    Splitter::new(signature, &mut matrices, &rules, &call).each_cell(reserved, visitor)
}

/// The positions of one variable of a cell. There are several if the call repeats it.
type Column = SmallVec<[Position; 1]>;

pub(crate) struct Splitter<'s> {
    signature: &'s Signature,
    matrices: &'s mut Matrices,
    /// The rules that match some instance of the call.
    start: Matrix,
    /// The variable at each position. An entry is made on the way to a cell, and is simply replaced on
    /// the way to the next.
    variables: FxHashMap<Position, Symbol>,
    columns: FxHashMap<Symbol, Column>,
    /// What each variable has been split into on the way to the current cell.
    splits: Substitution,
}

/// The cell of one call.
pub(crate) struct Cell {
    pub(crate) call: Term,
    pub(crate) rows: Vec<usize>,
}

/// Cells that no left-hand side matches, and the symbols by which splitting has made them grow.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    pub(crate) cells: u64,
    pub(crate) growth: u64,
}

/// What to do with the calls that have come to one matrix.
enum SplitDecision {
    /// A rule takes them all outright, so they are in no cell.
    Covered,
    /// No row has a demand left, so they are one cell.
    Decided,
    /// The first row that has a demand needs `pattern` for `variable`.
    Split { variable: Symbol, pattern: Term },
}

impl<'s> Splitter<'s> {
    /// Specialises `rules` to the symbols that `call` already has.
    pub(crate) fn new(
        signature: &'s Signature,
        matrices: &'s mut Matrices,
        rules: &Matrix,
        call: &Term,
    ) -> Splitter<'s> {
        let mut splitter = Splitter {
            signature,
            matrices,
            start: rules.clone(),
            variables: FxHashMap::default(),
            columns: FxHashMap::default(),
            splits: Substitution::default(),
        };
        let mut pending = vec![(Position::TOP, call)];
        while let Some((position, subterm)) = pending.pop() {
            if subterm.is_variable() {
                splitter.variables.insert(position, subterm.head());
                splitter.columns.entry(subterm.head()).or_default().push(position);
                continue;
            }
            if position != Position::TOP {
                splitter.start =
                    splitter.matrices.specialise(&splitter.start, position, Some(subterm.head()));
            }
            let positions =
                splitter.matrices.arguments(position, subterm.head(), subterm.arguments().len());
            pending.extend(positions.zip(subterm.arguments()));
        }
        splitter
    }

    /// The rules that match some instance of the call.
    pub(crate) fn rows(&self) -> Vec<usize> {
        self.matrices.numbers(&self.start)
    }

    /// Visits the cells in the order of the constructors. New variables have none of the `reserved` names.
    pub(crate) fn each_cell<V: Visitor>(
        &mut self,
        reserved: FxHashSet<Symbol>,
        visitor: &mut V,
    ) -> Result<(), V::Stop> {
        let taken = reserved.into_iter().chain(self.columns.keys().copied()).collect();
        let mut namer = Namer { taken, numbers: FxHashMap::default() };
        self.visit(&self.start.clone(), &mut namer, visitor)
    }

    /// Counts the cells that no left-hand side matches, and stops once there are more than `enough`.
    /// Only `splitting` is called, and only once for each state.
    pub(crate) fn count<V: Visitor>(
        &mut self,
        enough: u64,
        visitor: &mut V,
    ) -> Result<Tally, V::Stop> {
        let columns = self.columns.clone();
        let tally = self.tally(&self.start.clone(), enough, &mut FxHashMap::default(), visitor);
        self.columns = columns;
        tally
    }

    /// The cell that one instance of the call lies in, unless a rule takes it outright. `shape` is
    /// asked about a variable, with a pattern for it. It answers with the constructor that the
    /// instance has there, applied to new variables; or with `None` if it is stuck, and so in no cell.
    pub(crate) fn locate<E>(
        mut self,
        call: &Term,
        mut shape: impl FnMut(Symbol, &Term) -> Result<Option<Term>, E>,
    ) -> Result<Option<Cell>, E> {
        let mut matrix = self.start.clone();
        loop {
            match self.decide(&matrix) {
                SplitDecision::Covered => return Ok(None),
                SplitDecision::Decided => {
                    return Ok(Some(Cell {
                        call: self.splits.resolve(call),
                        rows: self.matrices.numbers(&matrix),
                    }));
                }
                SplitDecision::Split { variable, pattern } => {
                    let Some(value) = shape(variable, &pattern)? else { return Ok(None) };
                    matrix = self.refine(&matrix, variable, &value);
                    self.splits.bind(variable, value);
                }
            }
        }
    }

    fn decide(&self, matrix: &Matrix) -> SplitDecision {
        if self.matrices.covers(matrix) {
            return SplitDecision::Covered;
        }
        match self.matrices.first_demand(matrix) {
            None => SplitDecision::Decided,
            Some(Demand { position, pattern }) => SplitDecision::Split {
                variable: self.variables[position],
                pattern: pattern.clone(),
            },
        }
    }

    /// Puts `value`, a constructor applied to new variables, for `variable`.
    fn refine(&mut self, matrix: &Matrix, variable: Symbol, value: &Term) -> Matrix {
        let column = self.columns[&variable].clone();
        let arguments = value.arguments();
        for argument in arguments {
            self.columns.insert(argument.head(), Column::new());
        }
        for &position in &column {
            for (position, argument) in
                self.matrices.arguments(position, value.head(), arguments.len()).zip(arguments)
            {
                self.variables.insert(position, argument.head());
                self.columns.entry(argument.head()).or_default().push(position);
            }
        }
        self.specialise(matrix, variable, Some(value.head()))
    }

    /// Specialises `matrix` at each position of `variable`.
    fn specialise(&mut self, matrix: &Matrix, variable: Symbol, head: Option<Symbol>) -> Matrix {
        let positions = self.columns[&variable].iter();
        positions.fold(matrix.clone(), |matrix, &position| {
            self.matrices.specialise(&matrix, position, head)
        })
    }

    /// The constructors that some row demands of `variable`, in the order of their sort.
    fn demanded(&mut self, matrix: &Matrix, variable: Symbol) -> Vec<Symbol> {
        let positions = self.columns[&variable].iter();
        let mut heads: Vec<Symbol> = positions
            .flat_map(|&position| self.matrices.heads(matrix, position, usize::MAX))
            .collect();
        heads.retain(|&head| self.signature.is_constructor(head));
        heads.sort_by_cached_key(|head| self.signature.operators.get_index_of(head));
        heads.dedup();
        heads
    }

    /// Visits the cells below `matrix`, depth first.
    fn visit<V: Visitor>(
        &mut self,
        matrix: &Matrix,
        namer: &mut Namer,
        visitor: &mut V,
    ) -> Result<(), V::Stop> {
        let (variable, pattern) = match self.decide(matrix) {
            SplitDecision::Covered => return Ok(()),
            SplitDecision::Decided => {
                return visitor.cell(&self.splits, &self.matrices.numbers(matrix));
            }
            SplitDecision::Split { variable, pattern } => (variable, pattern),
        };
        let signature = self.signature;
        // If a rule takes all the constructors that no row demands, they have no cell and are skipped.
        let others = self.specialise(matrix, variable, None);
        let demanded;
        let constructors: &[Symbol] = if self.matrices.covers(&others) {
            demanded = self.demanded(matrix, variable);
            &demanded
        } else {
            signature.siblings(pattern.head())
        };
        let sort = signature.operator(pattern.head()).result;
        visitor.splitting(sort, &pattern, constructors.len())?;
        for &constructor in constructors {
            visitor.trying()?;
            let stems = self.stems(matrix, variable, constructor);
            let names: Vec<Symbol> =
                stems.iter().map(|&stem| namer.take(stem, signature)).collect();
            let value = Term::apply(constructor, names.iter().copied().map(Term::variable));
            let remaining = self.refine(matrix, variable, &value);
            self.splits.bind(variable, value);
            deep(|| self.visit(&remaining, namer, visitor))?;
            for (stem, name) in stems.into_iter().zip(names) {
                namer.give_back(stem, name);
            }
        }
        self.splits.unbind(variable);
        Ok(())
    }

    /// Names for the arguments: the author's where a rule has them, or else after the sort.
    fn stems(&mut self, matrix: &Matrix, variable: Symbol, constructor: Symbol) -> Vec<Symbol> {
        let sorts = &self.signature.operator(constructor).arguments;
        if sorts.is_empty() {
            return Vec::new();
        }
        let positions = self.columns[&variable].iter();
        let demands = positions
            .filter_map(|&position| self.matrices.first_demand_of(matrix, position, constructor));
        let model = demands.min_by_key(|(row, _)| *row).map(|(_, pattern)| pattern);
        let stems = sorts.iter().enumerate().map(|(index, &sort)| {
            match model.as_ref().map(|model| &model.arguments()[index]) {
                Some(written) if written.is_variable() => written.head(),
                _ => self.signature.variable_name(sort),
            }
        });
        stems.collect()
    }

    /// Counts the cells below `matrix`. `known` memoises the count for each matrix, which is what
    /// spares a visit to each cell.
    fn tally<V: Visitor>(
        &mut self,
        matrix: &Matrix,
        enough: u64,
        known: &mut FxHashMap<Matrix, Tally>,
        visitor: &mut V,
    ) -> Result<Tally, V::Stop> {
        let (variable, pattern) = match self.decide(matrix) {
            SplitDecision::Covered | SplitDecision::Decided => {
                return Ok(Tally { cells: matrix.is_empty().into(), growth: 0 });
            }
            SplitDecision::Split { variable, pattern } => (variable, pattern),
        };
        if let Some(&tally) = known.get(matrix) {
            return Ok(tally);
        }
        let signature = self.signature;
        let demanded = self.demanded(matrix, variable);
        let sort = signature.operator(pattern.head()).result;
        visitor.splitting(sort, &pattern, demanded.len() + 1)?;
        // The constructors that no row demands all lead to one state.
        let mut total = Tally::default();
        let missing = (signature.siblings(pattern.head()).len() - demanded.len()) as u64;
        if missing > 0 {
            let others = self.specialise(matrix, variable, None);
            total.add(deep(|| self.tally(&others, enough, known, visitor))?, missing, 0);
        }
        for constructor in demanded {
            if total.cells > enough {
                break;
            }
            let arity = signature.operator(constructor).arguments.len();
            let first = self.columns.len();
            let arguments = (first..first + arity).map(Symbol::internal).map(Term::variable);
            let value = Term::apply(constructor, arguments);
            let remaining = self.refine(matrix, variable, &value);
            total.add(deep(|| self.tally(&remaining, enough, known, visitor))?, 1, arity as u64);
            for argument in value.arguments() {
                self.columns.remove(&argument.head());
            }
        }
        known.insert(matrix.clone(), total);
        Ok(total)
    }
}

impl Tally {
    /// Adds `copies` of `part`, in which each cell has `growth` more symbols.
    fn add(&mut self, part: Tally, copies: u64, growth: u64) {
        let grown = part.growth.saturating_add(part.cells.saturating_mul(growth));
        self.cells = self.cells.saturating_add(part.cells.saturating_mul(copies));
        self.growth = self.growth.saturating_add(grown.saturating_mul(copies));
    }
}

/// Names the variables on the way to a cell.
struct Namer {
    taken: FxHashSet<Symbol>,
    /// For each stem, how many of its variations are in use, so that the next is found at once.
    numbers: FxHashMap<Symbol, usize>,
}

impl Namer {
    fn take(&mut self, stem: Symbol, signature: &Signature) -> Symbol {
        let number = self.numbers.entry(stem).or_default();
        let is_free =
            |name: &Symbol| !self.taken.contains(name) && !signature.operators.contains_key(name);
        let name =
            stem.variations(*number).find(is_free).expect("only finitely many names are taken");
        *number += 1;
        self.taken.insert(name);
        name
    }

    fn give_back(&mut self, stem: Symbol, name: Symbol) {
        self.numbers.entry(stem).and_modify(|number| *number -= 1);
        self.taken.remove(&name);
    }
}

#[cfg(test)]
mod tests;
