//! What the tableau prover keeps from one attempt to the next: its lemmas, and what it has worked
//! out about the functions.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Hidden;
use super::egraph::Generation;
use super::triggers::Quantified;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::reason::kernel::{Citation, Clause, Op, TermId};
use crate::reason::search::engine::Engine;
use crate::reason::search::numerals::is_number;

#[derive(Default)]
pub(in crate::reason::search) struct Library {
    lemmas: OrderedMap<Citation, Entry>,
    /// The functions that the theorem can come upon.
    pub(in crate::reason::search) reached: OrderedSet<Op>,
    /// The claims that have been proved: parts of the theorem, and leaves of the user's advice.
    pub(in crate::reason::search) settled: FxHashMap<Clause, Citation>,
    /// The claims of `:have`s that have been tested.
    pub(super) tested: FxHashSet<Clause>,
    traits: FxHashMap<Op, Traits>,
}

struct Entry {
    lemma: Rc<Quantified>,
    source: Source,
}

/// Where a lemma comes from.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::reason::search) enum Source {
    /// The user has stated it.
    Theorem,
    /// Another strategy has conjectured and proved it.
    Discovery,
}

/// Whether lemmas are used that the user has not asked for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Lemmas {
    #[default]
    All,
    None,
}

pub(super) struct Traits {
    /// The function itself, and those that a call of it can come upon.
    pub(super) reached: OrderedSet<Op>,
    pub(super) is_recursive: bool,
    /// It is recursive, and no one argument loses a constructor each time.
    pub(super) has_own_scheme: bool,
}

impl Library {
    /// Adds a lemma, unless it says only what the rules of the connectives or the solver know.
    pub(in crate::reason::search) fn learn(
        &mut self,
        citation: Citation,
        clause: &Clause,
        source: Source,
        engine: &Engine<'_>,
    ) {
        let terms = &engine.terms;
        let calls = terms.calls_in(&clause.literals);
        let is_linear = |&literal: &_| {
            engine
                .arithmetic
                .as_ref()
                .is_some_and(|arithmetic| arithmetic.is_linear(literal, terms))
        };
        let is_arithmetic =
            |&call: &TermId| engine.is_calculation(call) || engine.is_connective(call);
        let denials = Vec::from_iter(clause.literals.iter().map(|&literal| !literal));
        if denials.iter().all(is_linear)
            || (source == Source::Discovery && calls.iter().all(is_arithmetic))
        {
            return;
        }
        let is_foreign = |&call: &TermId| {
            !is_arithmetic(&call)
                && !is_number(call, terms)
                && terms.op(call).is_some_and(|op| !self.reached.contains(&op))
        };
        let surcharge =
            Generation::from(source == Source::Discovery || calls.iter().any(is_foreign));
        let lemma = Rc::new(Quantified::new(citation, clause.clone(), surcharge, engine));
        self.lemmas.insert(citation, Entry { lemma, source });
    }

    /// The lemmas that a branch may use. A discovered law of a hidden function is hidden too.
    pub(super) fn lemmas(
        &self,
        which: Lemmas,
        hidden: &Hidden,
        engine: &Engine<'_>,
    ) -> Vec<Rc<Quantified>> {
        let is_hidden = |Entry { lemma, source }: &Entry| {
            let mut functions =
                lemma.triggers.iter().filter_map(|trigger| engine.terms.op(trigger.call));
            hidden.clauses.contains(&lemma.citation)
                || (*source == Source::Discovery
                    && functions.any(|op| hidden.functions.contains(&op)))
        };
        let usable = self.lemmas.values().filter(|entry| {
            (which == Lemmas::All || entry.lemma.is_totality()) && !is_hidden(entry)
        });
        usable.map(|entry| Rc::clone(&entry.lemma)).collect()
    }

    pub(super) fn lemma(&self, citation: Citation) -> Option<&Rc<Quantified>> {
        Some(&self.lemmas.get(&citation)?.lemma)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.lemmas.is_empty()
    }

    /// The traits of the function that `call` calls.
    pub(super) fn traits_of_call(&mut self, call: TermId, engine: &mut Engine<'_>) -> &Traits {
        self.traits(engine.terms.op(call).expect("it is a call"), engine)
    }

    pub(super) fn traits(&mut self, function: Op, engine: &mut Engine<'_>) -> &Traits {
        self.traits.entry(function).or_insert_with(|| {
            let mut reached = engine.callees(function);
            let is_recursive = !reached.insert(function);
            Traits { reached, is_recursive, has_own_scheme: engine.has_own_scheme(function) }
        })
    }
}
