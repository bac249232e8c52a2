//! Finds where a name may be used that a rename would not reach. Half a rename is worse than none.

use macro_rule::{Analysis, Code, Diagnostic, Files, Location, Word};
use rustc_hash::FxHashSet;

use super::overlay::Overlay;
use super::uses::{Uses, is_global};
use super::workspace::Refusal;

pub(super) fn refuse_if_any(word: &Word, uses: &Uses, overlay: &Overlay) -> Result<(), Refusal> {
    let name = word.name().as_str();
    if let Some(gap) = uses.gaps.first() {
        return Err(Refusal(format!("not every use of `{name}` can be found: {gap}")));
    }
    for analysis in uses.roots.values() {
        if let Some(place) = unread_rest(name, analysis) {
            return Err(Refusal(format!(
                "first mend the syntax error at {place}, after which nothing can be read"
            )));
        }
        if is_global(word)
            && let Some(file) = foreign_file(name, analysis, overlay)
        {
            return Err(Refusal(format!(
                "`{name}` is also in `{file}`, a file in another language"
            )));
        }
    }
    match broken_includer(name, uses) {
        Some(place) => Err(Refusal(format!(
            "first mend the syntax error at {place}, since that file may use `{name}`"
        ))),
        None => Ok(()),
    }
}

/// A quotation or a comment that is never closed hides the rest of its file.
fn unread_rest(name: &str, analysis: &Analysis) -> Option<Location> {
    let is_read = |place: &Location| {
        let mut forms = analysis.words().iter().map(Word::form);
        forms.any(|form| form.file() == place.file() && form.bytes().end > place.bytes().start)
    };
    syntax_errors(analysis)
        .find(|place| place.source_text()[place.bytes().start..].contains(name) && !is_read(place))
}

/// A file in REC, TIP or ARI has no words, and so gets no edits.
fn foreign_file(name: &str, analysis: &Analysis, overlay: &Overlay) -> Option<String> {
    let with_words =
        FxHashSet::from_iter(analysis.words().iter().map(|word| word.location().file()));
    let is_separator = |next: char| next.is_whitespace() || "(),:;|".contains(next);
    let mut foreign = analysis
        .files()
        .filter(|path| overlay.uri_for(path).is_some_and(|uri| !with_words.contains(uri.as_str())));
    let found = foreign.find(|path| {
        let source = overlay.read(path);
        source.is_ok_and(|source| source.text().split(is_separator).any(|token| token == name))
    });
    found.map(|path| path.display().to_string())
}

/// A syntax error may hide the very `include` by which a file uses the name.
fn broken_includer(name: &str, uses: &Uses) -> Option<Location> {
    let paths = uses.paths();
    let file_names = Vec::from_iter(paths.iter().filter_map(|path| path.file_name()?.to_str()));
    let mut errors = uses.unrelated.values().flat_map(|analysis| syntax_errors(analysis));
    errors.find(|place| {
        let text = place.source_text();
        text.contains(name) && file_names.iter().any(|file| text.contains(&format!("{file}\"")))
    })
}

fn syntax_errors(analysis: &Analysis) -> impl Iterator<Item = Location> {
    let errors = analysis.diagnostics().iter().filter(|found| found.code() == Code::Syntax);
    errors.filter_map(Diagnostic::location)
}
