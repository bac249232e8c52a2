//! The cases of an induction on a goal, as an SMT-LIB script or as text.

use rustc_hash::FxHashSet;

use super::case::{Induction, InductionCase};
use super::goal::{self, Goal};
use super::{RunnableRules, check_function, inducted, unproved};
use crate::base::diagnostic::wording::{brief, counted};
use crate::base::diagnostic::{Code, Diagnostics, Problem, Problems, Setting};
use crate::base::rule::Rule;
use crate::base::source::{Source, Span};
use crate::base::term::{Symbol, Term};
use crate::reason::system::System;
use crate::translate::read;
use crate::translate::specification::Specification;
use crate::write::export::numerals::{for_person, refuse_large_numerals};
use crate::write::export::smtlib::{self, Encoding};
use crate::write::export::{Export, Script};

/// The solvers count in units of their own. Either gives up on a case within a few seconds.
const RESOURCE_LIMIT: u32 = 200_000;

/// A script is held as text, in which a symbol of a rule takes about as much room as so many do.
const SYMBOLS_PER_WRITTEN: u64 = 8;

#[derive(Clone, Copy, PartialEq)]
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
        let (system, mut sources, mut problems) =
            (System::new(&self.theory), self.theory.sources().clone(), Problems::default());
        check_function(&system, function).map_err(|problem| problem.into_error(&sources))?;
        self.theory.refuse_kept_owise(&mut problems);
        let file = read::admit(Source::new("<goal>", goal), &mut sources, &mut problems);
        let script = file.and_then(|file| {
            let claim = goal::parse(&file, &self.theory, &mut problems)?;
            if !self.signature().is_generic && !goal::has_instances(&claim, self.signature()) {
                let goal = Goal::new(claim, self.signature(), &mut problems)?;
                return self.obligations(audience, &system, function, &goal, &mut problems);
            }
            let groups = Vec::from_iter(claim.atoms().map(|atom| atom.terms()));
            let (specification, plain) =
                self.plain(&groups).map_err(|problem| problems.push(problem)).ok()?;
            let goal =
                Goal::new(claim.with_terms(plain.terms), specification.signature(), &mut problems)?;
            let symbols = goal
                .claim
                .terms()
                .flat_map(Term::symbols)
                .chain(specification.signature().operators.keys().copied());
            let copy =
                symbols.into_iter().find(|symbol| plain.originals.get(symbol) == Some(&function));
            let system = System::new(&specification.theory);
            specification.obligations(
                audience,
                &system,
                copy.unwrap_or(function),
                &goal,
                &mut problems,
            )
        });
        self.theory.test_lemmas(&mut problems);
        for lemma in self.theory.assumptions() {
            let problem = Problem::new(
                Code::AssumedLemma,
                lemma.place,
                "this lemma is assumed, and not proved",
            );
            problems
                .push(problem.help("state it as a `theorem`, and `prove` will try to prove it"));
        }
        let warnings = problems.conclude(&sources)?;
        Ok(Export::of_script(self, script.expect("no script comes with an error"), warnings))
    }

    fn obligations(
        &self,
        audience: Audience,
        system: &System<'_>,
        function: Symbol,
        goal: &Goal,
        problems: &mut Problems,
    ) -> Option<Script> {
        let (runnable, place) = (RunnableRules::new(self), goal.claim.place);
        let is_inducted = inducted(system.signature, function, runnable.of(function));
        let Some(call) = goal
            .claim
            .terms()
            .flat_map(Term::stored_subterms)
            .find(|term| is_suitable(term, function, &is_inducted))
        else {
            problems.push(no_suitable_call(function, &is_inducted, place));
            return None;
        };

        // An axiom about anything else could be contradictory, and would then prove every goal.
        let lemmas: Vec<&Rule> = self.rules.iter().filter(|rule| rule.is_lemma()).collect();
        let terms = goal.claim.terms().chain(lemmas.iter().flat_map(|lemma| lemma.terms()));
        let reached = system.definitions.reach(terms.flat_map(Term::symbols));
        unproved(system, &reached, Code::Induction)
            .into_iter()
            .for_each(|problem| problems.push(problem));
        smtlib::refuse_attributes_of(system.signature, &reached, problems);
        let rules =
            || reached.iter().flat_map(|&symbol| runnable.of(symbol)).chain(&lemmas).copied();
        refuse_large_numerals(
            goal.claim.terms().chain(rules().flat_map(Rule::terms)),
            self.theory.limits,
            problems,
        );
        if problems.has_errors() {
            return None;
        }

        let induction =
            Induction { signature: system.signature, goal, call, is_inducted: &is_inducted };
        let count = runnable.of(function).len();
        if rules().flat_map(Rule::terms).map(Term::size).sum::<u64>().saturating_mul(count as u64)
            > self.theory.limits.symbols / SYMBOLS_PER_WRITTEN
        {
            let message = format!(
                "the script would repeat all the axioms for each of {}",
                counted(count, "case")
            );
            problems.push(
                Problem::new(Code::Limit, place, message).raised_by(Setting::MaxSize, "the limit"),
            );
            return None;
        }
        let cases: Vec<InductionCase> =
            runnable.of(function).iter().map(|rule| induction.case(rule)).collect();
        if audience == Audience::Person {
            let (mut script, shown) =
                (Script::default(), |term: &Term| for_person(term, &self.theory));
            lemmas.iter().for_each(|lemma| script.line(format_args!("assumed: {lemma}")));
            for (index, case) in cases.iter().enumerate() {
                let instance = shown(&case.conclusion.apply(call));
                script.line(format_args!("case {} of {count}: {instance}", index + 1));
                case.write_text(goal, &shown, &mut script);
            }
            return Some(script);
        }
        let of_cases = cases
            .iter()
            .flat_map(|case| case.constants.keys().chain(case.universals.keys()))
            .copied();
        let mut encoding = Encoding::new(
            system.signature,
            of_cases.chain(rules().flat_map(Rule::terms).flat_map(Term::variables)),
        );
        let mut axioms = encoding.declarations();
        // All that is reached is total, so nothing is lost with a `def`.
        rules().for_each(|rule| axioms.line(encoding.axiom(rule, &mut Problems::default())));

        let mut script = Script::default();
        script.comment(
            ";",
            format_args!("By induction on {call}. The goal holds if every case gives unsat."),
        );
        lemmas.iter().for_each(|lemma| script.comment(";", format_args!("assumed: {lemma}")));
        for (index, case) in cases.iter().enumerate() {
            if index > 0 {
                script.line("(reset)");
            }
            script.gap();
            script.comment(
                ";",
                format_args!(
                    "case {} of {}: {}",
                    index + 1,
                    cases.len(),
                    case.conclusion.apply(call)
                ),
            );
            script.line(format_args!("(set-option :reproducible-resource-limit {RESOURCE_LIMIT})"));
            script.append(&axioms);
            script.gap();
            case.write_smtlib(goal, &encoding, &mut script);
        }
        Some(script)
    }
}

/// Whether `term` is a call of `function` whose inducted arguments are distinct variables.
fn is_suitable(term: &Term, function: Symbol, is_inducted: &[bool]) -> bool {
    let mut seen = FxHashSet::default();
    let mut arguments =
        term.arguments().iter().zip(is_inducted).filter(|(_, is_inducted)| **is_inducted);
    term.head() == function
        && arguments.all(|(argument, _)| argument.is_variable() && seen.insert(argument.head()))
}

fn no_suitable_call(function: Symbol, is_inducted: &[bool], goal: Span) -> Problem {
    let name = brief(function);
    let problem = |message: String| Problem::new(Code::Induction, goal, message);
    let positions = (1..=is_inducted.len()).filter(|number| is_inducted[number - 1]);
    let positions: Vec<String> = positions.map(|number| number.to_string()).collect();
    let needed = match &positions[..] {
        [] => return problem(format!("the goal has no call of `{name}`")),
        [only] => format!("a variable as argument {only}"),
        [others @ .., last] => {
            format!("distinct variables as arguments {} and {last}", others.join(", "))
        }
    };
    problem(format!("the goal has no call of `{name}` with distinct variables where it recurses"))
        .help(format!(
            "the induction follows the recursion of `{name}`, so the goal must call it with {needed}; \
             state the goal more generally, or name another function that it calls"
        ))
}
