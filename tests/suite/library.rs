//! What the library promises to a program.

use lexpr::{Value, sexp};
use macro_rule::{Source, Symbol, Term, Translator};

use crate::support::{codes, files_in, translate_file};

#[test]
fn results_cross_threads() {
    fn read_elsewhere(result: &(impl std::fmt::Debug + Send + Sync)) {
        let there =
            std::thread::scope(|scope| scope.spawn(|| format!("{result:?}")).join().unwrap());
        assert_eq!(there, format!("{result:?}"));
    }
    let translation = macro_rule::expand("(macro-rule (f x) x)");
    read_elsewhere(&translation);
    let specification = translation.unwrap();
    read_elsewhere(&(
        specification.fold(),
        specification.check(),
        specification.induction(Symbol::new("f")),
    ));
    let evaluator = specification.evaluator().unwrap();
    read_elsewhere(&(&evaluator, evaluator.evaluate(&"(f 0)".parse().unwrap())));
}

#[test]
fn values_read_back_to_the_same_rules() {
    for path in files_in("tests/cases", "out") {
        let specification = translate_file(&path).unwrap();
        let source = Source::from_values("values", &specification.to_values()).unwrap();
        assert_eq!(Translator::new().translate([source]).unwrap().rules(), specification.rules());
    }
}

#[test]
fn a_numeral_keeps_its_spelling_as_a_value() {
    let term: Term = "(1+ 7 007 |a b|)".parse().unwrap();
    let names = [Value::symbol("1+"), Value::from(7), Value::symbol("007"), Value::symbol("a b")];
    assert_eq!(term.to_value(), Value::list(names));
}

#[test]
fn values_with_no_counterpart_are_refused() {
    for value in [sexp!((f.x)), sexp!((f 1.5)), sexp!((f 'x'))] {
        assert!(Source::from_values("values", [&value]).is_err(), "{value}");
    }
}

#[test]
fn a_text_that_is_not_one_term_does_not_parse() {
    for text in ["", "f x", "(f x", "(f x))", "(f)", "(if (b) 0 1)", "|x", "(f x]"] {
        assert_eq!(codes(&text.parse::<Term>().unwrap_err()), ["syntax"], "{text}");
    }
}
