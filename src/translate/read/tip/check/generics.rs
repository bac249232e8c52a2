//! What generic functions need of their sorts. Each need passes from a function to its callers.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::read::tip::commands::StatementKind;
use crate::translate::read::tip::program::Program;
use crate::translate::read::tip::typed::{Body, OperatorInstance, Role, Sort, SortHead};

pub(super) fn analyse(program: &mut Program<'_>, problems: &mut Problems) {
    find_integer_variables(program);
    for body in bodies(program) {
        for (sort, place) in numeric_sorts(body, &program.definitions) {
            if sort != Sort::INT && !matches!(sort, Sort::Variable(_) | Sort::Unknown(_)) {
                let found = brief(program.solver.describe(sort));
                let message = format!("this needs integers, but is used at the sort `{found}`");
                problems.push(Problem::new(Code::Sort, place, message));
            }
        }
    }
    program.instance_dependent = instance_dependent(program);
    program.counts_functions = counts_functions(program);
}

fn bodies<'p, 's>(program: &'p Program<'s>) -> impl Iterator<Item = &'p Body<'s>> {
    program.definitions.values().chain(program.claims.iter().map(|claim| &claim.body))
}

/// TIP allows `<=` and `+` on a sort variable, which then stands for `Int`.
fn find_integer_variables(program: &mut Program<'_>) {
    let variables = |body: &Body<'_>, definitions: &OrderedMap<Symbol, Body<'_>>| {
        let sorts = numeric_sorts(body, definitions).into_iter();
        FxHashSet::from_iter(sorts.filter_map(|(sort, _)| match sort {
            Sort::Variable(variable) => Some(variable),
            _ => None,
        }))
    };
    let mut has_grown = true;
    while has_grown {
        has_grown = false;
        for index in 0..program.definitions.len() {
            let found = variables(&program.definitions[index], &program.definitions);
            has_grown |= found.len() > program.definitions[index].integer_variables.len();
            program.definitions[index].integer_variables = found;
        }
    }
    for claim in &mut program.claims {
        claim.body.integer_variables = variables(&claim.body, &program.definitions);
    }
}

/// The sorts that must be `Int` for `body` or for a function that it calls, each with the place that says so.
fn numeric_sorts<'s>(
    body: &Body<'s>,
    definitions: &OrderedMap<Symbol, Body<'_>>,
) -> Vec<(Sort<'s>, Span)> {
    let mut sorts = body.uses.numeric.clone();
    for OperatorInstance { operator, sorts: instance } in &body.uses.instances {
        let Some(callee) = definitions.get(&operator.symbol) else { continue };
        for (variable, &sort) in callee.sort_variables.iter().zip(*instance) {
            if callee.integer_variables.contains(&variable.symbol) {
                sorts.push((sort, operator.span));
            }
        }
    }
    sorts
}

/// A function that is defined by its cases acts alike at all sorts. One that has unspecified values need
/// not: the `tail` of an empty list of integers says nothing about that of an empty list of truth values.
fn instance_dependent(program: &Program<'_>) -> FxHashSet<Symbol> {
    let signature = &program.signature;
    let generic = signature.operators.values().filter(|found| !found.sort_variables.is_empty());
    let unspecified = generic.filter(|operator| signature.is_unspecified(operator));
    let mut dependent = FxHashSet::from_iter(unspecified.map(|operator| operator.name.symbol));
    let mut has_grown = true;
    while has_grown {
        has_grown = false;
        for (&function, body) in &program.definitions {
            let passes_variable = |instance: &OperatorInstance<'_>| {
                let mut variables = body.generic_variables();
                variables.any(|name| instance.sorts.iter().any(|sort| sort.mentions(name.symbol)))
            };
            let mut instances = body.uses.instances.iter();
            let inherits = instances
                .any(|used| dependent.contains(&used.operator.symbol) && passes_variable(used));
            let is_generic = body.generic_variables().next().is_some();
            if inherits || (is_generic && body.uses.has_partial_match) {
                has_grown |= dependent.insert(function);
            }
        }
    }
    dependent
}

/// Whether the file compares functions, or asserts something of all the functions of a sort. The answer
/// errs towards yes: any defined function is taken to compare the values of its sort variables.
fn counts_functions(program: &Program<'_>) -> bool {
    let operators = &program.signature.operators;
    let is_function = |sort: Sort<'_>| matches!(sort, Sort::Applied(SortHead::Function, _));
    let are_stored = operators.values().any(|operator| {
        matches!(operator.role, Role::Selector { .. })
            && operator.result.subterms().any(is_function)
    });
    let may_hold_function = |sort: Sort<'_>| {
        let is_declared = |subterm| matches!(subterm, Sort::Applied(SortHead::Declared(_), _));
        sort.subterms().any(|subterm| is_function(subterm) || (are_stored && is_declared(subterm)))
    };
    let compared = bodies(program).flat_map(|body| &body.uses.compared).map(|&(sort, _)| sort);
    let instances = bodies(program).flat_map(|body| &body.uses.instances);
    let passed = instances
        .filter(|instance| operators[&instance.operator.symbol].role == Role::Defined)
        .flat_map(|instance| instance.sorts);
    let assertions = program.claims.iter().filter(|claim| claim.kind == StatementKind::Assertion);
    let asserted = assertions.flat_map(|claim| &claim.body.uses.quantified);
    compared.chain(passed.chain(asserted).copied()).any(may_hold_function)
}
