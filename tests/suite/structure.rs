//! `eval` and `check` work on the structure of a definition, and agree with its flat rules.

use std::collections::HashMap;

use fastrand::Rng;
use macro_rule::{
    Condition, Evaluator, Format, Relation, Rule, Source, Specification, Substitution, Term,
    Theory, Translator, Verdict,
};

use crate::check::verdicts;
use crate::support::{codes, nested, on_small_stack, run};
use crate::tools::written;

fn each(count: usize, piece: impl FnMut(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn define(text: &str) -> Theory {
    Translator::new()
        .define([Source::new("test.mr", text)])
        .unwrap_or_else(|errors| panic!("{errors}"))
}

fn value(theory: &Theory, term: &str) -> String {
    theory
        .evaluator()
        .unwrap()
        .evaluate(&theory.term(term).unwrap())
        .unwrap()
        .normal_form()
        .to_string()
}

/// The verdicts on `f`.
fn judged(theory: &Theory) -> [Option<bool>; 3] {
    let report = theory.check().unwrap();
    verdicts(report.functions().iter().find(|function| function.name().as_str() == "f").unwrap())
        .map(Verdict::holds)
}

#[test]
fn an_else_after_thirty_cases() {
    let sort = format!("(sort E {})", each(31, |i| format!("e{i} ")));
    let tests = each(30, |i| format!("(macro-rule (is{i} x) (if ((= x e{i})) true false))"));
    for case in
        [|i| format!("((= x e{i}) (= y e{i})) e30 "), |i| format!("((is{i} x) (is{i} y)) e30 ")]
    {
        let text = format!(
            "{sort} {tests} (macro-rule (f x y) (case {} else (if ((= x y)) e1 e0)))",
            each(30, case)
        );
        let theory = define(&text);
        assert_eq!(
            ["(f e7 e7)", "(f e7 e8)", "(f e30 e30)"].map(|call| value(&theory, call)),
            ["e30", "e0", "e1"]
        );
        assert_eq!(judged(&theory), [Some(true); 3]);
        assert_eq!(codes(&macro_rule::expand(&text).unwrap_err()), ["limit"]);
    }
}

#[test]
fn an_owise_after_rules_on_forty_eight_flags() {
    let call = |flag: &dyn Fn(usize) -> String| {
        format!("(f (flags{}))", each(48, |at| format!(" {}", flag(at))))
    };
    let rule = |pair| call(&|at| if at / 2 == pair { "true".into() } else { format!("b{at}") });
    let text = format!(
        "(sort Flags (flags{})) (function unknown () Bool) {} (macro-rule (f all) false :owise)",
        " Bool".repeat(48),
        each(24, |pair| format!("(macro-rule {} true)", rule(pair))),
    );
    let theory = define(&text);
    let with = |set: &[usize], stuck| {
        call(&|at| if at == stuck { "unknown".into() } else { set.contains(&at).to_string() })
    };
    assert_eq!(value(&theory, &with(&[46, 47], 99)), "true");
    assert_eq!(value(&theory, &with(&[1, 2], 99)), "false");
    // No rule looks at the second flag of a pair whose first is false.
    assert_eq!(value(&theory, &with(&[], 1)), "false");
    assert_eq!(value(&theory, &with(&[0], 1)), with(&[0], 1));
    assert_eq!(judged(&theory), [Some(true); 3]);

    let printing = run(&[], &text);
    assert!(
        printing.status == 1 && printing.stderr.contains("`--max-rules` raises it"),
        "{printing:?}"
    );
    assert_eq!(run(&["check"], &text).status, 0);
}

#[test]
fn kept_alternatives_nest_to_the_limit_on_a_small_stack() {
    on_small_stack(|| {
        let deep = nested("or (= x 1) (and (# x 2)", 4_000, "(= x 3)").replacen(
            "(= x 3)",
            &format!("(= x 3){}", ")".repeat(4_000)),
            1,
        );
        let theory = define(&format!(
            "(macro-rule (f x) (case ({deep} {}) 0))",
            "(or (# x 4) (= x 5))".repeat(8)
        ));
        assert_eq!(["(f 1)", "(f 2)"].map(|call| value(&theory, call)), ["0", "(f 2)"]);
        assert_ne!(judged(&theory)[0], Some(true));
    });
}

const ARGUMENTS: [&str; 6] = ["0", "(s 0)", "(s (s 0))", "(p 0)", "(s (p 0))", "(s (s (s 0)))"];
/// `p` is stuck on 0, and `wide` is there to give an `:owise` many cases.
const BASE: &str = "(sort Nat 0 (s Nat)) (function f (Nat Nat Wide) Nat) (macro-rule (p (s u)) u)
                    (macro-rule (even 0) true) (macro-rule (even (s u)) (if ((even u)) false true))";

struct Generator {
    random: Rng,
    is_total: bool,
}

impl Generator {
    fn pick(&mut self, choices: &[&str]) -> String {
        (*self.random.choice(choices).unwrap()).to_owned()
    }

    fn condition(&mut self, depth: usize) -> String {
        let terms = &["x", "y", "0", "(s 0)", "(s x)", "(p y)", "(p x)"]
            [..if self.is_total { 5 } else { 7 }];
        match self.random.usize(..if depth == 0 { 3 } else { 5 }) {
            0 => format!("(= {} {})", self.pick(terms), self.pick(terms)),
            1 => format!("(# {} {})", self.pick(terms), self.pick(terms)),
            2 => format!("(even {})", self.pick(terms)),
            _ => format!(
                "({} {} {})",
                self.pick(&["or", "or*", "and", "and*"]),
                self.condition(depth - 1),
                self.condition(depth - 1)
            ),
        }
    }

    fn result(&mut self) -> String {
        self.pick(&["0", "0", "0", "0", "0", "(s 0)", "x"])
    }

    fn with_else(&mut self) -> String {
        let cases = each(7, |_| {
            format!("({} {}) {} ", self.condition(1), self.condition(0), self.result())
        });
        let last = format!(
            "(case ({}) {} {})",
            self.condition(1),
            self.result(),
            self.pick(&["else y", "else y", ""])
        );
        format!("(macro-rule (f x y w) (case {cases} else {last}))")
    }

    fn with_owise(&mut self) -> String {
        let rules = each(3, |_| {
            let head = self.pick(&[
                "(f x y w1)",
                "(f (s x) y w)",
                "(f x (s y) w2)",
                "(f (s x) (s y) w)",
                "(f (s (s x)) y w1)",
            ]);
            let conditions = each(self.random.usize(..3), |_| self.condition(1));
            format!("(macro-rule {head} (case ({conditions}) {}))", self.result())
        });
        let odd = self.pick(&["(f x x w)", "(f (s x) x w)", "(f 0 (s 0) w)", "(f x 0 w0)"]);
        let default = self.pick(&["(f x y w)", "(f x y w)", "(f (s x) y w)", "(f x x w)"]);
        format!(
            "(macro-rule (f 0 0 w1) 0) {rules} (macro-rule {odd} 0) (macro-rule {default} (s (s x)) :owise)"
        )
    }
}

/// Random definitions of `f` that are too large to be multiplied out for `eval` and `check`.
fn large_definitions() -> impl Iterator<Item = (String, Specification)> {
    let wide = format!("(sort Wide {})", each(200, |i| format!("w{i} ")));
    (0..60).filter_map(move |seed| {
        let mut generator = Generator { random: Rng::with_seed(seed), is_total: seed % 4 < 2 };
        let definition = if seed % 2 == 0 { generator.with_else() } else { generator.with_owise() };
        let source = Source::new("random.mr", &format!("{wide} {BASE} {definition}"));
        Some((definition, Translator::new().max_rules(1_500).translate([source]).ok()?))
    })
}

fn calls(arguments: &[&str]) -> Vec<String> {
    let pairs = arguments.iter().flat_map(|x| arguments.iter().map(move |y| format!("{x} {y}")));
    pairs.flat_map(|pair| ["w1", "w2", "w150"].map(|wide| format!("(f {pair} {wide})"))).collect()
}

#[test]
fn values_and_stuck_terms_are_those_of_the_flat_rules() {
    let (mut defined, mut stuck) = (0, 0);
    for (definition, specification) in large_definitions() {
        let flat = macro_rule::expand(&written(&specification, Format::Sexp)).unwrap();
        let [ours, theirs] = [&specification, &flat].map(|rules| rules.evaluator().unwrap());
        for call in calls(&ARGUMENTS).iter().map(|call| call.parse().unwrap()) {
            let [found, expected] =
                [&ours, &theirs].map(|evaluator| evaluator.evaluate(&call).unwrap());
            assert_eq!(
                found.normal_form().to_string(),
                expected.normal_form().to_string(),
                "{call}: {definition}"
            );
            *(if found.normal_form().is_defined() { &mut defined } else { &mut stuck }) += 1;
        }
    }
    assert!(defined > 1_000 && stuck > 1_000, "{defined} {stuck}");
}

#[derive(Clone)]
struct Value {
    normal_form: Term,
    is_defined: bool,
}

/// Tries each of thousands of rules on a call. They test the same few terms again and again.
struct FlatRules<'s> {
    rules: &'s [Rule],
    evaluator: Evaluator<'s>,
    known: HashMap<Term, Value>,
}

impl<'s> FlatRules<'s> {
    fn new(specification: &'s Specification) -> FlatRules<'s> {
        FlatRules {
            rules: specification.rules(),
            evaluator: specification.evaluator().unwrap(),
            known: HashMap::new(),
        }
    }

    fn value(&mut self, term: Term) -> Value {
        let known = self.known.entry(term).or_insert_with_key(|term| {
            let result = self.evaluator.evaluate(term).unwrap();
            Value {
                normal_form: result.normal_form().to_term(),
                is_defined: result.normal_form().is_defined(),
            }
        });
        known.clone()
    }

    fn holds(&mut self, condition: &Condition, matched: &Substitution) -> bool {
        let [left, right] = [0, 1].map(|side| self.value(matched.apply(&condition.terms()[side])));
        match condition.relation() {
            Relation::Equal => left.normal_form == right.normal_form,
            _ => left.normal_form != right.normal_form && left.is_defined && right.is_defined,
        }
    }

    fn results(&mut self, call: &Term) -> Vec<Term> {
        let mut results = Vec::new();
        for rule in self.rules {
            if let Some(matched) = rule.lhs().matching(call)
                && rule.conditions().iter().all(|condition| self.holds(condition, &matched))
            {
                results.push(self.value(matched.apply(rule.rhs())).normal_form);
            }
        }
        results
    }
}

#[test]
fn verdicts_are_true_of_the_flat_rules() {
    let mut counts = [[0; 3]; 2];
    for (definition, specification) in large_definitions() {
        let report = specification.check().unwrap();
        crate::check::assert_witnesses_replay(&specification, &report);
        let [complete, consistent, _] = judged(specification.theory());
        let mut flat = FlatRules::new(&specification);
        for call in
            calls(&ARGUMENTS[..3]).iter().map(|call| specification.theory().term(call).unwrap())
        {
            let results = flat.results(&call);
            assert!(complete != Some(true) || !results.is_empty(), "{call}: {definition}");
            assert!(
                consistent != Some(true) || results.iter().all(|found| *found == results[0]),
                "{call}: {definition}"
            );
        }
        for (counts, verdict) in counts.iter_mut().zip([complete, consistent]) {
            counts[verdict.map_or(2, usize::from)] += 1;
        }
    }
    assert!(
        counts.iter().all(|&[no, yes, unknown]| no >= 5 && yes >= 5 && unknown < no + yes),
        "{counts:?}"
    );
}
