//! The format `ari`, of the termination and confluence competitions.
//!
//! Its condition `(= u v)` says that `u` rewrites to `v`. Ours says the same if `v` is a pattern of constructors.

use super::namer::{Dialect, Namer, spelt_out};
use super::script::{Script, refuse_attributes, spell};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::rule::{Rule, Test};
use crate::base::source::Span;
use crate::base::term::{Notation, Symbol, Term};
use crate::translate::pattern::Action;
use crate::translate::signature::Signature;
use crate::translate::specification::Specification;

const RESERVED: [&str; 9] =
    ["fun", "rule", "format", "sort", "theory", "define-fun", "prule", "->", "="];

const IDENTIFIER: Dialect = Dialect {
    accepts: |name| {
        !name.is_empty()
            && name.chars().all(may_be_quoted)
            && !RESERVED.contains(&name)
            && !name.starts_with(':')
    },
    mend: |name| match spelt_out(
        name,
        |character| may_be_quoted(character) && !matches!(character, ':' | '='),
        '_',
    ) {
        empty if empty.is_empty() => "x".to_owned(),
        spelt => spelt,
    },
    quote: |name| {
        let is_simple = name.chars().all(|character| {
            character.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(character)
        });
        if is_simple && !name.starts_with(|first: char| first.is_ascii_digit()) {
            name
        } else {
            format!("|{name}|")
        }
    },
};

fn may_be_quoted(character: char) -> bool {
    character.is_ascii_graphic() && !"();|\\".contains(character)
}

pub(super) fn script(specification: &Specification, problems: &mut Problems) -> Script {
    let (signature, mut script) = (specification.signature(), Script::default());
    refuse_attributes(signature, |_, kind| !kind.excuses_gaps(), "ARI", problems);
    let oriented = specification.rules().iter().filter_map(|rule| {
        Some((rule, oriented(rule, signature).map_err(|problem| problems.push(problem)).ok()?))
    });
    let rules = Vec::from_iter(oriented);

    let mut namer = Namer::default();
    let operators =
        namer.assign(IDENTIFIER, signature.operators.keys().map(|&name| (name, name.as_str())));
    let all = rules
        .iter()
        .flat_map(|(rule, conditions)| rule.terms().chain(conditions.iter().flatten()))
        .flat_map(Term::variables);
    let variables = namer.assign(
        IDENTIFIER,
        all.map(|name| (name, if name.is_internal() { "z" } else { name.as_str() })),
    );
    let term = |term: &Term| spell(term, Notation::LISP, &operators, |name| &variables[&name]);

    script.glossary(";", signature, &OrderedMap::default(), &operators);
    script.line(if rules.iter().all(|(_, conditions)| conditions.is_empty()) {
        "(format TRS)"
    } else {
        "(format CTRS oriented)"
    });
    for (name, operator) in &signature.operators {
        script.line(format_args!("(fun {} {})", operators[name], operator.arguments.len()));
    }
    for (rule, conditions) in &rules {
        let conditions = String::from_iter(
            conditions.iter().map(|[from, to]| format!(" (= {} {})", term(from), term(to))),
        );
        script.line(format_args!("(rule {} {}{conditions})", term(&rule.lhs), term(&rule.rhs)));
    }
    script
}

/// The conditions, each as a term and the pattern that it must rewrite to.
///
/// An equation is turned only if its right side cannot be that pattern. Its direction matters even
/// between terms with no call, since other strategies than ours may put a redex for a variable.
fn oriented(rule: &Rule, signature: &Signature) -> Result<Vec<[Term; 2]>, Problem> {
    if rule.is_lemma() {
        return Err(unsupported(rule.origin.head, "a `:nonexec` lemma"));
    }
    let actions = Action::all_in_rule(rule, signature).map_err(|variable| {
        unsupported(variable.span(), &format!("the unbound variable `{}`", brief(variable)))
    })?;
    let mut conditions = Vec::new();
    for (action, condition) in actions.into_iter().zip(rule.conditions()) {
        let [from, to] = match (action, condition.test()) {
            (Action::Bind { pattern, subject }, _) => [subject.clone(), pattern.clone()],
            (_, Test::Equal([left, right]))
                if signature.has_call(right) && !signature.has_call(left) =>
            {
                [right.clone(), left.clone()]
            }
            (_, Test::Equal(sides)) => sides.clone(),
            (_, Test::Unequal([left, right])) => {
                let mut turns = [[left, right], [right, left]].into_iter();
                let equation = turns.find_map(|[term, value]| {
                    Some([term.clone(), other_constant(value, signature)?])
                });
                equation.ok_or_else(|| {
                    unsupported(condition.span(), "`#`, but for a sort of two constants")
                })?
            }
            (_, Test::Defined(_)) => return Err(unsupported(condition.span(), "`def`")),
        };
        // A call in a pattern is evaluated first, into a variable of its own.
        let pattern = to.replaced(&mut |subterm| {
            signature.is_call(subterm).then(|| {
                let variable = Term::variable(Symbol::internal(conditions.len()));
                conditions.push([subterm.clone(), variable.clone()]);
                variable
            })
        });
        conditions.push([from, pattern]);
    }
    Ok(conditions)
}

/// `false` for `true`.
fn other_constant(value: &Term, signature: &Signature) -> Option<Term> {
    let siblings = (!value.is_variable()).then(|| signature.siblings(value.head()))?;
    let are_two = siblings.is_exhausted_by(2)
        && siblings.iter().all(|&name| signature.operator(name).arguments.is_empty());
    let other = siblings
        .iter()
        .find(|&&name| name != value.head())
        .filter(|_| are_two && siblings.contains(&value.head()))?;
    Some(Term::constant(*other))
}

fn unsupported(span: Span, what: &str) -> Problem {
    Problem::new(Code::Unsupported, span, format!("ARI cannot express {what}"))
}
