//! For each side condition, a proof that keeps it and one that breaks only it.
//!
//! Wherever it can, the second is a proof of something false, which the kernel would accept without the condition.

use std::cell::RefCell;

use super::*;

const NAT: Sort = Sort(0);
const BOOL: Sort = Sort(1);
const OPEN: Sort = Sort(2);
const EMPTY: Sort = Sort(3);

const OPERATORS: [(&str, &[Sort], Sort, OpKind); 12] = [
    ("0", &[], NAT, OpKind::Constructor),
    ("s", &[NAT], NAT, OpKind::Constructor),
    ("true", &[], BOOL, OpKind::Constructor),
    ("false", &[], BOOL, OpKind::Constructor),
    ("one", &[], OPEN, OpKind::Constructor),
    ("two", &[], OPEN, OpKind::Constructor),
    ("+", &[NAT, NAT], NAT, OpKind::Total),
    ("p", &[NAT], NAT, OpKind::Partial),
    ("same", &[NAT, NAT], BOOL, OpKind::Partial),
    ("hidden", &[NAT], NAT, OpKind::Unknown),
    ("relay", &[NAT], NAT, OpKind::Partial),
    ("never", &[NAT], NAT, OpKind::Partial),
];

/// Numbered by their places.
const VARIABLES: [&str; 4] = ["x", "y", "u", "v"];

const ZERO_PLUS: Citation = Citation::Rule(0);
const SUCCESSOR_PLUS: Citation = Citation::Rule(1);
const PREDECESSOR: Citation = Citation::Rule(2);
const SAME: Citation = Citation::Rule(3);
const RELAY: Citation = Citation::Rule(4);
const NEVER: Citation = Citation::Rule(5);
const PLUS_ZERO: Citation = Citation::Given(0);
const ALL_DEFINED: Citation = Citation::Given(1);
const ITSELF: Citation = Citation::Lemma(0);

/// Terms are written in prefix notation. A variable is a `Nat`, unless it is marked as `x:bool` is.
/// The symbol `s!` is `s` with its arguments left out.
struct World {
    terms: RefCell<TermBank>,
}

fn op(name: &str) -> Option<Op> {
    let index = OPERATORS.iter().position(|operator| operator.0 == name)?;
    Some(Op(index as u32))
}

impl World {
    fn new() -> World {
        let sort = |names: &[&str], are_all| {
            let known = names.iter().map(|name| op(name).unwrap()).collect();
            Constructors { known, are_all }
        };
        let sorts = vec![
            sort(&["0", "s"], true),
            sort(&["true", "false"], true),
            sort(&["one", "two"], false),
            sort(&[], true),
        ];
        let operators = OPERATORS.map(|(_, arguments, result, kind)| Operator {
            arguments: arguments.into(),
            result,
            kind,
        });
        let signature = Signature::new(sorts, operators.into());
        World { terms: TermBank::new(signature).into() }
    }

    fn read<'w>(&self, words: &mut impl Iterator<Item = &'w str>) -> TermId {
        let word = words.next().unwrap();
        if let Some(name) = word.strip_suffix('!') {
            return self.terms.borrow_mut().apply(op(name).unwrap(), &[]);
        }
        let Some(op) = op(word) else { return self.variable(word) };
        let sorts = OPERATORS[op.index()].1;
        let arguments: TermIds = sorts.iter().map(|_| self.read(words)).collect();
        self.terms.borrow_mut().apply(op, &arguments)
    }

    fn variable(&self, word: &str) -> TermId {
        let (name, mark) = word.split_once(':').unwrap_or((word, "nat"));
        let sort = match mark {
            "nat" => NAT,
            "bool" => BOOL,
            "open" => OPEN,
            "empty" => EMPTY,
            _ => panic!("`{mark}` is no sort"),
        };
        let number = VARIABLES.iter().position(|&known| known == name).unwrap();
        self.terms.borrow_mut().variable(number as u32, sort)
    }

    fn term(&self, text: &str) -> TermId {
        self.read(&mut text.split(' '))
    }

    fn list(&self, texts: &[&str]) -> TermIds {
        texts.iter().map(|text| self.term(text)).collect()
    }

    fn literal(&self, text: &str) -> Literal {
        if let Some(rest) = text.strip_prefix("not ") {
            return !self.literal(rest);
        }
        match text.split_once(" = ") {
            Some((left, right)) => Literal::equal(self.term(left), self.term(right)),
            None => Literal::defined(self.term(text.strip_prefix("def ").unwrap())),
        }
    }

    fn literals(&self, texts: &[&str]) -> Vec<Literal> {
        texts.iter().map(|text| self.literal(text)).collect()
    }

    fn clause(&self, variables: &[Sort], literals: &[&str]) -> Clause {
        Clause { variables: variables.into(), literals: self.literals(literals) }
    }

    fn premises(&self) -> Premises {
        let rule = |variables, call, conditions: &[&str], result| Rule {
            variables: vec![NAT; variables],
            call: self.term(call),
            conditions: self.literals(conditions),
            result: self.term(result),
        };
        let rules = vec![
            rule(1, "+ 0 x", &[], "x"),
            rule(2, "+ s x y", &[], "s + x y"),
            rule(1, "p s x", &[], "x"),
            rule(2, "same x y", &["x = y"], "true"),
            rule(1, "relay x", &[], "p x"),
            // This rule terminates, since its condition never holds.
            rule(1, "never x", &["x = s x"], "s never x"),
        ];
        let given = vec![self.clause(&[NAT], &["+ x 0 = x"]), self.clause(&[NAT], &["def x"])];
        Premises { rules, given }
    }

    fn step(&self, citation: Citation, values: &[&str], kept: Option<usize>) -> ProofStep {
        ProofStep::Use { citation, values: self.list(values), kept }
    }

    /// The step that derives the first literal of the cited clause.
    fn derive(&self, citation: Citation, values: &[&str]) -> ProofStep {
        self.step(citation, values, Some(0))
    }

    fn stuck(&self, call: &str) -> ProofStep {
        ProofStep::Stuck(self.term(call))
    }

    fn split<const N: usize>(&self, term: &str, cases: [(&str, Proof); N]) -> Proof {
        let cases = cases.map(|(value, proof)| Case { value: self.term(value), proof });
        let end = End::Split { term: self.term(term), cases: cases.into() };
        Proof { steps: Vec::new(), end }
    }

    /// The proof of `+ x 0 = x`, with these `steps` for the case `x = s u`.
    fn induction<const N: usize>(&self, steps: [ProofStep; N]) -> Proof {
        let base = by([self.derive(ZERO_PLUS, &["0"])]);
        self.split("x", [("0", base), ("s u", by(steps))])
    }

    fn sizes(&self, terms: &[&str]) -> Measure {
        Measure::Sizes(self.list(terms).into_vec())
    }

    fn along(&self, call: &str) -> Measure {
        Measure::Recursion(self.term(call))
    }

    fn lemma(&self, variables: &[Sort], literals: &[&str], proof: Proof) -> Lemma {
        Lemma { clause: self.clause(variables, literals), measure: Measure::NONE, proof }
    }

    fn check_goals(&self, goals: &[Clause], groups: &[Vec<Lemma>]) -> Result<(), Flaw> {
        let premises = self.premises();
        let development = Development { groups: groups.into(), ..Development::default() };
        replay(goals, &development, &premises, &mut self.terms.borrow_mut())
    }

    fn check_groups(&self, groups: &[Vec<Lemma>]) -> Result<(), Flaw> {
        self.check_goals(&[], groups)
    }

    fn check(&self, variables: &[Sort], literals: &[&str], proof: Proof) -> Result<(), Flaw> {
        let lemma = self.lemma(variables, literals, proof);
        self.check_groups(&[vec![lemma]])
    }

    /// Checks a claim about `x` and `y`.
    fn check_by(&self, measure: Measure, literals: &[&str], proof: Proof) -> Result<(), Flaw> {
        let lemma = self.lemma(&[NAT, NAT], literals, proof);
        self.check_groups(&[vec![Lemma { measure, ..lemma }]])
    }
}

fn by<const N: usize>(steps: [ProofStep; N]) -> Proof {
    Proof::by(steps.into())
}

/// Whether a claim about `x` and `y` is accepted with no step.
fn is_evident(literals: &[&str]) -> bool {
    World::new().check(&[NAT, NAT], literals, by([])).is_ok()
}

#[test]
fn a_case_must_end_in_a_contradiction() {
    let world = World::new();
    assert_eq!(world.check(&[NAT], &["x = x"], by([])), Ok(()));
    assert_eq!(world.check(&[NAT], &["x = 0"], by([])), Err(Flaw::NoContradiction));
}

#[test]
fn a_bad_step_is_forgiven_only_after_a_contradiction() {
    let world = World::new();
    let proof = || by([world.derive(Citation::Rule(99), &[])]);
    assert_eq!(world.check(&[NAT], &["x = x"], proof()), Ok(()));
    assert_eq!(world.check(&[NAT], &["x = 0"], proof()), Err(Flaw::NoSuchClause));
}

#[test]
fn some_lemma_must_be_the_goal() {
    let world = World::new();
    let groups = [vec![world.lemma(&[NAT], &["x = x"], by([]))]];
    let with_goal = |goal| world.check_goals(&[world.clause(&[NAT], &[goal])], &groups);
    assert_eq!(with_goal("x = x"), Ok(()));
    assert_eq!(with_goal("x = 0"), Err(Flaw::NotTheGoal));
}

#[test]
fn a_statement_must_be_small() {
    let world = World::new();
    let with_doublings = |count| {
        let mut term = world.term("0");
        for _ in 0..count {
            term = world.terms.borrow_mut().apply(op("+").unwrap(), &[term, term]);
        }
        let clause = Clause { variables: Vec::new(), literals: vec![Literal::equal(term, term)] };
        let lemma = Lemma { clause, measure: Measure::NONE, proof: by([]) };
        world.check_groups(&[vec![lemma]])
    };
    assert_eq!(with_doublings(10), Ok(()));
    assert_eq!(with_doublings(20), Err(Flaw::Malformed));
}

#[test]
fn only_different_constructors_clash() {
    assert!(is_evident(&["not s x = 0"]));
    assert!(!is_evident(&["not s x = s y"]));
    assert!(!is_evident(&["not p x = 0"]));
}

#[test]
fn only_different_constructors_refute_an_equation() {
    let world = World::new();
    let proof = || by([world.step(PLUS_ZERO, &["s x"], None)]);
    assert_eq!(world.check(&[NAT, NAT], &["not + s x 0 = 0"], proof()), Ok(()));
    assert_eq!(world.check(&[NAT, NAT], &["not + s x 0 = s y"], proof()), Err(Flaw::OpenCondition));
}

#[test]
fn only_constructors_are_injective() {
    assert!(is_evident(&["not s x = s y", "x = y"]));
    assert!(!is_evident(&["not p x = p y", "x = y"]));
}

#[test]
fn only_constructors_make_a_term_larger() {
    assert!(is_evident(&["not s s x = x"]));
    assert!(!is_evident(&["not + x y = x"]));
}

#[test]
fn calls_on_equal_arguments_are_equal() {
    assert!(is_evident(&["not x = y", "p x = p y"]));
    assert!(!is_evident(&["p x = p y"]));
}

#[test]
fn only_total_functions_on_defined_arguments_are_defined() {
    assert!(is_evident(&["def + x s x"]));
    assert!(!is_evident(&["def p x"]));
    assert!(!is_evident(&["def hidden x"]));
    assert!(!is_evident(&["def + x p x"]));
}

#[test]
fn only_a_constructor_needs_defined_arguments_to_be_defined() {
    assert!(is_evident(&["not def s p x", "def p x"]));
    assert!(!is_evident(&["not def + x p x", "def p x"]));
}

#[test]
fn a_rule_needs_its_conditions() {
    let world = World::new();
    let proof = |second| by([world.step(SAME, &["x", second], Some(1))]);
    assert_eq!(world.check(&[NAT, NAT], &["same x x = true"], proof("x")), Ok(()));
    assert_eq!(
        world.check(&[NAT, NAT], &["same x y = true"], proof("y")),
        Err(Flaw::OpenCondition)
    );
}

#[test]
fn each_variable_needs_a_value_of_its_sort() {
    let world = World::new();
    let with = |values| {
        let proof = by([world.derive(PREDECESSOR, values)]);
        world.check(&[], &["p s 0 = 0"], proof)
    };
    assert_eq!(with(&["0"]), Ok(()));
    assert_eq!(with(&[]), Err(Flaw::Malformed));
    assert_eq!(with(&["true"]), Err(Flaw::Malformed));
    assert_eq!(with(&["0", "0"]), Err(Flaw::Malformed));
}

#[test]
fn a_variable_that_no_literal_has_needs_a_value_too() {
    let world = World::new();
    // The empty clause holds for all values of a sort that has none.
    let vacuous = world.lemma(&[EMPTY], &[], world.split("x:empty", []));
    let with = |variables, values| {
        let proof = by([world.step(Citation::Lemma(0), values, None)]);
        let user = world.lemma(variables, &["0 = s 0"], proof);
        world.check_groups(&[vec![vacuous.clone()], vec![user]])
    };
    assert_eq!(with(&[EMPTY], &["x:empty"]), Ok(()));
    assert_eq!(with(&[], &[]), Err(Flaw::Malformed));
    assert_eq!(with(&[], &["0"]), Err(Flaw::Malformed));
}

#[test]
fn a_lemma_needs_defined_values_and_a_rule_does_not() {
    let world = World::new();
    let with = |claim, citation, value| {
        let proof = by([world.derive(citation, &[value])]);
        world.check(&[], &[claim], proof)
    };
    assert_eq!(with("+ s 0 0 = s 0", PLUS_ZERO, "s 0"), Ok(()));
    assert_eq!(with("+ 0 p 0 = p 0", ZERO_PLUS, "p 0"), Ok(()));
    assert_eq!(with("+ p 0 0 = p 0", PLUS_ZERO, "p 0"), Err(Flaw::NotDefined));
    assert_eq!(with("def p 0", ALL_DEFINED, "p 0"), Err(Flaw::NotDefined));
}

#[test]
fn lemmas_cannot_prove_each_other_in_a_circle() {
    let world = World::new();
    let citing = |claim, number| {
        let proof = by([world.step(Citation::Lemma(number), &[], None)]);
        world.lemma(&[], &[claim], proof)
    };
    let proved = world.lemma(&[], &["+ 0 0 = 0"], by([world.derive(ZERO_PLUS, &["0"])]));
    assert_eq!(world.check_groups(&[vec![proved], vec![citing("+ 0 0 = 0", 0)]]), Ok(()));

    let first = citing("0 = s 0", 1);
    let second = citing("0 = s 0", 0);
    let apart = [vec![first.clone()], vec![second.clone()]];
    assert_eq!(world.check_groups(&apart), Err(Flaw::NoSuchClause));
    assert_eq!(world.check_groups(&[vec![first, second]]), Err(Flaw::NoDescent));
}

#[test]
fn a_hypothesis_needs_a_smaller_measure() {
    let world = World::new();
    let induction = |measure, value| {
        let rule = world.derive(SUCCESSOR_PLUS, &["u", "0"]);
        let hypothesis = world.derive(ITSELF, &[value, "y"]);
        world.check_by(world.sizes(measure), &["+ x 0 = x"], world.induction([rule, hypothesis]))
    };
    assert_eq!(induction(&["x"], "u"), Ok(()));
    assert_eq!(induction(&["0", "x"], "u"), Ok(()));
    assert_eq!(induction(&["x"], "s u"), Err(Flaw::NoDescent));
    assert_eq!(induction(&["x"], "s x"), Err(Flaw::NoDescent));
    assert_eq!(induction(&[], "u"), Err(Flaw::NoDescent));
    // Nothing is known of how the first parts compare.
    assert_eq!(induction(&["hidden x", "x"], "u"), Err(Flaw::NoDescent));
}

#[test]
fn a_claim_is_no_hypothesis_for_itself() {
    let world = World::new();
    let proof = by([world.derive(ITSELF, &["x", "y"])]);
    assert_eq!(world.check_by(world.sizes(&["x"]), &["x = 0"], proof), Err(Flaw::NoDescent));
}

#[test]
fn a_smaller_value_has_no_unknown_part_of_its_own() {
    let world = World::new();
    // `y` is written with fewer symbols than `s u`, but its value may be larger.
    let step = by([world.step(ITSELF, &["y", "y"], None)]);
    let proof = world.split("x", [("0", by([])), ("s u", step)]);
    let outcome = world.check_by(world.sizes(&["x"]), &["x = 0", "y = 0"], proof);
    assert_eq!(outcome, Err(Flaw::NoDescent));
}

#[test]
fn a_later_part_of_a_measure_cannot_make_up_for_an_earlier_one() {
    let world = World::new();
    // The counterexamples (0, 1) and (1, 0) would each be ruled out by the other.
    let base = by([
        world.derive(ZERO_PLUS, &["y"]),
        world.derive(PLUS_ZERO, &["s 0"]),
        world.derive(ITSELF, &["s 0", "0"]),
    ]);
    let step = by([world.derive(ZERO_PLUS, &["s 0"]), world.derive(ITSELF, &["0", "s 0"])]);
    let proof = world.split("x", [("0", base), ("s u", step)]);
    let outcome = world.check_by(world.sizes(&["x", "y"]), &["not + x y = s 0"], proof);
    assert_eq!(outcome, Err(Flaw::NoDescent));
}

#[test]
fn along_a_recursion_a_hypothesis_needs_a_call_that_an_applied_rule_makes() {
    let world = World::new();
    let rule = || world.derive(SUCCESSOR_PLUS, &["u", "0"]);
    let hypothesis = |value| world.derive(ITSELF, &[value, "y"]);
    let along =
        |call, steps| world.check_by(world.along(call), &["+ x 0 = x"], world.induction(steps));
    assert_eq!(along("+ x 0", [rule(), hypothesis("u")]), Ok(()));
    assert_eq!(along("+ x 0", [rule(), hypothesis("x")]), Err(Flaw::NoDescent));
    assert_eq!(along("+ x 0", [hypothesis("u"), rule()]), Err(Flaw::NoDescent));
    assert_eq!(along("+ x x", [rule(), hypothesis("u")]), Err(Flaw::NoDescent));
    assert_eq!(along("p x", [rule(), hypothesis("u")]), Err(Flaw::NoDescent));
}

/// Tries to prove `x = 0` along `call`: after `steps`, the claim is its own hypothesis.
fn beg_the_question(world: &World, call: &str, steps: &[ProofStep]) -> Result<(), Flaw> {
    let mut steps = steps.to_vec();
    steps.push(world.derive(ITSELF, &["x", "y"]));
    world.check_by(world.along(call), &["x = 0"], Proof::by(steps))
}

#[test]
fn a_call_of_another_function_is_no_recursion() {
    let world = World::new();
    let steps = [world.derive(RELAY, &["x"])];
    assert_eq!(beg_the_question(&world, "relay x", &steps), Err(Flaw::NoDescent));
}

#[test]
fn a_recursion_gives_a_hypothesis_only_at_its_own_arguments() {
    let world = World::new();
    let steps = [world.derive(SUCCESSOR_PLUS, &["x", "0"])];
    assert_eq!(beg_the_question(&world, "+ s x 0", &steps), Err(Flaw::NoDescent));
}

#[test]
fn a_call_in_the_value_of_a_variable_is_no_recursion() {
    let world = World::new();
    // `(+ 0 x)` is `x`, so it may be put for the rule's variable.
    let steps = [world.derive(ZERO_PLUS, &["x"]), world.derive(ZERO_PLUS, &["+ 0 x"])];
    assert_eq!(beg_the_question(&world, "+ 0 x", &steps), Err(Flaw::NoDescent));
}

#[test]
fn a_rule_whose_condition_fails_makes_no_call() {
    let world = World::new();
    // The equation of the rule is false, so this step rightly derives that its condition fails.
    let steps = [world.derive(NEVER, &["x"])];
    assert_eq!(beg_the_question(&world, "never x", &steps), Err(Flaw::NoDescent));
}

#[test]
fn a_rule_that_is_applied_in_one_case_makes_no_call_in_the_next() {
    let world = World::new();
    let decide = |steps, cases| {
        let atom = world.literal("x = s x").atom;
        Proof { steps, end: End::Decide { atom, cases: Box::new(cases) } }
    };

    let rule = world.derive(SUCCESSOR_PLUS, &["u", "0"]);
    let step = decide(vec![rule], [by([]), by([world.derive(ITSELF, &["u", "y"])])]);
    let proof = world.split("x", [("0", by([world.derive(ZERO_PLUS, &["0"])])), ("s u", step)]);
    assert_eq!(world.check_by(world.along("+ x 0"), &["+ x 0 = x"], proof), Ok(()));

    // `(never x)` calls itself only in the first case, which is contradictory.
    let cases = [by([world.step(NEVER, &["x"], Some(1))]), by([world.derive(ITSELF, &["x", "y"])])];
    let outcome = world.check_by(world.along("never x"), &["x = 0"], decide(Vec::new(), cases));
    assert_eq!(outcome, Err(Flaw::NoDescent));
}

#[test]
fn a_size_and_a_recursion_are_not_compared() {
    let world = World::new();
    let with = |own, cited| {
        let claim =
            |measure, proof| Lemma { measure, ..world.lemma(&[NAT], &["+ x 0 = x"], proof) };
        let rule = world.derive(SUCCESSOR_PLUS, &["u", "0"]);
        let user = claim(own, world.induction([rule, world.derive(Citation::Lemma(1), &["u"])]));
        let hypothesis = claim(cited, by([world.derive(PLUS_ZERO, &["x"])]));
        world.check_groups(&[vec![user, hypothesis]])
    };
    assert_eq!(with(world.sizes(&["x"]), world.sizes(&["x"])), Ok(()));
    assert_eq!(with(world.along("+ x 0"), world.along("+ x 0")), Ok(()));
    // Each of these descends in the order of the user. Steps in two orders could go round in a circle.
    assert_eq!(with(world.sizes(&["x"]), world.along("x")), Err(Flaw::NoDescent));
    assert_eq!(with(world.along("+ x 0"), world.sizes(&["+ x 0"])), Err(Flaw::NoDescent));
}

#[test]
fn a_measure_is_well_sorted() {
    let world = World::new();
    // With no arguments to compare, each call of `+` would be the same as this one.
    let steps = [world.derive(SUCCESSOR_PLUS, &["x", "0"])];
    assert_eq!(beg_the_question(&world, "+!", &steps), Err(Flaw::Malformed));
}

#[test]
fn a_measure_has_only_the_variables_of_its_lemma() {
    let world = World::new();
    let with = |measure| world.check_by(world.sizes(&[measure]), &["x = x"], by([]));
    assert_eq!(with("x"), Ok(()));
    assert_eq!(with("u"), Err(Flaw::Malformed));
}

#[test]
fn a_stuck_call_is_partial_and_has_no_rule() {
    let world = World::new();
    let stuck = |call: &str| {
        let claim = format!("not def {call}");
        world.check(&[NAT], &[&claim], by([world.stuck(call)]))
    };
    assert_eq!(stuck("p 0"), Ok(()));
    assert_eq!(stuck("same 0 s x"), Ok(()));
    assert_eq!(stuck("hidden 0"), Err(Flaw::NotStuck));
    assert_eq!(stuck("p x"), Err(Flaw::NotStuck));
    assert_eq!(stuck("same x 0"), Err(Flaw::NotStuck));
    // The rule's own `x` is not the lemma's.
    assert_eq!(stuck("p s s x"), Err(Flaw::NotStuck));
}

#[test]
fn a_stuck_call_is_well_sorted() {
    let world = World::new();
    assert_eq!(world.check(&[], &[], by([world.stuck("p true")])), Err(Flaw::Malformed));
}

#[test]
fn only_a_defined_term_is_split() {
    let world = World::new();
    let two_valued = |term: &str| {
        let is_true = format!("{term} = true");
        let is_false = format!("{term} = false");
        let proof = world.split(term, [("true", by([])), ("false", by([]))]);
        world.check(&[BOOL], &[&is_true, &is_false], proof)
    };
    assert_eq!(two_valued("x:bool"), Ok(()));
    assert_eq!(two_valued("same 0 s 0"), Err(Flaw::NotDefined));
}

#[test]
fn a_split_has_all_the_constructors() {
    let world = World::new();
    let proof = world.split("x", [("0", by([]))]);
    assert_eq!(world.check(&[NAT], &["x = 0"], proof), Err(Flaw::WrongCases));
}

#[test]
fn an_open_sort_is_not_split() {
    let world = World::new();
    let proof = world.split("x:open", [("one", by([])), ("two", by([]))]);
    let claim = ["x:open = one", "x:open = two"];
    assert_eq!(world.check(&[OPEN], &claim, proof), Err(Flaw::WrongCases));
}

#[test]
fn a_case_has_new_variables_of_the_right_sorts() {
    let world = World::new();
    let with = |value| {
        let proof = world.split("x", [("0", by([])), (value, by([]))]);
        world.check(&[NAT, NAT], &["x = 0", "x = s y"], proof)
    };
    assert_eq!(with("s y"), Err(Flaw::NotFresh));
    assert_eq!(with("s x"), Err(Flaw::NotFresh));
    assert_eq!(with("s u"), Err(Flaw::NoContradiction));
    assert_eq!(with("s u:bool"), Err(Flaw::Malformed));
}

#[test]
fn a_case_has_only_variables_as_its_fields() {
    let world = World::new();
    let only_one = by([world.derive(ZERO_PLUS, &["0"])]);
    let proof = world.split("x", [("0", by([])), ("s + 0 0", only_one)]);
    assert_eq!(world.check(&[NAT], &["x = 0", "x = s 0"], proof), Err(Flaw::NotFresh));
}

#[test]
fn a_case_has_all_the_fields_of_its_constructor() {
    let world = World::new();
    // Without their fields, any two successors would be equal.
    let inner = world.split("y", [("0", by([])), ("s!", by([]))]);
    let proof = world.split("x", [("0", by([])), ("s!", inner)]);
    let claim = ["x = 0", "y = 0", "x = y"];
    assert_eq!(world.check(&[NAT, NAT], &claim, proof), Err(Flaw::Malformed));
}

#[test]
fn a_decision_has_both_cases_and_a_well_sorted_atom() {
    let world = World::new();
    let decide = |atom, claim: &[&str]| {
        let atom = world.literal(atom).atom;
        let end = End::Decide { atom, cases: Box::new([by([]), by([])]) };
        world.check(&[NAT, NAT], claim, Proof { steps: Vec::new(), end })
    };
    assert_eq!(decide("x = y", &["p x = p y", "not s x = s y"]), Ok(()));
    assert_eq!(decide("x = y", &["x = y"]), Err(Flaw::NoContradiction));
    assert_eq!(decide("x = y", &["not x = y"]), Err(Flaw::NoContradiction));
    assert_eq!(decide("x = true", &["x = x"]), Err(Flaw::Malformed));
}
