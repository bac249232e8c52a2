//! The members of a sort, as two Boolean functions. For `(sort Chain (then Edge Chain))` and `(subsort Path Chain)`:
//!
//! ```text
//! (def:Chain x) = (in:Chain x) ← (def x)
//! (in:Chain (then x x1)) = true ← (in:Edge x) = true, (in:Chain x1) = true
//! (in:Chain x) = true ← (in:Path x) = true
//! (in:Chain x) = false :owise
//! ```
//!
//! A `membership` form is one more rule for the second. Since an `:owise` is a complement, a stuck condition leaves the test stuck.

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::Declarations;
use super::tested::{TestedSort, TestedSorts};
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::rule::RuleKind;
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::signature::Subsorts;
use crate::translate::signature::subsorts::DeclaredConstructor;
use crate::translate::syntax::declaration::{
    Attribute, AttributeKind, OperatorDeclaration, SortDeclaration, SortTerm, VariableDeclaration,
};
use crate::translate::syntax::keyword::{members_of, test_of};
use crate::translate::syntax::tree::{
    Atom, AtomKind, Case, Condition, Expr, MacroRule, MetaTerm, Module, Name,
};

/// More instances of generic sorts come only of one that nests its own parameter, which is an error of its own.
const MOST_TESTS: usize = 10_000;

struct TestGenerator<'a, 'g> {
    arena: &'a Bump,
    declarations: &'g Declarations<'g>,
    /// The sorts that may have a value which is no member.
    narrow: FxHashSet<Symbol>,
    tested: TestedSorts,
    module: Module<'a>,
}

/// The module with the tests; and for each theorem, that its variables are members of their `:sorts`.
pub(super) fn generate<'a>(
    modules: &[Module<'a>],
    declarations: &Declarations<'_>,
    tested: TestedSorts,
    subsorts: &mut Subsorts,
    arena: &'a Bump,
    problems: &mut Problems,
) -> (Module<'a>, Vec<Vec<Condition<'a>>>) {
    let mut generator = TestGenerator {
        arena,
        declarations,
        narrow: subsorts.kinds.keys().copied().collect(),
        tested,
        module: Module::default(),
    };
    // A test for `(Pair a Edge)` is as generic as the function that asks for it.
    let own = modules.iter().filter(|module| !module.is_bundled);
    let variables = own.flat_map(|module| &module.sort_variables);
    generator.module.sort_variables =
        variables.filter(|name| !declarations.contains_key(&name.symbol)).copied().collect();
    while let Some(sort) = declarations.values().find(|sort| {
        !generator.narrow.contains(&sort.name.symbol)
            && sort
                .constructors
                .iter()
                .flat_map(|found| &found.arguments)
                .any(|field| generator.is_narrow(field))
    }) {
        generator.narrow.insert(sort.name.symbol);
    }
    for sort in subsorts.kinds.keys().map(|sort| declarations[sort]) {
        generator.tested.insert(&sort.name.into());
        for OperatorDeclaration { name, arguments, .. } in &sort.constructors {
            subsorts.constructors.insert(
                name.symbol,
                DeclaredConstructor {
                    arguments: generator.tests(arguments),
                    result: sort.name.symbol,
                },
            );
        }
    }
    for function in
        modules.iter().filter(|module| !module.is_bundled).flat_map(|module| &module.functions)
    {
        let domain = generator.tests(&function.arguments);
        subsorts
            .domains
            .extend(domain.iter().any(Option::is_some).then_some((function.name.symbol, domain)));
    }
    for &sort in modules.iter().flat_map(|module| &module.tested_sorts) {
        if !declarations.contains_key(&sort.symbol) && sort.symbol.as_str() != "Bool" {
            let problem = Problem::new(
                Code::Sort,
                sort.span,
                format!("no `sort` form declares `{}`", brief(sort.symbol)),
            );
            problems.push(problem.suggest(nearest(sort.symbol.as_str(), declarations.keys())));
        }
        generator.tested.insert(&sort.into());
    }
    let hypotheses = modules.iter().flat_map(|module| &module.theorems).map(|theorem| {
        let tested = theorem.sorts.iter().filter_map(|sorted| {
            let test = Name { symbol: test_of(generator.test(&sorted.sort)?), ..sorted.sort.name };
            Some(generator.predicate(generator.call(test, [sorted.variable.clone()])))
        });
        tested.collect()
    });
    let hypotheses = hypotheses.collect();

    for number in 0..MOST_TESTS {
        let Some(tested) = generator.tested.get(number).cloned() else { break };
        generator.define(&tested, subsorts);
    }
    refuse_clashes(modules, subsorts, problems);
    (generator.module, hypotheses)
}

impl<'a> TestGenerator<'a, '_> {
    /// Those that are written, or else the defaults.
    fn arguments(&self, sort: &SortTerm) -> Vec<SortTerm> {
        let parameters = self
            .declarations
            .get(&sort.name.symbol)
            .into_iter()
            .flat_map(|found| &found.parameters);
        let defaults = parameters
            .filter_map(|parameter| parameter.default.clone())
            .filter(|default| default.name.symbol != sort.name.symbol);
        if sort.arguments.is_empty() { defaults.collect() } else { sort.arguments.clone() }
    }

    fn is_narrow(&self, sort: &SortTerm) -> bool {
        let is_itself = |part: &SortTerm| self.narrow.contains(&part.name.symbol);
        is_itself(sort)
            || sort.arguments.iter().any(|argument| self.is_narrow(argument))
            || self.arguments(sort).iter().any(is_itself)
    }

    /// There is none if every value is a member.
    fn test(&mut self, sort: &SortTerm) -> Option<Symbol> {
        self.is_narrow(sort).then(|| self.tested.insert(sort))
    }

    fn tests(&mut self, sorts: &[SortTerm]) -> Vec<Option<Symbol>> {
        sorts.iter().map(|sort| self.test(sort)).collect()
    }

    fn define(&mut self, TestedSort { name, sort }: &TestedSort, subsorts: &mut Subsorts) {
        let declaration = self.declarations.get(&sort.name.symbol).copied();
        let place = declaration.map_or(sort.name.span, |declaration| declaration.name.span);
        let outer = Name { symbol: test_of(*name), span: place };
        let inner = Name { symbol: members_of(*name), span: place };
        self.declare(outer, sort, Vec::new());
        subsorts.tests.insert(outer.symbol, *name);

        let x = self.variable(0, place);
        let mut verdict = truth(true, place);
        if let Some(declaration) = declaration.filter(|_| self.is_narrow(sort)) {
            self.define_members(inner, *name, sort, declaration, subsorts);
            subsorts.tests.insert(inner.symbol, *name);
            verdict = self.call(inner, [x.clone()]);
        }
        let is_defined = self.atom(AtomKind::Defined(self.arena.alloc(x.clone())), place);
        self.add(self.call(outer, [x]), &[is_defined], verdict, RuleKind::Ordinary);
    }

    /// Declares `function`, and adds its rules other than those of `membership` forms.
    fn define_members(
        &mut self,
        function: Name,
        name: Symbol,
        sort: &SortTerm,
        declaration: &SortDeclaration,
        subsorts: &Subsorts,
    ) {
        let place = function.span;
        let x = self.variable(0, place);
        let head = self.call(function, [x.clone()]);
        if subsorts.is_whole_open_kind(name) {
            self.declare(function, sort, Vec::new());
            return self.add(head, &[], truth(true, place), RuleKind::Ordinary);
        }

        let arguments = self.arguments(sort);
        let parameters = declaration.parameters.iter().map(|parameter| parameter.name.symbol);
        let instances = OrderedMap::from_iter(parameters.zip(&arguments));
        for constructor in &declaration.constructors {
            self.by_constructor(function, constructor, &instances);
        }
        for &[lower, _] in subsorts.order.iter().filter(|[_, upper]| *upper == name) {
            let lower = Name { symbol: members_of(lower), span: place };
            let is_below = self.predicate(self.call(lower, [x.clone()]));
            self.add(head.clone(), &[is_below], truth(true, place), RuleKind::Ordinary);
        }
        if subsorts.unlisted.contains(&name) {
            // The kind has other open sorts, and nothing says to which of them a value belongs.
            let unspecified = Attribute { kind: AttributeKind::Unspecified, span: place };
            self.declare(function, sort, vec![unspecified]);
        } else {
            self.declare(function, sort, Vec::new());
            self.add(head, &[], truth(false, place), RuleKind::Otherwise);
        }
    }

    fn declare(&mut self, test: Name, sort: &SortTerm, attributes: Vec<Attribute>) {
        self.module.functions.push(OperatorDeclaration {
            name: test,
            arguments: vec![sort.clone()],
            result: Name { symbol: Symbol::new("Bool"), ..test }.into(),
            attributes,
        });
    }

    fn by_constructor(
        &mut self,
        function: Name,
        constructor: &OperatorDeclaration,
        instances: &OrderedMap<Symbol, &SortTerm>,
    ) {
        let place = constructor.name.span;
        let identity = constructor.attributes.iter().find_map(|attribute| match attribute.kind {
            AttributeKind::Identity(symbol) => {
                Some(&*self.arena.alloc(Expr::bare(Name { symbol, span: place })))
            }
            _ => None,
        });
        let (mut fields, mut are_proper, mut are_members) = (Vec::new(), Vec::new(), Vec::new());
        for (index, sort) in constructor.arguments.iter().enumerate() {
            let field = self.variable(index, place);
            // Every term matches with the identity beside it, and the test would then come back to that term.
            are_proper.extend(identity.map(|identity| {
                self.atom(AtomKind::Unequal(self.arena.alloc(field.clone()), identity), place)
            }));
            let test = self
                .test(&instance(sort, instances))
                .map(|sort| Name { symbol: members_of(sort), span: place });
            are_members.extend(test.map(|test| self.predicate(self.call(test, [field.clone()]))));
            fields.push(field);
        }
        let head =
            self.call(Name { span: place, ..function }, [self.call(constructor.name, fields)]);
        self.add(head, &[are_proper, are_members].concat(), truth(true, place), RuleKind::Ordinary);
    }

    fn add(
        &mut self,
        head: Expr<'a>,
        conditions: &[Condition<'a>],
        result: Expr<'a>,
        kind: RuleKind,
    ) {
        let case = Case {
            conditions: self.arena.alloc_slice_copy(conditions),
            body: MetaTerm::Term(self.arena.alloc(result)),
        };
        let body =
            MetaTerm::Case { cases: std::slice::from_ref(self.arena.alloc(case)), otherwise: None };
        self.module.macro_rules.push(MacroRule::new(self.arena.alloc(head), body, kind));
    }

    fn variable(&mut self, number: usize, span: Span) -> Expr<'a> {
        // The rules of the tests name the constructors and their identities.
        let is_named = |name: &Symbol| {
            let identity = AttributeKind::Identity(*name);
            self.declarations.values().flat_map(|sort| &sort.constructors).any(|found| {
                found.name.symbol == *name
                    || found.attributes.iter().any(|attribute| attribute.kind == identity)
            })
        };
        let symbol = Symbol::new("x")
            .variations(0)
            .filter(|name| !is_named(name))
            .nth(number)
            .expect("only finitely many are taken");
        self.module.variables.push(VariableDeclaration { name: Name { symbol, span }, sort: None });
        Expr::bare(Name { symbol, span })
    }

    fn call(
        &self,
        function: Name,
        arguments: impl IntoIterator<Item = Expr<'a>, IntoIter: ExactSizeIterator>,
    ) -> Expr<'a> {
        Expr::new(function, self.arena.alloc_slice_fill_iter(arguments), function.span)
    }

    fn predicate(&self, call: Expr<'a>) -> Condition<'a> {
        let call = self.arena.alloc(call);
        self.atom(AtomKind::Predicate(call), call.span)
    }

    fn atom(&self, kind: AtomKind<'a>, span: Span) -> Condition<'a> {
        Condition::Atom(self.arena.alloc(Atom::new(kind, span)))
    }
}

fn truth<'a>(holds: bool, span: Span) -> Expr<'a> {
    Expr::bare(Name { symbol: Symbol::new(&holds.to_string()), span })
}

fn instance(sort: &SortTerm, instances: &OrderedMap<Symbol, &SortTerm>) -> SortTerm {
    let arguments = sort.arguments.iter().map(|argument| instance(argument, instances));
    instances.get(&sort.name.symbol).map_or_else(
        || SortTerm { name: sort.name, arguments: arguments.collect() },
        |&value| value.clone(),
    )
}

fn refuse_clashes(modules: &[Module<'_>], subsorts: &Subsorts, problems: &mut Problems) {
    let heads =
        modules.iter().flat_map(|module| &module.macro_rules).map(|macro_rule| macro_rule.head);
    let written = heads.filter(|head| {
        modules
            .iter()
            .flat_map(|module| &module.memberships)
            .all(|membership| membership.term.span != head.span)
    });
    let names = written
        .map(|head| head.name)
        .chain(modules.iter().flat_map(Module::operators).map(|operator| operator.name));
    for name in names.filter(|name| subsorts.is_test(name.symbol)) {
        let message = format!(
            "`{}` is the name of the test for the sort `{}`",
            brief(name.symbol),
            brief(subsorts.tests[&name.symbol])
        );
        problems.push(
            Problem::new(Code::NameClash, name.span, message)
                .help("rename it; to add members, write a `membership` form"),
        );
    }
}
