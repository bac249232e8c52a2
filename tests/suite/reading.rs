//! Files as people save them, and what their names are.

use macro_rule::{Diagnostics, Format, Source, Specification, Translator};

use crate::support::{codes, rules};

const TEXT: &str = "; größe\n(macro-rule (größe l)\n  (case ((@ l nil)) 0\n ((# l nil)) |a\nb|))\n(constants |a\nb|)";

fn from_bytes(bytes: &[u8]) -> Result<Specification, Diagnostics> {
    Translator::new().translate([Source::from_bytes("saved.mr", bytes)])
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect()
}

fn together(texts: &[&str]) -> Result<Specification, Diagnostics> {
    Translator::new().translate(texts.iter().map(|text| Source::new("part.mr", text)))
}

#[test]
fn every_way_of_saving_gives_the_same_rules() {
    let expected = macro_rule::expand(TEXT).unwrap();
    assert_eq!(expected.rules()[1].to_string(), "(größe l) = |a\nb| ← l ≠ nil");
    let ways = [
        format!("\u{FEFF}{TEXT}").into_bytes(),
        utf16(TEXT, u16::to_le_bytes),
        utf16(&TEXT.replace('\n', "\r\n"), u16::to_be_bytes),
        TEXT.chars().map(|latin1| latin1 as u8).collect(),
        TEXT.replace('\n', "\r\n").into_bytes(),
        TEXT.replace('\n', "\r").into_bytes(),
        TEXT.replace(' ', "\t").into_bytes(),
        TEXT.replace(' ', "\u{A0}").into_bytes(),
        TEXT.replace('ö', "o\u{308}").into_bytes(),
        TEXT.replace('(', "[").replace(')', "]").into_bytes(),
        TEXT.replace('#', "≠").into_bytes(),
        TEXT.replace("(case", "#| a #| nested |# comment |#(case#| |#").into_bytes(),
        format!("; joined\n\u{FEFF}{TEXT}").into_bytes(),
    ];
    for bytes in ways {
        assert_eq!(from_bytes(&bytes).unwrap().rules(), expected.rules(), "{bytes:?}");
    }
}

#[test]
fn bytes_that_are_not_text_are_refused_at_their_place() {
    let unmarked_utf16 = &utf16(TEXT, u16::to_le_bytes)[2..];
    let cut_short = &utf16("\n\nab", u16::to_le_bytes)[..9];
    for (bytes, line) in [(unmarked_utf16, 1), (cut_short, 3), (b"\xEF\xBB\xBF\n\xFF", 2)] {
        let errors = from_bytes(bytes).unwrap_err();
        assert_eq!((codes(&errors), errors[0].location().unwrap().line()), (vec!["syntax"], line));
    }
}

#[test]
fn comments_alone_denote_no_rules() {
    assert!(rules("").is_empty() && rules("; nothing\n#| at all |#").is_empty());
}

#[test]
fn only_the_form_that_a_lisp_printed_is_read_in_lower_case() {
    let text = "(MACRO-RULE (F X) (IF NIL X NIL)) (macro-rule (G X) X)";
    assert_eq!(rules(text), ["(f x) = x", "(G X) = X"]);
}

#[test]
fn a_quoted_name_does_not_run_into_another() {
    for text in ["(macro-rule (f a|b|) 0)", "(macro-rule (f |a|b) 0)", "(macro-rule (f |a||b|) 0)"]
    {
        assert_eq!(codes(&macro_rule::expand(text).unwrap_err()), ["syntax"], "{text}");
    }
}

#[test]
fn the_first_ruling_that_applies_decides_a_name() {
    let is_variable = |text: &str| {
        let specification = macro_rule::expand(&format!("(macro-rule (f x) {text}")).unwrap();
        specification.rules()[0].rhs().is_variable()
    };
    assert!(is_variable("nil) (variables nil)"));
    assert!(!is_variable("c) (constants c)"));
    assert!(!is_variable("007)"));
    assert!(is_variable("c) (macro-rule (g x) (case ((@ x c) (@ c 0)) 0))"));
    assert!(!is_variable("c) (macro-rule (g x) (case ((@ x c)) 0))"));
    assert!(!is_variable("c) (macro-rule c 0)"));
    assert!(is_variable("c)"));
}

#[test]
fn files_share_their_symbols_but_not_their_variables() {
    let shared = together(&["(macro-rule (f x) red)", "(constants red)"]).unwrap();
    assert!(!shared.rules()[0].rhs().is_variable());

    let apart = together(&["(variables nil) (macro-rule (f nil) nil)", "(macro-rule (g nil) 0)"]);
    let sexp = apart.unwrap().export(Format::Sexp).unwrap().to_string();
    assert_eq!(sexp, "(macro-rule (f nil1) nil1)\n(macro-rule (g nil) 0)\n");

    let clash = together(&["(macro-rule (f x) 0)", "(macro-rule (g f) (f f f))"]);
    assert_eq!(codes(&clash.unwrap_err()), ["name-clash", "arity"]);
}
