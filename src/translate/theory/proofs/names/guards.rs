//! The conditions of a branch. `@`, `@@` and `let` bind as in a macro-rule, and any name may be matched again.

use super::{Binding, ProofNames, Scope};
use crate::base::diagnostic::{Code, Problem};
use crate::base::limits::PROOF_NESTING;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Substitution, Term};
use crate::translate::syntax::tree::{Atom, AtomKind, Condition, Connective, MatchOperator};
use crate::translate::theory::advice::BranchGuard;

/// An `or*` repeats its operands, so a nest of them doubles the guards at each level.
pub(super) const MOST_GUARDS: usize = 100_000;

impl ProofNames<'_> {
    /// Resolves `conditions`, which stand within `depth` connectives, and adds to the scope what they bind.
    pub(super) fn guards(
        &mut self,
        conditions: &[Condition<'_>],
        depth: usize,
    ) -> Vec<BranchGuard> {
        let mut guards = Vec::new();
        for &condition in conditions {
            if self.guards_left == 0 || depth == PROOF_NESTING {
                self.report_too_large(condition);
                break;
            }
            self.guards_left -= 1;
            match condition {
                Condition::Atom(&Atom {
                    kind: AtomKind::Predicate(name),
                    opens_list: true,
                    ..
                }) if self.is_bare_function(name) => {
                    self.problems.push(Problem::forgotten_list(name.name));
                    break;
                }
                Condition::Atom(atom) => guards.push(self.atom(atom)),
                _ if !condition.has_match_or_let() => {
                    guards.push(BranchGuard::Holds(self.formula(condition)));
                }
                Condition::Not(&operand, _) => guards.push(self.negation(operand, depth + 1)),
                Condition::Junction(Connective::And | Connective::AndStar, operands, _) => {
                    guards.extend(deep(|| self.guards(operands, depth + 1)));
                }
                Condition::Junction(connective, operands, _) => {
                    guards.push(deep(|| self.alternatives(connective, operands, depth + 1)));
                }
            }
        }
        guards
    }

    fn report_too_large(&mut self, condition: Condition<'_>) {
        if self.problems.has_any(&[Code::Limit]) {
            return;
        }
        let mut place = Span::NOWHERE;
        condition.for_each_atom(&mut |atom| place = atom.span);
        let message = "the conditions of this proof are too many, or nest too deeply";
        self.problems.push(Problem::new(Code::Limit, place, message));
    }

    fn atom(&mut self, atom: &Atom<'_>) -> BranchGuard {
        let (subject, pattern) = match atom.kind {
            AtomKind::Match { operator, variable, pattern } => {
                let subject = self.term(variable);
                let name = variable.symbol();
                if self.scope.remove(&name).is_some() && operator == MatchOperator::At {
                    self.scope.insert(name, Binding::Alias(subject.clone()));
                }
                (subject, self.pattern(pattern))
            }
            AtomKind::MatchTerm { term, pattern } => (self.term(term), self.pattern(pattern)),
            AtomKind::Let { term, variable, .. } => {
                let subject = self.term(term);
                if self.is_constant(variable.symbol()) {
                    self.problems.push(Problem::let_of_symbol(variable.name));
                }
                let new = self.new_variable(variable.name);
                self.scope.insert(variable.symbol(), Binding::Alias(new.clone()));
                (subject, new)
            }
            _ => return BranchGuard::Holds(self.formula(Condition::Atom(atom))),
        };
        BranchGuard::Match { subject, pattern }
    }

    fn negation(&mut self, operand: Condition<'_>, depth: usize) -> BranchGuard {
        let outer = self.scope.clone();
        let guards = deep(|| self.guards(&[operand], depth));
        self.scope = outer;
        BranchGuard::Not(guards)
    }

    /// Resolves an `or` or an `or*`. What it binds is what each of its operands binds.
    fn alternatives(
        &mut self,
        connective: Connective,
        operands: &[Condition<'_>],
        depth: usize,
    ) -> BranchGuard {
        let outer = self.scope.clone();
        let mut common: Option<Scope> = None;
        let mut alternatives = Vec::new();
        for (index, &operand) in operands.iter().enumerate() {
            if self.guards_left == 0 {
                self.report_too_large(operand);
                break;
            }
            self.scope = outer.clone();
            let failed = if connective == Connective::OrStar { &operands[..index] } else { &[] };
            let mut guards = Vec::from_iter(failed.iter().map(|&one| self.negation(one, depth)));
            guards.extend(self.guards(&[operand], depth));
            if let Some(earlier) = &common {
                let (both, renaming) = intersection(earlier, &self.scope, &outer);
                for guard in &mut guards {
                    guard.rewrite_terms(&mut |term| renaming.apply(term));
                }
                common = Some(both);
            } else {
                common = Some(self.scope.clone());
            }
            alternatives.push(guards);
        }
        self.scope = common.unwrap_or(outer);
        BranchGuard::Any(alternatives)
    }
}

/// The names that mean the same after two alternatives, which both started from `outer`; and the renaming that
/// gives the new variables of the second the symbols that they have in the first.
fn intersection(first: &Scope, second: &Scope, outer: &Scope) -> (Scope, Substitution) {
    let mut both = Scope::new();
    let mut renaming = Substitution::new();
    for (&name, one) in first {
        let Some(other) = second.get(&name) else { continue };
        let is_new = |term: &Term| outer.get(&name).is_none_or(|old| old.term() != term);
        match (is_new(one.term()), is_new(other.term())) {
            (true, true) => renaming.bind(other.term().head(), one.term().clone()),
            (false, false) => {}
            _ => continue,
        }
        let stricter = if matches!(one, Binding::Variable(_)) { one } else { other };
        let binding = match stricter {
            Binding::Variable(_) => Binding::Variable(one.term().clone()),
            Binding::Alias(_) => Binding::Alias(one.term().clone()),
        };
        both.insert(name, binding);
    }
    (both, renaming)
}
