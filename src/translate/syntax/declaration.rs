//! The syntax tree of declarations.

use super::name::Name;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Setting};
use crate::base::source::Span;
use crate::base::term::Symbol;

/// `(sort Nat 0 (s Nat))`. With no constructors, the sort is open.
pub(crate) struct SortDeclaration {
    pub(crate) name: Name,
    pub(crate) parameters: Vec<ParameterDeclaration>,
    pub(crate) constructors: Vec<OperatorDeclaration>,
}

/// `a` or `(a Nat)`, in the head of a `sort` form.
pub(crate) struct ParameterDeclaration {
    pub(crate) name: Name,
    pub(crate) default: Option<SortTerm>,
}

/// A sort as it is written: `Nat`, `a` or `(List a)`.
#[derive(Clone)]
pub(crate) struct SortTerm {
    pub(crate) name: Name,
    pub(crate) arguments: Vec<SortTerm>,
}

impl From<Name> for SortTerm {
    fn from(name: Name) -> SortTerm {
        SortTerm { name, arguments: Vec::new() }
    }
}

impl SortTerm {
    pub(crate) fn for_each_name(&mut self, visit: &mut impl FnMut(&mut Name)) {
        visit(&mut self.name);
        for argument in &mut self.arguments {
            argument.for_each_name(visit);
        }
    }

    pub(crate) fn mentions(&self, name: Symbol) -> bool {
        self.name.symbol == name || self.arguments.iter().any(|argument| argument.mentions(name))
    }

    /// Whether the two are the same but for their places.
    pub(crate) fn is_written_as(&self, other: &SortTerm) -> bool {
        let mut pairs = self.arguments.iter().zip(&other.arguments);
        self.name.symbol == other.name.symbol
            && self.arguments.len() == other.arguments.len()
            && pairs.all(|(a, b)| a.is_written_as(b))
    }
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
    pub(crate) arguments: Vec<SortTerm>,
    pub(crate) result: SortTerm,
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
    /// A call that no rule takes has some value, of which nothing is known.
    Unspecified,
    Associative,
    Commutative,
    Identity(Symbol),
    /// Maude's order of evaluation: arguments count from 1, and 0 is the call itself.
    Strategy(Vec<usize>),
}

impl OperatorDeclaration {
    /// The sorts of the arguments, and then that of the result.
    pub(crate) fn sorts(&self) -> impl Iterator<Item = &SortTerm> {
        self.arguments.iter().chain([&self.result])
    }

    pub(crate) fn sorts_mut(&mut self) -> impl Iterator<Item = &mut SortTerm> {
        self.arguments.iter_mut().chain([&mut self.result])
    }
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
            AttributeKind::Unspecified => ":unspecified",
            AttributeKind::Associative => ":assoc",
            AttributeKind::Commutative => ":comm",
            AttributeKind::Identity(_) => ":id",
            AttributeKind::Strategy(_) => ":strat",
        }
    }

    /// Whether it makes terms equal that are written differently.
    pub(crate) fn is_equational(&self) -> bool {
        !self.excuses_gaps() && !matches!(self, AttributeKind::Strategy(_))
    }

    /// Whether it only says that cases are left out on purpose.
    pub(crate) fn excuses_gaps(&self) -> bool {
        matches!(self, AttributeKind::Partial | AttributeKind::Unspecified)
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
