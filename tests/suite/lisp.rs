//! Forms as a Lisp prints them, and the format `lisp`.

use std::process::Command;

use macro_rule::{Format, Specification};

use crate::maude::{ODD_NAMES, with_odd_names};
use crate::support::{codes, fault, files_in, pipe, printed, read, rules, translate_file};
use crate::tools::{export, written};

/// What SBCL prints of each form in `text`, plainly and with its pretty printer.
fn through_sbcl(text: &str) -> [String; 2] {
    ["nil", "t"].map(|is_pretty| {
        let program = format!(
            "(let ((*print-pretty* {is_pretty}))
               (loop for form = (read *standard-input* nil) while form do (print form)))"
        );
        let mut sbcl = Command::new("sbcl");
        sbcl.args(["--noinform", "--non-interactive", "--no-userinit", "--eval", &program]);
        let run = pipe(sbcl.env("LC_ALL", "C.UTF-8"), text);
        assert!(run.status == 0, "{}\n{text}", run.stderr);
        run.stdout
    })
}

/// Names that Lisp's reader would change or refuse.
fn with_lisp_names() -> String {
    let names = "foo FOO Foo |a b| |A B| a# A# |#| #a 1a 1A 1+ 1.5 1. 1e5 1E5 1/2 +2 -2 -0 007 7 .. \
                 a:b :key x' X' a,b é É ß µ ﬁ x² λ Λ NIL T t |[]| |a;b|";
    format!(
        "(sort Nat {names}) (sort nat z) (function quote (Nat) nat) (function function (nat) nat)
         (macro-rule (quote N) (case ((# N foo) (def N)) (function (quote FOO))))
         (macro-rule (function n) (function (function n)) :nonexec) (eval (quote |a b|))"
    )
}

fn specifications() -> impl Iterator<Item = Specification> {
    let files = ["paper-examples", "rules"].into_iter().flat_map(|folder| files_in(folder, "mr"));
    let texts = with_odd_names().into_iter().chain([with_lisp_names()]);
    let of_texts = texts.map(|text| macro_rule::expand(&text).unwrap());
    files.map(|path| translate_file(path).unwrap()).chain(of_texts)
}

#[test]
fn escapes_are_those_of_common_lisp() {
    let read = |name| printed(&fault(name).unwrap());
    assert_eq!(read("reading/lisp-backslash.mr"), ["(f x y) = y ← x ≠ y"]);
    assert_eq!(read("reading/lisp-case.mr"), ["(g X x) = (pair X x)"]);
    assert_eq!(rules(r"(MACRO-RULE (F A|b c|D \(X |A#|) A\b)"), ["(f |Ab cD| |(X| a#) = Ab"]);
    assert_eq!(
        rules("(MACRO-RULE (F X) (G ''X #'(G X 'X)))"),
        ["(f x) = (g (quote (quote x)) (function (g x (quote x))))"]
    );
    for unfinished in [
        "(MACRO-RULE (F X . Y) X)",
        "(MACRO-RULE (F #1=(S X)) #1#)",
        "(MACRO-RULE (F X) |X)",
        "(MACRO-RULE (F X) ')",
        "(INCLUDE \"a)",
        "(EVAL \\",
    ] {
        assert_eq!(codes(&macro_rule::expand(unfinished).unwrap_err())[0], "syntax");
    }
}

#[test]
fn every_form_may_be_as_a_lisp_printed_it() {
    let specification = fault("reading/lisp-printed-declarations.mr").unwrap();
    assert_eq!(printed(&specification)[..2], ["(f x y) = y ← x ≠ y", "(f x y) = x"]);
    let typed = "(INCLUDE NAT) (FUNCTION ONEP (NAT) BOOL) (MACRO-RULE (ONEP X) (ZEROP (PRED X)))";
    assert!(export(typed, Format::Sexp).contains("(function onep (Nat) Bool)"));
}

#[test]
fn the_format_differs_from_sexp_only_in_spelling() {
    let text = "(sort Nat 0 (s Nat)) (macro-rule (f x' N) (case ((# x' 0)) N))";
    let lines = "(sort |Nat| 0 (s |Nat|))\n(MACRO-RULE (f |x'| |n|) (case ((|#| |x'| 0)) |n|))\n";
    assert_eq!(export(text, Format::Lisp), lines);
    for specification in specifications() {
        let lisp = written(&specification, Format::Lisp);
        assert_eq!(export(&lisp, Format::Sexp), written(&specification, Format::Sexp));
    }
}

#[test]
#[ignore = "needs sbcl"]
fn sbcl_takes_the_format_with_its_names_intact() {
    assert!(ODD_NAMES.contains(&"X") && ODD_NAMES.contains(&"x"));
    for specification in specifications() {
        for forms in through_sbcl(&written(&specification, Format::Lisp)) {
            assert_eq!(export(&forms, Format::Sexp), written(&specification, Format::Sexp));
        }
    }
}

#[test]
#[ignore = "needs sbcl"]
fn what_sbcl_prints_of_a_file_has_the_same_rules() {
    for path in ["paper-examples", "rules"].into_iter().flat_map(|folder| files_in(folder, "mr")) {
        let expected = printed(&translate_file(&path).unwrap()).join("\n").to_lowercase();
        // To a Lisp, a bare `#` starts some other syntax.
        for forms in through_sbcl(&read(&path).replace("(# ", "(\\# ")) {
            assert_eq!(rules(&forms).join("\n"), expected, "{path:?}");
        }
    }
}
