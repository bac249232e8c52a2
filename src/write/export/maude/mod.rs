//! The format `maude`: a functional module, and a `reduce` for each `eval` form.
//!
//! Defined functions are declared on kinds, so just the defined terms have a sort. That is how
//! `def` and `#` keep their meaning on partial functions, where a bare `=/=` would hold.

mod equation;
mod names;
mod subsorts;

use super::script::{SOFT, Script};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems, Setting};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Rule, RuleKind};
use crate::base::term::Symbol;
use crate::translate::pattern::Action;
use crate::translate::signature::{Operator, Role, Signature, SortId, VariableSorts};
use crate::translate::specification::Specification;
use crate::translate::syntax::declaration::AttributeKind;
use crate::translate::theory::Owise;
use equation::Equation;
use names::{Names, Truth};
use subsorts::Kinds;

const MODULE: &str = "MACRO-RULES";

pub(super) fn script(specification: &Specification, problems: &mut Problems) -> Script {
    let (rules, evals) = (specification.rules(), specification.eval_terms());
    let signature = specification.signature();
    specification.theory.warn_of_gaps(evals, problems);
    refuse_defined_identities(signature, problems);

    if let Some(variable) = evals.iter().find(|term| term.is_variable()) {
        problems.push(Problem::new(
            Code::Unsupported,
            variable.span(),
            "Maude cannot reduce a variable that has no sort",
        ));
        return Script::default();
    }
    let of_rules = rules.iter().map(|rule| signature.sorts_in_rule(rule));
    let of_evals = evals.iter().map(|term| signature.argument_sorts([term]));
    let variables: Vec<VariableSorts> = of_rules.chain(of_evals).collect();
    let with_predicate = rules.iter().filter(|rule| {
        rule.kind == RuleKind::Otherwise && specification.theory.owise == Owise::Enabled
    });
    let mut module = Module {
        signature,
        names: Names::new(signature, &variables),
        kinds: Kinds::new(specification),
        with_predicate: with_predicate.map(Rule::function).collect(),
        problems,
    };

    // The equations come first, since they decide which helper variables there are.
    let mut equations = Script::default();
    let mut previous = None;
    for (rule, sorts) in rules
        .iter()
        .zip(&variables)
        .filter(|(rule, _)| module.kinds.is_membership(rule))
        .collect::<Vec<_>>()
    {
        equations.line(module.kinds.membership(rule, sorts, &mut module.names));
    }
    for (rule, sorts) in rules
        .iter()
        .zip(&variables)
        .filter(|(rule, _)| module.kinds.is_written(rule.function()))
        .collect::<Vec<_>>()
    {
        if previous.replace(rule.function()) != Some(rule.function()) {
            equations.gap();
        }
        module.equations(rule, sorts, &mut equations);
    }

    let mut script = Script::default();
    module.declarations(&mut script);
    script.append(&equations);
    script.line("endfm");
    script.line("set include BOOL on .");
    script.gap();
    for (term, sorts) in evals.iter().zip(&variables[rules.len()..]) {
        let term = Equation::new(signature, &mut module.names, sorts).term(term);
        script.line(format_args!("reduce in {MODULE} : {term} ."));
    }
    script
}

/// A constructor is declared on sorts and a function on kinds, so Maude finds that they do not fit.
fn refuse_defined_identities(signature: &Signature, problems: &mut Problems) {
    for (&name, operator) in &signature.operators {
        for attribute in operator.attributes.iter().filter(|_| operator.role != Role::Defined) {
            if let AttributeKind::Identity(identity) = attribute.kind
                && signature.operator(identity).role == Role::Defined
            {
                let (name, function) = (brief(name), brief(identity));
                let message = format!("for Maude, the identity of `{name}` must be a constructor");
                problems.push(
                    Problem::new(Code::Unsupported, attribute.span, message)
                        .also(
                            signature.operator(identity).span,
                            format!("`{function}` is a function"),
                        )
                        .help(format!(
                            "after `:id`, name the constructor that `{function}` stands for"
                        )),
                );
            }
        }
    }
}

struct Module<'m> {
    signature: &'m Signature,
    names: Names,
    kinds: Kinds<'m>,
    /// The functions whose `:owise` rules ask an `enabled` predicate.
    with_predicate: OrderedSet<Symbol>,
    problems: &'m mut Problems,
}

impl Module<'_> {
    fn equations(&mut self, rule: &Rule, sorts: &VariableSorts, script: &mut Script) {
        let (actions, can_run) = match Action::all_in_rule(rule, self.signature) {
            Ok(actions) => (actions, !rule.is_lemma()),
            Err(variable) => {
                if !rule.is_lemma() {
                    let message = format!(
                        "Maude cannot run a rule in which nothing binds `{}`",
                        brief(variable)
                    );
                    let problem = Problem::new(Code::NotExecutable, variable.span(), message);
                    self.problems.push(problem.help("it is written with the attribute `nonexec`"));
                }
                (rule.conditions().iter().map(Action::Test).collect(), false)
            }
        };
        let has_predicate = can_run && self.with_predicate.contains(&rule.function());

        let mut equation = Equation::new(self.signature, &mut self.names, sorts);
        let bound = actions.iter().filter_map(|action| {
            if let Action::Bind { pattern, .. } = action { Some(*pattern) } else { None }
        });
        bound.chain([&rule.lhs]).for_each(|pattern| equation.sort_variables(pattern, rule, false));
        let (lhs, attribute) = match rule.kind {
            _ if !can_run => (equation.term(&rule.lhs), Some("nonexec")),
            RuleKind::Otherwise if has_predicate => (equation.unless_enabled(rule), None),
            RuleKind::Otherwise => (equation.term(&rule.lhs), Some("owise")),
            _ => (equation.term(&rule.lhs), None),
        };
        actions.iter().for_each(|&action| equation.require(action));
        let rhs = equation.term(&rule.rhs);
        script.line(equation.finish(&lhs, &rhs, attribute));

        if has_predicate && rule.kind == RuleKind::Ordinary {
            let (enabled, yes) =
                (self.names.enabled(rule.function()), self.names.truth.yes().to_owned());
            let mut equation = Equation::new(self.signature, &mut self.names, sorts);
            actions.iter().for_each(|&action| equation.require(action));
            let lhs = equation.call_of(&enabled, &rule.lhs);
            script.line(equation.finish(&lhs, &yes, None));
        }
    }

    fn declarations(&mut self, script: &mut Script) {
        let (signature, names) = (self.signature, &self.names);
        let (mut sorts, mut operators) = (names.sorts.clone(), names.operators.clone());
        sorts.retain(|&id, _| !signature.subsorts.is_kind(signature.sort(id).name));
        operators.retain(|&name, _| self.kinds.is_written(name));
        script.glossary("***", signature, &sorts, &operators);
        // BOOL has mixfix operators such as `not_`, which a `not` of the user's would clash with.
        script.line("set include BOOL off .");
        script.line(format_args!("fmod {MODULE} is"));
        declare_truth(&names.truth, script);
        let own_sorts = names.sorts.iter().filter(|(id, _)| Some(**id) != signature.boolean);
        own_sorts.for_each(|(_, name)| script.line(format_args!("  sort {name} .")));
        self.kinds.declare_sorts(names, script);
        script.gap();

        let is_predefined = |operator: &Operator| {
            operator.role == Role::Constructor && Some(operator.result) == signature.boolean
        };
        for (&name, operator) in &signature.operators {
            if !is_predefined(operator) && self.kinds.is_written(name) {
                for profile in self.kinds.profiles(name, names) {
                    script.line(self.operator(&names.operators[&name], operator, &profile));
                }
                self.kinds.declare_defined(name, names, script);
            }
        }
        for function in std::mem::take(&mut self.with_predicate) {
            let (name, operator) = (self.names.enabled(function), signature.operator(function));
            self.refuse_flattening(function, operator);
            let arguments = String::from_iter(
                operator.arguments.iter().flat_map(|sort| [&self.names.sorts[sort], " "]),
            );
            script.line(self.operator(
                &name,
                operator,
                &format!("{arguments}~> {}", self.names.truth.sort()),
            ));
        }
        script.gap();
        self.declare_variables(script);
        script.gap();
    }

    fn operator(&self, name: &str, operator: &Operator, profile: &str) -> String {
        let attributes = operator.attributes.iter().filter_map(|attribute| match &attribute.kind {
            AttributeKind::Partial | AttributeKind::Unspecified => None,
            AttributeKind::Associative => Some("assoc".to_owned()),
            AttributeKind::Commutative => Some("comm".to_owned()),
            AttributeKind::Identity(identity) => {
                // The word of an attribute would end the term, and each is in lower case.
                let name = &self.names.operators[identity];
                let may_be_keyword = name.bytes().all(|byte| byte.is_ascii_lowercase());
                Some(if may_be_keyword { format!("id: ({name})") } else { format!("id: {name}") })
            }
            AttributeKind::Strategy(order) => {
                let order: Vec<String> = order.iter().map(usize::to_string).collect();
                Some(format!("strat ({})", order.join(" ")))
            }
        });
        let constructor = (operator.role == Role::Constructor).then(|| "ctor".to_owned());
        let counts = constructor.is_some()
            && operator.arguments.len() == 1
            && self
                .signature
                .counter(operator.result)
                .is_some_and(|counter| self.names.operators[&counter.successor] == name);
        let iterated = (counts && self.signature.has_numerals).then(|| "iter".to_owned());
        let attributes: Vec<String> =
            constructor.into_iter().chain(iterated).chain(attributes).collect();
        let attributes = if attributes.is_empty() {
            String::new()
        } else {
            format!("{SOFT}[{}]", attributes.join(" "))
        };
        format!("  op {name} : {profile}{attributes} .")
    }

    /// The predicate has another sort than its arguments, so it cannot be associative.
    fn refuse_flattening(&mut self, function: Symbol, operator: &Operator) {
        for attribute in &operator.attributes {
            if let AttributeKind::Associative | AttributeKind::Identity(_) = attribute.kind {
                let (keyword, name) = (attribute.kind.keyword(), brief(function));
                let message =
                    format!("an `enabled` predicate cannot have the `{keyword}` of `{name}`");
                self.problems.push(
                    Problem::new(Code::Owise, attribute.span, message)
                        .help_by(Setting::KeepOwise, |keep| format!("use {keep}")),
                );
            }
        }
    }

    fn declare_variables(&self, script: &mut Script) {
        let mut at_kind: OrderedMap<SortId, Vec<String>> = OrderedMap::default();
        for (&(_, sort), name) in &self.names.variables {
            at_kind.entry(sort).or_default().push(name.clone());
        }
        for (&sort, names) in &self.names.temporaries {
            at_kind.entry(sort).or_default().extend_from_slice(names);
        }
        for (groups, [open, close]) in [(&at_kind, ["[", "]"]), (&self.names.values, ["", ""])] {
            for (sort, names) in groups {
                for names in names.chunks(12) {
                    let keyword = if names.len() == 1 { "var" } else { "vars" };
                    let (names, sort) = (names.join(" "), &self.names.sorts[sort]);
                    script.line(format_args!("  {keyword} {names} : {open}{sort}{close} ."));
                }
            }
        }
    }
}

fn declare_truth(truth: &Truth, script: &mut Script) {
    let Truth::Own { sort, yes, no } = truth else {
        return script.line("  protecting TRUTH .");
    };
    script.line(format_args!("  sort {sort} ."));
    script.line(format_args!("  ops {yes} {no} : -> {sort} [ctor] ."));
    script.line(format_args!(
        "  op _=/=_ : Universal Universal -> {sort}{SOFT}[poly (1 2) special (id-hook EqualitySymbol\
         {SOFT}term-hook equalTerm ({no}) term-hook notEqualTerm ({yes}))] ."
    ));
}
