//! A specification as text, one file a format.

mod ari;
pub(crate) mod bare_names;
pub(crate) mod declarations;
mod format;
mod json;
mod lisp;
mod logic;
mod maude;
mod namer;
pub(crate) mod numerals;
mod rec;
mod script;
mod sexp;
pub(crate) mod smtlib;
mod text;
mod tptp;
mod values;

use std::fmt;
use std::io;
use std::marker::PhantomData;

use crate::base::diagnostic::{Diagnostic, Diagnostics, Problem, Problems};
use crate::base::rule::Rule;
use crate::base::term::Notation;
use crate::translate::specification::Specification;
use crate::translate::syntax::layout::{DEFAULT_WIDTH, Doc, Page};
use crate::translate::syntax::pretty;
pub use format::{Format, UnknownFormat};
use numerals::Audience;
pub(crate) use script::Script;

/// A specification that is known to fit a [`Format`], ready to be written.
///
/// ```
/// use macro_rule::Format;
///
/// let specification = macro_rule::expand("(macro-rule (f x) (if ((= x 0)) 1 x))")?;
/// let export = specification.export(Format::Prefix)?.ascii(true);
/// assert_eq!(export.to_string(), "f x = 1 <- x = 0\nf x = x <- x =/= 0\n");
/// # Ok::<(), macro_rule::Diagnostics>(())
/// ```
#[derive(Debug)]
pub struct Export<'s> {
    /// The specification as it is to be printed.
    specification: Specification,
    /// Callers name the type with a lifetime.
    lifetime: PhantomData<&'s Specification>,
    content: Content,
    layout: Layout,
    warnings: Vec<Diagnostic>,
}

/// What an export writes. Our own formats can say everything, and so are written as they are made.
/// The others may fail, so their whole [`Script`] is made beforehand.
#[derive(Debug)]
enum Content {
    Equations(Notation),
    Sexp,
    MacroRules(ForEachForm),
    Lisp,
    Json,
    Script(Script),
}

/// Hands out the top-level forms of a `.mr` file.
type ForEachForm = fn(&Specification, &mut dyn FnMut(Doc<'_>) -> fmt::Result) -> fmt::Result;

#[derive(Clone, Copy, Debug)]
struct Layout {
    width: usize,
    is_ascii: bool,
}

impl Specification {
    /// Prepares to write the specification, or says what the format cannot express.
    pub fn export(&self, format: Format) -> Result<Export<'_>, Diagnostics> {
        let mut problems = Problems::default();
        if format != Format::Maude {
            self.theory.refuse_kept_owise(&mut problems);
        }
        let sources = self.theory.sources();
        let shown = self.prepared_for(format).map_err(|problem| problem.into_error(sources))?;
        shown.check_numerals(format)?;
        let content = match format {
            Format::Text => Content::Equations(Notation::LISP),
            Format::Prefix => Content::Equations(Notation::PREFIX),
            Format::Sexp => Content::Sexp,
            Format::Lisp => Content::Lisp,
            Format::Json => Content::Json,
            Format::Maude => Content::Script(maude::script(&shown, &mut problems)),
            Format::SmtLib => Content::Script(smtlib::script(&shown, &mut problems)),
            Format::Tptp => Content::Script(tptp::script(&shown, &mut problems)),
            Format::Ari => Content::Script(ari::script(&shown, &mut problems)),
            Format::Rec => Content::Script(rec::script(&shown, &mut problems)),
        };
        Ok(Export::new(shown, content, problems.conclude(sources)?))
    }

    /// The specification with the digits, the declarations and the sorts that `format` is to show.
    fn prepared_for(&self, format: Format) -> Result<Specification, Problem> {
        Ok(match format {
            Format::Text | Format::Prefix => numerals::shown(self, Audience::Person),
            Format::Sexp | Format::Lisp => numerals::shown(&self.pruned(), Audience::Translator),
            Format::Json => self.pruned(),
            Format::Maude => self.pruned().without_sort_parameters()?,
            Format::SmtLib | Format::Tptp | Format::Rec | Format::Ari => {
                self.pruned().without_sort_parameters()?.with_total_tests()
            }
        })
    }

    fn without_sort_parameters(self) -> Result<Specification, Problem> {
        if !self.signature().is_generic {
            return Ok(self);
        }
        let (specification, _) = self.monomorphise(&[])?;
        Ok(specification)
    }

    /// Refuses the numerals that are too large to write out, if `format` has no digits.
    fn check_numerals(&self, format: Format) -> Result<(), Diagnostics> {
        if !self.signature().has_numerals {
            return Ok(());
        }
        let evals = match format {
            Format::Text | Format::Prefix | Format::Sexp | Format::Lisp | Format::Maude => {
                return Ok(());
            }
            Format::Json | Format::SmtLib | Format::Tptp | Format::Ari => &[],
            Format::Rec => self.eval_terms(),
        };
        let terms = self.rules.iter().flat_map(Rule::terms).chain(evals);
        let mut problems = Problems::default();
        numerals::refuse_large_numerals(terms, self.theory.limits, &mut problems);
        problems.conclude(self.theory.sources())?;
        Ok(())
    }
}

impl<'s> Export<'s> {
    fn new(
        specification: Specification,
        content: Content,
        warnings: Vec<Diagnostic>,
    ) -> Export<'s> {
        Export {
            specification,
            lifetime: PhantomData,
            content,
            layout: Layout { width: DEFAULT_WIDTH, is_ascii: false },
            warnings,
        }
    }

    pub(crate) fn of_script(
        specification: &'s Specification,
        script: Script,
        warnings: Vec<Diagnostic>,
    ) -> Export<'s> {
        Export::new(specification.clone(), Content::Script(script), warnings)
    }

    pub(crate) fn of_forms(specification: Specification, forms: ForEachForm) -> Export<'s> {
        Export::new(specification, Content::MacroRules(forms), Vec::new())
    }

    /// The columns after which a rule is broken into lines: 100 by default.
    #[must_use]
    pub fn width(mut self, columns: usize) -> Self {
        self.layout.width = columns;
        self
    }

    /// Whether to write `<-` and `=/=` for `←` and `≠`. Names stay as they are.
    #[must_use]
    pub fn ascii(mut self, is_ascii: bool) -> Self {
        self.layout.is_ascii = is_ascii;
        self
    }

    /// What is lost in this format. The warnings of the translation are not repeated.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Writes the text in large pieces, without holding all of it in memory.
    pub fn write_to(&self, mut writer: impl io::Write) -> io::Result<()> {
        // `fmt::Error` carries nothing, so the writer's own error is kept aside.
        let mut failure = None;
        let written = self.write(&mut |piece| {
            writer.write_all(piece.as_bytes()).map_err(|error| {
                failure = Some(error);
                fmt::Error
            })
        });
        written.map_err(|error| failure.unwrap_or_else(|| io::Error::other(error)))
    }

    fn write(&self, sink: &mut dyn FnMut(&str) -> fmt::Result) -> fmt::Result {
        let specification = &self.specification;
        let layout = self.layout;
        let out = &mut Output { text: String::new(), sink };
        match &self.content {
            Content::Equations(notation) => text::write(specification, *notation, layout, out),
            Content::MacroRules(for_each_form) => for_each_form(specification, &mut |form| {
                out.text.push_str(&pretty::text(form, layout.width));
                out.end_line()
            }),
            Content::Sexp => sexp::for_each_form(specification, &mut |form| {
                Page::new(&mut out.text, layout.width).doc(form, 0);
                out.end_line()
            }),
            Content::Lisp => lisp::write(specification, layout.width, out),
            Content::Json => json::write(specification, out),
            Content::Script(script) => script.write(layout.width, out),
        }?;
        (out.sink)(&out.text)
    }
}

impl fmt::Display for Export<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(&mut |piece| f.write_str(piece))
    }
}

/// Text on its way to a writer. A format may take back what it wrote since its last line.
struct Output<'o> {
    text: String,
    sink: &'o mut dyn FnMut(&str) -> fmt::Result,
}

impl Output<'_> {
    /// Ends the line, and passes the text on if there is enough of it.
    fn end_line(&mut self) -> fmt::Result {
        const PIECE: usize = 64 * 1024;
        self.text.push('\n');
        if self.text.len() >= PIECE {
            (self.sink)(&self.text)?;
            self.text.clear();
        }
        Ok(())
    }
}
