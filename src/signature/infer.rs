//! Sort inference: symbols that meet in a rule have one sort.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::SymbolUse;
use super::{Names, Operator, Role, Signature, Sort, SortId};
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::rule::Rule;
use crate::source::Span;
use crate::stack::deep;
use crate::syntax::declaration::AttributeKind;
use crate::term::{Symbol, Term};

/// Completes `declared` with the other symbols. Without declarations there is no error.
pub(crate) fn infer(
    declared: &Signature,
    names: &Names,
    rules: &[Rule],
    terms: &[Term],
    problems: &mut Problems,
) -> Signature {
    let mut inference = Inference::new(declared, problems);
    for (&name, symbol) in &names.symbols {
        inference.add_symbol(name, symbol.arity);
    }
    inference.identities();
    for rule in rules {
        inference.forget_variables();
        inference.same_sort([&rule.lhs, &rule.rhs]);
        rule.conditions().iter().for_each(|condition| inference.same_sort(condition.terms()));
    }
    for term in terms {
        inference.forget_variables();
        inference.same_sort([term]);
    }
    inference.into_signature(names)
}

/// A place for a term: an argument of a symbol, its result, or a variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position(usize);

/// Why a position has a sort.
#[derive(Clone, Copy)]
struct Evidence {
    sort: SortId,
    /// The declared symbol that it goes back to.
    symbol: Symbol,
    /// The term by which an undeclared position came to have it.
    inferred_at: Option<Span>,
}

struct Inference<'i> {
    declared: &'i Signature,
    /// A union-find forest. Positions with evidence are compared, and never joined to each other.
    parents: Vec<Position>,
    evidence: Vec<Option<Evidence>>,
    /// The result of each symbol; its arguments follow.
    symbols: FxHashMap<Symbol, Symbolic>,
    variables: FxHashMap<Symbol, Position>,
    problems: &'i mut Problems,
}

#[derive(Clone, Copy)]
struct Symbolic {
    result: Position,
    arity: usize,
}

impl Symbolic {
    fn arguments(self) -> impl Iterator<Item = Position> {
        (1..=self.arity).map(move |offset| Position(self.result.0 + offset))
    }
}

impl<'i> Inference<'i> {
    fn new(declared: &'i Signature, problems: &'i mut Problems) -> Inference<'i> {
        let (symbols, variables) = (FxHashMap::default(), FxHashMap::default());
        let mut inference = Inference {
            declared,
            parents: Vec::new(),
            evidence: Vec::new(),
            symbols,
            variables,
            problems,
        };
        for (&symbol, operator) in &declared.operators {
            let Position(first) = inference.add_symbol(symbol, operator.arguments.len()).result;
            for (offset, &sort) in
                [&operator.result].into_iter().chain(&operator.arguments).enumerate()
            {
                inference.evidence[first + offset] =
                    Some(Evidence { sort, symbol, inferred_at: None });
            }
        }
        inference
    }

    fn add_symbol(&mut self, name: Symbol, arity: usize) -> Symbolic {
        *self.symbols.entry(name).or_insert_with(|| {
            let first = self.parents.len();
            self.parents.extend((first..=first + arity).map(Position));
            self.evidence.resize(self.parents.len(), None);
            Symbolic { result: Position(first), arity }
        })
    }

    fn fresh(&mut self) -> Position {
        self.parents.push(Position(self.parents.len()));
        self.evidence.push(None);
        Position(self.parents.len() - 1)
    }

    fn root(&mut self, Position(mut at): Position) -> Position {
        while self.parents[at].0 != at {
            self.parents[at] = self.parents[self.parents[at].0];
            at = self.parents[at].0;
        }
        Position(at)
    }

    fn forget_variables(&mut self) {
        self.variables = FxHashMap::default();
    }

    /// An `:id` is a constant of its operator's sort.
    fn identities(&mut self) {
        for (name, operator) in &self.declared.operators {
            for attribute in &operator.attributes {
                if let AttributeKind::Identity(identity) = attribute.kind {
                    self.term(
                        &Term::constant(identity).at(attribute.span),
                        self.symbols[name].result,
                    );
                }
            }
        }
    }

    fn same_sort<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) {
        let mut terms = terms.into_iter().peekable();
        let known = terms.peek().and_then(|first| self.position_of(first));
        let position = known.unwrap_or_else(|| self.fresh());
        terms.for_each(|term| self.term(term, position));
    }

    fn position_of(&self, term: &Term) -> Option<Position> {
        if term.is_variable() {
            return self.variables.get(&term.head()).copied();
        }
        // Another number of arguments has been reported.
        let symbol = self.symbols.get(&term.head())?;
        (symbol.arity == term.arguments().len()).then_some(symbol.result)
    }

    fn term(&mut self, term: &Term, expected: Position) {
        let Some(found) = self.position_of(term) else {
            if term.is_variable() {
                let variable = self.fresh();
                self.variables.insert(term.head(), variable);
                self.join(term, variable, expected);
            }
            return;
        };
        self.join(term, found, expected);
        let positions = Symbolic { result: found, arity: term.arguments().len() }.arguments();
        for (argument, position) in term.arguments().iter().zip(positions) {
            deep(|| self.term(argument, position));
        }
    }

    fn join(&mut self, term: &Term, found: Position, expected: Position) {
        let (found, expected) = (self.root(found), self.root(expected));
        let inferred = |evidence| Some(Evidence { inferred_at: Some(term.span()), ..evidence });
        match (self.evidence[found.0], self.evidence[expected.0]) {
            (None, None) => {
                self.parents[found.0.max(expected.0)] = Position(found.0.min(expected.0))
            }
            (None, Some(evidence)) => self.evidence[found.0] = inferred(evidence),
            (Some(evidence), None) => self.evidence[expected.0] = inferred(evidence),
            (Some(has), Some(needs)) if has.sort == needs.sort => {}
            (Some(has), Some(needs)) => self.problems.push(self.clash(term, has, needs)),
        }
    }

    fn clash(&self, term: &Term, has: Evidence, needs: Evidence) -> Problem {
        let [found, expected] =
            [has, needs].map(|evidence| brief(self.declared.sort(evidence.sort).name));
        let mut problem = Problem::wrong_sort(term.span(), term, &found, &expected);
        for (evidence, sort) in [(needs, expected), (has, found)] {
            let declaration = self.declared.operator(evidence.symbol).span;
            problem = problem.also(
                declaration,
                format!("`{sort}` comes from the declaration of `{}`", brief(evidence.symbol)),
            );
            if let Some(span) = evidence.inferred_at.filter(|&span| span != term.span()) {
                problem = problem.also(span, format!("`{sort}` is inferred here"));
            }
        }
        problem
    }

    fn into_signature(mut self, names: &Names) -> Signature {
        let mut signature = self.declared.clone();
        let taken: FxHashSet<Symbol> = signature.sorts.iter().map(|sort| sort.name).collect();
        let mut new_names = (1u64..)
            .map(|number| Symbol::new(&format!("S{number}")))
            .filter(|name| !taken.contains(name));
        let mut new_sorts = FxHashMap::default();
        for (&name, symbol) in
            names.symbols.iter().filter(|(name, _)| !self.declared.operators.contains_key(*name))
        {
            let symbolic = self.symbols[&name];
            let mut sort_at = |position| {
                let root = self.root(position);
                self.evidence[root.0].map(|evidence| evidence.sort).unwrap_or_else(|| {
                    *new_sorts.entry(root).or_insert_with(|| {
                        let name = new_names.next().expect("there are more numbers than sorts");
                        signature.sorts.push(Sort::open(name, true));
                        SortId(signature.sorts.len() - 1)
                    })
                })
            };
            let operator = Operator {
                arguments: symbolic.arguments().map(&mut sort_at).collect(),
                result: sort_at(symbolic.result),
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
            let is_listed = self.declared.operators.contains_key(&name) && sort.is_closed;
            let rule = names.symbols.get(&name).and_then(|symbol| symbol.heads_rule);
            match (operator.role, rule) {
                (Role::Constructor, Some(rule)) => {
                    self.problems.push(rule_for_constructor(name, rule, sort))
                }
                (Role::Constructor, None) if is_listed => {}
                (Role::Constructor, None) if sort.is_closed => {
                    let root = self.root(self.symbols[&name].result);
                    let inferred_at =
                        self.evidence[root.0].and_then(|evidence| evidence.inferred_at);
                    self.problems.push(not_a_constructor(name, operator.span, inferred_at, sort));
                }
                (Role::Constructor, None) => sort.constructors.push(name),
                (Role::Assumed, _) if sort.is_closed => operator.role = Role::Defined,
                (Role::Assumed | Role::Defined, _) => {}
            }
        }
    }
}

impl Signature {
    pub(crate) fn has_declarations(&self) -> bool {
        self.sorts.iter().any(|sort| sort.declaration.is_some())
            || self.operators.values().any(|operator| operator.is_declared)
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
        signature.sorts[id.0] = Sort::open(name, true);
        signature.boolean = None;
        for truth in truths {
            if let Some(symbol) = names.symbols.get(&truth) {
                signature.operators[&truth].role = role_by_use(symbol);
            }
        }
    }
}

fn rule_for_constructor(name: Symbol, rule: Span, sort: &Sort) -> Problem {
    let message = format!("`{}` is a constructor, so it cannot have a rule", brief(name));
    Problem::new(Code::Sort, rule, message)
        .also(sort.declaration.unwrap_or(Span::NOWHERE), "it is declared with this sort")
        .help("declare it with `function`, or mark the rule `:nonexec` if it is a lemma")
}

fn not_a_constructor(
    name: Symbol,
    first_use: Span,
    inferred_at: Option<Span>,
    sort: &Sort,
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
