//! The formats `text`, `prefix`, `sexp` and `json`.

use macro_rule::Format;
use serde_json::json;

use crate::support::{files_in, nested, project, read, squeezed, translate_file};

fn written(text: &str, format: Format, width: usize) -> String {
    macro_rule::expand(text).unwrap().export(format).unwrap().width(width).to_string()
}

#[test]
fn the_third_rule_of_memberp_in_each_format() {
    let memberp = read(project("paper-examples/memberp.mr"));
    for (format, line) in [
        (Format::Text, "(memberp x (cons y m)) = (memberp x m) ← x ≠ y"),
        (Format::Prefix, "memberp x cons y m = memberp x m ← x ≠ y"),
        (Format::Sexp, "(macro-rule (memberp x (cons y m)) (case ((# x y)) (memberp x m)))"),
    ] {
        assert_eq!(written(&memberp, format, 100).lines().nth(2), Some(line));
    }
}

#[test]
fn json_tells_variables_from_constants_and_gives_places() {
    let text =
        written("(macro-rule (|\"f\"| x)\n (case ((def x) (# x 0)) nil))", Format::Json, 100);
    let x = json!({"variable": "x"});
    let rule = json!({
        "lhs": {"function": "\"f\"", "arguments": [x]},
        "rhs": {"constant": "nil"},
        "conditions": [
            {"relation": "defined", "terms": [x]},
            {"relation": "unequal", "terms": [x, {"constant": "0"}]},
        ],
        "source": {"file": "<input>", "line": 2, "column": 26, "end_line": 2, "end_column": 29},
    "variables": {"x": "S1"},
    "bundled": false,
    });
    let parse = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    let [full, empty] = [text, written("", Format::Json, 100)].map(|text| parse(&text));
    assert_eq!([&full["version"], &full["rules"]], [&json!(1), &json!([rule])]);
    assert_eq!([&empty["version"], &empty["rules"]], [&json!(1), &json!([])]);
}

#[test]
fn a_narrow_width_changes_only_white_space() {
    let long = format!("(macro-rule (f x) (case ((def {0})) {0}))", nested("cons x", 60, "nil"));
    let texts = files_in("paper-examples", "mr").into_iter().map(read).chain([long]);
    for text in texts {
        for format in [Format::Text, Format::Prefix, Format::Sexp] {
            let (narrow, wide) = (written(&text, format, 50), written(&text, format, 10_000));
            assert_eq!(squeezed(&narrow).replace(" )", ")"), squeezed(&wide));
            let widest =
                narrow.lines().map(|line| line.trim_end_matches([')', ',']).chars().count());
            assert!(widest.max().unwrap() <= 50, "{narrow}");
        }
    }
}

#[test]
fn names_are_not_taken_for_punctuation() {
    let text = "(macro-rule (def = a, ←) (case ((# = a,)) ←))";
    let line = "|def| |=| |a,| |←| = |←| ← |=| ≠ |a,|\n";
    assert_eq!(written(text, Format::Prefix, 100), line);
}

#[test]
fn odd_names_read_back() {
    let text = r#"(constants |a b| || |\|\\| |;| |#\|| |"|) (variables nil 1)
                  (macro-rule (|(| nil 1 |a b|) (# || |\|\\| |;| |#\|| |"|))"#;
    let (original, sexp) = (macro_rule::expand(text).unwrap(), written(text, Format::Sexp, 100));
    assert_eq!(macro_rule::expand(&sexp).unwrap().rules(), original.rules());
    assert_eq!(original.rules()[0].rhs().arguments()[1].head().as_str(), r"|\");
}

/// `lexpr` shares no code with our reader, but cannot read `#`.
#[test]
fn an_independent_reader_agrees_with_ours() {
    let paths = files_in("paper-examples", "mr");
    for path in paths.iter().filter(|path| !read(path).contains('#')) {
        let text = read(path);
        let values: Result<Vec<_>, _> = lexpr::Parser::from_str(&text).value_iter().collect();
        let source = macro_rule::Source::from_values("values", &values.unwrap()).unwrap();
        let by_lexpr = macro_rule::Translator::new().translate([source]).unwrap();
        assert_eq!(by_lexpr.rules(), translate_file(path).unwrap().rules());
    }
}
