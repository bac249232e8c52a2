//! Imports go one way: between the modules of the crate as `lib.rs` lists them, and within each.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::support::{project, read};

/// The source files of `module`, which is a path without its ending. Tests are left out.
fn files_of(module: &Path) -> Vec<PathBuf> {
    let within = module
        .read_dir()
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path().with_extension(""));
    let own = Some(module.with_extension("rs"))
        .filter(|file| file.exists() && !module.ends_with("tests"));
    within.flat_map(|inner| files_of(&inner)).chain(own).collect()
}

/// The first name of each path in `file` that starts with `prefix`, outside comments and tests.
fn imports(file: &Path, prefix: &str) -> BTreeSet<String> {
    let text = read(file);
    let lines = text
        .lines()
        .take_while(|line| *line != "#[cfg(test)]")
        .filter(|line| !line.trim_start().starts_with("//"));
    let code: String = lines.collect();
    let name = |path: &str| {
        path.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap().to_owned()
    };
    let paths = code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.map(name).collect()
}

#[test]
fn a_module_imports_only_from_the_groups_above_it() {
    let root = read(project("src/lib.rs"));
    let declared = |line: &str| {
        Some(line.trim_start_matches("pub ").strip_prefix("mod ")?.trim_end_matches(';').to_owned())
    };
    let mut above = BTreeSet::new();
    for group in root.split("\n\n").map(|group| Vec::from_iter(group.lines().filter_map(declared)))
    {
        for module in &group {
            for file in files_of(&project("src").join(module)) {
                let wrong = imports(&file, "crate::")
                    .into_iter()
                    .find(|used| used != module && !above.contains(used));
                assert_eq!(wrong, None, "{file:?}");
            }
        }
        above.extend(group);
    }
    assert!(above.len() > 15);
}

#[test]
fn the_files_of_a_folder_import_each_other_in_no_circle() {
    let mut imported: BTreeMap<PathBuf, Vec<PathBuf>> = BTreeMap::new();
    for file in files_of(&project("src")) {
        let siblings = imports(&file, "super::")
            .into_iter()
            .map(|name| file.with_file_name(name).with_extension("rs"));
        imported.insert(file.clone(), siblings.collect());
    }
    assert!(imported.values().flatten().filter(|file| file.exists()).count() > 100);
    // Whatever imports only what is already gone can go too. What stays is in a circle, or leads to one.
    while let Some(free) =
        imported.iter().find(|(_, used)| used.iter().all(|file| !imported.contains_key(file)))
    {
        imported.remove(&free.0.clone());
    }
    assert!(imported.is_empty(), "{:#?}", imported.keys());
}
