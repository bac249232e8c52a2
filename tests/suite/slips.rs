//! The usual slips: where the diagnostic points, and that it says how to mend them.

use macro_rule::MessageFormat;

use crate::support::{codes, diagnostics, files_in, read};

/// `«` in `marked` stands before the place of the only diagnostic, whose text must hold `advice`.
#[track_caller]
pub(crate) fn assert_slip(marked: &str, code: &str, advice: &str) {
    let (before, _) = marked.split_once('«').unwrap();
    let line = before.matches('\n').count() + 1;
    let column = before.rsplit('\n').next().unwrap().chars().count() + 1;

    let result = macro_rule::expand(&marked.replace('«', ""));
    let found = diagnostics(&result);
    assert_eq!(codes(found), [code], "{marked}: {found:#?}");
    let (place, text) = (found[0].location().unwrap(), found[0].render(MessageFormat::Human));
    assert_eq!((place.line(), place.column()), (line, column), "{text}");
    assert!(text.contains(advice), "no `{advice}` in\n{text}");
}

#[test]
fn forgotten_condition_list() {
    assert_slip("(macro-rule (f x y) (if («= x y) 0 1))", "syntax", "`((= ...))`");
    assert_slip("(macro-rule (m x l) (if («m x l) 0 1))", "syntax", "`((m ...))`");
    assert_slip(
        "(macro-rule (f x) (if («p x) 0 1))\n(macro-rule (p x) x)",
        "syntax",
        "`((p ...))`",
    );
    assert_slip("(macro-rule (f x l) (if («m x l) 0 1))", "unbound-variable", "`((m ...))`");
    assert_slip("(macro-rule (f x l) (case («m x l) 0))", "unbound-variable", "`((m ...))`");
    assert_slip("(macro-rule (f b) (if «b 0 1))", "syntax", "`(b)`");
}

#[test]
fn bindings_the_wrong_way_round() {
    assert_slip("(macro-rule (f x) (case ((let h «(g x))) 0))", "syntax", "`(let (g x) h)`");
    assert_slip("(macro-rule (f x) (case ((let h «0)) h))", "syntax", "`(let 0 h)`");
    assert_slip("(macro-rule (f x) (case ((@ «(s u) x)) 0))", "syntax", "`(@ x (s u))`");
    assert_slip("(macro-rule (f x) (case ((@ «nil x)) 0))\n(variables x)", "syntax", "`(@ x nil)`");
    assert_slip("(macro-rule (f x) (case ((@@ «(g x) (s u))) 0))", "syntax", "`(@ (g x) (s u))`");
}

#[test]
fn malformed_meta_terms() {
    assert_slip(
        "(macro-rule (f x) (case ((p x)) «(true x)))",
        "name-clash",
        "a predicate is compared",
    );
    assert_slip("(eval (s «(if ((p 0)) 0 1)))", "syntax", "move it outwards");
    assert_slip("(macro-rule (f x) (case «else 0 ((p x)) 1))", "syntax", "must be the last");
    assert_slip("(macro-rule (f x) (case ((p x)) 0 («else) 1))", "syntax", "no parentheses");
    assert_slip("(macro-rule (f x) (case «((p x)) ((q x)) 1))", "syntax", "has no result");
    assert_slip("(macro-rule (f x) «(if ((p x)) 0))", "syntax", "add the other result");
    assert_slip("(macro-rule (f x) «(case))", "syntax", "no cases");
    assert_slip("(macro-rule (f x) «(g))", "syntax", "without parentheses: `g`");
    assert_slip("(macro-rule (f x) «())", "syntax", "`nil`");
    assert_slip("(macro-rule (f x) x «x)", "syntax", "only one result");
    assert_slip("(macro-rule (f «if) 0)", "syntax", "keyword");
    assert_slip("(variables x) (macro-rule «x 0)", "syntax", "is a variable");
}

#[test]
fn habits_from_other_languages() {
    assert_slip("(macro-rule (f x) (case «((= x 0) 1) ((= x 1) 2)))", "syntax", "around the two");
    assert_slip("(macro-rule (f x) (case «(((@ x 0)) (g x))))", "syntax", "around the two");
    assert_slip("(macro-rule (f x) («let ((y (g x))) y))", "syntax", "`let` is a condition");
    assert_slip("(macro-rule (f x) (if ((x «= 0)) 1 2))", "syntax", "`(= LEFT RIGHT)`");
    assert_slip("(macro-rule (f x) «= x)", "syntax", "has no `=`");
    assert_slip("(macro-rule (f x) (case ((@ «0 x)) 1))", "syntax", "`(@ x 0)`");
}

#[test]
fn characters_that_are_not_what_they_seem() {
    assert_slip("(macro-rule (f x\u{200B}) «x)", "unbound-variable", "U+200B");
    assert_slip("(macro-rule (f x) (g x«|y|))", "syntax", "runs into");
    assert_slip("(macro-rule (gr«Ã¶sse x) x)", "encoding", "save all of it as UTF-8");
}

#[test]
fn what_cannot_be_negated_shows_what_negates_it() {
    for (marked, negator) in [
        ("(case («(@ x 0)) 1 else 2)", "else"),
        ("(if («(def x)) 1 2)", "if"),
        ("(case ((not (and «(def x)))) 1)", "not"),
        ("(case ((or* «(@ x 0) (p x))) 1)", "or*"),
        ("(case ((and* (or «(def x)) (p x))) 1)", "and*"),
        ("(if ((or* (p x) «(def x))) 1 2)", "if"),
    ] {
        let needs = format!("this `{negator}` needs the negation");
        assert_slip(&format!("(macro-rule (f x) {marked})"), "not-negatable", &needs);
    }
}

#[test]
fn misspellings() {
    assert_slip("(«macro-rul (f x) x)", "syntax", "did you mean `macro-rule`?");
    assert_slip("(macro-rule (f x) («cas ((p x)) 0))", "syntax", "did you mean `case`?");
    assert_slip("(macro-rule (f x) («iff ((p x)) 0 1))", "syntax", "did you mean `if`?");
    assert_slip("(macro-rule (f x) (case ((p x)) 0 «esle 1))", "syntax", "did you mean `else`?");
    assert_slip("(macro-rule (f tail) «tial)", "unbound-variable", "did you mean `tail`?");
    assert_slip("(macro-rule (f x) «flase)", "unbound-variable", "did you mean `false`?");
    assert_slip(
        "(macro-rule (f x) (case ((lett (g x) «y)) 0))",
        "unbound-variable",
        "did you mean `let`?",
    );
    assert_slip("(macro-rule (f «NIL) 0)", "letter-case", "did you mean `nil`?");
}

#[test]
fn bindings_that_are_lost_or_missing() {
    let rebinds = "(let (cons x l) l) re-binds l";
    assert_slip("(macro-rule (f x l) (case («(let (cons x l) l)) l))", "rebinding", rebinds);
    assert_slip("(macro-rule (f l) (case («(@ l (c x l))) l))", "rebinding", "`@@`");
    assert_slip("(macro-rule (f x) (case ((@@ x 0)) «x))", "unbound-variable", "`@@` unbinds");
    assert_slip("(macro-rule (f x) (case ((@ «y 0)) x))", "unbound-variable", "nothing binds");
    assert_slip("(macro-rule (f x) (if ((= x (s «u))) u 0))", "unbound-variable", "negation");
    assert_slip("(macro-rule (f x) (case ((= x (f «u))) 0))", "unbound-variable", "nothing binds");
    assert_slip("(macro-rule (f c) (case ((= c «red)) 0))", "unbound-variable", "(constants red)");
    assert_slip("(macro-rule (f x) (case ((@ x 0) (@ «x 1)) 0))", "match-on-let", "second time");
    assert_slip(
        "(macro-rule (f x y) (case ((@ x (s «y))) 0))",
        "pattern-variable-in-use",
        "new name",
    );
}

#[test]
fn names_that_may_be_misread() {
    let advice = "`(constants y)` or `(variables y)`";
    assert_slip("(macro-rule (f x y) (case ((@ x «y)) 0))", "ambiguous-name", advice);
    let colours = "(macro-rule (warm red) true) (macro-rule (warm «blue) false)";
    assert_slip(colours, "ambiguous-name", "(constants red blue)");
    for sound in [
        "(variables x y) (macro-rule (f x) 0) (macro-rule (f y) 1)",
        "(macro-rule (f x) x) (macro-rule (f y) y)",
        "(macro-rule (f x) 0) (macro-rule (f x) 1)",
        "(macro-rule (f x x) 0) (macro-rule (f x y) 1)",
    ] {
        assert!(macro_rule::expand(sound).unwrap().warnings().is_empty(), "{sound}");
    }
}

#[test]
fn the_misprints_of_the_paper() {
    let plus =
        "(macro-rule (+ x y)\n  (case\n    ((@ x 0))\n    y\n    «((@ x (s u))\n     (s (+ u y))))";
    assert_slip(plus, "syntax", "add `)` after this");
    assert_slip(&format!("{plus}\n(macro-rule (f x) x)"), "syntax", "left open");
    assert_slip(&format!("{plus}\n(constants a)\n"), "syntax", "left open");
    assert_slip(&plus.replace('\n', " "), "syntax", "left open");
    let fragment =
        "(macro-rule (d x y k)\n  (if «((= x y)\n      (d x y k)\n      (cons y (d x y k))))";
    assert_slip(fragment, "syntax", "left open");
}

#[test]
fn other_brackets_and_quotes() {
    let extra = "(macro-rule (f x)\n  (case\n    ((@ x 0))«)\n    1))";
    assert_slip(extra, "syntax", "one closing parenthesis too many");
    assert_slip("(macro-rule (f x) x)«)", "syntax", "remove it");
    assert_slip("(macro-rule (f x) (case [(p x)«) x))", "syntax", "write `]`");
    assert_slip("(macro-rule (f x) «|x))", "syntax", "close it with `|`");
    assert_slip("(macro-rule (f x) «#| x))", "syntax", "close it with `|#`");
    assert_slip("(macro-rule (f x) «\"x\")", "syntax", "`|x|`");
    assert_slip("«a comment (with no) semicolon\n(macro-rule (f x) x)", "syntax", "`;`");
}

/// A single lost or doubled parenthesis, anywhere in the paper's examples, gives one error, and
/// nearly always on the right line.
#[test]
fn a_slip_of_one_parenthesis_is_found_on_its_line() {
    let (mut tried, mut on_its_line) = (0, 0);
    for text in files_in("paper-examples", "mr").iter().map(read) {
        for (offset, _) in text.match_indices(')') {
            let line_start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
            if text[line_start..offset].contains(';') {
                continue;
            }
            let line = text[..offset].matches('\n').count() + 1;
            for replacement in ["", "))"] {
                let slipped = format!("{}{replacement}{}", &text[..offset], &text[offset + 1..]);
                let errors = macro_rule::expand(&slipped).unwrap_err();
                let mut errors = errors.iter().filter(|diagnostic| diagnostic.is_error());
                let labels = errors.next().unwrap().labels();
                assert!(errors.next().is_none(), "{slipped}");
                let mend = if replacement.is_empty() { labels.last() } else { labels.first() };
                tried += 1;
                on_its_line += usize::from(mend.unwrap().location().line() == line);
            }
        }
    }
    assert!(tried > 400 && on_its_line * 100 >= tried * 95, "{on_its_line} of {tried}");
}

#[test]
fn one_run_reports_every_error() {
    let text = "(macro-rule (f x) (g (h) (k)))\n\
                (macro-rule (a x) (case ((p x) x))\n\
                (macro-rule (b x) (f x x))\n\
                (macro-rule (c x) (case ((let x y) (@ y 0)) zz))";
    let errors = macro_rule::expand(text).unwrap_err();
    assert_eq!(
        codes(&errors),
        ["syntax", "syntax", "syntax", "arity", "match-on-let", "unbound-variable"]
    );
}

#[test]
fn a_place_far_along_a_line_keeps_its_column() {
    let text = format!("#| {} |# (macro-rule (f x) (g))", "é".repeat(5_000));
    let rendered = macro_rule::expand(&text).unwrap_err()[0].render(MessageFormat::Human);
    assert!(rendered.contains("<input>:1:5026") && rendered.len() < 2_000, "{rendered}");
}
