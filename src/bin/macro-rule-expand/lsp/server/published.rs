//! The diagnostics that the editor shows: those of the text, and the verdicts that still hold.

use std::io;

use indexmap::{IndexMap, IndexSet};
use lsp_types::notification::PublishDiagnostics;
use lsp_types::{Diagnostic, PublishDiagnosticsParams, Uri};
use rustc_hash::FxHashSet;

use super::editor;
use crate::lsp::requests::Finding;

type ByFile = IndexMap<Uri, Vec<Diagnostic>>;

#[derive(Default)]
pub(super) struct PublishedDiagnostics {
    diagnostics: ByFile,
    /// The verdicts of each saved buffer. Some may lie in the files that it includes.
    verdicts: IndexMap<Uri, ByFile>,
    /// The files for which the editor is due a new list.
    touched: IndexSet<Uri>,
}

impl PublishedDiagnostics {
    pub(super) fn touch(&mut self, uri: Uri) {
        self.touched.insert(uri);
    }

    pub(super) fn set_diagnostics(&mut self, findings: Vec<Finding>) {
        let old = std::mem::take(&mut self.diagnostics);
        group_by_file(findings, &mut self.diagnostics);
        let files = old.keys().chain(self.diagnostics.keys());
        let changed = files.filter(|&uri| old.get(uri) != self.diagnostics.get(uri));
        self.touched.extend(changed.cloned());
    }

    pub(super) fn add_verdicts(&mut self, root: &Uri, findings: Vec<Finding>) {
        self.touched.extend(findings.iter().map(|finding| finding.uri.clone()));
        group_by_file(findings, self.verdicts.entry(root.clone()).or_default());
    }

    pub(super) fn clear_verdicts(&mut self, root: &Uri) {
        let verdicts = self.verdicts.shift_remove(root).unwrap_or_default();
        self.touched.extend(verdicts.into_keys());
    }

    pub(super) fn publish(&mut self, version: impl Fn(&Uri) -> Option<i32>) -> io::Result<()> {
        for uri in self.touched.drain(..) {
            let lists = std::iter::once(&self.diagnostics).chain(self.verdicts.values());
            let all = lists.filter_map(|by_file| by_file.get(&uri)).flatten();
            // A file is seen once by itself, and once more by each that includes it.
            let mut seen = FxHashSet::default();
            let distinct = all.filter(|found| seen.insert((found.range, &found.message)));
            editor::notify::<PublishDiagnostics>(PublishDiagnosticsParams {
                version: version(&uri),
                diagnostics: distinct.cloned().collect(),
                uri,
            })?;
        }
        Ok(())
    }
}

fn group_by_file(findings: Vec<Finding>, lists: &mut ByFile) {
    for Finding { uri, diagnostic } in findings {
        lists.entry(uri).or_default().push(diagnostic);
    }
}
