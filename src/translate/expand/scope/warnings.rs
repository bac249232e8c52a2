//! The wording of the warnings about scope, each with its likeliest mend.

use super::{Binding, ScopeWalk, Site};
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem, Proposal};
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::resolve::Checkpoint;
use crate::translate::syntax::keyword;
use crate::translate::syntax::tree::{Atom, AtomKind, Expr, Name};

/// At most this many variables, and as many symbols, are compared with a name that may be misspelt.
const MOST_CANDIDATES: usize = 100;

impl ScopeWalk<'_> {
    /// The warning for a `variable` that nothing binds, with the first explanation that fits.
    pub(super) fn unbound(&self, variable: &Expr<'_>, site: Site<'_, '_>) -> Problem {
        let written = Name { symbol: self.names.meaning(variable.id()).written, ..variable.name };
        let name = brief(written.symbol);
        let problem =
            Problem::new(Code::UnboundVariable, variable.span, format!("nothing binds `{name}`"));
        if let Some(Binding { span, .. }) = self.scope.bindings.get(variable.id()) {
            return problem
                .also(span, format!("`@@` unbinds `{name}` here"))
                .help(format!("match with `@`, and `{name}` will stand for the pattern"));
        }
        if self.scope.solved.get(&variable.span).is_some_and(|solved| !solved.is_unused) {
            return problem.label("the equation binds it, but its negation cannot").help(
                "write it as a match, `(@ TERM PATTERN)`, whose negation is the other patterns",
            );
        }
        let Site::Atom(atom) = site else { return self.offer_names(problem, written) };
        if atom.opens_list && atom.span == variable.span {
            let help = format!(
                "if `{name}` is a function, the list's own parentheses are missing: `(({name} ...))`"
            );
            return problem.help(help).mend(Proposal::Enclose(variable.span));
        }
        if let AtomKind::Let { term, variable: bound, .. } = atom.kind
            && term.span == variable.span
            && self.binding(bound).is_some()
        {
            return problem.help(format!("the term comes first: `(let {} {name})`", brief(bound)));
        }
        match self.misspelt_keyword(atom) {
            Some((written, meant)) => problem
                .also(written.span, format!("did you mean `{meant}`?"))
                .mend(Proposal::Respell(written.span, meant.to_owned())),
            None => self.offer_names(problem, written),
        }
    }

    /// The head of a predicate such as `(lett (g x) y)`, and the keyword that it was meant to be.
    fn misspelt_keyword(&self, atom: &Atom<'_>) -> Option<(Name, &'static str)> {
        let predicate = atom.operands().next().filter(|left| left.span == atom.span)?;
        let meant = nearest(predicate.symbol().as_str(), keyword::CONDITIONS)?;
        let is_defined = self.names.symbols.get(&predicate.symbol())?.heads_rule.is_some();
        (!is_defined).then_some((predicate.name, meant))
    }

    fn recent_variables(&self) -> impl Iterator<Item = Symbol> {
        let changed = self.scope.bindings.changed_since(Checkpoint::default());
        changed.take(MOST_CANDIDATES).map(|id| self.names.meaning(id).written)
    }

    /// Adds to `problem` what the author may have meant by the variable `name`.
    fn offer_names(&self, problem: Problem, name: Name) -> Problem {
        if name.symbol.is_negative_digits() {
            return problem.help(
                "it is a number only where an `Int` is expected, as by `int+` or by a `function` form",
            );
        }
        for holder in self.recent_variables().chain([name.symbol]) {
            if let Some(character) = holder.as_str().chars().find(|&found| is_invisible(found)) {
                let holder = brief(holder);
                let code = u32::from(character);
                return problem
                    .help(format!("`{holder}` holds the invisible character U+{code:04X}"));
            }
        }
        problem
            .suggest(self.nearest_name(name.symbol))
            .help(format!("if it is a constant, declare `(constants {})`", brief(name.symbol)))
            .mend_by_declaring("constants", name.symbol)
    }

    /// The variable, constant or literal that `written` is most likely a slip for.
    fn nearest_name(&self, written: Symbol) -> Option<Symbol> {
        let symbols = self.names.symbols.iter().take(MOST_CANDIDATES);
        let constants = symbols.filter(|(_, symbol)| symbol.arity == 0).map(|(&name, _)| name);
        let candidates = self.recent_variables().chain(constants).map(Symbol::as_str);
        nearest(written.as_str(), candidates.chain(["true", "false", "nil"])).map(Symbol::new)
    }

    pub(super) fn refuse_below_call(&mut self, variable: &Expr<'_>) {
        let message = format!(
            "the pattern has `{}` within a call, which cannot be taken apart",
            brief(variable)
        );
        self.problems.push(
            Problem::syntax(variable.span, message)
                .help("only constructors may stand above the variables of a pattern"),
        );
    }

    pub(super) fn warn_of_unused(&mut self, name: Name) {
        let message =
            format!("the equation only binds `{}`, which nothing uses", brief(name.symbol));
        let problem = Problem::new(Code::UnboundVariable, name.span, message)
            .label("read as a new variable, so the condition always holds");
        self.problems.push(self.offer_names(problem, name));
    }

    /// Warns at `span` that `atom` binds `variable` anew, so that its earlier binding is `lost`.
    pub(super) fn warn_of_rebinding(
        &mut self,
        atom: &Atom<'_>,
        span: Span,
        variable: &Expr<'_>,
        lost: Option<Binding>,
    ) {
        if self.problems.has(Code::Rebinding, span) {
            return;
        }
        let name = brief(variable);
        let mut problem =
            Problem::new(Code::Rebinding, span, format!("{} re-binds {name}", brief(atom)));
        if let Some(lost) = lost {
            problem = problem.also(lost.span, format!("this binding of `{name}` is lost"));
        }
        let is_own_match = span == atom.span && matches!(atom.kind, AtomKind::Match { .. });
        let help = if is_own_match {
            "choose a new name, or write `@@` if you mean it"
        } else {
            "choose a new name"
        };
        self.problems.push(problem.help(help));
    }
}

fn is_invisible(character: char) -> bool {
    character.is_control() || matches!(character, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}')
}
