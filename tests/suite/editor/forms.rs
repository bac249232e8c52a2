//! A form is itself alone, wherever in its line it starts.

use serde_json::json;

use super::{URI, applied, ask, fields, with};
use crate::support::{project, read};

fn hover(text: &str, needle: &str) -> String {
    let response = ask(&mut with(text), "hover", (URI, text, needle), json!({}));
    response["result"]["contents"]["value"].as_str().unwrap().to_owned()
}

#[test]
fn a_hover_shows_nothing_of_the_forms_beside_a_declaration() {
    let fault = read(project("tests/faults/edges/hover-previous-line.mr"));
    let others = [
        "(include nat)\n  (function f (Nat) Nat) (constants c)\n(macro-rule (f x) x)",
        "; Numbers.\n(include nat) (function f (Nat) Nat)(macro-rule (f x) x)",
    ];
    for text in others.into_iter().chain([fault.as_str()]) {
        let shown = hover(text, "f x");
        assert!(shown.starts_with("```lisp\n(function f (Nat) Nat)\n```\n\n```text"), "{shown}");
    }
}

#[test]
fn forms_in_one_line_have_their_own_variables_and_symbols() {
    let text = "(sort T a) (theorem p (= x a)) (theorem q (= a x))";
    let mut client = with(text);
    let renamed = ask(&mut client, "rename", (URI, text, "x a"), json!({ "newName": "y" }));
    assert_eq!(applied(text, &renamed["result"]["changes"][URI]), text.replace("x a", "y a"));
    let outline = ask(&mut client, "documentSymbol", (URI, text, ""), json!({}));
    assert_eq!(
        fields(outline["result"].as_array().unwrap(), "detail"),
        ["sort", "theorem", "theorem"]
    );
}

#[test]
fn a_stray_bracket_does_not_join_two_forms() {
    let text = "(macro-rule (f x) (g x)) (h x)) (theorem q (= x 0))";
    let renamed = ask(&mut with(text), "rename", (URI, text, "x) (g"), json!({ "newName": "y" }));
    assert_eq!(applied(text, &renamed["result"]["changes"][URI]), text.replace("x)", "y)"));
}
