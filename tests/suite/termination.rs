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

/// A number and a function of which nothing is known, and a function that is total but not linear.
const UNKNOWNS: &str =
    "(include int) (function top () Nat :unspecified) (function bound () Int :unspecified)
    (function key (Nat) Nat :unspecified) (macro-rule (square n) (* n n))";

const BISECT: &str = "(macro-rule (f lo hi) (if ((< lo hi) (let (div (+ lo hi) 2) mid))
    (if ((<= 50 (square mid))) (f lo mid) (f (s mid) hi)) lo))";

const NINETY_ONE: &str = "(macro-rule (f n) (if ((> n 100)) (- n 10) (f (f (+ n 11))))";

#[track_caller]
fn with_unknowns(text: &str, name: &str) -> [String; 3] {
    judged(&report(&format!("{UNKNOWNS} {text}")), name)
}

#[test]
fn binary_searches_need_no_measure() {
    for text in [
        BISECT,
        "(macro-rule (f lo hi) (if ((<= (- hi lo) 1)) lo (case ((let (+ lo (div (- hi lo) 2)) mid))
            (if ((<= 7 (key mid))) (f lo mid) (f mid hi)))))",
        "(macro-rule (f lo n) (if ((= n 0)) lo (case ((let (div n 2) h))
            (if ((<= 7 (square (+ lo h)))) (f lo h) (f (+ lo (s h)) (- n (s h)))))))",
        "(macro-rule (f lo hi) (if ((int< hi lo)) lo (case ((let (int-div (int+ lo hi) 2) mid))
            (if ((int< bound mid)) (f lo (int- mid 1)) (f (int+ mid 1) hi)))))",
    ] {
        assert_eq!(with_unknowns(text, "f"), ["yes"; 3], "{text}");
    }
}

#[test]
fn halving_and_counting_need_no_measure() {
    for text in [
        "(macro-rule (f n) (if ((<= n 1)) 1 (+ (f (div n 2)) (f (- n (div n 2))))))",
        "(macro-rule (f x n) (if ((= n 0)) 1 (if ((= (mod n 2) 0)) (f (* x x) (div n 2)) (* x (f x (- n 1))))))",
        "(macro-rule (f x n) (if ((int<= n 0)) (int 1)
            (if ((= (int-mod n 2) 0)) (f (int* x x) (int-div n 2)) (int* x (f x (int- n 1))))))",
        "(macro-rule (f i) (if ((< i top)) (f (s i)) i))",
        "(macro-rule (f i) (if ((int<= i bound)) (f (int+ i 2)) i))",
        "(macro-rule (f i n) (if ((or (< i (key n)) (< (s i) (key n)))) (f (s i) n) i))",
        "(macro-rule (f i j) (if ((< i top)) (if ((< j top)) (f i (s j)) (f (s i) 0)) i))",
    ] {
        assert_eq!(with_unknowns(text, "f"), ["yes"; 3], "{text}");
    }
}

/// Merge sort that splits at `half`, wherever `is_long` holds.
fn merge_sort(is_long: &str, half: &str) -> String {
    format!("(macro-rule (f l) (if ({is_long}) (merge (f (take {half} l)) (f (drop {half} l))) l))")
}

#[test]
fn merge_sort_by_take_and_drop_needs_no_measure() {
    for text in [
        merge_sort("(> (length l) 1)", "(div (length l) 2)"),
        merge_sort("(@ l (cons x (cons y k)))", "(div (length l) 2)"),
        merge_sort("(<= 2 (length l))", "(div (s (length l)) 2)"),
    ] {
        assert_eq!(judged(&report(&text), "f"), ["yes"; 3], "{text}");
    }
}

/// Each of these loops, but only on arguments that no search for a witness tries.
#[test]
fn a_distance_that_only_seems_to_fall_is_not_believed() {
    for text in [
        "(macro-rule (f lo hi) (if ((< 2900 lo) (< lo hi)) (f (div (+ lo hi) 2) hi) lo))",
        "(macro-rule (f lo hi) (if ((< 2900 lo) (<= lo hi)) (f lo (div (+ lo hi) 2)) lo))",
        "(macro-rule (f lo hi) (if ((< 2900 lo) (# lo hi)) (f (s lo) hi) lo))",
        "(macro-rule (f n) (if ((int< n -2900)) (f (int- n 1)) n))",
        "(macro-rule (f i) (if ((< i (key i))) (f (s i)) i))",
        "(macro-rule (f i) (if ((or (< i top) (< 2900 i))) (f (s i)) i))",
        "(macro-rule (f i j) (if ((< 2900 i) (< i top)) (if ((< j top)) (f (pred i) (s j)) (f (s i) (pred j))) i))",
        &merge_sort("(> (length l) 2900)", "(length l)"),
        &merge_sort("(> (length l) 2900)", "(div 2900 (length l))"),
    ] {
        assert_ne!(with_unknowns(text, "f")[2], "yes", "{text}");
    }
}

#[test]
fn a_caller_that_passes_values_terminates() {
    let checked = report(&format!(
        "{UNKNOWNS} {BISECT}
        (macro-rule (test n) (if ((< (f 0 (div n 2)) 5)) 0 (f 0 (f 0 n))))
        (macro-rule (fold l) (case ((@ l nil)) 0 ((@ l (cons x k))) (f x (fold k))))
        (macro-rule (gap l) (case ((@ l (cons x k))) (f x (gap k))))
        (macro-rule (quotient n) (f 0 (div 7 n)))"
    ));
    for name in ["test", "fold"] {
        assert_eq!(judged(&checked, name), ["yes"; 3], "{name}");
    }
    for name in ["gap", "quotient"] {
        assert_eq!(judged(&checked, name)[2], "unknown", "{name}");
    }
}

#[test]
fn a_distance_blocks_no_theorem() {
    let sort = merge_sort("(> (length l) 1)", "(div (length l) 2)");
    for text in [
        format!("{BISECT} (theorem t ((<= hi lo)) (= (f (f lo hi) hi) lo))"),
        format!("{sort} (theorem t (= (f (f (cons x nil))) (cons x nil)))"),
    ] {
        let report = proofs(&format!("{LIBRARY} {UNKNOWNS} {text}"));
        assert!(report.is_success(), "{report}");
    }
}

#[test]
fn a_nested_call_has_an_induction_hypothesis() {
    for text in [
        &format!("{NINETY_ONE} :decreases ((- 101 n)))"),
        "(macro-rule (f n) (if ((int< 100 n)) (int- n 10) (f (f (int+ n 11)))) :decreases ((int->nat (int- 101 n))))",
        "(macro-rule (f n) (if ((< n top)) (f (f (s n))) n) :decreases ((- top n)))",
    ] {
        assert_eq!(with_unknowns(text, "f"), ["yes"; 3], "{text}");
    }
}

#[test]
fn a_nested_call_is_not_taken_to_return_what_would_suit() {
    for text in [
        "(macro-rule (f n) (if ((> n 2900)) (- n 11) (if ((< n 2800)) n (f (f (+ n 11))))) :decreases ((- 2901 n)))",
        // Only one of two results is large enough.
        "(macro-rule (f n) (case ((> n 2900)) n ((> n 2900)) 2850 ((<= 2800 n) (<= n 2900)) (f (f (s n))) ((< n 2800)) n)
            :decreases ((- 2901 n)))",
        // The inner call is stuck, and then the outer one is no call on values.
        "(macro-rule (f n) (case ((= n 2900)) (f (f (s n))) ((< n 2900)) n) :decreases ((- 2901 n)))
         (macro-rule (f (f n)) (f 2900))",
        "(function f (Nat) Nat :unspecified)
         (macro-rule (f n) (case ((= n 2900)) (f (f (s n))) ((< n 2900)) n) :decreases ((- 2901 n)))",
    ] {
        assert_ne!(judged(&report(text), "f")[2], "yes", "{text}");
    }
}

/// Its list gets shorter, but the prover does not find out why by itself.
const STRIKE: &str =
    "(macro-rule (f l) (case ((@ l nil)) nil ((@ l (cons x k))) (f (delete-first x (reverse l))))
    :decreases ((length l)))";

/// The last of these is what `STRIKE` needs, and it needs the others.
const STRIKE_LEMMAS: &str = "
    (theorem stays ((memberp x m)) (memberp x (reverse-onto l m)))
    (theorem moves ((memberp x l)) (memberp x (reverse-onto l m)))
    (theorem as-long (= (length (reverse l)) (length l)))
    (theorem shorter ((memberp x l)) (< (length (delete-first x l)) (length l)))
    (theorem both ((memberp x l)) (< (length (delete-first x (reverse l))) (length l)))";

#[test]
fn a_measure_can_use_earlier_theorems() {
    let text = format!("{STRIKE_LEMMAS} {STRIKE} (theorem empty (= (f nil) nil))");
    let checked = report(&text).explained(true);
    assert_eq!(judged(&checked, "f"), ["yes"; 3]);
    assert!(checked.to_string().contains("that may rest on earlier theorems"), "{checked}");
    assert!(proofs(&format!("{LIBRARY} {text}")).is_success());

    let specification = macro_rule::expand(&format!("{LIBRARY} {text}")).unwrap();
    let copy = specification.select(Selection::Own).fold().to_string();
    assert_eq!(judged(&macro_rule::expand(&copy).unwrap().check().unwrap(), "f")[2], "yes");
}

#[test]
fn a_measure_can_use_included_laws() {
    let text = "(include list-laws) (macro-rule (f l) (case ((@ l nil)) nil ((@ l (cons x k)))
        (f (reverse (append (reverse k) (replicate (count x (delete x k)) x))))) :decreases ((length l)))";
    assert_eq!(judged(&report(text), "f"), ["yes"; 3]);
}

#[test]
fn a_measure_cannot_use_later_theorems() {
    assert_eq!(judged(&report(&format!("{STRIKE} {STRIKE_LEMMAS}")), "f")[2], "unknown");
}

#[test]
fn a_measure_takes_no_claim_on_trust() {
    let definitions = "(macro-rule (g n) (if ((= n 2900)) n (pred n)))
        (macro-rule (f n) (if ((= n 0)) 0 (f (g n))) :decreases (n))";
    for claim in [
        "(theorem false ((# n 0)) (< (g n) n))",
        "(macro-rule (<= (s (g (s n))) (s n)) true :nonexec)",
        // The rule for `(f 2900)` would prove this, if it could be used.
        "(theorem circular ((# n 0) (= (f n) (f (g n)))) (< (g n) n))",
    ] {
        assert_ne!(judged(&report(&format!("{claim} {definitions}")), "f")[2], "yes", "{claim}");
    }
}

#[test]
fn the_reasons_name_the_distance() {
    let shown = report(&format!("{UNKNOWNS} {BISECT}")).explained(true).to_string();
    assert!(shown.contains("on values, the distance from `lo` up to `hi` never grows"), "{shown}");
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

/// `(h (p 0))` is both 0 and 1, though `h` is consistent on values.
const TWO_RESULTS_WHEN_STUCK: &str = "(function p (Nat) Nat :partial) (macro-rule (p (s x)) x)
    (function h (Nat) Nat) (macro-rule (h x) (case () 0 ((= x (p 0))) 1))
    (function f (Nat) Nat :partial)";

#[test]
fn guards_on_a_stuck_argument_do_not_rule_out_a_loop() {
    let guards = "((= (h (p (- 500 x))) 0) (= (h (p (- 500 x))) 1))";
    for rule in [
        format!("(macro-rule (f x) (case {guards} (f (s x))))"),
        format!("(macro-rule (f x) (case {guards} (f x)) :decreases (x))"),
    ] {
        let [_, _, terminating] = judged(&report(&format!("{TWO_RESULTS_WHEN_STUCK} {rule}")), "f");
        assert_ne!(terminating, "yes", "{rule}");
    }
}

#[test]
fn guards_on_a_stuck_argument_do_not_exclude_each_other() {
    let consistent = |first: &str, second: &str| {
        let rule = format!("(macro-rule (f x) (case ({first}) 0 ({second}) 1))");
        let [_, consistent, _] = judged(&report(&format!("{TWO_RESULTS_WHEN_STUCK} {rule}")), "f");
        consistent
    };
    assert_ne!(consistent("(= (h (p x)) 0)", "(= (h (p x)) 1)"), "yes");
    assert_ne!(consistent("(< (h (p (- 500 x))) 1)", "(< 0 (h (p (- 500 x))))"), "yes");
    assert_eq!(consistent("(= (h x) 0)", "(= (h x) 1)"), "yes");
}
