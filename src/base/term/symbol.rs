//! Interned names, and how they are written.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::convert::Infallible;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::str::FromStr;
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The name of a variable, a constant or a function, as cheap to copy and compare as a pointer.
///
/// Each distinct name is stored once, in Unicode NFC, until the process ends. It prints as a
/// source file would write it.
///
/// ```
/// use macro_rule::Symbol;
///
/// assert_eq!(Symbol::new("gro\u{308}ße"), Symbol::new("größe"));
/// assert_eq!(Symbol::new("two words").to_string(), "|two words|");
/// assert_eq!(Symbol::new("two words").as_str(), "two words");
/// ```
#[derive(Clone, Copy)]
pub struct Symbol(&'static Entry);

/// What the table holds for one symbol. Its spellings are worked out once, since printing is hot.
#[derive(Clone, Copy)]
struct Entry {
    text: &'static str,
    written: &'static str,
    written_in_equation: &'static str,
    /// The number tells the [instances](Symbol::instance) of a name apart. An original has 0.
    number: usize,
}

impl Symbol {
    /// The symbol with this name.
    pub fn new(name: &str) -> Symbol {
        static TABLE: LazyLock<Mutex<FxHashMap<&str, Symbol>>> = LazyLock::new(Mutex::default);

        let name = normalized(name);
        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&symbol) = table.get(&*name) {
            return symbol;
        }
        let text: &str = name.into_owned().leak();
        let written = if needs_bars(text) { between_bars(text).leak() } else { text };
        let written_in_equation =
            if looks_like_punctuation(text) { between_bars(text).leak() } else { written };
        let entry = Entry { text, written, written_in_equation, number: 0 };
        let symbol = Symbol(Box::leak(Box::new(entry)));
        table.insert(text, symbol);
        symbol
    }

    /// Another symbol that prints alike, such as one instance of a generic function. Number 0 is the original.
    pub(crate) fn instance(self, number: usize) -> Symbol {
        static INSTANCES: LazyLock<Mutex<FxHashMap<(Symbol, usize), Symbol>>> =
            LazyLock::new(Mutex::default);

        let original = self.original();
        if number == 0 {
            return original;
        }
        let mut instances = INSTANCES.lock().unwrap_or_else(PoisonError::into_inner);
        *instances
            .entry((original, number))
            .or_insert_with(|| Symbol(Box::leak(Box::new(Entry { number, ..*self.0 }))))
    }

    pub(crate) fn is_instance(self) -> bool {
        self.0.number > 0
    }

    pub(crate) fn original(self) -> Symbol {
        if self.is_instance() { Symbol::new(self.as_str()) } else { self }
    }

    pub(super) fn fingerprint(self) -> u32 {
        FxBuildHasher.hash_one(self) as u32
    }

    /// The name itself, with no quoting.
    pub fn as_str(self) -> &'static str {
        self.0.text
    }

    /// The name as a source file writes it.
    pub(crate) fn written(self) -> &'static str {
        self.0.written
    }

    /// The name as the formats `text` and `prefix` write it.
    pub(crate) fn written_in_equation(self) -> &'static str {
        self.0.written_in_equation
    }

    /// The constant that a predicate is compared with.
    pub(crate) fn truth() -> Symbol {
        static TRUE: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("true"));
        *TRUE
    }

    /// Whether the name is a constant without being declared one.
    pub(crate) fn is_literal(self) -> bool {
        matches!(self.as_str(), "true" | "false" | "nil") || self.is_digits()
    }

    pub(crate) fn is_digits(self) -> bool {
        are_digits(self.as_str())
    }

    /// Whether the name is a minus sign and then digits, like `-2`.
    pub(crate) fn is_negative_digits(self) -> bool {
        self.as_str().strip_prefix('-').is_some_and(are_digits)
    }

    /// A name for a variable of our own, which no source can hold.
    pub(crate) fn internal(number: usize) -> Symbol {
        static FIRST: LazyLock<Vec<Symbol>> = LazyLock::new(|| (0..128).map(named).collect());
        fn named(number: usize) -> Symbol {
            Symbol::new(&format!("\0{number}"))
        }
        FIRST.get(number).copied().unwrap_or_else(|| named(number))
    }

    pub(crate) fn is_internal(self) -> bool {
        self.as_str().starts_with('\0')
    }

    /// The names `x`, `x1`, `x2` and so on, without the first `skipped`.
    pub(crate) fn variations(self, skipped: usize) -> impl Iterator<Item = Symbol> {
        let name = self.as_str();
        let needs_separator = name.is_empty() || name.ends_with(|last: char| last.is_ascii_digit());
        let separator = if needs_separator { "'" } else { "" };
        (skipped..).map(move |number| match number {
            0 => self,
            _ => Symbol::new(&format!("{name}{separator}{number}")),
        })
    }

    /// The first variation that is free.
    pub(crate) fn freshened(self, mut is_taken: impl FnMut(Symbol) -> bool) -> Symbol {
        self.variations(0)
            .find(|&name| !is_taken(name))
            .expect("only finitely many names are taken")
    }
}

/// White space, which here includes a byte-order mark left in the middle of joined files.
#[inline]
pub(crate) const fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{FEFF}'
}

/// Whether a name without bars stops at this character.
#[inline]
pub(crate) const fn ends_name(character: char) -> bool {
    matches!(character, '(' | ')' | '[' | ']' | ';' | '|' | '"') || is_blank(character)
}

fn are_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn normalized(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { Cow::Borrowed(name) } else { name.nfc().collect() }
}

fn needs_bars(name: &str) -> bool {
    name.is_empty() || name.chars().any(ends_name)
}

fn looks_like_punctuation(name: &str) -> bool {
    matches!(name, "=" | "≠" | "=/=" | "←" | "<-" | "def" | ":nonexec" | ":owise")
        || name.ends_with(',')
}

pub(crate) fn between_bars(name: &str) -> String {
    format!("|{}|", name.replace('\\', "\\\\").replace('|', "\\|"))
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

/// Alphabetical, so that no order depends on when a name was first seen.
impl Ord for Symbol {
    fn cmp(&self, other: &Symbol) -> Ordering {
        (self.as_str(), self.0.number).cmp(&(other.as_str(), other.0.number))
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Symbol) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<&str> for Symbol {
    fn from(name: &str) -> Symbol {
        Symbol::new(name)
    }
}

/// Reads a name as it prints, so `|two words|` is `two words`.
impl FromStr for Symbol {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Symbol, Infallible> {
        let Some(quoted) = text.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')) else {
            return Ok(Symbol::new(text));
        };
        let mut characters = quoted.chars();
        let unescaped = std::iter::from_fn(|| match characters.next()? {
            '\\' => characters.next(),
            plain => Some(plain),
        });
        Ok(Symbol::new(&unescaped.collect::<String>()))
    }
}

impl AsRef<str> for Symbol {
    fn as_ref(&self) -> &str {
        self.as_str()
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.written())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
