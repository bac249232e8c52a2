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
    /// How many helper variables of each kind and sort the equation has used.
    helpers: FxHashMap<(Helper, SortId), usize>,
    attribute: Option<&'static str>,
}

/// What a variable of a pattern matches, if no condition tests its sort.
#[derive(Clone, Copy)]
pub(super) enum Untested {
    /// It is at the kind, and so matches a stuck term too.
    MatchesAnything,
    /// It is at the top sort of its kind.
    MatchesDefined,
}

impl<'e> Equation<'e> {
    pub(super) fn new(
        signature: &'e Signature,
        names: &'e mut Names,
        sorts: &'e VariableSorts,
    ) -> Equation<'e> {
        Equation {
            signature,
            names,
            sorts,
            conditions: Vec::new(),
            defined: FxHashSet::default(),
            stand_ins: FxHashMap::default(),
            helpers: FxHashMap::default(),
            attribute: None,
        }
    }

    /// Gives the equation an attribute, such as `owise`.
    pub(super) fn mark(&mut self, attribute: &'static str) {
        self.attribute = Some(attribute);
    }

    pub(super) fn term(&self, term: &Term) -> String {
        // A numeral is written as a variable would be, with `s^100(0)` for its name.
        let mut numerals: FxHashMap<Symbol, String> = FxHashMap::default();
        let term = term.replaced(&mut |subterm| {
            if !subterm.has_numeral() {
                return Some(subterm.clone());
            }
            let numeral = subterm.as_numeral()?;
            let zero = &self.names.operators[&numeral.counter.zero];
            let successor = &self.names.operators[&numeral.counter.successor];
            let stand_in = Symbol::internal(self.stand_ins.len() + numerals.len());
            numerals.insert(stand_in, format!("{successor}^{}({zero})", numeral.value));
            Some(Term::variable(stand_in))
        });
        spell(&term, Notation::CALL, &self.names.operators, |name| {
            match numerals.get(&name).or(self.stand_ins.get(&name)) {
                Some(written) => written,
                None => &self.names.variables[&(name, self.sorts[&name])],
            }
        })
    }

    /// The call of `head` on the arguments of `call`.
    pub(super) fn call_of(&self, head: &str, call: &Term) -> String {
        applied(head, &Vec::from_iter(call.arguments().iter().map(|argument| self.term(argument))))
    }

    /// Asks that no ordinary rule applies, as the Maude manual translates `owise`. Gives the
    /// left-hand side to use.
    pub(super) fn unless_enabled(&mut self, rule: &Rule) -> String {
        let enabled = self.names.enabled(rule.function());
        let operator = self.signature.operator(rule.function());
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

    /// Adds the conditions that say what `action` does.
    pub(super) fn require(&mut self, action: Action<'_>) {
        match action {
            Action::Bind { pattern, subject } => {
                let pattern = self.without_calls(pattern);
                self.conditions.push(format!("{} := {}", self.term(&pattern), self.term(subject)));
            }
            Action::Test(condition) => self.require_test(condition.test()),
        }
    }

    fn require_test(&mut self, test: &Test) {
        match test {
            Test::Equal(sides @ [left, right]) => match self.sort_test(sides) {
                Some((term, sort)) => self.require_sort(term, &sort),
                None => self.conditions.push(format!("{} = {}", self.term(left), self.term(right))),
            },
            Test::Unequal([left, right]) => {
                let left = self.value_of(left);
                let right = self.value_of(right);
                self.conditions.push(self.names.truth.differ(&left, &right));
            }
            Test::Defined(term) if self.signature.may_be_stuck(term) => {
                self.conditions.push(self.membership(term));
            }
            Test::Defined(term) => self.guard_variables(term),
        }
    }

    /// The term and the sort, if the equation is a test that Maude has of its own.
    fn sort_test<'t>(&self, sides: &'t [Term; 2]) -> Option<(&'t Term, String)> {
        let (term, sort) = self.signature.subsorts.membership(sides)?;
        Some((term, self.names.members.get(&sort)?.clone()))
    }

    fn require_sort(&mut self, term: &Term, sort: &str) {
        let written = self.term(term);
        let is_written_with_sort = term.is_variable() && written.ends_with(&format!(":{sort}"));
        if !is_written_with_sort {
            self.conditions.push(format!("{written} : {sort}"));
        }
    }

    /// Writes each variable of `pattern` at the sort that `rule` tests it for, which lets Maude pass
    /// over the other matches.
    pub(super) fn sort_variables(&mut self, pattern: &Term, rule: &Rule, untested: Untested) {
        let mut tests = Vec::new();
        for condition in rule.conditions() {
            if let Test::Equal(sides) = condition.test() {
                tests.extend(self.sort_test(sides));
            }
        }
        for variable in pattern.stored_subterms().filter(|subterm| subterm.is_variable()) {
            let name = variable.head();
            let kind = self.sorts[&name];
            let sort = match (tests.iter().find(|(term, _)| *term == variable), untested) {
                (Some((_, sort)), _) => sort,
                (None, Untested::MatchesDefined) => &self.names.sorts[&kind],
                (None, Untested::MatchesAnything) => continue,
            };
            self.stand_ins.insert(name, format!("{}:{sort}", self.names.variables[&(name, kind)]));
        }
    }

    /// The axiom that `term` has `sort`, under the conditions so far.
    pub(super) fn finish_membership(self, term: &Term, sort: &str) -> String {
        let term = self.term(term);
        if self.conditions.is_empty() {
            return format!("  mb {term} : {sort} .");
        }
        format!("  cmb {term} : {sort}{SOFT}if {} .", self.conjunction())
    }

    /// The equation between `lhs` and `rhs`, under the conditions so far.
    pub(super) fn finish(self, lhs: &str, rhs: &str) -> String {
        let attribute = self.attribute.map_or_else(String::new, |word| format!(" [{word}]"));
        if self.conditions.is_empty() {
            return format!("  eq {lhs}{SOFT}= {rhs}{attribute} .");
        }
        format!("  ceq {lhs} = {rhs}{SOFT}if {}{attribute} .", self.conjunction())
    }

    fn conjunction(&self) -> String {
        self.conditions.join(&format!("{SOFT}/\\ "))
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

    /// Requires that each variable of `term` is defined, unless an earlier condition does.
    fn guard_variables(&mut self, term: &Term) {
        for variable in term.stored_subterms().filter(|term| term.is_variable()) {
            if self.defined.insert(variable.head()) {
                self.conditions.push(self.membership(variable));
            }
        }
    }

    /// The condition that `term` is defined.
    fn membership(&self, term: &Term) -> String {
        let sort = &self.names.sorts[&self.signature.sort_of(term, self.sorts)];
        format!("{} : {sort}", self.term(term))
    }

    /// Maude does not reduce a pattern, so each call in it is reduced beforehand.
    fn without_calls(&mut self, pattern: &Term) -> Term {
        pattern.replaced(&mut |term| {
            if !self.signature.is_call(term) {
                return None;
            }
            let name = self.helper(Helper::Temporary, self.signature.sort_of(term, self.sorts));
            self.conditions.push(format!("{name} := {}", self.term(term)));
            let stand_in = Symbol::internal(self.stand_ins.len());
            self.stand_ins.insert(stand_in, name);
            Some(Term::variable(stand_in))
        })
    }

    /// A helper variable that this equation has not used yet.
    fn helper(&mut self, helper: Helper, sort: SortId) -> String {
        let used = self.helpers.entry((helper, sort)).or_default();
        let name = self.names.helper(helper, sort, *used);
        *used += 1;
        name
    }
}
