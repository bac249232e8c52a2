//! A match with a default, `@` on a call, `if` within a result, and the wildcard.

use crate::support::{complaints, rules, run, value};

const NAT: &str =
    "(sort Nat 0 (s Nat)) (sort List nil (cons Nat List)) (sort Option none (some Nat)) ";

#[track_caller]
fn assert_rules(text: &str, expected: &[&str]) {
    assert_eq!(rules(&format!("{NAT}{text}")), expected);
}

#[test]
fn the_negation_of_a_match_is_its_complement() {
    assert_rules(
        "(macro-rule (f x) (case ((@ x 0)) nil ((@ x (s 0))) nil else (cons x nil)))",
        &["(f 0) = nil", "(f (s 0)) = nil", "(f (s (s n1))) = (cons (s (s n1)) nil)"],
    );
    assert_rules(
        "(macro-rule (f l) (if ((@ l (cons x k)) (p x)) x 0))",
        &["(f (cons x k)) = x ← (p x) = true", "(f nil) = 0", "(f (cons x k)) = 0 ← (p x) ≠ true"],
    );
    assert_rules(
        "(macro-rule (f x) (if ((@ x 0)) 0 (if ((@ x (s u))) u x)))",
        &["(f 0) = 0", "(f (s u)) = u"],
    );
    assert_rules(
        "(macro-rule (f x) (if ((let (g x) h) (p h)) h x))",
        &["(f x) = (g x) ← (p (g x)) = true", "(f x) = x ← (p (g x)) ≠ true"],
    );
}

#[test]
fn a_match_on_a_call_is_a_binding_equation() {
    assert_rules(
        "(function g (Nat) Option) (macro-rule (f x) (case ((@ (g x) (some 0))) x ((@ (g x) none)) x else 0))",
        &[
            "(f x) = x ← (g x) = (some 0)",
            "(f x) = x ← (g x) = none",
            "(f x) = 0 ← (g x) = (some (s n1))",
        ],
    );
    let partial = format!(
        "{NAT} (macro-rule (g (s u)) none) (macro-rule (f x) (if ((@ (g x) (some u))) u x))"
    );
    assert_eq!(["(f 0)", "(f (s 0))"].map(|call| value(&partial, call)), ["(f 0)", "(s 0)"]);
}

#[test]
fn a_function_with_no_arguments_is_matched_as_a_call() {
    let start = "(macro-rule start (some (s 0))) ";
    assert_rules(
        &format!("{start}(macro-rule (f x) (if ((@ start (some u))) u x))"),
        &["start = (some (s 0))", "(f x) = u ← start = (some u)", "(f x) = x ← start = none"],
    );
    assert_rules(
        "(function start () Option :unspecified) (macro-rule f (case ((@ start (some u))) u))",
        &["f = u ← start = (some u)"],
    );
    for meant_as_variable in [
        "(macro-rule (f start) (case ((@ start (some u))) u))",
        "(macro-rule (f l) (case ((@ l (cons start k)) (@ start (s u))) u))",
    ] {
        let found = complaints(&format!("{NAT}{start}{meant_as_variable}"));
        assert_eq!(found[0], "syntax: the left-hand side `start` is a variable");
    }
}

#[test]
fn owise_negates_a_binding_equation() {
    assert_rules(
        "(function g (Nat) Option) (macro-rule (f x) (case ((= (g x) (some (s u))) (p u)) u)) (macro-rule (f x) x :owise)",
        &[
            "(f x) = u ← (g x) = (some (s u)), (p u) = true",
            "(f x) = x ← (g x) = none",
            "(f x) = x ← (g x) = (some 0)",
            "(f x) = x ← (g x) = (some (s u)), (p u) ≠ true",
        ],
    );
}

#[test]
fn what_is_lifted_keeps_its_bindings_to_itself() {
    assert_rules(
        "(macro-rule (f x l) (cons (if ((@ l (cons x k))) x 0) (if ((@ l (cons y k))) (cons x k) nil)))",
        &["(f x (cons x1 k)) = (cons x1 (cons x k))", "(f x nil) = (cons 0 nil)"],
    );
    assert_rules(
        "(macro-rule (f x) (cons (case ((let (s x) x)) x) (cons x nil)))",
        &["(f x) = (cons (s x) (cons x nil))"],
    );
}

#[test]
fn each_wildcard_is_a_new_variable() {
    assert_rules(
        "(wildcard _) (macro-rule (f _ l _1) (if ((@ l (cons _ _))) _1 0))",
        &["(f _2 (cons _3 _4) _1) = _1", "(f _2 nil _1) = 0"],
    );
    assert_eq!(
        complaints("(wildcard _) (macro-rule (f _) _)"),
        ["syntax: the wildcard `_` can stand only in a pattern"]
    );
}

#[test]
fn what_has_no_meaning_is_refused() {
    for (text, expected) in [
        ("(macro-rule (f x) (if ((@ x leaf)) 0 0))", "not-negatable: this match cannot be negated"),
        (
            "(macro-rule (f x) (case ((let (s x) y) (not (@ y 0))) 0))",
            "match-on-let: `y` stands for a term, so it cannot be matched",
        ),
        (
            "(macro-rule (f x l) (case ((not (@ l (cons x k)))) 0))",
            "pattern-variable-in-use: the pattern introduces `x`, which is already in use",
        ),
        ("(macro-rule (f x) (case ((@ (s u) x)) u))", "syntax: `@` takes its pattern last"),
        (
            "(macro-rule (f x) (case ((@ (s x) (f u))) u))",
            "syntax: the pattern has `u` within a call, which cannot be taken apart",
        ),
        ("(macro-rule (f x) (if ((@ x (s u))) 0 u))", "unbound-variable: nothing binds `u`"),
        (
            "(macro-rule (f x) (if ((@ x 1000000)) (s x) 0))",
            "limit: a match on a numeral over 1,000 is too large to negate",
        ),
    ] {
        assert_eq!(complaints(&format!("{NAT}{text}")), [expected]);
    }
}

#[test]
fn an_else_after_many_matches_is_small() {
    let each = |piece: fn(usize) -> String| (0..200).map(piece).collect::<String>();
    let text = format!(
        "(sort E other {}) (macro-rule (f e) (case {} else e))",
        each(|i| format!("(c{i} E) ")),
        each(|i| format!("((@ e (c{i} x)) (p x)) x "))
    );
    assert_eq!(rules(&text).len(), 200 + 201);
}

#[test]
fn the_trace_shows_the_passes() {
    let traced = run(
        &["--trace"],
        &format!("{NAT} (wildcard _) (macro-rule (f l) (cons 0 (if ((@ l (cons _ _))) 1 2) nil))"),
    );
    let passes: Vec<&str> =
        traced.stderr.lines().filter_map(|line| line.strip_prefix(";; ")).take(3).collect();
    assert_eq!(passes, ["wildcard-removal", "nesting", "lifting, match-negation"]);
}
