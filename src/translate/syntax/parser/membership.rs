//! `(subsort A B ...)`, `(membership TERM SORT [(CONDITION ...)])` and `(def TERM SORT)`.

use super::condition::Negator;
use super::{CompoundForm, Parser};
use crate::base::rule::RuleKind;
use crate::base::term::Symbol;
use crate::translate::syntax::keyword;
use crate::translate::syntax::tree::{
    AtomKind, Case, Expr, MacroRule, Membership, MetaTerm, Module, Name,
};

impl<'a> Parser<'a, '_> {
    pub(super) fn subsorts(&mut self, form: CompoundForm<'_>) -> Option<Vec<[Name; 2]>> {
        if form.operands.len() < 2 {
            return self.malformed(form, "(subsort Edge Path)");
        }
        Some(self.names(form.operands).windows(2).map(|pair| [pair[0], pair[1]]).collect())
    }

    /// It becomes a macro-rule that gives `true`.
    pub(super) fn membership(
        &mut self,
        form: CompoundForm<'_>,
        module: &mut Module<'a>,
    ) -> Option<()> {
        let errors_before = self.problems.error_count();
        let (term, sort, conditions) = match form.operands {
            [term, sort] => (term, sort, &[][..]),
            [term, sort, conditions] => {
                (term, sort, self.condition_list(conditions, Some(Negator(form.head))))
            }
            _ => return self.malformed(form, "(membership TERM SORT (CONDITION ...))"),
        };
        let (extensions, term, sort) = (self.extensions(), self.boxed_term(term), self.name(sort));
        let Membership { term, sort } = Membership { term: term?, sort: sort? };
        let truth =
            MetaTerm::Term(self.arena.alloc(Expr::bare(Name { symbol: Symbol::truth(), ..sort })));
        let body = MetaTerm::Case {
            cases: std::slice::from_ref(self.arena.alloc(Case { conditions, body: truth })),
            otherwise: None,
        };
        let head = self.arena.alloc(Expr::new(
            Name { symbol: keyword::members_of(sort.symbol), ..sort },
            std::slice::from_ref(term),
            term.span,
        ));
        let is_broken = self.problems.error_count() > errors_before;
        module.macro_rules.push(MacroRule {
            is_broken,
            extensions,
            ..MacroRule::new(head, body, RuleKind::Ordinary)
        });
        module.memberships.push(Membership { term, sort });
        Some(())
    }

    /// It becomes a predicate.
    pub(super) fn membership_test(&mut self, form: CompoundForm<'_>) -> Option<AtomKind<'a>> {
        let (term, sort) = (self.boxed_term(&form.operands[0]), self.name(&form.operands[1]));
        let (term, sort) = (term?, sort?);
        self.tested_sorts.push(sort);
        let test = Name { symbol: keyword::test_of(sort.symbol), ..sort };
        Some(AtomKind::Predicate(self.arena.alloc(Expr::new(
            test,
            std::slice::from_ref(term),
            form.span,
        ))))
    }
}
