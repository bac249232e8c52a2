//! A term with its `ite`s and `match`es lifted to the top, and how that becomes a meta-term.

use std::rc::Rc;

use bumpalo::Bump;

use super::names::Namespace;
use crate::base::diagnostic::{Code, Problem};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::syntax::tree::{
    Atom, AtomKind, Case, Condition, Expr, MatchOperator, MetaTerm, Name,
};

/// Lifting can multiply the cases, and a `let` double a term.
const MOST_SYMBOLS: u64 = 2_000_000;

#[derive(Clone)]
pub(super) enum Tree {
    Leaf(Term),
    Branch(Rc<Branch>),
}

pub(super) struct Branch {
    test: Test,
    /// One tree for each pattern; or for an equation, where it holds and where it does not.
    outcomes: Vec<Tree>,
    size: u64,
}

/// A leaf or a test, without what follows it. A test tells how many outcomes it has.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum OutlineNode {
    Leaf(Term),
    Test(Test),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Equal([Term; 2]),
    /// With a pattern for each constructor, whose arguments are variables.
    Match {
        subject: Term,
        patterns: Vec<Term>,
    },
}

impl Drop for Branch {
    fn drop(&mut self) {
        deep(|| self.outcomes.clear());
    }
}

impl Test {
    fn terms(&self) -> impl Iterator<Item = &Term> {
        let (first, others) = match self {
            Test::Equal([left, right]) => (left, std::slice::from_ref(right)),
            Test::Match { subject, patterns } => (subject, &patterns[..]),
        };
        std::iter::once(first).chain(others)
    }

    fn map(&self, map: &mut impl FnMut(&Term) -> Term) -> Test {
        match self {
            Test::Equal(sides) => Test::Equal(sides.each_ref().map(map)),
            Test::Match { subject, patterns } => {
                Test::Match { subject: map(subject), patterns: patterns.iter().map(map).collect() }
            }
        }
    }
}

pub(super) fn too_large(place: Span) -> Problem {
    Problem::new(Code::Limit, place, "written out as cases, this term is too large")
}

impl Tree {
    pub(super) fn branch(test: Test, outcomes: Vec<Tree>, place: Span) -> Result<Tree, Problem> {
        let size = test.terms().map(Term::size).chain(outcomes.iter().map(Tree::size)).sum();
        Tree::Branch(Rc::new(Branch { test, outcomes, size })).within_limit(place)
    }

    pub(super) fn within_limit(self, place: Span) -> Result<Tree, Problem> {
        if self.size() <= MOST_SYMBOLS { Ok(self) } else { Err(too_large(place)) }
    }

    fn size(&self) -> u64 {
        match self {
            Tree::Leaf(term) => term.size(),
            Tree::Branch(branch) => branch.size,
        }
    }

    /// The tree with what `rest` gives in place of each leaf.
    pub(super) fn then(
        &self,
        place: Span,
        rest: &mut dyn FnMut(&Term) -> Result<Tree, Problem>,
    ) -> Result<Tree, Problem> {
        match self {
            Tree::Leaf(term) => rest(term),
            Tree::Branch(branch) => {
                let outcomes = deep(|| {
                    branch
                        .outcomes
                        .iter()
                        .map(|outcome| outcome.then(place, rest))
                        .collect::<Result<_, _>>()
                })?;
                Tree::branch(branch.test.clone(), outcomes, place)
            }
        }
    }

    /// Like [`then`](Self::then), for each way to choose a leaf of each of `trees`.
    pub(super) fn all(
        trees: &[Tree],
        place: Span,
        rest: &mut dyn FnMut(&[Term]) -> Result<Tree, Problem>,
    ) -> Result<Tree, Problem> {
        fn from(
            trees: &[Tree],
            chosen: &mut Vec<Term>,
            place: Span,
            rest: &mut dyn FnMut(&[Term]) -> Result<Tree, Problem>,
        ) -> Result<Tree, Problem> {
            let Some(tree) = trees.get(chosen.len()) else {
                return rest(chosen)?.within_limit(place);
            };
            tree.then(place, &mut |term| {
                chosen.push(term.clone());
                let found = deep(|| from(trees, chosen, place, rest));
                chosen.pop();
                found
            })
        }
        from(trees, &mut Vec::new(), place, rest)
    }

    /// Its nodes in prefix order, which determine it, with `map` applied to their terms.
    pub(super) fn outline(&self, map: &mut impl FnMut(&Term) -> Term) -> Vec<OutlineNode> {
        let node = |tree: &Tree| match tree {
            Tree::Leaf(term) => OutlineNode::Leaf(map(term)),
            Tree::Branch(branch) => OutlineNode::Test(branch.test.map(map)),
        };
        self.nodes().map(node).collect()
    }

    /// Its tests and leaves, outermost first.
    fn terms(&self) -> Vec<&Term> {
        self.nodes()
            .flat_map(|node| match node {
                Tree::Leaf(term) => vec![term],
                Tree::Branch(branch) => branch.test.terms().collect(),
            })
            .collect()
    }

    fn nodes(&self) -> impl Iterator<Item = &Tree> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            if let Tree::Branch(branch) = node {
                pending.extend(branch.outcomes.iter().rev());
            }
            Some(node)
        })
    }

    /// The variables that no pattern binds.
    pub(super) fn free_variables(&self) -> OrderedSet<Symbol> {
        let mut variables: OrderedSet<Symbol> =
            self.terms().into_iter().flat_map(Term::variables).collect();
        for node in self.nodes() {
            if let Tree::Branch(branch) = node
                && let Test::Match { patterns, .. } = &branch.test
            {
                for bound in patterns.iter().flat_map(Term::variables) {
                    variables.shift_remove(&bound);
                }
            }
        }
        variables
    }
}

/// Writes one macro-rule or theorem. Its variables are numbered instances of their names, and
/// get the first free names on their path.
pub(super) struct Writer<'a, 'w> {
    arena: &'a Bump,
    symbols: &'w Namespace,
    /// All the names that it has given.
    pub(super) given: Vec<Name>,
    in_scope: OrderedSet<Symbol>,
    values: Substitution,
    /// What the matches on the path have found.
    shapes: OrderedMap<Term, Term>,
    equations: OrderedMap<[Term; 2], bool>,
}

impl<'a, 'w> Writer<'a, 'w> {
    pub(super) fn new(arena: &'a Bump, symbols: &'w Namespace) -> Self {
        Writer {
            arena,
            symbols,
            given: Vec::new(),
            in_scope: OrderedSet::default(),
            values: Substitution::new(),
            shapes: OrderedMap::default(),
            equations: OrderedMap::default(),
        }
    }

    /// Gives each variable of `pattern` its name.
    pub(super) fn bind(&mut self, pattern: &Term) {
        for variable in pattern.stored_subterms().filter(|subterm| subterm.is_variable()) {
            let symbol = variable
                .head()
                .original()
                .freshened(|name| self.symbols.is_taken(name) || self.in_scope.contains(&name));
            self.in_scope.insert(symbol);
            self.given.push(Name { symbol, span: variable.span() });
            self.values.bind(variable.head(), Term::variable(symbol));
        }
    }

    pub(super) fn term(&self, term: &Term) -> &'a Expr<'a> {
        self.arena.alloc(self.expr(&self.named(term), term.span()))
    }

    fn named(&self, term: &Term) -> Term {
        term.with_variables(|variable| {
            Some(self.values.get(variable.head())?.clone().at(variable.span()))
        })
    }

    fn expr(&self, term: &Term, outer: Span) -> Expr<'a> {
        let span = if term.span() == Span::NOWHERE { outer } else { term.span() };
        let arguments = deep(|| {
            Vec::from_iter(term.arguments().iter().map(|argument| self.expr(argument, span)))
        });
        Expr::new(
            Name { symbol: term.head(), span },
            self.arena.alloc_slice_fill_iter(arguments),
            span,
        )
    }

    pub(super) fn atom(&self, kind: AtomKind<'a>, place: Span) -> Condition<'a> {
        Condition::Atom(self.arena.alloc(Atom::new(kind, place)))
    }

    /// A test that the path has decided is left out.
    pub(super) fn tree(&mut self, tree: &Tree) -> MetaTerm<'a> {
        deep(|| match tree {
            Tree::Leaf(term) => MetaTerm::Term(self.term(term)),
            Tree::Branch(branch) => match &branch.test {
                Test::Equal(sides) => self.equation(sides, &branch.outcomes),
                Test::Match { subject, patterns } => {
                    self.cases(subject, patterns, &branch.outcomes)
                }
            },
        })
    }

    fn equation(&mut self, sides: &[Term; 2], outcomes: &[Tree]) -> MetaTerm<'a> {
        let key = sides.each_ref().map(|side| self.named(side));
        if let Some(&holds) = self.equations.get(&key) {
            return self.tree(&outcomes[usize::from(!holds)]);
        }
        let condition =
            self.atom(AtomKind::Equal(self.term(&sides[0]), self.term(&sides[1])), sides[0].span());
        let [body, otherwise] = [true, false].map(|holds| {
            self.equations.insert(key.clone(), holds);
            let outcome = self.tree(&outcomes[usize::from(!holds)]);
            self.equations.pop();
            outcome
        });
        MetaTerm::If {
            then: self.arena.alloc(Case { conditions: self.arena.alloc([condition]), body }),
            otherwise: self.arena.alloc(otherwise),
        }
    }

    /// Writes a `case` on `subject`, or only one outcome if its constructor is known on this path.
    fn cases(&mut self, subject: &Term, patterns: &[Term], outcomes: &[Tree]) -> MetaTerm<'a> {
        let key = self.named(subject);
        let shape = self.shapes.get(&key).unwrap_or(&key).clone();
        if let Some(index) = patterns
            .iter()
            .position(|pattern| pattern.head() == shape.head() && !shape.is_variable())
        {
            for (variable, value) in patterns[index].arguments().iter().zip(shape.arguments()) {
                self.values.bind(variable.head(), value.clone());
            }
            return self.tree(&outcomes[index]);
        }
        let term = self.term(subject);
        let mut cases = Vec::new();
        for (pattern, outcome) in patterns.iter().zip(outcomes) {
            let in_scope = self.in_scope.len();
            self.bind(pattern);
            let written = self.term(pattern);
            let kind = if key.is_variable() {
                AtomKind::Match { operator: MatchOperator::At, variable: term, pattern: written }
            } else {
                AtomKind::MatchTerm { term, pattern: written }
            };
            self.shapes.insert(key.clone(), self.named(pattern));
            cases.push(Case {
                conditions: self.arena.alloc([self.atom(kind, pattern.span())]),
                body: self.tree(outcome),
            });
            self.shapes.pop();
            self.in_scope.truncate(in_scope);
        }
        MetaTerm::Case { cases: self.arena.alloc_slice_copy(&cases), otherwise: None }
    }
}
