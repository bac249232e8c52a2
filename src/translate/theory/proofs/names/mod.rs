//! What the names in a proof stand for. This file has the steps, `guards` the conditions that bind, and `terms` the terms.
//!
//! Each variable that a proof binds gets a symbol of its own, so that one table of sorts serves all the branches.
//! Where a name is bound again, that is an [instance](Symbol::instance) of it.

mod guards;
mod terms;

use rustc_hash::{FxHashMap, FxHashSet};

use super::WrittenProof;
use crate::base::diagnostic::wording::{brief, listed, nearest};
use crate::base::diagnostic::{Code, Problem, Problems, Proposal};
use crate::base::ordered::OrderedMap;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::{Role, Signature};
use crate::translate::syntax::declaration::VariableDeclaration;
use crate::translate::syntax::keyword;
use crate::translate::syntax::proof::{self, Proof};
use crate::translate::syntax::tree::{Expr, Name};
use crate::translate::theory::Theorem;
use crate::translate::theory::advice::{Advice, Branch, Split, Step, StepKind};

/// What the file of a proof declares for itself alone.
#[derive(Clone, Copy, Default)]
pub(in crate::translate::theory) struct FileNames<'f> {
    pub(in crate::translate::theory) variables: &'f [VariableDeclaration],
    pub(in crate::translate::theory) wildcards: &'f [Name],
}

/// The names that are bound at some place in a proof.
type Scope = imbl::OrdMap<Symbol, Binding>;

#[derive(Clone)]
enum Binding {
    /// A variable of the goal. No pattern may have its name.
    Variable(Term),
    /// A name that a `let` has bound, or that has been matched. A pattern may bind it anew.
    Alias(Term),
}

impl Binding {
    fn term(&self) -> &Term {
        let (Binding::Variable(term) | Binding::Alias(term)) = self;
        term
    }
}

pub(super) struct ProofNames<'n> {
    theorem: &'n Theorem,
    theorems: &'n OrderedMap<Symbol, &'n Theorem>,
    signature: &'n Signature,
    file: FileNames<'n>,
    scope: Scope,
    /// The names in the statement and in the proof, which a made-up name must avoid.
    taken: FxHashSet<Symbol>,
    /// How many variables have had each name.
    namesakes: FxHashMap<Symbol, usize>,
    /// How many more guards the proof may have.
    guards_left: usize,
    problems: &'n mut Problems,
}

impl<'n> ProofNames<'n> {
    pub(super) fn new(
        theorem: &'n Theorem,
        written: WrittenProof<'n, '_>,
        theorems: &'n OrderedMap<Symbol, &'n Theorem>,
        signature: &'n Signature,
        problems: &'n mut Problems,
    ) -> ProofNames<'n> {
        let variables = theorem.variables();
        let mut scope = Scope::new();
        for &name in &variables {
            scope.insert(name, Binding::Variable(Term::variable(name)));
        }
        for (name, term) in &theorem.abbreviations {
            // An unused `let`, or a branch of the statement, may have variables that the theorem has not.
            if term
                .variables()
                .all(|variable| variable.is_internal() || variables.contains(&variable))
            {
                scope.insert(*name, Binding::Alias(term.clone()));
            }
        }
        let mut taken = FxHashSet::from_iter(scope.keys().copied());
        if let Some(proof) = written.proof {
            proof.for_each_term(&mut |term| taken.extend(term.names()));
        }
        ProofNames {
            theorem,
            theorems,
            signature,
            file: written.file,
            scope,
            taken,
            namesakes: variables.into_iter().map(|name| (name, 1)).collect(),
            guards_left: guards::MOST_GUARDS,
            problems,
        }
    }

    pub(super) fn measure(&mut self, terms: &[Expr<'_>]) -> Vec<Term> {
        if let Some(first) = terms.first().filter(|first| self.is_bare_function(first)) {
            let problem = Problem::syntax(first.span, "expected a list of terms, found one term");
            let help =
                format!("even one term goes in a list: `:decreases (({} ...))`", brief(first));
            self.problems.push(problem.help(help).mend(Proposal::Enclose(first.span)));
            return Vec::new();
        }
        terms.iter().map(|term| self.term(term)).collect()
    }

    pub(super) fn proof(&mut self, proof: Proof<'_>) -> Advice {
        deep(|| {
            let mut steps = Vec::new();
            for step in proof.steps {
                self.step(step, &mut steps);
            }
            let split = proof.split.map(|split| Box::new(self.split(split)));
            Advice { steps, split, place: proof.span }
        })
    }

    fn split(&mut self, split: &proof::Split<'_>) -> Split {
        let outer = self.scope.clone();
        let mut branches = Vec::new();
        for branch in split.branches {
            let guards = self.guards(branch.conditions, 0);
            branches.push(Branch { guards, proof: self.proof(branch.proof) });
            self.scope = outer.clone();
        }
        Split { branches, otherwise: self.proof(split.otherwise) }
    }

    /// Adds to `steps` what `step` says, unless it has an error.
    fn step(&mut self, step: &proof::Step<'_>, steps: &mut Vec<Step>) {
        let kinds = match step.kind {
            proof::StepKind::Instance { theorem, values } => {
                Vec::from_iter(self.instance(theorem, values))
            }
            proof::StepKind::Have { claim, proof } => {
                vec![StepKind::Have { claim: self.formula(claim), proof: self.proof(proof) }]
            }
            proof::StepKind::Induct(term) => Vec::from_iter(self.induction(term)),
            proof::StepKind::Hide(names) => {
                names.iter().flat_map(|&name| self.hiding(name)).collect()
            }
        };
        steps.extend(kinds.into_iter().map(|kind| Step { kind, place: step.span }));
    }

    fn instance(&mut self, name: Name, written: &[(Name, &Expr<'_>)]) -> Option<StepKind> {
        let terms = Vec::from_iter(written.iter().map(|(_, term)| self.term(term)));
        let Some(cited) = self.usable_theorem(name.symbol) else {
            self.problems.push(self.no_theorem(name));
            return None;
        };
        let variables = cited.variables();
        let mut values = Vec::new();
        let mut places = FxHashMap::default();
        for (&(written, _), term) in written.iter().zip(terms) {
            let variable = cited.variable_written_as(written.symbol);
            if !variables.contains(&variable) {
                self.problems.push(no_variable(written, cited));
            } else if let Some(earlier) = places.insert(variable, written.span) {
                let message = format!("`{}` has two terms in this step", brief(written.symbol));
                let problem = Problem::new(Code::NameClash, written.span, message);
                self.problems.push(problem.also(earlier, "the other one"));
            } else {
                values.push((variable, term));
            }
        }
        let unlisted = variables.into_iter().filter(|variable| !places.contains_key(variable));
        let namesakes = unlisted
            .filter_map(|variable| Some((variable, self.scope.get(&variable)?.term().clone())))
            .filter(|(_, namesake)| namesake.is_variable());
        Some(StepKind::Instance { theorem: name.symbol, values, namesakes: namesakes.collect() })
    }

    fn induction(&mut self, written: &Expr<'_>) -> Option<StepKind> {
        let term = self.term(written);
        if term.is_variable() {
            return Some(StepKind::InductOn(term));
        }
        // The check of the sorts reports an unknown function.
        let operator = self.signature.operators.get(&term.head());
        if !term.arguments().is_empty() && operator.is_none_or(|found| found.role == Role::Defined)
        {
            return Some(StepKind::InductAlong(term));
        }
        let message = format!("`{}` is neither a variable nor a call", brief(written));
        self.problems.push(Problem::new(Code::Induction, written.span, message).help(
            "`(:induct x)` follows the constructors of `x`, and `(:induct (f x y))` the recursion of `f`",
        ));
        None
    }

    /// A function and a theorem may have one name, and then both are hidden.
    fn hiding(&mut self, name: Name) -> Vec<StepKind> {
        let symbol = name.symbol;
        let mut steps = Vec::new();
        if self.signature.is_call(&Term::constant(symbol)) {
            steps.push(StepKind::HideFunction(symbol));
        }
        if self.usable_theorem(symbol).is_some() {
            steps.push(StepKind::HideTheorem(symbol));
        }
        if steps.is_empty() {
            self.problems.push(self.nothing_to_hide(name));
        }
        steps
    }

    /// The theorem `name`, if it is the one that is being proved or an earlier one.
    fn usable_theorem(&self, name: Symbol) -> Option<&'n Theorem> {
        let (number, _, &theorem) = self.theorems.get_full(&name)?;
        (number <= self.own_number()).then_some(theorem)
    }

    fn own_number(&self) -> usize {
        self.theorems.get_index_of(&self.theorem.name).expect("it is among the theorems")
    }

    /// The names of the usable theorems, the latest first.
    fn usable_names(&self) -> impl Iterator<Item = &'n str> + use<'n> {
        self.theorems.keys().take(self.own_number() + 1).rev().map(|name| name.as_str())
    }

    fn no_theorem(&self, Name { symbol, span }: Name) -> Problem {
        let name = brief(symbol);
        if let Some(later) = self.theorems.get(&symbol) {
            return Problem::new(Code::Undeclared, span, format!("`{name}` is a later theorem"))
                .also(later.place, "it is stated here")
                .help("a proof may use only its own theorem and the earlier ones");
        }
        let problem = Problem::new(Code::Undeclared, span, format!("there is no theorem `{name}`"));
        if self.signature.operators.contains_key(&symbol) {
            return problem
                .help("a step names a theorem; to claim something, write `(:have CONDITION)`");
        }
        problem.suggest(nearest(
            symbol.as_str(),
            keyword::STEPS.into_iter().chain(self.usable_names()),
        ))
    }

    fn nothing_to_hide(&self, name: Name) -> Problem {
        if self.theorems.contains_key(&name.symbol) {
            return self.no_theorem(name);
        }
        let message = format!("there is no function or theorem `{}`", brief(name.symbol));
        let problem = Problem::new(Code::Undeclared, name.span, message);
        if self.signature.operators.contains_key(&name.symbol) {
            return problem.help("a constructor has no rules to hide");
        }
        let operators = self.signature.operators.iter().rev();
        let functions = operators.filter(|(_, operator)| operator.role == Role::Defined);
        let word = name.symbol.as_str();
        let meant = nearest(word, functions.map(|(name, _)| name.as_str()));
        problem.suggest(meant.or_else(|| nearest(word, self.usable_names())))
    }
}

fn no_variable(written: Name, theorem: &Theorem) -> Problem {
    let variables = theorem.variables();
    let message = format!("`{}` has no variable `{}`", brief(theorem.name), brief(written.symbol));
    let problem = Problem::new(Code::Undeclared, written.span, message)
        .also(theorem.place, "it is stated here")
        .suggest(nearest(written.symbol.as_str(), &variables));
    if variables.is_empty() {
        return problem;
    }
    problem.help(format!("its variables are: {}", listed(variables.iter().take(20))))
}
