//! Applies rewrite rules, one redex at a time, until none is left.
//!
//! Each `step_in_*` method contracts at most one redex in its argument, and says whether it did.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::rules::{self, RewriteRule, Step};
use super::syntax::{Case, Condition, MacroRule, MetaTerm};

/// Which redex comes next.
pub(super) enum Strategy {
    /// The one that starts first in the text, which gives the order of rules that we promise.
    Leftmost,
    /// Any: the search tries the parts of each expression in a random order.
    Random(Rng),
}

pub(super) struct Rewriter {
    strategy: Strategy,
    allowed: &'static [RewriteRule],
    used: BTreeSet<RewriteRule>,
}

impl Rewriter {
    pub(super) fn new(strategy: Strategy, allowed: &'static [RewriteRule]) -> Self {
        Self { strategy, allowed, used: BTreeSet::new() }
    }

    pub(super) fn used(&self) -> &BTreeSet<RewriteRule> {
        &self.used
    }

    /// No rule spans two macro-rules, so finishing each before the next loses no normal form.
    pub(super) fn normal_form(&mut self, macro_rule: &MacroRule) -> Vec<MacroRule> {
        let mut macro_rules = vec![macro_rule.clone()];
        let mut finished = 0;
        while finished < macro_rules.len() {
            if !self.step_in_macro_rule(&mut macro_rules, finished) {
                finished += 1;
            }
        }
        macro_rules
    }

    fn step_in_macro_rule(&mut self, macro_rules: &mut Vec<MacroRule>, index: usize) -> bool {
        self.either(
            macro_rules,
            |this, macro_rules| {
                let step = rules::rewrite_macro_rule(&macro_rules[index]);
                this.take(step, |result| replace_one(macro_rules, index, result))
            },
            |this, macro_rules| this.step_in_meta_term(&mut macro_rules[index].body),
        )
    }

    fn step_in_meta_term(&mut self, meta_term: &mut MetaTerm) -> bool {
        self.either(
            meta_term,
            |this, meta_term| {
                let step = rules::rewrite_meta_term(meta_term);
                this.take(step, |result| *meta_term = result)
            },
            |this, meta_term| match meta_term {
                MetaTerm::Term(_) => false,
                MetaTerm::If { then, otherwise } => {
                    this.step_beside_else(std::slice::from_mut(then), otherwise)
                }
                MetaTerm::CaseWithElse { cases, otherwise } => {
                    this.step_beside_else(cases, otherwise)
                }
                MetaTerm::Case(cases) => {
                    this.any(cases.len(), |this, index| this.step_in_case(cases, index))
                }
            },
        )
    }

    /// An `else` forbids the rules that replace a case, but not those that work within its parts.
    fn step_beside_else(&mut self, cases: &mut [Case], otherwise: &mut MetaTerm) -> bool {
        self.any(cases.len() + 1, |this, index| match cases.get_mut(index) {
            Some(case) => {
                this.any(case.conditions.len() + 1, |this, part| this.step_in_part(case, part))
            }
            None => this.step_in_meta_term(otherwise),
        })
    }

    fn step_in_case(&mut self, cases: &mut Vec<Case>, index: usize) -> bool {
        self.any(cases[index].conditions.len() + 1, |this, part| {
            this.either(
                cases,
                |this, cases| {
                    let step = rules::rewrite_case(&cases[index], part);
                    this.take(step, |result| replace_one(cases, index, result))
                },
                |this, cases| this.step_in_part(&mut cases[index], part),
            )
        })
    }

    /// The parts of a case are its conditions and then its meta-term.
    fn step_in_part(&mut self, case: &mut Case, part: usize) -> bool {
        match case.conditions.get_mut(part) {
            Some(condition) => self.step_in_condition(condition),
            None => self.step_in_meta_term(&mut case.body),
        }
    }

    fn step_in_condition(&mut self, condition: &mut Condition) -> bool {
        self.either(
            condition,
            |this, condition| {
                let step = rules::rewrite_condition(condition);
                this.take(step, |result| *condition = result)
            },
            |this, condition| match condition {
                Condition::Not(operand) => this.step_in_condition(operand),
                Condition::Compound(_, operands) => this.any(operands.len(), |this, index| {
                    this.step_in_condition(&mut operands[index])
                }),
                _ => false,
            },
        )
    }

    /// Takes the step, if there is one and its rule is allowed.
    fn take<T>(&mut self, step: Option<Step<T>>, replace: impl FnOnce(T)) -> bool {
        let Some(step) = step.filter(|step| self.allowed.contains(&step.rule)) else {
            return false;
        };
        self.used.insert(step.rule);
        replace(step.result);
        true
    }

    /// Tries `count` places, from one that the strategy chooses, until one has a redex.
    fn any(&mut self, count: usize, mut attempt: impl FnMut(&mut Self, usize) -> bool) -> bool {
        let start = match &mut self.strategy {
            Strategy::Random(rng) if count > 1 => rng.usize(..count),
            _ => 0,
        };
        (start..count).chain(0..start).any(|i| attempt(self, i))
    }

    /// Tries an expression as a whole and its parts, in the order that the strategy chooses.
    fn either<T>(
        &mut self,
        expression: &mut T,
        whole: impl Fn(&mut Self, &mut T) -> bool,
        parts: impl Fn(&mut Self, &mut T) -> bool,
    ) -> bool {
        self.any(2, |this, choice| match choice {
            0 => whole(this, expression),
            _ => parts(this, expression),
        })
    }
}

fn replace_one<T>(items: &mut Vec<T>, index: usize, replacements: Vec<T>) {
    items.splice(index..=index, replacements);
}
