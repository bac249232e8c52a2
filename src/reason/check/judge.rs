//! Puts the three analyses together, from the functions that call nothing upwards.
//!
//! The functions that call each other form a *group*, which is a strongly connected component of the call graph.
//! An argument about a group may rest on the groups that it calls. It may also rest on the group itself, by
//! induction, if it then succeeds for all the members. [`Judge::component`] has the order of the analyses.

use rustc_hash::FxHashMap;

use super::candidates::Candidates;
use super::complete::{self, Coverage};
use super::consistent::{self, CriticalPairs};
use super::group_status::GroupStatus;
use super::judgement::{Judgement, Judgements};
use super::modulo::{Tester, Witnesses};
use super::on_values::{self, measure};
use super::oracle::Oracle;
use super::query::Query;
use super::sizes::Sizes;
use super::terminating::{self, Argument};
use super::theorems::Theorems;
use super::verdict::Verdict;
use super::{clash, verdicts};
use crate::base::budget::StopSignal;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::term::{Symbol, Term};
use crate::reason::kernel::Arguments;
use crate::reason::system::{Obstacle, System};
use crate::translate::signature::Role;
use crate::translate::theory::{Claim, Slice, Slicer};

/// If so many callers of one function that may loop show no loop, the others are not searched.
const MOST_SEARCHES_IN_VAIN: usize = 16;

impl Judgements {
    /// Judges `roots` and all that they reach. `theorems` has the instances of each theorem, for the proofs of measures.
    pub(crate) fn new(
        system: &System<'_>,
        theorems: &[Vec<Claim>],
        roots: impl Iterator<Item = Symbol>,
        problems: &mut Problems,
    ) -> Judgements {
        Judgements::default().extended(system, theorems, roots, problems)
    }

    /// Like [`new`](Self::new), but what has been judged in another slice of the theory is not judged again.
    fn extended(
        self,
        system: &System<'_>,
        theorems: &[Vec<Claim>],
        roots: impl Iterator<Item = Symbol>,
        problems: &mut Problems,
    ) -> Judgements {
        let (functions, constructors): (Vec<Symbol>, Vec<Symbol>) =
            roots.partition(|&symbol| system.has_role(symbol, Role::Defined));
        let theorems = Theorems::new(system, theorems);
        let in_theorems = |group: &OrderedSet<Symbol>| theorems.functions_for(group);
        let groups = system.in_order_of_judging(functions.into_iter(), in_theorems);
        let mut judge = Judge::new(system, theorems, self, problems);
        for members in groups {
            if !judge.judgements.has(members[0]) {
                judge.component(&members);
            }
            judge.note_if_deterministic(&members);
        }
        for constructor in constructors {
            judge.constructor(constructor);
        }
        judge.judgements
    }

    /// Judges those `functions` of `slice` that have not been judged yet, in a slice of their own.
    pub(crate) fn add(
        &mut self,
        functions: &[Symbol],
        slice: &Slice,
        slicer: &mut Slicer<'_>,
        stop: &StopSignal,
    ) -> Result<(), Problem> {
        let open =
            Vec::from_iter(functions.iter().copied().filter(|&function| !self.has(function)));
        if open.is_empty() {
            return Ok(());
        }
        // The oracle compares numbers by this function once it is judged, so each slice must have it.
        let helpers = [Query::usual_order()];
        let Slice { claims, .. } =
            slicer.for_judging(&open, slice, &helpers, |function| !self.has(function))?;
        let system = System::until(&claims.theory, stop.clone());
        let helpers = system.functions().filter(|function| helpers.contains(function));
        let roots = helpers.chain(open);
        *self = std::mem::take(self).extended(
            &system,
            &claims.instances,
            roots,
            &mut Problems::default(),
        );
        Ok(())
    }
}

struct Judge<'j> {
    system: &'j System<'j>,
    sizes: Sizes<'j>,
    theorems: Theorems<'j>,
    candidates: Candidates<'j>,
    /// By the function that may loop.
    searches_in_vain: FxHashMap<Symbol, usize>,
    /// For each function that has been searched for a call that does not end, the *no* if there is one.
    loops: FxHashMap<Symbol, Option<Verdict>>,
    judgements: Judgements,
    problems: &'j mut Problems,
}

/// The group that is being judged. Each phase adds its doubts to the status.
struct Group<'g> {
    members: &'g OrderedSet<Symbol>,
    status: GroupStatus,
    /// A function that is consistent only on values, and that the group may cause to be called on a stuck term.
    gets_stuck_term: Option<Symbol>,
}

/// What the three phases have found. The lists have an entry for each member.
struct Findings {
    termination: Argument,
    overlaps: Vec<CriticalPairs>,
    coverages: Vec<Coverage>,
}

/// A property that may be established only for calls on values.
#[derive(Clone, Copy)]
enum OnValues {
    Termination,
    Consistency,
}

impl<'j> Judge<'j> {
    fn new(
        system: &'j System<'j>,
        theorems: Theorems<'j>,
        judgements: Judgements,
        problems: &'j mut Problems,
    ) -> Judge<'j> {
        Judge {
            system,
            sizes: Sizes::new(system),
            theorems,
            candidates: Candidates::new(system),
            searches_in_vain: FxHashMap::default(),
            loops: FxHashMap::default(),
            judgements,
            problems,
        }
    }

    /// Judges one group, all of whose callees have been judged. Each phase may use what the earlier ones have shown:
    ///
    /// 1. *Termination* rests only on the callees.
    /// 2. *Consistency* may rewrite with the group's own rules, if those terminate.
    /// 3. *Completeness* may ask the prover about the group's own rules, if they are also consistent.
    ///
    /// The prover reads only the kernel's table of statuses, which gets nothing but what is established. The
    /// verdicts for the user come last.
    fn component(&mut self, members: &OrderedSet<Symbol>) {
        let mut group = Group { members, status: self.inherited(members), gets_stuck_term: None };
        if let Some(obstacle) = &group.status.obstacle {
            for &function in members {
                self.by_tests(function, obstacle, &group.status);
            }
            return;
        }
        let termination = self.termination(&mut group);
        let overlaps = self.consistency(&mut group);
        let convergent_on = group.status.convergent_on();
        if let Some(arguments) = convergent_on {
            self.judgements.statuses.enter_convergent(members, arguments);
        }
        let coverages = self.completeness(&mut group);
        if coverages.iter().all(Coverage::is_outright) {
            self.judgements.statuses.enter_complete(members, self.system);
            if convergent_on == Some(Arguments::Values) {
                self.totality(members);
            }
        }

        let findings = Findings { termination, overlaps, coverages };
        for (place, &function) in members.iter().enumerate() {
            let judgement = self.judgement(&group, place, &findings);
            self.judgements.enter(function, judgement);
        }
    }

    fn note_if_deterministic(&mut self, members: &OrderedSet<Symbol>) {
        for &function in members {
            if self.judgements.statuses.convergent_on(function) == Some(Arguments::Any) {
                self.sizes.note_deterministic(function);
            }
        }
    }

    /// The status that a group starts with: the doubts about its callees, and any obstacle of its own.
    fn inherited(&self, members: &OrderedSet<Symbol>) -> GroupStatus {
        let system = self.system;
        let mut mentioned = members.iter().flat_map(|&member| system.definitions.mentions(member));
        let mut status = GroupStatus {
            obstacle: members.iter().find_map(|&member| system.obstacle(member)),
            assumed_constructor: mentioned.find(|&symbol| system.has_role(symbol, Role::Assumed)),
            ..GroupStatus::default()
        };
        if system.stop.is_raised() {
            status.obstacle = Some(Obstacle::Interrupted);
        }
        for callee in members.iter().flat_map(|&member| system.callees(member)) {
            if !members.contains(&callee) {
                status.inherit(&self.judgements.of(callee).group);
            }
        }
        status
    }

    /// The first phase.
    fn termination(&mut self, group: &mut Group<'_>) -> Argument {
        let argument = self.argue_termination(group);
        if argument.is_err() {
            group.status.maybe_endless.get_or_insert(group.members[0]);
        }
        argument
    }

    /// The methods come in the order of their cost.
    fn argue_termination(&mut self, group: &mut Group<'_>) -> Argument {
        let system = self.system;
        let members = group.members;
        let first = members[0];
        let measure_fault = measure::fault(&self.candidates, members);
        let has_no_measure_fault = measure_fault.is_none();
        self.problems.extend(measure_fault);
        self.rule_out_endless_callees(group)?;
        if let Some(reason) = terminating::by_size_change(system, members) {
            return Ok(vec![reason]);
        }
        if self.looping(first, first).is_some() {
            return Err(format!("it reaches `{}`, which does not terminate", brief(first)));
        }
        let mut argument = terminating::by_dependency_pairs(system, &self.sizes, members);
        if argument.is_err()
            && has_no_measure_fault
            && let Some(on_values) = self.termination_on_values(members)
        {
            group.status.ends_on_values = Some(first);
            argument = on_values;
        }
        if argument.is_err() {
            self.look_for_growth(members);
        }
        argument
    }

    /// A measure is guessed only if the author has given none. A guess that fails has nothing to say.
    fn termination_on_values(&self, members: &OrderedSet<Symbol>) -> Option<Argument> {
        if members.iter().any(|&member| self.system.measure(member).is_some()) {
            Some(on_values::by_measure(self.oracle(), members, &self.theorems))
        } else {
            on_values::by_distances(self.oracle(), members).map(Ok)
        }
    }

    fn rule_out_endless_callees(&self, group: &Group<'_>) -> Result<(), String> {
        if group.status.maybe_endless.is_some()
            && let Some(culprit) = self.endless_callee(group.members)
        {
            return Err(format!(
                "it reaches `{}`, which is not known to terminate",
                brief(culprit)
            ));
        }
        match self.stuck_argument(group, OnValues::Termination) {
            None => Ok(()),
            Some(culprit) => Err(format!(
                "it may pass a stuck term on to `{}`, which is known to terminate only on values",
                brief(culprit)
            )),
        }
    }

    /// A call in a pattern is not evaluated, and so does not count.
    fn endless_callee(&self, members: &OrderedSet<Symbol>) -> Option<Symbol> {
        let clauses = members.iter().flat_map(|&function| self.system.clauses(function));
        let mut evaluated =
            clauses.flat_map(|clause| clause.terms().skip(1)).flat_map(Term::symbols);
        evaluated.find_map(|symbol| self.judgements.verdicts.get(&symbol)?.group.maybe_endless)
    }

    /// Looks for a loop of `function`, which may be that of the `culprit` that it reaches.
    fn looping(&mut self, function: Symbol, culprit: Symbol) -> Option<Verdict> {
        if let Some(known) = self.loops.get(&function) {
            return known.clone();
        }
        let in_vain = self.searches_in_vain.entry(culprit).or_default();
        let mut found = None;
        if *in_vain < MOST_SEARCHES_IN_VAIN {
            found = terminating::loops(&self.candidates, function, self.problems);
            *in_vain += usize::from(found.is_none());
        }
        self.loops.insert(function, found.clone());
        found
    }

    /// A member that never comes back to the same call may still recurse on ever larger ones.
    fn look_for_growth(&mut self, members: &OrderedSet<Symbol>) {
        for &function in members {
            if self.looping(function, members[0]).is_none() {
                let is_total = |symbol| self.judgements.statuses.is_total(symbol);
                let growth = terminating::grows(
                    &self.candidates,
                    members,
                    function,
                    &is_total,
                    self.problems,
                );
                self.loops.insert(function, growth);
            }
        }
    }

    /// The second phase.
    fn consistency(&mut self, group: &mut Group<'_>) -> Vec<CriticalPairs> {
        let members = group.members;
        let overlaps =
            Vec::from_iter(members.iter().map(|&member| self.critical_pairs(member, group)));
        let first_with =
            |has: fn(&CriticalPairs) -> bool| Some(members[overlaps.iter().position(has)?]);

        let needs_values = first_with(|pairs| pairs.needs_values);
        group.status.agrees_on_values = needs_values.or(group.status.agrees_on_values);
        group.gets_stuck_term = self.stuck_argument(group, OnValues::Consistency);
        let has_doubt = first_with(|pairs| pairs.doubt.is_some());
        group.status.maybe_inconsistent =
            has_doubt.or(group.status.maybe_inconsistent).or(group.gets_stuck_term);
        overlaps
    }

    /// The cheap arguments come first, then the search for a witness, and only then sizes and the prover.
    fn critical_pairs(&mut self, function: Symbol, group: &Group<'_>) -> CriticalPairs {
        let terminates = group.status.maybe_endless.is_none();
        let mut pairs = consistent::critical_pairs(self.system, function, terminates, None);
        if pairs.doubt.is_none() {
            return pairs;
        }
        pairs.refutation = clash::refute(&self.candidates, &pairs, self.problems);
        if pairs.refutation.is_some() {
            return pairs;
        }
        let experts = Some((&self.sizes, self.oracle()));
        let closer = consistent::critical_pairs(self.system, function, terminates, experts);
        if closer.doubt.is_none() {
            return closer;
        }
        pairs.refutation = clash::refute_by_narrowing(&self.candidates, &pairs, self.problems);
        pairs
    }

    /// A function that has `property` only on values, and that the group may cause to be called on a stuck term.
    fn stuck_argument(&self, group: &Group<'_>, property: OnValues) -> Option<Symbol> {
        let system = self.system;
        let culprit_in = |status: &GroupStatus| match property {
            OnValues::Termination => status.ends_on_values,
            OnValues::Consistency => status.agrees_on_values,
        };
        culprit_in(&group.status)?;
        let culprit_of = |symbol| {
            let is_function = system.has_role(symbol, Role::Defined);
            if is_function { culprit_in(self.status_of(symbol, group)) } else { None }
        };
        let needs_values = |symbol| culprit_of(symbol).is_some();
        let callee = on_values::stuck_callee(self.oracle(), group.members, &needs_values)?;
        culprit_of(callee)
    }

    /// The third phase. A condition may call the group itself, which is then supposed to be complete, as an
    /// induction hypothesis. If that fails for some member, the others are judged again without it.
    fn completeness(&self, group: &mut Group<'_>) -> Vec<Coverage> {
        let coverages = self.coverages(group);
        let has_gap = |coverage: &Coverage| coverage.doubt.is_some() || coverage.is_on_members;
        let Some(place) = coverages.iter().position(has_gap) else { return coverages };
        let function = group.members[place];
        let was_supposed = group.status.doubt_about(function).is_none();
        group.status.maybe_incomplete = Some(function);
        let may_have_mattered = group.members.len() > 1 || coverages[place].is_on_members;
        if was_supposed && may_have_mattered { self.coverages(group) } else { coverages }
    }

    fn coverages(&self, group: &Group<'_>) -> Vec<Coverage> {
        let doubt_about = |callee| self.status_of(callee, group).doubt_about(callee);
        let coverage = |&function: &Symbol| {
            if self.system.signature.operator(function).is_unspecified() {
                Coverage::default()
            } else {
                complete::coverage(self.oracle(), function, &doubt_about)
            }
        };
        group.members.iter().map(coverage).collect()
    }

    /// A group that calls a partial function, such as `div`, may still always give values. If it is convergent only on
    /// values, a theorem needs to know that before it can pass one of its results to another.
    fn totality(&mut self, members: &OrderedSet<Symbol>) {
        if !self.judgements.statuses.is_total(members[0])
            && on_values::gives_values(self.oracle(), members)
        {
            self.judgements.statuses.enter_total(members);
        }
    }

    /// The verdicts on the member of `group` at `place`.
    fn judgement(&mut self, group: &Group<'_>, place: usize, findings: &Findings) -> Judgement {
        let function = group.members[place];
        let coverage = &findings.coverages[place];
        let mut judgement = Judgement {
            terminating: self.terminating(function, group, &findings.termination),
            consistent: self.consistent(function, group, &findings.overlaps[place]),
            complete: verdicts::complete(&self.candidates, function, coverage, self.problems),
            is_complete_outright: coverage.is_outright(),
            reasons: findings.termination.clone().unwrap_or_default(),
            group: group.status.clone(),
        };
        if let Some(symbol) = group.status.assumed_constructor {
            verdicts::assume_constructor(self.system, function, symbol, &mut judgement);
        }
        judgement
    }

    fn terminating(&mut self, function: Symbol, group: &Group<'_>, argument: &Argument) -> Verdict {
        let Err(reason) = argument else { return Verdict::YES };
        let culprit = group.status.maybe_endless.expect("a failed argument leaves a doubt");
        let mut refutation = self.looping(function, culprit);
        if refutation.is_none()
            && group.members.contains(&culprit)
            && group.members.len() <= MOST_SEARCHES_IN_VAIN
        {
            refutation = terminating::loops_by_narrowing(&self.candidates, function, self.problems);
        }
        refutation.unwrap_or_else(|| verdicts::unrefuted(&self.candidates, function, reason))
    }

    fn consistent(
        &mut self,
        function: Symbol,
        group: &Group<'_>,
        pairs: &CriticalPairs,
    ) -> Verdict {
        let unknown = |reason: &str| verdicts::unrefuted(&self.candidates, function, reason);
        if let Some(reason) = &pairs.doubt {
            return pairs.refutation.clone().unwrap_or_else(|| unknown(reason));
        }
        let doubt_about = |&callee: &Symbol| {
            let status = self.status_of(callee, group);
            status.maybe_inconsistent.or(group.gets_stuck_term.and(status.agrees_on_values))
        };
        let Some(culprit) = pairs.rest_on.iter().find_map(doubt_about) else { return Verdict::YES };
        let reason =
            format!("its overlaps are harmless only if `{}` is consistent", brief(culprit));
        clash::refute(&self.candidates, pairs, self.problems).unwrap_or_else(|| unknown(&reason))
    }

    /// Judges a function that has an `obstacle` to every argument. Tests may still show a *no*.
    fn by_tests(&mut self, function: Symbol, obstacle: &Obstacle, status: &GroupStatus) {
        let unknown = || Verdict::unknown(obstacle.to_string());
        let Witnesses { stuck, clash } = self.witnesses(function);
        let complete = stuck.map(|call| verdicts::incomplete(self.system, &call, self.problems));
        let consistent = clash.map(|(verdict, problem)| {
            self.problems.push(problem);
            verdict
        });
        let judgement = Judgement {
            complete: complete.unwrap_or_else(unknown),
            consistent: consistent.unwrap_or_else(unknown),
            terminating: unknown(),
            is_complete_outright: false,
            reasons: Vec::new(),
            group: status.clone(),
        };
        self.judgements.enter(function, judgement);
    }

    /// Judges a constructor with rules, which has an attribute.
    fn constructor(&mut self, constructor: Symbol) {
        let obstacle = self.system.obstacle(constructor).expect("it has an attribute");
        let status = GroupStatus { obstacle: Some(obstacle.clone()), ..GroupStatus::default() };
        self.by_tests(constructor, &obstacle, &status);
        // A term that no rule takes is a value, so no case is missing.
        let judgement = self.judgements.verdicts.get_mut(&constructor).expect("it is judged");
        judgement.complete = Verdict::YES;
    }

    fn witnesses(&self, symbol: Symbol) -> Witnesses {
        let system = self.system;
        if !system.has_attributes()
            || system.signature.subsorts.is_test(symbol)
            || system.stop.is_raised()
        {
            return Witnesses::default();
        }
        let Some(tester) = Tester::new(&self.candidates) else {
            return Witnesses::default();
        };
        let mut witnesses = tester.witnesses(symbol);
        if system.has_role(symbol, Role::Constructor) {
            witnesses.stuck = None;
        }
        witnesses
    }

    fn oracle(&self) -> Oracle<'_> {
        Oracle::new(&self.candidates, &self.judgements.statuses)
    }

    /// The status of `function`, which is a member of `group` or has been judged before it.
    fn status_of<'s>(&'s self, function: Symbol, group: &'s Group<'_>) -> &'s GroupStatus {
        if group.members.contains(&function) {
            &group.status
        } else {
            &self.judgements.of(function).group
        }
    }
}
