//! A name with its operands: a variable, an operator of the file, a literal or a built-in function.

use super::Checker;
use super::terms::Locals;
use crate::base::diagnostic::wording::{brief, counted, nearest};
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::Symbol;
use crate::translate::read::tip::typed::{
    Arithmetic, BuiltIn, Call, Expr, ExprKind, Literal, Operator, OperatorInstance, Relation, Role,
    Sort, SortHead,
};
use crate::translate::read::tip::words::{self, expected, form, name, readings, unsupported, word};
use crate::translate::syntax::Sexp;
use crate::translate::syntax::tree::Name;

impl<'c, 's> Checker<'c, 's> {
    /// `head` is a name, perhaps within `as` or `_`.
    pub(super) fn application(
        &mut self,
        head: &Sexp<'s>,
        operands: &[Sexp<'s>],
        place: Span,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        if let Some(name) = head.as_name() {
            return self.named_application(name, operands, place, locals);
        }
        match form(head) {
            Some(("as", [function, sort])) => {
                let sort = self.written_sort(sort)?;
                let call = deep(|| self.application(function, operands, place, locals))?;
                self.require(call.sort, sort, place)?;
                Ok(call)
            }
            Some(("_", [function, indices @ ..])) if !indices.is_empty() => {
                self.indexed(name(function)?, indices, operands, place, locals)
            }
            _ => Err(expected(head, "the name of a function")),
        }
    }

    pub(super) fn operator(&self, symbol: Symbol) -> Option<&'c Operator<'s>> {
        readings(symbol).into_iter().find_map(|symbol| self.signature.operators.get(&symbol))
    }

    pub(super) fn constructor(&self, name: Name) -> Result<&'c Operator<'s>, Problem> {
        match self.operator(name.symbol) {
            Some(operator) if matches!(operator.role, Role::Constructor { .. }) => Ok(operator),
            _ => {
                let message = format!("`{}` is not a constructor", brief(name.symbol));
                Err(Problem::new(Code::Undeclared, name.span, message))
            }
        }
    }

    /// Tries each meaning of a name in turn: a variable, an operator of the file, a `:named` term, a
    /// literal, a built-in function, and a tester `is-C`.
    fn named_application(
        &mut self,
        head: Name,
        operands: &[Sexp<'s>],
        place: Span,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        for symbol in readings(head.symbol) {
            if let Some(local) = locals.0.get(&symbol) {
                let kind = ExprKind::Variable(symbol);
                let variable =
                    Expr { kind, sort: local.sort, span: head.span, shows_sort: local.shows_sort };
                let is_function = matches!(
                    self.solver.outermost(local.sort),
                    Sort::Applied(SortHead::Function, _)
                );
                if operands.is_empty() {
                    return Ok(variable);
                } else if is_function {
                    return self.applied(variable, operands, place, locals);
                }
            }
            if let Some(operator) = self.signature.operators.get(&symbol) {
                let sorts = self.unknown_instance(operator);
                return self.call(operator, sorts, operands, place, locals);
            }
        }
        if operands.is_empty()
            && let Some(named) = self.named.get(&head.symbol)
        {
            self.uses.rebinds_variables = true;
            return Ok(named.term);
        }
        if operands.is_empty()
            && let Some(literal) = Literal::read(head.symbol)
        {
            if matches!(literal, Literal::Truth(_))
                && locals.0.contains_key(&words::quoted(head.symbol))
            {
                // SMT-LIB takes it for the variable, and TIP for the literal.
                return Err(unsupported(place, "a truth value that a variable is named after"));
            }
            return Ok(self.literal(literal, place));
        }
        let word = head.symbol.as_str();
        if let Some(built_in) = BuiltIn::named(word) {
            return self.built_in(built_in, word, operands, place, locals);
        }
        if let Some(constructor) = word.strip_prefix("is-")
            && let [subject] = operands
        {
            let symbol = words::quoted(Symbol::new(constructor));
            return self.tester(Name { symbol, ..head }, subject, place, locals);
        }
        Err(self.unknown_name(head, place, locals))
    }

    fn unknown_name(&self, head: Name, place: Span, locals: &Locals<'s>) -> Problem {
        let word = head.symbol.as_str();
        let is_number = word.starts_with(|first: char| first.is_ascii_digit() || first == '#');
        if matches!(word, "/" | "select" | "store" | "to_real" | "to_int" | "is_int") {
            return unsupported(place, &format!("`{word}`"));
        } else if is_number && !head.symbol.is_instance() {
            return unsupported(place, &format!("the number `{}`", brief(word)));
        }
        let mut known = Vec::from_iter(self.signature.operators.keys().chain(locals.0.keys()));
        known.sort_unstable();
        Problem::new(Code::Undeclared, head.span, format!("`{}` is not declared", brief(word)))
            .suggest(nearest(word, known))
    }

    /// Checks `((_ function index ...) operand ...)`.
    fn indexed(
        &mut self,
        function: Name,
        indices: &[Sexp<'s>],
        operands: &[Sexp<'s>],
        place: Span,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        let generic = self.operator(function.symbol);
        let names_constructor =
            |index: &Sexp<'_>| index.as_name().is_some_and(|name| self.constructor(name).is_ok());
        match (function.symbol.as_str(), indices, operands) {
            ("is", [index], [subject]) if generic.is_none() || names_constructor(index) => {
                return self.tester(name(index)?, subject, place, locals);
            }
            ("divisible", [divisor], [dividend]) if generic.is_none() => {
                return self.divisible(dividend, divisor, place, locals);
            }
            _ => {}
        }
        let Some(operator) = generic else {
            return Err(self.unknown_name(function, place, locals));
        };
        if indices.len() != operator.sort_variables.len() {
            let takes = counted(operator.sort_variables.len(), "sort");
            let message = format!(
                "`{}` takes {takes}, but has {} here",
                brief(function.symbol),
                indices.len()
            );
            return Err(Problem::new(Code::Arity, place, message));
        }
        let sorts = indices.iter().map(|index| self.written_sort(index));
        let sorts = sorts.collect::<Result<Vec<_>, _>>()?;
        self.call(operator, self.arena.alloc_slice_copy(&sorts), operands, place, locals)
    }

    pub(super) fn unknown_instance(&mut self, operator: &Operator<'s>) -> &'s [Sort<'s>] {
        self.arena.alloc_slice_fill_with(operator.sort_variables.len(), |_| self.solver.unknown())
    }

    /// Checks a call of `operator` at the instance `sorts`, and notes whether its arguments show that instance.
    fn call(
        &mut self,
        operator: &Operator<'s>,
        sorts: &'s [Sort<'s>],
        operands: &[Sexp<'s>],
        span: Span,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        check_arity(operator, operands.len(), span)?;
        let variables = &operator.sort_variables;
        let mut arguments = Vec::new();
        let mut hidden = variables.clone();
        for (parameter, operand) in operator.parameters.iter().zip(operands) {
            let sort = self.solver.instantiate(parameter.sort, variables, sorts);
            let argument = self.term_of_sort(operand, sort, locals)?;
            if argument.shows_sort {
                hidden.retain(|variable| !parameter.sort.mentions(variable.symbol));
            }
            arguments.push(argument);
        }
        let instance = OperatorInstance { operator: Name { span, ..operator.name }, sorts };
        if !sorts.is_empty() {
            self.uses.instances.push(instance);
        }
        let arguments = self.arena.alloc_slice_copy(&arguments);
        Ok(Expr {
            kind: ExprKind::Call(Call { instance, arguments, shows_instance: hidden.is_empty() }),
            sort: self.solver.instantiate(operator.result, variables, sorts),
            span,
            shows_sort: !hidden.iter().any(|variable| operator.result.mentions(variable.symbol)),
        })
    }

    fn tester(
        &mut self,
        constructor: Name,
        subject: &Sexp<'s>,
        span: Span,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        self.uses.rebinds_variables = true;
        let constructor = self.constructor(constructor)?;
        let sorts = self.unknown_instance(constructor);
        let sort = self.solver.instantiate(constructor.result, &constructor.sort_variables, sorts);
        let subject = self.arena.alloc(self.term_of_sort(subject, sort, locals)?);
        let kind = ExprKind::Tester { constructor: constructor.name.symbol, subject };
        Ok(Expr { kind, sort: Sort::BOOL, span, shows_sort: true })
    }

    /// `((_ divisible n) x)` is `(= (mod x n) 0)`.
    fn divisible(
        &mut self,
        dividend: &Sexp<'s>,
        divisor: &Sexp<'s>,
        span: Span,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        let zero = Literal::Natural(Symbol::new("0"));
        let divisor = match word(divisor).and_then(|word| Literal::read(Symbol::new(word))) {
            Some(literal @ Literal::Natural(_)) if literal != zero => {
                self.literal(literal, divisor.span)
            }
            _ => return Err(expected(divisor, "a positive numeral")),
        };
        let zero = self.literal(zero, span);
        let dividend = self.term_of_sort(dividend, Sort::INT, locals)?;
        let operands = self.arena.alloc([dividend, divisor]);
        let kind = ExprKind::BuiltIn(BuiltIn::Arithmetic(Arithmetic::Mod), operands);
        let sides = self.arena.alloc([Expr { kind, ..zero }, zero]);
        let kind = ExprKind::BuiltIn(BuiltIn::Relation(Relation::Equal), sides);
        Ok(Expr { kind, sort: Sort::BOOL, span, shows_sort: true })
    }

    pub(super) fn literal(&mut self, literal: Literal, span: Span) -> Expr<'s> {
        let sort = match literal {
            Literal::Truth(_) => Sort::BOOL,
            Literal::Natural(_) | Literal::Negative(_) => {
                self.sorts.has_integers = true;
                Sort::INT
            }
        };
        Expr { kind: ExprKind::Literal(literal), sort, span, shows_sort: true }
    }

    /// Checks a call of a built-in function. All its operands share one sort, but for the test of an `ite`.
    fn built_in(
        &mut self,
        built_in: BuiltIn,
        word: &str,
        operands: &[Sexp<'s>],
        span: Span,
        locals: &Locals<'s>,
    ) -> Result<Expr<'s>, Problem> {
        if !built_in.takes(operands.len()) {
            let message = format!("`{word}` has the wrong number of arguments");
            return Err(Problem::new(Code::Arity, span, message));
        }
        let shared = match built_in {
            BuiltIn::Ite | BuiltIn::Relation(_) | BuiltIn::Arithmetic(_) => self.solver.unknown(),
            _ => Sort::BOOL,
        };
        let mut arguments = Vec::new();
        for operand in operands {
            let is_test = built_in == BuiltIn::Ite && arguments.is_empty();
            let sort = if is_test { Sort::BOOL } else { shared };
            arguments.push(self.term_of_sort(operand, sort, locals)?);
        }
        match built_in {
            BuiltIn::Relation(Relation::Equal | Relation::Distinct) => {
                self.uses.compared.push((shared, span));
            }
            BuiltIn::Relation(_) | BuiltIn::Arithmetic(_) => {
                self.sorts.has_integers = true;
                self.uses.numeric.push((shared, span));
            }
            _ => {}
        }
        Ok(Expr {
            kind: ExprKind::BuiltIn(built_in, self.arena.alloc_slice_copy(&arguments)),
            sort: if matches!(built_in, BuiltIn::Relation(_)) { Sort::BOOL } else { shared },
            span,
            shows_sort: built_in != BuiltIn::Ite
                || arguments.iter().all(|argument| argument.shows_sort),
        })
    }
}

impl Literal {
    /// The literal that `symbol` spells. Digits between bars are none.
    pub(super) fn read(symbol: Symbol) -> Option<Literal> {
        let trimmed = |digits: &str| match digits.trim_start_matches('0') {
            "" => Symbol::new("0"),
            significant => Symbol::new(significant),
        };
        match symbol.as_str() {
            "true" => Some(Literal::Truth(true)),
            "false" => Some(Literal::Truth(false)),
            _ if symbol.is_instance() => None,
            text if symbol.is_digits() => Some(Literal::Natural(trimmed(text))),
            text if symbol.is_negative_digits() => Some(Literal::Negative(trimmed(&text[1..]))),
            _ => None,
        }
    }
}

impl BuiltIn {
    fn named(word: &str) -> Option<BuiltIn> {
        Some(match word {
            "ite" => BuiltIn::Ite,
            "not" => BuiltIn::Not,
            "and" => BuiltIn::And,
            "or" => BuiltIn::Or,
            "=>" => BuiltIn::Implies,
            "xor" => BuiltIn::Xor,
            "=" => BuiltIn::Relation(Relation::Equal),
            "distinct" => BuiltIn::Relation(Relation::Distinct),
            "<=" => BuiltIn::Relation(Relation::AtMost),
            "<" => BuiltIn::Relation(Relation::Less),
            ">=" => BuiltIn::Relation(Relation::AtLeast),
            ">" => BuiltIn::Relation(Relation::Greater),
            "+" => BuiltIn::Arithmetic(Arithmetic::Plus),
            "-" => BuiltIn::Arithmetic(Arithmetic::Minus),
            "*" => BuiltIn::Arithmetic(Arithmetic::Times),
            "div" => BuiltIn::Arithmetic(Arithmetic::Div),
            "mod" => BuiltIn::Arithmetic(Arithmetic::Mod),
            "abs" => BuiltIn::Arithmetic(Arithmetic::Abs),
            _ => return None,
        })
    }

    fn takes(self, count: usize) -> bool {
        match self {
            BuiltIn::Ite => count == 3,
            BuiltIn::Not | BuiltIn::Arithmetic(Arithmetic::Abs) => count == 1,
            BuiltIn::And | BuiltIn::Or => true,
            BuiltIn::Relation(_) | BuiltIn::Arithmetic(Arithmetic::Div | Arithmetic::Mod) => {
                count >= 2
            }
            BuiltIn::Implies | BuiltIn::Xor | BuiltIn::Arithmetic(_) => count >= 1,
        }
    }
}

pub(super) fn check_arity(operator: &Operator<'_>, has: usize, place: Span) -> Result<(), Problem> {
    if operator.parameters.len() == has {
        return Ok(());
    }
    let takes = counted(operator.parameters.len(), "argument");
    let message = format!("`{}` takes {takes}, but has {has} here", brief(operator.name.symbol));
    Err(Problem::new(Code::Arity, place, message))
}
