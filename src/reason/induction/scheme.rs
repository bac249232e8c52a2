//! The induction scheme of a definition, for people and for provers.

use std::fmt;

use rustc_hash::FxHashSet;
use serde_json::json;

use super::{RunnableRules, check_function, inducted, recursive_calls, unproved};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Clause, Condition, EquationStyle, Rule};
use crate::base::term::{Substitution, Symbol, Term};
use crate::reason::system::System;
use crate::translate::specification::Specification;

/// The covering substitutions, case distinctions and hypotheses of a definition.
///
/// ```
/// let specification = macro_rule::expand("(include nat)")?;
/// let scheme = specification.induction(macro_rule::Symbol::new("+"))?;
/// assert_eq!(scheme.inducted().count(), 1);
/// assert_eq!(scheme.cases().iter().map(|case| case.hypotheses().len()).collect::<Vec<_>>(), [0, 1]);
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scheme {
    call: Term,
    is_inducted: Vec<bool>,
    cases: Vec<SchemeCase>,
    warnings: Vec<Diagnostic>,
    is_ascii: bool,
}

/// One case of a [`Scheme`]. Its terms are calls of the function, to be read against [`Scheme::call`].
#[derive(Clone, Debug)]
pub struct SchemeCase {
    instance: Term,
    conditions: Vec<Condition>,
    hypotheses: Vec<Term>,
}

impl Specification {
    /// The scheme of `function`, with a warning if it is not known to be sound.
    pub fn induction(&self, function: Symbol) -> Result<Scheme, Diagnostics> {
        let plain =
            self.theory.to_judge().map_err(|problem| problem.into_error(self.theory.sources()))?;
        let (system, mut problems) = (System::new(&plain), Problems::default());
        check_function(&system, function)
            .map_err(|problem| problem.into_error(self.theory.sources()))?;
        self.theory.refuse_kept_owise(&mut problems);
        let reached = system.definitions.reach([function].into_iter());
        unproved(&system, &reached, Code::Unproved)
            .into_iter()
            .for_each(|problem| problems.push(problem));

        let runnable = RunnableRules::new(self);
        let rules = runnable.of(function);
        let parameters = self
            .theory
            .parameters(function, &Vec::from_iter(rules.iter().map(|&rule| Clause::from(rule))));
        // Rules with one left-hand side, up to names, are one substitution with a case distinction.
        let mut by_shape: OrderedMap<Term, Vec<SchemeCase>> = OrderedMap::default();
        for rule in rules {
            let group = by_shape.entry(shape(&rule.lhs)).or_default();
            let rule = self.renamed(rule, &parameters, group.first().map(|first| &first.instance));
            let rule = rule.map_terms(|term| self.signature().with_numerals(term));
            let hypotheses = recursive_calls(&rule).into_iter().cloned().collect();
            group.push(SchemeCase {
                instance: rule.lhs,
                conditions: rule.conditions.into(),
                hypotheses,
            });
        }
        Ok(Scheme {
            call: Term::apply(function, parameters.into_iter().map(Term::variable)),
            is_inducted: inducted(self.signature(), function, rules),
            cases: by_shape.into_values().flatten().collect(),
            warnings: problems.conclude(self.theory.sources())?,
            is_ascii: false,
        })
    }

    /// With the variables of `model` if there is one, and else the parameters for whole arguments.
    fn renamed(&self, rule: &Rule, parameters: &OrderedSet<Symbol>, model: Option<&Term>) -> Rule {
        let mut renaming = model
            .and_then(|model| Substitution::default().matching(&rule.lhs, model))
            .unwrap_or_default();
        let mut taken: FxHashSet<Symbol> =
            parameters.iter().copied().chain(model.into_iter().flat_map(Term::variables)).collect();
        for (argument, &parameter) in rule.lhs.arguments().iter().zip(parameters) {
            if argument.is_variable() && renaming.get(argument.head()).is_none() {
                renaming.bind(argument.head(), Term::variable(parameter));
            }
        }
        for name in rule.terms().flat_map(Term::variables) {
            if renaming.get(name).is_none() {
                let free = name.freshened(|name| {
                    taken.contains(&name) || self.signature().operators.contains_key(&name)
                });
                taken.insert(free);
                renaming.bind(name, Term::variable(free));
            }
        }
        let changes_nothing = renaming.iter().all(|(name, value)| value.head() == name);
        if changes_nothing { rule.clone() } else { rule.substituted(&renaming) }
    }
}

/// The same for two terms just if they differ only in the names of their variables.
fn shape(term: &Term) -> Term {
    let mut seen = OrderedSet::default();
    term.with_variables(|variable| {
        Some(Term::variable(Symbol::internal(seen.insert_full(variable.head()).0)))
    })
}

impl Scheme {
    /// The function, applied to a variable for each argument.
    pub fn call(&self) -> &Term {
        &self.call
    }

    /// The positions of the inducted arguments, counted from 0. A hypothesis holds for all values
    /// of the others.
    pub fn inducted(&self) -> impl Iterator<Item = usize> {
        (0..self.is_inducted.len()).filter(|&position| self.is_inducted[position])
    }

    /// One for each rule. Those with the same substitution are neighbours.
    pub fn cases(&self) -> &[SchemeCase] {
        &self.cases
    }

    /// What the soundness of the scheme rests on that is not established.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Whether to print `->` and `=/=` for `↦` and `≠`.
    #[must_use]
    pub fn ascii(self, is_ascii: bool) -> Scheme {
        Scheme { is_ascii, ..self }
    }

    /// The scheme in JSON, with its terms and conditions as S-expressions in strings.
    pub fn to_json(&self) -> String {
        let object = |pairs: Vec<[&Term; 2]>| -> serde_json::Map<_, _> {
            pairs
                .into_iter()
                .map(|[variable, term]| {
                    (variable.head().as_str().to_owned(), term.to_string().into())
                })
                .collect()
        };
        let distinction = |case: &SchemeCase| {
            let conditions = case.conditions.iter().map(|condition| {
                Term::apply(
                    Symbol::new(condition.relation().keyword()),
                    condition.terms().iter().cloned(),
                )
                .to_string()
            });
            let hypotheses =
                case.hypotheses.iter().map(|call| object(self.inducted_arguments(call)));
            json!({ "conditions": Vec::from_iter(conditions), "hypotheses": Vec::from_iter(hypotheses) })
        };
        let substitutions = self.groups().map(|group| {
            json!({ "substitution": object(self.substitution(&group[0])), "cases": Vec::from_iter(group.iter().map(distinction)) })
        });
        let name = |position: usize| self.call.arguments()[position].head().as_str();
        let scheme = json!({
            "version": 1,
            "function": self.call.head().as_str(),
            "parameters": Vec::from_iter((0..self.is_inducted.len()).map(name)),
            "inducted": Vec::from_iter(self.inducted().map(name)),
            "substitutions": Vec::from_iter(substitutions),
        });
        format!("{scheme:#}\n")
    }

    fn groups(&self) -> impl Iterator<Item = &[SchemeCase]> {
        self.cases.chunk_by(|first, second| first.instance == second.instance)
    }

    /// Each inducted parameter with its argument in `call`.
    fn inducted_arguments<'t>(&'t self, call: &'t Term) -> Vec<[&'t Term; 2]> {
        self.inducted()
            .map(|position| [&self.call.arguments()[position], &call.arguments()[position]])
            .collect()
    }

    fn substitution<'t>(&'t self, case: &'t SchemeCase) -> Vec<[&'t Term; 2]> {
        self.inducted_arguments(&case.instance)
            .into_iter()
            .filter(|[parameter, pattern]| parameter != pattern)
            .collect()
    }
}

impl SchemeCase {
    /// The call under this case's covering substitution.
    pub fn instance(&self) -> &Term {
        &self.instance
    }

    /// What this case may take for granted.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The recursive calls, for whose inducted arguments the goal may be assumed.
    pub fn hypotheses(&self) -> &[Term] {
        &self.hypotheses
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (style, arrow) = if self.is_ascii {
            (EquationStyle::ASCII, "->")
        } else {
            (EquationStyle::PAPER, "↦")
        };
        let braced = |pairs: Vec<[&Term; 2]>| {
            let pairs =
                pairs.into_iter().map(|[variable, term]| format!("{variable} {arrow} {term}"));
            format!("{{{}}}", pairs.collect::<Vec<_>>().join(", "))
        };
        let names: Vec<String> =
            self.inducted().map(|position| self.call.arguments()[position].to_string()).collect();
        writeln!(
            f,
            "{}, by induction on {}",
            self.call,
            if names.is_empty() { "nothing".to_owned() } else { names.join(", ") }
        )?;
        for group in self.groups() {
            writeln!(f, "{}", braced(self.substitution(&group[0])))?;
            for case in group {
                let is_distinguished = group.len() > 1 || !case.conditions.is_empty();
                if is_distinguished {
                    f.write_str(if case.conditions.is_empty() { "  always" } else { "  if " })?;
                    for (index, condition) in case.conditions.iter().enumerate() {
                        f.write_str(if index == 0 { "" } else { ", " })?;
                        style.write_condition(condition, f)?;
                    }
                    writeln!(f)?;
                }
                let hypotheses: OrderedSet<String> = case
                    .hypotheses
                    .iter()
                    .map(|call| braced(self.inducted_arguments(call)))
                    .collect();
                let indent = if is_distinguished { "    " } else { "  " };
                hypotheses
                    .iter()
                    .try_for_each(|hypothesis| writeln!(f, "{indent}hypothesis {hypothesis}"))?;
            }
        }
        Ok(())
    }
}
