//! Shared conditions become nested `case`s, and complementary ones an `if` or an `else`.
//!
//! The rules here have one left-hand side, so all keep their order. Complementary means to the
//! letter, as "else"-removal would write it: `c = true` and `c = false` stay two cases.

use rustc_hash::FxHashMap;

use super::tree::{Atom, Branch, DEEPEST, Tree};
use crate::base::rule::Condition;
use crate::base::stack::deep;
use crate::base::term::Term;

pub(super) struct Guarded {
    pub(super) conditions: Vec<Condition>,
    pub(super) result: Term,
}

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

impl<'g> Group<'g> {
    fn tree(self) -> Tree {
        let shares = |a: &Guarded, b: &Guarded| {
            let [a, b] = [a, b].map(|rule| rule.conditions.get(self.done));
            self.depth < DEEPEST && a.is_some() && a == b
        };
        let groups: Vec<Group<'g>> =
            self.rules.chunk_by(shares).map(|rules| Group { rules, ..self }).collect();

        // For each group, the next one that starts with the negation of its first condition.
        let mut starts: FxHashMap<&Condition, usize> = FxHashMap::default();
        let mut opposites = vec![None; groups.len()];
        for (index, group) in groups.iter().enumerate().rev() {
            if let Some(first) = group.shared().next().filter(|_| self.depth < DEEPEST) {
                opposites[index] =
                    first.negated().and_then(|negation| starts.get(&negation).copied());
                starts.insert(first, index);
            }
        }

        let (mut branches, mut index) = (Vec::new(), 0);
        while index < groups.len() {
            let with_else = opposites[index].and_then(|opposite| {
                let rest = &groups[index..];
                as_if(rest).or_else(|| as_else(&rest[..=opposite - index]))
            });
            let (branch, taken) = match with_else {
                Some((body, taken)) => (Branch { atoms: Vec::new(), body }, taken),
                None => (groups[index].branch(groups[index].shared().count()), 1),
            };
            branches.push(branch);
            index += taken;
        }
        Tree::of(with_ors(branches))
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

/// `a, b → T`, then `not a → U` and `not b → U`, is `(if (a b) T U)`. Gives the groups it takes.
fn as_if(groups: &[Group<'_>]) -> Option<(Tree, usize)> {
    let (then, others) = groups.split_first()?;
    let negations = then.shared().zip(others).take_while(|&(condition, other)| {
        are_opposite(Some(condition), other.shared().next()) && other.continues_like(others[0])
    });
    let count = Some(negations.count()).filter(|&count| count > 0)?;
    let branches = vec![Branch { atoms: then.atoms(count), body: then.after(count) }];
    Some((Tree::Case { branches, otherwise: Some(Box::new(others[0].after(1))) }, count + 1))
}

/// `a → T`, `b → U`, then `not a, not b → V`, is `(case (a) T (b) U else V)`.
fn as_else(groups: &[Group<'_>]) -> Option<(Tree, usize)> {
    let (last, cases) = groups.split_last()?;
    let mut negations = last.shared();
    cases.iter().all(|case| are_opposite(case.shared().next(), negations.next())).then(|| {
        let branches =
            cases.iter().map(|case| Branch { atoms: case.atoms(1), body: case.after(1) });
        let otherwise = Some(Box::new(last.after(cases.len())));
        (Tree::Case { branches: with_ors(branches.collect()), otherwise }, groups.len())
    })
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
