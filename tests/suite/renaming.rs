//! The names of a rule's variables are its own: they change no rule, no value and no verdict.
//!
//! A random definition is written twice. First no two rules share a name. Then all draw from a few
//! names, among them those that the translator makes up.

use fastrand::Rng;
use macro_rule::{Format, Selection, Source, Specification, Translator};

use crate::fold::{assert_folds, canonical};
use crate::tools::written;

const PRELUDE: &str = "(wildcard _)
    (sort Nat 0 (s Nat)) (sort Option none (some Nat)) (sort Pair (pair Nat Nat))
    (function below (Nat) Option) (macro-rule (below 0) none) (macro-rule (below (s k)) (some k))
    (function split (Nat) Pair) (macro-rule (split 0) (pair 0 0)) (macro-rule (split (s k)) (pair k (s 0)))
    (function f (Nat Nat) Nat)";

const NAMES: [&str; 10] = ["x", "y", "x1", "y1", "n", "n1", "v", "h", "k", "_1"];

/// A rule in which `?0`, `?1` and so on stand for the variables.
struct Template<'r> {
    rng: &'r mut Rng,
    variables: usize,
}

impl Template<'_> {
    fn new_variable(&mut self) -> String {
        self.variables += 1;
        format!("?{}", self.variables - 1)
    }

    fn known(&mut self) -> String {
        match self.variables {
            0 => "0".to_owned(),
            count => format!("?{}", self.rng.usize(..count)),
        }
    }

    fn pattern(&mut self) -> String {
        match self.rng.u8(..8) {
            0 => "0".to_owned(),
            1 => self.known(),
            2 => "(s _)".to_owned(),
            3 | 4 => format!("(s {})", self.new_variable()),
            _ => self.new_variable(),
        }
    }

    fn condition(&mut self) -> String {
        let subject = self.known();
        match self.rng.u8(..6) {
            0 => format!("(# {subject} {})", self.known()),
            1 => format!("(= {subject} (s {}))", self.new_variable()),
            2 => format!("(= (split {subject}) (pair {} {}))", self.known(), self.new_variable()),
            3 => format!("(@ (below {subject}) (some (s {})))", self.new_variable()),
            _ => format!("(@ (below {subject}) (some {}))", self.new_variable()),
        }
    }

    fn conditions(&mut self, most: usize) -> String {
        let count = self.rng.usize(..=most);
        (0..count).map(|_| self.condition()).collect()
    }

    fn rule(mut self, attribute: &str) -> String {
        let head = format!("(f {} {})", self.pattern(), self.pattern());
        let conditions = self.conditions(if attribute.is_empty() { 2 } else { 1 });
        let subject = self.known();
        let result = match self.rng.u8(..4) {
            0 => format!("(s (if ((@ (below {subject}) (some {0}))) {0} 0))", self.new_variable()),
            _ => subject,
        };
        format!("(macro-rule {head} (case ({conditions}) {result}) {attribute})")
    }

    fn membership(mut self) -> String {
        let term = format!("(s {})", self.new_variable());
        format!("(membership {term} Some ({}))", self.conditions(2))
    }
}

/// The forms of a definition, and calls that reach them.
fn definition(rng: &mut Rng) -> (Vec<String>, Vec<String>) {
    let mut forms = Vec::new();
    for _ in 0..rng.usize(1..=2) {
        forms.push(Template { rng, variables: 0 }.rule(""));
    }
    forms.push(Template { rng, variables: 0 }.rule(":owise"));
    let mut calls = Vec::from_iter((0..16).map(|n| format!("(f {} {})", n / 4, n % 4)));
    match rng.u8(..4) {
        0 => {
            forms.push("(sort Some) (subsort Some Nat)".to_owned());
            forms.push(Template { rng, variables: 0 }.membership());
            forms.push("(macro-rule (member ?0) (if ((def ?0 Some)) true false))".to_owned());
            calls.extend((0..4).map(|n| format!("(member {n})")));
        }
        // The attribute sends the calls to the other interpreter.
        1 => {
            forms.push("(sort Both (both Nat Nat :comm))".to_owned());
            calls = calls.iter().map(|call| format!("(both {call} 0)")).collect();
        }
        _ => {}
    }
    (forms, calls)
}

/// The text, in which `names` gives those for the variables of each form.
fn text(forms: &[String], mut names: impl FnMut(usize) -> Vec<String>) -> String {
    let mut text = PRELUDE.to_owned();
    for (number, form) in forms.iter().enumerate() {
        let names = names(number).into_iter().enumerate();
        text += &names.fold(format!("\n{form}"), |form, (index, name)| {
            form.replace(&format!("?{index}"), &name)
        });
    }
    text
}

#[derive(Debug, PartialEq)]
struct Meaning {
    rules: Vec<String>,
    simplified: Vec<String>,
    values: Vec<String>,
    verdicts: Vec<[Option<bool>; 3]>,
}

fn values(specification: &Specification, calls: &[String]) -> Vec<String> {
    let evaluator = specification.evaluator().unwrap();
    let value = |call: &String| {
        evaluator.evaluate(&call.parse().unwrap()).unwrap().normal_form().to_string()
    };
    calls.iter().map(value).collect()
}

fn meaning(text: &str, calls: &[String]) -> Meaning {
    let [plain, simplified] = [false, true].map(|simplifies| {
        let translator = Translator::new().simplify(simplifies);
        translator
            .translate([Source::new("random.mr", text)])
            .unwrap_or_else(|errors| panic!("{errors}\n{text}"))
    });
    let report = plain.check().unwrap();
    let verdicts = report.functions().iter().map(|function| {
        [function.complete(), function.consistent(), function.terminating()]
            .map(|verdict| verdict.holds())
    });
    Meaning {
        rules: plain.rules().iter().map(canonical).collect(),
        simplified: simplified.rules().iter().map(canonical).collect(),
        values: values(&plain, calls),
        verdicts: verdicts.collect(),
    }
}

#[test]
fn renaming_the_variables_of_a_rule_changes_nothing() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let (forms, calls) = definition(rng);
        let apart = text(&forms, |form| {
            (0..NAMES.len()).map(|index| format!("a{form}b{index}c")).collect()
        });
        let shared = text(&forms, |_| {
            let mut names = NAMES.map(String::from);
            // Half of the time, the rules have the same few names in different places.
            let mixed = if rng.bool() { 3 } else { NAMES.len() };
            rng.shuffle(&mut names[..mixed]);
            names.into()
        });
        let expected = meaning(&apart, &calls);
        assert_eq!(meaning(&shared, &calls), expected, "seed {seed}\n{shared}");

        let specification = macro_rule::expand(&shared).unwrap().select(Selection::Own);
        let flat = macro_rule::expand(&written(&specification, Format::Sexp)).unwrap();
        assert_eq!(values(&flat, &calls), expected.values, "seed {seed}\n{shared}");
        assert_folds(&flat);
    }
}
