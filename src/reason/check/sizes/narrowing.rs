//! Splits a state into cases that have no calls left. Together they cover it.
//!
//! To *narrow* a call is to take a case for each rule that may apply, and one in which it is stuck.
//! A recursive function is narrowed only so deep, and then its summary gives a case for each shape of the result.

use super::SizeAnalysis;
use super::groups::MOST_CLAUSES;
use super::linear::Unknowns;
use super::state::{Evaluation, Names, Relation, Shape, SymbolicState};
use crate::base::budget::GaveUp;
use crate::base::rule::{Clause, RuleKind};
use crate::base::term::{Symbol, Term};

/// With so many cases, no call is split any more.
const MOST_CASES: usize = 150;
/// After so many calls in one case, the others are left out.
const MOST_CALLS: usize = 60;

/// How many recursive functions are unfolded within each other.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// Where the arguments are known well enough to match.
    pub(super) rewrites: u8,
    /// Anywhere.
    pub(super) narrowings: u8,
}

impl Precision {
    pub(crate) const ALL: [Precision; 3] = [
        Precision { rewrites: 3, narrowings: 0 },
        Precision { rewrites: 3, narrowings: 1 },
        Precision { rewrites: 3, narrowings: 2 },
    ];
}

impl<'g> SizeAnalysis<'g> {
    pub(crate) fn cases(
        self,
        state: SymbolicState,
        precision: Precision,
    ) -> Result<Vec<SymbolicState>, GaveUp> {
        self.all_cases(vec![state], precision)
    }

    pub(super) fn all_cases(
        self,
        mut open: Vec<SymbolicState>,
        precision: Precision,
    ) -> Result<Vec<SymbolicState>, GaveUp> {
        let mut finished = Vec::new();
        while let Some(mut state) = open.pop() {
            if self.tableau(&state, &mut Unknowns::default())?.is_none() {
                continue;
            }
            let has_room = open.len() + finished.len() < MOST_CASES;
            if has_room && let Some(cases) = self.by_constructor(&state)? {
                open.extend(cases);
            } else if let Some(next) =
                state.pending.pop_front().filter(|_| state.done.len() < MOST_CALLS)
            {
                open.extend(self.evaluate(state, next, has_room.then_some(precision))?);
            } else {
                finished.push(state);
            }
        }
        Ok(finished)
    }

    /// A variable that differs from a small value has one of the constructors of its sort.
    fn by_constructor(self, state: &SymbolicState) -> Result<Option<Vec<SymbolicState>>, GaveUp> {
        const LARGEST_VALUE: u64 = 4;
        const MOST_CONSTRUCTORS: usize = 4;
        let signature = self.sizes.system.signature;
        let found = state.unequal.iter().find_map(|sides| {
            let mut sides = sides.each_ref().map(|side| state.resolve(side));
            sides.sort_by_key(Term::is_ground);
            let [open, value] = &sides;
            (value.is_ground() && value.spelt_size() <= LARGEST_VALUE).then_some(())?;
            let (mut open, mut value) = (open, value);
            while let ([inner], [below]) = (open.arguments(), value.arguments())
                && open.head() == value.head()
            {
                (open, value) = (inner, below);
            }
            let siblings = signature.siblings(value.head());
            let is_unknown = |evaluation: &Evaluation| state.resolve(&evaluation.result) == *open;
            let may_split =
                open.is_variable() && siblings.is_closed() && siblings.len() <= MOST_CONSTRUCTORS;
            (may_split && (siblings.len() <= 2 || !state.pending.iter().any(is_unknown)))
                .then(|| (open.clone(), siblings))
        });
        let Some((variable, siblings)) = found else { return Ok(None) };
        let case = |&constructor| {
            let mut case = self.copy(state)?;
            let value = case.with_shape(Shape::Constructor(constructor), self.sizes.system);
            case.equate(&variable, &value).map(|()| case)
        };
        siblings.iter().map(case).collect::<Result<_, _>>().map(Some)
    }

    /// With no `precision`, it gives at most one case.
    fn evaluate(
        self,
        mut state: SymbolicState,
        evaluation: Evaluation,
        precision: Option<Precision>,
    ) -> Result<Vec<SymbolicState>, GaveUp> {
        let call = state.resolve(&evaluation.call);
        self.budget.spend(call.size() + state.done.len() as u64)?;
        let function = call.head();
        let is_same = |earlier: &&Evaluation| {
            earlier.call.head() == function && state.resolve(&earlier.call) == call
        };
        if self.sizes.deterministic.contains(&function)
            && let Some(earlier) = state.done.iter().find(is_same).cloned()
        {
            state.equate(&earlier.result, &evaluation.result)?;
            return Ok(vec![state]);
        }
        let evaluation = Evaluation { call, ..evaluation };
        state.done.push(evaluation.clone());

        let is_summarised = self.is_summarised(function);
        if let Some(Precision { rewrites, narrowings }) = precision {
            let clauses = self.candidates(&evaluation.call)?;
            let matches = |clause: &&Clause| clause.lhs.matching(&evaluation.call).is_some();
            let may_unfold = evaluation.depth < narrowings
                || (evaluation.depth < rewrites && clauses.iter().all(matches));
            if !is_summarised || (may_unfold && clauses.len() <= MOST_CLAUSES) {
                let depth = evaluation.depth + u8::from(is_summarised);
                return self.narrow(state, &Evaluation { depth, ..evaluation });
            }
        }
        if self.relate_exactly(&mut state, &evaluation) || !is_summarised {
            return Ok(vec![state]);
        }
        self.summary(function).apply(self, state, &evaluation, precision.is_some())
    }

    /// A pattern may hold a call, and so match what is stuck.
    fn candidates(self, call: &Term) -> Result<Vec<&'g Clause>, GaveUp> {
        let outline = call
            .replaced(&mut |part| part.head().is_internal().then(|| Term::variable(part.head())));
        self.sizes.system.candidates(&outline, self.budget)
    }

    fn is_summarised(self, function: Symbol) -> bool {
        self.sizes.groups().summarised_with(function).is_some()
    }

    pub(super) fn narrow(
        self,
        mut state: SymbolicState,
        evaluation: &Evaluation,
    ) -> Result<Vec<SymbolicState>, GaveUp> {
        let (system, Evaluation { call, result, .. }) = (self.sizes.system, evaluation);
        let (mut cases, mut may_be_stuck) = (Vec::new(), true);
        for clause in self.candidates(call)? {
            let is_unconditional = clause.guards.is_empty() && clause.kind == RuleKind::Ordinary;
            may_be_stuck &= !is_unconditional || clause.lhs.matching(call).is_none();

            let (mut case, names) = (self.copy(&state)?, &mut Names::default());
            let later = std::mem::take(&mut case.pending);
            let lhs = case.patterns(&clause.lhs, names, system, self.budget)?;
            case.equate(&lhs, call)?;
            clause
                .guards
                .iter()
                .try_for_each(|guard| case.assume(guard, names, system, self.budget))?;
            let rhs = case.normal_form(&clause.rhs, names, system, self.budget)?;
            case.equate(&rhs, result)?;
            case.pending.iter_mut().for_each(|inner| inner.depth = evaluation.depth);
            case.pending.extend(later);
            cases.push(case);
        }
        if may_be_stuck {
            let has_any_value = system.signature.operator(call.head()).is_unspecified();
            if self.relate_exactly(&mut state, evaluation) {
                cases.push(self.with_result(self.copy(&state)?, result, Shape::LargeStuck)?);
            }
            cases.push(if has_any_value {
                state
            } else {
                self.with_result(state, result, Shape::Stuck)?
            });
        }
        Ok(cases)
    }

    /// Gives whether its function has an exact formula.
    fn relate_exactly(
        self,
        state: &mut SymbolicState,
        Evaluation { call, result, .. }: &Evaluation,
    ) -> bool {
        let Some(formula) = self.exact(call.head()) else { return false };
        state.relations.extend([1, -1].map(|sign| {
            let arguments = formula
                .coefficients
                .iter()
                .zip(call.arguments())
                .filter(|(factor, _)| **factor != 0);
            let terms = arguments
                .map(|(factor, argument)| (sign * factor, argument.clone()))
                .chain([(-sign, result.clone())]);
            Relation { terms: terms.collect(), constant: sign * formula.constant }
        }));
        true
    }

    pub(super) fn with_result(
        self,
        mut state: SymbolicState,
        result: &Term,
        shape: Shape,
    ) -> Result<SymbolicState, GaveUp> {
        let value = state.with_shape(shape, self.sizes.system);
        state.equate(&value, result).map(|()| state)
    }

    pub(crate) fn copy(self, state: &SymbolicState) -> Result<SymbolicState, GaveUp> {
        self.budget.spend(state.weight()).map(|()| state.clone())
    }
}
