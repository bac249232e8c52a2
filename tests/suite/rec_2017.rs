//! REC as of 2017: its conditions, its `#include`, and what its definition forbids.

use macro_rule::Format;

use crate::support::{codes, fault, folder_with, printed, rules, translate_file, values};
use crate::tools::written;

const SIGNATURE: &str = "SORTS S CONS a : -> S b : -> S OPNS f : S -> S";

#[test]
fn joinability_is_equality() {
    let specification = fault("reading/old-conditions.rec").unwrap();
    assert_eq!(
        printed(&specification),
        ["(same X Y) = true ← X = Y", "(same X Y) = false ← X ≠ Y"]
    );
    assert_eq!(values(&specification), ["true"]);
    let tight = format!("REC-SPEC A {SIGNATURE} RULES f(a)->b if a-><-a and-if a->/<-b END-SPEC");
    assert_eq!(rules(&tight), ["(f a) = b ← a = a, a ≠ b"]);
}

#[test]
fn an_include_stands_for_the_text_of_its_file() {
    assert_eq!(values(&fault("reading/old-include.rec").unwrap()), ["false"]);

    let main = "REC-SPEC A\n#include \"head.rec\"\n f(a) -> a\n # include \"near.rec\" % rules\n \
                f(X) -> X\n#include <near.rec>\n# include the rest later\nEND-SPEC";
    let folder = folder_with(&[
        ("REC/main.rec", main),
        ("REC/near.rec", "f(X) -> b"),
        ("REC-LIB/near.rec", "never read"),
        ("REC-LIB/head.rec", &format!("{SIGNATURE}\n#include \"vars.rec\"\nRULES")),
        ("REC-LIB/vars.rec", "VARS X : S"),
    ]);
    let specification = translate_file(folder.path().join("REC/main.rec")).unwrap();
    assert_eq!(printed(&specification), ["(f a) = a", "(f X) = b", "(f X) = X"]);
    assert_eq!(specification.files().filter(|path| path.ends_with("vars.rec")).count(), 1);
}

#[test]
fn an_include_that_fails_is_one_error_at_its_place() {
    for (part, code, file) in [
        ("#include \"missing.rec\"", "include", "part.rec"),
        ("#include missing.rec", "include", "part.rec"),
        ("#include \"main.rec\"", "include", "part.rec"),
        ("#include \"part.rec\"", "include", "part.rec"),
        ("f(a) ->", "syntax", "part.rec"),
        ("END-SPEC", "syntax", "main.rec"),
    ] {
        let main =
            format!("REC-SPEC A {SIGNATURE} RULES\n#include \"part.rec\"\nf(b) -> b END-SPEC");
        let folder = folder_with(&[("main.rec", &main), ("part.rec", part)]);
        let errors = translate_file(folder.path().join("main.rec")).unwrap_err();
        assert_eq!(codes(&errors), [code], "{part}");
        assert!(errors[0].location().unwrap().file().ends_with(file), "{errors}");
    }
}

#[test]
fn what_only_2008_had_is_one_error() {
    for (name, line, word) in [("old-ops", 5, "`OPS`"), ("after-end", 8, "`END-SPEC`")] {
        let errors = fault(&format!("reading/{name}.rec")).unwrap_err();
        assert_eq!((errors.len(), errors[0].location().unwrap().line()), (1, line));
        assert_eq!(errors[0].message().matches(word).count(), 1, "{errors}");
    }
    assert!(macro_rule::expand("REC-SPEC A SORTS\nOPS\nS\nCONS a : -> OPS END-SPEC").is_ok());
}

#[test]
fn the_export_has_its_sorts_on_one_line_and_lists_what_it_renames() {
    let export = |name| written(&fault(name).unwrap(), Format::Rec);
    assert!(export("exports/export-rec.mr").contains("SORTS\n  Nat Bool\nCONS\n"));
    assert!(export("exports/glossary-omits.mr").contains("# renamed: 0 is d02\n"));
}

#[test]
fn the_export_warns_of_what_the_definition_forbids() {
    let warnings = |text: &str| {
        let specification = macro_rule::expand(&format!("(sort Nat z (s Nat)) {text}")).unwrap();
        let export = specification.export(Format::Rec).unwrap();
        let strict = export.warnings().iter().filter(|found| found.code().as_str() == "strict-rec");
        strict.map(|warning| warning.message().to_owned()).collect::<Vec<_>>()
    };
    for (text, fault) in [
        ("(macro-rule (f x x) z)", "twice"),
        ("(macro-rule (f z y) y) (macro-rule (f x z) x)", "overlapping"),
        ("(macro-rule (f z) z) (macro-rule (g x) x) (macro-rule (f (s x)) x)", "between"),
        ("(macro-rule (f S) S)", "`s` and `S`"),
        ("(macro-rule (nat x) (s x))", "`Nat` and `nat`"),
        ("(macro-rule (rec_f x) x)", "`REC_`"),
        ("(macro-rule (g x) x) (macro-rule (f (g x)) x)", "in a pattern"),
    ] {
        let found = warnings(text);
        assert!(found.len() == 1 && found[0].contains(fault), "{text}: {found:?}");
    }
    let exclusive = "(macro-rule (f x y) (if ((= x y)) true false))
                     (macro-rule (g x) (case ((= (f x z) true)) x ((= (f x z) false)) z))";
    assert_eq!(warnings(exclusive), [""; 0]);
}
