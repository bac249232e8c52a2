//! The library's diagnostics, as the protocol has them.

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, Range, Uri};
use macro_rule::{Analysis, Diagnostic, Label, Location, WordKind};

use super::places::{self, Places};
use super::workspace::{Analysed, Workspace, words_in};
use crate::lsp::requests::{Diagnosis, Finding};
use crate::reporter::with_flag;

/// An editor is slow with more diagnostics than these, and so many seldom have more than a few
/// causes.
const MOST_PER_FILE: usize = 1_000;

pub(super) fn of_all_buffers(workspace: &Workspace<'_>) -> Vec<Diagnosis> {
    let diagnose = |root: &Uri| {
        let Analysed { analysis, inputs } = workspace.analysed(root).ok()?;
        let mut findings = findings(analysis.diagnostics(), root, workspace);
        findings.extend(broken_include(&analysis, root, workspace));
        Some(Diagnosis { root: root.clone(), findings, inputs })
    };
    workspace.buffers.keys().filter_map(diagnose).collect()
}

/// An error at the `include` in `root`, if an included file has one. Without it, `root` would look
/// sound, and yet get no verdicts.
fn broken_include(analysis: &Analysis, root: &Uri, workspace: &Workspace<'_>) -> Option<Finding> {
    let is_elsewhere =
        |place: &Location| place.file() != root.as_str() && places::uri(place).is_some();
    let mut errors = analysis.diagnostics().iter().filter(|found| found.is_error());
    let (error, place) =
        errors.find_map(|error| Some((error, error.location().filter(is_elsewhere)?)))?;
    let includes = words_in(analysis, root)
        .filter(|word| word.kind() == WordKind::File && word.location().text().starts_with('"'));
    let include = includes.min_by_key(|word| !word.name().as_str().ends_with(file_name(&place)))?;
    let message = format!(
        "an included file has an error\n{}:{}: {}",
        file_name(&place),
        place.line(),
        error.message()
    );
    Some(Finding {
        uri: root.clone(),
        diagnostic: remark(
            Places::new(workspace).range(include.location()),
            DiagnosticSeverity::ERROR,
            "include",
            message,
        ),
    })
}

fn file_name(place: &Location) -> &str {
    place.file().rsplit('/').next().unwrap_or_default()
}

/// Converts the diagnostics that are to be shown. If they are too many, the errors go first.
pub(super) fn findings(
    diagnostics: &[Diagnostic],
    root: &Uri,
    workspace: &Workspace<'_>,
) -> Vec<Finding> {
    let mut places = Places::new(workspace);
    let mut shown = Vec::from_iter(diagnostics.iter().filter(|found| is_shown(found, workspace)));
    if shown.len() > MOST_PER_FILE {
        shown.sort_by_key(|found| !found.is_error());
    }
    shown
        .into_iter()
        .take(MOST_PER_FILE)
        .map(|found| finding(found, root, workspace, &mut places))
        .collect()
}

pub(super) fn is_shown(diagnostic: &Diagnostic, workspace: &Workspace<'_>) -> bool {
    !workspace.options.allow.contains(&diagnostic.code())
}

/// Converts one diagnostic. What lies in the bundled library is shown at its first cause in a file,
/// or else at the top of `root`.
pub(super) fn finding(
    diagnostic: &Diagnostic,
    root: &Uri,
    workspace: &Workspace<'_>,
    places: &mut Places<'_>,
) -> Finding {
    let labels = diagnostic.labels();
    let diagnostic = with_flag(diagnostic);
    let first = labels.iter().find_map(|label| places.location(label.location()));
    let lsp_types::Location { uri, range } =
        first.unwrap_or_else(|| lsp_types::Location::new(root.clone(), Range::default()));
    let message = full_message(&diagnostic, &labels, &uri);
    let related = labels
        .iter()
        .filter(|label| !label.text().is_empty() && !label.is_primary())
        .filter_map(|label| {
            Some(DiagnosticRelatedInformation {
                location: places.location(label.location())?,
                message: label.text().to_owned(),
            })
        });
    let severity =
        if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
    let related = Vec::from_iter(related);
    let shows_related = workspace.client.shows_related_information && !related.is_empty();
    let related_information = shows_related.then_some(related);
    Finding {
        uri,
        diagnostic: lsp_types::Diagnostic {
            related_information,
            ..remark(range, severity, diagnostic.code().as_str(), message)
        },
    }
}

/// The message with a line for each label and each help, as it is shown in the file `uri`. Few
/// editors show related places unasked, so the message has them too.
fn full_message(diagnostic: &Diagnostic, labels: &[Label], uri: &Uri) -> String {
    let mut lines = vec![diagnostic.message().to_owned()];
    for label in labels.iter().filter(|label| !label.text().is_empty()) {
        let place = label.location();
        lines.push(if label.is_primary() {
            label.text().to_owned()
        } else if place.file() == uri.as_str() {
            format!("line {}: {}", place.line(), label.text())
        } else {
            format!("{}:{}: {}", file_name(place), place.line(), label.text())
        });
    }
    for help in diagnostic.help() {
        lines.push(format!("help: {help}"));
    }
    lines.join("\n")
}

/// A diagnostic of the protocol, with no related places.
pub(super) fn remark(
    range: Range,
    severity: DiagnosticSeverity,
    code: &str,
    message: String,
) -> lsp_types::Diagnostic {
    lsp_types::Diagnostic {
        range,
        severity: Some(severity),
        code: Some(NumberOrString::String(code.to_owned())),
        source: Some("macro-rule".to_owned()),
        message,
        ..Default::default()
    }
}
