//! Diagnostics and verdicts follow the files that they are about, and no others.

use serde_json::json;

use super::fields;
use super::project::Project;

const BASE: &str = "(macro-rule (f x) x)";

/// `main.mr` is open, saved, and shows its value.
fn verified() -> Project {
    let mut project = Project::with(&[
        ("base.mr", BASE),
        ("main.mr", "(include \"base.mr\") (eval (f 0))"),
        ("other.mr", "(macro-rule (g x) x) (eval (g 0))"),
    ]);
    project.open("main.mr");
    project.notify("didSave", "main.mr");
    project.await_codes("main.mr", &["value"]);
    project
}

#[test]
fn an_included_file_is_watched_as_it_comes_changes_and_goes() {
    let mut project = Project::with(&[
        ("main.mr", "(include \"middle.mr\") (eval (f 0))"),
        ("middle.mr", "(include \"base.txt\")"),
    ]);
    assert!(fields(&project.open("main.mr"), "code").contains(&"include"));
    project.write("base.txt", "(macro-rule (f x y) x)");
    project.await_codes("main.mr", &["arity"]);
    project.write("base.txt", BASE);
    project.await_codes("main.mr", &[]);
    std::fs::remove_file(project.path("base.txt")).unwrap();
    assert!(project.news_of("main.mr").unwrap().contains(&"include".to_owned()));
}

#[test]
fn verdicts_outlast_whatever_leaves_their_text_the_same() {
    let mut project = verified();
    for name in ["other.mr", "base.mr"] {
        project.client.notify_open(&project.uri(name), &crate::support::read(project.path(name)));
        project.notify("didSave", name);
        assert_eq!(project.news_of("main.mr"), None, "{name}");
    }
    let edit = json!({ "textDocument": { "uri": project.uri("other.mr"), "version": 9 }, "contentChanges": [{ "text": "(" }] });
    project.client.notify("textDocument/didChange", edit);
    project.notify("didClose", "other.mr");
    project.notify("didClose", "base.mr");
    project.write("base.mr", BASE);
    let changes = json!({ "changes": [{ "uri": project.uri("base.mr"), "type": 2 }] });
    project.client.notify("workspace/didChangeWatchedFiles", changes);
    assert_eq!(project.news_of("main.mr"), None);
}

#[test]
fn verdicts_go_when_an_included_text_changes_or_their_file_is_closed() {
    const CHANGED: &str = "(macro-rule (f x) (s x))";
    let changes: [fn(&mut Project); 3] = [
        |project| project.write("base.mr", CHANGED),
        |project| project.client.notify_open(&project.uri("base.mr"), CHANGED),
        |project| project.notify("didClose", "main.mr"),
    ];
    for change in changes {
        let mut project = verified();
        change(&mut project);
        assert_eq!(project.news_of("main.mr"), Some(Vec::new()));
    }
}

#[test]
fn the_work_after_a_save_goes_on_when_another_file_is_opened_and_saved() {
    let mut project = verified();
    project.notify("didSave", "main.mr");
    project.client.notify_open(&project.uri("other.mr"), BASE);
    project.notify("didSave", "other.mr");
    project.await_codes("main.mr", &["value"]);
    project.notify("didClose", "other.mr");
    assert!(project.news_of("main.mr").is_none_or(|codes| codes == ["value"]));
}
