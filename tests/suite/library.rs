//! What the library promises to a program.

use lexpr::{Value, sexp};
use macro_rule::build::{Guard, MacroRule, MetaTerm};
use macro_rule::{Condition, Evaluator, Format, Rule, Source, Symbol, Term, Translator};
use serde_json::json;

use crate::support::{codes, files_in, nested, translate_file};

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

#[test]
fn an_evaluator_outlives_its_specification_and_serves_several_threads() {
    struct Prover(Evaluator<'static>);
    let prover = Prover(macro_rule::expand("(include nat)").unwrap().evaluator().unwrap());
    let double = |depth| {
        let number = nested("s", depth, "0");
        let sum = prover.0.evaluate(&format!("(+ {number} {number})").parse().unwrap()).unwrap();
        assert_eq!(sum.normal_form().to_string(), nested("s", 2 * depth, "0"));
    };
    std::thread::scope(|scope| (0..3).for_each(|_| _ = scope.spawn(|| (0..50).for_each(double))));
}

#[test]
fn a_result_stays_valid_while_its_evaluator_goes_on() {
    let specification =
        macro_rule::expand("(include list) (macro-rule ten (s (* (s (s (s 0))) (s (s (s 0))))))")
            .unwrap();
    let evaluator = specification.evaluator().unwrap();
    let evaluate = |text: &str| evaluator.evaluate(&text.parse().unwrap()).unwrap();
    let small = evaluate("(iota (s 0) ten)");
    let large = evaluate("(pow ten (s (s (s (s (s (s 0)))))))");
    let again = evaluate("(iota (s 0) ten)");
    assert_eq!(large.normal_form().to_string().len(), 4_000_001);
    for result in [small, again] {
        assert_eq!(
            result.normal_form().to_string(),
            format!("(cons {} nil)", nested("s", 10, "0"))
        );
    }
}

#[test]
fn what_is_printed_reads_back_equal() {
    let specification = macro_rule::expand(
        "(sort Colour red |dark green|) (macro-rule (f red x) (pair |dark green| x))",
    )
    .unwrap();
    let theory = specification.theory();
    let result = theory.evaluator().unwrap().evaluate(&theory.term("(f red 7)").unwrap()).unwrap();
    assert_eq!(
        theory.term(&result.normal_form().to_string()).unwrap(),
        result.normal_form().to_term()
    );
    assert_eq!(
        theory.term(&specification.rules()[0].rhs().to_string()).unwrap(),
        *specification.rules()[0].rhs()
    );
    assert_eq!(codes(&theory.term("(f red (f x))").unwrap_err()), ["arity"]);

    for text in ["a = (s a)", "(f |x,| |=|) = |a b| ← |x,| ≠ 0, (def |=|), (g |=|) = |←| :nonexec"]
    {
        assert_eq!(text.parse::<Rule>().unwrap().to_string(), text);
    }
    for text in ["", "x", "(f x) =", "(f x) = x ←", "(f x) = x ← x", "(f x = x"] {
        assert_eq!(codes(&text.parse::<Rule>().unwrap_err())[0], "syntax", "{text}");
    }
    assert_eq!("x =/= 0".parse::<Condition>().unwrap().negated(), "x = 0".parse().ok());
    assert_eq!(
        "smtlib".parse::<Format>().map(|format| (format, format.to_string())),
        Ok((Format::SmtLib, "smtlib".into()))
    );
}

#[test]
fn terms_have_a_total_order() {
    let sorted = ["x", "y", "0", "(f x)", "(f 0)", "(f (f x))", "(f x y)", "(g x)"]
        .map(|text| text.parse::<Term>().unwrap());
    for (index, term) in sorted.iter().enumerate() {
        assert!(
            sorted
                .iter()
                .enumerate()
                .all(|(other_index, other)| term.cmp(other) == index.cmp(&other_index))
        );
    }
}

#[test]
fn macro_rules_are_built_as_values() {
    let [x, red] = [Term::variable("nil".into()), Term::constant("red".into())];
    let call = |name: &str| Term::apply(name.into(), [x.clone()]);
    let either = Guard::or_star([
        Guard::predicate(call("not")),
        !Guard::from(Condition::equal(x.clone(), red.clone())),
    ]);
    let body =
        MetaTerm::case_else([(vec![either, Guard::and([] as [Guard; 0])], red.into())], x.clone());
    let translate = |macro_rule: &MacroRule| {
        Translator::new().translate([Source::from_macro_rules("built", [macro_rule]).unwrap()])
    };
    let specification = translate(&MacroRule::new(call("f"), body)).unwrap();
    assert_eq!(specification.rules()[2].to_string(), "(f nil) = nil ← (not nil) ≠ true, nil = red");
    assert!(
        specification.rules()[2].rhs().is_variable()
            && !specification.rules()[0].rhs().is_variable()
    );
    for rule in specification.rules() {
        assert_eq!(translate(&rule.into()).unwrap().rules(), std::slice::from_ref(rule));
    }
    assert!(Source::from_macro_rules("built", [&MacroRule::new(call("f"), call("if"))]).is_err());
}

#[test]
fn json_has_the_signature() {
    let text = "(sort Nat 0 (s Nat)) (macro-rule (f (s n) e) (g e))";
    let json: serde_json::Value =
        serde_json::from_str(&crate::tools::export(text, Format::Json)).unwrap();
    assert_eq!(json["rules"][0]["variables"], json!({"n": "Nat", "e": "S1"}));
    assert_eq!(
        json["signature"]["sorts"][0],
        json!({"name": "Nat", "closed": true, "constructors": ["0", "s"], "parameters": []})
    );
    assert_eq!(
        json["signature"]["symbols"][3],
        json!({"name": "g", "arguments": ["S1"], "result": "S2", "role": "assumed"})
    );
}
