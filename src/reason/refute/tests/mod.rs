//! Narrowing against brute force, on random claims.
//!
//! What it finds to be on target must be a counterexample. And it must never say that it has
//! covered the size of one.

use fastrand::Rng;

use super::Refuter;
use super::truth::{ClaimEvaluator, Outcome};
use crate::base::ordered::OrderedSet;
use crate::base::term::{Symbol, Term};
use crate::reason::generate::{Extent, Implication, NewConstant};
use crate::translate::signature::{Signature, SortId};
use crate::translate::theory::SortVariables;

/// Brute force tries all values up to this size.
const LARGEST: usize = 9;
const WORK_TO_NARROW: u64 = 36_000;

/// The forms of the terms of each sort. A capital letter is a term of the sort that it names.
const GRAMMAR: [(char, &[&str], &[&str]); 5] = [
    (
        'N',
        &["x", "y", "x", "y", "1", "3"],
        &[
            "(s N)",
            "(+ N N)",
            "(- N N)",
            "(* N N)",
            "(div N N)",
            "(mod N 3)",
            "(max N N)",
            "(min N N)",
            "(pow 2 y)",
            "(own-plus N N)",
            "(less-two N)",
            "(first L)",
            "(total L)",
            "(length L)",
            "(shade c d)",
            "(int-abs I)",
        ],
    ),
    (
        'L',
        &["l", "l", "m"],
        &["(cons N L)", "(reverse L)", "(lowered L)", "(unless-same L L)", "(keys T)"],
    ),
    ('T', &["t"], &["(put N T)", "(mirror T)", "(node T N leaf)"]),
    ('I', &["i"], &["(int+ I I)", "(int- I (int N))", "(int* I I)"]),
    (
        'B',
        &["(zerop x)"],
        &[
            "(< N N)",
            "(<= N N)",
            "(oddp N)",
            "(rising L)",
            "(twins L)",
            "(rooted T N)",
            "(either B B)",
            "(same L (lowered L) d1 d1 d1)",
            "(int< I I)",
        ],
    ),
];
const FORMULAS: [&str; 12] = [
    "(= N N)",
    "(= L L)",
    "(= T T)",
    "(= I I)",
    "(# N N)",
    "(# L L)",
    "(= B true)",
    "(= B true)",
    "(# B true)",
    "(or (= B true) (= N N))",
    "(not (and* (= B true) (# N N)))",
    "(def L)",
];
const SORTS: [(&str, &str); 8] = [
    ("x", "Nat"),
    ("y", "Nat"),
    ("l", "(List Nat)"),
    ("m", "(List Nat)"),
    ("t", "Tree"),
    ("i", "Int"),
    ("c", "Colour"),
    ("d", "Colour"),
];

/// `form`, with a random term for each capital letter.
fn filled(form: &str, depth: u32, random: &mut Rng) -> String {
    let mut text = String::new();
    for letter in form.chars() {
        let Some((_, leaves, forms)) = GRAMMAR.iter().find(|(sort, ..)| *sort == letter) else {
            text.push(letter);
            continue;
        };
        let is_leaf = depth == 0 || (letter != 'B' && random.u8(..3) == 0);
        let form = random.choice(if is_leaf { *leaves } else { *forms }).unwrap();
        text += &filled(form, depth.saturating_sub(1), random);
    }
    text
}

fn random_theorem(number: usize, random: &mut Rng) -> String {
    let mut formulas = Vec::new();
    for _ in 0..random.usize(1..=3) {
        let form = random.choice(FORMULAS).unwrap();
        formulas.push(filled(form, 2, random));
    }
    let words = OrderedSet::from_iter(formulas.iter().flat_map(|text| text.split([' ', '(', ')'])));
    let used = SORTS.iter().filter(|(name, _)| words.contains(name));
    let sorts = String::from_iter(used.map(|(name, sort)| format!("({name} {sort})")));
    let (conclusion, hypotheses) = formulas.split_last().unwrap();
    format!("(theorem t{number} ({}) {conclusion} :sorts ({sorts}))\n", hypotheses.concat())
}

fn new_constant(NewConstant { sort, number }: NewConstant) -> Term {
    Term::constant(Symbol::new(&format!("new{number}")).instance(1 + sort.0))
}

/// All lists of values of `sorts` that have just `size` symbols.
fn all_values(sorts: &[SortId], size: usize, signature: &Signature) -> Vec<Vec<Term>> {
    let Some((&sort, others)) = sorts.split_first() else {
        return Vec::from_iter((size == 0).then(Vec::new));
    };
    let mut lists = Vec::new();
    for own in 1..=size.saturating_sub(others.len()) {
        let mut values = Vec::new();
        for &constructor in signature.sort(sort).constructors.iter() {
            let fields = all_values(&signature.operator(constructor).arguments, own - 1, signature);
            values.extend(fields.into_iter().map(|fields| Term::apply(constructor, fields)));
        }
        if own == 1 && !signature.sort(sort).is_closed() {
            values.extend((0..2).map(|number| new_constant(NewConstant { sort, number })));
        }
        for rest in all_values(others, size - own, signature) {
            lists.extend(values.iter().map(|value| [std::slice::from_ref(value), &rest].concat()));
        }
    }
    lists
}

/// How often each thing that is checked has come up.
#[derive(Debug, Default)]
struct Tally {
    on_target: u32,
    /// Narrowing has covered the size just below that of the smallest counterexample.
    tight: u32,
    exhaustive: u32,
}

fn try_claims(seed: u64, count: usize) -> Tally {
    let mut random = Rng::with_seed(seed);
    let texts = Vec::from_iter((0..count).map(|number| random_theorem(number, &mut random)));
    let specification =
        crate::expand(&format!("{}{}", include_str!("functions.mr"), texts.concat())).unwrap();
    let theory = specification.theory();
    let theorems = Vec::from_iter(theory.theorems().cloned());
    let claims =
        theory.claims(&theorems[theorems.len() - count..], SortVariables::Distinct).ok().unwrap();
    let refuter = Refuter::new(&claims);
    let mut tally = Tally::default();
    for (instances, text) in claims.instances.iter().zip(&texts) {
        let claim = &instances[0];
        let evaluator = refuter.evaluator_for(claim).unwrap();
        let mut evaluator = ClaimEvaluator::new(evaluator, claim, OrderedSet::default());
        let mut driver =
            refuter.testbed.narrowing_driver(Implication::of(claim), &refuter.definitions);
        while let Some(offer) = driver.next(WORK_TO_NARROW) {
            if offer.is_on_target {
                let raise = |&value| refuter.testbed.raise(value, driver.terms(), new_constant);
                let values = Vec::from_iter(offer.values.iter().map(raise));
                let is_small = values.iter().all(|value| value.spelt_size() < 100);
                assert!(
                    !is_small || evaluator.test(&values) == Outcome::Failed,
                    "{text}{values:?}"
                );
                tally.on_target += u32::from(is_small);
            }
        }
        let sorts = Vec::from_iter(claim.variables.values().copied());
        let mut fails_at = |size| {
            all_values(&sorts, size, claims.theory.signature())
                .iter()
                .any(|values| evaluator.fails(values))
        };
        if let Some(size) = (1..=LARGEST).find(|&size| fails_at(size)) {
            assert!(driver.extent() < Extent::UpTo(size as u64), "{text}fails at size {size}");
            tally.tight += u32::from(driver.extent() == Extent::UpTo(size as u64 - 1));
        }
        tally.exhaustive += u32::from(driver.extent() == Extent::All);
    }
    tally
}

#[test]
fn narrowing_agrees_with_brute_force() {
    let tally = try_claims(0, 400);
    assert!(tally.on_target > 5_000 && tally.tight > 100 && tally.exhaustive > 10, "{tally:?}");
}
