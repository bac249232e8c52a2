//! The language server.

mod capabilities;
mod changes;
mod client;
mod conventions;
mod editors;
mod forms;
mod project;
mod proofs;
mod reach;

use macro_rule::{Source, Translator};
use serde_json::{Value, json};

use crate::support::{codes, files_in, folder_with, read, run};
use client::Client;

const URI: &str = "untitled:a";

fn with(text: &str) -> Client {
    let mut client = Client::start("untitled:root", &[]);
    client.open(URI, text);
    client
}

/// A request at the start of `needle` in `text`.
fn ask(
    client: &mut Client,
    method: &str,
    (uri, text, needle): (&str, &str, &str),
    mut parameters: Value,
) -> Value {
    let before = &text[..text.find(needle).unwrap()];
    parameters["textDocument"] = json!({ "uri": uri });
    parameters["position"] = json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count() });
    client.request(&format!("textDocument/{method}"), parameters)
}

fn applied(text: &str, edits: &Value) -> String {
    let mut units = Vec::from_iter(text.encode_utf16());
    // This has the same length as the text, and `\n` at the end of each line.
    let uniform = text.replace("\r\n", " \n").replace('\r', "\n");
    let offset = |position: &Value| {
        let lines = uniform.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize);
        lines.flat_map(str::encode_utf16).count() + position["character"].as_u64().unwrap() as usize
    };
    for edit in edits.as_array().unwrap().iter().rev() {
        units.splice(
            offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
            edit["newText"].as_str().unwrap().encode_utf16(),
        );
    }
    String::from_utf16(&units).unwrap()
}

fn fields<'v>(list: &'v [Value], field: &str) -> Vec<&'v str> {
    list.iter().map(|item| item[field].as_str().unwrap()).collect()
}

#[test]
fn diagnostics_follow_the_keys_in_units_of_utf16() {
    let mut client = Client::start("untitled:root", &[]);
    let found =
        client.open(URI, "(macro-rule (f x) (g x)\r\n(macro-rule (𝔣 𝔵 tail) (h 𝔵 tial))\r\n");
    assert_eq!(fields(&found, "code"), ["syntax", "unbound-variable"]);
    assert_eq!(
        found[1]["range"],
        json!({ "start": { "line": 1, "character": 31 }, "end": { "line": 1, "character": 35 } })
    );
    assert_eq!(fields(&client.edit(URI, 1, [31, 35], "tail"), "code"), ["syntax"]);
    assert!(client.edit(URI, 0, [99, 99], ")").is_empty());
    // This outlasts several workers.
    for round in 0..250 {
        assert_eq!(client.edit(URI, 0, [21, 22], ["y", "x"][round % 2]).len(), 1 - round % 2);
    }
}

#[test]
fn each_mend_mends() {
    for text in [
        "(macro-rule (f tail) tial)",
        "(macro-rule (f x) (g (h x) x)",
        "(macro-rule (f x) (g x)))",
        "(macro-rule (f x) (g x])",
        "(macro-rule (f x) (g (nil)))",
        "(macro-rule (f x) (if (= x 0) x 0))",
        "(macro-rule (f x) (if (p x) x 0)) (macro-rule (p x) true)",
        "(macro-rule (f x) (g [h x",
        "(macro-rule (f (g _ _)) 0)",
        "(include nat) (theorem t (< x y) (<= x y))",
        "(include nat) (macro-rule (f x y) x :decreases (- x y))",
        "(include list) (theorem t (= (lenght nil) 0))",
        "(include nat) (function f (Nta) Nat) (macro-rule (f x) (+ x 1))",
        "(include nat) (theorem one (def (s x))) (theorem t (def (s y)) :proof (by oen))",
        "(include nat) (theorem t (def (s x)) :prof (by))",
        "(macro-rul (f x) x)",
        "(macro-rule (f x) x :owis)",
        "(include lsit)",
        "(include list) (macro-rule (f l) (lenght l))",
        "; A header.\n\n(macro-rule (f x) red)",
        "(macro-rule (f x) (case ((@ x _)) x))",
    ] {
        let mut client = with(text);
        let range =
            json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 2, "character": 0 } });
        let fixes = ask(
            &mut client,
            "codeAction",
            (URI, text, ""),
            json!({ "range": range, "context": { "diagnostics": [] } }),
        );
        assert!(fixes["result"][0].is_object(), "{text}");
        let mended = applied(text, &fixes["result"][0]["edit"]["changes"][URI]);
        assert_eq!(
            codes(Translator::new().analyse(Source::new("a.mr", &mended)).diagnostics()),
            [""; 0],
            "{mended}"
        );
    }
}

#[test]
fn hover_shows_sorts_comments_and_rules_beside_a_broken_form() {
    let text = "(include list)\n; Twice as much.\n(macro-rule (twice n) (case ((@ n 0)) 0 ((@ n (s m))) (+ 2 (twice m))))\n(macro-rule (f l) (length l))\n(macro-rule (g y) (twice y)";
    let mut client = with(text);
    for (needle, expected) in [
        ("twice y", "(function twice (Nat) Nat)\n```\n\nTwice as much."),
        ("macro-rule (twice", "(twice 0) = 0\n(twice (s m)) = (+ 2 (twice m))"),
        ("+ 2", "The sum."),
        ("m))))", "m : Nat"),
        ("l) (length", "l : (List a)"),
        ("macro-rule (g", "it has an error"),
    ] {
        let hover = ask(&mut client, "hover", (URI, text, needle), json!({}));
        assert!(
            hover["result"]["contents"]["value"]
                .as_str()
                .is_some_and(|shown| shown.contains(expected)),
            "{needle}: {hover}"
        );
    }
}

#[test]
fn a_name_is_followed_through_includes_and_unsaved_buffers() {
    let (base, main, closed) = (
        "\n(macro-rule (𝔡ouble x) (pair x x))",
        "(include \"ba se.mr\")\n(eval (𝔡ouble (𝔡ouble 0)))",
        "(include \"../ba se.mr\") (eval (𝔡ouble 1))",
    );
    let folder = folder_with(&[
        ("ba se.mr", "(macro-rule (old x) x)"),
        ("sub/closed.mr", closed),
        ("apart.mr", "(macro-rule (𝔡ouble x) x) ; \""),
    ]);
    let root = format!("file://{}", folder.path().canonicalize().unwrap().display());
    let [base_uri, main_uri, closed_uri] =
        ["ba%20se.mr", "main.mr", "sub/closed.mr"].map(|name| format!("{root}/{name}"));
    let mut client = Client::start(&root, &[]);
    client.open(&base_uri, base);
    client.open(&main_uri, main);

    let definition = ask(&mut client, "definition", (&main_uri, main, "𝔡ouble 0"), json!({}));
    assert_eq!(
        definition["result"],
        json!({ "uri": base_uri, "range": { "start": { "line": 1, "character": 13 }, "end": { "line": 1, "character": 20 } } })
    );
    let references = ask(
        &mut client,
        "references",
        (&base_uri, base, "𝔡ouble"),
        json!({ "context": { "includeDeclaration": false } }),
    );
    assert_eq!(
        fields(references["result"].as_array().unwrap(), "uri"),
        [&main_uri, &main_uri, &closed_uri]
    );
    let renamed =
        ask(&mut client, "rename", (&main_uri, main, "𝔡ouble 0"), json!({ "newName": "twice" }));
    let changes = &renamed["result"]["changes"];
    assert_eq!(changes.as_object().unwrap().len(), 3, "{renamed}");
    for (uri, text) in [(&base_uri, base), (&main_uri, main), (&closed_uri, closed)] {
        assert_eq!(applied(text, &changes[uri]), text.replace("𝔡ouble", "twice"));
    }
    assert_eq!(read(folder.path().join("sub/closed.mr")), closed);

    // An edit of the included buffer is news for the one that includes it.
    client.notify("textDocument/didChange", json!({ "textDocument": { "uri": base_uri, "version": 9 }, "contentChanges": [{ "text": "(macro-rule (𝔡ouble x y) x)" }] }));
    assert_eq!(fields(&client.diagnostics(&main_uri), "code"), ["arity"]);
}

#[test]
fn a_rename_that_would_change_a_meaning_is_refused() {
    let text = "(include list) (sort Colour red green)\n(macro-rule (f x y) (cons x y))\n(macro-rule (g x) (if ((= x red)) green x)) (function g (Colour) Colour)";
    let mut client = with(text);
    let mut rename =
        |needle, name| ask(&mut client, "rename", (URI, text, needle), json!({ "newName": name }));
    for (needle, name) in [
        ("x y", "y"),
        ("x y", "nil"),
        ("x y", "red"),
        ("x y", "7"),
        ("f x", "g"),
        ("f x", "append"),
        ("f x", "case"),
        ("f x", "a b"),
        ("red", "x"),
        ("cons", "c"),
        ("Colour", "Nat"),
        ("if", "when"),
    ] {
        assert_eq!(rename(needle, name)["error"]["code"], -32803, "{needle} to {name}");
    }
    assert_eq!(
        applied(text, &rename("x y", "|a b|")["result"]["changes"][URI]),
        text.replace("x y", "|a b| y")
    );
    assert_eq!(
        applied(text, &rename("Colour", "Hue")["result"]["changes"][URI]),
        text.replace("Colour", "Hue")
    );
}

#[test]
fn completion_outline_tokens_and_formatting() {
    let text = "(include sorting)\r\n(sort T 𝔞 (b T)) #| c\r\nd |#\r\n(macro-rule  (f items) (merge-so items))\r\n(theorem t (= 𝔞 𝔞))\r\n";
    let mut client = with(text);
    let mut ask = |method, needle, parameters| {
        ask(&mut client, method, (URI, text, needle), parameters)["result"].take()
    };

    let items = ask("completion", " items))", json!({}));
    let labels = fields(items.as_array().unwrap(), "label");
    assert!(
        ["items", "𝔞", "case"].iter().all(|label| labels.contains(label))
            && !labels.contains(&"merge-so")
    );
    let chosen = &items[labels.iter().position(|&label| label == "merge-sort").unwrap()];
    assert_eq!(applied(text, &json!([chosen["textEdit"]])), text.replace("merge-so", "merge-sort"));

    let outline = ask("documentSymbol", "", json!({}));
    assert_eq!(
        [&outline, &outline[0]["children"]].map(|list| fields(list.as_array().unwrap(), "name")),
        [vec!["T", "f", "t"], vec!["𝔞", "b"]]
    );

    let tokens: Vec<u32> =
        serde_json::from_value(ask("semanticTokens/full", "", json!({}))["data"].take()).unwrap();
    assert_eq!(
        tokens.as_chunks::<5>().0[2..9],
        [
            [1, 1, 4, 0, 0],
            [0, 5, 1, 6, 1],
            [0, 2, 2, 3, 1],
            [0, 4, 1, 3, 1],
            [0, 2, 1, 6, 0],
            [0, 4, 4, 1, 0],
            [1, 0, 4, 1, 0]
        ]
    );

    assert_eq!(
        applied(
            text,
            &ask("formatting", "", json!({ "options": { "tabSize": 8, "insertSpaces": true } }))
        ),
        text.replace("  ", " ")
    );
}

#[test]
fn a_save_brings_verdicts_and_an_edit_takes_them_away() {
    let mut client = with(
        "(include nat) (macro-rule (p (s n)) n) (eval (p 43)) (theorem yes (= (+ x 0) x)) (theorem no (= (+ x 1) x))",
    );
    client.notify("textDocument/didSave", json!({ "textDocument": { "uri": URI } }));
    let found =
        std::iter::repeat_with(|| client.diagnostics(URI)).find(|found| found.len() == 4).unwrap();
    assert_eq!(fields(&found, "code"), ["incomplete", "value", "proved", "refuted"]);
    assert!(
        found[1]["message"] == "=> 42" && found[3]["message"].as_str().unwrap().contains("x = 0")
    );
    assert!(client.edit(URI, 0, [0, 0], " ").is_empty());
}

#[test]
fn a_proof_from_an_earlier_save_counts_only_while_it_holds() {
    let mut client = with("(include list) (theorem twice (= (reverse (reverse l)) l))");
    let verdicts = |client: &mut Client| {
        client.notify("textDocument/didSave", json!({ "textDocument": { "uri": URI } }));
        std::iter::repeat_with(|| client.diagnostics(URI)).find(|found| !found.is_empty()).unwrap()
    };
    assert_eq!(fields(&verdicts(&mut client), "code"), ["proved"]);
    assert!(client.edit(URI, 0, [0, 0], " ").is_empty());
    assert_eq!(fields(&verdicts(&mut client), "code"), ["proved"]);

    assert!(client.edit(URI, 0, [56, 57], "nil").is_empty());
    assert_eq!(fields(&verdicts(&mut client), "code"), ["refuted"]);
}

#[test]
fn the_work_after_a_save_is_bounded_and_blocks_nothing() {
    let text = format!("(macro-rule (f x) (f x)) {}", "(eval (f 0))".repeat(10_000));
    let mut client = Client::start("untitled:root", &["--seconds", "1"]);
    client.open(URI, &text);
    client.notify("textDocument/didSave", json!({ "textDocument": { "uri": URI } }));
    assert!(ask(&mut client, "hover", (URI, &text, "f x"), json!({}))["result"].is_object());
    let notice = client.receive(|message| message["method"] == "window/showMessage");
    assert!(notice["params"]["message"].as_str().unwrap().contains("after 1 s"));
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let mut client = with("(constants a)");
    let error = |client: &mut Client| {
        client.receive(|message| message["error"].is_object())["error"]["code"].take()
    };
    for (body, code) in [
        ("{", -32700),
        ("[]", -32600),
        (r#"{"id":1.5,"method":"m"}"#, -32600),
        (r#"{"id":2,"method":"m"}"#, -32601),
        (r#"{"id":3,"method":"textDocument/hover"}"#, -32602),
    ] {
        client.send(body);
        assert_eq!(error(&mut client), code, "{body}");
    }
    for bytes in
        [&b"Content-Length: many\r\n\r\n{}"[..], b"Content-Length: 2\r\n\r\n\xFF\xFF and more"]
    {
        client.write(bytes);
        assert_eq!(error(&mut client), -32700);
    }
    client.notify("textDocument/didChange", json!({ "textDocument": 7 }));
    assert!(client.edit(URI, 7, [3, 1], "").is_empty());
    assert!(client.request("shutdown", Value::Null)["error"].is_null());
    client.notify("exit", Value::Null);
    assert!(client.server.wait().unwrap().success());
    assert_eq!(run(&["lsp"], "").status, 1);
}

#[test]
fn any_word_of_any_half_typed_file_can_be_asked_about() {
    let paths = ["examples", "paper-examples", "tests/cases"]
        .into_iter()
        .flat_map(|folder| files_in(folder, "mr"));
    for (seed, path) in paths.enumerate() {
        let (mut bytes, mut rng) =
            (std::fs::read(path).unwrap(), fastrand::Rng::with_seed(seed as u64));
        let start = rng.usize(..=bytes.len());
        bytes.drain(start..bytes.len().min(start + rng.usize(..9)));
        let analysis = Translator::new().analyse(Source::from_bytes("a.mr", &bytes));
        let words =
            Vec::from_iter(analysis.words().iter().filter(|word| word.location().file() == "a.mr"));
        assert!(
            words
                .windows(2)
                .all(|pair| pair[0].location().bytes().end <= pair[1].location().bytes().start)
        );
        for word in rng.choose_multiple(words, 40) {
            let _ = (analysis.declaration(word), analysis.comment(word), analysis.rules(word));
            assert!(!word.is_definition() || analysis.definition(word).is_some());
        }
    }
}

#[test]
fn what_cannot_be_read_is_not_passed_over() {
    let text = "(macro-rule (f x) x)\n(macro-rule (g x) |x)\n(eval (f 0))";
    assert_eq!(
        ask(&mut with(text), "rename", (URI, text, "f x"), json!({ "newName": "h" }))["error"]["code"],
        -32803
    );

    let folder = folder_with(&[("bad.mr", "(sort A")]);
    let root = format!("file://{}", folder.path().display());
    assert_eq!(
        fields(
            &Client::start(&root, &[]).open(&format!("{root}/a.mr"), "(include \"bad.mr\")"),
            "code"
        ),
        ["include"]
    );
}
