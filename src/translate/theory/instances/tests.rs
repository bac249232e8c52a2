//! The proofs that reach the prover.

use super::{Claim, Claims, Slicer, SortVariables};
use crate::base::source::Source;
use crate::translate::signature::VariableSorts;
use crate::translate::theory::advice::StepKind;
use crate::translator::Translator;

/// The slice in which the last theorem of `text` is proved.
fn claims(text: &str) -> Claims {
    let source = Source::new("test.mr", &format!("(include list) (sort Colour red green) {text}"));
    let theory = Translator::new().define([source]).unwrap_or_else(|errors| panic!("{errors}"));
    let theorems = Vec::from_iter(theory.theorems().cloned());
    let last = theorems.len() - 1;
    let slicer = Slicer::new(&theory, &theorems, SortVariables::Distinct);
    slicer
        .and_then(|mut slicer| slicer.for_proving(last, 0..last))
        .expect("the claims are small")
        .claims
}

fn sorted(variables: &VariableSorts, claims: &Claims) -> String {
    let pairs = variables.iter().map(|(name, sort)| format!("{name}: {}", claims.sorts[sort.0]));
    Vec::from_iter(pairs).join(", ")
}

fn instances(theorem: usize, claims: &Claims) -> Vec<String> {
    claims.instances[theorem].iter().map(|claim| sorted(&claim.variables, claims)).collect()
}

/// The namesakes of each step that cites a theorem.
fn namesakes(claim: &Claim) -> Vec<String> {
    let steps = claim.theorem.proof.as_ref().expect("it has a proof").all_steps();
    let namesakes = steps.into_iter().filter_map(|step| match &step.kind {
        StepKind::Instance { namesakes, .. } => Some(format!("{namesakes:?}")),
        _ => None,
    });
    namesakes.collect()
}

#[test]
fn a_name_has_a_variable_of_its_own_in_each_branch() {
    let claims = claims(
        "(theorem t (<= n (+ n (length l)))
           :proof (case ((@ l (cons u r))) (by) ((@ n (s u))) (by)))",
    );
    let claim = &claims.instances[0][0];
    assert_eq!(sorted(&claim.variables, &claims), "n: Nat, l: (List a)");
    assert_eq!(
        sorted(&claim.proof_variables, &claims),
        "n: Nat, l: (List a), u: a, r: (List a), u: Nat"
    );
}

#[test]
fn the_alternatives_of_an_or_share_their_variables() {
    let claims = claims(
        "(theorem t (<= m (+ m n)) :proof (case ((or (@ m (s u)) (@ n (s u)))) (by (:induct u))))",
    );
    assert_eq!(sorted(&claims.instances[0][0].proof_variables, &claims), "m: Nat, n: Nat, u: Nat");
}

#[test]
fn a_step_brings_the_instance_that_it_cites() {
    let claims = claims(
        "(theorem same (= x x))
         (theorem t (def (length l)) :proof (by (same (x l)) (same (x red))))",
    );
    assert_eq!(instances(0, &claims), ["x: a", "x: (List a)", "x: Colour"]);
}

#[test]
fn a_namesake_counts_only_where_its_sort_fits() {
    let claims = claims(
        "(theorem longer (# (cons x l) l))
         (theorem t (def (cons red l)) :proof (by longer (longer (x 2)) (longer (l nil))))",
    );
    assert_eq!(namesakes(&claims.instances[1][0]), ["[(l, l)]", "[]", "[]"]);
    assert_eq!(
        instances(0, &claims)[1..],
        ["x: Colour, l: (List Colour)", "x: Nat, l: (List Nat)"]
    );
}

#[test]
fn only_the_theorem_that_is_proved_has_its_proof_and_the_functions_in_that() {
    let claims = claims(
        "(theorem earlier (def (length (cons red l))) :proof (by (:have (def l))))
         (theorem t (def (length l)) :decreases ((length l)) :proof (by (:have (def (reverse l)))))",
    );
    let [general, others @ ..] = &claims.instances[1][..] else { panic!("it has no instance") };
    assert!(others.iter().chain(&claims.instances[0]).all(|other| !other.theorem.has_advice()));
    let calls = Vec::from_iter(general.theorem.advice_terms());
    assert_eq!(format!("{calls:?}"), "[(length l), (reverse l)]");
    for call in calls {
        let operator = claims.theory.signature.operator(call.head());
        assert_eq!(operator.arguments, [general.variables[0]]);
        assert!(claims.theory.clauses.iter().any(|clause| clause.function() == call.head()));
    }
}
