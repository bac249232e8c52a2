//! Recursions that never come back to the same call, and still do not end.
//!
//! Take a call with variables, such as `(f (s u))`, and apply only rules that apply whatever those stand
//! for. If that leads to an instance of it, such as `(f (s (s u)))`, then so does the instance, and so on for
//! ever. A call within the arguments may be left as it is: either it has a normal form, or it does not end itself.

use super::loops::small_calls;
use crate::base::budget::{Budget, GaveUp};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Guard, RuleKind, Test};
use crate::base::stack::deep;
use crate::base::term::{Substitution, Symbol, Term};
use crate::reason::check::explore::{Explorer, Unfinished};
use crate::reason::check::verdict::Verdict;
use crate::reason::system::System;
use crate::translate::pattern::{Action, may_match};

const MOST_CALLS: usize = 30;
const LONGEST_CYCLE: usize = 6;
const DEEPEST_REWRITING: usize = 12;
const WORK: u64 = 100_000;

/// `is_total` tells the functions that have a value for all values.
pub(in crate::reason::check) fn refute(
    system: &System<'_>,
    group: &OrderedSet<Symbol>,
    function: Symbol,
    is_total: &dyn Fn(Symbol) -> bool,
    problems: &mut Problems,
) -> Option<Verdict> {
    let rewriter = SymbolicRewriter { system, group, is_total, budget: Budget::new(WORK) };
    let mut tried = OrderedSet::default();
    for call in small_calls(system, function).take(MOST_CALLS) {
        for pattern in (0..4)
            .map(|depth| down_to(&call, depth, &mut (0..)))
            .filter(|pattern| tried.insert(pattern.clone()))
        {
            let Some(again) = rewriter.leads_back(&pattern, &pattern, LONGEST_CYCLE).ok()? else {
                continue;
            };
            // A computation must bear it out.
            let is_endless = |explorer: &mut Explorer<'_>, call| {
                matches!(explorer.normal_forms(call), Err(Unfinished::GaveUp)).then_some(())
            };
            Explorer::search(system, [&call].into_iter(), is_endless)?;
            let message =
                format!("`{}` does not end on `{}`", brief(function), system.brief(&call));
            let label =
                format!("each call like `{}` leads to another one here", system.brief(&pattern));
            problems.push(
                Problem::new(Code::Loop, again.origin.result, message)
                    .label(label)
                    .help("make an argument smaller, or add a case that ends the recursion"),
            );
            return Some(Verdict::no(&call, system));
        }
    }
    None
}

/// With a new variable for each part that lies more than `depth` below the arguments.
fn down_to(term: &Term, depth: usize, numbers: &mut std::ops::RangeFrom<usize>) -> Term {
    let part = |argument: &Term| match depth.checked_sub(1) {
        Some(less) => down_to(argument, less, numbers),
        None => Term::variable(Symbol::internal(numbers.next().unwrap_or_default())),
    };
    Term::apply(term.head(), term.arguments().iter().map(part))
}

/// The variables of its terms stand for values.
struct SymbolicRewriter<'r> {
    system: &'r System<'r>,
    group: &'r OrderedSet<Symbol>,
    is_total: &'r dyn Fn(Symbol) -> bool,
    budget: Budget,
}

impl<'r> SymbolicRewriter<'r> {
    /// The rule that makes an instance of `pattern` again, on the way from `call`.
    fn leads_back(
        &self,
        call: &Term,
        pattern: &Term,
        steps: usize,
    ) -> Result<Option<&'r Clause>, GaveUp> {
        for clause in self.system.clauses(call.head()).iter().filter(|_| steps > 0) {
            let Some(result) = self.applied(clause, call, DEEPEST_REWRITING)? else { continue };
            for inner in result.stored_subterms().filter(|part| self.group.contains(&part.head())) {
                let next = self.with_arguments_run(inner, DEEPEST_REWRITING)?;
                if pattern.matching(&next).is_some()
                    && next.arguments().iter().all(|argument| self.is_value(argument))
                {
                    return Ok(Some(clause));
                } else if let Some(last) = self.leads_back(&next, pattern, steps - 1)? {
                    return Ok(Some(last));
                }
            }
        }
        Ok(None)
    }

    fn is_value(&self, term: &Term) -> bool {
        term.symbols()
            .all(|symbol| self.system.signature.is_free(symbol) || (self.is_total)(symbol))
    }

    fn with_arguments_run(&self, term: &Term, depth: usize) -> Result<Term, GaveUp> {
        let arguments = term.arguments().iter().map(|argument| deep(|| self.run(argument, depth)));
        Ok(Term::apply(term.head(), arguments.collect::<Result<Vec<_>, _>>()?))
    }

    fn run(&self, term: &Term, depth: usize) -> Result<Term, GaveUp> {
        self.budget.spend(1)?;
        if term.is_variable() || term.as_numeral().is_some() {
            return Ok(term.clone());
        }
        let call = self.with_arguments_run(term, depth)?;
        for clause in self
            .system
            .clauses(call.head())
            .iter()
            .filter(|_| depth > 0 && !self.group.contains(&call.head()))
        {
            if let Some(result) = self.applied(clause, &call, depth - 1)? {
                return self.run(&result, depth - 1);
            }
        }
        Ok(call)
    }

    /// The result of `clause`, if it is sure to apply.
    fn applied(&self, clause: &Clause, call: &Term, depth: usize) -> Result<Option<Term>, GaveUp> {
        self.budget.spend(call.size() + clause.rhs.size())?;
        let is_plain = clause.kind == RuleKind::Ordinary
            && clause.lhs.arguments().iter().all(|pattern| self.system.signature.is_plain(pattern));
        let Some(mut bindings) = clause.lhs.matching(call).filter(|_| is_plain) else {
            return Ok(None);
        };
        for guard in &clause.guards {
            let Some(extended) = self.passed(guard, bindings, depth)? else { return Ok(None) };
            bindings = extended;
        }
        let result = bindings.apply(&clause.rhs);
        self.budget.spend(result.size()).map(|()| Some(result))
    }

    fn passed(
        &self,
        guard: &Guard,
        bindings: Substitution,
        depth: usize,
    ) -> Result<Option<Substitution>, GaveUp> {
        let (Guard::Test(condition), signature) = (guard, self.system.signature) else {
            return Ok(None);
        };
        let run = |term| self.run(&bindings.apply(term), depth);
        let holds = match (
            Action::of(condition, |variable| bindings.get(variable.head()).is_some(), signature),
            condition.test(),
        ) {
            (Ok(Action::Bind { pattern, subject }), _) => {
                let subject = run(subject)?;
                return Ok(bindings
                    .matching(pattern, &subject)
                    .filter(|_| signature.is_plain(pattern)));
            }
            (_, Test::Equal([left, right])) => run(left)? == run(right)?,
            (_, Test::Defined(term)) => self.is_value(&run(term)?),
            (_, Test::Unequal([left, right])) => {
                let sides = [run(left)?, run(right)?];
                let outline = |side: &Term| {
                    side.replaced(&mut |part| {
                        signature.is_call(part).then(|| Term::variable(Symbol::internal(0)))
                    })
                };
                sides.iter().all(|side| self.is_value(side))
                    && !may_match(&outline(&sides[0]), &outline(&sides[1]))
            }
        };
        Ok(holds.then_some(bindings))
    }
}
