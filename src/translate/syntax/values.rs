//! `lexpr` values in, by way of source text, so that diagnostics have a place to point at.

use lexpr::Value;

use crate::base::diagnostic::wording::brief;
use crate::base::source::Source;
use crate::base::stack::deep;
use crate::base::term::Symbol;

/// A [`lexpr::Value`] that has no counterpart in the language, such as a character.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0} cannot stand in a specification")]
pub struct UnsupportedValue(String);

impl UnsupportedValue {
    pub(crate) fn reserved(name: Symbol) -> UnsupportedValue {
        UnsupportedValue(format!("the reserved name `{name}`"))
    }
}

impl Source {
    /// A source with one top-level form for each value, each on its own line.
    ///
    /// Symbols and integers are names, a keyword `k` is `:k`, the Booleans are `true` and
    /// `false`, and [`Value::Nil`] is `nil`. A vector is a list.
    ///
    /// ```
    /// use macro_rule::{Source, Translator};
    ///
    /// let form = lexpr::from_str("(macro-rule (zerop x) (if ((= x 0)) #t #f))")?;
    /// let specification = Translator::new().translate([Source::from_values("forms", [&form])?])?;
    /// assert_eq!(specification.rules()[0].to_string(), "(zerop x) = true ← x = 0");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_values<'v>(
        name: impl Into<String>,
        forms: impl IntoIterator<Item = &'v Value>,
    ) -> Result<Source, UnsupportedValue> {
        let mut text = String::new();
        for form in forms {
            write_value(form, &mut text)?;
            text.push('\n');
        }
        Ok(Source::new(name, &text))
    }
}

fn write_value(value: &Value, text: &mut String) -> Result<(), UnsupportedValue> {
    let unsupported = |what: &str| Err(UnsupportedValue(format!("the {what} `{}`", brief(value))));
    match value {
        Value::Symbol(name) => text.push_str(Symbol::new(name).written()),
        Value::Keyword(name) => text.push_str(Symbol::new(&format!(":{name}")).written()),
        Value::Number(number) if !number.is_f64() => text.push_str(&number.to_string()),
        Value::Bool(truth) => text.push_str(if *truth { "true" } else { "false" }),
        Value::Nil => text.push_str("nil"),
        Value::String(string) if !string.contains(['"', '\n', '\r']) => {
            text.extend(["\"", string, "\""]);
        }
        Value::Null => text.push_str("()"),
        Value::Vector(items) => write_list(items.iter(), text)?,
        Value::Cons(cells) if value.is_list() => write_list(cells.list_iter(), text)?,
        Value::Cons(_) => return Err(UnsupportedValue("a dotted list".to_owned())),
        Value::Number(_) => return unsupported("floating-point number"),
        Value::String(_) => return unsupported("string"),
        Value::Char(_) => return unsupported("character"),
        Value::Bytes(_) => return unsupported("byte string"),
    }
    Ok(())
}

fn write_list<'v>(
    items: impl Iterator<Item = &'v Value>,
    text: &mut String,
) -> Result<(), UnsupportedValue> {
    text.push('(');
    for (index, item) in items.enumerate() {
        if index > 0 {
            text.push(' ');
        }
        deep(|| write_value(item, text))?;
    }
    text.push(')');
    Ok(())
}
