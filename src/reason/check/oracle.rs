//! Asks the prover, and has the kernel replay its answer.
//!
//! It knows only the functions that are already judged, so no verdict can rest on itself. And it speaks only
//! of values: what it shows may fail for a stuck argument.

use rustc_hash::FxHashSet;

use super::decrease;
use super::judgement::Judgements;
use crate::base::rule::{Clause, Condition, Guard};
use crate::base::term::{Symbol, Term};
use crate::reason::kernel::axioms::{Axioms, literals};
use crate::reason::kernel::{self, Clause as Claim, LARGEST_TERM, Literal, Premises, TermBank};
use crate::reason::search::{Progress, Search};
use crate::reason::system::System;
use crate::translate::pattern::Action;
use crate::translate::signature::{Role, VariableSorts};

/// For a question that comes up by itself, and for one that an author has asked.
const WORK: u64 = 400_000;
const WORK_FOR_MEASURE: u64 = 8_000_000;

#[derive(Clone, Copy)]
pub(super) struct Oracle<'o> {
    pub(super) system: &'o System<'o>,
    pub(super) judgements: &'o Judgements,
}

/// What a question takes for granted.
pub(super) struct Context<'c> {
    pub(super) sorts: VariableSorts,
    /// The variables that stand for values. The guards may bind others.
    pub(super) values: FxHashSet<Symbol>,
    pub(super) guards: &'c [Guard],
}

#[derive(Clone, Copy)]
pub(super) enum Question<'q> {
    Impossible,
    Equal(&'q [Term; 2]),
    Defined(&'q [Term]),
    /// The numbers `after` are below those `before`, from left to right.
    Falls {
        before: &'q [Term],
        after: &'q [Term],
    },
}

impl Question<'_> {
    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        let (first, second): (&[Term], &[Term]) = match *self {
            Question::Impossible => (&[], &[]),
            Question::Equal(sides) => (sides, &[]),
            Question::Defined(terms) => (terms, &[]),
            Question::Falls { before, after } => (before, after),
        };
        first.iter().chain(second)
    }
}

impl Oracle<'_> {
    /// What a question counts for in the [budget](crate::base::budget::Budget::for_rules) of a function.
    pub(super) const COST: u64 = 100_000;

    /// The guards that it cannot speak of are left out.
    pub(super) fn proves(self, context: &Context<'_>, question: Question<'_>) -> bool {
        let (mut values, mut known) = (context.values.clone(), Vec::new());
        for guard in context.guards {
            let Guard::Test(condition) = guard else { continue };
            match Action::of(
                condition,
                |variable| values.contains(&variable.head()),
                self.system.signature,
            ) {
                _ if !condition.terms().iter().all(|term| self.knows(term)) => continue,
                Ok(Action::Test(_)) => {}
                Ok(Action::Bind { pattern, subject })
                    if self.ask(
                        &context.sorts,
                        &known,
                        Question::Defined(std::slice::from_ref(subject)),
                    ) =>
                {
                    values.extend(pattern.variables());
                }
                _ => continue,
            }
            known.push(condition);
        }
        question
            .terms()
            .all(|term| self.knows(term) && term.variables().all(|name| values.contains(&name)))
            && self.ask(&context.sorts, &known, question)
    }

    fn knows(self, term: &Term) -> bool {
        term.size() <= u64::from(LARGEST_TERM) / 100
            && term.symbols().all(|symbol| {
                !self.system.has_role(symbol, Role::Defined) || self.judgements.is_usable(symbol)
            })
    }

    fn ask(self, sorts: &VariableSorts, conditions: &[&Condition], question: Question<'_>) -> bool {
        let is_total =
            |symbol| self.system.signature.is_free(symbol) || self.judgements.is_total(symbol);
        match question {
            Question::Defined(terms) if terms.iter().flat_map(Term::symbols).all(is_total) => {
                return true;
            }
            Question::Impossible if conditions.is_empty() => return false,
            _ => {}
        }
        let symbols = conditions
            .iter()
            .flat_map(|condition| condition.terms())
            .chain(question.terms())
            .flat_map(Term::symbols);
        let is_about_numbers = matches!(question, Question::Falls { .. });
        let comparison = Some(Symbol::new("<="))
            .filter(|&name| is_about_numbers && self.judgements.is_usable(name));
        let roots =
            symbols.filter(|&symbol| self.system.has_role(symbol, Role::Defined)).chain(comparison);
        let Axioms { mut vocabulary, mut rules, obstacles } =
            Axioms::new(self.system, roots, |function| self.judgements.of(function).status());

        let denied = Vec::from_iter(
            conditions
                .iter()
                .flat_map(|condition| literals(condition, sorts, &mut vocabulary))
                .map(|literal| !literal),
        );
        let asked = Vec::from_iter(question.terms().map(|term| vocabulary.lower(term, sorts)));
        let mut terms = vocabulary.terms;
        let conclusions = match question {
            Question::Impossible => vec![Vec::new()],
            Question::Equal(_) => vec![vec![Literal::equal(asked[0], asked[1])]],
            Question::Defined(_) => {
                asked.iter().map(|&term| vec![Literal::defined(term)]).collect()
            }
            Question::Falls { before, .. } => decrease::clauses(
                &asked[..before.len()],
                &asked[before.len()..],
                &mut rules,
                &mut terms,
            ),
        };
        let claims = Vec::from_iter(
            conclusions.iter().map(|conclusion| terms.close(&[&denied[..], conclusion].concat()).0),
        );
        let work = if is_about_numbers { WORK_FOR_MEASURE } else { WORK };
        obstacles.is_empty()
            && are_proved(&claims, &Premises { rules, given: Vec::new() }, terms, work)
    }
}

fn are_proved(claims: &[Claim], premises: &Premises, terms: TermBank, work: u64) -> bool {
    let mut search = Search::new(premises, [], terms);
    let proof = |claim| loop {
        match search.round(claim, work) {
            Progress::Proved(citation) => break Some(citation),
            Progress::Stuck { is_exhausted: false, .. } => {}
            _ => break None,
        }
    };
    let Some(proved) = claims.iter().map(proof).collect::<Option<Vec<_>>>() else { return false };
    kernel::check(claims, &search.groups(&proved), premises, search.terms()).is_ok()
}

impl<'c> Context<'c> {
    /// For a call on values, when `guards` of `clause` have held.
    pub(super) fn of(clause: &Clause, guards: &'c [Guard], system: &System<'_>) -> Context<'c> {
        Context {
            sorts: system.signature.sorts_in_clause(clause),
            values: clause.lhs.variables().collect(),
            guards,
        }
    }
}
