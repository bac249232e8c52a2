//! The stages from sources to a specification, and their options.

use std::fmt;
use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Diagnostics, Problems};
use crate::base::limits::Limits;
use crate::base::rule::{Clause, Rule};
use crate::base::source::{Source, Span};
use crate::reason::check::simplify::simplify;
use crate::translate::expand::{self, Expanded, Purpose, TraceStep, Tracer, otherwise};
use crate::translate::read::{self, Disk, Files, Inputs};
use crate::translate::specification::Specification;
use crate::translate::theory::{Measure, Numerals, Owise, Theorem, Theory};
use crate::translate::{lint, resolve};

/// Translates one text with the default options. It reads no file.
///
/// ```
/// let specification = macro_rule::expand("(macro-rule (p x) (case ((@ x (s u))) u))")?;
/// assert_eq!(specification.rules()[0].to_string(), "(p (s u)) = u");
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
pub fn expand(text: &str) -> Result<Specification, Diagnostics> {
    Translator::new().translate([Source::new("<input>", text)])
}

/// Translates several sources as one specification, with options.
///
/// ```
/// use macro_rule::{Code, Source, Translator};
///
/// let source = Source::new("f.mr", "(macro-rule (f x) (if ((p x) (q x)) 0 1))");
/// let errors = Translator::new().max_rules(2).translate([source]).unwrap_err();
/// assert_eq!(errors[0].code(), Code::Limit);
/// ```
#[derive(Clone, Default)]
pub struct Translator {
    /// Where included files come from. `None` stands for the disk.
    files: Option<Arc<dyn Files>>,
    limits: Limits,
    owise: Owise,
    numerals: Numerals,
    simplifies: bool,
}

impl Translator {
    /// A translator with the default options.
    pub fn new() -> Translator {
        Translator::default()
    }

    /// The most rules that a specification may have: 1,000,000 by default.
    #[must_use]
    pub fn max_rules(mut self, rules: u64) -> Translator {
        self.limits.rules = rules;
        self
    }

    /// The most symbols that all its rules may have: 100,000,000 by default.
    #[must_use]
    pub fn max_size(mut self, symbols: u64) -> Translator {
        self.limits = self.limits.with_symbols(symbols);
        self
    }

    /// What becomes of `:owise` rules: their complement by default.
    #[must_use]
    pub fn owise(mut self, owise: Owise) -> Translator {
        self.owise = owise;
        self
    }

    /// When exports and normal forms have digits: by default, if the input has.
    #[must_use]
    pub fn numerals(mut self, numerals: Numerals) -> Translator {
        self.numerals = numerals;
        self
    }

    /// Whether to drop repeated conditions, repeated rules, and rules whose conditions contradict
    /// each other. By default all stay, as the paper has it.
    #[must_use]
    pub fn simplify(mut self, simplifies: bool) -> Translator {
        self.simplifies = simplifies;
        self
    }

    /// Where included files come from: the disk by default.
    #[must_use]
    pub fn files(mut self, files: impl Files + 'static) -> Translator {
        self.files = Some(Arc::new(files));
        self
    }

    /// Gives the theory, or every error that one run can find. Unlike [`translate`](Self::translate),
    /// this builds no rules, unless they are to be simplified; so its cost follows the source.
    pub fn define(&self, sources: impl IntoIterator<Item = Source>) -> Result<Theory, Diagnostics> {
        let purpose = if self.simplifies { Purpose::Rules } else { Purpose::Clauses };
        let specification = self.run(sources, purpose, |_| Tracer::silent()).conclude()?;
        Ok(specification.theory)
    }

    /// Gives the specification, or every error that one run can find.
    pub fn translate(
        &self,
        sources: impl IntoIterator<Item = Source>,
    ) -> Result<Specification, Diagnostics> {
        self.run(sources, Purpose::Rules, |_| Tracer::silent()).conclude()
    }

    /// Like [`translate`](Self::translate), and shows `listener` each macro-rule as written and
    /// after each pass that changed it, in lines of at most `width` columns.
    ///
    /// ```
    /// use macro_rule::{Source, Translator};
    ///
    /// let source = Source::new("f.mr", "(macro-rule (f x) (case ((p x)) 0))");
    /// let mut passes = Vec::new();
    /// Translator::new().trace([source], 80, |step| passes.extend(step.pass().map(String::from)))?;
    /// assert_eq!(passes, [r#""predicate"-removal"#]);
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn trace(
        &self,
        sources: impl IntoIterator<Item = Source>,
        width: usize,
        mut listener: impl FnMut(&TraceStep),
    ) -> Result<Specification, Diagnostics> {
        let listener = &mut listener;
        self.run(sources, Purpose::Rules, move |inputs| Tracer::new(listener, inputs, width))
            .conclude()
    }

    /// What the stages make of `source`, errors or not.
    pub(crate) fn attempt(&self, source: Source, purpose: Purpose) -> Translation {
        self.run([source], purpose, |_| Tracer::silent())
    }

    /// The stages. Each makes what it can of what it is given, and adds its problems to the others.
    fn run<'t>(
        &self,
        sources: impl IntoIterator<Item = Source>,
        purpose: Purpose,
        tracer: impl FnOnce(&Inputs) -> Tracer<'t>,
    ) -> Translation {
        let arena = Bump::new();
        let mut problems = Problems::default();
        let files = self.files.as_deref().unwrap_or(&Disk);

        let (inputs, mut modules) = read::read(sources, files, &arena, &mut problems);
        let subsorts = resolve::kinds::write_out(&mut modules, &arena, &mut problems);
        let mut names = resolve::names(&mut modules, &arena, &mut problems);
        let mut declared = resolve::declare(&modules, &names, &mut problems);
        declared.subsorts = subsorts.into();
        let annotations = resolve::annotate(&modules, &mut declared, &mut problems);
        // Sort inference follows each path, so the paths are counted first.
        let plan = expand::plan(&mut modules, purpose, self.limits, &mut problems);
        let signature =
            resolve::sorts(&modules, &mut names, &declared, &annotations, &mut problems);
        lint::lint(&modules, &names, &signature, &mut problems);
        let plan =
            expand::refine(&mut modules, plan, &mut names, &signature, &arena, &mut problems);
        let Expanded { clauses, flat, rules, evals, unused } =
            expand::expand(&modules, plan, &names, &signature, &mut tracer(&inputs), &mut problems);
        lint::lookalike::check(&rules, &names, &mut problems);

        let theorems = Theorem::all(&modules, annotations, &names, &signature, &mut problems);
        let mut theory = Theory {
            inputs: inputs.into(),
            declared: declared.into(),
            signature: signature.into(),
            clauses,
            evals: evals.into(),
            theorems: theorems.into(),
            measures: Measure::all(&modules, &names, &mut problems).into(),
            owise: self.owise,
            numerals: self.numerals,
            limits: self.limits,
            unused: unused.into(),
            warnings: Arc::default(),
        };
        theory.check_memberships(&mut problems);
        let rules = self.complement(&theory, rules.into(), &flat, purpose, &mut problems);
        let rules = self.simplified(&mut theory, rules, &mut problems);
        Translation { theory, rules, problems }
    }

    /// Replaces the `:owise` rules; or only sees that they could be replaced, if no rules are wanted.
    fn complement(
        &self,
        theory: &Theory,
        rules: Vec<Rule>,
        flat: &[Clause],
        purpose: Purpose,
        problems: &mut Problems,
    ) -> Vec<Rule> {
        if self.owise != Owise::Cases || problems.has_errors() {
            return rules;
        }
        match purpose {
            Purpose::Rules => {
                otherwise::replace(rules, flat, &theory.signature, self.limits, problems)
            }
            Purpose::Clauses => {
                otherwise::check(flat, &theory.signature, self.limits, problems);
                Vec::new()
            }
        }
    }

    /// Simplifies `rules` if that is asked for, and makes them the clauses of `theory`.
    fn simplified(
        &self,
        theory: &mut Theory,
        rules: Vec<Rule>,
        problems: &mut Problems,
    ) -> Vec<Rule> {
        if !self.simplifies || problems.has_errors() {
            return rules;
        }
        // An `:owise` with an empty complement is about to lose its clause, and `check` must still tell of it.
        let results: FxHashSet<Span> = rules.iter().map(|rule| rule.origin.result).collect();
        let cases = theory.clauses.iter().map(|clause| clause.origin.result);
        let lost = cases.filter(|case| !results.contains(case));
        Arc::make_mut(&mut theory.unused).cases.extend(lost);
        let rules = simplify(rules, &theory.signature, problems);
        theory.clauses = Arc::new(rules.iter().map(Clause::from).collect());
        rules
    }
}

/// What the stages have made. If there is an error, the theory and the rules may lack something.
pub(crate) struct Translation {
    pub(crate) theory: Theory,
    pub(crate) rules: Vec<Rule>,
    pub(crate) problems: Problems,
}

impl Translation {
    /// The specification with its warnings; or all the problems, if one is an error.
    fn conclude(self) -> Result<Specification, Diagnostics> {
        let warnings = self.problems.conclude(self.theory.sources())?.into();
        let theory = Theory { warnings, ..self.theory };
        Ok(Specification { theory, rules: self.rules.into(), omits_library: false })
    }
}

impl fmt::Debug for Translator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Translator { limits, owise, numerals, simplifies, files: _ } = self;
        f.debug_struct("Translator")
            .field("limits", limits)
            .field("owise", owise)
            .field("numerals", numerals)
            .field("simplifies", simplifies)
            .finish_non_exhaustive()
    }
}
