//! Checks terms against a finished signature: one to evaluate, a goal, or a rule whose instances
//! are wanted. It also finds out which digits are numerals.
//!
//! As within a file, a sort that was only inferred may turn out to be the same as another.

mod citing;

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) use citing::Instantiation;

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

/// Sort inference for a few terms. They are checked with [`same_sort`](Self::same_sort); then
/// [`settle`](Self::settle) reads their digits; and then they can be read back, with their sorts.
pub(crate) struct Query<'q> {
    signature: &'q Signature,
    solver: Solver,
    /// The inferred sorts that this query has found to be others.
    merged: MergedSorts<'q>,
    variables: OrderedMap<Symbol, Position>,
    /// The subterms that have been checked, by [`Checked`].
    nodes: Vec<CheckedNode>,
    /// The arguments of all the nodes. Each node has a range of them.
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

/// Something whose sort can be asked for.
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

/// A union-find on sorts, in which an inferred sort may lead to the one that it has turned out to be.
struct MergedSorts<'m> {
    signature: &'m Signature,
    others: FxHashMap<SortId, SortId>,
    /// The term must fit the signature as it is, with no new constant and no sorts merged.
    is_exact: bool,
}

impl<'q> Query<'q> {
    pub(crate) fn new(signature: &'q Signature, problems: &'q mut Problems) -> Query<'q> {
        Query {
            signature,
            solver: Solver::default(),
            merged: MergedSorts { signature, others: FxHashMap::default(), is_exact: false },
            variables: OrderedMap::default(),
            nodes: Vec::new(),
            children: Vec::new(),
            shared: FxHashMap::default(),
            digits: Vec::new(),
            has_numerals: false,
            has_changes: false,
            reading: Reading::First,
            undecided: OrderedSet::default(),
            named: Vec::new(),
            problems,
        }
    }

    /// A query for terms that will be exported beside the signature, and so must fit it as it is.
    pub(crate) fn exact(signature: &'q Signature, problems: &'q mut Problems) -> Query<'q> {
        let mut query = Query::new(signature, problems);
        query.merged.is_exact = true;
        query
    }

    /// A query for terms that are resolved already, of which only the instances of the symbols are wanted.
    pub(crate) fn resolved(signature: &'q Signature, problems: &'q mut Problems) -> Query<'q> {
        Query { reading: Reading::Again, ..Query::exact(signature, problems) }
    }

    /// A query for a resolved theorem, which is to be as generic as it can be.
    pub(crate) fn general(signature: &'q Signature, problems: &'q mut Problems) -> Query<'q> {
        Query { reading: Reading::General, ..Query::exact(signature, problems) }
    }

    /// Gives the arguments of `scheme` to `variables` as their sorts. One that is listed twice has both.
    pub(crate) fn annotate(&mut self, variables: &[Symbol], scheme: &Scheme) {
        let instance = self.solver.instance(scheme, Symbol::internal(0));
        for (index, &name) in variables.iter().enumerate() {
            let given = instance.result.argument(index);
            let known = *self.variables.entry(name).or_insert(given);
            self.expect(&Term::variable(name), [known, given], Span::NOWHERE);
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

    /// The sort at `position`, with a distinct variable for each blank that nothing decides.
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

    /// Checks one term, and gives it with its numerals. The result is sound if there is no new error.
    pub(crate) fn single(&mut self, term: &Term) -> Term {
        let checked = self.same_sort([term])[0];
        self.settle();
        self.term(checked)
    }

    /// Like [`single`](Self::single), with each bare name as a constant.
    pub(crate) fn ground(&mut self, term: &Term) -> Term {
        self.single(&term.with_variables(|name| Some(Term::constant(name.head()).at(name.span()))))
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.problems.has_errors()
    }

    /// Whether some generic symbol is at other sorts than its defaults.
    pub(crate) fn has_other_instances(&mut self) -> bool {
        for node in &self.nodes {
            let Some(first) = node.first_variable else { continue };
            let variables = self.signature.operator(node.term.head()).sort_variables();
            for (index, variable) in variables.iter().enumerate() {
                let sort = self.solver.sort(first.plus(index), &mut |solver, blank| {
                    solver.default_of(blank).unwrap_or(Type::Variable(0))
                });
                if sort.ok() != variable.default {
                    return true;
                }
            }
        }
        false
    }

    pub(crate) fn has_numerals(&self) -> bool {
        self.has_numerals
    }

    /// Asks that the head of `checked` has these sorts for its variables.
    pub(crate) fn fix_instance(&mut self, checked: Checked, instance: &[Type]) {
        let CheckedNode { term, first_variable: Some(first), .. } = &self.nodes[checked.0] else {
            return;
        };
        let term = term.clone();
        let first = *first;
        for (index, sort) in instance.iter().enumerate() {
            let wanted = self.solver.ground(sort, term.head());
            self.expect(&term, [first.plus(index), wanted], Span::NOWHERE);
        }
    }

    /// Reads the digits, now that the sorts around them are known.
    pub(crate) fn settle(&mut self) {
        let digits = std::mem::take(&mut self.digits);
        for checked in &digits {
            self.solver.apply_default(self.nodes[checked.0].position);
        }
        // Digits that the signature has, such as `0`, go first. They may tell the sort of the others.
        let is_known = |checked: &&Checked| {
            self.signature.operators.contains_key(&self.nodes[checked.0].term.head())
        };
        let (known, others): (Vec<Checked>, Vec<Checked>) = digits.iter().partition(is_known);
        for checked in known {
            self.read_digits(checked);
        }
        for checked in others {
            let CheckedNode { ref term, position, .. } = self.nodes[checked.0];
            if term.head().is_digits() {
                self.solver.assume_number(position, self.signature);
            }
            self.read_digits(checked);
        }
    }

    /// Reads digits as a numeral if their sort has one, and otherwise as a constant.
    fn read_digits(&mut self, Checked(index): Checked) {
        let term = self.nodes[index].term.clone();
        let position = self.nodes[index].position;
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
        Some(self.merged.resolved(self.solver.sort_id(position)?))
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

    /// A checked term, with its numerals read and its long lists nested.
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

    /// `done` remembers the large subterms, so that what was shared stays shared.
    fn rebuilt(
        &mut self,
        checked: Checked,
        name: &mut dyn FnMut(Symbol, Vec<Type>) -> Symbol,
        done: &mut FxHashMap<Checked, Term>,
    ) -> Term {
        if let Some(known) = done.get(&checked) {
            return known.clone();
        }
        let node = &self.nodes[checked.0];
        let term = node.term.clone();
        let children = node.children.clone();
        let head = match node.first_variable {
            None if children.is_empty() => return term,
            None => term.head(),
            Some(first) => {
                let count = self.signature.operator(term.head()).sort_variables().len();
                let sorts = (0..count).map(|index| self.whole_sort(first.plus(index), term.span()));
                name(term.head(), sorts.collect())
            }
        };
        let arguments = children.map(|index| self.rebuilt(self.children[index], name, done));
        let rebuilt = deep(|| Term::apply(head, arguments)).at(term.span());
        if is_large(&term) {
            done.insert(checked, rebuilt.clone());
        }
        rebuilt
    }

    /// Checks that `term` can stand at `expected`, and records it with all its subterms.
    fn check(&mut self, term: &Term, expected: Position) -> Checked {
        let address = term.stored_arguments().as_ptr();
        if is_large(term)
            && let Some(&checked) = self.shared.get(&address)
        {
            self.expect(term, [self.nodes[checked.0].position, expected], Span::NOWHERE);
            return checked;
        }
        let name = term.head();
        let operator = self.signature.operators.get(&name);
        let mut node = CheckedNode {
            term: term.clone(),
            position: expected,
            first_variable: None,
            children: 0..0,
        };
        if term.is_variable() {
            let position = *self.variables.entry(name).or_insert(expected);
            self.expect(term, [position, expected], Span::NOWHERE);
        } else if self.reading == Reading::First && may_be_numeral(term, operator) {
            self.digits.push(Checked(self.nodes.len()));
        } else if let Some(operator) = operator {
            if term.arguments().len() > 2 && nests(operator) {
                self.has_changes = true;
                return self.check(&nested_to_the_right(term), expected);
            }
            deep(|| self.application(&mut node, operator));
        } else {
            // What follows an unknown name may be anything, even a definition typed at the prompt.
            let sort = self.name_of_sort(expected);
            self.new_constant(term, sort);
        }
        let checked = Checked(self.nodes.len());
        self.nodes.push(node);
        if is_large(term) {
            self.shared.insert(address, checked);
        }
        checked
    }

    /// Checks the head of `node` against `operator`, and then its arguments.
    fn application(&mut self, node: &mut CheckedNode, operator: &Operator) {
        let term = &node.term;
        let name = term.head();
        if operator.arguments.len() != term.arguments().len() {
            let takes = counted(operator.arguments.len(), "argument");
            let message =
                format!("`{}` takes {takes}, but has {} here", brief(name), term.arguments().len());
            let problem = Problem::new(Code::Arity, term.span(), message);
            self.problems.push(problem.also(operator.span, takes));
            return;
        }
        let result = match &operator.scheme {
            Some(scheme) => {
                let instance = self.solver.instance(scheme, name);
                if !scheme.variables.is_empty() {
                    node.first_variable = Some(instance.first_variable);
                }
                instance.result
            }
            None => {
                let result = self.solver.nullary(Head::Sort(operator.result), name);
                // Positions are made in order, so these are the arguments of `result`.
                for &sort in &operator.arguments {
                    self.solver.nullary(Head::Sort(sort), name);
                }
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

    /// Unifies the position of `term` with the one where it stands, and reports a mismatch.
    /// `declaration` is the place that gives the term its sort.
    fn expect(&mut self, term: &Term, pair: [Position; 2], declaration: Span) {
        let agree = &mut |first, second| self.merged.merge(first, second);
        let problem = match self.solver.unify(pair, term.span(), agree) {
            Ok(()) => return,
            Err(Mismatch::Circular) => mismatch::circular(term, term.span()),
            Err(Mismatch::TooLarge) => mismatch::too_large(term.span()),
            Err(Mismatch::Clash(found, needed)) => {
                self.clash(term, pair, [found, needed], declaration)
            }
        };
        self.problems.push(problem);
    }

    /// The error for two sorts that differ. `causes` are where they first do.
    fn clash(
        &mut self,
        term: &Term,
        pair: [Position; 2],
        causes: [Evidence; 2],
        declaration: Span,
    ) -> Problem {
        let ids = pair.map(|position| self.name_of_sort(position));
        let mut sorts = self.solver.contrast(pair, self.signature);
        // A sort that has been merged is shown as the one that it has become.
        for (sort, id) in sorts.iter_mut().zip(ids) {
            if let Some(id) = id
                && sort.arguments().is_empty()
            {
                *sort = Term::constant(self.signature.sort(id).name);
            }
        }
        let [has, needs] = sorts.map(brief);
        let mut problem = Problem::wrong_sort(term.span(), term, &has, &needs)
            .also(declaration, format!("this has the sort `{has}`"));

        let is_narrowed = |name: &Symbol| {
            self.signature.operators.get(name).is_some_and(|found| {
                !found.is_declared && found.scheme.is_some() && !self.signature.is_generic
            })
        };
        if let Some(name) = causes.into_iter().map(|cause| cause.symbol).find(is_narrowed) {
            let name = brief(name);
            problem =
                problem.help(format!("to make `{name}` generic, declare it with a sort variable"));
        }
        for cause in causes {
            if let Head::Sort(id) = cause.head
                && self.signature.sort(id).is_variable
                && self.signature.any_sort != Some(id)
            {
                let name = brief(self.signature.sort(id).name);
                problem = problem.help(format!(
                    "`{name}` stands for any sort, since the theorem is generic; `:sorts` can make it less so"
                ));
            }
        }
        for id in ids.into_iter().flatten() {
            if let Some(advice) = self.signature.digits_as_constants(id) {
                problem = problem.help(advice);
            }
        }
        problem
    }

    /// Reports a name that the signature lacks, unless it is a literal where the sort is open.
    fn new_constant(&mut self, term: &Term, sort: Option<SortId>) {
        let name = term.head();
        let is_open = sort.is_none_or(|sort| !self.signature.sort(sort).is_closed());
        let is_allowed = term.arguments().is_empty()
            && name.is_literal()
            && !self.merged.is_exact
            && (is_open || !self.signature.has_declarations());
        if is_allowed {
            return;
        }
        let message = format!("the specification has no `{}`", brief(name));
        let problem = Problem::new(Code::Undeclared, term.span(), message);
        let no_numeral = sort.and_then(|sort| mismatch::no_numeral(name, sort, self.signature));
        let meant = nearest(name.as_str(), self.signature.operators.keys());
        let problem = if let Some(reason) = no_numeral {
            problem.help(reason)
        } else if name.is_digits() || name.is_negative_digits() {
            problem.help("nothing tells which sort of number it is")
        } else if keyword::FORMS.contains(&name.as_str()) {
            problem.help("definitions and declarations belong in a file")
        } else if meant.is_none() && term.arguments().is_empty() {
            problem.help(format!("if it is a constant, declare `(constants {})`", brief(name)))
        } else {
            problem.suggest(meant)
        };
        self.problems.push(problem);
    }
}

/// Whether `term` is worth remembering, in case it is shared.
fn is_large(term: &Term) -> bool {
    term.size() >= 256
}

/// Whether `term` is digits that the signature has as a constant constructor, or not at all.
fn may_be_numeral(term: &Term, operator: Option<&Operator>) -> bool {
    term.stored_arguments().is_empty()
        && (term.head().is_digits() || term.head().is_negative_digits())
        && operator
            .is_none_or(|found| found.role == Role::Constructor && found.arguments.is_empty())
}

/// Makes `(f a (f b c))` of `(f a b c)`.
fn nested_to_the_right(term: &Term) -> Term {
    let arguments = term.arguments().iter().cloned().rev();
    let nested =
        arguments.reduce(|rest, first| Term::apply(term.head(), [first, rest]).at(term.span()));
    nested.expect("the term has arguments")
}

/// Whether `operator` takes more arguments than two, nested to the right.
fn nests(operator: &Operator) -> bool {
    let scheme = operator.full_scheme();
    let is_list_like =
        operator.role == Role::Constructor && scheme.arguments.last() == Some(&scheme.result);
    let is_associative =
        operator.attributes.iter().any(|attribute| attribute.kind == AttributeKind::Associative);
    operator.is_declared && operator.arguments.len() == 2 && (is_list_like || is_associative)
}

impl MergedSorts<'_> {
    fn resolved(&self, mut sort: SortId) -> SortId {
        while let Some(&other) = self.others.get(&sort) {
            sort = other;
        }
        sort
    }

    /// Whether the two sorts may count as one. An inferred sort gives way to the other, unless that
    /// would add constructors to a closed sort.
    fn merge(&mut self, first: SortId, second: SortId) -> bool {
        let first = self.resolved(first);
        let second = self.resolved(second);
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
