//! `-o` does what the shell's `>` does, but writes whole or not at all.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::command_line::{WARNED, WRONG};
use crate::support::{folder_with, pipe, program, read};

const RIGHT: &str = "(macro-rule a 0)";
const NOBODY: u32 = 65_534;

fn write(folder: &Path, name: &str) -> i32 {
    pipe(program().current_dir(folder).args(["-o", name]), RIGHT).status
}

/// The program as a user whom permissions bind, which they do not bind root.
fn unprivileged(folder: &Path) -> Command {
    let copy = folder.join("program");
    // By another process: a thread that forks while we hold the copy open would make it busy.
    Command::new("cp").arg(program().get_program()).arg(&copy).status().unwrap();
    let mut command = Command::new(copy);
    if folder.metadata().unwrap().uid() == 0 {
        chown(folder, Some(NOBODY), None).unwrap();
        command.uid(NOBODY).gid(NOBODY);
    }
    command.current_dir(folder);
    command
}

#[test]
fn the_output_file_is_written_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let write = |input| pipe(program().current_dir(&folder).args(["-o", "out"]), input).status;
    assert_eq!((write(WRONG), folder.path().read_dir().unwrap().count()), (1, 0));
    assert_eq!((write("(macro-rule a 0)"), write(WRONG)), (0, 1));
    assert_eq!(read(folder.path().join("out")), "a = 0\n");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn the_output_is_never_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("in.mr");
    std::fs::write(&input, WARNED).unwrap();
    std::fs::hard_link(&input, folder.path().join("link")).unwrap();
    for output in ["in.mr", "./in.mr", "link"] {
        assert_eq!(
            pipe(program().current_dir(&folder).args(["in.mr", "-o", output]), "").status,
            2
        );
    }
    let redirected =
        program().arg("-o").arg(&input).stdin(std::fs::File::open(&input).unwrap()).output();
    assert_eq!(redirected.unwrap().status.code(), Some(2));
    assert_eq!(read(input), WARNED);
}

#[test]
#[cfg(target_os = "linux")]
fn standard_output_by_name_is_not_replaced() {
    let mut log = tempfile::NamedTempFile::new().unwrap();
    std::io::Write::write_all(&mut log, b"before\n").unwrap();
    let stdout = log.as_file().try_clone().unwrap();
    program().args(["paper-examples/p.mr", "-o", "/dev/stdout"]).stdout(stdout).status().unwrap();
    assert_eq!(read(log.path()), "before\n(p (s u)) = u\n");
}

#[test]
fn links_stay_links() {
    let folder = folder_with(&[("deep/old", "a longer text than the new one"), ("short", "")]);
    let at = |name| folder.path().join(name);
    symlink("new", at("deep/dangling")).unwrap();
    symlink("deep/dangling", at("chain")).unwrap();
    fs::hard_link(at("deep/old"), at("twin")).unwrap();
    fs::hard_link(at("short"), at("short-twin")).unwrap();
    for (name, reached) in [("chain", "deep/new"), ("twin", "deep/old"), ("short-twin", "short")] {
        assert_eq!((write(folder.path(), name), read(at(reached))), (0, "a = 0\n".into()));
    }
    assert!(at("chain").is_symlink() && at("deep/dangling").is_symlink());
    symlink("circle", at("circle")).unwrap();
    assert_eq!((write(folder.path(), "circle"), write(folder.path(), "folder/")), (2, 2));
}

#[test]
fn the_permissions_of_the_file_decide_and_not_those_of_its_folder() {
    let folder = folder_with(&[("guarded", "old"), ("locked/open", "old")]);
    let at = |name| folder.path().join(name);
    for (name, mode) in [("guarded", 0o444), ("locked/open", 0o666), ("locked", 0o555)] {
        fs::set_permissions(at(name), Permissions::from_mode(mode)).unwrap();
    }
    let write =
        |name| (pipe(unprivileged(folder.path()).args(["-o", name]), RIGHT).status, read(at(name)));
    assert_eq!(write("guarded"), (2, "old".into()));
    assert_eq!(write("locked/open"), (0, "a = 0\n".into()));
    fs::set_permissions(at("locked"), Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn a_draft_is_never_seen_and_never_left_behind() {
    let folder = folder_with(&[("secret", "old"), ("rules.mr", RIGHT)]);
    let secret = folder.path().join("secret");
    fs::set_permissions(&secret, Permissions::from_mode(0o600)).unwrap();
    let mut command = program();
    command.current_dir(&folder).args(["eval", "rules.mr", "--stats", "-o", "secret"]);
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"a\n").unwrap();
    // The statistics follow the first result, so the draft is under way.
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!((folder.path().read_dir().unwrap().count(), read(&secret)), (2, "old".into()));

    assert_eq!(write(folder.path(), "secret"), 0);
    assert_eq!(secret.metadata().unwrap().mode() & 0o777, 0o600);
}
