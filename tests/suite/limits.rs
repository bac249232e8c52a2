//! Up to a limit all is well, on a small stack too; past it comes the error `limit`.

use macro_rule::{Diagnostics, Format, MessageFormat, Source, Term, Translator};

use crate::support::{codes, nested, on_small_stack, rules};

const NESTING: usize = 10_000;

#[track_caller]
fn assert_limit(errors: Option<Diagnostics>, figure_or_option: &str) {
    let errors = errors.expect("expected an error");
    assert_eq!(codes(&errors), ["limit"]);
    assert!(errors[0].location().is_some());
    assert!(errors[0].render(MessageFormat::Human).contains(figure_or_option), "{errors}");
}

fn ors(count: usize) -> String {
    "(or (p x) (q x))".repeat(count)
}

/// `x{count}` stands for `wrapped` applied `count` times, each time to all that came before.
fn lets(count: usize, wrapped: &str) -> String {
    (0..count)
        .map(|i| format!("(let {} x{})", wrapped.replace('_', &format!("x{i}")), i + 1))
        .collect()
}

#[test]
fn every_kind_of_nesting_fits_a_small_stack() {
    let depth = NESTING - 4;
    let in_condition = |keyword| format!("(case ({}) x)", nested(keyword, depth, "(p x)"));
    let bodies = [
        nested("s", NESTING - 1, "x"),
        format!("(case ((@ x {})) x)", nested("s", depth, "u")),
        format!("(case ((= x {})) u)", nested("s", depth, "u")),
        format!("(if ({}) x 0)", nested("and*", depth, "(p x)")),
        in_condition("not"),
        in_condition("or"),
        in_condition("or*"),
        nested("case ()", depth, "x"),
        nested("case else", depth, "x"),
        nested("if ((or)) 0", depth, "x"),
        format!("(case ({}) x{NESTING})", lets(NESTING, "(s _)").replace("x0", "x")),
    ];
    on_small_stack(move || {
        for body in bodies {
            let source = Source::new("deep.mr", &format!("(macro-rule (f x) {body})"));
            let specification = Translator::new().trace([source], 100, |_| ()).unwrap();
            assert!(specification.warnings().is_empty());
            for format in [Format::Text, Format::Prefix, Format::Sexp, Format::Json] {
                let length = specification.export(format).unwrap().to_string().len();
                assert!((1..1_000_000).contains(&length));
            }
        }
    });
}

#[test]
fn a_term_of_any_depth_is_compared_printed_and_dropped() {
    on_small_stack(|| {
        let zero: Term = "0".parse().unwrap();
        let s = macro_rule::Symbol::new("s");
        let numeral = || (0..200_000).fold(zero.clone(), |inner, _| Term::apply(s, [inner]));
        assert!(numeral() == numeral());
        assert_eq!(numeral().to_string().len(), 800_001);
    });
}

#[test]
fn nesting_past_the_limit() {
    on_small_stack(|| {
        let written = format!("(macro-rule (f x) {})", nested("s", NESTING, "x"));
        assert_limit(macro_rule::expand(&written).err(), "10,000");
        assert_limit(macro_rule::expand(&"(".repeat(100_000)).err(), "10,000");
        let built = format!("(macro-rule (f x0) (case ({}) x10001))", lets(NESTING + 1, "(s _)"));
        assert_limit(macro_rule::expand(&built).err(), "10,000");
    });
}

#[test]
fn rules_are_counted_before_any_is_built() {
    let product = |count| format!("(macro-rule (f x) (case ({}) x))", ors(count));
    assert_limit(macro_rule::expand(&product(20)).err(), "1,048,576");
    assert_limit(macro_rule::expand(&product(200)).err(), "max_rules");

    let limited =
        |most| Translator::new().max_rules(most).translate([Source::new("f", &product(3))]);
    assert_eq!(limited(8).unwrap().rules().len(), 8);
    assert_limit(limited(7).err(), "max_rules");
}

#[test]
fn symbols_are_counted_exactly() {
    // `(f (s u)) = (g (s u) (s u)) ← (p (s u)) = true` has 12 symbols.
    let text = "(macro-rule (f x) (case ((p x) (@ x (s u))) (g x x)))";
    let limited = |most| Translator::new().max_size(most).translate([Source::new("f", text)]);
    assert!(limited(12).is_ok());
    assert_limit(limited(11).err(), "max_size");
}

#[test]
fn lets_that_double_a_term() {
    let doubling = |count, ors: String| {
        format!("(macro-rule (f x x0) (case ({} {ors}) x{count}))", lets(count, "(g _ _)"))
    };
    assert!(macro_rule::expand(&doubling(18, ors(0))).is_ok());
    assert_limit(macro_rule::expand(&doubling(19, ors(0))).err(), "1,000,000 symbols");
    assert_limit(macro_rule::expand(&doubling(500, ors(0))).err(), "1,000,000 symbols");
    assert_limit(macro_rule::expand(&doubling(18, ors(8))).err(), "100,000,000 symbols");
    let unused = format!("(macro-rule (f x0) (case ({}) x0))", lets(500, "(g _ _)"));
    assert_eq!(rules(&unused), ["(f x0) = x0"]);
}

#[test]
fn work_that_leaves_no_symbol_is_limited_too() {
    let text = format!("(macro-rule (f x x0) (case ({} {}) x))", ors(16), lets(1_000, "_"));
    assert_limit(macro_rule::expand(&text).err(), "max_size");
}

#[test]
fn a_branch_with_no_path_is_dropped_before_its_neighbours_are_expanded() {
    let many = ors(100);
    for dead in [
        format!("({many} (or)) 0"),
        format!("({many}) (case ((not (and))) 0)"),
        format!("((or)) (case ({many}) 0)"),
        format!("((or (and {many} (or)))) 0"),
    ] {
        assert_eq!(rules(&format!("(macro-rule (f x) (case {dead} () 1))")), ["(f x) = 1"]);
    }
    let settled = format!("(macro-rule (f x) (case ((or* (and) (and {many}))) 1))");
    assert_eq!(rules(&settled), ["(f x) = 1"]);
}

#[test]
fn a_huge_form_is_refused_before_it_is_held_whole() {
    let text = format!("(macro-rule (f x) (g {}))\n(macro-rule (h x) (k))", "x ".repeat(2_200_000));
    assert_eq!(codes(&macro_rule::expand(&text).unwrap_err()), ["limit", "syntax"]);
}

#[test]
fn an_endless_file() {
    let source = Source::from_reader("endless", std::io::repeat(b' ')).unwrap();
    assert_limit(Translator::new().translate([source]).err(), "32 MiB");
}
