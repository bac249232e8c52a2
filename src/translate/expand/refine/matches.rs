//! A match on a value of which something may be known already, and its negation.

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::path::{Leaf, Path, Rebinding};
use super::{Refiner, STEP_COST, Task, Ways};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem};
use crate::base::rule::Origin;
use crate::base::source::Span;
use crate::base::term::{Substitution, Symbol, Term};
use crate::translate::expand::allowance::Allowance;
use crate::translate::expand::bindings::{match_on_let, variable_in_use};
use crate::translate::pattern;
use crate::translate::pattern::split::{Visitor, each_mismatch};
use crate::translate::signature::{Signature, SortId};
use crate::translate::syntax::tree::{
    Atom, AtomKind, Condition, Expr, LetAuthor, MatchOperator, Name, Negation, Polarity, Use,
};

/// A larger term is not remembered when it is matched. That costs only paths that cannot be taken.
const LARGEST_REMEMBERED: u64 = 1_000;

/// What a match looks at.
enum Subject<'a> {
    /// A variable, or a term that was matched before.
    Known(Term),
    /// A term as it is to be written, and as a value.
    New(&'a Expr<'a>, Term),
}

impl<'a> Refiner<'a, '_> {
    pub(super) fn holds(
        &mut self,
        atom: &'a Atom<'a>,
        mut path: Path<'a>,
    ) -> Result<Ways<'a>, Problem> {
        if let AtomKind::Let { term, variable, author } = atom.kind {
            self.add_let(atom, [term, variable], author, &mut path);
            return Ok(smallvec![path]);
        }
        if let Some(linear) = self.linear(atom, &path) {
            return Ok(smallvec![self.planned(path, [Task::Each(linear, Polarity::Positive)])]);
        }
        let [term, pattern] = operands(atom);
        let subject = self.subject(term, pattern, &mut path)?;
        let binding =
            path.scope.variables.get(&term.id()).filter(|_| self.names.is_variable(term)).cloned();
        // The first match on a variable, outside all inner scopes, stays as it is.
        let stays_as_written = !path.scope.is_inner
            && matches!((&subject, &binding), (Subject::Known(known), Some(binding)) if *known == binding.value && known.is_variable());
        for variable in self.variables(pattern) {
            let is_apart = variable.id() == term.id() && !stays_as_written;
            self.bind(
                variable,
                if is_apart { Rebinding::Apart } else { Rebinding::InPlace },
                &mut path,
            );
        }
        let (written, value) = (self.in_scope(pattern, &path), self.value_of(pattern, &path));
        match (subject, atom.kind) {
            (Subject::New(term, call), _) => {
                self.add_match_on_term(term, call, written, value, atom.span, &mut path)
            }
            (Subject::Known(known), AtomKind::Match { operator, .. }) if stays_as_written => {
                let variable = self.arena.alloc(path.leaves[&known.head()].variable.at(term.span));
                self.add(
                    AtomKind::Match { operator, variable, pattern: written },
                    atom.span,
                    &mut path,
                );
                path.matched.insert(known.head(), value);
            }
            (Subject::Known(known), _)
                if self.unify(known.clone(), value.clone(), atom.span, &mut path) => {}
            (Subject::Known(_), _) => return Ok(Ways::new()),
        }
        if let AtomKind::Match { operator, .. } = atom.kind
            && !pattern.mentions(term.symbol())
        {
            match path.scope.variables.get_mut(&term.id()) {
                Some(binding) if operator.keeps_variable() => {
                    binding.hidden_by = Some((atom.span, LetAuthor::AtRemoval))
                }
                _ => _ = path.scope.variables.remove(&term.id()),
            }
        }
        Ok(smallvec![path])
    }

    /// A way for each pattern of the complement.
    pub(super) fn fails(
        &mut self,
        atom: &'a Atom<'a>,
        mut path: Path<'a>,
    ) -> Result<Ways<'a>, Problem> {
        if let Some(linear) = self.linear(atom, &path) {
            return Ok(smallvec![self.planned(path, [Task::Refute(linear)])]);
        }
        let [term, pattern] = operands(atom);
        let (subject, shape) = (self.subject(term, pattern, &mut path)?, self.names.term(pattern));
        let known = match &subject {
            Subject::Known(known) if !pattern::may_match(&shape, known) => {
                return Ok(smallvec![path]);
            }
            Subject::Known(known) => known.clone(),
            Subject::New(..) => Term::variable(Symbol::internal(path.leaves.len())),
        };
        let mut seen = FxHashSet::default();
        let leaves: Vec<Symbol> = known.variables().filter(|&leaf| seen.insert(leaf)).collect();
        let cells = self.complement(&shape, &known, &leaves, atom.span, &path)?;
        let ways = cells.into_iter().map(|cell| {
            let (mut path, mut new_leaves) = (path.clone(), Substitution::default());
            for (&leaf, value) in leaves.iter().zip(cell).filter(|(_, value)| !value.is_variable())
            {
                for name in value.variables() {
                    let variable =
                        self.invent(Name { symbol: name, span: pattern.span }, name, &mut path);
                    new_leaves.bind(name, path.new_leaf(Leaf { variable, is_invented: true }));
                }
                let value = new_leaves.apply(&value);
                match &subject {
                    Subject::Known(_) => self.add_match(leaf, value, atom.span, &mut path),
                    Subject::New(term, call) => {
                        let written = self.arena.alloc(self.expr_of(&value, pattern.span, &path));
                        self.add_match_on_term(
                            term,
                            call.clone(),
                            written,
                            value,
                            atom.span,
                            &mut path,
                        );
                    }
                }
            }
            path
        });
        Ok(ways.collect())
    }

    /// For each instance of `known` that `shape` does not match, what stands for each of its `leaves`.
    fn complement(
        &mut self,
        shape: &Term,
        known: &Term,
        leaves: &[Symbol],
        place: Span,
        path: &Path<'a>,
    ) -> Result<Vec<Vec<Term>>, Problem> {
        let negation =
            self.negations[self.negations.partition_point(|negation| negation.atom < place)];
        if let Some(subterm) = shape
            .stored_subterms()
            .find(|subterm| !subterm.is_variable() && !self.signature.is_free(subterm.head()))
        {
            return Err(not_negatable(negation).also(
                subterm.span(),
                format!("`{}` is no plain constructor", brief(subterm.head())),
            ));
        }
        // The author's own names suit the parts of the same constructors.
        let own: FxHashSet<Symbol> = shape.variables().collect();
        let reserved: FxHashSet<Symbol> = self
            .written
            .iter()
            .filter(|name| !own.contains(name))
            .chain(path.taken.keys())
            .copied()
            .collect();
        self.allowance.spend_steps(reserved.len() / STEP_COST, self.origin)?;

        let mut cells = ComplementCells {
            signature: self.signature,
            allowance: self.allowance,
            origin: self.origin,
            negation,
            leaves,
            found: Vec::new(),
        };
        each_mismatch(shape, known, reserved, self.signature, &mut cells)?;
        Ok(cells.found)
    }

    fn subject(
        &mut self,
        term: &'a Expr<'a>,
        pattern: &'a Expr<'a>,
        path: &mut Path<'a>,
    ) -> Result<Subject<'a>, Problem> {
        let written = self.renamed(term, path);
        for variable in self
            .variables(pattern)
            .into_iter()
            .filter(|variable| variable.id() != term.id() && !path.scope.is_within_result)
        {
            if let Some(outer) =
                path.scope.variables.get(&variable.id()).filter(|outer| outer.hidden_by.is_none())
            {
                return Err(variable_in_use(variable, outer.variable.span));
            }
        }
        let value = self.value_of(term, path);
        if self.names.is_variable(term) {
            return match path.scope.variables[&term.id()].hidden_by {
                Some((span, author))
                    if author == LetAuthor::Specifier || !path.scope.is_within_result =>
                {
                    Err(match_on_let(term, span, author))
                }
                _ => Ok(Subject::Known(path.known(&value))),
            };
        }
        self.allowance.spend_steps(term.size() as usize + path.calls.len(), self.origin)?;
        let call = (value.size() <= LARGEST_REMEMBERED).then(|| path.known(&value));
        let earlier = path.calls.iter().find(|[earlier, _]| {
            call.as_ref()
                .is_some_and(|call| earlier.head() == call.head() && path.known(earlier) == *call)
        });
        Ok(earlier.map_or(Subject::New(written, value), |[_, pattern]| {
            Subject::Known(path.known(pattern))
        }))
    }

    /// Adds the matches and `let`s that make `known` an instance of `pattern`, whose leaves are new.
    /// Gives `false` if there is a clash.
    fn unify(&mut self, known: Term, pattern: Term, span: Span, path: &mut Path<'a>) -> bool {
        let mut pending = vec![[known, pattern]];
        while let Some([known, pattern]) = pending.pop() {
            let known = if known.is_variable() { path.known(&known) } else { known };
            if known.is_variable()
                && (!pattern.is_variable() || path.leaves[&known.head()].is_invented)
            {
                self.add_match(known.head(), pattern, span, path);
            } else if pattern.is_variable() {
                let [term, variable] = [&known, &pattern]
                    .map(|value| &*self.arena.alloc(self.expr_of(value, span, path)));
                self.add(
                    AtomKind::Let { term, variable, author: LetAuthor::Unification },
                    span,
                    path,
                );
                path.matched.insert(pattern.head(), known);
            } else if known.head() != pattern.head()
                || known.is_same_numeral(&pattern) == Some(false)
            {
                return false;
            } else if known != pattern {
                pending.extend(
                    known
                        .arguments()
                        .iter()
                        .zip(pattern.arguments())
                        .rev()
                        .map(|(a, b)| [a.clone(), b.clone()]),
                );
            }
        }
        true
    }

    /// If the pattern repeats a variable: the match without repetition, and then the comparisons.
    fn linear(&mut self, atom: &'a Atom<'a>, path: &Path<'a>) -> Option<&'a [Condition<'a>]> {
        let ([_, pattern], arena) = (operands(atom), self.arena);
        if self.names.term(pattern).is_linear() {
            return None;
        }
        let (mut seen, mut comparisons) = (FxHashSet::default(), Vec::new());
        let linear = &*arena.alloc(pattern.mapped(arena, &mut |subterm| {
            if !self.names.is_variable(&subterm) || seen.insert(subterm.id()) {
                return subterm;
            }
            let name = self.unused_name(subterm.symbol(), path);
            self.written.insert(name);
            let again = self.invent(subterm.name, name, &mut Path::new());
            comparisons.push(Atom::new(AtomKind::Equal(arena.alloc(subterm), again), atom.span));
            again.clone()
        }));
        let first =
            atom.map_operands(&|term, purpose| if purpose == Use::Pattern { linear } else { term });
        let atoms =
            [first].into_iter().chain(comparisons).map(|atom| Condition::Atom(arena.alloc(atom)));
        Some(arena.alloc_slice_copy(&Vec::from_iter(atoms)))
    }

    fn variables(&self, pattern: &'a Expr<'a>) -> Vec<&'a Expr<'a>> {
        let mut variables = Vec::new();
        pattern.for_each(&mut |subterm| {
            variables.extend(self.names.is_variable(subterm).then_some(subterm))
        });
        variables
    }

    fn add_let(
        &mut self,
        atom: &Atom<'a>,
        [term, variable]: [&'a Expr<'a>; 2],
        author: LetAuthor,
        path: &mut Path<'a>,
    ) {
        let (written, value) = (self.renamed(term, path), self.value_of(term, path));
        // A leaf may still be matched, as a subterm of another value, so it must keep its name.
        let is_leaf =
            path.scope.variables.get(&variable.id()).is_some_and(|outer| outer.hidden_by.is_none());
        self.bind(variable, if is_leaf { Rebinding::Apart } else { Rebinding::InPlace }, path);
        let binding = &mut path.scope.variables[&variable.id()];
        (binding.value, binding.hidden_by) = (value, Some((atom.span, author)));
        self.add(
            AtomKind::Let { term: written, variable: self.in_scope(variable, path), author },
            atom.span,
            path,
        );
    }

    fn add_match(&mut self, leaf: Symbol, value: Term, span: Span, path: &mut Path<'a>) {
        let [variable, pattern] = [&Term::variable(leaf), &value]
            .map(|value| &*self.arena.alloc(self.expr_of(value, span, path)));
        self.add(AtomKind::Match { operator: MatchOperator::At, variable, pattern }, span, path);
        path.matched.insert(leaf, value);
    }

    fn add_match_on_term(
        &self,
        term: &'a Expr<'a>,
        call: Term,
        pattern: &'a Expr<'a>,
        value: Term,
        span: Span,
        path: &mut Path<'a>,
    ) {
        self.add(AtomKind::MatchTerm { term, pattern }, span, path);
        path.calls.extend((call.size() <= LARGEST_REMEMBERED).then_some([call, value]));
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

struct ComplementCells<'c> {
    signature: &'c Signature,
    allowance: &'c mut Allowance,
    origin: Origin,
    negation: Negation,
    leaves: &'c [Symbol],
    found: Vec<Vec<Term>>,
}

impl Visitor for ComplementCells<'_> {
    type Stop = Problem;

    fn splitting(&mut self, sort: SortId, pattern: &Term, ways: usize) -> Result<(), Problem> {
        self.allowance.spend_split(
            &pattern.clone().at(self.negation.atom),
            STEP_COST * ways,
            self.origin,
        )?;
        if let Some(help) = self.signature.digits_as_constants(sort) {
            return Err(not_negatable(self.negation).help(help));
        }
        let (sort, head) = (self.signature.sort(sort), brief(pattern.head()));
        if !sort.is_closed() {
            let name = if sort.is_inferred {
                format!("the sort of `{head}`")
            } else {
                format!("`{}`", brief(sort.name))
            };
            return Err(not_negatable(self.negation)
                .also(pattern.span(), "the other constructors of this sort are not known")
                .help(format!("declare {name} with all its constructors, as in `(sort Nat 0 (s Nat))`; or write out each case")));
        }
        let mut attributes = sort
            .constructors
            .iter()
            .filter_map(|&name| Some((name, self.signature.operator(name).maude_attribute()?)));
        attributes.next().map_or(Ok(()), |(name, attribute)| {
            Err(not_negatable(self.negation).also(attribute.span, attribute.as_obstacle(name)))
        })
    }

    fn cell(&mut self, splits: &Substitution, _: &[usize]) -> Result<(), Problem> {
        let cell: Vec<Term> =
            self.leaves.iter().map(|&leaf| splits.resolve(&Term::variable(leaf))).collect();
        self.allowance.spend_steps(
            STEP_COST * cell.iter().map(Term::size).sum::<u64>() as usize,
            self.origin,
        )?;
        self.found.push(cell);
        Ok(())
    }
}

fn not_negatable(Negation { atom, negator }: Negation) -> Problem {
    Problem::new(Code::NotNegatable, atom, "this match cannot be negated")
        .also(negator.span, format!("this `{}` needs the negation", negator.symbol))
}
