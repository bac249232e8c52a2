//! First-order terms.
//!
//! Terms are shared by reference counting, but not hash-consed: equal terms may be stored twice.
//! Each application caches its hash, so that unequal terms are nearly always told apart at once.

mod index;
mod numeral;
mod substitution;
mod symbol;
mod walk;

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smallvec::SmallVec;

pub(crate) use index::Index;
use numeral::HashStep;
pub(crate) use numeral::{Counter, Numeral};
pub use substitution::{NoUnifier, Substitution};
pub use symbol::Symbol;
pub(crate) use symbol::{between_bars, ends_name, is_blank};
pub(crate) use walk::{Notation, Visit};

use crate::base::source::Span;
use crate::base::stack::deep;

/// A variable, a constant, or a function applied to terms.
///
/// Terms are immutable and share their subterms, so a clone is cheap and a `let` that is used
/// twice is stored once. Comparing, printing and dropping a term take no stack, however deep it is.
///
/// ```
/// use macro_rule::Term;
///
/// let term: Term = "(cons x nil)".parse()?;
/// assert_eq!(term.head().as_str(), "cons");
/// assert!(term.arguments()[0].is_variable());
/// assert_eq!(term.arguments()[1].to_string(), "nil");
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone)]
pub struct Term(Shape);

/// Each shape carries the place where the term was written, for diagnostics. Equality ignores it.
#[derive(Clone)]
enum Shape {
    Variable(Symbol, Span),
    Constant(Symbol, Span),
    Application(Arc<Application>, Span),
    Numeral(Arc<Numeral>, Span),
}

pub(crate) type Arguments = SmallVec<[Term; 2]>;

struct Application {
    function: Symbol,
    arguments: Arguments,
    /// This and the fields below are cached, because sharing can make a term exponentially larger than
    /// its memory.
    size: u32,
    depth: u32,
    hash: u32,
    is_ground: bool,
    has_numeral: bool,
}

impl Term {
    /// The variable with this name.
    pub fn variable(name: Symbol) -> Term {
        Term(Shape::Variable(name, Span::NOWHERE))
    }

    /// The constant with this name.
    pub fn constant(name: Symbol) -> Term {
        Term(Shape::Constant(name, Span::NOWHERE))
    }

    /// `function` applied to `arguments`; with none, a constant.
    pub fn apply(function: Symbol, arguments: impl IntoIterator<Item = Term>) -> Term {
        Term::from_parts(function, arguments.into_iter().collect())
    }

    /// Like [`apply`](Self::apply), for arguments that are collected already.
    pub(crate) fn from_parts(function: Symbol, arguments: Arguments) -> Term {
        if arguments.is_empty() {
            return Term::constant(function);
        }
        let mut size = 1u32;
        let mut depth = 0;
        let mut is_ground = true;
        for argument in &arguments {
            size = size.saturating_add(argument.size() as u32);
            depth = depth.max(argument.depth() as u32);
            is_ground &= argument.is_ground();
        }
        // Each step is one to one, or the hashes along a long list would soon run in a cycle.
        let mixed = |hash: u32, argument: &Term| {
            (hash ^ argument.fingerprint()).wrapping_mul(0x9E37_79B1).rotate_left(15)
        };
        let hash = match &arguments[..] {
            // A numeral must get the same hash without being written out.
            [only] => HashStep::of(function).after(only.fingerprint()),
            several => several.iter().fold(function.fingerprint(), mixed),
        };
        let depth = depth.saturating_add(1);
        let has_numeral = arguments.iter().any(Term::has_numeral);
        let application =
            Application { function, arguments, size, depth, hash, is_ground, has_numeral };
        Term(Shape::Application(Arc::new(application), Span::NOWHERE))
    }

    /// The name of the variable, the constant or the function.
    pub fn head(&self) -> Symbol {
        match &self.0 {
            Shape::Variable(name, _) | Shape::Constant(name, _) => *name,
            Shape::Application(application, _) => application.function,
            Shape::Numeral(numeral, _) => numeral.counter.successor,
        }
    }

    /// The arguments, which a variable and a constant have none of.
    pub fn arguments(&self) -> &[Term] {
        self.as_numeral()
            .map_or(self.stored_arguments(), |numeral| std::slice::from_ref(numeral.predecessor()))
    }

    /// The arguments, except that a numeral has none. A walk over a whole term must use these.
    pub(crate) fn stored_arguments(&self) -> &[Term] {
        self.application().map_or(&[], |application| &application.arguments)
    }

    /// Whether the term is a variable.
    pub fn is_variable(&self) -> bool {
        matches!(self.0, Shape::Variable(..))
    }

    /// Whether the term holds no variable.
    pub fn is_ground(&self) -> bool {
        self.application().map_or(!self.is_variable(), |application| application.is_ground)
    }

    /// The number of symbols when written out, up to `u32::MAX`. A numeral is one.
    pub(crate) fn size(&self) -> u64 {
        self.application().map_or(1, |application| application.size.into())
    }

    /// How deeply its parentheses nest.
    pub(crate) fn depth(&self) -> usize {
        self.application().map_or(0, |application| application.depth as usize)
    }

    pub(crate) fn span(&self) -> Span {
        let (Shape::Variable(_, span)
        | Shape::Constant(_, span)
        | Shape::Application(_, span)
        | Shape::Numeral(_, span)) = self.0;
        span
    }

    /// The same term, as if written at `place`.
    pub(crate) fn at(mut self, place: Span) -> Term {
        let (Shape::Variable(_, span)
        | Shape::Constant(_, span)
        | Shape::Application(_, span)
        | Shape::Numeral(_, span)) = &mut self.0;
        *span = place;
        self
    }

    /// A copy with no spans, for a term that outlives the files that they refer to.
    pub(crate) fn without_places(&self) -> Term {
        if self.application().is_none() {
            return self.clone().at(Span::NOWHERE);
        }
        deep(|| Term::apply(self.head(), self.arguments().iter().map(Term::without_places)))
    }

    fn application(&self) -> Option<&Application> {
        match &self.0 {
            Shape::Application(application, _) => Some(application),
            _ => None,
        }
    }

    /// The hash of the term.
    fn fingerprint(&self) -> u32 {
        match &self.0 {
            Shape::Application(application, _) => application.hash,
            Shape::Numeral(numeral, _) => numeral.hash,
            Shape::Variable(name, _) | Shape::Constant(name, _) => name.fingerprint(),
        }
    }

    /// The term with each [instance](Symbol::instance) replaced by its original symbol.
    pub(crate) fn with_originals(&self) -> Term {
        self.with_symbols(&Symbol::original)
    }

    /// The term with other names for its functions and constants. Numerals stay.
    pub(crate) fn with_symbols(&self, name: &impl Fn(Symbol) -> Symbol) -> Term {
        if self.is_variable() || self.as_numeral().is_some() {
            return self.clone();
        }
        let arguments = self.arguments().iter().map(|argument| argument.with_symbols(name));
        deep(|| Term::apply(name(self.head()), arguments)).at(self.span())
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let mut pending: SmallVec<[(&Term, &Term); 8]> = SmallVec::new();
        pending.push((self, other));
        while let Some((left, right)) = pending.pop() {
            let agree = match (&left.0, &right.0) {
                (Shape::Variable(a, _), Shape::Variable(b, _))
                | (Shape::Constant(a, _), Shape::Constant(b, _)) => a == b,
                (Shape::Application(a, _), Shape::Application(b, _)) if Arc::ptr_eq(a, b) => true,
                (Shape::Application(a, _), Shape::Application(b, _)) => {
                    pending.extend(a.arguments.iter().zip(&b.arguments));
                    a.hash == b.hash
                        && a.function == b.function
                        && a.arguments.len() == b.arguments.len()
                }
                (Shape::Numeral(a, _), Shape::Numeral(b, _)) => {
                    a.counter == b.counter && a.value == b.value
                }
                (Shape::Numeral(numeral, _), Shape::Application(spelt, _))
                | (Shape::Application(spelt, _), Shape::Numeral(numeral, _)) => {
                    pending.push((numeral.predecessor(), &spelt.arguments[0]));
                    numeral.hash == spelt.hash
                        && numeral.counter.successor == spelt.function
                        && spelt.arguments.len() == 1
                }
                _ => false,
            };
            if !agree {
                return false;
            }
        }
        true
    }
}

impl Eq for Term {}

/// Variables first, then by the name of the head, and then by the arguments from left to right.
impl Ord for Term {
    fn cmp(&self, other: &Term) -> Ordering {
        let top = |term: &Term| (!term.is_variable(), term.head(), term.arguments().len());
        let mut left = self;
        let mut right = other;
        // The first pair of arguments that differ decides, so a loop does in place of recursion.
        loop {
            if let Some((a, b)) = left.as_numeral().zip(right.as_numeral())
                && a.counter.successor == b.counter.successor
            {
                // They first differ where the lesser has its zero.
                let zero_first = |counter: Counter| (counter.zero, 0).cmp(&(counter.successor, 1));
                return match a.value.cmp(&b.value) {
                    Ordering::Less => zero_first(a.counter),
                    Ordering::Equal => a.counter.zero.cmp(&b.counter.zero),
                    Ordering::Greater => zero_first(b.counter).reverse(),
                };
            }
            let mut pairs = left.arguments().iter().zip(right.arguments());
            match top(left).cmp(&top(right)) {
                Ordering::Equal => match pairs.find(|(left, right)| left != right) {
                    Some(differing) => (left, right) = differing,
                    None => return Ordering::Equal,
                },
                decided => return decided,
            }
        }
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.fingerprint());
    }
}

/// A deep term is dropped in a loop, since recursion would overflow the stack.
impl Drop for Application {
    fn drop(&mut self) {
        const SAFE_TO_RECURSE: u32 = 32;
        if self.depth <= SAFE_TO_RECURSE {
            return;
        }
        let mut orphans = std::mem::take(&mut self.arguments);
        while let Some(Term(shape)) = orphans.pop() {
            if let Shape::Application(shared, _) = shape
                && let Some(mut last_owner) = Arc::into_inner(shared)
            {
                orphans.append(&mut last_owner.arguments);
            }
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
