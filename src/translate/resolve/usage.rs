//! How one file uses each of its names.

use smallvec::SmallVec;

use crate::base::ordered::OrderedMap;
use crate::base::rule::RuleKind;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::syntax::declaration::{AttributeKind, VariableDeclaration};
use crate::translate::syntax::tree::{
    Atom, AtomKind, Expr, MacroRule, MetaTerm, Module, Name, NameId, Theorem,
};

/// How a file uses one name. Each place is the first of its kind in the file.
#[derive(Default)]
pub(super) struct Usage {
    pub(super) first: Option<Span>,
    pub(super) declared_constant: Option<Span>,
    pub(super) declared_variable: Option<Span>,
    /// The sort that the name is declared with as a variable.
    pub(super) variable_sort: Option<Name>,
    pub(super) bare: Option<Span>,
    /// The first application with each number of arguments.
    pub(super) applications: SmallVec<[Application; 1]>,
    /// Where the name is matched by an `@` or `@@`, or bound by a `let`.
    pub(super) bound: Option<Span>,
    /// Where the name is the whole pattern of a match, or a whole left-hand side.
    pub(super) whole: Option<Span>,
    pub(super) within_lhs: Option<Span>,
    pub(super) heads_rule: Option<Span>,
    pub(super) is_in_pattern: bool,
    /// A `sort` or a `function` form declares the name.
    pub(super) is_declared: bool,
    /// No other form of the file has the name.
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
    /// Surveys each module, and gives each of its terms the id of its name.
    pub(super) fn of_all(modules: &[Module<'a>]) -> Vec<FileUsage<'a>> {
        let mut files = Vec::with_capacity(modules.len());
        let mut next_id = 0;
        for module in modules {
            let file = FileUsage::of(module, next_id);
            next_id += file.names.len();
            files.push(file);
        }
        files
    }

    fn of(module: &Module<'a>, first_id: usize) -> FileUsage<'a> {
        let mut file = FileUsage { texts: module.texts.clone(), first_id, ..FileUsage::default() };
        // Entries are large, and most macro-rules bring a name. There is room for the variables too.
        file.names.reserve(module.macro_rules.len() * 5 / 4);
        file.declarations(module);
        for (index, macro_rule) in module.macro_rules.iter().enumerate() {
            file.macro_rule(macro_rule, index);
        }
        for constructor in &module.constructors {
            if let Some(usage) = file.names.get_mut(constructor) {
                usage.is_in_pattern = true;
            }
        }
        for term in &module.evals {
            file.term(term, Context::Term);
        }
        let before_theorems = file.names.len();
        for theorem in &module.theorems {
            file.theorem(theorem);
        }
        for usage in file.names.values_mut().skip(before_theorems) {
            usage.is_only_in_theorems = true;
        }
        file
    }

    fn declarations(&mut self, module: &Module<'a>) {
        for &name in &module.constants {
            self.name(name).declared_constant.get_or_insert(name.span);
        }
        for &VariableDeclaration { name, sort } in &module.variables {
            let usage = self.name(name);
            usage.declared_variable.get_or_insert(name.span);
            usage.variable_sort = usage.variable_sort.or(sort);
        }
        for operator in module.operators() {
            let span = operator.name.span;
            let usage = self.name(operator.name);
            usage.is_declared = true;
            if operator.arguments.is_empty() {
                usage.declared_constant.get_or_insert(span);
            } else {
                usage.applied(Application { arity: operator.arguments.len(), span });
            }
            for attribute in &operator.attributes {
                if let AttributeKind::Identity(symbol) = attribute.kind {
                    let usage = self.name(Name { symbol, span: attribute.span });
                    usage.declared_constant.get_or_insert(attribute.span);
                }
            }
        }
    }

    fn macro_rule(&mut self, macro_rule: &MacroRule<'a>, index: usize) {
        let head = macro_rule.head;
        let is_lemma = macro_rule.kind == RuleKind::Lemma;
        self.head = Some(head);
        self.is_in_lemma = is_lemma;
        let usage = self.root(head);
        if !is_lemma {
            usage.heads_rule.get_or_insert(head.name.span);
        }
        if head.is_bare() {
            usage.whole.get_or_insert(head.span);
        }
        for argument in head.arguments {
            self.term(argument, Context::Lhs);
        }
        self.meta_term(macro_rule.body, index);
        for (position, term) in macro_rule.measure.iter().enumerate() {
            if position == 0 && term.is_bare() {
                // If it is a function's name, it is no bare use but a list without its parentheses.
                self.resolve(term);
            } else {
                self.term(term, Context::Term);
            }
        }
    }

    /// A match or a `let` in a theorem has no say in what a name is.
    fn theorem(&mut self, theorem: &Theorem<'a>) {
        theorem.for_each_atom(&mut |atom| {
            if let AtomKind::Predicate(_) = atom.kind {
                self.first_predicate.get_or_insert(atom.span);
            }
            match atom.kind {
                AtomKind::Predicate(name) if atom.opens_list => {
                    self.resolve(name);
                }
                _ => self.operands(atom),
            }
        });
        theorem.for_each_result(&mut |hole, result| {
            self.term(hole, Context::Term);
            self.term(result, Context::Term);
        });
        for sorted in &theorem.sorts {
            self.term(sorted.variable, Context::Term);
        }
    }

    fn name(&mut self, name: Name) -> &mut Usage {
        let usage = self.names.entry(name.symbol).or_default();
        usage.first.get_or_insert(name.span);
        usage
    }

    /// Gives `expr` the id of its name, and records nothing else.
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
        if expr.is_bare() {
            usage.bare.get_or_insert(expr.span);
        } else {
            usage.applied(Application { arity: expr.arguments.len(), span: expr.span });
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
        if let Some(term) = meta_term.result() {
            self.term(term, Context::Term);
        }
        deep(|| {
            for case in meta_term.branches().0 {
                for condition in case.conditions {
                    condition.for_each_atom(&mut |atom| self.atom(atom, macro_rule));
                }
                self.meta_term(case.body, macro_rule);
            }
            for &body in meta_term.unguarded() {
                self.meta_term(body, macro_rule);
            }
        });
    }

    /// Records the uses in an atom of the macro-rule with this index, and keeps the atom if it is doubtful.
    fn atom(&mut self, atom: &'a Atom<'a>, macro_rule: usize) {
        if let AtomKind::Predicate(_) = atom.kind {
            self.first_predicate.get_or_insert(atom.span);
        }
        let doubtful = DoubtfulAtom { atom, macro_rule, bound: None };
        match atom.kind {
            // If it is a function's name, it is no bare use but a list without its parentheses.
            AtomKind::Predicate(name) if atom.opens_list => {
                self.resolve(name);
                self.doubtful.push(doubtful);
            }
            AtomKind::Match { variable, pattern, .. } => {
                self.root(variable).bound.get_or_insert(variable.span);
                self.term(pattern, Context::Pattern);
                // With a literal first, the two are swapped, and that error says all.
                if pattern.is_bare() && !variable.symbol().is_literal() {
                    self.name(pattern.name).whole.get_or_insert(pattern.span);
                }
                self.doubtful.push(DoubtfulAtom { bound: Some(variable.id()), ..doubtful });
            }
            AtomKind::MatchTerm { term, pattern } => {
                self.term(term, Context::Term);
                self.term(pattern, Context::Pattern);
                if !pattern.is_bare() {
                    return;
                }
                // A name from the left-hand side is more likely what was to be matched.
                if self.head.is_some_and(|head| head.mentions(pattern.symbol())) {
                    self.doubtful.push(doubtful);
                } else {
                    self.name(pattern.name).whole.get_or_insert(pattern.span);
                }
            }
            AtomKind::Let { term, variable, .. } => {
                self.term(term, Context::Term);
                self.root(variable).bound.get_or_insert(variable.span);
                self.doubtful.push(DoubtfulAtom { bound: Some(variable.id()), ..doubtful });
            }
            _ => self.operands(atom),
        }
    }

    fn operands(&mut self, atom: &Atom<'a>) {
        for operand in atom.operands() {
            self.term(operand, Context::Term);
        }
    }
}
