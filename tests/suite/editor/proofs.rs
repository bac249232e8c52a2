//! The names in a `:proof`.

use serde_json::{Value, json};

use super::project::Project;
use super::{URI, applied, ask, fields, with};

const TEXT: &str = "(include list)
(macro-rule (twice l) (append l l))
(theorem same (= (length (reverse front)) (length front)))
(theorem goal (<= n (+ n (length (twice l))))
  :proof (case
    ((@ l (cons u rest))) (by (same (front rest)) (goal (l rest)) (:hide twice same))
    ((@ n (s u))) (by (:have (<= u n)))))";

fn answer(method: &str, needle: &str) -> Value {
    ask(&mut with(TEXT), method, (URI, TEXT, needle), json!({}))["result"].take()
}

fn renamed(text: &str, needle: &str) -> String {
    let response = ask(&mut with(text), "rename", (URI, text, needle), json!({ "newName": "new" }));
    applied(text, &response["result"]["changes"][URI])
}

#[test]
fn a_rename_reaches_the_steps() {
    for (name, needle) in [
        ("same", "same (front"),
        ("front", "front rest"),
        ("front", "front)) (length"),
        ("twice", "twice same"),
        ("goal", "goal (<="),
        ("rest", "rest))) (by"),
    ] {
        assert_eq!(renamed(TEXT, needle), TEXT.replace(name, "new"), "{needle}");
    }
    let own_variable = TEXT.replace("(twice l))))", "(twice new))))").replace("@ l", "@ new");
    assert_eq!(renamed(TEXT, "l rest"), own_variable.replace("(l rest", "(new rest"));
}

#[test]
fn a_rename_reaches_a_proof_with_a_syntax_error() {
    let text = "(theorem same (= x x)) (theorem t (= y y) :proof (by same (:have)))";
    assert_eq!(renamed(text, "same (="), text.replace("same", "new"));
}

#[test]
fn a_step_leads_to_its_theorem_and_to_that_theorem_s_variable() {
    let start = |needle| answer("definition", needle)["range"]["start"].take();
    assert_eq!(start("same (front"), json!({ "line": 2, "character": 9 }));
    assert_eq!(start("front rest"), json!({ "line": 2, "character": 34 }));
}

#[test]
fn a_variable_has_the_sort_of_its_branch() {
    let hover = |needle| answer("hover", needle)["contents"]["value"].as_str().unwrap().to_owned();
    assert!(hover("u n)").contains("u : Nat"));
    assert!(hover("rest)) (goal").contains("rest : List"));
    assert!(hover("front rest").contains("front : List"));
    assert!(hover("same (front").contains("(theorem same"));
}

#[test]
fn theorems_are_offered_only_in_a_proof() {
    let offers = |needle, label: &str| {
        let items = answer("completion", needle);
        items.as_array().unwrap().iter().any(|item| item["label"] == label)
    };
    assert!(offers("(:have", "same") && offers("(:have", ":induct"));
    assert!(!offers("(twice l))))", "same"));
}

#[test]
fn a_step_is_no_entry_of_the_outline() {
    let outline = answer("documentSymbol", "");
    assert_eq!(fields(outline.as_array().unwrap(), "name"), ["twice", "same", "goal"]);
}

#[test]
fn a_variable_of_a_theorem_is_renamed_in_the_files_that_cite_it() {
    let user = "(include \"laws.mr\") (theorem t (= x x) :proof (by (same (x x))))";
    let mut project = Project::with(&[("laws.mr", "(theorem same (= x x))"), ("user.mr", user)]);
    project.open("laws.mr");
    let response = project.rename("laws.mr", "x x");
    let edits = &response["result"]["changes"][project.uri("user.mr")];
    assert_eq!(applied(user, edits), user.replace("(same (x", "(same (renamed"));
}
