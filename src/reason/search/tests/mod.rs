//! The parts of the search, each by itself, on one small specification.

mod bookkeeping;
mod conjecturing;
mod goals;
mod proving;
mod rewriting;

use std::sync::LazyLock;

use super::engine::Engine;
use super::goal::Goal;
use super::index::CitedClause;
use super::justifications::Justification;
use super::prover::Prover;
use super::rewrite::{Fact, Origin};
use crate::base::budget::StopSignal;
use crate::base::diagnostic::Problems;
use crate::base::term::Symbol;
use crate::reason::check::Judgements;
use crate::reason::kernel::{
    Axioms, Citation, Clause, Head, Literal, Op, Premises, Sort, TermBank, TermId, TermIds,
    Vocabulary,
};
use crate::reason::system::System;

const SPECIFICATION: &str = "
    (sort Nat 0 (s Nat))
    (sort List nil (cons Nat List))
    (sort Colour red green blue)
    (sort Stream (more Stream))
    (sort Name)

    (macro-rule (+ 0 y) y)
    (macro-rule (+ (s x) y) (s (+ x y)))
    (macro-rule (* 0 y) 0)
    (macro-rule (* (s x) y) (+ y (* x y)))
    (macro-rule (<= 0 y) true)
    (macro-rule (<= (s x) 0) false)
    (macro-rule (<= (s x) (s y)) (<= x y))
    (macro-rule (max x y) (if ((<= x y)) y x))
    (function p (Nat) Nat :partial)
    (macro-rule (p (s x)) x)

    (macro-rule (append nil m) m)
    (macro-rule (append (cons x l) m) (cons x (append l m)))
    (macro-rule (reverse nil) nil)
    (macro-rule (reverse (cons x l)) (append (reverse l) (cons x nil)))
    (macro-rule (length nil) 0)
    (macro-rule (length (cons x l)) (s (length l)))

    (function next (Colour) Colour :unspecified)
    (function name (Stream) Name :partial)";

/// The variables of each sort, by their numbers. A sort is known by one of its symbols.
const VARIABLES: [(&str, &[&str]); 4] =
    [("0", &["x", "y", "z"]), ("nil", &["l", "m", "k"]), ("red", &["c"]), ("true", &["b"])];

const PLUS_COMMUTES: &str = "(+ x y) = (+ y x)";
const PLUS_ASSOCIATES: &str = "(+ (+ x y) z) = (+ x (+ y z))";

struct World {
    vocabulary: Vocabulary,
    premises: Premises,
}

static WORLD: LazyLock<World> = LazyLock::new(|| {
    let specification = crate::expand(SPECIFICATION).unwrap_or_else(|errors| panic!("{errors}"));
    let system = System::new(specification.theory());
    let roots = Vec::from_iter(system.functions());
    let judgements = Judgements::new(&system, &[], system.functions(), &mut Problems::default());
    let Axioms { vocabulary, rules, .. } = Axioms::new(&system, &roots, &judgements.statuses);
    World { vocabulary, premises: Premises { rules, given: Vec::new() } }
});

fn op(name: &str) -> Op {
    WORLD.vocabulary.op(Symbol::new(name))
}

/// The sort that the symbol `name` gives.
fn sort_of(name: &str) -> Sort {
    WORLD.vocabulary.terms().operator(op(name)).result
}

fn bank() -> TermBank {
    WORLD.vocabulary.terms().clone()
}

/// A prover with ample work, which knows the rules and that `Bool` has two values.
fn prover() -> Prover<'static> {
    let mut prover = Prover::new(Engine::new(&WORLD.premises, bank(), StopSignal::new()), None);
    prover.engine.work.set_limit(10_000_000);
    prover.state_two_valued(sort_of("true"));
    prover
}

/// An engine that has `lemmas` in its index, as the given clauses with those numbers.
fn engine_with(lemmas: &[&str]) -> Engine<'static> {
    let mut engine = prover().engine;
    for (number, lemma) in lemmas.iter().enumerate() {
        let clause = engine.terms.read_clause(lemma);
        let lemma = CitedClause { citation: Citation::Given(number), clause };
        engine.index.add(lemma, &engine.order, &engine.terms);
    }
    engine
}

/// The notation of these tests. A literal is `u = v` or `def u`, perhaps after `not`.
impl TermBank {
    fn read(&mut self, text: &str) -> TermId {
        let mut words = text.split([' ', '(', ')']).filter(|word| !word.is_empty());
        let term = self.read_words(&mut words);
        assert_eq!(words.next(), None, "`{text}` is more than a term");
        term
    }

    fn read_words<'w>(&mut self, words: &mut impl Iterator<Item = &'w str>) -> TermId {
        let word = words.next().expect("a term is missing");
        for (symbol, names) in VARIABLES {
            if let Some(number) = names.iter().position(|&name| name == word) {
                return self.variable(number as u32, sort_of(symbol));
            }
        }
        let arity = self.operator(op(word)).arguments.len();
        let arguments: TermIds = (0..arity).map(|_| self.read_words(words)).collect();
        self.apply(op(word), &arguments)
    }

    fn read_literal(&mut self, text: &str) -> Literal {
        if let Some(rest) = text.strip_prefix("not ") {
            return !self.read_literal(rest);
        }
        match text.split_once(" = ") {
            Some((left, right)) => Literal::equal(self.read(left), self.read(right)),
            None => Literal::defined(self.read(text.strip_prefix("def ").unwrap())),
        }
    }

    /// The literals are joined by `or`.
    fn read_clause(&mut self, text: &str) -> Clause {
        let literals = Vec::from_iter(text.split(" or ").map(|text| self.read_literal(text)));
        Clause::close(&literals, self).0
    }

    fn read_goal(&mut self, facts: &[&str]) -> Goal {
        let fact = |text: &&str| Fact {
            literal: self.read_literal(text),
            why: Justification::EVIDENT,
            origin: Origin::Claim,
        };
        Goal { facts: facts.iter().map(fact).collect(), ..Goal::default() }
    }

    /// A variable that has no name is `_`.
    fn shown(&self, term: TermId) -> String {
        if let Head::Variable { number, sort } = self.head(term) {
            let of_sort = VARIABLES.iter().find(|(symbol, _)| sort_of(symbol) == sort);
            let name = of_sort.and_then(|(_, names)| names.get(number as usize));
            return name.unwrap_or(&"_").to_string();
        }
        let head = WORLD.vocabulary.symbol(self.op(term).unwrap());
        let arguments = self.all_shown(self.arguments(term)).join(" ");
        if arguments.is_empty() { head.to_string() } else { format!("({head} {arguments})") }
    }

    fn all_shown(&self, terms: &[TermId]) -> Vec<String> {
        terms.iter().map(|&term| self.shown(term)).collect()
    }

    fn shown_literal(&self, literal: Literal) -> String {
        let sign = if literal.holds { "" } else { "not " };
        match literal.sides() {
            Some([left, right]) => format!("{sign}{} = {}", self.shown(left), self.shown(right)),
            None => format!("{sign}def {}", self.shown(literal.atom.terms()[0])),
        }
    }

    fn shown_clause(&self, clause: &Clause) -> String {
        let literals = clause.literals.iter().map(|&literal| self.shown_literal(literal));
        Vec::from_iter(literals).join(" or ")
    }
}
