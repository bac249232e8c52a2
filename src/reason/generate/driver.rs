//! Lets the sources of values take turns, so that each gets its share of the work.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use super::blind::BlindDraws;
use super::narrowing::{CompiledObjective, Lead, World};
use super::numbers::STEPS_PER_UNIT;
use super::random::Generator;
use super::sweep::{Extent, Sweep};
use super::walk::{Manner, Walk};
use crate::reason::kernel::{Sort, TermBank, TermIds};

/// The most work in one turn of narrowing.
const TURN: u64 = 3_000;
/// Most false claims fail for nearly any values, so blind draws have so much work to themselves.
const HEAD_START: u64 = 8_000;
/// What it costs to offer values, besides their size.
const WORK_FOR_AN_OFFER: u64 = 2;
/// A source may offer values this often, and [`OFFERS_PER_DISTINCT`] times more for each new one.
/// If it comes to that limit, it has only a few, and all were tried long ago.
const FREE_OFFERS: u64 = 2_000;
const OFFERS_PER_DISTINCT: u64 = 200;

/// Compiles the objective, unless narrowing cannot work on it.
pub(super) type Compilation<'d> = Box<dyn FnOnce() -> Option<CompiledObjective> + 'd>;

/// Offers values for some variables. It repeats them only if they have since turned out to be on
/// target.
pub(crate) struct Driver<'d> {
    generator: &'d Generator,
    terms: TermBank,
    objective: LazyCell<Option<CompiledObjective>, Compilation<'d>>,
    has_begun_narrowing: bool,
    accounts: Vec<Account>,
    /// The place of the account whose source has had the last turn.
    last: usize,
    offered: FxHashSet<Offer>,
}

/// Values that are worth a test.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Offer {
    pub(crate) values: TermIds,
    /// Narrowing has found that they meet the hypotheses and the target.
    pub(crate) is_on_target: bool,
}

struct Account {
    source: Source,
    /// How much of the work it gets, relative to the others.
    share: u64,
    /// Its own work, and that of testing what it has offered.
    work: u64,
    offers_left: u64,
}

enum Source {
    Blind { draws: BlindDraws, sorts: Vec<Sort> },
    Sweep(Box<Sweep>),
    Walk(Box<Walk>),
}

impl<'d> Driver<'d> {
    /// A driver that only narrows. The values go into `terms`.
    pub(crate) fn new(
        objective: Compilation<'d>,
        generator: &'d Generator,
        terms: TermBank,
    ) -> Self {
        Driver {
            generator,
            terms,
            objective: LazyCell::new(objective),
            has_begun_narrowing: false,
            accounts: Vec::new(),
            last: 0,
            offered: FxHashSet::default(),
        }
    }

    /// The same driver, which also draws values of these `sorts` blindly, and does that first.
    pub(super) fn with_blind_draws(mut self, draws: BlindDraws, sorts: Vec<Sort>) -> Self {
        self.accounts.push(Account::new(Source::Blind { draws, sorts }, 1));
        self
    }

    /// The bank that has the values. A variable in it stands for a new constant of an open sort.
    pub(crate) fn terms(&self) -> &TermBank {
        &self.terms
    }

    pub(crate) fn work(&self) -> u64 {
        self.accounts.iter().map(|account| account.work).sum()
    }

    /// Counts the `work` of testing the last offer.
    pub(crate) fn charge(&mut self, work: u64) {
        self.accounts[self.last].work += work;
    }

    /// How far all values have been ruled out.
    pub(crate) fn extent(&self) -> Extent {
        let extent = |account: &Account| match &account.source {
            Source::Sweep(sweep) => Some(sweep.extent),
            _ => None,
        };
        self.accounts.iter().find_map(extent).unwrap_or(Extent::UpTo(0))
    }

    /// The next values. There are none if the work comes to `limit`, or if no others are left.
    pub(crate) fn next(&mut self, limit: u64) -> Option<Offer> {
        while self.work() < limit && self.extent() != Extent::All {
            if !self.has_begun_narrowing
                && (self.work() >= HEAD_START || self.next_account().is_none())
            {
                self.begin_narrowing();
            }
            self.last = self.next_account()?;
            let Some(offer) = self.turn() else { continue };
            let account = &mut self.accounts[self.last];
            let sizes = offer.values.iter().map(|&value| u64::from(self.terms.size(value)));
            account.work += WORK_FOR_AN_OFFER + sizes.sum::<u64>();
            account.offers_left -= 1;
            if self.offered.insert(offer.clone()) {
                account.offers_left += OFFERS_PER_DISTINCT;
                return Some(offer);
            }
        }
        None
    }

    /// From now on only the sweep has turns, which comes to the smallest values first.
    pub(crate) fn keep_to_sweep(&mut self) {
        if !self.has_begun_narrowing {
            self.begin_narrowing();
        }
        for account in &mut self.accounts {
            if !matches!(account.source, Source::Sweep(_)) {
                account.offers_left = 0;
            }
        }
    }

    /// Whether the last offer was the sweep's.
    pub(crate) fn has_swept(&self) -> bool {
        matches!(self.accounts[self.last].source, Source::Sweep(_))
    }

    /// The place of the account that is furthest behind, among those whose sources have something
    /// left.
    fn next_account(&self) -> Option<usize> {
        let open = (0..self.accounts.len()).filter(|&place| self.accounts[place].offers_left > 0);
        open.min_by_key(|&place| self.accounts[place].work / self.accounts[place].share)
    }

    /// The shares follow how often each source has been the first to find a seeded bug.
    fn begin_narrowing(&mut self) {
        self.has_begun_narrowing = true;
        let Some(objective) = &*self.objective else { return };
        let signature = self.terms.signature();
        if !objective.variables().iter().all(|&sort| self.generator.is_inhabited(sort)) {
            return;
        }
        let world = World { objective, generator: self.generator, signature };
        let walk = |manner, share| Account::new(Source::Walk(Box::new(Walk::new(manner))), share);
        self.accounts.push(Account::new(Source::Sweep(Box::new(Sweep::new(world))), 3));
        if objective.has_hypotheses() {
            self.accounts.extend([walk(Manner::Aiming, 3), walk(Manner::Sampling, 2)]);
        } else {
            // There is nothing to sample for, and any conditions are hidden in the target.
            self.accounts.push(walk(Manner::Aiming, 6));
        }
        self.accounts.extend(objective.has_arithmetic().then(|| walk(Manner::SamplingWidely, 1)));
    }

    /// Gives a turn to the source of the account at `last`.
    fn turn(&mut self) -> Option<Offer> {
        let Driver { generator, terms, objective, accounts, last, .. } = self;
        let Account { source, work, offers_left, .. } = &mut accounts[*last];
        let signature = terms.shared_signature();
        let world = || {
            let objective = objective.as_ref().expect("narrowing has begun");
            World { objective, generator, signature: &signature }
        };
        let (before, lead, narrower) = match source {
            Source::Blind { draws, sorts } => {
                let values = draws.draw(sorts, generator, terms);
                if values.is_none() {
                    *offers_left = 0;
                }
                return Some(Offer { values: values?, is_on_target: false });
            }
            Source::Sweep(sweep) if sweep.is_over() => {
                *offers_left = 0;
                return None;
            }
            Source::Sweep(sweep) => {
                let before = sweep.narrower.steps();
                (before, sweep.run(before + TURN * STEPS_PER_UNIT, world()), &mut sweep.narrower)
            }
            Source::Walk(walk) => {
                let before = walk.narrower.steps();
                (before, walk.run(before + TURN * STEPS_PER_UNIT, world()), &mut walk.narrower)
            }
        };
        let values = lead.and_then(|lead| narrower.values(lead, world(), terms));
        *work += (narrower.steps() - before).div_ceil(STEPS_PER_UNIT);
        Some(Offer { values: values?, is_on_target: matches!(lead, Some(Lead::OnTarget)) })
    }
}

impl Account {
    fn new(source: Source, share: u64) -> Account {
        Account { source, share, work: 0, offers_left: FREE_OFFERS }
    }
}
