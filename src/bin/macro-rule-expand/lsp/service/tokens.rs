//! Semantic tokens: a colour for each word.

use lsp_types::{
    Position, Range, SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens,
    SemanticTokensLegend, SemanticTokensParams, SemanticTokensResult,
};
use macro_rule::WordKind;

use super::places::Places;
use super::workspace::{Refusal, Workspace, words_in};
use crate::lsp::client::Client;

const TOKEN_TYPES: [(WordKind, SemanticTokenType); 10] = [
    (WordKind::Keyword, SemanticTokenType::KEYWORD),
    (WordKind::Comment, SemanticTokenType::COMMENT),
    (WordKind::Function, SemanticTokenType::FUNCTION),
    (WordKind::Constructor, SemanticTokenType::ENUM_MEMBER),
    (WordKind::Numeral, SemanticTokenType::NUMBER),
    (WordKind::Variable, SemanticTokenType::VARIABLE),
    (WordKind::Sort, SemanticTokenType::TYPE),
    (WordKind::SortVariable, SemanticTokenType::TYPE_PARAMETER),
    (WordKind::Theorem, SemanticTokenType::PROPERTY),
    (WordKind::File, SemanticTokenType::STRING),
];

/// The legend has only the types and the modifiers that the editor knows.
pub(super) fn legend(client: &Client) -> SemanticTokensLegend {
    let types = TOKEN_TYPES.into_iter().map(|(_, name)| name);
    let modifiers = [SemanticTokenModifier::DEFINITION].into_iter();
    SemanticTokensLegend {
        token_types: types.filter(|name| client.token_types.allows(name)).collect(),
        token_modifiers: modifiers.filter(|name| client.token_modifiers.allows(name)).collect(),
    }
}

/// The tokens of a whole file. The protocol gives the place of each relative to the one before.
pub(super) fn tokens(
    workspace: &Workspace<'_>,
    asked: SemanticTokensParams,
) -> Result<Option<SemanticTokensResult>, Refusal> {
    let uri = asked.text_document.uri;
    let analysis = workspace.analysis(&uri)?;
    let legend = legend(&workspace.client);
    let marks_definitions = legend.token_modifiers.contains(&SemanticTokenModifier::DEFINITION);
    let mut places = Places::new(workspace);
    let mut data = Vec::new();
    let mut last = Position::default();
    for word in words_in(&analysis, &uri) {
        let Some(token_type) = index_in(&legend, word.kind()) else { continue };
        // A word of several lines is cut into them, which every editor takes.
        let mut offset = word.location().bytes().start;
        for line in word.location().text().split('\n') {
            let Range { start, end } =
                places.range_beside(word.location(), offset..offset + line.len());
            offset += line.len() + 1;
            if line.is_empty() {
                continue;
            }
            let origin = if start.line == last.line { last.character } else { 0 };
            data.push(SemanticToken {
                delta_line: start.line - last.line,
                delta_start: start.character - origin,
                length: end.character - start.character,
                token_type,
                token_modifiers_bitset: (marks_definitions && word.is_definition()).into(),
            });
            last = start;
        }
    }
    Ok(Some(SemanticTokens { result_id: None, data }.into()))
}

fn index_in(legend: &SemanticTokensLegend, kind: WordKind) -> Option<u32> {
    let (_, name) = TOKEN_TYPES.into_iter().find(|(other, _)| *other == kind)?;
    legend.token_types.iter().position(|other| *other == name).map(|index| index as u32)
}
