//! `check` on everyday definitions: recursion through calls, guards that compare, and measures.

use macro_rule::{Format, Outcome, Report, Selection, Term};

use crate::check::verdicts;
use crate::prove::report as proofs;
use crate::support::{codes, complaints, fault, run};
use crate::tools::written;

const LIBRARY: &str = "(include sorting) (include pair)";

/// Removes the least element, which only a proof by induction shows to be there.
const SELECT: &str = "(macro-rule (least x l) (case ((@ l nil)) x ((@ l (cons y k))) (least (min x y) k)))
    (macro-rule (f l) (case ((@ l nil)) nil ((@ l (cons x k))) (cons (least x k) (f (delete-first (least x k) l))))";

#[track_caller]
fn report(text: &str) -> Report {
    macro_rule::expand(&format!("{LIBRARY} {text}"))
        .unwrap_or_else(|errors| panic!("{errors}"))
        .check()
        .unwrap()
}

/// For each verdict on `name` its word, or a no as its witness.
#[track_caller]
fn judged(report: &Report, name: &str) -> [String; 3] {
    let function =
        report.functions().iter().find(|function| function.name().as_str() == name).unwrap();
    verdicts(function).map(|verdict| verdict.witness().map_or(verdict.to_string(), Term::to_string))
}

#[test]
fn everyday_recursions_terminate() {
    for text in [
        "(macro-rule (f n) (if ((= n 0)) 1 (* n (f (pred n)))))",
        "(macro-rule (f n) (if ((> n 0)) (f (- n 1)) 0))",
        "(macro-rule (f n) (if ((< n 2)) n (+ (f (- n 1)) (f (- n 2)))))",
        "(macro-rule (f n) (if ((zerop n)) 0 (s (f (div n 10)))))",
        "(macro-rule (f i n) (if ((< i n)) (cons i (f (+ i 2) n)) nil))",
        "(macro-rule (f i) (if ((< i 1000000000)) (f (+ i 1)) i))",
        "(macro-rule (f i j) (case ((< i 3999999999)) (f (+ i 7) j) ((>= i 3999999999) (< j 2000000000)) (f i (s j)) else i))",
        "(macro-rule (f i n) (if ((> i 0) (< i n)) (f (* 2 i) n) i))",
        "(macro-rule (f x y) (if ((= y 0)) x (f y (mod x y))))",
        "(macro-rule (f x y) (case ((or (= x 0) (= y 0) (= x y))) x else (if ((< x y)) (f x (- y x)) (f (- x y) y))))",
        "(macro-rule (f i j n) (case ((>= i n)) 0 ((< i n) (< j n)) (f i (s j) n) ((< i n) (>= j n)) (f (s i) 0 n)))",
        "(macro-rule (f l) (if ((null l)) nil (cons (head l) (f (reverse (tail l))))))",
        "(macro-rule (f l) (case ((@ l nil)) nil ((@ l (cons x k))) (cons x (f (delete x k)))))",
        "(macro-rule (halves l) (case ((@ l nil)) (pair nil nil) ((@ l (cons x k)) (@ (halves k) (pair a b))) (pair (cons x b) a)))
         (macro-rule (f l) (if ((@ l (cons x (cons y k))) (@ (halves l) (pair a b))) (merge (f a) (f b)) l))",
        "(macro-rule (f n) (case ((@ n 0)) 0 ((@ n (s m))) (f (f m))))",
        "(macro-rule (g x) (* x x)) (macro-rule (f x) (if ((< (g x) x)) (f (g x)) x))",
    ] {
        assert_eq!(judged(&report(text), "f")[2], "yes", "{text}");
    }
}

#[test]
fn near_misses_do_not() {
    for text in [
        "(macro-rule (f x y) (if ((< x y)) 0 (s (f (- x y) y))))",
        "(macro-rule (f i n) (if ((= i n)) nil (cons i (f (s i) n))))",
        "(macro-rule (f i n) (if ((< i n)) (f (s i) (s n)) i))",
        "(macro-rule (f i n) (if ((< i n)) (f (* 2 i) n) i))",
        "(macro-rule (f l) (case ((@ l nil)) nil ((@ l (cons x k))) (f (keep-from x l))))",
        "(macro-rule (f n) (if ((zerop n)) 0 (f (div n 1))))",
        "(macro-rule (f n) (case ((@ n 0)) 1 ((@ n (s m))) (f (f m))))",
        // These loop only on arguments that no search for a witness tries.
        "(macro-rule (f x y) (if ((< x 5000) (> y 4000)) 0 (if ((> x 4000)) (f (- x y) y) 0)))",
        "(macro-rule (f i n) (if ((> i 1000) (# i n)) (f (s i) n) 0))",
        // Two calls need not give the same.
        "(macro-rule (g x) 0) (macro-rule (g x) x) (macro-rule (f x) (if ((> x 1000) (< (g x) x)) (f (g x)) x))",
        // A call that no rule takes may have any value, and a pattern may take a stuck one.
        "(function g (Nat) Nat :unspecified) (macro-rule (g (s x)) x) (macro-rule (f (s x)) (f (g x)))",
        "(macro-rule (p (s x)) x) (macro-rule (g (p 0)) 5000) (macro-rule (f 5000) (f (g (p 0))))",
    ] {
        assert_ne!(judged(&report(text), "f")[2], "yes", "{text}");
    }
}

#[test]
fn a_recursion_that_grows_is_a_no() {
    for (text, witness) in [
        ("(macro-rule (f n) (if ((= n 0)) 0 (f (+ n 1))))", "(f 1)"),
        ("(macro-rule (f n l) (f (s n) (cons n l)))", "(f 0 nil)"),
        ("(macro-rule (f n) (g (s n))) (macro-rule (g n) (if ((> n 0)) (f n) 0))", "(f 0)"),
    ] {
        let report = report(text);
        assert_eq!(
            (judged(&report, "f")[2].as_str(), codes(report.diagnostics())[0]),
            (witness, "loop"),
            "{text}"
        );
    }
}

#[test]
fn the_faults_have_their_verdicts() {
    let checked = |name: &str| fault(&format!("verdicts/{name}")).unwrap().check().unwrap();
    for name in [
        "count-up",
        "destructor-style",
        "div-by-subtraction",
        "phase-flag",
        "quicksort",
        "trichotomy",
    ] {
        let report = checked(&format!("{name}.mr"));
        assert!(
            report
                .functions()
                .iter()
                .flat_map(verdicts)
                .all(|verdict| verdict.holds() == Some(true)),
            "{report}"
        );
    }
    for (name, function, property, expected) in [
        ("complete-open-sort.mr", "f", 0, "unknown"),
        ("loop-witness.mr", "f", 2, "yes"),
        ("loop-witness.mr", "g", 2, "(g 0)"),
        ("shadow-loop.mr", "stay", 2, "(stay (cons 0 nil))"),
        ("shadow-loop.mr", "grow", 2, "(grow (cons 0 nil))"),
        ("stuck-or-value.rec", "f", 1, "(f (g (s z)))"),
    ] {
        assert_eq!(judged(&checked(name), function)[property], expected, "{name}");
    }
    let general = checked("general-first.mr");
    let [only] = general.diagnostics() else { panic!("{general}") };
    assert_eq!(only.location().unwrap().text(), "xi");
    assert!(
        ["f32", "f64", "i8", "i16"].iter().all(|rival| only
            .labels()
            .iter()
            .any(|label| label.text().ends_with(&format!("for `(pick {rival})`")))),
        "{only}"
    );
}

#[test]
fn guards_that_only_seem_to_cover_or_to_exclude_are_not_believed() {
    let verdicts =
        |cases: &str| judged(&report(&format!("(macro-rule (f x y) (case {cases}))")), "f");
    assert_eq!(verdicts("((<= x y)) y ((>= x y)) x"), ["yes"; 3]);
    assert_eq!(verdicts("((< x y)) 0 ((> x y)) 1")[0], "(f 0 0)");
    assert_ne!(verdicts("((< x 900)) 0 ((> x 900)) y")[0], "yes");
    assert_ne!(verdicts("((<= x 900)) 0 ((>= x 900)) (s y)")[1], "yes");
    // The guards call the function that is being judged.
    let circular =
        report("(macro-rule (f 0) true) (macro-rule (f (s x)) (case ((f x) (# x 900)) true))");
    assert_ne!(judged(&circular, "f")[0], "yes");
}

#[test]
fn a_measure_is_proved() {
    assert_eq!(judged(&report(&format!("{SELECT})")), "f")[2], "unknown");
    let text = format!("{SELECT} :decreases ((length l)))");
    assert_eq!(judged(&report(&text), "f"), ["yes"; 3]);
    assert_eq!(
        judged(&report(&format!("{SELECT}) (macro-rule (f l) :decreases (0 (length l) 0))")), "f")
            [2],
        "yes"
    );

    let specification =
        macro_rule::expand(&format!("{LIBRARY} {text}")).unwrap().select(Selection::Own);
    for copy in [written(&specification, Format::Sexp), specification.fold().to_string()] {
        assert_eq!(
            judged(&macro_rule::expand(&copy).unwrap().check().unwrap(), "f")[2],
            "yes",
            "{copy}"
        );
    }
}

#[test]
fn a_measure_needs_no_library() {
    let text = "(sort N z (next N)) (sort L none (more N L))
        (macro-rule (size l) (case ((@ l none)) z ((@ l (more x k))) (next (size k))))
        (macro-rule (final x l) (case ((@ l none)) x ((@ l (more y k))) (final y k)))
        (macro-rule (without x l) (case ((@ l none)) none ((@ l (more y k))) (if ((= x y)) k (more y (without x k)))))
        (macro-rule (f l) (case ((@ l none)) z ((@ l (more x k))) (f (without (final x k) l))) :decreases ((size l)))";
    assert_eq!(judged(&macro_rule::expand(text).unwrap().check().unwrap(), "f")[2], "yes");
}

#[test]
fn a_wrong_measure_shows_a_call_and_is_never_trusted() {
    let wrong = report(&format!("{SELECT} :decreases ((count 1 l)))"));
    assert_eq!(judged(&wrong, "f")[2], "unknown");
    assert_eq!(
        wrong.diagnostics()[0].message(),
        "the measure does not fall from `(f (cons 0 nil))` to `(f nil)`"
    );
    let beyond_tests = report("(macro-rule (f x) (if ((> x 900)) (f (* x x)) 0) :decreases (x))");
    assert_eq!(judged(&beyond_tests, "f")[2], "unknown");
    assert_eq!(
        report(&format!("{SELECT} :decreases (l))")).diagnostics()[0].message(),
        "`l` is not a natural number"
    );
    for (text, complaint) in [
        (
            "(macro-rule (f (s x)) x :decreases (x))",
            "decreases: a left-hand side with a measure has only distinct variables",
        ),
        ("(macro-rule (f x) x :decreases (y))", "decreases: `y` is not an argument of `(f x)`"),
        (
            "(macro-rule (f x) x :decreases (x)) (macro-rule (f x) :decreases (x))",
            "decreases: `f` has two measures",
        ),
        ("(macro-rule (f x) x :decreases x)", "syntax: `:decreases` needs a list of terms"),
    ] {
        assert_eq!(complaints(text), [complaint]);
    }
}

#[test]
fn what_is_proved_of_values_is_not_used_on_stuck_terms() {
    let text = format!(
        "{SELECT} :decreases ((length l))) (macro-rule (safe l) (f (reverse l))) (macro-rule (unsafe l) (f (cons (head l) l)))"
    );
    let report = report(&text);
    assert_eq!([&judged(&report, "safe")[2], &judged(&report, "unsafe")[2]], ["yes", "unknown"]);
    let claim = |list| {
        proofs(&format!("{LIBRARY} {text} (theorem t (= (f {list}) (f {list})))")).theorems()[0]
            .outcome()
    };
    assert_eq!([claim("l"), claim("(cons (head l) l)")], [Outcome::Proved, Outcome::Unknown]);
}

#[test]
fn proofs_follow_the_recursion() {
    let text = "(include list) (macro-rule (purge l) (case ((@ l nil)) nil ((@ l (cons x k))) (cons x (purge (delete x k)))))
        (theorem stays ((memberp x l)) (memberp x (purge l)))";
    let report = proofs(text).explained(true);
    assert!(
        report.is_success() && report.to_string().contains("by induction along (purge l)"),
        "{report}"
    );
    let certificate = macro_rule::Source::new("proofs.json", &report.certificate());
    assert!(macro_rule::expand(text).unwrap().theory().verify(certificate).unwrap().is_success());

    let scheme =
        macro_rule::expand("(include nat)").unwrap().induction("gcd".parse().unwrap()).unwrap();
    assert!(scheme.to_string().contains("hypothesis {x ↦ (s v), y ↦ (mod x (s v))}"), "{scheme}");
}

#[test]
fn the_reasons_are_given_on_request() {
    let text = "(include nat) (macro-rule (f i n) (if ((< i n)) (f (s i) n) i))";
    let json: serde_json::Value =
        serde_json::from_str(&run(&["check", "--explain", "-f", "json"], text).stdout).unwrap();
    assert!(
        json["functions"][0]["terminating"]["because"][0].as_str().unwrap().contains("|n| - |i|"),
        "{json}"
    );
    assert!(!run(&["check"], text).stdout.contains("terminates"));
}
