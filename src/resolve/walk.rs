//! Follows each macro-rule, and tells the inference which terms meet.
//!
//! Sorts are those of the rules that a macro-rule denotes, but the rules are never built. Take
//!
//! ```text
//! (macro-rule (f x l)
//!   (case ((let (g x) h) (or (@ x (s u)) (@ l (cons y u))) (or (p x) (q x))) (size u)))
//! ```
//!
//! A variable has the sort of the place where it is first met: `x` that of the first argument of
//! `f`. The first `or` binds, so what follows it is read once for each alternative, with `u` now a
//! number and now a list. The second only tests, so both its alternatives are read in one go. And
//! `(g x)` is not read at all, since no rule uses `h`.

use bumpalo::Bump;

use super::inference::{Inference, Position};
use super::names::Names;
use super::undo_map::{Checkpoint, UndoMap};
use crate::stack::deep;
use crate::syntax::tree::{
    Atom, AtomKind, Condition, Connective, Expr, MetaTerm, Module, Polarity, Truth,
};

pub(super) fn modules(modules: &[Module<'_>], names: &Names, inference: &mut Inference<'_>) {
    let (mut arena, mut variables) = (Bump::new(), UndoMap::default());
    let macro_rules = modules.iter().flat_map(|module| &module.macro_rules);
    for macro_rule in macro_rules.filter(|found| !found.is_broken && has_path(found.body)) {
        arena.reset();
        let mut walk =
            Walk { names, inference, arena: &arena, variables: &mut variables, lets: Vec::new() };
        let result = walk.position_of(macro_rule.head);
        walk.term(macro_rule.head, result);
        walk.meta_term(macro_rule.body, result);
        variables.restore(Checkpoint::default());
    }
    for term in modules.iter().flat_map(|module| &module.evals) {
        let mut walk =
            Walk { names, inference, arena: &arena, variables: &mut variables, lets: Vec::new() };
        walk.same_sort(term, None);
        variables.restore(Checkpoint::default());
    }
}

fn has_path(meta_term: MetaTerm<'_>) -> bool {
    let (cases, otherwise) = meta_term.branches();
    let leads_on = |body| deep(|| has_path(body));
    matches!(meta_term, MetaTerm::Term(_))
        || otherwise.is_some_and(|&body| {
            cases.iter().all(|case| can_fail(case.conditions)) && leads_on(body)
        })
        || cases.iter().any(|case| can_hold(case.conditions) && leads_on(case.body))
}

fn can_hold(conditions: &[Condition<'_>]) -> bool {
    conditions.iter().all(|condition| condition.truth() != Truth::Never)
}

fn can_fail(conditions: &[Condition<'_>]) -> bool {
    conditions.iter().any(|condition| condition.truth() != Truth::Always)
}

/// What a variable stands for on the current path.
#[derive(Clone, Copy)]
enum Standing {
    At(Position),
    /// Another variable, or the pattern that it was matched with.
    Alias(Position),
    /// The term of this `let`.
    Let(usize),
}

struct Let<'a> {
    term: &'a Expr<'a>,
    /// What each variable in it stood for at the `let`, from left to right. Taken at the first use.
    captured: Option<&'a [Standing]>,
}

/// What is left of a path: conditions, and then either more of them or a meta-term.
#[derive(Clone, Copy)]
struct Rest<'a, 'r> {
    conditions: &'a [Condition<'a>],
    polarity: Polarity,
    then: Then<'a, 'r>,
}

#[derive(Clone, Copy)]
enum Then<'a, 'r> {
    More(&'r Rest<'a, 'r>),
    Body(MetaTerm<'a>, Position),
}

struct Walk<'a, 'w, 'i> {
    names: &'w Names,
    inference: &'w mut Inference<'i>,
    arena: &'a Bump,
    variables: &'w mut UndoMap<Standing>,
    lets: Vec<Let<'a>>,
}

impl<'a> Walk<'a, '_, '_> {
    fn meta_term(&mut self, meta_term: MetaTerm<'a>, result: Position) {
        if let MetaTerm::Term(term) = meta_term {
            return self.term(term, result);
        }
        let (cases, otherwise) = meta_term.branches();
        let path = |conditions, body| Rest {
            conditions,
            polarity: Polarity::Positive,
            then: Then::Body(body, result),
        };
        // The meta-term has a path, so if it has only one branch, that has one.
        let is_alone = cases.len() + usize::from(otherwise.is_some()) == 1;
        for case in cases
            .iter()
            .filter(|case| is_alone || (can_hold(case.conditions) && has_path(case.body)))
        {
            self.branch(path(case.conditions, case.body));
        }
        if let Some(&body) = otherwise
            && cases.iter().all(|case| can_fail(case.conditions))
            && (is_alone || has_path(body))
        {
            let failures = cases.iter().map(|case| Condition::failure(case.conditions, self.arena));
            self.branch(path(self.arena.alloc_slice_fill_iter(failures), body));
        }
    }

    fn branch(&mut self, rest: Rest<'a, '_>) {
        let checkpoint = self.variables.checkpoint();
        deep(|| self.follow(rest));
        self.variables.restore(checkpoint);
    }

    fn follow(&mut self, mut rest: Rest<'a, '_>) {
        loop {
            match (rest.conditions.split_off_first(), rest.then) {
                (Some(Condition::Atom(atom)), _) if self.atom(atom) => {}
                (Some(Condition::Atom(_)), _) => return,
                (Some(&condition), _) if !condition.binds() => self.tests(condition, rest.polarity),
                (Some(&condition), _) => {
                    return deep(|| self.each_way(condition, rest.polarity, &rest));
                }
                (None, Then::More(&more)) => rest = more,
                (None, Then::Body(body, result)) => return self.meta_term(body, result),
            }
        }
    }

    /// Follows each alternative of `condition` with `rest`.
    fn each_way(&mut self, condition: Condition<'a>, polarity: Polarity, rest: &Rest<'a, '_>) {
        let then = Then::More(rest);
        let (connective, operands) = match condition {
            Condition::Junction(connective, operands, _) => {
                (polarity.choose(connective, connective.dual()), operands)
            }
            Condition::Not(operand, _) => {
                let conditions = std::slice::from_ref(operand);
                return self.follow(Rest { conditions, polarity: polarity.flipped(), then });
            }
            Condition::Atom(_) => unreachable!("an atom has one way"),
        };
        if matches!(connective, Connective::And | Connective::AndStar) {
            return self.follow(Rest { conditions: operands, polarity, then });
        }
        for index in reachable(connective, operands, polarity) {
            let failed = if connective == Connective::OrStar { &operands[..index] } else { &[] };
            let chosen = Rest { conditions: &operands[index..=index], polarity, then };
            self.branch(Rest {
                conditions: failed,
                polarity: polarity.flipped(),
                then: Then::More(&chosen),
            });
        }
    }

    /// Reads each atom that is on some path through `condition`, which binds nothing.
    fn tests(&mut self, condition: Condition<'a>, polarity: Polarity) {
        match condition {
            Condition::Atom(atom) => _ = self.atom(atom),
            Condition::Not(&operand, _) => deep(|| self.tests(operand, polarity.flipped())),
            Condition::Junction(connective, operands, _) => deep(|| {
                let connective = polarity.choose(connective, connective.dual());
                let mut unread = 0;
                for index in reachable(connective, operands, polarity) {
                    // Those that `or*` passed over have no path, but their negations do.
                    for &failed in
                        operands[unread..index].iter().filter(|_| connective == Connective::OrStar)
                    {
                        self.tests(failed, polarity.flipped());
                    }
                    self.tests(operands[index], polarity);
                    unread = index + 1;
                }
            }),
        }
    }

    /// Gives `false` if the path has an error that leaves it no rule.
    fn atom(&mut self, atom: &Atom<'a>) -> bool {
        match atom.kind {
            AtomKind::Equal(left, right) | AtomKind::Unequal(left, right) => {
                self.same_sort(left, Some(right))
            }
            AtomKind::Defined(term) => self.same_sort(term, None),
            AtomKind::Predicate(term) => self.same_sort(term, Some(&self.names.truth(atom.span))),
            AtomKind::Let { term, variable, .. } => {
                let standing = self.deferred(term);
                self.variables.insert(variable.id(), standing);
            }
            AtomKind::Match { operator, variable, pattern } => {
                let position = match self.standing(variable) {
                    Standing::At(position) => position,
                    Standing::Alias(_) | Standing::Let(_) => return false,
                };
                self.variables.remove(variable.id());
                pattern.for_each(&mut |part| _ = self.variables.remove(part.id()));
                self.term(pattern, position);
                if operator.keeps_variable() && self.variables.get(variable.id()).is_none() {
                    self.variables.insert(variable.id(), Standing::Alias(position));
                }
            }
        }
        true
    }

    fn deferred(&mut self, term: &'a Expr<'a>) -> Standing {
        if self.names.is_variable(term) {
            return self.standing(term);
        }
        let mut captured = bumpalo::collections::Vec::new_in(self.arena);
        term.for_each(&mut |part| {
            captured.extend(self.names.is_variable(part).then(|| self.standing(part)))
        });
        self.lets.push(Let { term, captured: Some(captured.into_bump_slice()) });
        Standing::Let(self.lets.len() - 1)
    }

    fn standing(&mut self, variable: &Expr<'_>) -> Standing {
        self.variables.get(variable.id()).unwrap_or_else(|| {
            let standing = Standing::At(self.inference.fresh());
            self.variables.insert(variable.id(), standing);
            standing
        })
    }

    fn same_sort(&mut self, left: &Expr<'_>, right: Option<&Expr<'_>>) {
        let position = self.position_of(left);
        [left].into_iter().chain(right).for_each(|side| self.term(side, position));
    }

    /// Where the sort of `term` comes from.
    fn position_of(&mut self, term: &Expr<'_>) -> Position {
        let head = match self.names.is_variable(term).then(|| self.standing(term)) {
            Some(Standing::At(position) | Standing::Alias(position)) => return position,
            Some(Standing::Let(index)) => self.lets[index].term,
            None => term,
        };
        self.inference.result_of(head).unwrap_or_else(|| self.inference.fresh())
    }

    fn term(&mut self, term: &Expr<'_>, expected: Position) {
        self.within(term, expected, &mut None);
    }

    /// `captured` is given within the term of a `let`.
    fn within(
        &mut self,
        term: &Expr<'_>,
        expected: Position,
        captured: &mut Option<&'a [Standing]>,
    ) {
        if self.names.is_variable(term) {
            let earlier = captured.as_mut().and_then(|rest| rest.split_off_first()).copied();
            return match earlier.or_else(|| self.variables.get(term.id())) {
                None => self.variables.insert(term.id(), Standing::At(expected)),
                Some(Standing::At(position) | Standing::Alias(position)) => {
                    self.inference.join(term, position, expected)
                }
                Some(Standing::Let(index)) => self.use_let(index, expected),
            };
        }
        let result = self.inference.result_of(term);
        result.into_iter().for_each(|result| self.inference.join(term, result, expected));
        if !term.is_bare() {
            deep(|| {
                for (index, argument) in term.arguments.iter().enumerate() {
                    let position = result
                        .map_or_else(|| self.inference.fresh(), |result| result.argument(index));
                    self.inference.check_declared_variable(argument, position);
                    self.within(argument, position, captured);
                }
            });
        }
    }

    fn use_let(&mut self, index: usize, expected: Position) {
        let term = self.lets[index].term;
        match (self.lets[index].captured.take(), self.inference.result_of(term)) {
            (mut captured @ Some(_), _) => deep(|| self.within(term, expected, &mut captured)),
            (None, Some(result)) => self.inference.join(term, result, expected),
            (None, None) => {}
        }
    }
}

/// The operands that are on some path.
fn reachable(
    connective: Connective,
    operands: &[Condition<'_>],
    polarity: Polarity,
) -> impl Iterator<Item = usize> {
    let truth = move |index: usize| polarity.truth(operands[index]);
    let settling = (0..operands.len())
        .find(|&index| connective == Connective::OrStar && truth(index) == Truth::Always);
    (0..settling.map_or(operands.len(), |index| index + 1))
        .filter(move |&index| truth(index) != Truth::Never)
}
