//! A place in the user's advice: what has been bound, assumed and asked for on the way there, and what is left to follow.

use std::rc::Rc;

use super::Hidden;
use super::instances::Seed;
use super::open_leaf::Remark;
use crate::base::source::Span;
use crate::reason::kernel::{Citation, Literal, TermBank, TermId};
use crate::reason::search::justifications::Justified;
use crate::reason::search::matching::Binding;
use crate::reason::search::statement::{Guidance, HintKind, Plan};

/// What the advice has brought about at one place in it.
#[derive(Clone)]
pub(super) struct Scope {
    /// The terms that its variables stand for.
    pub(super) values: Binding,
    pub(super) assumed: Vec<Assumption>,
    pub(super) seeds: Vec<Rc<Seed>>,
    pub(super) hidden: Hidden,
    /// The `:have` that is being proved.
    pub(super) have: Option<Span>,
    /// What has been found wrong with the steps so far.
    pub(super) remarks: Vec<Remark>,
    /// Whether the induction hypothesis is that of the theorem, and not that of an inner `:induct`.
    pub(super) is_of_theorem: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Assumption {
    pub(super) fact: Justified<Literal>,
    /// It says that what is to be shown fails.
    pub(super) is_denial: bool,
}

/// The part of a plan that has not been followed yet.
#[derive(Clone, Copy)]
pub(super) struct Remainder<'a> {
    pub(super) plan: &'a Plan,
    /// How many of its hints have been followed.
    pub(super) done: usize,
    /// The hint that has given the induction of the whole claim.
    pub(super) induction: Option<usize>,
}

impl<'a> Remainder<'a> {
    pub(super) fn of(plan: &'a Plan) -> Remainder<'a> {
        Remainder { plan, done: 0, induction: None }
    }

    /// The subject of the first `:induct` among the hints. That hint is skipped from now on.
    pub(super) fn take_induction(&mut self) -> Option<TermId> {
        self.plan.hints.iter().enumerate().find_map(|(place, hint)| {
            let HintKind::Induct(subject) = hint.kind else { return None };
            self.induction = Some(place);
            Some(subject)
        })
    }
}

impl Scope {
    /// The scope at the start of the advice for a theorem with these `variables`.
    pub(super) fn new(variables: &[TermId], guidance: Option<&Guidance>) -> Scope {
        let count = guidance.map_or(variables.len(), |guidance| guidance.variables);
        Scope {
            values: (0..count).map(|number| variables.get(number).copied()).collect(),
            assumed: Vec::new(),
            seeds: Vec::new(),
            hidden: Hidden::default(),
            have: None,
            remarks: Vec::new(),
            is_of_theorem: true,
        }
    }

    /// The scope with other terms for its own, and with nothing assumed.
    pub(super) fn carried_over(&self, map: &mut dyn FnMut(TermId) -> TermId) -> Scope {
        let mut seeds = Vec::new();
        for seed in
            self.seeds.iter().filter(|seed| matches!(seed.lemma.citation, Citation::Given(_)))
        {
            let [binding, defaults] =
                [&seed.binding, &seed.defaults].map(|binding| binding.map(&mut *map));
            seeds.push(Rc::new(Seed {
                lemma: Rc::clone(&seed.lemma),
                binding,
                defaults,
                place: seed.place,
            }));
        }
        Scope {
            values: self.values.map(map),
            assumed: Vec::new(),
            seeds,
            remarks: Vec::new(),
            ..self.clone()
        }
    }

    /// All terms that its variables and its instances refer to.
    pub(super) fn terms(&self) -> Vec<TermId> {
        let of_seeds = self.seeds.iter().flat_map(|seed| [&seed.binding, &seed.defaults]);
        of_seeds.chain([&self.values]).flat_map(Binding::bound_values).collect()
    }

    /// What a term of the advice stands for here. Its other variables get a value that is never read.
    pub(super) fn term(&self, term: TermId, terms: &mut TermBank) -> TermId {
        terms.instance(term, &self.values.completed(|_| term))
    }

    pub(super) fn assuming(&self, fact: Justified<Literal>) -> Scope {
        let mut scope = self.clone();
        scope.assumed.push(Assumption { fact, is_denial: false });
        scope
    }
}
