//! Guessed measures: the distance from one number up to another, such as from `lo` up to `hi`.
//!
//! It does not grow at a call where the low bound does not shrink and the high one does not grow. It falls if
//! also one of them moves, and the low one was at most the high one. The calls at which it falls are put aside,
//! and another distance is sought for the rest. Together they are a lexicographic measure.

use super::recursion::{Recursion, Site};
use super::size_lemmas::SizeLemmas;
use crate::base::budget::Budget;
use crate::base::ordered::OrderedMap;
use crate::base::rule::{Condition, Guard};
use crate::base::term::Term;
use crate::reason::check::comparison::{self, Comparison, Disjunction, is_numeric};
use crate::reason::check::oracle::Oracle;
use crate::reason::check::reason::Reason;
use crate::reason::system::System;
use crate::translate::signature::SortId;

/// Zero is tried as well, and does not count.
const MOST_BOUNDS: usize = 12;
const MOST_QUESTIONS: u64 = 150;

/// A number that depends only on the arguments of a call.
pub(super) struct Bound {
    /// Its arguments are distinct variables, and `term` has no others.
    general: Term,
    term: Term,
    sort: SortId,
}

/// One place of the lexicographic measure.
struct Step<'s> {
    low: &'s Bound,
    high: &'s Bound,
    falling: Vec<&'s Site<'s>>,
    /// The sites at which the distance is only known not to grow.
    rest: Vec<&'s Site<'s>>,
}

struct Finder<'f> {
    lemmas: SizeLemmas<'f>,
    /// A unit is a question.
    budget: Budget,
}

/// The bounds that are worth trying for a `recursion` of one function, the likeliest first.
pub(super) fn bounds(system: &System<'_>, recursion: &Recursion<'_>) -> Vec<Bound> {
    let signature = system.signature;
    let general = system.general_call(recursion.group[0]);
    let mut terms = general.arguments().to_vec();
    for path in &recursion.paths {
        let tested = Vec::from_iter(Guard::conditions(&path.guards).flat_map(Condition::terms));
        let operands = tested.iter().flat_map(|term| term.stored_arguments());
        let passed = path.calls.iter().flat_map(|made| made.call.arguments());
        let subterms = tested.iter().copied().chain(passed).flat_map(Term::stored_subterms);
        let sizes = subterms.filter(|subterm| is_size(subterm, system));
        let found = sizes.chain(operands).chain(tested.iter().copied());
        terms.extend(found.filter_map(|term| path.over_parameters(term, &general)));
    }

    let variables = signature.argument_sorts([&general]);
    let mut sorts = OrderedMap::<Term, SortId>::default();
    for term in terms {
        let sort = signature.sort_of(&term, &variables);
        if is_numeric(sort, system) && sorts.len() < MOST_BOUNDS {
            sorts.insert(term, sort);
        }
    }
    // Zero comes first, since counting down to it is the plainest explanation.
    let zeros = sorts.values().filter_map(|&sort| Some((comparison::zero(sort, system)?, sort)));
    let mut bounds = OrderedMap::from_iter(zeros);
    bounds.extend(sorts);
    bounds.into_iter().map(|(term, sort)| Bound { general: general.clone(), term, sort }).collect()
}

/// Whether `term` is a call on what are not all numbers, as `(length l)` is.
fn is_size(term: &Term, system: &System<'_>) -> bool {
    let sorts = || system.signature.operator(term.head()).arguments.iter();
    system.signature.is_call(term) && !sorts().all(|&sort| is_numeric(sort, system))
}

/// Distances between `bounds` that together fall at all the `sites`.
pub(super) fn find(
    oracle: Oracle<'_>,
    sites: &[Site<'_>],
    bounds: &[Bound],
) -> Option<Vec<Reason>> {
    if sites.len() as u64 > MOST_QUESTIONS || !sites.iter().all(|site| site.passes_values(oracle)) {
        return None;
    }
    let budget = Budget::new(MOST_QUESTIONS).until(&oracle.system.stop);
    let finder = Finder { lemmas: SizeLemmas::new(oracle), budget };
    let mut open = Vec::from_iter(sites);
    let mut reasons = Vec::new();
    while !open.is_empty() {
        let Step { low, high, falling, rest } = finder.step(&open, bounds)?;
        let calls = falling.iter().map(|site| site.written.clone()).collect();
        reasons.push(Reason::Distance { low: low.term.clone(), high: high.term.clone(), calls });
        open = rest;
    }
    Some(reasons)
}

impl Finder<'_> {
    /// A distance that grows at none of the `open` sites, and falls at some.
    fn step<'s>(&self, open: &[&'s Site<'s>], bounds: &'s [Bound]) -> Option<Step<'s>> {
        let never_shrinks = |low: &&Bound| {
            open.iter().all(|site| self.is_at_most(site, low.at(site.caller), low.at(site.call)))
        };
        let never_grows = |high: &&Bound| {
            open.iter().all(|site| self.is_at_most(site, high.at(site.call), high.at(site.caller)))
        };
        let lows = Vec::from_iter(bounds.iter().filter(never_shrinks));
        let highs = Vec::from_iter(bounds.iter().filter(never_grows));

        // The distance that falls most often makes the shortest explanation.
        let mut best: Option<Step<'_>> = None;
        for (low, high) in lows.iter().flat_map(|&low| highs.iter().map(move |&high| (low, high))) {
            let (falling, rest) = open.iter().partition(|site| self.falls(site, low, high));
            let step = Step { low, high, falling, rest };
            if step.rest.is_empty() {
                return Some(step);
            }
            if step.falling.len() > best.as_ref().map_or(0, |best| best.falling.len()) {
                best = Some(step);
            }
        }
        best
    }

    /// A term that stays the same needs no value here, since a distance falls only where it has one.
    fn is_at_most(&self, site: &Site<'_>, lesser: Term, greater: Term) -> bool {
        lesser == greater || self.proves(site, &[vec![Comparison::at_most(&lesser, &greater)]])
    }

    /// Whether the distance from `low` up to `high`, which does not grow at `site`, falls there.
    fn falls(&self, site: &Site<'_>, low: &Bound, high: &Bound) -> bool {
        if low.sort != high.sort || low.term == high.term {
            return false;
        }
        let [old_low, old_high] = [low, high].map(|bound| bound.at(site.caller));
        let [new_low, new_high] = [low, high].map(|bound| bound.at(site.call));
        let mut one_moves =
            vec![Comparison::below(&old_low, &new_low), Comparison::below(&new_high, &old_high)];
        one_moves.retain(|moves| moves.sides[0] != moves.sides[1]);
        let is_not_negative = vec![Comparison::at_most(&old_low, &old_high)];
        !one_moves.is_empty() && self.proves(site, &[one_moves, is_not_negative])
    }

    fn proves(&self, site: &Site<'_>, claim: &[Disjunction]) -> bool {
        self.budget.spend(1).is_ok() && self.lemmas.prove(&site.context, claim)
    }
}

impl Bound {
    fn at(&self, call: &Term) -> Term {
        let arguments =
            self.general.matching(call).expect("distinct variables match all arguments");
        arguments.apply(&self.term)
    }
}
