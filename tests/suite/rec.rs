//! Reading and writing REC.

use macro_rule::{Format, Source, Translator};

use crate::maude::with_odd_names;
use crate::slips::assert_slip;
use crate::support::{codes, nested, on_small_stack, rules, translate_file};
use crate::tools::export;

const SIGNATURE: &str = "REC-SPEC Test\nSORTS Nat Bool\nCONS\n z : -> Nat\n s : Nat -> Nat\n T : -> Bool\n\
                         OPNS\n f : Nat Nat -> Nat\nVARS\n X Y : Nat\n B : Bool\n";

fn with_rules(rules: &str) -> String {
    format!("{SIGNATURE}RULES\n{rules}\nEND-SPEC\n")
}

#[test]
fn every_spelling_of_the_format() {
    let text = "% a comment\nREC-SPEC A # another\nSORTS S CONS nil : -> S  c' : S S -> S\n\
                OPNS f-g : S -> S VARS x\" 0, true : S\n\
                RULES f-g (c'(x\"; 0)) = true if true = nil() and-if\n x\" <> 0  f-g(nil)->nil\n\
                EVAL f-g(nil) nil END-SPEC";
    assert_eq!(
        rules(text),
        [r#"(f-g (c' |x"| 0)) = true ← true = nil, |x"| ≠ 0"#, "(f-g nil) = nil"]
    );
    let specification = macro_rule::expand(text).unwrap();
    assert!(specification.rules()[0].rhs().is_variable());
    assert_eq!(specification.eval_terms().len(), 2);
}

#[test]
fn a_reserved_name_is_renamed() {
    let text = "REC-SPEC A SORTS S CONS a : -> S OPNS if : S -> S VARS RULES\n\
                if(a) -> a\n if(if(a)) -> a if if(a) = a\nEND-SPEC";
    assert_eq!(rules(text), ["(if! a) = a", "(if! (if! a)) = a ← (if! a) = a"]);
    assert_eq!(codes(macro_rule::expand(text).unwrap().warnings()), ["renamed"]);
}

#[test]
fn a_variable_may_have_the_name_of_a_function() {
    let text = "REC-SPEC A SORTS S OPNS f : S -> S VARS f : S RULES f(f) -> f END-SPEC";
    assert_eq!(rules(text), ["(f f1) = f1"]);
}

#[test]
fn slips() {
    let slip = |marked, code, advice| assert_slip(&with_rules(marked), code, advice);
    slip(" f(s(X), «Y\n f(X, Y) -> X", "syntax", "expected `,` or `)`");
    slip(" f(X, Y) «X\n f(X, Y) -> X", "syntax", "expected `->`");
    slip(" f(X, Y) -> X if «X\n", "syntax", "expected `=` or `<>`");
    slip(" f(X, Y) -> X «+ Y", "syntax", "found `+`");
    slip(" f(X, Y) -> «zero\n f(z, Y) -> zero", "undeclared", "neither declared nor imported");
    slip(" f(X, Y) -> «f(X)", "arity", "1 argument");
    slip(" f(«B, Y) -> Y", "sort", "its declared sort");
    slip(" f(X, Y) -> «T", "sort", "where `Nat` is expected");
    slip(" «s(X) -> X", "sort", "cannot have a rule");
    slip(" f(X, z) -> «Y", "unbound-variable", "nothing binds");
    slip("EVAL\n«META\n print \"f(\" (\nEND-META", "meta-skipped", "never run");
    slip("«META", "syntax", "END-META");
    assert_slip("REC-SPEC A\nSORTS\n S«", "syntax", "`END-SPEC`");
    assert_slip(
        "REC-SPEC A SORTS S CONS a : -> S\n«OPSN\n f : S -> S END-SPEC",
        "syntax",
        "did you mean `OPNS`?",
    );
    assert_slip(
        "REC-SPEC A OPNS f : «S -> S VARS X : S RULES f(X) -> g(X) END-SPEC",
        "sort",
        "import",
    );
}

#[test]
fn imports_are_found_in_any_case_and_share_their_declarations() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        (
            "main.rec",
            "REC-SPEC Main : Nat DOUBLE CONS s : N -> N RULES two(s(X)) -> s(s(two(X))) END-SPEC",
        ),
        ("nat.rec", "REC-SPEC Nat SORTS N CONS z : -> N VARS X : N END-SPEC"),
        ("Double.REC", "REC-SPEC Double OPNS two : N -> N RULES two(z) -> z END-SPEC"),
        ("lost.rec", "REC-SPEC Lost : Missing OPNS f : N -> N END-SPEC"),
        ("ours.mr", "(include \"main.rec\") (macro-rule (four x) (two (two x)))"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let ours = translate_file(folder.path().join("ours.mr")).unwrap();
    assert!(ours.export(Format::Sexp).unwrap().to_string().starts_with("(sort N z (s N))"));
    assert_eq!((ours.rules().len(), ours.warnings().len()), (3, 0));
    assert_eq!(codes(&translate_file(folder.path().join("lost.rec")).unwrap_err()), ["include"]);
}

#[test]
fn nesting_has_the_same_limit() {
    on_small_stack(|| {
        let deep =
            |depth| with_rules(&format!("EVAL {}z{}", "s(".repeat(depth), ")".repeat(depth)));
        assert_eq!(
            macro_rule::expand(&deep(10_000)).unwrap().eval_terms()[0].to_string(),
            nested("s", 10_000, "z")
        );
        assert_eq!(codes(&macro_rule::expand(&deep(10_001)).unwrap_err()), ["limit"]);
    });
}

#[test]
fn damaged_files_never_panic() {
    let text = with_rules(" f(s(X), Y) -> f(X, z) if X <> Y and-if B = T\nEVAL f(z, z)");
    let mut random = fastrand::Rng::with_seed(4);
    let mut refused = 0;
    for _ in 0..3_000 {
        let mut words: Vec<&str> = text.split_inclusive([' ', '(', ',', '\n']).collect();
        for _ in 0..random.usize(1..4) {
            let [from, to] = [(); 2].map(|()| random.usize(..words.len()));
            if random.bool() { words[to] = words[from] } else { _ = words.remove(to) }
        }
        match Translator::new().translate([Source::new("damaged.rec", &words.concat())]) {
            Ok(specification) => assert!(specification.fold().to_string().ends_with('\n')),
            Err(errors) => refused += usize::from(!errors.to_string().is_empty()),
        }
    }
    assert!((1_000..2_990).contains(&refused), "{refused}");
}

#[test]
fn what_rec_cannot_say_is_refused_by_name() {
    for (text, name) in [
        ("(macro-rule (f x) (case ((def x)) x))", "`def`"),
        ("(macro-rule (f x) (case ((= x (s u))) u))", "binding equation"),
        ("(macro-rule (f x) y)", "unbound variable `y`"),
        ("(macro-rule (f x) x :nonexec)", "`:nonexec`"),
        ("(sort S (u S S :comm))", "`:comm`"),
        ("(function f (S) S :strat (0))", "`:strat`"),
        ("(eval x)", "variable"),
    ] {
        let errors = macro_rule::expand(text).unwrap().export(Format::Rec).unwrap_err();
        assert!(
            codes(&errors) == ["unsupported"] && errors[0].message().contains(name),
            "{errors}"
        );
    }
}

#[test]
fn names_survive() {
    let keywords =
        "(macro-rule (RULES META and-if) (EVAL END-SPEC)) (constants END-SPEC)".to_owned();
    for text in with_odd_names().into_iter().chain([keywords]) {
        let (original, written) = (macro_rule::expand(&text).unwrap(), export(&text, Format::Rec));
        let read_back = macro_rule::expand(&written).unwrap();
        assert!(read_back.warnings().is_empty());
        assert_eq!(read_back.rules().len(), original.rules().len());
        let without_comments =
            |text: &str| text.lines().filter(|line| !line.starts_with('#')).collect::<String>();
        assert_eq!(without_comments(&export(&written, Format::Rec)), without_comments(&written));
    }
}
