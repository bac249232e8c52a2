//! The kernel's terms and clauses in the user's language.

use bumpalo::Bump;

use crate::base::ordered::OrderedMap;
use crate::base::rule::{Condition, Test};
use crate::base::term::{Symbol, Term};
use crate::reason::kernel::{Atom, Literal, TermBank, TermId, Vocabulary};
use crate::translate::signature::Signature;
use crate::translate::syntax::pretty;
use crate::translate::syntax::print::Printer;
use crate::translate::syntax::tree::Connective;
use crate::translate::theory::{Formula, Theorem, Theory};
use crate::write::export::numerals::for_person;

#[derive(Clone, Copy)]
pub(super) struct Notation<'n> {
    pub(super) theory: &'n Theory,
    /// What is printed may be pasted into the files, where the symbols outside the slice keep their meaning.
    pub(super) whole_signature: &'n Signature,
    pub(super) vocabulary: &'n Vocabulary,
    pub(super) terms: &'n TermBank,
}

/// The names of the variables within one lemma or subgoal. A variable gets one when it is first printed.
#[derive(Clone)]
pub(super) struct VariableNames {
    /// The names that the user gave, by the numbers of their variables.
    given: Vec<Symbol>,
    chosen: OrderedMap<TermId, Symbol>,
}

/// How well a literal would serve as the conclusion of a theorem, from worst to best.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Merit {
    Inequation,
    Negation,
    Predicate,
    Equation,
}

impl VariableNames {
    pub(super) fn new(given: &[Symbol]) -> VariableNames {
        VariableNames { given: given.to_vec(), chosen: OrderedMap::default() }
    }

    /// The names of a proof's variables, each with the term that it stands for. A term keeps its first name.
    pub(super) fn of_values(values: impl Iterator<Item = (Symbol, TermId)>) -> VariableNames {
        let mut names = VariableNames::new(&[]);
        for (name, term) in values {
            if !names.has(name) {
                names.chosen.entry(term).or_insert(name);
            }
        }
        names
    }

    fn has(&self, name: Symbol) -> bool {
        self.given.contains(&name) || self.chosen.values().any(|&other| other == name)
    }
}

impl Notation<'_> {
    pub(super) fn term(self, term: TermId, names: &mut VariableNames) -> Term {
        let variable = &mut |variable| Term::variable(self.name(variable, names));
        for_person(&self.vocabulary.raise(term, self.terms, variable), self.theory).with_originals()
    }

    pub(super) fn name(self, variable: TermId, names: &mut VariableNames) -> Symbol {
        if let Some(&name) = names.chosen.get(&variable) {
            return name;
        }
        let given = self.terms.variable_number(variable).and_then(|number| names.given.get(number));
        let name = given.copied().unwrap_or_else(|| self.new_name(variable, names));
        names.chosen.insert(variable, name);
        name
    }

    /// A new variable is named after an earlier one of its sort, as `l1` is after `l`.
    fn new_name(self, variable: TermId, names: &VariableNames) -> Symbol {
        let signature = self.theory.signature();
        let sort = self.terms.sort(variable);
        let stem = match names.chosen.iter().find(|&(&other, _)| self.terms.sort(other) == sort) {
            Some((_, &name)) => name,
            None if signature.sort(sort.into()).is_variable => Symbol::new("x"),
            None => signature.variable_name(sort.into()),
        };
        stem.freshened(|name| self.whole_signature.operators.contains_key(&name) || names.has(name))
    }

    /// A term of a lemma, with `values` for its variables.
    pub(super) fn instance(
        self,
        term: TermId,
        values: &[TermId],
        names: &mut VariableNames,
    ) -> Term {
        self.vocabulary.raise(term, self.terms, &mut |variable| {
            let value = self.terms.variable_number(variable).and_then(|number| values.get(number));
            self.term(value.copied().unwrap_or(variable), names)
        })
    }

    /// `(# u v)` says more than that `u = v` fails, but only of terms that may be stuck.
    fn formula(self, Literal { atom, holds }: Literal, names: &mut VariableNames) -> Formula {
        let signed = |atom, holds| if holds { Formula::Atom(atom) } else { !Formula::Atom(atom) };
        let [left, right] = match atom {
            Atom::Defined(term) => {
                return signed(Condition::defined(self.term(term, names)), holds);
            }
            Atom::Equal(sides) => sides.map(|side| self.term(side, names)),
        };
        let is_predicate =
            matches!(right.head().as_str(), "true" | "false") && !left.arguments().is_empty();
        if is_predicate {
            let is_true = holds == (right.head() == Symbol::truth());
            signed(Condition::equal(left, Term::constant(Symbol::truth())), is_true)
        } else if holds {
            Formula::Atom(Condition::equal(left, right))
        } else {
            Formula::Atom(Condition::unequal(left, right))
        }
    }

    pub(super) fn literal(self, literal: Literal, names: &mut VariableNames) -> String {
        on_one_line(&self.formula(literal, names))
    }

    /// That one of `literals` holds, on one line, as `CONCLUSION if HYPOTHESIS, ...`.
    pub(super) fn implication(self, literals: &[Literal], names: &mut VariableNames) -> String {
        let Theorem { hypotheses, conclusion, .. } =
            self.theorem(Symbol::new("goal"), literals, names);
        let hypotheses = Vec::from_iter(hypotheses.iter().map(on_one_line));
        if hypotheses.is_empty() {
            return on_one_line(&conclusion);
        }
        format!("{} if {}", on_one_line(&conclusion), hypotheses.join(", "))
    }

    /// A theorem that says that one of `literals` holds. The likeliest of them is its conclusion.
    pub(super) fn theorem(
        self,
        name: Symbol,
        literals: &[Literal],
        names: &mut VariableNames,
    ) -> Theorem {
        let merit = |&place: &usize| merit(&self.formula(literals[place], &mut names.clone()));
        let conclusion = (0..literals.len()).max_by_key(merit);
        self.concluding(name, literals, conclusion, names)
    }

    /// The same, with the literal at the place `conclusion` as its conclusion. Only the empty clause has none.
    pub(super) fn concluding(
        self,
        name: Symbol,
        literals: &[Literal],
        conclusion: Option<usize>,
        names: &mut VariableNames,
    ) -> Theorem {
        let mut hypotheses = Vec::new();
        for (place, &literal) in literals.iter().enumerate() {
            if Some(place) != conclusion {
                hypotheses.push(self.formula(!literal, names));
            }
        }
        let conclusion = match conclusion {
            Some(place) => self.formula(literals[place], names),
            None => Formula::junction(Connective::Or, []),
        };
        Theorem::new(name, hypotheses, conclusion)
    }
}

fn merit(formula: &Formula) -> Merit {
    let Formula::Atom(atom) = formula else { return Merit::Negation };
    if matches!(atom.test(), Test::Unequal(_)) {
        Merit::Inequation
    } else if atom.terms().last().is_some_and(|last| last.head() == Symbol::truth()) {
        Merit::Predicate
    } else {
        Merit::Equation
    }
}

fn on_one_line(formula: &Formula) -> String {
    pretty::text(formula.doc(Printer(&Bump::new())), usize::MAX / 2)
}
