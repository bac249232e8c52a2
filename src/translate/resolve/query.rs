//! Checks terms against a finished signature: one to evaluate, a goal, or a rule whose instances
//! are wanted. It also finds out which digits are numerals.
//!
//! As within a file, a sort that was only inferred may turn out to be the same as another.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::mismatch;
use super::solver::{Blank, Evidence, Head, Mismatch, Position, Solver};
use crate::base::diagnostic::wording::{brief, counted, nearest};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::{Operator, Role, Scheme, Signature, SortId, Type};
use crate::translate::syntax::declaration::AttributeKind;
use crate::translate::syntax::keyword;

pub(crate) struct Query<'q> {
    signature: &'q Signature,
    solver: Solver,
    /// The inferred sorts that this query has found to be others.
    merged: MergedSorts<'q>,
    variables: OrderedMap<Symbol, Position>,
    nodes: Vec<CheckedNode>,
    children: Vec<Checked>,
    /// The large terms that were checked, by their address, since a term may share them many times.
    shared: FxHashMap<*const Term, Checked>,
    /// The digits that have no reading yet.
    digits: Vec<Checked>,
    has_numerals: bool,
    /// Some term is other than it was written.
    has_changes: bool,
    reading: Reading,
    /// The sorts that nothing decides, in the order in which they were first asked for.
    undecided: OrderedSet<Blank>,
    /// The sort variables that an annotation names.
    named: Vec<(Symbol, Position)>,
    problems: &'q mut Problems,
}

/// How much of a term's meaning is still to be found.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    /// The term is new, so its digits may be numerals.
    First,
    /// The term has been read before, so the digits that are left in it are constants.
    Again,
    /// Like `Again`, and a sort that nothing decides stays a variable even if it has a default.
    General,
}

/// A sort variable of an annotation that the terms do not leave free.
#[derive(Clone, Debug)]
pub(crate) struct Narrowing {
    pub(crate) variable: Symbol,
    /// The sort, or the other variable, that it has to be.
    pub(crate) sort: Term,
}

/// A term that a [`Query`] has checked.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Checked(usize);

pub(super) enum Place {
    Term(Checked),
    Variable(Symbol),
}

struct CheckedNode {
    term: Term,
    position: Position,
    /// If its head is generic, the first of the sort variables.
    first_variable: Option<Position>,
    children: Range<usize>,
}

struct MergedSorts<'m> {
    signature: &'m Signature,
    others: FxHashMap<SortId, SortId>,
    /// The term must fit the signature as it is, with no new constant and no sorts merged.
    is_exact: bool,
}

impl<'q> Query<'q> {
    pub(crate) fn new(signature: &'q Signature, problems: &'q mut Problems) -> Query<'q> {
        let (solver, others, variables, nodes, children, shared, digits) = Default::default();
        let merged = MergedSorts { signature, others, is_exact: false };
        Query {
            signature,
            solver,
            merged,
            variables,
            nodes,
            children,
            shared,
            digits,
            has_numerals: false,
            has_changes: false,
            reading: Reading::First,
            undecided: OrderedSet::default(),
            named: Vec::new(),
            problems,
        }
    }

    /// For terms that will be exported beside the signature.
    pub(crate) fn exact(signature: &'q Signature, problems: &'q mut Problems) -> Query<'q> {
        let mut query = Query::new(signature, problems);
        query.merged.is_exact = true;
        query
    }

    /// For terms that are resolved already, of which only the instances of the symbols are wanted.
    pub(crate) fn resolved(signature: &'q Signature, problems: &'q mut Problems) -> Query<'q> {
        Query { reading: Reading::Again, ..Query::exact(signature, problems) }
    }

    /// For a resolved theorem, which is as generic as it can be.
    pub(crate) fn general(signature: &'q Signature, problems: &'q mut Problems) -> Query<'q> {
        Query { reading: Reading::General, ..Query::exact(signature, problems) }
    }

    /// Gives the arguments of `scheme` to `variables` as their sorts.
    pub(crate) fn annotate(&mut self, variables: &[Symbol], scheme: &Scheme) {
        let instance = self.solver.instance(scheme, Symbol::internal(0));
        for (index, &name) in variables.iter().enumerate() {
            self.variables.insert(name, instance.result.argument(index));
        }
        for (index, parameter) in scheme.variables.iter().enumerate() {
            self.named.push((parameter.name, instance.first_variable.plus(index)));
        }
    }

    /// The first sort variable of the annotation that has become a sort, or one with another.
    pub(crate) fn narrowing(&mut self) -> Option<Narrowing> {
        let mut free = FxHashMap::default();
        for &(variable, position) in &self.named {
            if self.solver.evidence(position).is_some() {
                let sort = self.solver.written(position, self.signature);
                return Some(Narrowing { variable, sort });
            }
            if let Some(other) = free.insert(self.solver.root(position), variable) {
                return Some(Narrowing { variable, sort: Term::constant(other) });
            }
        }
        None
    }

    /// Each variable with its [whole sort](Self::whole_sort).
    pub(crate) fn variable_types(&mut self) -> Vec<(Symbol, Type)> {
        let variables = self.variables.clone().into_iter();
        variables.map(|(name, position)| (name, self.whole_sort(position, Span::NOWHERE))).collect()
    }

    /// How many sort variables the whole sorts so far have had.
    pub(crate) fn sort_variable_count(&self) -> usize {
        self.undecided.len()
    }

    /// The sort at `position`, with a distinct variable for each part that nothing decides.
    fn whole_sort(&mut self, position: Position, place: Span) -> Type {
        let sort =
            self.solver.sort(position, &mut |solver, blank| match solver.default_of(blank) {
                Some(default) if self.reading != Reading::General => default,
                _ => Type::Variable(self.undecided.insert_full(blank).0),
            });
        sort.unwrap_or_else(|_| {
            self.problems.push(mismatch::too_large(place));
            Type::Variable(0)
        })
    }

    /// Checks terms that are compared with each other. [`settle`](Self::settle) must follow.
    pub(crate) fn same_sort<'t>(
        &mut self,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> SmallVec<[Checked; 2]> {
        let position = self.solver.fresh();
        terms.into_iter().map(|term| self.check(term, position)).collect()
    }

    /// The term with its numerals. It is sound if there is no new error.
    pub(crate) fn single(&mut self, term: &Term) -> Term {
        let checked = self.same_sort([term])[0];
        self.settle();
        self.term(checked)
    }

    /// The same, with each bare name as a constant.
    pub(crate) fn ground(&mut self, term: &Term) -> Term {
        self.single(&term.with_variables(|name| Some(Term::constant(name.head()).at(name.span()))))
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.problems.has_errors()
    }

    /// Whether some generic symbol is at other sorts than its defaults.
    pub(crate) fn has_other_instances(&mut self) -> bool {
        self.nodes.iter().any(|node| {
            let Some(first) = node.first_variable else { return false };
            self.signature.operator(node.term.head()).sort_variables().iter().enumerate().any(
                |(index, variable)| {
                    let sort = self.solver.sort(first.plus(index), &mut |solver, blank| {
                        solver.default_of(blank).unwrap_or(Type::Variable(0))
                    });
                    sort.ok() != variable.default
                },
            )
        })
    }

    pub(crate) fn has_numerals(&self) -> bool {
        self.has_numerals
    }

    /// Asks that the head of `checked` has these sorts for its variables.
    pub(crate) fn fix_instance(&mut self, checked: Checked, instance: &[Type]) {
        let CheckedNode { term, first_variable: Some(first), .. } = &self.nodes[checked.0] else {
            return;
        };
        let (term, first) = (term.clone(), *first);
        for (index, sort) in instance.iter().enumerate() {
            let wanted = self.solver.ground(sort, term.head());
            self.expect(&term, [first.plus(index), wanted], Span::NOWHERE);
        }
    }

    /// Reads the digits, now that the sorts around them are known.
    pub(crate) fn settle(&mut self) {
        let digits = std::mem::take(&mut self.digits);
        digits.iter().for_each(|checked| self.solver.apply_default(self.nodes[checked.0].position));
        let is_known = |checked: &&Checked| {
            self.signature.operators.contains_key(&self.nodes[checked.0].term.head())
        };
        let (known, others): (Vec<Checked>, Vec<Checked>) = digits.iter().partition(is_known);
        known.into_iter().for_each(|checked| self.read_digits(checked));
        for checked in others {
            let CheckedNode { ref term, position, .. } = self.nodes[checked.0];
            if term.head().is_digits() {
                self.solver.assume_number(position, self.signature);
            }
            self.read_digits(checked);
        }
    }

    fn read_digits(&mut self, Checked(index): Checked) {
        let (term, position) = (self.nodes[index].term.clone(), self.nodes[index].position);
        let sort = self.name_of_sort(position);
        if let Some(numeral) = sort.and_then(|sort| self.signature.numeral(sort, term.head())) {
            self.has_numerals |= numeral != term;
            self.has_changes |= numeral != term;
            self.nodes[index].term = numeral.at(term.span());
        } else if let Some(operator) = self.signature.operators.get(&term.head()) {
            let found = self.solver.nullary(Head::Sort(operator.result), term.head());
            self.expect(&term, [found, position], operator.span);
        } else {
            self.new_constant(&term, sort);
        }
    }

    fn name_of_sort(&mut self, position: Position) -> Option<SortId> {
        let Evidence { head: Head::Sort(sort), .. } = self.solver.evidence(position)? else {
            return None;
        };
        Some(self.merged.resolved(sort))
    }

    /// The sorts of `places`, each a checked term or a variable. `None` if one is too large.
    pub(super) fn sorts(&mut self, places: impl Iterator<Item = Place>) -> Option<Vec<Type>> {
        let mut blanks = OrderedSet::<Blank>::default();
        let sorts = places.map(|place| {
            let position = match place {
                Place::Term(checked) => self.nodes[checked.0].position,
                Place::Variable(name) => self.variables[&name],
            };
            self.solver
                .sort(position, &mut |_, blank| Type::Variable(blanks.insert_full(blank).0))
                .ok()
        });
        sorts.collect()
    }

    /// Each variable with its sort, unless nothing tells it.
    pub(crate) fn variable_sorts(&mut self) -> impl Iterator<Item = (Symbol, Option<SortId>)> {
        self.variables.clone().into_iter().map(|(name, position)| {
            self.solver.apply_default(position);
            (name, self.name_of_sort(position))
        })
    }

    pub(crate) fn term(&mut self, checked: Checked) -> Term {
        if self.has_changes {
            self.instance(checked, &mut |name, _| name)
        } else {
            self.nodes[checked.0].term.clone()
        }
    }

    /// The term with the symbol that `name` gives for each generic one and its [whole sorts](Self::whole_sort).
    pub(crate) fn instance(
        &mut self,
        checked: Checked,
        name: &mut dyn FnMut(Symbol, Vec<Type>) -> Symbol,
    ) -> Term {
        self.rebuilt(checked, name, &mut FxHashMap::default())
    }

    fn rebuilt(
        &mut self,
        checked: Checked,
        name: &mut dyn FnMut(Symbol, Vec<Type>) -> Symbol,
        done: &mut FxHashMap<Checked, Term>,
    ) -> Term {
        let CheckedNode { term, first_variable, children, .. } = &self.nodes[checked.0];
        if let Some(known) =
            done.get(&checked).or((first_variable.is_none() && children.is_empty()).then_some(term))
        {
            return known.clone();
        }
        let (term, first_variable, children) = (term.clone(), *first_variable, children.clone());
        let head = first_variable.map_or(term.head(), |first| {
            let sorts = (0..self.signature.operator(term.head()).sort_variables().len())
                .map(|index| self.whole_sort(first.plus(index), term.span()));
            name(term.head(), sorts.collect())
        });
        let arguments = children.map(|index| self.rebuilt(self.children[index], name, done));
        let rebuilt = deep(|| Term::apply(head, arguments)).at(term.span());
        done.extend(is_large(&term).then(|| (checked, rebuilt.clone())));
        rebuilt
    }

    fn check(&mut self, term: &Term, expected: Position) -> Checked {
        let address = term.stored_arguments().as_ptr();
        if let Some(&checked) = self.shared.get(&address).filter(|_| is_large(term)) {
            self.expect(term, [self.nodes[checked.0].position, expected], Span::NOWHERE);
            return checked;
        }
        let (name, operator) = (term.head(), self.signature.operators.get(&term.head()));
        let mut node = CheckedNode {
            term: term.clone(),
            position: expected,
            first_variable: None,
            children: 0..0,
        };
        let is_digits =
            term.stored_arguments().is_empty() && (name.is_digits() || name.is_negative_digits());
        match operator {
            _ if term.is_variable() => {
                let position = *self.variables.entry(name).or_insert(expected);
                self.expect(term, [position, expected], Span::NOWHERE);
            }
            _ if is_digits
                && self.reading == Reading::First
                && operator.is_none_or(|found| {
                    found.role == Role::Constructor && found.arguments.is_empty()
                }) =>
            {
                self.digits.push(Checked(self.nodes.len()))
            }
            // What follows an unknown name may be anything, even a definition typed at the prompt.
            None => {
                let sort = self.name_of_sort(expected);
                self.new_constant(term, sort);
            }
            Some(operator) if term.arguments().len() > 2 && nests(operator) => {
                self.has_changes = true;
                let nested = term
                    .arguments()
                    .iter()
                    .cloned()
                    .rev()
                    .reduce(|rest, first| Term::apply(name, [first, rest]).at(term.span()));
                return self.check(&nested.expect("it has arguments"), expected);
            }
            Some(operator) => deep(|| self.application(&mut node, operator)),
        }
        self.nodes.push(node);
        self.shared.extend(is_large(term).then_some((address, Checked(self.nodes.len() - 1))));
        Checked(self.nodes.len() - 1)
    }

    fn application(&mut self, node: &mut CheckedNode, operator: &Operator) {
        let (term, name) = (&node.term, node.term.head());
        if operator.arguments.len() != term.arguments().len() {
            let takes = counted(operator.arguments.len(), "argument");
            let message =
                format!("`{}` takes {takes}, but has {} here", brief(name), term.arguments().len());
            return self
                .problems
                .push(Problem::new(Code::Arity, term.span(), message).also(operator.span, takes));
        }
        let result = match &operator.scheme {
            Some(scheme) => {
                let instance = self.solver.instance(scheme, name);
                node.first_variable =
                    (!scheme.variables.is_empty()).then_some(instance.first_variable);
                instance.result
            }
            None => {
                let result = self.solver.nullary(Head::Sort(operator.result), name);
                operator
                    .arguments
                    .iter()
                    .for_each(|&sort| _ = self.solver.nullary(Head::Sort(sort), name));
                result
            }
        };
        self.expect(term, [result, node.position], operator.span);
        let arguments = term.stored_arguments().iter().enumerate();
        let children: SmallVec<[Checked; 4]> = arguments
            .map(|(index, argument)| self.check(argument, result.argument(index)))
            .collect();
        node.children = self.children.len()..self.children.len() + children.len();
        self.children.extend(children);
    }

    fn expect(&mut self, term: &Term, pair: [Position; 2], declaration: Span) {
        let merged = &mut self.merged;
        let problem = match self
            .solver
            .unify(pair, term.span(), &mut |first, second| merged.merge(first, second))
        {
            Ok(()) => return,
            Err(Mismatch::Circular) => mismatch::circular(term, term.span()),
            Err(Mismatch::TooLarge) => mismatch::too_large(term.span()),
            Err(Mismatch::Clash(found, needed)) => {
                let mut sorts = self.solver.contrast(pair, self.signature);
                for (sort, position) in
                    sorts.iter_mut().zip(pair).filter(|(sort, _)| sort.arguments().is_empty())
                {
                    *sort = Term::constant(
                        self.name_of_sort(position)
                            .map_or(sort.head(), |id| self.signature.sort(id).name),
                    );
                }
                let [has, needs] = sorts.map(brief);
                let problem = Problem::wrong_sort(term.span(), term, &has, &needs)
                    .also(declaration, format!("this gives a `{has}`"));
                let is_narrowed = |name: &Symbol| {
                    self.signature.operators.get(name).is_some_and(|found| {
                        !found.is_declared && found.scheme.is_some() && !self.signature.is_generic
                    })
                };
                let narrowed = [found.symbol, needed.symbol].into_iter().find(is_narrowed);
                let problem = narrowed.into_iter().fold(problem, |problem, name| {
                    problem.help(format!(
                        "to make `{}` generic, declare it with a sort variable",
                        brief(name)
                    ))
                });
                let sorts = pair.map(|position| self.name_of_sort(position)).into_iter().flatten();
                sorts
                    .filter_map(|sort| self.signature.digits_as_constants(sort))
                    .fold(problem, Problem::help)
            }
        };
        self.problems.push(problem);
    }

    /// Reports a name that the signature lacks, unless it is a literal where the sort is open.
    fn new_constant(&mut self, term: &Term, sort: Option<SortId>) {
        let (name, is_open) =
            (term.head(), sort.is_none_or(|sort| !self.signature.sort(sort).is_closed()));
        if term.arguments().is_empty()
            && name.is_literal()
            && !self.merged.is_exact
            && (is_open || !self.signature.has_declarations())
        {
            return;
        }
        let problem = Problem::new(
            Code::Undeclared,
            term.span(),
            format!("the specification has no `{}`", brief(name)),
        );
        let no_numeral = sort.and_then(|sort| mismatch::no_numeral(name, sort, self.signature));
        self.problems.push(
            match (no_numeral, nearest(name.as_str(), self.signature.operators.keys())) {
                (Some(reason), _) => problem.help(reason),
                _ if name.is_digits() || name.is_negative_digits() => {
                    problem.help("nothing tells which sort of number it is")
                }
                _ if keyword::FORMS.contains(&name.as_str()) => {
                    problem.help("definitions and declarations belong in a file")
                }
                (_, None) if term.arguments().is_empty() => problem
                    .help(format!("if it is a constant, declare `(constants {})`", brief(name))),
                (_, meant) => problem.suggest(meant),
            },
        );
    }
}

fn is_large(term: &Term) -> bool {
    term.size() >= 256
}

/// Whether it takes more arguments than two, nested to the right.
fn nests(operator: &Operator) -> bool {
    let scheme = operator.full_scheme();
    let is_list_like =
        operator.role == Role::Constructor && scheme.arguments.last() == Some(&scheme.result);
    let is_associative =
        operator.attributes.iter().any(|attribute| attribute.kind == AttributeKind::Associative);
    operator.is_declared && operator.arguments.len() == 2 && (is_list_like || is_associative)
}

impl MergedSorts<'_> {
    fn resolved(&self, sort: SortId) -> SortId {
        std::iter::successors(Some(sort), |sort| self.others.get(sort).copied())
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
                self.others.insert(inferred, other);
                return true;
            }
        }
        !self.signature.has_declarations()
    }
}
