//! Which distinction of cases would let a goal go on.
//!
//! Each call in the goal is in normal form, so its rules are blocked. In `(insert x l) ≠ k` they wait for the
//! constructor of `l`. Once that is `(cons y m)`, they wait for the condition `(<= x y)`.

use super::engine::Engine;
use super::goal::{ClauseInstance, Goal};
use super::justifications::{Justification, Justified};
use super::numerals::number_sort;
use super::rewrite::{Blocker, Fact, Origin, Rewriter, differences};
use crate::base::budget::GaveUp;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::reason::kernel::arithmetic::NumberSort;
use crate::reason::kernel::{Atom, Case, End, Literal, Proof, TermId, terms_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Distinction {
    /// There is a case for each constructor of the term. The justification shows that it is defined.
    Split(TermId, Justification),
    /// The atom holds, or it does not.
    Decide(Atom),
}

/// The distinctions that the rules wait for in a goal.
#[derive(Default)]
pub(super) struct Demands {
    /// The innermost condition that is not decided.
    pub(super) condition: Option<Distinction>,
    /// The variables that calls wait for, each with the number of those calls.
    pub(super) variables: OrderedMap<TermId, u32>,
    /// The splits of calls that other calls wait for.
    pub(super) calls: OrderedSet<Distinction>,
}

/// What a call in a goal is there for.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It is arithmetic, and so is all above it. Its rules would tell the solver nothing new.
    Calculation,
    Other,
}

fn role(call: TermId, literals: &[Literal], engine: &Engine<'_>) -> Role {
    let Engine { arithmetic: Some(arithmetic), terms, .. } = engine else { return Role::Other };
    let is_arithmetic = |term| {
        arithmetic.is_operation(term, terms)
            || (terms.is_constructed(term) && number_sort(term, terms).is_some())
    };
    let mut users = terms
        .subterms(terms_of(literals))
        .into_iter()
        .filter(|&user| terms.arguments(user).contains(&call));
    if is_arithmetic(call) && users.all(is_arithmetic) { Role::Calculation } else { Role::Other }
}

impl Goal {
    /// The calls in `covered` have an induction hypothesis, and are better left as they are.
    pub(super) fn demands(
        &self,
        covered: &[TermId],
        engine: &mut Engine<'_>,
    ) -> Result<Demands, GaveUp> {
        let literals = self.literals(&engine.terms);
        let mut calls = engine.terms.calls_in(&literals);
        calls.retain(|call| !covered.contains(call));
        calls.sort_by_key(|&call| engine.terms.size(call));

        let roles = Vec::from_iter(calls.iter().map(|&call| role(call, &literals, engine)));

        let rewriter = &mut Rewriter::new(engine, &self.facts);
        let mut demands = Demands::default();
        let is_all_arithmetic = roles.iter().all(|&role| role == Role::Calculation);
        for (call, role) in calls.into_iter().zip(roles) {
            if role == Role::Calculation || !rewriter.may_unfold(call) {
                demands.add_calculation(call, u32::from(is_all_arithmetic), rewriter)?;
                continue;
            }
            // What the arguments of a condition are matters little, once its value is assumed.
            let is_settled = rewriter.engine.terms.is_flat(call) && self.assumes_value_of(call);
            let votes = u32::from(!is_settled);
            for blocker in blockers(call, rewriter)? {
                demands.add(blocker, votes, rewriter)?;
            }
        }
        for literal in literals.into_iter().filter(|literal| !literal.holds) {
            match literal.atom {
                Atom::Equal(sides) => demands.add_inequation(sides, rewriter)?,
                Atom::Defined(term) => demands.add_undefined(term, rewriter)?,
            }
        }
        Ok(demands)
    }

    fn assumes_value_of(&self, call: TermId) -> bool {
        self.facts.iter().any(|Fact { literal, origin, .. }| {
            matches!(origin, Origin::Case | Origin::Lemma) && literal.atom.terms()[0] == call
        })
    }

    /// An open premise of an induction hypothesis that speaks of the goal's calls. Deciding it may release the conclusion.
    pub(super) fn open_premise(&self, engine: &Engine<'_>) -> Option<Distinction> {
        let terms = &engine.terms;
        let calls = OrderedSet::from_iter(terms.calls_in(&self.literals(terms)));
        let has_call_as_side =
            |literal: &Literal| literal.atom.terms().iter().any(|side| calls.contains(side));
        let has_call_within =
            |literal: &Literal| terms.calls_in(&[*literal]).iter().any(|call| calls.contains(call));

        let hypotheses = self.instances.iter().filter(|found| found.origin == Origin::Hypothesis);
        let hypotheses = Vec::from_iter(hypotheses.map(ClauseInstance::literals));
        let best = hypotheses.iter().find(|open| open.iter().any(has_call_as_side));
        let best =
            best.or_else(|| hypotheses.iter().find(|open| open.iter().any(has_call_within)))?;
        // The literal that speaks of the goal is the conclusion that is wanted, so another one is decided.
        let premise = best.iter().copied().min_by_key(has_call_as_side)?;
        Some(Distinction::Decide(premise.atom))
    }
}

impl Blocker {
    /// The distinction that removes it, if there is one.
    pub(super) fn distinction(
        self,
        rewriter: &mut Rewriter<'_, '_>,
    ) -> Result<Option<Distinction>, GaveUp> {
        match self {
            Blocker::Argument(term) | Blocker::Subject(term) => by_constructor(term, rewriter),
            Blocker::Condition(atom) => Ok(Some(Distinction::Decide(atom))),
        }
    }
}

impl Demands {
    fn add(
        &mut self,
        blocker: Blocker,
        votes: u32,
        rewriter: &mut Rewriter<'_, '_>,
    ) -> Result<(), GaveUp> {
        let Some(distinction) = blocker.distinction(rewriter)? else { return Ok(()) };
        let terms = &rewriter.engine.terms;
        match blocker {
            Blocker::Argument(term) if terms.is_variable(term) => self.vote_for(term, votes),
            Blocker::Subject(term) if terms.is_variable(term) && !terms.is_flat(term) => {
                self.vote_for(term, votes);
            }
            Blocker::Argument(term) if !terms.is_flat(term) => {
                self.calls.insert(distinction);
            }
            _ => self.add_condition(distinction),
        }
        Ok(())
    }

    /// A calculation may still need an induction, if it has a power or a quotient. And an equation that it tests is worth
    /// deciding, since that rewrites.
    fn add_calculation(
        &mut self,
        call: TermId,
        votes: u32,
        rewriter: &mut Rewriter<'_, '_>,
    ) -> Result<(), GaveUp> {
        let Engine { arithmetic, terms, .. } = &*rewriter.engine;
        let may_need_induction = arithmetic.as_ref().is_some_and(|arithmetic| {
            !arithmetic.is_transparent(call, terms) || arithmetic.divides(call, terms)
        });
        for blocker in blockers(call, rewriter)? {
            let terms = &rewriter.engine.terms;
            let counts = |term| matches!(number_sort(term, terms), Some(NumberSort::Natural(_)));
            match blocker {
                Blocker::Argument(term)
                    if may_need_induction && terms.is_variable(term) && counts(term) =>
                {
                    self.vote_for(term, votes)
                }
                Blocker::Condition(atom @ Atom::Equal(sides))
                    if sides.iter().any(|&side| terms.is_variable(side)) =>
                {
                    self.add_condition(Distinction::Decide(atom));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn vote_for(&mut self, variable: TermId, votes: u32) {
        *self.variables.entry(variable).or_default() += votes;
    }

    fn add_condition(&mut self, distinction: Distinction) {
        self.condition.get_or_insert(distinction);
    }

    /// Two constructed terms differ in one field or another. A term with few values may have no way to differ.
    fn add_inequation(
        &mut self,
        [left, right]: [TermId; 2],
        rewriter: &mut Rewriter<'_, '_>,
    ) -> Result<(), GaveUp> {
        let fields = differences([left, right], &rewriter.engine.terms);
        if let Some(&[first, _, ..]) = fields.as_deref() {
            self.add_condition(Distinction::Decide(Atom::Equal(first)));
            return Ok(());
        }
        for [side, other] in [[left, right], [right, left]] {
            let terms = &rewriter.engine.terms;
            let is_variable = terms.is_variable(side);
            if (terms.is_two_valued(side) || (is_variable && terms.is_constructed(other)))
                && let Some(distinction) = by_constructor(side, rewriter)?
            {
                if is_variable {
                    self.vote_for(side, 0);
                } else {
                    self.calls.insert(distinction);
                }
            }
        }
        Ok(())
    }

    /// If `term` is not defined, the cause may be an argument that is not.
    fn add_undefined(
        &mut self,
        term: TermId,
        rewriter: &mut Rewriter<'_, '_>,
    ) -> Result<(), GaveUp> {
        let terms = &rewriter.engine.terms;
        let is_doubtful = |&argument: &TermId| {
            !terms.is_total(argument) && !rewriter.has_fact(Literal::defined(argument))
        };
        if let Some(argument) = terms.arguments(term).iter().copied().find(is_doubtful)
            && rewriter.definedness(argument)?.is_none()
        {
            self.add_condition(Distinction::Decide(Atom::Defined(argument)));
        }
        Ok(())
    }
}

/// What blocks `call`. A commutative function can go on with the constructor of either argument.
fn blockers(call: TermId, rewriter: &mut Rewriter<'_, '_>) -> Result<Vec<Blocker>, GaveUp> {
    let mut blockers = rewriter.blockers(call)?;
    let Engine { terms, index, .. } = &*rewriter.engine;
    let is_argument = |blocker: &Blocker| matches!(blocker, Blocker::Argument(_));
    if terms.op(call).is_some_and(|op| index.is_commutative(op)) && blockers.iter().any(is_argument)
    {
        blockers.retain(|blocker| !is_argument(blocker));
        for &argument in terms.arguments(call) {
            if terms.head(argument) != terms.head(call) && !terms.is_constructed(argument) {
                blockers.push(Blocker::Argument(argument));
            }
        }
    }
    Ok(blockers)
}

/// The way to learn the constructor of `term`: a split, or first a decision of whether it is defined. There is
/// none for an open sort, or for a term that is known to be stuck.
fn by_constructor(
    term: TermId,
    rewriter: &mut Rewriter<'_, '_>,
) -> Result<Option<Distinction>, GaveUp> {
    let terms = &rewriter.engine.terms;
    if !terms.has_closed_sort(term) || terms.is_constructed(term) {
        return Ok(None);
    }
    Ok(match rewriter.definedness(term)? {
        Some(Justified(true, why)) => Some(Distinction::Split(term, why)),
        Some(Justified(false, _)) => None,
        None => Some(Distinction::Decide(Atom::Defined(term))),
    })
}

/// The end of a proof that distinguishes cases by `term`, from the assumption and the proof of each.
pub(super) fn joined(term: TermId, assumptions: &[Literal], proofs: Vec<Proof>) -> End {
    if let [Literal { atom, .. }, Literal { holds: false, .. }] = *assumptions {
        return End::Decide { atom, cases: proofs.try_into().expect("a decision has two cases") };
    }
    let case =
        |(assumption, proof): (&Literal, Proof)| Case { value: assumption.atom.terms()[1], proof };
    End::Split { term, cases: assumptions.iter().zip(proofs).map(case).collect() }
}
