//! What narrowing is given: the rules of the functions, and what is wanted of the values.

use crate::eval::Operation;
use crate::reason::kernel::{Literal, Op, Rule, Sort, TermBank, TermId, terms_of};

/// Literals of the kernel's logic, joined by `and` and `or`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Property {
    Literal(Literal),
    All(Vec<Property>),
    Any(Vec<Property>),
}

/// What is wanted of some values.
pub(crate) struct Objective {
    /// The sort of each variable, by its number.
    pub(crate) variables: Vec<Sort>,
    /// Values are built to meet this. Any that do are worth a test.
    pub(crate) hypotheses: Property,
    /// A search ends at values that meet this too.
    pub(crate) target: Property,
    /// This implies the target, and says more of the values. The target "`(p x)` is not `true`"
    /// leaves open whether the call is stuck, while the shortcut "it is `false`" tells which rule
    /// must apply.
    pub(crate) shortcut: Property,
}

pub(super) struct Definition {
    pub(super) function: Op,
    /// They are tried in order.
    pub(super) equations: Vec<Equation>,
    pub(super) gap: Gap,
    pub(super) builtin: Option<Builtin>,
}

pub(super) struct Equation {
    pub(super) call: TermId,
    /// An equation that binds variables has its pattern on the right.
    pub(super) conditions: Vec<Property>,
    pub(super) result: TermId,
    pub(super) precedence: Precedence,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Precedence {
    Ordinary,
    /// It applies only where no ordinary equation does.
    Otherwise,
}

/// What a call is if no equation takes it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    Stuck,
    /// It has a value that nobody knows.
    Unspecified,
}

/// A function that the evaluator computes directly on numbers.
#[derive(Clone, Copy)]
pub(super) struct Builtin {
    pub(super) operation: Operation,
    /// The constructors `false` and `true`, for an operation that gives one of them.
    pub(super) truths: Option<[Op; 2]>,
}

impl Objective {
    /// Asks for values for which all of `facts` hold. Their variables must have the numbers from 0
    /// on.
    pub(crate) fn of_facts(facts: &[Literal], terms: &TermBank) -> Objective {
        let mut variables = Vec::from_iter(terms.subterms(terms_of(facts)));
        variables.retain(|&subterm| terms.is_variable(subterm));
        variables.sort_by_key(|&variable| terms.variable_number(variable));
        // A truth value that is not `true` is `false`, if it is known to be a value.
        let denied =
            facts.iter().filter(|fact| !fact.holds).filter_map(|fact| fact.sides()).flatten();
        let truths = denied.filter(|&side| {
            terms.is_total(side) && terms.signature().is_two_valued(terms.sort(side))
        });
        let target = Property::all_of(facts.iter().copied().chain(truths.map(Literal::defined)));
        Objective {
            variables: variables.into_iter().map(|variable| terms.sort(variable)).collect(),
            hypotheses: Property::All(Vec::new()),
            shortcut: target.clone(),
            target,
        }
    }
}

impl Property {
    pub(crate) fn all_of(literals: impl IntoIterator<Item = Literal>) -> Property {
        Property::All(literals.into_iter().map(Property::Literal).collect())
    }

    /// Its classical negation.
    pub(crate) fn denied(&self) -> Property {
        match self {
            Property::Literal(literal) => Property::Literal(!*literal),
            Property::All(parts) => Property::Any(parts.iter().map(Property::denied).collect()),
            Property::Any(parts) => Property::All(parts.iter().map(Property::denied).collect()),
        }
    }
}

impl Definition {
    /// The definition of `function` by some `rules` of the kernel.
    pub(super) fn by_rules(function: Op, rules: &[&Rule], terms: &TermBank) -> Definition {
        let equation = |rule: &&Rule| Equation {
            call: rule.call,
            conditions: rule.conditions.iter().copied().map(Property::Literal).collect(),
            result: rule.result,
            precedence: Precedence::Ordinary,
        };
        let is_told = terms.signature().is_told_by_rules(function);
        Definition {
            function,
            equations: rules.iter().map(equation).collect(),
            gap: if is_told { Gap::Stuck } else { Gap::Unspecified },
            builtin: None,
        }
    }
}
