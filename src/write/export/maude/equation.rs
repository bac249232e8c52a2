//! One rule as a Maude equation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Helper, Names};
use crate::base::rule::{Rule, Test};
use crate::base::term::{Notation, Symbol, Term};
use crate::translate::pattern::Action;
use crate::translate::signature::{Signature, SortId, VariableSorts};
use crate::translate::syntax::declaration::AttributeKind;
use crate::write::export::script::{SOFT, applied, spell};

/// Collects the conditions of one equation.
pub(super) struct Equation<'e> {
    signature: &'e Signature,
    names: &'e mut Names,
    sorts: &'e VariableSorts,
    conditions: Vec<String>,
    /// The variables that a condition so far has found defined.
    defined: FxHashSet<Symbol>,
    /// The helper variables that stand for calls in patterns, and the variables that are written with a sort.
    stand_ins: FxHashMap<Symbol, String>,
    values: FxHashMap<SortId, usize>,
    temporaries: FxHashMap<SortId, usize>,
}

impl<'e> Equation<'e> {
    pub(super) fn new(
        signature: &'e Signature,
        names: &'e mut Names,
        sorts: &'e VariableSorts,
    ) -> Equation<'e> {
        let (conditions, defined, stand_ins, values, temporaries) = Default::default();
        Equation { signature, names, sorts, conditions, defined, stand_ins, values, temporaries }
    }

    pub(super) fn term(&self, term: &Term) -> String {
        // A numeral is written as a variable would be, with `s^100(0)` for its name.
        let mut numerals: FxHashMap<Symbol, String> = FxHashMap::default();
        let term = term.replaced(&mut |subterm| {
            let Some(numeral) = subterm.as_numeral() else {
                return (!subterm.has_numeral()).then(|| subterm.clone());
            };
            let [zero, successor] = [numeral.counter.zero, numeral.counter.successor]
                .map(|name| &self.names.operators[&name]);
            let stand_in = Symbol::internal(self.stand_ins.len() + numerals.len());
            numerals.insert(stand_in, format!("{successor}^{}({zero})", numeral.value));
            Some(Term::variable(stand_in))
        });
        spell(&term, Notation::CALL, &self.names.operators, |name| {
            numerals
                .get(&name)
                .or(self.stand_ins.get(&name))
                .unwrap_or_else(|| &self.names.variables[&(name, self.sorts[&name])])
        })
    }

    /// The call of `head` on the arguments of `call`.
    pub(super) fn call_of(&self, head: &str, call: &Term) -> String {
        applied(head, &Vec::from_iter(call.arguments().iter().map(|argument| self.term(argument))))
    }

    /// Asks that no ordinary rule applies, as the Maude manual translates `owise`. Gives the
    /// left-hand side to use.
    pub(super) fn unless_enabled(&mut self, rule: &Rule) -> String {
        let (enabled, operator) =
            (self.names.enabled(rule.function()), self.signature.operator(rule.function()));
        let written = self.call_of(&enabled, &rule.lhs);
        let has_strategy = operator
            .attributes
            .iter()
            .any(|found| matches!(found.kind, AttributeKind::Strategy(_)));
        if !has_strategy || rule.lhs.arguments().is_empty() {
            self.conditions.push(self.names.truth.differ(&written, self.names.truth.yes()));
            return self.term(&rule.lhs);
        }
        // The strategy may yet change the arguments, so they are matched once it has run.
        let arguments: Vec<_> =
            operator.arguments.iter().map(|&sort| self.helper(Helper::Temporary, sort)).collect();
        let general = applied(&enabled, &arguments);
        self.conditions.push(self.names.truth.differ(&general, self.names.truth.yes()));
        self.conditions.push(format!("{written} := {general}"));
        applied(&self.names.operators[&rule.function()], &arguments)
    }

    pub(super) fn require(&mut self, action: Action<'_>) {
        let condition = match action {
            Action::Bind { pattern, subject } => {
                let pattern = self.without_calls(pattern);
                format!("{} := {}", self.term(&pattern), self.term(subject))
            }
            Action::Test(condition) => match condition.test() {
                Test::Equal(sides) if self.sort_test(sides).is_some() => {
                    return self.require_sort(sides);
                }
                Test::Equal([left, right]) => format!("{} = {}", self.term(left), self.term(right)),
                Test::Unequal([left, right]) => {
                    let (left, right) = (self.value_of(left), self.value_of(right));
                    self.names.truth.differ(&left, &right)
                }
                Test::Defined(term) if self.signature.may_be_stuck(term) => self.membership(term),
                Test::Defined(term) => return self.guard_variables(term),
            },
        };
        self.conditions.push(condition);
    }

    /// The term and the sort, if the equation is a test that Maude has of its own.
    fn sort_test<'t>(&self, sides: &'t [Term; 2]) -> Option<(&'t Term, String)> {
        let (term, sort) = self.signature.subsorts.membership(sides)?;
        Some((term, self.names.members.get(&sort)?.clone()))
    }

    fn require_sort(&mut self, sides: &[Term; 2]) {
        let Some((term, sort)) = self.sort_test(sides) else { return };
        let written = self.term(term);
        self.conditions.extend(
            (!term.is_variable() || !written.ends_with(&format!(":{sort}")))
                .then(|| format!("{written} : {sort}")),
        );
    }

    /// Writes each variable of `pattern` at the sort that `rule` tests it for, which lets Maude pass over the other matches.
    /// If `are_defined`, the rest are at the top sorts of their kinds.
    pub(super) fn sort_variables(&mut self, pattern: &Term, rule: &Rule, are_defined: bool) {
        let equations = rule.conditions().iter().filter_map(|condition| {
            if let Test::Equal(sides) = condition.test() { Some(sides) } else { None }
        });
        let tested = Vec::from_iter(equations.filter_map(|sides| self.sort_test(sides)));
        for variable in pattern.stored_subterms().filter(|subterm| subterm.is_variable()) {
            let (name, kind) = (variable.head(), self.sorts[&variable.head()]);
            let sort = tested
                .iter()
                .find(|(term, _)| *term == variable)
                .map(|(_, sort)| sort)
                .or(are_defined.then(|| &self.names.sorts[&kind]));
            self.stand_ins.extend(
                sort.map(|sort| (name, format!("{}:{sort}", self.names.variables[&(name, kind)]))),
            );
        }
    }

    /// That `term` has `sort`, under the conditions so far.
    pub(super) fn finish_membership(self, term: &Term, sort: &str) -> String {
        match self.conditions.join(&format!("{SOFT}/\\ ")) {
            conditions if conditions.is_empty() => format!("  mb {} : {sort} .", self.term(term)),
            conditions => format!("  cmb {} : {sort}{SOFT}if {conditions} .", self.term(term)),
        }
    }

    pub(super) fn finish(self, lhs: &str, rhs: &str, attribute: Option<&str>) -> String {
        let attribute = attribute.map_or_else(String::new, |word| format!(" [{word}]"));
        if self.conditions.is_empty() {
            return format!("  eq {lhs}{SOFT}= {rhs}{attribute} .");
        }
        let conditions = self.conditions.join(&format!("{SOFT}/\\ "));
        format!("  ceq {lhs} = {rhs}{SOFT}if {conditions}{attribute} .")
    }

    /// Requires that `term` is defined, and gives what to write for it. Only a defined term has a
    /// sort, since functions are declared on kinds.
    fn value_of(&mut self, term: &Term) -> String {
        if !self.signature.has_call(term) {
            self.guard_variables(term);
            return self.term(term);
        }
        let value = self.helper(Helper::Value, self.signature.sort_of(term, self.sorts));
        self.conditions.push(format!("{value} := {}", self.term(term)));
        value
    }

    fn guard_variables(&mut self, term: &Term) {
        for variable in term.stored_subterms().filter(|term| term.is_variable()) {
            if self.defined.insert(variable.head()) {
                self.conditions.push(self.membership(variable));
            }
        }
    }

    fn membership(&self, term: &Term) -> String {
        format!(
            "{} : {}",
            self.term(term),
            self.names.sorts[&self.signature.sort_of(term, self.sorts)]
        )
    }

    /// Maude does not reduce a pattern, so each call in it is reduced beforehand.
    fn without_calls(&mut self, pattern: &Term) -> Term {
        pattern.replaced(&mut |term| {
            self.signature.is_call(term).then(|| {
                let name = self.helper(Helper::Temporary, self.signature.sort_of(term, self.sorts));
                self.conditions.push(format!("{name} := {}", self.term(term)));
                let stand_in = Symbol::internal(self.stand_ins.len());
                self.stand_ins.insert(stand_in, name);
                Term::variable(stand_in)
            })
        })
    }

    fn helper(&mut self, helper: Helper, sort: SortId) -> String {
        let counts = match helper {
            Helper::Value => &mut self.values,
            Helper::Temporary => &mut self.temporaries,
        };
        let count = counts.entry(sort).or_default();
        *count += 1;
        self.names.helper(helper, sort, *count - 1)
    }
}
