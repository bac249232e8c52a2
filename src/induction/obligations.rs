//! The cases of an induction on a goal, as an SMT-LIB script.

use rustc_hash::FxHashSet;

use super::goal::Goal;
use super::{Runnable, check_function, inducted, recursive_calls, unproved};
use crate::diagnostic::wording::{brief, counted};
use crate::diagnostic::{Code, Diagnostics, Problem, Problems, Setting};
use crate::emit::numerals::refuse_large_numerals;
use crate::emit::smtlib::{self, Encoding};
use crate::emit::{Export, Script};
use crate::logic::system::System;
use crate::ordered::OrderedSet;
use crate::read;
use crate::rule::{Condition, Rule};
use crate::signature::{Signature, VariableSorts};
use crate::source::{Source, Span};
use crate::specification::Specification;
use crate::term::{Substitution, Symbol, Term};

/// The solvers count in units of their own. Either gives up on a case within a few seconds.
const RESOURCE_LIMIT: u32 = 200_000;

/// A script is held as text, in which a symbol of a rule takes about as much room as so many do.
const SYMBOLS_PER_WRITTEN: u64 = 8;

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
        let (system, mut sources, mut problems) =
            (System::new(&self.theory), self.theory.sources().clone(), Problems::default());
        check_function(&system, function).map_err(|problem| problem.into_error(&sources))?;
        self.theory.refuse_kept_owise(&mut problems);
        let file = read::admit(Source::new("<goal>", goal), &mut sources, &mut problems);
        let script = file.and_then(|file| {
            let (mut goal, place) =
                (Goal::parse(&file, &self.theory, &mut problems)?, file.span(0..file.text.len()));
            if !self.signature().is_generic && !goal.has_instances {
                goal.check(self.signature(), &mut problems)?;
                return self.obligations(&system, function, &goal, place, &mut problems);
            }
            let (specification, plain) =
                self.plain(&goal.groups()).map_err(|problem| problems.push(problem)).ok()?;
            goal.replace_terms(plain.terms);
            goal.check(specification.signature(), &mut problems)?;
            let is_copy = |symbol: &Symbol| plain.originals.get(symbol) == Some(&function);
            let copy = goal
                .terms()
                .flat_map(Term::symbols)
                .chain(specification.signature().operators.keys().copied())
                .find(is_copy);
            specification.obligations(
                &System::new(&specification.theory),
                copy.unwrap_or(function),
                &goal,
                place,
                &mut problems,
            )
        });
        let warnings = problems.conclude(&sources)?;
        Ok(Export::of_script(self, script.expect("no script comes with an error"), warnings))
    }

    fn obligations(
        &self,
        system: &System<'_>,
        function: Symbol,
        goal: &Goal,
        place: Span,
        problems: &mut Problems,
    ) -> Option<Script> {
        let runnable = Runnable::new(self);
        let is_inducted = inducted(system.signature, function, runnable.of(function));
        let Some(call) = goal
            .terms()
            .flat_map(Term::parts)
            .find(|term| is_suitable(term, function, &is_inducted))
        else {
            problems.push(no_suitable_call(function, &is_inducted, place));
            return None;
        };

        // An axiom about anything else could be contradictory, and would then prove every goal.
        let lemmas: Vec<&Rule> = self.rules.iter().filter(|rule| rule.is_lemma()).collect();
        let terms = goal.terms().chain(lemmas.iter().flat_map(|lemma| lemma.terms()));
        let reached = system.definitions.reach(terms.flat_map(Term::symbols));
        unproved(system, &reached, Code::Induction)
            .into_iter()
            .for_each(|problem| problems.push(problem));
        smtlib::refuse_attributes_of(system.signature, &reached, problems);
        let rules =
            || reached.iter().flat_map(|&symbol| runnable.of(symbol)).chain(&lemmas).copied();
        refuse_large_numerals(
            goal.terms().chain(rules().flat_map(Rule::terms)),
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
        let cases: Vec<Case> =
            runnable.of(function).iter().map(|rule| induction.case(rule)).collect();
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
            case.write(goal, &encoding, &mut script);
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

struct Induction<'i> {
    signature: &'i Signature,
    goal: &'i Goal,
    /// The call in the goal that the scheme is applied at.
    call: &'i Term,
    is_inducted: &'i [bool],
}

/// What one rule asks to be shown.
struct Case {
    constants: VariableSorts,
    conditions: Vec<Condition>,
    /// The goal's other variables, renamed: each hypothesis holds for all their values.
    universals: VariableSorts,
    hypotheses: Vec<Substitution>,
    conclusion: Substitution,
}

impl Induction<'_> {
    /// Each inducted variable of the goal, with the argument that `call` has in its place.
    fn inducted<'t>(&'t self, call: &'t Term) -> impl Iterator<Item = (Symbol, &'t Term)> {
        let pairs = self.call.arguments().iter().map(Term::head).zip(call.arguments());
        pairs.zip(self.is_inducted).filter(|(_, is_inducted)| **is_inducted).map(|(pair, _)| pair)
    }

    fn case(&self, rule: &Rule) -> Case {
        let inducted: OrderedSet<Symbol> = self.inducted(self.call).map(|(name, _)| name).collect();
        let others = self.goal.variables.iter().filter(|(name, _)| !inducted.contains(*name));
        let mut constants: VariableSorts = others.map(|(&name, &sort)| (name, sort)).collect();
        let mut taken: FxHashSet<Symbol> = constants.keys().copied().collect();
        let mut fresh = |name: Symbol| {
            let free = name.freshened(|name| {
                taken.contains(&name) || self.signature.operators.contains_key(&name)
            });
            taken.insert(free);
            free
        };
        let generalized = constants.clone();

        // The rule has a plain variable wherever it is not inducted, which is the goal's argument.
        let passed = rule.lhs.arguments().iter().zip(self.call.arguments()).zip(self.is_inducted);
        let passed: Vec<_> = passed
            .filter(|(_, is_inducted)| !**is_inducted)
            .map(|((variable, argument), _)| (variable.head(), argument))
            .collect();
        let mut instance = Substitution::default();
        for (name, sort) in self.signature.sorts_in_rule(rule) {
            if passed.iter().all(|(variable, _)| *variable != name) {
                let constant = fresh(name);
                constants.insert(constant, sort);
                instance.bind(name, Term::variable(constant));
            }
        }
        let mut conclusion = Substitution::default();
        self.inducted(&rule.lhs)
            .for_each(|(name, pattern)| conclusion.bind(name, instance.apply(pattern)));
        passed
            .into_iter()
            .for_each(|(variable, argument)| instance.bind(variable, conclusion.apply(argument)));

        let (mut universals, mut generalization) =
            (VariableSorts::default(), Substitution::default());
        for (name, sort) in generalized {
            let universal = fresh(name);
            universals.insert(universal, sort);
            generalization.bind(name, Term::variable(universal));
        }
        // From the rule as it is written: a call within the goal's own arguments does not descend.
        let hypotheses = recursive_calls(rule).into_iter().map(|call| {
            let mut hypothesis = generalization.clone();
            self.inducted(call)
                .for_each(|(name, argument)| hypothesis.bind(name, instance.apply(argument)));
            hypothesis
        });
        let conditions = rule
            .conditions()
            .iter()
            .map(|condition| condition.map_terms(|term| instance.apply(term)));
        Case {
            constants,
            conditions: conditions.collect(),
            universals,
            hypotheses: hypotheses.collect(),
            conclusion,
        }
    }
}

impl Case {
    fn write(&self, goal: &Goal, encoding: &Encoding<'_>, script: &mut Script) {
        for (&name, &sort) in &self.constants {
            script.line(format_args!("(declare-const {})", encoding.typed(name, sort)));
        }
        self.conditions.iter().for_each(|condition| {
            script.line(format_args!("(assert {})", encoding.condition(condition)))
        });
        let binders: Vec<String> = self
            .universals
            .iter()
            .map(|(&name, &sort)| format!("({})", encoding.typed(name, sort)))
            .collect();
        let hypotheses: OrderedSet<String> =
            self.hypotheses.iter().map(|hypothesis| goal.formula(hypothesis, encoding)).collect();
        for hypothesis in hypotheses {
            script.line(format_args!("(assert {})", smtlib::for_all(&binders, hypothesis, &[])));
        }
        script.line(format_args!("(assert (not {}))", goal.formula(&self.conclusion, encoding)));
        script.line("(check-sat)");
    }
}
