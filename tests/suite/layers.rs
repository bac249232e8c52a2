//! Imports go one way: down the groups of a folder, never in a circle, and hardly at all into the logic.
//!
//! A module is named by its place under `src/`, such as `reason/kernel/logic`. An item is named by
//! its module and its own name, such as `base/stack/deep`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::support::{folder_with, project, read};

/// The folders whose `lib.rs` or `mod.rs` lists its modules in groups, with a blank line between.
const GROUPED_FOLDERS: [&str; 5] = ["", "base", "translate", "write", "reason"];

/// The part of the kernel that replays proofs. It must be readable without the rest of the crate.
const LOGIC: &str = "reason/kernel/logic";

/// All that the logic may import from this crate.
const OPEN_TO_LOGIC: [&str; 4] =
    [LOGIC, "base/ordered", "base/stack", "reason/kernel/side_condition"];

#[test]
fn a_module_imports_only_from_the_groups_above_it() {
    let imports = imports_in(&project("src"));
    let mut wrong = Vec::new();
    for folder in GROUPED_FOLDERS {
        let listing = if folder.is_empty() { "lib.rs" } else { "mod.rs" };
        let groups = groups(&read(project("src").join(folder).join(listing)));
        assert!(groups.len() > 1, "src/{folder} lists no groups");
        wrong.extend(against_the_order(Path::new(folder), &groups, &imports));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn the_modules_of_a_folder_import_each_other_in_no_circle() {
    let edges = edges_between_siblings(&project("src"));
    assert!(edges.len() > 100);
    assert!(edges.iter().any(|(from, _)| from.starts_with("bin")));
    let circles = in_circles(edges);
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn the_logic_imports_only_a_few_small_tools() {
    let mut imports = imports_in(&project("src"));
    imports.retain(|import| import.module.starts_with(LOGIC));
    assert!(!imports.is_empty());
    imports.retain(|import| !OPEN_TO_LOGIC.iter().any(|open| import.target.starts_with(open)));
    assert!(imports.is_empty(), "{imports:#?}");
}

#[test]
fn paths_are_resolved() {
    for (code, expected) in [
        ("use crate::x::Y;", "x/Y"),
        ("use super::x; use super::super::y::*;", "a/x y/*"),
        ("use self::x::Y;", "a/b/x/Y"),
        ("use crate::{x::{self, y::{Z, W as V},}, u};", "x x/y/Z x/y/W u"),
        ("use super::{super::x, y};", "x a/y"),
        ("use {crate::x, std::fmt, super::y};", "x a/y"),
        ("fn f(&self) { crate::x::g::<super::Y>(self.z) }", "x/g a/Y"),
        ("pub(crate) struct X(pub(super) u8, pub(in crate::a) u8);", ""),
        ("mod inner { use super::x; } use super::y;", "a/b/x a/y"),
        ("#[cfg(test)] mod tests; use crate::x;", "x"),
        ("#[cfg(test)] fn f() { crate::x() }", "x"),
        ("mod tests { fn f() { crate::x('}', \"}\") } } use crate::y;", "y"),
        ("// crate::x\n/* /* */ crate::y */ use crate::z;", "z"),
        (r##"f("\" crate::x //", r#"" crate::y\"#, '"', '\'', crate::z)"##, "z"),
        ("fn f<'a>(x: &'a crate::X<'a>) {}", "X"),
    ] {
        let found = targets(code, Path::new(""), Path::new("a/b"));
        let expected = Vec::from_iter(expected.split_whitespace().map(PathBuf::from));
        assert_eq!(found, expected, "{code}");
    }
}

#[test]
fn a_wrong_order_and_a_circle_are_found() {
    let sources = folder_with(&[
        ("lib.rs", "mod low;\n\npub mod high;\npub(crate) mod peer;"),
        ("low.rs", "use crate::high::inner::X;"),
        ("peer.rs", "use crate::{high, low};"),
        ("high/mod.rs", "use self::inner::X; use super::low;"),
        ("high/inner.rs", "use super::Item;"),
        ("high/tests.rs", "use crate::peer;"),
        ("bin/tool/main.rs", "mod a; mod b;"),
        ("bin/tool/a.rs", "use crate::b;"),
        ("bin/tool/b/deep.rs", "use super::super::a;"),
    ]);
    let sources = sources.path();

    let groups = groups(&read(sources.join("lib.rs")));
    let imports = imports_in(sources);
    let wrong = against_the_order(Path::new(""), &groups, &imports);
    let culprits = Vec::from_iter(wrong.iter().map(|import| import.module.as_path()));
    assert_eq!(culprits, ["low", "peer"].map(Path::new));

    let circles = in_circles(edges_between_siblings(sources));
    let members = Vec::from_iter(circles.iter().map(|(from, _)| from.as_path()));
    assert_eq!(members, ["bin/tool/a", "bin/tool/b", "high", "low"].map(Path::new));
}

/// A path in the code of `module`, in a `use` or anywhere else.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Import {
    module: PathBuf,
    target: PathBuf,
}

/// The first module, or something in it, imports from the second.
type Edge = (PathBuf, PathBuf);

/// The names of the modules that `listing` declares, group by group.
fn groups(listing: &str) -> Vec<Vec<String>> {
    let declared = |paragraph| {
        let tokens = tokens(paragraph);
        let declarations = tokens.windows(3).filter(|three| three[0] == "mod" && three[2] == ";");
        Vec::from_iter(declarations.map(|three| three[1].to_owned()))
    };
    listing.split("\n\n").map(declared).filter(|group| !group.is_empty()).collect()
}

/// The imports within `folder` that lead neither to the same module nor to a group above it.
///
/// An item of the folder's own file is in no group, since a re-export there would hide the order.
fn against_the_order<'a>(
    folder: &Path,
    groups: &[Vec<String>],
    imports: &'a BTreeSet<Import>,
) -> Vec<&'a Import> {
    let group_of = |child: &Path| {
        groups.iter().position(|group| group.iter().any(|name| child.ends_with(name)))
    };
    let is_wrong = |import: &&Import| {
        let Some((from, to)) = import.between_children_of(folder) else { return false };
        // The program is a crate of its own, which `lib.rs` does not list.
        let Some(own_group) = group_of(&from) else { return false };
        group_of(&to).is_none_or(|group| group >= own_group)
    };
    imports.iter().filter(is_wrong).collect()
}

impl Import {
    /// The two different children of `folder` that this import joins, if it does.
    fn between_children_of(&self, folder: &Path) -> Option<Edge> {
        let from = self.module.strip_prefix(folder).ok()?.iter().next()?;
        let to = self.target.strip_prefix(folder).ok()?.iter().next()?;
        (from != to).then(|| (folder.join(from), folder.join(to)))
    }
}

/// Which child of a folder imports from which other, for all the folders under `sources`.
fn edges_between_siblings(sources: &Path) -> BTreeSet<Edge> {
    let mut edges = BTreeSet::new();
    for import in imports_in(sources) {
        let folders = import.module.ancestors();
        edges.extend(folders.filter_map(|folder| import.between_children_of(folder)));
    }
    edges
}

/// The edges that lie on a circle, or between two circles.
///
/// An item of a folder's own file is no module and has no edge of its own, so it is on no circle.
fn in_circles(mut edges: BTreeSet<Edge>) -> BTreeSet<Edge> {
    loop {
        let (importers, imported): (BTreeSet<_>, BTreeSet<_>) = edges.iter().cloned().unzip();
        let before = edges.len();
        edges.retain(|(from, to)| imported.contains(from) && importers.contains(to));
        if edges.len() == before {
            return edges;
        }
    }
}

/// The imports of all the files under `sources`. Tests may import anything, and are left out.
fn imports_in(sources: &Path) -> BTreeSet<Import> {
    let mut imports = BTreeSet::new();
    for file in rust_files(sources) {
        if file.ends_with("tests.rs")
            || file.parent().is_some_and(|folder| folder.ends_with("tests"))
        {
            continue;
        }
        let mut module = file.strip_prefix(sources).unwrap().with_extension("");
        if ["lib", "main", "mod"].iter().any(|name| module.ends_with(name)) {
            module.pop();
        }
        let root_depth = if module.starts_with("bin") { 2 } else { 0 };
        let root = PathBuf::from_iter(module.iter().take(root_depth));
        for target in targets(&read(&file), &root, &module) {
            imports.insert(Import { module: module.clone(), target });
        }
    }
    imports
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(rust_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files
}

/// Where the paths in `code` that start with `crate`, `super` or `self` lead.
///
/// The code is that of `module`, in the crate at `root`.
fn targets(code: &str, root: &Path, module: &Path) -> Vec<PathBuf> {
    let mut resolver = Resolver { root, targets: Vec::new() };
    resolver.module(&tokens(code), module);
    resolver.targets
}

struct Resolver<'a> {
    root: &'a Path,
    targets: Vec<PathBuf>,
}

impl Resolver<'_> {
    /// Finds the paths in the body of `module`.
    fn module<'t>(&mut self, mut tokens: &'t [&'t str], module: &Path) {
        loop {
            tokens = match tokens {
                [] => return,
                ["mod", name, "{", rest @ ..] => {
                    let (body, after) = rest.split_at(closing_brace(rest));
                    if *name != "tests" {
                        self.module(body, &module.join(name));
                    }
                    after
                }
                // The path in `pub(in crate::x)` imports nothing.
                ["pub", "(", "in", _, rest @ ..] => rest,
                ["crate" | "super" | "self", "::", ..] => self.tree(tokens, module.to_owned()),
                [_, rest @ ..] => rest,
            };
        }
    }

    /// Follows one path from `place`, into all of its braces. Returns the tokens after it.
    fn tree<'t>(&mut self, tokens: &'t [&'t str], mut place: PathBuf) -> &'t [&'t str] {
        let (&first, mut rest) = tokens.split_first().expect("a path does not end in `::`");
        match first {
            "{" => {
                while rest[0] != "}" {
                    rest = match rest {
                        [",", after @ ..] | ["as", _, after @ ..] => after,
                        _ => self.tree(rest, place.clone()),
                    };
                }
                return &rest[1..];
            }
            "crate" => place = self.root.to_owned(),
            "super" => assert!(place.pop(), "`super` leaves the crate"),
            "self" | "<" => {}
            name => place.push(name),
        }
        if let ["::", after @ ..] = rest {
            return self.tree(after, place);
        }
        self.targets.push(place);
        rest
    }
}

/// The position of the brace that closes the block in which `tokens` start.
fn closing_brace(tokens: &[&str]) -> usize {
    let mut depth = 1;
    let closes = |token: &&str| {
        match *token {
            "{" => depth += 1,
            "}" => depth -= 1,
            _ => {}
        }
        depth == 0
    };
    tokens.iter().position(closes).expect("a block is closed")
}

/// The words and marks of `code`, without its comments, strings and characters.
fn tokens(mut code: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = code.chars().next() {
        if let Some(rest) = after_comment(code).or_else(|| after_literal(code)) {
            code = rest;
            continue;
        }
        let after_word = code.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        let length = match code.len() - after_word.len() {
            0 if code.starts_with("::") => 2,
            0 => first.len_utf8(),
            word => word,
        };
        if !first.is_whitespace() {
            tokens.push(&code[..length]);
        }
        code = &code[length..];
    }
    tokens
}

/// What follows the comment that `code` starts with, if it starts with one.
fn after_comment(code: &str) -> Option<&str> {
    if code.starts_with("//") {
        return Some(code.trim_start_matches(|c| c != '\n'));
    }
    let mut rest = code.strip_prefix("/*")?;
    while !rest.starts_with("*/") {
        rest = after_nested_comment_or_character(rest)?;
    }
    Some(&rest[2..])
}

fn after_nested_comment_or_character(code: &str) -> Option<&str> {
    if code.starts_with("/*") { after_comment(code) } else { after_character(code) }
}

/// What follows the string or character that `code` starts with, if it starts with one.
fn after_literal(code: &str) -> Option<&str> {
    if let Some(raw) = code.trim_start_matches(['b', 'c']).strip_prefix('r') {
        let quoted = raw.trim_start_matches('#');
        let hashes = &raw[..raw.len() - quoted.len()];
        let (_, rest) = quoted.strip_prefix('"')?.split_once(&format!("\"{hashes}"))?;
        return Some(rest);
    }
    if let Some(escaped) = code.strip_prefix("'\\") {
        let (_, rest) = after_character(escaped)?.split_once('\'')?;
        return Some(rest);
    }
    if let Some(character) = code.strip_prefix('\'') {
        // A lifetime has no second quote.
        return after_character(character)?.strip_prefix('\'');
    }
    let mut rest = code.strip_prefix('"')?;
    while !rest.starts_with('"') {
        rest = after_character(rest.strip_prefix('\\').unwrap_or(rest))?;
    }
    Some(&rest[1..])
}

fn after_character(code: &str) -> Option<&str> {
    code.strip_prefix(|_: char| true)
}
