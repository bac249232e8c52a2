//! `:owise`: a rule for the cases that its function's other rules leave becomes their complement.
//!
//! Its variables are split over the constructors until each other rule matches or not. For each
//! that matches, its repeated variables and conditions are negated as `and*` negates.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Idle;
use super::count::Allowance;
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::limits::Limits;
use crate::rule::{Condition, Rule, RuleKind, Test};
use crate::signature::patterns::{self, Visitor};
use crate::signature::{Action, Signature, SortId};
use crate::source::Span;
use crate::stack::deep;
use crate::term::{Substitution, Symbol, Term};

const KEEP: &str = "Maude can do without the complement: `--format maude --owise keep`";

/// The rules, with each `:owise` rule replaced by ordinary ones in its place.
pub(crate) fn complement(
    rules: &[Rule],
    signature: &Signature,
    limits: Limits,
    idle: &mut Idle,
    problems: &mut Problems,
) -> Vec<Rule> {
    let mut definitions: FxHashMap<Symbol, Vec<&Rule>> = FxHashMap::default();
    for rule in rules.iter().filter(|rule| rule.kind == RuleKind::Ordinary) {
        definitions.entry(rule.function()).or_default().push(rule);
    }
    let mut allowance =
        Allowance::after(rules.iter().filter(|rule| rule.kind != RuleKind::Otherwise), limits);
    let mut result = Vec::with_capacity(rules.len());
    for rule in rules {
        if rule.kind != RuleKind::Otherwise {
            result.push(rule.clone());
            continue;
        }
        let others = definitions.get(&rule.function()).into_iter().flatten().copied();
        let others: Vec<&Rule> =
            others.filter(|other| patterns::may_match(other, &rule.lhs)).collect();
        let before = result.len();
        let mut complement =
            Complement { signature, rule, allowance: &mut allowance, result: &mut result };
        let reserved = rule.terms().flat_map(Term::variables).collect();
        let outcome = (complement.check(&others)).and_then(|()| {
            patterns::split(signature, &rule.lhs, reserved, &others, &mut complement)
        });
        if let Err(problem) = outcome {
            problems.push(problem);
        }
        idle.cases.extend((result.len() == before).then_some(rule.origin.result));
    }
    result
}

struct Complement<'c> {
    signature: &'c Signature,
    /// The `:owise` rule.
    rule: &'c Rule,
    allowance: &'c mut Allowance,
    result: &'c mut Vec<Rule>,
}

/// The conditions of a rule that is being built. None is there twice, or with its negation.
#[derive(Default)]
struct Conjunction {
    conditions: Vec<Condition>,
    members: FxHashSet<Condition>,
}

impl Visitor for Complement<'_> {
    type Stop = Problem;

    fn splitting(&mut self, sort: SortId, pattern: &Term) -> Result<(), Problem> {
        let sort = self.signature.sort(sort);
        self.allowance.detour(sort.constructors.len(), self.rule.origin)?;
        if sort.is_closed {
            return sort.constructors.iter().try_for_each(|&name| self.check_attributes(name));
        }
        let head = brief(pattern.head());
        Err(self
            .refusal(format!("the sort of `{head}` is open"))
            .also(pattern.span(), "the other constructors of this sort are not known")
            .help(format!("declare the sort of `{head}` with all its constructors, as in `(sort Nat 0 (s Nat))`"))
            .help(KEEP))
    }

    fn cell(&mut self, splits: &Substitution, rules: &[&Rule]) -> Result<(), Problem> {
        let cell = self.rule.map_terms(|term| splits.resolve(term));
        let requirements: Vec<_> =
            rules.iter().filter_map(|rule| requirements(rule, &cell.lhs)).collect();
        self.refute(&requirements, &mut Conjunction::default(), &cell)
    }
}

impl Complement<'_> {
    fn check(&self, others: &[&Rule]) -> Result<(), Problem> {
        for lhs in others.iter().chain([&self.rule]).map(|rule| &rule.lhs) {
            for term in lhs.subterms().filter(|term| !term.is_variable()) {
                self.check_attributes(term.head())?;
                if self.signature.is_call(term) && !std::ptr::eq(term, lhs) {
                    let reason =
                        format!("the defined symbol `{}` stands in a pattern", brief(term.head()));
                    return Err(self.obstacle(reason, term.span()));
                }
            }
        }
        for other in others {
            let actions = self.signature.actions(other).map_err(|variable| {
                self.obstacle(format!("nothing binds `{}`", brief(variable)), variable.span())
            })?;
            for (action, condition) in actions.into_iter().zip(other.conditions()) {
                let what = match (action, condition.test()) {
                    (Action::Bind { .. }, _) => "an equation that binds a variable",
                    (_, Test::Defined(_)) => "`def`",
                    _ => continue,
                };
                return Err(self.obstacle(format!("{what} cannot be negated"), condition.span()));
            }
        }
        Ok(())
    }

    fn check_attributes(&self, name: Symbol) -> Result<(), Problem> {
        self.signature.operator(name).maude_attribute().map_or(Ok(()), |attribute| {
            Err(self.obstacle(attribute.as_obstacle(name), attribute.span))
        })
    }

    fn refusal(&self, reason: String) -> Problem {
        let message = format!("this `:owise` rule has no complement, because {reason}");
        Problem::new(Code::Owise, self.rule.origin.head, message)
    }

    fn obstacle(&self, reason: String, span: Span) -> Problem {
        self.refusal(reason).also(span, "because of this").help(KEEP)
    }

    /// Adds a rule for each way in which every list of `requirements` can fail.
    fn refute(
        &mut self,
        requirements: &[Vec<Condition>],
        so_far: &mut Conjunction,
        cell: &Rule,
    ) -> Result<(), Problem> {
        let Some((first, rest)) = requirements.split_first() else {
            let conditions = so_far.conditions.iter().chain(cell.conditions()).cloned().collect();
            let rule = Rule { conditions, kind: RuleKind::Ordinary, ..cell.clone() };
            self.allowance.admit(&rule)?;
            self.result.push(rule);
            return Ok(());
        };
        self.allowance.detour(first.len() + 1, cell.origin)?;
        let start = so_far.conditions.len();
        for condition in first {
            let negation = condition.negated().expect("`check` lets no `def` through");
            let passed = so_far.conditions.len();
            if self.assume(negation, so_far) {
                deep(|| self.refute(rest, so_far, cell))?;
            }
            so_far.truncate(passed);
            if !self.assume(condition.clone(), so_far) {
                break;
            }
        }
        so_far.truncate(start);
        Ok(())
    }

    /// Adds `condition`, unless it is plain that it holds. Gives `false` if it plainly cannot.
    fn assume(&self, condition: Condition, so_far: &mut Conjunction) -> bool {
        let [left, right] = condition.terms() else {
            unreachable!("`check` lets no `def` through")
        };
        let is_decided = if left == right {
            !self.signature.has_call(left)
        } else {
            [left, right].into_iter().all(|side| side.is_ground() && self.signature.is_plain(side))
        };
        if is_decided {
            return (left == right) == matches!(condition.test(), Test::Equal(_));
        }
        if condition.negated().is_some_and(|negation| so_far.members.contains(&negation.oriented()))
        {
            return false;
        }
        if so_far.members.insert(condition.oriented()) {
            so_far.conditions.push(condition);
        }
        true
    }
}

impl Conjunction {
    fn truncate(&mut self, length: usize) {
        for condition in self.conditions.drain(length..) {
            self.members.remove(&condition.oriented());
        }
    }
}

/// What `rule` asks of `call`, unless a repeated variable would be two different constructors.
fn requirements(rule: &Rule, call: &Term) -> Option<Vec<Condition>> {
    let (mut matched, mut conditions) = (Substitution::default(), Vec::new());
    let may_match = matched.match_with(&rule.lhs, call, |first, again| {
        conditions
            .push(Condition::new(Test::Equal([first.clone(), again.clone()]), rule.origin.head));
        first.is_variable() || again.is_variable() || first.head() == again.head()
    });
    conditions.extend(
        rule.conditions().iter().map(|condition| condition.map_terms(|term| matched.apply(term))),
    );
    may_match.then_some(conditions)
}
