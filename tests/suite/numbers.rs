//! Numerals, and arithmetic on them.

use fastrand::Rng;
use macro_rule::{Format, Numerals, Source, Translator};

use crate::support::{
    ByTheRules, codes, complaints, diagnostics, nested, on_small_stack, project, read, rules, run,
    value,
};
use crate::tools::{SOLVERS, e_proves, export, maude};

#[test]
fn large_numbers_are_computed() {
    let factorial = value("(include nat)", "(factorial 1000)");
    assert!(factorial.len() == 2568 && factorial.starts_with("402387260077"));
    let power = (0..4000).fold(1u64, |power, _| 2 * power % 1_000_007);
    assert_eq!(value("(include nat)", "(mod (pow 2 4000) 1000007)"), power.to_string());
    assert_eq!(
        value("(include int)", "(int* -4294967296 (int- 0 4294967296))"),
        "18446744073709551616"
    );
    assert_eq!(
        value("(include binary)", "(bin-divide (bin-pow 10 30) 7)"),
        "(division 142857142857142857142857142857 1)"
    );

    let evaluator =
        macro_rule::expand("(include nat)").unwrap().evaluator().unwrap().max_memory(1 << 26);
    for term in ["(pow 2 10000000000)", "(factorial (pow 10 30))", "(+ 1000000000000 (div 1 0))"] {
        assert_eq!(
            codes(&evaluator.evaluate(&term.parse().unwrap()).unwrap_err()),
            ["limit"],
            "{term}"
        );
    }
}

/// Around the end of the small numbers, and of the digits of large ones.
#[test]
fn arithmetic_agrees_with_the_machine() {
    let own = "(include nat) (macro-rule (plus 0 y) y) (macro-rule (plus (s x) y) (s (plus x y)))
               (macro-rule (third x) (if ((@ x (s (s (s y))))) (s (third y)) 0))
               (macro-rule (move 0 y) y) (macro-rule (move (s x) y) (move x (s (s y))))
               (macro-rule (same x y) (if ((= x y)) 1 0))";
    for text in [own.to_owned(), format!("(sort Level low (up Level)) {own}")] {
        let (evaluator, mut random) =
            (macro_rule::expand(&text).unwrap().evaluator().unwrap(), Rng::with_seed(1));
        for _ in 0..150 {
            let [x, y] = [(); 2].map(|()| {
                (1u128 << random.choice([1, 24, 29, 30, 31, 48, 62]).unwrap()) + random.u128(..4)
                    - 2
            });
            for (term, expected) in [
                (format!("(+ {x} (s {y}))"), x + y + 1),
                (
                    format!("(- (* {x} {y}) (pred {x}))"),
                    (x * y).saturating_sub(x.saturating_sub(1)),
                ),
                (format!("(div {x} (s {y}))"), x / (y + 1)),
                (format!("(mod {x} (s {y}))"), x % (y + 1)),
                (format!("(max {x} {y})"), x.max(y)),
                (format!("(plus {x} {y})"), x + y),
                (format!("(third {x})"), x / 3),
                (format!("(move {x} {y})"), 2 * x + y),
                (format!("(same (s {x}) (+ 1 {y}))"), u128::from(x == y)),
            ] {
                assert_eq!(
                    evaluator.evaluate(&term.parse().unwrap()).unwrap().normal_form().to_string(),
                    expected.to_string(),
                    "{term}"
                );
            }
        }
    }
}

#[test]
fn direct_arithmetic_gives_what_the_rules_give() {
    let own = "(include nat) (macro-rule (twice 0) 0) (macro-rule (twice (s x)) (s (s (twice x))))";
    let evaluator = macro_rule::expand(own).unwrap().evaluator().unwrap();
    let arguments = ["0", "1", "2", "3", "4", "(div 1 0)", "(s (div 1 0))", "(s (s (mod 2 0)))"];
    let unary = ["factorial", "evenp", "oddp", "twice"]
        .into_iter()
        .flat_map(|name| arguments.map(|x| format!("({name} {x})")));
    let binary = [
        "+", "-", "*", "div", "mod", "pow", "gcd", "lcm", "min", "max", "<=", "<", ">=", ">",
        "dividesp",
    ];
    let binary = binary.into_iter().flat_map(|name| {
        arguments.into_iter().flat_map(move |x| arguments.map(|y| format!("({name} {x} {y})")))
    });
    for term in unary.chain(binary).map(|term| term.parse().unwrap()) {
        let [direct, by_rules] =
            [evaluator.evaluate(&term), evaluator.observe(&term, &mut ByTheRules)]
                .map(|result| result.unwrap().normal_form().to_term());
        assert_eq!(direct, by_rules, "{term}");
    }
    assert_eq!(value("(include nat) (macro-rule (div x 0) 7)", "(mod (s (div 5 0)) 5)"), "3");
}

#[test]
fn each_occurrence_goes_by_its_sort() {
    let text = "(include int) (include binary) (sort Level ground (up Level)) (sort Box (box Nat Int Int Pos Bin Level)) (macro-rule b (box 0 0 -2 6 0 2))";
    let never =
        Translator::new().numerals(Numerals::Never).translate([Source::new("b.mr", text)]).unwrap();
    let spelt = "b = (box 0 (int 0) (negsucc (s 0)) (bit0 (bit1 one)) bin-zero (up (up ground)))";
    assert_eq!(never.export(Format::Text).unwrap().to_string().lines().last(), Some(spelt));
    assert_eq!(export(text, Format::Text).lines().last(), Some("b = (box 0 0 -2 6 0 2)"));
    assert_eq!(value(text, "b"), "(box 0 0 -2 6 0 2)");
    assert_eq!(
        rules(
            "(sort Nat 0 (s Nat)) (macro-rule (f 2) (s 1)) (macro-rule (f 0) 0) (macro-rule (g 7) (f 0))"
        )[2],
        "(g 7) = (f 0)"
    );
}

#[test]
fn digits_are_printed_if_they_were_written() {
    assert_eq!(
        ["(+ (s 0) (s 0))", "(+ 1 (s 0))"].map(|term| value("(include nat)", term)),
        ["(s (s 0))", "2"]
    );
    assert_eq!(
        run(&["eval", "rules/nat.mr", "(+ 1 1)", "--numerals", "never"], "").stdout,
        "(s (s 0))\n"
    );
    assert_eq!(
        run(&["--numerals", "always"], "(sort N z (s N)) (macro-rule (f z) (s z))").stdout,
        "(f 0) = 1\n"
    );
}

#[test]
fn what_is_no_numeral_says_why() {
    for (text, expected) in [
        (
            "(include binary) (macro-rule f (pos-succ 0))",
            "sort: `0` has the sort `Nat`, where `Pos` is expected",
        ),
        (
            "(sort C red) (function f () C) (macro-rule f 3)",
            "sort: `3` is not a constructor of `C`",
        ),
        ("(sort P 1 (s P)) (macro-rule f (s 2))", "sort: `2` is not a constructor of `P`"),
        (
            "(include int) (macro-rule (f -1) (int-abs -1))",
            "ambiguous-name: in a pattern, `-1` is a variable",
        ),
        (
            "(include nat) (macro-rule (f y) (case ((= y 1)) true))",
            "ambiguous-name: `1` is read as a constant, and not as a number",
        ),
        ("(include nat) (macro-rule f (s -1))", "unbound-variable: nothing binds `-1`"),
    ] {
        assert_eq!(complaints(text), [expected]);
    }
}

#[test]
fn a_numeral_costs_what_its_digits_cost() {
    on_small_stack(|| {
        let huge = "9".repeat(60);
        let text = format!(
            "(include nat) (function f (Nat) Nat) (macro-rule (f {huge}) 1) (macro-rule (f 5) 2) (macro-rule (g x) (if ((= x {huge})) 0 (+ x {huge})))"
        );
        assert_eq!(
            ["(f (+ 2 3))", &format!("(f {huge})"), "(f 6)", "(g 0)"]
                .map(|term| value(&text, term)),
            ["2", "1", "(f 6)", &huge]
        );
        let specification = macro_rule::expand(&text).unwrap();
        let report = specification.check().unwrap();
        assert_eq!(
            crate::check::verdicts(&report.functions()[1]).map(macro_rule::Verdict::holds),
            [Some(true); 3]
        );
        assert!(
            specification.fold().to_string().contains(&huge)
                && export(&text, Format::Maude).contains(&format!("s^{huge}(0)"))
        );
        for format in [Format::Json, Format::SmtLib, Format::Tptp, Format::Rec] {
            assert_eq!(codes(&specification.export(format).unwrap_err())[0], "limit");
        }
    });
}

#[test]
fn a_growing_numeral_is_no_descent() {
    let report = macro_rule::expand("(include nat) (macro-rule (f (s (s x))) (f 5))")
        .unwrap()
        .check()
        .unwrap();
    assert_eq!(report.functions()[0].terminating().holds(), Some(false));
}

#[test]
fn the_first_release_s_list_is_still_the_library_s() {
    let sources = [
        Source::new("list.mr", &read(project("tests/releases/1/list.mr"))),
        Source::new("more.mr", "(include sorting)"),
    ];
    let specification = Translator::new().translate(sources).unwrap();
    assert!(specification.warnings().is_empty());
    assert_eq!(crate::support::printed(&specification), rules("(include sorting)"));
}

#[test]
#[ignore = "needs maude, z3, cvc5 and eprover"]
fn other_tools_count_as_we_do() {
    let text = "(sort Nat 0 (s Nat)) (macro-rule (f x) (case ((@ x 2)) 5 else (s x))) (eval (f 2)) (eval (f 1000000000000))";
    assert_eq!(maude(&export(text, Format::Maude)), ["s^5(0)", "s^1000000000001(0)"]);
    for (result, holds) in [(5, true), (3, false)] {
        let goal = format!("(= (f {}) {})", nested("s", 2, "|0|"), nested("s", result, "|0|"));
        SOLVERS.iter().for_each(|solver| {
            assert_eq!(solver.proves(&export(text, Format::SmtLib), &goal), holds)
        });
        assert_eq!(
            e_proves(
                &export(text, Format::Tptp),
                &format!("f(s(s('0'))) = {}'0'{}", "s(".repeat(result), ")".repeat(result))
            ),
            holds
        );
    }
}

#[test]
fn tables_of_numbers_and_inlined_calls_give_what_the_rules_give() {
    let rows: String = [0, 1, 3, 4, 6]
        .map(|n| format!("(macro-rule (row {} y) (+ y {n}))", nested("s", n, "0")))
        .concat();
    let text = format!(
        "(include nat) {rows} (macro-rule (row (s (s (s (s (s x))))) 0) x) (macro-rule (row x (s (s (s y)))) (half x))
         (macro-rule (half (s (s 0))) 1) (macro-rule (half 0) (down 1)) (macro-rule (down (s x)) x)
         (macro-rule (both x y) (+ (row (down x) (s y)) (half (s (down y)))))
         (function two () Nat) (macro-rule two 2) (macro-rule (test x y) (if ((= x two)) (half two) y))"
    );
    let evaluator = macro_rule::expand(&text).unwrap().evaluator().unwrap();
    let arguments = || {
        (0..9)
            .map(|n| n.to_string())
            .chain(["(down 0)".into(), "(s (s (s (s (s (down 0))))))".into()])
    };
    for call in ["row", "both", "test"].into_iter().flat_map(|name| {
        arguments().flat_map(move |x| arguments().map(move |y| format!("({name} {x} {y})")))
    }) {
        let term = call.parse().unwrap();
        let [direct, by_rules] =
            [evaluator.evaluate(&term), evaluator.observe(&term, &mut ByTheRules)]
                .map(|result| result.unwrap().normal_form().to_term());
        assert_eq!(direct, by_rules, "{call}");
    }
}

#[test]
fn a_negative_pattern_reads_back() {
    let text =
        "(include int) (function f (Int) Int) (macro-rule (f x) (case ((@ x -2)) -1 else 5))";
    assert_eq!(["(f -2)", "(f -1)"].map(|term| value(text, term)), ["-1", "5"]);
    let specification = macro_rule::expand(text).unwrap();
    assert_eq!(
        macro_rule::expand(&export(text, Format::Sexp)).unwrap().rules(),
        specification.rules()
    );
    crate::fold::assert_folds(&specification);
}

#[test]
fn a_negative_pattern_of_no_known_sort_is_warned_of() {
    let found = crate::support::complaints(
        "(include int) (macro-rule (f -2) (int+ 1 1)) (eval (f (int 5)))",
    );
    assert_eq!(found, ["ambiguous-name: in a pattern, `-2` is a variable"]);
}

#[test]
fn digits_under_a_generic_symbol_are_numbers() {
    let text = "(include alist) (macro-rule (f l) (if ((@ l (cons x k))) (some 1) none))";
    assert_eq!(complaints(text), [""; 0]);
    assert_eq!(value(text, "(+ 1 (option-get (f (cons true nil))))"), "2");
    assert_eq!(value(text, "(alist-get 7 (cons (pair 07 true) nil))"), "(some true)");

    let beside_a_name = "(include alist) (constants unknown) (macro-rule (f 0) (some 1)) (macro-rule (f (s n)) (some unknown))";
    assert_eq!(
        complaints(beside_a_name),
        ["ambiguous-name: `1` is read as a constant, and not as a number"]
    );
}

#[test]
fn a_complaint_about_digits_points_at_them() {
    for (text, meant) in [
        ("(include nat) (macro-rule (f x) (+ x 1)) (macro-rule g 1 )", "1 )"),
        (
            "(include nat) (macro-rule (f (s x)) (case ((@ x 2)) x ((@ x 5000)) x else x))",
            "(@ x 5000)",
        ),
    ] {
        let result = macro_rule::expand(text);
        let [complaint] = diagnostics(&result) else { panic!("{text}") };
        assert_eq!(complaint.location().map(|place| place.bytes().start), text.find(meant));
    }
}
