//! The warning `ambiguous-name` for `(warm red)` beside `(warm blue)`: two rules with different
//! results that only the names of undeclared variables tell apart.

use rustc_hash::FxHashMap;

use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::rule::{Likeness, Numbering, Rule};
use crate::signature::FileNames;
use crate::term::Term;

#[derive(Default)]
pub(super) struct Lookalikes {
    /// By the hash of their premises.
    seen: FxHashMap<u64, Witnesses>,
    numbering: Numbering,
}

/// The indexes of two rules that stand for all with the same premises, so that time stays linear.
#[derive(Clone, Copy)]
struct Witnesses {
    first: usize,
    latest: usize,
}

impl Lookalikes {
    /// Compares each rule from `first_new` on with those before it.
    pub(super) fn check(
        &mut self,
        rules: &[Rule],
        first_new: usize,
        file: &FileNames,
        problems: &mut Problems,
    ) {
        let is_undeclared = |variable| !file.declares(variable);
        for (index, rule) in rules.iter().enumerate().skip(first_new) {
            let hash = self.numbering.hash_premises(rule, is_undeclared);
            let witnesses =
                self.seen.entry(hash).or_insert(Witnesses { first: index, latest: index });
            let Witnesses { first, latest } = *witnesses;
            witnesses.latest = index;
            let mut rivals = [first, latest].into_iter().filter(|&earlier| earlier != index);
            let warning = rivals.find_map(|earlier| {
                let earlier = &rules[earlier];
                let is_rival = earlier.rhs != rule.rhs
                    && Likeness::of(earlier, rule, is_undeclared) == Likeness::Premises;
                is_rival.then(|| first_difference(earlier, rule)).flatten()
            });
            warning.into_iter().for_each(|warning| problems.push(warning));
        }
    }
}

fn first_difference(earlier: &Rule, later: &Rule) -> Option<Problem> {
    let symbols = |rule| Rule::premises(rule).flat_map(Term::subterms);
    let (earlier, later) =
        symbols(earlier).zip(symbols(later)).find(|(a, b)| a.head() != b.head())?;
    let message = format!(
        "`{}` and `{}` are both variables, so two rules with different results apply alike",
        brief(earlier),
        brief(later),
    );
    let both = format!("{} {}", brief(earlier), brief(later));
    Some(
        Problem::new(Code::AmbiguousName, later.span(), message)
            .label("this matches anything")
            .also(earlier.span(), "and so does this")
            .help(format!("say which you mean: `(constants {both})` or `(variables {both})`")),
    )
}
