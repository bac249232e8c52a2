//! What has been used of the limits, and the errors for going past them.

use super::store::Extent;
use crate::base::diagnostic::wording::figure;
use crate::base::diagnostic::{Code, Problem, Setting};
use crate::base::limits::{Limits, NESTING, TERM_SYMBOLS};
use crate::base::rule::{Clause, Origin};
use crate::base::source::Span;
use crate::base::term::Term;

/// The limits, and how much of each has been spent.
#[derive(Clone)]
pub(super) struct Allowance {
    limits: Limits,
    rules: u64,
    symbols: u64,
    steps: u64,
}

impl Allowance {
    pub(super) fn new(limits: Limits) -> Allowance {
        Allowance { limits, rules: 0, symbols: 0, steps: 0 }
    }

    /// The allowance that is left after `clauses`, which are known to fit.
    pub(super) fn after<'c>(
        clauses: impl Iterator<Item = &'c Clause>,
        limits: Limits,
    ) -> Allowance {
        let mut allowance = Allowance::new(limits);
        for clause in clauses {
            allowance.rules += 1;
            allowance.symbols += clause.terms().map(Term::size).sum::<u64>();
        }
        allowance
    }

    pub(super) fn is_exceeded(&self) -> bool {
        self.rules > self.limits.rules || self.steps > self.limits.steps
    }

    pub(super) fn rules_left(&self) -> u64 {
        self.limits.rules.saturating_sub(self.rules)
    }

    /// Pays for `rules` rules that have `symbols` symbols in all.
    pub(super) fn spend_rules(
        &mut self,
        rules: u64,
        symbols: u64,
        origin: Origin,
    ) -> Result<(), Problem> {
        self.rules = self.rules.saturating_add(rules);
        self.symbols = self.symbols.saturating_add(symbols);
        if self.rules > self.limits.rules {
            return Err(too_many_rules(RuleCount::Unknown, self.limits, origin.head));
        }
        if self.symbols > self.limits.symbols {
            return Err(too_many_symbols(self.limits, origin.head));
        }
        Ok(())
    }

    pub(super) fn spend_steps(&mut self, count: usize, origin: Origin) -> Result<(), Problem> {
        self.steps += count as u64;
        if self.steps > self.limits.steps {
            return Err(too_many_steps(self.limits, origin.head));
        }
        Ok(())
    }

    /// Pays for splitting a variable in `ways` ways, which a complement does because of `pattern`.
    pub(super) fn spend_split(
        &mut self,
        pattern: &Term,
        ways: usize,
        origin: Origin,
    ) -> Result<(), Problem> {
        // The complement of n has n patterns, of up to n symbols each.
        const LARGEST: usize = 1_000;
        if pattern.as_numeral().is_some_and(|numeral| numeral.up_to(LARGEST).is_none()) {
            let message = format!(
                "a match on a numeral over {} is too large to negate",
                figure(LARGEST as u64)
            );
            // What is left of a numeral that has been counted down has no place of its own.
            let place = if pattern.span() == Span::NOWHERE { origin.head } else { pattern.span() };
            return Err(Problem::new(Code::Limit, place, message)
                .help("match a variable, and compare it with `=`"));
        }
        self.spend_steps(ways, origin)
    }

    /// Pays for the symbols of one term of a rule.
    pub(super) fn spend_term(&mut self, term: Extent, origin: Origin) -> Result<(), Problem> {
        check_term(term, origin)?;
        self.spend_rules(0, term.size, origin)
    }
}

/// Refuses a term that is too large or too deep for any rule.
#[inline]
pub(super) fn check_term(term: Extent, origin: Origin) -> Result<(), Problem> {
    let fits = term.size <= TERM_SYMBOLS && term.depth <= NESTING;
    if fits { Ok(()) } else { Err(term_too_large(term, origin)) }
}

#[cold]
fn term_too_large(term: Extent, origin: Origin) -> Problem {
    let excess = if term.size > TERM_SYMBOLS {
        format!("has more than {} symbols", figure(TERM_SYMBOLS))
    } else {
        format!("nests more than {} deep", figure(NESTING as u64))
    };
    Problem::new(Code::Limit, origin.result, format!("a term in the rule for this case {excess}"))
        .help("each use of a `let` copies its term; a function would name it without copying")
}

/// How many rules there would be.
pub(super) enum RuleCount {
    /// The count has been made, and saturates at `u64::MAX`.
    Counted(u64),
    /// The work has stopped at the limit.
    Unknown,
}

pub(super) fn too_many_rules(count: RuleCount, limits: Limits, place: Span) -> Problem {
    let count = match count {
        RuleCount::Counted(u64::MAX) => "to over 10^19, ".to_owned(),
        RuleCount::Counted(count) => format!("to {}, ", figure(count)),
        RuleCount::Unknown => String::new(),
    };
    let limit = figure(limits.rules);
    let message = format!("this macro-rule brings the rules {count}past the limit of {limit}");
    Problem::new(Code::Limit, place, message)
        .raised_by(Setting::MaxRules, "it")
        .help("each `or` on a path, and each case before an `else`, multiplies the rules")
}

pub(super) fn too_many_symbols(limits: Limits, place: Span) -> Problem {
    let message = format!(
        "this macro-rule brings the rules past the limit of {} symbols",
        figure(limits.symbols)
    );
    Problem::new(Code::Limit, place, message).raised_by(Setting::MaxSize, "it")
}

pub(super) fn too_many_steps(limits: Limits, place: Span) -> Problem {
    let message =
        format!("the paths repeat more than {} bindings and branchings", figure(limits.steps));
    Problem::new(Code::Limit, place, message)
        .raised_by(Setting::MaxSize, "the limit")
        .help("what stands before the `or`s is shared by all paths")
}
