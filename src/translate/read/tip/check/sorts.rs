//! Sorts as they are written.

use bumpalo::Bump;

use crate::base::diagnostic::wording::{brief, counted, nearest};
use crate::base::diagnostic::{Code, Problem};
use crate::base::limits::SORT_SYMBOLS;
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::read::tip::commands::{Script, SortBody, SortCommand, Sorted};
use crate::translate::read::tip::solver::too_large;
use crate::translate::read::tip::typed::{Sort, SortHead, Variable};
use crate::translate::read::tip::words::{expected, name, readings, unsupported};
use crate::translate::syntax::Sexp;
use crate::translate::syntax::tree::Name;

pub(super) struct SortReader<'c, 's> {
    script: &'c Script<'s>,
    arena: &'s Bump,
    /// Whether the file has been seen to use `Int`.
    pub(super) has_integers: bool,
    /// How many more names the current sort may have. This also ends an alias that refers to itself.
    names_left: usize,
}

/// What each sort variable in scope stands for.
type Meanings<'s> = [(Symbol, Sort<'s>)];

impl<'c, 's> SortReader<'c, 's> {
    pub(super) fn new(script: &'c Script<'s>, arena: &'s Bump) -> Self {
        SortReader { script, arena, has_integers: false, names_left: 0 }
    }

    pub(super) fn sort(
        &mut self,
        sexp: &Sexp<'_>,
        variables: &[Name],
    ) -> Result<Sort<'s>, Problem> {
        let meanings = variables.iter().map(|name| (name.symbol, Sort::Variable(name.symbol)));
        self.names_left = SORT_SYMBOLS;
        let sort = self.read(sexp, &Vec::from_iter(meanings))?;
        // An alias may repeat its arguments, and so be larger than all that was read.
        if sort.subterms().nth(2 * SORT_SYMBOLS).is_some() {
            return Err(too_large(sexp.span));
        }
        Ok(sort)
    }

    pub(super) fn variables(
        &mut self,
        written: &[Sorted<'_>],
        sort_variables: &[Name],
    ) -> Result<Vec<Variable<'s>>, Problem> {
        let variable = |&Sorted { name, sort }: &Sorted<'_>| {
            Ok(Variable { name, sort: self.sort(sort, sort_variables)? })
        };
        written.iter().map(variable).collect()
    }

    /// `head`, applied to sort variables.
    pub(super) fn generic(&self, head: SortHead, variables: &[Name]) -> Sort<'s> {
        let arguments = variables.iter().map(|variable| Sort::Variable(variable.symbol));
        Sort::Applied(head, self.arena.alloc_slice_fill_iter(arguments))
    }

    /// The sort of the functions from `argument` to `result`.
    pub(super) fn function(&self, argument: Sort<'s>, result: Sort<'s>) -> Sort<'s> {
        Sort::Applied(SortHead::Function, self.arena.alloc([argument, result]))
    }

    /// Reads a sort, with each alias written out. The file's own names hide the built-in ones.
    fn read(&mut self, sexp: &Sexp<'_>, meanings: &Meanings<'s>) -> Result<Sort<'s>, Problem> {
        self.names_left = self.names_left.checked_sub(1).ok_or_else(|| too_large(sexp.span))?;
        let items = sexp.as_list().unwrap_or(std::slice::from_ref(sexp));
        let (head, arguments) = items.split_first().ok_or_else(|| expected(sexp, "a sort"))?;
        let head = name(head)?;
        for symbol in readings(head.symbol) {
            let meaning = meanings.iter().find(|(variable, _)| *variable == symbol);
            if let Some(&(_, sort)) = meaning
                && arguments.is_empty()
            {
                return Ok(sort);
            }
            if let Some(command) = self.script.sorts.get(&symbol) {
                let arguments = self.read_all(arguments, meanings)?;
                return self.declared(command, arguments, sexp.span, meanings);
            }
        }
        match (head.symbol.as_str(), arguments) {
            ("Bool", []) => Ok(Sort::BOOL),
            ("Int", []) => {
                self.has_integers = true;
                Ok(Sort::INT)
            }
            ("Bool" | "Int", _) => Err(wrong_count(head, 0, sexp.span)),
            ("=>", _) => {
                let sorts = self.read_all(arguments, meanings)?.into_iter().rev();
                let curried = sorts.reduce(|result, argument| self.function(argument, result));
                curried.ok_or_else(|| expected(sexp, "the sorts of a function"))
            }
            ("_", _) => Err(unsupported(sexp.span, "the sort `(_ ...)`")),
            (word @ ("Real" | "String" | "RegLan" | "Array" | "Set" | "Seq"), _) => {
                Err(unsupported(sexp.span, &format!("the sort `{word}`")))
            }
            (word, _) => {
                let message = format!("the sort `{}` is not declared", brief(word));
                let problem = Problem::new(Code::Sort, head.span, message);
                Err(problem.suggest(nearest(word, self.script.sorts.keys())))
            }
        }
    }

    fn read_all(
        &mut self,
        sexps: &[Sexp<'_>],
        meanings: &Meanings<'s>,
    ) -> Result<Vec<Sort<'s>>, Problem> {
        sexps.iter().map(|sexp| self.read(sexp, meanings)).collect()
    }

    fn declared(
        &mut self,
        command: &SortCommand<'s>,
        mut arguments: Vec<Sort<'s>>,
        place: Span,
        meanings: &Meanings<'s>,
    ) -> Result<Sort<'s>, Problem> {
        let parameters = command.parameters.iter().map(|parameter| parameter.symbol);
        if arguments.is_empty() && !command.parameters.is_empty() && command.has_field_at(place) {
            // Before SMT-LIB 2.6, a datatype could name itself without its parameters.
            arguments.extend(meanings.iter().map(|&(_, sort)| sort));
        }
        if arguments.len() != command.parameters.len() {
            return Err(wrong_count(command.name, command.parameters.len(), place));
        }
        match command.body {
            SortBody::Alias(body) => self.read(body, &Vec::from_iter(parameters.zip(arguments))),
            SortBody::Constructors(_) => {
                let head = SortHead::Declared(command.name.symbol);
                Ok(Sort::Applied(head, self.arena.alloc_slice_copy(&arguments)))
            }
        }
    }
}

impl SortCommand<'_> {
    /// Whether `place` is within the sort of one of its own fields.
    fn has_field_at(&self, place: Span) -> bool {
        let SortBody::Constructors(constructors) = &self.body else { return false };
        let mut fields = constructors.iter().flat_map(|constructor| &constructor.fields);
        fields.any(|field| field.sort.span.contains(place))
    }
}

fn wrong_count(sort: Name, takes: usize, place: Span) -> Problem {
    let message = format!("the sort `{}` takes {}", brief(sort.symbol), counted(takes, "argument"));
    Problem::new(Code::Sort, place, message)
}
