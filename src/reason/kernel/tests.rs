//! The side conditions of putting a specification to the logic.
//!
//! Each test has a false theorem or lemma that would be accepted without its condition, beside a true one that is.
//! No counterexample is sought here, so nothing but the kernel stands in the way.

use super::*;
use crate::base::budget::StopSignal;
use crate::base::diagnostic::Problems;
use crate::base::ordered::OrderedSet;
use crate::base::source::Source;
use crate::base::term::Symbol;
use crate::reason::check::Judgements;
use crate::reason::search::{Found, Problem, Search};
use crate::reason::system::System;
use crate::translate::theory::{Claims, Slice, Slicer, SortVariables};
use crate::translator::Translator;

/// `(p 0)` is stuck.
const PRELUDE: &str = "
    (sort Nat 0 (s Nat))
    (function p (Nat) Nat :partial)
    (macro-rule (p (s x)) x)
    (macro-rule (copy 0) 0)
    (macro-rule (copy (s x)) (s (copy x)))";

/// The two rules agree on values, but not on a stuck term.
const ON_VALUES: &str = "(macro-rule (f x) x) (macro-rule (f x) (copy x))";

/// Why a theorem has not got in.
#[derive(Debug)]
enum Refusal {
    Unprovable(Unprovable),
    NoProof,
}

/// The assumed lemmas come first, and then the theorems.
fn whole(text: &str) -> Slice {
    let source = Source::new("test.mr", &format!("{PRELUDE} {text}"));
    let theory = Translator::new().define([source]).unwrap_or_else(|errors| panic!("{errors}"));
    let theorems = Vec::from_iter(theory.assumptions().chain(theory.theorems().cloned()));
    let slicer = Slicer::new(&theory, &theorems, SortVariables::Distinct);
    slicer.and_then(|mut slicer| slicer.whole()).expect("the claims are small")
}

fn claims(text: &str) -> Claims {
    whole(text).claims
}

fn judged(system: &System<'_>) -> Statuses {
    Judgements::new(system, &[], system.functions(), &mut Problems::default()).statuses
}

fn environment<'e>(theorem: usize, slice: &'e Slice, ledger: &Ledger) -> Environment<'e> {
    let system = System::new(&slice.claims.theory);
    let roots = Vec::from_iter(system.functions());
    Environment::new(theorem, slice, &system, &roots, &judged(&system), |other| ledger.has(other))
}

fn search(environment: &Environment<'_>) -> Result<Found, Refusal> {
    let premises = environment.premises();
    let problem = Problem {
        premises,
        given: (0..premises.given.len()).collect(),
        terms: environment.vocabulary().terms(),
        work: 50_000,
        stop: StopSignal::new(),
    };
    let mut search = Search::new(problem, None);
    let mut proved = Vec::new();
    for goal in environment.goals().map_err(Refusal::Unprovable)? {
        proved.push(search.prove(&goal.clause).map_err(|_| Refusal::NoProof)?);
    }
    Ok(search.into_proofs(&proved))
}

fn establish(theorem: usize, slice: &Slice, ledger: &mut Ledger) -> Result<(), Refusal> {
    let environment = environment(theorem, slice, ledger);
    let Found { development, mut terms } = search(&environment)?;
    environment.accept(&development, &mut terms, ledger).expect("the search is sound");
    Ok(())
}

fn outcome(definitions: &str, theorem: &str) -> Result<(), Refusal> {
    let slice = whole(&format!("{definitions} (theorem claim {theorem})"));
    establish(0, &slice, &mut Ledger::default())
}

#[track_caller]
fn assert_accepted(definitions: &str, theorem: &str) {
    let outcome = outcome(definitions, theorem);
    assert!(outcome.is_ok(), "{theorem}: {outcome:?}");
}

#[track_caller]
fn assert_no_proof(definitions: &str, theorem: &str) {
    let outcome = outcome(definitions, theorem);
    assert!(matches!(outcome, Err(Refusal::NoProof)), "{theorem}: {outcome:?}");
}

#[track_caller]
fn why_unprovable(definitions: &str, theorem: &str) -> Unprovable {
    match outcome(definitions, theorem) {
        Err(Refusal::Unprovable(cause)) => cause,
        outcome => panic!("{theorem}: {outcome:?}"),
    }
}

fn development_of(lemma: Lemma) -> Development {
    Development { groups: vec![vec![lemma]], ..Development::default() }
}

/// The axioms of a specification, for proofs that no search would write, though a certificate may have them.
struct ByHand {
    vocabulary: Vocabulary,
    premises: Premises,
    terms: TermBank,
}

impl ByHand {
    fn new(definitions: &str) -> ByHand {
        ByHand::with_statuses(definitions, judged)
    }

    /// `judge` takes the place of `check`.
    fn with_statuses(definitions: &str, judge: fn(&System<'_>) -> Statuses) -> ByHand {
        let specification = crate::expand(&format!("{PRELUDE} {definitions}")).unwrap();
        let system = System::new(specification.theory());
        let statuses = judge(&system);
        let roots = Vec::from_iter(system.functions());
        let Axioms { vocabulary, rules, .. } = Axioms::new(&system, &roots, &statuses);
        let terms = vocabulary.terms().clone();
        ByHand { vocabulary, premises: Premises { rules, given: Vec::new() }, terms }
    }

    /// Reads `f p 0` as `(f (p 0))`.
    fn term(&mut self, text: &str) -> TermId {
        let (name, rest) = text.split_once(' ').unwrap_or((text, ""));
        let argument = (!rest.is_empty()).then(|| self.term(rest));
        self.terms.apply(self.vocabulary.op(Symbol::new(name)), argument.as_slice())
    }

    fn check(&mut self, claim: Literal, steps: Vec<ProofStep>) -> Result<(), Flaw> {
        let clause = Clause { variables: Vec::new(), literals: vec![claim] };
        let lemma = Lemma { clause, measure: Measure::NONE, proof: Proof::by(steps) };
        replay(&[], &development_of(lemma), &self.premises, &mut self.terms)
    }

    /// Says of each of `calls` that it is stuck, to show that the last is not defined.
    fn stuck(&mut self, calls: &[&str]) -> Result<(), Flaw> {
        let calls = Vec::from_iter(calls.iter().map(|call| self.term(call)));
        let claim = !Literal::defined(*calls.last().unwrap());
        self.check(claim, calls.into_iter().map(ProofStep::Stuck).collect())
    }

    /// A step for each rule of `function`, with `value` for its one variable.
    fn each_rule(&mut self, function: &str, value: TermId) -> Vec<ProofStep> {
        let op = self.vocabulary.op(Symbol::new(function));
        let mut steps = Vec::new();
        for (number, rule) in self.premises.rules.iter().enumerate() {
            if rule.function(&self.terms) == op {
                let values = TermIds::from_slice(&[value]);
                let kept = Some(rule.place_of_equation());
                steps.push(ProofStep::Use { citation: Citation::Rule(number), values, kept });
            }
        }
        steps
    }
}

#[test]
fn a_proof_is_replayed_only_in_the_terms_of_its_own_specification() {
    let theorem = "(theorem claim (or (= c red) (= c green)))";
    let two = whole(&format!("(sort Colour red green) {theorem}"));
    let three = whole(&format!("(sort Colour red green blue) {theorem}"));
    let own = environment(0, &two, &Ledger::default());
    let other = environment(0, &three, &Ledger::default());
    let Found { development, mut terms } = search(&own).unwrap();
    assert_eq!(own.accept(&development, &mut terms, &mut Ledger::default()), Ok(()));
    assert_eq!(
        other.accept(&development, &mut terms, &mut Ledger::default()),
        Err(Flaw::ForeignTerms)
    );
}

#[test]
fn a_theorem_is_given_only_once_it_is_accepted() {
    let slice = whole("(theorem claim (= (copy x) x)) (theorem next (= (copy 0) 0))");
    let mut ledger = Ledger::default();
    let first = environment(0, &slice, &ledger);
    let mut terms = first.vocabulary().terms().clone();
    let outcome = first.accept(&Development::default(), &mut terms, &mut ledger);
    assert_eq!(outcome, Err(Flaw::NotTheGoal));
    assert_eq!(environment(1, &slice, &ledger).premises().given, []);

    establish(0, &slice, &mut ledger).unwrap();
    let claim = first.goals().unwrap()[0].clause.clone();
    assert_eq!(environment(1, &slice, &ledger).premises().given, [claim]);
}

#[test]
fn a_proof_that_cites_what_is_only_supposed_is_not_accepted() {
    let slice = whole("(theorem wrong (= (p x) x)) (theorem heir (= (s (p x)) (s x)))");
    let system = System::new(&slice.claims.theory);
    let roots = Vec::from_iter(system.functions());
    let supposing =
        Environment::new(1, &slice, &system, &roots, &judged(&system), |other| other == 0);
    let Found { development, mut terms } = search(&supposing).unwrap();
    assert_eq!(supposing.replay(&development, &mut terms), Ok(OrderedSet::from_iter([0])));

    let mut ledger = Ledger::default();
    assert_eq!(supposing.accept(&development, &mut terms, &mut ledger), Err(Flaw::NoSuchClause));
    assert!(!ledger.has(1));
}

#[test]
fn a_theorem_inherits_the_assumptions_of_those_that_it_cites() {
    let slice = whole(
        "(function u (Nat) Nat :unspecified)
         (macro-rule (u x) 0 :nonexec)
         (theorem user (= (s (u x)) (s 0)))
         (theorem heir (= (s (s (u x))) (s (s 0))))
         (theorem other (= (copy x) x))",
    );
    let mut ledger = Ledger::default();
    ledger.assume(0, &slice);
    establish(1, &slice, &mut ledger).unwrap();
    establish(3, &slice, &mut ledger).unwrap();
    assert_eq!(ledger.assumptions(1), [0]);
    assert!(ledger.assumptions(3).is_empty());

    // This proof cites only `user`, which is the second of the given clauses.
    let environment = environment(2, &slice, &ledger);
    let clause = environment.goals().unwrap()[0].clause.clone();
    let mut terms = environment.vocabulary().terms().clone();
    let values = terms.variables(&clause.variables);
    let step = ProofStep::Use { citation: Citation::Given(1), values, kept: Some(0) };
    let lemma = Lemma { clause, measure: Measure::NONE, proof: Proof::by(vec![step]) };
    environment.accept(&development_of(lemma), &mut terms, &mut ledger).unwrap();
    assert_eq!(ledger.assumptions(2), [0]);
}

#[test]
fn an_alternative_of_or_star_needs_the_earlier_ones_to_be_false() {
    assert_accepted("", "(or (= (p x) 0) (= x x))");
    assert_accepted("", "(or* (= x 0) (= x x))");
    assert_no_proof("", "(or* (= (p x) 0) (= x x))");
}

#[test]
fn only_a_total_term_is_defined_without_a_proof() {
    assert_accepted("", "(def (copy x))");
    assert_accepted("", "(def (p (s x)))");
    assert_no_proof("", "(def (p x))");
}

#[test]
fn only_a_clause_with_a_literal_beside_its_negation_is_dropped() {
    assert_accepted("", "(or (= x y) (# x y))");
    assert_no_proof("", "(or (= x y) (# x z))");
}

#[test]
fn a_complete_function_is_total_only_if_its_callees_are() {
    assert_accepted("(macro-rule (f x) (copy x))", "(def (f x))");
    assert_no_proof("(macro-rule (f x) (p x))", "(def (f x))");
}

#[test]
fn a_rule_with_a_call_in_its_pattern_is_no_axiom() {
    let declarations = "(function u (Nat) Nat :unspecified) (function f (Nat) Nat :partial)";
    let with_pattern = |pattern| format!("{declarations} (macro-rule (f {pattern}) 0)");
    let is_zero = |pattern, call| {
        let mut by_hand = ByHand::new(&with_pattern(pattern));
        let zero = by_hand.term("0");
        let call = by_hand.term(call);
        let steps = by_hand.each_rule("f", zero);
        by_hand.check(Literal::equal(call, zero), steps)
    };
    assert_eq!(is_zero("(s x)", "f s 0"), Ok(()));
    // `(u 0)` stands for a value, and this rule takes no value.
    assert_eq!(is_zero("(u x)", "f u 0"), Err(Flaw::NoContradiction));

    let cause = why_unprovable(&with_pattern("(u x)"), "(= (f (u x)) 0)");
    assert!(matches!(cause, Unprovable::Function { defect: Defect::CallInPattern, .. }), "{cause}");
}

#[test]
fn an_owise_rule_is_no_axiom_until_it_is_replaced_by_its_complement() {
    let true_only_at = |number| {
        let numeral = format!("{}0{}", "(s ".repeat(number), ")".repeat(number));
        format!("(macro-rule (f {numeral}) true) (macro-rule (f x) false :owise)")
    };
    assert_accepted(&true_only_at(0), "(= (f (s x)) false)");
    assert_no_proof(&true_only_at(0), "(= (f x) false)");

    // This complement has a rule for each smaller number, and those are too many.
    let cause = why_unprovable(&true_only_at(300), "(= (f x) false)");
    assert!(matches!(cause, Unprovable::Function { defect: Defect::TooLarge, .. }), "{cause}");
}

#[test]
fn a_rule_that_is_judged_only_on_values_applies_only_to_values() {
    let copy_is_identity_at = |argument| {
        let mut by_hand = ByHand::new(ON_VALUES);
        let value = by_hand.term(argument);
        let copy = by_hand.term(&format!("copy {argument}"));
        let steps = by_hand.each_rule("f", value);
        by_hand.check(Literal::equal(copy, value), steps)
    };
    assert_eq!(copy_is_identity_at("s 0"), Ok(()));
    assert_eq!(copy_is_identity_at("p 0"), Err(Flaw::OpenCondition));
}

#[test]
fn a_function_that_is_judged_only_on_values_is_not_known_to_be_stuck() {
    let definitions = "(function f (Nat) Nat :partial) (macro-rule (f (s x)) 0)";
    assert_eq!(ByHand::new(definitions).stuck(&["f 0"]), Ok(()));

    // No axiom takes `(f (s (p 0)))`, and yet its value is 0.
    let mut by_hand = ByHand::with_statuses(definitions, |system| {
        let own = OrderedSet::from_iter([Symbol::new("f")]);
        let others = system.functions().filter(|function| !own.contains(function)).collect();
        let mut statuses = Statuses::default();
        statuses.enter_convergent(&others, Arguments::Any);
        statuses.enter_convergent(&own, Arguments::Values);
        statuses
    });
    assert_eq!(by_hand.stuck(&["p 0", "f s p 0"]), Err(Flaw::NotStuck));
}

#[test]
fn only_a_convergent_function_becomes_total() {
    let [any, on_values, defective, unjudged, outside] =
        ["any", "on-values", "defective", "unjudged", "outside"].map(Symbol::new);
    let mut statuses = Statuses::default();
    statuses.enter_convergent(&OrderedSet::from_iter([any, outside]), Arguments::Any);
    statuses.enter_convergent(&OrderedSet::from_iter([on_values]), Arguments::Values);
    statuses.enter_defect(defective, Defect::TooLarge);

    statuses.enter_total(&OrderedSet::from_iter([any, on_values, defective, unjudged]));

    let known = |function| (statuses.is_total(function), statuses.convergent_on(function));
    assert_eq!(known(any), (true, Some(Arguments::Any)));
    // To be total on values says nothing new of stuck arguments.
    assert_eq!(known(on_values), (true, Some(Arguments::Values)));
    assert_eq!(known(defective), (false, None));
    assert_eq!(known(unjudged), (false, None));
    assert_eq!(known(outside), (false, Some(Arguments::Any)));
}

#[test]
fn an_unspecified_function_is_not_stuck_where_it_has_no_rule() {
    let stuck_at_zero = |attribute| {
        let definitions =
            format!("(function f (Nat) Nat {attribute}) (macro-rule (f (s x)) (p x))");
        ByHand::new(&definitions).stuck(&["f 0"])
    };
    assert_eq!(stuck_at_zero(":partial"), Ok(()));
    assert_eq!(stuck_at_zero(":unspecified"), Err(Flaw::NotStuck));
}

#[test]
fn a_theorem_about_any_sort_is_not_proved_at_one() {
    let claim = "(or (= x true) (= x false))";
    assert_accepted("", &format!("{claim} :sorts ((x Bool))"));
    let cause = why_unprovable("(sort-variables a)", &format!("{claim} :sorts ((x a))"));
    assert!(matches!(cause, Unprovable::Narrowed(_)), "{cause}");
}

#[test]
fn a_constructor_with_an_attribute_is_not_free() {
    let claim = "((= (both x y) (both y x))) (= x y)";
    assert_accepted("(sort Bag a b (both Bag Bag))", claim);
    let cause = why_unprovable("(sort Bag a b (both Bag Bag :comm))", claim);
    assert!(matches!(cause, Unprovable::Attribute(_)), "{cause}");
}

#[test]
fn a_call_without_one_normal_form_is_not_even_equal_to_itself() {
    let claim = "(= (f x) (f x))";
    assert_accepted("(macro-rule (f x) (s x))", claim);
    let cause = why_unprovable("(macro-rule (f x) (s (f x)))", claim);
    assert!(matches!(cause, Unprovable::Function { defect: Defect::Termination(_), .. }));
    let cause = why_unprovable("(macro-rule (f x) x) (macro-rule (f x) 0)", claim);
    assert!(matches!(cause, Unprovable::Function { defect: Defect::Consistency(_), .. }));
}

#[test]
fn a_function_that_is_judged_only_on_values_gets_no_stuck_argument() {
    assert_accepted(ON_VALUES, "(= (f (copy x)) (f (copy x)))");
    // `(f (p 0))` has two normal forms.
    let cause = why_unprovable(ON_VALUES, "(= (f (p x)) (f (p x)))");
    assert!(matches!(cause, Unprovable::StuckArgument { .. }), "{cause}");
}

#[test]
fn merged_sorts_do_not_show_a_theorem_whose_unspecified_calls_they_confuse() {
    let culprit = |sorts| {
        let claims = claims(&format!(
            "(sort (List a) nil (cons a (List a)))
             (sort-variables a b)
             (function weight ((List a)) Nat :unspecified)
             (theorem claim ((= l nil) (= m nil)) (= (weight l) (weight m)) :sorts {sorts})"
        ));
        Merging::new(&claims).culprit(&claims.instances[0][0]).map(Symbol::original)
    };
    assert_eq!(culprit("((l (List a)) (m (List a)))"), None);
    assert_eq!(culprit("((l (List a)) (m (List b)))"), Some(Symbol::new("weight")));
}
