//! `prove` and `verify`: the theorems of a specification, in order.
//!
//! `ground` and `clauses` put the rules and the theorems to the kernel. An `attempt` at a theorem
//! lets tests and the search take turns. A proof, found or read from a `certificate`, counts once
//! the `ledger` has had the kernel replay it.

mod attempt;
mod certificate;
mod clauses;
mod explain;
mod ground;
mod ledger;
mod notation;
mod report;

use std::fmt;

pub use report::{Counterexample, Outcome, ProofReport, TheoremReport};

use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Diagnostics, Problem, Problems};
use crate::read;
use crate::refute::Refuter;
use crate::source::{Source, SourceMap, Span};
use crate::specification::Specification;
use crate::term::Symbol;
use crate::theory::{Theorem, Theory};
use attempt::Attempt;
use certificate::Reader;
use ledger::Ledger;
use report::Finding;

/// Proves the theorems of a specification, or finds counterexamples. It needs no outside solver.
///
/// Its budget counts work, so the same input always gives the same answer.
///
/// ```
/// use macro_rule::Outcome;
///
/// let specification = macro_rule::expand(
///     "(include list)
///      (theorem twice (= (reverse (reverse l)) l))
///      (theorem once (= (reverse l) l))",
/// )?;
/// let report = specification.prover().run()?;
/// let [twice, once] = report.theorems() else { unreachable!() };
/// assert_eq!(twice.outcome(), Outcome::Proved);
/// let (_, list) = once.counterexample().unwrap().values().next().unwrap();
/// assert_eq!(list.to_string(), "(cons 0 (cons 1 nil))");
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Clone)]
pub struct Prover<'t> {
    theory: &'t Theory,
    effort: u32,
    goal: Option<String>,
}

impl Specification {
    /// A prover for its theorems, at the default effort.
    pub fn prover(&self) -> Prover<'_> {
        self.theory.prover()
    }
}

impl Theory {
    /// A prover for its theorems, at the default effort.
    pub fn prover(&self) -> Prover<'_> {
        Prover { theory: self, effort: 1, goal: None }
    }

    /// Replays a [certificate](ProofReport::certificate), and searches for nothing. A theorem that it
    /// has no proof of is unknown. It fails if a proof is damaged, or rests on something that has changed.
    ///
    /// ```
    /// use macro_rule::Source;
    ///
    /// let text = "(include nat) (macro-rule (twice x) (+ x x)) (theorem even (evenp (twice x)))";
    /// let certificate = Source::new("proofs.json", &macro_rule::expand(text)?.prover().run()?.certificate());
    /// assert!(macro_rule::expand(text)?.theory().verify(certificate.clone())?.is_success());
    /// assert!(macro_rule::expand(&text.replace("x x", "x 0"))?.theory().verify(certificate).is_err());
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn verify(&self, certificate: Source) -> Result<ProofReport, Diagnostics> {
        let refused = |place, what: &str, why: &dyn fmt::Display| {
            let problem = Problem::new(
                Code::Certificate,
                place,
                format!("{what} `{}` is refused: {why}", brief(&certificate.name)),
            );
            problem.help("`prove` makes a new certificate")
        };
        let (goal, mut proofs) = certificate::open(&certificate.text).map_err(|damage| {
            refused(Span::NOWHERE, "the certificate", &damage).into_error(self.sources())
        })?;
        let report = Prover { goal, ..self.prover() }.each_theorem(
            &mut |_| {},
            &mut |ledger, _, theorem| {
                let Theorem { name, place, .. } = ledger.claim(theorem).theorem;
                let Some(proof) = proofs.shift_remove(name.as_str()) else {
                    return Ok(Finding::Unknown {
                        reason: "the certificate has no proof of it".to_owned(),
                        subgoal: None,
                    });
                };
                let refused = |why: &dyn fmt::Display| {
                    refused(place, &format!("the proof of `{}` in", brief(name)), why)
                };
                ledger.statement(theorem).map_err(|obstacle| refused(&obstacle))?;
                let mut terms = ledger.ground.vocabulary.terms.clone();
                let groups = Reader::new(ledger.dictionary(), &mut terms)
                    .groups(&proof, &ledger.premises)
                    .map_err(|damage| refused(&damage))?;
                ledger.accept(theorem, groups, &mut terms).map_err(|flaw| refused(&flaw))
            },
        )?;
        match proofs.keys().next() {
            None => Ok(report),
            Some(name) => {
                let why = format!(
                    "it proves `{}`, which is no theorem of the specification",
                    brief(name)
                );
                Err(refused(Span::NOWHERE, "the certificate", &why).into_error(self.sources()))
            }
        }
    }
}

/// Gives the verdict on the theorem with this number.
type Decide<'d> = dyn FnMut(&mut Ledger<'_>, &Refuter<'_>, usize) -> Result<Finding, Problem> + 'd;

impl Prover<'_> {
    /// Multiplies the work that a theorem may take, which by default is a few seconds' worth.
    #[must_use]
    pub fn effort(self, effort: u32) -> Self {
        Prover { effort: effort.max(1), ..self }
    }

    /// Reports on this condition alone. Those of the files' theorems that bear on it still serve it, if they are proved.
    #[must_use]
    pub fn goal(self, condition: &str) -> Self {
        Prover { goal: Some(condition.to_owned()), ..self }
    }

    /// Takes each theorem in order. What it finds is in the report; it fails only if the goal has an
    /// error, a rule is kept as `:owise`, or a limit is reached.
    pub fn run(&self) -> Result<ProofReport, Diagnostics> {
        self.observe(|_, _| {})
    }

    /// Like [`run`](Self::run), and now and then tells `progress` the theorem that it is at, and how
    /// much of the work for that is spent, from 0 to 1.
    pub fn observe(
        &self,
        mut progress: impl FnMut(Symbol, f64),
    ) -> Result<ProofReport, Diagnostics> {
        self.search(&mut progress, &mut |_| {})
    }

    /// Like [`run`](Self::run), and shows `listener` each verdict as soon as there is one.
    pub fn report_each(
        &self,
        mut listener: impl FnMut(&TheoremReport),
    ) -> Result<ProofReport, Diagnostics> {
        self.search(&mut |_, _| {}, &mut listener)
    }

    fn search(
        &self,
        progress: &mut dyn FnMut(Symbol, f64),
        listener: &mut dyn FnMut(&TheoremReport),
    ) -> Result<ProofReport, Diagnostics> {
        self.each_theorem(listener, &mut |ledger, refuter, theorem| {
            let name = ledger.claim(theorem).theorem.name;
            progress(name, 0.0);
            Ok(Attempt {
                ledger,
                theorem,
                effort: self.effort.into(),
                progress: &mut |done| progress(name, done),
            }
            .run(refuter))
        })
    }

    fn each_theorem(
        &self,
        listener: &mut dyn FnMut(&TheoremReport),
        decide: &mut Decide<'_>,
    ) -> Result<ProofReport, Diagnostics> {
        let (theory, mut sources) = (self.theory, self.theory.sources().clone());
        let theorems = self.theorems(&mut sources)?;
        let claims = theory.claims(&theorems).map_err(|problem| problem.into_error(&sources))?;
        let (mut ledger, refuter, mut problems) =
            (Ledger::new(&claims), Refuter::new(&claims), Problems::default());
        theory.warn_of_gaps(
            &Vec::from_iter(theorems.iter().flat_map(Theorem::terms).cloned()),
            &mut problems,
        );

        let is_wanted = |number: usize| match self.goal {
            Some(_) => number + 1 == theorems.len(),
            None => !theorems[number].is_assumed && !theory.is_from_library(theorems[number].place),
        };
        let (serving, mut reports) = (ledger.serving(is_wanted), Vec::new());
        for (number, theorem) in theorems.iter().enumerate() {
            if theorem.is_assumed
                && !refuter.refutes_lemma(ledger.claim(number), Code::Refuted, &mut problems)
            {
                ledger.assume(number);
            } else if !theorem.is_assumed && serving[number] {
                let finding = decide(&mut ledger, &refuter, number)
                    .map_err(|problem| problem.into_error(&sources))?;
                if is_wanted(number) {
                    let report = TheoremReport {
                        name: theorem.name,
                        location: sources.locate(theorem.place),
                        finding,
                    };
                    listener(&report);
                    reports.push(report);
                }
            }
        }
        Ok(ProofReport {
            theorems: reports,
            diagnostics: problems.located(&sources),
            proofs: ledger.proofs,
            goal: self.goal.clone(),
            is_explained: false,
        })
    }

    /// The assumed lemmas, the theorems, and then the goal.
    fn theorems(&self, sources: &mut SourceMap) -> Result<Vec<Theorem>, Diagnostics> {
        let (theory, mut problems) = (self.theory, Problems::default());
        theory.refuse_kept_owise(&mut problems);
        let file = self
            .goal
            .as_ref()
            .and_then(|text| read::admit(Source::new("<goal>", text), sources, &mut problems));
        let goal = file.and_then(|file| {
            Theorem::goal(&file, theory.signature(), &|expr| theory.open_term(expr), &mut problems)
        });
        problems.conclude(sources)?;
        let is_taken = |name| theory.theorems.iter().any(|theorem| theorem.name == name);
        let goal = goal.map(|goal| Theorem { name: goal.name.freshened(is_taken), ..goal });
        Ok(theory.assumptions().chain(theory.theorems.iter().cloned()).chain(goal).collect())
    }
}

impl fmt::Debug for Prover<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prover")
            .field("effort", &self.effort)
            .field("goal", &self.goal)
            .finish_non_exhaustive()
    }
}
