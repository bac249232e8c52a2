//! Terms, their variables, and substitution.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Variable(pub(super) usize);

pub(super) type Variables = BTreeSet<Variable>;

/// A function, or a constant if it takes no arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Symbol {
    pub(super) name: &'static str,
    pub(super) arity: usize,
}

impl Symbol {
    pub(super) const TRUE: Self = Self::new("true", 0);
    pub(super) const CONS: Self = Self::new("cons", 2);

    pub(super) const CONSTRUCTORS: [Self; 6] = [
        Self::TRUE,
        Self::new("0", 0),
        Self::new("nil", 0),
        Self::new("red", 0),
        Self::new("s", 1),
        Self::CONS,
    ];

    pub(super) const fn new(name: &'static str, arity: usize) -> Self {
        Self { name, arity }
    }
}

#[derive(Clone)]
pub(super) enum Term {
    Variable(Variable),
    Apply(Symbol, Vec<Term>),
}

impl Term {
    pub(super) const TRUE: Self = Self::Apply(Symbol::TRUE, Vec::new());

    /// The paper's 𝒱(TERM).
    pub(super) fn variables(&self) -> Variables {
        match self {
            Self::Variable(variable) => Variables::from([*variable]),
            Self::Apply(_, arguments) => arguments.iter().flat_map(Self::variables).collect(),
        }
    }

    /// The paper's TERM{VAR ↦ REPLACEMENT}.
    pub(super) fn substitute(&self, variable: Variable, replacement: &Self) -> Self {
        match self {
            Self::Variable(found) if *found == variable => replacement.clone(),
            Self::Variable(_) => self.clone(),
            Self::Apply(symbol, arguments) => {
                let substitute = |argument: &Self| argument.substitute(variable, replacement);
                Self::Apply(*symbol, arguments.iter().map(substitute).collect())
            }
        }
    }
}

impl Display for Variable {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "x{}", self.0)
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(variable) => variable.fmt(f),
            Self::Apply(symbol, arguments) if arguments.is_empty() => f.write_str(symbol.name),
            Self::Apply(symbol, arguments) => write!(f, "({} {})", symbol.name, Spaced(arguments)),
        }
    }
}

/// Prints its items with a space between them.
pub(super) struct Spaced<'a, T>(pub(super) &'a [T]);

impl<T: Display> Display for Spaced<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (index, item) in self.0.iter().enumerate() {
            let space = if index == 0 { "" } else { " " };
            write!(f, "{space}{item}")?;
        }
        Ok(())
    }
}
