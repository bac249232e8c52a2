//! The warning `ambiguous-name` for `(warm red)` beside `(warm blue)`: two rules with different
//! results that only the names of undeclared variables tell apart.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::rule::{Likeness, Numbering, OutlinedRules, Rule, RuleKind};
use crate::base::term::Term;
use crate::translate::resolve::Names;

/// The indexes of two rules that stand for all with the same premises, so that time stays linear.
#[derive(Clone, Copy)]
struct Witnesses {
    first: usize,
    latest: usize,
}

/// Compares each suspect rule with the first and the latest that have its premises, up to renaming.
pub(crate) fn check(outlined: &OutlinedRules, names: &Names, problems: &mut Problems) {
    let rules = outlined.rules();
    let mut numbering = Numbering::default();
    let mut seen: FxHashMap<u64, Witnesses> = FxHashMap::default();
    for index in outlined.suspects().filter(|&index| rules[index].kind == RuleKind::Ordinary) {
        let rule = &rules[index];
        let declared = names.declared_variables(rule.origin.head);
        let is_undeclared = |variable| !declared.contains(&variable);
        let hash = numbering.hash_premises(rule, is_undeclared);
        let witnesses = seen.entry(hash).or_insert(Witnesses { first: index, latest: index });
        let Witnesses { first, latest } = *witnesses;
        witnesses.latest = index;
        let mut rivals = [&rules[first], &rules[latest]].into_iter().filter(|earlier| {
            earlier.rhs != rule.rhs
                && Likeness::of(earlier, rule, is_undeclared) == Likeness::Premises
        });
        if let Some(warning) = rivals.find_map(|earlier| first_difference(earlier, rule)) {
            problems.push(warning);
        }
    }
}

/// The warning at the first variable in which the premises of the two rules differ.
fn first_difference(earlier: &Rule, later: &Rule) -> Option<Problem> {
    let symbols = |rule| Rule::premises(rule).flat_map(Term::stored_subterms);
    let (earlier, later) =
        symbols(earlier).zip(symbols(later)).find(|(a, b)| a.head() != b.head())?;
    let message = format!(
        "`{}` and `{}` are both variables, so two rules with different results apply alike",
        brief(earlier),
        brief(later),
    );
    let both = format!("{} {}", brief(earlier), brief(later));
    let warning = Problem::new(Code::AmbiguousName, later.span(), message)
        .label("this matches anything")
        .also(earlier.span(), "and so does this")
        .help(format!("say which you mean: `(constants {both})` or `(variables {both})`"));
    Some(warning)
}
