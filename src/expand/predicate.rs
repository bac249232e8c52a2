//! "Predicate"-removal: `PRED-ATOM → (= PRED-ATOM true)`.

use bumpalo::Bump;

use crate::stack::deep;
use crate::syntax::tree::{AtomKind, Condition, Expr, MetaTerm, Name};
use crate::term::Symbol;

pub(super) const NAME: &str = r#""predicate"-removal"#;

pub(super) fn remove<'a>(meta_term: MetaTerm<'a>, arena: &'a Bump) -> MetaTerm<'a> {
    meta_term.map_conditions(arena, &|condition| in_condition(condition, arena))
}

fn in_condition<'a>(condition: Condition<'a>, arena: &'a Bump) -> Condition<'a> {
    match condition {
        Condition::Atom(atom) => {
            let AtomKind::Predicate(predicate) = atom.kind else { return condition };
            let truth = arena.alloc(Expr::bare(Name { symbol: Symbol::truth(), span: atom.span }));
            Condition::Atom(arena.alloc(atom.with(AtomKind::Equal(predicate, truth))))
        }
        Condition::Not(&operand, _) => {
            Condition::not(arena.alloc(deep(|| in_condition(operand, arena))))
        }
        Condition::Junction(connective, operands, _) => {
            let operands = operands.iter().map(|&operand| in_condition(operand, arena));
            Condition::junction(connective, deep(|| arena.alloc_slice_fill_iter(operands)))
        }
    }
}
