//! Counts what the macro-rules would expand to, before any rule is built.

use super::store::Extent;
use crate::diagnostic::wording::figure;
use crate::diagnostic::{Code, Problem};
use crate::limits::{Limits, NESTING, TERM_SYMBOLS};
use crate::rule::{Origin, Rule};
use crate::source::Span;
use crate::stack::deep;
use crate::syntax::tree::{Atom, AtomKind, Condition, Connective, Expr, MacroRule, MetaTerm};
use crate::term::Term;

/// Bindings and branchings leave no symbol, yet take time and memory on every path that repeats
/// them. Each counts for this many symbols, in a total of its own.
const SYMBOLS_PER_DETOUR: u64 = 4;

pub(super) enum Forecast {
    Fits {
        rules: usize,
    },
    Exceeds(Problem),
    /// It depends on how much the `let`s and matches put in.
    Unknown {
        rules: usize,
    },
}

pub(super) fn forecast<'a>(
    macro_rules: impl Iterator<Item = &'a MacroRule<'a>>,
    limits: Limits,
) -> Forecast {
    let mut total = Count::NONE;
    for macro_rule in macro_rules {
        total = total.or(Count::term(macro_rule.head).then(meta_term(macro_rule.body)));
        let place = macro_rule.head.span;
        if total.written.paths > limits.rules {
            return Forecast::Exceeds(too_many_rules(total.written.paths, limits, place));
        }
        if total.written.symbols > limits.symbols {
            return Forecast::Exceeds(too_many_symbols(limits, place));
        }
        if total.detours > most_detours(limits) {
            return Forecast::Exceeds(too_many_detours(limits, place));
        }
    }
    let rules = total.written.paths as usize;
    if total.at_most.symbols <= limits.symbols {
        Forecast::Fits { rules }
    } else {
        Forecast::Unknown { rules }
    }
}

/// A small `--max-size` speaks of the rules alone.
fn most_detours(limits: Limits) -> u64 {
    limits.symbols.max(Limits::default().symbols) / SYMBOLS_PER_DETOUR
}

/// Paths, and the symbols on all of them. The arithmetic saturates.
#[derive(Clone, Copy)]
struct Tally {
    paths: u64,
    symbols: u64,
}

impl Tally {
    fn or(self, other: Tally) -> Tally {
        Tally {
            paths: self.paths.saturating_add(other.paths),
            symbols: self.symbols.saturating_add(other.symbols),
        }
    }

    fn then(self, next: Tally) -> Tally {
        Tally {
            paths: self.paths.saturating_mul(next.paths),
            symbols: (self.symbols.saturating_mul(next.paths))
                .saturating_add(next.symbols.saturating_mul(self.paths)),
        }
    }
}

#[derive(Clone, Copy)]
struct Count {
    /// The symbols as written, which substitution can only add to.
    written: Tally,
    /// A binding of a term of `n` symbols makes a rule at most `n` times as large, so here it
    /// counts as `n` paths.
    at_most: Tally,
    detours: u64,
}

impl Count {
    const NONE: Count = Count::exactly(Tally { paths: 0, symbols: 0 });
    const EMPTY: Count = Count::exactly(Tally { paths: 1, symbols: 0 });
    const DETOUR: Count = Count { detours: 1, ..Count::EMPTY };

    const fn exactly(tally: Tally) -> Count {
        Count { written: tally, at_most: tally, detours: 0 }
    }

    fn term(term: &Expr<'_>) -> Count {
        Count::exactly(Tally { paths: 1, symbols: term.size() })
    }

    fn atom(atom: &Atom<'_>) -> Count {
        let binding = |size| Count { at_most: Tally { paths: size, symbols: 0 }, ..Count::DETOUR };
        match atom.kind {
            AtomKind::Let { term, .. } | AtomKind::Match { pattern: term, .. } => {
                binding(term.size())
            }
            AtomKind::Predicate(term) => {
                Count::exactly(Tally { paths: 1, symbols: term.size() + 1 })
            }
            _ => atom.operands().map(Count::term).fold(Count::EMPTY, Count::then),
        }
    }

    /// The paths of both. Looking at an alternative is a detour, even if it has no path.
    fn or(self, other: Count) -> Count {
        Count {
            written: self.written.or(other.written),
            at_most: self.at_most.or(other.at_most),
            detours: self.detours.saturating_add(other.detours).saturating_add(1),
        }
    }

    /// Each path of `self` continued by each of `next`.
    fn then(self, next: Count) -> Count {
        if self.written.paths == 0 || next.written.paths == 0 {
            return Count::NONE;
        }
        Count {
            written: self.written.then(next.written),
            at_most: self.at_most.then(next.at_most),
            detours: self.detours.saturating_add(next.detours.saturating_mul(self.written.paths)),
        }
    }
}

/// The counts for a condition and for its negation.
#[derive(Clone, Copy)]
struct Outcomes {
    holds: Count,
    fails: Count,
}

impl Outcomes {
    fn negated(self) -> Outcomes {
        Outcomes { holds: self.fails, fails: self.holds }
    }

    fn and(operands: impl Iterator<Item = Outcomes>, is_sequential: bool) -> Outcomes {
        let none = Outcomes { holds: Count::EMPTY, fails: Count::NONE };
        operands.fold(none, |earlier, next| {
            let before_failure = if is_sequential { earlier.holds } else { Count::EMPTY };
            Outcomes {
                holds: earlier.holds.then(next.holds),
                fails: earlier.fails.or(before_failure.then(next.fails)),
            }
        })
    }
}

fn condition(condition: &Condition<'_>) -> Outcomes {
    let (connective, operands) = match *condition {
        Condition::Atom(atom) => {
            let count = Count::atom(atom);
            return Outcomes { holds: count, fails: count };
        }
        Condition::Not(operand, _) => return deep(|| self::condition(operand)).negated(),
        Condition::Junction(connective, operands, _) => (connective, operands),
    };
    let is_sequential = matches!(connective, Connective::AndStar | Connective::OrStar);
    let operands = operands.iter().map(self::condition);
    let Outcomes { holds, fails } = deep(|| match connective {
        Connective::And | Connective::AndStar => Outcomes::and(operands, is_sequential),
        Connective::Or | Connective::OrStar => {
            Outcomes::and(operands.map(Outcomes::negated), is_sequential).negated()
        }
    });
    Outcomes { holds: Count::DETOUR.then(holds), fails: Count::DETOUR.then(fails) }
}

fn meta_term(meta_term: MetaTerm<'_>) -> Count {
    if let MetaTerm::Term(term) = meta_term {
        return Count::term(term);
    }
    let (cases, otherwise) = meta_term.branches();
    let body = |body| deep(|| self::meta_term(body));
    let (mut total, mut all_fail) = (Count::NONE, Count::EMPTY);
    for case in cases {
        let list = Outcomes::and(case.conditions.iter().map(condition), false);
        total = total.or(list.holds.then(body(case.body)));
        all_fail = all_fail.then(list.fails);
    }
    otherwise.map_or(total, |&otherwise| total.or(all_fail.then(body(otherwise))))
}

/// What has been used of the limits.
pub(super) struct Allowance {
    limits: Limits,
    spent: u64,
    rules: u64,
    detours: u64,
}

impl Allowance {
    pub(super) fn new(limits: Limits) -> Allowance {
        Allowance { limits, spent: 0, rules: 0, detours: 0 }
    }

    /// What is left after rules that are known to fit.
    pub(super) fn after<'r>(rules: impl Iterator<Item = &'r Rule>, limits: Limits) -> Allowance {
        rules.fold(Allowance::new(limits), |used, rule| {
            let spent = used.spent + rule.terms().map(Term::size).sum::<u64>();
            Allowance { spent, rules: used.rules + 1, ..used }
        })
    }

    pub(super) fn admit(&mut self, rule: &Rule) -> Result<(), Problem> {
        self.rules += 1;
        if self.rules > self.limits.rules {
            return Err(too_many_rules(self.rules, self.limits, rule.origin.head));
        }
        rule.terms().try_for_each(|term| self.spend(Extent::of(term), rule.origin))
    }

    pub(super) fn detour(&mut self, count: usize, origin: Origin) -> Result<(), Problem> {
        self.detours += count as u64;
        if self.detours > most_detours(self.limits) {
            return Err(too_many_detours(self.limits, origin.head));
        }
        Ok(())
    }

    pub(super) fn spend(&mut self, term: Extent, origin: Origin) -> Result<(), Problem> {
        check_term(term, origin)?;
        self.spent += term.size;
        if self.spent > self.limits.symbols {
            return Err(too_many_symbols(self.limits, origin.head));
        }
        Ok(())
    }
}

pub(super) fn check_term(term: Extent, origin: Origin) -> Result<(), Problem> {
    let excess = if term.size > TERM_SYMBOLS {
        format!("has more than {} symbols", figure(TERM_SYMBOLS))
    } else if term.depth > NESTING {
        format!("nests more than {} deep", figure(NESTING as u64))
    } else {
        return Ok(());
    };
    Err(Problem::new(
        Code::Limit,
        origin.result,
        format!("a term in the rule for this case {excess}"),
    )
    .help("each use of a `let` copies its term; a function would name it without copying"))
}

fn too_many_rules(count: u64, limits: Limits, place: Span) -> Problem {
    let count = if count == u64::MAX { "over 10^19".to_owned() } else { figure(count) };
    let message = format!(
        "this macro-rule brings the rules to {count}, past the limit of {}; `--max-rules` raises it",
        figure(limits.rules),
    );
    Problem::new(Code::Limit, place, message)
        .help("each `or` on a path, and each case before an `else`, multiplies the rules")
}

fn too_many_symbols(limits: Limits, place: Span) -> Problem {
    let message = format!(
        "this macro-rule brings the rules past the limit of {} symbols; `--max-size` raises it",
        figure(limits.symbols),
    );
    Problem::new(Code::Limit, place, message)
}

fn too_many_detours(limits: Limits, place: Span) -> Problem {
    let message = format!(
        "the paths repeat more than {} bindings and branchings; `--max-size` raises the limit",
        figure(most_detours(limits)),
    );
    Problem::new(Code::Limit, place, message)
        .help("what stands before the `or`s is shared by all paths")
}
