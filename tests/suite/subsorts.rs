//! Subsorts and memberships, in every command and format.

use macro_rule::{Format, Outcome, Owise, Selection};

use crate::support::{complaints, fault, project, read, theory, value, values};
use crate::tools::{Solver, export, export_with, maude, written};

const EVEN: &str = "(include list) (sort Even) (subsort Even Nat) (membership 0 Even) (membership (s (s n)) Even ((def n Even)))
    (function even (Nat) Bool) (macro-rule (even n) (if ((def n Even)) true false))";

/// The manual's own: with an associative operator.
const JOINED: &str = "(sort Node n1 n2 n3) (sort Edge (edge Node Node)) (sort Path) (sort Chain (join Chain Chain :assoc)) (subsort Edge Path Chain)
    (membership (join e p) Path ((def e Edge) (def p Path) (= (target e) (source p))))
    (function source (Path) Node) (macro-rule (source (edge a b)) a) (macro-rule (source (join e p)) (case ((def e Edge)) (source e)))
    (function target (Path) Node) (macro-rule (target (edge a b)) b) (macro-rule (target (join p e)) (case ((def e Edge)) (target e)))
    (macro-rule (pathp c) (if ((def c Path)) true false))
    (eval (pathp (join (edge n1 n2) (edge n2 n3) (edge n3 n1)))) (eval (pathp (join (edge n1 n2) (edge n2 n3) (edge n2 n1))))";

fn paths() -> String {
    read(project("examples/paths.mr"))
}

#[test]
fn a_test_is_true_false_or_stuck() {
    assert_eq!(
        ["(even 10)", "(even 7)", "(even (head nil))"].map(|term| value(EVEN, term)),
        ["true", "false", "(even (head nil))"]
    );
    let undecided = "(sort T a b (c T)) (sort S) (subsort S T) (macro-rule (p a) true) (membership (c x) S ((p x)))
        (macro-rule (f x) (if ((def x S)) a b))";
    assert_eq!(
        ["(f (c a))", "(f b)", "(f (c b))"].map(|term| value(undecided, term)),
        ["a", "b", "(f (c b))"]
    );
    let joined = theory(JOINED);
    let values = joined
        .eval_terms()
        .iter()
        .map(|term| joined.evaluator().unwrap().evaluate(term).unwrap().normal_form().to_string());
    assert_eq!(Vec::from_iter(values), ["true", "false"]);
}

#[test]
fn the_fields_of_any_sort_count() {
    let text = format!(
        "{EVEN} (sort Box (box (List Even))) (function fine (Box) Bool) (macro-rule (fine b) (if ((def b Box)) true false))"
    );
    assert_eq!(
        ["(fine (box (cons 2 4 nil)))", "(fine (box (cons 2 3 nil)))"]
            .map(|term| value(&text, term)),
        ["true", "false"]
    );
}

#[test]
fn sorts_whose_names_join_alike_have_their_own_tests() {
    assert_eq!(values(&fault("rules/test-names-collide.mr").unwrap()), ["true", "false"]);

    let pairs = "(sort (Pair a b) (pair a b)) (sort A a) (sort A-B ab) (sort B-C bc) (sort C c) (sort Top)
        (subsort A Top) (subsort A-B Top) (subsort B-C Top) (subsort C Top)
        (sort Box (left (Pair A B-C)) (right (Pair A-B C)))
        (macro-rule (ok b) (if ((def b Box)) true false))
        (eval (ok (left (pair a bc)))) (eval (ok (right (pair ab c)))) (eval (ok (right (pair a bc))))";
    let specification = macro_rule::expand(pairs).unwrap();
    assert_eq!(values(&specification), ["true", "true", "false"]);
    let flat = written(&specification, Format::Sexp);
    assert!(flat.contains("def:Pair-A-B-C ") && flat.contains("def:Pair-A-B-C1 "), "{flat}");
    assert_eq!(values(&macro_rule::expand(&flat).unwrap()), ["true", "true", "false"]);
}

#[test]
fn a_parameter_is_not_the_sort_that_has_its_name() {
    let text = "(sort Item i) (sort Top t) (subsort Item Top) (sort Colour red) (sort (Box Item) (box Item))
        (function open ((Box Colour)) Colour) (macro-rule (open (box x)) x)";
    assert_eq!(value(text, "(open (box red))"), "red");
}

#[test]
fn a_sort_variable_stays_one_in_a_test() {
    let text = "(sort (Pair a b) (pair a b)) (sort Edge e1) (sort Big e2) (subsort Edge Big) (sort-variables a)
        (function f ((Pair a Edge)) Bool) (macro-rule (f (pair x e1)) true)";
    assert_eq!(complaints(text), [""; 0]);
    assert_eq!(theory(text).check().unwrap().functions()[0].complete().holds(), Some(true));
}

fn outcomes(text: &str) -> Vec<Outcome> {
    let report = theory(text).prover().run().unwrap();
    report.theorems().iter().map(|theorem| theorem.outcome()).collect()
}

/// Kinds with the open sort `Elem`: alone, beside a constructor, and beside numbers.
const OPEN: [&str; 3] = [
    "(sort Elem) (sort Item) (subsort Elem Item)",
    "(sort Elem) (sort Item none) (subsort Elem Item)",
    "(sort Elem) (sort Nat 0 (s Nat)) (sort Item) (subsort Elem Item) (subsort Nat Item)",
];
const TWO_OPEN: &str = "(sort Elem) (sort Key) (sort Item) (subsort Elem Item) (subsort Key Item)";

#[test]
fn an_open_sort_keeps_its_members_in_a_kind() {
    let text = read(project("tests/faults/rules/open-sort-in-subsort.mr"));
    assert_eq!(outcomes(&text), [Outcome::Refuted; 2]);
    let claims = "(sort List nil (cons Elem List))
        (theorem all-empty (= l nil) :sorts ((l List)))
        (theorem only-one (= x y) :sorts ((x Elem) (y Elem)))
        (theorem within (def x Item) :sorts ((x Elem)))";
    for kind in OPEN {
        let found = outcomes(&format!("{kind} {claims}"));
        assert_eq!(found, [Outcome::Refuted, Outcome::Refuted, Outcome::Proved], "{kind}");
    }
    let found =
        outcomes(&format!("{TWO_OPEN} {claims} (theorem key (def x Key) :sorts ((x Elem)))"));
    let are_proved = Vec::from_iter(found.iter().map(|&outcome| outcome == Outcome::Proved));
    assert_eq!(are_proved, [false, false, true, false]);

    let picked = "(sort Elem) (sort Good) (subsort Good Elem) (function p (Elem) Bool :unspecified)
        (membership x Good ((p x))) (theorem all-good (p x) :sorts ((x Elem)))";
    assert_ne!(outcomes(picked), [Outcome::Proved]);
}

#[test]
fn check_asks_for_the_members_of_an_open_sort() {
    for kind in OPEN.into_iter().chain([TWO_OPEN]) {
        let complete = |rules: &str| {
            let text =
                format!("{kind} (sort List nil (cons Elem List)) (function f (List) Bool) {rules}");
            theory(&text).check().unwrap().functions()[0].complete().holds()
        };
        let for_nil = "(macro-rule (f nil) true)";
        assert_ne!(complete(for_nil), Some(true), "{kind}");
        assert_eq!(complete(&format!("{for_nil} (macro-rule (f (cons x l)) false)")), Some(true));
    }
}

#[test]
#[ignore = "needs maude and z3"]
fn the_other_tools_see_the_members_of_an_open_sort() {
    let test = "(macro-rule (ok x) (if ((def x Elem)) true false))";
    for (kind, member) in [(OPEN[0], "1"), (OPEN[1], "(as:Elem 1)")] {
        let text = format!("{kind} {test} (eval (ok {member}))");
        assert_eq!(values(&macro_rule::expand(&text).unwrap()), ["true"]);
        assert_eq!(maude(&export(&text, Format::Maude)), ["true"]);
        let none_is = "(forall ((x Item)) (not (ok x)))";
        assert!(!Solver::Z3.proves(&export(&text, Format::SmtLib), none_is));
    }
}

#[test]
fn completeness_is_asked_of_members_only() {
    let complete = |rules: &str| {
        let report = theory(&format!("{EVEN} (function half (Even) Nat) {rules}")).check().unwrap();
        let half = report
            .functions()
            .iter()
            .find(|function| function.name().as_str() == "half")
            .unwrap()
            .complete();
        half.witness().map_or(half.to_string(), ToString::to_string)
    };
    assert_eq!(
        complete("(macro-rule (half 0) 0) (macro-rule (half (s (s n))) (s (half n)))"),
        "yes"
    );
    assert_eq!(complete("(macro-rule (half 0) 0)"), "(half (s (s 0)))");
}

#[test]
fn a_proof_uses_a_function_on_members_only() {
    let text = format!("{EVEN} (function half (Even) Nat) (macro-rule (half 0) 0) (macro-rule (half (s (s n))) (s (half n)))
        (theorem everywhere (def (half n))) (theorem on-members (def (half n)) :sorts ((n Even)))");
    let report = theory(&text).prover().run().unwrap();
    assert_eq!(
        Vec::from_iter(report.theorems().iter().map(|theorem| theorem.outcome())),
        [Outcome::Refuted, Outcome::Proved],
        "{report}"
    );
    assert!(theory(EVEN).prover().goal("(def 4 Even)").run().unwrap().is_success());
}

#[test]
fn the_other_formats_have_the_tests_as_functions() {
    let call = "(pathp (then (edge n1 n2) (edge n3 n1)))";
    for format in [Format::Sexp, Format::Rec] {
        let text = export(&paths(), format);
        assert_eq!(value(&text, call), "false", "{text}");
    }
    let own = macro_rule::expand(EVEN).unwrap().select(Selection::Own);
    assert_eq!(
        [written(&own, Format::Sexp), own.fold().to_string()]
            .map(|text| value(&text, "(even (s (s 0)))")),
        ["true"; 2]
    );
}

#[test]
fn a_slip_is_named() {
    const SORTS: &str = "(sort A a (f A)) (sort B b) (sort C c) (sort (L x) (l x))";
    for (text, complaint) in [
        ("(subsort A D)", "sort: no `sort` form declares `D`"),
        ("(subsort A B) (subsort B A)", "sort: this makes `B` a subsort of itself"),
        ("(subsort A L)", "sort: `L` has a parameter"),
        ("(subsort A)", "syntax: this `subsort` form is malformed"),
        (
            "(subsort A B) (macro-rule (g x) (case ((def x Q)) x))",
            "sort: no `sort` form declares `Q`",
        ),
        ("(subsort A B) (function g (A) A) (macro-rule (g c) a)", "sort: `c` has the sort `C`"),
        (
            "(subsort B A) (macro-rule (g x) a) (membership (g x) B)",
            "membership: `g` is a function",
        ),
        (
            "(subsort B A) (membership (f x) B ((def (f x) A)))",
            "membership: this may test the sort of something that is no proper part",
        ),
        (
            "(subsort B A) (macro-rule (p x) (if ((def (f x) B)) true false)) (membership (f x) B ((p x)))",
            "membership: this may test",
        ),
        ("(subsort B A) (macro-rule (in:B x) true)", "name-clash: `in:B` is the name of the test"),
    ] {
        let found = complaints(&format!("{SORTS} {text}"));
        assert!(found.iter().any(|found| found.starts_with(complaint)), "{text}: {found:?}");
    }
    assert_eq!(
        complaints(&format!(
            "{SORTS} (subsort B A) (macro-rule (p x) (if ((def x B)) true false)) (membership (f x) B ((p x)))"
        )),
        [""; 0]
    );
}

#[test]
#[ignore = "needs maude and z3"]
fn the_other_tools_agree() {
    assert_eq!(maude(&export(&paths(), Format::Maude)), ["true", "false", "n1"]);
    assert_eq!(maude(&export(JOINED, Format::Maude)), ["true", "false"]);
    assert_eq!(
        maude(&export_with(
            &format!("{EVEN} (eval (even 10)) (eval (even 7))"),
            Format::Maude,
            Owise::Cases
        )),
        ["true", "false"]
    );
    let axioms = export(&paths(), Format::SmtLib);
    assert!(Solver::Z3.proves(&axioms, "(pathp (then (edge n1 n2) (edge n2 n3)))"));
}
