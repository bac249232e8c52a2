//! The parts of a file whose names are resolved and whose sorts are inferred.

use rustc_hash::FxHashSet;

use super::commands::StatementKind;
use crate::base::ordered::OrderedMap;
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::syntax::tree::Name;

#[derive(Default)]
pub(super) struct Signature<'s> {
    pub(super) datatypes: OrderedMap<Symbol, Datatype>,
    pub(super) operators: OrderedMap<Symbol, Operator<'s>>,
}

pub(super) struct Datatype {
    pub(super) name: Name,
    pub(super) parameters: Vec<Name>,
    /// A declared sort has no constructors.
    pub(super) constructors: Vec<Symbol>,
}

pub(super) struct Operator<'s> {
    pub(super) name: Name,
    pub(super) sort_variables: Vec<Name>,
    pub(super) parameters: Vec<Variable<'s>>,
    pub(super) result: Sort<'s>,
    pub(super) role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Constructor { datatype: Symbol },
    Selector { datatype: Symbol, constructor: Symbol, field: usize },
    Declared,
    Defined,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort<'s> {
    /// A variable of the enclosing `par`. It is equal only to itself.
    Variable(Symbol),
    /// A sort that inference is to find, by its number in the solver.
    Unknown(usize),
    Applied(SortHead, &'s [Sort<'s>]),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum SortHead {
    Bool,
    Int,
    /// A function has one argument, so `(=> a b c)` is `(=> a (=> b c))`.
    Function,
    Declared(Symbol),
}

impl<'s> Sort<'s> {
    pub(super) const BOOL: Sort<'static> = Sort::Applied(SortHead::Bool, &[]);
    pub(super) const INT: Sort<'static> = Sort::Applied(SortHead::Int, &[]);

    /// The sort itself, and each sort within it.
    pub(super) fn subterms(self) -> impl Iterator<Item = Sort<'s>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let sort = pending.pop()?;
            if let Sort::Applied(_, arguments) = sort {
                pending.extend(arguments);
            }
            Some(sort)
        })
    }

    pub(super) fn mentions(self, variable: Symbol) -> bool {
        self.subterms().any(|subterm| subterm == Sort::Variable(variable))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Variable<'s> {
    pub(super) name: Name,
    pub(super) sort: Sort<'s>,
}

pub(super) struct Claim<'s> {
    pub(super) kind: StatementKind,
    pub(super) place: Span,
    pub(super) body: Body<'s>,
}

/// The term of a definition or of a claim.
pub(super) struct Body<'s> {
    pub(super) sort_variables: Vec<Name>,
    /// The sort variables that stand for `Int`, since their values are ordered or added.
    pub(super) integer_variables: FxHashSet<Symbol>,
    pub(super) term: Expr<'s>,
    pub(super) uses: Uses<'s>,
}

/// What occurs in a [`Body`].
#[derive(Default)]
pub(super) struct Uses<'s> {
    pub(super) instances: Vec<OperatorInstance<'s>>,
    /// The sorts of the operands of arithmetic and of `<=` and its like.
    pub(super) numeric: Vec<(Sort<'s>, Span)>,
    /// The sorts of the operands of `=` and `distinct`.
    pub(super) compared: Vec<(Sort<'s>, Span)>,
    pub(super) quantified: Vec<Sort<'s>>,
    pub(super) has_partial_match: bool,
    /// Whether it has a `match`, a tester or a `lambda`. A variable's sort may be lost in their translation.
    pub(super) rebinds_variables: bool,
}

/// One use of an operator, with a sort for each of its sort variables.
#[derive(Clone, Copy)]
pub(super) struct OperatorInstance<'s> {
    pub(super) operator: Name,
    pub(super) sorts: &'s [Sort<'s>],
}

#[derive(Clone, Copy)]
pub(super) struct Expr<'s> {
    pub(super) kind: ExprKind<'s>,
    pub(super) sort: Sort<'s>,
    pub(super) span: Span,
    /// Whether the sort follows from the term with no annotation and no context. That of `nil` does not.
    pub(super) shows_sort: bool,
}

#[derive(Clone, Copy)]
pub(super) enum ExprKind<'s> {
    Variable(Symbol),
    Literal(Literal),
    Call(Call<'s>),
    BuiltIn(BuiltIn, &'s [Expr<'s>]),
    Tester { constructor: Symbol, subject: &'s Expr<'s> },
    Let(&'s [Binding<'s>], &'s Expr<'s>),
    Match(&'s Expr<'s>, &'s [Case<'s>]),
    Lambda(&'s [Variable<'s>], &'s Expr<'s>),
    Apply(&'s Expr<'s>, &'s [Expr<'s>]),
    Quantified(Quantifier, &'s [Variable<'s>], &'s Expr<'s>),
}

#[derive(Clone, Copy)]
pub(super) struct Call<'s> {
    pub(super) instance: OperatorInstance<'s>,
    pub(super) arguments: &'s [Expr<'s>],
    /// Whether the instance follows from the arguments that [show their sorts](Expr::shows_sort).
    pub(super) shows_instance: bool,
}

/// A numeral is kept as its digits, with no leading zero.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Literal {
    Truth(bool),
    Natural(Symbol),
    Negative(Symbol),
}

/// The functions of SMT-LIB's theories `Core` and `Ints`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum BuiltIn {
    Ite,
    Not,
    And,
    Or,
    Implies,
    Xor,
    Relation(Relation),
    Arithmetic(Arithmetic),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    Equal,
    Distinct,
    AtMost,
    Less,
    AtLeast,
    Greater,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arithmetic {
    Plus,
    Minus,
    Times,
    Div,
    Mod,
    Abs,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Copy)]
pub(super) struct Binding<'s> {
    pub(super) name: Name,
    pub(super) value: Expr<'s>,
}

#[derive(Clone, Copy)]
pub(super) struct Case<'s> {
    pub(super) pattern: Pattern<'s>,
    pub(super) place: Span,
    pub(super) body: Expr<'s>,
}

#[derive(Clone, Copy)]
pub(super) enum Pattern<'s> {
    Constructor(Symbol, &'s [Name]),
    Literal(Literal),
    Variable(Name),
}

impl<'s> Signature<'s> {
    /// The datatype of a constructor or a selector.
    pub(super) fn datatype_of(&self, operator: Symbol) -> Option<&Datatype> {
        match self.operators.get(&operator)?.role {
            Role::Constructor { datatype } | Role::Selector { datatype, .. } => {
                self.datatypes.get(&datatype)
            }
            Role::Declared | Role::Defined => None,
        }
    }

    /// The constructors of the datatype of a constructor or a selector.
    pub(super) fn siblings(&self, operator: Symbol) -> &[Symbol] {
        self.datatype_of(operator).map_or(&[], |datatype| &datatype.constructors)
    }

    /// Whether the file leaves some values of `operator` open, apart from those of a partial `match`.
    pub(super) fn is_unspecified(&self, operator: &Operator<'s>) -> bool {
        match operator.role {
            Role::Selector { constructor, .. } => self.siblings(constructor).len() > 1,
            Role::Declared => true,
            Role::Constructor { .. } | Role::Defined => false,
        }
    }
}

impl Body<'_> {
    /// The sort variables that stand for any sort.
    pub(super) fn generic_variables(&self) -> impl Iterator<Item = Name> {
        let is_generic = |variable: &Name| !self.integer_variables.contains(&variable.symbol);
        self.sort_variables.iter().copied().filter(is_generic)
    }
}
