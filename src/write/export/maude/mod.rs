//! The format `maude`: a functional module, and a `reduce` for each `eval` form.
//!
//! Defined functions are declared on kinds, so just the defined terms have a sort. That is how
//! `def` and `#` keep their meaning on partial functions, where a bare `=/=` would hold.

mod declarations;
mod equation;
mod names;
mod subsorts;

use super::script::Script;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Rule, RuleKind};
use crate::base::term::{Symbol, Term};
use crate::translate::pattern::Action;
use crate::translate::signature::{Role, Signature, VariableSorts};
use crate::translate::specification::Specification;
use crate::translate::syntax::declaration::AttributeKind;
use crate::translate::theory::Owise;
use equation::{Equation, Untested};
use names::Names;
use subsorts::Kinds;

const MODULE: &str = "MACRO-RULES";

pub(super) fn script(specification: &Specification, problems: &mut Problems) -> Script {
    let signature = specification.signature();
    let rules = specification.rules();
    let evals = specification.eval_terms();
    specification.theory.warn_of_gaps(evals, problems);
    refuse_defined_identities(signature, problems);
    if let Some(variable) = evals.iter().find(|term| term.is_variable()) {
        let message = "Maude cannot reduce a variable that has no sort";
        problems.push(Problem::new(Code::Unsupported, variable.span(), message));
        return Script::default();
    }

    let of_rules = rules.iter().map(|rule| signature.sorts_in_rule(rule));
    let of_evals = evals.iter().map(|term| signature.argument_sorts([term]));
    let variables: Vec<VariableSorts> = of_rules.chain(of_evals).collect();
    let (rule_variables, eval_variables) = variables.split_at(rules.len());
    let mut module = Module {
        signature,
        names: Names::new(signature, &variables),
        kinds: Kinds::new(specification),
        with_predicate: functions_with_predicate(specification),
        problems,
    };
    // The axioms are made first, since they decide which helper variables there are to declare.
    let axioms = module.axioms(rules, rule_variables);

    let mut script = Script::default();
    module.declarations(&mut script);
    script.append(&axioms);
    script.line("endfm");
    script.line("set include BOOL on .");
    script.gap();
    for (term, sorts) in evals.iter().zip(eval_variables) {
        let term = Equation::new(signature, &mut module.names, sorts).term(term);
        script.line(format_args!("reduce in {MODULE} : {term} ."));
    }
    script
}

/// Refuses a function as the identity of a constructor. A constructor is declared on sorts and a
/// function on kinds, so Maude finds that they do not fit.
fn refuse_defined_identities(signature: &Signature, problems: &mut Problems) {
    for (&name, operator) in &signature.operators {
        if operator.role == Role::Defined {
            continue;
        }
        for attribute in &operator.attributes {
            let AttributeKind::Identity(identity) = attribute.kind else { continue };
            if signature.operator(identity).role != Role::Defined {
                continue;
            }
            let function = brief(identity);
            let message =
                format!("for Maude, the identity of `{}` must be a constructor", brief(name));
            let problem = Problem::new(Code::Unsupported, attribute.span, message)
                .also(signature.operator(identity).span, format!("`{function}` is a function"))
                .help(format!("after `:id`, name the constructor that `{function}` stands for"));
            problems.push(problem);
        }
    }
}

fn functions_with_predicate(specification: &Specification) -> OrderedSet<Symbol> {
    if specification.theory.owise != Owise::Enabled {
        return OrderedSet::default();
    }
    specification.rules().iter().filter(|rule| rule.is_owise()).map(Rule::function).collect()
}

/// A Maude module while it is written.
struct Module<'m> {
    signature: &'m Signature,
    names: Names,
    kinds: Kinds<'m>,
    /// The functions whose `:owise` rules ask an `enabled` predicate.
    with_predicate: OrderedSet<Symbol>,
    problems: &'m mut Problems,
}

impl Module<'_> {
    /// The memberships, and then the equations with a paragraph for each function. `variables` has an
    /// entry for each rule.
    fn axioms(&mut self, rules: &[Rule], variables: &[VariableSorts]) -> Script {
        let mut script = Script::default();
        for (rule, sorts) in rules.iter().zip(variables) {
            if self.kinds.is_membership(rule) {
                script.line(self.kinds.membership(rule, sorts, &mut self.names));
            }
        }
        let mut previous = None;
        for (rule, sorts) in rules.iter().zip(variables) {
            if !self.kinds.is_written(rule.function()) {
                continue;
            }
            if previous != Some(rule.function()) {
                script.gap();
            }
            previous = Some(rule.function());
            self.equations(rule, sorts, &mut script);
        }
        script
    }

    /// Adds the equation for `rule`, and the one for its `enabled` predicate if it has that.
    fn equations(&mut self, rule: &Rule, sorts: &VariableSorts, script: &mut Script) {
        let mut can_run = !rule.is_lemma();
        let actions = match Action::all_in_rule(rule, self.signature) {
            Ok(actions) => actions,
            Err(variable) => {
                if can_run {
                    self.problems.push(not_executable(variable));
                }
                can_run = false;
                rule.conditions().iter().map(Action::Test).collect()
            }
        };
        let has_predicate = can_run && self.with_predicate.contains(&rule.function());

        let mut equation = Equation::new(self.signature, &mut self.names, sorts);
        for action in &actions {
            if let Action::Bind { pattern, .. } = action {
                equation.sort_variables(pattern, rule, Untested::MatchesAnything);
            }
        }
        equation.sort_variables(&rule.lhs, rule, Untested::MatchesAnything);
        if !can_run {
            equation.mark("nonexec");
        } else if rule.is_owise() && !has_predicate {
            equation.mark("owise");
        }
        let lhs = if rule.is_owise() && has_predicate {
            equation.unless_enabled(rule)
        } else {
            equation.term(&rule.lhs)
        };
        for &action in &actions {
            equation.require(action);
        }
        let rhs = equation.term(&rule.rhs);
        script.line(equation.finish(&lhs, &rhs));

        if has_predicate && rule.kind == RuleKind::Ordinary {
            script.line(self.enabling_equation(rule, &actions, sorts));
        }
    }

    /// The equation that makes the `enabled` predicate true where `rule` applies.
    fn enabling_equation(
        &mut self,
        rule: &Rule,
        actions: &[Action<'_>],
        sorts: &VariableSorts,
    ) -> String {
        let enabled = self.names.enabled(rule.function());
        let yes = self.names.truth.yes().to_owned();
        let mut equation = Equation::new(self.signature, &mut self.names, sorts);
        for &action in actions {
            equation.require(action);
        }
        let lhs = equation.call_of(&enabled, &rule.lhs);
        equation.finish(&lhs, &yes)
    }
}

fn not_executable(variable: &Term) -> Problem {
    let message = format!("Maude cannot run a rule in which nothing binds `{}`", brief(variable));
    Problem::new(Code::NotExecutable, variable.span(), message)
        .help("it is written with the attribute `nonexec`")
}
