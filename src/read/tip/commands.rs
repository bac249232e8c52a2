//! The commands of a file, taken apart but not yet translated.

use crate::diagnostic::wording::{brief, nearest};
use crate::diagnostic::{Code, Problem, Problems};
use crate::ordered::OrderedMap;
use crate::source::Span;
use crate::syntax::Sexp;
use crate::syntax::tree::Name;
use crate::term::Symbol;

pub(super) const COMMANDS: [&str; 24] = [
    "declare-datatype",
    "declare-datatypes",
    "declare-sort",
    "declare-fun",
    "declare-const",
    "define-fun",
    "define-fun-rec",
    "define-funs-rec",
    "assert",
    "assert-not",
    "prove",
    "set-logic",
    "set-info",
    "set-option",
    "check-sat",
    "get-model",
    "get-info",
    "exit",
    "define-sort",
    "define-const",
    "declare-codatatypes",
    "push",
    "pop",
    "reset",
];

#[derive(Default)]
pub(super) struct Script<'s> {
    pub(super) sorts: OrderedMap<Symbol, Datatype<'s>>,
    pub(super) functions: OrderedMap<Symbol, Function<'s>>,
    pub(super) assertions: Vec<&'s Sexp<'s>>,
    pub(super) goals: Vec<&'s Sexp<'s>>,
    pub(super) has_integers: bool,
}

/// A declared sort has no constructors.
pub(super) struct Datatype<'s> {
    pub(super) name: Name,
    pub(super) parameters: Vec<Name>,
    pub(super) constructors: Vec<Constructor<'s>>,
}

pub(super) struct Constructor<'s> {
    pub(super) name: Name,
    /// Each is named by its selector.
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
    /// One that is only declared has none.
    pub(super) body: Option<&'s Sexp<'s>>,
}

pub(super) fn expected(sexp: &Sexp<'_>, what: &str) -> Problem {
    Problem::syntax(sexp.span, format!("expected {what}"))
}

pub(super) fn unsupported(place: Span, what: &str) -> Problem {
    Problem::new(Code::Unsupported, place, format!("{what} cannot be read as macro-rules"))
}

pub(super) fn name(sexp: &Sexp<'_>) -> Result<Name, Problem> {
    sexp.as_name().ok_or_else(|| expected(sexp, "a name"))
}

pub(super) fn list<'s>(sexp: &Sexp<'s>) -> Result<&'s [Sexp<'s>], Problem> {
    sexp.as_list().ok_or_else(|| expected(sexp, "a list"))
}

/// `((x Int) (y Bool))`
pub(super) fn sorted<'s>(items: &'s [Sexp<'s>]) -> Result<Vec<Sorted<'s>>, Problem> {
    let one = |item: &'s Sexp<'s>| match item.as_list() {
        Some([variable, sort]) => Ok(Sorted { name: name(variable)?, sort }),
        _ => Err(expected(item, "a name with its sort, as in `(x Int)`")),
    };
    items.iter().map(one).collect()
}

/// The sort variables of `(par (a b) REST)` and the rest; or none and all.
pub(super) fn without_par<'s>(sexp: &'s Sexp<'s>) -> Result<(Vec<Name>, &'s Sexp<'s>), Problem> {
    match sexp.as_list() {
        Some([par, variables, rest]) if par.is_word("par") => {
            Ok((list(variables)?.iter().map(name).collect::<Result<_, _>>()?, rest))
        }
        _ => Ok((Vec::new(), sexp)),
    }
}

impl<'s> Script<'s> {
    pub(super) fn read(commands: &'s [Sexp<'s>], problems: &mut Problems) -> Script<'s> {
        let mut script = Script::default();
        commands
            .iter()
            .filter_map(|command| script.command(command).err())
            .for_each(|problem| problems.push(problem));
        let fields = script
            .sorts
            .values()
            .flat_map(|sort| &sort.constructors)
            .flat_map(|constructor| &constructor.fields);
        let of_functions = script.functions.values().flat_map(|function| {
            function
                .parameters
                .iter()
                .map(|parameter| parameter.sort)
                .chain([function.result])
                .chain(function.body)
        });
        let claims = script.assertions.iter().chain(&script.goals).copied();
        let mut pending =
            Vec::from_iter(fields.map(|field| field.sort).chain(of_functions).chain(claims));
        while let Some(sexp) = pending.pop() {
            pending.extend(sexp.as_list().unwrap_or_default());
            script.has_integers |= sexp.as_name().is_some_and(|Name { symbol, .. }| {
                symbol.is_digits()
                    || (symbol.as_str() == "Int" && !script.sorts.contains_key(&symbol))
            });
        }
        script
    }

    fn command(&mut self, command: &'s Sexp<'s>) -> Result<(), Problem> {
        let (word, operands) = command
            .as_list()
            .and_then(<[_]>::split_first)
            .ok_or_else(|| expected(command, "a command"))?;
        match (name(word)?.symbol.as_str(), operands) {
            ("declare-datatype", [name, constructors]) => self.datatype(name, constructors),
            ("declare-datatypes", [names, bodies]) if list(names)?.len() == list(bodies)?.len() => {
                list(names)?.iter().zip(list(bodies)?).try_for_each(|(head, body)| {
                    match head.as_list() {
                        Some([name, _]) => self.datatype(name, body),
                        _ => Err(expected(
                            head,
                            "a sort with its number of parameters, as in `(List 1)`",
                        )),
                    }
                })
            }
            ("declare-sort", [sort, arity @ ..]) if arity.len() <= 1 => {
                let count = arity
                    .first()
                    .map_or(Some(0), |count| count.as_name()?.symbol.as_str().parse::<u8>().ok());
                let count = count.ok_or_else(|| expected(&arity[0], "a number of parameters"))?;
                let parameters = Symbol::new("a")
                    .variations(0)
                    .take(count.into())
                    .map(|symbol| Name { symbol, span: sort.span });
                self.add_sort(Datatype {
                    name: name(sort)?,
                    parameters: parameters.collect(),
                    constructors: Vec::new(),
                })
            }
            ("declare-const", [constant, sort]) => {
                let (sort_variables, result) = without_par(sort)?;
                self.add_function(Function {
                    name: name(constant)?,
                    sort_variables,
                    parameters: Vec::new(),
                    result,
                    body: None,
                })
            }
            ("declare-fun", [function, sorts @ ..]) if !sorts.is_empty() => {
                self.function(function, sorts, None)
            }
            ("define-fun" | "define-fun-rec", [function, sorts @ .., body])
                if !sorts.is_empty() =>
            {
                self.function(function, sorts, Some(body))
            }
            ("define-funs-rec", [heads, bodies]) if list(heads)?.len() == list(bodies)?.len() => {
                list(heads)?.iter().zip(list(bodies)?).try_for_each(|(head, body)| {
                    match head.as_list() {
                        Some([function, sorts @ ..]) if !sorts.is_empty() => {
                            self.function(function, sorts, Some(body))
                        }
                        _ => Err(expected(head, "a function with its parameters and its sort")),
                    }
                })
            }
            ("assert", [formula]) => {
                self.assertions.push(formula);
                Ok(())
            }
            ("prove" | "assert-not", [formula]) => {
                self.goals.push(formula);
                Ok(())
            }
            (
                "set-logic" | "set-info" | "set-option" | "check-sat" | "get-model" | "get-info"
                | "exit",
                _,
            ) => Ok(()),
            (
                word @ ("define-sort"
                | "define-const"
                | "declare-codatatypes"
                | "push"
                | "pop"
                | "reset"),
                _,
            ) => Err(unsupported(command.span, &format!("`{word}`"))),
            (word, _) if COMMANDS.contains(&word) => {
                Err(Problem::syntax(command.span, format!("this `{word}` command is malformed")))
            }
            (other, _) => Err(Problem::syntax(
                word.span,
                format!("`{}` is not a command of TIP", brief(other)),
            )
            .suggest(nearest(other, COMMANDS))),
        }
    }

    fn datatype(&mut self, sort: &Sexp<'_>, body: &'s Sexp<'s>) -> Result<(), Problem> {
        let (parameters, body) = without_par(body)?;
        let constructor = |sexp: &'s Sexp<'s>| match sexp.as_list() {
            Some([constructor, fields @ ..]) => {
                Ok(Constructor { name: name(constructor)?, fields: sorted(fields)? })
            }
            _ => Ok(Constructor { name: name(sexp)?, fields: Vec::new() }),
        };
        let constructors: Vec<_> =
            list(body)?.iter().map(constructor).collect::<Result<_, Problem>>()?;
        if constructors.is_empty() {
            return Err(expected(body, "a constructor"));
        }
        self.add_sort(Datatype { name: name(sort)?, parameters, constructors })
    }

    /// `sorts` are the parameters and the result, or one `par` around both.
    fn function(
        &mut self,
        function: &Sexp<'_>,
        sorts: &'s [Sexp<'s>],
        body: Option<&'s Sexp<'s>>,
    ) -> Result<(), Problem> {
        let (sort_variables, parts) = match sorts {
            [generic] => {
                without_par(generic).and_then(|(variables, rest)| Ok((variables, list(rest)?)))?
            }
            plain => (Vec::new(), plain),
        };
        let [parameters, result] = parts else {
            return Err(expected(&sorts[0], "a list of parameters, and a sort"));
        };
        let unnamed = |sort: &'s Sexp<'s>| Sorted {
            name: Name { symbol: Symbol::new("x"), span: sort.span },
            sort,
        };
        let parameters = if body.is_some() {
            sorted(list(parameters)?)?
        } else {
            list(parameters)?.iter().map(unnamed).collect()
        };
        self.add_function(Function {
            name: name(function)?,
            sort_variables,
            parameters,
            result,
            body,
        })
    }

    fn add_sort(&mut self, sort: Datatype<'s>) -> Result<(), Problem> {
        let name = sort.name;
        self.sorts.insert(name.symbol, sort).map_or(Ok(()), |first| Err(twice(name, first.name)))
    }

    fn add_function(&mut self, function: Function<'s>) -> Result<(), Problem> {
        let name = function.name;
        self.functions
            .insert(name.symbol, function)
            .map_or(Ok(()), |first| Err(twice(name, first.name)))
    }
}

pub(super) fn twice(name: Name, first: Name) -> Problem {
    Problem::new(Code::NameClash, name.span, format!("`{}` is declared twice", brief(name.symbol)))
        .also(first.span, "the other declaration")
}
