//! `sort`, `function`, `include` and `eval`, and the attributes.

use super::{CompoundForm, Parser};
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem};
use crate::base::limits::SORT_SYMBOLS;
use crate::base::rule::RuleKind;
use crate::translate::syntax::declaration::{
    Attribute, AttributeKind, Include, OperatorDeclaration, ParameterDeclaration, SortDeclaration,
    SortTerm,
};
use crate::translate::syntax::reader::{Sexp, SexpKind};
use crate::translate::syntax::tree::{Expr, Name};

const OPERATOR_ATTRIBUTES: [&str; 6] =
    [":partial", ":unspecified", ":assoc", ":comm", ":id", ":strat"];

impl Sexp<'_> {
    pub(super) fn as_attribute(&self) -> Option<Name> {
        self.as_name().filter(|name| name.symbol.as_str().starts_with(':'))
    }
}

impl<'a> Parser<'a, '_> {
    /// Parses `(sort NAME CONSTRUCTOR ...)` or `(sort (NAME PARAMETER ...) CONSTRUCTOR ...)`.
    pub(super) fn sort(&mut self, form: CompoundForm<'_>) -> Option<SortDeclaration> {
        let Some((name, constructors)) = form.operands.split_first() else {
            return self.malformed(form, "(sort Nat 0 (s Nat))");
        };
        let (name, parameters) = match name.as_list() {
            Some([name, parameters @ ..]) if !parameters.is_empty() => (name, parameters),
            _ => (name, &[][..]),
        };
        let name = self.name(name)?;
        let parameters: Vec<_> =
            parameters.iter().map(|sexp| self.parameter(sexp)).collect::<Option<_>>()?;
        let result = SortTerm {
            name,
            arguments: parameters.iter().map(|parameter| parameter.name.into()).collect(),
        };
        // Every constructor is parsed before any error counts, so that all are reported.
        let parsed: Vec<Option<OperatorDeclaration>> =
            constructors.iter().map(|sexp| self.constructor(sexp, result.clone())).collect();
        let constructors = parsed.into_iter().collect::<Option<_>>()?;
        Some(SortDeclaration { name, parameters, constructors })
    }

    fn parameter(&mut self, sexp: &Sexp<'_>) -> Option<ParameterDeclaration> {
        match sexp.as_list() {
            None => Some(ParameterDeclaration { name: self.name(sexp)?, default: None }),
            Some([name, default]) => Some(ParameterDeclaration {
                name: self.name(name)?,
                default: Some(self.sort_term(default)?),
            }),
            Some(_) => self.reject(
                Problem::syntax(sexp.span, "a parameter is a name, or a name with its default")
                    .help("write `(sort (List a) ...)` or `(sort (List (a Nat)) ...)`"),
            ),
        }
    }

    pub(super) fn sort_term(&mut self, sexp: &Sexp<'_>) -> Option<SortTerm> {
        self.sort_within(sexp, &mut 0)
    }

    /// `names` counts the names of the whole sort so far, which also bounds this recursion.
    fn sort_within(&mut self, sexp: &Sexp<'_>, names: &mut usize) -> Option<SortTerm> {
        *names += 1;
        if *names > SORT_SYMBOLS {
            let message = format!("a sort has more than {SORT_SYMBOLS} names");
            return self.reject(Problem::new(Code::Limit, sexp.span, message));
        }
        match sexp.as_form() {
            None => self.name(sexp).map(SortTerm::from),
            Some(form) if form.operands.is_empty() => {
                let message = format!("`({})` has no arguments", brief(form.head.symbol));
                let problem = Problem::syntax(sexp.span, message);
                self.reject(problem.help("write a sort with no arguments without parentheses"))
            }
            Some(form) => {
                let arguments =
                    form.operands.iter().map(|argument| self.sort_within(argument, names));
                Some(SortTerm { name: form.head, arguments: arguments.collect::<Option<_>>()? })
            }
        }
    }

    /// Parses `NAME` or `(NAME SORT ... ATTRIBUTE ...)`.
    fn constructor(&mut self, sexp: &Sexp<'_>, result: SortTerm) -> Option<OperatorDeclaration> {
        let Some([name, rest @ ..]) = sexp.as_list() else {
            if let Some(word) = sexp.as_attribute()
                && OPERATOR_ATTRIBUTES.contains(&word.symbol.as_str())
            {
                let problem = Problem::syntax(word.span, "an attribute belongs to a constructor");
                return self.reject(problem.help("write it inside: `(union Set Set :assoc)`"));
            }
            return Some(OperatorDeclaration {
                name: self.name(sexp)?,
                arguments: Vec::new(),
                result,
                attributes: Vec::new(),
            });
        };
        let name = self.name(name)?;
        let arity = rest.iter().take_while(|item| item.as_attribute().is_none()).count();
        if arity == 0 {
            return self.reject(super::no_arguments(name, sexp.span));
        }
        let declaration = self.operator(name, &rest[..arity], result, &rest[arity..])?;
        if let Some(partial) = declaration.attributes.iter().find(|found| found.kind.excuses_gaps())
        {
            let adjective = partial.kind.keyword().trim_start_matches(':');
            let message = format!("only a function can be {adjective}");
            return self.reject(Problem::syntax(partial.span, message));
        }
        Some(declaration)
    }

    /// Parses `(function NAME (SORT ...) SORT ATTRIBUTE ...)`.
    pub(super) fn function(&mut self, form: CompoundForm<'_>) -> Option<OperatorDeclaration> {
        match form.operands {
            [name, arguments, result, attributes @ ..]
                if (arguments.as_list().is_some() || self.is_empty_list(arguments))
                    && result.as_attribute().is_none()
                    && !result.is_word("->") =>
            {
                let arguments = arguments.as_list().unwrap_or_default();
                let name = self.name(name);
                let result = self.sort_term(result);
                self.operator(name?, arguments, result?, attributes)
            }
            _ => self.malformed(form, "(function delete (Nat List) List)"),
        }
    }

    /// Parses what constructors and functions share: the `sorts` of the arguments, and the attributes
    /// in `words`.
    fn operator(
        &mut self,
        name: Name,
        sorts: &[Sexp<'_>],
        result: SortTerm,
        mut words: &[Sexp<'_>],
    ) -> Option<OperatorDeclaration> {
        let arguments: Vec<SortTerm> =
            sorts.iter().filter_map(|sort| self.sort_term(sort)).collect();
        let mut attributes: Vec<Attribute> = Vec::new();
        while let Some(word) = words.split_off_first() {
            let kind = self.attribute(word, &mut words, sorts.len())?;
            if attributes.iter().any(|earlier| earlier.kind.keyword() == kind.keyword()) {
                return self.reject(Problem::syntax(word.span, "this attribute is given twice"));
            }
            attributes.push(Attribute { kind, span: word.span });
        }
        if arguments.len() < sorts.len() {
            return None;
        }
        Some(OperatorDeclaration { name, arguments, result, attributes })
    }

    /// Takes the attribute's value, if it has one, from `rest`.
    fn attribute(
        &mut self,
        word: &Sexp<'_>,
        rest: &mut &[Sexp<'_>],
        arity: usize,
    ) -> Option<AttributeKind> {
        let problem = match word.as_name().map_or("", |name| name.symbol.as_str()) {
            ":partial" => return Some(AttributeKind::Partial),
            ":unspecified" => return Some(AttributeKind::Unspecified),
            ":assoc" => return Some(AttributeKind::Associative),
            ":comm" => return Some(AttributeKind::Commutative),
            ":id" => match rest.split_off_first().and_then(Sexp::as_name) {
                Some(identity) => return Some(AttributeKind::Identity(identity.symbol)),
                None => Problem::syntax(word.span, "`:id` needs a constant, as in `:id empty`"),
            },
            ":strat" => match rest.split_off_first().and_then(|list| strategy(list, arity)) {
                Some(order) => return Some(AttributeKind::Strategy(order)),
                None => Problem::syntax(
                    word.span,
                    format!("`:strat` needs a list of numbers from 0 to {arity}"),
                )
                .help("they count the arguments, and 0 is the call itself: `:strat (1 0)`"),
            },
            _ => unknown_attribute(word, &OPERATOR_ATTRIBUTES),
        };
        self.reject(problem)
    }

    /// Parses the attribute that may follow the result of a macro-rule.
    pub(super) fn rule_kind(&mut self, words: &[Sexp<'_>]) -> Option<RuleKind> {
        match words {
            [] => Some(RuleKind::Ordinary),
            [word] if word.is_word(":owise") => Some(RuleKind::Otherwise),
            [word] if word.is_word(":nonexec") => Some(RuleKind::Lemma),
            [word] => self.reject(unknown_attribute(word, &[":owise", ":nonexec", ":decreases"])),
            [_, second, ..] => self
                .reject(Problem::syntax(second.span, "a macro-rule takes at most one attribute")),
        }
    }

    pub(super) fn include(&mut self, form: CompoundForm<'_>) -> Option<Include> {
        match *form.operands {
            [Sexp { kind: SexpKind::String(symbol), span }] => {
                Some(Include::File(Name { symbol, span }))
            }
            [Sexp { kind: SexpKind::Name(symbol), span }] => {
                Some(Include::Bundled(Name { symbol, span }))
            }
            _ => self.malformed(form, "(include \"FILE\")` or `(include nat)"),
        }
    }

    pub(super) fn eval(&mut self, form: CompoundForm<'_>) -> Option<&'a Expr<'a>> {
        match form.operands {
            [term] => self.boxed_term(term),
            _ => self.malformed(form, "(eval (f 0))"),
        }
    }

    pub(super) fn malformed<T>(&mut self, form: CompoundForm<'_>, example: &str) -> Option<T> {
        let problem =
            Problem::syntax(form.span, format!("this `{}` form is malformed", form.word()));
        self.reject(problem.help(format!("write it like `{example}`")))
    }
}

/// Parses the list after `:strat`.
fn strategy(sexp: &Sexp<'_>, arity: usize) -> Option<Vec<usize>> {
    let position =
        |item: &Sexp<'_>| item.as_name()?.symbol.as_str().parse().ok().filter(|&at| at <= arity);
    sexp.as_list().filter(|items| !items.is_empty())?.iter().map(position).collect()
}

fn unknown_attribute(word: &Sexp<'_>, known: &[&str]) -> Problem {
    let problem = match word.as_name() {
        Some(Name { symbol, span }) => {
            Problem::syntax(span, format!("`{}` is not an attribute here", brief(symbol)))
                .suggest(nearest(symbol.as_str(), known))
        }
        None => Problem::syntax(word.span, "expected an attribute"),
    };
    problem.help(format!("the attributes are: {}", known.join(", ")))
}
