//! Conditions, and the rule that `def` cannot be negated.

use bumpalo::collections::Vec as ArenaVec;

use super::{CompoundForm, Parser};
use crate::base::diagnostic::wording::{brief, counted};
use crate::base::diagnostic::{Code, Problem, Proposal};
use crate::base::stack::deep;
use crate::translate::syntax::keyword;
use crate::translate::syntax::reader::Sexp;
use crate::translate::syntax::tree::{
    Atom, AtomKind, Condition, Connective, Expr, LetAuthor, MatchOperator, Name, Negation,
};

/// The `not`, `if`, `else`, `or*` or `and*` that needs the negation of a condition.
#[derive(Clone, Copy)]
pub(super) struct Negator(pub(super) Name);

impl<'a> Parser<'a, '_> {
    /// Whether `sexp` is a name by which a Lisp prints the empty list.
    pub(super) fn is_empty_list(&self, sexp: &Sexp<'_>) -> bool {
        self.is_lisp_printed && (sexp.is_word("nil") || sexp.is_word("[]"))
    }

    /// Parses `(CONDITION ...)`. `negator` is the form that needs the list negated, if any does.
    pub(super) fn condition_list(
        &mut self,
        sexp: &Sexp<'_>,
        negator: Option<Negator>,
    ) -> &'a [Condition<'a>] {
        if self.is_empty_list(sexp) {
            return &[];
        }
        let Some(items) = sexp.as_list() else {
            let problem = Problem::syntax(sexp.span, "expected a list of conditions");
            self.problems
                .push(problem.help("even one condition goes in a list: `(b)`, `((= x y))`"));
            return &[];
        };
        if let Some(form) = sexp.as_form() {
            if form.word() == "else" {
                let problem = Problem::syntax(form.head.span, "`else` is not a condition");
                self.problems.push(problem.help("write `else RESULT`, with no parentheses"));
                return &[];
            }
            if keyword::CONDITIONS.contains(&form.word()) {
                self.problems.push(Problem::forgotten_list(form.head));
                return &[];
            }
        }
        let conditions = self.conditions(items, negator, negator);
        if let Some(Condition::Atom(atom)) = conditions.first_mut()
            && items[0].as_name().is_some()
        {
            *atom = self.arena.alloc(Atom { opens_list: true, ..**atom });
        }
        conditions
    }

    /// Parses each condition, and leaves out those with errors. The last has a negator of its own,
    /// since `and*` and `or*` negate only the others.
    fn conditions(
        &mut self,
        sexps: &[Sexp<'_>],
        negator: Option<Negator>,
        negator_of_last: Option<Negator>,
    ) -> &'a mut [Condition<'a>] {
        let mut conditions = ArenaVec::with_capacity_in(sexps.len(), self.arena);
        for (index, sexp) in sexps.iter().enumerate() {
            let negator = if index + 1 == sexps.len() { negator_of_last } else { negator };
            conditions.extend(self.condition(sexp, negator));
        }
        conditions.into_bump_slice_mut()
    }

    /// Parses a condition that nothing negates.
    pub(in crate::translate::syntax) fn lone_condition(
        &mut self,
        sexp: &Sexp<'_>,
    ) -> Option<Condition<'a>> {
        self.condition(sexp, None)
    }

    fn condition(&mut self, sexp: &Sexp<'_>, negator: Option<Negator>) -> Option<Condition<'a>> {
        let Some(form) = sexp.as_form().filter(|form| keyword::CONDITIONS.contains(&form.word()))
        else {
            return self.predicate(sexp);
        };
        let kind = match form.word() {
            "and" => return Some(self.junction(Connective::And, form, negator)),
            "and*" => return Some(self.junction(Connective::AndStar, form, negator)),
            "or" => return Some(self.junction(Connective::Or, form, negator)),
            "or*" => return Some(self.junction(Connective::OrStar, form, negator)),
            "not" => return self.negation(form),
            "=" | "#" | "≠" => self.comparison(form)?,
            "def" if form.operands.len() == 2 => self.membership_test(form)?,
            "def" => {
                let [term] = self.operands(form, "(def TERM)")?;
                AtomKind::Defined(self.boxed_term(term)?)
            }
            "@" => self.match_atom(MatchOperator::At, form)?,
            "@@" => self.match_atom(MatchOperator::AtAt, form)?,
            _ => self.let_atom(form)?,
        };
        if let Some(negator) = negator {
            self.note_negation(kind, form, negator);
        }
        Some(self.atom(kind, sexp))
    }

    /// Parses a condition that starts with no keyword.
    fn predicate(&mut self, sexp: &Sexp<'_>) -> Option<Condition<'a>> {
        if let Some([_, sign, _]) = sexp.as_list()
            && let Some(word) =
                ["=", "#", "≠", "@", "@@"].into_iter().find(|word| sign.is_word(word))
        {
            let problem = Problem::syntax(sign.span, format!("`{word}` comes before its operands"));
            return self.reject(problem.help(format!("write `({word} LEFT RIGHT)`")));
        }
        let kind = AtomKind::Predicate(self.boxed_term(sexp)?);
        Some(self.atom(kind, sexp))
    }

    /// A negated match or `let` is recorded for a later pass, and a negated `def` is an error.
    fn note_negation(&mut self, kind: AtomKind<'a>, form: CompoundForm<'_>, negator: Negator) {
        let Negator(word) = negator;
        if kind.is_match_or_let() {
            self.negations.push(Negation { atom: form.span, negator: word });
        }
        if matches!(kind, AtomKind::Defined(_))
            && let Err(index) = self.blamed.binary_search(&word.span)
        {
            self.blamed.insert(index, word.span);
            self.problems.push(not_negatable(form, negator));
        }
    }

    fn atom(&self, kind: AtomKind<'a>, sexp: &Sexp<'_>) -> Condition<'a> {
        Condition::Atom(self.arena.alloc(Atom::new(kind, sexp.span)))
    }

    fn junction(
        &mut self,
        connective: Connective,
        form: CompoundForm<'_>,
        negator: Option<Negator>,
    ) -> Condition<'a> {
        let negator_of_rest = match connective {
            Connective::And | Connective::Or => negator,
            Connective::AndStar | Connective::OrStar => Some(Negator(form.head)),
        };
        let operands = deep(|| self.conditions(form.operands, negator_of_rest, negator));
        Condition::junction(connective, operands)
    }

    fn negation(&mut self, form: CompoundForm<'_>) -> Option<Condition<'a>> {
        let [operand] = self.operands(form, "(not CONDITION)")?;
        let operand = deep(|| self.condition(operand, Some(Negator(form.head))))?;
        Some(Condition::not(self.arena.alloc(operand)))
    }

    fn comparison(&mut self, form: CompoundForm<'_>) -> Option<AtomKind<'a>> {
        let is_equality = form.word() == "=";
        let shape = if is_equality { "(= TERM TERM)" } else { "(# TERM TERM)" };
        let [left, right] = self.operands(form, shape)?;
        let [left, right] = self.both_terms(left, right)?;
        Some(if is_equality {
            AtomKind::Equal(left, right)
        } else {
            AtomKind::Unequal(left, right)
        })
    }

    /// Parses the second term even if the first has an error, so that both are reported.
    fn both_terms(&mut self, first: &Sexp<'_>, second: &Sexp<'_>) -> Option<[&'a Expr<'a>; 2]> {
        let first = self.boxed_term(first);
        let second = self.boxed_term(second);
        Some([first?, second?])
    }

    fn match_atom(
        &mut self,
        operator: MatchOperator,
        form: CompoundForm<'_>,
    ) -> Option<AtomKind<'a>> {
        let [variable, pattern] = self.operands(form, "(@ VARIABLE PATTERN)")?;
        let [variable, pattern] = self.both_terms(variable, pattern)?;
        if variable.is_bare() {
            return Some(AtomKind::Match { operator, variable, pattern });
        }
        if operator == MatchOperator::At {
            return Some(AtomKind::MatchTerm { term: variable, pattern });
        }
        let word = form.word();
        let term = brief(variable);
        let shape = brief(pattern);
        let mut problem =
            Problem::syntax(variable.span, format!("`{word}` matches a variable, not a term"));
        if pattern.is_bare() && !pattern.symbol().is_literal() {
            problem = problem.help(format!("the variable comes first: `({word} {shape} {term})`"));
        }
        self.reject(
            problem.help(format!("to match the value of a term, write `(@ {term} {shape})`")),
        )
    }

    fn let_atom(&mut self, form: CompoundForm<'_>) -> Option<AtomKind<'a>> {
        let [term, variable] = self.operands(form, "(let TERM VARIABLE)")?;
        let [term, variable] = self.both_terms(term, variable)?;
        if variable.is_bare() {
            return Some(AtomKind::Let { term, variable, author: LetAuthor::Specifier });
        }
        let first = brief(term);
        let second = brief(variable);
        let help = if term.is_bare() {
            format!("swap them: `(let {second} {first})`")
        } else {
            format!("to take a value apart, match it: `(@ {first} {second})`")
        };
        let message = "`let` takes the term first and the variable last";
        self.reject(Problem::syntax(variable.span, message).label("not a variable").help(help))
    }

    /// The operands of `form`, which must be exactly `N`. An error shows `shape` as the way to write it.
    fn operands<'s, const N: usize>(
        &mut self,
        form: CompoundForm<'s>,
        shape: &str,
    ) -> Option<&'s [Sexp<'s>; N]> {
        if let Ok(operands) = form.operands.try_into() {
            return Some(operands);
        }
        let takes = counted(N, "argument");
        let message = format!("`{}` takes {takes}, but has {}", form.word(), form.operands.len());
        self.reject(Problem::syntax(form.span, message).help(format!("write `{shape}`")))
    }
}

impl Problem {
    /// The error for `(if (= x y) ...)` and `(if (memberp x l) ...)`, given the first name in the list.
    pub(crate) fn forgotten_list(first: Name) -> Problem {
        let name = brief(first.symbol);
        Problem::syntax(first.span, "expected a list of conditions, found one condition")
            .label("the list's own parentheses are missing")
            .help(format!("even one condition goes in a list: `(({name} ...))`"))
            .mend(Proposal::Enclose(first.span))
    }
}

fn not_negatable(form: CompoundForm<'_>, Negator(negator): Negator) -> Problem {
    let help = match negator.symbol.as_str() {
        "not" => "a stuck term is not known to stay so, and no rule can ask for that",
        "if" => "put it in a `case` around the `if`, or write each case of a `case` in full",
        "membership" => {
            "it must be known when a term is no member; ask for a sort, as in `(def x Nat)`"
        }
        "else" => {
            "write out the remaining cases in place of `else`, or move this to an outer `case`"
        }
        _ => "only the last argument may ask for `def`; `and` and `or` allow it anywhere",
    };
    Problem::new(Code::NotNegatable, form.span, "`def` cannot be negated")
        .also(negator.span, format!("this `{}` needs the negation", negator.symbol))
        .help(help)
}
