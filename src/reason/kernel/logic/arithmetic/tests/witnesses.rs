//! Witnesses that are written by hand. Each that is refused is for a problem that has a solution, or is damaged.

use super::{constraint, polynomial};
use crate::reason::kernel::arithmetic::Inference::{self, Cases, Product, Split, Square, Squeeze};
use crate::reason::kernel::arithmetic::{ArithmeticProblem, refutes};

/// The constraints of a clause are joined by `or`.
fn is_refuted(clauses: &[&str], witness: &[Inference]) -> bool {
    let clause = |text: &&str| text.split(" or ").map(constraint).collect();
    let problem = ArithmeticProblem {
        clauses: clauses.iter().map(clause).collect(),
        unknowns: Default::default(),
        opaque: Default::default(),
        functions: Default::default(),
    };
    refutes(witness, &problem)
}

/// Whether `inferences` refute `constraints`, which are known by their places.
fn follows(constraints: &[&str], inferences: &[Inference]) -> bool {
    let mut witness = Vec::from_iter((0..constraints.len()).map(Cases));
    witness.extend_from_slice(inferences);
    is_refuted(constraints, &witness)
}

fn sum(summands: &[(&str, usize)]) -> Inference {
    Inference::Sum(summands.iter().map(|&(factor, known)| (polynomial(factor), known)).collect())
}

fn both(first: usize, second: usize) -> Inference {
    sum(&[("1", first), ("1", second)])
}

#[test]
fn only_a_false_statement_about_constants_closes_a_case() {
    assert!(follows(&["0 >= 1"], &[]));
    assert!(!follows(&["0 >= 0"], &[]));
    assert!(!follows(&["x >= 1"], &[]));
    assert!(!is_refuted(&[], &[]));
}

#[test]
fn each_case_must_be_closed() {
    let clauses = ["0 >= x", "x >= 1 or x >= 2"];
    assert!(is_refuted(&clauses, &[Cases(0), Cases(1), both(0, 1), both(0, 1)]));
    assert!(!is_refuted(&["0 >= x", "x >= 1 or y >= 2"], &[Cases(0), Cases(1), both(0, 1)]));
}

#[test]
fn a_case_does_not_know_what_the_one_before_assumed() {
    let witness = [Cases(0), Cases(1), both(0, 1), both(0, 1)];
    assert!(is_refuted(&["0 >= x", "x >= 1 or x = 2"], &witness));
    assert!(!is_refuted(&["0 >= x", "x >= 1 or y = 2"], &witness));
}

#[test]
fn a_split_leaves_out_no_integer() {
    let inferences = [Split(polynomial("x")), both(0, 2), both(1, 2)];
    assert!(follows(&["-1 >= x", "x >= 0"], &inferences));
    assert!(!follows(&["-1 >= x", "x >= -1"], &inferences));
    assert!(!follows(&["0 >= x", "x >= 0"], &inferences));
}

#[test]
fn only_an_equation_may_be_subtracted() {
    let difference = [sum(&[("-1", 0), ("1", 1)])];
    assert!(follows(&["x = 0", "x >= 1"], &difference));
    assert!(!follows(&["x >= 0", "x >= 1"], &difference));
}

#[test]
fn only_an_equation_may_be_multiplied_by_an_unknown() {
    let multiple = [sum(&[("y", 0), ("1", 1)])];
    assert!(follows(&["x = 0", "-1 >= xy"], &multiple));
    assert!(!follows(&["x >= 0", "-1 >= xy"], &multiple));
}

#[test]
fn a_sum_is_an_equation_only_if_each_summand_is() {
    assert!(follows(&["x = 0", "1 = x"], &[both(0, 1)]));
    assert!(!follows(&["x = 0", "1 >= x"], &[both(0, 1)]));
    assert!(!follows(&["x >= 0", "1 = x"], &[both(0, 1)]));
}

#[test]
fn only_opposite_bounds_make_an_equation() {
    let inferences = [Squeeze([0, 1]), sum(&[("-1", 3), ("1", 2)])];
    assert!(follows(&["x >= 0", "0 >= x", "x >= 1"], &inferences));
    assert!(!follows(&["x >= 0", "1 >= x", "x >= 1"], &inferences));
}

#[test]
fn an_equation_is_false_only_if_its_constant_is_no_multiple() {
    assert!(follows(&["2x + 4y = 1"], &[]));
    assert!(!follows(&["2x + 4y = 2"], &[]));
}

#[test]
fn a_bound_is_rounded_to_the_next_integer_and_no_further() {
    assert!(follows(&["2x >= 1", "1 >= 2x"], &[both(0, 1)]));
    assert!(follows(&["2x >= -1", "-1 >= 2x"], &[both(0, 1)]));
    assert!(!follows(&["2x >= 1", "2 >= 2x"], &[both(0, 1)]));
    assert!(!follows(&["2x >= -1", "0 >= 2x"], &[both(0, 1)]));
}

#[test]
fn a_product_and_a_square_may_be_zero() {
    let product = [Product([0, 1]), both(2, 3)];
    assert!(follows(&["x >= 0", "y >= 0", "-1 >= xy"], &product));
    assert!(!follows(&["x >= 0", "y >= 0", "0 >= xy"], &product));

    let square = [Square(polynomial("x - y")), both(0, 1)];
    assert!(follows(&["2xy >= xx + yy + 1"], &square));
    assert!(!follows(&["2xy >= xx + yy"], &square));
}

#[test]
fn an_inference_from_what_is_not_there_is_refused() {
    let after = |inference| follows(&["x >= 1", "0 >= x"], &[inference, both(0, 1)]);
    assert!(after(Product([0, 1])));
    for damaged in [Cases(2), both(0, 2), Product([2, 0]), Squeeze([0, usize::MAX])] {
        assert!(!after(damaged.clone()), "{damaged:?}");
    }
}

#[test]
fn squaring_again_and_again_is_refused_before_it_grows_huge() {
    let after_squarings = |root, count: usize| {
        let mut inferences = vec![Square(polynomial(root))];
        inferences.extend((2..2 + count).map(|last| Product([last, last])));
        inferences.push(both(0, 1));
        follows(&["x >= 1", "0 >= x"], &inferences)
    };
    for root in ["2", "x", "x + y + z + 1"] {
        assert!(after_squarings(root, 1), "{root}");
        assert!(!after_squarings(root, 60), "{root}");
    }
}
