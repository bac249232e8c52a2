use std::convert::Infallible;

use super::*;

const SORTS: &str =
    "(sort Nat 0 (s Nat)) (sort List nil (cons Nat List)) (function f (Nat List) Nat)";

struct Cells<'c> {
    call: &'c Term,
    found: Vec<Term>,
    splits: usize,
}

impl Visitor for Cells<'_> {
    type Stop = Infallible;

    fn splitting(&mut self, _: SortId, _: &Term, _: usize) -> Result<(), Infallible> {
        self.splits += 1;
        Ok(())
    }

    fn cell(&mut self, splits: &Substitution, _: &[usize]) -> Result<(), Infallible> {
        self.found.push(splits.resolve(self.call));
        Ok(())
    }
}

/// Gives `test` a splitter for `call` against the rules in `text`.
fn with_splitter<T>(text: &str, call: &str, test: impl FnOnce(Splitter<'_>, Cells<'_>) -> T) -> T {
    let theory = crate::expand(text).unwrap().theory().clone();
    let call = theory.term(call).unwrap();
    let mut matrices = Matrices::default();
    let rules = matrices.of_clauses(theory.clauses.iter().enumerate());
    let cells = Cells { call: &call, found: Vec::new(), splits: 0 };
    test(Splitter::new(&theory.signature, &mut matrices, &rules, &call), cells)
}

fn cells(text: &str, call: &str) -> Vec<Term> {
    with_splitter(text, call, |mut splitter, mut cells| {
        let Ok(tally) = splitter.count(u64::MAX, &mut cells);
        let Ok(()) = splitter.each_cell(FxHashSet::default(), &mut cells);
        assert_eq!(tally.cells, cells.found.len() as u64);
        cells.found
    })
}

#[test]
fn the_cells_are_what_the_rules_leave() {
    let text = format!("{SORTS} (macro-rule (f 0 nil) 0) (macro-rule (f (s n) l) 0)");
    assert_eq!(format!("{:?}", cells(&text, "(f x l)")), "[(f 0 (cons n l1))]");
    assert!(cells(&text, "(f (s x) l)").is_empty());
}

#[test]
fn a_repeated_variable_is_split_in_all_its_places() {
    let text = format!(
        "{SORTS} (macro-rule (f 0 (cons (s n) l)) 0) (macro-rule (f (s 0) (cons (s n) l)) 0)"
    );
    assert_eq!(
        format!("{:?}", cells(&text, "(f x (cons x l))")),
        "[(f 0 (cons 0 l)), (f (s (s n1)) (cons (s (s n1)) l))]"
    );
}

#[test]
fn each_call_is_in_one_cell_or_taken_by_a_rule() {
    let numbers = ["0", "(s 0)", "(s (s 0))"];
    let lists = ["nil", "(cons 0 nil)", "(cons (s 0) nil)", "(cons 0 (cons 0 nil))"];
    let mut random = fastrand::Rng::with_seed(10);
    for _ in 0..200 {
        let mut side = || {
            let number = random.choice(["x", "0", "(s x)", "(s 0)"]).unwrap();
            format!(
                "(f {number} {})",
                random.choice(["l", "nil", "(cons y l)", "(cons 0 nil)"]).unwrap()
            )
        };
        let sides = [side(), side(), side()];
        let rules: String = sides.iter().map(|side| format!("(macro-rule {side} 0)")).collect();
        let cells = cells(&format!("{SORTS}{rules}"), "(f x l)");
        for call in
            numbers.iter().flat_map(|number| lists.map(|list| format!("(f {number} {list})")))
        {
            let matches = |pattern: &Term| pattern.matching(&call.parse().unwrap()).is_some();
            let is_taken = sides.iter().any(|side| matches(&side.parse().unwrap()));
            assert_eq!(
                cells.iter().filter(|cell| matches(cell)).count(),
                usize::from(!is_taken),
                "{rules} {call}"
            );
        }
    }
}

#[test]
fn a_billion_cells_are_counted_in_sixty_splits() {
    let call = |pair: usize| {
        let flags =
            (0..60).map(|flag| if flag / 2 == pair { " true".into() } else { format!(" b{flag}") });
        format!("(f{})", flags.collect::<String>())
    };
    let rules: String = (0..30).map(|pair| format!("(macro-rule {} true)", call(pair))).collect();
    with_splitter(&rules, &call(30), |mut splitter, mut cells| {
        let Ok(tally) = splitter.count(u64::MAX, &mut cells);
        assert_eq!((tally.cells, cells.splits), (1 << 30, 60));
    });
}
