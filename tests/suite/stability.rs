//! A verdict and its proof depend on no later theorem, no unrelated definition, and no choice of names.

use fastrand::Rng;
use macro_rule::{Outcome, TheoremReport};

use crate::prove::{assert_proved, report};
use crate::support::theory;

/// Each name that ends in `~` is ours to change.
const DEFINITIONS: [&str; 6] = [
    "(sort (Tree~ a) tip~ (fork~ (Tree~ a) a (Tree~ a)))",
    "(macro-rule (mirror~ t~) (if ((@ t~ (fork~ l~ x~ r~))) (fork~ (mirror~ r~) x~ (mirror~ l~)) tip~))",
    "(macro-rule (flat~ t~) (if ((@ t~ (fork~ l~ x~ r~))) (append (flat~ l~) (cons x~ (flat~ r~))) nil))",
    "(macro-rule (size~ t~) (if ((@ t~ (fork~ l~ x~ r~))) (s (+ (size~ l~) (size~ r~))) 0))",
    "(macro-rule (onto~ k~ m~) (if ((@ k~ (cons x~ j~))) (onto~ j~ (cons x~ m~)) m~))",
    "(macro-rule (twice~ n~) (if ((@ n~ (s u~))) (s (s (twice~ u~))) 0))",
];

const THEOREMS: [&str; 7] = [
    "(theorem counts~ (= (length (append k~ m~)) (+ (length k~) (length m~))))",
    "(theorem flat-size~ (= (length (flat~ t~)) (size~ t~)))",
    "(theorem mirror-size~ (= (size~ (mirror~ t~)) (size~ t~)))",
    "(theorem flat-mirror~ (= (flat~ (mirror~ t~)) (reverse (flat~ t~))))",
    "(theorem wrong~ (= (flat~ (mirror~ t~)) (flat~ t~)))",
    "(theorem turns~ (= (onto~ k~ nil) (reverse k~)))",
    "(theorem doubles~ (= (twice~ (+ n~ u~)) (+ (twice~ u~) (twice~ n~))))",
];

/// No theorem reaches these. They use the theorems' functions early, and at other sorts.
const UNRELATED: [&str; 7] = [
    "(sort Light lit dark)",
    "(sort Suit (plain Nat) trump) (macro-rule (hands k) (append (cons trump nil) k))",
    "(macro-rule (early n) (twice~ (size~ (fork~ tip~ n tip~))))",
    "(macro-rule (nested k) (length (onto~ (cons (cons 0 k) nil) nil)))",
    "(macro-rule (forever n) (forever (s n)))",
    "(macro-rule (flip up) down)",
    "(include sorting)",
];

const LATER: [&str; 5] = [
    "(theorem later-1 (= (mirror~ (mirror~ t~)) t~))",
    "(theorem later-2 (= (length (flat~ (fork~ tip~ true tip~))) (s 0)))",
    "(theorem later-3 (= (length (append (cons k~ nil) nil)) (length (cons (cons 0 k~) nil))))",
    "(theorem later-4 (<= (min n~ u~) (* (s n~) u~)))",
    "(theorem later-5 (= (twice~ n~) n~))",
];

fn text(definitions: &[&str], later: &[&str]) -> String {
    [&["(include list)"], definitions, &THEOREMS, later].concat().join("\n")
}

/// All that is said of a theorem, its proof step by step, and the work that it took.
fn account(theorem: &TheoremReport) -> String {
    format!("{theorem:#}{:?}\n{}", theorem.proof_to_keep(), theorem.statistics())
}

fn accounts(text: &str) -> Vec<String> {
    report(text).theorems()[..THEOREMS.len()].iter().map(account).collect()
}

#[test]
fn the_sample_has_proofs_and_a_counterexample() {
    let report = report(&text(&DEFINITIONS, &[]));
    let count =
        |outcome| report.theorems().iter().filter(|found| found.outcome() == outcome).count();
    assert_eq!(
        (count(Outcome::Proved), count(Outcome::Refuted)),
        (THEOREMS.len() - 1, 1),
        "{report}"
    );
}

#[test]
fn later_theorems_change_nothing() {
    let expected = accounts(&text(&DEFINITIONS, &[]));
    for seed in 0..4 {
        let later = Rng::with_seed(seed).choose_multiple(LATER, 3);
        assert_eq!(accounts(&text(&DEFINITIONS, &later)), expected, "{later:?}");
    }
}

#[test]
fn unrelated_definitions_change_nothing() {
    let expected = accounts(&text(&DEFINITIONS, &[]));
    for seed in 0..6 {
        let mut random = Rng::with_seed(seed);
        let mut definitions = DEFINITIONS.to_vec();
        for unrelated in random.choose_multiple(UNRELATED, 4) {
            definitions.insert(random.usize(..=definitions.len()), unrelated);
        }
        assert_eq!(accounts(&text(&definitions, &[])), expected, "{definitions:?}");
    }
}

#[test]
fn a_new_variable_has_the_name_of_no_unrelated_symbol() {
    let subgoal = |unrelated: &str| {
        let report = report(&format!(
            "(include nat) {unrelated} (macro-rule (zero n) (if ((@ n (s u))) (zero u) 0))
             (theorem t (= (zero n) 0) :proof (case ((@ n 0)) (by) else (by (:hide zero))))"
        ));
        report.theorems()[0].subgoal().unwrap().to_owned()
    };
    assert_eq!(subgoal("(sort Other n2)"), "(theorem subgoal (= (zero (s n1)) 0))");
    assert_eq!(
        subgoal("(sort Other n1) (macro-rule (n2 x) (s x))"),
        "(theorem subgoal (= (zero (s n3)) 0))"
    );
}

/// `text` with a random prefix on each name that ends in `~`. The prefixes are capitals between two `%`.
fn renamed(text: &str, seed: u64) -> String {
    let mut renamed = String::new();
    for piece in text.split_inclusive([' ', '(', ')', '\n']) {
        if let Some((name, _)) = piece.split_once('~') {
            let hash =
                name.bytes().fold(seed, |hash, byte| hash.wrapping_mul(31) + u64::from(byte) % 97);
            renamed += &format!("%{}%", Rng::with_seed(hash).uppercase());
        }
        renamed += piece;
    }
    renamed
}

#[test]
fn other_names_change_nothing() {
    let steps = |text: &str| -> Vec<String> {
        let steps = |theorem: &TheoremReport| {
            let steps = format!(
                "{} {:?} {}",
                theorem.outcome(),
                theorem.proof_to_keep(),
                theorem.statistics().work()
            );
            steps.split('%').step_by(2).collect()
        };
        report(text).theorems().iter().map(steps).collect()
    };
    let original = text(&DEFINITIONS, &[]);
    let expected = steps(&original);
    for seed in 0..4 {
        let text = renamed(&original, seed);
        assert_eq!(steps(&text), expected, "{text}");
    }
}

#[test]
fn a_theorem_on_its_own_gets_what_it_gets_among_all() {
    let text = text(&DEFINITIONS, &[]);
    let theory = theory(&text);
    for (theorem, expected) in theory.theorems().zip(accounts(&text)) {
        let report = theory.prover().theorem(theorem.name()).run().unwrap();
        assert_eq!(Vec::from_iter(report.theorems().iter().map(account)), [expected]);
    }
}

/// Each is proved with no lemma. Many point the other way from what the search would choose, or overlap.
const TRUE_LEMMAS: [&str; 25] = [
    "(= (+ x y) (+ y x))",
    "(= (+ x (+ y z)) (+ (+ x y) z))",
    "(= (+ x x) (* 2 x))",
    "(= (* x (s y)) (+ (* y x) x))",
    "(= (max x y) (+ x (- y x)))",
    "(= (min x y) (- x (- x y)))",
    "((<= x y) (<= y z)) (<= x z)",
    "((< x y)) (<= (pow 2 x) (* 2 (pow 2 x)))",
    "(= l (append l nil))",
    "(= (append k (append l m)) (append (append k l) m))",
    "(= (+ (length m) (length l)) (length (append l m)))",
    "(= (length (append l m)) (length (append m l)))",
    "(= (length l) (length (reverse l)))",
    "(= l (reverse (reverse l)))",
    "(= (append (reverse m) (reverse l)) (reverse (append l m)))",
    "(= l (append (take n l) (drop n l)))",
    "(= (length (drop n l)) (- (length l) n))",
    "(= (min n (length l)) (length (take n l)))",
    "(<= (length (take n l)) n)",
    "((<= (length l) n)) (= (take n l) l)",
    "(= (drop (length l) (append l m)) m)",
    "(= (drop x (drop y l)) (drop (+ x y) l))",
    "(= (+ (sum l) (sum m)) (sum (append l m)))",
    "(= (sum (reverse l)) (sum l))",
    "(= (sum (append l (cons x m))) (sum (cons x (append m l))))",
];

#[test]
fn true_lemmas_cost_no_proof() {
    let theorem = |number: usize| format!("(theorem t{number} {})\n", TRUE_LEMMAS[number]);
    for number in 0..TRUE_LEMMAS.len() {
        assert_proved(&format!("(include list) {}", theorem(number)));
    }
    for seed in 0..4 {
        let mut order = Vec::from_iter(0..TRUE_LEMMAS.len());
        Rng::with_seed(seed).shuffle(&mut order);
        assert_proved(&format!(
            "(include list) {}",
            String::from_iter(order.into_iter().map(theorem))
        ));
    }
}
