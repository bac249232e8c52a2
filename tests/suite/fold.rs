//! Folding, then expanding, gives the rules back.

use std::collections::{BTreeSet, HashMap};

use macro_rule::{Format, Owise, Rule, Selection, Source, Specification, Term, Translator};

use crate::random::{Features, Random};
use crate::support::{
    codes, files_in, nested, on_small_stack, project, read, run, squeezed, translate_file,
};
use crate::tools::{export, written};

/// The rule with its variables numbered in order of appearance.
pub(crate) fn canonical(rule: &Rule) -> String {
    let mut numbers = HashMap::new();
    let conditions = rule.conditions().iter().flat_map(|condition| condition.terms());
    let symbols = [rule.lhs()]
        .into_iter()
        .chain(conditions)
        .chain([rule.rhs()])
        .flat_map(Term::subterms)
        .map(|term| {
            let next = numbers.len();
            if term.is_variable() {
                format!("?{}", numbers.entry(term.head()).or_insert(next))
            } else {
                term.head().to_string()
            }
        });
    let relations: Vec<_> =
        rule.conditions().iter().map(|condition| condition.relation()).collect();
    format!(
        "{} {relations:?} {} {}",
        symbols.collect::<Vec<_>>().join(" "),
        rule.is_lemma(),
        rule.is_owise()
    )
}

fn overlap(a: &Term, b: &Term) -> bool {
    a.is_variable()
        || b.is_variable()
        || (a.head() == b.head()
            && a.arguments().iter().zip(b.arguments()).all(|(a, b)| overlap(a, b)))
}

/// Gives the folded text.
#[track_caller]
pub(crate) fn assert_folds(flat: &Specification) -> String {
    let text = flat.fold().to_string();
    let folded = Translator::new().owise(Owise::Keep).translate([Source::new("folded.mr", &text)]);
    let folded = folded.unwrap_or_else(|errors| panic!("{errors}\n{text}"));
    let kinds = |specification: &Specification| {
        codes(specification.warnings()).into_iter().collect::<BTreeSet<_>>()
    };
    assert!(kinds(&folded).is_subset(&kinds(flat)), "{:#?}\n{text}", folded.warnings());
    assert_eq!(folded.eval_terms(), flat.eval_terms());

    let [flat, folded] = [flat, &folded].map(|all| all.select(Selection::Own));
    // Where each rule went; equal rules are taken in order.
    let mut places: HashMap<String, Vec<usize>> = HashMap::new();
    folded
        .rules()
        .iter()
        .enumerate()
        .rev()
        .for_each(|(place, rule)| places.entry(canonical(rule)).or_default().push(place));
    let place_of = |rule| {
        places
            .get_mut(&canonical(rule))
            .and_then(Vec::pop)
            .unwrap_or_else(|| panic!("lost {rule}\n{text}"))
    };
    let moved: Vec<(&Rule, usize)> =
        flat.rules().iter().zip(flat.rules().iter().map(place_of)).collect();
    assert_eq!(moved.len(), folded.rules().len(), "{text}");
    for (index, (earlier, earlier_place)) in moved.iter().enumerate() {
        for (later, later_place) in &moved[index..] {
            assert!(
                earlier_place <= later_place || !overlap(earlier.lhs(), later.lhs()),
                "{earlier} / {later}\n{text}"
            );
        }
    }
    text
}

/// REC, to `sexp`, to REC.
#[track_caller]
pub(crate) fn assert_survives_sexp(from_rec: &Specification) {
    let again = macro_rule::expand(&export(&written(from_rec, Format::Sexp), Format::Rec)).unwrap();
    let [before, after] = [from_rec, &again]
        .map(|specification| specification.rules().iter().map(canonical).collect::<Vec<_>>());
    assert_eq!((before, from_rec.eval_terms()), (after, again.eval_terms()));
}

fn folded(text: &str) -> String {
    let flat =
        Translator::new().owise(Owise::Keep).translate([Source::new("flat.mr", text)]).unwrap();
    squeezed(&assert_folds(&flat))
}

#[test]
fn the_flat_rules_of_memberp_give_the_definitions_of_the_paper() {
    for name in ["memberp", "memberp-or"] {
        let paper = read(project(&format!("paper-examples/{name}.mr")));
        let flat = format!("(sort List nil (cons Elem List)) {}", export(&paper, Format::Sexp));
        let definition = &paper[paper.find("(macro-rule").unwrap()..];
        assert!(folded(&flat).ends_with(&squeezed(definition)), "{}", folded(&flat));
    }
}

#[test]
fn only_conditions_that_are_complementary_to_the_letter_make_an_else() {
    for text in [
        "(macro-rule (f x) (case ((p x)) 0 ((= (p x) false)) 1))",
        "(macro-rule (f x y) (case ((= x y)) 0 ((# y x)) 1))",
        "(macro-rule (f x) (case ((p x)) 0 ((q x)) 1 else 2))",
        "(macro-rule (f x) (if ((p x) (q x)) 0 1))",
        "(macro-rule (f x) (if ((= (not x) true)) 0 (if ((= x 0)) 1 2)))",
    ] {
        assert_eq!(folded(text), text);
    }
}

#[test]
fn a_large_repeated_term_becomes_a_let() {
    let flat = "(macro-rule (f x) (case ((p (g x (s x) 0))) (k (g x (s x) 0) (s x))))";
    assert_eq!(folded(flat), "(macro-rule (f x) (case ((let (g x (s x) 0) h) (p h)) (k h (s x))))");
    let late = "(macro-rule (f x) (case ((= x (s u))) (k (g u u u u) (g u u u u))))";
    assert_eq!(folded(late), late);
}

#[test]
fn some_rules_keep_their_own_macro_rule() {
    let text = "(macro-rule (f 0 y) 0) (macro-rule (f x x) 1) (macro-rule (f (s x) y) 2)
                (macro-rule (f x y) 3 :owise) (macro-rule (f x 0) (f 0 x) :nonexec)";
    assert_eq!(folded(text).matches("(macro-rule").count(), 5);
    let apart = "(macro-rule (f 0 0) 0) (macro-rule (f (s x) (s x)) 1) (macro-rule (f (s x) 0) 2)";
    assert_eq!(folded(apart).matches("(macro-rule").count(), 2);
    assert!(run(&["fold"], text).stdout.contains(":owise"));
}

#[test]
fn the_project_s_own_files_fold() {
    let paths = ["paper-examples", "rules"].into_iter().flat_map(|folder| files_in(folder, "mr"));
    for path in paths.chain(files_in("tests/cases", "out")) {
        assert_folds(&translate_file(path).unwrap());
    }
}

#[test]
fn random_systems_fold() {
    let mut texts = String::new();
    for seed in 0..600 {
        let random = Random::new(seed, Features { overlaps: true, beyond_rec: true, loops: true });
        texts += &assert_folds(&macro_rule::expand(&random.text).unwrap());
        let undeclared =
            random.text.lines().filter(|line| line.starts_with("(macro-rule")).collect::<String>();
        assert_folds(&macro_rule::expand(&undeclared).unwrap());
    }
    for construct in ["(@ ", "(if ", "(let ", "(or ", "(variables "] {
        assert!(texts.matches(construct).count() >= 10, "{construct}");
    }
}

#[test]
fn random_systems_survive_rec_and_sexp() {
    for seed in 0..300 {
        let random = Random::new(seed, Features { overlaps: true, beyond_rec: false, loops: true });
        let from_rec = macro_rule::expand(&export(&random.text, Format::Rec)).unwrap();
        let [ours, theirs] = [&macro_rule::expand(&random.text).unwrap(), &from_rec]
            .map(|s| s.rules().iter().map(canonical).collect::<String>());
        assert_eq!(ours, theirs.replace("d0", "0"));
        assert_survives_sexp(&from_rec);
    }
}

#[test]
fn deep_rules_fold_on_a_small_stack() {
    on_small_stack(|| {
        let numerals =
            (0..300).map(|depth| format!("(macro-rule (f {}) {depth})", nested("s", depth, "0")));
        let deep = format!("(macro-rule (g {0}) (h {0}))", nested("s", 9_000, "x"));
        let ifs = format!(
            "(macro-rule (k x) {}x{})",
            (0..250).map(|i| format!("(if ((= x {i})) {i} ")).collect::<String>(),
            ")".repeat(250)
        );
        for text in [numerals.collect(), deep, ifs] {
            let flat = macro_rule::expand(&text).unwrap();
            let folded = macro_rule::expand(&flat.fold().to_string()).unwrap();
            assert!(flat.rules().iter().map(canonical).eq(folded.rules().iter().map(canonical)));
        }
    });
}
