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

use super::tested::{TestedSort, TestedSorts};
use super::{Declarations, undeclared_sort};
use crate::base::diagnostic::wording::brief;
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
    Atom, AtomKind, Condition, Expr, MacroRule, MetaTerm, Module, Name, Theorem,
};

/// Only a generic sort that nests its own parameter has more instances, and that is an error of its own.
const MOST_TESTS: usize = 10_000;

struct TestGenerator<'a, 'g> {
    arena: &'a Bump,
    declarations: &'g Declarations<'g>,
    /// The sorts that may have a value which is no member.
    narrow: FxHashSet<Symbol>,
    tested: TestedSorts,
    module: Module<'a>,
}

/// Gives the module that defines the tests; and for each theorem, the hypotheses that its variables
/// are members of their `:sorts`.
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

    generator.spread_narrowness();
    generator.record_domains(modules, subsorts);
    for &sort in modules.iter().flat_map(|module| &module.tested_sorts) {
        if !declarations.contains_key(&sort.symbol) && sort.symbol.as_str() != "Bool" {
            problems.push(undeclared_sort(sort, declarations));
        }
        generator.tested.insert(&sort.into());
    }
    let theorems = modules.iter().flat_map(|module| &module.theorems);
    let hypotheses = theorems.map(|theorem| generator.hypotheses(theorem)).collect();

    // Defining one test may ask for further ones.
    for number in 0..MOST_TESTS {
        let Some(tested) = generator.tested.get(number).cloned() else { break };
        generator.define(&tested, subsorts);
    }
    refuse_clashes(modules, subsorts, problems);
    (generator.module, hypotheses)
}

impl<'a> TestGenerator<'a, '_> {
    /// A sort with a narrow field is narrow too. This finds the least fixed point.
    fn spread_narrowness(&mut self) {
        let declarations = self.declarations;
        while let Some(sort) = declarations.values().find(|sort| {
            let mut fields =
                sort.constructors.iter().flat_map(|constructor| &constructor.arguments);
            !self.narrow.contains(&sort.name.symbol) && fields.any(|field| self.is_narrow(field))
        }) {
            self.narrow.insert(sort.name.symbol);
        }
    }

    /// Records which arguments of the constructors and functions need tests, and asks for those.
    fn record_domains(&mut self, modules: &[Module<'_>], subsorts: &mut Subsorts) {
        let declarations = self.declarations;
        for sort in subsorts.kinds.keys().map(|sort| declarations[sort]) {
            self.tested.insert(&sort.name.into());
            for constructor in &sort.constructors {
                let arguments = self.tests(&constructor.arguments);
                let declared = DeclaredConstructor { arguments, result: sort.name.symbol };
                subsorts.constructors.insert(constructor.name.symbol, declared);
            }
        }
        let own = modules.iter().filter(|module| !module.is_bundled);
        for function in own.flat_map(|module| &module.functions) {
            let domain = self.tests(&function.arguments);
            if domain.iter().any(Option::is_some) {
                subsorts.domains.insert(function.name.symbol, domain);
            }
        }
    }

    /// The conditions that the variables of `theorem` are members of their `:sorts`.
    fn hypotheses(&mut self, theorem: &Theorem<'a>) -> Vec<Condition<'a>> {
        let mut hypotheses = Vec::new();
        for sorted in &theorem.sorts {
            if let Some(sort) = self.test(&sorted.sort) {
                let test = Name { symbol: test_of(sort), ..sorted.sort.name };
                hypotheses.push(self.predicate(self.call(test, [sorted.variable.clone()])));
            }
        }
        hypotheses
    }

    /// The arguments that `sort` is written with, or else its defaults.
    fn arguments(&self, sort: &SortTerm) -> Vec<SortTerm> {
        if !sort.arguments.is_empty() {
            return sort.arguments.clone();
        }
        let Some(declaration) = self.declarations.get(&sort.name.symbol) else { return Vec::new() };
        let defaults =
            declaration.parameters.iter().filter_map(|parameter| parameter.default.clone());
        defaults.filter(|default| default.name.symbol != sort.name.symbol).collect()
    }

    fn is_narrow(&self, sort: &SortTerm) -> bool {
        let is_itself = |sort: &SortTerm| self.narrow.contains(&sort.name.symbol);
        is_itself(sort)
            || sort.arguments.iter().any(|argument| self.is_narrow(argument))
            || self.arguments(sort).iter().any(is_itself)
    }

    /// Asks for the tests of `sort`, and gives its name in them. It needs none if every value is a member.
    fn test(&mut self, sort: &SortTerm) -> Option<Symbol> {
        if self.is_narrow(sort) { Some(self.tested.insert(sort)) } else { None }
    }

    fn tests(&mut self, sorts: &[SortTerm]) -> Vec<Option<Symbol>> {
        sorts.iter().map(|sort| self.test(sort)).collect()
    }

    /// Defines `def:S`, and also `in:S` if some value may be no member.
    fn define(&mut self, TestedSort { name, sort }: &TestedSort, subsorts: &mut Subsorts) {
        let declaration = self.declarations.get(&sort.name.symbol).copied();
        let place = declaration.map_or(sort.name.span, |declaration| declaration.name.span);
        let outer = Name { symbol: test_of(*name), span: place };
        let inner = Name { symbol: members_of(*name), span: place };
        self.declare(outer, sort, Vec::new());
        subsorts.tests.insert(outer.symbol, *name);

        let x = self.variable(0, place);
        let mut verdict = truth(true, place);
        if let Some(declaration) = declaration
            && self.is_narrow(sort)
        {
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

    /// Adds the rule that a term with `constructor` at its top is a member if its arguments are.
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
        let mut fields = Vec::new();
        let mut are_proper = Vec::new();
        let mut are_members = Vec::new();
        for (index, sort) in constructor.arguments.iter().enumerate() {
            let field = self.variable(index, place);
            // Every term matches with the identity beside it, and the test would then come back to that term.
            if let Some(identity) = identity {
                let unequal = AtomKind::Unequal(self.arena.alloc(field.clone()), identity);
                are_proper.push(self.atom(unequal, place));
            }
            if let Some(sort) = self.test(&instance(sort, instances)) {
                let test = Name { symbol: members_of(sort), span: place };
                are_members.push(self.predicate(self.call(test, [field.clone()])));
            }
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
        let conditions = self.arena.alloc_slice_copy(conditions);
        let result = MetaTerm::Term(self.arena.alloc(result));
        let body = MetaTerm::single_case(conditions, result, self.arena);
        self.module.macro_rules.push(MacroRule::new(self.arena.alloc(head), body, kind));
    }

    /// Declares and gives the variable with this number, among `x`, `x1`, `x2` and so on.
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

/// `sort`, with each parameter replaced as `instances` says.
fn instance(sort: &SortTerm, instances: &OrderedMap<Symbol, &SortTerm>) -> SortTerm {
    if let Some(&value) = instances.get(&sort.name.symbol) {
        return value.clone();
    }
    let arguments = sort.arguments.iter().map(|argument| instance(argument, instances));
    SortTerm { name: sort.name, arguments: arguments.collect() }
}

/// Reports each rule or declaration in the files for a function that has the name of a test.
fn refuse_clashes(modules: &[Module<'_>], subsorts: &Subsorts, problems: &mut Problems) {
    let heads =
        modules.iter().flat_map(|module| &module.macro_rules).map(|macro_rule| macro_rule.head);
    let is_membership = |head: &Expr<'_>| {
        let mut memberships = modules.iter().flat_map(|module| &module.memberships);
        memberships.any(|membership| membership.term.span == head.span)
    };
    let defined = heads.filter(|head| !is_membership(head)).map(|head| head.name);
    let declared = modules.iter().flat_map(Module::operators).map(|operator| operator.name);
    let names = defined.chain(declared);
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
