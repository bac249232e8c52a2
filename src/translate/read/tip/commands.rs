//! The commands of a file, taken apart. Their sorts and terms are still S-expressions.
//!
//! Both the syntax of SMT-LIB 2.6 and that of earlier versions of TIP are read.

use super::words::{expected, form, list, name, names, unsupported, word};
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::term::Symbol;
use crate::translate::syntax::Sexp;
use crate::translate::syntax::tree::Name;

const TRANSLATED: [&str; 13] = [
    "declare-datatype",
    "declare-datatypes",
    "declare-sort",
    "define-sort",
    "declare-fun",
    "declare-const",
    "define-const",
    "define-fun",
    "define-fun-rec",
    "define-funs-rec",
    "assert",
    "assert-not",
    "prove",
];

/// These only talk to a solver, and say nothing about the problem.
const IGNORED: [&str; 15] = [
    "set-logic",
    "set-info",
    "set-option",
    "check-sat",
    "echo",
    "exit",
    "get-assertions",
    "get-assignment",
    "get-info",
    "get-model",
    "get-option",
    "get-proof",
    "get-unsat-assumptions",
    "get-unsat-core",
    "get-value",
];

const UNSUPPORTED: [&str; 7] = [
    "check-sat-assuming",
    "declare-codatatypes",
    "declare-sort-parameter",
    "push",
    "pop",
    "reset",
    "reset-assertions",
];

fn commands() -> impl Iterator<Item = &'static str> {
    TRANSLATED.into_iter().chain(IGNORED).chain(UNSUPPORTED)
}

pub(super) fn is_command(word: &str) -> bool {
    commands().any(|command| command == word)
}

#[derive(Default)]
pub(super) struct Script<'s> {
    pub(super) sorts: OrderedMap<Symbol, SortCommand<'s>>,
    pub(super) functions: Vec<Function<'s>>,
    pub(super) statements: Vec<Statement<'s>>,
}

pub(super) struct SortCommand<'s> {
    pub(super) name: Name,
    pub(super) parameters: Vec<Name>,
    pub(super) body: SortBody<'s>,
}

pub(super) enum SortBody<'s> {
    /// A declared sort has no constructors.
    Constructors(Vec<Constructor<'s>>),
    Alias(&'s Sexp<'s>),
}

pub(super) struct Constructor<'s> {
    pub(super) name: Name,
    /// Each field is named by its selector.
    pub(super) fields: Vec<Sorted<'s>>,
}

#[derive(Clone, Copy)]
pub(super) struct Sorted<'s> {
    pub(super) name: Name,
    pub(super) sort: &'s Sexp<'s>,
}

pub(super) struct Function<'s> {
    pub(super) name: Name,
    pub(super) sort_variables: Vec<Name>,
    pub(super) parameters: Vec<Sorted<'s>>,
    pub(super) result: &'s Sexp<'s>,
    /// A function that is only declared has no body.
    pub(super) body: Option<&'s Sexp<'s>>,
}

pub(super) struct Statement<'s> {
    pub(super) kind: StatementKind,
    pub(super) formula: &'s Sexp<'s>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum StatementKind {
    Assertion,
    Goal,
}

/// Reads `((x Int) (y Bool))`.
pub(super) fn sorted<'s>(items: &'s [Sexp<'s>]) -> Result<Vec<Sorted<'s>>, Problem> {
    let one = |item: &'s Sexp<'s>| match item.as_list() {
        Some([variable, sort]) => Ok(Sorted { name: name(variable)?, sort }),
        _ => Err(expected(item, "a name with its sort, as in `(x Int)`")),
    };
    items.iter().map(one).collect()
}

/// Gives the sort variables of `(par (a b) REST)`, and the rest. Any other form has no variables.
pub(super) fn without_par<'s>(sexp: &'s Sexp<'s>) -> Result<(Vec<Name>, &'s Sexp<'s>), Problem> {
    match form(sexp) {
        Some(("par", [variables, rest])) => Ok((sort_variables(variables)?, rest)),
        _ => Ok((Vec::new(), sexp)),
    }
}

fn sort_variables(sexp: &Sexp<'_>) -> Result<Vec<Name>, Problem> {
    let variables = names(list(sexp)?)?;
    refuse_repeats(variables.iter().copied())?;
    Ok(variables)
}

pub(super) fn refuse_repeats(names: impl Iterator<Item = Name>) -> Result<(), Problem> {
    let mut seen = OrderedMap::default();
    for name in names {
        if let Some(first) = seen.insert(name.symbol, name) {
            return Err(twice(name, first));
        }
    }
    Ok(())
}

pub(super) fn twice(name: Name, first: Name) -> Problem {
    Problem::new(Code::NameClash, name.span, format!("`{}` is declared twice", brief(name.symbol)))
        .also(first.span, "the other declaration")
}

/// Drops attributes such as `:keep` and `:source mine` from the front. The last `needed` items stay.
fn without_attributes<'s>(items: &'s [Sexp<'s>], needed: usize) -> &'s [Sexp<'s>] {
    let is_keyword = |item: &Sexp<'_>| word(item).is_some_and(|word| word.starts_with(':'));
    let mut takes_value = false;
    let attributes = items[..items.len().saturating_sub(needed)].iter().take_while(|item| {
        let is_value = takes_value && item.as_list().is_none();
        takes_value = is_keyword(item);
        takes_value || is_value
    });
    &items[attributes.count()..]
}

impl<'s> Script<'s> {
    pub(super) fn read(commands: &'s [Sexp<'s>], problems: &mut Problems) -> Script<'s> {
        let mut script = Script::default();
        let is_exit = |command: &Sexp<'_>| matches!(form(command), Some(("exit", _)));
        for command in commands.iter().take_while(|command| !is_exit(command)) {
            if let Err(problem) = script.command(command) {
                problems.push(problem);
            }
        }
        script
    }

    /// Adds one command to the script, unless it only talks to a solver.
    fn command(&mut self, command: &'s Sexp<'s>) -> Result<(), Problem> {
        let Some([head, operands @ ..]) = command.as_list() else {
            return Err(expected(command, "a command"));
        };
        let word = name(head)?.symbol.as_str();
        let malformed =
            || Problem::syntax(command.span, format!("this `{word}` command is malformed"));
        match (word, operands) {
            ("declare-datatype", [sort, rest @ ..]) => {
                let [body] = without_attributes(rest, 1) else { return Err(malformed()) };
                self.datatype(sort, body)
            }
            ("declare-datatypes", [heads, bodies]) => match (list(heads)?, list(bodies)?) {
                (variables, bodies) if variables.iter().all(|item| item.as_name().is_some()) => {
                    self.early_datatypes(&sort_variables(heads)?, bodies)
                }
                (heads, bodies) if heads.len() == bodies.len() => self.datatypes(heads, bodies),
                _ => Err(malformed()),
            },
            ("declare-sort", [sort, rest @ ..]) => match without_attributes(rest, 1) {
                [] => self.open_sort(sort, 0),
                [count] => self.open_sort(sort, parameter_count(count)?),
                _ => Err(malformed()),
            },
            ("define-sort", [sort, parameters, body]) => self.add_sort(SortCommand {
                name: name(sort)?,
                parameters: sort_variables(parameters)?,
                body: SortBody::Alias(body),
            }),
            ("declare-const", _) => {
                let (variables, parts) = without_early_par(operands)?;
                self.constant(variables, parts, None, malformed)
            }
            ("define-const", [head @ .., body]) => {
                self.constant(Vec::new(), head, Some(body), malformed)
            }
            ("declare-fun", _) => {
                let (variables, parts) = without_early_par(operands)?;
                self.function(variables, parts, None, malformed)
            }
            ("define-fun" | "define-fun-rec", _) => {
                let (variables, parts) = without_early_par(operands)?;
                let (body, head) = parts.split_last().ok_or_else(malformed)?;
                self.function(variables, head, Some(body), malformed)
            }
            ("define-funs-rec", [heads, bodies]) if list(heads)?.len() == list(bodies)?.len() => {
                for (head, body) in list(heads)?.iter().zip(list(bodies)?) {
                    let (variables, head) = without_par(head)?;
                    self.function(variables, list(head)?, Some(body), || {
                        expected(head, "a function with its parameters and its sort")
                    })?;
                }
                Ok(())
            }
            ("assert" | "prove" | "assert-not", _) => {
                let [formula] = without_attributes(operands, 1) else { return Err(malformed()) };
                let kind =
                    if word == "assert" { StatementKind::Assertion } else { StatementKind::Goal };
                self.statements.push(Statement { kind, formula });
                Ok(())
            }
            _ if IGNORED.contains(&word) => Ok(()),
            _ if UNSUPPORTED.contains(&word) => {
                Err(unsupported(command.span, &format!("`{word}`")))
            }
            _ if TRANSLATED.contains(&word) => Err(malformed()),
            _ => {
                let message = format!("`{}` is not a command of TIP", brief(word));
                Err(Problem::syntax(head.span, message).suggest(nearest(word, commands())))
            }
        }
    }

    fn open_sort(&mut self, sort: &Sexp<'_>, count: u8) -> Result<(), Problem> {
        let parameters = Symbol::new("a").variations(0).take(count.into());
        self.add_sort(SortCommand {
            name: name(sort)?,
            parameters: parameters.map(|symbol| Name { symbol, span: sort.span }).collect(),
            body: SortBody::Constructors(Vec::new()),
        })
    }

    fn datatypes(&mut self, heads: &'s [Sexp<'s>], bodies: &'s [Sexp<'s>]) -> Result<(), Problem> {
        for (head, body) in heads.iter().zip(bodies) {
            match head.as_list() {
                Some([sort, rest @ ..]) if without_attributes(rest, 1).len() == 1 => {
                    self.datatype(sort, body)?;
                }
                _ => {
                    let what = "a sort with its number of parameters, as in `(List 1)`";
                    return Err(expected(head, what));
                }
            }
        }
        Ok(())
    }

    /// Before SMT-LIB 2.6, the sorts of a group shared their parameters, and each began with its name.
    fn early_datatypes(
        &mut self,
        parameters: &[Name],
        bodies: &'s [Sexp<'s>],
    ) -> Result<(), Problem> {
        for body in bodies {
            let Some([sort, rest @ ..]) = body.as_list() else {
                return Err(expected(body, "a sort with its constructors"));
            };
            self.add_datatype(sort, parameters.to_vec(), without_attributes(rest, 1))?;
        }
        Ok(())
    }

    fn datatype(&mut self, sort: &Sexp<'_>, body: &'s Sexp<'s>) -> Result<(), Problem> {
        let (parameters, constructors) = without_par(body)?;
        self.add_datatype(sort, parameters, list(constructors)?)
    }

    fn add_datatype(
        &mut self,
        sort: &Sexp<'_>,
        parameters: Vec<Name>,
        constructors: &'s [Sexp<'s>],
    ) -> Result<(), Problem> {
        if constructors.is_empty() {
            return Err(expected(sort, "a constructor for this sort"));
        }
        let constructors = constructors.iter().map(constructor).collect::<Result<_, _>>()?;
        let body = SortBody::Constructors(constructors);
        self.add_sort(SortCommand { name: name(sort)?, parameters, body })
    }

    fn add_sort(&mut self, sort: SortCommand<'s>) -> Result<(), Problem> {
        let name = sort.name;
        match self.sorts.insert(name.symbol, sort) {
            Some(first) => Err(twice(name, first.name)),
            None => Ok(()),
        }
    }

    /// `head` is the name, its attributes and the sort.
    fn constant(
        &mut self,
        mut sort_variables: Vec<Name>,
        head: &'s [Sexp<'s>],
        body: Option<&'s Sexp<'s>>,
        malformed: impl Fn() -> Problem,
    ) -> Result<(), Problem> {
        let [constant, rest @ ..] = head else { return Err(malformed()) };
        let [sort] = without_attributes(rest, 1) else { return Err(malformed()) };
        let (more_variables, result) = without_par(sort)?;
        sort_variables.extend(more_variables);
        let name = name(constant)?;
        let parameters = Vec::new();
        self.functions.push(Function { name, sort_variables, parameters, result, body });
        Ok(())
    }

    /// `head` is the name, its attributes, and the parameters and the result, perhaps within a `par`.
    fn function(
        &mut self,
        mut sort_variables: Vec<Name>,
        head: &'s [Sexp<'s>],
        body: Option<&'s Sexp<'s>>,
        malformed: impl Fn() -> Problem,
    ) -> Result<(), Problem> {
        let [function, rest @ ..] = head else { return Err(malformed()) };
        let sorts = match without_attributes(rest, 1) {
            [generic] => {
                let (more_variables, sorts) = without_par(generic)?;
                sort_variables.extend(more_variables);
                list(sorts)?
            }
            plain => plain,
        };
        let [parameters, result] = sorts else { return Err(malformed()) };
        let unnamed = |sort: &'s Sexp<'s>| Sorted {
            name: Name { symbol: Symbol::new("x"), span: sort.span },
            sort,
        };
        let parameters = match body {
            Some(_) => sorted(list(parameters)?)?,
            None => list(parameters)?.iter().map(unnamed).collect(),
        };
        let name = name(function)?;
        self.functions.push(Function { name, sort_variables, parameters, result, body });
        Ok(())
    }
}

/// Early TIP put a whole declaration within `par`, as in `(declare-const (par (a) (c a)))`.
fn without_early_par<'s>(operands: &'s [Sexp<'s>]) -> Result<(Vec<Name>, &'s [Sexp<'s>]), Problem> {
    match operands {
        [only] if matches!(form(only), Some(("par", _))) => {
            let (variables, declaration) = without_par(only)?;
            Ok((variables, list(declaration)?))
        }
        _ => Ok((Vec::new(), operands)),
    }
}

fn parameter_count(sexp: &Sexp<'_>) -> Result<u8, Problem> {
    let count = word(sexp).and_then(|digits| digits.parse().ok());
    count.ok_or_else(|| expected(sexp, "a number of parameters"))
}

fn constructor<'s>(sexp: &'s Sexp<'s>) -> Result<Constructor<'s>, Problem> {
    match sexp.as_list() {
        Some([constructor, rest @ ..]) => {
            let fields = sorted(without_attributes(rest, 0))?;
            Ok(Constructor { name: name(constructor)?, fields })
        }
        _ => Ok(Constructor { name: name(sexp)?, fields: Vec::new() }),
    }
}
