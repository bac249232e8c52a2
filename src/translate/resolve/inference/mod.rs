//! Sort inference: places that hold the same term have the same sort.
//!
//! Each symbol has a position for its result and one for each argument. In `(macro-rule (f (s n)) n)`,
//! the argument of `f` meets the result of `s`, and the result of `f` meets the argument of `s`.
//! Positions that meet are unified. A class takes its sort from a declared position in it, and a
//! class with none is a new open sort.
//!
//! That is all in the [monomorphic](Mode::Monomorphic) mode. The polymorphic one is Hindley-Milner
//! inference: functions are generalised from the callees up, and each use of one instantiates it.

mod conclusion;
mod digits;

use std::sync::Arc;

use super::mismatch;
use super::names::{Names, SymbolUse};
use super::solver::{Blank, Head, Mismatch, Open, Position, Solver};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::signature::{Role, Scheme, Signature, SortId, Type};
use crate::translate::syntax::declaration::AttributeKind;
use crate::translate::syntax::tree::{Expr, Name};
pub(super) use conclusion::Conclusion;
use digits::Digits;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    /// Each symbol has one sort, each parameter its default, and digits are constants.
    Monomorphic,
    /// Functions may be generic, and digits numerals.
    Polymorphic,
}

/// Where the uses of a symbol get their positions.
#[derive(Clone)]
enum Typing {
    /// All uses share the positions that start here.
    Fixed(Position),
    /// The symbol is an undeclared function whose rules have been read. Each use instantiates these positions.
    Generalised(Position),
    /// Each use is an instance of the declared scheme.
    Declared(Arc<Scheme>),
    /// Each use has its own position. Those that turn out to be no numerals are joined with this one.
    Digits(Position),
}

/// A use of a generic function within the group of functions that is being read.
struct RecursiveUse {
    name: Name,
    variables: Vec<Position>,
}

pub(super) struct Inference<'i> {
    declared: &'i Signature,
    names: &'i Names,
    mode: Mode,
    solver: Solver,
    /// The typing of each of [`Names::symbols`].
    typings: Vec<Typing>,
    /// For each symbol, whether it is among the functions that are being read.
    is_in_group: Vec<bool>,
    recursive_uses: Vec<RecursiveUse>,
    /// Each occurrence of digits that may be a numeral, by its place.
    digits: OrderedMap<Span, Digits>,
    problems: Problems,
}

impl<'i> Inference<'i> {
    pub(super) fn new(declared: &'i Signature, names: &'i Names, mode: Mode) -> Inference<'i> {
        let mut inference = Inference {
            declared,
            names,
            mode,
            solver: Solver::default(),
            typings: Vec::new(),
            is_in_group: vec![false; names.symbols.len()],
            recursive_uses: Vec::new(),
            digits: OrderedMap::default(),
            problems: Problems::default(),
        };
        inference.typings =
            names.symbols.iter().map(|(&symbol, usage)| inference.typing(symbol, usage)).collect();
        inference.identities();
        inference
    }

    /// The typing with which `symbol` starts, before any rule is read.
    fn typing(&mut self, symbol: Symbol, usage: &SymbolUse) -> Typing {
        let operator = self
            .declared
            .operators
            .get(&symbol)
            .filter(|operator| operator.arguments.len() == usage.arity);
        let has_rules = usage.heads_rule.is_some();
        let result = match operator.map(|operator| operator.full_scheme()) {
            None => {
                // Only a function with rules can be generalised.
                let is_shared = self.mode == Mode::Monomorphic || !has_rules;
                self.solver.block(1 + usage.arity, Open { is_shared, ..Open::default() })
            }
            Some(scheme) if scheme.variables.is_empty() => {
                self.solver.instance(&scheme, symbol).result
            }
            Some(scheme) => match (self.mode, scheme.default_instance()) {
                (Mode::Monomorphic, Some(default)) => self.solver.instance(&default, symbol).result,
                _ => return Typing::Declared(scheme),
            },
        };
        let is_function =
            has_rules || operator.is_some_and(|operator| operator.role == Role::Defined);
        let may_be_digits = self.mode == Mode::Polymorphic
            && (symbol.is_digits() || symbol.is_negative_digits())
            && usage.arity == 0
            && !is_function;
        // A declared `0` that no other sort could take tells its sort at once.
        let is_elsewhere = |own| {
            self.declared
                .sort_ids()
                .any(|sort| sort != own && self.declared.numbers(sort).is_some())
        };
        if may_be_digits && operator.is_none_or(|operator| is_elsewhere(operator.result)) {
            Typing::Digits(result)
        } else {
            Typing::Fixed(result)
        }
    }

    pub(super) fn fresh(&mut self) -> Position {
        self.solver.fresh()
    }

    /// Makes positions for the variables in a theorem's `:sorts`, as the arguments of the one returned.
    pub(super) fn annotation(&mut self, scheme: &Scheme, theorem: Name) -> Position {
        // This instance of the name is no operator, even if a function has the theorem's name.
        self.solver.instance(scheme, theorem.symbol.instance(1)).result
    }

    fn declaration(&self, symbol: Symbol) -> Span {
        self.declared.operators.get(&symbol).map_or(Span::NOWHERE, |operator| operator.span)
    }

    /// The index of the head of `term` among the symbols. There is none for a wrong number of
    /// arguments, which has been reported.
    fn index_of(&self, term: &Expr<'_>) -> Option<usize> {
        let index = self.names.meaning(term.id()).symbol? as usize;
        (self.names.symbols[index].arity == term.arguments.len()).then_some(index)
    }

    /// The position of the result in one use of the head of `term`. Those of its arguments follow.
    #[inline]
    pub(super) fn result_of(&mut self, term: &Expr<'_>) -> Option<Position> {
        let index = self.index_of(term)?;
        match self.typings[index] {
            Typing::Fixed(result) => Some(result),
            Typing::Digits(_) => Some(self.digits_at(term.name)),
            _ => self.new_use(index, term.name),
        }
    }

    /// The slow path of [`result_of`](Self::result_of), which instantiates a generic symbol.
    fn new_use(&mut self, index: usize, name: Name) -> Option<Position> {
        match &self.typings[index] {
            Typing::Fixed(result) | Typing::Digits(result) => Some(*result),
            Typing::Generalised(model) => {
                let instance = self.solver.instantiate(*model, 1 + self.names.symbols[index].arity);
                if instance.is_err() {
                    self.problems.push(mismatch::too_large(name.span));
                }
                instance.ok()
            }
            Typing::Declared(scheme) => {
                let instance = self.solver.instance(scheme, name.symbol);
                if self.is_in_group[index] {
                    let variables = (0..scheme.variables.len())
                        .map(|index| instance.first_variable.plus(index))
                        .collect();
                    self.recursive_uses.push(RecursiveUse { name, variables });
                }
                Some(instance.result)
            }
        }
    }

    /// Like [`result_of`](Self::result_of), for the left-hand side of a definition. Its sort variables
    /// are rigid, so that the rule cannot narrow its function's sorts.
    pub(super) fn result_of_definition(&mut self, head: &Expr<'_>) -> Option<Position> {
        let Typing::Declared(scheme) = &self.typings[self.index_of(head)?] else {
            return self.result_of(head);
        };
        let instance = self.solver.instance(scheme, head.symbol());
        for (index, variable) in scheme.variables.iter().enumerate() {
            let rigid = self.solver.nullary(Head::Rigid(variable.name), head.symbol());
            let pair = [rigid, instance.first_variable.plus(index)];
            let _always_fits = self.solver.unify(pair, Span::NOWHERE, &mut |_, _| false);
        }
        Some(instance.result)
    }

    /// Lets `read` go through the rules of `group`, functions that call each other, and then generalises them.
    pub(super) fn in_group(&mut self, group: &[usize], read: impl FnOnce(&mut Self)) {
        for &index in group {
            self.is_in_group[index] = true;
        }
        read(self);
        for &index in group {
            self.is_in_group[index] = false;
            let (name, _) = self.names.symbols.get_index(index).expect("a group has symbols");
            if let Typing::Fixed(result) = self.typings[index]
                && !self.declared.operators.contains_key(name)
            {
                self.typings[index] = Typing::Generalised(result);
            }
        }
        for RecursiveUse { name, variables } in std::mem::take(&mut self.recursive_uses) {
            if variables.into_iter().any(|variable| self.nests_rigid_variable(variable)) {
                let message = format!("`{}` calls itself at a larger sort", brief(name.symbol));
                let problem = Problem::new(Code::Sort, name.span, message);
                self.problems.push(problem.help("polymorphic recursion is not supported"));
            }
        }
    }

    /// Whether the sort at `position` is like `(List a)`. A recursive call at it would need ever larger instances.
    fn nests_rigid_variable(&mut self, position: Position) -> bool {
        let sort = self.solver.sort(position, &mut |_, blank| match blank {
            Blank::Rigid(_) => Type::Variable(0),
            Blank::Open(_) => SortId(0).into(),
        });
        sort.is_ok_and(|sort| !sort.arguments().iter().all(Type::is_ground))
    }

    /// An `:id` is a constant of its operator's sort.
    fn identities(&mut self) {
        for (&name, operator) in &self.declared.operators {
            for attribute in &operator.attributes {
                let AttributeKind::Identity(symbol) = attribute.kind else { continue };
                let mut result_of = |symbol| {
                    let index = self.names.symbols.get_index_of(&symbol)?;
                    self.new_use(index, Name { symbol, span: attribute.span })
                };
                let found = result_of(symbol);
                let expected = result_of(name);
                if let (Some(found), Some(expected)) = (found, expected) {
                    self.join(&Expr::bare(Name { symbol, span: attribute.span }), found, expected);
                }
            }
        }
    }

    /// Unifies `found`, the position of `term`, with `expected`, where it stands. A mismatch is reported.
    #[inline]
    pub(super) fn join(&mut self, term: &Expr<'_>, found: Position, expected: Position) {
        if let Err(mismatch) = self.solver.unify([found, expected], term.span, &mut |_, _| false) {
            let problem = self.explain(term, [found, expected], mismatch);
            self.problems.push(problem);
        }
    }

    /// If `argument` is a variable that is declared with a sort, that must be the sort of its place.
    #[inline]
    pub(super) fn check_declared_variable(&mut self, argument: &Expr<'_>, position: Position) {
        let Some(sort) = self.names.variable(argument).and_then(|variable| variable.sort) else {
            return;
        };
        let Some(needs) = self.solver.evidence(position) else { return };
        let expected = self.solver.written(position, self.declared).head();
        if sort.symbol != expected {
            let problem =
                Problem::wrong_sort(argument.span, argument, &brief(sort.symbol), &brief(expected))
                    .also(sort.span, "its declared sort")
                    .also(self.declaration(needs.symbol), "the declared sort of the argument");
            self.problems.push(problem);
        }
    }

    /// The error for a mismatch, which shows where each of the two sorts comes from.
    #[cold]
    fn explain(&mut self, term: &Expr<'_>, pair: [Position; 2], mismatch: Mismatch) -> Problem {
        let (has, needs) = match mismatch {
            Mismatch::Clash(has, needs) => (has, needs),
            Mismatch::Circular => return mismatch::circular(term, term.span),
            Mismatch::TooLarge => return mismatch::too_large(term.span),
        };
        let [found, expected] = self.solver.contrast(pair, self.declared).map(brief);
        let mut problem = Problem::wrong_sort(term.span, term, &found, &expected);
        for evidence in [needs, has] {
            let declaration = self.declaration(evidence.symbol);
            let symbol = brief(evidence.symbol);
            let sort = brief(match evidence.head {
                Head::Sort(id) => self.declared.sort(id).name,
                Head::Rigid(name) => name,
            });
            problem = problem
                .also(declaration, format!("`{sort}` comes from the declaration of `{symbol}`"));
            if let Some(span) = evidence.inferred_at.filter(|&span| span != term.span) {
                problem = problem.also(span, format!("`{sort}` is inferred here"));
            }
            if let Head::Rigid(_) = evidence.head {
                problem = problem.help(format!(
                    "`{sort}` is a sort variable, so the rules of `{symbol}` must hold for every sort"
                ));
            }
        }
        problem
    }
}
