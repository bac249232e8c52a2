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
//! on the path. `path` gives such variables names of their own, and `matches` does the unifying.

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

/// A step here does as much as so many of the other passes.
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
    let is_sound = !problems.has_any(&[Code::Sort, Code::Arity, Code::NameClash, Code::Limit]);
    let (mut allowance, mut has_rewritten) = (Allowance::new(limits), false);
    for macro_rule in modules
        .iter_mut()
        .flat_map(|module| &mut module.macro_rules)
        .filter(|found| !found.is_broken)
    {
        let pass = match macro_rule.extensions {
            Extensions { lifts: false, negations: [] } => continue,
            Extensions { lifts: true, negations: [] } => "lifting",
            Extensions { lifts: false, .. } => "match-negation",
            Extensions { lifts: true, .. } => "lifting, match-negation",
        };
        let refined = (is_sound && !allowance.is_exceeded()).then(|| {
            Refiner::new(macro_rule, names, signature, &mut allowance, arena)
                .body(macro_rule, dropped)
        });
        match refined {
            Some(Ok(body)) => macro_rule.rewrite(pass, macro_rule.head, body, arena),
            Some(Err(problem)) => {
                problems.push(problem);
                macro_rule.is_broken = true;
            }
            None => macro_rule.is_broken = true,
        }
        has_rewritten = true;
    }
    has_rewritten
}

/// What is left to do on a path, as a list that paths share.
#[derive(Clone, Copy)]
struct Agenda<'a>(Option<&'a (Task<'a>, Agenda<'a>)>);

#[derive(Clone, Copy)]
enum Task<'a> {
    /// Each of these holds; or each fails.
    Each(&'a [Condition<'a>], Polarity),
    /// One of these fails, and those before it hold.
    Refute(&'a [Condition<'a>]),
    Body(MetaTerm<'a>),
    /// The same, for a hole.
    Filling(MetaTerm<'a>),
    /// Back to the scope with this number.
    Leave(usize),
    /// Puts the last so many results into the holes of a term.
    Assemble(&'a Expr<'a>, usize),
}

/// The ways in which a path goes on.
type Ways<'a> = SmallVec<[Path<'a>; 1]>;

struct Refiner<'a, 'r> {
    names: &'r mut Names,
    signature: &'r Signature,
    allowance: &'r mut Allowance,
    arena: &'a Bump,
    origin: Origin,
    negations: &'a [Negation],
    /// The names in the macro-rule, which no invented one may have.
    written: FxHashSet<Symbol>,
    invented: FxHashMap<Symbol, NameId>,
    /// The scopes that the paths under way will come back to.
    outer_scopes: Vec<Scope<'a>>,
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
        let (mut written, invented, outer_scopes, reached): (FxHashSet<Symbol>, _, _, _) =
            Default::default();
        macro_rule.for_each_term(&mut |term| {
            term.for_each(&mut |subterm| {
                written.extend(names.variable(subterm).map(|found| found.name))
            })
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
            invented,
            outer_scopes,
            reached,
        }
    }

    fn body(
        mut self,
        macro_rule: &MacroRule<'a>,
        dropped: &mut Vec<Span>,
    ) -> Result<MetaTerm<'a>, Problem> {
        let mut path = Path::new();
        self.meet_variables(macro_rule.head, &mut path);
        let case = self.follow(self.planned(path, [Task::Body(macro_rule.body)]))?;
        let mut pending = vec![macro_rule.body];
        while let Some(meta_term) = pending.pop() {
            dropped.extend(
                meta_term
                    .result()
                    .map(|term| term.span)
                    .filter(|span| !self.reached.contains(span)),
            );
            pending.extend(
                meta_term.branches().0.iter().map(|case| &case.body).chain(meta_term.unguarded()),
            );
        }
        Ok(match case {
            Some(Case { conditions: [], body }) => body,
            _ => MetaTerm::Case { cases: self.arena.alloc_slice_fill_iter(case), otherwise: None },
        })
    }

    /// The case for all the ways in which `path` ends, if there is one.
    fn follow(&mut self, mut path: Path<'a>) -> Result<Option<Case<'a>>, Problem> {
        let (mut conditions, scopes_before) = (Vec::new(), self.outer_scopes.len());
        let body = loop {
            conditions.append(&mut path.conditions);
            let Agenda(Some(&(task, later))) = path.agenda else {
                self.allowance.spend_rules(1, 0, self.origin)?;
                break path.results.pop().map(MetaTerm::Term);
            };
            path.agenda = later;
            let mut ways = self.step(task, path)?;
            self.allowance.spend_steps(STEP_COST * (1 + ways.len()), self.origin)?;
            if ways.len() == 1 {
                path = ways.remove(0);
                continue;
            }
            let mut cases = Vec::new();
            for way in ways {
                match deep(|| self.follow(way))? {
                    Some(Case { conditions: [], body: MetaTerm::Case { cases: inner, .. } }) => {
                        cases.extend(inner)
                    }
                    case => cases.extend(case),
                }
            }
            break match cases[..] {
                [] => None,
                [only] => {
                    conditions.extend(only.conditions);
                    Some(only.body)
                }
                _ => Some(MetaTerm::Case {
                    cases: self.arena.alloc_slice_copy(&cases),
                    otherwise: None,
                }),
            };
        };
        self.outer_scopes.truncate(scopes_before);
        Ok(body.map(|body| Case { conditions: self.arena.alloc_slice_copy(&conditions), body }))
    }

    /// `path` with `tasks` to do first.
    fn planned(
        &self,
        mut path: Path<'a>,
        tasks: impl IntoIterator<Item = Task<'a>, IntoIter: DoubleEndedIterator>,
    ) -> Path<'a> {
        path.agenda = tasks
            .into_iter()
            .rfold(path.agenda, |later, task| Agenda(Some(self.arena.alloc((task, later)))));
        path
    }

    /// The same within a scope that ends after them.
    fn scoped(&mut self, path: Path<'a>, task: Task<'a>) -> Path<'a> {
        self.outer_scopes.push(path.scope.clone());
        let mut path = self.planned(path, [task, Task::Leave(self.outer_scopes.len() - 1)]);
        path.scope.is_inner = true;
        path
    }

    fn step(&mut self, task: Task<'a>, mut path: Path<'a>) -> Result<Ways<'a>, Problem> {
        let next = match task {
            Task::Each([], _) => path,
            Task::Each([first, others @ ..], polarity) => {
                return self.condition(
                    first,
                    polarity,
                    self.planned(path, [Task::Each(others, polarity)]),
                );
            }
            Task::Refute(conditions) => return self.refute(conditions, path),
            Task::Body(meta_term) => return self.meta_term(meta_term, path),
            Task::Filling(meta_term) => {
                let mut path = self.scoped(path, Task::Body(meta_term));
                path.scope.is_within_result = true;
                path
            }
            Task::Leave(number) => Path { scope: self.outer_scopes[number].clone(), ..path },
            Task::Assemble(term, holes) => {
                self.allowance.spend_steps(term.size() as usize, self.origin)?;
                let mut fillings = path.results.split_off(path.results.len() - holes).into_iter();
                let filled = term.mapped(self.arena, &mut |subterm| {
                    subterm.is_hole().then(|| fillings.next().cloned()).flatten().unwrap_or(subterm)
                });
                path.results.push(self.arena.alloc(filled));
                path
            }
        };
        Ok(smallvec![next])
    }

    fn meta_term(
        &mut self,
        meta_term: MetaTerm<'a>,
        mut path: Path<'a>,
    ) -> Result<Ways<'a>, Problem> {
        if let Some(term) = meta_term.result() {
            self.reached.insert(term.span);
            self.allowance.spend_steps(term.size() as usize, self.origin)?;
            let (term, inner) = (self.renamed(term, &mut path), meta_term.unguarded());
            let tasks = inner
                .iter()
                .copied()
                .map(Task::Filling)
                .chain((!inner.is_empty()).then_some(Task::Assemble(term, inner.len())));
            path.results.extend(inner.is_empty().then_some(term));
            return Ok(smallvec![self.planned(path, tasks)]);
        }
        let (cases, otherwise) = meta_term.branches();
        let default = otherwise.map(|&body| {
            let failures = cases.iter().map(|case| Condition::failure(case.conditions, self.arena));
            Case { conditions: self.arena.alloc_slice_fill_iter(failures), body }
        });
        let tasks = |case: Case<'a>| {
            [Task::Each(case.conditions, Polarity::Positive), Task::Body(case.body)]
        };
        Ok(cases
            .iter()
            .copied()
            .chain(default)
            .map(|case| self.planned(path.clone(), tasks(case)))
            .collect())
    }

    fn condition(
        &mut self,
        condition: &'a Condition<'a>,
        polarity: Polarity,
        mut path: Path<'a>,
    ) -> Result<Ways<'a>, Problem> {
        use Polarity::{Negative, Positive};
        let alone = std::slice::from_ref;
        let next = match (*condition, polarity) {
            _ if !condition.has_match_or_let() => {
                self.add_test(*condition, polarity, &mut path)?;
                path
            }
            (Condition::Atom(atom), Positive) => return self.holds(atom, path),
            (Condition::Atom(_), Negative) => self.scoped(path, Task::Refute(alone(condition))),
            (Condition::Not(operand, _), _) => {
                self.scoped(path, Task::Each(alone(operand), polarity.flipped()))
            }
            (Condition::Junction(Connective::And | Connective::AndStar, operands, _), Negative) => {
                self.scoped(path, Task::Refute(operands))
            }
            (Condition::Junction(Connective::And | Connective::AndStar, operands, _), Positive)
            | (Condition::Junction(_, operands, _), Negative) => {
                self.planned(path, [Task::Each(operands, polarity)])
            }
            (Condition::Junction(connective, operands, _), Positive) => {
                let ways = operands.iter().enumerate().map(|(index, operand)| {
                    let failed =
                        if connective == Connective::OrStar { &operands[..index] } else { &[] };
                    self.planned(
                        path.clone(),
                        [Task::Each(failed, Negative), Task::Each(alone(operand), Positive)],
                    )
                });
                return Ok(ways.collect());
            }
        };
        Ok(smallvec![next])
    }

    /// A run of tests stays whole, so that the later passes may keep it as one guard.
    fn refute(
        &mut self,
        conditions: &'a [Condition<'a>],
        path: Path<'a>,
    ) -> Result<Ways<'a>, Problem> {
        let tests = conditions.iter().take_while(|condition| !condition.has_match_or_let()).count();
        let Some((first, others)) = conditions.split_at_checked(tests.max(1)) else {
            return Ok(Ways::new());
        };
        let mut ways = match first {
            [Condition::Atom(atom)] if tests == 0 => match atom.kind {
                AtomKind::Let { .. } => Ways::new(),
                _ => self.fails(atom, path.clone())?,
            },
            [_] => smallvec![self.planned(path.clone(), [Task::Each(first, Polarity::Negative)])],
            _ => self.condition(
                self.arena.alloc(Condition::junction(Connective::AndStar, first)),
                Polarity::Negative,
                path.clone(),
            )?,
        };
        ways.extend((!others.is_empty()).then(|| {
            self.planned(path, [Task::Each(first, Polarity::Positive), Task::Refute(others)])
        }));
        Ok(ways)
    }

    fn add_test(
        &mut self,
        test: Condition<'a>,
        polarity: Polarity,
        path: &mut Path<'a>,
    ) -> Result<(), Problem> {
        let mut size = 0;
        test.for_each_atom(&mut |atom| {
            atom.operands().for_each(|term| {
                size += term.size() as usize;
                self.meet_variables(term, path);
            })
        });
        self.allowance.spend_steps(size, self.origin)?;
        let test = test.map_atoms(self.arena, &|atom| {
            self.arena.alloc(atom.map_operands(&|term, _| self.in_scope(term, path)))
        });
        path.conditions.push(polarity.choose(test, Condition::not(self.arena.alloc(test))));
        Ok(())
    }
}
