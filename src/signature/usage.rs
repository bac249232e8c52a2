//! How one file uses each of its names.

use super::OrderedMap;
use crate::source::Span;
use crate::stack::deep;
use crate::syntax::tree::{Atom, AtomKind, Expr, MetaTerm, Module, Name};
use crate::term::Symbol;

/// Each place is the first of its kind in the file.
#[derive(Default)]
pub(super) struct Usage {
    pub(super) first: Option<Span>,
    pub(super) declared_constant: Option<Span>,
    pub(super) declared_variable: Option<Span>,
    pub(super) bare: Option<Span>,
    /// One for each number of arguments.
    pub(super) applications: Vec<Application>,
    /// Matched by an `@` or `@@`, or bound by a `let`.
    pub(super) bound: Option<Span>,
    /// The whole pattern of a match, or a whole left-hand side.
    pub(super) whole: Option<Span>,
    pub(super) within_lhs: Option<Span>,
    pub(super) heads_rule: Option<Span>,
    pub(super) is_in_pattern: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Application {
    pub(super) arity: usize,
    pub(super) span: Span,
}

#[derive(Default)]
pub(super) struct FileUsage<'a> {
    pub(super) names: OrderedMap<Symbol, Usage>,
    /// The atoms that can be judged only once every name is known.
    pub(super) doubtful: Vec<DoubtfulAtom<'a>>,
}

/// A match, a `let`, or a bare name at the start of a condition list.
pub(super) struct DoubtfulAtom<'a> {
    pub(super) atom: &'a Atom<'a>,
    pub(super) macro_rule: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Context {
    Lhs,
    Pattern,
    Term,
}

impl<'a> FileUsage<'a> {
    pub(super) fn of(module: &Module<'a>) -> FileUsage<'a> {
        let mut file = FileUsage::default();
        for &name in &module.constants {
            file.name(name).declared_constant.get_or_insert(name.span);
        }
        for &name in &module.variables {
            file.name(name).declared_variable.get_or_insert(name.span);
        }
        for (index, macro_rule) in module.macro_rules.iter().enumerate() {
            let head = macro_rule.head;
            let usage = file.root(head);
            usage.heads_rule.get_or_insert(head.name.span);
            if head.is_bare() {
                usage.whole.get_or_insert(head.span);
            }
            head.arguments.iter().for_each(|argument| file.term(argument, Context::Lhs));
            file.meta_term(macro_rule.body, index);
        }
        file
    }

    fn name(&mut self, name: Name) -> &mut Usage {
        let usage = self.names.entry(name.symbol).or_default();
        usage.first.get_or_insert(name.span);
        usage
    }

    /// Records the use of the outermost name of a term.
    fn root(&mut self, expr: &Expr<'_>) -> &mut Usage {
        let usage = self.name(expr.name);
        let arity = expr.arguments.len();
        if arity == 0 {
            usage.bare.get_or_insert(expr.span);
        } else if usage.applications.iter().all(|earlier| earlier.arity != arity) {
            usage.applications.push(Application { arity, span: expr.span });
        }
        usage
    }

    fn term(&mut self, term: &'a Expr<'a>, context: Context) {
        term.for_each(&mut |expr| {
            let usage = self.root(expr);
            usage.is_in_pattern |= context != Context::Term;
            if context == Context::Lhs {
                usage.within_lhs.get_or_insert(expr.span);
            }
        });
    }

    fn meta_term(&mut self, meta_term: MetaTerm<'a>, macro_rule: usize) {
        if let MetaTerm::Term(term) = meta_term {
            return self.term(term, Context::Term);
        }
        let (cases, otherwise) = meta_term.branches();
        deep(|| {
            for case in cases {
                for condition in case.conditions {
                    condition.for_each_atom(&mut |atom| self.atom(atom, macro_rule));
                }
                self.meta_term(case.body, macro_rule);
            }
            otherwise.into_iter().for_each(|&body| self.meta_term(body, macro_rule));
        });
    }

    fn atom(&mut self, atom: &'a Atom<'a>, macro_rule: usize) {
        match atom.kind {
            // If it is a function's name, it is no bare use but a list without its parentheses.
            AtomKind::Predicate(name) if atom.opens_list => _ = self.name(name.name),
            AtomKind::Match { variable, pattern, .. } => {
                self.root(variable).bound.get_or_insert(variable.span);
                self.term(pattern, Context::Pattern);
                if pattern.is_bare() {
                    self.name(pattern.name).whole.get_or_insert(pattern.span);
                }
            }
            AtomKind::Let { term, variable, .. } => {
                self.term(term, Context::Term);
                self.root(variable).bound.get_or_insert(variable.span);
            }
            _ => return atom.operands().for_each(|term| self.term(term, Context::Term)),
        }
        self.doubtful.push(DoubtfulAtom { atom, macro_rule });
    }
}
