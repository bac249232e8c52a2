//! Unification of sorts, in a union-find forest.
//!
//! Each place for a term has a *position*. A class of positions is open, or known to have a sort,
//! whose arguments are positions again. For `(cons x nil)`, each symbol gets an instance of its scheme:
//!
//! ```text
//! cons:  p₁ (List p₁) → (List p₁)        nil:  (List p₂)
//! ```
//!
//! `nil` stands at the second argument. Both sorts are known and are lists, so `p₁` and `p₂` become one class.

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use rustc_hash::FxHashMap;

use crate::base::limits::SORT_SYMBOLS;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::{Operator, Scheme, Signature, SortId, Type};

/// A place for a term: an argument of a symbol, its result, or a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Position(u32);

impl Position {
    pub(super) fn plus(self, offset: usize) -> Position {
        Position(self.0 + offset as u32)
    }

    /// The arguments of a symbol follow its result.
    pub(super) fn argument(self, index: usize) -> Position {
        self.plus(1 + index)
    }
}

impl UnifyKey for Position {
    type Value = Class;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Position {
        Position(index)
    }

    fn tag() -> &'static str {
        "Position"
    }
}

/// What is known of the sort of a class of positions.
#[derive(Clone, Copy, Debug)]
pub(super) enum Class {
    Open(Open),
    Known(Evidence),
}

/// A class whose sort is still to be found: a unification variable.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Open {
    /// The class has one sort for the whole specification, so no function is generic in it.
    pub(super) is_shared: bool,
    /// A position with the sort that the class gets if nothing else decides.
    pub(super) default: Option<Position>,
    /// A sort variable of some declaration stands for the class.
    pub(super) is_argument: bool,
}

/// Which sort a position has, and why.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    pub(super) head: Head,
    first_argument: Position,
    arity: u32,
    /// The declared symbol that the sort goes back to.
    pub(super) symbol: Symbol,
    /// The term by which an undeclared position came to have it.
    pub(super) inferred_at: Option<Span>,
}

/// The outermost name of a known sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Sort(SortId),
    /// A sort variable within the rules of its function, which must hold whatever it stands for.
    Rigid(Symbol),
}

impl Evidence {
    pub(super) fn arguments(self) -> impl Iterator<Item = Position> {
        (0..self.arity as usize).map(move |index| self.first_argument.plus(index))
    }
}

/// Two known classes are compared but never joined, so that each keeps its evidence for messages.
impl UnifyValue for Class {
    type Error = NoError;

    fn unify_values(first: &Class, second: &Class) -> Result<Class, NoError> {
        Ok(match (*first, *second) {
            (Class::Open(a), Class::Open(b)) => Class::Open(Open {
                is_shared: a.is_shared || b.is_shared,
                default: a.default.or(b.default),
                is_argument: a.is_argument || b.is_argument,
            }),
            (known @ Class::Known(_), _) | (_, known) => known,
        })
    }
}

/// Why two positions cannot have one sort.
#[derive(Clone, Copy)]
pub(super) enum Mismatch {
    /// What was found, and what was expected, where they first differ.
    Clash(Evidence, Evidence),
    Circular,
    TooLarge,
}

/// A sort has more than [`SORT_SYMBOLS`] names.
pub(super) struct TooLarge;

impl From<TooLarge> for Mismatch {
    fn from(TooLarge: TooLarge) -> Mismatch {
        Mismatch::TooLarge
    }
}

/// The names that a walk over one sort may still come upon.
struct Room(usize);

impl Room {
    fn new() -> Room {
        Room(SORT_SYMBOLS)
    }

    fn take(&mut self) -> Result<(), TooLarge> {
        self.0 = self.0.checked_sub(1).ok_or(TooLarge)?;
        Ok(())
    }
}

/// What a sort has where it has no name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Blank {
    /// The root of an open class.
    Open(Position),
    Rigid(Symbol),
}

/// A scheme with positions for its variables.
#[derive(Clone, Copy)]
pub(super) struct SchemeInstance {
    pub(super) first_variable: Position,
    pub(super) result: Position,
}

#[derive(Default)]
pub(super) struct Solver(InPlaceUnificationTable<Position>);

impl Solver {
    pub(super) fn fresh(&mut self) -> Position {
        self.0.new_key(Class::Open(Open::default()))
    }

    /// Makes `count` consecutive open positions, and gives the first.
    pub(super) fn block(&mut self, count: usize, open: Open) -> Position {
        let first = Position(self.0.len() as u32);
        for _ in 0..count {
            self.0.new_key(Class::Open(open));
        }
        first
    }

    pub(super) fn class(&mut self, position: Position) -> Class {
        self.0.probe_value(position)
    }

    pub(super) fn evidence(&mut self, position: Position) -> Option<Evidence> {
        if let Class::Known(evidence) = self.class(position) { Some(evidence) } else { None }
    }

    /// The outermost name of the sort at `position`, if that is known.
    pub(super) fn sort_id(&mut self, position: Position) -> Option<SortId> {
        let Head::Sort(sort) = self.evidence(position)?.head else { return None };
        Some(sort)
    }

    /// A position that has a sort with no arguments.
    pub(super) fn nullary(&mut self, head: Head, symbol: Symbol) -> Position {
        self.0.new_key(Class::Known(Evidence {
            head,
            first_argument: Position(0),
            arity: 0,
            symbol,
            inferred_at: None,
        }))
    }

    /// A position that has `sort`, which has no variable.
    pub(super) fn ground(&mut self, sort: &Type, symbol: Symbol) -> Position {
        let position = self.fresh();
        self.fill(position, sort, position, symbol);
        position
    }

    /// Makes positions for one use of `symbol`, with a new open class for each variable of `scheme`.
    pub(super) fn instance(&mut self, scheme: &Scheme, symbol: Symbol) -> SchemeInstance {
        let first_variable = self.block(scheme.variables.len(), Open::default());
        for (index, variable) in scheme.variables.iter().enumerate() {
            let default = variable.default.as_ref().map(|sort| self.ground(sort, symbol));
            self.0.union_value(
                first_variable.plus(index),
                Class::Open(Open { default, is_shared: false, is_argument: true }),
            );
        }
        let result = self.block(1 + scheme.arguments.len(), Open::default());
        for (index, sort) in [&scheme.result].into_iter().chain(&scheme.arguments).enumerate() {
            self.fill(result.plus(index), sort, first_variable, symbol);
        }
        SchemeInstance { first_variable, result }
    }

    /// Gives the new `position` the sort `sort`, whose variables start at `first_variable`.
    fn fill(&mut self, position: Position, sort: &Type, first_variable: Position, symbol: Symbol) {
        match sort {
            Type::Variable(index) => self.0.union(position, first_variable.plus(*index)),
            Type::Sort(id, arguments) => {
                let first_argument = self.block(arguments.len(), Open::default());
                for (index, argument) in arguments.iter().enumerate() {
                    self.fill(first_argument.plus(index), argument, first_variable, symbol);
                }
                let evidence = Evidence {
                    head: Head::Sort(*id),
                    first_argument,
                    arity: arguments.len() as u32,
                    symbol,
                    inferred_at: None,
                };
                self.0.union_value(position, Class::Known(evidence));
            }
        }
    }

    /// Makes `count` consecutive positions like those from `first` on, with new classes for those
    /// that are not shared. This is one use of a generalised function.
    pub(super) fn instantiate(
        &mut self,
        first: Position,
        count: usize,
    ) -> Result<Position, TooLarge> {
        let copy = self.block(count, Open::default());
        let mut blanks = FxHashMap::default();
        for index in 0..count {
            self.instantiate_into(
                copy.plus(index),
                first.plus(index),
                &mut blanks,
                &mut Room::new(),
            )?;
        }
        Ok(copy)
    }

    /// Makes `copy` like `model`. `blanks` has the copy of each blank so far, so that equal ones stay equal.
    fn instantiate_into(
        &mut self,
        copy: Position,
        model: Position,
        blanks: &mut FxHashMap<Blank, Position>,
        room: &mut Room,
    ) -> Result<(), TooLarge> {
        room.take()?;
        let blank = match self.class(model) {
            Class::Open(Open { is_shared: true, .. }) => {
                self.0.union(copy, model);
                return Ok(());
            }
            open @ Class::Open(_) => {
                self.0.union_value(copy, open);
                Blank::Open(self.0.find(model))
            }
            Class::Known(Evidence { head: Head::Rigid(name), .. }) => Blank::Rigid(name),
            Class::Known(evidence) => {
                let first_argument = self.block(evidence.arity as usize, Open::default());
                self.0.union_value(copy, Class::Known(Evidence { first_argument, ..evidence }));
                for (index, argument) in evidence.arguments().enumerate() {
                    self.instantiate_into(first_argument.plus(index), argument, blanks, room)?;
                }
                return Ok(());
            }
        };
        self.0.union(copy, *blanks.entry(blank).or_insert(copy));
        Ok(())
    }

    /// Gives `found` and `expected` one sort, because of the term at `place`. Two sorts with
    /// different names pass if they `agree`.
    #[inline]
    pub(super) fn unify(
        &mut self,
        [found, expected]: [Position; 2],
        place: Span,
        agree: &mut impl FnMut(SortId, SortId) -> bool,
    ) -> Result<(), Mismatch> {
        self.unify_within([found, expected], place, agree, &mut Room::new())
    }

    /// Gives the two positions one sort, if they can have one and `is_acceptable` then agrees. Otherwise nothing changes.
    pub(super) fn try_unify(
        &mut self,
        pair: [Position; 2],
        is_acceptable: impl FnOnce(&mut Solver) -> bool,
    ) -> bool {
        let snapshot = self.0.snapshot();
        let is_done =
            self.unify(pair, Span::NOWHERE, &mut |_, _| false).is_ok() && is_acceptable(self);
        if is_done {
            self.0.commit(snapshot)
        } else {
            self.0.rollback_to(snapshot)
        }
        is_done
    }

    fn unify_within(
        &mut self,
        pair: [Position; 2],
        place: Span,
        agree: &mut impl FnMut(SortId, SortId) -> bool,
        room: &mut Room,
    ) -> Result<(), Mismatch> {
        room.take()?;
        let (found, has) = self.0.inlined_probe_key_value(pair[0]);
        let (expected, needs) = self.0.inlined_probe_key_value(pair[1]);
        match (has, needs) {
            _ if found == expected => {}
            (Class::Open(_), Class::Open(_)) => self.0.union(found, expected),
            (Class::Open(open), Class::Known(evidence)) => {
                self.bind_open(found, open, evidence, place)?
            }
            (Class::Known(evidence), Class::Open(open)) => {
                self.bind_open(expected, open, evidence, place)?
            }
            (Class::Known(has), Class::Known(needs)) => match (has.head, needs.head) {
                (first, second) if first == second => {
                    for pair in has.arguments().zip(needs.arguments()) {
                        self.unify_within(pair.into(), place, agree, room)?;
                    }
                }
                (Head::Sort(first), Head::Sort(second)) if agree(first, second) => {}
                _ => return Err(Mismatch::Clash(has, needs)),
            },
        }
        Ok(())
    }

    /// Gives the open class at `root` the sort of `evidence`, after the occurs check. The open classes
    /// within that sort inherit its flags, so that nothing in a shared sort is ever generalised.
    fn bind_open(
        &mut self,
        root: Position,
        open: Open,
        evidence: Evidence,
        place: Span,
    ) -> Result<(), Mismatch> {
        let mut pending: Vec<Position> = evidence.arguments().collect();
        let mut room = Room::new();
        while let Some(within) = pending.pop() {
            room.take()?;
            match self.class(within) {
                Class::Known(inner) => pending.extend(inner.arguments()),
                Class::Open(_) if self.0.find(within) == root => return Err(Mismatch::Circular),
                Class::Open(_) => {
                    self.0.union_value(within, Class::Open(Open { default: None, ..open }))
                }
            }
        }
        self.0.union_value(root, Class::Known(Evidence { inferred_at: Some(place), ..evidence }));
        Ok(())
    }

    /// Gives an open position its default, if it has one.
    pub(super) fn apply_default(&mut self, position: Position) {
        if let Class::Open(Open { default: Some(default), .. }) = self.class(position) {
            let known = self.class(default);
            self.0.union_value(position, known);
        }
    }

    /// Gives the digits at `position` the sort of `0`, if they are the argument of a generic sort or
    /// function and nothing else has decided. There they are surely meant as a number.
    pub(super) fn assume_number(&mut self, position: Position, signature: &Signature) {
        let Class::Open(Open { is_argument: true, .. }) = self.class(position) else { return };
        let zero = Symbol::new("0");
        if let Some(&Operator { result, .. }) = signature.operators.get(&zero)
            && signature.counter(result).is_some()
        {
            let number = self.nullary(Head::Sort(result), zero);
            self.0.union(position, number);
        }
    }

    pub(super) fn root(&mut self, position: Position) -> Position {
        self.0.find(position)
    }

    /// The sort of `position`, with what `fill` makes of each blank.
    pub(super) fn sort(
        &mut self,
        position: Position,
        fill: &mut impl FnMut(&mut Solver, Blank) -> Type,
    ) -> Result<Type, TooLarge> {
        self.sort_within(position, fill, &mut Room::new())
    }

    fn sort_within(
        &mut self,
        position: Position,
        fill: &mut impl FnMut(&mut Solver, Blank) -> Type,
        room: &mut Room,
    ) -> Result<Type, TooLarge> {
        room.take()?;
        let blank = match self.class(position) {
            Class::Open(_) => Blank::Open(self.0.find(position)),
            Class::Known(Evidence { head: Head::Rigid(name), .. }) => Blank::Rigid(name),
            Class::Known(evidence @ Evidence { head: Head::Sort(id), .. }) => {
                let arguments =
                    evidence.arguments().map(|argument| self.sort_within(argument, fill, room));
                return Ok(if evidence.arity == 0 {
                    id.into()
                } else {
                    Type::Sort(id, arguments.collect::<Result<_, _>>()?)
                });
            }
        };
        Ok(fill(self, blank))
    }

    /// The default of a blank, if it has one.
    pub(super) fn default_of(&mut self, blank: Blank) -> Option<Type> {
        let Blank::Open(position) = blank else { return None };
        let Class::Open(Open { default, .. }) = self.class(position) else { return None };
        self.sort(default?, &mut |_, _| unreachable!("a default has no variable")).ok()
    }

    /// The sort at `position` for a message: `(Pair Nat _)`, or just `Pair` if nothing is known of its arguments.
    pub(super) fn written(&mut self, position: Position, signature: &Signature) -> Term {
        self.written_within(position, signature, &mut Room::new())
    }

    fn written_within(
        &mut self,
        position: Position,
        signature: &Signature,
        room: &mut Room,
    ) -> Term {
        let blank = || Term::constant(Symbol::new("_"));
        let Some(evidence) = self.evidence(position) else { return blank() };
        if room.take().is_err() {
            return blank();
        }
        let name = match evidence.head {
            Head::Sort(id) => signature.sort(id).name,
            Head::Rigid(name) => name,
        };
        let arguments: Vec<Term> = evidence
            .arguments()
            .map(|argument| self.written_within(argument, signature, room))
            .collect();
        let is_telling = arguments.iter().any(|argument| *argument != blank());
        if is_telling { Term::apply(name, arguments) } else { Term::constant(name) }
    }

    /// The two sorts of a mismatch. Their arguments are left out if their names differ already.
    pub(super) fn contrast(&mut self, pair: [Position; 2], signature: &Signature) -> [Term; 2] {
        let sorts = pair.map(|position| self.written(position, signature));
        if sorts[0].head() == sorts[1].head() {
            sorts
        } else {
            sorts.map(|sort| Term::constant(sort.head()))
        }
    }
}
