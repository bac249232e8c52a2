//! Which way an equation is used: the lexicographic path order.
//!
//! A function is above those that it calls, so definitions go from left to right. Beyond that, a
//! function on richer sorts is above one on poorer sorts, and one that leaves its sort is above one
//! that stays in it. So `(length (append l m))` becomes a sum, and a product of a sum a sum of products.

use std::cmp::Reverse;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

use super::walk::subjects;
use crate::base::stack::deep;
use crate::reason::kernel::{Head, Op, OpKind, Rule, TermBank, TermId};

pub(super) struct Order {
    /// By operator.
    ranks: Vec<Rank>,
    /// For each operator its positions, those that its rules match first.
    positions: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_function: bool,
    richest_sort: usize,
    leaves_sort: bool,
    /// A recursive call builds up an argument. Lemmas should take such a function out.
    accumulates: bool,
    height: usize,
    op: u32,
}

/// How variables compare.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variables {
    /// The answer must hold for all their values.
    Universal,
    /// As constants, by their numbers. Any two terms are then comparable.
    Fixed,
}

impl Order {
    pub(super) fn new(rules: &[Rule], terms: &TermBank) -> Order {
        let ops = || (0..terms.operators.len() as u32).map(Op);
        let mut ranks = Vec::from_iter(ops().map(|op| own_rank(op, terms)));
        let mut matched =
            Vec::from_iter(terms.operators.iter().map(|found| vec![0; found.arguments.len()]));
        let mut calls = DiGraphMap::<Op, (), rustc_hash::FxBuildHasher>::default();
        for rule in rules {
            let (Some(op), patterns) = (terms.op(rule.call), terms.arguments(rule.call)) else {
                continue;
            };
            for (count, &pattern) in matched[op.0 as usize].iter_mut().zip(patterns) {
                *count += usize::from(!terms.is_variable(pattern));
            }
            for part in terms.subterms(subjects(&rule.conditions).chain([rule.result])) {
                let Some(callee) = terms.op(part) else { continue };
                calls.add_edge(op, callee, ());
                let grows = |(&before, &after): (&TermId, &TermId)| {
                    before != after && terms.contains(after, before)
                };
                ranks[op.0 as usize].accumulates |=
                    callee == op && patterns.iter().zip(terms.arguments(part)).any(grows);
            }
        }
        for op in tarjan_scc(&calls).into_iter().flatten() {
            let own = ranks[op.0 as usize];
            let callees = calls.neighbors(op).filter(|&callee| callee != op);
            let callees = Vec::from_iter(callees.map(|callee| ranks[callee.0 as usize]));
            let above =
                callees.into_iter().map(|rank| Rank { height: rank.height + 1, op: op.0, ..rank });
            let height = above.clone().map(|rank| rank.height).max().unwrap_or(0);
            ranks[op.0 as usize] = Rank { height, ..above.fold(own, Rank::max) };
        }
        let by_matches = |counts: Vec<usize>| {
            let mut positions = Vec::from_iter(0..counts.len());
            positions.sort_by_key(|&position| Reverse(counts[position]));
            positions
        };
        Order { ranks, positions: matched.into_iter().map(by_matches).collect() }
    }

    /// A function is higher than those that it calls.
    pub(super) fn height(&self, Op(index): Op) -> usize {
        self.ranks[index as usize].height
    }

    /// `steps` are the comparisons that it may make. Without them the answer is no.
    pub(super) fn is_above(
        &self,
        pair: [TermId; 2],
        variables: Variables,
        terms: &TermBank,
        steps: &mut u32,
    ) -> bool {
        let [upper, lower] = pair;
        if upper == lower || *steps == 0 {
            return false;
        }
        *steps -= 1;
        let (first, second) = match (terms.head(upper), terms.head(lower)) {
            (Head::Op(first), Head::Op(second)) => (first, second),
            (Head::Op(_), _) => {
                return variables == Variables::Fixed || terms.contains(upper, lower);
            }
            (_, Head::Op(_)) => return false,
            _ => return variables == Variables::Fixed && terms.number(upper) > terms.number(lower),
        };
        let mut is_above =
            |upper, lower| deep(|| self.is_above([upper, lower], variables, terms, steps));
        let (own, others) = (terms.arguments(upper), terms.arguments(lower));
        let wins_at_top = if first == second {
            let mut pairs =
                self.positions[first.0 as usize].iter().map(|&at| (own[at], others[at]));
            pairs
                .find(|(left, right)| left != right)
                .is_some_and(|(left, right)| is_above(left, right))
        } else {
            self.ranks[first.0 as usize] > self.ranks[second.0 as usize]
        };
        if wins_at_top {
            others.iter().all(|&other| is_above(upper, other))
        } else {
            own.iter().any(|&argument| argument == lower || is_above(argument, lower))
        }
    }
}

fn own_rank(op: Op, terms: &TermBank) -> Rank {
    let operator = terms.operator(op);
    if operator.kind == OpKind::Constructor {
        return Rank { height: operator.arguments.len(), op: op.0, ..Rank::default() };
    }
    let sorts = operator.arguments.iter().chain([&operator.result]);
    Rank {
        is_function: true,
        richest_sort: sorts.map(|&sort| terms.inner_sorts(sort).len()).max().unwrap_or(0),
        leaves_sort: operator.arguments.iter().any(|&sort| sort != operator.result),
        accumulates: false,
        height: 0,
        op: op.0,
    }
}
