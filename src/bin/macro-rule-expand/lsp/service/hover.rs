//! Hover: a name's sorts and comment, and the rules that a macro-rule denotes.

use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};
use macro_rule::{Analysis, Word, WordKind};

use super::places::Places;
use super::shorten::shortened;
use super::workspace::{Refusal, Workspace};

const MOST_RULES: usize = 50;

pub(super) fn hover(
    workspace: &Workspace<'_>,
    asked: HoverParams,
) -> Result<Option<Hover>, Refusal> {
    let cursor = workspace.cursor(asked.text_document_position_params)?;
    let (analysis, word) = (&*cursor.analysis, cursor.word());
    let mut parts = Vec::new();
    if let Some(word) = word {
        parts.extend(
            analysis.declaration(word).map(|declaration| code("lisp", &shortened(declaration))),
        );
        parts.extend(
            analysis
                .comment(word)
                .map(|comment| shortened(comment.replace('*', "\\*").replace('<', "\\<"))),
        );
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
        parts.push(rules(analysis, keyword));
    }
    Ok((!parts.is_empty()).then(|| Hover {
        contents: HoverContents::Markup(MarkupContent {
            kind: MarkupKind::Markdown,
            value: parts.join("\n\n"),
        }),
        range: word.map(|word| Places::default().range(word.location())),
    }))
}

fn rules(analysis: &Analysis, keyword: &Word) -> String {
    match analysis.rules(keyword).as_deref() {
        None => "Its rules cannot be shown: it has an error, or the specification has too many."
            .to_owned(),
        Some([]) => "It denotes no rule.".to_owned(),
        Some(rules) => {
            let more = (rules.len() > MOST_RULES)
                .then(|| format!("... and {} more", rules.len() - MOST_RULES));
            code(
                "text",
                &Vec::from_iter(rules.iter().take(MOST_RULES).map(shortened).chain(more))
                    .join("\n"),
            )
        }
    }
}

/// A name may hold backquotes, so the fence is longer than any run of them.
fn code(language: &str, text: &str) -> String {
    let fence =
        "`".repeat(text.split(|character| character != '`').map(str::len).fold(2, usize::max) + 1);
    format!("{fence}{language}\n{text}\n{fence}")
}
