//! A place in the user's advice: what has been bound, assumed and asked for on the way there, and
//! what is left to follow.

use std::rc::Rc;

use super::Hidden;
use super::instances::Request;
use super::open_leaf::Remark;
use crate::base::source::Span;
use crate::reason::kernel::{Citation, Literal, TermId};
use crate::reason::search::justifications::Justified;
use crate::reason::search::matching::Binding;
use crate::reason::search::statement::{Guidance, HintKind, Plan};

/// What the advice has brought about at one place in it.
#[derive(Clone)]
pub(super) struct Scope {
    /// The terms that its variables stand for.
    pub(super) values: Binding,
    /// The hypotheses, and the conditions of the cases.
    pub(super) assumed: Vec<Justified<Literal>>,
    /// What the `:have`s have shown.
    pub(super) shown: Vec<Justified<Literal>>,
    /// These say that what is to be shown fails: the conclusion, or the `:have` that is being
    /// proved.
    pub(super) denials: Vec<Justified<Literal>>,
    pub(super) requests: Vec<Rc<Request>>,
    pub(super) hidden: Hidden,
    /// The `:have` that is being proved.
    pub(super) have: Option<Span>,
    /// What has been found wrong with the steps so far.
    pub(super) remarks: Vec<Remark>,
    /// Whether the induction hypothesis is that of the theorem, and not that of an inner `:induct`.
    pub(super) is_of_theorem: bool,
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
            shown: Vec::new(),
            denials: Vec::new(),
            requests: Vec::new(),
            hidden: Hidden::default(),
            have: None,
            remarks: Vec::new(),
            is_of_theorem: true,
        }
    }

    /// The scope with other terms for its own, and with nothing assumed.
    pub(super) fn carried_over(&self, map: &mut dyn FnMut(TermId) -> TermId) -> Scope {
        // A step that names the theorem itself is for the hypothesis of one induction, and stays
        // behind.
        let mut requests = Vec::new();
        for request in self
            .requests
            .iter()
            .filter(|request| matches!(request.lemma.citation, Citation::Given(_)))
        {
            let [binding, defaults] =
                [&request.binding, &request.defaults].map(|binding| binding.map(&mut *map));
            requests.push(Rc::new(Request {
                lemma: Rc::clone(&request.lemma),
                binding,
                defaults,
                place: request.place,
            }));
        }
        Scope {
            values: self.values.map(map),
            assumed: Vec::new(),
            shown: Vec::new(),
            denials: Vec::new(),
            requests,
            remarks: Vec::new(),
            ..self.clone()
        }
    }

    /// All terms that its variables and its instances refer to.
    pub(super) fn terms(&self) -> Vec<TermId> {
        let of_requests =
            self.requests.iter().flat_map(|request| [&request.binding, &request.defaults]);
        of_requests.chain([&self.values]).flat_map(Binding::bound_values).collect()
    }

    pub(super) fn assuming(&self, fact: Justified<Literal>) -> Scope {
        let mut scope = self.clone();
        scope.assumed.push(fact);
        scope
    }
}
