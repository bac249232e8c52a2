//! Sort inference: places that hold the same term have the same sort.
//!
//! Each symbol has a position for its result and one for each argument. In `(macro-rule (f (s n)) n)`,
//! the argument of `f` meets the result of `s`, and the result of `f` meets the argument of `s`.
//! Positions that meet are joined in a union-find forest. A class takes its sort from a declared
//! position in it, and a class with none is a new open sort.

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Names, SymbolUse};
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::signature::{Operator, Role, Signature, SortEntry, SortId};
use crate::source::Span;
use crate::syntax::declaration::AttributeKind;
use crate::syntax::tree::{Expr, Name};
use crate::term::Symbol;

/// A place for a term: an argument of a symbol, its result, or a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Position(u32);

impl Position {
    /// The arguments of a symbol follow its result.
    pub(super) fn argument(self, index: usize) -> Position {
        Position(self.0 + 1 + index as u32)
    }
}

impl UnifyKey for Position {
    type Value = Option<Evidence>;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Position {
        Position(index)
    }

    fn tag() -> &'static str {
        "Position"
    }
}

/// Why a position has a sort.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    sort: SortId,
    /// The declared symbol that it goes back to.
    symbol: Symbol,
    /// The term by which an undeclared position came to have it.
    inferred_at: Option<Span>,
}

/// Positions with evidence are compared, and never joined, so that each keeps its own story.
impl UnifyValue for Evidence {
    type Error = NoError;

    fn unify_values(first: &Evidence, _: &Evidence) -> Result<Evidence, NoError> {
        Ok(*first)
    }
}

pub(super) struct Inference<'i> {
    declared: &'i Signature,
    names: &'i Names,
    classes: InPlaceUnificationTable<Position>,
    /// The result of each of [`Names::symbols`].
    results: Vec<Position>,
    problems: &'i mut Problems,
}

impl<'i> Inference<'i> {
    pub(super) fn new(
        declared: &'i Signature,
        names: &'i Names,
        problems: &'i mut Problems,
    ) -> Inference<'i> {
        let mut classes = InPlaceUnificationTable::new();
        let results = names.symbols.iter().map(|(&symbol, usage)| {
            let operator = declared.operators.get(&symbol);
            let evidence = |sort: Option<&SortId>| {
                sort.map(|&sort| Evidence { sort, symbol, inferred_at: None })
            };
            let result: Position =
                classes.new_key(evidence(operator.map(|operator| &operator.result)));
            for index in 0..usage.arity {
                classes
                    .new_key(evidence(operator.and_then(|operator| operator.arguments.get(index))));
            }
            result
        });
        let results = results.collect();
        let mut inference = Inference { declared, names, classes, results, problems };
        inference.identities();
        inference
    }

    pub(super) fn fresh(&mut self) -> Position {
        self.classes.new_key(None)
    }

    /// There is none for a symbol with a wrong number of arguments, which has been reported.
    pub(super) fn result_of(&self, term: &Expr<'_>) -> Option<Position> {
        let index = self.names.meaning(term.id()).symbol? as usize;
        (self.names.symbols[index].arity == term.arguments.len()).then(|| self.results[index])
    }

    fn result_by_name(&self, symbol: Symbol) -> Option<Position> {
        self.names.symbols.get_index_of(&symbol).map(|index| self.results[index])
    }

    /// An `:id` is a constant of its operator's sort.
    fn identities(&mut self) {
        for (&name, operator) in &self.declared.operators {
            for attribute in &operator.attributes {
                if let AttributeKind::Identity(symbol) = attribute.kind
                    && let [Some(found), Some(expected)] =
                        [symbol, name].map(|name| self.result_by_name(name))
                {
                    self.join(&Expr::bare(Name { symbol, span: attribute.span }), found, expected);
                }
            }
        }
    }

    /// `term`, whose sort is that of `found`, stands at `expected`.
    #[inline]
    pub(super) fn join(&mut self, term: &Expr<'_>, found: Position, expected: Position) {
        let (found, expected) = (self.classes.find(found), self.classes.find(expected));
        if found == expected {
            return;
        }
        let inferred = |evidence| Some(Evidence { inferred_at: Some(term.span), ..evidence });
        match (self.classes.probe_value(found), self.classes.probe_value(expected)) {
            (None, None) => self.classes.union(found, expected),
            (None, Some(evidence)) => self.classes.union_value(found, inferred(evidence)),
            (Some(evidence), None) => self.classes.union_value(expected, inferred(evidence)),
            (Some(has), Some(needs)) if has.sort == needs.sort => {}
            (Some(has), Some(needs)) => self.problems.push(self.clash(term, has, needs)),
        }
    }

    /// If `argument` is a variable that is declared with a sort, that must be the sort of its place.
    #[inline]
    pub(super) fn check_declared_variable(&mut self, argument: &Expr<'_>, position: Position) {
        let Some(sort) = self.names.variable(argument).and_then(|variable| variable.sort) else {
            return;
        };
        let Some(needs) = self.classes.probe_value(position) else { return };
        let expected = self.declared.sort(needs.sort).name;
        if sort.symbol != expected {
            let problem =
                Problem::wrong_sort(argument.span, argument, &brief(sort.symbol), &brief(expected))
                    .also(sort.span, "its declared sort")
                    .also(
                        self.declared.operator(needs.symbol).span,
                        "the declared sort of the argument",
                    );
            self.problems.push(problem);
        }
    }

    fn clash(&self, term: &Expr<'_>, has: Evidence, needs: Evidence) -> Problem {
        let [found, expected] =
            [has, needs].map(|evidence| brief(self.declared.sort(evidence.sort).name));
        let mut problem = Problem::wrong_sort(term.span, term, &found, &expected);
        for (evidence, sort) in [(needs, expected), (has, found)] {
            let declaration = self.declared.operator(evidence.symbol).span;
            problem = problem.also(
                declaration,
                format!("`{sort}` comes from the declaration of `{}`", brief(evidence.symbol)),
            );
            if let Some(span) = evidence.inferred_at.filter(|&span| span != term.span) {
                problem = problem.also(span, format!("`{sort}` is inferred here"));
            }
        }
        problem
    }

    pub(super) fn into_signature(mut self) -> Signature {
        let (mut signature, names) = (self.declared.clone(), self.names);
        signature.operators.reserve(names.symbols.len());
        let taken: FxHashSet<Symbol> = signature.sorts.iter().map(|sort| sort.name).collect();
        let mut new_names = (1u64..)
            .map(|number| Symbol::new(&format!("S{number}")))
            .filter(|name| !taken.contains(name));
        let mut new_sorts = FxHashMap::default();
        for ((&name, symbol), &result) in names.symbols.iter().zip(&self.results) {
            if self.declared.operators.contains_key(&name) {
                continue;
            }
            let mut sort_at = |position| {
                self.classes.probe_value(position).map(|evidence| evidence.sort).unwrap_or_else(
                    || {
                        *new_sorts.entry(self.classes.find(position)).or_insert_with(|| {
                            let name = new_names.next().expect("there are more numbers than sorts");
                            signature.sorts.push(SortEntry::open(name, true));
                            SortId(signature.sorts.len() - 1)
                        })
                    },
                )
            };
            let operator = Operator {
                arguments: (0..symbol.arity).map(|index| sort_at(result.argument(index))).collect(),
                result: sort_at(result),
                role: role_by_use(symbol),
                attributes: Vec::new(),
                span: symbol.heads_rule.unwrap_or(symbol.span),
                is_declared: false,
            };
            signature.operators.insert(name, operator);
        }
        if !self.declared.has_declarations() {
            open_mixed_booleans(&mut signature, names, new_names);
        }
        self.settle_roles(&mut signature, names);
        signature
    }

    fn settle_roles(&mut self, signature: &mut Signature, names: &Names) {
        for (&name, operator) in &mut signature.operators {
            let sort = &mut signature.sorts[operator.result.0];
            let is_listed = self.declared.operators.contains_key(&name) && sort.is_closed();
            let rule = names.symbols.get(&name).and_then(|symbol| symbol.heads_rule);
            match (operator.role, rule) {
                (Role::Constructor, Some(rule)) => {
                    self.problems.push(rule_for_constructor(name, rule, sort))
                }
                (Role::Constructor, None) if is_listed => {}
                (Role::Constructor, None) if sort.is_closed() => {
                    let evidence = self
                        .result_by_name(name)
                        .and_then(|result| self.classes.probe_value(result));
                    let inferred_at = evidence.and_then(|evidence| evidence.inferred_at);
                    self.problems.push(not_a_constructor(name, operator.span, inferred_at, sort));
                }
                (Role::Constructor, None) => sort.constructors.add_seen(name),
                (Role::Assumed, _) if sort.is_closed() => operator.role = Role::Defined,
                (Role::Assumed | Role::Defined, _) => {}
            }
        }
    }
}

fn role_by_use(symbol: &SymbolUse) -> Role {
    match symbol {
        SymbolUse { heads_rule: Some(_), .. } => Role::Defined,
        SymbolUse { arity: 0, .. } | SymbolUse { is_in_pattern: true, .. } => Role::Constructor,
        _ => Role::Assumed,
    }
}

/// Where other values mix with `true` and `false`, they all share an open sort.
fn open_mixed_booleans(
    signature: &mut Signature,
    names: &Names,
    mut new_names: impl Iterator<Item = Symbol>,
) {
    let Some(id) = signature.boolean else { return };
    let truths = signature.sort(id).constructors.clone();
    let is_mixed = signature.operators.iter().any(|(name, operator)| {
        if truths.contains(name) {
            names.symbols.get(name).is_some_and(|symbol| symbol.heads_rule.is_some())
        } else {
            operator.result == id && operator.role == Role::Constructor
        }
    });
    if is_mixed {
        let name = new_names.next().expect("there are more numbers than sorts");
        signature.sorts[id.0] = SortEntry::open(name, true);
        signature.boolean = None;
        for &truth in truths.iter() {
            if let Some(symbol) = names.symbols.get(&truth) {
                signature.operators[&truth].role = role_by_use(symbol);
            }
        }
    }
}

fn rule_for_constructor(name: Symbol, rule: Span, sort: &SortEntry) -> Problem {
    let message = format!("`{}` is a constructor, so it cannot have a rule", brief(name));
    Problem::new(Code::Sort, rule, message)
        .also(sort.declaration.unwrap_or(Span::NOWHERE), "it is declared with this sort")
        .help("declare it with `function`, or mark the rule `:nonexec` if it is a lemma")
}

fn not_a_constructor(
    name: Symbol,
    first_use: Span,
    inferred_at: Option<Span>,
    sort: &SortEntry,
) -> Problem {
    let message = format!("`{}` is not a constructor of `{}`", brief(name), brief(sort.name));
    let constructors: Vec<&str> =
        sort.constructors.iter().take(20).map(|known| known.written()).collect();
    let mut problem = Problem::new(Code::Sort, first_use, message).also(
        sort.declaration.unwrap_or(Span::NOWHERE),
        "the sort is declared here, with all its constructors",
    );
    if let Some(span) = inferred_at.filter(|&span| span != first_use) {
        problem = problem.also(span, "its sort is inferred here");
    }
    if name.as_str().parse::<u64>().is_ok() && constructors.contains(&"s") {
        problem = problem.help("a numeral is just a name; two is `(s (s 0))`");
    }
    problem.help(format!("the constructors are: {}", brief(constructors.join(", "))))
}
