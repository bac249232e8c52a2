//! The names in a statement. A name that a `let` or a pattern binds is new, so none ever hides another.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem};
use crate::base::ordered::OrderedMap;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::Signature;
use crate::translate::syntax::tree::{self, Expr, Name};

/// The terms for the names that are bound at some place, by a `let` or within a branch.
pub(super) type Scope = imbl::OrdMap<Symbol, Term>;

/// What is known of the variables of a theorem so far.
#[derive(Default)]
pub(super) struct Variables {
    /// The variables of the whole theorem, each with its first place.
    universal: OrderedMap<Symbol, Span>,
    /// The names that only a part of the theorem has.
    binders: Vec<Name>,
    /// The places of the variables in `:sorts`. The hypotheses that come of those have the same places.
    annotated: FxHashSet<Span>,
    in_statement: FxHashSet<Symbol>,
    in_proof: FxHashSet<Symbol>,
    made_up: FxHashSet<Symbol>,
    /// The variables that stand for a binder under another name, each with that binder.
    copies: OrderedMap<Symbol, Symbol>,
    /// For each name, how many of its variations have been tried.
    tried: FxHashMap<Symbol, usize>,
}

impl Variables {
    pub(super) fn new(theorem: &tree::Theorem<'_>) -> Variables {
        let mut variables = Variables::default();
        theorem.for_each_term(&mut |term| variables.in_statement.extend(term.names()));
        for sorted in &theorem.sorts {
            variables.annotated.insert(sorted.variable.span);
            variables.in_statement.insert(sorted.variable.symbol());
        }
        if let Some(proof) = theorem.proof {
            proof.for_each_term(&mut |term| variables.in_proof.extend(term.names()));
        }
        variables
    }

    pub(super) fn universal(&self) -> impl Iterator<Item = Symbol> {
        self.universal.keys().copied()
    }

    pub(super) fn copies(&self) -> &OrderedMap<Symbol, Symbol> {
        &self.copies
    }

    pub(super) fn is_made_up(&self, name: Symbol) -> bool {
        self.made_up.contains(&name)
    }

    /// A new variable, with a name like `stem` that nothing in the theorem has.
    pub(super) fn fresh(&mut self, stem: Symbol, signature: &Signature) -> Term {
        let tried = self.tried.entry(stem).or_default();
        let is_free = |name: &Symbol| {
            !self.in_statement.contains(name)
                && !self.in_proof.contains(name)
                && !self.made_up.contains(name)
                && !signature.operators.contains_key(name)
        };
        let mut variations = stem.variations(*tried).inspect(|_| *tried += 1);
        let name = variations.find(is_free).expect("only finitely many names are taken");
        self.made_up.insert(name);
        Term::variable(name)
    }

    /// A new variable for the name that a pattern binds. The first has that very name, unless the proof has it.
    fn for_binder(&mut self, name: Symbol, signature: &Signature) -> Term {
        if !self.in_proof.contains(&name) && self.made_up.insert(name) {
            return Term::variable(name);
        }
        let copy = self.fresh(name, signature);
        self.copies.insert(copy.head(), name);
        copy
    }
}

impl<'a> Lowering<'_, 'a> {
    /// Resolves `term`. Each `if` and `case` in it becomes a hole, which is an internal variable.
    pub(super) fn term(&mut self, term: &Expr<'a>, scope: &Scope) -> Result<Term, Problem> {
        let resolved = self.resolved(term, scope);
        self.allowance.spend(resolved.size())?;
        Ok(resolved)
    }

    pub(super) fn resolved(&mut self, term: &Expr<'a>, scope: &Scope) -> Term {
        if term.is_hole() {
            let hole = Symbol::internal(self.holes.len());
            self.holes.insert(hole, (self.written.filling(term), scope.clone()));
            return Term::variable(hole).at(term.span);
        }
        if !term.is_bare() {
            let arguments = term.arguments.iter().map(|argument| self.resolved(argument, scope));
            return deep(|| Term::apply(term.symbol(), arguments)).at(term.span);
        }
        let leaf = self.names.term(term);
        if !leaf.is_variable() || self.variables.annotated.contains(&term.span) {
            return leaf;
        }
        if let Some(value) = scope.get(&leaf.head()) {
            return value.clone().at(term.span);
        }
        self.variables.universal.entry(leaf.head()).or_insert(term.span);
        leaf
    }

    /// Lets `variable` stand for `term`, and gives that.
    pub(super) fn bind_let(
        &mut self,
        term: &Expr<'a>,
        variable: &Expr<'a>,
        scope: &mut Scope,
    ) -> Result<Term, Problem> {
        let term = self.term(term, scope)?;
        let name = self.binder(variable).ok_or_else(|| Problem::let_of_symbol(variable.name))?;
        if scope.insert(name.symbol, term.clone()).is_some() {
            let message = format!("`{}` is already bound here", brief(variable));
            return Err(Problem::new(Code::NameClash, name.span, message).help("take another name"));
        }
        self.variables.binders.push(name);
        Ok(term)
    }

    /// Resolves a pattern whose variables belong to the whole theorem.
    pub(super) fn universal_pattern(
        &mut self,
        pattern: &Expr<'a>,
        scope: &Scope,
    ) -> Result<Term, Problem> {
        for name in self.pattern_variables(pattern, scope)? {
            if let Some(&earlier) = self.variables.universal.get(&name.symbol) {
                return Err(Problem::variable_in_use(name).also(earlier, "it is used here"));
            }
        }
        self.term(pattern, scope)
    }

    /// Resolves a pattern whose variables belong to one branch, and adds them to `scope`.
    pub(super) fn local_pattern(
        &mut self,
        pattern: &Expr<'a>,
        scope: &mut Scope,
    ) -> Result<Term, Problem> {
        for name in self.pattern_variables(pattern, scope)? {
            if !scope.contains_key(&name.symbol) {
                scope.insert(name.symbol, self.variables.for_binder(name.symbol, self.signature));
                self.variables.binders.push(name);
            }
        }
        self.term(pattern, scope)
    }

    /// The variables of `pattern`, if it is a pattern and none of them is in `scope`.
    fn pattern_variables(&self, pattern: &Expr<'a>, scope: &Scope) -> Result<Vec<Name>, Problem> {
        if self.names.variable(pattern).is_some_and(|variable| !variable.is_declared) {
            return Err(Problem::variable_as_pattern(pattern.name));
        }
        let mut subterms = Vec::new();
        pattern.for_each(&mut |subterm| subterms.push(subterm));
        let mut variables = Vec::new();
        for subterm in subterms {
            match self.binder(subterm) {
                _ if subterm.is_hole() => {
                    return Err(Problem::syntax(
                        subterm.span,
                        "a pattern has no `if` and no `case`",
                    ));
                }
                Some(name) if scope.contains_key(&name.symbol) => {
                    return Err(Problem::variable_in_use(name));
                }
                Some(name) => variables.push(name),
                None if self.signature.is_call(&Term::constant(subterm.symbol())) => {
                    return Err(Problem::function_in_pattern(subterm.name));
                }
                None => {}
            }
        }
        Ok(variables)
    }

    /// The variable that `term` is, by its name in the theorem.
    fn binder(&self, term: &Expr<'_>) -> Option<Name> {
        let variable = self.names.variable(term).filter(|_| !term.is_hole())?;
        Some(Name { symbol: variable.name, span: term.span })
    }

    /// Sees that no name which is bound for a part of the theorem is used outside that part.
    pub(super) fn check_binders(&mut self) -> Result<(), Problem> {
        for name in self.written.sorts.iter().map(|sorted| self.names.term(sorted.variable)) {
            self.variables.universal.entry(name.head()).or_insert(name.span());
        }
        for binder in &self.variables.binders {
            if let Some(&outside) = self.variables.universal.get(&binder.symbol) {
                let name = brief(binder.symbol);
                let message =
                    format!("`{name}` is bound here, but is also a variable of the theorem");
                return Err(Problem::new(Code::NameClash, binder.span, message)
                    .also(outside, "that binding does not reach here")
                    .help("a `let` reaches what follows it; a binding within a branch, an `or` or a `not` ends with that"));
            }
        }
        Ok(())
    }
}
