//! Random claims about random functions, held against the naive rewriter on all small values.

use fastrand::Rng;
use macro_rule::{Outcome, Source, StopSignal, Substitution, Symbol, Term, UnknownReason};

use crate::naive::{Naive, Strategy};
use crate::random::{Features, Random, Sort};

const VARIABLES: [(&str, Sort); 4] =
    [("p", Sort::Nat), ("q", Sort::Nat), ("w", Sort::List), ("e", Sort::Bool)];

#[derive(Clone)]
struct Atom {
    relation: &'static str,
    terms: Vec<Term>,
}

/// The last is the conclusion.
struct Claim(Vec<Atom>);

fn term(sort: Sort, depth: usize, random: &Random, rng: &mut Rng) -> String {
    let functions = random.functions.iter().filter(|function| function.result == sort);
    let calls = functions.map(|function| (function.name.as_str(), &function.arguments[..]));
    let heads = Vec::from_iter(calls.flat_map(|call| [call; 3]).chain(sort.constructors()));
    if depth == 0 || rng.u8(..4) == 0 {
        let names = Vec::from_iter(VARIABLES.iter().filter(|variable| variable.1 == sort));
        return rng.choice(names).unwrap().0.to_owned();
    }
    let (head, sorts) = rng.choice(heads).unwrap();
    let arguments = String::from_iter(
        sorts.iter().map(|&sort| format!(" {}", term(sort, depth - 1, random, rng))),
    );
    if sorts.is_empty() { head.to_owned() } else { format!("({head}{arguments})") }
}

impl Claim {
    fn new(random: &Random, rng: &mut Rng) -> Claim {
        let atom = |_| {
            let sort = rng.choice(&random.functions).unwrap().result;
            let relation = rng.choice(["=", "=", "=", "#", "def"]).unwrap();
            let depths = &[3, 2][..if relation == "def" { 1 } else { 2 }];
            Atom {
                relation,
                terms: depths
                    .iter()
                    .map(|&depth| term(sort, depth, random, rng).parse().unwrap())
                    .collect(),
            }
        };
        Claim((0..1 + random.text.len() % 2).map(atom).collect())
    }

    fn text(&self) -> String {
        let atom = |atom: &Atom| {
            Term::apply(Symbol::new(atom.relation), atom.terms.clone())
                .to_string()
                .replace("|#|", "#")
        };
        let (conclusion, hypotheses) = self.0.split_last().unwrap();
        let used = VARIABLES.iter().filter(|(name, _)| self.has(name));
        let sorts = String::from_iter(used.map(|(name, sort)| format!("({name} {sort:?})")));
        format!(
            "(theorem t ({}) {} :sorts ({sorts}))",
            String::from_iter(hypotheses.iter().map(atom)),
            atom(conclusion)
        )
    }

    fn has(&self, variable: &str) -> bool {
        self.0
            .iter()
            .flat_map(|atom| &atom.terms)
            .flat_map(Term::variables)
            .any(|name| name.as_str() == variable)
    }

    fn fails(&self, values: &Substitution, naive: &Naive<'_>) -> Option<bool> {
        let holds = |atom: &Atom| {
            let sides = atom
                .terms
                .iter()
                .map(|term| Some(naive.normal_forms(&values.apply(term)).ok()?.remove(0)));
            let sides: Vec<Term> = sides.collect::<Option<_>>()?;
            let are_values = sides.iter().all(|side| naive.is_value(side));
            Some(match atom.relation {
                "=" => sides[0] == sides[1],
                "#" => are_values && sides[0] != sides[1],
                _ => are_values,
            })
        };
        let truths: Vec<bool> = self.0.iter().map(holds).collect::<Option<_>>()?;
        truths
            .split_last()
            .map(|(conclusion, hypotheses)| !conclusion && !hypotheses.contains(&false))
    }

    /// Whether it fails for some values up to `depth`. An open `Nat` has a further constant.
    fn is_false(&self, depth: usize, is_open: bool, naive: &Naive<'_>) -> bool {
        let mut all = vec![Substitution::new()];
        for (name, sort) in VARIABLES.into_iter().filter(|(name, _)| self.has(name)) {
            let mut values = Vec::from_iter(
                sort.values(depth).iter().map(|value| value.parse::<Term>().unwrap()),
            );
            values.extend(
                (is_open && sort == Sort::Nat).then(|| Term::constant(Symbol::new("other"))),
            );
            let with = |(known, value): (&Substitution, &Term)| {
                known
                    .iter()
                    .chain([(Symbol::new(name), value)])
                    .map(|(name, value)| (name, value.clone()))
                    .collect()
            };
            all = all
                .iter()
                .flat_map(|known| values.iter().map(move |value| (known, value)))
                .map(with)
                .collect();
        }
        all.iter().any(|values| self.fails(values, naive) == Some(true))
    }
}

/// A random proof of `claim`. Its terms may be stuck, and its steps need make no sense.
fn advice(claim: &Claim, depth: usize, random: &Random, rng: &mut Rng) -> String {
    let own = Vec::from_iter(VARIABLES.into_iter().filter(|(name, _)| claim.has(name)));
    let Some(&(name, sort)) = rng.choice(&own) else { return "(by)".to_owned() };
    let is_foreign = |text: &String| {
        text.parse::<Term>().unwrap().variables().any(|name| {
            VARIABLES.iter().any(|other| other.0 == name.as_str() && !claim.has(other.0))
        })
    };
    let terms =
        Vec::from_iter((0..8).map(|_| term(sort, 2, random, rng)).filter(|text| !is_foreign(text)));
    let [first, second] = [0, 1].map(|place| terms.get(place).map_or(name, String::as_str));
    let Some(depth) = depth.checked_sub(1) else { return format!("(by (t ({name} {first})))") };
    let [inner, other] = [(); 2].map(|()| advice(claim, depth, random, rng));
    let pattern = match sort {
        Sort::Nat => format!("(s m{depth})"),
        Sort::List => format!("(cons h{depth} r{depth})"),
        Sort::Bool => "true".to_owned(),
    };
    let split = format!("(if ((# {first} {second})) {inner} {other})");
    match rng.u8(..5) {
        0 => split,
        1 => format!("(case ((@ {first} {pattern})) {inner} else {other})"),
        2 => format!("(by (:have (or (= {first} {second}) (def {first})) {inner}) {split})"),
        3 => format!("(by (:induct {name}) {split})"),
        _ => format!("(by (t ({name} {second})) {split})"),
    }
}

/// Gives whether a theorem that is proved by itself is proved with random advice too. The search must not falter on any.
fn survives_advice(text: &str, claim: &Claim, random: &Random, rng: &mut Rng) -> bool {
    let advised = format!("{} :proof {})", &text[..text.len() - 1], advice(claim, 2, random, rng));
    let Ok(specification) = macro_rule::expand(&advised) else { return false };
    // Bad advice would take all the work that there is, so the search is stopped after a few rounds.
    let stop = StopSignal::new();
    let mut rounds = 0;
    let report = specification.prover().until(&stop).observe(|_, _| {
        rounds += 1;
        if rounds > 2 {
            stop.raise();
        }
    });
    let report = report.unwrap();
    let theorem = &report.theorems()[0];
    assert_ne!(theorem.unknown_reason(), Some(UnknownReason::Refused), "{advised}");
    assert_ne!(theorem.outcome(), Outcome::Refuted, "{advised}");
    theorem.outcome() == Outcome::Proved
}

/// Gives how many were proved with an induction, how many refuted, and how many proved with random advice.
fn try_claims(seeds: std::ops::Range<u64>) -> [usize; 3] {
    let [mut by_induction, mut refuted, mut advised] = [0; 3];
    for seed in seeds {
        let (mut rng, is_open) = (Rng::with_seed(seed), seed % 5 == 0);
        let random =
            Random::new(seed, Features { overlaps: seed % 7 == 0, beyond_rec: true, loops: false });
        let definitions = random.text.replace(
            "(sort Nat 0 (s Nat))",
            if is_open { "(sort Nat)" } else { "(sort Nat 0 (s Nat))" },
        );
        let Ok(specification) = macro_rule::expand(&definitions) else { continue };
        let naive = Naive::new(&specification, random.names(), Strategy::FirstRule);
        // Most claims fail at once. Those that hold for the smallest values are true, or nearly so.
        let claims = Vec::from_iter((0..30).map(|_| Claim::new(&random, &mut rng)));
        let likely = claims[1..].iter().filter(|claim| !claim.is_false(1, false, &naive));
        for claim in likely.take(3).chain(&claims[..1]) {
            let text = format!("{definitions}{}", claim.text());
            let Ok(specification) = macro_rule::expand(&text) else {
                assert!(is_open, "{text}");
                continue;
            };
            let report = specification.prover().run().unwrap();
            let theorem = &report.theorems()[0];
            assert!(!theorem.reason().unwrap_or_default().contains("kernel"), "{text}");
            if let Some(counterexample) = theorem.counterexample() {
                let values =
                    counterexample.values().map(|(name, value)| (name, value.clone())).collect();
                assert_ne!(claim.fails(&values, &naive), Some(false), "{text}\n{report}");
                refuted += 1;
            } else if theorem.outcome() == Outcome::Proved {
                assert!(!claim.is_false(3, is_open, &naive), "{text}");
                assert!(
                    specification
                        .theory()
                        .verify(Source::new("t.json", &report.certificate()))
                        .unwrap()
                        .is_success()
                );
                by_induction +=
                    usize::from(theorem.explanation().unwrap().contains("by induction"));
                advised += usize::from(survives_advice(&text, claim, &random, &mut rng));
            }
        }
    }
    [by_induction, refuted, advised]
}

#[test]
fn no_verdict_is_wrong() {
    let [by_induction, refuted, advised] = try_claims(0..40);
    assert!(
        by_induction >= 5 && refuted >= 30 && advised >= 10,
        "{by_induction}, {refuted}, {advised}"
    );
}

#[test]
#[ignore = "needs a minute"]
fn no_verdict_is_wrong_in_many_more() {
    let [by_induction, refuted, advised] = try_claims(40..140);
    assert!(
        by_induction >= 5 && refuted >= 50 && advised >= 100,
        "{by_induction}, {refuted}, {advised}"
    );
}
