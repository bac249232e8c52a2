//! Unification of sorts.

use bumpalo::Bump;

use super::typed::{Sort, SortHead, Uses};
use crate::base::diagnostic::{Code, Problem};
use crate::base::limits::SORT_SYMBOLS;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::translate::syntax::tree::Name;

/// A chain of `let`s can double a sort at each link, so no walk over one goes further than this.
const MOST_STEPS: usize = 8 * SORT_SYMBOLS;

pub(super) struct Solver<'s> {
    arena: &'s Bump,
    /// What each unknown has been found to be.
    solutions: Vec<Option<Sort<'s>>>,
}

pub(super) enum Failure {
    Mismatch,
    TooLarge,
}

impl<'s> Solver<'s> {
    pub(super) fn new(arena: &'s Bump) -> Self {
        Solver { arena, solutions: Vec::new() }
    }

    pub(super) fn unknown(&mut self) -> Sort<'s> {
        self.solutions.push(None);
        Sort::Unknown(self.solutions.len() - 1)
    }

    /// `sort` of a declaration, with `instance` in place of its sort variables.
    pub(super) fn instantiate(
        &self,
        sort: Sort<'s>,
        variables: &[Name],
        instance: &[Sort<'s>],
    ) -> Sort<'s> {
        match sort {
            Sort::Variable(symbol) => {
                let index = variables.iter().position(|variable| variable.symbol == symbol);
                index.map_or(sort, |index| instance[index])
            }
            Sort::Applied(head, arguments) if !variables.is_empty() => {
                let arguments =
                    arguments.iter().map(|&inner| self.instantiate(inner, variables, instance));
                Sort::Applied(head, self.arena.alloc_slice_fill_iter(arguments))
            }
            _ => sort,
        }
    }

    /// What is known of the outermost name of `sort`.
    pub(super) fn outermost(&self, mut sort: Sort<'s>) -> Sort<'s> {
        while let Sort::Unknown(number) = sort
            && let Some(solution) = self.solutions[number]
        {
            sort = solution;
        }
        sort
    }

    pub(super) fn unify(&mut self, left: Sort<'s>, right: Sort<'s>) -> Result<(), Failure> {
        let mut pending = vec![(left, right)];
        for _ in 0..MOST_STEPS {
            let Some((left, right)) = pending.pop() else { return Ok(()) };
            match (self.outermost(left), self.outermost(right)) {
                (Sort::Variable(left), Sort::Variable(right)) if left == right => {}
                (Sort::Unknown(left), Sort::Unknown(right)) if left == right => {}
                // The later unknown points to the earlier, which keeps the chains short.
                (Sort::Unknown(left), Sort::Unknown(right)) => {
                    self.solutions[left.max(right)] = Some(Sort::Unknown(left.min(right)));
                }
                (Sort::Unknown(number), sort) | (sort, Sort::Unknown(number)) => {
                    self.refuse_cycle(number, sort)?;
                    self.solutions[number] = Some(sort);
                }
                (Sort::Applied(head, lefts), Sort::Applied(other, rights)) if head == other => {
                    pending.extend(lefts.iter().copied().zip(rights.iter().copied()));
                }
                _ => return Err(Failure::Mismatch),
            }
        }
        Err(Failure::TooLarge)
    }

    fn refuse_cycle(&self, unknown: usize, solution: Sort<'s>) -> Result<(), Failure> {
        let mut pending = vec![solution];
        for _ in 0..MOST_STEPS {
            match pending.pop().map(|sort| self.outermost(sort)) {
                None => return Ok(()),
                Some(Sort::Unknown(number)) if number == unknown => return Err(Failure::Mismatch),
                Some(Sort::Applied(_, arguments)) => pending.extend(arguments),
                Some(_) => {}
            }
        }
        Err(Failure::TooLarge)
    }

    /// `sort`, with each unknown that has a solution replaced by it.
    pub(super) fn resolve(&self, sort: Sort<'s>, place: Span) -> Result<Sort<'s>, Problem> {
        let mut steps_left = MOST_STEPS;
        self.resolve_within(sort, &mut steps_left).ok_or_else(|| too_large(place))
    }

    fn resolve_within(&self, sort: Sort<'s>, steps_left: &mut usize) -> Option<Sort<'s>> {
        *steps_left = steps_left.checked_sub(1)?;
        let sort = self.outermost(sort);
        let Sort::Applied(head, arguments @ [_, ..]) = sort else { return Some(sort) };
        let arguments = arguments.iter().map(|&inner| self.resolve_within(inner, steps_left));
        let arguments: Vec<Sort<'s>> = deep(|| arguments.collect::<Option<_>>())?;
        Some(Sort::Applied(head, self.arena.alloc_slice_copy(&arguments)))
    }

    /// Resolves the sorts of a body that has been checked. A number of unknown sort is an integer.
    pub(super) fn settle(&mut self, uses: &mut Uses<'s>) -> Result<(), Problem> {
        for &(sort, _) in &uses.numeric {
            if let Sort::Unknown(number) = self.outermost(sort) {
                self.solutions[number] = Some(Sort::INT);
            }
        }
        for (sort, place) in uses.numeric.iter_mut().chain(&mut uses.compared) {
            *sort = self.resolve(*sort, *place)?;
        }
        for instance in &mut uses.instances {
            let place = instance.operator.span;
            let sorts = instance.sorts.iter().map(|&sort| self.resolve(sort, place));
            instance.sorts = self.arena.alloc_slice_copy(&sorts.collect::<Result<Vec<_>, _>>()?);
        }
        Ok(())
    }

    /// `sort` as a message shows it, with `_` for what is unknown.
    pub(super) fn describe(&self, sort: Sort<'s>) -> String {
        self.resolve(sort, Span::NOWHERE).map_or_else(|_| "...".to_owned(), written)
    }
}

fn written(sort: Sort<'_>) -> String {
    let (head, arguments) = match sort {
        Sort::Variable(variable) => return variable.to_string(),
        Sort::Unknown(_) => return "_".to_owned(),
        Sort::Applied(head, arguments) => (head, arguments),
    };
    let name = match head {
        SortHead::Bool => "Bool",
        SortHead::Int => "Int",
        SortHead::Function => "=>",
        SortHead::Declared(name) => name.written(),
    };
    if arguments.is_empty() {
        return name.to_owned();
    }
    let arguments = deep(|| Vec::from_iter(arguments.iter().copied().map(written)));
    format!("({name} {})", arguments.join(" "))
}

pub(super) fn too_large(place: Span) -> Problem {
    Problem::new(Code::Limit, place, format!("a sort has more than {SORT_SYMBOLS} names"))
}
