//! `lexpr` values out.

use lexpr::Value;

use super::sexp;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::specification::Specification;
use crate::translate::syntax::layout::Doc;

impl Specification {
    /// The forms of the format `sexp`, which [`Source::from_values`](crate::Source::from_values)
    /// reads back.
    ///
    /// `lexpr` drops and prints a value by recursion, so a rule that nests thousands deep needs a
    /// large stack there.
    ///
    /// ```
    /// let specification = macro_rule::expand("(macro-rule (p x) (case ((@ x (s u))) u))")?;
    /// assert_eq!(specification.to_values(), [lexpr::from_str("(macro-rule (p (s u)) u)")?]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_values(&self) -> Vec<Value> {
        let mut values = Vec::new();
        let listed = sexp::for_each_form(self, &mut |form| {
            values.push(value_of(form));
            Ok(())
        });
        listed.expect("only the visitor can fail");
        values
    }
}

impl Term {
    /// The term as an S-expression. A numeral without leading zeros that fits a `u64` is a number,
    /// as `lexpr` would read it; every other name is a symbol.
    pub fn to_value(&self) -> Value {
        let head = name(self.digits().map_or(self.head(), |digits| Symbol::new(&digits)));
        if self.stored_arguments().is_empty() {
            return head;
        }
        deep(|| {
            Value::list(std::iter::once(head).chain(self.arguments().iter().map(Term::to_value)))
        })
    }
}

fn value_of(doc: Doc<'_>) -> Value {
    match doc {
        Doc::Word(word) => Value::symbol(word),
        Doc::Name(symbol) => name(symbol),
        Doc::Term(term) => term.to_value(),
        Doc::List(_, items) => Value::list(items.iter().map(|&item| value_of(item))),
    }
}

fn name(symbol: Symbol) -> Value {
    let text = symbol.as_str();
    let number = text.parse::<u64>().ok().filter(|number| number.to_string() == text);
    number.map_or_else(|| Value::symbol(text), Value::from)
}
