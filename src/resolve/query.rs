//! Checks a term from outside the specification, such as one to evaluate, against its signature.
//!
//! As within a file, a sort that was only inferred may turn out to be the same as another.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::wording::{brief, counted, nearest};
use crate::diagnostic::{Code, Problem, Problems};
use crate::signature::{Signature, SortId, VariableSorts};
use crate::source::Span;
use crate::stack::deep;
use crate::syntax::keyword;
use crate::term::Term;

pub(crate) struct Query<'q> {
    signature: &'q Signature,
    /// The inferred sorts that this query has found to be others.
    merged: FxHashMap<SortId, SortId>,
    variables: VariableSorts,
    /// The term must fit the signature as it is, with no new constant and no sorts merged.
    is_exact: bool,
    problems: &'q mut Problems,
}

impl<'q> Query<'q> {
    pub(crate) fn new(signature: &'q Signature, problems: &'q mut Problems) -> Query<'q> {
        Query {
            signature,
            merged: FxHashMap::default(),
            variables: VariableSorts::default(),
            is_exact: false,
            problems,
        }
    }

    /// For terms that will be exported beside the signature.
    pub(crate) fn exact(signature: &'q Signature, problems: &'q mut Problems) -> Query<'q> {
        Query { is_exact: true, ..Query::new(signature, problems) }
    }

    /// Checks terms that are compared with each other, and learns the sorts of their variables.
    pub(crate) fn same_sort(&mut self, terms: &[Term]) {
        let known = |term: &Term| match self.signature.operators.get(&term.head()) {
            Some(operator) => Some(operator.result),
            None => self.variables.get(&term.head()).copied(),
        };
        let sort = terms.iter().find_map(known);
        terms.iter().for_each(|term| self.check(term, sort, &mut FxHashSet::default()));
    }

    pub(crate) fn into_variables(self) -> VariableSorts {
        self.variables
    }

    /// The term with each of its bare names as a constant. It is sound if there is no new error.
    pub(crate) fn ground(&mut self, term: &Term) -> Term {
        let term = term.with_variables(|name| Some(Term::constant(name.head()).at(name.span())));
        self.check(&term, None, &mut FxHashSet::default());
        term
    }

    /// `seen` has the applications that were checked, since a term may share them many times.
    fn check<'t>(
        &mut self,
        term: &'t Term,
        expected: Option<SortId>,
        seen: &mut FxHashSet<&'t Term>,
    ) {
        let (name, found) = (term.head(), term.arguments().len());
        if term.is_variable() {
            if let Some(expected) = expected {
                let sort = *self.variables.entry(name).or_insert(expected);
                self.expect(term, sort, expected, Span::NOWHERE);
            }
            return;
        }
        let Some(operator) = self.signature.operators.get(&name) else {
            let is_open =
                expected.is_none_or(|sort| !self.signature.sort(self.resolved(sort)).is_closed());
            if !(found == 0
                && name.is_literal()
                && !self.is_exact
                && (is_open || !self.signature.has_declarations()))
            {
                self.problems.push(self.unknown(term));
            }
            // What follows an unknown name may be anything, even a definition typed at the prompt.
            return;
        };
        if operator.arguments.len() != found {
            let takes = counted(operator.arguments.len(), "argument");
            let problem = Problem::new(
                Code::Arity,
                term.span(),
                format!("`{}` takes {takes}, but has {found} here", brief(name)),
            );
            return self.problems.push(problem.also(operator.span, takes));
        }
        if let Some(expected) = expected {
            self.expect(term, operator.result, expected, operator.span);
        }
        if found > 0 && seen.insert(term) {
            let arguments = term.arguments().iter().zip(&operator.arguments);
            deep(|| arguments.for_each(|(argument, &sort)| self.check(argument, Some(sort), seen)));
        }
    }

    fn expect(&mut self, term: &Term, found: SortId, expected: SortId, declaration: Span) {
        if !self.merge(found, expected) {
            let [has, needs] =
                [found, expected].map(|sort| brief(self.signature.sort(self.resolved(sort)).name));
            self.problems.push(
                Problem::wrong_sort(term.span(), term, &has, &needs)
                    .also(declaration, format!("this gives a `{has}`")),
            );
        }
    }

    fn resolved(&self, sort: SortId) -> SortId {
        std::iter::successors(Some(sort), |sort| self.merged.get(sort).copied())
            .last()
            .unwrap_or(sort)
    }

    fn merge(&mut self, first: SortId, second: SortId) -> bool {
        let (first, second) = (self.resolved(first), self.resolved(second));
        if first == second || self.is_exact {
            return first == second;
        }
        for (inferred, other) in [(first, second), (second, first)] {
            let [sort, target] = [inferred, other].map(|id| self.signature.sort(id));
            if sort.is_inferred && (sort.constructors.is_empty() || !target.is_closed()) {
                self.merged.insert(inferred, other);
                return true;
            }
        }
        !self.signature.has_declarations()
    }

    fn unknown(&self, term: &Term) -> Problem {
        let name = term.head();
        let problem = Problem::new(
            Code::Undeclared,
            term.span(),
            format!("the specification has no `{}`", brief(name)),
        );
        match nearest(name.as_str(), self.signature.operators.keys()) {
            _ if name.is_literal() => {
                problem.help("a numeral is just a name; with `0` and `s`, two is `(s (s 0))`")
            }
            _ if keyword::FORMS.contains(&name.as_str()) => {
                problem.help("definitions and declarations belong in a file")
            }
            None if term.arguments().is_empty() => {
                problem.help(format!("if it is a constant, declare `(constants {})`", brief(name)))
            }
            meant => problem.suggest(meant),
        }
    }
}
