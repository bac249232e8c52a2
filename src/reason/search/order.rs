//! Which way an equation is used: the lexicographic path order.
//!
//! A function is above those that it calls, so definitions go from left to right. Beyond that, a
//! function on richer sorts is above one on poorer sorts, and one that leaves its sort is above one
//! that stays in it. So `(length (append l m))` becomes a sum, and a product of a sum a sum of products.

use std::cmp::Reverse;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxBuildHasher;

use crate::base::stack::deep;
use crate::reason::kernel::{Op, OpKind, Rule, TermBank, TermId, terms_of};

pub(super) struct Order {
    /// The precedence, by operator.
    ranks: Vec<Rank>,
    /// For each operator, the order in which its arguments are compared. Those that its rules match come first.
    positions: Vec<Vec<usize>>,
}

/// Ranks compare by their fields, from first to last.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_function: bool,
    /// How many sorts can occur within a value of the richest sort that it takes or gives.
    richest_sort: usize,
    leaves_sort: bool,
    /// A recursive call builds up an argument. Lemmas should take such a function out.
    accumulates: bool,
    /// The longest chain of calls below it.
    height: usize,
    /// This only breaks ties.
    op: u32,
}

/// How variables compare.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variables {
    /// The answer must hold for all their values.
    Universal,
    /// They are like constants, in the order of their numbers. Any two terms are then comparable.
    Fixed,
}

impl Order {
    pub(super) fn new(rules: &[Rule], terms: &TermBank) -> Order {
        Order { ranks: ranks(rules, terms), positions: positions(rules, terms) }
    }

    /// A function is higher than those that it calls.
    pub(super) fn height(&self, op: Op) -> usize {
        self.ranks[op.index()].height
    }

    /// `comparisons` counts down those that it may still make. When none is left, the answer is no.
    pub(super) fn is_above(
        &self,
        upper: TermId,
        lower: TermId,
        variables: Variables,
        terms: &TermBank,
        comparisons: &mut u32,
    ) -> bool {
        if upper == lower || *comparisons == 0 {
            return false;
        }
        *comparisons -= 1;
        let Some(first) = terms.op(upper) else {
            return variables == Variables::Fixed
                && terms.is_variable(lower)
                && terms.variable_number(upper) > terms.variable_number(lower);
        };
        let Some(second) = terms.op(lower) else {
            return variables == Variables::Fixed
                || terms.is_ground(lower)
                || terms.contains(upper, lower);
        };
        let mut is_above =
            |upper, lower| deep(|| self.is_above(upper, lower, variables, terms, comparisons));
        let own = terms.arguments(upper);
        let others = terms.arguments(lower);
        let wins_at_top = if first == second {
            let differing = self.positions[first.index()].iter().find(|&&at| own[at] != others[at]);
            differing.is_some_and(|&at| is_above(own[at], others[at]))
        } else {
            self.ranks[first.index()] > self.ranks[second.index()]
        };
        if wins_at_top {
            others.iter().all(|&other| is_above(upper, other))
        } else {
            own.iter().any(|&argument| argument == lower || is_above(argument, lower))
        }
    }
}

/// Each function gets at least the rank of those that it calls, and a greater height.
fn ranks(rules: &[Rule], terms: &TermBank) -> Vec<Rank> {
    let mut ranks = Vec::from_iter(terms.signature().ops().map(|op| rank_by_sorts(op, terms)));
    let mut calls = DiGraphMap::<Op, (), FxBuildHasher>::default();
    for rule in rules {
        let op = rule.function(terms);
        for subterm in terms.subterms(terms_of(&rule.conditions).chain([rule.result])) {
            let Some(callee) = terms.op(subterm) else { continue };
            calls.add_edge(op, callee, ());
            ranks[op.index()].accumulates |= callee == op && grows(rule.call, subterm, terms);
        }
    }
    for op in tarjan_scc(&calls).into_iter().flatten() {
        let mut rank = ranks[op.index()];
        let mut height = 0;
        for callee in calls.neighbors(op).filter(|&callee| callee != op) {
            let below = ranks[callee.index()];
            rank = rank.max(Rank { height: below.height + 1, op: op.0, ..below });
            height = height.max(below.height + 1);
        }
        ranks[op.index()] = Rank { height, ..rank };
    }
    ranks
}

/// Whether an argument of the call `after` is built up from that of `before`.
fn grows(before: TermId, after: TermId, terms: &TermBank) -> bool {
    let mut pairs = terms.arguments(before).iter().zip(terms.arguments(after));
    pairs.any(|(&before, &after)| before != after && terms.contains(after, before))
}

fn rank_by_sorts(op: Op, terms: &TermBank) -> Rank {
    let operator = terms.operator(op);
    if operator.kind == OpKind::Constructor {
        return Rank { height: operator.arguments.len(), op: op.0, ..Rank::default() };
    }
    let sorts = operator.arguments.iter().chain([&operator.result]);
    let richness = sorts.map(|&sort| terms.signature().inner_sorts(sort).len());
    Rank {
        is_function: true,
        richest_sort: richness.max().unwrap_or(0),
        leaves_sort: operator.arguments.iter().any(|&sort| sort != operator.result),
        accumulates: false,
        height: 0,
        op: op.0,
    }
}

fn positions(rules: &[Rule], terms: &TermBank) -> Vec<Vec<usize>> {
    let no_matches = |op| vec![0; terms.operator(op).arguments.len()];
    let mut matches = Vec::from_iter(terms.signature().ops().map(no_matches));
    for rule in rules {
        let counts = &mut matches[rule.function(terms).index()];
        for (count, &pattern) in counts.iter_mut().zip(terms.arguments(rule.call)) {
            *count += usize::from(!terms.is_variable(pattern));
        }
    }
    let most_matched_first = |counts: Vec<usize>| {
        let mut positions = Vec::from_iter(0..counts.len());
        positions.sort_by_key(|&position| Reverse(counts[position]));
        positions
    };
    matches.into_iter().map(most_matched_first).collect()
}
