//! The grammar of section 3 as types, which print as source text.

use std::fmt::{self, Display, Formatter};

use super::term::{Spaced, Term, Variable, Variables};

#[derive(Clone)]
pub(super) struct MacroRule {
    pub(super) left: Term,
    pub(super) body: MetaTerm,
}

#[derive(Clone)]
pub(super) enum MetaTerm {
    Term(Term),
    If { then: Box<Case>, otherwise: Box<MetaTerm> },
    CaseWithElse { cases: Vec<Case>, otherwise: Box<MetaTerm> },
    Case(Vec<Case>),
}

#[derive(Clone)]
pub(super) struct Case {
    pub(super) conditions: Vec<Condition>,
    pub(super) body: MetaTerm,
}

#[derive(Clone)]
pub(super) enum Condition {
    Basic(BasicAtom),
    At(Match),
    AtAt(Match),
    Let(Let),
    Not(Box<Condition>),
    Compound(Connective, Vec<Condition>),
}

#[derive(Clone)]
pub(super) enum BasicAtom {
    Predicate(Term),
    Equal(Term, Term),
    Unequal(Term, Term),
    Def(Term),
}

#[derive(Clone)]
pub(super) struct Match {
    pub(super) variable: Variable,
    pub(super) pattern: Term,
}

#[derive(Clone)]
pub(super) struct Let {
    pub(super) term: Term,
    pub(super) variable: Variable,
}

#[derive(Clone, Copy)]
pub(super) enum Connective {
    And,
    AndStar,
    Or,
    OrStar,
}

/// The right side of a macro-rule that has been reduced to one condition list and a term.
pub(super) struct Path<'a> {
    pub(super) conditions: &'a [Condition],
    pub(super) result: &'a Term,
}

impl MacroRule {
    /// Panics if the macro-rule still branches.
    pub(super) fn path(&self) -> Path<'_> {
        let (conditions, body) = match &self.body {
            MetaTerm::Case(cases) if cases.len() == 1 => (&cases[0].conditions[..], &cases[0].body),
            body => (&[][..], body),
        };
        let MetaTerm::Term(result) = body else {
            panic!("{self} is not a single path");
        };
        Path { conditions, result }
    }
}

impl Condition {
    pub(super) fn negated(&self) -> Self {
        Self::Not(Box::new(self.clone()))
    }
}

impl BasicAtom {
    pub(super) fn variables(&self) -> Variables {
        match self {
            Self::Predicate(term) | Self::Def(term) => term.variables(),
            Self::Equal(left, right) | Self::Unequal(left, right) => {
                &left.variables() | &right.variables()
            }
        }
    }

    pub(super) fn substitute(&self, variable: Variable, replacement: &Term) -> Self {
        let substitute = |term: &Term| term.substitute(variable, replacement);
        match self {
            Self::Predicate(term) => Self::Predicate(substitute(term)),
            Self::Equal(left, right) => Self::Equal(substitute(left), substitute(right)),
            Self::Unequal(left, right) => Self::Unequal(substitute(left), substitute(right)),
            Self::Def(term) => Self::Def(substitute(term)),
        }
    }
}

impl Match {
    /// The paper's 𝒱(TERM) \ {VAR}.
    pub(super) fn new_variables(&self) -> Variables {
        let mut variables = self.pattern.variables();
        variables.remove(&self.variable);
        variables
    }
}

impl Connective {
    pub(super) const ALL: [Self; 4] = [Self::And, Self::AndStar, Self::Or, Self::OrStar];

    pub(super) fn dual(self) -> Self {
        match self {
            Self::And => Self::Or,
            Self::AndStar => Self::OrStar,
            Self::Or => Self::And,
            Self::OrStar => Self::AndStar,
        }
    }
}

impl Display for MacroRule {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "(macro-rule {} {})", self.left, self.body)
    }
}

impl Display for MetaTerm {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Term(term) => term.fmt(f),
            Self::If { then, otherwise } => write!(f, "(if {then} {otherwise})"),
            Self::CaseWithElse { cases, otherwise } => {
                write!(f, "(case {} else {otherwise})", Spaced(cases))
            }
            Self::Case(cases) => write!(f, "(case {})", Spaced(cases)),
        }
    }
}

impl Display for Case {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "({}) {}", Spaced(&self.conditions), self.body)
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Basic(atom) => atom.fmt(f),
            Self::At(Match { variable, pattern }) => write!(f, "(@ {variable} {pattern})"),
            Self::AtAt(Match { variable, pattern }) => write!(f, "(@@ {variable} {pattern})"),
            Self::Let(Let { term, variable }) => write!(f, "(let {term} {variable})"),
            Self::Not(operand) => write!(f, "(not {operand})"),
            Self::Compound(connective, operands) => {
                write!(f, "({connective} {})", Spaced(operands))
            }
        }
    }
}

impl Display for BasicAtom {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Predicate(term) => term.fmt(f),
            Self::Equal(left, right) => write!(f, "(= {left} {right})"),
            Self::Unequal(left, right) => write!(f, "(# {left} {right})"),
            Self::Def(term) => write!(f, "(def {term})"),
        }
    }
}

impl Display for Connective {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::And => "and",
            Self::AndStar => "and*",
            Self::Or => "or",
            Self::OrStar => "or*",
        })
    }
}
