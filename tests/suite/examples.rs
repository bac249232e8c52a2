//! The specifications in `examples/`. Each `eval` form has its value on the next line, after `; =>`.

use std::process::Command;

use macro_rule::{Format, Selection, Verdict};

use crate::support::{files_in, pipe, read, translate_file, values};
use crate::tools::{Solver, e_proves, maude, written};

#[test]
fn each_gives_its_values_and_passes_its_check() {
    for path in files_in("examples", "mr") {
        let (specification, text) =
            (translate_file(&path).unwrap_or_else(|errors| panic!("{errors}")), read(&path));
        assert_eq!(
            values(&specification),
            Vec::from_iter(text.lines().filter_map(|line| line.strip_prefix("; => ")))
        );
        let report = specification.check().unwrap();
        assert!(
            specification.warnings().is_empty() && report.diagnostics().is_empty(),
            "{:?}",
            report.diagnostics()
        );
        assert!(
            report.functions().iter().all(|function| function.terminating().holds() == Some(true)),
            "{report}"
        );
        assert!(
            report
                .functions()
                .iter()
                .flat_map(crate::check::verdicts)
                .all(|verdict| Verdict::holds(verdict) != Some(false)),
            "{report}"
        );
    }
}

#[test]
fn each_reads_back() {
    for path in files_in("examples", "mr") {
        let specification = translate_file(&path).unwrap();
        for whose in [Selection::All, Selection::Own] {
            let again =
                macro_rule::expand(&written(&specification.select(whose), Format::Sexp)).unwrap();
            assert_eq!(
                (again.rules(), again.eval_terms()),
                (specification.rules(), specification.eval_terms())
            );
        }
        crate::fold::assert_folds(&specification);
    }
}

#[test]
#[ignore = "needs maude, z3, cvc5 and eprover"]
fn each_runs_in_the_other_tools() {
    for path in files_in("examples", "mr") {
        // Maude counts in unary, so it gets only the first term, whose numbers are small.
        let text = read(&path);
        let (definitions, evals) = text.split_at(text.find("(eval").unwrap());
        let [term, expected] = ["(eval ", "; => "]
            .map(|start| evals.lines().find_map(|line| line.strip_prefix(start)).unwrap());
        let text = format!(
            "{definitions} (macro-rule agrees (if ((= {} {expected})) true false)) (eval agrees)",
            &term[..term.len() - 1]
        );
        let specification = macro_rule::expand(&text).unwrap().select(Selection::Reached);
        assert_eq!(maude(&written(&specification, Format::Maude)), ["true"], "{path:?}");
        let axioms = written(&specification, Format::SmtLib);
        assert!(!Solver::Z3.proves(&axioms, "false"));
        // On a numeral that is written out ten thousand deep, cvc5 does not keep to its resource limit.
        let parsed = pipe(Command::new("cvc5").args(["--lang", "smt2", "--parse-only"]), &axioms);
        assert!(parsed.status == 0 && parsed.stdout.is_empty(), "{parsed:?}");
        assert!(!e_proves(&written(&specification, Format::Tptp), "$false"));
    }
}
