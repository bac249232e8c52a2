//! Maude loads our modules without a warning, and computes what the rules mean.

use macro_rule::{Format, Owise};

use crate::behaviour::Behaviour;
use crate::support::{codes, files_in, nested, project, read, translate_file};
use crate::tools::{export, export_with, maude, symbols, written};

const NAT: &str = "(sort Nat 0 (s Nat))\n";

/// Names that some target reserves or cannot spell.
pub(crate) const ODD_NAMES: &[&str] = &[
    "+",
    "*",
    "0",
    "007",
    "-1",
    "mk-tree",
    "mk_tree",
    "a_b",
    "a-b",
    "a,b",
    "x'",
    "größe",
    "日本",
    "eq",
    "is",
    "is-c",
    "and",
    "not",
    "assert",
    "forall",
    "select",
    "sin",
    "concat",
    "tuple",
    "set.empty",
    "X",
    "x",
    "Nat",
    "=",
    "=/=",
    ":=",
    ".",
    "a.",
    "x:Nat",
    "***",
    "---",
    "->",
    "$i",
    "@a",
    "_",
    "!",
    "{",
    "`",
    "'a'",
    "|a b|",
    "|a. eq b|",
    "|a\nb|",
    "||",
    r"|\\|",
    r"|\||",
    "|(|",
    "|\"|",
    "|; x|",
    "%",
    "#",
    "then",
    "V",
    "yes",
];

fn reduce(text: &str, owise: Owise) -> Vec<String> {
    maude(&export_with(text, Format::Maude, owise))
}

#[test]
#[ignore = "needs maude"]
fn every_example_and_every_library_file_loads_as_it_stands() {
    let paths = files_in("paper-examples", "mr").into_iter().chain(files_in("rules", "mr"));
    for path in paths.chain(files_in("tests/cases", "out")) {
        let module = written(&translate_file(path).unwrap(), Format::Maude);
        assert_eq!(maude(&format!("{module}reduce in NAT : 1 + 1 .")), ["2"]);
    }
}

#[test]
#[ignore = "needs maude"]
fn each_function_computes_its_examples() {
    for behaviour in Behaviour::all() {
        let results = maude(&written(&behaviour.specification(), Format::Maude));
        assert_eq!(results.len(), 2 * behaviour.examples.len());
        for (pair, example) in results.chunks(2).zip(&behaviour.examples) {
            assert_eq!(pair[0], pair[1], "{}", example.term);
        }
    }
}

/// Conditions on the paper's partial `p`, and terms with their normal forms.
pub(crate) fn partial_functions() -> (String, [(&'static str, &'static str); 10]) {
    let text = read(project("paper-examples/p.mr"))
        + "(macro-rule (zerop x) (if ((= (p x) 0)) true false))
           (macro-rule (differ x y) (case ((# (s x) y)) true))
           (macro-rule (sound x) (case ((def (p x))) true))
           (macro-rule (value x) (case ((def x)) true))
           (macro-rule (same x y) (case ((= x y)) true))
           (macro-rule (second x y) (case ((= x (pair (p y) u))) u))";
    let examples = [
        ("(zerop 0)", "(zerop 0)"),
        ("(zerop (s 0))", "true"),
        ("(zerop (s (s 0)))", "false"),
        ("(differ (p 0) 0)", "(differ (p 0) 0)"),
        ("(differ 0 0)", "true"),
        ("(sound 0)", "(sound 0)"),
        ("(sound (s 0))", "true"),
        ("(value (s (p 0)))", "(value (s (p 0)))"),
        ("(same (p 0) (p 0))", "true"),
        ("(second (pair 0 (p 0)) (s 0))", "(p 0)"),
    ];
    (text, examples)
}

#[test]
#[ignore = "needs maude"]
fn a_condition_on_a_stuck_term_stays_stuck() {
    let (text, examples) = partial_functions();
    let forms: String = examples.iter().map(|(term, _)| format!("(eval {term})")).collect();
    let results = reduce(&(text + &forms), Owise::Cases);
    assert_eq!(
        Vec::from_iter(results.iter().map(|result| symbols(result))),
        examples.map(|(_, value)| symbols(value))
    );
}

#[test]
#[ignore = "needs maude"]
fn a_specification_may_have_booleans_of_its_own() {
    for [sort, yes, no] in [["Bool", "T", "F"], ["Boolean", "true", "false"]] {
        let text = format!(
            "(sort {sort} {yes} {no}) (macro-rule (xor a b) (case ((# a b)) {yes})) (macro-rule (xor a b) {no} :owise)
             (eval (xor {yes} {no})) (eval (xor {no} {no}))"
        );
        for owise in [Owise::Cases, Owise::Keep, Owise::Enabled] {
            assert_eq!(reduce(&text, owise), [yes, no]);
        }
    }
}

#[test]
fn guards_stand_only_where_they_are_needed() {
    let text =
        format!("{NAT}(macro-rule (f x) (case ((# x 0) (def (s x)) (# (f x) x) (def 0)) x))");
    let equation = r"ceq f(x) = x if x : Nat /\ x =/= 0 /\ V := f(x) /\ V =/= x .";
    assert!(export(&text, Format::Maude).contains(equation));
}

#[test]
fn what_maude_cannot_run_comes_with_a_warning() {
    let text = "(macro-rule (f x) y) (macro-rule (g x) z :nonexec) (macro-rule (h x) (case ((p x) (= (car x) x)) x))";
    let specification = macro_rule::expand(text).unwrap();
    let export = specification.export(Format::Maude).unwrap();
    assert_eq!(
        codes(export.warnings()),
        ["not-executable", "no-definition", "assumed-constructor"]
    );
    assert_eq!(export.to_string().matches("[nonexec]").count(), 2);

    let sortless = macro_rule::expand("(eval x)").unwrap();
    assert_eq!(codes(&sortless.export(Format::Maude).unwrap_err()), ["unsupported"]);
}

// The next four are examples of the Maude manual, in our language.

#[test]
#[ignore = "needs maude"]
fn membership_in_a_set_with_an_associative_and_commutative_union() {
    let text = format!(
        "{NAT}(sort Set empty (one Nat) (union Set Set :assoc :comm :id empty))
         (macro-rule (in n (union (one n) rest)) true) (macro-rule (in n set) false :owise)
         (macro-rule some (union (one 0) (union (one (s (s 0))) (one (s 0)))))
         (eval (in (s (s 0)) some)) (eval (in (s (s (s 0))) some)) (eval (in 0 (one 0))) (eval (in 0 empty))"
    );
    for owise in [Owise::Keep, Owise::Enabled] {
        assert_eq!(reduce(&text, owise), ["true", "false", "true", "false"]);
    }
}

#[test]
#[ignore = "needs maude"]
fn owise_test1_in_all_three_modes() {
    let three = nested("s", 3, "0");
    let text = format!(
        "{NAT}(sort R (a Nat) (b Nat)) (sort S (g R) (h R))
         (macro-rule (f (g (a m)) n) n) (macro-rule (f (h (a m)) n) (s n))
         (macro-rule (f (g r) n) 0 :owise) (macro-rule (f (h r) n) (s 0) :owise)
         (eval (f (g (a 0)) {three})) (eval (f (g (b 0)) {three}))
         (eval (f (h (b 0)) {three})) (eval (f (h (a 0)) {three}))"
    );
    for owise in [Owise::Cases, Owise::Keep, Owise::Enabled] {
        let values: Vec<_> =
            reduce(&text, owise).iter().map(|value| value.matches('s').count()).collect();
        assert_eq!(values, [3, 0, 1, 4]);
    }
}

#[test]
#[ignore = "needs maude"]
fn owise_test2_waits_for_the_strategy() {
    let text = "(sort Foo a c d (g Foo :strat (0))) (function f (Foo) Foo :strat (0 1 0))
                (macro-rule b c) (macro-rule (f a) d) (macro-rule (f x) (g x) :owise) (eval (f b))";
    for owise in [Owise::Keep, Owise::Enabled] {
        assert_eq!(reduce(text, owise), ["g(c)"]);
    }
}

#[test]
#[ignore = "needs maude"]
fn occurs_inner_searches_by_a_matching_condition() {
    let text = format!(
        "{NAT}(sort Seq (one Nat) (join Seq Seq :assoc))
         (macro-rule (occurs-inner n ns) (case ((= ns (join before (join (one n) after)))) true))
         (eval (occurs-inner 0 (join (one 0) (join (one 0) (join (one 0) (one 0))))))
         (eval (occurs-inner 0 (join (one 0) (one 0))))"
    );
    assert_eq!(reduce(&text, Owise::Cases), ["true", "occurs-inner(0,join(one(0),one(0)))"]);
}

/// Three texts in which `go` is `d`. They have each name as a sort, and as a constant, a function
/// or a variable.
pub(crate) fn with_odd_names() -> [String; 3] {
    let (all, count) = (ODD_NAMES.join(" "), ODD_NAMES.len());
    let sorts =
        ODD_NAMES.iter().chain(&["List"]).zip(0..).map(|(name, i)| format!("(sort {name} k{i})"));
    let sorts = sorts.collect::<String>() + "(sort Int c d)";

    let steps =
        ODD_NAMES.windows(2).map(|pair| format!("(macro-rule (next {}) {})", pair[0], pair[1]));
    let walk = nested("next", count - 1, ODD_NAMES[0]);
    let constants = format!(
        "(sort All {all}) {} (macro-rule (test v) (case ((# v +) (= v yes)) d)) (macro-rule go (test {walk}))",
        steps.collect::<String>(),
    );

    let identities: String =
        ODD_NAMES.iter().map(|name| format!("(macro-rule ({name} v) v)")).collect();
    let calls = ODD_NAMES.iter().fold("c".to_owned(), |inner, name| format!("({name} {inner})"));
    let functions = format!("{identities} (macro-rule (flip c) d) (macro-rule go (flip {calls}))");

    let arguments = "c ".repeat(count - 1);
    let variables = format!(
        "(variables {all}) (macro-rule (last {all}) yes) (macro-rule go (last {arguments} d))"
    );
    [constants, functions, variables].map(|text| format!("{sorts} {text}"))
}

#[test]
#[ignore = "needs maude"]
fn names_survive() {
    for text in with_odd_names() {
        assert_eq!(reduce(&format!("{text} (eval go)"), Owise::Cases), ["d"]);
    }
}
