//! Why an `:owise` rule may have no complement.
//!
//! A complement needs the other constructors of each sort that it splits, and the negation of each
//! condition. So an open sort, an attribute, a call in a pattern, an unbound variable and `def` are obstacles.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Setting};
use crate::base::limits::Limits;
use crate::base::rule::{Clause, Test};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::expand::allowance::Allowance;
use crate::translate::pattern::Action;
use crate::translate::pattern::split::Visitor;
use crate::translate::signature::{Signature, SortId};

/// The search for an obstacle to the complement of `default`. Each method fails with the first that it finds.
pub(super) struct Obstacles<'o> {
    pub(super) signature: &'o Signature,
    pub(super) default: &'o Clause,
    pub(super) allowance: Allowance,
}

/// Whether `clause` is no obstacle to any `:owise`. `sorts` remembers which can be split.
pub(super) fn is_harmless(
    clause: &Clause,
    signature: &Signature,
    sorts: &mut FxHashMap<SortId, bool>,
) -> bool {
    let allowance = Allowance::new(Limits::default());
    let obstacles = Obstacles { signature, default: clause, allowance };
    if obstacles.in_clauses(&[clause]).is_err() {
        return false;
    }
    let mut patterns = clause.lhs.stored_subterms().skip(1).filter(|term| !term.is_variable());
    patterns.all(|pattern| {
        let sort = signature.operator(pattern.head()).result;
        *sorts.entry(sort).or_insert_with(|| obstacles.in_sort(sort, pattern).is_ok())
    })
}

/// Whether an operator in a pattern of `clause` has an attribute, or another constructor of its sort has.
pub(super) fn meets_attribute(clause: &Clause, signature: &Signature) -> bool {
    let has_attribute = |name: Symbol| signature.operator(name).maude_attribute().is_some();
    let actions = Action::all_in_clause(clause, signature).unwrap_or_default().into_iter();
    let bound = actions.filter_map(|action| match action {
        Action::Bind { pattern, .. } => Some(pattern),
        Action::Test(_) => None,
    });
    let mut heads = clause.lhs.arguments().iter().chain(bound).flat_map(Term::symbols);
    has_attribute(clause.function())
        || heads.any(|head| has_attribute(head) || signature.siblings(head).has_attribute())
}

impl Visitor for Obstacles<'_> {
    type Stop = Problem;

    fn splitting(&mut self, sort: SortId, pattern: &Term, ways: usize) -> Result<(), Problem> {
        self.allowance.spend_split(pattern, ways, self.default.origin)?;
        self.in_sort(sort, pattern)
    }

    fn cell(&mut self, _: &Substitution, _: &[usize]) -> Result<(), Problem> {
        Ok(())
    }
}

impl Obstacles<'_> {
    /// Looks into the `:owise` itself, and the `others` that it overlaps.
    pub(super) fn in_clauses(&self, others: &[&Clause]) -> Result<(), Problem> {
        for clause in others.iter().chain([&self.default]) {
            self.in_left_hand_side(&clause.lhs)?;
        }
        for other in others {
            self.in_conditions(other)?;
        }
        Ok(())
    }

    fn in_left_hand_side(&self, lhs: &Term) -> Result<(), Problem> {
        for term in lhs.stored_subterms().filter(|term| !term.is_variable()) {
            self.in_attributes(term.head())?;
            if self.signature.is_call(term) && !std::ptr::eq(term, lhs) {
                let reason =
                    format!("the defined symbol `{}` stands in a pattern", brief(term.head()));
                return Err(self.obstacle(reason, term.span()));
            }
        }
        Ok(())
    }

    fn in_conditions(&self, clause: &Clause) -> Result<(), Problem> {
        let actions = Action::all_in_clause(clause, self.signature).map_err(|variable| {
            self.obstacle(format!("nothing binds `{}`", brief(variable)), variable.span())
        })?;
        for (action, condition) in actions.into_iter().zip(clause.conditions()) {
            if let Action::Bind { pattern, .. } = action {
                self.in_pattern(pattern)?;
            } else if let Test::Defined(_) = condition.test() {
                return Err(self.obstacle("`def` cannot be negated".to_owned(), condition.span()));
            }
        }
        Ok(())
    }

    /// Looks into the pattern of an equation that binds. A call in it is compared, and not split.
    fn in_pattern(&self, pattern: &Term) -> Result<(), Problem> {
        if pattern.is_variable() || self.signature.is_call(pattern) {
            return Ok(());
        }
        self.in_sort(self.signature.operator(pattern.head()).result, pattern)?;
        for argument in pattern.stored_arguments() {
            deep(|| self.in_pattern(argument))?;
        }
        Ok(())
    }

    /// Looks into `sort`, which has to be split because of `pattern`.
    fn in_sort(&self, sort: SortId, pattern: &Term) -> Result<(), Problem> {
        let constructors = &self.signature.sort(sort).constructors;
        if !constructors.is_closed() {
            let head = brief(pattern.head());
            let help = format!(
                "declare the sort of `{head}` with all its constructors, as in `(sort Nat 0 (s Nat))`"
            );
            let problem = self
                .refusal(format!("the sort of `{head}` is open"))
                .also(pattern.span(), "the other constructors of this sort are not known")
                .help(help);
            return Err(offer_maude(problem));
        }
        for &name in constructors.iter() {
            self.in_attributes(name)?;
        }
        Ok(())
    }

    fn in_attributes(&self, name: Symbol) -> Result<(), Problem> {
        match self.signature.operator(name).maude_attribute() {
            Some(attribute) => Err(self.obstacle(attribute.as_obstacle(name), attribute.span)),
            None => Ok(()),
        }
    }

    fn refusal(&self, reason: String) -> Problem {
        let message = format!("this `:owise` rule has no complement, because {reason}");
        Problem::new(Code::Owise, self.default.origin.head, message)
    }

    fn obstacle(&self, reason: String, span: Span) -> Problem {
        offer_maude(self.refusal(reason).also(span, "because of this"))
    }
}

fn offer_maude(problem: Problem) -> Problem {
    problem.help_by(Setting::MaudeKeepingOwise, |keep| {
        format!("Maude can do without the complement: {keep}")
    })
}
