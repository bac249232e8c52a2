//! One random claim is stated at several sorts in a row, so that each proof may serve the next. What is
//! proved is held against a model in this file. The refuter is kept out, since it would hide a false proof.

use std::hash::{DefaultHasher, Hash, Hasher};

use fastrand::Rng;
use macro_rule::Outcome;

use crate::prove::report;

/// No test can tell whether `maybe` holds, so a theorem that assumes it is never refuted.
const DEFINITIONS: &str = "(sort Bit 0 1) (sort Nat z (s Nat))
    (sort Warm red orange) (sort Colour blue) (subsort Warm Colour)
    (sort Elem) (sort Item) (subsort Elem Item)
    (sort (List a) nil (cons a (List a))) (sort-variables a b)
    (function maybe () Bool :unspecified)
    (function heavy ((List a)) Bool :unspecified)
    (macro-rule (last x l) (case ((@ l nil)) x ((@ l (cons y k))) (last y k)))
    (macro-rule (second y k) y :owise)
    (macro-rule (second x l) (case ((@ l (cons y (cons w k))) (# y w)) w))
    (macro-rule (member x l) (case ((@ l (cons y k)) (or (= x y) (member x k))) true))
    (macro-rule (member y k) false :owise)";

#[derive(Clone, Copy, PartialEq)]
struct Sort {
    name: &'static str,
    /// How many of its values the model has.
    values: u8,
    has_digits: bool,
}

const SORTS: [Sort; 7] = [
    Sort { name: "Bit", values: 2, has_digits: true },
    Sort { name: "Nat", values: 3, has_digits: true },
    Sort { name: "Warm", values: 2, has_digits: false },
    Sort { name: "Colour", values: 3, has_digits: false },
    Sort { name: "Elem", values: 3, has_digits: false },
    Sort { name: "Item", values: 3, has_digits: false },
    Sort { name: "a", values: 3, has_digits: false },
];

#[derive(Clone, PartialEq)]
enum Element {
    Variable(usize),
    Digit(u8),
    Last(Box<Element>),
    Second(Box<Element>),
}

/// The elements and the list `l` have one sort. The list `m` has the sort variable `b`.
#[derive(Clone)]
enum Atom {
    Equal(Element, Element),
    Unequal(Element, Element),
    Member(Element),
    Empty,
    /// That `m` is not empty, or is as heavy as `l`.
    AsHeavy,
}

struct Model {
    sort: Sort,
    elements: [u8; 3],
    list: Vec<u8>,
    /// It decides what `heavy` is.
    choice: u8,
}

impl Element {
    fn new(has_digits: bool, rng: &mut Rng) -> Element {
        let variable = Box::new(Element::Variable(rng.usize(..3)));
        match rng.u8(..6) {
            0 | 1 if has_digits => Element::Digit(rng.u8(..2)),
            2 => Element::Last(variable),
            3 => Element::Second(variable),
            _ => *variable,
        }
    }

    fn text(&self) -> String {
        match self {
            Element::Variable(number) => format!("x{number}"),
            Element::Digit(digit) => digit.to_string(),
            Element::Last(default) => format!("(last {} l)", default.text()),
            Element::Second(default) => format!("(second {} l)", default.text()),
        }
    }

    fn value(&self, model: &Model) -> u8 {
        match (self, &model.list[..]) {
            (Element::Variable(number), _) => model.elements[*number],
            (Element::Digit(digit), _) => *digit,
            (Element::Last(_), [.., last]) => *last,
            (Element::Second(_), [first, second, ..]) if first != second => *second,
            (Element::Last(default) | Element::Second(default), _) => default.value(model),
        }
    }
}

impl Atom {
    fn text(&self) -> String {
        match self {
            Atom::Equal(left, right) => format!("(= {} {})", left.text(), right.text()),
            Atom::Unequal(left, right) => format!("(# {} {})", left.text(), right.text()),
            Atom::Member(element) => format!("(member {} l)", element.text()),
            Atom::Empty => "(= l nil)".to_owned(),
            Atom::AsHeavy => "(or (# l nil) (# m nil) (= (heavy l) (heavy m)))".to_owned(),
        }
    }

    fn holds(&self, model: &Model) -> bool {
        let is_heavy = |sort: &str| {
            let mut hasher = DefaultHasher::new();
            (sort, model.choice).hash(&mut hasher);
            hasher.finish().is_multiple_of(2)
        };
        match self {
            Atom::Equal(left, right) => left.value(model) == right.value(model),
            Atom::Unequal(left, right) => left.value(model) != right.value(model),
            Atom::Member(element) => model.list.contains(&element.value(model)),
            Atom::Empty => model.list.is_empty(),
            Atom::AsHeavy => !model.list.is_empty() || is_heavy(model.sort.name) == is_heavy("b"),
        }
    }
}

/// One of the atoms holds.
struct Claim {
    atoms: Vec<Atom>,
    has_digits: bool,
}

impl Claim {
    fn new(rng: &mut Rng) -> Claim {
        let has_digits = rng.bool();
        let subject = Element::new(false, rng);
        let atom = |rng: &mut Rng| match (rng.u8(..12), Element::new(has_digits, rng)) {
            (0..=6, other) if other != subject => Atom::Equal(subject.clone(), other),
            (7, other) => Atom::Unequal(subject.clone(), other),
            (8, _) => Atom::Empty,
            (9, _) => Atom::AsHeavy,
            (_, other) => Atom::Member(other),
        };
        Claim { atoms: (0..rng.usize(1..4)).map(|_| atom(rng)).collect(), has_digits }
    }

    fn is_false_at(&self, sort: Sort) -> bool {
        let mut rng = Rng::with_seed(0);
        (0..500).any(|_| {
            let elements = [(); 3].map(|()| rng.u8(..sort.values));
            let list = (0..rng.usize(..4)).map(|_| rng.u8(..sort.values)).collect();
            let model = Model { sort, elements, list, choice: rng.u8(..) };
            !self.atoms.iter().any(|atom| atom.holds(&model))
        })
    }

    fn theorem(&self, sort: Sort) -> String {
        let claim = format!("(or {})", String::from_iter(self.atoms.iter().map(Atom::text)));
        let name = sort.name;
        let list = format!("(List {name})");
        let variables = [("x0", name), ("x1", name), ("x2", name), ("l", &list), ("m", "(List b)")];
        let words = Vec::from_iter(claim.split([' ', '(', ')']));
        // Digits are bits unless something says otherwise.
        let used =
            variables.iter().filter(|(variable, _)| words.contains(variable) && name != "Bit");
        let sorts = String::from_iter(used.map(|(variable, sort)| format!("({variable} {sort})")));
        format!("(theorem at-{name} ((= maybe true)) {claim} :sorts ({sorts}))\n")
    }
}

/// Gives how many theorems were proved.
fn try_claims(seeds: std::ops::Range<u64>) -> usize {
    let mut proved = 0;
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        // A claim that holds at some sorts and not at others is the likeliest to be mistaken.
        let is_delicate =
            |claim: &Claim| !claim.is_false_at(SORTS[0]) && claim.is_false_at(SORTS[1]);
        let claims = std::iter::repeat_with(|| Claim::new(&mut rng));
        let claim = claims
            .take(if seed % 3 == 0 { 1 } else { 200 })
            .reduce(|best, next| if is_delicate(&best) { best } else { next });
        let claim = claim.unwrap();
        let fitting =
            SORTS[1..].iter().copied().filter(|sort| sort.has_digits || !claim.has_digits);
        let sorts = [SORTS[0], rng.choice(Vec::from_iter(fitting)).unwrap()];
        let theorems = String::from_iter(sorts.map(|sort| claim.theorem(sort)));
        let report = report(&format!("{DEFINITIONS}\n{theorems}"));
        for (theorem, sort) in report.theorems().iter().zip(sorts) {
            assert_ne!(theorem.outcome(), Outcome::Refuted, "{theorems}");
            if theorem.outcome() == Outcome::Proved {
                assert!(!claim.is_false_at(sort), "seed {seed}, at {}:\n{theorems}", sort.name);
                proved += 1;
            }
        }
    }
    proved
}

#[test]
fn no_false_theorem_is_proved() {
    assert!(try_claims(0..15) >= 5);
}

#[test]
#[ignore = "needs ten seconds"]
fn no_false_theorem_is_proved_in_many_more() {
    assert!(try_claims(15..120) >= 30);
}
