//! "or"-, "or\*"- and "and\[\*\]"-removal. They feed each other, so they are one recursion.
//!
//! ```text
//! (p (and a b) q) M  →  (p a b q) M                      and so for and*
//! (p (or a b) q) M   →  (p a q) M  (p b q) M
//! (p (or* a b) q) M  →  (p a q) M  (p (not a) b q) M
//! ```
//!
//! The `not`s that `or*` makes are removed on the way. A branch with no path is dropped before
//! anything beside it is expanded. An `or` that is kept is expanded on its own, without `p`, `q`
//! and `M`, so that the `or`s of a list add up and do not multiply.

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;

use super::not::signed;
use super::paths::{Disjunctions, PathStep};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::translate::syntax::tree::{
    Case, Condition, Connective, Expr, MetaTerm, Polarity, Truth,
};

/// A meta-term whose condition lists hold only atoms.
#[derive(Clone, Copy)]
pub(super) enum Nested<'a> {
    Term(&'a Expr<'a>),
    Case(&'a [Cases<'a>]),
}

/// The cases that one case has become.
#[derive(Clone, Copy)]
pub(super) struct Cases<'a> {
    pub(super) lists: &'a [PathStep<'a, ()>],
    pub(super) body: Nested<'a>,
}

/// Adds to `dropped` the place of each case that can never be reached.
pub(super) fn remove<'a>(
    meta_term: MetaTerm<'a>,
    disjunctions: Disjunctions,
    arena: &'a Bump,
    dropped: &mut Vec<Span>,
) -> Nested<'a> {
    match meta_term {
        MetaTerm::Term(term) => Nested::Term(term),
        MetaTerm::Case { cases, otherwise: None } => {
            let mut expanded = ArenaVec::with_capacity_in(cases.len(), arena);
            deep(|| {
                for case in cases {
                    if let Some(cases) = in_case(case, disjunctions, arena, dropped) {
                        expanded.push(cases);
                    }
                }
            });
            Nested::Case(expanded.into_bump_slice())
        }
        _ => unreachable!("`if` and `else` are gone"),
    }
}

/// The cases that `case` becomes, unless it has no path.
fn in_case<'a>(
    case: &Case<'a>,
    disjunctions: Disjunctions,
    arena: &'a Bump,
    dropped: &mut Vec<Span>,
) -> Option<Cases<'a>> {
    if case.conditions.iter().any(|condition| condition.truth() == Truth::Never) {
        dropped.extend(first_result(case.body));
        return None;
    }
    let body = remove(case.body, disjunctions, arena, dropped);
    if let Nested::Case([]) = body {
        return None;
    }
    let steps = ArenaVec::with_capacity_in(case.conditions.len() + 1, arena);
    let mut lists = ListBuilder { steps, disjunctions };
    lists.conjoin(Continuation {
        conditions: case.conditions,
        polarity: Polarity::Positive,
        then: None,
    });
    Some(Cases { lists: lists.steps.into_bump_slice(), body })
}

/// The place of the result that taking the first case at each level leads to.
fn first_result(mut body: MetaTerm<'_>) -> Option<Span> {
    while let ([first, ..], _) = body.branches() {
        body = first.body;
    }
    let MetaTerm::Term(result) = body else { return None };
    Some(result.span)
}

/// The conditions that are still to the right in a list. Each has a path.
#[derive(Clone, Copy)]
struct Continuation<'a, 'p> {
    conditions: &'a [Condition<'a>],
    polarity: Polarity,
    /// What follows them in the junctions around.
    then: Option<&'p Continuation<'a, 'p>>,
}

/// Writes the lists of atoms that one condition list denotes.
struct ListBuilder<'a> {
    steps: ArenaVec<'a, PathStep<'a, ()>>,
    disjunctions: Disjunctions,
}

impl<'a> ListBuilder<'a> {
    /// Ends the list so far in every way that `pending` allows.
    fn conjoin(&mut self, mut pending: Continuation<'a, '_>) {
        loop {
            let polarity = pending.polarity;
            match pending.conditions.split_off_first() {
                Some(Condition::Atom(atom)) => {
                    self.steps.push(PathStep::Atom(signed(atom, polarity, self.steps.bump())));
                }
                Some(&junction @ Condition::Junction(connective, conditions, _)) => {
                    let connective = polarity.choose(connective, connective.dual());
                    let operands = Continuation { conditions, polarity, then: None };
                    if self.keeps(connective, junction) {
                        self.keep(connective, operands);
                        continue;
                    }
                    // An empty link is skipped, or each path would walk a chain of them.
                    let then =
                        if pending.conditions.is_empty() { pending.then } else { Some(&pending) };
                    return self.junction(connective, Continuation { then, ..operands });
                }
                Some(Condition::Not(..)) => unreachable!("`not` is gone"),
                None => match pending.then {
                    Some(&further) => pending = further,
                    None => return self.steps.push(PathStep::End(())),
                },
            }
        }
    }

    /// Whether `junction`, which acts as `connective`, stays one step.
    fn keeps(&self, connective: Connective, junction: Condition<'_>) -> bool {
        matches!(connective, Connective::Or | Connective::OrStar)
            && self.disjunctions == Disjunctions::Kept
            && !junction.binds()
    }

    /// Adds a disjunction as one step, which holds the lists of its alternatives.
    fn keep(&mut self, connective: Connective, operands: Continuation<'a, '_>) {
        let mut alternatives = ListBuilder { steps: ArenaVec::new_in(self.steps.bump()), ..*self };
        alternatives.junction(connective, operands);
        self.steps.push(PathStep::Any(alternatives.steps.into_bump_slice()));
    }

    fn junction(&mut self, connective: Connective, operands: Continuation<'a, '_>) {
        deep(|| match connective {
            Connective::And | Connective::AndStar => self.and_removal(operands),
            Connective::Or => self.or_removal(operands),
            Connective::OrStar => self.or_star_removal(operands),
        });
    }

    fn and_removal(&mut self, operands: Continuation<'a, '_>) {
        self.conjoin(operands);
    }

    fn or_removal(&mut self, operands: Continuation<'a, '_>) {
        for operand in operands.conditions {
            if operands.polarity.truth(*operand) != Truth::Never {
                self.alternative(Continuation {
                    conditions: std::slice::from_ref(operand),
                    ..operands
                });
            }
        }
    }

    fn or_star_removal(&mut self, operands: Continuation<'a, '_>) {
        for (index, operand) in operands.conditions.iter().enumerate() {
            let truth = operands.polarity.truth(*operand);
            if truth != Truth::Never {
                self.alternative(Continuation {
                    conditions: &operands.conditions[..index],
                    polarity: operands.polarity.flipped(),
                    then: Some(&Continuation {
                        conditions: std::slice::from_ref(operand),
                        ..operands
                    }),
                });
            }
            // Every later alternative would need its negation, which has no path.
            if truth == Truth::Always {
                break;
            }
        }
    }

    fn alternative(&mut self, pending: Continuation<'a, '_>) {
        self.steps.push(PathStep::Open);
        self.conjoin(pending);
        self.steps.push(PathStep::Close);
    }
}
