//! From a goal that is stuck to lemmas that would close it.
//!
//! Facts are dropped, and terms replaced by variables, for as long as tests find the rest
//! contradictory. From `(sortedp (sort l))` and not `(sortedp (insert x (sort l)))`, that gives the
//! lemma that `insert` keeps any list sorted.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::engine::{Engine, Supply};
use super::goal::Goal;
use super::justifications::{Justification, Justified};
use super::matching::without;
use super::rewrite::{Fact, Origin, Rewriter};
use super::testing::Tester;
use super::walk::subjects;
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedMap;
use crate::reason::kernel::{Clause, Literal, TermId, TermIds};

/// Larger goals are not worth a lemma of their own.
const LARGEST: u32 = 150;

/// A clause that tests find true, and whose instance at `values` a goal refutes.
pub(super) struct Conjecture {
    pub(super) clause: Clause,
    pub(super) values: TermIds,
    pub(super) why: Justification,
}

/// Facts that are more general than those of the goal.
#[derive(Clone)]
struct Draft {
    facts: Vec<Fact>,
    /// What each new variable stands for.
    replaced: Vec<(TermId, TermId)>,
    supply: Supply,
}

/// Whether tests have found values for each set of facts.
#[derive(Default)]
pub(super) struct TestResults(FxHashMap<Vec<Literal>, bool>);

pub(super) struct Generaliser<'g, 'p> {
    pub(super) engine: &'g mut Engine<'p>,
    pub(super) tester: &'g mut Tester<'p>,
    pub(super) outcomes: &'g mut TestResults,
}

impl Generaliser<'_, '_> {
    /// Whether tests find no values for which all of `facts` hold.
    pub(super) fn seem_contradictory<'l>(
        &mut self,
        facts: impl IntoIterator<Item = &'l Literal>,
    ) -> Result<bool, GaveUp> {
        let (closed, _) = self.engine.terms.close(&Vec::from_iter(facts.into_iter().copied()));
        let size: u64 =
            subjects(&closed.literals).map(|term| u64::from(self.engine.terms.size(term))).sum();
        let outcome = self.outcomes.0.entry(closed.literals);
        let is_satisfied =
            *outcome.or_insert_with_key(|facts| self.tester.satisfies(facts, &self.engine.terms));
        self.engine.work.spend(size + self.tester.take_work())?;
        Ok(!is_satisfied)
    }

    /// The most general come first.
    pub(super) fn conjectures(&mut self, goal: &Goal) -> Result<Vec<Conjecture>, GaveUp> {
        let terms = &self.engine.terms;
        let whole = Draft {
            facts: goal.claims(terms).copied().collect(),
            replaced: Vec::new(),
            supply: goal.supply,
        };
        if subjects(whole.literals()).any(|term| terms.size(term) > LARGEST) {
            return Ok(Vec::new());
        }
        let (peeled, mut drafts) = (self.peeled(&whole, goal)?, Vec::new());
        for draft in peeled.into_iter().chain([whole]) {
            let general = self.with_variables(draft.clone(), goal)?;
            let (general, fewer) = (self.with_fewer_facts(general)?, self.with_fewer_facts(draft)?);
            let other = self.with_variables(fewer.clone(), goal)?;
            for draft in [general, other] {
                drafts.extend([self.set_apart(draft.clone())?, draft]);
            }
            drafts.push(fewer);
        }
        let mut conjectures: Vec<Conjecture> = Vec::new();
        for draft in drafts {
            let conjecture = self.conjecture(&draft);
            conjectures.extend(
                conjectures
                    .iter()
                    .all(|other| other.clause != conjecture.clause)
                    .then_some(conjecture),
            );
        }
        Ok(conjectures)
    }

    /// That the facts which only compare simple terms contradict each other, if there are others too.
    pub(super) fn of_simple_facts(&mut self, goal: &Goal) -> Result<Option<Conjecture>, GaveUp> {
        let terms = &self.engine.terms;
        let is_small = |&part: &TermId| !terms.is_call(part) && terms.size(part) <= 2;
        let is_simple =
            |side: TermId| terms.is_total(side) && terms.arguments(side).iter().all(is_small);
        let (facts, others): (Vec<Fact>, Vec<Fact>) =
            goal.claims(terms).partition(|fact| subjects([&fact.literal]).all(is_simple));
        let has_case = facts.iter().any(|fact| fact.origin == Origin::Case);
        let draft = Draft { facts, replaced: Vec::new(), supply: goal.supply };
        if draft.facts.len() < 2 || !has_case || others.is_empty() || !self.is_true(&draft)? {
            return Ok(None);
        }
        let fewer = self.with_fewer_facts(draft)?;
        Ok(Some(self.conjecture(&fewer)))
    }

    fn conjecture(&mut self, draft: &Draft) -> Conjecture {
        let Engine { terms, justifications, .. } = &mut *self.engine;
        let mut facts = draft.facts.clone();
        facts.sort_by_key(|fact| !fact.literal.holds);
        let literals = Vec::from_iter(facts.iter().map(|fact| terms.sharpened(!fact.literal)));
        let (clause, mut values) = terms.close(&literals);
        for &(variable, term) in draft.replaced.iter().rev() {
            for value in &mut values {
                *value = terms.replaced(*value, &mut |_, part| (part == variable).then_some(term));
            }
        }
        let why = facts
            .iter()
            .fold(Justification::EVIDENT, |why, fact| justifications.both(why, fact.why));
        Conjecture { clause, values, why }
    }

    fn is_true(&mut self, draft: &Draft) -> Result<bool, GaveUp> {
        self.seem_contradictory(draft.literals())
    }

    /// With `a ≠ b` for `(f a c) ≠ (f b c)`, as deep as that stays contradictory.
    fn peeled(&mut self, whole: &Draft, goal: &Goal) -> Result<Option<Draft>, GaveUp> {
        let (mut draft, mut deepest) = (whole.clone(), None);
        let Some(index) = draft.facts.iter().rposition(|fact| !fact.literal.holds) else {
            return Ok(None);
        };
        while let Some(sides) = draft.facts[index].literal.sides()
            && let Some(Justified([left, right], why)) = self.difference(sides, goal)?
        {
            let fact = &mut draft.facts[index];
            (fact.literal, fact.why) =
                (!Literal::equal(left, right), self.engine.justifications.both(fact.why, why));
            if self.is_true(&draft)? {
                deepest = Some(draft.clone());
            }
        }
        Ok(deepest)
    }

    /// The one argument in which two calls differ, or the operands that two sums do not share.
    fn difference(
        &mut self,
        [left, right]: [TermId; 2],
        goal: &Goal,
    ) -> Result<Option<Justified<[TermId; 2]>>, GaveUp> {
        let engine = &mut *self.engine;
        let Some(op) = engine.terms.op(left).filter(|&op| engine.terms.op(right) == Some(op))
        else {
            return Ok(None);
        };
        if !engine.index.is_ac(op) {
            let pairs = engine.terms.arguments(left).iter().zip(engine.terms.arguments(right));
            let mut differing = pairs.filter(|(left, right)| left != right);
            return Ok(differing
                .next()
                .filter(|_| differing.next().is_none())
                .map(|(&a, &b)| Justified([a, b], Justification::EVIDENT)));
        }
        let (mut rests, mut shared) =
            ([TermIds::new(), engine.operands(op, right)], TermIds::new());
        for operand in engine.operands(op, left) {
            match without(&rests[1], &[operand]) {
                Some(rest) => (rests[1], _) = (rest, shared.push(operand)),
                None => rests[0].push(operand),
            }
        }
        if shared.is_empty() || rests.iter().any(TermIds::is_empty) {
            return Ok(None);
        }
        let (shared, rests) =
            (engine.ac_term(op, &shared), rests.map(|rest| engine.ac_term(op, &rest)));
        let regrouped = rests.map(|rest| engine.terms.apply(op, &[rest, shared]));
        let mut rewriter = Rewriter::new(engine, &goal.facts);
        let shown = rewriter
            .show_rearranged(regrouped[0], left)?
            .zip(rewriter.show_rearranged(regrouped[1], right)?);
        Ok(shown.map(|(first, second)| Justified(rests, rewriter.both(first, second))))
    }

    fn with_fewer_facts(&mut self, mut draft: Draft) -> Result<Draft, GaveUp> {
        let (terms, mut doubtful) = (&self.engine.terms, draft.facts.clone());
        let size =
            |fact: &Fact| subjects([&fact.literal]).map(|term| terms.size(term)).sum::<u32>();
        doubtful.sort_by_key(|fact| (fact.origin > Origin::Fertiliser, Reverse(size(fact))));
        for fact in doubtful {
            let mut fewer = draft.clone();
            fewer.facts.retain(|other| other.literal != fact.literal);
            if self.is_true(&fewer)? {
                draft = fewer;
            }
        }
        Ok(draft)
    }

    /// Puts variables for terms: first for the calls that occur again, and of those for the largest.
    fn with_variables(&mut self, mut draft: Draft, goal: &Goal) -> Result<Draft, GaveUp> {
        let mut counts = self.occurrences(&draft);
        let terms = &self.engine.terms;
        counts
            .retain(|&part, _| !terms.is_variable(part) && !terms.is_two_valued(terms.sort(part)));
        counts.sort_by_cached_key(|&part, &count| {
            (count == 1, !terms.is_call(part), Reverse(terms.size(part)))
        });
        for part in counts.into_keys() {
            let occurs =
                subjects(draft.literals()).any(|side| self.engine.terms.contains(side, part));
            if occurs
                && matches!(
                    Rewriter::new(self.engine, &goal.facts).definedness(part)?,
                    Some(Justified(true, _))
                )
            {
                let general = self.replacing(&draft, part, u32::MAX);
                if self.is_true(&general)? {
                    draft = general;
                }
            }
        }
        Ok(draft)
    }

    /// Puts a new variable for some occurrences of a variable or a constant, as in `(+ x (s x)) = (s (+ x x))`.
    fn set_apart(&mut self, mut draft: Draft) -> Result<Draft, GaveUp> {
        const MOST_OCCURRENCES: u32 = 6;
        for (part, count) in self.occurrences(&draft) {
            let terms = &self.engine.terms;
            let fewest = if terms.is_variable(part) { 4 } else { 3 };
            if !(fewest..=MOST_OCCURRENCES).contains(&count)
                || terms.size(part) > 1
                || !terms.is_total(part)
            {
                continue;
            }
            for places in (1..(1u32 << count) - 1).filter(|places| places.count_ones() == 2) {
                let general = self.replacing(&draft, part, places);
                if self.is_true(&general)? {
                    draft = general;
                    break;
                }
            }
        }
        Ok(draft)
    }

    fn occurrences(&self, draft: &Draft) -> OrderedMap<TermId, u32> {
        let mut counts = OrderedMap::default();
        for part in subjects(draft.literals()).flat_map(|side| self.engine.terms.occurrences(side))
        {
            *counts.entry(part).or_default() += 1;
        }
        counts
    }

    /// `places` has a bit for each occurrence of `part`, from left to right.
    fn replacing(&mut self, draft: &Draft, part: TermId, mut places: u32) -> Draft {
        let (terms, mut general) = (&mut self.engine.terms, draft.clone());
        let variable = general.supply.variable(terms.sort(part), terms);
        let mut replace = |_: &mut _, found| {
            (found == part).then(|| {
                places = places.rotate_right(1);
                if places >> (u32::BITS - 1) == 1 { variable } else { part }
            })
        };
        for fact in &mut general.facts {
            fact.literal = fact.literal.map(|side| terms.replaced(side, &mut replace));
        }
        general.replaced.push((variable, part));
        general
    }
}

impl Draft {
    fn literals(&self) -> impl Iterator<Item = &Literal> {
        self.facts.iter().map(|fact| &fact.literal)
    }
}
