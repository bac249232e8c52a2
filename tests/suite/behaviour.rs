//! What each function of paper-examples/ and rules/ computes.
//!
//! A file `tests/behaviour/NAME.txt` has a line `files: PATH ...`, and then lines `TERM => VALUE`.
//! A later `files:` line starts anew. In a term, `#3` is short for `(s (s (s 0)))`.

use std::path::PathBuf;

use macro_rule::{Source, Specification, Term, Translator};

use crate::support::{files_in, nested, project, read};

/// Files that run together, and terms to run.
pub(crate) struct Behaviour {
    pub(crate) files: Vec<PathBuf>,
    pub(crate) examples: Vec<Example>,
}

pub(crate) struct Example {
    pub(crate) term: String,
    pub(crate) value: String,
}

impl Behaviour {
    pub(crate) fn all() -> Vec<Behaviour> {
        let mut all: Vec<Behaviour> = Vec::new();
        let texts: Vec<String> = files_in("tests/behaviour", "txt").iter().map(read).collect();
        for line in texts.iter().flat_map(|text| text.lines()) {
            if let Some(paths) = line.strip_prefix("files: ") {
                all.push(Behaviour {
                    files: paths.split(' ').map(project).collect(),
                    examples: Vec::new(),
                });
            } else if !line.is_empty() && !line.starts_with(';') {
                let (term, value) = line.split_once(" => ").unwrap_or_else(|| panic!("{line}"));
                let example = Example { term: with_numerals(term), value: with_numerals(value) };
                all.last_mut().unwrap().examples.push(example);
            }
        }
        all
    }

    /// The files, with an `eval` form for each term and then for its value.
    pub(crate) fn specification(&self) -> Specification {
        let forms = self
            .examples
            .iter()
            .map(|Example { term, value }| format!("(eval {term}) (eval {value})\n"));
        let evals = Source::new("examples", &forms.collect::<String>());
        let sources = self.files.iter().map(|path| Source::read(path).unwrap()).chain([evals]);
        let specification =
            Translator::new().translate(sources).unwrap_or_else(|errors| panic!("{errors}"));
        assert!(specification.warnings().is_empty(), "{:#?}", specification.warnings());
        specification
    }
}

fn with_numerals(text: &str) -> String {
    let mut pieces = text.trim().split('#');
    let mut expanded = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
        expanded += &nested("s", piece[..piece.len() - rest.len()].parse().unwrap(), "0");
        expanded += rest;
    }
    expanded
}

#[test]
fn every_function_has_an_example() {
    let behaviours = Behaviour::all();
    for path in files_in("paper-examples", "mr").into_iter().chain(files_in("rules", "mr")) {
        let relevant = behaviours.iter().filter(|behaviour| behaviour.files.contains(&path));
        let terms = relevant.flat_map(|behaviour| &behaviour.examples).map(|example| &example.term);
        let tested: Vec<_> = terms.map(|term| term.parse::<Term>().unwrap().head()).collect();

        let specification = crate::support::translate_file(&path).unwrap();
        let is_own = |rule: &&macro_rule::Rule| {
            !specification.location(rule).unwrap().file().starts_with('<')
        };
        for rule in specification.rules().iter().filter(is_own) {
            assert!(
                tested.contains(&rule.lhs().head()),
                "{}: {}",
                path.display(),
                rule.lhs().head()
            );
        }
    }
}
