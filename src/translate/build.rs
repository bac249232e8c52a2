//! Macro-rules as values, for a program that makes definitions and wants no text.
//!
//! Each type is one category of the grammar. They are checked when they are translated, like any source.
//!
//! ```
//! use macro_rule::build::{Guard, MacroRule, MetaTerm};
//! use macro_rule::{Condition, Source, Symbol, Term, Translator};
//!
//! let term = |text: &str| text.parse::<Term>().unwrap();
//! let found = MetaTerm::if_else([Condition::equal(term("x"), term("y"))], term("true"), term("(memberp x m)"));
//! let memberp = MacroRule::new(
//!     term("(memberp x l)"),
//!     MetaTerm::case([
//!         ([Guard::matches(Symbol::new("l"), term("nil"))], term("false").into()),
//!         ([Guard::matches(Symbol::new("l"), term("(cons y m)"))], found),
//!     ]),
//! );
//! let specification = Translator::new().translate([Source::from_macro_rules("built", [&memberp])?])?;
//! assert_eq!(specification.rules()[1].to_string(), "(memberp x (cons y m)) = true ← x = y");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::fmt;

use super::syntax::{UnsupportedValue, keyword};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Condition, Rule, RuleKind};
use crate::base::source::Source;
use crate::base::term::{Symbol, Term, Visit};

/// What may stand in a condition list: a [`Condition`], a match, a `let` or a connective.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Guard(Term);

/// The right-hand side of a macro-rule: a [`Term`], an `if` or a `case`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MetaTerm(Term);

/// A definition. It prints as a form of a source file, on one line.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MacroRule {
    head: Term,
    body: MetaTerm,
    kind: RuleKind,
}

/// Forms are held as terms, which share and take no stack. A mark that no source can hold tells
/// their keywords from the user's names.
const MARK: char = '\0';

fn form(keyword: &str, operands: impl IntoIterator<Item = Term>) -> Term {
    Term::apply(Symbol::new(&format!("{MARK}{keyword}")), operands)
}

/// A form whose operands are guards. A condition list is one with an empty keyword.
fn guards(keyword: &str, operands: impl IntoIterator<Item: Into<Guard>>) -> Term {
    form(keyword, operands.into_iter().map(|guard| guard.into().0))
}

impl Guard {
    /// `(= call true)`, which the language lets one write as `call`.
    pub fn predicate(call: Term) -> Guard {
        Condition::equal(call, Term::constant(Symbol::truth())).into()
    }

    /// `(@ variable pattern)`
    pub fn matches(variable: Symbol, pattern: Term) -> Guard {
        Guard(form("@", [Term::variable(variable), pattern]))
    }

    /// `(@@ variable pattern)`
    pub fn matches_and_unbinds(variable: Symbol, pattern: Term) -> Guard {
        Guard(form("@@", [Term::variable(variable), pattern]))
    }

    /// `(let term variable)`
    pub fn names(term: Term, variable: Symbol) -> Guard {
        Guard(form("let", [term, Term::variable(variable)]))
    }

    /// `(and ...)`
    pub fn and(operands: impl IntoIterator<Item: Into<Guard>>) -> Guard {
        Guard(guards("and", operands))
    }

    /// `(and* ...)`
    pub fn and_star(operands: impl IntoIterator<Item: Into<Guard>>) -> Guard {
        Guard(guards("and*", operands))
    }

    /// `(or ...)`
    pub fn or(operands: impl IntoIterator<Item: Into<Guard>>) -> Guard {
        Guard(guards("or", operands))
    }

    /// `(or* ...)`
    pub fn or_star(operands: impl IntoIterator<Item: Into<Guard>>) -> Guard {
        Guard(guards("or*", operands))
    }
}

/// `(not ...)`
impl std::ops::Not for Guard {
    type Output = Guard;

    fn not(self) -> Guard {
        Guard(guards("not", [self]))
    }
}

impl From<Condition> for Guard {
    fn from(condition: Condition) -> Guard {
        Guard(form(condition.relation().keyword(), condition.terms().iter().cloned()))
    }
}

impl MetaTerm {
    /// `(if (conditions) then otherwise)`
    pub fn if_else(
        conditions: impl IntoIterator<Item: Into<Guard>>,
        then: impl Into<MetaTerm>,
        otherwise: impl Into<MetaTerm>,
    ) -> MetaTerm {
        MetaTerm(form("if", [guards("", conditions), then.into().0, otherwise.into().0]))
    }

    /// `(case ...)`, from each condition list with its result.
    pub fn case<L: IntoIterator<Item: Into<Guard>>>(
        cases: impl IntoIterator<Item = (L, MetaTerm)>,
    ) -> MetaTerm {
        MetaTerm(form("case", alternating(cases)))
    }

    /// `(case ... else otherwise)`
    pub fn case_else<L: IntoIterator<Item: Into<Guard>>>(
        cases: impl IntoIterator<Item = (L, MetaTerm)>,
        otherwise: impl Into<MetaTerm>,
    ) -> MetaTerm {
        MetaTerm(form("case", alternating(cases).chain([form("else", []), otherwise.into().0])))
    }
}

/// The operands of a `case`: each condition list, and then its result.
fn alternating<L: IntoIterator<Item: Into<Guard>>>(
    cases: impl IntoIterator<Item = (L, MetaTerm)>,
) -> impl Iterator<Item = Term> {
    cases.into_iter().flat_map(|(conditions, result)| [guards("", conditions), result.0])
}

impl From<Term> for MetaTerm {
    fn from(term: Term) -> MetaTerm {
        MetaTerm(term)
    }
}

impl MacroRule {
    /// `(macro-rule head body)`
    pub fn new(head: Term, body: impl Into<MetaTerm>) -> MacroRule {
        MacroRule { head, body: body.into(), kind: RuleKind::Ordinary }
    }

    /// The same, marked `:owise`.
    #[must_use]
    pub fn owise(self) -> MacroRule {
        MacroRule { kind: RuleKind::Otherwise, ..self }
    }

    /// The same, marked `:nonexec`.
    #[must_use]
    pub fn lemma(self) -> MacroRule {
        MacroRule { kind: RuleKind::Lemma, ..self }
    }
}

/// The macro-rule that denotes just this rule.
impl From<&Rule> for MacroRule {
    fn from(rule: &Rule) -> MacroRule {
        let body = MetaTerm::case([(rule.conditions().to_vec(), rule.rhs().clone().into())]);
        MacroRule { head: rule.lhs().clone(), body, kind: rule.kind }
    }
}

impl Source {
    /// A source with these macro-rules, in which each name is a variable or a constant as its term says.
    ///
    /// It fails for a name that the language reserves.
    pub fn from_macro_rules<'m>(
        name: impl Into<String>,
        macro_rules: impl IntoIterator<Item = &'m MacroRule>,
    ) -> Result<Source, UnsupportedValue> {
        let mut text = String::new();
        let mut constants = OrderedSet::default();
        let mut variables = OrderedSet::default();
        for macro_rule in macro_rules {
            let MacroRule { head, body: MetaTerm(body), .. } = macro_rule;
            for subterm in head.stored_subterms().chain(body.stored_subterms()) {
                let symbol = subterm.head();
                if keyword::RESERVED.contains(&symbol.as_str()) {
                    return Err(UnsupportedValue::reserved(symbol));
                }
                if subterm.is_variable() {
                    variables.insert(symbol.written());
                } else if subterm.arguments().is_empty() && !symbol.is_internal() {
                    constants.insert(symbol.written());
                }
            }
            text += &format!("{macro_rule}\n");
        }
        for (keyword, names) in [("constants", constants), ("variables", variables)] {
            text += &format!("({keyword} {})\n", Vec::from_iter(names).join(" "));
        }
        Ok(Source::new(name, &text))
    }
}

/// Writes a form that is held as a term, without the marks on its keywords.
fn write_form(form: &Term, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut gap = "";
    for visit in form.visits() {
        let Visit::Enter(subterm) = visit else {
            f.write_str(")")?;
            continue;
        };
        if let Some(digits) = subterm.digits() {
            write!(f, "{gap}{digits}")?;
            gap = " ";
            continue;
        }
        let keyword = subterm.head().as_str().strip_prefix(MARK);
        let word = keyword.unwrap_or(subterm.written_head());
        match (subterm.arguments(), keyword) {
            ([], None | Some("else")) => write!(f, "{gap}{word}"),
            ([], _) => write!(f, "{gap}({word})"),
            _ => write!(f, "{gap}({word}"),
        }?;
        gap = if word.is_empty() && !subterm.arguments().is_empty() { "" } else { " " };
    }
    Ok(())
}

impl fmt::Display for MacroRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "(macro-rule {} {}", self.head, self.body)?;
        if let Some(attribute) = self.kind.attribute() {
            write!(f, " {attribute}")?;
        }
        f.write_str(")")
    }
}

impl fmt::Display for MetaTerm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_form(&self.0, f)
    }
}

impl fmt::Display for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_form(&self.0, f)
    }
}

macro_rules! debug_as_display {
    ($($type:ty),*) => {$(
        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    )*};
}

debug_as_display!(Guard, MetaTerm, MacroRule);
