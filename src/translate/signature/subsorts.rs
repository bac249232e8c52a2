//! What `subsort` and `membership` forms say, beyond the rules that they become.
//!
//! The sorts that `subsort` connects are one *kind*, and that is a sort of the signature. Here, sorts are
//! known by their names. Each has two predicates, [`test_of`](crate::translate::syntax::keyword::test_of) and
//! [`members_of`](crate::translate::syntax::keyword::members_of).

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::source::Span;
use crate::base::term::{Counter, Symbol, Term};

#[derive(Debug, Default)]
pub(crate) struct Subsorts {
    /// For each sort that such a form names, the name of its kind.
    pub(crate) kinds: OrderedMap<Symbol, Symbol>,
    /// The first of each pair is a subsort of the second.
    pub(crate) order: OrderedSet<[Symbol; 2]>,
    /// The constructors of the sorts in `kinds`, as they are declared.
    pub(crate) constructors: FxHashMap<Symbol, DeclaredConstructor>,
    /// For each function that is declared on a subsort, the sort of each argument that needs a test.
    pub(crate) domains: FxHashMap<Symbol, Vec<Option<Symbol>>>,
    /// The sort that each predicate is about.
    pub(crate) tests: FxHashMap<Symbol, Symbol>,
    /// The counting sort of each kind that has one.
    pub(crate) counters: FxHashMap<Symbol, Counter>,
    pub(crate) memberships: Vec<Membership>,
    /// The open sorts of the kinds that have no constructor. All values of such a kind come from them.
    pub(crate) unlisted: OrderedSet<Symbol>,
    /// A sort of the bundled library is in a kind.
    pub(crate) extends_library: bool,
}

#[derive(Debug)]
pub(crate) struct DeclaredConstructor {
    /// The sort of each argument, unless every value of its kind is a member.
    pub(crate) arguments: Vec<Option<Symbol>>,
    pub(crate) result: Symbol,
}

#[derive(Debug)]
pub(crate) struct Membership {
    pub(crate) sort: Symbol,
    /// The constructor at the top of its term, unless that is a variable.
    pub(crate) head: Option<Symbol>,
    /// The place of its term, which is also that of the left-hand side of its rules.
    pub(crate) place: Span,
}

impl Subsorts {
    pub(crate) fn is_test(&self, function: Symbol) -> bool {
        !self.tests.is_empty() && self.tests.contains_key(&function)
    }

    /// The term and the sort, if the equation says that one is a member of the other.
    pub(crate) fn membership<'t>(
        &self,
        [test, value]: &'t [Term; 2],
    ) -> Option<(&'t Term, Symbol)> {
        let sort = *self.tests.get(&test.head())?;
        if value.is_variable() || value.head() != Symbol::truth() {
            return None;
        }
        Some((test.arguments().first()?, sort))
    }

    /// `sort` and all its subsorts.
    pub(crate) fn below(&self, sort: Symbol) -> FxHashSet<Symbol> {
        let mut below = FxHashSet::from_iter([sort]);
        let mut pending = vec![sort];
        while let Some(current) = pending.pop() {
            for &[lower, upper] in &self.order {
                if upper == current && below.insert(lower) {
                    pending.push(lower);
                }
            }
        }
        below
    }

    /// Whether `name`, which is that of a sort of the signature, stands for a kind.
    pub(crate) fn is_kind(&self, name: Symbol) -> bool {
        self.kinds.get(&name) == Some(&name)
    }

    /// Whether `sort` is of a kind with no constructor, and holds all the open sorts that give the kind its values.
    pub(crate) fn is_whole_open_kind(&self, sort: Symbol) -> bool {
        let kind = self.kinds.get(&sort);
        let open =
            Vec::from_iter(self.unlisted.iter().filter(|&open| self.kinds.get(open) == kind));
        if open.is_empty() {
            return false;
        }
        let below = self.below(sort);
        open.iter().all(|open| below.contains(open))
    }

    /// Whether a member of `sort` may have `head` at its top.
    pub(crate) fn may_have(&self, sort: Symbol, head: Symbol) -> bool {
        let below = self.below(sort);
        !self.kinds.contains_key(&sort)
            || self.unlisted.iter().any(|open| below.contains(open))
            || self.constructors.get(&head).is_some_and(|declared| below.contains(&declared.result))
            || self.memberships.iter().any(|membership| {
                below.contains(&membership.sort) && membership.head.is_none_or(|own| own == head)
            })
    }

    /// Whether `function` is a test that holds of each number that is made with `successor`.
    pub(crate) fn takes_all_numbers(&self, function: Symbol, successor: Symbol) -> bool {
        let sorts = self.tests.get(&function).zip(self.constructors.get(&successor));
        sorts.is_some_and(|(&tested, counting)| {
            tested == counting.result || self.below(tested).contains(&counting.result)
        })
    }
}
