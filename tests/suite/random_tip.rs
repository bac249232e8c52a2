//! Random TIP goals, against z3 and cvc5.
//!
//! The solvers do not read TIP, so each problem is written twice: in TIP, and in SMT-LIB with a copy of each
//! generic symbol for each sort. Most goals compare two terms that differ only in small *twists*, such as a
//! sort annotation. A reader that loses such a difference proves them.

use fastrand::Rng;

use crate::support::run;
use crate::tools::Solver;

const PROBLEMS: u64 = 100;

/// The same thing in both languages.
struct Text {
    tip: String,
    smtlib: String,
}

/// Puts `parts` in place of `$0`, `$1` and so on.
fn text(tip: &str, smtlib: &str, parts: &[&Text]) -> Text {
    let mut filled = Text { tip: tip.to_owned(), smtlib: smtlib.to_owned() };
    for (number, part) in parts.iter().enumerate() {
        filled.tip = filled.tip.replace(&format!("${number}"), &part.tip);
        filled.smtlib = filled.smtlib.replace(&format!("${number}"), &part.smtlib);
    }
    filled
}

fn alike(both: &str, parts: &[&Text]) -> Text {
    text(both, both, parts)
}

/// `a` and `b` are the goal's sort variables, and `U` is a declared sort.
const ELEMENTS: [&str; 5] = ["Int", "Bool", "U", "a", "b"];

/// Each declaration comes with a word that a problem has if it needs it.
const DECLARATIONS: [(&str, &str); 13] = [
    ("", "(declare-datatype E ((A) (B))) (declare-datatype Unit ((unit)))"),
    ("", "(declare-sort U 0) (declare-const l U) (declare-const r U)"),
    ("nil", "(declare-datatype list (par (a) ((nil) (cons (head a) (tail (list a))))))"),
    ("weight", "(declare-fun weight (par (a) (((list a)) E)))"),
    ("empty-weight", "(define-fun empty-weight (par (a) (((x a)) E)) (weight (_ nil a)))"),
    (
        "matched-weight",
        "(define-fun matched-weight (par (a) (((x (list a))) E)) (match x ((nil (weight x)) (_ A))))",
    ),
    ("colour", "(declare-const colour (par (a) E))"),
    ("|1|", "(declare-const |1| Int)"),
    ("|let|", "(declare-fun |let| (E) E)"),
    ("(mark ", "(declare-fun mark (U) E)"),
    ("(ap ", "(define-fun ap (par (a b) (((f (=> a b)) (x a)) b)) (@ f x))"),
    ("(le ", "(define-fun le (par (a) (((x a) (y a)) Bool)) (<= x y))"),
    ("(id ", "(define-fun id (par (a) (((x a)) a)) x)"),
];

const VARIABLES: [(&str, &str, &str); 14] = [
    ("?p", "Bool", "Bool"),
    ("?q", "Bool", "Bool"),
    ("?e", "E", "E"),
    ("?i", "Int", "Int"),
    ("?u1", "U", "U"),
    ("?u2", "U", "U"),
    ("?u3", "U", "U"),
    ("?a1", "a", "a"),
    ("?a2", "a", "a"),
    ("?a3", "a", "a"),
    ("?m", "n", "Int"),
    ("?n", "n", "Int"),
    ("?f", "(=> Unit Unit)", "Unit"),
    ("?g", "(=> Unit Unit)", "Unit"),
];

fn smtlib_declarations() -> String {
    let mut script = "(set-logic ALL) (declare-sort a 0) (declare-sort b 0)".to_owned();
    script += DECLARATIONS[0].1;
    script += DECLARATIONS[1].1;
    script += "(declare-const one Int) (declare-fun lot (E) E) (declare-fun mark (U) E)";
    for sort in ELEMENTS {
        script += &"(declare-datatype list$ ((nil$) (cons$ (head$ $) (tail$ list$))))
                    (declare-fun weight$ (list$) E) (declare-const colour$ E)"
            .replace('$', sort);
    }
    script
}

struct Generator {
    shape: Rng,
    twists: Rng,
    /// The bound variables in scope, each with its sort.
    scope: Vec<(&'static str, &'static str)>,
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.shape.usize(..choices.len())]
    }

    /// Like [`pick`](Self::pick), but the two sides of a goal may choose differently.
    fn twist<T: Copy>(&mut self, choices: &[T]) -> T {
        let usual = self.pick(choices);
        if self.twists.bool() { usual } else { choices[self.twists.usize(..choices.len())] }
    }

    fn leaf(&mut self, sort: &'static str) -> Text {
        // The two names hide each other, so only the last binding of each counts.
        let name = self.pick(&["x", "y"]);
        if self.scope.iter().rfind(|(bound, _)| *bound == name) == Some(&(name, sort)) {
            return alike(name, &[]);
        }
        let [tip, smtlib] = match sort {
            "Int" if self.shape.bool() => self.twist(&[["1", "1"], ["|1|", "one"]]),
            "Int" => self.pick(&[["0", "0"], ["2", "2"], ["-1", "(- 1)"], ["?i", "?i"]]),
            "Bool" => [self.pick(&["true", "false", "?p", "?q"]); 2],
            "E" => [self.pick(&["A", "B", "?e"]); 2],
            "U" => [self.pick(&["l", "r", "?u1", "?u2"]); 2],
            _ => [self.pick(&["?a1", "?a2", "?a3"]); 2],
        };
        text(tip, smtlib, &[])
    }

    fn term(&mut self, sort: &'static str, depth: u32) -> Text {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(sort) };
        match (self.shape.u8(..12), sort) {
            (0, _) => {
                let parts = ["Bool", sort, sort].map(|sort| self.term(sort, depth));
                alike("(ite $0 $1 $2)", &parts.each_ref())
            }
            (1, _) => self.literal_match(sort, depth),
            (2, _) => self.binding(sort, depth),
            (3, _) => text(&format!("(as (id $0) {sort})"), "$0", &[&self.term(sort, depth)]),
            (4..=8, "E") => self.at_instance(),
            (9, "E") => self.lambda_with_cases(),
            (_, "E") => text("(|let| $0)", "(lot $0)", &[&self.term("E", depth)]),
            (4..=7, "Bool") => {
                let sort = self.pick(&["Int", "Bool", "E", "U", "a"]);
                let forms = ["(= $0 $1)", "(= $0 $1 $2)", "(distinct $0 $1 $2)"];
                self.operation(&forms, sort, depth)
            }
            (8, "Bool") => self.operation(&["(< $0 $1 $2)", "(>= $0 $1 $2)"], "Int", depth),
            (_, "Bool") => {
                let forms = ["(=> $0 $1 $2)", "(xor $0 $1 $2)", "(or $0 (not $1))", "(and $0 $1)"];
                self.operation(&forms, "Bool", depth)
            }
            (4..=7, "Int") => {
                let forms = ["(- $0 $1 $2)", "(+ $0 $1)", "(div $0 2)", "(mod $0 3)", "(abs $0)"];
                self.operation(&forms, "Int", depth)
            }
            _ => self.leaf(sort),
        }
    }

    fn operation(&mut self, forms: &[&str], sort: &'static str, depth: u32) -> Text {
        let form = self.pick(forms);
        let operands = [(); 3].map(|()| self.term(sort, depth));
        alike(form, &operands.each_ref())
    }

    fn literal_match(&mut self, sort: &'static str, depth: u32) -> Text {
        let subject = self.pick(&["Int", "Bool"]);
        let [pattern, other] = match subject {
            "Int" => self.twist(&[["0", "_"], ["2", "other"]]),
            _ => self.twist(&[["true", "false"], ["false", "_"]]),
        };
        let parts = [subject, sort, sort].map(|sort| self.term(sort, depth));
        let tip = format!("(match $0 (({pattern} $1) ({other} $2)))");
        text(&tip, &format!("(ite (= $0 {pattern}) $1 $2)"), &parts.each_ref())
    }

    /// A parallel `let`, or a `lambda` with its arguments.
    fn binding(&mut self, sort: &'static str, depth: u32) -> Text {
        let sorts = [(); 2].map(|()| self.pick(&[sort, "Bool"]));
        let [x, y] = sorts.map(|sort| self.term(sort, depth));
        self.scope.extend([("x", sorts[0]), ("y", sorts[1])]);
        let body = self.term(sort, depth);
        self.scope.truncate(self.scope.len() - 2);
        let parallel = "(let ((x $0) (y $1)) $2)";
        let lambda = format!("(@ (lambda ((x {}) (y {})) $2) $0 $1)", sorts[0], sorts[1]);
        text(self.pick(&[parallel, &lambda]), parallel, &[&x, &y, &body])
    }

    /// Two lambdas that have the same terms in the same order, and other cases.
    fn lambda_with_cases(&mut self) -> Text {
        let body = self.twist(&[
            "(match z ((A $0) (B (ite (= A B) $1 $2))))",
            "(ite (= z A) B (match $0 ((A $1) (B $2))))",
        ]);
        let parts = [(); 3].map(|()| self.leaf("E"));
        let tip = format!("(ap (lambda ((z E)) {body}) ?e)");
        text(&tip, &format!("(let ((z ?e)) {body})"), &parts.each_ref())
    }

    /// A term of the sort `E` whose value depends on a sort that only an annotation tells.
    fn at_instance(&mut self) -> Text {
        let [tip, smtlib] = self.pick(&[
            ["(weight (_ nil $0))", "(weight$0 nil$0)"],
            ["(weight (as nil (list $0)))", "(weight$0 nil$0)"],
            ["((_ weight $0) nil)", "(weight$0 nil$0)"],
            ["(matched-weight (_ nil $0))", "(weight$0 nil$0)"],
            ["(empty-weight (head (_ nil $0)))", "(weight$0 nil$0)"],
            ["(ap (lambda ((z (list $0))) (weight z)) nil)", "(weight$0 nil$0)"],
            ["(ite ((_ is nil) (tail (_ nil $0))) A B)", "(ite (= nil$0 (tail$0 nil$0)) A B)"],
            ["(_ colour $0)", "colour$0"],
        ]);
        text(tip, smtlib, &[&alike(self.twist(&ELEMENTS), &[])])
    }

    fn goal(&mut self) -> Text {
        match self.shape.u8(..16) {
            0 => {
                let order = text("(le ?m ?n)", "(<= ?m ?n)", &[]);
                alike(self.pick(&["(=> $0 (= ?m ?n))", "(or $0 (distinct ?m ?n))"]), &[&order])
            }
            1 => alike("(or (= ?f ?g) $0)", &[&self.leaf("Bool")]),
            2..=4 => alike(self.pick(&["(= ?u1 ?u2)", "(not (distinct ?u1 ?u2 ?u3))"]), &[]),
            5 => text(
                "(=> (@ (lambda ((z Bool)) z) ?p)
                     (or (= (@ (lambda ((z a)) z) ?a1) ?a2) (= ?a1 ?a3) (= ?a2 ?a3)))",
                "(=> ?p (not (distinct ?a1 ?a2 ?a3)))",
                &[],
            ),
            6 | 7 => self.term("Bool", 2),
            _ => {
                let sort = self.pick(&["E", "E", "E", "Int", "Bool"]);
                let depth = self.shape.u32(1..=2);
                let shape = self.shape.clone();
                let left = self.term(sort, depth);
                self.shape = shape;
                alike("(= $0 $1)", &[&left, &self.term(sort, depth)])
            }
        }
    }

    fn assertions(&mut self) -> String {
        let assertions = [
            "(forall ((x U)) (or (= x l) (= x r)))",
            "(forall ((x U) (y U)) (= x y))",
            "(distinct l r)",
            "(forall ((x U) (y U)) (=> (= (mark x) (mark y)) (= x y)))",
            "(forall ((x U)) (exists ((y U)) (distinct (mark x) (mark y))))",
            "(= (mark l) A)",
        ];
        let count = self.pick(&[0, 0, 1, 2]);
        (0..count).map(|_| format!("(assert {})\n", self.pick(&assertions))).collect()
    }
}

fn problem(seed: u64) -> Text {
    let mut shape = Rng::with_seed(seed);
    let mut generator = Generator { twists: shape.fork(), shape, scope: Vec::new() };
    let assertions = generator.assertions();
    let goal = generator.goal();
    let mut variables = String::new();
    let mut constants = String::new();
    for (name, tip, smtlib) in VARIABLES.iter().filter(|(name, ..)| goal.tip.contains(name)) {
        variables += &format!("({name} {tip})");
        constants += &format!("(declare-const {name} {smtlib})");
    }
    let commands = format!(
        "{assertions}(prove (par (a b n) (forall ((unused Unit) {variables}) {})))",
        goal.tip
    );
    let needed = DECLARATIONS.iter().filter(|(word, _)| commands.contains(word));
    let declarations = Vec::from_iter(needed.map(|(_, declaration)| *declaration));
    Text {
        tip: format!("{}\n{commands}", declarations.join("\n")),
        smtlib: format!("{assertions}{constants}(assert (not {}))", goal.smtlib),
    }
}

fn answers(solver: Solver, problems: &[Text]) -> Vec<String> {
    let mut script = match solver {
        Solver::Z3 => "(set-option :reproducible-resource-limit 300000)",
        Solver::Cvc5 => "(set-option :incremental true) (set-option :finite-model-find true)",
    }
    .to_owned();
    script += &smtlib_declarations();
    for problem in problems {
        script += &format!("\n(push 1) {} (check-sat) (pop 1)", problem.smtlib);
    }
    solver.answers(&script)
}

#[test]
#[ignore = "needs z3 and cvc5"]
fn verdicts_agree_with_the_solvers() {
    let problems = Vec::from_iter((0..PROBLEMS).map(problem));
    let [z3, cvc5] = [Solver::Z3, Solver::Cvc5].map(|solver| answers(solver, &problems));
    assert_eq!([z3.len(), cvc5.len()], [problems.len(); 2]);
    let mut faults = Vec::new();
    let mut verdicts = Vec::new();
    for (seed, Text { tip, .. }) in problems.iter().enumerate() {
        let ours = run(&["prove", "-"], tip);
        let verdict = ours.stdout.split_whitespace().nth(1).unwrap_or_default().to_owned();
        let is_contradicted = |answer: &str| z3[seed] == answer || cvc5[seed] == answer;
        let is_wrong = match verdict.as_str() {
            "proved" => is_contradicted("sat"),
            "refuted" => is_contradicted("unsat"),
            "unknown" => false,
            _ => true,
        };
        if is_wrong {
            faults.push(format!("seed {seed}:\n{tip}\n{}{}", ours.stdout, ours.stderr));
        }
        verdicts.push(verdict);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    for wanted in ["proved", "refuted"] {
        let count = verdicts.iter().filter(|verdict| *verdict == wanted).count();
        assert!(6 * count >= problems.len(), "only {count} goals were {wanted}");
    }
}
