//! A rename reaches every use of a name, or is refused.

use serde_json::{Value, json};

use super::project::{Project, uri_of};
use crate::support::folder_with;

const BASE: &str = "(macro-rule (double x) (pair x x))";
const USER: &str = "(include \"../base.mr\") (eval (double 0))";

fn with_base(others: &[(&str, &str)]) -> Project {
    let mut project = Project::with(&[&[("base.mr", BASE)], others].concat());
    project.open("base.mr");
    project
}

#[track_caller]
fn assert_refused(response: &Value, cause: &str) {
    let message = response["error"]["message"].as_str();
    assert!(message.is_some_and(|message| message.contains(cause)), "{response}");
}

#[track_caller]
fn files_changed(response: &Value) -> usize {
    response["result"]["changes"].as_object().unwrap_or_else(|| panic!("{response}")).len()
}

#[test]
fn a_folder_too_large_to_search_stops_a_rename_and_warns_of_references() {
    let mut project = with_base(&[("many/0", ""), ("z/user.mr", USER)]);
    // A link is quicker to make than a file.
    for number in 1..50_000 {
        let original = project.path(&format!("many/{}", number - number % 500));
        match number % 500 {
            0 => std::fs::write(original, "").unwrap(),
            _ => std::fs::hard_link(original, project.path(&format!("many/{number}"))).unwrap(),
        }
    }
    assert_refused(&project.rename("base.mr", "double"), "more than 50000 entries");
    assert_eq!(files_changed(&project.rename("base.mr", "x)")), 1);

    let parameters = json!({
        "textDocument": { "uri": project.uri("base.mr") },
        "position": { "line": 0, "character": 14 },
        "context": { "includeDeclaration": true },
    });
    let (sent, response) = project.client.exchange("textDocument/references", parameters);
    assert_eq!(response["result"].as_array().unwrap().len(), 1);
    assert!(sent[0]["params"]["message"].as_str().unwrap().contains("may have missed"));
}

#[test]
fn a_file_that_may_hide_a_use_stops_a_rename() {
    let foreign = "REC-SPEC A\nSORTS\n  N\nCONS\n  z : -> N\nOPNS\n  double : N -> N\nVARS\nRULES\nEND-SPEC\n";
    let both = "(include \"../base.mr\") (include \"a.rec\")";
    let cases: [(&[(&str, &str)], &str); 4] = [
        (&[("sub/user.mr", &format!("\0{USER}"))], "is not text"),
        (&[("sub/user.mr", both), ("sub/a.rec", "\0")], "is not text"),
        (&[("sub/user.mr", both), ("sub/a.rec", foreign)], "another language"),
        (&[("sub/user.mr", &format!("#| {USER}"))], "syntax error"),
    ];
    for (files, cause) in cases {
        assert_refused(&with_base(files).rename("base.mr", "double"), cause);
    }
}

#[test]
#[cfg(unix)]
fn a_rename_reaches_hidden_and_linked_folders() {
    use std::os::unix::fs::symlink;

    let mut project = with_base(&[(".drafts/user.mr", USER), (".git/user.mr", USER)]);
    let user = USER.replace("../base.mr", project.path("base.mr").to_str().unwrap());
    let elsewhere = folder_with(&[("user.mr", &user)]);
    symlink(elsewhere.path(), project.path("linked")).unwrap();
    symlink(project.path(""), project.path("circle")).unwrap();
    symlink("nowhere", project.path(".#base.mr")).unwrap();
    assert_eq!(files_changed(&project.rename("base.mr", "double")), 3);
}

#[test]
fn a_rename_reaches_the_neighbours_of_a_definition_outside_the_project() {
    let library = folder_with(&[("base.mr", BASE), ("user.mr", &USER.replace("../", ""))]);
    let main = USER.replace("..", library.path().to_str().unwrap());
    let mut project = Project::with(&[("main.mr", &main)]);
    project.open("main.mr");
    assert_eq!(files_changed(&project.rename("main.mr", "double 0")), 3);
}

#[test]
fn a_rename_follows_the_editors_folders() {
    let mut project = with_base(&[]);
    let user = USER.replace("../base.mr", project.path("base.mr").to_str().unwrap());
    let second = folder_with(&[("user.mr", &user)]);
    let folders = json!([{ "uri": uri_of(&second), "name": "second" }]);
    for (event, expected) in [
        (json!({ "added": folders, "removed": [] }), 2),
        (json!({ "added": [], "removed": folders }), 1),
    ] {
        project.client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
        assert_eq!(files_changed(&project.rename("base.mr", "double")), expected);
    }
}
