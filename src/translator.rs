//! The stages from sources to a specification, and their options.

use std::str::FromStr;
use std::sync::OnceLock;

use bumpalo::Bump;

use crate::analysis;
use crate::diagnostic::{Diagnostics, Problems};
use crate::expand::{self, Expanded, TraceStep, Tracer};
use crate::limits::Limits;
use crate::load::{self, Loaded};
use crate::rule::Rule;
use crate::signature::{self, Names};
use crate::source::{Source, SourceMap};
use crate::specification::{Owise, Specification};
use crate::syntax::{self, tree::Expr};
use crate::term::Term;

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
#[derive(Clone, Debug, Default)]
pub struct Translator {
    limits: Limits,
    owise: Owise,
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
        self.limits.symbols = symbols;
        self
    }

    /// What becomes of `:owise` rules: their complement by default.
    #[must_use]
    pub fn owise(mut self, owise: Owise) -> Translator {
        self.owise = owise;
        self
    }

    /// Whether to drop repeated conditions, repeated rules, and rules whose conditions contradict
    /// each other. By default all stay, as the paper has it.
    #[must_use]
    pub fn simplify(mut self, simplifies: bool) -> Translator {
        self.simplifies = simplifies;
        self
    }

    /// Gives the specification, or every error that one run can find.
    pub fn translate(
        &self,
        sources: impl IntoIterator<Item = Source>,
    ) -> Result<Specification, Diagnostics> {
        self.run(sources, |_| Tracer::silent())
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
        self.run(sources, move |sources| Tracer::new(listener, sources.clone(), width))
    }

    fn run<'t>(
        &self,
        sources: impl IntoIterator<Item = Source>,
        tracer: impl FnOnce(&SourceMap) -> Tracer<'t>,
    ) -> Result<Specification, Diagnostics> {
        let (arena, mut problems) = (Bump::new(), Problems::default());
        let Loaded { sources, mut modules, paths, library } =
            load::load(sources, &arena, &mut problems);
        let names = Names::resolve(&mut modules, &mut problems);
        let declared = signature::declare(&modules, &names, &mut problems);
        let mut expanded =
            expand::expand(&modules, &names, self.limits, &mut tracer(&sources), &mut problems);

        let needs_complement =
            self.owise == Owise::Cases && expanded.rules.iter().any(Rule::is_owise);
        let signature = Some(signature::infer(
            &declared,
            &names,
            &expanded.rules,
            &expanded.evals,
            &mut problems,
        ));
        if let Some(signature) = &signature {
            expanded.finish(&names, signature, &mut problems);
            crate::lint::lint(&modules, &names, signature, &mut problems);
        }
        let Expanded { mut rules, evals, mut idle, .. } = expanded;
        if let Some(signature) =
            signature.as_ref().filter(|_| needs_complement && !problems.has_errors())
        {
            rules = expand::otherwise::complement(
                &rules,
                signature,
                self.limits,
                &mut idle,
                &mut problems,
            );
        }

        if let Some(signature) =
            signature.as_ref().filter(|_| self.simplifies && !problems.has_errors())
        {
            rules = analysis::simplify(rules, signature, &mut problems);
        }

        let warnings = problems.conclude(&sources)?;
        let signature = signature.map_or_else(OnceLock::new, OnceLock::from);
        Ok(Specification {
            sources,
            paths,
            names,
            declared,
            signature,
            rules,
            evals,
            owise: self.owise,
            idle,
            library,
            warnings,
        })
    }
}

/// Reads an S-expression. Its bare names are variables, but for `true`, `false`, `nil` and numerals.
impl FromStr for Term {
    type Err = Diagnostics;

    fn from_str(text: &str) -> Result<Term, Diagnostics> {
        let (arena, mut problems) = (Bump::new(), Problems::default());
        let mut sources = SourceMap::default();
        let file = load::admit(Source::new("<term>", text), &mut sources, &mut problems);
        let term = file.and_then(|file| syntax::parse_term(&file, &arena, &mut problems));
        problems.conclude(&sources)?;
        let variable = |expr: &Expr<'_>| {
            Some(expr.symbol()).filter(|name| expr.is_bare() && !name.is_literal())
        };
        Ok(term.expect("no term comes with an error").to_term(&variable).without_places())
    }
}
