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

/// Reads the macro-rules and the terms to evaluate.
pub(super) fn modules(
    modules: &[Module<'_>],
    names: &Names,
    mode: Mode,
    inference: &mut Inference<'_>,
) {
    let mut arena = Bump::new();
    let mut variables = UndoMap::default();
    let mut read = |macro_rule: &MacroRule<'_>, inference: &mut Inference<'_>| {
        if !macro_rule.is_broken && (has_path(macro_rule.body) || macro_rule.has_only_measure()) {
            arena.reset();
            Walk::new(names, inference, &arena, &mut variables).macro_rule(macro_rule);
            variables.restore(Checkpoint::default());
        }
    };
    let macro_rules = modules.iter().flat_map(|module| &module.macro_rules);
    match mode {
        Mode::Monomorphic => {
            for macro_rule in macro_rules {
                read(macro_rule, inference);
            }
        }
        // Lemmas come last, so that they use the functions at instances and do not narrow them.
        Mode::Polymorphic => {
            let is_lemma = |macro_rule: &&MacroRule<'_>| macro_rule.kind == RuleKind::Lemma;
            let definitions = macro_rules.clone().filter(|macro_rule| !is_lemma(macro_rule));
            for Group { functions, macro_rules } in groups::of(definitions, names) {
                inference.in_group(&functions, |inference| {
                    for macro_rule in macro_rules {
                        read(macro_rule, inference);
                    }
                });
            }
            for lemma in macro_rules.filter(is_lemma) {
                read(lemma, inference);
            }
        }
    }
    for term in modules.iter().flat_map(|module| &module.evals) {
        Walk::new(names, inference, &arena, &mut variables).of_any_sort(term);
        variables.restore(Checkpoint::default());
    }
}

/// Reads the theorems. `annotations` has an entry for each. A name has one sort in all of a statement, so a
/// match or a `let` is read as an equation.
pub(super) fn theorems(
    modules: &[Module<'_>],
    annotations: &[Option<Scheme>],
    names: &Names,
    inference: &mut Inference<'_>,
) {
    let arena = Bump::new();
    let mut variables = UndoMap::default();
    for (theorem, annotation) in modules.iter().flat_map(|module| &module.theorems).zip(annotations)
    {
        let mut walk = Walk::new(names, inference, &arena, &mut variables);
        if let Some(scheme) = annotation {
            let first = walk.inference.annotation(scheme, theorem.name);
            for (index, sorted) in theorem.sorts.iter().enumerate() {
                walk.term(sorted.variable, first.argument(index));
            }
        }
        theorem.for_each_atom(&mut |atom| match Vec::from_iter(atom.operands())[..] {
            [left, right] => walk.same_sort(left, right),
            _ => _ = walk.atom(atom),
        });
        theorem.for_each_result(&mut |hole, result| walk.same_sort(hole, result));
        variables.restore(Checkpoint::default());
    }
}

/// Whether `meta_term` denotes any rule. One that denotes none says nothing about sorts.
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
    /// The variable is itself, and has the sort of this position.
    At(Position),
    /// The variable stands for the pattern that it was matched with.
    Alias(Position),
    /// The variable stands for the term of the `let` with this index.
    Let(usize),
    /// The variable looks like `-2` and nothing has bound it, so it may be a numeral.
    Negative(Position),
}

/// A `let`, whose term is read only when its variable is first used.
struct Let<'a> {
    term: &'a Expr<'a>,
    /// What each variable in the term stood for at the `let`, from left to right. The first use takes this.
    captured: Option<&'a [Referent]>,
    /// The position of the first use.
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
    /// The meta-term at the end of the path, and the position of its result.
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
    /// The walk is in an `if` or a `case` within a result, where a variable may be matched again.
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
        for term in *measure {
            self.of_any_sort(term);
        }
        let result = result.unwrap_or_else(|| self.inference.fresh());
        self.meta_term(*body, result);
    }

    /// Each hole is a variable, whose sort is that of what stands in it.
    fn around(&mut self, term: &'a Expr<'a>, inner: &'a [MetaTerm<'a>], result: Position) {
        self.term(term, result);
        let mut holes = Vec::new();
        term.for_each(&mut |subterm| {
            if subterm.is_hole() {
                holes.push(self.variables.remove(subterm.id()));
            }
        });
        let was_within = std::mem::replace(&mut self.is_within_result, true);
        for (hole, &body) in holes.into_iter().zip(inner) {
            if let Some(Referent::At(position)) = hole {
                deep(|| self.meta_term(body, position));
            }
        }
        self.is_within_result = was_within;
    }

    /// Follows each branch that has a path. All its results stand at `result`.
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
        for case in cases {
            if is_alone || (can_hold(case.conditions) && has_path(case.body)) {
                self.branch(path(case.conditions, case.body));
            }
        }
        if let Some(&body) = otherwise
            && cases.iter().all(|case| can_fail(case.conditions))
            && (is_alone || has_path(body))
        {
            let failures = cases.iter().map(|case| Condition::failure(case.conditions, self.arena));
            self.branch(path(self.arena.alloc_slice_fill_iter(failures), body));
        }
    }

    /// Follows `rest`, and then takes back what it has bound.
    fn branch(&mut self, rest: Continuation<'a, '_>) {
        let checkpoint = self.variables.checkpoint();
        deep(|| self.follow(rest));
        self.variables.restore(checkpoint);
    }

    /// Reads `rest` to the end of each of its paths.
    fn follow(&mut self, mut rest: Continuation<'a, '_>) {
        loop {
            let Some(condition) = rest.conditions.split_off_first() else {
                match rest.then {
                    Then::More(&more) => rest = more,
                    Then::Body(body, result) => return self.meta_term(body, result),
                    Then::Stop => return,
                }
                continue;
            };
            if rest.polarity == Polarity::Negative && condition.has_match_or_let() {
                // What it binds is gone afterwards, and where it fails it has the sorts with which it holds.
                self.branch(Continuation {
                    conditions: std::slice::from_ref(condition),
                    polarity: Polarity::Positive,
                    then: Then::Stop,
                });
            } else if let Condition::Atom(atom) = condition {
                if !self.atom(atom) {
                    return;
                }
            } else if condition.binds() {
                return deep(|| self.each_way(*condition, rest.polarity, &rest));
            } else {
                self.tests(*condition, rest.polarity);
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
            Condition::Atom(atom) => {
                self.atom(atom);
            }
            Condition::Not(&operand, _) => deep(|| self.tests(operand, polarity.flipped())),
            Condition::Junction(connective, operands, _) => deep(|| {
                let connective = polarity.choose(connective, connective.dual());
                let mut unread = 0;
                for index in reachable(connective, operands, polarity) {
                    if connective == Connective::OrStar {
                        // The operands that were passed over have no path, but their negations do.
                        for &failed in &operands[unread..index] {
                            self.tests(failed, polarity.flipped());
                        }
                    }
                    self.tests(operands[index], polarity);
                    unread = index + 1;
                }
            }),
        }
    }

    /// Reads an atom. Gives `false` if the path has an error that leaves it no rule.
    fn atom(&mut self, atom: &Atom<'a>) -> bool {
        match atom.kind {
            AtomKind::Equal(left, right) | AtomKind::Unequal(left, right) => {
                self.same_sort(left, right)
            }
            AtomKind::Defined(term) => self.of_any_sort(term),
            AtomKind::Predicate(term) => self.same_sort(term, &self.names.truth(atom.span)),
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

    /// Reads a pattern at `position`. Its variables are new, and hide any earlier ones of their names.
    fn pattern(&mut self, pattern: &'a Expr<'a>, position: Position) {
        pattern.for_each(&mut |subterm| {
            self.variables.remove(subterm.id());
        });
        self.is_in_pattern = true;
        self.term(pattern, position);
        self.is_in_pattern = false;
    }

    /// What the variable of a `let` of `term` stands for. The term itself is not read yet.
    fn deferred(&mut self, term: &'a Expr<'a>) -> Referent {
        if self.names.is_variable(term) && !self.may_be_negative(term) {
            return self.referent(term);
        }
        let mut captured = bumpalo::collections::Vec::new_in(self.arena);
        term.for_each(&mut |subterm| {
            if self.names.is_variable(subterm) {
                captured.push(self.referent(subterm));
            }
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

    /// Gives a variable that the path has not met before the sort of `position`.
    fn introduce(&mut self, variable: &Expr<'_>, position: Position) -> Referent {
        let mut referent = Referent::At(position);
        if self.may_be_negative(variable) {
            if self.is_in_pattern {
                self.inference.note_negative_binding(variable.name, position);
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

    fn same_sort(&mut self, left: &Expr<'_>, right: &Expr<'_>) {
        let position = self.position_of(left);
        self.term(left, position);
        self.term(right, position);
    }

    /// Reads a term that stands where any sort will do.
    fn of_any_sort(&mut self, term: &Expr<'_>) {
        let position = self.position_of(term);
        self.term(term, position);
    }

    /// Where the sort of `term` comes from.
    fn position_of(&mut self, term: &Expr<'_>) -> Position {
        let head = if self.names.is_variable(term) {
            match self.referent(term) {
                Referent::At(position)
                | Referent::Alias(position)
                | Referent::Negative(position) => return position,
                Referent::Let(index) => self.lets[index].term,
            }
        } else {
            term
        };
        self.inference.result_of(head).unwrap_or_else(|| self.inference.fresh())
    }

    fn term(&mut self, term: &Expr<'_>, expected: Position) {
        self.within(term, expected, &mut None);
    }

    /// Reads `term` at `expected`. Within the term of a `let`, `captured` says what the variables that
    /// are still to come stand for.
    fn within(
        &mut self,
        term: &Expr<'_>,
        expected: Position,
        captured: &mut Option<&'a [Referent]>,
    ) {
        if self.names.is_variable(term) {
            let earlier = captured.as_mut().and_then(|rest| rest.split_off_first()).copied();
            return self.variable(term, expected, earlier);
        }
        let result = self.inference.result_of(term);
        if let Some(result) = result {
            self.inference.join(term, result, expected);
        }
        if !term.is_bare() {
            deep(|| self.arguments(term, result, captured));
        }
    }

    /// Reads a use of `variable` at `expected`. `captured` is what it stood for at its `let`, if it is in one.
    #[inline]
    fn variable(&mut self, variable: &Expr<'_>, expected: Position, captured: Option<Referent>) {
        let referent = match captured.or_else(|| self.variables.get(variable.id())) {
            Some(known) => known,
            None => {
                let new = self.introduce(variable, expected);
                if !self.may_be_negative(variable) {
                    return;
                }
                new
            }
        };
        match referent {
            Referent::Let(index) => self.use_let(index, expected),
            Referent::At(position) | Referent::Alias(position) => {
                self.inference.join(variable, position, expected)
            }
            Referent::Negative(position) => {
                self.inference.join(variable, position, expected);
                self.inference.note_negative_use(variable.name, position);
            }
        }
    }

    /// Reads the arguments of `term`, whose result is at `result`. That is `None` after an error.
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

    /// The first use of a `let` reads its term, and each later one only has the sort of the first.
    fn use_let(&mut self, index: usize, expected: Position) {
        let used = &mut self.lets[index];
        let term = used.term;
        let first_use = *used.position.get_or_insert(expected);
        match used.captured.take() {
            Some(captured) => deep(|| self.within(term, expected, &mut Some(captured))),
            None => self.inference.join(term, first_use, expected),
        }
    }
}

/// The indexes of the operands that are on some path. An `or*` stops at the first that always holds.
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
