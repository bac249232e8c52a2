//! Damaged input is translated or refused with an error, and never makes the library panic.

use std::path::{Path, PathBuf};
use std::{fs, panic};

use fastrand::Rng;
use macro_rule::{Diagnostic, Format, MessageFormat, Source, Specification, Translator};

const MUTANTS: u64 = 2000;

/// Bytes that mean something to the reader or the decoder: delimiters, line ends, a no-break space,
/// byte-order marks, a combining accent, a wide character, and broken UTF-8.
const BYTE_SEQUENCES: &[&[u8]] = &[
    b"(",
    b")",
    b"[",
    b"]",
    b"|",
    b"\"",
    b";",
    b"#|",
    b"|#",
    b"\\",
    b"\0",
    b"\t",
    b"\r",
    b"\n",
    b"\xC2\xA0",
    b"\xEF\xBB\xBF",
    b"\xFF\xFE",
    b"\xFE\xFF",
    b"\xCC\x81",
    b"\xE8\xAA\x9E",
    b"\xE2\x89",
    b"\x81",
];

/// Words of the language, with the declarations and attributes that the originals lack.
const WORDS: &str = "macro-rule MACRO-RULE case if else = # ≠ def @ @@ let and and* or or* not \
    true nil NIL 0 () || constants variables sort function include eval theorem :sorts Bool \
    :owise :nonexec :partial :strat :assoc :comm :id :decreases subsort membership \
    :proof by :have :induct :hide";

#[test]
fn mutated_bytes_are_translated_or_refused() {
    assert_survives(mutate_bytes);
}

#[test]
fn mutated_tokens_are_translated_or_refused() {
    assert_survives(mutate_tokens);
}

fn assert_survives(mutate: fn(&str, &mut Rng) -> Vec<u8>) {
    let originals = originals();
    let mut translated = 0;
    for seed in 0..MUTANTS {
        let mut rng = Rng::with_seed(seed);
        let mutant = mutate(rng.choice(&originals).unwrap(), &mut rng);
        match panic::catch_unwind(|| translate_and_render(&mutant)) {
            Ok(Verdict::Translated) => translated += 1,
            Ok(Verdict::Refused) => {}
            Err(_) => panic!("seed {seed} fails on b\"{}\"", mutant.escape_ascii()),
        }
    }
    // Mutants that all die in the reader, or all stay harmless, would test little.
    let expected = MUTANTS / 10..MUTANTS * 9 / 10;
    assert!(expected.contains(&translated), "{translated} of {MUTANTS} were translated");
}

enum Verdict {
    Translated,
    Refused,
}

fn translate_and_render(bytes: &[u8]) -> Verdict {
    match Translator::new().translate([Source::from_bytes("mutant.mr", bytes)]) {
        Ok(specification) => {
            assert!(!specification.warnings().iter().any(Diagnostic::is_error));
            specification.warnings().iter().for_each(assert_renders);
            run_every_command(&specification);
            Verdict::Translated
        }
        Err(diagnostics) => {
            assert!(diagnostics.iter().any(Diagnostic::is_error));
            diagnostics.iter().for_each(assert_renders);
            Verdict::Refused
        }
    }
}

fn run_every_command(specification: &Specification) {
    let [sexp, folded] = [specification.export(Format::Sexp).unwrap(), specification.fold()]
        .map(|export| macro_rule::expand(&export.to_string()).unwrap());
    assert_eq!(
        (sexp.rules(), folded.rules().len()),
        (specification.rules(), specification.rules().len())
    );
    for format in
        [Format::Text, Format::Json, Format::Maude, Format::SmtLib, Format::Tptp, Format::Rec]
    {
        match specification.export(format) {
            Ok(export) => export.write_to(std::io::sink()).unwrap(),
            Err(errors) => errors.iter().for_each(assert_renders),
        }
    }
    let (report, evaluator) =
        (specification.check().unwrap(), specification.evaluator().unwrap().max_steps(1_000));
    report.diagnostics().iter().for_each(assert_renders);
    specification.prover().run().unwrap().diagnostics().iter().for_each(assert_renders);
    for function in report.functions() {
        if let Some(stuck) = function.complete().witness() {
            assert!(
                !evaluator.evaluate(stuck).is_ok_and(|result| result.normal_form().is_defined())
            );
        }
        if let Ok(scheme) = specification.induction(function.name()) {
            assert!(!scheme.cases().is_empty() && !scheme.to_string().is_empty());
        }
    }
}

fn assert_renders(diagnostic: &Diagnostic) {
    assert!(!diagnostic.to_string().is_empty());
    for format in [MessageFormat::Human, MessageFormat::Short, MessageFormat::Json] {
        let text = diagnostic.render(format);
        assert!(text.contains(diagnostic.code().as_str()), "no code in {text}");
    }
    let json = diagnostic.render(MessageFormat::Json);
    assert!(serde_json::from_str::<serde_json::Value>(&json).unwrap().is_object());
}

fn mutate_bytes(original: &str, rng: &mut Rng) -> Vec<u8> {
    let mut bytes = original.as_bytes().to_vec();
    for _ in 0..rng.usize(1..=3) {
        let start = rng.usize(..=bytes.len());
        let end = bytes.len().min(start + rng.usize(..4));
        let replacement = match rng.u32(..4) {
            0 => Vec::new(),
            1 => vec![rng.u8(..)],
            _ => rng.choice(BYTE_SEQUENCES).unwrap().to_vec(),
        };
        bytes.splice(start..end, replacement);
    }
    if rng.u32(..10) == 0 {
        bytes.truncate(rng.usize(..=bytes.len()));
    }
    bytes
}

/// Keeps the parentheses balanced, so that the mutants get past the reader.
fn mutate_tokens(original: &str, rng: &mut Rng) -> Vec<u8> {
    let original = tokens(original);
    let words: Vec<&str> = WORDS.split_whitespace().collect();
    let mut mutant = original.clone();
    for _ in 0..rng.usize(1..=2) {
        let start = rng.usize(..=mutant.len());
        let length = if rng.bool() { expression(&mutant[start..]).len() } else { 0 };
        let replacement = match rng.u32(..4) {
            0 => &[],
            1 => &[*rng.choice(&words).unwrap()][..],
            _ => expression(&original[rng.usize(..original.len())..]),
        };
        mutant.splice(start..start + length, replacement.iter().copied());
    }
    mutant.join(" ").into_bytes()
}

/// The parentheses and names of a file, without its comments.
fn tokens(text: &str) -> Vec<&str> {
    const PARENTHESES: [char; 2] = ['(', ')'];
    text.lines()
        .map(|line| line.split_once(';').map_or(line, |(code, _comment)| code))
        .flat_map(str::split_whitespace)
        .flat_map(|word| word.split_inclusive(PARENTHESES))
        .flat_map(|piece| {
            let (name, parenthesis) = piece.split_at(piece.trim_end_matches(PARENTHESES).len());
            [name, parenthesis]
        })
        .filter(|token| !token.is_empty())
        .collect()
}

/// The tokens of the S-expression that `tokens` starts with; none at the end of a list.
fn expression<'a, 'text>(tokens: &'a [&'text str]) -> &'a [&'text str] {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        match *token {
            "(" => depth += 1,
            ")" if depth == 0 => break,
            ")" => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            return &tokens[..=index];
        }
    }
    &[]
}

fn originals() -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut paths: Vec<PathBuf> = ["paper-examples", "tests/cases"]
        .into_iter()
        .flat_map(|directory| fs::read_dir(root.join(directory)).unwrap())
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "mr"))
        .collect();
    // A seed must give the same mutant whatever order the file system lists them in.
    paths.sort();
    paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}
