//! Random values. A variable among them stands for a new constant of an open sort.

use fastrand::Rng;
use smallvec::SmallVec;

use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::reason::kernel::arithmetic::NumberSort;
use crate::reason::kernel::{Op, Signature, Sort, TermBank, TermId, TermIds};

/// How large values are to be.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    /// The most constructors along the recursion of the value itself, such as the length of a list.
    pub(crate) length: u32,
    /// The same for its subterms of other sorts, such as the elements of that list.
    pub(crate) detail: u32,
    /// Each bit that is set leaves out some constructors. Values that lack some show faults that
    /// varied ones hide, which is known as swarm testing.
    pub(crate) swarm: u64,
    pub(crate) integers: Integers,
}

/// Which integers values may have. Many functions on integers are meant for the natural ones, and
/// loop on the others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Integers {
    All,
    Natural,
}

pub(crate) struct Generator {
    /// By sort: how deep its shallowest value is. An empty sort has none.
    depths: Vec<Option<u32>>,
    /// By sort: the sorts of the proper subterms of its values.
    inner_sorts: Vec<OrderedSet<Sort>>,
    /// By operator: what a constructor is like, unless it makes no value.
    constructors: Vec<Option<Constructor>>,
}

#[derive(Clone, Copy)]
struct Constructor {
    /// How deep its shallowest value is.
    depth: u32,
    /// How many of its fields may hold a value of its own sort.
    recursive_fields: usize,
    /// It makes the negative integers.
    is_negative: bool,
}

/// Deals out the length of a value among the fields of its constructor.
pub(super) struct Shares<'s> {
    generator: &'s Generator,
    sort: Sort,
    length: u32,
    /// What the remaining recursive fields have between them.
    left: u32,
    recursive_fields: usize,
}

/// The making of one value.
struct Draw<'d> {
    generator: &'d Generator,
    scale: Scale,
    random: &'d mut Rng,
    terms: &'d mut TermBank,
}

impl Scale {
    pub(super) const SMALLEST: Scale = Scale { integers: Integers::Natural, ..Scale::new(0, 0) };

    /// A scale that leaves out no constructor.
    pub(crate) const fn new(length: u32, detail: u32) -> Scale {
        Scale { length, detail, swarm: 0, integers: Integers::All }
    }

    /// A scale that is mostly small, and sometimes as large as `most`.
    pub(super) fn random(most: u32, random: &mut Rng) -> Scale {
        let length =
            if random.u8(..4) == 0 { random.u32(..=most) } else { random.u32(1..=most.min(9)) };
        let detail = if random.bool() { random.u32(1..=3) } else { random.u32(..=length.max(1)) };
        // Half of the draws are swarm tests, which leave out each constructor one time in four.
        let swarm = if random.bool() { random.u64(..) & random.u64(..) } else { 0 };
        let integers = if random.bool() { Integers::All } else { Integers::Natural };
        Scale { length, detail, swarm, integers }
    }

    fn allows(self, constructor: Op) -> bool {
        self.swarm.rotate_right(constructor.0) & 1 == 0
    }
}

impl Generator {
    pub(crate) fn new(signature: &Signature) -> Generator {
        // An open sort has a new constant, whatever else it has.
        let if_open = |sort| if signature.constructors(sort).are_all { None } else { Some(0) };
        let mut generator = Generator {
            depths: signature.sorts().map(if_open).collect(),
            inner_sorts: signature.sorts().map(|sort| signature.inner_sorts(sort)).collect(),
            constructors: Vec::new(),
        };
        loop {
            let depth = |sort: Sort| {
                let constructors = signature.constructors(sort).known.iter();
                let built = constructors.filter_map(|&op| generator.depth(op, signature));
                built.chain(generator.depths[sort.index()]).min()
            };
            let depths = Vec::from_iter(signature.sorts().map(depth));
            if depths == generator.depths {
                break;
            }
            generator.depths = depths;
        }
        generator.constructors =
            signature.ops().map(|op| generator.describe(op, signature)).collect();
        generator
    }

    pub(crate) fn is_recursive(&self, sort: Sort) -> bool {
        self.inner_sorts[sort.index()].contains(&sort)
    }

    /// Whether a value of each sort may be a subterm of a value of the other.
    pub(crate) fn are_mutual(&self, first: Sort, second: Sort) -> bool {
        self.inner_sorts[first.index()].contains(&second)
            && self.inner_sorts[second.index()].contains(&first)
    }

    /// A value for each of `sorts`, unless one is empty. Some are made equal, since chance would
    /// seldom do that.
    pub(crate) fn values(
        &self,
        sorts: &[Sort],
        scale: Scale,
        random: &mut Rng,
        terms: &mut TermBank,
    ) -> Option<TermIds> {
        let mut values = TermIds::new();
        for (place, &sort) in sorts.iter().enumerate() {
            let alike = Vec::from_iter((0..place).filter(|&earlier| sorts[earlier] == sort));
            let value = match random.choice(alike) {
                Some(earlier) if random.u8(..8) == 0 => values[earlier],
                _ => self.value(sort, scale, random, terms)?,
            };
            values.push(value);
        }
        Some(values)
    }

    /// A value of `sort`, unless that is empty.
    pub(crate) fn value(
        &self,
        sort: Sort,
        scale: Scale,
        random: &mut Rng,
        terms: &mut TermBank,
    ) -> Option<TermId> {
        let length = random.u32(..=scale.length);
        Draw { generator: self, scale, random, terms }.value(sort, length)
    }

    /// A small value of `sort` that needs no new constant, if one is found.
    pub(crate) fn ground_value(&self, sort: Sort, terms: &mut TermBank) -> Option<TermId> {
        let value = self.value(sort, Scale::new(0, 0), &mut Rng::with_seed(0), terms)?;
        terms.is_ground(value).then_some(value)
    }

    pub(super) fn is_inhabited(&self, sort: Sort) -> bool {
        self.depths[sort.index()].is_some()
    }

    /// Whether some value has `constructor` at its root.
    pub(super) fn has_values(&self, constructor: Op) -> bool {
        self.constructors[constructor.index()].is_some()
    }

    /// Whether `constructor` makes a value out of smaller ones of the same sort.
    pub(super) fn is_growing(&self, constructor: Op) -> bool {
        self.constructors[constructor.index()].is_some_and(|found| found.recursive_fields > 0)
    }

    pub(super) fn is_negative(&self, constructor: Op) -> bool {
        self.constructors[constructor.index()].is_some_and(|found| found.is_negative)
    }

    /// The constructors of `sort` that a value of this `scale` can have at all.
    pub(super) fn possible(
        &self,
        sort: Sort,
        scale: Scale,
        signature: &Signature,
    ) -> SmallVec<[Op; 8]> {
        let is_excluded = |op| scale.integers == Integers::Natural && self.is_negative(op);
        let known = signature.constructors(sort).known.iter().copied();
        known.filter(|&op| self.has_values(op) && !is_excluded(op)).collect()
    }

    /// The constructors that suit a value of this `length`: growing ones while there is some left,
    /// and then the others.
    pub(super) fn fitting(
        &self,
        sort: Sort,
        length: u32,
        scale: Scale,
        signature: &Signature,
    ) -> SmallVec<[Op; 8]> {
        let possible = self.possible(sort, scale, signature);
        let mut fitting = possible.clone();
        fitting.retain(|op| self.is_growing(*op) == (length > 0));
        if fitting.is_empty() {
            let depth = |op: Op| self.constructors[op.index()].map(|found| found.depth);
            fitting = possible;
            fitting.retain(|op| length > 0 || depth(*op) == self.depths[sort.index()]);
        }
        if fitting.iter().any(|&op| scale.allows(op)) {
            fitting.retain(|op| scale.allows(*op));
        }
        fitting
    }

    pub(super) fn shares(&self, constructor: Op, length: u32, signature: &Signature) -> Shares<'_> {
        let found = self.constructors[constructor.index()];
        Shares {
            generator: self,
            sort: signature.operator(constructor).result,
            length,
            left: length.saturating_sub(1),
            recursive_fields: found.map_or(0, |found| found.recursive_fields),
        }
    }

    fn describe(&self, constructor: Op, signature: &Signature) -> Option<Constructor> {
        let operator = signature.operator(constructor);
        let fields = operator.arguments.iter();
        Some(Constructor {
            depth: self.depth(constructor, signature)?,
            is_negative: matches!(
                NumberSort::of(operator.result, signature),
                Some(NumberSort::Integer { negative, .. }) if negative == constructor
            ),
            recursive_fields: fields
                .filter(|&&field| self.are_mutual(field, operator.result))
                .count(),
        })
    }

    /// How deep the shallowest value with this constructor is, if there is one.
    fn depth(&self, constructor: Op, signature: &Signature) -> Option<u32> {
        let mut depth = 0;
        for field in &signature.operator(constructor).arguments {
            depth = depth.max(self.depths[field.index()]? + 1);
        }
        Some(depth)
    }
}

impl Shares<'_> {
    /// The length of the next field, which is of `sort`.
    pub(super) fn next(&mut self, sort: Sort, scale: Scale, random: &mut Rng) -> u32 {
        if self.generator.are_mutual(sort, self.sort) {
            self.recursive_fields -= 1;
            let share =
                if self.recursive_fields == 0 { self.left } else { random.u32(..=self.left) };
            self.left -= share;
            share
        } else if self.generator.is_recursive(self.sort) {
            random.u32(..=scale.detail)
        } else {
            random.u32(..=self.length)
        }
    }
}

impl Draw<'_> {
    /// A value with about `length` growing constructors.
    fn value(&mut self, sort: Sort, length: u32) -> Option<TermId> {
        self.generator.depths[sort.index()]?;
        let constructors = self.generator.fitting(sort, length, self.scale, self.terms.signature());
        let is_closed = self.terms.constructors(sort).are_all;
        let new_constants = if is_closed { 0 } else { self.scale.detail as usize + 1 };
        let choice = self.random.usize(..constructors.len() + new_constants);
        match constructors.get(choice) {
            Some(&constructor) => deep(|| self.constructed(constructor, length)),
            None => Some(self.terms.variable((choice - constructors.len()) as u32, sort)),
        }
    }

    fn constructed(&mut self, constructor: Op, length: u32) -> Option<TermId> {
        let mut shares = self.generator.shares(constructor, length, self.terms.signature());
        let mut fields = TermIds::new();
        for sort in self.terms.operator(constructor).arguments.clone() {
            let length = shares.next(sort, self.scale, self.random);
            fields.push(self.value(sort, length)?);
        }
        Some(self.terms.apply(constructor, &fields))
    }
}
