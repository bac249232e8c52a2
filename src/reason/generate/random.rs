//! Random values. A variable among them stands for a new constant of an open sort.

use fastrand::Rng;
use smallvec::SmallVec;

use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::reason::kernel::{Op, Signature, Sort, TermBank, TermId, TermIds};

/// How large values are to be.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    /// The most constructors along the recursion of the value itself, such as the length of a list.
    pub(crate) length: u32,
    /// The same for its subterms of other sorts, such as the elements of that list.
    pub(crate) detail: u32,
    /// Each bit that is set leaves out some constructors. Values that lack some show faults that varied ones
    /// hide, which is known as swarm testing.
    pub(crate) swarm: u64,
}

pub(crate) struct Generator {
    /// By sort: how deep its shallowest value is. An empty sort has none.
    depths: Vec<Option<u32>>,
    /// By sort: the sorts of the proper subterms of its values.
    inner_sorts: Vec<OrderedSet<Sort>>,
}

/// The making of one value.
struct Draw<'d> {
    generator: &'d Generator,
    scale: Scale,
    random: &'d mut Rng,
    terms: &'d mut TermBank,
}

impl Scale {
    /// A scale that leaves out no constructor.
    pub(crate) const fn new(length: u32, detail: u32) -> Scale {
        Scale { length, detail, swarm: 0 }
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
        };
        loop {
            let depth = |sort: Sort| {
                let constructors = signature.constructors(sort).known.iter();
                let built = constructors.filter_map(|&op| generator.depth(op, signature));
                built.chain(generator.depths[sort.index()]).min()
            };
            let depths = Vec::from_iter(signature.sorts().map(depth));
            if depths == generator.depths {
                return generator;
            }
            generator.depths = depths;
        }
    }

    pub(crate) fn is_recursive(&self, sort: Sort) -> bool {
        self.inner_sorts[sort.index()].contains(&sort)
    }

    /// Whether a value of each sort may be a subterm of a value of the other.
    pub(crate) fn are_mutual(&self, first: Sort, second: Sort) -> bool {
        self.inner_sorts[first.index()].contains(&second)
            && self.inner_sorts[second.index()].contains(&first)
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

    /// How deep the shallowest value with this constructor is, if there is one.
    fn depth(&self, constructor: Op, signature: &Signature) -> Option<u32> {
        let mut depth = 0;
        for field in &signature.operator(constructor).arguments {
            depth = depth.max(self.depths[field.index()]? + 1);
        }
        Some(depth)
    }
}

impl Draw<'_> {
    /// A value with about `length` recursive constructors.
    fn value(&mut self, sort: Sort, length: u32) -> Option<TermId> {
        let constructors = self.constructors(sort, length)?;
        let is_closed = self.terms.constructors(sort).are_all;
        let new_constants = if is_closed { 0 } else { self.scale.detail as usize + 1 };
        let choice = self.random.usize(..constructors.len() + new_constants);
        match constructors.get(choice) {
            Some(&constructor) => deep(|| self.constructed(constructor, sort, length)),
            None => Some(self.terms.variable((choice - constructors.len()) as u32, sort)),
        }
    }

    /// The constructors to choose from: recursive ones while there is `length` left, and then the others.
    fn constructors(&self, sort: Sort, length: u32) -> Option<SmallVec<[Op; 8]>> {
        let Draw { generator, scale, .. } = *self;
        let signature = self.terms.signature();
        let shallowest = generator.depths[sort.index()]?;
        let is_recursive = |op: Op| {
            signature.operator(op).arguments.iter().any(|&field| generator.are_mutual(field, sort))
        };
        let mut possible = SmallVec::from_slice(&signature.constructors(sort).known);
        possible.retain(|op| generator.depth(*op, signature).is_some());

        let mut fitting = possible.clone();
        fitting.retain(|op| is_recursive(*op) == (length > 0));
        if fitting.is_empty() {
            fitting = possible;
            fitting.retain(|op| length > 0 || generator.depth(*op, signature) == Some(shallowest));
        }
        if fitting.iter().any(|&op| scale.allows(op)) {
            fitting.retain(|op| scale.allows(*op));
        }
        Some(fitting)
    }

    /// The recursive fields share the length that is left.
    fn constructed(&mut self, constructor: Op, sort: Sort, length: u32) -> Option<TermId> {
        let generator = self.generator;
        let sorts = self.terms.operator(constructor).arguments.clone();
        let mut recursive =
            sorts.iter().filter(|&&field| generator.are_mutual(field, sort)).count();
        let mut left = length.saturating_sub(1);
        let mut fields = TermIds::new();
        for field in sorts {
            let share = if generator.are_mutual(field, sort) {
                recursive -= 1;
                let share = if recursive == 0 { left } else { self.random.u32(..=left) };
                left -= share;
                share
            } else if generator.is_recursive(sort) {
                self.random.u32(..=self.scale.detail)
            } else {
                self.random.u32(..=length)
            };
            fields.push(self.value(field, share)?);
        }
        Some(self.terms.apply(constructor, &fields))
    }
}
