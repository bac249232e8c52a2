//! A scheme as text, and as JSON. Both list each covering substitution once, with its cases under
//! it.

use std::fmt;

use serde_json::json;

use super::{Scheme, SchemeCase};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Condition, EquationStyle};
use crate::base::term::{Symbol, Term};

/// One entry of a substitution for the parameters of a scheme.
struct Binding<'t> {
    parameter: &'t Term,
    value: &'t Term,
}

impl Scheme {
    /// The scheme in JSON, with its terms and conditions as S-expressions in strings.
    pub fn to_json(&self) -> String {
        let mut substitutions = Vec::new();
        for group in self.groups() {
            let substitution = json_object(&self.covering_substitution(&group[0]));
            let cases: Vec<_> = group.iter().map(|case| self.case_to_json(case)).collect();
            substitutions.push(json!({ "substitution": substitution, "cases": cases }));
        }
        let parameters: Vec<&str> =
            self.call.arguments().iter().map(|parameter| parameter.head().as_str()).collect();
        let inducted: Vec<&str> = self.inducted().map(|position| parameters[position]).collect();
        let scheme = json!({
            "version": 1,
            "function": self.call.head().as_str(),
            "parameters": parameters,
            "inducted": inducted,
            "substitutions": substitutions,
        });
        format!("{scheme:#}\n")
    }

    fn case_to_json(&self, case: &SchemeCase) -> serde_json::Value {
        let conditions: Vec<String> = case.conditions.iter().map(s_expression).collect();
        let hypotheses: Vec<_> = case
            .hypotheses
            .iter()
            .map(|call| json_object(&self.inducted_arguments(call)))
            .collect();
        json!({ "conditions": conditions, "hypotheses": hypotheses })
    }

    /// The runs of cases that have one covering substitution.
    fn groups(&self) -> impl Iterator<Item = &[SchemeCase]> {
        self.cases.chunk_by(|first, second| first.instance == second.instance)
    }

    /// Each inducted parameter with its argument in `call`.
    fn inducted_arguments<'t>(&'t self, call: &'t Term) -> Vec<Binding<'t>> {
        let binding = |position: usize| Binding {
            parameter: &self.call.arguments()[position],
            value: &call.arguments()[position],
        };
        self.inducted().map(binding).collect()
    }

    /// Each parameter that `case` has a pattern for, with that pattern.
    fn covering_substitution<'t>(&'t self, case: &'t SchemeCase) -> Vec<Binding<'t>> {
        let mut bindings = self.inducted_arguments(&case.instance);
        bindings.retain(|binding| binding.parameter != binding.value);
        bindings
    }

    /// A substitution as text, as in `{x ↦ 0, y ↦ (s u)}`.
    fn braced(&self, bindings: &[Binding<'_>]) -> String {
        let arrow = if self.is_ascii { "->" } else { "↦" };
        let mut entries = Vec::new();
        for Binding { parameter, value } in bindings {
            entries.push(format!("{parameter} {arrow} {value}"));
        }
        format!("{{{}}}", entries.join(", "))
    }

    /// Writes the line that tells `case` from the others of its group.
    fn write_conditions(&self, case: &SchemeCase, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((first, others)) = case.conditions.split_first() else {
            return writeln!(f, "  always");
        };
        let style = if self.is_ascii { EquationStyle::ASCII } else { EquationStyle::PAPER };
        f.write_str("  if ")?;
        style.write_condition(first, f)?;
        for condition in others {
            f.write_str(", ")?;
            style.write_condition(condition, f)?;
        }
        writeln!(f)
    }

    /// Writes a line for each distinct induction hypothesis of `case`.
    fn write_hypotheses(
        &self,
        case: &SchemeCase,
        indent: &str,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        let hypotheses: OrderedSet<String> = case
            .hypotheses
            .iter()
            .map(|call| self.braced(&self.inducted_arguments(call)))
            .collect();
        for hypothesis in hypotheses {
            writeln!(f, "{indent}hypothesis {hypothesis}")?;
        }
        Ok(())
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<String> =
            self.inducted().map(|position| self.call.arguments()[position].to_string()).collect();
        let inducted = if names.is_empty() { "nothing".to_owned() } else { names.join(", ") };
        writeln!(f, "{}, by induction on {inducted}", self.call)?;
        for group in self.groups() {
            writeln!(f, "{}", self.braced(&self.covering_substitution(&group[0])))?;
            for case in group {
                if group.len() == 1 && case.conditions.is_empty() {
                    self.write_hypotheses(case, "  ", f)?;
                } else {
                    self.write_conditions(case, f)?;
                    self.write_hypotheses(case, "    ", f)?;
                }
            }
        }
        Ok(())
    }
}

fn json_object(bindings: &[Binding<'_>]) -> serde_json::Map<String, serde_json::Value> {
    let mut object = serde_json::Map::new();
    for Binding { parameter, value } in bindings {
        object.insert(parameter.head().as_str().to_owned(), value.to_string().into());
    }
    object
}

/// `condition` as a macro-rule writes it.
fn s_expression(condition: &Condition) -> String {
    let keyword = Symbol::new(condition.relation().keyword());
    Term::apply(keyword, condition.terms().iter().cloned()).to_string()
}
