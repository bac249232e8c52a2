//! The terms and the patterns of a proof.

use rustc_hash::FxHashMap;

use super::{Binding, ProofNames};
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::syntax::tree::{Condition, Expr, Name};
use crate::translate::theory::Formula;

impl ProofNames<'_> {
    /// The formula for `condition`, which binds nothing.
    pub(super) fn formula(&mut self, condition: Condition<'_>) -> Formula {
        Formula::of(condition, &mut |term| self.term(term))
    }

    pub(super) fn term(&mut self, term: &Expr<'_>) -> Term {
        if let Some(binding) = self.scope.get(&term.symbol()).filter(|_| term.is_bare()) {
            let value = binding.term().clone();
            if value.variables().any(Symbol::is_internal) {
                let message =
                    format!("`{}` stands for a term with an `if` or a `case`", brief(term));
                let problem = Problem::syntax(term.span, message);
                self.problems.push(problem.help("the terms of a proof have none; split the goal"));
            }
            return value.at(term.span);
        }
        if term.is_bare() && !self.is_constant(term.symbol()) {
            self.problems.push(self.unbound(term.name));
            return Term::variable(term.symbol()).at(term.span);
        }
        let arguments = term.arguments.iter().map(|argument| self.term(argument));
        deep(|| Term::apply(term.symbol(), arguments)).at(term.span)
    }

    /// Resolves `pattern`, and binds its variables.
    pub(super) fn pattern(&mut self, pattern: &Expr<'_>) -> Term {
        let name = pattern.symbol();
        let is_declared = self.is_declared(name) || self.wildcard(name).is_some();
        if pattern.is_bare() && !self.is_symbol(name) && !is_declared {
            self.problems.push(self.no_constant(pattern.name));
        }
        self.subpattern(pattern, &mut FxHashMap::default())
    }

    /// `bound` has the variables that the whole pattern has had so far.
    fn subpattern(&mut self, pattern: &Expr<'_>, bound: &mut FxHashMap<Symbol, Term>) -> Term {
        let name = pattern.symbol();
        if !pattern.is_bare() || self.is_constant(name) {
            if self.signature.is_call(&Term::constant(name)) {
                self.problems.push(Problem::function_in_pattern(pattern.name));
            }
            let arguments = pattern.arguments.iter().map(|inner| self.subpattern(inner, bound));
            return deep(|| Term::apply(name, arguments)).at(pattern.span);
        }
        if self.wildcard(name).is_some() {
            return Term::variable(self.made_up(name)).at(pattern.span);
        }
        if let Some(repeated) = bound.get(&name) {
            if name.as_str() == "_" && !self.is_declared(name) {
                self.problems.push(Problem::repeated_underscore(repeated.span(), pattern.span));
            }
            return repeated.clone().at(pattern.span);
        }
        if let Some(Binding::Variable(earlier)) = self.scope.get(&name) {
            let problem = Problem::variable_in_use(pattern.name);
            self.problems.push(problem.also(earlier.span(), "it is bound here"));
        }
        let variable = self.new_variable(pattern.name);
        self.scope.insert(name, Binding::Variable(variable.clone()));
        bound.insert(name, variable.clone());
        variable
    }

    /// A variable that is distinct from all others, and has the name that is written if that is safe to print.
    pub(super) fn new_variable(&mut self, Name { symbol, span }: Name) -> Term {
        let mut abbreviated =
            self.theorem.abbreviations.iter().flat_map(|(_, term)| term.variables());
        if self.is_symbol(symbol) || abbreviated.any(|variable| variable == symbol) {
            return Term::variable(self.made_up(symbol)).at(span);
        }
        let earlier = self.namesakes.entry(symbol).or_default();
        *earlier += 1;
        Term::variable(symbol.instance(*earlier - 1)).at(span)
    }

    fn made_up(&mut self, like: Symbol) -> Symbol {
        let tried = self.namesakes.get(&like).copied().unwrap_or(0).max(1);
        let is_free = |name: &Symbol| !self.taken.contains(name) && !self.is_symbol(*name);
        let skipped = like.variations(tried).take_while(|name| !is_free(name)).count();
        let name = like.variations(tried + skipped).next().expect("variations never end");
        self.namesakes.insert(like, tried + skipped + 1);
        self.taken.insert(name);
        name
    }

    fn is_symbol(&self, name: Symbol) -> bool {
        name.is_literal()
            || name.is_negative_digits()
            || self.signature.operators.contains_key(&name)
    }

    fn is_declared(&self, name: Symbol) -> bool {
        self.file.variables.iter().any(|declared| declared.name.symbol == name)
    }

    pub(super) fn is_constant(&self, name: Symbol) -> bool {
        self.is_symbol(name) && !self.is_declared(name)
    }

    /// Whether `term` is the name of a function that lacks its arguments.
    pub(super) fn is_bare_function(&self, term: &Expr<'_>) -> bool {
        let operator = self.signature.operators.get(&term.symbol());
        term.is_bare()
            && self.is_constant(term.symbol())
            && operator.is_some_and(|operator| !operator.arguments.is_empty())
    }

    fn wildcard(&self, name: Symbol) -> Option<Name> {
        self.file.wildcards.iter().copied().find(|wildcard| wildcard.symbol == name)
    }

    fn nearest_constant(&self, name: Symbol) -> Option<Symbol> {
        let operators = self.signature.operators.iter();
        let constants = operators.filter(|(_, operator)| operator.arguments.is_empty());
        nearest(name.as_str(), constants.map(|(&constant, _)| constant))
    }

    fn unbound(&self, name: Name) -> Problem {
        if let Some(wildcard) = self.wildcard(name.symbol) {
            return Problem::wildcard_outside_pattern(name, wildcard);
        }
        let meant = nearest(name.symbol.as_str(), self.scope.keys().copied());
        Problem::new(Code::Undeclared, name.span, format!("nothing binds `{}`", brief(name.symbol)))
            .suggest(meant.or_else(|| self.nearest_constant(name.symbol)))
            .help("a proof has the variables of its theorem, and those of the `@`s and `let`s on the way here")
    }

    fn no_constant(&self, name: Name) -> Problem {
        Problem::variable_as_pattern(name).suggest(self.nearest_constant(name.symbol))
    }
}
