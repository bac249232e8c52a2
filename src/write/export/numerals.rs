//! Numerals in what is printed: as digits, or written out.
//!
//! Digits take their sort from their place. In a `.mr` file, a number whose place does not tell its
//! sort keeps its outermost constructor, as in `(length (cons (int 5) nil))`, and so reads back the same.

use std::sync::Arc;

use crate::base::diagnostic::wording::figure;
use crate::base::diagnostic::{Code, Problem, Problems, Setting};
use crate::base::limits::{Limits, NESTING};
use crate::base::rule::{Condition, Rule};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::{
    Numbers, Operator, Role, Scheme, Signature, Type, VariableSorts,
};
use crate::translate::specification::Specification;
use crate::translate::theory::{Measure, Theorem, Theory};

/// Who is to read what is printed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Audience {
    Person,
    /// What is printed must read back to the same rules.
    Translator,
}

/// `specification` with a constant for each number that is to be printed as digits, and every other
/// written out. Those constants are [instances](Symbol::instance), to tell them from the author's
/// constants with such names.
pub(crate) fn shown(specification: &Specification, audience: Audience) -> Specification {
    if audience == Audience::Translator
        && let Some(generic) = specification.generic_for_proofs()
    {
        return shown(&generic, audience);
    }
    let theory = &specification.theory;
    let signature = theory.signature();
    let mut shown = specification.clone();
    let numbers = numbers_by_sort(signature);
    let digits = Digits::new(theory, audience, &numbers);
    if !signature.has_numerals && !theory.numerals.are_printed(signature.has_numerals) {
        if theory.theorems.iter().any(Theorem::has_advice) {
            shown.theory.theorems =
                theory.theorems.iter().map(|theorem| digits.advice(theorem)).collect();
        }
        return shown;
    }
    let measure = |measure: &Measure| measure.map_terms(|term| digits.lone_term(term));
    shown.rules = Arc::new(specification.rules.iter().map(|rule| digits.rule(rule)).collect());
    shown.theory.evals = theory.evals.iter().map(|term| digits.lone_term(term)).collect();
    shown.theory.theorems = theory.theorems.iter().map(|theorem| digits.theorem(theorem)).collect();
    shown.theory.measures = theory.measures.iter().map(measure).collect();
    if audience == Audience::Translator && digits.numbers.iter().any(Option::is_some) {
        let mut declared = signature.clone();
        declared.operators.retain(|name, operator| {
            theory.declared.operators.contains_key(name) || digits.gains_declaration(operator)
        });
        shown.theory.declared = Arc::new(declared);
    }
    shown
}

/// One term as a person reads it. Its symbols may be instances, which print as their originals.
pub(crate) fn for_person(term: &Term, theory: &Theory) -> Term {
    let numbers = numbers_by_sort(theory.signature());
    Digits::new(theory, Audience::Person, &numbers).lone_term(term)
}

fn numbers_by_sort(signature: &Signature) -> Vec<Option<Numbers>> {
    signature.sort_ids().map(|sort| signature.numbers(sort)).collect()
}

/// Puts digits into terms.
struct Digits<'d> {
    signature: &'d Signature,
    audience: Audience,
    /// Every number is to have digits. Otherwise only one that is too large to be written out is.
    has_digits: bool,
    /// For each sort, how its values are numbers, if they are.
    numbers: &'d [Option<Numbers>],
    /// The term is a pattern, in which `-1` would be read as a variable.
    is_in_pattern: bool,
}

impl<'d> Digits<'d> {
    fn new(theory: &'d Theory, audience: Audience, numbers: &'d [Option<Numbers>]) -> Digits<'d> {
        let signature = theory.signature();
        let has_digits = theory.numerals.are_printed(signature.has_numerals);
        Digits { signature, audience, has_digits, numbers, is_in_pattern: false }
    }

    /// Whether `operator` gets a declaration in the printed file.
    /// An undeclared function would not tell the sorts of the digits in its rules.
    fn gains_declaration(&self, operator: &Operator) -> bool {
        let has_numbers =
            |sort: &Type| matches!(sort, Type::Sort(id, _) if self.numbers[id.0].is_some());
        operator.role == Role::Defined
            && operator.full_scheme().types().flat_map(Type::parts).any(has_numbers)
    }

    /// The sorts that the printed file gives the head of `term`.
    fn stated(&self, term: &Term) -> Option<Arc<Scheme>> {
        if term.is_variable() {
            return None;
        }
        let operator = self.signature.operators.get(&term.head())?;
        let is_stated = operator.is_declared || self.gains_declaration(operator);
        is_stated.then(|| self.signature.shown_scheme(operator))
    }

    /// The sort of `term`, if the declaration of its head tells all of it.
    fn result_of(&self, term: &Term) -> Option<Type> {
        self.stated(term).map(|scheme| scheme.result.clone()).filter(Type::is_ground)
    }

    fn rule(&self, rule: &Rule) -> Rule {
        let sorts = self.signature.argument_sorts(rule.terms());
        let lhs = Digits { is_in_pattern: true, ..*self }.lone_term(&rule.lhs);
        let rhs = self.term(&rule.rhs, self.result_of(&rule.lhs).as_ref());
        let conditions = rule.conditions.iter().map(|condition| self.condition(condition, &sorts));
        Rule { lhs, conditions: conditions.collect(), rhs, ..*rule }
    }

    fn theorem(&self, theorem: &Theorem) -> Theorem {
        let sorts = self.signature.argument_sorts(theorem.terms());
        theorem.map_atoms(|atom| self.condition(atom, &sorts)).with_advice_of(self.advice(theorem))
    }

    /// `theorem` with digits in its proof and its measure. They may always have them, as they bear on nothing else.
    fn advice(&self, theorem: &Theorem) -> Theorem {
        let digits = Digits { has_digits: true, ..*self };
        let mut theorem = theorem.clone();
        theorem.rewrite_advice(|term| digits.lone_term(term));
        theorem
    }

    fn condition(&self, condition: &Condition, sorts: &VariableSorts) -> Condition {
        let [left, right] = condition.terms() else {
            return condition.map_terms(|term| self.lone_term(term));
        };
        let told = [self.sort_told(left, right, sorts), self.sort_told(right, left, sorts)];
        let mut told = told.iter();
        condition.map_terms(|side| self.term(side, told.next().expect("it has two sides").as_ref()))
    }

    /// The sort that `side` has from being compared with `other`. `sorts` has the variables whose sorts
    /// the rest of the rule tells.
    fn sort_told(&self, side: &Term, other: &Term, sorts: &VariableSorts) -> Option<Type> {
        if other.is_variable() {
            return if sorts.contains_key(&other.head()) { self.result_of(side) } else { None };
        }
        let sort = self.result_of(other)?;
        // Digits on the other side would tell nothing.
        if self.digits(other).is_some() { None } else { Some(sort) }
    }

    /// The digits for `term`, if it is a number that is to have them.
    fn digits(&self, term: &Term) -> Option<Symbol> {
        let is_large = || term.as_numeral().is_some_and(|numeral| numeral.up_to(NESTING).is_none());
        let may_have_digits = term.is_ground() && (self.has_digits || is_large());
        if !may_have_digits {
            return None;
        }
        let sort = self.signature.operators.get(&term.head())?.result;
        let value = self.numbers[sort.0]?.value_of(term)?;
        let digits = Symbol::new(&value.to_string());
        // Such a name may belong to a function.
        let owner = self.signature.operators.get(&digits);
        let is_free =
            owner.is_none_or(|owner| owner.role == Role::Constructor && owner.arguments.is_empty());
        (is_free && digits != term.head()).then(|| digits.instance(1 + sort.0))
    }

    /// `term` at a place that does not tell its sort.
    fn lone_term(&self, term: &Term) -> Term {
        self.term(term, None)
    }

    /// `term` with digits for its numbers. `expected` is the sort that its place tells a reader, if any.
    fn term(&self, term: &Term, expected: Option<&Type>) -> Term {
        let is_clear = |digits: Symbol| {
            self.audience == Audience::Person
                || (self.result_of(term).as_ref() == expected
                    && (digits.is_digits() || !self.is_in_pattern))
        };
        match self.digits(term) {
            Some(digits) if is_clear(digits) => return Term::constant(digits).at(term.span()),
            None if term.as_numeral().is_some() && !self.has_digits => {
                return term.spelt_up_to(NESTING);
            }
            _ if term.arguments().is_empty() => return term.clone(),
            _ => {}
        }
        let scheme = match self.audience {
            Audience::Translator => self.stated(term),
            Audience::Person => None,
        };
        let arguments = term.arguments().iter().enumerate().map(|(index, argument)| {
            let sort = scheme.as_ref().and_then(|scheme| argument_sort(scheme, index, expected));
            self.term(argument, sort.as_ref())
        });
        deep(|| Term::apply(term.head(), arguments)).at(term.span())
    }
}

/// The sort of the argument at `index`, if the sort of the `result` and the defaults decide it.
fn argument_sort(scheme: &Scheme, index: usize, result: Option<&Type>) -> Option<Type> {
    scheme.arguments[index].with(&|variable| {
        let told = result.and_then(|result| scheme.result.find(variable, result));
        told.or(scheme.variables[variable].default.as_ref()).cloned()
    })
}

/// Refuses the numerals in `terms` that are too large to write out, for a format that has no digits.
pub(crate) fn refuse_large_numerals<'t>(
    terms: impl Iterator<Item = &'t Term>,
    limits: Limits,
    problems: &mut Problems,
) {
    let mut symbols = 0;
    for term in terms.flat_map(Term::stored_subterms) {
        let Some(numeral) = term.as_numeral() else { continue };
        let too_large = |excess: String| {
            let message = format!("this format has no numerals, and written out {excess}");
            Problem::new(Code::Limit, term.span(), message)
        };
        match numeral.up_to(NESTING) {
            Some(value) => symbols += value,
            None => {
                let excess = format!("this one nests more than {} deep", figure(NESTING as u64));
                problems.push(too_large(excess));
            }
        }
        if symbols as u64 > limits.symbols {
            let excess = format!("they have more than {} symbols", figure(limits.symbols));
            problems.push(too_large(excess).raised_by(Setting::MaxSize, "the limit"));
            return;
        }
    }
}
