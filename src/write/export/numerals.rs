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
use crate::translate::theory::{Theorem, Theory};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Audience {
    Person,
    /// What is printed must read back to the same rules.
    Translator,
}

/// With a constant for each number that is to be printed as digits, and every other written out.
/// Those constants are [twins](Symbol::twin), to tell them from constants with such names.
pub(crate) fn shown(specification: &Specification, audience: Audience) -> Specification {
    let (theory, mut shown) = (&specification.theory, specification.clone());
    let has_digits = theory.numerals.are_printed(theory.signature.has_numerals);
    if !has_digits && !theory.signature.has_numerals {
        return shown;
    }
    let signature = theory.signature();
    let numbers = Vec::from_iter(signature.sort_ids().map(|sort| signature.numbers(sort)));
    let digits =
        Digits { signature, audience, has_digits, numbers: &numbers, is_in_pattern: false };
    shown.rules = Arc::new(specification.rules.iter().map(|rule| digits.rule(rule)).collect());
    shown.theory.evals = theory.evals.iter().map(|term| digits.term(term, None)).collect();
    shown.theory.theorems = theory.theorems.iter().map(|theorem| digits.theorem(theorem)).collect();
    shown.theory.measures = theory
        .measures
        .iter()
        .map(|measure| measure.map_terms(|term| digits.term(term, None)))
        .collect();
    if audience == Audience::Translator && digits.numbers.iter().any(Option::is_some) {
        let mut declared = signature.clone();
        declared.operators.retain(|name, operator| {
            theory.declared.operators.contains_key(name) || digits.gains_declaration(operator)
        });
        shown.theory.declared = Arc::new(declared);
    }
    shown
}

/// One term as a person reads it. Its symbols may be twins, which print as their originals.
pub(crate) fn for_person(term: &Term, theory: &Theory) -> Term {
    let signature = theory.signature();
    let numbers = Vec::from_iter(signature.sort_ids().map(|sort| signature.numbers(sort)));
    let has_digits = theory.numerals.are_printed(signature.has_numerals);
    Digits {
        signature,
        audience: Audience::Person,
        has_digits,
        numbers: &numbers,
        is_in_pattern: false,
    }
    .term(term, None)
}

struct Digits<'d> {
    signature: &'d Signature,
    audience: Audience,
    /// Otherwise only what is too large to be written out gets them.
    has_digits: bool,
    numbers: &'d [Option<Numbers>],
    /// There, `-1` would be read as a variable.
    is_in_pattern: bool,
}

impl Digits<'_> {
    /// An undeclared function would not tell the sorts of the digits in its rules.
    fn gains_declaration(&self, operator: &Operator) -> bool {
        let has_numbers =
            |sort: &Type| matches!(sort, Type::Sort(id, _) if self.numbers[id.0].is_some());
        operator.role == Role::Defined
            && operator.full_scheme().types().flat_map(Type::parts).any(has_numbers)
    }

    /// The sorts that the printed file gives the head of `term`.
    fn stated(&self, term: &Term) -> Option<Arc<Scheme>> {
        let operator =
            self.signature.operators.get(&term.head()).filter(|_| !term.is_variable())?;
        (operator.is_declared || self.gains_declaration(operator))
            .then(|| self.signature.shown_scheme(operator))
    }

    fn result_of(&self, term: &Term) -> Option<Type> {
        self.stated(term).map(|scheme| scheme.result.clone()).filter(Type::is_ground)
    }

    fn rule(&self, rule: &Rule) -> Rule {
        let sorts = self.signature.argument_sorts(rule.terms());
        let conditions = rule.conditions.iter().map(|condition| self.condition(condition, &sorts));
        let (lhs, rhs) = (
            Digits { is_in_pattern: true, ..*self }.term(&rule.lhs, None),
            self.term(&rule.rhs, self.result_of(&rule.lhs).as_ref()),
        );
        Rule { lhs, conditions: conditions.collect(), rhs, ..*rule }
    }

    fn theorem(&self, theorem: &Theorem) -> Theorem {
        let sorts = self.signature.argument_sorts(theorem.terms());
        theorem.map_atoms(|atom| self.condition(atom, &sorts))
    }

    fn condition(&self, condition: &Condition, sorts: &VariableSorts) -> Condition {
        let mut others = condition.terms().iter().rev().filter(|_| condition.terms().len() == 2);
        condition.map_terms(|side| {
            let expected = others.next().and_then(|other| match other.is_variable() {
                true => self.result_of(side).filter(|_| sorts.contains_key(&other.head())),
                false => self.result_of(other).filter(|_| self.digits(other).is_none()),
            });
            self.term(side, expected.as_ref())
        })
    }

    /// The digits for `term`, if it is a number that is to have them.
    fn digits(&self, term: &Term) -> Option<Symbol> {
        let is_large = |subterm: &Term| {
            subterm.as_numeral().is_some_and(|numeral| numeral.up_to(NESTING).is_none())
        };
        let sort = self
            .signature
            .operators
            .get(&term.head())
            .filter(|_| term.is_ground() && (self.has_digits || is_large(term)))?
            .result;
        let digits = Symbol::new(&self.numbers[sort.0]?.value_of(term)?.to_string());
        // Such a name may belong to a function.
        let is_free = self
            .signature
            .operators
            .get(&digits)
            .is_none_or(|found| found.role == Role::Constructor && found.arguments.is_empty());
        (is_free && digits != term.head()).then(|| digits.instance(1 + sort.0))
    }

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
        let scheme = self.stated(term).filter(|_| self.audience == Audience::Translator);
        let arguments = term.arguments().iter().enumerate().map(|(index, argument)| {
            let expected = scheme.as_ref().and_then(|scheme| {
                let told = |variable| scheme.result.find(variable, expected?);
                scheme.arguments[index].with(&|variable| {
                    told(variable).or(scheme.variables[variable].default.as_ref()).cloned()
                })
            });
            self.term(argument, expected.as_ref())
        });
        deep(|| Term::apply(term.head(), arguments)).at(term.span())
    }
}

/// For a format that has no numerals.
pub(crate) fn refuse_large_numerals<'t>(
    terms: impl Iterator<Item = &'t Term>,
    limits: Limits,
    problems: &mut Problems,
) {
    let mut symbols = 0;
    for term in terms.flat_map(Term::stored_subterms) {
        let Some(numeral) = term.as_numeral() else { continue };
        let problem = |message: String| {
            Problem::new(
                Code::Limit,
                term.span(),
                format!("this format has no numerals, and written out {message}"),
            )
        };
        symbols += numeral.up_to(NESTING).unwrap_or_else(|| {
            problems
                .push(problem(format!("this one nests more than {} deep", figure(NESTING as u64))));
            0
        });
        if symbols as u64 > limits.symbols {
            return problems.push(
                problem(format!("they have more than {} symbols", figure(limits.symbols)))
                    .raised_by(Setting::MaxSize, "the limit"),
            );
        }
    }
}
