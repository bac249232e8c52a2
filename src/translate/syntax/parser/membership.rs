//! `(subsort A B ...)`, `(membership TERM SORT [(CONDITION ...)])` and `(def TERM SORT)`.

use super::condition::Negator;
use super::{CompoundForm, Parser};
use crate::base::rule::RuleKind;
use crate::base::term::Symbol;
use crate::translate::syntax::keyword;
use crate::translate::syntax::reader::Sexp;
use crate::translate::syntax::tree::{AtomKind, Expr, MacroRule, Membership, MetaTerm, Name};

impl<'a> Parser<'a, '_> {
    /// Parses a chain of sorts, and gives each with the next.
    pub(super) fn subsorts(&mut self, form: CompoundForm<'_>) -> Option<Vec<[Name; 2]>> {
        if form.operands.len() < 2 {
            return self.malformed(form, "(subsort Edge Path)");
        }
        Some(self.names(form.operands).windows(2).map(|pair| [pair[0], pair[1]]).collect())
    }

    /// A membership is also a macro-rule, by which the test for its sort gives `true`.
    pub(super) fn membership(
        &mut self,
        form: CompoundForm<'_>,
    ) -> Option<(Membership<'a>, MacroRule<'a>)> {
        let errors_before = self.problems.error_count();
        let (term, sort, conditions) = match form.operands {
            [term, sort] => (term, sort, &[][..]),
            [term, sort, conditions] => {
                (term, sort, self.condition_list(conditions, Some(Negator(form.head))))
            }
            _ => return self.malformed(form, "(membership TERM SORT (CONDITION ...))"),
        };
        let extensions = self.extensions();
        let Membership { term, sort } = self.term_and_sort(term, sort)?;

        let test = Name { symbol: keyword::members_of(sort.symbol), ..sort };
        let head = self.arena.alloc(Expr::new(test, std::slice::from_ref(term), term.span));
        let truth = self.arena.alloc(Expr::bare(Name { symbol: Symbol::truth(), ..sort }));
        let body = MetaTerm::single_case(conditions, MetaTerm::Term(truth), self.arena);
        let macro_rule = MacroRule {
            is_broken: self.problems.error_count() > errors_before,
            extensions,
            ..MacroRule::new(head, body, RuleKind::Ordinary)
        };
        Some((Membership { term, sort }, macro_rule))
    }

    /// Parses `(def TERM SORT)` as a call of the test for that sort.
    pub(super) fn membership_test(&mut self, form: CompoundForm<'_>) -> Option<AtomKind<'a>> {
        let Membership { term, sort } = self.term_and_sort(&form.operands[0], &form.operands[1])?;
        self.tested_sorts.push(sort);
        let test = Name { symbol: keyword::test_of(sort.symbol), ..sort };
        let call = Expr::new(test, std::slice::from_ref(term), form.span);
        Some(AtomKind::Predicate(self.arena.alloc(call)))
    }

    fn term_and_sort(&mut self, term: &Sexp<'_>, sort: &Sexp<'_>) -> Option<Membership<'a>> {
        let term = self.boxed_term(term);
        let sort = self.name(sort);
        Some(Membership { term: term?, sort: sort? })
    }
}
