//! Formatting, as `fmt` does it.

use lsp_types::{DocumentFormattingParams, TextEdit};

use super::line_ends::with_line_ends_of;
use super::places::Lines;
use super::workspace::{Refusal, Workspace};

/// Gives one edit, from the first line that changes to the last. A file with a syntax error gets
/// none.
pub(super) fn format(
    workspace: &Workspace<'_>,
    asked: DocumentFormattingParams,
) -> Result<Option<Vec<TextEdit>>, Refusal> {
    let uri = asked.text_document.uri;
    let source = workspace.source(&uri)?;
    let Ok(formatted) = source.formatted(workspace.options.width) else { return Ok(None) };
    let old = source.text();
    let new = formatted.text();
    if old == new {
        return Ok(Some(Vec::new()));
    }
    let lines = |text| str::split_inclusive(text, '\n');
    let start = common_length(lines(old).zip(lines(new)));
    let tail = common_length(lines(&old[start..]).rev().zip(lines(&new[start..]).rev()));
    let range = Lines::new(old, workspace.mark_width(&uri)).range(start..old.len() - tail);
    let text = with_line_ends_of(&source, &new[start..new.len() - tail]);
    Ok(Some(vec![TextEdit::new(range, text)]))
}

fn common_length<'t>(pairs: impl Iterator<Item = (&'t str, &'t str)>) -> usize {
    pairs.take_while(|(old, new)| old == new).map(|(old, _)| old.len()).sum()
}
