//! Counts what the macro-rules would expand to, before any rule is built.
//!
//! The alternatives of an `or` add up, and the conditions of a list multiply. So `(or a b) (or c d e)`
//! has 2 × 3 paths, and counting them takes five steps. An `or` that is kept is one path. Before `refine`,
//! so is a negated match, and the count is of the paths that sort inference follows.

use super::allowance::{too_many_rules, too_many_steps, too_many_symbols};
use super::paths::Disjunctions;
use crate::base::diagnostic::Problem;
use crate::base::limits::Limits;
use crate::base::stack::deep;
use crate::translate::syntax::tree::{
    Atom, AtomKind, Condition, Connective, Expr, MacroRule, MetaTerm,
};

/// So many rules are better multiplied out: each then says all that holds in its case.
const FEW_PATHS: u64 = 64;

/// What the expansion of some macro-rules comes to.
#[derive(Clone, Default)]
pub(super) struct Forecast {
    pub(super) clauses: usize,
    /// Whether the symbols fit depends on how much the `let`s and matches put in.
    pub(super) needs_measuring: bool,
    /// For each macro-rule.
    pub(super) disjunctions: Vec<Disjunctions>,
    /// Some macro-rule would have far fewer clauses with its disjunctions kept.
    pub(super) gains_by_keeping: bool,
}

/// With `Kept`, a macro-rule keeps its disjunctions if that saves much.
pub(super) fn forecast<'a>(
    macro_rules: impl Iterator<Item = &'a MacroRule<'a>>,
    wanted: Disjunctions,
    limits: Limits,
) -> Result<Forecast, Problem> {
    let (mut total, mut forecast) = (Count::NONE, Forecast::default());
    for macro_rule in macro_rules {
        let count = |disjunctions| {
            Count::term(macro_rule.head).then(meta_term(macro_rule.body, disjunctions))
        };
        let flat = count(Disjunctions::MultipliedOut);
        let kept = (flat.written.paths > FEW_PATHS).then(|| count(Disjunctions::Kept));
        let kept = kept.filter(|kept| flat.written.paths / 4 > kept.written.paths);
        forecast.gains_by_keeping |= kept.is_some();
        let (count, disjunctions) = match kept {
            Some(kept) if wanted == Disjunctions::Kept => (kept, wanted),
            _ => (flat, Disjunctions::MultipliedOut),
        };
        forecast.disjunctions.push(disjunctions);
        total = total.or(count);

        let place = macro_rule.head.span;
        if total.written.paths > limits.rules {
            return Err(too_many_rules(Some(total.written.paths), limits, place));
        }
        if total.written.symbols > limits.symbols {
            return Err(too_many_symbols(limits, place));
        }
        if total.steps > limits.steps {
            return Err(too_many_steps(limits, place));
        }
    }
    let needs_measuring = total.at_most.symbols > limits.symbols;
    Ok(Forecast { clauses: total.written.paths as usize, needs_measuring, ..forecast })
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
    steps: u64,
}

impl Count {
    const NONE: Count = Count::exactly(Tally { paths: 0, symbols: 0 });
    const EMPTY: Count = Count::exactly(Tally { paths: 1, symbols: 0 });
    const STEP: Count = Count { steps: 1, ..Count::EMPTY };

    const fn exactly(tally: Tally) -> Count {
        Count { written: tally, at_most: tally, steps: 0 }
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
            AtomKind::Predicate(term) => {
                Count::exactly(Tally { paths: 1, symbols: term.size() + 1 })
            }
            _ => atom.operands().map(Count::term).fold(Count::EMPTY, Count::then),
        }
    }

    /// The paths of both. Looking at an alternative is a step, even if it has no path.
    fn or(self, other: Count) -> Count {
        Count {
            written: self.written.or(other.written),
            at_most: self.at_most.or(other.at_most),
            steps: self.steps.saturating_add(other.steps).saturating_add(1),
        }
    }

    /// One path, which takes a look at each of these on its way.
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

    fn and(operands: impl Iterator<Item = SignedCounts>, is_sequential: bool) -> SignedCounts {
        let none = SignedCounts { holds: Count::EMPTY, fails: Count::NONE };
        operands.fold(none, |earlier, next| {
            let before_failure = if is_sequential { earlier.holds } else { Count::EMPTY };
            SignedCounts {
                holds: earlier.holds.then(next.holds),
                fails: earlier.fails.or(before_failure.then(next.fails)),
            }
        })
    }
}

fn condition(condition: &Condition<'_>, disjunctions: Disjunctions) -> SignedCounts {
    let (connective, operands) = match *condition {
        Condition::Atom(atom) => {
            let count = Count::atom(atom);
            return SignedCounts { holds: count, fails: count }
                .aside_if(atom.kind.is_match_or_let());
        }
        Condition::Not(operand, _) => {
            return deep(|| self::condition(operand, disjunctions))
                .negated()
                .aside_if(condition.has_match_or_let());
        }
        Condition::Junction(connective, operands, _) => (connective, operands),
    };
    let is_sequential = matches!(connective, Connective::AndStar | Connective::OrStar);
    let operands = operands.iter().map(|operand| self::condition(operand, disjunctions));
    let SignedCounts { holds, fails } = deep(|| match connective {
        Connective::And | Connective::AndStar => SignedCounts::and(operands, is_sequential),
        Connective::Or | Connective::OrStar => {
            SignedCounts::and(operands.map(SignedCounts::negated), is_sequential).negated()
        }
    });
    SignedCounts { holds: Count::STEP.then(holds), fails: Count::STEP.then(fails) }
        .kept_if(disjunctions == Disjunctions::Kept && !condition.binds())
        .aside_if(condition.has_match_or_let())
}

fn meta_term(meta_term: MetaTerm<'_>, disjunctions: Disjunctions) -> Count {
    let body = |body| deep(|| self::meta_term(body, disjunctions));
    if let Some(term) = meta_term.result() {
        return meta_term
            .unguarded()
            .iter()
            .fold(Count::term(term), |count, &inner| count.then(body(inner).aside()));
    }
    let (cases, otherwise) = meta_term.branches();
    let (mut total, mut all_fail) = (Count::NONE, Count::EMPTY);
    for case in cases {
        let is_kept = disjunctions == Disjunctions::Kept
            && !case.conditions.iter().any(|found| found.binds());
        let conditions = case.conditions.iter().map(|found| condition(found, disjunctions));
        let list = SignedCounts::and(conditions, false)
            .kept_if(is_kept)
            .aside_if(case.conditions.iter().any(|found| found.has_match_or_let()));
        total = total.or(list.holds.then(body(case.body)));
        all_fail = all_fail.then(list.fails);
    }
    otherwise.map_or(total, |&otherwise| total.or(all_fail.then(body(otherwise))))
}
