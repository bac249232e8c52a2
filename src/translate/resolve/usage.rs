//! How one file uses each of its names.

use smallvec::SmallVec;

use crate::base::ordered::OrderedMap;
use crate::base::rule::RuleKind;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::syntax::declaration::{AttributeKind, VariableDeclaration};
use crate::translate::syntax::tree::{Atom, AtomKind, Expr, MetaTerm, Module, Name, NameId};

/// Each place is the first of its kind in the file.
#[derive(Default)]
pub(super) struct Usage {
    pub(super) first: Option<Span>,
    pub(super) declared_constant: Option<Span>,
    pub(super) declared_variable: Option<Span>,
    /// The sort that it is declared with as a variable.
    pub(super) variable_sort: Option<Name>,
    pub(super) bare: Option<Span>,
    /// One for each number of arguments.
    pub(super) applications: SmallVec<[Application; 1]>,
    /// Matched by an `@` or `@@`, or bound by a `let`.
    pub(super) bound: Option<Span>,
    /// The whole pattern of a match, or a whole left-hand side.
    pub(super) whole: Option<Span>,
    pub(super) within_lhs: Option<Span>,
    pub(super) heads_rule: Option<Span>,
    pub(super) is_in_pattern: bool,
    /// By a `sort` or a `function` form.
    pub(super) is_declared: bool,
    /// No other form of the file has it.
    pub(super) is_only_in_theorems: bool,
}

impl Usage {
    fn applied(&mut self, application: Application) {
        if self.applications.iter().all(|earlier| earlier.arity != application.arity) {
            self.applications.push(application);
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Application {
    pub(super) arity: usize,
    pub(super) span: Span,
}

#[derive(Default)]
pub(super) struct FileUsage<'a> {
    pub(super) texts: Vec<Span>,
    pub(super) names: OrderedMap<Symbol, Usage>,
    /// The atoms that can be judged only once every name is known.
    pub(super) doubtful: Vec<DoubtfulAtom<'a>>,
    /// A predicate uses the constant `true`, without writing it.
    pub(super) first_predicate: Option<Span>,
    /// The id of the first of `names`. The others follow.
    pub(super) first_id: usize,
    /// A lemma defines nothing, and its patterns make no constructors.
    is_in_lemma: bool,
    /// The left-hand side of the current macro-rule.
    head: Option<&'a Expr<'a>>,
}

/// A match, a `let`, or a bare name at the start of a condition list.
pub(super) struct DoubtfulAtom<'a> {
    pub(super) atom: &'a Atom<'a>,
    pub(super) macro_rule: usize,
    /// There is no doubt if this turns out to be a variable. Few atoms need another look then.
    pub(super) bound: Option<NameId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Context {
    Lhs,
    Pattern,
    Term,
}

impl<'a> FileUsage<'a> {
    /// Also gives each term of `module` the id of its name.
    pub(super) fn of(module: &Module<'a>, first_id: usize) -> FileUsage<'a> {
        let mut file = FileUsage { texts: module.texts.clone(), first_id, ..FileUsage::default() };
        // Entries are large, and most macro-rules bring a name. There is room for the variables too.
        file.names.reserve(module.macro_rules.len() * 5 / 4);
        for &name in &module.constants {
            file.name(name).declared_constant.get_or_insert(name.span);
        }
        for &VariableDeclaration { name, sort } in &module.variables {
            let usage = file.name(name);
            usage.declared_variable.get_or_insert(name.span);
            usage.variable_sort = usage.variable_sort.or(sort);
        }
        for operator in module.operators() {
            let (name, arity) = (operator.name, operator.arguments.len());
            file.name(name).is_declared = true;
            match arity {
                0 => _ = file.name(name).declared_constant.get_or_insert(name.span),
                _ => file.name(name).applied(Application { arity, span: name.span }),
            }
            for attribute in &operator.attributes {
                if let AttributeKind::Identity(symbol) = attribute.kind {
                    let usage = file.name(Name { symbol, span: attribute.span });
                    usage.declared_constant.get_or_insert(attribute.span);
                }
            }
        }
        for (index, macro_rule) in module.macro_rules.iter().enumerate() {
            let head = macro_rule.head;
            file.head = Some(head);
            file.is_in_lemma = macro_rule.kind == RuleKind::Lemma;
            let defines = (!file.is_in_lemma).then_some(head.name.span);
            let usage = file.root(head);
            usage.heads_rule = usage.heads_rule.or(defines);
            if head.is_bare() {
                usage.whole.get_or_insert(head.span);
            }
            head.arguments.iter().for_each(|argument| file.term(argument, Context::Lhs));
            file.meta_term(macro_rule.body, index);
            for (index, term) in macro_rule.measure.iter().enumerate() {
                if index == 0 && term.is_bare() {
                    _ = file.resolve(term)
                } else {
                    file.term(term, Context::Term)
                }
            }
        }
        for constructor in &module.constructors {
            file.names
                .get_mut(constructor)
                .into_iter()
                .for_each(|usage| usage.is_in_pattern = true);
        }
        module.evals.iter().for_each(|term| file.term(term, Context::Term));
        let before_theorems = file.names.len();
        for theorem in &module.theorems {
            theorem.for_each_atom(&mut |atom| {
                file.first_predicate =
                    file.first_predicate.or(atom.keyword().is_none().then_some(atom.span));
                match atom.kind {
                    AtomKind::Predicate(name) if atom.opens_list => _ = file.resolve(name),
                    _ => atom.operands().for_each(|term| file.term(term, Context::Term)),
                }
            });
            theorem.sorts.iter().for_each(|sorted| file.term(sorted.variable, Context::Term));
        }
        file.names
            .values_mut()
            .skip(before_theorems)
            .for_each(|usage| usage.is_only_in_theorems = true);
        file
    }

    fn name(&mut self, name: Name) -> &mut Usage {
        let usage = self.names.entry(name.symbol).or_default();
        usage.first.get_or_insert(name.span);
        usage
    }

    fn resolve(&mut self, expr: &Expr<'_>) -> &mut Usage {
        let entry = self.names.entry(expr.symbol());
        expr.id.set(NameId::new(self.first_id + entry.index()));
        let usage = entry.or_default();
        usage.first.get_or_insert(expr.name.span);
        usage
    }

    /// Records the use of the outermost name of a term.
    fn root(&mut self, expr: &Expr<'_>) -> &mut Usage {
        let usage = self.resolve(expr);
        match expr.arguments.len() {
            0 => _ = usage.bare.get_or_insert(expr.span),
            arity => usage.applied(Application { arity, span: expr.span }),
        }
        usage
    }

    fn term(&mut self, term: &'a Expr<'a>, context: Context) {
        let is_pattern = context != Context::Term && !self.is_in_lemma;
        term.for_each(&mut |expr| {
            let usage = self.root(expr);
            usage.is_in_pattern |= is_pattern;
            if context == Context::Lhs {
                usage.within_lhs.get_or_insert(expr.span);
            }
        });
    }

    fn meta_term(&mut self, meta_term: MetaTerm<'a>, macro_rule: usize) {
        if let MetaTerm::Term(term) = meta_term {
            return self.term(term, Context::Term);
        }
        meta_term.result().into_iter().for_each(|term| self.term(term, Context::Term));
        deep(|| {
            for case in meta_term.branches().0 {
                for condition in case.conditions {
                    condition.for_each_atom(&mut |atom| self.atom(atom, macro_rule));
                }
                self.meta_term(case.body, macro_rule);
            }
            meta_term.unguarded().iter().for_each(|&body| self.meta_term(body, macro_rule));
        });
    }

    fn atom(&mut self, atom: &'a Atom<'a>, macro_rule: usize) {
        if let AtomKind::Predicate(_) = atom.kind {
            self.first_predicate.get_or_insert(atom.span);
        }
        match atom.kind {
            // If it is a function's name, it is no bare use but a list without its parentheses.
            AtomKind::Predicate(name) if atom.opens_list => _ = self.resolve(name),
            AtomKind::Match { variable, pattern, .. } => {
                self.root(variable).bound.get_or_insert(variable.span);
                self.term(pattern, Context::Pattern);
                // With a literal first, the two are swapped, and that error says all.
                if pattern.is_bare() && !variable.symbol().is_literal() {
                    self.name(pattern.name).whole.get_or_insert(pattern.span);
                }
            }
            AtomKind::MatchTerm { term, pattern } => {
                self.term(term, Context::Term);
                self.term(pattern, Context::Pattern);
                // A name from the left-hand side is more likely what was to be matched.
                if !pattern.is_bare() {
                    return;
                } else if !self.head.is_some_and(|head| head.mentions(pattern.symbol())) {
                    self.name(pattern.name).whole.get_or_insert(pattern.span);
                    return;
                }
            }
            AtomKind::Let { term, variable, .. } => {
                self.term(term, Context::Term);
                self.root(variable).bound.get_or_insert(variable.span);
            }
            _ => return atom.operands().for_each(|term| self.term(term, Context::Term)),
        }
        let bound = match atom.kind {
            AtomKind::Match { variable, .. } | AtomKind::Let { variable, .. } => {
                Some(variable.id())
            }
            _ => None,
        };
        self.doubtful.push(DoubtfulAtom { atom, macro_rule, bound });
    }
}
