//! `fmt`.

use std::path::PathBuf;

use fastrand::Rng;
use macro_rule::{Source, Translator};

use crate::support::{
    codes, files_in, folder_with, nested, on_small_stack, pipe, printed, program, read, run,
};

#[track_caller]
fn tidy(text: &str, width: usize) -> String {
    Source::new("test.mr", text)
        .formatted(width)
        .unwrap_or_else(|errors| panic!("{errors}\n{text}"))
        .text()
        .to_owned()
}

#[test]
fn one_line_gets_the_layout_of_the_paper() {
    let line = "(macro-rule (delete x l) (case ((@ l nil)) nil ((@ l (cons y k)) (let (delete x k) h)) (if ((= x y)) h (cons y h)))) (eval   (f [g x] ) )";
    let expected = "\
(macro-rule (delete x l)
  (case
    ((@ l nil))
    nil
    ((@ l (cons y k))
     (let (delete x k) h))
    (if ((= x y))
        h
        (cons y h))))
(eval (f [g x]))
";
    assert_eq!(tidy(line, 28), expected);
}

#[test]
fn results_beside_their_conditions_are_aligned() {
    let text =
        "(macro-rule (f x)\n(case ((@ x 0)) a\n((@ x (s u)))      b else c) :decreases\n(x))";
    assert_eq!(
        tidy(text, 100),
        "(macro-rule (f x)\n  (case\n    ((@ x 0))     a\n    ((@ x (s u))) b\n    else          c)\n  :decreases (x))\n"
    );
}

#[test]
fn comments_blank_lines_and_spellings_stay() {
    for text in [
        "",
        "; only a comment\n",
        "; one\n\n\n(constants a)   ; two\n#| three\n  #| nested |# |#\n\n(constants |b| gro\u{308}ße |two\nlines|)\n; end\n",
        "(macro-rule (f x) ; a remark that is far too long for the line\n  ; below\n\n  (g #| why |# x) ; last\n  )\n",
        "(sort A a) ; one\n           ; two\n(sort B b  ; three\n           ; four\n  c)\n",
        "(MACRO-RULE   (F X)\n 'X)\n",
    ] {
        assert_eq!(tidy(text, 40), text);
    }
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.replace('\n', "\r\n").into_bytes(),
        |text| format!("{}\x1A", text.replace('\n', "\r")).into_bytes(),
        |text| format!("\u{FEFF}{text}").into_bytes(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        let folder = folder_with(&[]);
        let path = folder.path().join("a.mr");
        std::fs::write(&path, encode("; größe\n( constants  größe)\n")).unwrap();
        assert_eq!(pipe(program().arg("fmt").arg(&path), "").status, 0);
        assert_eq!(std::fs::read(&path).unwrap(), encode("; größe\n(constants größe)\n"));
    }
}

#[test]
fn a_text_that_would_read_back_differently_is_refused() {
    let only_the_blank_is_not_utf8 = b"(constants\xA0\xC4\x80)";
    assert_eq!(
        codes(&Source::from_bytes("a.mr", only_the_blank_is_not_utf8).formatted(100).unwrap_err()),
        ["unsupported"]
    );
}

#[test]
fn the_command_leaves_alone_what_it_cannot_format() {
    let files = [
        ("untidy.mr", "(constants a)\n(constants  b)"),
        ("broken.mr", "(constants  a)\n(macro-rule (f x))"),
        ("other.smt2", "(declare-sort  S 0)"),
    ];
    let folder = folder_with(&files);
    let fmt = |arguments: &[&str]| {
        pipe(program().current_dir(folder.path()).arg("fmt").args(arguments), "")
    };
    let texts = || files.map(|(name, _)| read(folder.path().join(name)));

    let checked = fmt(&["--check", "untidy.mr"]);
    assert_eq!(
        (checked.status, checked.stdout.as_str(), texts()),
        (1, "untidy.mr:2: not formatted\n", files.map(|(_, text)| text.to_owned()))
    );
    let all = fmt(&["broken.mr", "untidy.mr", "other.smt2"]);
    assert!(
        all.status == 1 && all.stderr.contains("broken.mr:2:1") && all.stderr.contains("TIP"),
        "{}",
        all.stderr
    );
    assert_eq!(texts(), ["(constants a)\n(constants b)\n", files[1].1, files[2].1]);
    assert_eq!(fmt(&["--check", "untidy.mr"]).status, 0);
    assert_eq!(run(&["fmt"], files[0].1).stdout, texts()[0]);
}

#[test]
fn depth_takes_no_stack_and_no_quadratic_text() {
    on_small_stack(|| {
        for text in [
            nested("s", 9_000, "0"),
            nested("cons\n(f x)\n", 9_000, "nil"),
            nested("case ((p x))", 9_000, "0"),
        ] {
            let once = tidy(&format!("(macro-rule (f x) {text})"), 100);
            assert!(once.len() < 20 * text.len() && tidy(&once, 100) == once);
        }
    });
}

fn shipped() -> Vec<PathBuf> {
    ["rules", "rules/laws", "examples"]
        .into_iter()
        .flat_map(|folder| files_in(folder, "mr"))
        .collect()
}

#[test]
fn the_library_and_the_examples_are_formatted() {
    shipped()
        .into_iter()
        .for_each(|path| assert!(tidy(&read(&path), 100) == read(&path), "{path:?}"));
}

/// With other blanks and new comments between the tokens.
fn shuffled(text: &str, rng: &mut Rng) -> String {
    const GAPS: [&str; 11] = [
        " ",
        "\t ",
        "\n ",
        "\n\n\n ",
        " ; a (b\n ",
        "\n ; |# c\n\n ",
        "#|d|#",
        " #| e\n; f |# ",
        "\n #|g|#\n ",
        "#|h|#;i\n ",
        " #|j|#\n ",
    ];
    let odds = rng.choice([2, 10, 100]).unwrap();
    let keeps_lines = rng.bool();
    let code = text
        .lines()
        .map(|line| line.split(';').next().unwrap())
        .collect::<Vec<_>>()
        .join(if keeps_lines { "\n" } else { " " });
    let pieces = code.split_inclusive([' ', '(', ')']);
    pieces
        .flat_map(|piece| [piece, if rng.u8(..odds) == 0 { rng.choice(GAPS).unwrap() } else { "" }])
        .collect()
}

#[test]
fn the_rules_stay_the_same_and_a_second_run_changes_nothing() {
    let paths = [shipped(), files_in("paper-examples", "mr")].concat();
    let rules = |text: &str| {
        Translator::new()
            .translate([Source::new("test.mr", text)])
            .map(|found| printed(&found))
            .ok()
    };
    let marks = |text: &str| text.split_whitespace().collect::<String>();
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (text, width) = (shuffled(&read(rng.choice(&paths).unwrap()), rng), rng.usize(1..120));
        let once = tidy(&text, width);
        assert_eq!(marks(&once), marks(&text), "seed {seed}");
        assert_eq!(rules(&once), rules(&text), "seed {seed}");
        let twice = tidy(&once, width);
        assert!(
            twice == once,
            "seed {seed}: {:?}",
            once.lines().zip(twice.lines()).skip_while(|(a, b)| a == b).take(4).collect::<Vec<_>>()
        );
        assert!(once.lines().all(|line| !line.ends_with(' ')), "seed {seed}");
    }
}
