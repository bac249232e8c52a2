//! The library gives what the paper's rules give, wherever it promises to.

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;

use super::generator::Sample;
use super::guarantee;
use super::outcome::{ErrorCode, Outcome};
use super::rewriter::{Rewriter, Strategy};
use super::rules::RewriteRule;

#[test]
fn any_order_of_rewriting_gives_the_same_rules_and_errors() {
    // The complement keeps the order of rewriting independent of the sample's own random numbers.
    let tally = compare(0..1500, |seed| Strategy::Random(Rng::with_seed(!seed)));
    tally.assert_broad();
    tally.assert_at_least(20, Event::Permuted);
}

#[test]
fn leftmost_rewriting_gives_the_rules_in_the_same_order() {
    let tally = compare(1500..3000, |_| Strategy::Leftmost);
    tally.assert_broad();
}

fn compare(seeds: Range<u64>, strategy_for: impl Fn(u64) -> Strategy) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds {
        let sample = Sample::new(seed);
        if !guarantee::covers(&sample.macro_rule) {
            continue;
        }
        let source = sample.declared_source();
        let context = format!("the paper (left) and the library differ on seed {seed}:\n{source}");
        let strategy = strategy_for(seed);
        let may_permute = matches!(strategy, Strategy::Random(_));
        let mut rewriter = Rewriter::new(strategy, RewriteRule::ALL);
        let paper = Outcome::of_normal_form(&rewriter.normal_form(&sample.macro_rule));

        match (paper, Outcome::of_library(&source)) {
            (Outcome::Rules(mut paper), Outcome::Rules(mut library)) => {
                if may_permute && paper != library {
                    tally.count(Event::Permuted);
                    paper.sort();
                    library.sort();
                }
                assert_eq!(paper, library, "{context}");
                tally.count(if paper.is_empty() { Event::NoRules } else { Event::SameRules });
                for rule in rewriter.used() {
                    tally.count(Event::Used(*rule));
                }
            }
            // The library reads on after the first error of a path, so it may find more.
            (Outcome::Errors(paper), Outcome::Errors(library)) if paper.is_subset(&library) => {
                for code in paper {
                    tally.count(Event::SameError(code));
                }
            }
            (paper, library) => panic!("{context}\n  left: {paper:?}\n right: {library:?}"),
        }
        tally.count(Event::Compared);
    }
    tally
}

/// Something that must happen often, or the comparison proves little.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Compared,
    SameRules,
    NoRules,
    SameError(ErrorCode),
    /// The same rules came in another order.
    Permuted,
    /// The rule took part in a translation that succeeded.
    Used(RewriteRule),
}

/// In how many samples each event happened.
#[derive(Debug, Default)]
struct Tally(BTreeMap<Event, usize>);

impl Tally {
    fn count(&mut self, event: Event) {
        *self.0.entry(event).or_default() += 1;
    }

    fn assert_at_least(&self, floor: usize, event: Event) {
        let count = self.0.get(&event).copied().unwrap_or_default();
        assert!(count >= floor, "{event:?} is below {floor} in {self:#?}");
    }

    fn assert_broad(&self) {
        self.assert_at_least(1000, Event::Compared);
        self.assert_at_least(800, Event::SameRules);
        self.assert_at_least(5, Event::NoRules);
        self.assert_at_least(30, Event::SameError(ErrorCode::MatchOnLet));
        self.assert_at_least(30, Event::SameError(ErrorCode::PatternVariableInUse));
        for rule in RewriteRule::ALL {
            self.assert_at_least(100, Event::Used(*rule));
        }
    }
}
