//! What every command does: translate its files, and write its result.

use std::path::PathBuf;

use macro_rule::{Diagnostics, Export, Owise, Selection, Source, Specification, Theory, TraceStep};

use crate::arguments::Common;
use crate::input;
use crate::output::Destination;
use crate::reporter::{self, Failure, Reporter};

pub(crate) struct Session {
    pub(crate) options: Common,
    pub(crate) reporter: Reporter,
}

impl Session {
    pub(crate) fn new(options: Common) -> Session {
        Session { reporter: Reporter::new(&options), options }
    }

    /// For the commands that need flat rules.
    pub(crate) fn translate(
        &self,
        paths: &[PathBuf],
        owise: Owise,
        traced: Option<Selection>,
    ) -> Result<(&'static Specification, Destination<'_>), Failure> {
        let translator = self.options.translator().owise(owise);
        let show = |step: &TraceStep| {
            if traced == Some(Selection::All) || !step.is_bundled() {
                reporter::note(format_args!("{step}\n"));
            }
        };
        self.load(paths, Specification::theory, |sources| match traced {
            Some(_) => translator.trace(sources, self.options.width, show),
            None => translator.translate(sources),
        })
    }

    /// For those that run or check the definitions as they stand.
    pub(crate) fn define(
        &self,
        paths: &[PathBuf],
    ) -> Result<(&'static Theory, Destination<'_>), Failure> {
        self.load(paths, |theory| theory, |sources| self.options.translator().define(sources))
    }

    /// Reports the warnings. The result is never freed: the system takes its memory back faster than
    /// dropping each term would.
    fn load<T>(
        &self,
        paths: &[PathBuf],
        theory_of: fn(&T) -> &Theory,
        load: impl FnOnce(Vec<Source>) -> Result<T, Diagnostics>,
    ) -> Result<(&'static T, Destination<'_>), Failure> {
        let output = self.options.output.as_deref();
        // A wrong call is reported first; the included files are known only afterwards.
        Destination::new(output, paths.iter().map(PathBuf::as_path))?;
        let loaded = Box::leak(Box::new(self.reporter.unwrap(load(input::read(paths)?))?));
        let destination = Destination::new(output, theory_of(loaded).files())?;
        self.reporter.report(theory_of(loaded).warnings())?;
        Ok((loaded, destination))
    }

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
