//! What the kernel is told of a specification: the rules of the functions that are consistent and
//! terminating, and which of those are total. All of this is trusted.

use rustc_hash::FxHashSet;

use super::vocabulary::Vocabulary;
use crate::base::ordered::OrderedMap;
use crate::base::rule::{Clause, Condition, Guard, Rule, RuleKind, Test};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::reason::kernel::{self, LARGEST_TERM, Literal, OpKind};
use crate::reason::system::System;
use crate::translate::pattern::Action;
use crate::translate::signature::{Role, VariableSorts};

/// Of one clause with alternatives.
const MOST_RULES: usize = 2_000;

/// What is established of a function.
pub(crate) struct FunctionStatus {
    /// Why its rules cannot be used, to follow its name in a sentence.
    pub(crate) obstacle: Option<String>,
    pub(crate) is_complete: bool,
    /// It is known to be consistent and terminating only on values. Its rules then say nothing of other arguments.
    pub(crate) needs_values: bool,
}

pub(crate) struct Axioms {
    pub(crate) vocabulary: Vocabulary,
    pub(crate) rules: Vec<kernel::Rule>,
    /// Callees come first.
    pub(crate) obstacles: OrderedMap<Symbol, String>,
}

impl Axioms {
    /// Those for `roots` and all that they reach.
    pub(crate) fn new(
        system: &System<'_>,
        roots: impl Iterator<Item = Symbol>,
        status: impl Fn(Symbol) -> FunctionStatus,
    ) -> Axioms {
        let (mut obstacles, mut flat, mut total) =
            (OrderedMap::default(), Vec::new(), FxHashSet::default());
        for component in system.components(roots) {
            for &function in &component {
                match status(function).obstacle.map_or_else(|| usable_rules(function, system), Err)
                {
                    Ok(rules) => flat.extend(rules),
                    Err(obstacle) => _ = obstacles.insert(function, obstacle),
                }
            }
            let is_total = |symbol| {
                component.contains(&symbol)
                    || total.contains(&symbol)
                    || system.has_role(symbol, Role::Constructor)
            };
            let is_complete = |&function: &Symbol| {
                status(function).is_complete
                    && !obstacles.contains_key(&function)
                    && system.definitions.mentions(function).all(is_total)
            };
            if component.iter().all(is_complete) {
                total.extend(component);
            }
        }
        let has_rules: FxHashSet<Symbol> = flat.iter().map(Rule::function).collect();
        let is_guarded = |function| has_rules.contains(&function) && status(function).needs_values;
        let mut vocabulary = Vocabulary::new(system.signature, |function| {
            let has_all_rules =
                has_rules.contains(&function) || system.clauses(function).is_empty();
            match () {
                () if total.contains(&function) => OpKind::Total,
                () if has_all_rules
                    && !obstacles.contains_key(&function)
                    && !system.signature.operator(function).is_unspecified()
                    && !is_guarded(function) =>
                {
                    OpKind::Partial
                }
                () => OpKind::Unknown,
            }
        });
        let rules = flat
            .iter()
            .map(|rule| lower_rule(rule, is_guarded(rule.function()), system, &mut vocabulary))
            .collect();
        Axioms { vocabulary, rules, obstacles }
    }
}

fn usable_rules(function: Symbol, system: &System<'_>) -> Result<Vec<Rule>, String> {
    let mut rules = Vec::new();
    for clause in system.clauses(function) {
        if clause.lhs.arguments().iter().any(|pattern| system.signature.has_call(pattern)) {
            return Err("has a call within a left-hand side".to_owned());
        }
        let is_small = clause.kind == RuleKind::Ordinary
            && clause.terms().all(|term| term.size() <= LARGEST_TERM.into());
        rules.extend(
            is_small
                .then(|| flat_rules(clause))
                .flatten()
                .ok_or("denotes too many rules, or too large ones")?,
        );
    }
    Ok(rules)
}

fn flat_rules(clause: &Clause) -> Option<Vec<Rule>> {
    fn paths(guards: &[Guard], mut so_far: Vec<Vec<Condition>>) -> Option<Vec<Vec<Condition>>> {
        for guard in guards {
            match guard {
                Guard::Test(condition) => {
                    so_far.iter_mut().for_each(|path| path.push(condition.clone()))
                }
                Guard::Any(alternatives) => {
                    so_far = alternatives.iter().try_fold(Vec::new(), |mut all, guards| {
                        all.extend(deep(|| paths(guards, so_far.clone()))?);
                        (all.len() <= MOST_RULES).then_some(all)
                    })?
                }
            }
        }
        Some(so_far)
    }
    Some(
        paths(&clause.guards, vec![Vec::new()])?
            .into_iter()
            .map(|path| clause.with_conditions(path))
            .collect(),
    )
}

/// An equation that binds gets its pattern on the right, where the search expects it.
fn lower_rule(
    rule: &Rule,
    is_guarded: bool,
    system: &System<'_>,
    vocabulary: &mut Vocabulary,
) -> kernel::Rule {
    let variables = system.signature.sorts_in_rule(rule);
    let actions = Action::all_in_rule(rule, system.signature)
        .expect("a rule that can run binds all its variables");
    let parameters = rule.lhs.variables().filter(|_| is_guarded).map(Term::variable);
    let are_values = Vec::from_iter(
        parameters.map(|name| Literal::defined(vocabulary.lower(&name, &variables))),
    );
    let conditions = actions.into_iter().flat_map(|action| match action {
        Action::Bind { pattern, subject } => {
            literals(&Condition::equal(subject.clone(), pattern.clone()), &variables, vocabulary)
        }
        Action::Test(condition) => literals(condition, &variables, vocabulary),
    });
    kernel::Rule {
        conditions: are_values.into_iter().chain(conditions).collect(),
        call: vocabulary.lower(&rule.lhs, &variables),
        result: vocabulary.lower(&rule.rhs, &variables),
        variables: variables.into_values().map(Into::into).collect(),
    }
}

/// They all hold just if `condition` does.
pub(crate) fn literals(
    condition: &Condition,
    variables: &VariableSorts,
    vocabulary: &mut Vocabulary,
) -> Vec<Literal> {
    let terms =
        Vec::from_iter(condition.terms().iter().map(|term| vocabulary.lower(term, variables)));
    let defined = terms.iter().copied().map(Literal::defined);
    match condition.test() {
        Test::Defined(_) => defined.collect(),
        Test::Equal(_) => vec![Literal::equal(terms[0], terms[1])],
        Test::Unequal(_) => defined.chain([!Literal::equal(terms[0], terms[1])]).collect(),
    }
}
