//! The program: its options, streams, files and exit status.

use std::io::Read;
use std::process::Stdio;

use crate::support::{pipe, program, project, read, run};

pub(crate) const WARNED: &str = "(macro-rule (f x) y)";
pub(crate) const WRONG: &str = "(macro-rule (f x) x) (macro-rule (g x) (h))";

#[test]
fn reads_files_and_standard_input_as_one_specification() {
    let p = "(p (s u)) = u\n";
    assert_eq!(run(&["paper-examples/p.mr"], "").stdout, p);
    assert_eq!(
        run(&["paper-examples/p.mr", "paper-examples/../paper-examples/p.mr"], "").stdout,
        p
    );
    assert_eq!(run(&[], "(macro-rule a 0)").stdout, "a = 0\n");
    assert_eq!(
        run(&["-", "paper-examples/p.mr"], "(macro-rule a 0)").stdout,
        format!("a = 0\n{p}")
    );
}

#[test]
fn exit_status_and_streams() {
    let outcome = |arguments: &[&str], input| {
        let run = run(arguments, input);
        (run.status, !run.stdout.is_empty(), !run.stderr.is_empty())
    };
    assert_eq!(outcome(&[], WARNED), (0, true, true));
    assert_eq!(outcome(&[], WRONG), (1, false, true));
    assert_eq!(outcome(&["--deny-warnings"], WARNED), (1, false, true));
    assert_eq!(
        outcome(&["--deny-warnings", "--allow", "unbound-variable"], WARNED),
        (0, true, false)
    );
    assert_eq!(outcome(&["--trace"], "(macro-rule a 0)"), (0, true, true));
    assert_eq!(outcome(&["--max-rules", "0"], WARNED), (1, false, true));
    assert_eq!(outcome(&["--max-size", "2"], WARNED), (1, false, true));
    for wrong_call in [
        &["missing.mr"][..],
        &["paper-examples"],
        &["--allow", "syntax"],
        &["--allow", "nonsense"],
        &["--format", "nonsense"],
        &["--width", "0"],
        &["-o", "missing/folder/out"],
    ] {
        assert_eq!(outcome(wrong_call, ""), (2, false, true), "{wrong_call:?}");
    }
}

#[test]
fn ascii_and_width() {
    let narrow = run(&["--ascii", "--width", "20"], "(macro-rule (f x) (case ((# x 0) (p x)) x))");
    assert_eq!(narrow.stdout, "(f x) = x\n  <- x =/= 0,\n     (p x) = true\n");
}

#[test]
fn message_formats() {
    let short = run(&["--message-format", "short"], WARNED).stderr;
    assert_eq!(short, "<stdin>:1:19: warning[unbound-variable]: nothing binds `y`\n");

    let json = run(&["--message-format", "json"], "(macro-rule (f x)\n (f x x))").stderr;
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!((&json["severity"], &json["code"]), (&"error".into(), &"arity".into()));
    let spans = json["spans"].as_array().unwrap();
    let places: Vec<_> =
        spans.iter().map(|span| (span["line"].as_u64(), span["primary"].as_bool())).collect();
    assert_eq!(places, [(Some(2), Some(true)), (Some(1), Some(false))]);
}

#[test]
fn colour() {
    let is_coloured = |when, environment: &[(&str, &str)]| {
        let mut command = program();
        pipe(command.args(["--color", when]).envs(environment.iter().copied()), WARNED)
            .stderr
            .contains('\x1b')
    };
    assert!(is_coloured("always", &[("NO_COLOR", "1")]));
    assert!(!is_coloured("auto", &[]));
    assert!(is_coloured("auto", &[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured("auto", &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
    assert!(!is_coloured("never", &[("CLICOLOR_FORCE", "1")]));
}

#[test]
fn in_json_every_error_is_json() {
    for (arguments, code) in [
        (&["missing.mr"][..], "io"),
        (&["-o", "missing/folder/out"], "io"),
        (&["--owise", "keep"], "usage"),
        (&["--format", "nonsense"], "usage"),
        (&["--asci"], "usage"),
        (&["eval"], "usage"),
        (&["induction", "paper-examples/p.mr"], "usage"),
    ] {
        for format in [&["--message-format", "json"][..], &["--message-format=json"]] {
            let run = run(&[arguments, format].concat(), "");
            let error: serde_json::Value = serde_json::from_str(&run.stderr).unwrap();
            assert_eq!((run.status, error["code"].as_str()), (2, Some(code)), "{run:?}");
            assert!(
                error["message"].is_string()
                    && error["spans"].is_array()
                    && error["help"].is_array()
            );
        }
    }
}

#[test]
fn a_wrong_call_is_told_what_was_meant() {
    let p = "paper-examples/p.mr";
    for (arguments, advice) in [
        (&["expand", p][..], "`macro-rule-expand FILE` prints the rules"),
        (&["chek", p], "the command `check`"),
        (&["induction", p], "the name of a function"),
        (&["induction", p, "paper-examples/max.mr"], "the name of a function"),
        (&["induction", "p"], "both a file and"),
        (&["induction", p, "p", "--goal", "(= (p (s x)) x)"], "with a variable as argument 1"),
    ] {
        let run = run(arguments, "");
        assert!(run.status > 0 && run.stderr.contains(advice), "{run:?}");
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("long.mr");
    std::fs::write(
        &file,
        format!("(macro-rule (f x) (case ({}) x))", "(or (p x) (q x))".repeat(12)),
    )
    .unwrap();
    let mut child =
        program().arg(file).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&["completions", shell], "").stdout.contains("deny-warnings"));
    }
}

#[test]
fn every_option_is_in_the_manual() {
    let manual = read(project("docs/command-line.md"));
    let script = run(&["completions", "fish"], "").stdout;
    let entries = script.lines().filter(|line| line.starts_with("complete "));
    let options: Vec<_> =
        entries.filter_map(|line| line.split(" -l ").nth(1)?.split(' ').next()).collect();
    assert!(options.len() > 10);
    for option in options {
        assert!(manual.contains(&format!("`--{option}")), "--{option}");
    }
}

#[test]
fn a_library_that_is_left_out_is_not_missed() {
    let text = "(include nat) (macro-rule (f x) (+ x x))";
    let exported = run(&["--format", "maude", "--rules", "own"], text);
    assert_eq!((exported.status, exported.stderr.as_str()), (0, ""));
}
