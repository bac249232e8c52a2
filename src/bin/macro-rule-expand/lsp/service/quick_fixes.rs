//! The mends of diagnostics, as code actions.

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionResponse, Command,
    TextEdit, WorkspaceEdit,
};
use macro_rule::Location;
use serde_json::json;

use super::diagnostics::{finding, is_shown};
use super::line_ends::with_line_ends_of;
use super::places::Places;
use super::workspace::{Refusal, Workspace};
use crate::lsp::client::QuickFixDelivery;

/// The command whose one argument is an edit for the editor to apply.
pub(in crate::lsp) const APPLY_EDIT: &str = "macro-rule.applyEdit";

/// Gives the mends of the diagnostics that point at the lines that are asked for.
pub(super) fn quick_fixes(
    workspace: &Workspace<'_>,
    asked: CodeActionParams,
) -> Result<Option<CodeActionResponse>, Refusal> {
    let covers_fixes =
        |kind: &CodeActionKind| [CodeActionKind::QUICKFIX, CodeActionKind::EMPTY].contains(kind);
    if asked.context.only.is_some_and(|kinds| !kinds.iter().any(covers_fixes)) {
        return Ok(Some(Vec::new()));
    }
    let uri = asked.text_document.uri;
    let is_near = |place: &Location| {
        place.file() == uri.as_str()
            && place.line() <= asked.range.end.line as usize + 1
            && (asked.range.start.line as usize) < place.end_line()
    };
    let analysis = workspace.analysis(&uri)?;
    let shown = analysis.diagnostics().iter().filter(|found| is_shown(found, workspace));
    let near = shown.filter(|found| found.labels().iter().any(|label| is_near(label.location())));
    let mut places = Places::new(workspace);
    let mut fixes = Vec::new();
    for diagnostic in near {
        for mend in diagnostic.mends() {
            let Some(place) = places.location(mend.location()) else { continue };
            let text = with_line_ends_of(&workspace.source(&place.uri)?, mend.replacement());
            let edit =
                WorkspaceEdit::new([(place.uri, vec![TextEdit::new(place.range, text)])].into());
            let title = mend.title().to_owned();
            let mended = finding(diagnostic, &uri, workspace, &mut places).diagnostic;
            fixes.extend(deliver(title, edit, mended, workspace.client.quick_fixes));
        }
    }
    Ok(Some(fixes))
}

fn deliver(
    title: String,
    edit: WorkspaceEdit,
    mended: lsp_types::Diagnostic,
    delivery: QuickFixDelivery,
) -> Option<CodeActionOrCommand> {
    match delivery {
        QuickFixDelivery::Unsupported => None,
        QuickFixDelivery::Command => {
            Some(Command::new(title, APPLY_EDIT.to_owned(), Some(vec![json!(edit)])).into())
        }
        QuickFixDelivery::Literal => Some(CodeActionOrCommand::CodeAction(CodeAction {
            title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![mended]),
            edit: Some(edit),
            ..CodeAction::default()
        })),
    }
}
