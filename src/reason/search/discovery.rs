//! Between two attempts at a claim, proves laws of the functions that it reaches.
//!
//! There are three kinds, in this order: that a function is total, that it is associative and commutative, and
//! the equations that theory [`exploration`](super::exploration) conjectures.

use super::engine::Engine;
use super::events::Purpose;
use super::exploration::Explorer;
use super::matching::Binding;
use super::prover::{Effort, Prover};
use super::settings::{Priority, SETTINGS};
use crate::base::budget::GaveUp;
use crate::base::ordered::OrderedSet;
use crate::reason::kernel::{Clause, Literal, Op, OpKind, TermId, terms_of};
use crate::reason::work::Activity;

/// What discovery keeps from one round to the next.
#[derive(Default)]
pub(super) struct Discovery {
    explorer: Option<Explorer>,
    /// The conjectures that are neither proved nor found false, the smallest first.
    conjectures: Vec<Clause>,
}

impl Discovery {
    /// Spends at most `work`. The laws that it proves are left in the prover's rule index.
    pub(super) fn run(&mut self, claim: &Clause, work: u64, prover: &mut Prover<'_>) {
        let outer_limit = prover.engine.work.restrict(work);
        let outer_activity = prover.engine.work.switch_to(Activity::Exploring);
        // To run out of work is the usual end. The next round goes on from there.
        let (Ok(()) | Err(GaveUp)) = self.prove_laws(claim, prover);
        prover.engine.work.switch_to(outer_activity);
        prover.engine.work.restore(outer_limit);
    }

    fn prove_laws(&mut self, claim: &Clause, prover: &mut Prover<'_>) -> Result<(), GaveUp> {
        prover.prove_totality(claim)?;
        prover.prove_ac_laws(claim)?;
        self.explore(claim, prover)
    }

    /// Conjectures equations between ever larger terms, and tries those that bear on a goal that was stuck.
    fn explore(&mut self, claim: &Clause, prover: &mut Prover<'_>) -> Result<(), GaveUp> {
        let explorer = self
            .explorer
            .get_or_insert_with(|| Explorer::new(&prover.reached(claim), &prover.engine.terms));
        let mut tried = 0;
        loop {
            while let Some(conjecture) = self.conjectures.get(tried) {
                if prover.bears_on_stuck_goal(conjecture)?
                    && prover.settle(conjecture, Purpose::Exploration)?
                {
                    self.conjectures.remove(tried);
                } else {
                    tried += 1;
                }
            }
            if explorer.size() >= SETTINGS.explored_size(prover.round) {
                return Ok(());
            }
            explorer.grow(&mut prover.engine, &mut prover.tester, &mut self.conjectures)?;
        }
    }
}

impl Prover<'_> {
    /// The functions that `claim` can come upon, beginning with those that it names. After them come those that
    /// a given lemma has brought into its goals.
    pub(super) fn reached(&self, claim: &Clause) -> OrderedSet<Op> {
        let terms = &self.engine.terms;
        let function_of = |call: TermId| terms.op(call).expect("it is a call");
        let mut reached: OrderedSet<Op> =
            terms.calls_in(&claim.literals).into_iter().map(function_of).collect();
        let mut brought = self.stuck_calls.iter().copied().map(function_of);
        let mut done = 0;
        while done < reached.len() || brought.any(|op| reached.insert(op)) {
            for rule in self.engine.rules_of(reached[done]) {
                let subterms = terms.subterms(terms_of(&rule.conditions).chain([rule.result]));
                let calls = subterms.into_iter().filter(|&subterm| terms.is_call(subterm));
                reached.extend(calls.map(function_of));
            }
            done += 1;
        }
        reached
    }

    /// A function may be total and yet call one that is not, where that is safe.
    fn prove_totality(&mut self, claim: &Clause) -> Result<(), GaveUp> {
        for op in self.reached(claim).into_iter().rev() {
            let terms = &mut self.engine.terms;
            if terms.operator(op).kind != OpKind::Total {
                let claim = terms.totality(op);
                self.settle(&claim, Purpose::Totality)?;
            }
        }
        Ok(())
    }

    /// Rewriting can ignore the order of operands once a function is commutative and associative. Callees go
    /// first, since the proofs for their callers need that.
    fn prove_ac_laws(&mut self, claim: &Clause) -> Result<(), GaveUp> {
        let mut functions = self.reached(claim);
        functions.sort_by_key(|&op| self.engine.order.height(op));
        for op in functions {
            let terms = &mut self.engine.terms;
            let sort = terms.operator(op).result;
            if terms.operator(op).arguments != [sort; 2] {
                continue;
            }
            let [x, y, z] = [0, 1, 2].map(|number| terms.variable(number, sort));
            let [xy, yx, yz] = [[x, y], [y, x], [y, z]].map(|operands| terms.apply(op, &operands));
            let regrouped = Literal::equal(terms.apply(op, &[xy, z]), terms.apply(op, &[x, yz]));
            let (commutes, _) = Clause::close(&[Literal::equal(xy, yx)], terms);
            let (associates, _) = Clause::close(&[regrouped], terms);
            if self.seems_true(&commutes)? {
                // Each may be the lemma that the other needs.
                for law in [&associates, &commutes, &associates] {
                    self.settle(law, Purpose::AcLaw)?;
                }
            }
        }
        Ok(())
    }

    /// Whether a side of `conjecture` matches a call in a goal that was stuck.
    fn bears_on_stuck_goal(&mut self, conjecture: &Clause) -> Result<bool, GaveUp> {
        let engine: &mut Engine<'_> = &mut self.engine;
        let unbound = Binding::empty(conjecture.variables.len());
        for side in terms_of(&conjecture.literals) {
            engine.work.spend(1 + self.stuck_calls.len() as u64 / 32)?;
            for &call in &self.stuck_calls {
                if engine.terms.head(call) == engine.terms.head(side)
                    && engine.matching(side, call, &unbound).is_some()
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    pub(super) fn seems_true(&mut self, conjecture: &Clause) -> Result<bool, GaveUp> {
        let denial = Vec::from_iter(conjecture.literals.iter().map(|&literal| !literal));
        self.generaliser().seem_contradictory(&denial)
    }

    /// Tests `conjecture`, and then tries to prove it. Gives whether it is now known to be true or to be false.
    fn settle(&mut self, conjecture: &Clause, purpose: Purpose) -> Result<bool, GaveUp> {
        if !self.seems_true(conjecture)? {
            return Ok(true);
        }
        let priority = if purpose == Purpose::AcLaw { Priority::High } else { Priority::Ordinary };
        let effort = Effort {
            lemmas: SETTINGS.lemma_depth_of_law(priority, self.round),
            work: SETTINGS.allowance_of_law(priority, self.round),
        };
        // The outcome is kept as the status of the claim.
        let (Ok(_) | Err(_)) = self.establish(conjecture, purpose, effort);
        self.engine.work.check()?;
        Ok(self.is_settled(conjecture))
    }
}
