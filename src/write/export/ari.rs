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
    mend: |name| {
        let is_kept = |character| may_be_quoted(character) && !matches!(character, ':' | '=');
        let spelt = spelt_out(name, is_kept, '_');
        if spelt.is_empty() { "x".to_owned() } else { spelt }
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

/// The condition that `from` rewrites to an instance of `to`.
struct Reachability {
    from: Term,
    to: Term,
}

struct OrientedRule<'r> {
    rule: &'r Rule,
    conditions: Vec<Reachability>,
}

impl OrientedRule<'_> {
    /// The variables of the rule, and then those of its oriented conditions.
    fn variables(&self) -> impl Iterator<Item = Symbol> {
        let sides = self.conditions.iter().flat_map(|condition| [&condition.from, &condition.to]);
        self.rule.terms().chain(sides).flat_map(Term::variables)
    }
}

pub(super) fn script(specification: &Specification, problems: &mut Problems) -> Script {
    let signature = specification.signature();
    refuse_attributes(signature, |_, kind| !kind.excuses_gaps(), "ARI", problems);
    let mut rules = Vec::new();
    for rule in specification.rules() {
        match oriented_conditions(rule, signature) {
            Ok(conditions) => rules.push(OrientedRule { rule, conditions }),
            Err(problem) => problems.push(problem),
        }
    }

    let mut namer = Namer::default();
    let operators = namer.assign_symbols(IDENTIFIER, signature.operators.keys().copied());
    let wish = |name: Symbol| (name, if name.is_internal() { "z" } else { name.as_str() });
    let variables =
        namer.assign(IDENTIFIER, rules.iter().flat_map(OrientedRule::variables).map(wish));
    let term = |term: &Term| spell(term, Notation::LISP, &operators, |name| &variables[&name]);

    let mut script = Script::default();
    script.glossary(";", signature, &OrderedMap::default(), &operators);
    let has_conditions = rules.iter().any(|rule| !rule.conditions.is_empty());
    script.line(if has_conditions { "(format CTRS oriented)" } else { "(format TRS)" });
    for (name, operator) in &signature.operators {
        script.line(format_args!("(fun {} {})", operators[name], operator.arguments.len()));
    }
    for OrientedRule { rule, conditions } in &rules {
        let conditions: String = conditions
            .iter()
            .map(|Reachability { from, to }| format!(" (= {} {})", term(from), term(to)))
            .collect();
        script.line(format_args!("(rule {} {}{conditions})", term(&rule.lhs), term(&rule.rhs)));
    }
    script
}

/// The conditions of `rule`, each as a term and the pattern of constructors that it must rewrite to.
fn oriented_conditions(rule: &Rule, signature: &Signature) -> Result<Vec<Reachability>, Problem> {
    if rule.is_lemma() {
        return Err(unsupported(rule.origin.head, "a `:nonexec` lemma"));
    }
    let actions = Action::all_in_rule(rule, signature).map_err(|variable| {
        unsupported(variable.span(), &format!("the unbound variable `{}`", brief(variable)))
    })?;
    let mut conditions = Vec::new();
    for action in actions {
        let Reachability { from, to } = oriented(action, signature)?;
        // A call in a pattern is evaluated first, into a variable of its own.
        let pattern = to.replaced(&mut |subterm| {
            if !signature.is_call(subterm) {
                return None;
            }
            let variable = Term::variable(Symbol::internal(conditions.len()));
            conditions.push(Reachability { from: subterm.clone(), to: variable.clone() });
            Some(variable)
        });
        conditions.push(Reachability { from, to: pattern });
    }
    Ok(conditions)
}

/// An equation is turned only if its right side cannot be the pattern. Its direction matters even
/// between terms with no call, since other strategies than ours may put a redex for a variable.
fn oriented(action: Action<'_>, signature: &Signature) -> Result<Reachability, Problem> {
    let reaches = |from: &Term, to: &Term| Reachability { from: from.clone(), to: to.clone() };
    let condition = match action {
        Action::Bind { pattern, subject } => return Ok(reaches(subject, pattern)),
        Action::Test(condition) => condition,
    };
    match condition.test() {
        Test::Equal([left, right]) if signature.has_call(right) && !signature.has_call(left) => {
            Ok(reaches(right, left))
        }
        Test::Equal([left, right]) => Ok(reaches(left, right)),
        Test::Unequal([left, right]) => {
            for [term, value] in [[left, right], [right, left]] {
                if let Some(other) = other_constant(value, signature) {
                    return Ok(reaches(term, &other));
                }
            }
            Err(unsupported(condition.span(), "`#`, but for a sort of two constants"))
        }
        Test::Defined(_) => Err(unsupported(condition.span(), "`def`")),
    }
}

/// The other value of the sort of `value`, if that has just two constants: `false` for `true`.
fn other_constant(value: &Term, signature: &Signature) -> Option<Term> {
    if value.is_variable() {
        return None;
    }
    let siblings = signature.siblings(value.head());
    let are_two_constants = siblings.is_exhausted_by(2)
        && siblings.iter().all(|&name| signature.operator(name).arguments.is_empty());
    if !are_two_constants || !siblings.contains(&value.head()) {
        return None;
    }
    siblings.iter().find(|&&name| name != value.head()).copied().map(Term::constant)
}

fn unsupported(span: Span, what: &str) -> Problem {
    Problem::new(Code::Unsupported, span, format!("ARI cannot express {what}"))
}
