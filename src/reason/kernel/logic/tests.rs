//! For each side condition, a proof that keeps it and one that breaks only it.

use super::*;
use crate::reason::kernel::logic::replay as check;

const NAT: Sort = Sort(0);
const BOOL: Sort = Sort(1);
const OPEN: Sort = Sort(2);

const OPERATORS: [(&str, &[Sort], Sort, OpKind); 10] = [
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
];

/// Numbered by their places.
const VARIABLES: [&str; 4] = ["x", "y", "u", "v"];

const ZERO_PLUS: Citation = Citation::Rule(0);
const SUCCESSOR_PLUS: Citation = Citation::Rule(1);
const PREDECESSOR: Citation = Citation::Rule(2);
const SAME: Citation = Citation::Rule(3);
const PLUS_ZERO: Citation = Citation::Given(0);
const ITSELF: Citation = Citation::Lemma(0);

/// Terms are written in prefix notation. A variable is a `Nat`, or else is marked as `x:bool` or `x:open`.
struct World {
    terms: std::cell::RefCell<TermBank>,
}

impl World {
    fn new() -> World {
        let sorts = [0, 2, 4].map(|first| Constructors {
            known: vec![Op(first), Op(first + 1)],
            are_all: first < 4,
        });
        let operators = OPERATORS.map(|(_, arguments, result, kind)| Operator {
            arguments: arguments.into(),
            result,
            kind,
        });
        let terms = TermBank::new(Signature::new(sorts.into(), operators.into()));
        World { terms: terms.into() }
    }

    fn read<'w>(&self, words: &mut impl Iterator<Item = &'w str>) -> TermId {
        let word = words.next().unwrap();
        if let Some(index) = OPERATORS.iter().position(|operator| operator.0 == word) {
            let arguments: TermIds = OPERATORS[index].1.iter().map(|_| self.read(words)).collect();
            return self.terms.borrow_mut().apply(Op(index as u32), &arguments);
        }
        let sort = [(":bool", BOOL), (":open", OPEN), ("", NAT)]
            .into_iter()
            .find(|(mark, _)| word.ends_with(mark));
        let number = VARIABLES.iter().position(|name| word.starts_with(name)).unwrap();
        self.terms.borrow_mut().variable(number as u32, sort.unwrap().1)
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

    fn clause(&self, variables: &[Sort], literals: &[&str]) -> Clause {
        Clause {
            variables: variables.into(),
            literals: literals.iter().map(|text| self.literal(text)).collect(),
        }
    }

    fn premises(&self) -> Premises {
        let rule = |variables, call, conditions: &[&str], result| Rule {
            variables: vec![NAT; variables],
            call: self.term(call),
            conditions: self.clause(&[], conditions).literals,
            result: self.term(result),
        };
        let rules = vec![
            rule(1, "+ 0 x", &[], "x"),
            rule(2, "+ s x y", &[], "s + x y"),
            rule(1, "p s x", &[], "x"),
            rule(2, "same x y", &["x = y"], "true"),
        ];
        Premises { rules, given: vec![self.clause(&[NAT], &["+ x 0 = x"])] }
    }

    fn step(&self, citation: Citation, values: &[&str], kept: Option<usize>) -> ProofStep {
        ProofStep::Use { citation, values: self.list(values), kept }
    }

    fn split<const N: usize>(&self, term: &str, cases: [(&str, Proof); N]) -> Proof {
        let cases = cases.map(|(value, proof)| Case { value: self.term(value), proof }).into();
        Proof { steps: Vec::new(), end: End::Split { term: self.term(term), cases } }
    }

    fn lemma(
        &self,
        variables: &[Sort],
        literals: &[&str],
        measure: &[&str],
        proof: Proof,
    ) -> Lemma {
        Lemma {
            clause: self.clause(variables, literals),
            measure: Measure::Sizes(self.list(measure).into_vec()),
            proof,
        }
    }

    fn check_groups(&self, groups: &[Vec<Lemma>]) -> Result<(), Flaw> {
        let premises = self.premises();
        check(&[], groups, &premises, &mut self.terms.borrow_mut())
    }

    fn check(&self, variables: &[Sort], literals: &[&str], proof: Proof) -> Result<(), Flaw> {
        self.check_groups(&[vec![self.lemma(variables, literals, &[], proof)]])
    }
}

fn by<const N: usize>(steps: [ProofStep; N]) -> Proof {
    Proof { steps: steps.into(), end: End::Contradiction }
}

#[test]
fn a_case_must_end_in_a_contradiction() {
    let world = World::new();
    assert_eq!(world.check(&[NAT], &["x = x"], by([])), Ok(()));
    assert_eq!(world.check(&[NAT], &["x = 0"], by([])), Err(Flaw::NoContradiction));
}

#[test]
fn some_lemma_must_be_the_goal() {
    let world = World::new();
    let (groups, premises) =
        ([vec![world.lemma(&[NAT], &["x = x"], &[], by([]))]], world.premises());
    let [stated, other] = ["x = x", "x = 0"].map(|goal| [world.clause(&[NAT], &[goal])]);
    let terms = &mut world.terms.borrow_mut();
    assert_eq!(check(&stated, &groups, &premises, terms), Ok(()));
    assert_eq!(check(&other, &groups, &premises, terms), Err(Flaw::NotTheGoal));
}

#[test]
fn a_statement_must_be_small() {
    let world = World::new();
    let doubled = |term| world.terms.borrow_mut().apply(Op(6), &[term, term]);
    for (doublings, expected) in [(10, Ok(())), (20, Err(Flaw::Malformed))] {
        let term = (0..doublings).fold(world.term("0"), |term, _| doubled(term));
        let clause = Clause { variables: Vec::new(), literals: vec![Literal::equal(term, term)] };
        assert_eq!(
            world.check_groups(&[vec![Lemma { clause, measure: Measure::NONE, proof: by([]) }]]),
            expected
        );
    }
}

#[test]
fn only_constructors_are_free() {
    let world = World::new();
    let evident = |literals: &[&str]| world.check(&[NAT, NAT], literals, by([])).is_ok();
    assert!(evident(&["not s x = s y", "x = y"]) && !evident(&["not p x = p y", "x = y"]));
    assert!(evident(&["not s x = 0"]) && !evident(&["not p x = 0"]));
    assert!(evident(&["not s s x = x"]) && !evident(&["not + x y = x"]));
    assert!(evident(&["not x = y", "p x = p y"]) && !evident(&["p x = p y"]));
}

#[test]
fn only_total_functions_on_defined_arguments_are_defined() {
    let world = World::new();
    let evident = |literals: &[&str]| world.check(&[NAT], literals, by([])).is_ok();
    assert!(evident(&["def + x s x"]));
    assert!(!evident(&["def p x"]) && !evident(&["def hidden x"]) && !evident(&["def + x p x"]));
    assert!(evident(&["not def s p x", "def p x"]) && !evident(&["not def + x p x", "def p x"]));
}

#[test]
fn a_rule_needs_its_conditions() {
    let world = World::new();
    let step = |second| by([world.step(SAME, &["x", second], Some(1))]);
    assert_eq!(world.check(&[NAT, NAT], &["same x x = true"], step("x")), Ok(()));
    assert_eq!(world.check(&[NAT, NAT], &["same x y = true"], step("y")), Err(Flaw::OpenCondition));
}

#[test]
fn each_variable_needs_a_value_of_its_sort() {
    let world = World::new();
    let with =
        |values| world.check(&[], &["p s 0 = 0"], by([world.step(PREDECESSOR, values, Some(0))]));
    assert_eq!(with(&["0"]), Ok(()));
    assert_eq!([with(&[]), with(&["true"]), with(&["0", "0"])], [Err(Flaw::Malformed); 3]);
}

#[test]
fn a_lemma_needs_defined_values_and_a_rule_does_not() {
    let world = World::new();
    let with = |claim, citation, value| {
        world.check(&[], &[claim], by([world.step(citation, &[value], Some(0))]))
    };
    assert_eq!(with("+ s 0 0 = s 0", PLUS_ZERO, "s 0"), Ok(()));
    assert_eq!(with("+ 0 p 0 = p 0", ZERO_PLUS, "p 0"), Ok(()));
    assert_eq!(with("+ p 0 0 = p 0", PLUS_ZERO, "p 0"), Err(Flaw::NotDefined));
}

#[test]
fn a_lemma_of_a_later_group_is_not_there() {
    let world = World::new();
    let proved = || vec![world.lemma(&[], &["0 = 0"], &[], by([]))];
    let user = |number| {
        vec![world.lemma(
            &[],
            &["0 = 0"],
            &[],
            by([world.step(Citation::Lemma(number), &[], None)]),
        )]
    };
    assert_eq!(world.check_groups(&[proved(), user(0)]), Ok(()));
    let circular = |number| {
        vec![world.lemma(
            &[],
            &["0 = s 0"],
            &[],
            by([world.step(Citation::Lemma(number), &[], None)]),
        )]
    };
    assert_eq!(world.check_groups(&[circular(1), circular(0)]), Err(Flaw::NoSuchClause));
    assert_eq!(world.check_groups(&[[circular(1), circular(0)].concat()]), Err(Flaw::NoDescent));
}

#[test]
fn a_hypothesis_needs_a_smaller_measure() {
    let world = World::new();
    let induction = |measure, value| {
        let base = by([world.step(ZERO_PLUS, &["0"], Some(0))]);
        let step = by([
            world.step(SUCCESSOR_PLUS, &["u", "0"], Some(0)),
            world.step(ITSELF, &[value], Some(0)),
        ]);
        let proof = world.split("x", [("0", base), ("s u", step)]);
        world.check_groups(&[vec![world.lemma(&[NAT], &["+ x 0 = x"], measure, proof)]])
    };
    assert_eq!(induction(&["x"], "u"), Ok(()));
    assert_eq!(induction(&["0", "x"], "u"), Ok(()));
    assert_eq!(
        [induction(&["x"], "s u"), induction(&["x"], "s x"), induction(&[], "u")],
        [Err(Flaw::NoDescent); 3]
    );
    // Nothing is known of how the first parts compare.
    assert_eq!(induction(&["hidden x", "x"], "u"), Err(Flaw::NoDescent));
}

#[test]
fn a_smaller_value_has_no_unknown_part_of_its_own() {
    let world = World::new();
    let step = by([world.step(ITSELF, &["y", "y"], Some(0))]);
    let proof =
        world.split("x", [("0", by([world.step(ZERO_PLUS, &["0"], Some(0))])), ("s u", step)]);
    let lemma = world.lemma(&[NAT, NAT], &["+ x 0 = x"], &["x"], proof);
    assert_eq!(world.check_groups(&[vec![lemma]]), Err(Flaw::NoDescent));
}

#[test]
fn along_a_recursion_a_hypothesis_needs_a_call_that_an_applied_rule_makes() {
    let world = World::new();
    let along = |call, lemma: Lemma| {
        world
            .check_groups(&[vec![Lemma { measure: Measure::Recursion(world.term(call)), ..lemma }]])
    };
    let induction = |call, delay, value| {
        let base = by([world.step(ZERO_PLUS, &["0"], Some(0))]);
        let rule = world.step(SUCCESSOR_PLUS, &["u", "0"], Some(0));
        let mut steps = vec![rule, world.step(ITSELF, &[value], Some(0))];
        steps.rotate_left(delay);
        let proof =
            world.split("x", [("0", base), ("s u", Proof { steps, end: End::Contradiction })]);
        along(call, world.lemma(&[NAT], &["+ x 0 = x"], &[], proof))
    };
    assert_eq!(induction("+ x 0", 0, "u"), Ok(()));
    assert_eq!(
        [
            induction("+ x 0", 0, "x"),
            induction("+ x 0", 1, "u"),
            induction("+ x x", 0, "u"),
            induction("p x", 0, "u")
        ],
        [Err(Flaw::NoDescent); 4]
    );

    // `(+ 0 x)` is `x`, so it may be put for the rule's variable. That is not a call that the rule makes.
    let steps = [
        world.step(ZERO_PLUS, &["x"], Some(0)),
        world.step(ZERO_PLUS, &["+ 0 x"], Some(0)),
        world.step(ITSELF, &["x"], Some(0)),
    ];
    assert_eq!(
        along("+ 0 x", world.lemma(&[NAT], &["x = 0"], &[], by(steps))),
        Err(Flaw::NoDescent)
    );
}

#[test]
fn a_measure_has_only_the_variables_of_its_lemma() {
    let world = World::new();
    let with =
        |measure| world.check_groups(&[vec![world.lemma(&[NAT], &["x = x"], &[measure], by([]))]]);
    assert_eq!([with("x"), with("u")], [Ok(()), Err(Flaw::Malformed)]);
}

#[test]
fn a_stuck_call_is_partial_and_has_no_rule() {
    let world = World::new();
    let stuck = |call: &str| {
        world.check(&[NAT], &[&format!("not def {call}")], by([ProofStep::Stuck(world.term(call))]))
    };
    assert_eq!([stuck("p 0"), stuck("same 0 s x")], [Ok(()); 2]);
    // In the last, the rule's own `x` is not the lemma's.
    assert_eq!(
        [stuck("hidden 0"), stuck("p x"), stuck("same x 0"), stuck("p s s x")],
        [Err(Flaw::NotStuck); 4]
    );
    assert_eq!(
        world.check(&[], &[], by([ProofStep::Stuck(world.term("p true"))])),
        Err(Flaw::Malformed)
    );
}

#[test]
fn only_a_defined_term_is_split() {
    let world = World::new();
    let two_valued = |term: &str| {
        let literals = ["true", "false"].map(|value| format!("{term} = {value}"));
        world.check(
            &[BOOL],
            &[&literals[0], &literals[1]],
            world.split(term, [("true", by([])), ("false", by([]))]),
        )
    };
    assert_eq!([two_valued("x:bool"), two_valued("same 0 s 0")], [Ok(()), Err(Flaw::NotDefined)]);
}

#[test]
fn a_split_has_all_the_constructors_of_a_closed_sort() {
    let world = World::new();
    assert_eq!(
        world.check(&[NAT], &["x = 0"], world.split("x", [("0", by([]))])),
        Err(Flaw::WrongCases)
    );
    let both = world.split("x:open", [("one", by([])), ("two", by([]))]);
    assert_eq!(
        world.check(&[OPEN], &["x:open = one", "x:open = two"], both),
        Err(Flaw::WrongCases)
    );
}

#[test]
fn a_case_has_new_variables_of_the_right_sorts() {
    let world = World::new();
    let with = |value| {
        let claim = ["x = 0", "x = s y"];
        world.check(&[NAT, NAT], &claim, world.split("x", [("0", by([])), (value, by([]))]))
    };
    assert_eq!([with("s y"), with("s x"), with("s + 0 0")], [Err(Flaw::NotFresh); 3]);
    assert_eq!([with("s u"), with("s u:bool")], [Err(Flaw::NoContradiction), Err(Flaw::Malformed)]);
}

#[test]
fn a_decision_has_both_cases_and_a_well_sorted_atom() {
    let world = World::new();
    let decide = |atom, claim: &[&str]| {
        let end = End::Decide { atom: world.literal(atom).atom, cases: Box::new([by([]), by([])]) };
        world.check(&[NAT, NAT], claim, Proof { steps: Vec::new(), end })
    };
    assert_eq!(decide("x = y", &["p x = p y", "not s x = s y"]), Ok(()));
    assert_eq!(
        [decide("x = y", &["x = y"]), decide("x = y", &["not x = y"])],
        [Err(Flaw::NoContradiction); 2]
    );
    assert_eq!(decide("x = true", &["x = x"]), Err(Flaw::Malformed));
}
