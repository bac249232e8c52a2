//! What each name is: a variable, a constructor or a defined function, and of which sorts.
//!
//! `names` tells variables from symbols, which is all that expansion needs. `declared` and `infer`
//! then give a [`Signature`]; for a file with no declarations, only once something asks for it.

mod declared;
mod definitions;
mod flow;
mod gaps;
mod infer;
mod names;
pub(crate) mod patterns;
mod query;
mod usage;
mod values;

pub(crate) use declared::declare;
pub(crate) use definitions::{Definitions, Runnable};
pub(crate) use flow::Action;
pub(crate) use infer::infer;
pub(crate) use names::{FileNames, Names};
pub(crate) use query::Query;

use crate::ordered::OrderedMap;
use crate::rule::{Rule, Test};
use crate::source::Span;
use crate::syntax::declaration::{Attribute, AttributeKind};
use crate::term::{Symbol, Term};

/// The sorts and the symbols of a specification; declared ones first, in the order of the source.
#[derive(Clone, Debug, Default)]
pub(crate) struct Signature {
    pub(crate) sorts: Vec<Sort>,
    pub(crate) operators: OrderedMap<Symbol, Operator>,
    /// `Bool`, if it is used and has just `true` and `false`.
    pub(crate) boolean: Option<SortId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SortId(pub(crate) usize);

#[derive(Clone, Debug)]
pub(crate) struct Sort {
    pub(crate) name: Symbol,
    /// Without those that are only assumed.
    pub(crate) constructors: Vec<Symbol>,
    /// It has no other constructors.
    pub(crate) is_closed: bool,
    /// No declaration names it.
    pub(crate) is_inferred: bool,
    /// The name in its `sort` form.
    pub(crate) declaration: Option<Span>,
}

/// A function or a constant.
#[derive(Clone, Debug)]
pub(crate) struct Operator {
    pub(crate) arguments: Vec<SortId>,
    pub(crate) result: SortId,
    pub(crate) role: Role,
    pub(crate) attributes: Vec<Attribute>,
    /// Its declaration; or else its first rule; or else its first use.
    pub(crate) span: Span,
    pub(crate) is_declared: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Constructor,
    /// It has arguments but no declaration, no rule, and no use in a pattern. It is taken for a
    /// constructor, yet may be a function that another file defines.
    Assumed,
    Defined,
}

pub(crate) type VariableSorts = OrderedMap<Symbol, SortId>;

impl Sort {
    fn open(name: Symbol, is_inferred: bool) -> Sort {
        Sort { name, constructors: Vec::new(), is_closed: false, is_inferred, declaration: None }
    }
}

impl Operator {
    /// The first attribute that only Maude honours.
    pub(crate) fn maude_attribute(&self) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.kind != AttributeKind::Partial)
    }
}

impl Signature {
    pub(crate) fn sort(&self, SortId(index): SortId) -> &Sort {
        &self.sorts[index]
    }

    pub(crate) fn sort_ids(&self) -> impl Iterator<Item = SortId> + use<> {
        (0..self.sorts.len()).map(SortId)
    }

    pub(crate) fn operator(&self, name: Symbol) -> &Operator {
        &self.operators[&name]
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
        term.subterms().any(|subterm| self.is_call(subterm))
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

    /// The variables that stand as arguments in `terms`, in order of appearance.
    pub(crate) fn argument_sorts<'t>(
        &self,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> VariableSorts {
        let mut sorts = VariableSorts::default();
        for term in terms.into_iter().filter(|term| !term.is_ground()) {
            for parent in term.subterms().filter(|parent| !parent.arguments().is_empty()) {
                let arguments =
                    parent.arguments().iter().zip(&self.operator(parent.head()).arguments);
                for (variable, &sort) in arguments.filter(|(argument, _)| argument.is_variable()) {
                    sorts.entry(variable.head()).or_insert(sort);
                }
            }
        }
        sorts
    }

    /// Every variable of a rule.
    pub(crate) fn variable_sorts(&self, rule: &Rule) -> VariableSorts {
        let mut sorts = self.argument_sorts(rule.terms());
        let mut unsettled = vec![[&rule.lhs, &rule.rhs]];
        unsettled.extend(rule.conditions.iter().map(|condition| match condition.test() {
            Test::Equal([left, right]) | Test::Unequal([left, right]) => [left, right],
            Test::Defined(term) => [term, term],
        }));
        // A variable that is a whole side has the sort of the other side.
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
                // It is compared only with its like, so any sort will do.
                sorts.insert(first.head(), self.operator(rule.function()).result);
            }
        }
        sorts
    }
}
