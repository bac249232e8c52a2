//! From the classes of positions to a signature.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Inference, Mode, Typing};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::mismatch::{not_a_constructor, too_large};
use crate::translate::resolve::names::{Names, SymbolUse};
use crate::translate::resolve::solver::{Blank, Class, Open, Position, Solver};
use crate::translate::signature::{
    Operator, Parameter, Role, Scheme, Signature, SortEntry, SortId, Type,
};

pub(in crate::translate::resolve) struct Conclusion {
    pub(in crate::translate::resolve) signature: Signature,
    /// The term for each run of digits that is a numeral, by its place.
    pub(in crate::translate::resolve) numerals: FxHashMap<Span, Term>,
    pub(in crate::translate::resolve) problems: Problems,
}

/// A signature that gains an open sort for each class that nothing has decided.
struct GrowingSignature<N> {
    signature: Signature,
    new_names: N,
    new_sorts: FxHashMap<Blank, SortId>,
}

impl<N: Iterator<Item = Symbol>> GrowingSignature<N> {
    fn sort_for(&mut self, blank: Blank) -> SortId {
        *self.new_sorts.entry(blank).or_insert_with(|| {
            let name = self.new_names.next().expect("there are more numbers than sorts");
            self.signature.sorts.push(SortEntry::open(name, true));
            SortId(self.signature.sorts.len() - 1)
        })
    }
}

impl Inference<'_> {
    pub(in crate::translate::resolve) fn conclude(mut self) -> Conclusion {
        let (readings, names) = (self.read_digits(), self.names);
        let taken: FxHashSet<Symbol> = self.declared.sorts.iter().map(|sort| sort.name).collect();
        let new_names = (1u64..)
            .map(|number| Symbol::new(&format!("S{number}")))
            .filter(|name| !taken.contains(name));
        let mut growing = GrowingSignature {
            signature: self.declared.clone(),
            new_names,
            new_sorts: FxHashMap::default(),
        };
        growing.signature.operators.reserve(names.symbols.len());
        for (index, (&name, symbol)) in names.symbols.iter().enumerate() {
            let (result, may_be_generic) = match self.typings[index] {
                _ if self.declared.operators.contains_key(&name) => continue,
                Typing::Digits(_) if !readings.constants.contains_key(&name) => continue,
                Typing::Declared(_) => continue,
                Typing::Fixed(result) | Typing::Digits(result) => (result, false),
                Typing::Generalised(result) => (result, true),
            };
            let place = symbol.heads_rule.or(readings.constants.get(&name).copied());
            let operator = Operator::new(role_by_use(symbol), place.unwrap_or(symbol.span));
            let scheme = self.scheme(result, symbol, &mut growing);
            if !may_be_generic && !scheme.variables.is_empty() {
                self.problems.push(cannot_be_generic(name, symbol.span));
            }
            let operator = growing.signature.with_scheme(operator, scheme);
            growing.signature.operators.insert(name, operator);
        }
        let GrowingSignature { mut signature, new_names, .. } = growing;
        if !self.declared.has_declarations() {
            open_mixed_booleans(&mut signature, names, new_names);
        }
        self.settle_roles(&mut signature);
        signature.is_generic = self.mode == Mode::Polymorphic
            && signature.operators.values().any(|operator| operator.scheme.is_some());
        signature.has_numerals = !readings.numerals.is_empty();
        Conclusion { signature, numerals: readings.numerals, problems: self.problems }
    }

    fn scheme(
        &mut self,
        result: Position,
        symbol: &SymbolUse,
        growing: &mut GrowingSignature<impl Iterator<Item = Symbol>>,
    ) -> Scheme {
        let mut variables: OrderedMap<Blank, Parameter> = OrderedMap::default();
        let mut fill = |solver: &mut Solver, blank: Blank| {
            let default = solver.default_of(blank);
            if let Blank::Open(position) = blank
                && let Class::Open(Open { is_shared: true, .. }) = solver.class(position)
            {
                return default.unwrap_or_else(|| growing.sort_for(blank).into());
            }
            let name = self.declared.sort_variable(variables.len());
            let entry = variables.entry(blank);
            let index = entry.index();
            entry.or_insert(Parameter { name, default });
            Type::Variable(index)
        };
        let mut sort_at = |position| {
            self.solver.sort(position, &mut fill).unwrap_or_else(|_| {
                self.problems.push(too_large(symbol.span));
                SortId(0).into()
            })
        };
        let arguments = (0..symbol.arity).map(|index| sort_at(result.argument(index))).collect();
        let result = sort_at(result);
        Scheme { variables: variables.into_values().collect(), arguments, result }
    }

    fn settle_roles(&mut self, signature: &mut Signature) {
        for (&name, operator) in &mut signature.operators {
            let sort = &mut signature.sorts[operator.result.0];
            let is_listed = self.declared.operators.contains_key(&name) && sort.is_closed();
            let symbol = self.names.symbols.get_full(&name);
            match (operator.role, symbol.and_then(|(_, _, symbol)| symbol.heads_rule)) {
                // Such a rule, like `(union x x) = x`, says more of which values are equal.
                (Role::Constructor, Some(_))
                    if operator
                        .attributes
                        .iter()
                        .any(|attribute| attribute.kind.is_equational()) => {}
                (Role::Constructor, Some(rule)) => {
                    self.problems.push(rule_for_constructor(name, rule, sort))
                }
                (Role::Constructor, None) if is_listed => {}
                (Role::Constructor, None) if sort.is_closed() => {
                    let evidence = match symbol.map(|(index, ..)| &self.typings[index]) {
                        Some(&(Typing::Fixed(result) | Typing::Digits(result))) => {
                            self.solver.evidence(result)
                        }
                        _ => None,
                    };
                    let inferred_at = evidence.and_then(|evidence| evidence.inferred_at);
                    self.problems.push(not_a_constructor(
                        name,
                        operator.span,
                        inferred_at,
                        operator.result,
                        self.declared,
                    ));
                }
                (Role::Constructor, None) => sort.constructors.add_seen(name),
                (Role::Assumed, _) if sort.is_closed() => operator.role = Role::Defined,
                (Role::Assumed | Role::Defined, _) => {}
            }
        }
    }
}

fn cannot_be_generic(name: Symbol, place: Span) -> Problem {
    let message = format!(
        "`{}` is used at a sort variable, but has no declaration and no rules",
        brief(name)
    );
    Problem::new(Code::Sort, place, message)
        .help("declare it, in a `sort` form with a parameter or in a `function` form")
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
