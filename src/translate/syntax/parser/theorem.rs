//! `(theorem NAME [(HYPOTHESIS ...)] CONCLUSION [:sorts ((VARIABLE SORT) ...)])`

use super::{CompoundForm, Parser};
use crate::base::diagnostic::Problem;
use crate::translate::syntax::reader::Sexp;
use crate::translate::syntax::tree::{Condition, Expr, SortedVariable, Theorem};

const EXAMPLE: &str = "(theorem NAME CONCLUSION)` or `(theorem NAME (HYPOTHESIS ...) CONCLUSION)";

impl<'a> Parser<'a, '_> {
    pub(super) fn theorem(&mut self, form: CompoundForm<'_>) -> Option<Theorem<'a>> {
        let errors_before = self.problems.error_count();
        let (parts, sorts) = match form.operands {
            [parts @ .., word, sorts] if word.is_word(":sorts") => {
                (parts, self.sorted_variables(sorts))
            }
            parts => (parts, Some(Vec::new())),
        };
        let (name, hypotheses, conclusion) = match parts {
            [name, conclusion] if name.as_name().is_some() => (name, &[][..], conclusion),
            [name, hypotheses, conclusion]
                if name.as_name().is_some() && hypotheses.as_attribute().is_none() =>
            {
                (name, self.condition_list(hypotheses, None), conclusion)
            }
            _ => return self.malformed(form, EXAMPLE),
        };
        let name = self.name(name);
        let conclusion = self.lone_condition(conclusion);
        for &condition in hypotheses.iter().chain(&conclusion) {
            self.refuse_bindings(condition);
        }
        // These would otherwise count to the next macro-rule.
        self.negations.clear();
        if self.problems.error_count() > errors_before {
            return None;
        }
        Some(Theorem { name: name?, hypotheses, conclusion: conclusion?, sorts: sorts? })
    }

    /// In a claim every variable is universal, so there is nothing to bind.
    pub(in crate::translate::syntax) fn refuse_bindings(&mut self, condition: Condition<'a>) {
        condition.for_each_atom(&mut |atom| {
            if atom.kind.is_match_or_let() {
                let problem = Problem::syntax(
                    atom.span,
                    "a claim is made of `=`, `#`, `def`, predicates, `not`, `and` and `or`",
                );
                self.problems.push(problem.help(
                    "for a match or a `let`, write an equation as a hypothesis: `((= x (s u)))`",
                ));
            }
        });
    }

    fn sorted_variables(&mut self, list: &Sexp<'_>) -> Option<Vec<SortedVariable<'a>>> {
        let malformed = |place: &Sexp<'_>| {
            Problem::syntax(place.span, "`:sorts` needs a list of variables with their sorts")
                .help("write it like `:sorts ((x Nat) (l (List Nat)))`")
        };
        let Some(items) = list.as_list() else { return self.reject(malformed(list)) };
        let sorted = |item: &Sexp<'_>| match item.as_list() {
            Some([name, sort]) => Some(SortedVariable {
                variable: self.arena.alloc(Expr::bare(self.name(name)?)),
                sort: self.sort_term(sort)?,
            }),
            _ => self.reject(malformed(item)),
        };
        items.iter().map(sorted).collect()
    }
}
