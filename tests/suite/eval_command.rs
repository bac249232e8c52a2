//! The command `eval`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::support::{program, run};

const PLUS: &str = "paper-examples/plus.mr";

#[test]
fn terms_come_from_the_arguments_or_else_the_file_or_else_standard_input() {
    let with_forms = "(macro-rule (f x) (g x)) (eval (f 1)) (eval (f 2))";
    assert_eq!(run(&["eval", "-", "(f 3)", "4"], with_forms).stdout, "(g 3)\n4\n");
    assert_eq!(run(&["eval", "-"], with_forms).stdout, "(g 1)\n(g 2)\n");
    assert_eq!(run(&["eval", PLUS], "0 (+ 0\n ; :(\n (s 0))\n\n(s 0)").stdout, "0\n(s 0)\n(s 0)\n");
}

#[test]
fn an_error_in_one_term_leaves_the_others() {
    let piped = run(&["eval", PLUS], "(+ 0 0)\n(+ 0)\n(s 0)\n(s");
    assert_eq!((piped.status, piped.stdout.as_str()), (1, "0\n(s 0)\n"));
    assert_eq!(piped.stderr.matches("error[").count(), 2);

    let limited = run(&["eval", PLUS, "(+ (s 0) 0)", "(+ 0 0)", "--max-steps", "1"], "");
    assert_eq!((limited.status, limited.stdout.as_str()), (1, "0\n"));

    let misread = run(&["eval", PLUS, "0", "(- 0)"], "");
    assert_eq!((misread.status, misread.stdout.as_str()), (1, ""));
}

#[test]
fn a_stuck_term_is_a_warning() {
    let stuck =
        |more: &[&str]| run(&[&["eval", "paper-examples/p.mr", "(p 0)"], more].concat(), "");
    assert_eq!((stuck(&[]).status, stuck(&[]).stdout.as_str()), (0, "(p 0)\n"));
    assert_eq!(stuck(&["--deny-warnings"]).status, 1);
    assert_eq!(stuck(&["--allow", "stuck"]).stderr, "");
}

#[test]
fn statistics_and_the_size_of_memory() {
    assert!(run(&["eval", PLUS, "(+ (s 0) 0)", "--stats"], "").stderr.starts_with("2 steps, "));
    for size in ["1048576", "1024K", "1M", "1MiB", "1mb"] {
        let runaway =
            run(&["eval", "-", "(f 0)", "--max-memory", size], "(macro-rule (f x) (s (f x)))");
        assert!(runaway.status == 1 && runaway.stderr.contains("1,048,576 bytes"), "{runaway:?}");
    }
    assert_eq!(run(&["eval", PLUS, "0", "--max-memory", "lots"], "").status, 2);
}

#[test]
fn a_program_can_converse_through_pipes() {
    let mut child = program()
        .args(["eval", PLUS])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut questions, answers) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut answers = BufReader::new(answers).lines();
    for (question, answer) in [("(+ 0\n0)", "0"), ("(+ (s 0) 0)", "(s 0)")] {
        writeln!(questions, "{question}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    drop(questions);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_term_may_be_written_as_in_rec() {
    assert_eq!(run(&["eval", "paper-examples/max.mr", "max(s(0), 0)"], "").stdout, "(s 0)\n");
}

#[test]
fn a_trace_is_abridged_and_ends_with_its_reader() {
    let mut child = program()
        .args(["eval", "-", "(f 0)", "--trace"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(b"(macro-rule (f x) (f (pair x x)))").unwrap();
    let step = BufReader::new(child.stderr.take().unwrap()).lines().nth(99).unwrap().unwrap();
    assert!(step.starts_with("100. ") && step.ends_with(" ...") && step.len() < 2_100);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_runaway_has_statistics_too() {
    let runaway =
        run(&["eval", "-", "(f 0)", "--stats", "--max-steps", "7"], "(macro-rule (f x) (f x))");
    assert!(runaway.stderr.lines().last().unwrap().starts_with("7 steps, "));
}

#[test]
fn a_misspelt_function_is_pointed_out() {
    for body in ["(lenght l)", "(s (lenght l))"] {
        let text = format!("(include list) (macro-rule (f l) {body})");
        assert!(run(&["eval", "-", "(f nil)"], &text).stderr.contains("did you mean `length`?"));
    }
}
