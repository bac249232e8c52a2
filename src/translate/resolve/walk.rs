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

use super::groups::{self, Group};
use super::inference::{Inference, Mode};
use super::names::Names;
use super::solver::Position;
use super::undo_map::{Checkpoint, UndoMap};
use crate::base::rule::RuleKind;
use crate::base::stack::deep;
use crate::translate::signature::Scheme;
use crate::translate::syntax::tree::{
    Atom, AtomKind, Condition, Connective, Expr, MacroRule, MetaTerm, Module, Polarity, Truth,
};

pub(super) fn modules(
    modules: &[Module<'_>],
    names: &Names,
    mode: Mode,
    inference: &mut Inference<'_>,
) {
    let (mut arena, mut variables) = (Bump::new(), UndoMap::default());
    let mut read = |macro_rule: &MacroRule<'_>, inference: &mut Inference<'_>| {
        if !macro_rule.is_broken && (has_path(macro_rule.body) || macro_rule.has_only_measure()) {
            arena.reset();
            Walk::new(names, inference, &arena, &mut variables).macro_rule(macro_rule);
            variables.restore(Checkpoint::default());
        }
    };
    let macro_rules = modules.iter().flat_map(|module| &module.macro_rules);
    let is_grouped = |macro_rule: &&MacroRule<'_>| {
        mode == Mode::Polymorphic && macro_rule.kind != RuleKind::Lemma
    };
    if mode == Mode::Polymorphic {
        for Group { functions, macro_rules } in
            groups::of(macro_rules.clone().filter(is_grouped), names)
        {
            inference.in_group(&functions, |inference| {
                macro_rules.into_iter().for_each(|macro_rule| read(macro_rule, inference))
            });
        }
    }
    macro_rules
        .filter(|macro_rule| !is_grouped(macro_rule))
        .for_each(|macro_rule| read(macro_rule, inference));
    for term in modules.iter().flat_map(|module| &module.evals) {
        Walk::new(names, inference, &arena, &mut variables).same_sort(term, None);
        variables.restore(Checkpoint::default());
    }
}

/// `annotations` has an entry for each theorem.
pub(super) fn theorems(
    modules: &[Module<'_>],
    annotations: &[Option<Scheme>],
    names: &Names,
    inference: &mut Inference<'_>,
) {
    let (arena, mut variables) = (Bump::new(), UndoMap::default());
    for (theorem, annotation) in modules.iter().flat_map(|module| &module.theorems).zip(annotations)
    {
        let mut walk = Walk::new(names, inference, &arena, &mut variables);
        if let Some(scheme) = annotation {
            let first = walk.inference.annotation(scheme, theorem.name);
            theorem
                .sorts
                .iter()
                .enumerate()
                .for_each(|(index, sorted)| walk.term(sorted.variable, first.argument(index)));
        }
        theorem.for_each_atom(&mut |atom| _ = walk.atom(atom));
        variables.restore(Checkpoint::default());
    }
}

fn has_path(meta_term: MetaTerm<'_>) -> bool {
    let (cases, otherwise) = meta_term.branches();
    let leads_on = |body| deep(|| has_path(body));
    (meta_term.result().is_some() && meta_term.unguarded().iter().copied().all(leads_on))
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
enum Referent {
    At(Position),
    /// Another variable, or the pattern that it was matched with.
    Alias(Position),
    /// The term of this `let`.
    Let(usize),
    /// It looks like `-2`, and nothing has bound it.
    Negative(Position),
}

struct Let<'a> {
    term: &'a Expr<'a>,
    /// What each variable in it stood for at the `let`, from left to right. Taken at the first use.
    captured: Option<&'a [Referent]>,
    /// Where it was first used.
    position: Option<Position>,
}

/// What is left of a path: conditions, and then either more of them or a meta-term.
#[derive(Clone, Copy)]
struct Continuation<'a, 'r> {
    conditions: &'a [Condition<'a>],
    polarity: Polarity,
    then: Then<'a, 'r>,
}

#[derive(Clone, Copy)]
enum Then<'a, 'r> {
    More(&'r Continuation<'a, 'r>),
    Body(MetaTerm<'a>, Position),
    Stop,
}

struct Walk<'a, 'w, 'i> {
    names: &'w Names,
    inference: &'w mut Inference<'i>,
    arena: &'a Bump,
    variables: &'w mut UndoMap<Referent>,
    lets: Vec<Let<'a>>,
    is_in_pattern: bool,
    /// There, a variable may be matched again.
    is_within_result: bool,
}

impl<'a, 'w, 'i> Walk<'a, 'w, 'i> {
    fn new(
        names: &'w Names,
        inference: &'w mut Inference<'i>,
        arena: &'a Bump,
        variables: &'w mut UndoMap<Referent>,
    ) -> Self {
        Walk {
            names,
            inference,
            arena,
            variables,
            lets: Vec::new(),
            is_in_pattern: false,
            is_within_result: false,
        }
    }

    fn macro_rule(&mut self, MacroRule { head, body, kind, measure, .. }: &MacroRule<'a>) {
        let result = match kind {
            RuleKind::Lemma => self.inference.result_of(head),
            _ => self.inference.result_of_definition(head),
        };
        self.is_in_pattern = true;
        self.arguments(head, result, &mut None);
        self.is_in_pattern = false;
        measure.iter().for_each(|term| self.same_sort(term, None));
        let result = result.unwrap_or_else(|| self.inference.fresh());
        self.meta_term(*body, result);
    }

    /// Each hole is a variable, whose sort is that of what stands in it.
    fn around(&mut self, term: &'a Expr<'a>, inner: &'a [MetaTerm<'a>], result: Position) {
        self.term(term, result);
        let mut holes = Vec::new();
        term.for_each(&mut |subterm| {
            holes.extend(subterm.is_hole().then(|| self.variables.remove(subterm.id())))
        });
        let was_within = std::mem::replace(&mut self.is_within_result, true);
        for (hole, &body) in holes.into_iter().zip(inner) {
            if let Some(Referent::At(position)) = hole {
                deep(|| self.meta_term(body, position));
            }
        }
        self.is_within_result = was_within;
    }

    fn meta_term(&mut self, meta_term: MetaTerm<'a>, result: Position) {
        match meta_term {
            MetaTerm::Term(term) => return self.term(term, result),
            MetaTerm::Around { term, inner } => return self.around(term, inner, result),
            _ => {}
        }
        let (cases, otherwise) = meta_term.branches();
        let path = |conditions, body| Continuation {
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

    fn branch(&mut self, rest: Continuation<'a, '_>) {
        let checkpoint = self.variables.checkpoint();
        deep(|| self.follow(rest));
        self.variables.restore(checkpoint);
    }

    fn follow(&mut self, mut rest: Continuation<'a, '_>) {
        loop {
            match (rest.conditions.split_off_first(), rest.then) {
                // What it binds is gone afterwards, and where it fails it has the sorts with which it holds.
                (Some(condition), _)
                    if rest.polarity == Polarity::Negative && condition.has_match_or_let() =>
                {
                    self.branch(Continuation {
                        conditions: std::slice::from_ref(condition),
                        polarity: Polarity::Positive,
                        then: Then::Stop,
                    });
                }
                (Some(Condition::Atom(atom)), _) if self.atom(atom) => {}
                (Some(Condition::Atom(_)), _) => return,
                (Some(&condition), _) if !condition.binds() => self.tests(condition, rest.polarity),
                (Some(&condition), _) => {
                    return deep(|| self.each_way(condition, rest.polarity, &rest));
                }
                (None, Then::Stop) => return,
                (None, Then::More(&more)) => rest = more,
                (None, Then::Body(body, result)) => return self.meta_term(body, result),
            }
        }
    }

    /// Follows each alternative of `condition` with `rest`.
    fn each_way(
        &mut self,
        condition: Condition<'a>,
        polarity: Polarity,
        rest: &Continuation<'a, '_>,
    ) {
        let then = Then::More(rest);
        let (connective, operands) = match condition {
            Condition::Junction(connective, operands, _) => {
                (polarity.choose(connective, connective.dual()), operands)
            }
            Condition::Not(operand, _) => {
                let conditions = std::slice::from_ref(operand);
                return self.follow(Continuation {
                    conditions,
                    polarity: polarity.flipped(),
                    then,
                });
            }
            Condition::Atom(_) => unreachable!("an atom has one way"),
        };
        if matches!(connective, Connective::And | Connective::AndStar) {
            return self.follow(Continuation { conditions: operands, polarity, then });
        }
        for index in reachable(connective, operands, polarity) {
            let failed = if connective == Connective::OrStar { &operands[..index] } else { &[] };
            let chosen = Continuation { conditions: &operands[index..=index], polarity, then };
            self.branch(Continuation {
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
                let referent = self.deferred(term);
                self.variables.insert(variable.id(), referent);
            }
            AtomKind::MatchTerm { term, pattern } | AtomKind::Binding { term, pattern } => {
                let position = self.position_of(term);
                self.term(term, position);
                self.pattern(pattern, position);
            }
            AtomKind::Match { operator, variable, pattern } => {
                let position = match self.referent(variable) {
                    Referent::At(position) | Referent::Negative(position) => position,
                    Referent::Alias(position) if self.is_within_result => position,
                    Referent::Alias(_) | Referent::Let(_) => return false,
                };
                self.variables.remove(variable.id());
                self.pattern(pattern, position);
                if operator.keeps_variable() && self.variables.get(variable.id()).is_none() {
                    self.variables.insert(variable.id(), Referent::Alias(position));
                }
            }
        }
        true
    }

    fn pattern(&mut self, pattern: &'a Expr<'a>, position: Position) {
        pattern.for_each(&mut |subterm| _ = self.variables.remove(subterm.id()));
        self.is_in_pattern = true;
        self.term(pattern, position);
        self.is_in_pattern = false;
    }

    fn deferred(&mut self, term: &'a Expr<'a>) -> Referent {
        if self.names.is_variable(term) && !self.may_be_negative(term) {
            return self.referent(term);
        }
        let mut captured = bumpalo::collections::Vec::new_in(self.arena);
        term.for_each(&mut |subterm| {
            captured.extend(self.names.is_variable(subterm).then(|| self.referent(subterm)))
        });
        self.lets.push(Let { term, captured: Some(captured.into_bump_slice()), position: None });
        Referent::Let(self.lets.len() - 1)
    }

    fn referent(&mut self, variable: &Expr<'_>) -> Referent {
        self.variables.get(variable.id()).unwrap_or_else(|| {
            let position = self.inference.fresh();
            self.introduce(variable, position)
        })
    }

    fn introduce(&mut self, variable: &Expr<'_>, position: Position) -> Referent {
        let mut referent = Referent::At(position);
        if self.may_be_negative(variable) {
            if self.is_in_pattern {
                self.inference.note_negative(variable.name, position, true);
            } else {
                referent = Referent::Negative(position);
            }
        }
        self.variables.insert(variable.id(), referent);
        referent
    }

    fn may_be_negative(&self, variable: &Expr<'_>) -> bool {
        variable.symbol().is_negative_digits()
            && self.names.variable(variable).is_some_and(|found| !found.is_declared)
    }

    fn same_sort(&mut self, left: &Expr<'_>, right: Option<&Expr<'_>>) {
        let position = self.position_of(left);
        [left].into_iter().chain(right).for_each(|side| self.term(side, position));
    }

    /// Where the sort of `term` comes from.
    fn position_of(&mut self, term: &Expr<'_>) -> Position {
        let head = match self.names.is_variable(term).then(|| self.referent(term)) {
            Some(
                Referent::At(position) | Referent::Alias(position) | Referent::Negative(position),
            ) => return position,
            Some(Referent::Let(index)) => self.lets[index].term,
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
        captured: &mut Option<&'a [Referent]>,
    ) {
        if self.names.is_variable(term) {
            let earlier = captured.as_mut().and_then(|rest| rest.split_off_first()).copied();
            let known = earlier.or_else(|| self.variables.get(term.id()));
            return match known.unwrap_or_else(|| self.introduce(term, expected)) {
                Referent::Let(index) => self.use_let(index, expected),
                _ if known.is_none() && !self.may_be_negative(term) => {}
                Referent::At(position) | Referent::Alias(position) => {
                    self.inference.join(term, position, expected)
                }
                Referent::Negative(position) => {
                    self.inference.join(term, position, expected);
                    self.inference.note_negative(term.name, position, false);
                }
            };
        }
        let result = self.inference.result_of(term);
        result.into_iter().for_each(|result| self.inference.join(term, result, expected));
        if !term.is_bare() {
            deep(|| self.arguments(term, result, captured));
        }
    }

    fn arguments(
        &mut self,
        term: &Expr<'_>,
        result: Option<Position>,
        captured: &mut Option<&'a [Referent]>,
    ) {
        for (index, argument) in term.arguments.iter().enumerate() {
            let position =
                result.map_or_else(|| self.inference.fresh(), |result| result.argument(index));
            self.inference.check_declared_variable(argument, position);
            self.within(argument, position, captured);
        }
    }

    fn use_let(&mut self, index: usize, expected: Position) {
        let Let { term, captured, position } = &mut self.lets[index];
        match (*term, captured.take(), *position.get_or_insert(expected)) {
            (term, mut captured @ Some(_), _) => {
                deep(|| self.within(term, expected, &mut captured))
            }
            (term, None, first_use) => self.inference.join(term, first_use, expected),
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
