//! The rules of a group, with a variable for the result of each recursive call.
//!
//! The prover knows nothing of a group that is being judged, so this is how it can be asked about one:
//!
//! ```text
//! (m n) = (m (m (+ n 11)))    becomes    (m (+ n 11)) → u,  (m u) → v,  the result is v
//! ```
//!
//! Each occurrence of a call has its own variable, since the group may not be consistent.

use rustc_hash::FxHashSet;

use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Guard};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::reason::check::comparison::Comparison;
use crate::reason::check::oracle::{Context, Oracle};
use crate::reason::check::query::Question;
use crate::reason::check::reason::Reason;
use crate::reason::kernel::LARGEST_TERM;
use crate::reason::system::System;
use crate::translate::signature::VariableSorts;

/// A clause with more ways through its alternatives is not split, and its alternatives are then not assumed.
const MOST_PATHS: usize = 16;

pub(super) struct Recursion<'r> {
    pub(super) group: &'r OrderedSet<Symbol>,
    pub(super) paths: Vec<Path>,
}

/// One way through the guards of a clause.
pub(super) struct Path {
    pub(super) lhs: Term,
    pub(super) guards: Vec<Guard>,
    /// Each comes after those whose results it may depend on.
    pub(super) calls: Vec<RecursiveCall>,
    pub(super) rhs: Term,
    pub(super) sorts: VariableSorts,
}

pub(super) struct RecursiveCall {
    pub(super) call: Term,
    /// The call as its rule has it, for messages.
    written: Term,
    result: Term,
    /// How many guards have held when it is made.
    guards_before: usize,
}

/// What the induction hypothesis says of the results of recursive calls.
pub(super) enum Results {
    Unknown,
    /// They are values, and have these postconditions.
    Values(Vec<Postcondition>),
}

/// A comparison that holds of each call of one function on values.
#[derive(Clone, PartialEq)]
pub(super) struct Postcondition {
    /// Its arguments are distinct variables.
    pub(super) call: Term,
    /// It has those variables, and the `call` stands in it for the result.
    pub(super) comparison: Comparison,
}

/// A recursive call, with all that is known when it is made.
pub(super) struct Site<'s> {
    pub(super) caller: &'s Term,
    pub(super) call: &'s Term,
    pub(super) written: &'s Term,
    pub(super) context: Context<'s>,
}

impl<'r> Recursion<'r> {
    /// Gives `None` if a rule is too large for the prover.
    pub(super) fn new(system: &System<'_>, group: &'r OrderedSet<Symbol>) -> Option<Recursion<'r>> {
        let mut paths = Vec::new();
        for clause in group.iter().flat_map(|&function| system.clauses(function)) {
            if clause.terms().any(|term| term.size() > LARGEST_TERM.into()) {
                return None;
            }
            let ways =
                multiplied_out(&clause.guards).unwrap_or_else(|| vec![clause.guards.to_vec()]);
            paths.extend(ways.iter().map(|guards| Path::new(clause, guards, group, system)));
        }
        Some(Recursion { group, paths })
    }

    /// Whether the result of one recursive call may decide what another is given, or whether it is made.
    pub(super) fn is_nested(&self) -> bool {
        self.paths.iter().any(Path::is_nested)
    }

    pub(super) fn sites(&self, results: &Results) -> Vec<Site<'_>> {
        let mut sites = Vec::new();
        for path in &self.paths {
            for (number, made) in path.calls.iter().enumerate() {
                let guards = &path.guards[..made.guards_before];
                let context = path.context(guards, &path.calls[..number], results);
                let RecursiveCall { call, written, .. } = made;
                sites.push(Site { caller: &path.lhs, call, written, context });
            }
        }
        sites
    }
}

impl Path {
    fn new(
        clause: &Clause,
        guards: &[Guard],
        group: &OrderedSet<Symbol>,
        system: &System<'_>,
    ) -> Path {
        let mut path = Path {
            lhs: clause.lhs.clone(),
            guards: Vec::new(),
            calls: Vec::new(),
            rhs: clause.rhs.clone(),
            sorts: system.signature.sorts_in_clause(clause),
        };
        for guard in guards {
            let guard = guard.map_terms(&mut |term| path.name_results(term, group, system));
            path.guards.push(guard);
        }
        path.rhs = path.name_results(&clause.rhs, group, system);
        path
    }

    /// `term` with a new variable for each call of `group`. Those are noted, the innermost first.
    fn name_results(
        &mut self,
        term: &Term,
        group: &OrderedSet<Symbol>,
        system: &System<'_>,
    ) -> Term {
        term.replaced(&mut |written| {
            let function = written.head();
            if written.is_variable() || !group.contains(&function) {
                return None;
            }
            let arguments = written.arguments().iter();
            let arguments = arguments.map(|argument| self.name_results(argument, group, system));
            let call = deep(|| Term::apply(function, arguments));
            let name = self.unused_name();
            self.sorts.insert(name, system.signature.operator(function).result);
            let result = Term::variable(name);
            self.calls.push(RecursiveCall {
                call,
                written: written.clone(),
                result: result.clone(),
                guards_before: self.guards.len(),
            });
            Some(result)
        })
    }

    fn unused_name(&self) -> Symbol {
        let mut names = (self.sorts.len()..).map(Symbol::internal);
        names.find(|name| !self.sorts.contains_key(name)).expect("only finitely many are taken")
    }

    fn is_nested(&self) -> bool {
        let is_in_guard = |made: &RecursiveCall| made.guards_before < self.guards.len();
        let has_inner_call = |made: &RecursiveCall| made.call != made.written;
        self.calls.iter().rev().skip(1).any(is_in_guard) || self.calls.iter().any(has_inner_call)
    }

    /// What is known when the rule gives its result.
    pub(super) fn final_context(&self, results: &Results) -> Context<'_> {
        self.context(&self.guards, &self.calls, results)
    }

    /// What is known when `guards` have held and `calls` have returned.
    pub(super) fn context<'c>(
        &self,
        guards: &'c [Guard],
        calls: &[RecursiveCall],
        results: &Results,
    ) -> Context<'c> {
        let mut values = FxHashSet::from_iter(self.lhs.variables());
        let mut comparisons = Vec::new();
        if let Results::Values(postconditions) = results {
            for RecursiveCall { call, result, .. } in calls {
                values.insert(result.head());
                let instances = postconditions.iter().filter_map(|known| known.at(call, result));
                comparisons.extend(instances.map(|comparison| vec![comparison]));
            }
        }
        let mut context = Context::new(self.sorts.clone(), values, guards);
        context.comparisons = comparisons;
        context
    }

    /// `term` with the variables of the `general` call for the patterns of the left-hand side. Gives `None` if it
    /// has a variable elsewhere.
    pub(super) fn over_parameters(&self, term: &Term, general: &Term) -> Option<Term> {
        let mut has_other_variable = false;
        let rewritten = term.replaced(&mut |subterm| {
            let mut patterns = self.lhs.arguments().iter();
            let position = patterns.position(|pattern| pattern == subterm && !pattern.is_ground());
            has_other_variable |= position.is_none() && subterm.is_variable();
            Some(general.arguments()[position?].clone())
        });
        (!has_other_variable).then_some(rewritten)
    }
}

/// Each way through the alternatives of `guards`, unless there are too many, or none.
fn multiplied_out(guards: &[Guard]) -> Option<Vec<Vec<Guard>>> {
    let mut ways = vec![Vec::new()];
    for guard in guards {
        let continuations = match guard {
            Guard::Test(_) => vec![vec![guard.clone()]],
            Guard::Any(alternatives) => {
                let each = alternatives.iter().map(|guards| deep(|| multiplied_out(guards)));
                each.collect::<Option<Vec<_>>>()?.concat()
            }
        };
        if !(1..=MOST_PATHS).contains(&(ways.len() * continuations.len())) {
            return None;
        }
        for way in std::mem::take(&mut ways) {
            ways.extend(continuations.iter().map(|rest| [&way[..], rest].concat()));
        }
    }
    Some(ways)
}

impl Results {
    /// What an argument that has used this hypothesis should say of it.
    pub(super) fn reason(self) -> Option<Reason> {
        let Results::Values(postconditions) = self else { return None };
        let shown = postconditions.into_iter().map(|known| (known.call.head(), known.comparison));
        Some(Reason::Results(shown.collect()))
    }
}

impl Postcondition {
    /// What it says of `call` and its `result`, if that is a call of its function.
    pub(super) fn at(&self, call: &Term, result: &Term) -> Option<Comparison> {
        let arguments = self.call.matching(call)?;
        Some(self.comparison.map_terms(|side| {
            side.replaced(&mut |subterm| {
                if *subterm == self.call {
                    Some(result.clone())
                } else {
                    subterm.is_variable().then(|| arguments.apply(subterm))
                }
            })
        }))
    }
}

impl Site<'_> {
    pub(super) fn passes_values(&self, oracle: Oracle<'_>) -> bool {
        oracle.proves(&self.context, Question::Defined(self.call.arguments()))
    }
}
