//! A user's name never means something to the target. `.ci/run` runs these on old and current tools.

use macro_rule::{Format, Symbol};

use crate::support::{codes, fault, project, read};
use crate::tools::{SOLVERS, Solver, export, maude, written};

/// Words that some solver knows, or may come to. They are not taken from the exporter's lists.
const SMT_WORDS: &str = "~ choice Complex FiniteSet div_total mod_total /_total bvite piand rem log ln \
    acos atan2 div0 mod0 rem0 /0 ^0 ** mkbv case-def partial-order tree-order ubv_to_int nullable.val \
    char.to_int complex.real future.op implies iff pi euler union map default not store tuple abs";

const MAUDE_WORDS: &str = "from to strategy strat strats portal pconst rpo label memo format left \
    right is in pr gb sort sorts op ops var vars eq ceq mb rl sd class msg obj config special ditto \
    endfm owise nonexec variant print | + * <";

fn quoted(words: &str) -> impl Iterator<Item = Symbol> {
    words.split_whitespace().map(Symbol::new)
}

#[test]
#[ignore = "needs z3 and cvc5"]
fn no_name_is_a_solver_s_own() {
    // Each name makes a function that is the negation, so `go` is true just if it keeps its meaning.
    let each = |piece: &dyn Fn(Symbol, usize) -> String| -> String {
        quoted(SMT_WORDS).zip(0..).map(|(name, number)| piece(name, number)).collect()
    };
    let texts = [
        each(&|f, n| format!("(macro-rule ({f} true) false) (macro-rule go{n} ({f} true))")),
        each(&|f, n| {
            format!("(macro-rule ({f} true false) false) (macro-rule go{n} ({f} true false))")
        }),
        each(&|c, n| format!("(macro-rule {c} false) (macro-rule go{n} {c})")),
        each(&|s, n| {
            format!(
                "(sort {s} e{n} ({s} Bool)) (macro-rule (g{n} ({s} b)) b) (macro-rule go{n} (g{n} ({s} false)))"
            )
        }),
    ];
    for (text, solver) in texts.iter().flat_map(|text| SOLVERS.map(|solver| (text, solver))) {
        let axioms = export(text, Format::SmtLib);
        let some = format!("(or{})", each(&|_, number| format!(" go{number}")));
        assert!(solver.proves(&axioms, &format!("(not {some})")), "{solver:?}: {axioms}");
        assert!(!solver.proves(&axioms, "false"), "{solver:?}: {axioms}");
    }
}

#[test]
#[ignore = "needs z3 and cvc5"]
fn a_false_goal_is_not_proved_by_a_name() {
    let tilde = fault("exports/z3-tilde.mr").unwrap();
    let script = tilde.induction_script(Symbol::new("~"), "(= (~ x) x)").unwrap().to_string();
    for solver in SOLVERS {
        assert!(!solver.answers(&script).contains(&"unsat".to_owned()), "{solver:?}");
        for name in ["z3-choice", "z3-complex", "cvc5-div-total"] {
            let axioms = written(&fault(&format!("exports/{name}.mr")).unwrap(), Format::SmtLib);
            assert!(!solver.proves(&axioms, "false"));
        }
    }
}

#[test]
#[ignore = "needs maude"]
fn no_name_is_maude_s_own() {
    let each = |piece: &dyn Fn(Symbol, usize) -> String| -> String {
        quoted(MAUDE_WORDS).zip(0..).map(|(name, number)| piece(name, number)).collect()
    };
    for text in [
        each(&|s, n| format!("(sort {s} c{n}) (macro-rule (f{n} c{n}) true) (eval (f{n} c{n}))")),
        each(&|v, n| format!("(macro-rule (f{n} {v}) {v}) (eval (f{n} true))")),
        each(&|e, n| {
            format!(
                "(sort S{n} {e} (u{n} S{n} S{n} :id {e})) (macro-rule (f{n} {e}) true) (eval (f{n} (u{n} {e} {e})))"
            )
        }),
    ] {
        assert_eq!(maude(&export(&text, Format::Maude)), vec!["true"; quoted(MAUDE_WORDS).count()]);
    }
    for (name, result) in [("maude-sort-from", "a"), ("maude-var-strategy", "0")] {
        let text = read(project(&format!("tests/faults/exports/{name}.mr")));
        assert_eq!(maude(&export(&text, Format::Maude)), [result]);
    }
}

#[test]
fn a_constructor_s_identity_must_be_a_constructor_for_maude() {
    let specification = fault("exports/maude-id-defined.mr").unwrap();
    assert_eq!(codes(&specification.export(Format::Maude).unwrap_err()), ["unsupported"]);
}

#[test]
#[ignore = "needs maude and z3"]
fn no_name_is_one_that_the_tool_makes_up() {
    let power =
        "(include nat) (function s^2 (Nat) Nat) (macro-rule (s^2 n) 7) (eval (s^2 0)) (eval (s 1))";
    assert_eq!(maude(&export(power, Format::Maude)), ["s^7(0)", "s^2(0)"]);
    let test = "(sort T a (+ T)) (function is-plus (T) Bool) (macro-rule (is-plus x) true)";
    assert_eq!(Solver::Z3.answers(&(export(test, Format::SmtLib) + "(check-sat)")), ["sat"]);
}
