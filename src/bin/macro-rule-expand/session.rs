//! What every command does: translate its files, and write its result.

use std::path::PathBuf;

use macro_rule::{Diagnostics, Export, Owise, Selection, Source, Specification, Theory, TraceStep};

use crate::arguments::Common;
use crate::failure::Failure;
use crate::input;
use crate::output::Destination;
use crate::reporter::{self, Reporter};

pub(crate) struct Session {
    pub(crate) options: Common,
    pub(crate) reporter: Reporter,
}

impl Session {
    pub(crate) fn new(options: Common) -> Session {
        Session { reporter: Reporter::new(&options), options }
    }

    /// Translates the files to flat rules.
    pub(crate) fn translate(
        &self,
        paths: &[PathBuf],
        owise: Owise,
    ) -> Result<(&'static Specification, Destination<'_>), Failure> {
        let translator = self.options.translator().owise(owise);
        self.load(paths, Specification::theory, |sources| translator.translate(sources))
    }

    /// Like [`translate`](Self::translate), and shows each pass. The library's macro-rules are
    /// shown only if all rules are selected.
    pub(crate) fn trace(
        &self,
        paths: &[PathBuf],
        owise: Owise,
        selection: Selection,
    ) -> Result<(&'static Specification, Destination<'_>), Failure> {
        let translator = self.options.translator().owise(owise);
        let show = |step: &TraceStep| {
            if selection == Selection::All || !step.is_bundled() {
                reporter::note(format_args!("{step}\n"));
            }
        };
        self.load(paths, Specification::theory, |sources| {
            translator.trace(sources, self.options.width, show)
        })
    }

    /// Reads the definitions as they stand, for the commands that run or check them and need no
    /// flat rules.
    pub(crate) fn define(
        &self,
        paths: &[PathBuf],
    ) -> Result<(&'static Theory, Destination<'_>), Failure> {
        self.load(paths, |theory| theory, |sources| self.options.translator().define(sources))
    }

    /// Reads the files, lets `load` translate them, and reports the warnings. The result is never
    /// freed: the system takes its memory back faster than dropping each term would.
    fn load<T>(
        &self,
        paths: &[PathBuf],
        theory_of: fn(&T) -> &Theory,
        load: impl FnOnce(Vec<Source>) -> Result<T, Diagnostics>,
    ) -> Result<(&'static T, Destination<'_>), Failure> {
        let output = self.options.output.as_deref();
        // An output that is an input is refused at once, and again when the included files are
        // known.
        Destination::new(output, paths.iter().map(PathBuf::as_path))?;
        let sources = input::read(paths)?;
        let loaded = self.reporter.unwrap(load(sources))?;
        let loaded = Box::leak(Box::new(loaded));
        let destination = Destination::new(output, theory_of(loaded).files())?;
        self.reporter.report(theory_of(loaded).warnings())?;
        Ok((loaded, destination))
    }

    /// Reports the warnings of `export`, and writes it as the options ask.
    pub(crate) fn write(
        &self,
        export: Export<'_>,
        destination: &Destination<'_>,
    ) -> Result<(), Failure> {
        self.reporter.report(export.warnings())?;
        let export = export.width(self.options.width).ascii(self.options.ascii);
        destination.write(|out| export.write_to(out))
    }
}
