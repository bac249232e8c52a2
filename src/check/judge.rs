//! Puts the three analyses together, from the functions that call nothing upwards.
//!
//! An argument about one function may rest on those that it calls. Within a group that call each
//! other it may rest on the group itself, by induction, if it then succeeds for all of them.

use rustc_hash::FxHashMap;

use super::complete::{self, Coverage};
use super::consistent::{self, CriticalPairs};
use super::terminating;
use super::verdict::Verdict;
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::logic::system::System;
use crate::ordered::OrderedSet;
use crate::signature::Role;
use crate::syntax::declaration::AttributeKind;
use crate::term::{Symbol, Term};

/// The verdicts on one function.
pub(crate) struct Judgement {
    pub(crate) complete: Verdict,
    pub(crate) consistent: Verdict,
    pub(crate) terminating: Verdict,
    /// It is complete, whatever further constructors an open sort may have.
    pub(crate) is_complete_outright: bool,
    doubts: Doubts,
}

/// What a function passes on to its callers. Each names a function that it reaches, or itself.
#[derive(Clone, Default)]
struct Doubts {
    obstacle: Option<String>,
    maybe_endless: Option<Symbol>,
    maybe_inconsistent: Option<Symbol>,
    maybe_incomplete: Option<Symbol>,
    /// This one is the symbol itself.
    assumed_constructor: Option<Symbol>,
}

impl Doubts {
    fn join(self, other: &Doubts) -> Doubts {
        Doubts {
            obstacle: self.obstacle.or_else(|| other.obstacle.clone()),
            maybe_endless: self.maybe_endless.or(other.maybe_endless),
            maybe_inconsistent: self.maybe_inconsistent.or(other.maybe_inconsistent),
            maybe_incomplete: self.maybe_incomplete.or(other.maybe_incomplete),
            assumed_constructor: self.assumed_constructor.or(other.assumed_constructor),
        }
    }

    /// Why a call of `function` may have no value or several, to follow its name in a sentence.
    fn about(&self, function: Symbol) -> Option<String> {
        let (culprit, doubt) = [
            (self.maybe_incomplete, "is not known to be complete"),
            (self.maybe_inconsistent, "is not known to be consistent"),
            (self.maybe_endless, "is not known to terminate"),
        ]
        .into_iter()
        .find_map(|(culprit, doubt)| Some((culprit?, doubt)))?;
        Some(if culprit == function {
            format!("which {doubt}")
        } else {
            format!("which reaches `{}`, and that {doubt}", brief(culprit))
        })
    }
}

pub(crate) struct Judgements(FxHashMap<Symbol, Judgement>);

impl Judgements {
    /// Judges `roots` and all that they reach.
    pub(crate) fn new(
        system: &System<'_>,
        roots: impl Iterator<Item = Symbol>,
        problems: &mut Problems,
    ) -> Judgements {
        let has_attributes = system
            .signature
            .operators
            .values()
            .any(|operator| operator.maude_attribute().is_some());
        let mut judge = Judge {
            system,
            has_attributes,
            searches_in_vain: FxHashMap::default(),
            judgements: Judgements(FxHashMap::default()),
            problems,
        };
        system.components(roots).iter().for_each(|component| judge.component(component));
        judge.judgements
    }

    pub(crate) fn of(&self, function: Symbol) -> &Judgement {
        &self.0[&function]
    }

    /// Whether each call of `function` has at most one normal form.
    pub(crate) fn has_unique_values(&self, function: Symbol) -> bool {
        let doubts = &self.of(function).doubts;
        doubts.maybe_inconsistent.is_none() && doubts.obstacle.is_none()
    }
}

struct Judge<'j> {
    system: &'j System<'j>,
    has_attributes: bool,
    searches_in_vain: FxHashMap<Symbol, usize>,
    judgements: Judgements,
    problems: &'j mut Problems,
}

impl Judge<'_> {
    fn component(&mut self, members: &OrderedSet<Symbol>) {
        let system = self.system;
        let mut doubts = self.inherited(members);
        if let Some(obstacle) = &doubts.obstacle {
            let [complete, consistent, terminating] = [(); 3].map(|()| Verdict::unknown(obstacle));
            let judgement = || Judgement {
                complete: complete.clone(),
                consistent: consistent.clone(),
                terminating: terminating.clone(),
                is_complete_outright: false,
                doubts: doubts.clone(),
            };
            return self
                .judgements
                .0
                .extend(members.iter().map(|&function| (function, judgement())));
        }

        let endless_callee = doubts.maybe_endless.map(|culprit| {
            format!("it reaches `{}`, which is not known to terminate", brief(culprit))
        });
        let endless = terminating::doubt(system, members).or(endless_callee);
        doubts.maybe_endless = doubts.maybe_endless.or(endless.as_ref().map(|_| members[0]));

        let pairs: Vec<CriticalPairs> = members
            .iter()
            .map(|&function| consistent::critical_pairs(system, function, endless.is_none()))
            .collect();
        let doubtful = members.iter().zip(&pairs).find(|(_, pairs)| pairs.doubt.is_some());
        doubts.maybe_inconsistent =
            doubtful.map(|(&function, _)| function).or(doubts.maybe_inconsistent);

        let mut coverages = self.coverages(members, &doubts);
        if let Some((&function, _)) =
            members.iter().zip(&coverages).find(|(_, coverage)| coverage.doubt.is_some())
        {
            let was_assumed = doubts.about(function).is_none();
            doubts.maybe_incomplete = Some(function);
            if was_assumed && members.len() > 1 {
                coverages = self.coverages(members, &doubts);
            }
        }

        for ((&function, pairs), coverage) in members.iter().zip(&pairs).zip(&coverages) {
            let terminating = match endless.as_ref().zip(doubts.maybe_endless) {
                Some((reason, culprit)) => self
                    .looping(function, culprit)
                    .unwrap_or_else(|| unrefuted(system, function, reason)),
                None => Verdict::YES,
            };
            let consistent = self.consistent(function, pairs, members, &doubts);
            let complete = self.complete(function, coverage);
            // A computation takes assumed constructors for what they seem; so does `#` in a proof.
            let assumption = doubts.assumed_constructor.map(|name| {
                format!("symbols with no rules, such as `{}`, are constructors", brief(name))
            });
            let qualified = |verdict: Verdict, applies: bool| {
                verdict.assuming(assumption.clone().filter(|_| applies))
            };
            let is_conditional =
                system.clauses(function).iter().any(|clause| !clause.guards.is_empty());
            let judgement = Judgement {
                complete: qualified(complete.clone(), complete.holds().is_some() && is_conditional),
                consistent: qualified(consistent.clone(), consistent.witness().is_some()),
                terminating: qualified(terminating.clone(), terminating.holds().is_some()),
                is_complete_outright: coverage.doubt.is_none() && !coverage.closes_open_sort,
                doubts: doubts.clone(),
            };
            self.judgements.0.insert(function, judgement);
        }
    }

    /// Looks for a loop, unless too many searches for the same `culprit` have been in vain.
    fn looping(&mut self, function: Symbol, culprit: Symbol) -> Option<Verdict> {
        const MOST_IN_VAIN: usize = 16;
        let in_vain = self.searches_in_vain.entry(culprit).or_default();
        let found = (*in_vain < MOST_IN_VAIN)
            .then(|| terminating::refute(self.system, function, self.problems))?;
        *in_vain += usize::from(found.is_none());
        found
    }

    fn inherited(&self, members: &OrderedSet<Symbol>) -> Doubts {
        let system = self.system;
        let mut mentioned =
            members.iter().flat_map(|&function| system.definitions.mentions(function));
        let own = Doubts {
            obstacle: members
                .iter()
                .find_map(|&function| system.obstacle(function, self.has_attributes)),
            assumed_constructor: mentioned.find(|&symbol| system.has_role(symbol, Role::Assumed)),
            ..Doubts::default()
        };
        let callees = members
            .iter()
            .flat_map(|&function| system.callees(function))
            .filter(|callee| !members.contains(callee));
        callees.fold(own, |doubts, callee| doubts.join(&self.judgements.of(callee).doubts))
    }

    fn doubts_of<'l>(
        &'l self,
        function: Symbol,
        members: &OrderedSet<Symbol>,
        shared: &'l Doubts,
    ) -> &'l Doubts {
        if members.contains(&function) { shared } else { &self.judgements.of(function).doubts }
    }

    fn coverages(&self, members: &OrderedSet<Symbol>, shared: &Doubts) -> Vec<Coverage> {
        let doubt_of = |callee| self.doubts_of(callee, members, shared).about(callee);
        members
            .iter()
            .map(|&function| match self.system.signature.operator(function).is_unspecified() {
                true => Coverage::default(),
                false => complete::coverage(self.system, function, &doubt_of),
            })
            .collect()
    }

    fn consistent(
        &mut self,
        function: Symbol,
        pairs: &CriticalPairs,
        members: &OrderedSet<Symbol>,
        shared: &Doubts,
    ) -> Verdict {
        let culprit = pairs
            .rest_on
            .iter()
            .find_map(|&callee| self.doubts_of(callee, members, shared).maybe_inconsistent);
        let unsupported = culprit.map(|culprit| {
            format!("its overlaps are harmless only if `{}` is consistent", brief(culprit))
        });
        match pairs.doubt.clone().or(unsupported) {
            None => Verdict::YES,
            Some(reason) => consistent::refute(self.system, pairs, self.problems)
                .unwrap_or_else(|| unrefuted(self.system, function, &reason)),
        }
    }

    fn complete(&mut self, function: Symbol, coverage: &Coverage) -> Verdict {
        let (system, signature) = (self.system, self.system.signature);
        if signature.operator(function).is_unspecified() {
            return Verdict::YES.assuming([
                "a call that no rule takes has some value, as `:unspecified` says".to_owned(),
            ]);
        }
        if let Some(reason) = want_of_arguments(system, function) {
            return Verdict::unknown(reason);
        }
        let Some(reason) = &coverage.doubt else {
            let sorts = system
                .argument_sorts(function)
                .into_iter()
                .filter(|&id| Some(id) != signature.any_sort)
                .map(|id| signature.sort(id));
            return Verdict::YES.assuming(
                sorts.filter(|sort| !sort.is_closed() && !sort.constructors.is_empty()).map(
                    |sort| {
                        let names: Vec<&str> =
                            sort.constructors.iter().take(50).map(|name| name.written()).collect();
                        format!(
                            "the open sort `{}` has only the constructors {}",
                            sort.name,
                            brief(names.join(", "))
                        )
                    },
                ),
            );
        };
        let Some(witness) = complete::witness(system, coverage) else {
            return Verdict::unknown(reason);
        };
        self.warn_of_missing_case(&witness);
        Verdict::no(witness)
    }

    /// A function with no rules at all has its own warning.
    fn warn_of_missing_case(&mut self, witness: &Term) {
        let function = witness.head();
        let is_partial = self
            .system
            .signature
            .operator(function)
            .attributes
            .iter()
            .any(|found| found.kind == AttributeKind::Partial);
        if let Some(first) = self.system.clauses(function).first().filter(|_| !is_partial) {
            let message = format!("`{}` has no case for `{}`", brief(function), brief(witness));
            let help = "add the case, or end the function's declaration with `:partial` if it is left out on purpose";
            self.problems
                .push(Problem::new(Code::Incomplete, first.origin.head, message).help(help));
        }
    }
}

/// Why `function` has no ground call at all.
fn want_of_arguments(system: &System<'_>, function: Symbol) -> Option<String> {
    let mut sorts = system.signature.operator(function).arguments.iter();
    let position = sorts.position(|&sort| !system.samples().has_value(sort))?;
    Some(format!(
        "there is no ground term for argument {}; declare its sort with constructors",
        position + 1
    ))
}

/// Unknown, for want of a proof and of a witness.
fn unrefuted(system: &System<'_>, function: Symbol, reason: &str) -> Verdict {
    let doubt = want_of_arguments(system, function).map(|doubt| format!(", and {doubt}"));
    Verdict::unknown(format!("{reason}{}", doubt.unwrap_or_default()))
}
