//! What the logic is told of a specification: the rules of its convergent functions, and the kind of each symbol.

use super::logic::{self, LARGEST_TERM, Literal, OpKind};
use super::side_condition::{is_met, require};
use super::status::{Arguments, Defect, FunctionStatus, Statuses};
use super::vocabulary::Vocabulary;
use crate::base::ordered::OrderedMap;
use crate::base::rule::{Condition, Guard, Rule, RuleKind};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::reason::system::System;
use crate::translate::pattern::Action;

/// A clause with alternatives is multiplied out into at most so many rules.
const MOST_RULES: usize = 2_000;

pub(crate) struct Axioms {
    pub(crate) vocabulary: Vocabulary,
    pub(crate) rules: Vec<logic::Rule>,
    /// The functions whose rules are left out, each after those that it calls.
    pub(crate) defects: OrderedMap<Symbol, Defect>,
}

/// The rules of a function that a proof may use.
struct Definition {
    rules: Vec<Rule>,
    arguments: Arguments,
}

impl Axioms {
    /// The axioms for the functions `roots`, and for all that they reach.
    pub(crate) fn new(system: &System<'_>, roots: &[Symbol], statuses: &Statuses) -> Axioms {
        let mut definitions = OrderedMap::default();
        let mut defects = OrderedMap::default();
        for function in system.components(roots.iter().copied()).into_iter().flatten() {
            match Definition::of(function, system, statuses) {
                Ok(definition) => {
                    definitions.insert(function, definition);
                }
                Err(defect) => {
                    defects.insert(function, defect);
                }
            }
        }
        let kind_of = |function| match definitions.get(&function) {
            Some(definition) => definition.kind(function, system, statuses),
            None => OpKind::Unknown,
        };
        let mut vocabulary = Vocabulary::new(system.signature, &kind_of);
        let mut rules = Vec::new();
        for definition in definitions.values() {
            for rule in &definition.rules {
                rules.push(lower_rule(rule, definition.arguments, system, &mut vocabulary));
            }
        }
        Axioms { vocabulary, rules, defects }
    }
}

impl Definition {
    fn of(function: Symbol, system: &System<'_>, statuses: &Statuses) -> Result<Self, Defect> {
        let arguments = match statuses.of(function) {
            FunctionStatus::Defective(defect) => return Err(defect.clone()),
            FunctionStatus::Convergent(arguments) | FunctionStatus::Total(arguments) => *arguments,
        };
        let mut rules = Vec::new();
        for clause in system.clauses(function) {
            // Such a pattern matches only a stuck call, whereas in the logic a call stands for its normal form.
            let has_call = |pattern| system.signature.has_call(pattern);
            require(!clause.lhs.arguments().iter().any(has_call), Defect::CallInPattern)?;
            // An `:owise` is still there only if its complement has too many rules.
            require(clause.kind == RuleKind::Ordinary, Defect::TooLarge)?;
            if clause.terms().any(|term| term.size() > LARGEST_TERM.into()) {
                return Err(Defect::TooLarge);
            }
            for conditions in paths(&clause.guards, vec![Vec::new()])? {
                rules.push(clause.with_conditions(conditions));
            }
        }
        Ok(Definition { rules, arguments })
    }

    fn kind(&self, function: Symbol, system: &System<'_>, statuses: &Statuses) -> OpKind {
        if is_met(statuses.is_total(function)) {
            return OpKind::Total;
        }
        // Rules that hold only on values leave the other calls open, and those may still have a value.
        let has_all_rules = is_met(self.arguments == Arguments::Any || self.rules.is_empty());
        if has_all_rules && is_met(!system.signature.operator(function).is_unspecified()) {
            OpKind::Partial
        } else {
            OpKind::Unknown
        }
    }
}

/// Each list of conditions in `so_far`, extended by each way through `guards`.
fn paths(guards: &[Guard], mut so_far: Vec<Vec<Condition>>) -> Result<Vec<Vec<Condition>>, Defect> {
    for guard in guards {
        match guard {
            Guard::Test(condition) => {
                for path in &mut so_far {
                    path.push(condition.clone());
                }
            }
            Guard::Any(alternatives) => {
                let mut extended = Vec::new();
                for alternative in alternatives.iter() {
                    extended.extend(deep(|| paths(alternative, so_far.clone()))?);
                    if extended.len() > MOST_RULES {
                        return Err(Defect::TooLarge);
                    }
                }
                so_far = extended;
            }
        }
    }
    Ok(so_far)
}

fn lower_rule(
    rule: &Rule,
    arguments: Arguments,
    system: &System<'_>,
    vocabulary: &mut Vocabulary,
) -> logic::Rule {
    let variables = system.signature.sorts_in_rule(rule);
    let mut conditions = Vec::new();
    let holds_of_stuck_terms = is_met(arguments == Arguments::Any);
    if !holds_of_stuck_terms {
        for parameter in rule.lhs.variables().map(Term::variable) {
            conditions.push(Literal::defined(vocabulary.lower(&parameter, &variables)));
        }
    }
    let actions = Action::all_in_rule(rule, system.signature)
        .expect("a rule that can run binds all its variables");
    for action in actions {
        let condition = match action {
            Action::Test(condition) => condition.clone(),
            // The search expects the pattern of a binding equation on the right.
            Action::Bind { pattern, subject } => Condition::equal(subject.clone(), pattern.clone()),
        };
        conditions.extend(vocabulary.lower_condition(&condition, &variables));
    }
    logic::Rule {
        conditions,
        call: vocabulary.lower(&rule.lhs, &variables),
        result: vocabulary.lower(&rule.rhs, &variables),
        variables: variables.into_values().map(Into::into).collect(),
    }
}
