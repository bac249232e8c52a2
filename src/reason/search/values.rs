//! Random values. A variable among them stands for a new constant of an open sort.

use fastrand::Rng;

use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::reason::kernel::{Op, Sort, TermBank, TermId, TermIds};

/// How large values are to be.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    /// The most constructors along the recursion of the value itself.
    pub(crate) length: u32,
    /// The same for its parts of other sorts.
    pub(crate) detail: u32,
    /// Unless 0, this picks constructors to leave out. Values that lack some show faults that varied ones hide.
    pub(crate) swarm: u64,
}

pub(crate) struct Generator {
    /// By sort: how deep its shallowest value is. An empty sort has none.
    depths: Vec<Option<u32>>,
    inner_sorts: Vec<OrderedSet<Sort>>,
}

impl Generator {
    pub(crate) fn new(terms: &TermBank) -> Generator {
        let sorts = || (0..terms.sorts.len() as u32).map(Sort);
        let mut generator = Generator {
            depths: terms
                .sorts
                .iter()
                .map(|constructors| (!constructors.are_all).then_some(0))
                .collect(),
            inner_sorts: sorts().map(|sort| terms.inner_sorts(sort)).collect(),
        };
        loop {
            let depth = |sort: Sort| {
                let built = terms
                    .constructors(sort)
                    .known
                    .iter()
                    .filter_map(|&op| generator.depth(op, terms));
                built.chain(generator.depths[sort.0 as usize]).min()
            };
            let depths = Vec::from_iter(sorts().map(depth));
            if depths == generator.depths {
                return generator;
            }
            generator.depths = depths;
        }
    }

    pub(crate) fn is_recursive(&self, sort: Sort) -> bool {
        self.inner_sorts[sort.0 as usize].contains(&sort)
    }

    /// Whether a value of each may be a part of a value of the other.
    pub(crate) fn are_mutual(&self, [first, second]: [Sort; 2]) -> bool {
        self.inner_sorts[first.0 as usize].contains(&second)
            && self.inner_sorts[second.0 as usize].contains(&first)
    }

    /// A value for each of `sorts`, unless one is empty. Some are made equal, since chance would seldom do that.
    pub(crate) fn values(
        &self,
        sorts: &[Sort],
        scale: Scale,
        random: &mut Rng,
        terms: &mut TermBank,
    ) -> Option<TermIds> {
        let mut values = TermIds::new();
        for (index, &sort) in sorts.iter().enumerate() {
            let twin =
                random.choice((0..index).filter(|&other| sorts[other] == sort).collect::<Vec<_>>());
            values.push(match twin.filter(|_| random.u8(..8) == 0) {
                Some(other) => values[other],
                None => self.value(sort, random.u32(..=scale.length), scale, random, terms)?,
            });
        }
        Some(values)
    }

    pub(crate) fn value(
        &self,
        sort: Sort,
        length: u32,
        scale: Scale,
        random: &mut Rng,
        terms: &mut TermBank,
    ) -> Option<TermId> {
        let (shallowest, constructors) = (self.depths[sort.0 as usize]?, terms.constructors(sort));
        let recurses = |op: Op| {
            terms.operator(op).arguments.iter().any(|&inner| self.are_mutual([inner, sort]))
        };
        let possible =
            || constructors.known.iter().copied().filter(|&op| self.depth(op, terms).is_some());
        let mut fitting: smallvec::SmallVec<[Op; 8]> =
            possible().filter(|&op| recurses(op) == (length > 0)).collect();
        if fitting.is_empty() {
            fitting.extend(
                possible().filter(|&op| length > 0 || self.depth(op, terms) == Some(shallowest)),
            );
        }
        let is_in_swarm = |op: &mut Op| scale.swarm.rotate_right(op.0) & 1 == 0;
        if fitting.iter_mut().any(is_in_swarm) {
            fitting.retain(is_in_swarm);
        }
        let new_constants = if constructors.are_all { 0 } else { scale.detail as usize + 1 };
        let choice = random.usize(..fitting.len() + new_constants);
        let Some(&op) = fitting.get(choice) else {
            return Some(terms.variable((choice - fitting.len()) as u32, sort));
        };

        let sorts = terms.operator(op).arguments.clone();
        let mut sharers = sorts.iter().filter(|&&inner| self.are_mutual([inner, sort])).count();
        let (mut left, mut arguments) = (length.saturating_sub(1), TermIds::new());
        for inner in sorts {
            let share = if self.are_mutual([inner, sort]) {
                sharers -= 1;
                let share = if sharers == 0 { left } else { random.u32(..=left) };
                left -= share;
                share
            } else {
                random.u32(..=if self.is_recursive(sort) { scale.detail } else { length })
            };
            arguments.push(deep(|| self.value(inner, share, scale, random, terms))?);
        }
        Some(terms.apply(op, &arguments))
    }

    fn depth(&self, constructor: Op, terms: &TermBank) -> Option<u32> {
        let mut sorts = terms.operator(constructor).arguments.iter();
        sorts.try_fold(0, |deepest, sort| Some(deepest.max(self.depths[sort.0 as usize]? + 1)))
    }
}
