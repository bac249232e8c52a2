//! `--simplify`.

use macro_rule::{Source, Translator};

use crate::naive::{Naive, Strategy};
use crate::random::{Features, Random};
use crate::support::run;

fn simplified(text: &str) -> String {
    run(&["--simplify", "--ascii"], text).stdout
}

#[test]
fn drops_repeated_conditions_and_rules() {
    let text = "(macro-rule (f x y) (case ((= x y) (p x) (= y x) (p x)) 0 ((or (q x) (q x))) 1))
                (macro-rule (f a b) (case ((q a)) 1)) (macro-rule (f a b) (case ((q b)) 1)) (macro-rule (f a b) (case ((q b)) 1) :nonexec)";
    let rules = "(f x y) = 0 <- x = y, (p x) = true\n(f x y) = 1 <- (q x) = true\n\
                 (f a b) = 1 <- (q b) = true\n(f a b) = 1 <- (q b) = true :nonexec\n";
    assert_eq!(simplified(text), rules);
}

#[test]
fn drops_just_the_rules_whose_conditions_contradict_each_other() {
    let keeps = |conditions: &str| {
        let sorts = "(sort Nat 0 (s Nat)) (sort Set e (one Nat) (u Set Set :comm))";
        !simplified(&format!("{sorts} (macro-rule (f x y) (case ({conditions}) 0))")).is_empty()
    };
    for contradictory in [
        "(= x y) (# y x)",
        "(p x) (= (p x) false)",
        "(not (p x)) (# (p x) false)",
        "(= x 0) (= x (s y))",
        "(= x y) (# (g x) (g y))",
        "(= x (s x))",
    ] {
        assert!(!keeps(contradictory), "{contradictory}");
    }
    for possible in [
        "(# x 0) (# x y)",
        "(= (g x) (g y)) (# x y)",
        "(= x (s (g x)))",
        "(= (u x e) (u e y)) (# x e)",
    ] {
        assert!(keeps(possible), "{possible}");
    }
}

#[test]
fn evaluation_is_the_same_afterwards() {
    let mut dropped = 0;
    for seed in 0..200 {
        let random = Random::new(seed, Features { overlaps: true, beyond_rec: true, loops: false });
        let [whole, simple] = [false, true].map(|on| {
            Translator::new().simplify(on).translate([Source::new("random", &random.text)]).unwrap()
        });
        dropped += whole.rules().len() - simple.rules().len();
        let [whole, simple] =
            [&whole, &simple].map(|rules| Naive::new(rules, random.names(), Strategy::FirstRule));
        for call in random.calls(2).iter().map(|call| call.parse().unwrap()) {
            assert_eq!(
                whole.normal_forms(&call),
                simple.normal_forms(&call),
                "{call}\n{}",
                random.text
            );
        }
    }
    assert!(dropped > 100, "{dropped}");
}

#[test]
fn a_function_that_loses_all_its_rules_is_pointed_out() {
    assert!(
        run(&["--simplify"], "(macro-rule (f x) (case ((# x x)) 0))")
            .stderr
            .contains("warning[no-rules]")
    );
}
