//! Substitution, matching and unification.
//!
//! Unification keeps a list of pairs that must become equal. For `(f x (s x))` and `(f 0 y)`, the
//! heads agree, so the arguments are paired: `y` is bound to `(s x)`, and then `x` to `0`. The
//! bindings are *triangular*: `y` still stands for `(s x)`, and only `resolve` makes that `(s 0)`. So
//! a new binding rewrites no earlier one. It fails if heads differ, or if a variable would hold
//! itself, as for `x` and `(s x)`.

use std::fmt;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Arguments, Symbol, Term};
use crate::base::stack::deep;

/// Terms for variables. It prints as `{x ↦ 0, y ↦ (s z)}`.
///
/// ```
/// use macro_rule::{Substitution, Symbol, Term};
///
/// let substitution = Substitution::from_iter([(Symbol::new("x"), "(s y)".parse()?)]);
/// assert_eq!(substitution.apply(&"(+ x x)".parse()?).to_string(), "(+ (s y) (s y))");
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Substitution(FxHashMap<Symbol, Term>);

/// Why [`Term::unifier`] gives none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoUnifier {
    /// Two symbols differ, or a variable would have to hold itself.
    #[error("the terms have no common instance")]
    Clash,
    /// There may be one, but with over a million symbols. It can be exponentially larger than the terms.
    #[error("a common instance of the terms would be too large")]
    TooLarge,
}

impl Term {
    /// The substitution that makes `subject` of this term, if there is one.
    ///
    /// ```
    /// use macro_rule::Term;
    ///
    /// let pattern: Term = "(cons x l)".parse()?;
    /// assert_eq!(pattern.matching(&"(cons 0 nil)".parse()?).unwrap().to_string(), "{l ↦ nil, x ↦ 0}");
    /// assert_eq!(pattern.matching(&"k".parse()?), None);
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn matching(&self, subject: &Term) -> Option<Substitution> {
        Substitution::default().matching(self, subject)
    }

    /// The most general substitution that makes the two terms equal. A name is the same variable in
    /// both; [`Rule::renamed_apart`](crate::Rule::renamed_apart) helps where it should not be.
    ///
    /// ```
    /// use macro_rule::Term;
    ///
    /// let [left, right]: [Term; 2] = ["(+ x (s x))".parse()?, "(+ 0 y)".parse()?];
    /// assert_eq!(left.unifier(&right)?.to_string(), "{x ↦ 0, y ↦ (s 0)}");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn unifier(&self, other: &Term) -> Result<Substitution, NoUnifier> {
        let mut triangular = Substitution::default();
        triangular.unify(self, other)?;
        let mut resolved = FxHashMap::default();
        let mut unifier = Substitution::default();
        for (&name, value) in &triangular.0 {
            unifier.bind(name, triangular.resolve_with(value, &mut resolved));
        }
        Ok(unifier)
    }

    /// Rebuilds the term with `replace` applied to each outermost subterm that it has a term for.
    /// It is not asked about the terms within a numeral.
    #[must_use]
    pub fn replaced(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        match replace(self) {
            Some(replacement) => replacement,
            None if self.stored_arguments().is_empty() => self.clone(),
            None => {
                let arguments = self.arguments().iter().map(|argument| argument.replaced(replace));
                deep(|| Term::apply(self.head(), arguments)).at(self.span())
            }
        }
    }

    /// The term with `replacement` for the one with this number among its [`subterms`](Self::subterms).
    /// A number past the last changes nothing.
    ///
    /// ```
    /// let term: macro_rule::Term = "(+ x x)".parse()?;
    /// assert_eq!(term.replaced_at(2, &"0".parse()?).to_string(), "(+ x 0)");
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    #[must_use]
    pub fn replaced_at(&self, number: usize, replacement: &Term) -> Term {
        if number == 0 {
            return replacement.clone();
        }
        if number as u64 >= self.spelt_size() {
            return self.clone();
        }
        // The number of the wanted subterm, counted from the current argument.
        let mut within = number as u64 - 1;
        let mut arguments = Arguments::from(self.arguments());
        for argument in &mut arguments {
            let size = argument.spelt_size();
            if within < size {
                *argument = deep(|| argument.replaced_at(within as usize, replacement));
                break;
            }
            within -= size;
        }
        Term::from_parts(self.head(), arguments)
    }

    /// Whether the two terms agree in all but their arguments.
    fn has_top_of(&self, other: &Term) -> bool {
        let top = |term: &Term| (term.head(), term.is_variable(), term.arguments().len());
        top(self) == top(other)
    }

    /// Whether the two are equal, if both are numerals. Those may be too deep to walk side by side.
    pub(crate) fn is_same_numeral(&self, other: &Term) -> Option<bool> {
        match (self.as_numeral(), other.as_numeral()) {
            (Some(_), Some(_)) => Some(self == other),
            _ => None,
        }
    }

    /// Replaces each variable that `value` has a term for.
    pub(crate) fn with_variables(&self, mut value: impl FnMut(&Term) -> Option<Term>) -> Term {
        self.replaced(&mut |term| {
            if term.is_ground() {
                // A ground subterm is shared, and not walked.
                Some(term.clone())
            } else if term.is_variable() {
                value(term)
            } else {
                None
            }
        })
    }
}

impl Substitution {
    /// The empty substitution.
    pub fn new() -> Substitution {
        Substitution::default()
    }

    /// The term for `variable`.
    pub fn get(&self, variable: Symbol) -> Option<&Term> {
        self.0.get(&variable)
    }

    /// Each variable with its term, in the order of their names.
    pub fn iter(&self) -> impl Iterator<Item = (Symbol, &Term)> {
        let mut pairs: Vec<_> = self.0.iter().map(|(&variable, value)| (variable, value)).collect();
        pairs.sort_unstable_by_key(|&(variable, _)| variable);
        pairs.into_iter()
    }

    /// Gives `variable` a term, in place of any that it has.
    pub fn bind(&mut self, variable: Symbol, value: Term) {
        self.0.insert(variable, value);
    }

    pub(crate) fn unbind(&mut self, variable: Symbol) {
        self.0.remove(&variable);
    }

    /// Replaces all the variables at once.
    pub fn apply(&self, term: &Term) -> Term {
        term.with_variables(|variable| self.get(variable.head()).cloned())
    }

    /// Replaces variables until none is left that has a term. No variable may lead back to itself.
    /// The result shares what a variable stands for, so check its size before walking it.
    pub(crate) fn resolve(&self, term: &Term) -> Term {
        self.resolve_with(term, &mut FxHashMap::default())
    }

    /// `resolved` remembers what each variable has come to, so that it is resolved only once.
    fn resolve_with(&self, term: &Term, resolved: &mut FxHashMap<Symbol, Term>) -> Term {
        term.with_variables(|variable| {
            let value = self.get(variable.head())?;
            if !value.is_ground() && !resolved.contains_key(&variable.head()) {
                let value = deep(|| self.resolve_with(value, resolved));
                resolved.insert(variable.head(), value);
            }
            Some(resolved.get(&variable.head()).unwrap_or(value).clone())
        })
    }

    /// Binds variables so that the two terms [`resolve`](Self::resolve) to one. Of two variables,
    /// that of `left` is bound. After a failure the substitution is of no use.
    pub(crate) fn unify(&mut self, left: &Term, right: &Term) -> Result<(), NoUnifier> {
        const MOST_WORK: u64 = 1_000_000;
        let mut pending = vec![[left.clone(), right.clone()]];
        let mut work = 0;
        while let Some(pair) = pending.pop() {
            let [left, right] = pair.map(|term| self.walk(&term).clone());
            let (variable, value) =
                if left.is_variable() { (&left, &right) } else { (&right, &left) };
            if variable.is_variable() && variable != value {
                let resolved = self.resolve(value);
                work += resolved.size();
                // This is the occurs check. A term that is too large to walk is refused below.
                if work <= MOST_WORK && resolved.variables().any(|name| name == variable.head()) {
                    return Err(NoUnifier::Clash);
                }
                self.bind(variable.head(), resolved);
            } else if let Some(is_same) = left.is_same_numeral(&right) {
                if !is_same {
                    return Err(NoUnifier::Clash);
                }
            } else if left.has_top_of(&right) {
                work += 1;
                for (left, right) in left.arguments().iter().zip(right.arguments()) {
                    pending.push([left.clone(), right.clone()]);
                }
            } else {
                return Err(NoUnifier::Clash);
            }
            if work > MOST_WORK {
                return Err(NoUnifier::TooLarge);
            }
        }
        Ok(())
    }

    /// Follows the bindings from `term` until it is no variable, or one that is unbound.
    fn walk<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while term.is_variable()
            && let Some(value) = self.get(term.head())
        {
            term = value;
        }
        term
    }

    /// This substitution, extended so that it makes `subject` of `pattern`.
    pub(crate) fn matching(mut self, pattern: &Term, subject: &Term) -> Option<Substitution> {
        self.match_with(pattern, subject, Term::eq).then_some(self)
    }

    /// Binds the variables of `pattern` so that it becomes `subject`, if it can. Where a variable
    /// has a term already, `agree` is asked about that and the term found.
    pub(crate) fn match_with(
        &mut self,
        pattern: &Term,
        subject: &Term,
        mut agree: impl FnMut(&Term, &Term) -> bool,
    ) -> bool {
        let mut pending: SmallVec<[(&Term, &Term); 8]> = SmallVec::new();
        pending.push((pattern, subject));
        while let Some((pattern, subject)) = pending.pop() {
            if pattern.is_variable() {
                match self.get(pattern.head()) {
                    Some(earlier) if agree(earlier, subject) => {}
                    Some(_) => return false,
                    None => self.bind(pattern.head(), subject.clone()),
                }
            } else if let Some(is_same) = pattern.is_same_numeral(subject) {
                if !is_same {
                    return false;
                }
            } else if pattern.has_top_of(subject) {
                pending.extend(pattern.arguments().iter().zip(subject.arguments()).rev());
            } else {
                return false;
            }
        }
        true
    }
}

impl FromIterator<(Symbol, Term)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Symbol, Term)>>(pairs: I) -> Substitution {
        Substitution(pairs.into_iter().collect())
    }
}

impl fmt::Display for Substitution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("{")?;
        for (index, (variable, value)) in self.iter().enumerate() {
            write!(f, "{}{variable} ↦ {value}", if index == 0 { "" } else { ", " })?;
        }
        f.write_str("}")
    }
}

impl fmt::Debug for Substitution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn term(text: &str) -> Term {
        text.parse().unwrap()
    }

    fn random_term(random: &mut fastrand::Rng, depth: usize, leaves: &[&str]) -> Term {
        match random.usize(..if depth == 0 { 1 } else { 3 }) {
            0 => term(random.choice(leaves).unwrap()),
            arity => Term::apply(
                Symbol::new(["s", "pair"][arity - 1]),
                Vec::from_iter((0..arity).map(|_| random_term(random, depth - 1, leaves))),
            ),
        }
    }

    #[test]
    fn what_has_no_unifier() {
        let variable = Term::variable(Symbol::new("nil"));
        for (left, right) in
            [("0", "(s x)"), ("x", "(s x)"), ("(f x y)", "(f y (s x))"), ("(f x)", "(f x y)")]
        {
            assert_eq!(term(left).unifier(&term(right)), Err(NoUnifier::Clash), "{left} {right}");
        }
        assert_eq!(term("nil").matching(&variable), None);
        assert_eq!(term("(f x x)").matching(&term("(f 0 y)")), None);
    }

    #[test]
    fn a_unifier_is_idempotent_and_most_general() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut unified = 0;
        for _ in 0..20_000 {
            let left = random_term(&mut random, 2, &["x", "y", "z", "0"]);
            let right = random_term(&mut random, 2, &["x", "y", "z", "0"]);
            let ground: Substitution = ["x", "y", "z"]
                .into_iter()
                .map(|name| (Symbol::new(name), random_term(&mut random, 1, &["0"])))
                .collect();
            let is_solution = ground.apply(&left) == ground.apply(&right);
            let Ok(unifier) = left.unifier(&right) else {
                assert!(!is_solution, "{left} {right}");
                continue;
            };
            let common = unifier.apply(&left);
            assert!(
                common == unifier.apply(&right) && common == unifier.apply(&common),
                "{left} {right}"
            );
            assert!(
                !is_solution || common.matching(&ground.apply(&left)).is_some(),
                "{left} {right}"
            );
            unified += usize::from(is_solution);
        }
        assert!(unified > 500, "{unified}");
    }

    #[test]
    fn an_exponential_unifier_is_given_up() {
        let side = |piece: fn(usize) -> String| {
            term(&format!("(f{})", (0..64).map(piece).collect::<String>()))
        };
        let left = side(|n| format!(" x{n}"));
        let right = side(|n| format!(" (pair x{0} x{0})", n + 1));
        assert_eq!(left.unifier(&right), Err(NoUnifier::TooLarge));
    }
}
