//! Lifting and the negation of matches: what is beyond the paper becomes the paper's language.
//!
//! ```text
//! (s (if C a b))               →  (if C (s a) (s b))
//! (not (@ x (s 0)))            →  (or (@ x 0) (@ x (s (s n))))
//! (not (and* (let t v) C))     →  (let t v) (not C)
//! ```
//!
//! Done blindly, an `else` after n matches on k constructors would have kⁿ paths, nearly all
//! contradictory. So the pass follows each [`Path`] and remembers what its matches have found. A later
//! match on the same value is unified with that, and a path that clashes ends there:
//!
//! ```text
//! (case ((@ x 0)) a  ((@ x (s 0))) b  else c)
//!
//! not (@ x 0)        x = (s n)
//! not (@ x (s 0))    x is known, so only n is split:  n = (s n1)
//! ```
//!
//! Both kinds of construct have a scope: what they bind is gone after them, though its match stays
//! on the path. `path` gives such variables names of their own, `matches` does the unifying, and
//! `complement` finds the patterns that a negated match leaves.

mod complement;
mod matches;
mod path;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::allowance::Allowance;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::limits::Limits;
use crate::base::rule::Origin;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::resolve::Names;
use crate::translate::signature::Signature;
use crate::translate::syntax::tree::{
    AtomKind, Case, Condition, Connective, Expr, Extensions, MacroRule, MetaTerm, Module, NameId,
    Negation, Polarity,
};
use path::{Path, Scope};

/// A step of this pass does as much work as this many steps of the others.
const STEP_COST: usize = 8;

/// Rewrites each macro-rule that needs it, and gives whether there was one. Adds to `dropped` the
/// results that no path comes to.
pub(super) fn rewrite<'a>(
    modules: &mut [Module<'a>],
    names: &mut Names,
    signature: &Signature,
    limits: Limits,
    arena: &'a Bump,
    dropped: &mut Vec<Span>,
    problems: &mut Problems,
) -> bool {
    // Patterns that do not fit their sorts cannot be unified.
    let is_well_sorted =
        !problems.has_any(&[Code::Sort, Code::Arity, Code::NameClash, Code::Limit]);
    let mut allowance = Allowance::new(limits);
    let mut has_rewritten = false;
    for macro_rule in modules.iter_mut().flat_map(|module| &mut module.macro_rules) {
        if macro_rule.is_broken {
            continue;
        }
        let Some(pass) = pass_name(macro_rule.extensions) else { continue };
        has_rewritten = true;
        if !is_well_sorted || allowance.is_exceeded() {
            macro_rule.is_broken = true;
            continue;
        }
        let refiner = Refiner::new(macro_rule, names, signature, &mut allowance, arena);
        match refiner.body(macro_rule, dropped) {
            Ok(body) => macro_rule.rewrite(pass, macro_rule.head, body, arena),
            Err(problem) => {
                problems.push(problem);
                macro_rule.is_broken = true;
            }
        }
    }
    has_rewritten
}

/// What the trace calls this pass, if a macro-rule with these `extensions` needs it.
fn pass_name(extensions: Extensions<'_>) -> Option<&'static str> {
    match extensions {
        Extensions { lifts: false, negations: [] } => None,
        Extensions { lifts: true, negations: [] } => Some("lifting"),
        Extensions { lifts: false, .. } => Some("match-negation"),
        Extensions { lifts: true, .. } => Some("lifting, match-negation"),
    }
}

/// What is left to do on a path, as a linked list that paths share.
#[derive(Clone, Copy, Default)]
struct Agenda<'a>(Option<&'a (Task<'a>, Agenda<'a>)>);

#[derive(Clone, Copy)]
enum Task<'a> {
    /// Assumes that each condition holds, or that each fails.
    Each(&'a [Condition<'a>], Polarity),
    /// Assumes that one condition fails, and that those before it hold.
    Refute(&'a [Condition<'a>]),
    /// Finds the result of a meta-term.
    Body(MetaTerm<'a>),
    /// Finds the result of the meta-term in a hole, within a scope of its own.
    Filling(MetaTerm<'a>),
    /// Goes back to the outer scope with this number.
    Leave(usize),
    /// Puts the latest results into the holes of `term`.
    Assemble { term: &'a Expr<'a>, holes: usize },
}

/// The ways in which a path goes on.
type Ways<'a> = SmallVec<[Path<'a>; 1]>;

/// Follows all the paths of one macro-rule.
struct Refiner<'a, 'r> {
    names: &'r mut Names,
    signature: &'r Signature,
    allowance: &'r mut Allowance,
    arena: &'a Bump,
    origin: Origin,
    /// The negated matches of the macro-rule, in the order of their places.
    negations: &'a [Negation],
    /// The names in the macro-rule, which no invented one may have.
    written: FxHashSet<Symbol>,
    /// The id of each name that the pass has written.
    invented: FxHashMap<Symbol, NameId>,
    /// The scopes that the paths under way will come back to.
    outer_scopes: Vec<Scope<'a>>,
    /// The places of the results that some path has come to.
    reached: FxHashSet<Span>,
}

impl<'a, 'r> Refiner<'a, 'r> {
    fn new(
        macro_rule: &MacroRule<'a>,
        names: &'r mut Names,
        signature: &'r Signature,
        allowance: &'r mut Allowance,
        arena: &'a Bump,
    ) -> Self {
        let mut written = FxHashSet::default();
        macro_rule.for_each_term(&mut |term| {
            term.for_each(&mut |subterm| {
                if let Some(variable) = names.variable(subterm) {
                    written.insert(variable.name);
                }
            });
        });
        let origin = Origin { head: macro_rule.head.span, result: macro_rule.head.span };
        Refiner {
            names,
            signature,
            allowance,
            arena,
            origin,
            negations: macro_rule.extensions.negations,
            written,
            invented: FxHashMap::default(),
            outer_scopes: Vec::new(),
            reached: FxHashSet::default(),
        }
    }

    /// The body of `macro_rule` in the paper's language.
    fn body(
        mut self,
        macro_rule: &MacroRule<'a>,
        dropped: &mut Vec<Span>,
    ) -> Result<MetaTerm<'a>, Problem> {
        let mut path = Path::default();
        self.meet_variables(macro_rule.head, &mut path);
        let path = self.planned(path, [Task::Body(macro_rule.body)]);
        let case = self.follow(path)?;
        self.add_unreached(macro_rule.body, dropped);
        Ok(match case {
            Some(Case { conditions: [], body }) => body,
            _ => self.case_term(case.as_slice()),
        })
    }

    /// Adds to `dropped` the place of each result in `body` that no path has come to.
    fn add_unreached(&self, body: MetaTerm<'a>, dropped: &mut Vec<Span>) {
        let mut pending = vec![body];
        while let Some(meta_term) = pending.pop() {
            if let Some(result) = meta_term.result()
                && !self.reached.contains(&result.span)
            {
                dropped.push(result.span);
            }
            let (cases, _) = meta_term.branches();
            pending.extend(cases.iter().map(|case| case.body));
            pending.extend(meta_term.unguarded());
        }
    }

    fn case_term(&self, cases: &[Case<'a>]) -> MetaTerm<'a> {
        MetaTerm::Case { cases: self.arena.alloc_slice_copy(cases), otherwise: None }
    }

    /// The case for all the ways in which `path` ends, if there is one. It loops as long as the path
    /// does not branch, so that only a branching takes stack.
    fn follow(&mut self, mut path: Path<'a>) -> Result<Option<Case<'a>>, Problem> {
        let scopes_before = self.outer_scopes.len();
        let mut conditions = Vec::new();
        let body = loop {
            conditions.append(&mut path.conditions);
            let Agenda(Some(&(task, later))) = path.agenda else {
                self.allowance.spend_rules(1, 0, self.origin)?;
                let result = path.results.pop().expect("the body of a macro-rule leaves a result");
                break Some(MetaTerm::Term(result));
            };
            path.agenda = later;
            let mut ways = self.step(task, path)?;
            self.allowance.spend_steps(STEP_COST * (1 + ways.len()), self.origin)?;
            if ways.len() == 1 {
                path = ways.remove(0);
                continue;
            }
            let cases = self.follow_each(ways)?;
            break match cases[..] {
                [] => None,
                [only] => {
                    conditions.extend(only.conditions);
                    Some(only.body)
                }
                _ => Some(self.case_term(&cases)),
            };
        };
        self.outer_scopes.truncate(scopes_before);
        Ok(body.map(|body| Case { conditions: self.arena.alloc_slice_copy(&conditions), body }))
    }

    /// The cases for all of `ways`. A `case` with no condition before it gives its own cases.
    fn follow_each(&mut self, ways: Ways<'a>) -> Result<Vec<Case<'a>>, Problem> {
        let mut cases = Vec::new();
        for way in ways {
            match deep(|| self.follow(way))? {
                Some(Case { conditions: [], body: MetaTerm::Case { cases: inner, .. } }) => {
                    cases.extend(inner);
                }
                Some(case) => cases.push(case),
                None => {}
            }
        }
        Ok(cases)
    }

    /// `path` with `tasks` to do first.
    fn planned(
        &self,
        mut path: Path<'a>,
        tasks: impl IntoIterator<Item = Task<'a>, IntoIter: DoubleEndedIterator>,
    ) -> Path<'a> {
        for task in tasks.into_iter().rev() {
            path.agenda = Agenda(Some(self.arena.alloc((task, path.agenda))));
        }
        path
    }

    /// `path` with `task` to do first, within a scope that ends after it.
    fn scoped(&mut self, path: Path<'a>, task: Task<'a>) -> Path<'a> {
        let leave = Task::Leave(self.outer_scopes.len());
        self.outer_scopes.push(path.scope.clone());
        let mut path = self.planned(path, [task, leave]);
        path.scope.is_inner = true;
        path
    }

    /// The ways in which `path` goes on after `task`.
    fn step(&mut self, task: Task<'a>, mut path: Path<'a>) -> Result<Ways<'a>, Problem> {
        match task {
            Task::Each([], _) => {}
            Task::Each([first, others @ ..], polarity) => {
                let path = self.planned(path, [Task::Each(others, polarity)]);
                return self.condition(first, polarity, path);
            }
            Task::Refute(conditions) => return self.refute(conditions, path),
            Task::Body(meta_term) => match meta_term.result() {
                Some(term) => path = self.result(term, meta_term.unguarded(), path)?,
                None => return Ok(self.branches(meta_term, &path)),
            },
            Task::Filling(meta_term) => {
                path = self.scoped(path, Task::Body(meta_term));
                path.scope.is_within_result = true;
            }
            Task::Leave(number) => path.scope = self.outer_scopes[number].clone(),
            Task::Assemble { term, holes } => self.assemble(term, holes, &mut path)?,
        }
        Ok(smallvec![path])
    }

    /// `path` with the result `term`. If that has holes, their `fillings` are to be followed first.
    fn result(
        &mut self,
        term: &'a Expr<'a>,
        fillings: &'a [MetaTerm<'a>],
        mut path: Path<'a>,
    ) -> Result<Path<'a>, Problem> {
        self.reached.insert(term.span);
        self.allowance.spend_steps(term.size() as usize, self.origin)?;
        let term = self.renamed(term, &mut path);
        if fillings.is_empty() {
            path.results.push(term);
            return Ok(path);
        }
        let assemble = Task::Assemble { term, holes: fillings.len() };
        Ok(self.planned(path, fillings.iter().copied().map(Task::Filling).chain([assemble])))
    }

    /// Replaces the last `holes` results of `path` by `term` with those in its holes.
    fn assemble(
        &mut self,
        term: &'a Expr<'a>,
        holes: usize,
        path: &mut Path<'a>,
    ) -> Result<(), Problem> {
        self.allowance.spend_steps(term.size() as usize, self.origin)?;
        let mut fillings = path.results.split_off(path.results.len() - holes).into_iter();
        let filled = term.mapped(self.arena, &mut |subterm| {
            if subterm.is_hole()
                && let Some(filling) = fillings.next()
            {
                return filling.clone();
            }
            subterm
        });
        path.results.push(self.arena.alloc(filled));
        Ok(())
    }

    /// A way for each case of an `if` or a `case`. On that of an `else`, each other case fails.
    fn branches(&self, meta_term: MetaTerm<'a>, path: &Path<'a>) -> Ways<'a> {
        let way = |conditions, body| {
            let tasks = [Task::Each(conditions, Polarity::Positive), Task::Body(body)];
            self.planned(path.clone(), tasks)
        };
        let (cases, otherwise) = meta_term.branches();
        let mut ways: Ways<'a> = cases.iter().map(|case| way(case.conditions, case.body)).collect();
        if let Some(&body) = otherwise {
            let failures = cases.iter().map(|case| Condition::failure(case.conditions, self.arena));
            ways.push(way(self.arena.alloc_slice_fill_iter(failures), body));
        }
        ways
    }

    /// The ways in which `condition` holds, or fails. What a negation binds ends with the negation.
    fn condition(
        &mut self,
        condition: &'a Condition<'a>,
        polarity: Polarity,
        mut path: Path<'a>,
    ) -> Result<Ways<'a>, Problem> {
        use Connective::{And, AndStar, Or, OrStar};
        use Polarity::{Negative, Positive};

        if !condition.has_match_or_let() {
            self.add_test(*condition, polarity, &mut path)?;
            return Ok(smallvec![path]);
        }
        let alone = std::slice::from_ref;
        let next = match (*condition, polarity) {
            (Condition::Atom(atom), Positive) => return self.holds(atom, path),
            (Condition::Atom(_), Negative) => self.scoped(path, Task::Refute(alone(condition))),
            (Condition::Not(operand, _), _) => {
                self.scoped(path, Task::Each(alone(operand), polarity.flipped()))
            }
            (Condition::Junction(And | AndStar, operands, _), Negative) => {
                self.scoped(path, Task::Refute(operands))
            }
            (Condition::Junction(And | AndStar, operands, _), Positive)
            | (Condition::Junction(Or | OrStar, operands, _), Negative) => {
                self.planned(path, [Task::Each(operands, polarity)])
            }
            (Condition::Junction(connective @ (Or | OrStar), operands, _), Positive) => {
                let mut ways = Ways::new();
                for (index, operand) in operands.iter().enumerate() {
                    let failed = if connective == OrStar { &operands[..index] } else { &[] };
                    let tasks =
                        [Task::Each(failed, Negative), Task::Each(alone(operand), Positive)];
                    ways.push(self.planned(path.clone(), tasks));
                }
                return Ok(ways);
            }
        };
        Ok(smallvec![next])
    }

    /// The ways in which the first of `conditions` fails, and one in which it holds and a later one fails.
    /// A run of tests counts as one condition, so that the later passes may keep it as one guard.
    fn refute(
        &mut self,
        conditions: &'a [Condition<'a>],
        path: Path<'a>,
    ) -> Result<Ways<'a>, Problem> {
        if conditions.is_empty() {
            return Ok(Ways::new());
        }
        let tests = conditions.iter().take_while(|condition| !condition.has_match_or_let()).count();
        let (first, others) = conditions.split_at(tests.max(1));
        let mut ways = match first {
            [Condition::Atom(atom)] if tests == 0 => match atom.kind {
                // A `let` cannot fail.
                AtomKind::Let { .. } => Ways::new(),
                _ => self.fails(atom, path.clone())?,
            },
            [_] => smallvec![self.planned(path.clone(), [Task::Each(first, Polarity::Negative)])],
            _ => {
                let run = self.arena.alloc(Condition::junction(Connective::AndStar, first));
                self.condition(run, Polarity::Negative, path.clone())?
            }
        };
        if !others.is_empty() {
            let tasks = [Task::Each(first, Polarity::Positive), Task::Refute(others)];
            ways.push(self.planned(path, tasks));
        }
        Ok(ways)
    }

    /// Adds `test`, which has no match and no `let`, or its negation. The later passes take it apart.
    fn add_test(
        &mut self,
        test: Condition<'a>,
        polarity: Polarity,
        path: &mut Path<'a>,
    ) -> Result<(), Problem> {
        let mut size = 0;
        test.for_each_atom(&mut |atom| {
            for term in atom.operands() {
                size += term.size() as usize;
                self.meet_variables(term, path);
            }
        });
        self.allowance.spend_steps(size, self.origin)?;
        let test = test.map_atoms(self.arena, &|atom| {
            self.arena.alloc(atom.map_operands(&|term, _| self.in_scope(term, path)))
        });
        path.conditions.push(polarity.choose(test, Condition::not(self.arena.alloc(test))));
        Ok(())
    }
}
