//! Edits keep a buffer's byte-order mark and its line ends.

use serde_json::json;

use super::{URI, applied, ask, with};

/// Each way to save a text, as a function of its plain form.
fn conventions() -> impl Iterator<Item = impl Fn(&str) -> String> {
    ["", "\u{FEFF}"].into_iter().flat_map(|mark| {
        ["\n", "\r\n", "\r"]
            .map(|end| move |text: &str| format!("{mark}{}", text.replace('\n', end)))
    })
}

#[test]
fn formatting_keeps_them() {
    let tidy = "(constants a)\n(eval a)\n";
    for saved in conventions() {
        for text in [tidy, "  (constants  a)\n(eval  a)", "(constants a)\n(eval  a)\n"].map(&saved)
        {
            let options = json!({ "options": { "tabSize": 8, "insertSpaces": true } });
            let edits = ask(&mut with(&text), "formatting", (URI, &text, ""), options);
            assert_eq!(applied(&text, &edits["result"]), saved(tidy), "{text:?}");
        }
    }
}

#[test]
fn a_quick_fix_keeps_them() {
    let range =
        json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 9, "character": 0 } });
    let mend = |text: &str| {
        let parameters = json!({ "range": range, "context": { "diagnostics": [] } });
        let fixes = ask(&mut with(text), "codeAction", (URI, text, ""), parameters);
        applied(text, &fixes["result"][0]["edit"]["changes"][URI])
    };
    for text in ["(macro-rule (f x) red)\n", "; A header.\n\n(macro-rule (f x) red)\n"] {
        let mended = mend(text);
        assert!(mended.lines().count() > text.lines().count());
        for saved in conventions() {
            assert_eq!(mend(&saved(text)), saved(&mended));
        }
    }
}

#[test]
fn a_mark_takes_a_column_in_requests_and_in_edits() {
    for saved in conventions() {
        let text = saved("(macro-rule (f x y) x)\n(eval (f 0 0))\n");
        let mut client = with(&text);
        let renamed = ask(&mut client, "rename", (URI, &text, " x y"), json!({ "newName": "g" }));
        assert_eq!(applied(&text, &renamed["result"]["changes"][URI]), text.replace("(f", "(g"));
    }
}
