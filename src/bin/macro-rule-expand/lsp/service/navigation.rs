//! Definition and references.

use lsp_types::{GotoDefinitionParams, GotoDefinitionResponse, Location, Range, ReferenceParams};
use macro_rule::WordKind;

use super::places::Places;
use super::uses::{Uses, included_path};
use super::workspace::{Refusal, Workspace};

/// The bundled library is in no file, so its names have no definition to go to.
pub(super) fn definition(
    workspace: &Workspace<'_>,
    asked: GotoDefinitionParams,
) -> Result<Option<GotoDefinitionResponse>, Refusal> {
    let cursor = workspace.cursor(asked.text_document_position_params)?;
    let Some(word) = cursor.word() else { return Ok(None) };
    if word.kind() == WordKind::File {
        let included = included_path(word).and_then(|path| workspace.overlay.uri_for(&path));
        return Ok(included.map(|uri| Location::new(uri, Range::default()).into()));
    }
    let in_an_includer = || {
        let uses = Uses::of(word, &cursor, workspace);
        uses.words().find(|word| word.is_definition()).map(|word| word.location().clone())
    };
    let place = cursor.analysis.definition(word).or_else(in_an_includer);
    Ok(place.and_then(|place| Places::new(workspace).location(&place)).map(Into::into))
}

pub(super) fn references(
    workspace: &Workspace<'_>,
    asked: ReferenceParams,
) -> Result<Option<Vec<Location>>, Refusal> {
    workspace.forget();
    let cursor = workspace.cursor(asked.text_document_position)?;
    let Some(word) = cursor.word() else { return Ok(None) };
    if matches!(word.kind(), WordKind::Keyword | WordKind::Comment) {
        return Ok(None);
    }
    let uses = Uses::of(word, &cursor, workspace);
    if let Some(gap) = uses.gaps.first() {
        workspace.warn(format!("macro-rule may have missed some references: {gap}"));
    }
    let wanted =
        uses.words().filter(|word| asked.context.include_declaration || !word.is_definition());
    let mut places = Places::new(workspace);
    let mut found = Vec::from_iter(wanted.filter_map(|word| places.location(word.location())));
    found.sort_by(|a, b| (&a.uri, a.range.start).cmp(&(&b.uri, b.range.start)));
    Ok(Some(found))
}
