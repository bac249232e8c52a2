//! Recursions that never come back to the same call, and still do not end.
//!
//! Take a call with variables, such as `(f (s u))`, and apply only rules that apply whatever those
//! stand for. If that leads to an instance of it, such as `(f (s (s u)))`, then so does the
//! instance, and so on for ever. A call within the arguments may be left as it is: either it has a
//! normal form, or it does not end itself.

use super::loops::small_calls;
use crate::base::budget::{Budget, GaveUp};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Condition, Guard, RuleKind, Test};
use crate::base::stack::deep;
use crate::base::term::{Substitution, Symbol, Term};
use crate::reason::check::candidates::Candidates;
use crate::reason::check::explore::{Explorer, Unfinished};
use crate::reason::check::verdict::Verdict;
use crate::reason::system::System;
use crate::translate::pattern::{Action, may_match};

/// So many ground calls are generalised.
const MOST_CALLS: usize = 30;
/// A generalisation keeps at most so many levels of the arguments.
const DEEPEST_PATTERN: usize = 3;
/// So many calls are followed on the way back to the pattern.
const LONGEST_CYCLE: usize = 6;
/// So many rules of other functions are applied within each other.
const DEEPEST_REWRITING: usize = 12;
const WORK: u64 = 100_000;

/// Looks for a ground call of `function` that is an instance of a pattern which leads to instances
/// of itself, and reports it. `is_total` tells the functions that have a value for all values.
pub(in crate::reason::check) fn refute(
    candidates: &Candidates<'_>,
    group: &OrderedSet<Symbol>,
    function: Symbol,
    is_total: &dyn Fn(Symbol) -> bool,
    problems: &mut Problems,
) -> Option<Verdict> {
    let system = candidates.system;
    let rewriter = SymbolicRewriter { system, group, is_total, budget: Budget::new(WORK) };
    let mut tried = OrderedSet::default();
    for call in small_calls(candidates, function).take(MOST_CALLS) {
        for depth in 0..=DEEPEST_PATTERN {
            let pattern = generalised(&call, depth, &mut 0);
            if !tried.insert(pattern.clone()) {
                continue;
            }
            let Some(rule) = rewriter.leads_back(&pattern, &pattern, LONGEST_CYCLE).ok()? else {
                continue;
            };
            // A computation must bear the argument out.
            if !outruns_budget(&call, system) {
                return None;
            }
            problems.push(problem_of(&call, &pattern, rule, system));
            return Some(Verdict::no(&call, system));
        }
    }
    None
}

/// `term` with only `depth` levels of its arguments, and a new variable for each subterm below
/// those. `variables` counts the variables that have been made.
fn generalised(term: &Term, depth: usize, variables: &mut usize) -> Term {
    let mut arguments = Vec::new();
    for argument in term.arguments() {
        if depth > 0 {
            arguments.push(generalised(argument, depth - 1, variables));
        } else {
            arguments.push(Term::variable(Symbol::internal(*variables)));
            *variables += 1;
        }
    }
    Term::apply(term.head(), arguments)
}

/// Whether the evaluation of the ground `call` is still going when its budget is spent.
fn outruns_budget(call: &Term, system: &System<'_>) -> bool {
    let outcome = Explorer::search(system, std::iter::once(call), |explorer, call| {
        explorer.normal_forms(call).err()
    });
    matches!(outcome, Some(Unfinished::GaveUp))
}

fn problem_of(call: &Term, pattern: &Term, rule: &Clause, system: &System<'_>) -> Problem {
    let message = format!("`{}` does not end on `{}`", brief(call.head()), system.brief(call));
    let label = format!("each call like `{}` leads to another one here", system.brief(pattern));
    Problem::new(Code::Loop, rule.origin.result, message)
        .label(label)
        .help("make an argument smaller, or add a case that ends the recursion")
}

/// Rewrites terms whose variables stand for values, by the rules that apply whatever those are.
struct SymbolicRewriter<'r> {
    system: &'r System<'r>,
    /// The functions whose calls are followed one by one, and are never rewritten within a term.
    group: &'r OrderedSet<Symbol>,
    is_total: &'r dyn Fn(Symbol) -> bool,
    budget: Budget,
}

impl<'r> SymbolicRewriter<'r> {
    /// The rule that makes an instance of `pattern` again, at most `steps` calls on from `call`.
    fn leads_back(
        &self,
        call: &Term,
        pattern: &Term,
        steps: usize,
    ) -> Result<Option<&'r Clause>, GaveUp> {
        if steps == 0 {
            return Ok(None);
        }
        for clause in self.system.clauses(call.head()) {
            let Some(result) = self.apply(clause, call, DEEPEST_REWRITING)? else { continue };
            for subterm in result.stored_subterms() {
                if !self.group.contains(&subterm.head()) {
                    continue;
                }
                let next = self.rewrite_arguments(subterm, DEEPEST_REWRITING)?;
                if pattern.matching(&next).is_some()
                    && next.arguments().iter().all(|argument| self.has_value(argument))
                {
                    return Ok(Some(clause));
                }
                if let Some(last) = self.leads_back(&next, pattern, steps - 1)? {
                    return Ok(Some(last));
                }
            }
        }
        Ok(None)
    }

    /// Whether `term` is sure to have a value.
    fn has_value(&self, term: &Term) -> bool {
        let signature = self.system.signature;
        term.symbols().all(|symbol| signature.is_free(symbol) || (self.is_total)(symbol))
    }

    /// `term` rewritten from the inside, by at most `depth` rules within each other.
    fn rewrite(&self, term: &Term, depth: usize) -> Result<Term, GaveUp> {
        self.budget.spend(1)?;
        if term.is_variable() || term.as_numeral().is_some() {
            return Ok(term.clone());
        }
        let call = self.rewrite_arguments(term, depth)?;
        if depth == 0 || self.group.contains(&call.head()) {
            return Ok(call);
        }
        for clause in self.system.clauses(call.head()) {
            if let Some(result) = self.apply(clause, &call, depth - 1)? {
                return self.rewrite(&result, depth - 1);
            }
        }
        Ok(call)
    }

    fn rewrite_arguments(&self, term: &Term, depth: usize) -> Result<Term, GaveUp> {
        let mut arguments = Vec::new();
        for argument in term.arguments() {
            arguments.push(deep(|| self.rewrite(argument, depth))?);
        }
        Ok(Term::apply(term.head(), arguments))
    }

    /// The result of `clause` for `call`, if it is sure to apply.
    fn apply(&self, clause: &Clause, call: &Term, depth: usize) -> Result<Option<Term>, GaveUp> {
        self.budget.spend(call.size() + clause.rhs.size())?;
        let is_plain = |pattern| self.system.signature.is_plain(pattern);
        if clause.kind != RuleKind::Ordinary || !clause.lhs.arguments().iter().all(is_plain) {
            return Ok(None);
        }
        let Some(mut bindings) = clause.lhs.matching(call) else { return Ok(None) };
        for guard in &clause.guards {
            let Guard::Test(condition) = guard else { return Ok(None) };
            let Some(extended) = self.satisfy(condition, bindings, depth)? else { return Ok(None) };
            bindings = extended;
        }
        let result = bindings.apply(&clause.rhs);
        self.budget.spend(result.size())?;
        Ok(Some(result))
    }

    /// `bindings` with those that `condition` adds, if it is sure to hold.
    fn satisfy(
        &self,
        condition: &Condition,
        bindings: Substitution,
        depth: usize,
    ) -> Result<Option<Substitution>, GaveUp> {
        let signature = self.system.signature;
        let rewritten = |term| self.rewrite(&bindings.apply(term), depth);
        let is_bound = |variable: &Term| bindings.get(variable.head()).is_some();
        if let Ok(Action::Bind { pattern, subject }) = Action::of(condition, is_bound, signature) {
            let subject = rewritten(subject)?;
            if !signature.is_plain(pattern) {
                return Ok(None);
            }
            return Ok(bindings.matching(pattern, &subject));
        }
        let holds = match condition.test() {
            Test::Equal([left, right]) => rewritten(left)? == rewritten(right)?,
            Test::Unequal([left, right]) => self.must_differ(&rewritten(left)?, &rewritten(right)?),
            Test::Defined(term) => self.has_value(&rewritten(term)?),
        };
        Ok(holds.then_some(bindings))
    }

    /// Whether the two terms have values that differ, whatever the calls in them give.
    fn must_differ(&self, left: &Term, right: &Term) -> bool {
        let anything = || Term::variable(Symbol::internal(0));
        let outline = |side: &Term| {
            side.replaced(&mut |subterm| self.system.signature.is_call(subterm).then(anything))
        };
        self.has_value(left) && self.has_value(right) && !may_match(&outline(left), &outline(right))
    }
}
