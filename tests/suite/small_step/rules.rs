//! The rewrite rules of section 4, grouped by the kind of expression that they replace.
//!
//! Where the paper says "erroneous", no rule applies here. So, as it defines, a macro-rule is
//! erroneous when it cannot be rewritten to elementary ones.

use super::syntax::BasicAtom::{Equal, Predicate, Unequal};
use super::syntax::Condition::{At, AtAt, Basic, Compound, Not};
use super::syntax::Connective::{And, AndStar, Or, OrStar};
use super::syntax::{Case, Condition, Let, MacroRule, Match, MetaTerm};
use super::term::Term;
use RewriteRule::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RewriteRule {
    PredicateRemoval,
    IfRemoval,
    ElseRemoval,
    NotRemoval,
    OrRemoval,
    OrStarRemoval,
    AndRemoval,
    CaseInCaseRemoval,
    Splitting,
    AtRemoval,
    AtAtShiftLeft,
    LetShiftRight,
    LetAtAtSwap,
    AtAtRemoval,
    LetRemoval,
    EmptyConditionRemoval,
}

impl RewriteRule {
    pub(super) const ALL: &[Self] = &[
        PredicateRemoval,
        IfRemoval,
        ElseRemoval,
        NotRemoval,
        OrRemoval,
        OrStarRemoval,
        AndRemoval,
        CaseInCaseRemoval,
        Splitting,
        AtRemoval,
        AtAtShiftLeft,
        LetShiftRight,
        LetAtAtSwap,
        AtAtRemoval,
        LetRemoval,
        EmptyConditionRemoval,
    ];

    /// The rules that split a macro-rule into paths and leave its matches and `let`s as written.
    pub(super) const STRUCTURAL: &[Self] = &[
        PredicateRemoval,
        IfRemoval,
        ElseRemoval,
        NotRemoval,
        OrRemoval,
        OrStarRemoval,
        AndRemoval,
        CaseInCaseRemoval,
        Splitting,
    ];

    fn gives<T>(self, result: T) -> Option<Step<T>> {
        Some(Step { rule: self, result })
    }
}

/// A rule that applies to an expression, and what it puts in that expression's place.
pub(super) struct Step<T> {
    pub(super) rule: RewriteRule,
    pub(super) result: T,
}

pub(super) fn rewrite_condition(condition: &Condition) -> Option<Step<Condition>> {
    match condition {
        Basic(Predicate(term)) => PredicateRemoval.gives(Basic(Equal(term.clone(), Term::TRUE))),
        Not(operand) => NotRemoval.gives(match &**operand {
            Not(inner) => (**inner).clone(),
            Compound(connective, operands) => Compound(connective.dual(), negate_each(operands)),
            Basic(Equal(left, right)) => Basic(Unequal(left.clone(), right.clone())),
            Basic(Unequal(left, right)) => Basic(Equal(left.clone(), right.clone())),
            _ => return None,
        }),
        _ => None,
    }
}

pub(super) fn rewrite_meta_term(meta_term: &MetaTerm) -> Option<Step<MetaTerm>> {
    match meta_term {
        MetaTerm::If { then, otherwise } => IfRemoval.gives(MetaTerm::CaseWithElse {
            cases: vec![(**then).clone()],
            otherwise: otherwise.clone(),
        }),
        MetaTerm::CaseWithElse { cases, otherwise } => {
            let fails = |case: &Case| Compound(Or, negate_each(&case.conditions));
            let last =
                Case { conditions: cases.iter().map(fails).collect(), body: (**otherwise).clone() };
            ElseRemoval.gives(MetaTerm::Case([cases, &[last][..]].concat()))
        }
        MetaTerm::Term(_) | MetaTerm::Case(_) => None,
    }
}

/// Rewrites one case of a `case` without `else`, by the rule whose redex starts at the condition
/// `index`. The index after the last condition is that of the case's meta-term.
pub(super) fn rewrite_case(case: &Case, index: usize) -> Option<Step<Vec<Case>>> {
    let (before, redex) = case.conditions.split_at(index);
    let build = |middle: &[Condition], after: &[Condition], body: &MetaTerm| Case {
        conditions: [before, middle, after].concat(),
        body: body.clone(),
    };
    match (redex, &case.body) {
        ([Compound(Or, operands), after @ ..], body) => {
            let alternative = |i| build(&operands[i..=i], after, body);
            OrRemoval.gives((0..operands.len()).map(alternative).collect())
        }
        ([Compound(OrStar, operands), after @ ..], body) => {
            let alternative = |i| {
                let earlier_fail = negate_each(&operands[..i]);
                build(&[&earlier_fail, &operands[i..=i]].concat(), after, body)
            };
            OrStarRemoval.gives((0..operands.len()).map(alternative).collect())
        }
        ([Compound(And | AndStar, operands), after @ ..], body) => {
            AndRemoval.gives(vec![build(operands, after, body)])
        }
        ([], MetaTerm::Case(inner_cases)) => {
            let lift = |inner: &Case| build(&inner.conditions, &[], &inner.body);
            CaseInCaseRemoval.gives(inner_cases.iter().map(lift).collect())
        }
        ([At(matching), after @ ..], body) => {
            AtRemoval.gives(vec![build(&remove_at(matching), after, body)])
        }
        ([Basic(atom), AtAt(matching), after @ ..], body)
            if atom.variables().is_disjoint(&matching.new_variables()) =>
        {
            let atom = atom.substitute(matching.variable, &matching.pattern);
            let shifted = [AtAt(matching.clone()), Basic(atom)];
            AtAtShiftLeft.gives(vec![build(&shifted, after, body)])
        }
        ([Condition::Let(binding), Basic(atom), after @ ..], body) => {
            let atom = atom.substitute(binding.variable, &binding.term);
            let shifted = [Basic(atom), Condition::Let(binding.clone())];
            LetShiftRight.gives(vec![build(&shifted, after, body)])
        }
        ([Condition::Let(binding), AtAt(matching), after @ ..], body)
            if binding.variable != matching.variable =>
        {
            LetAtAtSwap.gives(vec![build(&swap(binding, matching), after, body)])
        }
        ([Condition::Let(binding)], MetaTerm::Term(term)) => {
            let body = MetaTerm::Term(term.substitute(binding.variable, &binding.term));
            LetRemoval.gives(vec![build(&[], &[], &body)])
        }
        _ => None,
    }
}

pub(super) fn rewrite_macro_rule(macro_rule: &MacroRule) -> Option<Step<Vec<MacroRule>>> {
    let MacroRule { left, body } = macro_rule;
    let MetaTerm::Case(cases) = body else {
        return None;
    };
    // Splitting a single case would change nothing, for ever.
    let [case] = &cases[..] else {
        let alone = |case: &Case| MacroRule {
            left: left.clone(),
            body: MetaTerm::Case(vec![case.clone()]),
        };
        return Splitting.gives(cases.iter().map(alone).collect());
    };
    match (&case.conditions[..], &case.body) {
        ([AtAt(matching), after @ ..], body)
            if left.variables().is_disjoint(&matching.new_variables()) =>
        {
            AtAtRemoval.gives(vec![MacroRule {
                left: left.substitute(matching.variable, &matching.pattern),
                body: MetaTerm::Case(vec![Case { conditions: after.to_vec(), body: body.clone() }]),
            }])
        }
        ([], body @ MetaTerm::Term(_)) => {
            EmptyConditionRemoval.gives(vec![MacroRule { left: left.clone(), body: body.clone() }])
        }
        _ => None,
    }
}

fn negate_each(conditions: &[Condition]) -> Vec<Condition> {
    conditions.iter().map(Condition::negated).collect()
}

fn remove_at(matching: &Match) -> Vec<Condition> {
    let mut atoms = vec![AtAt(matching.clone())];
    if !matching.pattern.variables().contains(&matching.variable) {
        atoms.push(Condition::Let(Let {
            term: matching.pattern.clone(),
            variable: matching.variable,
        }));
    }
    atoms
}

/// The paper's ⟨X⟩, for a `let` and a match on different variables.
fn swap(binding: &Let, matching: &Match) -> Vec<Condition> {
    let mut atoms = vec![AtAt(matching.clone())];
    if !matching.new_variables().contains(&binding.variable) {
        atoms.push(Condition::Let(Let {
            term: binding.term.substitute(matching.variable, &matching.pattern),
            variable: binding.variable,
        }));
    }
    atoms
}
