//! The sorts and the symbols of a specification: what name resolution has found, for all to read.

mod constructors;
mod generic;
mod numbers;
pub(crate) mod subsorts;
mod values;
mod view;

pub(crate) use constructors::ConstructorSet;
pub(crate) use generic::{Parameter, Scheme, Type};
pub(crate) use numbers::Numbers;
pub(crate) use subsorts::Subsorts;
pub(crate) use values::Inhabitation;
pub use view::{Declaration, Sort};

use std::sync::Arc;

use crate::base::ordered::OrderedMap;
use crate::base::rule::{Clause, Condition, Rule, Test};
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::syntax::declaration::{Attribute, AttributeKind};

/// The sorts and the symbols of a specification, declared or inferred.
///
/// ```
/// use macro_rule::{Role, Symbol};
///
/// let specification = macro_rule::expand("(sort Nat 0 (s Nat)) (macro-rule (pred (s n)) n)")?;
/// let signature = specification.signature();
/// let pred = signature.declaration(Symbol::new("pred")).unwrap();
/// assert_eq!((pred.role(), pred.arity(), pred.result().to_string()), (Role::Defined, 1, "Nat".into()));
/// assert_eq!(signature.constructors(pred.result()), ["0", "s"].map(Symbol::new));
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Signature {
    /// The declared sorts come first, in the order of the source.
    pub(crate) sorts: Vec<SortEntry>,
    pub(crate) operators: OrderedMap<Symbol, Operator>,
    /// `Bool`, if it is used and has just `true` and `false`.
    pub(crate) boolean: Option<SortId>,
    /// The open sort that stands for a sort variable with no default.
    pub(crate) any_sort: Option<SortId>,
    /// The rules may use a symbol at other sorts than its defaults.
    pub(crate) is_generic: bool,
    /// Some digits in the files are numerals.
    pub(crate) has_numerals: bool,
    pub(crate) subsorts: Arc<Subsorts>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SortId(pub(crate) usize);

#[derive(Clone, Debug)]
pub(crate) struct SortEntry {
    pub(crate) name: Symbol,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) constructors: ConstructorSet,
    /// No declaration names the sort.
    pub(crate) is_inferred: bool,
    /// The sort stands for a sort variable, so nothing is known of its values.
    pub(crate) is_variable: bool,
    /// The place of the name in its `sort` form.
    pub(crate) declaration: Option<Span>,
}

/// A function or a constant.
#[derive(Clone, Debug)]
pub(crate) struct Operator {
    pub(crate) arguments: Vec<SortId>,
    pub(crate) result: SortId,
    /// There is a scheme only if one of the sorts is a variable or has arguments.
    pub(crate) scheme: Option<Arc<Scheme>>,
    pub(crate) role: Role,
    pub(crate) attributes: Vec<Attribute>,
    /// The place of its declaration; or else of its first rule; or else of its first use.
    pub(crate) span: Span,
    pub(crate) is_declared: bool,
}

/// What a symbol is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Role {
    /// Values are made of it.
    Constructor,
    /// It has arguments but no declaration, no rule, and no use in a pattern. It is taken for a
    /// constructor, yet may be a function that another file defines.
    Assumed,
    /// A function. A call that none of its rules takes is stuck.
    Defined,
}

pub(crate) type VariableSorts = OrderedMap<Symbol, SortId>;

impl SortEntry {
    /// A sort that a declaration names. It is open until constructors are listed for it.
    pub(crate) fn named(name: Symbol) -> SortEntry {
        SortEntry {
            name,
            parameters: Vec::new(),
            constructors: ConstructorSet::default(),
            is_inferred: false,
            is_variable: false,
            declaration: None,
        }
    }

    /// An open sort that no declaration names.
    pub(crate) fn inferred(name: Symbol) -> SortEntry {
        SortEntry { is_inferred: true, ..SortEntry::named(name) }
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.constructors.is_closed()
    }
}

impl Operator {
    /// A constant of the first sort, until it is given others.
    pub(crate) fn new(role: Role, span: Span) -> Operator {
        Operator {
            arguments: Vec::new(),
            result: SortId(0),
            scheme: None,
            role,
            attributes: Vec::new(),
            span,
            is_declared: false,
        }
    }

    /// The first attribute that only Maude honours.
    pub(crate) fn maude_attribute(&self) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| !attribute.kind.excuses_gaps())
    }

    pub(crate) fn has_identity(&self) -> bool {
        self.attributes.iter().any(|attribute| matches!(attribute.kind, AttributeKind::Identity(_)))
    }

    pub(crate) fn is_unspecified(&self) -> bool {
        self.attributes.iter().any(|attribute| attribute.kind == AttributeKind::Unspecified)
    }
}

impl Signature {
    pub(crate) fn sort(&self, SortId(index): SortId) -> &SortEntry {
        &self.sorts[index]
    }

    pub(crate) fn sort_ids(&self) -> impl Iterator<Item = SortId> + use<> {
        (0..self.sorts.len()).map(SortId)
    }

    pub(crate) fn operator(&self, name: Symbol) -> &Operator {
        &self.operators[&name]
    }

    pub(crate) fn has_declarations(&self) -> bool {
        self.sorts.iter().any(|sort| sort.declaration.is_some())
            || self.operators.values().any(|operator| operator.is_declared)
    }

    pub(crate) fn is_constructor(&self, symbol: Symbol) -> bool {
        self.operators.get(&symbol).is_some_and(|operator| operator.role == Role::Constructor)
    }

    /// The constructors of the sort that `symbol` gives.
    pub(crate) fn siblings(&self, symbol: Symbol) -> &ConstructorSet {
        &self.sort(self.operator(symbol).result).constructors
    }

    /// A name for a variable that no author has named: `n` for a `Nat`, `l` for a `NatList`.
    pub(crate) fn variable_name(&self, sort: SortId) -> Symbol {
        let sort = self.sort(sort);
        if sort.is_inferred {
            return Symbol::new("x");
        }
        let letters = || sort.name.as_str().chars().filter(char::is_ascii_alphabetic);
        let initial = letters().rfind(char::is_ascii_uppercase).or(letters().next()).unwrap_or('x');
        Symbol::new(&initial.to_ascii_lowercase().to_string())
    }

    /// Whether the head of `term` is a defined symbol.
    pub(crate) fn is_call(&self, term: &Term) -> bool {
        !term.is_variable()
            && self
                .operators
                .get(&term.head())
                .is_some_and(|operator| operator.role == Role::Defined)
    }

    pub(crate) fn has_call(&self, term: &Term) -> bool {
        term.stored_subterms().any(|subterm| self.is_call(subterm))
    }

    /// Whether two terms with this head are sure to be equal just if their arguments are.
    pub(crate) fn is_free(&self, symbol: Symbol) -> bool {
        let operator = self.operator(symbol);
        operator.role == Role::Constructor && operator.attributes.is_empty()
    }

    /// Whether `term` has only variables and [free](Self::is_free) constructors.
    pub(crate) fn is_plain(&self, term: &Term) -> bool {
        term.symbols().all(|symbol| self.is_free(symbol))
    }

    /// Whether `term` has a symbol that is, or in another file may be, defined.
    pub(crate) fn may_be_stuck(&self, term: &Term) -> bool {
        term.symbols().any(|symbol| self.operator(symbol).role != Role::Constructor)
    }

    /// Whether `term` is sure to be defined, whatever other files may add.
    pub(crate) fn is_value(&self, term: &Term) -> bool {
        term.is_ground() && !self.may_be_stuck(term)
    }

    /// Whether a computation finds `term` defined. It takes assumed constructors for what they seem,
    /// so nothing may be dropped or proved on this ground.
    pub(crate) fn seems_value(&self, term: &Term) -> bool {
        term.is_ground() && !self.has_call(term)
    }

    pub(crate) fn sort_of(&self, term: &Term, variables: &VariableSorts) -> SortId {
        if term.is_variable() { variables[&term.head()] } else { self.operator(term.head()).result }
    }

    /// The sort of each variable that stands as an argument in `terms`, in order of appearance.
    pub(crate) fn argument_sorts<'t>(
        &self,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> VariableSorts {
        let mut sorts = VariableSorts::default();
        for term in terms.into_iter().filter(|term| !term.is_ground()) {
            for parent in term.open_subterms().filter(|parent| !parent.is_variable()) {
                let arguments =
                    parent.arguments().iter().zip(&self.operator(parent.head()).arguments);
                for (variable, &sort) in arguments.filter(|(argument, _)| argument.is_variable()) {
                    sorts.entry(variable.head()).or_insert(sort);
                }
            }
        }
        sorts
    }

    /// The sort of each variable of a rule.
    pub(crate) fn sorts_in_rule(&self, rule: &Rule) -> VariableSorts {
        self.sorts_in([&rule.lhs, &rule.rhs], rule.conditions.iter())
    }

    pub(crate) fn sorts_in_clause(&self, clause: &Clause) -> VariableSorts {
        self.sorts_in([&clause.lhs, &clause.rhs], clause.conditions())
    }

    /// Most variables stand as an argument somewhere, which tells their sort. The others get theirs
    /// from what they are equated with, in rounds, since that may be another such variable.
    fn sorts_in<'r>(
        &self,
        [lhs, rhs]: [&'r Term; 2],
        conditions: impl Iterator<Item = &'r Condition> + Clone,
    ) -> VariableSorts {
        let tested = conditions.clone().flat_map(Condition::terms);
        let mut sorts = self.argument_sorts([lhs].into_iter().chain(tested).chain([rhs]));
        let mut unsettled = vec![[lhs, rhs]];
        unsettled.extend(conditions.map(|condition| match condition.test() {
            Test::Equal([left, right]) | Test::Unequal([left, right]) => [left, right],
            Test::Defined(term) => [term, term],
        }));
        let is_open = |side: &Term, sorts: &VariableSorts| {
            side.is_variable() && !sorts.contains_key(&side.head())
        };
        while let Some(&[first, _]) = unsettled.first() {
            let before = unsettled.len();
            unsettled.retain(|&[left, right]| {
                let (variable, other) =
                    if is_open(left, &sorts) { (left, right) } else { (right, left) };
                let stays = is_open(other, &sorts);
                if !stays && is_open(variable, &sorts) {
                    sorts.insert(variable.head(), self.sort_of(other, &sorts));
                }
                stays
            });
            if unsettled.len() == before {
                // These variables are compared only with each other, so any sort will do.
                sorts.insert(first.head(), self.operator(lhs.head()).result);
            }
        }
        sorts
    }
}
