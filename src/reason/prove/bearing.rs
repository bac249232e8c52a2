//! Which earlier theorems bear on a theorem. Its slice has those and what they reach, and nothing
//! else can change its verdict.
//!
//! A theorem *covers* another if it can come upon all the functions that the other names.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::base::ordered::OrderedSet;
use crate::base::term::Symbol;
use crate::translate::signature::Role;
use crate::translate::theory::{Definitions, Theorem, Theory};

/// Of the theorems that share a function with a theorem and are not covered by it, only the latest
/// so many for each function bear on it. Otherwise all the theorems that name `+` would bear on
/// each other.
const MOST_NEIGHBOURS: usize = 16;

/// Theorems are known by their places in one list.
pub(super) struct Bearing<'b> {
    theory: &'b Theory,
    theorems: &'b [Theorem],
    definitions: Definitions,
    /// The functions that each theorem states something of.
    functions: Vec<OrderedSet<Symbol>>,
    /// The theorems that are not assumed, by their names.
    numbers: FxHashMap<Symbol, usize>,
    assumed: Index,
    /// The theorems of the user's files, under each of their functions.
    own: Index,
    /// Those and the library's laws, each under just its rarest function.
    by_rarest: Index,
}

/// Theorems in order, under functions that they name. One that names none is under `None`.
#[derive(Default)]
struct Index(FxHashMap<Option<Symbol>, Vec<usize>>);

impl<'b> Bearing<'b> {
    /// If there is a `goal`, only the theorems that it covers are taken into account.
    pub(super) fn new(theory: &'b Theory, theorems: &'b [Theorem], goal: Option<&Theorem>) -> Self {
        let is_function =
            |&symbol: &Symbol| theory.signature.operator(symbol).role != Role::Constructor;
        let functions_of = |theorem: &Theorem| {
            theorem.terms().flat_map(|term| term.symbols()).filter(is_function).collect()
        };
        let functions: Vec<OrderedSet<Symbol>> = theorems.iter().map(functions_of).collect();
        let definitions = Definitions::new(theory);
        let scope = goal.map(|goal| definitions.reach(goal.symbols()));
        let mut frequencies = FxHashMap::<Symbol, usize>::default();
        for &function in functions.iter().flatten() {
            *frequencies.entry(function).or_default() += 1;
        }

        let [mut assumed, mut own, mut by_rarest] = <[Index; 3]>::default();
        for (number, (theorem, functions)) in theorems.iter().zip(&functions).enumerate() {
            if theorem.is_assumed {
                assumed.add(number, functions);
            } else if scope.as_ref().is_none_or(|scope| functions.is_subset(scope)) {
                by_rarest
                    .add(number, functions.iter().min_by_key(|&function| frequencies[function]));
                if theory.is_own_theorem(theorem) {
                    own.add(number, functions);
                }
            }
        }
        let stated = theorems.iter().zip(0..).filter(|(theorem, _)| !theorem.is_assumed);
        let numbers = stated.map(|(theorem, number)| (theorem.name, number)).collect();
        Bearing { theory, theorems, definitions, functions, numbers, assumed, own, by_rarest }
    }

    /// The assumed lemmas and the earlier theorems that bear on `theorem`, in order.
    pub(super) fn on(&self, theorem: usize) -> Vec<usize> {
        let reached = self.definitions.reach(self.theorems[theorem].symbols());
        let is_covered = |other: usize| self.functions[other].is_subset(&reached);
        let mut bearing =
            BTreeSet::from_iter(self.theorems[theorem].cited().map(|name| self.numbers[&name]));
        for key in keys(&reached) {
            bearing.extend(self.assumed.before(theorem, key));
            let neighbours = self.own.before(theorem, key).iter().rev();
            bearing.extend(neighbours.filter(|&&other| !is_covered(other)).take(MOST_NEIGHBOURS));
            bearing.extend(
                self.by_rarest.before(theorem, key).iter().filter(|&&other| is_covered(other)),
            );
        }

        // A lemma may bring further functions into a proof. The user's theorems about those may
        // settle its hypotheses, and a law may relate them to the theorem's own.
        let named = bearing.iter().flat_map(|&other| &self.functions[other]).chain(&reached);
        let brought = self.definitions.reach(named.copied());
        let is_bridge = |&&other: &&usize| {
            let functions = &self.functions[other];
            functions.is_subset(&brought)
                && (self.theory.is_own_theorem(&self.theorems[other])
                    || !functions.is_disjoint(&reached))
        };
        for key in keys(&brought) {
            bearing.extend(self.by_rarest.before(theorem, key).iter().filter(is_bridge));
        }
        bearing.into_iter().collect()
    }
}

impl Index {
    fn add<'f>(&mut self, theorem: usize, functions: impl IntoIterator<Item = &'f Symbol>) {
        let mut functions = functions.into_iter().copied();
        // With no function, the first key is `None`.
        for key in [functions.next()].into_iter().chain(functions.map(Some)) {
            self.0.entry(key).or_default().push(theorem);
        }
    }

    /// The theorems under `key` that come before `theorem`.
    fn before(&self, theorem: usize, key: Option<Symbol>) -> &[usize] {
        let all = self.0.get(&key).map_or(&[][..], Vec::as_slice);
        &all[..all.partition_point(|&other| other < theorem)]
    }
}

/// The keys under which to look for theorems about `symbols`.
fn keys(symbols: &OrderedSet<Symbol>) -> impl Iterator<Item = Option<Symbol>> {
    symbols.iter().copied().map(Some).chain([None])
}
