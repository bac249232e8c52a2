//! Real editors, set up with the lines that the manual gives.

use std::path::Path;
use std::process::Command;

use crate::support::{folder_with, pipe, program, project, read};

const BASE: &str = "(include nat)\n(macro-rule (double n) (+ n n))\n";

/// Runs `editor` in a new folder, which has the manual's block of `language` as `init_file`. Each
/// script ends by renaming `double`.
fn run_script(editor: &mut Command, language: &str, init_file: &str) {
    let manual = read(project("docs/editor.md"));
    let (_, rest) = manual.split_once(&format!("```{language}\n")).unwrap();
    let (setup, _) = rest.split_once("```").unwrap();
    let folder = folder_with(&[(init_file, setup), ("base.mr", BASE)]);
    let programs = Path::new(program().get_program()).parent().unwrap().to_owned();
    editor.current_dir(folder.path());
    editor.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
    for variable in ["HOME", "XDG_CACHE_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"] {
        editor.env(variable, folder.path());
    }
    let run = pipe(editor, "");
    assert_eq!(run.status, 0, "{}", run.stderr);
    assert_eq!(read(folder.path().join("base.mr")), BASE.replace("double", "twice"));
}

#[test]
#[ignore = "needs nvim"]
fn neovim_is_served() {
    let mut nvim = Command::new("nvim");
    nvim.args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-S"]);
    nvim.arg(project("tests/suite/editor/neovim.lua"));
    run_script(&mut nvim, "lua", "init.lua");
}

#[test]
#[ignore = "needs emacs and Eglot"]
fn emacs_is_served() {
    let mut emacs = Command::new("emacs");
    // A batch run skips the activation of packages, which an ordinary start does before the init file.
    emacs.args(["--batch", "--funcall", "package-activate-all", "--load", "init.el", "--load"]);
    emacs.arg(project("tests/suite/editor/emacs.el"));
    run_script(&mut emacs, "elisp", "init.el");
}
