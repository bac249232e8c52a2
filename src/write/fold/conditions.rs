//! Shared conditions become nested `case`s, and complementary ones an `if` or an `else`.
//!
//! The rules here have one left-hand side, so all keep their order. Complementary means to the
//! letter, as "else"-removal would write it: `c = true` and `c = false` stay two cases.

use rustc_hash::FxHashMap;

use super::tree::{Atom, Branch, DEEPEST, Tree};
use crate::base::rule::Condition;
use crate::base::stack::deep;
use crate::base::term::Term;

/// A rule without its left-hand side.
pub(super) struct Guarded {
    pub(super) conditions: Vec<Condition>,
    pub(super) result: Term,
}

/// The meta-term for `rules`, which is to stand within `depth` cases.
pub(super) fn fold(rules: &[Guarded], depth: usize) -> Tree {
    Group { rules, done: 0, depth }.tree()
}

/// Neighbouring rules that agree in their first `done` conditions, which are dealt with.
#[derive(Clone, Copy)]
struct Group<'g> {
    rules: &'g [Guarded],
    done: usize,
    depth: usize,
}

/// An `if`, or a `case` with an `else`, that stands for several groups.
struct WithElse {
    tree: Tree,
    groups: usize,
}

impl<'g> Group<'g> {
    /// A branch for each run of rules with the same next condition, or for several that make an `else`.
    fn tree(self) -> Tree {
        let groups = self.subgroups();
        let opposites = self.opposites(&groups);
        let mut branches = Vec::new();
        let mut index = 0;
        while index < groups.len() {
            let rest = &groups[index..];
            if let Some(opposite) = opposites[index]
                && let Some(found) = as_if(rest).or_else(|| as_else(&groups[index..=opposite]))
            {
                branches.push(Branch { atoms: Vec::new(), body: found.tree });
                index += found.groups;
            } else {
                branches.push(rest[0].branch(rest[0].shared().count()));
                index += 1;
            }
        }
        Tree::of(with_ors(branches))
    }

    /// The runs of rules that have the same next condition. Past [`DEEPEST`], each rule is its own.
    fn subgroups(self) -> Vec<Group<'g>> {
        let shares = |a: &Guarded, b: &Guarded| {
            let next = a.conditions.get(self.done);
            self.depth < DEEPEST && next.is_some() && next == b.conditions.get(self.done)
        };
        self.rules.chunk_by(shares).map(|rules| Group { rules, ..self }).collect()
    }

    /// For each of `groups`, the next one that starts with the negation of its first condition.
    fn opposites(self, groups: &[Group<'g>]) -> Vec<Option<usize>> {
        let mut opposites = vec![None; groups.len()];
        if self.depth >= DEEPEST {
            return opposites;
        }
        let mut starts: FxHashMap<&Condition, usize> = FxHashMap::default();
        for (index, group) in groups.iter().enumerate().rev() {
            let Some(first) = group.shared().next() else { continue };
            opposites[index] = first.negated().and_then(|negation| starts.get(&negation).copied());
            starts.insert(first, index);
        }
        opposites
    }

    /// The conditions that all the rules have next.
    fn shared(self) -> impl Iterator<Item = &'g Condition> {
        let next = self.rules[0].conditions.iter().enumerate().skip(self.done);
        let all_have = move |&(index, condition): &(usize, &Condition)| {
            self.rules[1..].iter().all(|rule| rule.conditions.get(index) == Some(condition))
        };
        next.take_while(all_have).map(|(_, condition)| condition)
    }

    /// What is left after `count` more conditions.
    fn after(self, count: usize) -> Tree {
        match self.rules {
            [only] if only.conditions.len() == self.done + count => {
                Tree::Result(only.result.clone())
            }
            _ => deep(|| Group { done: self.done + count, depth: self.depth + 1, ..self }.tree()),
        }
    }

    fn atoms(self, count: usize) -> Vec<Atom> {
        self.shared().take(count).map(|condition| Atom::AnyOf(vec![condition.clone()])).collect()
    }

    fn branch(self, count: usize) -> Branch {
        Branch::new(self.atoms(count), self.after(count))
    }

    /// Whether the two are the same after one more condition.
    fn continues_like(self, other: Group<'_>) -> bool {
        self.rules.len() == other.rules.len()
            && self.rules.iter().zip(other.rules).all(|(a, b)| {
                a.result == b.result
                    && a.conditions[self.done + 1..] == b.conditions[self.done + 1..]
            })
    }
}

fn are_opposite(condition: Option<&Condition>, other: Option<&Condition>) -> bool {
    condition.and_then(Condition::negated).is_some_and(|negation| Some(&negation) == other)
}

/// Folds `a, b → T`, then `not a → U` and `not b → U`, into `(if (a b) T U)`.
fn as_if(groups: &[Group<'_>]) -> Option<WithElse> {
    let (then, others) = groups.split_first()?;
    let negations = then.shared().zip(others).take_while(|&(condition, other)| {
        are_opposite(Some(condition), other.shared().next()) && other.continues_like(others[0])
    });
    let count = negations.count();
    if count == 0 {
        return None;
    }
    let branches = vec![Branch { atoms: then.atoms(count), body: then.after(count) }];
    let otherwise = Some(Box::new(others[0].after(1)));
    Some(WithElse { tree: Tree::Case { branches, otherwise }, groups: count + 1 })
}

/// Folds `a → T`, `b → U`, then `not a, not b → V`, into `(case (a) T (b) U else V)`.
fn as_else(groups: &[Group<'_>]) -> Option<WithElse> {
    let (last, cases) = groups.split_last()?;
    let mut negations = last.shared();
    if !cases.iter().all(|case| are_opposite(case.shared().next(), negations.next())) {
        return None;
    }
    let branches = cases.iter().map(|case| Branch { atoms: case.atoms(1), body: case.after(1) });
    let branches = with_ors(branches.collect());
    let otherwise = Some(Box::new(last.after(cases.len())));
    Some(WithElse { tree: Tree::Case { branches, otherwise }, groups: groups.len() })
}

/// Joins neighbours with one condition each and the same body.
fn with_ors(branches: Vec<Branch>) -> Vec<Branch> {
    let mut joined: Vec<Branch> = Vec::with_capacity(branches.len());
    for mut branch in branches {
        if let Some(last) = joined.last_mut()
            && let ([Atom::AnyOf(earlier)], [Atom::AnyOf(later)]) =
                (&mut last.atoms[..], &mut branch.atoms[..])
            && last.body == branch.body
        {
            earlier.append(later);
        } else {
            joined.push(branch);
        }
    }
    joined
}
