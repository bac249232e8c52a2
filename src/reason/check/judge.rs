//! Puts the three analyses together, from the functions that call nothing upwards.
//!
//! An argument about one function may rest on those that it calls. Within a group that call each
//! other it may rest on the group itself, by induction, if it then succeeds for all of them.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::clash;
use super::complete::{self, Coverage};
use super::consistent::{self, CriticalPairs};
use super::doubts::Doubts;
use super::judgement::{Judgement, Judgements};
use super::modulo::{Tester, Witnesses};
use super::oracle::{Context, Oracle, Question};
use super::sizes::Sizes;
use super::terminating::{self, Argument, measure};
use super::verdict::Verdict;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::term::{Symbol, Term};
use crate::reason::system::System;
use crate::translate::signature::Role;
use crate::translate::syntax::declaration::AttributeKind;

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
            sizes: Sizes::new(system),
            tester: OnceCell::new(),
            searches_in_vain: FxHashMap::default(),
            refuted: FxHashMap::default(),
            judgements: Judgements::default(),
            problems,
        };
        let (functions, constructors): (Vec<Symbol>, Vec<Symbol>) =
            roots.partition(|&symbol| system.has_role(symbol, Role::Defined));
        for component in system.in_order_of_judging(functions.into_iter()) {
            judge.component(&component);
        }
        for constructor in constructors {
            judge.constructor(constructor);
        }
        judge.judgements
    }
}

struct Judge<'j> {
    system: &'j System<'j>,
    has_attributes: bool,
    sizes: Sizes<'j>,
    tester: OnceCell<Option<Tester<'j>>>,
    searches_in_vain: FxHashMap<Symbol, usize>,
    /// What the search for a call that does not end has come to.
    refuted: FxHashMap<Symbol, Option<Verdict>>,
    judgements: Judgements,
    problems: &'j mut Problems,
}

impl Judge<'_> {
    fn component(&mut self, members: &OrderedSet<Symbol>) {
        let system = self.system;
        let mut doubts = self.inherited(members);
        if let Some(obstacle) = &doubts.obstacle {
            return members.iter().for_each(|&function| self.by_tests(function, obstacle, &doubts));
        }

        let argument = self.termination(members, &mut doubts);
        let endless = argument.as_ref().err();
        doubts.maybe_endless = doubts.maybe_endless.or(endless.map(|_| members[0]));

        let pairs = Vec::from_iter(
            members
                .iter()
                .map(|&function| self.critical_pairs(function, doubts.maybe_endless.is_none())),
        );
        let first_with = |has: fn(&CriticalPairs) -> bool| {
            pairs.iter().position(has).map(|index| members[index])
        };
        doubts.agrees_on_values =
            first_with(|pairs| pairs.needs_values).or(doubts.agrees_on_values);
        let unguarded = self.stuck_argument(members, &doubts, |doubts| doubts.agrees_on_values);
        doubts.maybe_inconsistent =
            first_with(|pairs| pairs.doubt.is_some()).or(doubts.maybe_inconsistent).or(unguarded);

        // That much is settled, so the prover may use their rules to see that they are complete.
        for &function in members.iter().filter(|_| doubts.is_convergent()) {
            self.judgements.0.insert(
                function,
                Judgement::new([Verdict::unknown(""), Verdict::YES, Verdict::YES], &doubts),
            );
        }
        let mut coverages = self.coverages(members, &doubts);
        if let Some((&function, coverage)) = members
            .iter()
            .zip(&coverages)
            .find(|(_, coverage)| coverage.doubt.is_some() || coverage.is_on_members)
        {
            let was_assumed = doubts.about(function).is_none();
            doubts.maybe_incomplete = Some(function);
            if was_assumed && (members.len() > 1 || coverage.is_on_members) {
                coverages = self.coverages(members, &doubts);
            }
        }

        let is_total = |symbol| {
            members.contains(&symbol)
                || system.signature.is_free(symbol)
                || self.judgements.is_total(symbol)
        };
        let is_total = doubts.is_convergent()
            && coverages.iter().all(Coverage::is_outright)
            && members
                .iter()
                .flat_map(|&function| system.definitions.mentions(function))
                .all(is_total);
        for ((&function, pairs), coverage) in members.iter().zip(&pairs).zip(&coverages) {
            let terminating = match endless.zip(doubts.maybe_endless) {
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
                is_complete_outright: coverage.is_outright(),
                is_total,
                reasons: argument.clone().unwrap_or_default(),
                doubts: doubts.clone(),
            };
            self.judgements.0.insert(function, judgement);
            if doubts.is_convergent() && !doubts.needs_values() {
                self.sizes.note_deterministic(function);
            }
        }
    }

    /// For a constructor with rules, which has an attribute. A term that no rule takes is a value, so no case is missing.
    fn constructor(&mut self, constructor: Symbol) {
        let obstacle = self.system.obstacle(constructor, true).expect("it has an attribute");
        let Witnesses { clash, .. } = self.witnesses(constructor);
        let consistent = self.report_clash(clash).unwrap_or_else(|| Verdict::unknown(&obstacle));
        let verdicts = [Verdict::YES, consistent, Verdict::unknown(&obstacle)];
        let doubts = Doubts { obstacle: Some(obstacle), ..Doubts::default() };
        self.judgements.0.insert(constructor, Judgement::new(verdicts, &doubts));
    }

    fn witnesses(&self, symbol: Symbol) -> Witnesses {
        if !self.has_attributes || self.system.signature.subsorts.is_test(symbol) {
            return Witnesses::default();
        }
        let tester = self.tester.get_or_init(|| Tester::new(self.system));
        tester.as_ref().map(|tester| tester.witnesses(symbol)).unwrap_or_default()
    }

    fn report_clash(&mut self, clash: Option<(Verdict, Problem)>) -> Option<Verdict> {
        let (verdict, problem) = clash?;
        self.problems.push(problem);
        Some(verdict)
    }

    /// For a function that has an `obstacle` to every argument.
    fn by_tests(&mut self, function: Symbol, obstacle: &str, doubts: &Doubts) {
        let Witnesses { stuck, clash } = self.witnesses(function);
        if let Some(call) = &stuck {
            self.warn_of_missing_case(call);
        }
        let consistent = self.report_clash(clash);
        let verdicts = [stuck.map(|call| Verdict::no(&call, self.system)), consistent, None]
            .map(|found| found.unwrap_or_else(|| Verdict::unknown(obstacle)));
        self.judgements.0.insert(function, Judgement::new(verdicts, doubts));
    }

    fn oracle(&self) -> Oracle<'_> {
        Oracle { system: self.system, judgements: &self.judgements }
    }

    fn termination(&mut self, members: &OrderedSet<Symbol>, doubts: &mut Doubts) -> Argument {
        let (system, first) = (self.system, members[0]);
        let fault = measure::fault(system, members).map(|problem| self.problems.push(problem));
        if let Some(culprit) = doubts.maybe_endless.and_then(|_| self.endless_callee(members)) {
            return Err(format!(
                "it reaches `{}`, which is not known to terminate",
                brief(culprit)
            ));
        }
        if let Some(culprit) = self.stuck_argument(members, doubts, |doubts| doubts.ends_on_values)
        {
            return Err(format!(
                "it may pass a stuck term on to `{}`, which is known to terminate only on values",
                brief(culprit)
            ));
        }
        if let Some(reason) = terminating::by_size_change(system, members) {
            return Ok(vec![reason]);
        }
        if self.looping(first, first).is_some() {
            return Err(format!("it reaches `{}`, which does not terminate", brief(first)));
        }
        let automatic = terminating::by_dependency_pairs(system, &self.sizes, members);
        let measured = (automatic.is_err() && fault.is_none())
            .then(|| measure::prove(self.oracle(), members))
            .flatten();
        doubts.ends_on_values = measured.as_ref().map(|_| first).or(doubts.ends_on_values);
        let argument = measured.unwrap_or(automatic);
        for &function in members.iter().filter(|_| argument.is_err()) {
            if self.looping(function, first).is_none() {
                let is_total = |symbol| self.judgements.is_total(symbol);
                self.refuted.insert(
                    function,
                    terminating::grows(system, members, function, &is_total, self.problems),
                );
            }
        }
        argument
    }

    /// A call in a pattern is not evaluated, and so does not count.
    fn endless_callee(&self, members: &OrderedSet<Symbol>) -> Option<Symbol> {
        let clauses = members.iter().flat_map(|&function| self.system.clauses(function));
        let mut evaluated =
            clauses.flat_map(|clause| clause.terms().skip(1)).flat_map(Term::symbols);
        evaluated.find_map(|symbol| self.judgements.0.get(&symbol)?.doubts.maybe_endless)
    }

    /// A function that `members` may call on a stuck term, though `needs_values` names it or one that it reaches.
    fn stuck_argument(
        &self,
        members: &OrderedSet<Symbol>,
        shared: &Doubts,
        needs_values: fn(&Doubts) -> Option<Symbol>,
    ) -> Option<Symbol> {
        needs_values(shared)?;
        let (system, oracle) = (self.system, self.oracle());
        let culprit = |symbol| {
            system
                .has_role(symbol, Role::Defined)
                .then(|| needs_values(self.doubts_of(symbol, members, shared)))?
        };
        members.iter().flat_map(|&function| system.clauses(function)).find_map(|clause| {
            let mut calls =
                terminating::calls(clause, |symbol| culprit(symbol).is_some()).into_iter();
            let (_, call) = calls.find(|(guards, call)| {
                !oracle.proves(
                    &Context::of(clause, guards, system),
                    Question::Defined(call.arguments()),
                )
            })?;
            culprit(call.head())
        })
    }

    fn critical_pairs(&mut self, function: Symbol, terminates: bool) -> CriticalPairs {
        let mut pairs = consistent::critical_pairs(self.system, function, terminates, None);
        if pairs.doubt.is_some() {
            pairs.refutation = clash::refute(self.system, &pairs, self.problems);
        }
        let may_gain = pairs.doubt.is_some() && pairs.refutation.is_none();
        let closer = may_gain.then(|| {
            consistent::critical_pairs(
                self.system,
                function,
                terminates,
                Some((&self.sizes, self.oracle())),
            )
        });
        closer.filter(|closer| closer.doubt.is_none()).unwrap_or(pairs)
    }

    /// Looks for a loop, unless too many searches for the same `culprit` have been in vain.
    fn looping(&mut self, function: Symbol, culprit: Symbol) -> Option<Verdict> {
        const MOST_IN_VAIN: usize = 16;
        let in_vain = self.searches_in_vain.entry(culprit).or_default();
        let search = || {
            let found = (*in_vain < MOST_IN_VAIN)
                .then(|| terminating::loops(self.system, function, self.problems))?;
            *in_vain += usize::from(found.is_none());
            found
        };
        self.refuted.entry(function).or_insert_with(search).clone()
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
                false => complete::coverage(self.oracle(), function, &doubt_of),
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
        let (refutation, reason) = match (&pairs.doubt, &unsupported) {
            (Some(reason), _) => (pairs.refutation.clone(), reason),
            (None, Some(reason)) => (clash::refute(self.system, pairs, self.problems), reason),
            (None, None) => return Verdict::YES,
        };
        refutation.unwrap_or_else(|| unrefuted(self.system, function, reason))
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
                .map(|id| signature.sort(id))
                .filter(|sort| !sort.is_variable);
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
        let Some(witness) = coverage.witness.clone() else {
            return Verdict::unknown(reason);
        };
        self.warn_of_missing_case(&witness);
        Verdict::no(&witness, system)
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
        if let Some(first) = self
            .system
            .clauses(function)
            .first()
            .filter(|_| !is_partial && !self.system.signature.subsorts.is_test(function))
        {
            let message =
                format!("`{}` has no case for `{}`", brief(function), self.system.brief(witness));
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
