//! The `:proof` of a theorem. It is only advice to the search: what comes of it goes to the kernel like any other proof.

use super::formula::Formula;
use crate::base::source::Span;
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};

/// Some steps, and then perhaps a split. Where there is none, the search finishes.
#[derive(Clone, Debug)]
pub(crate) struct Advice {
    pub(crate) steps: Vec<Step>,
    pub(crate) split: Option<Box<Split>>,
    /// For a `(by)` that is not written, this is the form that leaves it out.
    pub(crate) place: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) kind: StepKind,
    pub(crate) place: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum StepKind {
    /// An earlier theorem or the theorem itself, with terms for some of its variables.
    Instance {
        theorem: Symbol,
        values: Vec<(Symbol, Term)>,
        /// For each of its other variables, the variable that has that name here, if one does and its sort fits.
        namesakes: Vec<(Symbol, Term)>,
    },
    Have {
        claim: Formula,
        proof: Advice,
    },
    InductOn(Term),
    InductAlong(Term),
    /// Every instance of the generic function with this name is hidden.
    HideFunction(Symbol),
    HideTheorem(Symbol),
}

/// An `if` or a `case`.
#[derive(Clone, Debug)]
pub(crate) struct Split {
    pub(crate) branches: Vec<Branch>,
    /// It covers all that the branches leave.
    pub(crate) otherwise: Advice,
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub(crate) guards: Vec<BranchGuard>,
    pub(crate) proof: Advice,
}

/// One of the conditions of a branch. They are taken from left to right.
#[derive(Clone, Debug)]
pub(crate) enum BranchGuard {
    Holds(Formula),
    /// Each variable of the pattern that is not bound yet gets bound. A `let` is a match whose pattern is a new variable.
    Match {
        subject: Term,
        pattern: Term,
    },
    /// The guards of one of the alternatives hold.
    Any(Vec<Vec<BranchGuard>>),
    /// These guards do not all hold. They bind nothing outside.
    Not(Vec<BranchGuard>),
}

/// Some terms of a proof whose sorts belong together.
pub(super) enum TermGroup<'g> {
    /// They have one sort.
    Compared(Vec<&'g Term>),
    /// They stand for variables of a theorem.
    Values { theorem: Symbol, values: &'g [(Symbol, Term)] },
}

impl<'g> TermGroup<'g> {
    pub(super) fn terms(self) -> Vec<&'g Term> {
        match self {
            TermGroup::Compared(terms) => terms,
            TermGroup::Values { values, .. } => values.iter().map(|(_, term)| term).collect(),
        }
    }

    fn of_formula(formula: &'g Formula) -> impl Iterator<Item = TermGroup<'g>> {
        formula.atoms().map(|atom| TermGroup::Compared(atom.terms().iter().collect()))
    }
}

/// All these walks go in the order of the text.
impl Advice {
    /// The steps at any depth.
    pub(crate) fn all_steps(&self) -> Vec<&Step> {
        let mut steps = Vec::new();
        for step in &self.steps {
            steps.push(step);
            if let StepKind::Have { proof, .. } = &step.kind {
                steps.extend(deep(|| proof.all_steps()));
            }
        }
        if let Some(split) = &self.split {
            for proof in split.branches.iter().map(|branch| &branch.proof).chain([&split.otherwise])
            {
                steps.extend(deep(|| proof.all_steps()));
            }
        }
        steps
    }

    pub(super) fn for_each_step_mut(&mut self, visit: &mut impl FnMut(&mut StepKind)) {
        for step in &mut self.steps {
            visit(&mut step.kind);
            if let StepKind::Have { proof, .. } = &mut step.kind {
                deep(|| proof.for_each_step_mut(visit));
            }
        }
        let Some(split) = &mut self.split else { return };
        for branch in &mut split.branches {
            deep(|| branch.proof.for_each_step_mut(visit));
        }
        deep(|| split.otherwise.for_each_step_mut(visit));
    }

    /// Adds all its terms to `groups`, but for the namesakes.
    pub(super) fn add_groups<'g>(&'g self, groups: &mut Vec<TermGroup<'g>>) {
        for step in &self.steps {
            match &step.kind {
                StepKind::Instance { theorem, values, .. } => {
                    groups.push(TermGroup::Values { theorem: *theorem, values });
                }
                StepKind::Have { claim, proof } => {
                    groups.extend(TermGroup::of_formula(claim));
                    deep(|| proof.add_groups(groups));
                }
                StepKind::InductOn(term) | StepKind::InductAlong(term) => {
                    groups.push(TermGroup::Compared(vec![term]));
                }
                StepKind::HideFunction(_) | StepKind::HideTheorem(_) => {}
            }
        }
        let Some(split) = &self.split else { return };
        for branch in &split.branches {
            for guard in &branch.guards {
                guard.add_groups(groups);
            }
            deep(|| branch.proof.add_groups(groups));
        }
        deep(|| split.otherwise.add_groups(groups));
    }

    /// Replaces each of the terms that [`add_groups`](Self::add_groups) finds.
    pub(super) fn rewrite_terms(&mut self, map: &mut impl FnMut(&Term) -> Term) {
        for step in &mut self.steps {
            match &mut step.kind {
                StepKind::Instance { values, .. } => {
                    for (_, term) in values {
                        *term = map(term);
                    }
                }
                StepKind::Have { claim, proof } => {
                    *claim = claim.map_terms(map);
                    deep(|| proof.rewrite_terms(map));
                }
                StepKind::InductOn(term) | StepKind::InductAlong(term) => *term = map(term),
                StepKind::HideFunction(_) | StepKind::HideTheorem(_) => {}
            }
        }
        let Some(split) = &mut self.split else { return };
        for branch in &mut split.branches {
            for guard in &mut branch.guards {
                guard.rewrite_terms(map);
            }
            deep(|| branch.proof.rewrite_terms(map));
        }
        deep(|| split.otherwise.rewrite_terms(map));
    }
}

impl BranchGuard {
    fn add_groups<'g>(&'g self, groups: &mut Vec<TermGroup<'g>>) {
        let within = match self {
            BranchGuard::Holds(formula) => return groups.extend(TermGroup::of_formula(formula)),
            BranchGuard::Match { subject, pattern } => {
                return groups.push(TermGroup::Compared(vec![subject, pattern]));
            }
            BranchGuard::Any(alternatives) => &alternatives[..],
            BranchGuard::Not(guards) => std::slice::from_ref(guards),
        };
        for guard in within.iter().flatten() {
            deep(|| guard.add_groups(groups));
        }
    }

    pub(super) fn rewrite_terms(&mut self, map: &mut impl FnMut(&Term) -> Term) {
        let within = match self {
            BranchGuard::Holds(formula) => return *formula = formula.map_terms(map),
            BranchGuard::Match { subject, pattern } => {
                *subject = map(subject);
                *pattern = map(pattern);
                return;
            }
            BranchGuard::Any(alternatives) => &mut alternatives[..],
            BranchGuard::Not(guards) => std::slice::from_mut(guards),
        };
        for guard in within.iter_mut().flatten() {
            deep(|| guard.rewrite_terms(map));
        }
    }
}
