//! Inlining changes nothing but the time. A traced evaluation inlines nothing, and is the oracle.

use fastrand::Rng;
use macro_rule::MessageFormat;

use crate::support::{ByTheRules, theory};

const FUNCTIONS: usize = 7;

/// `compare` counts down two numbers, and `number` may be stuck.
const PRELUDE: &str = "
    (sort Nat 0 (s Nat))
    (sort T a b c (one T) (two T T) (three T T T) (count Nat))
    (macro-rule (compare (s m) (s n)) (compare m n))
    (macro-rule (compare 0 0) a)
    (macro-rule (compare (s m) 0) (count m))
    (macro-rule (compare 0 (s (s n))) (one (count (s n))))
    (macro-rule (number t)
      (case ((@ t a)) 0 ((@ t b)) 1 ((@ t c)) 3 ((@ t (one u))) 40 ((@ t (count n))) (s n)))";

/// Writes small partial functions, each of which may call the earlier ones, and itself on a part.
struct Writer {
    random: Rng,
    function: usize,
    variables: Vec<String>,
    /// The variables below the top of the first argument.
    parts: Vec<String>,
}

impl Writer {
    fn specification(&mut self) -> String {
        let mut text = PRELUDE.to_owned();
        for function in 0..FUNCTIONS {
            self.function = function;
            text += &format!("\n(function f{function} (T T) T)");
            text.extend((0..self.random.usize(1..6)).map(|_| self.rule()));
        }
        text
    }

    fn rule(&mut self) -> String {
        self.variables.clear();
        let first = self.pattern(2);
        self.parts = if first.starts_with('(') { self.variables.clone() } else { Vec::new() };
        let second = self.pattern(1);
        let conditions: String = (0..self.random.usize(..3)).map(|_| self.condition()).collect();
        let (function, result) = (self.function, self.term(2));
        format!("\n(macro-rule (f{function} {first} {second}) (case ({conditions}) {result}))")
    }

    fn condition(&mut self) -> String {
        let subject = self.term(1);
        match self.random.u8(..5) {
            0 => format!("(def {subject})"),
            1 => format!("(= {subject} {})", self.term(1)),
            2 => format!("(= {subject} {})", self.pattern(1)),
            _ => format!("(# {subject} {})", self.term(0)),
        }
    }

    fn pattern(&mut self, depth: usize) -> String {
        if depth > 0 && self.random.bool() {
            return self.constructed(|writer| writer.pattern(depth - 1));
        }
        self.variables.push(format!("x{}", self.variables.len()));
        self.variables[self.variables.len() - 1].clone()
    }

    fn term(&mut self, depth: usize) -> String {
        let below = |writer: &mut Writer| writer.term(depth - 1);
        match self.random.u8(..if depth == 0 { 2 } else { 9 }) {
            0 | 1 if !self.variables.is_empty() && self.random.u8(..4) > 0 => {
                self.random.choice(&self.variables).unwrap().clone()
            }
            0 | 1 => self.random.choice(["a", "b", "c", "(one a)"]).unwrap().to_owned(),
            2 => format!("(compare (number {}) (number {}))", below(self), below(self)),
            3 if !self.parts.is_empty() => {
                let part = self.random.choice(&self.parts).unwrap().clone();
                let other = below(self);
                format!("(f{} {part} {other})", self.function)
            }
            3..7 if self.function > 0 => {
                format!("(f{} {} {})", self.random.usize(..self.function), below(self), below(self))
            }
            _ => self.constructed(below),
        }
    }

    fn constructed(&mut self, mut argument: impl FnMut(&mut Writer) -> String) -> String {
        match self
            .random
            .choice([("a", 0), ("b", 0), ("one", 1), ("two", 2), ("three", 3)])
            .unwrap()
        {
            (name, 0) => name.to_owned(),
            (name, arity) => {
                format!("({name} {})", Vec::from_iter((0..arity).map(|_| argument(self))).join(" "))
            }
        }
    }

    fn call(&mut self) -> String {
        (self.function, self.variables, self.parts) = Default::default();
        format!("(f{} {} {})", self.random.usize(..FUNCTIONS), self.term(3), self.term(2))
    }
}

#[test]
fn random_functions_give_what_their_rules_give() {
    let (mut defined, mut stuck) = (0, 0);
    for seed in 0..300 {
        let (variables, parts) = Default::default();
        let mut writer = Writer { random: Rng::with_seed(seed), function: 0, variables, parts };
        let text = writer.specification();
        let theory = theory(&text);
        let [inlining, tracing] = [(); 2].map(|()| theory.evaluator().unwrap());
        for _ in 0..60 {
            let call = theory.term(&writer.call()).unwrap();
            let inlined = inlining.evaluate(&call).unwrap();
            let traced = tracing.observe(&call, &mut ByTheRules).unwrap();
            let normal_form = inlined.normal_form();
            assert_eq!(normal_form.to_term(), traced.normal_form().to_term(), "{call} in {text}");
            assert_eq!(normal_form.is_defined(), traced.normal_form().is_defined());
            *if normal_form.is_defined() { &mut defined } else { &mut stuck } += 1;
        }
    }
    assert!(defined.min(stuck) > 3000, "{defined} values, and {stuck} stuck terms");
}

#[test]
fn an_inlined_call_is_still_a_step() {
    let text = "(include bool) (macro-rule (f a b) (xor (not a) (and a b)))";
    let evaluator = macro_rule::expand(text).unwrap().evaluator().unwrap();
    let term = "(f false true)".parse().unwrap();
    // `f`, `not`, `and`, and `xor` with its own `not`.
    assert_eq!(evaluator.evaluate(&term).unwrap().statistics().steps(), 5);
    assert_eq!(
        [4, 5].map(|steps| evaluator.clone().max_steps(steps).evaluate(&term).is_ok()),
        [false, true]
    );
}

#[test]
fn an_inlined_call_that_is_stuck_names_its_cause_and_tests_nothing_twice() {
    let theory = theory(
        "(sort Nat 0 (s Nat)) (sort Answer yes no)
         (macro-rule (previous (s x)) x)
         (macro-rule (is-one x) (if ((= (previous x) 0)) yes no))
         (macro-rule (f x) (pair (is-one x) x))",
    );
    let evaluation = theory.evaluator().unwrap().evaluate(&"(f 0)".parse().unwrap()).unwrap();
    assert_eq!(evaluation.normal_form().to_string(), "(pair (is-one 0) 0)");
    assert_eq!(evaluation.statistics().steps(), 3);
    let warning = evaluation.warnings()[0].render(MessageFormat::Human);
    assert!(warning.contains("`(is-one 0)` is stuck") && warning.contains("needs `(previous 0)`"));
}

#[test]
fn numbers_are_compared_at_any_size() {
    let theory = theory(&format!("{PRELUDE} (macro-rule (f m n) (one (compare m n)))"));
    let evaluator = theory.evaluator().unwrap();
    for (call, expected) in [
        ("(f 7 7)", "(one a)"),
        ("(f 9 2)", "(one (count 6))"),
        ("(f 2 9)", "(one (one (count 6)))"),
        ("(f 2 3)", "(one (compare 0 1))"),
        ("(f 5000000000 2)", "(one (count 4999999997))"),
        ("(f 5000000000 5000000000)", "(one a)"),
        ("(f (s (s (number (two a a)))) 1)", "(one (count (number (two a a))))"),
    ] {
        let evaluation = evaluator.evaluate(&theory.term(call).unwrap()).unwrap();
        assert_eq!(evaluation.normal_form().to_string(), expected, "{call}");
    }
}
