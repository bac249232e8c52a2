//! The syntax tree of declarations.

use super::name::Name;
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Setting};
use crate::source::Span;
use crate::term::Symbol;

/// `(sort Nat 0 (s Nat))`. With no constructors, the sort is open.
pub(crate) struct SortDeclaration {
    pub(crate) name: Name,
    pub(crate) constructors: Vec<OperatorDeclaration>,
}

/// A variable that is declared with its sort may also be the name of a function.
#[derive(Clone, Copy)]
pub(crate) struct VariableDeclaration {
    pub(crate) name: Name,
    pub(crate) sort: Option<Name>,
}

/// A constructor or a function.
pub(crate) struct OperatorDeclaration {
    pub(crate) name: Name,
    pub(crate) arguments: Vec<Name>,
    pub(crate) result: Name,
    pub(crate) attributes: Vec<Attribute>,
}

#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    pub(crate) kind: AttributeKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum AttributeKind {
    /// The function is meant to be incomplete.
    Partial,
    Associative,
    Commutative,
    Identity(Symbol),
    /// Maude's order of evaluation: arguments count from 1, and 0 is the call itself.
    Strategy(Vec<usize>),
}

impl Attribute {
    /// The reason why something that works on plain terms does not work for `owner`.
    pub(crate) fn as_obstacle(&self, owner: Symbol) -> String {
        format!("`{}` has the attribute `{}`", brief(owner), self.kind.keyword())
    }

    /// The error of a target that would ignore it. `inability` is like "REC cannot express".
    pub(crate) fn unsupported(&self, owner: Symbol, inability: &str) -> Problem {
        let message = format!("{inability} the `{}` of `{}`", self.kind.keyword(), brief(owner));
        Problem::new(Code::Unsupported, self.span, message)
            .help_by(Setting::Maude, |maude| format!("{maude} can"))
    }
}

impl AttributeKind {
    pub(crate) fn keyword(&self) -> &'static str {
        match self {
            AttributeKind::Partial => ":partial",
            AttributeKind::Associative => ":assoc",
            AttributeKind::Commutative => ":comm",
            AttributeKind::Identity(_) => ":id",
            AttributeKind::Strategy(_) => ":strat",
        }
    }

    /// Whether it makes terms equal that are written differently.
    pub(crate) fn is_equational(&self) -> bool {
        !matches!(self, AttributeKind::Partial | AttributeKind::Strategy(_))
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Include {
    /// `(include "lists.mr")`
    File(Name),
    /// `(include nat)`
    Bundled(Name),
    /// A file beside this one, named in any letter case.
    FileInAnyCase(Name),
}
