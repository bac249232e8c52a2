//! An editor is sent only what it has said that it takes.

use serde_json::{Value, json};

use super::client::Client;
use super::{URI, applied, ask, fields};

const TEXT: &str = "(sort T a (b T))\n; 2 * x < y\n(macro-rule (f tail) (b tial))";

/// Gives a client with `TEXT` open, and what the server has offered it.
fn editor_with(capabilities: Value) -> (Client, Value) {
    let mut client = Client::spawn(&[]);
    let offered = client.initialize(json!({ "capabilities": capabilities }));
    client.notify_open(URI, TEXT);
    (client, offered)
}

fn answer(capabilities: Value, method: &str, needle: &str) -> Value {
    let (mut client, _) = editor_with(json!({ "textDocument": capabilities }));
    ask(&mut client, method, (URI, TEXT, needle), json!({}))["result"].take()
}

fn code_actions(client: &mut Client, only: Value) -> Value {
    let range =
        json!({ "start": { "line": 2, "character": 0 }, "end": { "line": 2, "character": 9 } });
    let parameters = json!({ "range": range, "context": { "diagnostics": [], "only": only } });
    ask(client, "codeAction", (URI, TEXT, ""), parameters)["result"].take()
}

#[test]
fn a_hover_is_in_the_format_that_the_editor_prefers() {
    let hover = |formats| {
        answer(json!({ "hover": { "contentFormat": formats } }), "hover", "f tail")["contents"]
            .take()
    };
    for formats in
        [json!(["plaintext"]), json!(["html", "plaintext", "markdown"]), json!(7), Value::Null]
    {
        let contents = hover(formats);
        assert_eq!(contents["kind"], "plaintext");
        let shown = contents["value"].as_str().unwrap();
        assert!(shown.ends_with(")\n\n2 * x < y\n\n(f tail) = (b tial)"), "{shown}");
        assert!(shown.starts_with("(function f "), "{shown}");
    }
    let contents = hover(json!(["markdown", "plaintext"]));
    assert_eq!(contents["kind"], "markdown");
    assert!(contents["value"].as_str().unwrap().contains("```\n\n2 \\* x \\< y\n\n```text"));
}

#[test]
fn an_outline_is_flat_and_has_the_first_kinds_unless_the_editor_takes_more() {
    let flat = answer(json!({}), "documentSymbol", "");
    assert_eq!(fields(flat.as_array().unwrap(), "name"), ["T", "a", "b", "f"]);
    let range =
        json!({ "start": { "line": 0, "character": 8 }, "end": { "line": 0, "character": 9 } });
    assert_eq!(
        flat[1],
        json!({ "name": "a", "kind": 9, "location": { "uri": URI, "range": range }, "containerName": "T" })
    );
    let support = json!({ "hierarchicalDocumentSymbolSupport": true, "symbolKind": { "valueSet": [10, 12, 22] } });
    let nested = answer(json!({ "documentSymbol": support }), "documentSymbol", "");
    assert_eq!(nested[0]["children"][0]["kind"], 22);
}

#[test]
fn a_completion_has_only_a_kind_that_the_editor_lists() {
    let support = json!({ "completion": { "completionItemKind": { "valueSet": [3] } } });
    let items = answer(support, "completion", "tial");
    let with_kind = items.as_array().unwrap().iter().filter(|item| !item["kind"].is_null());
    assert_eq!(Vec::from_iter(with_kind.map(|item| &item["label"])), ["f"]);
}

#[test]
fn semantic_tokens_keep_to_the_editors_types_and_modifiers() {
    let support = json!({ "tokenTypes": ["macro", "function"], "tokenModifiers": [] });
    let (mut client, offered) =
        editor_with(json!({ "textDocument": { "semanticTokens": support } }));
    assert_eq!(
        offered["semanticTokensProvider"]["legend"],
        json!({ "tokenTypes": ["function"], "tokenModifiers": [] })
    );
    let tokens = ask(&mut client, "semanticTokens/full", (URI, TEXT, ""), json!({}));
    assert_eq!(tokens["result"]["data"], json!([2, 13, 1, 0, 0]));
}

#[test]
fn options_are_offered_only_to_an_editor_that_knows_them() {
    let (_, offered) = editor_with(json!({}));
    assert_eq!(offered["renameProvider"], true);
    for provider in ["codeActionProvider", "executeCommandProvider", "workspace"] {
        assert_eq!(offered[provider], Value::Null, "{provider}");
    }
    let (_, offered) =
        editor_with(json!({ "textDocument": { "rename": { "prepareSupport": true } } }));
    assert_eq!(offered["renameProvider"], json!({ "prepareProvider": true }));
}

#[test]
fn a_quick_fix_is_a_command_for_an_editor_that_takes_no_literals() {
    let (mut client, offered) = editor_with(json!({ "workspace": { "applyEdit": true } }));
    assert_eq!(offered["codeActionProvider"], true);
    let command = code_actions(&mut client, Value::Null)[0].take();
    assert_eq!(offered["executeCommandProvider"]["commands"], json!([command["command"]]));
    assert_eq!(command["edit"], Value::Null);

    let (sent, response) = client.exchange("workspace/executeCommand", command);
    assert_eq!(response["error"], Value::Null);
    assert_eq!(fields(&sent, "method"), ["workspace/applyEdit"]);
    assert_eq!(
        applied(TEXT, &sent[0]["params"]["edit"]["changes"][URI]),
        TEXT.replace("tial", "tail")
    );

    for bad in [json!({ "command": "other" }), json!({ "command": "macro-rule.applyEdit" })] {
        assert_eq!(client.request("workspace/executeCommand", bad)["error"]["code"], -32602);
    }
    assert_eq!(code_actions(&mut editor_with(json!({})).0, Value::Null), json!([]));
}

#[test]
fn code_actions_are_of_the_kinds_asked_for() {
    let mut client = super::with(TEXT);
    assert_eq!(code_actions(&mut client, json!(["quickfix"]))[0]["kind"], "quickfix");
    assert_eq!(code_actions(&mut client, json!(["source.organizeImports"])), json!([]));
}

#[test]
fn diagnostics_have_versions_and_related_places_only_on_demand() {
    for is_supported in [false, true] {
        let support = json!({ "relatedInformation": is_supported, "versionSupport": is_supported });
        let mut client = Client::spawn(&[]);
        client.initialize(
            json!({ "capabilities": { "textDocument": { "publishDiagnostics": support } } }),
        );
        client.notify_open(URI, "(macro-rule (f x) x)\n(eval (f 0 0))");
        let published = client.receive(|message| message["params"]["uri"] == URI)["params"].take();
        assert_eq!(published["version"].is_number(), is_supported);
        assert_eq!(published["diagnostics"][0]["relatedInformation"].is_array(), is_supported);
    }
}

#[test]
fn only_an_editor_that_can_is_asked_to_watch_files() {
    for can_watch in [false, true] {
        let support = json!({ "didChangeWatchedFiles": { "dynamicRegistration": can_watch } });
        let (mut client, _) = editor_with(json!({ "workspace": support }));
        let (sent, _) = client.exchange("shutdown", Value::Null);
        let requests =
            sent.iter().filter(|message| message["method"] == "client/registerCapability");
        let methods = Vec::from_iter(
            requests.map(|request| &request["params"]["registrations"][0]["method"]),
        );
        assert_eq!(methods, vec!["workspace/didChangeWatchedFiles"; can_watch.into()]);
    }
}
