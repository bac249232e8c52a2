//! Decides whether the library must agree with the paper's rules on a macro-rule.
//!
//! The paper's rules are not confluent, and the library departs from them on purpose. It promises
//! their result on a path with no unbound variable, where no pattern introduces a name that an
//! earlier `let` or `@` binds or mentions.

use super::rewriter::{Rewriter, Strategy};
use super::rules::RewriteRule;
use super::syntax::{BasicAtom, Condition, MacroRule, Match};
use super::term::{Symbol, Term, Variables};

pub(super) fn covers(macro_rule: &MacroRule) -> bool {
    Rewriter::new(Strategy::Leftmost, RewriteRule::STRUCTURAL)
        .normal_form(macro_rule)
        .iter()
        .all(covers_path)
}

fn covers_path(macro_rule: &MacroRule) -> bool {
    let path = macro_rule.path();
    let mut names = Names { bound: macro_rule.left.variables(), reserved: Variables::new() };
    path.conditions.iter().all(|atom| names.admit(atom)) && names.all_bound(path.result)
}

struct Names {
    bound: Variables,
    /// What the `let`s and `@`s so far bind or mention.
    reserved: Variables,
}

impl Names {
    /// Moves past an atom, and says whether the promise still holds.
    fn admit(&mut self, atom: &Condition) -> bool {
        match atom {
            Condition::Basic(BasicAtom::Equal(left, right)) => {
                let admitted = (self.all_bound(left) && self.is_pattern(right))
                    || (self.all_bound(right) && self.is_pattern(left));
                self.bound.extend(&left.variables() | &right.variables());
                admitted
            }
            Condition::Basic(atom) => atom.variables().is_subset(&self.bound),
            Condition::Let(binding) => {
                let admitted = self.all_bound(&binding.term);
                self.bound.insert(binding.variable);
                self.reserved.insert(binding.variable);
                self.reserved.extend(binding.term.variables());
                admitted
            }
            Condition::AtAt(matching) => self.admit_match(matching),
            Condition::At(matching) => {
                let admitted = self.admit_match(matching);
                self.bound.insert(matching.variable);
                self.reserved.insert(matching.variable);
                self.reserved.extend(matching.pattern.variables());
                admitted
            }
            Condition::Not(_) | Condition::Compound(..) => panic!("{atom} is not an atom"),
        }
    }

    fn admit_match(&mut self, matching: &Match) -> bool {
        let was_bound = self.bound.remove(&matching.variable);
        self.bound.extend(matching.pattern.variables());
        was_bound && matching.new_variables().is_disjoint(&self.reserved)
    }

    fn all_bound(&self, term: &Term) -> bool {
        term.variables().is_subset(&self.bound)
    }

    /// Whether only constructors stand above the unbound variables.
    fn is_pattern(&self, term: &Term) -> bool {
        match term {
            Term::Variable(_) => true,
            Term::Apply(symbol, arguments) if Symbol::CONSTRUCTORS.contains(symbol) => {
                arguments.iter().all(|argument| self.is_pattern(argument))
            }
            Term::Apply(..) => self.all_bound(term),
        }
    }
}
