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
struct GrowingSignature {
    signature: Signature,
    new_names: SortNames,
    new_sorts: FxHashMap<Blank, SortId>,
}

impl GrowingSignature {
    fn sort_for(&mut self, blank: Blank) -> SortId {
        *self.new_sorts.entry(blank).or_insert_with(|| {
            self.signature.sorts.push(SortEntry::inferred(self.new_names.fresh()));
            SortId(self.signature.sorts.len() - 1)
        })
    }
}

/// The names `S1`, `S2` and so on, without those that are declared.
struct SortNames {
    declared: FxHashSet<Symbol>,
    last_number: u64,
}

impl SortNames {
    fn avoiding(signature: &Signature) -> SortNames {
        let declared = signature.sorts.iter().map(|sort| sort.name).collect();
        SortNames { declared, last_number: 0 }
    }

    fn fresh(&mut self) -> Symbol {
        loop {
            self.last_number += 1;
            let name = Symbol::new(&format!("S{}", self.last_number));
            if !self.declared.contains(&name) {
                return name;
            }
        }
    }
}

impl Inference<'_> {
    /// Completes the declared signature with an operator for each undeclared symbol.
    pub(in crate::translate::resolve) fn conclude(mut self) -> Conclusion {
        let readings = self.read_digits();
        let names = self.names;
        let mut growing = GrowingSignature {
            signature: self.declared.clone(),
            new_names: SortNames::avoiding(self.declared),
            new_sorts: FxHashMap::default(),
        };
        growing.signature.operators.reserve(names.symbols.len());
        for (index, (&name, symbol)) in names.symbols.iter().enumerate() {
            if self.declared.operators.contains_key(&name) {
                continue;
            }
            let result = match self.typings[index] {
                Typing::Declared(_) => unreachable!("only a declared symbol has a declared scheme"),
                // These digits are a numeral wherever they stand.
                Typing::Digits(_) if !readings.constants.contains_key(&name) => continue,
                Typing::Fixed(result) | Typing::Digits(result) | Typing::Generalised(result) => {
                    result
                }
            };
            let may_be_generic = matches!(self.typings[index], Typing::Generalised(_));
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

    /// The scheme of a symbol whose result is at `result`. An undecided class becomes its default or a
    /// new sort if it is shared, and a sort variable otherwise.
    fn scheme(
        &mut self,
        result: Position,
        symbol: &SymbolUse,
        growing: &mut GrowingSignature,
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

    /// Reconciles each role with its sort. An undeclared constructor joins an open sort, and is an
    /// error in a closed one. An assumed constructor of a closed sort must be a function.
    fn settle_roles(&mut self, signature: &mut Signature) {
        for (&name, operator) in &mut signature.operators {
            let sort = &mut signature.sorts[operator.result.0];
            if operator.role == Role::Assumed && sort.is_closed() {
                operator.role = Role::Defined;
            }
            if operator.role != Role::Constructor {
                continue;
            }
            if let Some(rule) = self.names.symbols.get(&name).and_then(|symbol| symbol.heads_rule) {
                // With such an attribute, a rule like `(union x x) = x` says more of which values are equal.
                if !operator.attributes.iter().any(|attribute| attribute.kind.is_equational()) {
                    self.problems.push(rule_for_constructor(name, rule, sort));
                }
            } else if !sort.is_closed() {
                sort.constructors.add_seen(name);
            } else if !self.declared.operators.contains_key(&name) {
                let inferred_at = self.result_inferred_at(name);
                let problem = not_a_constructor(
                    name,
                    operator.span,
                    inferred_at,
                    operator.result,
                    self.declared,
                );
                self.problems.push(problem);
            }
        }
    }

    /// The term by which the result of `name` came to have its sort.
    fn result_inferred_at(&mut self, name: Symbol) -> Option<Span> {
        match self.typings[self.names.symbols.get_index_of(&name)?] {
            Typing::Fixed(result) | Typing::Digits(result) => {
                self.solver.evidence(result)?.inferred_at
            }
            Typing::Generalised(_) | Typing::Declared(_) => None,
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
fn open_mixed_booleans(signature: &mut Signature, names: &Names, mut new_names: SortNames) {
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
        signature.sorts[id.0] = SortEntry::inferred(new_names.fresh());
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
