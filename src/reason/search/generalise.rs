//! From a goal that is stuck to lemmas that would close it.
//!
//! Facts are dropped, and terms replaced by variables, for as long as tests find the rest
//! contradictory. From `(sortedp (sort l))` and not `(sortedp (insert x (sort l)))`, that gives the
//! lemma that `insert` keeps any list sorted.

use std::cmp::Reverse;

use super::engine::{Engine, VariableSupply};
use super::goal::Goal;
use super::justifications::{Justification, Justified};
use super::rewrite::{Fact, Origin, Rewriter};
use super::settings::SETTINGS;
use super::testing::Tester;
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedMap;
use crate::reason::kernel::{Clause, Literal, Op, TermBank, TermId, TermIds, terms_of};

/// A clause that tests find true, and whose instance at `values` contradicts a goal.
pub(super) struct Conjecture {
    pub(super) clause: Clause,
    pub(super) values: TermIds,
    /// It shows that each literal of that instance fails.
    pub(super) why: Justification,
}

/// Facts that are more general than those of the goal.
#[derive(Clone)]
struct Draft {
    facts: Vec<Fact>,
    abstractions: Vec<Abstraction>,
    supply: VariableSupply,
}

/// A new variable, and the term that it stands for.
#[derive(Clone, Copy)]
struct Abstraction {
    variable: TermId,
    term: TermId,
}

/// The occurrences of a term that are replaced. They are counted from left to right.
#[derive(Clone, Copy)]
enum Occurrences {
    All,
    Two([u32; 2]),
}

pub(super) struct Generaliser<'g, 'p> {
    pub(super) engine: &'g mut Engine<'p>,
    pub(super) tester: &'g mut Tester<'p>,
}

impl Generaliser<'_, '_> {
    /// Whether tests find no values for which all of `facts` hold.
    pub(super) fn seem_contradictory(&mut self, facts: &[Literal]) -> Result<bool, GaveUp> {
        let terms = &mut self.engine.terms;
        let (closed, _) = Clause::close(facts, terms);
        let size = terms.size_of(&closed.literals);
        let is_satisfiable = self.tester.satisfies(closed.literals, terms);
        self.engine.work.spend(size + self.tester.take_work())?;
        Ok(!is_satisfiable)
    }

    /// The generalisations of `goal`, the most general first.
    ///
    /// Dropping a fact can keep a term from being abstracted, and the other way round. So both orders are tried.
    pub(super) fn conjectures(&mut self, goal: &Goal) -> Result<Vec<Conjecture>, GaveUp> {
        let terms = &self.engine.terms;
        let whole = Draft::new(goal.proper_facts(terms), goal);
        let is_large = |term| terms.size(term) > SETTINGS.largest_generalised_term;
        if terms_of(&whole.literals()).any(is_large) {
            return Ok(Vec::new());
        }
        let peeled = self.peeled(&whole, goal)?;
        let mut drafts = Vec::new();
        for draft in peeled.into_iter().chain([whole]) {
            let abstracted = self.with_variables(draft.clone(), goal)?;
            let abstracted_first = self.with_fewer_facts(abstracted)?;
            let pruned = self.with_fewer_facts(draft)?;
            let pruned_first = self.with_variables(pruned.clone(), goal)?;
            for general in [abstracted_first, pruned_first] {
                drafts.push(self.with_variables_apart(general.clone())?);
                drafts.push(general);
            }
            drafts.push(pruned);
        }
        let mut conjectures: Vec<Conjecture> = Vec::new();
        for draft in drafts {
            let conjecture = self.conjecture(&draft);
            if conjectures.iter().all(|other| other.clause != conjecture.clause) {
                conjectures.push(conjecture);
            }
        }
        Ok(conjectures)
    }

    /// Conjectures that the facts which only compare simple terms contradict each other. One of those must be
    /// the assumption of a case, and the goal must have other facts too.
    pub(super) fn of_simple_facts(&mut self, goal: &Goal) -> Result<Option<Conjecture>, GaveUp> {
        let terms = &self.engine.terms;
        let is_small = |&argument: &TermId| !terms.is_call(argument) && terms.size(argument) <= 2;
        let is_simple =
            |&side: &TermId| terms.is_total(side) && terms.arguments(side).iter().all(is_small);
        let mut facts = goal.proper_facts(terms);
        let count = facts.len();
        facts.retain(|fact| fact.literal.atom.terms().iter().all(is_simple));
        let has_case = facts.iter().any(|fact| fact.origin == Origin::Case);
        let is_candidate = has_case && (2..count).contains(&facts.len());
        let draft = Draft::new(facts, goal);
        if !is_candidate || !self.seems_true(&draft)? {
            return Ok(None);
        }
        let pruned = self.with_fewer_facts(draft)?;
        Ok(Some(self.conjecture(&pruned)))
    }

    /// The clause that denies the facts of `draft`. Those that hold come first, as its hypotheses.
    fn conjecture(&mut self, draft: &Draft) -> Conjecture {
        let Engine { terms, justifications, .. } = &mut *self.engine;
        let mut facts = draft.facts.clone();
        facts.sort_by_key(|fact| !fact.literal.holds);
        let literals = Vec::from_iter(facts.iter().map(|fact| terms.sharpened(!fact.literal)));
        let (clause, mut values) = Clause::close(&literals, terms);
        for &Abstraction { variable, term } in draft.abstractions.iter().rev() {
            for value in &mut values {
                *value =
                    terms.replaced(*value, &mut |_, found| (found == variable).then_some(term));
            }
        }
        let mut why = Justification::EVIDENT;
        for fact in &facts {
            why = justifications.both(why, fact.why);
        }
        Conjecture { clause, values, why }
    }

    fn seems_true(&mut self, draft: &Draft) -> Result<bool, GaveUp> {
        self.seem_contradictory(&draft.literals())
    }

    /// `whole` with `a ≠ b` in place of `(f a c) ≠ (f b c)`, as deep as that stays contradictory.
    fn peeled(&mut self, whole: &Draft, goal: &Goal) -> Result<Option<Draft>, GaveUp> {
        let Some(place) = whole.facts.iter().rposition(|fact| !fact.literal.holds) else {
            return Ok(None);
        };
        let mut draft = whole.clone();
        let mut deepest = None;
        while let Some(sides) = draft.facts[place].literal.sides()
            && let Some(Justified([left, right], why)) = self.difference(sides, goal)?
        {
            let fact = &mut draft.facts[place];
            fact.literal = !Literal::equal(left, right);
            fact.why = self.engine.justifications.both(fact.why, why);
            if self.seems_true(&draft)? {
                deepest = Some(draft.clone());
            }
        }
        Ok(deepest)
    }

    /// The one argument in which two calls of a function differ.
    fn difference(
        &mut self,
        [left, right]: [TermId; 2],
        goal: &Goal,
    ) -> Result<Option<Justified<[TermId; 2]>>, GaveUp> {
        let terms = &self.engine.terms;
        if terms.head(left) != terms.head(right) {
            return Ok(None);
        }
        if let Some(op) = self.engine.ac_op(left) {
            return self.difference_of_operands(op, [left, right], goal);
        }
        let pairs = terms.arguments(left).iter().zip(terms.arguments(right));
        let differing = Vec::from_iter(pairs.filter(|(left, right)| left != right));
        Ok(match differing[..] {
            [(&left, &right)] => Some(Justified::evident([left, right])),
            _ => None,
        })
    }

    /// What is left of two AC terms without the operands that they share.
    fn difference_of_operands(
        &mut self,
        op: Op,
        [left, right]: [TermId; 2],
        goal: &Goal,
    ) -> Result<Option<Justified<[TermId; 2]>>, GaveUp> {
        let engine = &mut *self.engine;
        let mut only_right = engine.operands(op, right);
        let mut only_left = TermIds::new();
        let mut shared = TermIds::new();
        for operand in engine.operands(op, left) {
            match only_right.iter().position(|&other| other == operand) {
                Some(place) => shared.push(only_right.remove(place)),
                None => only_left.push(operand),
            }
        }
        if shared.is_empty() || only_left.is_empty() || only_right.is_empty() {
            return Ok(None);
        }
        let shared = engine.ac_term(op, &shared);
        let rests = [only_left, only_right].map(|operands| engine.ac_term(op, &operands));
        let [first, second] = rests.map(|rest| engine.terms.apply(op, &[rest, shared]));
        let mut rewriter = Rewriter::new(engine, &goal.facts);
        let is_left = rewriter.rearranges_to(first, left)?;
        let is_right = rewriter.rearranges_to(second, right)?;
        Ok(is_left
            .zip(is_right)
            .map(|(first, second)| Justified(rests, rewriter.both(first, second))))
    }

    /// Drops each fact that the contradiction does not need. Instances of lemmas and hypotheses are tried first, and large ones before small.
    fn with_fewer_facts(&mut self, mut draft: Draft) -> Result<Draft, GaveUp> {
        let terms = &self.engine.terms;
        let mut doubtful = draft.facts.clone();
        doubtful.sort_by_key(|fact| {
            let is_own = matches!(fact.origin, Origin::Case | Origin::Claim);
            (is_own, Reverse(terms.size_of(&[fact.literal])))
        });
        for fact in doubtful {
            let mut fewer = draft.clone();
            fewer.facts.retain(|other| other.literal != fact.literal);
            if self.seems_true(&fewer)? {
                draft = fewer;
            }
        }
        Ok(draft)
    }

    /// Puts variables for terms: first for the calls that occur again, and of those for the largest.
    fn with_variables(&mut self, mut draft: Draft, goal: &Goal) -> Result<Draft, GaveUp> {
        let terms = &self.engine.terms;
        let mut counts = draft.occurrences(terms);
        counts.retain(|&term, _| !terms.is_variable(term) && !terms.is_two_valued(term));
        counts.sort_by_cached_key(|&term, &count| {
            (count == 1, !terms.is_call(term), Reverse(terms.size(term)))
        });
        for term in counts.into_keys() {
            if !terms_of(&draft.literals()).any(|side| self.engine.terms.contains(side, term)) {
                continue;
            }
            // The variables of a lemma stand only for values.
            let definedness = Rewriter::new(self.engine, &goal.facts).definedness(term)?;
            if let Some(Justified(true, _)) = definedness {
                let general = draft.abstracting(term, Occurrences::All, &mut self.engine.terms);
                if self.seems_true(&general)? {
                    draft = general;
                }
            }
        }
        Ok(draft)
    }

    /// Puts a new variable for two occurrences of a variable or a constant. So `(+ x (s x)) = (s (+ x x))`
    /// becomes `(+ y (s x)) = (s (+ y x))`.
    fn with_variables_apart(&mut self, mut draft: Draft) -> Result<Draft, GaveUp> {
        const MOST_OCCURRENCES: u32 = 6;
        for (term, count) in draft.occurrences(&self.engine.terms) {
            let terms = &self.engine.terms;
            // A variable that was left with one occurrence could be anything, which is seldom true.
            let fewest = if terms.is_variable(term) { 4 } else { 3 };
            let is_leaf = terms.size(term) == 1 && terms.is_total(term);
            if !is_leaf || !(fewest..=MOST_OCCURRENCES).contains(&count) {
                continue;
            }
            let pairs = (0..count).flat_map(|second| (0..second).map(move |first| [first, second]));
            for pair in pairs {
                let general =
                    draft.abstracting(term, Occurrences::Two(pair), &mut self.engine.terms);
                if self.seems_true(&general)? {
                    draft = general;
                    break;
                }
            }
        }
        Ok(draft)
    }
}

impl Draft {
    fn new(facts: Vec<Fact>, goal: &Goal) -> Draft {
        Draft { facts, abstractions: Vec::new(), supply: goal.supply }
    }

    fn literals(&self) -> Vec<Literal> {
        self.facts.iter().map(|fact| fact.literal).collect()
    }

    /// How often each subterm occurs.
    fn occurrences(&self, terms: &TermBank) -> OrderedMap<TermId, u32> {
        let mut counts = OrderedMap::default();
        for side in terms_of(&self.literals()) {
            for subterm in terms.occurrences(side) {
                *counts.entry(subterm).or_default() += 1;
            }
        }
        counts
    }

    /// The draft with a new variable for the `chosen` occurrences of `term`.
    fn abstracting(&self, term: TermId, chosen: Occurrences, terms: &mut TermBank) -> Draft {
        let mut general = self.clone();
        let variable = general.supply.variable(terms.sort(term), terms);
        let mut passed = 0;
        let mut replacement = |_: &mut TermBank, subterm| {
            if subterm != term {
                return None;
            }
            let is_chosen = match chosen {
                Occurrences::All => true,
                Occurrences::Two(places) => places.contains(&passed),
            };
            passed += 1;
            Some(if is_chosen { variable } else { term })
        };
        for fact in &mut general.facts {
            fact.literal = fact.literal.map(|side| terms.replaced(side, &mut replacement));
        }
        general.abstractions.push(Abstraction { variable, term });
        general
    }
}
