//! Counts what the macro-rules would expand to, before any rule is built.
//!
//! The alternatives of an `or` add up, and the conditions of a list multiply. So `(or a b) (or c d e)`
//! has 2 × 3 paths, and counting them takes five steps. An `or` that is kept is one path. Before `refine`,
//! so is a negated match, and the count is of the paths that sort inference follows.

use super::allowance::{RuleCount, too_many_rules, too_many_steps, too_many_symbols};
use super::paths::Disjunctions;
use crate::base::diagnostic::Problem;
use crate::base::limits::Limits;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::translate::syntax::tree::{
    Atom, AtomKind, Condition, Connective, Expr, MacroRule, MetaTerm,
};

/// Up to this many rules are better multiplied out: each then says all that holds in its case.
const FEW_PATHS: u64 = 64;

/// Disjunctions are kept only if that divides the clauses by more than this.
const LEAST_GAIN: u64 = 4;

/// What the expansion of some macro-rules comes to.
#[derive(Clone, Default)]
pub(super) struct Forecast {
    pub(super) clauses: usize,
    /// Whether the symbols fit depends on how much the `let`s and matches put in.
    pub(super) needs_measuring: bool,
    /// What becomes of the disjunctions of each macro-rule.
    pub(super) disjunctions: Vec<Disjunctions>,
    /// Some macro-rule would have far fewer clauses with its disjunctions kept.
    pub(super) gains_by_keeping: bool,
}

/// Counts all the macro-rules, or gives the error for the first that goes past a limit.
/// If `wanted` is `Kept`, a macro-rule keeps its disjunctions where that saves much.
pub(super) fn forecast<'a>(
    macro_rules: impl Iterator<Item = &'a MacroRule<'a>>,
    wanted: Disjunctions,
    limits: Limits,
) -> Result<Forecast, Problem> {
    let mut total = Count::NONE;
    let mut forecast = Forecast::default();
    for macro_rule in macro_rules {
        let flat = Count::macro_rule(macro_rule, Disjunctions::MultipliedOut);
        let kept = count_if_worth_keeping(macro_rule, flat);
        forecast.gains_by_keeping |= kept.is_some();
        let (count, disjunctions) = match kept {
            Some(kept) if wanted == Disjunctions::Kept => (kept, Disjunctions::Kept),
            _ => (flat, Disjunctions::MultipliedOut),
        };
        forecast.disjunctions.push(disjunctions);
        total = total.or(count);
        total.check(limits, macro_rule.head.span)?;
    }
    forecast.clauses = total.written.paths as usize;
    forecast.needs_measuring = total.at_most.symbols > limits.symbols;
    Ok(forecast)
}

/// The count of `macro_rule` with its disjunctions kept, if that is far below its `flat` count.
fn count_if_worth_keeping(macro_rule: &MacroRule<'_>, flat: Count) -> Option<Count> {
    if flat.written.paths <= FEW_PATHS {
        return None;
    }
    let kept = Count::macro_rule(macro_rule, Disjunctions::Kept);
    (flat.written.paths / LEAST_GAIN > kept.written.paths).then_some(kept)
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
        // Each path of one side is repeated for each path of the other.
        let own_symbols = self.symbols.saturating_mul(next.paths);
        let next_symbols = next.symbols.saturating_mul(self.paths);
        Tally {
            paths: self.paths.saturating_mul(next.paths),
            symbols: own_symbols.saturating_add(next_symbols),
        }
    }
}

/// The cost of expanding a piece of a macro-rule. Counts combine by [`or`](Self::or) and [`then`](Self::then).
#[derive(Clone, Copy)]
struct Count {
    /// The symbols as written, which substitution can only add to.
    written: Tally,
    /// A binding of a term of `n` symbols makes a rule at most `n` times as large, so here it
    /// counts as `n` paths.
    at_most: Tally,
    /// The bindings and branchings, which take time and leave no symbol.
    steps: u64,
}

impl Count {
    /// No path, as for `(or)`.
    const NONE: Count = Count::exactly(Tally { paths: 0, symbols: 0 });
    /// One path with nothing on it, as for `(and)`.
    const EMPTY: Count = Count::exactly(Tally { paths: 1, symbols: 0 });
    const STEP: Count = Count { steps: 1, ..Count::EMPTY };

    const fn exactly(tally: Tally) -> Count {
        Count { written: tally, at_most: tally, steps: 0 }
    }

    fn macro_rule(macro_rule: &MacroRule<'_>, disjunctions: Disjunctions) -> Count {
        Count::term(macro_rule.head).then(meta_term(macro_rule.body, disjunctions))
    }

    fn term(term: &Expr<'_>) -> Count {
        Count::exactly(Tally { paths: 1, symbols: term.size() })
    }

    fn atom(atom: &Atom<'_>) -> Count {
        let binding = |size| Count { at_most: Tally { paths: size, symbols: 0 }, ..Count::STEP };
        match atom.kind {
            AtomKind::Let { term, .. } | AtomKind::Match { pattern: term, .. } => {
                binding(term.size())
            }
            AtomKind::MatchTerm { term, pattern } => {
                Count::term(term).then(Count::term(pattern)).then(Count::STEP)
            }
            // A predicate gains the symbol `true`.
            AtomKind::Predicate(term) => {
                Count::exactly(Tally { paths: 1, symbols: term.size() + 1 })
            }
            _ => atom.operands().map(Count::term).fold(Count::EMPTY, Count::then),
        }
    }

    /// Gives the error at `place` for the first limit that the count is past.
    fn check(self, limits: Limits, place: Span) -> Result<(), Problem> {
        if self.written.paths > limits.rules {
            return Err(too_many_rules(RuleCount::Counted(self.written.paths), limits, place));
        }
        if self.written.symbols > limits.symbols {
            return Err(too_many_symbols(limits, place));
        }
        if self.steps > limits.steps {
            return Err(too_many_steps(limits, place));
        }
        Ok(())
    }

    /// The paths of both. Looking at an alternative is a step, even if it has no path.
    fn or(self, other: Count) -> Count {
        Count {
            written: self.written.or(other.written),
            at_most: self.at_most.or(other.at_most),
            steps: self.steps.saturating_add(other.steps).saturating_add(1),
        }
    }

    /// One empty path, which costs a step for each of these paths. Sort inference looks at each.
    fn aside(self) -> Count {
        Count { steps: self.steps.saturating_add(self.written.paths), ..Count::EMPTY }
    }

    /// All the paths as the alternatives of one guard.
    fn kept(self) -> Count {
        let as_one = |tally: Tally| Tally { paths: tally.paths.min(1), ..tally };
        Count { written: as_one(self.written), at_most: as_one(self.at_most), ..self }
    }

    /// Each path of `self` continued by each of `next`.
    fn then(self, next: Count) -> Count {
        if self.written.paths == 0 || next.written.paths == 0 {
            return Count::NONE;
        }
        Count {
            written: self.written.then(next.written),
            at_most: self.at_most.then(next.at_most),
            steps: self.steps.saturating_add(next.steps.saturating_mul(self.written.paths)),
        }
    }
}

/// What a path says on which an operand of a conjunction fails.
#[derive(Clone, Copy)]
enum Failure {
    /// It says only that, as for `and`.
    Alone,
    /// It also says that the earlier operands hold, as for `and*`.
    AfterEarlierHold,
}

/// The counts for a condition and for its negation.
#[derive(Clone, Copy)]
struct SignedCounts {
    holds: Count,
    fails: Count,
}

impl SignedCounts {
    fn negated(self) -> SignedCounts {
        SignedCounts { holds: self.fails, fails: self.holds }
    }

    /// A negated match or `let` is one path until `refine` has replaced it.
    fn aside_if(self, has_match_or_let: bool) -> SignedCounts {
        if has_match_or_let { SignedCounts { fails: self.holds.aside(), ..self } } else { self }
    }

    fn kept_if(self, is_kept: bool) -> SignedCounts {
        if is_kept {
            SignedCounts { holds: self.holds.kept(), fails: self.fails.kept() }
        } else {
            self
        }
    }

    /// The counts for a conjunction, which fails in one way for each operand.
    fn and(operands: impl Iterator<Item = SignedCounts>, failure: Failure) -> SignedCounts {
        let mut all = SignedCounts { holds: Count::EMPTY, fails: Count::NONE };
        for next in operands {
            let before_failure = match failure {
                Failure::Alone => Count::EMPTY,
                Failure::AfterEarlierHold => all.holds,
            };
            all.fails = all.fails.or(before_failure.then(next.fails));
            all.holds = all.holds.then(next.holds);
        }
        all
    }
}

fn condition(condition: &Condition<'_>, disjunctions: Disjunctions) -> SignedCounts {
    let counts = match *condition {
        Condition::Atom(atom) => {
            let count = Count::atom(atom);
            SignedCounts { holds: count, fails: count }
        }
        Condition::Not(operand, _) => deep(|| self::condition(operand, disjunctions)).negated(),
        Condition::Junction(connective, operands, _) => {
            let is_kept = disjunctions == Disjunctions::Kept && !condition.binds();
            deep(|| junction(connective, operands, disjunctions)).kept_if(is_kept)
        }
    };
    counts.aside_if(condition.has_match_or_let())
}

/// A disjunction is counted as the negated conjunction of its negated operands.
fn junction(
    connective: Connective,
    operands: &[Condition<'_>],
    disjunctions: Disjunctions,
) -> SignedCounts {
    let failure = match connective {
        Connective::And | Connective::Or => Failure::Alone,
        Connective::AndStar | Connective::OrStar => Failure::AfterEarlierHold,
    };
    let operands = operands.iter().map(|operand| condition(operand, disjunctions));
    let SignedCounts { holds, fails } = match connective {
        Connective::And | Connective::AndStar => SignedCounts::and(operands, failure),
        Connective::Or | Connective::OrStar => {
            SignedCounts::and(operands.map(SignedCounts::negated), failure).negated()
        }
    };
    SignedCounts { holds: Count::STEP.then(holds), fails: Count::STEP.then(fails) }
}

fn condition_list(list: &[Condition<'_>], disjunctions: Disjunctions) -> SignedCounts {
    let is_kept = disjunctions == Disjunctions::Kept && !list.iter().any(|member| member.binds());
    let members = list.iter().map(|member| condition(member, disjunctions));
    SignedCounts::and(members, Failure::Alone)
        .kept_if(is_kept)
        .aside_if(list.iter().any(|member| member.has_match_or_let()))
}

/// The cases add up, and an `else` comes after each way in which all of them fail.
fn meta_term(meta_term: MetaTerm<'_>, disjunctions: Disjunctions) -> Count {
    let body = |body| deep(|| self::meta_term(body, disjunctions));
    if let Some(result) = meta_term.result() {
        let mut count = Count::term(result);
        for &filling in meta_term.unguarded() {
            count = count.then(body(filling).aside());
        }
        return count;
    }
    let (cases, otherwise) = meta_term.branches();
    let mut total = Count::NONE;
    let mut all_fail = Count::EMPTY;
    for case in cases {
        let list = condition_list(case.conditions, disjunctions);
        total = total.or(list.holds.then(body(case.body)));
        all_fail = all_fail.then(list.fails);
    }
    if let Some(&otherwise) = otherwise {
        total = total.or(all_fail.then(body(otherwise)));
    }
    total
}
