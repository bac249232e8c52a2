//! What is asked of a whole file: its outline, its semantic tokens and its layout.

use line_index::LineIndex;
use lsp_types::{
    DocumentFormattingParams, DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse,
    Position, Range, SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens,
    SemanticTokensLegend, SemanticTokensParams, SemanticTokensResult, SymbolKind, TextEdit,
};
use macro_rule::{Word, WordKind};

use super::places::{Places, position};
use super::workspace::{Refusal, Workspace, words_in};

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

pub(super) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TOKEN_TYPES.map(|(_, name)| name).into(),
        token_modifiers: vec![SemanticTokenModifier::DEFINITION],
    }
}

pub(super) fn tokens(
    workspace: &Workspace<'_>,
    asked: SemanticTokensParams,
) -> Result<Option<SemanticTokensResult>, Refusal> {
    let uri = asked.text_document.uri;
    let (analysis, mut places, mut data, mut last) =
        (workspace.analysis(&uri)?, Places::default(), Vec::new(), Position::default());
    for word in words_in(&analysis, &uri) {
        let Some(token_type) = TOKEN_TYPES.iter().position(|(kind, _)| *kind == word.kind()) else {
            continue;
        };
        // Few editors take a token of several lines.
        let mut offset = word.location().bytes().start;
        for line in word.location().text().split('\n') {
            let Range { start, end } =
                places.range_beside(word.location(), offset..offset + line.len());
            offset += line.len() + 1;
            if !line.is_empty() {
                data.push(SemanticToken {
                    delta_line: start.line - last.line,
                    delta_start: start.character
                        - if start.line == last.line { last.character } else { 0 },
                    length: end.character - start.character,
                    token_type: token_type as u32,
                    token_modifiers_bitset: word.is_definition().into(),
                });
                last = start;
            }
        }
    }
    Ok(Some(SemanticTokens { result_id: None, data }.into()))
}

/// The constructors of a sort are within it.
pub(super) fn outline(
    workspace: &Workspace<'_>,
    asked: DocumentSymbolParams,
) -> Result<Option<DocumentSymbolResponse>, Refusal> {
    let uri = asked.text_document.uri;
    let (analysis, mut places, mut symbols) =
        (workspace.analysis(&uri)?, Places::default(), Vec::<DocumentSymbol>::new());
    for symbol in words_in(&analysis, &uri)
        .filter(|word| word.is_definition())
        .filter_map(|word| symbol(word, &mut places))
    {
        match symbols
            .last_mut()
            .filter(|sort| sort.kind == SymbolKind::ENUM && sort.range == symbol.range)
        {
            Some(sort) => sort
                .children
                .get_or_insert_default()
                .push(DocumentSymbol { range: symbol.selection_range, ..symbol }),
            None => symbols.push(symbol),
        }
    }
    Ok(Some(symbols.into()))
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn symbol(word: &Word, places: &mut Places) -> Option<DocumentSymbol> {
    let kind = match word.kind() {
        WordKind::Function => SymbolKind::FUNCTION,
        WordKind::Constructor => SymbolKind::ENUM_MEMBER,
        WordKind::Sort => SymbolKind::ENUM,
        WordKind::Theorem => SymbolKind::PROPERTY,
        _ => return None,
    };
    let keyword = word
        .form()
        .text()
        .split(|character: char| character.is_whitespace() || "([".contains(character))
        .find(|part| !part.is_empty());
    let (range, selection_range) = (places.range(word.form()), places.range(word.location()));
    Some(DocumentSymbol {
        name: word.name().to_string(),
        detail: keyword.map(String::from),
        kind,
        range,
        selection_range,
        children: None,
        tags: None,
        deprecated: None,
    })
}

/// One edit, from the first line that changes to the last. A file with a syntax error gets none.
pub(super) fn format(
    workspace: &Workspace<'_>,
    asked: DocumentFormattingParams,
) -> Result<Option<Vec<TextEdit>>, Refusal> {
    let uri = asked.text_document.uri;
    let source = workspace.source(&uri)?;
    let Ok(formatted) = source.formatted(workspace.options.width) else { return Ok(None) };
    let (old, new) = (source.text(), formatted.text());
    let lines = |text| str::split_inclusive(text, '\n');
    let start = common_length(lines(old).zip(lines(new)));
    let tail = common_length(lines(&old[start..]).rev().zip(lines(&new[start..]).rev()));
    let index = LineIndex::new(old);
    let range = Range::new(position(&index, start), position(&index, old.len() - tail));
    Ok(Some(Vec::from_iter((old != new).then(|| {
        TextEdit::new(range, workspace.with_line_ends_of(&uri, &new[start..new.len() - tail]))
    }))))
}

fn common_length<'t>(pairs: impl Iterator<Item = (&'t str, &'t str)>) -> usize {
    pairs.take_while(|(old, new)| old == new).map(|(old, _)| old.len()).sum()
}
