//! ARI, the format of the termination and confluence competitions: `TRS`, and `CTRS oriented`.
//!
//! It has no sorts, so they are inferred. A symbol with no rules is a constructor.

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::first_command;
use crate::base::diagnostic::wording::{brief, counted};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::rule::RuleKind;
use crate::base::source::{SourceFile, Span};
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::syntax::Sexp;
use crate::translate::syntax::declaration::VariableDeclaration;
use crate::translate::syntax::tree::{
    Atom, AtomKind, Case, Condition, Expr, MacroRule, MetaTerm, Module, Name,
};
use crate::translate::syntax::{self, keyword};

/// By its first command, which no `.mr` file can have; or by its name.
pub(super) fn is_ari(file: &SourceFile) -> bool {
    match first_command(file) {
        Some(word) if word == "format" || word == "meta-info" => true,
        Some(word) if keyword::FORMS.contains(&word) => false,
        _ => file.name.to_lowercase().ends_with(".ari"),
    }
}

struct Function {
    /// As we call it.
    name: Name,
    arity: usize,
    has_rules: bool,
}

struct AriReader<'a> {
    arena: &'a Bump,
    is_conditional: bool,
    functions: OrderedMap<Symbol, Function>,
    /// The names that are reserved here, with what they become.
    renamed: OrderedMap<Symbol, Symbol>,
    module: Module<'a>,
}

pub(super) fn parse<'a>(file: &SourceFile, arena: &'a Bump, problems: &mut Problems) -> Module<'a> {
    let (scratch, errors_before) = (Bump::new(), problems.error_count());
    let forms = Vec::from_iter(
        syntax::read_all(file, &scratch, problems)
            .iter()
            .filter(|form| operands(form, "meta-info").is_none()),
    );
    let module = match format(forms.first().copied(), file.span(0..0)) {
        Ok(is_conditional) => {
            let renamed = renaming(&forms, problems);
            AriReader {
                arena,
                is_conditional,
                functions: OrderedMap::default(),
                renamed,
                module: Module::default(),
            }
            .forms(&forms[1..], problems)
        }
        Err(problem) => {
            if problems.error_count() == errors_before {
                problems.push(problem);
            }
            Module::default()
        }
    };
    // What is left of a file with an error would only cause more.
    let module = if problems.error_count() == errors_before { module } else { Module::default() };
    Module { texts: vec![file.whole()], ..module }
}

fn operands<'s>(form: &Sexp<'s>, word: &str) -> Option<&'s [Sexp<'s>]> {
    form.as_list()?
        .split_first()
        .filter(|(head, _)| head.is_word(word))
        .map(|(_, operands)| operands)
}

/// Whether its rules may have conditions.
fn format(first: Option<&Sexp<'_>>, start: Span) -> Result<bool, Problem> {
    let place = first.map_or(start, |form| form.span);
    match first.and_then(|form| operands(form, "format")) {
        Some([kind]) if kind.is_word("TRS") => Ok(false),
        Some([kind, conditions]) if kind.is_word("CTRS") && conditions.is_word("oriented") => {
            Ok(true)
        }
        Some(words) => {
            let words = Vec::from_iter(
                words.iter().filter_map(Sexp::as_name).map(|word| word.symbol.as_str()),
            );
            Err(unsupported(place, &format!("the format `{}`", brief(words.join(" "))))
                .help("`TRS` and `CTRS oriented` are read"))
        }
        None => Err(Problem::syntax(place, "an ARI file starts with its format")
            .help("write `(format TRS)`")),
    }
}

fn renaming(forms: &[&Sexp<'_>], problems: &mut Problems) -> OrderedMap<Symbol, Symbol> {
    let (mut pending, mut names) =
        (Vec::from_iter(forms.iter().copied().rev()), OrderedMap::default());
    while let Some(sexp) = pending.pop() {
        sexp.as_name()
            .into_iter()
            .for_each(|name| _ = names.entry(name.symbol).or_insert(name.span));
        pending.extend(sexp.as_list().into_iter().flatten().rev());
    }
    let reserved = names.iter().filter(|(name, _)| keyword::RESERVED.contains(&name.as_str()));
    let renamed = reserved.map(|(&name, &place)| {
        let free = Symbol::new(&format!("{name}!")).freshened(|other| names.contains_key(&other));
        problems.push(Problem::new(
            Code::Renamed,
            place,
            format!("`{name}` is reserved in macro-rules, and is read as `{free}`"),
        ));
        (name, free)
    });
    renamed.collect()
}

impl<'a> AriReader<'a> {
    fn forms(mut self, forms: &[&Sexp<'_>], problems: &mut Problems) -> Module<'a> {
        let (rules, others): (Vec<&Sexp<'_>>, Vec<_>) =
            forms.iter().partition(|form| operands(form, "rule").is_some());
        others
            .into_iter()
            .filter_map(|form| self.declaration(form).err())
            .for_each(|problem| problems.push(problem));
        for lhs in rules.iter().filter_map(|rule| operands(rule, "rule")?.first()) {
            let head = lhs.as_list().and_then(<[_]>::first).unwrap_or(lhs).as_name();
            head.and_then(|head| self.functions.get_mut(&head.symbol))
                .into_iter()
                .for_each(|function| function.has_rules = true);
        }
        rules
            .into_iter()
            .filter_map(|rule| self.rule(rule).err())
            .for_each(|problem| problems.push(problem));
        for Function { name, arity, has_rules } in self.functions.into_values() {
            self.module.constants.extend((arity == 0).then_some(name));
            self.module.constructors.extend((!has_rules).then_some(name.symbol));
        }
        self.module
    }

    fn own(&self, name: Name) -> Name {
        Name { symbol: self.renamed.get(&name.symbol).copied().unwrap_or(name.symbol), ..name }
    }

    fn declaration(&mut self, form: &Sexp<'_>) -> Result<(), Problem> {
        let malformed =
            || Problem::syntax(form.span, "expected `(fun NAME ARITY)` or `(rule LEFT RIGHT)`");
        let Some([name, arity, rest @ ..]) = operands(form, "fun") else { return Err(malformed()) };
        let (name, arity) = name
            .as_name()
            .zip(arity.as_name().and_then(|digits| digits.symbol.as_str().parse().ok()))
            .ok_or_else(malformed)?;
        refuse_attribute(rest)?;
        rest.is_empty().then_some(()).ok_or_else(malformed)?;
        match self
            .functions
            .insert(name.symbol, Function { name: self.own(name), arity, has_rules: false })
        {
            None => Ok(()),
            Some(earlier) => Err(Problem::new(
                Code::NameClash,
                name.span,
                format!("`{}` is declared twice", brief(name.symbol)),
            )
            .also(earlier.name.span, "the other declaration")),
        }
    }

    fn rule(&mut self, form: &Sexp<'_>) -> Result<(), Problem> {
        let Some([lhs, rhs, rest @ ..]) = operands(form, "rule") else {
            return Err(Problem::syntax(
                form.span,
                "a rule needs a left-hand side and a right-hand side",
            ));
        };
        refuse_attribute(rest)?;
        let mut bound = FxHashSet::default();
        let head = self.pattern(lhs, &mut bound)?;
        let conditions = rest
            .iter()
            .map(|condition| self.condition(condition, &mut bound))
            .collect::<Result<Vec<_>, _>>()?;
        let mut body = MetaTerm::Term(self.instance(rhs, &bound)?);
        if !conditions.is_empty() {
            let case = self
                .arena
                .alloc(Case { conditions: self.arena.alloc_slice_copy(&conditions), body });
            body = MetaTerm::Case { cases: std::slice::from_ref(case), otherwise: None };
        }
        self.module.macro_rules.push(MacroRule::new(head, body, RuleKind::Ordinary));
        Ok(())
    }

    fn condition(
        &mut self,
        form: &Sexp<'_>,
        bound: &mut FxHashSet<Symbol>,
    ) -> Result<Condition<'a>, Problem> {
        let Some([from, to]) = operands(form, "=").filter(|_| self.is_conditional) else {
            let problem = Problem::syntax(form.span, "expected the end of the rule");
            return Err(
                problem.help("in the format `CTRS oriented`, conditions `(= u v)` may follow")
            );
        };
        let (from, to) = (self.instance(from, bound)?, self.pattern(to, bound)?);
        let is_call = |subterm: &Expr<'_>| {
            self.functions
                .values()
                .any(|function| function.has_rules && function.name.symbol == subterm.symbol())
        };
        if let Some(call) = first_subterm(to, is_call) {
            let problem = unsupported(
                call.span,
                &format!("a condition that rewrites to a call of `{}`", brief(call.symbol())),
            );
            return Err(problem.help("a condition here compares normal forms, so its right side must be made of constructors"));
        }
        Ok(Condition::Atom(self.arena.alloc(Atom::new(AtomKind::Equal(from, to), form.span))))
    }

    /// A term that binds its variables.
    fn pattern(
        &mut self,
        sexp: &Sexp<'_>,
        bound: &mut FxHashSet<Symbol>,
    ) -> Result<&'a Expr<'a>, Problem> {
        let mut variables = Vec::new();
        let term = self.term(sexp, &mut variables)?;
        let new = variables.into_iter().filter(|name| bound.insert(name.symbol));
        self.module.variables.extend(new.map(|name| VariableDeclaration { name, sort: None }));
        Ok(self.arena.alloc(term))
    }

    /// A term whose variables must be bound.
    fn instance(
        &self,
        sexp: &Sexp<'_>,
        bound: &FxHashSet<Symbol>,
    ) -> Result<&'a Expr<'a>, Problem> {
        let mut variables = Vec::new();
        let term = self.term(sexp, &mut variables)?;
        match variables.into_iter().find(|name| !bound.contains(&name.symbol)) {
            Some(free) => Err(unsupported(
                free.span,
                &format!("the variable `{}`, which nothing before it binds,", brief(free.symbol)),
            )),
            None => Ok(self.arena.alloc(term)),
        }
    }

    fn term(&self, sexp: &Sexp<'_>, variables: &mut Vec<Name>) -> Result<Expr<'a>, Problem> {
        let (head, arguments) = sexp.as_list().and_then(<[_]>::split_first).unwrap_or((sexp, &[]));
        let head = head.as_name().ok_or_else(|| Problem::syntax(sexp.span, "expected a term"))?;
        match self.functions.get(&head.symbol) {
            None if sexp.as_name().is_some() => variables.push(self.own(head)),
            None => {
                return Err(Problem::new(
                    Code::Undeclared,
                    head.span,
                    format!("no `fun` declares `{}`", brief(head.symbol)),
                ));
            }
            Some(function) if function.arity == arguments.len() => {}
            Some(Function { name, arity, .. }) => {
                let message = format!(
                    "`{}` has {} here",
                    brief(head.symbol),
                    counted(arguments.len(), "argument")
                );
                return Err(Problem::new(Code::Arity, sexp.span, message)
                    .also(name.span, format!("it is declared with {arity}")));
            }
        }
        let arguments = deep(|| {
            arguments
                .iter()
                .map(|argument| self.term(argument, variables))
                .collect::<Result<Vec<_>, _>>()
        })?;
        Ok(Expr::new(self.own(head), self.arena.alloc_slice_fill_iter(arguments), sexp.span))
    }
}

fn first_subterm<'a>(
    term: &'a Expr<'a>,
    is_wanted: impl Fn(&Expr<'_>) -> bool,
) -> Option<&'a Expr<'a>> {
    let mut found = None;
    term.for_each(&mut |subterm| found = found.or(is_wanted(subterm).then_some(subterm)));
    found
}

/// Such as `:cost` and `:theory`, which change what the rules mean.
fn refuse_attribute(words: &[Sexp<'_>]) -> Result<(), Problem> {
    let attribute =
        words.iter().filter_map(Sexp::as_name).find(|word| word.symbol.as_str().starts_with(':'));
    attribute.map_or(Ok(()), |word| {
        Err(unsupported(word.span, &format!("the attribute `{}`", brief(word.symbol))))
    })
}

fn unsupported(place: Span, what: &str) -> Problem {
    Problem::new(Code::Unsupported, place, format!("{what} cannot be read from ARI"))
}
