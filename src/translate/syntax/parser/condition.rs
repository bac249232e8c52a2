//! Conditions, and the rule that `def` cannot be negated.

use bumpalo::collections::Vec as ArenaVec;

use super::{CompoundForm, Parser};
use crate::base::diagnostic::wording::{brief, counted};
use crate::base::diagnostic::{Code, Problem, Proposal};
use crate::base::stack::deep;
use crate::translate::syntax::keyword;
use crate::translate::syntax::reader::Sexp;
use crate::translate::syntax::tree::{
    Atom, AtomKind, Condition, Connective, LetAuthor, MatchOperator, Name, Negation,
};

/// The `not`, `if`, `else`, `or*` or `and*` that needs the negation of a condition.
#[derive(Clone, Copy)]
pub(super) struct Negator(pub(super) Name);

impl<'a> Parser<'a, '_> {
    pub(super) fn is_empty_list(&self, sexp: &Sexp<'_>) -> bool {
        self.is_lisp_printed && (sexp.is_word("nil") || sexp.is_word("[]"))
    }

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

    /// Leaves out those with errors.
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

    pub(in crate::translate::syntax) fn lone_condition(
        &mut self,
        sexp: &Sexp<'_>,
    ) -> Option<Condition<'a>> {
        self.condition(sexp, None)
    }

    fn condition(&mut self, sexp: &Sexp<'_>, negator: Option<Negator>) -> Option<Condition<'a>> {
        let Some(form) = sexp.as_form().filter(|form| keyword::CONDITIONS.contains(&form.word()))
        else {
            if let Some([_, sign, _]) = sexp.as_list()
                && let Some(word) =
                    ["=", "#", "≠", "@", "@@"].into_iter().find(|word| sign.is_word(word))
            {
                let problem =
                    Problem::syntax(sign.span, format!("`{word}` comes before its operands"));
                return self.reject(problem.help(format!("write `({word} LEFT RIGHT)`")));
            }
            let kind = AtomKind::Predicate(self.boxed_term(sexp)?);
            return Some(self.atom(kind, sexp));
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
        self.negations.extend(
            negator
                .filter(|_| kind.is_match_or_let())
                .map(|Negator(negator)| Negation { atom: sexp.span, negator }),
        );
        if let Some(negator) = negator
            && matches!(kind, AtomKind::Defined(_))
            && let Err(index) = self.blamed.binary_search(&negator.0.span)
        {
            self.blamed.insert(index, negator.0.span);
            self.problems.push(not_negatable(form, negator));
        }
        Some(self.atom(kind, sexp))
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
        let (left, right) = (self.boxed_term(left), self.boxed_term(right));
        let kind = if is_equality { AtomKind::Equal } else { AtomKind::Unequal };
        Some(kind(left?, right?))
    }

    fn match_atom(
        &mut self,
        operator: MatchOperator,
        form: CompoundForm<'_>,
    ) -> Option<AtomKind<'a>> {
        let [variable, pattern] = self.operands(form, "(@ VARIABLE PATTERN)")?;
        let (variable, pattern) = (self.boxed_term(variable), self.boxed_term(pattern));
        let (variable, pattern) = (variable?, pattern?);
        if variable.is_bare() {
            return Some(AtomKind::Match { operator, variable, pattern });
        }
        if operator == MatchOperator::At {
            return Some(AtomKind::MatchTerm { term: variable, pattern });
        }
        let (word, term, shape) = (form.word(), brief(variable), brief(pattern));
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
        let (term, variable) = (self.boxed_term(term), self.boxed_term(variable));
        let (term, variable) = (term?, variable?);
        if variable.is_bare() {
            return Some(AtomKind::Let { term, variable, author: LetAuthor::Specifier });
        }
        let (first, second) = (brief(term), brief(variable));
        let help = if term.is_bare() {
            format!("swap them: `(let {second} {first})`")
        } else {
            format!("to take a value apart, match it: `(@ {first} {second})`")
        };
        let message = "`let` takes the term first and the variable last";
        self.reject(Problem::syntax(variable.span, message).label("not a variable").help(help))
    }

    fn operands<'s, const N: usize>(
        &mut self,
        form: CompoundForm<'s>,
        shape: &str,
    ) -> Option<&'s [Sexp<'s>; N]> {
        form.operands.try_into().ok().or_else(|| {
            let (word, found) = (form.word(), form.operands.len());
            let message = format!("`{word}` takes {}, but has {found}", counted(N, "argument"));
            self.reject(Problem::syntax(form.span, message).help(format!("write `{shape}`")))
        })
    }
}

impl Problem {
    /// For `(if (= x y) ...)` and `(if (memberp x l) ...)`, given the first name in the list.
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
