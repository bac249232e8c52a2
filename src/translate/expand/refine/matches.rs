//! A match on a value of which something may be known already, and its negation.
//!
//! The paper allows one match on a variable. So a later one is unified with what the first has found:
//!
//! ```text
//! (@ x (s u)) (@ x (s 0))   →   (@ x (s u)) (@ u 0)
//! (@ x (s u)) (@ x (s v))   →   (@ x (s u)) (let u v)
//! (@ x (s u)) (@ x 0)       →   no path
//! ```

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::path::{Hiding, Leaf, MatchedTerm, Path, Rebinding};
use super::{Refiner, Task, Ways};
use crate::base::diagnostic::Problem;
use crate::base::source::Span;
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::expand::match_errors::{match_on_let, variable_in_use};
use crate::translate::pattern;
use crate::translate::syntax::tree::{
    Atom, AtomKind, Condition, Expr, LetAuthor, MatchOperator, Name, Polarity, Use,
};

/// A larger term is not remembered when it is matched. That costs only paths that cannot be taken.
const LARGEST_REMEMBERED: u64 = 1_000;

/// What a match looks at.
enum Subject<'a> {
    /// What is known of a variable, or of a term that was matched before.
    Known(Term),
    /// A term that is matched for the first time.
    New(Operand<'a>),
}

/// A term or a pattern in both its forms.
#[derive(Clone)]
struct Operand<'a> {
    /// The term as it is to be written.
    written: &'a Expr<'a>,
    /// The term over leaves.
    value: Term,
}

impl<'a> Refiner<'a, '_> {
    /// The way on which the match or `let` holds, unless it clashes with what is known.
    pub(super) fn holds(
        &mut self,
        atom: &'a Atom<'a>,
        mut path: Path<'a>,
    ) -> Result<Ways<'a>, Problem> {
        if let AtomKind::Let { term, variable, author } = atom.kind {
            self.add_let(term, variable, Hiding { span: atom.span, author }, &mut path);
            return Ok(smallvec![path]);
        }
        if let Some(linear) = self.linearised(atom, &path) {
            return Ok(smallvec![self.planned(path, [Task::Each(linear, Polarity::Positive)])]);
        }
        let [term, pattern] = operands(atom);
        let subject = self.subject(term, pattern, &mut path)?;
        let stays_as_written = self.is_first_match(term, &subject, &path);
        for variable in self.variables(pattern) {
            let is_apart = variable.id() == term.id() && !stays_as_written;
            let rebinding = if is_apart { Rebinding::Apart } else { Rebinding::InPlace };
            self.bind(variable, rebinding, &mut path);
        }
        let written = self.in_scope(pattern, &path);
        let value = self.value_of(pattern, &path);
        match (subject, atom.kind) {
            (Subject::New(subject), _) => {
                self.add_match_on_term(subject, Operand { written, value }, atom.span, &mut path);
            }
            (Subject::Known(leaf), AtomKind::Match { operator, .. }) if stays_as_written => {
                let variable = self.arena.alloc(path.leaves[&leaf.head()].variable.at(term.span));
                let kind = AtomKind::Match { operator, variable, pattern: written };
                self.add(kind, atom.span, &mut path);
                path.matched.insert(leaf.head(), value);
            }
            (Subject::Known(known), _) => {
                if !self.unify(known, value, atom.span, &mut path) {
                    return Ok(Ways::new());
                }
            }
        }
        if let AtomKind::Match { operator, .. } = atom.kind
            && !pattern.mentions(term.symbol())
        {
            // After `@` the variable stands for the pattern, and after `@@` it is unbound.
            if !operator.keeps_variable() {
                path.scope.variables.remove(&term.id());
            } else if let Some(binding) = path.scope.variables.get_mut(&term.id()) {
                binding.hidden_by = Some(Hiding { span: atom.span, author: LetAuthor::AtRemoval });
            }
        }
        Ok(smallvec![path])
    }

    /// Whether `term` is a variable that nothing has matched, outside all inner scopes. The paper's
    /// passes can take such a match as it is.
    fn is_first_match(&self, term: &Expr<'a>, subject: &Subject<'a>, path: &Path<'a>) -> bool {
        let Subject::Known(known) = subject else { return false };
        let Some(binding) = path.scope.variables.get(&term.id()) else { return false };
        !path.scope.is_inner
            && self.names.is_variable(term)
            && known.is_variable()
            && *known == binding.value
    }

    /// The ways on which the match fails: one for each pattern of the complement.
    pub(super) fn fails(
        &mut self,
        atom: &'a Atom<'a>,
        mut path: Path<'a>,
    ) -> Result<Ways<'a>, Problem> {
        if let Some(linear) = self.linearised(atom, &path) {
            return Ok(smallvec![self.planned(path, [Task::Refute(linear)])]);
        }
        let [term, pattern] = operands(atom);
        let subject = self.subject(term, pattern, &mut path)?;
        let shape = self.names.term(pattern);
        let known = match &subject {
            Subject::Known(known) if !pattern::may_match(&shape, known) => {
                return Ok(smallvec![path]);
            }
            Subject::Known(known) => known.clone(),
            Subject::New(_) => Term::variable(Symbol::internal(path.leaves.len())),
        };
        let mut seen = FxHashSet::default();
        let leaves: Vec<Symbol> = known.variables().filter(|&leaf| seen.insert(leaf)).collect();

        let mut ways = Ways::new();
        for cell in self.complement(&shape, &known, &leaves, atom.span, &path)? {
            let mut way = path.clone();
            let mut new_leaves = Substitution::default();
            for (&leaf, value) in leaves.iter().zip(cell) {
                if value.is_variable() {
                    continue;
                }
                self.invent_leaves(&value, pattern.span, &mut new_leaves, &mut way);
                let value = new_leaves.apply(&value);
                match &subject {
                    Subject::Known(_) => self.add_match(leaf, value, atom.span, &mut way),
                    Subject::New(subject) => {
                        let written = self.written_at(&value, pattern.span, &way);
                        let other = Operand { written, value };
                        self.add_match_on_term(subject.clone(), other, atom.span, &mut way);
                    }
                }
            }
            ways.push(way);
        }
        Ok(ways)
    }

    /// Binds each variable of `pattern`, which a complement has named, to a new leaf in `leaves`.
    fn invent_leaves(
        &mut self,
        pattern: &Term,
        span: Span,
        leaves: &mut Substitution,
        path: &mut Path<'a>,
    ) {
        for name in pattern.variables() {
            let variable = self.invent(Name { symbol: name, span }, name, path);
            leaves.bind(name, path.new_leaf(Leaf { variable, is_invented: true }));
        }
    }

    /// What a match of `term` with `pattern` looks at. Fails if the match breaks a side condition.
    fn subject(
        &mut self,
        term: &'a Expr<'a>,
        pattern: &'a Expr<'a>,
        path: &mut Path<'a>,
    ) -> Result<Subject<'a>, Problem> {
        let written = self.renamed(term, path);
        // A match within a result has a scope of its own, so it may use any name.
        if !path.scope.is_within_result {
            self.check_variables_are_new(term, pattern, path)?;
        }
        let value = self.value_of(term, path);
        if self.names.is_variable(term) {
            if let Some(Hiding { span, author }) = path.scope.variables[&term.id()].hidden_by
                && (author == LetAuthor::Specifier || !path.scope.is_within_result)
            {
                return Err(match_on_let(term, span, author));
            }
            return Ok(Subject::Known(path.known(&value)));
        }
        let cost = term.size() as usize + path.matched_terms.len();
        self.allowance.spend_steps(cost, self.origin)?;
        if value.size() <= LARGEST_REMEMBERED
            && let Some(known) = path.earlier_pattern(&value)
        {
            return Ok(Subject::Known(known));
        }
        Ok(Subject::New(Operand { written, value }))
    }

    /// Refuses a variable of `pattern` that is in use, unless it is the matched `term` itself.
    fn check_variables_are_new(
        &self,
        term: &Expr<'a>,
        pattern: &'a Expr<'a>,
        path: &Path<'a>,
    ) -> Result<(), Problem> {
        for variable in self.variables(pattern) {
            if variable.id() != term.id()
                && let Some(outer) = path.scope.variables.get(&variable.id())
                && outer.hidden_by.is_none()
            {
                return Err(variable_in_use(variable, outer.variable.span));
            }
        }
        Ok(())
    }

    /// Adds the matches and `let`s that make `known` an instance of `pattern`, whose leaves are new.
    /// Gives `false` if there is a clash.
    fn unify(&mut self, known: Term, pattern: Term, span: Span, path: &mut Path<'a>) -> bool {
        let mut pending = vec![[known, pattern]];
        while let Some([known, pattern]) = pending.pop() {
            let known = if known.is_variable() { path.known(&known) } else { known };
            // Of two variables, an invented one gives way to the author's.
            let is_refined = known.is_variable()
                && (!pattern.is_variable() || path.leaves[&known.head()].is_invented);
            if is_refined {
                self.add_match(known.head(), pattern, span, path);
            } else if pattern.is_variable() {
                let term = self.written_at(&known, span, path);
                let variable = self.written_at(&pattern, span, path);
                let author = LetAuthor::Unification;
                self.add(AtomKind::Let { term, variable, author }, span, path);
                path.matched.insert(pattern.head(), known);
            } else if known.head() != pattern.head()
                || known.is_same_numeral(&pattern) == Some(false)
            {
                return false;
            } else if known != pattern {
                for (known, pattern) in known.arguments().iter().zip(pattern.arguments()).rev() {
                    pending.push([known.clone(), pattern.clone()]);
                }
            }
        }
        true
    }

    /// The conditions that stand for the match, if its pattern repeats a variable:
    /// `(@ p (pair x x))` is `(@ p (pair x x1)) (= x x1)`.
    fn linearised(&mut self, atom: &'a Atom<'a>, path: &Path<'a>) -> Option<&'a [Condition<'a>]> {
        let [_, pattern] = operands(atom);
        if self.names.term(pattern).is_linear() {
            return None;
        }
        let arena = self.arena;
        let mut seen = FxHashSet::default();
        let mut comparisons = Vec::new();
        let linear = pattern.mapped(arena, &mut |subterm| {
            if !self.names.is_variable(&subterm) || seen.insert(subterm.id()) {
                return subterm;
            }
            let name = self.unused_name(subterm.symbol(), path);
            self.written.insert(name);
            // The name is not taken on `path` until the match binds it.
            let again = self.invented_variable(subterm.name, name);
            comparisons.push(Atom::new(AtomKind::Equal(arena.alloc(subterm), again), atom.span));
            again.clone()
        });
        let linear = &*arena.alloc(linear);
        let first = atom.map_operands(&|term, purpose| match purpose {
            Use::Pattern => linear,
            Use::Term => term,
        });
        let atoms = [first].into_iter().chain(comparisons);
        let conditions = Vec::from_iter(atoms.map(|atom| Condition::Atom(arena.alloc(atom))));
        Some(arena.alloc_slice_copy(&conditions))
    }

    fn variables(&self, pattern: &'a Expr<'a>) -> Vec<&'a Expr<'a>> {
        let mut variables = Vec::new();
        pattern.for_each(&mut |subterm| {
            if self.names.is_variable(subterm) {
                variables.push(subterm);
            }
        });
        variables
    }

    fn add_let(
        &mut self,
        term: &'a Expr<'a>,
        variable: &'a Expr<'a>,
        hiding: Hiding,
        path: &mut Path<'a>,
    ) {
        let written = self.renamed(term, path);
        let value = self.value_of(term, path);
        // A leaf may still be matched, as a subterm of another value, so it must keep its name.
        let outer = path.scope.variables.get(&variable.id());
        let is_leaf = outer.is_some_and(|outer| outer.hidden_by.is_none());
        self.bind(variable, if is_leaf { Rebinding::Apart } else { Rebinding::InPlace }, path);
        let binding = &mut path.scope.variables[&variable.id()];
        binding.value = value;
        binding.hidden_by = Some(hiding);

        let variable = self.in_scope(variable, path);
        let kind = AtomKind::Let { term: written, variable, author: hiding.author };
        self.add(kind, hiding.span, path);
    }

    fn add_match(&mut self, leaf: Symbol, value: Term, span: Span, path: &mut Path<'a>) {
        let variable = self.written_at(&Term::variable(leaf), span, path);
        let pattern = self.written_at(&value, span, path);
        self.add(AtomKind::Match { operator: MatchOperator::At, variable, pattern }, span, path);
        path.matched.insert(leaf, value);
    }

    fn add_match_on_term(
        &self,
        term: Operand<'a>,
        pattern: Operand<'a>,
        span: Span,
        path: &mut Path<'a>,
    ) {
        self.add(AtomKind::MatchTerm { term: term.written, pattern: pattern.written }, span, path);
        if term.value.size() <= LARGEST_REMEMBERED {
            path.matched_terms.push(MatchedTerm { term: term.value, pattern: pattern.value });
        }
    }

    fn add(&self, kind: AtomKind<'a>, span: Span, path: &mut Path<'a>) {
        path.conditions.push(Condition::Atom(self.arena.alloc(Atom::new(kind, span))));
    }
}

/// What a match looks at, and its pattern.
fn operands<'a>(atom: &Atom<'a>) -> [&'a Expr<'a>; 2] {
    let mut operands = atom.operands();
    std::array::from_fn(|_| operands.next().expect("a match has two operands"))
}
