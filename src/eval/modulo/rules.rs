//! Clauses as the interpreter runs them: each variable is a slot, and each pattern knows its operator's form.

use std::ops::Deref;
use std::sync::Arc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::operators::{Form, Operators};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Clause, Condition, Guard, RuleKind, Test};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::eval::heap::Tag;
use crate::eval::program::{Program, Tags};
use crate::translate::pattern::Action;

pub(super) struct Rule {
    pub(super) pattern: Pattern,
    pub(super) checks: Parts<Check>,
    pub(super) result: Expr,
    pub(super) slots: usize,
    /// For an associative operator: what the left-hand side leaves of the operands, before and after those that it takes.
    pub(super) extension: Option<[Variable; 2]>,
    pub(super) owner: Tag,
    pub(super) is_default: bool,
    pub(super) clause: Clause,
}

pub(super) enum Check {
    Equal([Expr; 2]),
    Unequal([Expr; 2]),
    Defined(Expr),
    Bind(Pattern, Expr),
    Any(Parts<Parts<Check>>),
}

#[derive(Clone)]
pub(super) enum Expr {
    Variable(usize),
    Number(Tag, UBig),
    Apply(Tag, Arc<Parts<Expr>>),
    /// It is evaluated once, into this slot.
    Shared(usize, Arc<Expr>),
}

pub(super) enum Pattern {
    Variable(Variable),
    /// A constant or a numeral.
    Exactly(Expr),
    /// With the position of each argument. Those that can match in only one way come first, and it says if that is all.
    Free {
        tag: Tag,
        arguments: Parts<(usize, Pattern)>,
        is_plain: bool,
    },
    Successor(Tag, Parts<Pattern>),
    Pair(Tag, Parts<Pattern>),
    Sequence(Tag, Parts<Part>),
    Bag(Tag, Parts<Part>),
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub(super) slot: usize,
    pub(super) need: Need,
}

/// When the value of a variable is first asked for. What is not needed need not be built.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    Never,
    InResult,
    AtOnce,
}

/// An operand of an associative operator in a pattern.
pub(super) struct Part {
    pub(super) pattern: Pattern,
    /// How often it stands in a bag.
    pub(super) times: u64,
    /// Otherwise it may take several elements, or none.
    pub(super) is_single: bool,
    pub(super) instance: Instance,
    /// Of a free pattern: its operator and its first argument, by which a bag finds the elements that may match.
    pub(super) key: Option<(Tag, Instance)>,
}

/// A pattern as a term, for when all its variables have values.
pub(super) struct Instance {
    pub(super) expr: Expr,
    pub(super) slots: Vec<usize>,
}

/// A list that can be dropped at any depth.
pub(super) struct Parts<T>(Vec<T>);

impl<T> Deref for Parts<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> FromIterator<T> for Parts<T> {
    fn from_iter<I: IntoIterator<Item = T>>(parts: I) -> Parts<T> {
        Parts(deep(|| parts.into_iter().collect()))
    }
}

impl<T> Drop for Parts<T> {
    fn drop(&mut self) {
        deep(|| self.0.clear());
    }
}

impl Pattern {
    pub(super) fn is_plain(&self) -> bool {
        match self {
            Pattern::Variable(_) | Pattern::Exactly(_) | Pattern::Free { is_plain: true, .. } => {
                true
            }
            Pattern::Successor(_, below) => deep(|| below[0].is_plain()),
            _ => false,
        }
    }
}

pub(super) struct Compiler<'c> {
    program: &'c Program,
    operators: &'c Operators,
    pub(super) tags: Tags,
    /// Those of the variables, and of the terms that are shared.
    slots: OrderedSet<Term>,
    bound: OrderedSet<Symbol>,
    /// How often each term occurs, not counting the parts of its repetitions.
    uses: FxHashMap<Term, usize>,
    needs: FxHashMap<Symbol, Need>,
    /// The variables that a condition asks to be members of a sort, each with that.
    sorts: Vec<(Symbol, Symbol)>,
    compiled: FxHashMap<Term, Expr>,
}

impl<'c> Compiler<'c> {
    pub(super) fn new(program: &'c Program, operators: &'c Operators) -> Compiler<'c> {
        let (slots, bound, uses, needs, sorts, compiled) = Default::default();
        Compiler {
            program,
            operators,
            tags: program.tags.clone(),
            slots,
            bound,
            uses,
            needs,
            sorts,
            compiled,
        }
    }

    /// A ground term, with the slots that it needs.
    pub(super) fn term(&mut self, term: &Term) -> (Expr, usize) {
        // The order of the constants that only this term has must not depend on where it has them.
        let mut symbols = Vec::from_iter(OrderedSet::from_iter(term.symbols()));
        symbols.sort_by_key(|symbol| (symbol.as_str().len(), *symbol));
        symbols.into_iter().for_each(|symbol| _ = self.tags.of(symbol));
        self.count_uses(term);
        (self.expr(term), self.slots.len())
    }

    pub(super) fn rule(mut self, clause: &Clause) -> Rule {
        let tested = || clause.conditions().flat_map(Condition::terms);
        tested().chain([&clause.rhs]).for_each(|term| self.count_uses(term));
        for name in clause.lhs.variables() {
            self.needs.entry(name).and_modify(|need| *need = Need::AtOnce).or_insert(Need::Never);
        }
        for variable in self.uses.keys().filter(|term| term.is_variable()) {
            self.needs.entry(variable.head()).and_modify(|need| {
                *need = if *need == Need::Never { Need::InResult } else { *need }
            });
        }
        self.needs.extend(tested().flat_map(Term::variables).map(|name| (name, Need::AtOnce)));
        let memberships = clause
            .guards
            .iter()
            .filter_map(|guard| self.program.signature.subsorts.membership(guard.as_equation()?));
        self.sorts.extend(
            memberships
                .filter(|(term, _)| term.is_variable())
                .map(|(variable, sort)| (variable.head(), sort)),
        );

        let (owner, pattern) = (self.tags.of(clause.function()), self.pattern(&clause.lhs));
        let extension =
            matches!(self.operators.get(owner).form, Form::Sequence | Form::Bag).then(|| {
                [0, 1].map(|side| Variable {
                    slot: self.slot(&Term::constant(Symbol::internal(side))),
                    need: Need::InResult,
                })
            });
        self.bound.extend(clause.lhs.variables());
        let (checks, result) = (self.checks(&clause.guards), self.expr(&clause.rhs));
        let is_default = clause.kind == RuleKind::Otherwise;
        Rule {
            pattern,
            checks,
            result,
            slots: self.slots.len(),
            extension,
            owner,
            is_default,
            clause: clause.clone(),
        }
    }

    fn count_uses(&mut self, term: &Term) {
        let mut pending = vec![term];
        while let Some(part) = pending.pop() {
            let uses = self.uses.entry(part.clone()).or_default();
            *uses += 1;
            pending.extend(part.stored_arguments().iter().filter(|_| *uses == 1));
        }
    }

    fn slot(&mut self, term: &Term) -> usize {
        self.slots.insert_full(term.clone()).0
    }

    fn checks(&mut self, guards: &[Guard]) -> Parts<Check> {
        let mut checks = Vec::new();
        for guard in guards {
            let check = match guard {
                Guard::Any(alternatives) => {
                    Check::Any(alternatives.iter().map(|guards| self.checks(guards)).collect())
                }
                Guard::Test(condition) => self.check(condition, &mut checks),
            };
            checks.push(check);
        }
        Parts(checks)
    }

    /// A call in a pattern is evaluated `before`, into a variable of its own.
    fn check(&mut self, condition: &Condition, before: &mut Vec<Check>) -> Check {
        let signature = &*self.program.signature;
        match (
            Action::of(condition, |variable| self.bound.contains(&variable.head()), signature),
            condition.test(),
        ) {
            (Ok(Action::Bind { pattern, subject }), _) => {
                self.bound.extend(pattern.variables());
                let plain = pattern.replaced(&mut |part| {
                    signature.is_call(part).then(|| {
                        let variable = Term::variable(Symbol::internal(self.slots.len()));
                        before.push(Check::Bind(self.pattern(&variable), self.expr(part)));
                        variable
                    })
                });
                Check::Bind(self.pattern(&plain), self.expr(subject))
            }
            (_, Test::Equal(sides)) => Check::Equal(sides.each_ref().map(|side| self.expr(side))),
            (_, Test::Unequal(sides)) => {
                Check::Unequal(sides.each_ref().map(|side| self.expr(side)))
            }
            (_, Test::Defined(term)) => Check::Defined(self.expr(term)),
        }
    }

    fn expr(&mut self, term: &Term) -> Expr {
        if term.is_variable() {
            return Expr::Variable(self.slot(term));
        } else if let Some(numeral) = term.as_numeral() {
            return Expr::Number(self.tags.of(term.head()), numeral.value.clone());
        } else if let Some(known) = self.compiled.get(term) {
            return known.clone();
        }
        let mut expr = Expr::Apply(
            self.tags.of(term.head()),
            Arc::new(term.arguments().iter().map(|argument| self.expr(argument)).collect()),
        );
        if self.uses.get(term) > Some(&1)
            && (!term.arguments().is_empty() || self.program.signature.is_call(term))
        {
            expr = Expr::Shared(self.slot(term), Arc::new(expr));
            self.compiled.insert(term.clone(), expr.clone());
        }
        expr
    }

    fn pattern(&mut self, term: &Term) -> Pattern {
        if term.is_variable() {
            let need = self.needs.get(&term.head()).copied().unwrap_or(Need::AtOnce);
            return Pattern::Variable(Variable { slot: self.slot(term), need });
        } else if term.stored_arguments().is_empty() {
            return Pattern::Exactly(self.expr(term));
        }
        let (tag, operators) = (self.tags.of(term.head()), self.operators);
        let mut arguments =
            || Parts::from_iter(term.arguments().iter().map(|argument| self.pattern(argument)));
        match operators.get(tag).form {
            Form::Successor => Pattern::Successor(tag, arguments()),
            Form::Pair { .. } => Pattern::Pair(tag, arguments()),
            Form::Sequence => Pattern::Sequence(
                tag,
                self.operands(term)
                    .into_iter()
                    .map(|operand| self.part(operand, 1, term.head()))
                    .collect(),
            ),
            Form::Bag => {
                let mut counts = OrderedMap::<&Term, u64>::default();
                self.operands(term)
                    .into_iter()
                    .for_each(|operand| *counts.entry(operand).or_default() += 1);
                let mut parts = Parts::from_iter(
                    counts
                        .into_iter()
                        .map(|(operand, times)| self.part(operand, times, term.head())),
                );
                parts.0.sort_by_key(|part| {
                    (
                        !part.is_single,
                        matches!(part.pattern, Pattern::Variable(_)),
                        std::cmp::Reverse(part.times),
                    )
                });
                Pattern::Bag(tag, parts)
            }
            Form::Free | Form::Zero(_) => {
                let mut arguments =
                    Parts::from_iter(std::mem::take(&mut arguments().0).into_iter().enumerate());
                arguments.0.sort_by_cached_key(|(_, pattern)| !pattern.is_plain());
                Pattern::Free {
                    tag,
                    is_plain: arguments.iter().all(|(_, pattern)| pattern.is_plain()),
                    arguments,
                }
            }
        }
    }

    /// Those of a nest of one operator, without its identity.
    fn operands<'t>(&mut self, nest: &'t Term) -> Vec<&'t Term> {
        let (identity, mut pending, mut operands) =
            (self.operators.get(self.tags.of(nest.head())).identity, vec![nest], Vec::new());
        while let Some(part) = pending.pop() {
            if !part.is_variable() && part.head() == nest.head() {
                pending.extend(part.arguments().iter().rev());
            } else if part.is_variable() || Some(self.tags.of(part.head())) != identity {
                operands.push(part);
            }
        }
        operands
    }

    fn part(&mut self, term: &Term, times: u64, owner: Symbol) -> Part {
        let (pattern, signature) = (self.pattern(term), &self.program.signature);
        let is_single = match term.is_variable() {
            true => {
                let identity = self
                    .operators
                    .get(self.tags.of(owner))
                    .identity
                    .map(|tag| self.tags.symbol(tag));
                let excludes = |sort| {
                    [owner]
                        .into_iter()
                        .chain(identity)
                        .all(|head| !signature.subsorts.may_have(sort, head))
                };
                self.sorts.iter().any(|&(variable, sort)| variable == term.head() && excludes(sort))
            }
            false => self.operators.get(self.tags.of(term.head())).identity.is_none(),
        };
        let key = if let Pattern::Free { tag, .. } = pattern {
            Some((tag, self.instance(&term.arguments()[0])))
        } else {
            None
        };
        Part { instance: self.instance(term), pattern, times, is_single, key }
    }

    fn instance(&mut self, term: &Term) -> Instance {
        Instance {
            expr: self.expr(term),
            slots: term.variables().map(|name| self.slot(&Term::variable(name))).collect(),
        }
    }
}
