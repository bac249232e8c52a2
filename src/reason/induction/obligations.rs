//! The proof obligations of an induction on a goal: reads the goal, finds the call to follow, and
//! refuses whatever would make the induction unsound.

use rustc_hash::FxHashSet;

use super::case::Induction;
use super::goal::{self, Goal};
use super::recursion::{RunnableRules, inducted_positions};
use super::script::Obligations;
use super::soundness::{report_unproved, require_rules};
use crate::base::diagnostic::wording::{brief, counted};
use crate::base::diagnostic::{Code, Diagnostics, Problem, Problems, Setting};
use crate::base::rule::Rule;
use crate::base::source::{Source, Span};
use crate::base::term::{Symbol, Term};
use crate::reason::system::System;
use crate::translate::read;
use crate::translate::specification::Specification;
use crate::translate::theory::Theorem;
use crate::write::export::numerals::refuse_large_numerals;
use crate::write::export::smtlib;
use crate::write::export::{Export, Script};

/// A script is held as text, in which one symbol takes about as much room as so many do in a rule.
const SYMBOLS_PER_WRITTEN: u64 = 8;

/// Who is to read the obligations.
#[derive(Clone, Copy)]
enum Audience {
    Solver,
    Person,
}

impl Specification {
    /// An SMT-LIB script with a `check-sat` for each case of an induction on `goal`, by the scheme
    /// of `function`. If each gives `unsat`, the goal holds for all values of its variables.
    ///
    /// It fails unless every function that the goal and the lemmas reach is complete over declared
    /// sorts, consistent and terminating.
    ///
    /// ```
    /// let specification = macro_rule::expand("(include nat)")?;
    /// let script = specification.induction_script(macro_rule::Symbol::new("+"), "(= (+ x 0) x)")?;
    /// assert_eq!(script.to_string().matches("(check-sat)").count(), 2);
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn induction_script(
        &self,
        function: Symbol,
        goal: &str,
    ) -> Result<Export<'_>, Diagnostics> {
        self.induction_for(Audience::Solver, function, goal)
    }

    /// The cases of [`induction_script`](Self::induction_script), for a person to read.
    ///
    /// ```
    /// let specification = macro_rule::expand("(include nat)")?;
    /// let cases = specification.induction_cases(macro_rule::Symbol::new("+"), "(= (+ x 0) x)")?;
    /// assert!(cases.to_string().contains("hypothesis (= (+ u 0) u)"));
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn induction_cases(&self, function: Symbol, goal: &str) -> Result<Export<'_>, Diagnostics> {
        self.induction_for(Audience::Person, function, goal)
    }

    fn induction_for(
        &self,
        audience: Audience,
        function: Symbol,
        goal: &str,
    ) -> Result<Export<'_>, Diagnostics> {
        let system = System::new(&self.theory);
        let mut sources = self.theory.sources().clone();
        require_rules(function, &system).map_err(|problem| problem.into_error(&sources))?;

        let mut problems = Problems::default();
        self.theory.refuse_kept_owise(&mut problems);
        let script = read::admit(Source::new("<goal>", goal), &mut sources, &mut problems)
            .and_then(|file| goal::parse(&file, &self.theory, &mut problems))
            .and_then(|claim| self.script_for(audience, function, claim, &system, &mut problems));
        self.theory.test_lemmas(&mut problems);
        for lemma in self.theory.assumptions() {
            let message = "this lemma is assumed, and not proved";
            let help = "state it as a `theorem`, and `prove` will try to prove it";
            problems.push(Problem::new(Code::AssumedLemma, lemma.place, message).help(help));
        }
        let warnings = problems.conclude(&sources)?;
        let script = script.expect("only an error leaves no script");
        Ok(Export::of_script(self, script, warnings))
    }

    /// The script for `claim`. If anything is generic, the specification and the claim are
    /// monomorphised first.
    fn script_for(
        &self,
        audience: Audience,
        function: Symbol,
        claim: Theorem,
        system: &System<'_>,
        problems: &mut Problems,
    ) -> Option<Script> {
        if !self.signature().is_generic && !goal::has_instances(&claim, self.signature()) {
            let goal = Goal::new(claim, self.signature(), problems)?;
            return self.monomorphic_script(audience, function, &goal, system, problems);
        }
        let compared: Vec<&[Term]> = claim.atoms().map(|atom| atom.terms()).collect();
        let (monomorphic, instances) = match self.monomorphise(&compared) {
            Ok(monomorphised) => monomorphised,
            Err(problem) => {
                problems.push(problem);
                return None;
            }
        };
        let goal = Goal::new(claim.with_terms(instances.terms), monomorphic.signature(), problems)?;

        // The induction follows the instance of the function that the goal has, if it has one.
        let in_goal = goal.claim.terms().flat_map(Term::symbols);
        let mut symbols = in_goal.chain(monomorphic.signature().operators.keys().copied());
        let instance = symbols.find(|symbol| instances.originals.get(symbol) == Some(&function));
        let function = instance.unwrap_or(function);
        let system = System::new(&monomorphic.theory);
        monomorphic.monomorphic_script(audience, function, &goal, &system, problems)
    }

    /// The script for `goal` in a monomorphic specification. Gives `None` if there is an error.
    fn monomorphic_script(
        &self,
        audience: Audience,
        function: Symbol,
        goal: &Goal,
        system: &System<'_>,
        problems: &mut Problems,
    ) -> Option<Script> {
        let runnable = RunnableRules::new(self);
        let rules = runnable.of(function);
        let inducted = inducted_positions(function, rules, system.signature);
        let mut subterms = goal.claim.terms().flat_map(Term::stored_subterms);
        let Some(call) = subterms.find(|subterm| is_suitable(subterm, function, &inducted)) else {
            problems.push(no_suitable_call(function, &inducted, goal.claim.place));
            return None;
        };

        let lemmas: Vec<&Rule> = self.rules.iter().filter(|rule| rule.is_lemma()).collect();
        let axioms = self.axioms(goal, &lemmas, &runnable, system, problems);
        if problems.has_errors() {
            return None;
        }
        let size: u64 = axioms.iter().flat_map(|rule| rule.terms()).map(Term::size).sum();
        let most = self.theory.limits.symbols / SYMBOLS_PER_WRITTEN;
        if size.saturating_mul(rules.len() as u64) > most {
            problems.push(too_large(rules.len(), goal.claim.place));
            return None;
        }

        let induction = Induction { signature: system.signature, goal, call, inducted: &inducted };
        let cases = rules.iter().map(|rule| induction.case(rule)).collect();
        let obligations = Obligations { theory: &self.theory, goal, call, cases, axioms, lemmas };
        Some(match audience {
            Audience::Solver => obligations.to_smtlib(),
            Audience::Person => obligations.to_text(),
        })
    }

    /// The rules of the functions that `goal` and the `lemmas` reach, and then the lemmas. It is an
    /// error if one of them cannot be an axiom.
    ///
    /// An axiom about anything else could be contradictory, and would then prove every goal.
    fn axioms<'r>(
        &self,
        goal: &Goal,
        lemmas: &[&'r Rule],
        runnable: &RunnableRules<'r>,
        system: &System<'_>,
        problems: &mut Problems,
    ) -> Vec<&'r Rule> {
        let stated = goal.claim.terms().chain(lemmas.iter().flat_map(|lemma| lemma.terms()));
        let reached = system.definitions.reach(stated.flat_map(Term::symbols));
        report_unproved(&reached, Code::Induction, system, &[], problems);
        smtlib::refuse_attributes_of(system.signature, &reached, problems);

        let mut axioms = Vec::new();
        for &symbol in &reached {
            axioms.extend_from_slice(runnable.of(symbol));
        }
        axioms.extend_from_slice(lemmas);
        let written = goal.claim.terms().chain(axioms.iter().flat_map(|rule| rule.terms()));
        refuse_large_numerals(written, self.theory.limits, problems);
        axioms
    }
}

/// Whether `term` is a call of `function` whose `inducted` arguments are distinct variables.
fn is_suitable(term: &Term, function: Symbol, inducted: &[usize]) -> bool {
    if term.head() != function {
        return false;
    }
    let mut seen = FxHashSet::default();
    for (position, argument) in term.arguments().iter().enumerate() {
        if inducted.contains(&position) && !(argument.is_variable() && seen.insert(argument.head()))
        {
            return false;
        }
    }
    true
}

fn no_suitable_call(function: Symbol, inducted: &[usize], goal: Span) -> Problem {
    let name = brief(function);
    let numbers: Vec<String> = inducted.iter().map(|position| (position + 1).to_string()).collect();
    let needed = match &numbers[..] {
        [] => {
            return Problem::new(
                Code::Induction,
                goal,
                format!("the goal has no call of `{name}`"),
            );
        }
        [only] => format!("a variable as argument {only}"),
        [others @ .., last] => {
            format!("distinct variables as arguments {} and {last}", others.join(", "))
        }
    };
    let message =
        format!("the goal has no call of `{name}` with distinct variables where it recurses");
    let help = format!(
        "the induction follows the recursion of `{name}`, so the goal must call it with {needed}; \
         state the goal more generally, or name another function that it calls"
    );
    Problem::new(Code::Induction, goal, message).help(help)
}

fn too_large(cases: usize, goal: Span) -> Problem {
    let cases = counted(cases, "case");
    let message = format!("the script would repeat all the axioms for each of {cases}");
    Problem::new(Code::Limit, goal, message).raised_by(Setting::MaxSize, "the limit")
}
