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
    Atom, AtomKind, Condition, Expr, MacroRule, MetaTerm, Module, Name,
};
use crate::translate::syntax::{self, keyword};

/// A file is known by its first command, which no `.mr` file can have; or else by its name.
pub(super) fn is_ari(file: &SourceFile) -> bool {
    match first_command(file) {
        Some(word) if word == "format" || word == "meta-info" => true,
        Some(word) if keyword::FORMS.contains(&word) => false,
        _ => file.name.to_lowercase().ends_with(".ari"),
    }
}

struct Function {
    /// The name in the macro-rules, which differs if the file's name is reserved there.
    name: Name,
    arity: usize,
    has_rules: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum AriFormat {
    /// `TRS`
    Unconditional,
    /// `CTRS oriented`
    Conditional,
}

struct AriReader<'a> {
    arena: &'a Bump,
    format: AriFormat,
    functions: OrderedMap<Symbol, Function>,
    /// The names that are reserved here, with what they become.
    renamed: OrderedMap<Symbol, Symbol>,
    module: Module<'a>,
}

/// Gives `None` if the file has an error.
pub(super) fn parse<'a>(
    file: &SourceFile,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Option<Module<'a>> {
    let scratch = Bump::new();
    let errors_before = problems.error_count();
    let sexps = syntax::read_all(file, &scratch, problems);
    if problems.error_count() > errors_before {
        return None;
    }
    let forms = Vec::from_iter(sexps.iter().filter(|form| operands(form, "meta-info").is_none()));
    let format = match format(forms.first().copied(), file.span(0..0)) {
        Ok(format) => format,
        Err(problem) => {
            problems.push(problem);
            return None;
        }
    };
    let reader = AriReader {
        arena,
        format,
        functions: OrderedMap::default(),
        renamed: renaming(&forms, problems),
        module: Module::default(),
    };
    let module = reader.forms(&forms[1..], problems);
    if problems.error_count() > errors_before { None } else { Some(module) }
}

/// The rest of `form`, if it is a list that starts with `word`.
fn operands<'s>(form: &Sexp<'s>, word: &str) -> Option<&'s [Sexp<'s>]> {
    let (head, operands) = form.as_list()?.split_first()?;
    head.is_word(word).then_some(operands)
}

/// Reads the format from the `first` form. Without a form, the error is at `start`.
fn format(first: Option<&Sexp<'_>>, start: Span) -> Result<AriFormat, Problem> {
    let place = first.map_or(start, |form| form.span);
    match first.and_then(|form| operands(form, "format")) {
        Some([kind]) if kind.is_word("TRS") => Ok(AriFormat::Unconditional),
        Some([kind, conditions]) if kind.is_word("CTRS") && conditions.is_word("oriented") => {
            Ok(AriFormat::Conditional)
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

/// A new name for each one in `forms` that macro-rules reserve, with a warning at its first place.
fn renaming(forms: &[&Sexp<'_>], problems: &mut Problems) -> OrderedMap<Symbol, Symbol> {
    let mut first_places = OrderedMap::default();
    let mut pending = Vec::from_iter(forms.iter().copied().rev());
    while let Some(sexp) = pending.pop() {
        if let Some(name) = sexp.as_name() {
            first_places.entry(name.symbol).or_insert(name.span);
        } else if let Some(items) = sexp.as_list() {
            pending.extend(items.iter().rev());
        }
    }
    let mut renamed = OrderedMap::default();
    for (&name, &place) in &first_places {
        if keyword::RESERVED.contains(&name.as_str()) {
            let free = Symbol::new(&format!("{name}!"))
                .freshened(|other| first_places.contains_key(&other));
            let message = format!("`{name}` is reserved in macro-rules, and is read as `{free}`");
            problems.push(Problem::new(Code::Renamed, place, message));
            renamed.insert(name, free);
        }
    }
    renamed
}

impl<'a> AriReader<'a> {
    /// Reads the declarations first, since they may follow the rules that use them.
    fn forms(mut self, forms: &[&Sexp<'_>], problems: &mut Problems) -> Module<'a> {
        let (rules, others): (Vec<&Sexp<'_>>, Vec<_>) =
            forms.iter().partition(|form| operands(form, "rule").is_some());
        for form in others {
            if let Err(problem) = self.declaration(form) {
                problems.push(problem);
            }
        }
        // A condition may not rewrite to a call, so the functions must be known before any rule is read.
        for lhs in rules.iter().filter_map(|rule| operands(rule, "rule")?.first()) {
            let head = lhs.as_list().and_then(<[_]>::first).unwrap_or(lhs);
            if let Some(head) = head.as_name()
                && let Some(function) = self.functions.get_mut(&head.symbol)
            {
                function.has_rules = true;
            }
        }
        for rule in rules {
            if let Err(problem) = self.rule(rule) {
                problems.push(problem);
            }
        }
        for Function { name, arity, has_rules } in self.functions.into_values() {
            if arity == 0 {
                self.module.constants.push(name);
            }
            if !has_rules {
                self.module.constructors.push(name.symbol);
            }
        }
        self.module
    }

    /// `name` as the macro-rules have it.
    fn own(&self, name: Name) -> Name {
        Name { symbol: self.renamed.get(&name.symbol).copied().unwrap_or(name.symbol), ..name }
    }

    fn declaration(&mut self, form: &Sexp<'_>) -> Result<(), Problem> {
        let malformed =
            || Problem::syntax(form.span, "expected `(fun NAME ARITY)` or `(rule LEFT RIGHT)`");
        let Some([name, arity, rest @ ..]) = operands(form, "fun") else { return Err(malformed()) };
        let name = name.as_name().ok_or_else(malformed)?;
        let digits = arity.as_name().ok_or_else(malformed)?;
        let arity = digits.symbol.as_str().parse().map_err(|_| malformed())?;
        refuse_attribute(rest)?;
        if !rest.is_empty() {
            return Err(malformed());
        }
        let function = Function { name: self.own(name), arity, has_rules: false };
        if let Some(earlier) = self.functions.insert(name.symbol, function) {
            let message = format!("`{}` is declared twice", brief(name.symbol));
            let problem = Problem::new(Code::NameClash, name.span, message);
            return Err(problem.also(earlier.name.span, "the other declaration"));
        }
        Ok(())
    }

    fn rule(&mut self, form: &Sexp<'_>) -> Result<(), Problem> {
        let Some([lhs, rhs, rest @ ..]) = operands(form, "rule") else {
            let message = "a rule needs a left-hand side and a right-hand side";
            return Err(Problem::syntax(form.span, message));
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
            body =
                MetaTerm::single_case(self.arena.alloc_slice_copy(&conditions), body, self.arena);
        }
        self.module.macro_rules.push(MacroRule::new(head, body, RuleKind::Ordinary));
        Ok(())
    }

    /// Reads `(= from to)`, which says that `from` rewrites to an instance of `to`.
    fn condition(
        &mut self,
        form: &Sexp<'_>,
        bound: &mut FxHashSet<Symbol>,
    ) -> Result<Condition<'a>, Problem> {
        let (AriFormat::Conditional, Some([from, to])) = (self.format, operands(form, "=")) else {
            let problem = Problem::syntax(form.span, "expected the end of the rule");
            return Err(
                problem.help("in the format `CTRS oriented`, conditions `(= u v)` may follow")
            );
        };
        let from = self.instance(from, bound)?;
        let to = self.pattern(to, bound)?;
        let is_call = |subterm: &Expr<'_>| {
            self.functions
                .values()
                .any(|function| function.has_rules && function.name.symbol == subterm.symbol())
        };
        if let Some(call) = first_subterm(to, is_call) {
            let what = format!("a condition that rewrites to a call of `{}`", brief(call.symbol()));
            let help = "a condition here compares normal forms, \
                        so its right side must be made of constructors";
            return Err(unsupported(call.span, &what).help(help));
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

    /// Reads a term, and adds each occurrence of a variable to `variables`. Any undeclared name is one.
    fn term(&self, sexp: &Sexp<'_>, variables: &mut Vec<Name>) -> Result<Expr<'a>, Problem> {
        let (head, arguments) = sexp.as_list().and_then(<[_]>::split_first).unwrap_or((sexp, &[]));
        let head = head.as_name().ok_or_else(|| Problem::syntax(sexp.span, "expected a term"))?;
        match self.functions.get(&head.symbol) {
            None if sexp.as_name().is_some() => variables.push(self.own(head)),
            None => {
                let message = format!("no `fun` declares `{}`", brief(head.symbol));
                return Err(Problem::new(Code::Undeclared, head.span, message));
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
    term.for_each(&mut |subterm| {
        if found.is_none() && is_wanted(subterm) {
            found = Some(subterm);
        }
    });
    found
}

/// Attributes such as `:cost` and `:theory` change what the rules mean, so none is ignored.
fn refuse_attribute(words: &[Sexp<'_>]) -> Result<(), Problem> {
    let attribute =
        words.iter().filter_map(Sexp::as_name).find(|word| word.symbol.as_str().starts_with(':'));
    match attribute {
        Some(word) => {
            Err(unsupported(word.span, &format!("the attribute `{}`", brief(word.symbol))))
        }
        None => Ok(()),
    }
}

fn unsupported(place: Span, what: &str) -> Problem {
    Problem::new(Code::Unsupported, place, format!("{what} cannot be read from ARI"))
}
