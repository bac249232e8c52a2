//! Looks for proofs. Nothing here is trusted: what it finds goes to the [kernel](crate::reason::kernel).
//!
//! The `prover` takes one claim, and tries an `induction`. To `solve` each `goal`, it uses `rewrite` and
//! `instances` of the hypotheses, distinguishes `cases`, and where it is stuck asks `generalise` for a lemma. If that is
//! not enough, `explore` conjectures small equations, and those that bear on a stuck goal are proved and
//! put in the `index`. Then the claim is tried again, in rounds of growing effort. Each conjecture must
//! first survive `testing`.

mod cases;
mod engine;
mod explore;
mod generalise;
mod goal;
mod index;
mod induction;
mod instances;
mod justifications;
mod matching;
mod order;
mod prover;
mod recursion;
mod rewrite;
mod solve;
mod testing;
mod values;
mod walk;
mod work;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxBuildHasher;

pub(crate) use values::{Generator, Scale};
pub(crate) use walk::subjects;

use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::{
    Case, Citation, Clause, End, Lemma, Literal, Measure, Op, OpKind, Premises, Proof, Sort,
    TermBank, variables,
};
use engine::Engine;
use explore::Explorer;
use matching::Binding;
use prover::{ClaimStatus, Failure, Prover};
use rewrite::Origin;

/// The work for the claim in the first round. It doubles with each.
const FIRST_ALLOWANCE: u64 = 40_000;

/// What a round has come to.
pub(crate) enum Progress {
    Proved(Citation),
    /// Tests find the claim false, if perhaps by values that they made up for a function that is not specified.
    SeemsFalse,
    /// With the facts of a subgoal that it could not show contradictory. They have the claim's variables, and others.
    Stuck {
        facts: Option<Vec<Literal>>,
        is_exhausted: bool,
    },
}

pub(crate) struct Search<'p> {
    prover: Prover<'p>,
    explorer: Option<Explorer>,
    /// Those that are neither proved nor found false, the smallest first.
    conjectures: Vec<Clause>,
}

impl<'p> Search<'p> {
    /// It may use the `given` clauses with these numbers.
    pub(crate) fn new(
        premises: &'p Premises,
        given: impl IntoIterator<Item = usize>,
        terms: TermBank,
    ) -> Search<'p> {
        let mut search = Search {
            prover: Prover::new(Engine::new(premises, terms)),
            explorer: None,
            conjectures: Vec::new(),
        };
        (0..search.terms().sorts.len() as u32).for_each(|sort| search.exhaust(Sort(sort)));
        given.into_iter().for_each(|number| {
            search.prover.learn(Citation::Given(number), &premises.given[number])
        });
        search
    }

    pub(crate) fn terms(&mut self) -> &mut TermBank {
        &mut self.prover.engine.terms
    }

    pub(crate) fn work(&self) -> u64 {
        self.prover.engine.work.spent
    }

    /// One round of work on `claim`, which ends at the latest when `limit` of all its work is spent.
    pub(crate) fn round(&mut self, claim: &Clause, limit: u64) -> Progress {
        self.prover.engine.work.limit = limit;
        let allowance = FIRST_ALLOWANCE << self.prover.round.min(30);
        self.prover.first_stuck = None;
        match self.prover.establish(claim, (1 + self.prover.round / 2).min(3), allowance) {
            Ok(citation) => return Progress::Proved(citation),
            Err(Failure::False) => return Progress::SeemsFalse,
            Err(_) => {}
        }
        let (terms, stuck) = (&self.prover.engine.terms, self.prover.first_stuck.take());
        let facts = stuck.map(|mut facts| {
            facts.retain(|fact| fact.origin != Origin::Lemma && !fact.is_binding(terms));
            facts.sort_by_key(|fact| fact.origin == Origin::Claim);
            facts.iter().map(|fact| fact.literal).collect()
        });
        let outer = self.prover.engine.work.restrict(4 * allowance);
        let _may_give_up = self
            .prove_totality(claim)
            .and_then(|()| self.prove_sums(claim))
            .and_then(|()| self.discover(claim));
        self.prover.engine.work.limit = outer;
        self.prover.round += 1;
        // Later rounds only repeat the earlier ones with more work, which they did not need.
        let is_exhausted = self.prover.engine.work.left() == 0 || allowance > 8 * limit;
        Progress::Stuck { facts, is_exhausted }
    }

    /// The lemmas that `proved` rest on, in groups for the kernel.
    pub(crate) fn groups(&mut self, proved: &[Citation]) -> Vec<Vec<Lemma>> {
        let number = |citation: &Citation| {
            if let Citation::Lemma(number) = *citation { Some(number) } else { None }
        };
        let mut uses = DiGraphMap::<usize, (), FxBuildHasher>::default();
        let (mut reached, mut done) = (OrderedSet::from_iter(proved.iter().filter_map(number)), 0);
        let mut lemmas = self.prover.lemmas.clone();
        while let Some(&user) = reached.get_index(done) {
            uses.add_node(user);
            lemmas.get_mut(&user).into_iter().for_each(|lemma| {
                lemma.proof.for_each_citation(&mut |citation| {
                    reached.extend(
                        number(citation).inspect(|&used| _ = uses.add_edge(user, used, ())),
                    );
                });
            });
            done += 1;
        }
        let groups = tarjan_scc(&uses);
        let places: OrderedSet<usize> = groups.iter().flatten().copied().collect();
        let mut renumbered = |old: usize| {
            let mut lemma = lemmas.remove(&old)?;
            lemma.proof.for_each_citation(&mut |citation| {
                *citation = number(citation)
                    .and_then(|old| places.get_index_of(&old))
                    .map_or(*citation, Citation::Lemma);
            });
            Some(lemma)
        };
        groups
            .into_iter()
            .map(|group| group.into_iter().filter_map(&mut renumbered).collect())
            .collect()
    }

    /// States that a sort of two constants has no third value.
    fn exhaust(&mut self, sort: Sort) {
        let terms = self.terms();
        if terms.is_two_valued(sort) {
            let term = terms.variable(0, sort);
            let values = Vec::from_iter(
                terms.constructors(sort).known.clone().into_iter().map(|op| terms.apply(op, &[])),
            );
            let clause = Clause {
                variables: vec![sort],
                literals: values.iter().map(|&value| Literal::equal(term, value)).collect(),
            };
            let cases = values.into_iter().map(|value| Case {
                value,
                proof: Proof { steps: Vec::new(), end: End::Contradiction },
            });
            let proof =
                Proof { steps: Vec::new(), end: End::Split { term, cases: cases.collect() } };
            let citation = self.prover.record(Lemma { clause, measure: Measure::NONE, proof });
            self.prover.engine.index.exhaustions.push((sort, citation));
        }
    }

    /// The functions that `claim` can come upon, those that it names first. A given lemma may have brought others into its goals.
    fn reached(&self, claim: &Clause) -> OrderedSet<Op> {
        let Engine { terms, premises, index, .. } = &self.prover.engine;
        let functions = |roots: Vec<_>| {
            terms
                .subterms(roots)
                .into_iter()
                .filter(|&part| terms.is_call(part))
                .filter_map(|call| terms.op(call))
        };
        let mut reached = OrderedSet::from_iter(functions(subjects(&claim.literals).collect()));
        let (mut brought, mut done) =
            (self.prover.stuck_calls.iter().filter_map(|&call| terms.op(call)), 0);
        while done < reached.len() || brought.any(|op| reached.insert(op)) {
            let op = reached[done];
            let rules = index.of(op).rules.iter().map(|&number| &premises.rules[number]);
            reached.extend(functions(
                rules.flat_map(|rule| subjects(&rule.conditions).chain([rule.result])).collect(),
            ));
            done += 1;
        }
        reached
    }

    /// A function may be total and yet call one that is not, where that is safe.
    fn prove_totality(&mut self, claim: &Clause) -> Result<(), GaveUp> {
        for op in self.reached(claim).into_iter().rev() {
            let terms = self.terms();
            if terms.operator(op).kind != OpKind::Total {
                let sorts = terms.operator(op).arguments.clone();
                let arguments = variables(&sorts, 0, terms);
                let literals = vec![Literal::defined(terms.apply(op, &arguments))];
                self.try_conjecture(&Clause { variables: sorts, literals }, 1)?;
            }
        }
        Ok(())
    }

    /// Rewriting can ignore the order of operands once a function is commutative and associative. Callees go
    /// first, since the proofs for their callers need that.
    fn prove_sums(&mut self, claim: &Clause) -> Result<(), GaveUp> {
        let mut functions = self.reached(claim);
        functions.sort_by_key(|&op| self.prover.engine.order.height(op));
        for op in functions {
            let terms = self.terms();
            let sort = terms.operator(op).result;
            if terms.operator(op).arguments != [sort; 2] {
                continue;
            }
            let [x, y, z] = [0, 1, 2].map(|number| terms.variable(number, sort));
            let [xy, yx, yz] = [[x, y], [y, x], [y, z]].map(|operands| terms.apply(op, &operands));
            let regrouped = Literal::equal(terms.apply(op, &[xy, z]), terms.apply(op, &[x, yz]));
            let [commutes, associates] =
                [Literal::equal(xy, yx), regrouped].map(|law| terms.close(&[law]).0);
            if self.prover.generaliser().seem_contradictory([&!commutes.literals[0]])? {
                // Each may be the lemma that the other needs.
                for law in [&associates, &commutes, &associates] {
                    self.try_conjecture(law, 2)?;
                }
            }
        }
        Ok(())
    }

    /// Conjectures equations between larger terms, and tries those that bear on a goal that was stuck.
    fn discover(&mut self, claim: &Clause) -> Result<(), GaveUp> {
        let round = self.prover.round as usize;
        let functions = self.reached(claim);
        self.explorer.get_or_insert_with(|| Explorer::new(&functions, &self.prover.engine));
        let mut tried = 0;
        loop {
            while let Some(conjecture) = self.conjectures.get(tried).cloned() {
                if self.bears_on_stuck_goal(&conjecture)? && self.try_conjecture(&conjecture, 1)? {
                    self.conjectures.remove(tried);
                } else {
                    tried += 1;
                }
            }
            let Some(explorer) =
                self.explorer.as_mut().filter(|explorer| explorer.size() < (4 + round).min(8))
            else {
                return Ok(());
            };
            explorer.grow(
                &mut self.prover.engine,
                &mut self.prover.tester,
                &mut self.conjectures,
            )?;
        }
    }

    fn bears_on_stuck_goal(&mut self, conjecture: &Clause) -> Result<bool, GaveUp> {
        let Prover { engine, stuck_calls, .. } = &mut self.prover;
        let unbound = Binding::from_elem(None, conjecture.variables.len());
        for side in subjects(&conjecture.literals) {
            engine.work.spend(1 + stuck_calls.len() as u64 / 32)?;
            for &call in stuck_calls.iter() {
                if engine.terms.head(call) == engine.terms.head(side)
                    && engine.matching(side, call, &unbound).is_some()
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Gives whether it is settled. One of greater `worth` gets more work.
    fn try_conjecture(&mut self, conjecture: &Clause, worth: u32) -> Result<bool, GaveUp> {
        let facts = Vec::from_iter(conjecture.literals.iter().map(|&literal| !literal));
        if !self.prover.generaliser().seem_contradictory(&facts)? {
            return Ok(true);
        }
        let round = self.prover.round;
        let _stands_in_the_prover = self.prover.establish(
            conjecture,
            (worth + round / 3).min(2),
            (FIRST_ALLOWANCE / 2) << (worth * round.min(30) / 2),
        );
        self.prover.engine.work.spend(0)?;
        Ok(matches!(
            self.prover.statuses.get(conjecture),
            Some(ClaimStatus::Proved(_) | ClaimStatus::False)
        ))
    }
}
