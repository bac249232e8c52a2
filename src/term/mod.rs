//! First-order terms.

mod index;
mod substitution;
mod symbol;
mod walk;

use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHasher};
use smallvec::SmallVec;

pub(crate) use index::Index;
pub use substitution::{NoUnifier, Substitution};
pub use symbol::Symbol;
pub(crate) use symbol::{between_bars, ends_name, is_blank};
pub(crate) use walk::{Notation, Visit};

use crate::source::Span;
use crate::stack::deep;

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

/// Each carries the place where it was written, for diagnostics. Equality ignores it.
#[derive(Clone)]
enum Shape {
    Variable(Symbol, Span),
    Constant(Symbol, Span),
    Application(Arc<Application>, Span),
}

type Arguments = SmallVec<[Term; 2]>;

struct Application {
    function: Symbol,
    arguments: Arguments,
    /// Kept, like the rest, because sharing can make a term exponentially larger than its memory.
    size: u32,
    depth: u32,
    hash: u32,
    is_ground: bool,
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
        let arguments: Arguments = arguments.into_iter().collect();
        if arguments.is_empty() {
            return Term::constant(function);
        }
        let (mut size, mut depth, mut is_ground) = (1u32, 0, true);
        let mut hasher = FxHasher::default();
        function.hash(&mut hasher);
        for argument in &arguments {
            size = size.saturating_add(argument.size() as u32);
            depth = depth.max(argument.depth() as u32);
            is_ground &= argument.is_ground();
            argument.hash(&mut hasher);
        }
        // Without this, the hashes along a long list would soon run in a cycle.
        depth.hash(&mut hasher);
        let (depth, hash) = (depth.saturating_add(1), hasher.finish() as u32);
        let application = Application { function, arguments, size, depth, hash, is_ground };
        Term(Shape::Application(Arc::new(application), Span::NOWHERE))
    }

    /// The name of the variable, the constant or the function.
    pub fn head(&self) -> Symbol {
        match &self.0 {
            Shape::Variable(name, _) | Shape::Constant(name, _) => *name,
            Shape::Application(application, _) => application.function,
        }
    }

    /// The arguments, which a variable and a constant have none of.
    pub fn arguments(&self) -> &[Term] {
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

    /// The number of symbols when written out, up to `u32::MAX`.
    pub(crate) fn size(&self) -> u64 {
        self.application().map_or(1, |application| application.size.into())
    }

    /// How deeply its parentheses nest.
    pub(crate) fn depth(&self) -> usize {
        self.application().map_or(0, |application| application.depth as usize)
    }

    pub(crate) fn span(&self) -> Span {
        let (Shape::Variable(_, span) | Shape::Constant(_, span) | Shape::Application(_, span)) =
            self.0;
        span
    }

    pub(crate) fn at(mut self, place: Span) -> Term {
        let (Shape::Variable(_, span) | Shape::Constant(_, span) | Shape::Application(_, span)) =
            &mut self.0;
        *span = place;
        self
    }

    /// For a term that outlives the files that its spans refer to.
    pub(crate) fn without_places(&self) -> Term {
        if self.is_variable() {
            return Term::variable(self.head());
        }
        deep(|| Term::apply(self.head(), self.arguments().iter().map(Term::without_places)))
    }

    fn application(&self) -> Option<&Application> {
        match &self.0 {
            Shape::Application(application, _) => Some(application),
            _ => None,
        }
    }

    fn fingerprint(&self) -> u32 {
        match self.application() {
            Some(application) => application.hash,
            None => FxBuildHasher.hash_one(self.head()) as u32,
        }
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
                    (a.hash, a.depth) == (b.hash, b.depth)
                        && a.function == b.function
                        && a.arguments.len() == b.arguments.len()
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
        let (mut left, mut right) = (self, other);
        loop {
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
