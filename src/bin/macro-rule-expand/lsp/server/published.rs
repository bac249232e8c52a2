//! The diagnostics that the editor shows: those of the text, and the verdicts since the last save.

use std::io;

use indexmap::{IndexMap, IndexSet};
use lsp_server::Notification;
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{Diagnostic, PublishDiagnosticsParams, Uri};
use rustc_hash::FxHashSet;

use crate::lsp::requests::Finding;
use crate::lsp::transport;

type ByFile = IndexMap<Uri, Vec<Diagnostic>>;

#[derive(Default)]
pub(super) struct PublishedDiagnostics {
    diagnostics: ByFile,
    verdicts: ByFile,
    /// The files for which the editor is due a new list.
    touched: IndexSet<Uri>,
}

impl PublishedDiagnostics {
    pub(super) fn touch(&mut self, uri: Uri) {
        self.touched.insert(uri);
    }

    pub(super) fn set_diagnostics(&mut self, findings: Vec<Finding>) {
        let old = std::mem::take(&mut self.diagnostics);
        file(findings, &mut self.diagnostics);
        let changed = old
            .keys()
            .chain(self.diagnostics.keys())
            .filter(|&uri| old.get(uri) != self.diagnostics.get(uri));
        self.touched.extend(changed.cloned());
    }

    pub(super) fn add_verdicts(&mut self, findings: Vec<Finding>) {
        self.touched.extend(findings.iter().map(|finding| finding.uri.clone()));
        file(findings, &mut self.verdicts);
    }

    pub(super) fn clear_verdicts(&mut self) {
        self.touched.extend(self.verdicts.drain(..).map(|(uri, _)| uri));
    }

    pub(super) fn publish(&mut self, version: impl Fn(&Uri) -> Option<i32>) -> io::Result<()> {
        for uri in self.touched.drain(..) {
            // A file is seen once by itself, and once more by each that includes it.
            let mut seen = FxHashSet::default();
            let all = [&self.diagnostics, &self.verdicts]
                .into_iter()
                .filter_map(|lists| lists.get(&uri))
                .flatten();
            let diagnostics =
                all.filter(|found| seen.insert((found.range, &found.message))).cloned().collect();
            let parameters = PublishDiagnosticsParams { version: version(&uri), uri, diagnostics };
            transport::send(Notification::new(PublishDiagnostics::METHOD.to_owned(), parameters))?;
        }
        Ok(())
    }
}

fn file(findings: Vec<Finding>, lists: &mut ByFile) {
    findings
        .into_iter()
        .for_each(|Finding { uri, diagnostic }| lists.entry(uri).or_default().push(diagnostic));
}
