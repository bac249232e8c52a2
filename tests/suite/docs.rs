//! Runs the examples in the README and in docs/.
//!
//! A `lisp` block that opens with the comment `; NAME.mr` is a file for the later blocks of its
//! page. Any other must give just the diagnostics that its `;~` comments mark. In a `console`
//! block, each `$ ` line is run by the shell and must print the lines that follow it.

use std::path::{Path, PathBuf};
use std::process::Command;

use macro_rule::Code;

use crate::cases::{marked, raised};
use crate::support::{diagnostics, files_in, pipe, program, project, read, translate_file};

struct Block {
    language: String,
    text: String,
}

fn pages() -> Vec<PathBuf> {
    files_in("docs", "md").into_iter().chain([project("README.md")]).collect()
}

fn blocks(page: &Path) -> Vec<Block> {
    let text = read(page);
    let fenced = text.split("\n```").skip(1).step_by(2);
    let parts = fenced.map(|block| block.split_once('\n').unwrap());
    parts
        .map(|(language, text)| Block { language: language.into(), text: format!("{text}\n") })
        .collect()
}

/// Runs the commands that `is_chosen` with their outputs, and gives their number.
fn run_pages(is_chosen: impl Fn(&str, &str) -> bool) -> usize {
    let mut count = 0;
    for page in pages() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("paper-examples")).unwrap();
        for example in files_in("paper-examples", "mr") {
            let copy = folder.path().join("paper-examples").join(example.file_name().unwrap());
            std::fs::copy(example, copy).unwrap();
        }
        for Block { language, text } in blocks(&page) {
            match (language.as_str(), file_name(&text)) {
                ("console", _) => count += run_console(&text, folder.path(), &is_chosen),
                (_, Some(name)) => std::fs::write(folder.path().join(name), &text).unwrap(),
                ("lisp", None) => {
                    let path = folder.path().join("example.mr");
                    std::fs::write(&path, &text).unwrap();
                    assert_eq!(
                        raised(diagnostics(&translate_file(&path))),
                        marked(&path),
                        "{text}"
                    );
                }
                _ => {}
            }
        }
    }
    count
}

fn file_name(text: &str) -> Option<&str> {
    let (_comment_sign, name) = text.lines().next()?.split_once(' ')?;
    Some(name).filter(|name| {
        !name.contains(' ')
            && [".mr", ".rec", ".smt2", ".ari"].iter().any(|ending| name.ends_with(ending))
    })
}

fn run_console(text: &str, folder: &Path, is_chosen: impl Fn(&str, &str) -> bool) -> usize {
    let programs = Path::new(program().get_program()).parent().unwrap().to_owned();
    let search_path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let text = format!("\n{text}");
    let exchanges =
        text.split("\n$ ").skip(1).map(|lines| lines.split_once('\n').unwrap_or((lines, "")));
    let chosen: Vec<_> =
        exchanges.filter(|(command, expected)| is_chosen(command, expected)).collect();
    for (command, expected) in &chosen {
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(format!("exec 2>&1; {command}")).current_dir(folder);
        let run = pipe(shell.env("PATH", &search_path).env("NO_COLOR", "1"), "");
        assert_eq!(run.stdout.trim_end(), expected.trim_end(), "{command}");
    }
    chosen.len()
}

fn needs_a_tool(command: &str) -> bool {
    ["| maude", "| z3", "| cvc5", "| eprover"].iter().any(|pipe| command.contains(pipe))
}

#[test]
#[cfg(unix)]
fn the_examples_do_what_they_say() {
    // A proof that fails uses all its effort, which takes minutes with no optimization.
    assert!(
        run_pages(
            |command, expected| !needs_a_tool(command) && !expected.contains("no proof and no")
        ) >= 5
    );
}

#[test]
#[ignore = "needs maude, z3, cvc5 and eprover"]
fn the_examples_with_other_tools_do_what_they_say() {
    // All of them, since a command may need what an earlier one has written.
    assert!(run_pages(|_, _| true) >= 10);
}

#[test]
fn every_code_has_its_section() {
    let page = read(project("docs/diagnostics.md"));
    for code in Code::ALL {
        assert!(page.contains(&format!("### `{code}`\n")), "{code}");
    }
}

#[test]
fn every_link_leads_to_a_file() {
    for page in pages() {
        let text = read(&page);
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(page.parent().unwrap().join(target).exists(), "{page:?}: {target}");
        }
    }
}
