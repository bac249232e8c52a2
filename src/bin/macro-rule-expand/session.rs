//! What every command does: translate its files, and write its result.

use std::path::PathBuf;

use macro_rule::{Export, Owise, Specification};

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

    /// Reports the warnings. The specification is never freed: the system takes its memory back
    /// faster than dropping each term would.
    pub(crate) fn translate(
        &self,
        paths: &[PathBuf],
        owise: Owise,
        is_traced: bool,
    ) -> Result<(&'static Specification, Destination<'_>), Failure> {
        let output = self.options.output.as_deref();
        // A wrong call is reported first; the included files are known only afterwards.
        Destination::new(output, paths.iter().map(PathBuf::as_path))?;
        let (translator, sources) = (self.options.translator().owise(owise), input::read(paths)?);
        let specification = self.reporter.unwrap(if is_traced {
            translator
                .trace(sources, self.options.width, |step| reporter::note(format_args!("{step}\n")))
        } else {
            translator.translate(sources)
        })?;
        let destination = Destination::new(output, specification.files())?;
        self.reporter.report(specification.warnings())?;
        Ok((Box::leak(Box::new(specification)), destination))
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
