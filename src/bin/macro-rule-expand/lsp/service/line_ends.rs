//! The line ends of new text. The library writes `\n`, whatever the file has.

use macro_rule::Source;

/// Gives each line of `text` the end that the first line of `file` has, as `fmt` does.
pub(super) fn with_line_ends_of(file: &Source, text: &str) -> String {
    if !text.contains('\n') {
        return text.to_owned();
    }
    // Every line of these bytes ends as the first one did. `decode` heeds a mark of UTF-16.
    let bytes = file.to_bytes();
    let (saved, ..) = encoding_rs::UTF_8.decode(&bytes);
    let line_end = ["\r\n", "\r"].into_iter().find(|&end| saved.contains(end));
    text.replace('\n', line_end.unwrap_or("\n"))
}
