//! `let`, `@`, `if` and `case` in the statement of a theorem.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use macro_rule::{
    Condition, Connective, Format, Formula, Outcome, Relation, Symbol, Term, Theorem,
};

use crate::support::{codes, diagnostics, nested, on_small_stack, squeezed, theory};

fn written_out(statement: &str) -> String {
    let theory = theory(&format!("(include list) (wildcard _) (theorem t {statement})"));
    let text = squeezed(&theory.theorems().next().unwrap().to_string());
    text["(theorem t ".len()..text.len() - 1].to_owned()
}

#[track_caller]
fn outcome(statement: &str) -> Outcome {
    let theory = theory(&format!("(include list) (theorem t {statement})"));
    theory.prover().run().unwrap().theorems()[0].outcome()
}

#[test]
fn a_let_abbreviates_and_a_match_is_an_equation() {
    assert_eq!(
        written_out("((let (reverse l) r) (@ r (cons x _ m))) (< (length m) (length r))"),
        "((= (reverse l) (cons x (cons _1 m)))) (< (length m) (length (reverse l)))"
    );
}

#[test]
fn a_match_within_a_term_brings_the_other_constructors() {
    assert_eq!(
        written_out("(<= (if ((@ x (s u))) u 0) x)"),
        "(and (or (# x (s u)) (<= u x)) (or (# x 0) (<= 0 x)))"
    );
    assert_eq!(
        written_out("((< (if ((@ x (s u))) u 0) y)) (# y 0)"),
        "((or (and (= x (s u)) (< u y)) (and (= x 0) (< 0 y)))) (# y 0)"
    );
}

#[test]
fn such_theorems_are_proved_and_refuted() {
    for statement in [
        "(= (min x y) (if ((<= x y)) x y))",
        "(= (length l) (case ((@ l nil)) 0 ((@ l (cons x r))) (s (length r))))",
        "(= (if ((@ x (s u))) u 0) (if ((@ x (s u))) (- (s u) 1) x))",
        "((@ l (cons x r)) (let (length r) n)) (= (length l) (s n))",
        "((not (@ x (s u)))) (= x 0)",
        "((# l nil)) (def (if ((= (head l) 0)) 1 2))",
    ] {
        assert_eq!(outcome(statement), Outcome::Proved, "{statement}");
    }
    for statement in [
        "(= (min x y) (if ((<= x y)) y x))",
        // No branch is taken.
        "(= (case ((@ x (s u))) 0) 0)",
        "(not (= (case ((@ x (s u))) 0) 1))",
        "(= (if ((= (head l) 0)) 1 1) 1)",
        "(= (if ((@ (head l) (s x))) 1 1) 1)",
    ] {
        assert_eq!(outcome(statement), Outcome::Refuted, "{statement}");
    }
}

/// The theorem `t` as it is written, and as `sexp` and `fold` print it.
fn in_each_form(declarations: &str, statement: &str) -> [String; 3] {
    let text = format!("(include list) {declarations} (theorem t {statement})");
    let specification = macro_rule::expand(&text).unwrap_or_else(|errors| panic!("{errors}"));
    let sexp = specification.export(Format::Sexp).unwrap().to_string();
    [text, sexp, specification.fold().to_string()]
}

fn outcome_of_last(text: &str) -> Outcome {
    theory(text).prover().run().unwrap().theorems().last().unwrap().outcome()
}

const TWO_OF_THREE: &str = "(or (= x y) (= y z) (= x z))";

#[test]
fn variables_keep_the_sorts_that_only_a_let_or_another_branch_tells() {
    for hypotheses in [
        "(def (if ((= x y)) red x))",
        "(def (if ((= x y)) x true))",
        "(let (cons x (cons red nil)) w)",
        "(let (cons x nil) w) (let (cons red w) v)",
        "(def (if ((@ l (cons u r))) (cons u (cons x nil)) (cons red nil)))",
    ] {
        for text in in_each_form("(sort C red green)", &format!("({hypotheses}) {TWO_OF_THREE}")) {
            assert_eq!(outcome_of_last(&text), Outcome::Proved, "{text}");
        }
    }
}

#[test]
fn a_proof_has_the_sorts_and_the_variables_of_the_written_statement() {
    for statement in [
        "((let (+ x 0) w)) (= x x) :proof (by (:have (def w)))",
        "((let (+ q 0) w)) (= x x) :decreases (w) :proof (by (:have (def w)))",
        "(def (length (if ((= n 0)) l m))) :proof (by (:have (def (append l m))))",
    ] {
        for text in in_each_form("", statement) {
            assert_eq!(outcome_of_last(&text), Outcome::Proved, "{text}");
        }
    }
}

#[test]
fn only_the_sorts_that_are_lost_are_printed() {
    let folded = |statement| squeezed(&in_each_form("", statement)[2]);
    assert!(!folded("(= l (if ((= n 0)) l m))").contains(":sorts"));
    let generic = folded("(def (length (if ((= n 0)) l m)))");
    assert!(generic.ends_with(":sorts ((l (List a)) (m (List a))))"), "{generic}");
}

#[test]
fn a_sort_variable_is_narrowed_just_where_the_written_statement_narrows_it() {
    for (statement, expected) in [
        ("(def (if ((= n 0)) x y)) :sorts ((x a))", Outcome::Proved),
        ("(def (if ((= true true)) x true)) :sorts ((x a))", Outcome::Unknown),
    ] {
        for text in in_each_form("(sort-variables a)", statement) {
            assert_eq!(outcome_of_last(&text), expected, "{text}");
        }
    }
    let merged = "(def (if ((= n 0)) x y)) :sorts ((x a) (y b))";
    let folded = squeezed(&in_each_form("(sort-variables a b)", merged)[2]);
    assert!(folded.ends_with(":sorts ((x a) (y b) (y a)))"), "{folded}");
}

#[test]
fn a_lost_sort_needs_a_name() {
    let text =
        |sorts| format!("(macro-rule (f up) up) (theorem t ((let (f x) w)) (= x x) {sorts})");
    assert_eq!(codes(diagnostics(&macro_rule::expand(&text("")))), ["sort"]);
    assert!(macro_rule::expand(&text(":sorts ((x Way))")).is_ok());
}

#[test]
fn a_match_needs_values_even_through_a_generic_sort() {
    let errors = |field: &str| {
        let text = format!(
            "(include list) (sort E (e E)) (sort (Box a) (box a)) (sort W (w (Box E)))
             (sort T leaf (node {field})) (theorem t (= 0 (if ((@ t (node v))) 0 1)))"
        );
        macro_rule::expand(&text).err().map_or(Vec::new(), |errors| codes(&errors))
    };
    for empty in ["E", "W", "(Box W)", "(Box (Box E))"] {
        assert_eq!(errors(empty), ["sort"], "{empty}");
    }
    for inhabited in ["(List E)", "(Box (List W))", "(Box T)"] {
        assert!(errors(inhabited).is_empty(), "{inhabited}");
    }
}

#[test]
fn a_statement_that_doubles_at_each_step_is_refused() {
    let lets = String::from_iter((0..60).map(|n| format!("(let (+ x{n} x{n}) x{})", n + 1)));
    let branches = nested("+ (if ((= x y)) 0 1)", 60, "x");
    for statement in [format!("({lets}) (def x60)"), format!("(def {branches})")] {
        let result = macro_rule::expand(&format!("(include nat) (theorem t {statement})"));
        assert_eq!(codes(diagnostics(&result)), ["limit"]);
    }
}

#[test]
fn a_deep_statement_needs_no_stack() {
    on_small_stack(|| {
        let term = nested("case ((= x 0))", 900, "x");
        assert!(
            written_out(&format!("((def {term})) (def x)")).ends_with("(= x 0) (def x))) (def x)")
        );
    });
}

/// A term with branches. The variables that it binds have names of their own.
enum Branching {
    Leaf(String),
    Case(Vec<(Vec<Test>, Branching)>, Option<Box<Branching>>),
}

enum Test {
    Plain(String),
    Match { subject: String, pattern: String },
    Compound(&'static str, Vec<Test>),
}

/// Where a term is written.
#[derive(Clone, Copy)]
enum Form {
    Theorem,
    /// A macro-rule cannot match a variable twice, so it matches a call that gives the variable.
    MacroRule,
}

impl Branching {
    fn text(&self, form: Form, leaf: &dyn Fn(&str) -> String) -> String {
        let (cases, otherwise) = match self {
            Branching::Leaf(term) => return leaf(term),
            Branching::Case(cases, otherwise) => (cases, otherwise),
        };
        let mut text = "(case".to_owned();
        for (tests, body) in cases {
            text += &format!(" ({}) {}", Test::list(tests, form), body.text(form, leaf));
        }
        if let Some(body) = otherwise {
            text += &format!(" else {}", body.text(form, leaf));
        }
        text + ")"
    }
}

impl Test {
    fn list(tests: &[Test], form: Form) -> String {
        let text = |test: &Test| match (test, form) {
            (Test::Plain(text), _) => text.clone(),
            (Test::Match { subject, pattern }, Form::Theorem) => format!("(@ {subject} {pattern})"),
            (Test::Match { subject, pattern }, Form::MacroRule) => {
                format!("(@ (same {subject}) {pattern})")
            }
            (Test::Compound(word, operands), _) => {
                format!("({word} {})", Test::list(operands, form))
            }
        };
        Vec::from_iter(tests.iter().map(text)).join(" ")
    }
}

struct Generator {
    random: Rng,
    names: usize,
}

impl Generator {
    fn term(&mut self, scope: &[String]) -> String {
        let variable = &scope[self.random.usize(..scope.len())];
        if self.random.u8(..3) == 0 { format!("(pred {variable})") } else { variable.clone() }
    }

    fn bind(&mut self, scope: &mut Vec<String>) -> String {
        self.names += 1;
        scope.push(format!("v{}", self.names));
        scope[scope.len() - 1].clone()
    }

    fn pattern(&mut self, scope: &mut Vec<String>) -> String {
        match self.random.u8(..5) {
            0 | 1 => "0".to_owned(),
            2 => "(s 0)".to_owned(),
            3 => format!("(s {})", self.bind(scope)),
            _ => format!("(s (s {}))", self.bind(scope)),
        }
    }

    fn test(&mut self, depth: usize, scope: &mut Vec<String>) -> Test {
        let subject = self.term(scope);
        match self.random.u8(..if depth == 0 { 6 } else { 9 }) {
            0 => Test::Plain(format!("(= {subject} {})", self.term(scope))),
            1 => Test::Plain(format!("(# {subject} 0)")),
            2 => Test::Plain(format!("(let {subject} {})", self.bind(scope))),
            3..6 => Test::Match { subject, pattern: self.pattern(scope) },
            6 => Test::Compound("not", vec![self.test(depth - 1, &mut scope.clone())]),
            7 => {
                let operands = [(); 2].map(|()| self.test(depth - 1, &mut scope.clone()));
                Test::Compound(["or", "or*"][self.random.usize(..2)], operands.into())
            }
            _ => {
                let operands = [(); 2].map(|()| self.test(depth - 1, scope));
                Test::Compound(["and", "and*"][self.random.usize(..2)], operands.into())
            }
        }
    }

    fn branching(&mut self, depth: usize, scope: &[String]) -> Branching {
        if depth == 0 {
            return Branching::Leaf(self.term(scope));
        }
        // Half the time, all cases start with a match on one term.
        let subject = self.random.bool().then(|| self.term(scope));
        let mut cases = Vec::new();
        for _ in 0..self.random.usize(1..=2) {
            let mut scope = scope.to_vec();
            let mut tests = Vec::new();
            if let Some(subject) = subject.clone() {
                tests.push(Test::Match { subject, pattern: self.pattern(&mut scope) });
            }
            for _ in tests.len()..self.random.usize(1..=2) {
                tests.push(self.test(2, &mut scope));
            }
            let depth = self.random.usize(..depth);
            cases.push((tests, self.branching(depth, &scope)));
        }
        let otherwise =
            (self.random.u8(..3) > 0).then(|| Box::new(self.branching(depth - 1, scope)));
        Branching::Case(cases, otherwise)
    }
}

/// A normal form: so many `s` around so many stuck `pred` around `0`.
#[derive(Clone, Copy, PartialEq)]
struct NormalForm {
    successors: usize,
    stuck: usize,
}

type Values = BTreeMap<Symbol, usize>;

fn normal_form(term: &Term, values: &Values) -> NormalForm {
    let Some(argument) = term.arguments().first() else {
        let successors = if term.is_variable() { values[&term.head()] } else { 0 };
        return NormalForm { successors, stuck: 0 };
    };
    match (term.head().as_str(), normal_form(argument, values)) {
        ("s", below) => NormalForm { successors: below.successors + 1, ..below },
        (_, NormalForm { successors: 0, stuck }) => NormalForm { successors: 0, stuck: stuck + 1 },
        (_, above) => NormalForm { successors: above.successors - 1, ..above },
    }
}

fn atom_holds(atom: &Condition, values: &Values) -> bool {
    let sides = Vec::from_iter(atom.terms().iter().map(|term| normal_form(term, values)));
    let are_defined = sides.iter().all(|side| side.stuck == 0);
    match atom.relation() {
        Relation::Equal => sides[0] == sides[1],
        Relation::Unequal => are_defined && sides[0] != sides[1],
        _ => are_defined,
    }
}

fn holds(formula: &Formula, values: &Values) -> bool {
    match formula {
        Formula::Atom(atom) => atom_holds(atom, values),
        Formula::Junction(Connective::And, operands) => {
            operands.iter().all(|one| holds(one, values))
        }
        Formula::Junction(Connective::Or, operands) => {
            operands.iter().any(|one| holds(one, values))
        }
        _ => panic!("what is written out has only `and` and `or`"),
    }
}

fn variables(formula: &Formula) -> BTreeSet<Symbol> {
    match formula {
        Formula::Atom(atom) => atom.terms().iter().flat_map(Term::variables).collect(),
        Formula::Junction(_, operands) => operands.iter().flat_map(variables).collect(),
        _ => panic!("what is written out has no `not`"),
    }
}

/// No term that is matched is larger than `x` or `y`, so these serve for the other variables too.
const NUMBERS: std::ops::Range<usize> = 0..4;

/// Whether `formula` has this `truth` for some values of the `open` variables.
fn can_be(truth: bool, formula: &Formula, open: &[Symbol], values: &mut Values) -> bool {
    let Some((&first, others)) = open.split_first() else { return holds(formula, values) == truth };
    NUMBERS.into_iter().any(|number| {
        values.insert(first, number);
        can_be(truth, formula, others, values)
    })
}

#[test]
fn an_atom_holds_just_where_the_same_branches_in_a_macro_rule_lead_to_it() {
    let [x, y] = ["x", "y"].map(Symbol::new);
    let mut truths = [0; 2];
    for seed in 0..400 {
        let mut generator = Generator { random: Rng::with_seed(seed), names: 0 };
        let scope = ["x", "y"].map(str::to_owned);
        let left = generator.branching(1 + usize::from(seed % 3 == 0), &scope);
        let right = generator.branching(usize::from(seed % 3 == 1), &scope);
        let shape = generator.random.u8(..4);
        let atom = |left: &str, right: &str| match shape {
            0 => format!("(= {left} {right})"),
            1 => format!("(# (s {left}) {right})"),
            2 => format!("(not (= {left} {right}))"),
            _ => format!("(not (# (pred {left}) {right}))"),
        };
        let [first, second] = [&left, &right].map(|term| term.text(Form::Theorem, &str::to_owned));
        let claim = atom(&first, &second);
        let body = left.text(Form::MacroRule, &|left| {
            right.text(Form::MacroRule, &|right| format!("(case ({}) true)", atom(left, right)))
        });
        let theory = theory(&format!(
            "(sort Nat 0 (s Nat)) (macro-rule (pred (s n)) n) (macro-rule (same n) n)
             (function holds (Nat Nat) Bool) (macro-rule (holds x y) {body})
             (theorem supposed ({claim}) (= x y)) (theorem claimed {claim})"
        ));
        let theorems: Vec<&Theorem> = theory.theorems().collect();
        let evaluator = theory.evaluator().unwrap();
        for (formula, telling) in
            [(&theorems[0].hypotheses()[0], true), (theorems[1].conclusion(), false)]
        {
            let open = Vec::from_iter(
                variables(formula).into_iter().filter(|name| ![x, y].contains(name)),
            );
            if open.len() > 5 {
                continue;
            }
            for (m, n) in NUMBERS.flat_map(|m| NUMBERS.map(move |n| (m, n))) {
                let call = theory.term(&format!("(holds {m} {n})")).unwrap();
                let expected =
                    evaluator.evaluate(&call).unwrap().normal_form().to_string() == "true";
                let found =
                    can_be(telling, formula, &open, &mut [(x, m), (y, n)].into()) == telling;
                assert_eq!(found, expected, "seed {seed}, x = {m}, y = {n}: {claim}");
                truths[usize::from(expected)] += 1;
            }
        }
    }
    assert!(truths.iter().all(|&count| count > 1000), "{truths:?}");
}
