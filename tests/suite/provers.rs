//! z3, cvc5 and E prove from our axioms what is true, and nothing else.

use macro_rule::Format;

use crate::maude::with_odd_names;
use crate::support::{codes, files_in, project, read, translate_file};
use crate::tools::{SOLVERS, e_proves, export, written};

/// One statement in both languages.
struct Goal<'g> {
    smtlib: &'g str,
    tptp: &'g str,
}

#[track_caller]
fn assert_provable(text: &str, goal: Goal<'_>, expected: bool) {
    for solver in SOLVERS {
        assert_eq!(
            solver.proves(&export(text, Format::SmtLib), goal.smtlib),
            expected,
            "{solver:?}"
        );
    }
    assert_eq!(e_proves(&export(text, Format::Tptp), goal.tptp), expected, "E");
}

const FALSITY: Goal<'_> = Goal { smtlib: "false", tptp: "$false" };

#[test]
#[ignore = "needs z3, cvc5 and eprover"]
fn a_true_fact_about_delete_is_proved_and_a_false_one_is_not() {
    let delete =
        read(project("paper-examples/delete.mr")) + &read(project("paper-examples/memberp.mr"));
    for declarations in [
        "(sort Nat a b) (sort List nil (cons Nat List))",
        "(constants a b) (eval (cons a (cons b nil)))",
    ] {
        let text = format!("{declarations} {delete}");
        let smtlib = "(= (delete a (cons b (cons a nil))) (cons b nil))";
        assert_provable(
            &text,
            Goal { smtlib, tptp: "delete(a, cons(b, cons(a, nil))) = cons(b, nil)" },
            true,
        );
        let smtlib = "(= (delete a (cons b nil)) nil)";
        assert_provable(&text, Goal { smtlib, tptp: "delete(a, cons(b, nil)) = nil" }, false);
    }
}

#[test]
#[ignore = "needs z3, cvc5 and eprover"]
fn no_example_is_found_contradictory() {
    for path in files_in("paper-examples", "mr").into_iter().chain(files_in("rules", "mr")) {
        let specification = translate_file(&path).unwrap();
        for solver in SOLVERS {
            assert!(
                !solver.proves(&written(&specification, Format::SmtLib), FALSITY.smtlib),
                "{path:?}"
            );
        }
        assert!(!e_proves(&written(&specification, Format::Tptp), FALSITY.tptp), "{path:?}");
    }
    assert_provable("(constants a b) (macro-rule f a) (macro-rule f b)", FALSITY, true);
}

#[test]
#[ignore = "needs z3, cvc5 and eprover"]
fn only_a_declared_sort_is_closed() {
    let goal = || Goal { smtlib: "(or (= (f a) a) (= (f a) b))", tptp: "f(a) = a | f(a) = b" };
    let function = "(function f (T) T) (macro-rule (f b) a)";
    assert_provable(&format!("(sort T a b) {function}"), goal(), true);
    assert_provable(&format!("(sort T) (constants a b) {function}"), goal(), false);
}

#[test]
#[ignore = "needs z3, cvc5 and eprover"]
fn constructors_are_distinct_and_injective_unless_assumed() {
    let many: String = (0..30).map(|i| format!("(macro-rule (f (k{i} x)) (car x))")).collect();
    let text = format!("(constants a b) (eval (k0 a)) (eval (k0 b)) {many}");
    assert_provable(
        &text,
        Goal { smtlib: "(distinct (k3 a) (k11 a))", tptp: "k3(a) != k11(a)" },
        true,
    );
    assert_provable(
        &text,
        Goal { smtlib: "(distinct (k3 a) (k3 b))", tptp: "k3(a) != k3(b)" },
        true,
    );
    assert_provable(
        &text,
        Goal { smtlib: "(distinct (car a) (car b))", tptp: "car(a) != car(b)" },
        false,
    );
}

#[test]
#[ignore = "needs z3, cvc5 and eprover"]
fn unusual_signatures_are_well_formed() {
    for text in [
        "",
        "(sort Stream (next Stream)) (sort Elem) (sort Box (box Elem Stream))",
        "(sort Bool T F) (sort Even 0 (e Odd)) (sort Odd (o Even)) (macro-rule (f 0) T)",
        "(macro-rule (f x) (case ((= (g x) w) (= w (pair u v)) (# y z)) u))",
    ] {
        assert_provable(text, FALSITY, false);
    }
}

#[test]
#[ignore = "needs z3, cvc5 and eprover"]
fn names_survive() {
    for text in with_odd_names() {
        assert_provable(&text, Goal { smtlib: "(= go d)", tptp: "go = d" }, true);
        assert_provable(&text, Goal { smtlib: "(= go c)", tptp: "go = c" }, false);
    }
}

#[test]
fn what_a_logic_cannot_say_is_reported() {
    let partial = macro_rule::expand("(macro-rule (f x) (case ((def (f x)) (def 0)) x))").unwrap();
    let modulo =
        macro_rule::expand("(sort S (u S S :comm)) (function f (S) S :strat (0))").unwrap();
    for format in [Format::SmtLib, Format::Tptp] {
        assert_eq!(codes(partial.export(format).unwrap().warnings()), ["def-lost"]);
        let errors = modulo.export(format).unwrap_err();
        assert!(codes(&errors) == ["unsupported"] && errors[0].message().contains(":comm"));
    }
}

#[test]
fn an_axiom_is_triggered_by_its_left_hand_side() {
    let axioms = export(&read(project("paper-examples/p-equation.mr")), Format::SmtLib);
    assert!(axioms.contains(":pattern ((p x) (s u))"), "{axioms}");
}

#[test]
fn exports_grow_linearly_with_the_constructors() {
    let text = |count: usize| {
        (1000..1000 + count).map(|i| format!("(macro-rule (f (k{i} x)) {i})")).collect::<String>()
    };
    for format in [Format::Maude, Format::SmtLib, Format::Tptp] {
        let [small, large] = [100, 1000].map(|count| export(&text(count), format).len());
        assert!(large <= 11 * small, "{format:?}: {small}, {large}");
    }
}
