//! Hover: a name's sorts and comment, and the rules that a macro-rule denotes.

use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};
use macro_rule::{Analysis, Word, WordKind};

use super::places::Places;
use super::shorten::shortened;
use super::workspace::{Refusal, Workspace};
use crate::lsp::client::HoverFormat;

const MOST_RULES: usize = 50;

/// A paragraph of a hover, before it is written in the editor's format.
enum Paragraph {
    Prose(String),
    Code { language: &'static str, text: String },
}

pub(super) fn hover(
    workspace: &Workspace<'_>,
    asked: HoverParams,
) -> Result<Option<Hover>, Refusal> {
    let cursor = workspace.cursor(asked.text_document_position_params)?;
    let analysis = &*cursor.analysis;
    let word = cursor.word();
    let mut paragraphs = Vec::new();
    if let Some(declaration) = word.and_then(|word| analysis.declaration(word)) {
        paragraphs.push(Paragraph::Code { language: "lisp", text: shortened(declaration) });
    }
    if let Some(comment) = word.and_then(|word| analysis.comment(word)) {
        paragraphs.push(Paragraph::Prose(shortened(comment)));
    }
    let stands_for_form = |word: &Word| {
        word.kind() == WordKind::Keyword
            || (word.is_definition() && word.kind() != WordKind::Variable)
    };
    if word.is_none_or(stands_for_form)
        && let Some(keyword) = cursor
            .form()
            .next()
            .filter(|first| first.name().as_str().eq_ignore_ascii_case("macro-rule"))
    {
        paragraphs.push(rules(analysis, keyword));
    }
    if paragraphs.is_empty() {
        return Ok(None);
    }
    Ok(Some(Hover {
        contents: HoverContents::Markup(written(paragraphs, workspace.client.hover)),
        range: word.map(|word| Places::new(workspace).range(word.location())),
    }))
}

fn rules(analysis: &Analysis, keyword: &Word) -> Paragraph {
    match analysis.rules(keyword).as_deref() {
        None => Paragraph::Prose(
            "Its rules cannot be shown: it has an error, or the specification has too many."
                .to_owned(),
        ),
        Some([]) => Paragraph::Prose("It denotes no rule.".to_owned()),
        Some(rules) => {
            let mut lines = Vec::from_iter(rules.iter().take(MOST_RULES).map(shortened));
            if rules.len() > MOST_RULES {
                lines.push(format!("... and {} more", rules.len() - MOST_RULES));
            }
            Paragraph::Code { language: "text", text: lines.join("\n") }
        }
    }
}

fn written(paragraphs: Vec<Paragraph>, format: HoverFormat) -> MarkupContent {
    let write = |paragraph| match (format, paragraph) {
        (HoverFormat::PlainText, Paragraph::Prose(text) | Paragraph::Code { text, .. }) => text,
        (HoverFormat::Markdown, Paragraph::Prose(text)) => {
            text.replace('*', "\\*").replace('<', "\\<")
        }
        (HoverFormat::Markdown, Paragraph::Code { language, text }) => fenced(language, &text),
    };
    let kind = match format {
        HoverFormat::PlainText => MarkupKind::PlainText,
        HoverFormat::Markdown => MarkupKind::Markdown,
    };
    MarkupContent { kind, value: Vec::from_iter(paragraphs.into_iter().map(write)).join("\n\n") }
}

/// A name may hold backquotes, so the fence is longer than any run of them.
fn fenced(language: &str, text: &str) -> String {
    let runs = text.split(|character| character != '`').map(str::len);
    let fence = "`".repeat(runs.fold(2, usize::max) + 1);
    format!("{fence}{language}\n{text}\n{fence}")
}
