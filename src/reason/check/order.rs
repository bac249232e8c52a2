//! "At most" on natural numbers and on integers, as a function of the kernel's logic.
//!
//! A specification need not have one, so the rules for it may be added to the premises.

use rustc_hash::FxHashMap;

use super::comparison::Strictness;
use crate::reason::kernel::{
    Constructors, Counter, Literal, Op, OpKind, Operator, Rule, Sort, TermBank, TermId, Vocabulary,
};
use crate::translate::signature::{Numbers, Signature};

/// The orders that one question has needed so far.
pub(super) struct Orders<'o> {
    signature: &'o Signature,
    vocabulary: &'o Vocabulary,
    rules: &'o mut Vec<Rule>,
    /// It extends the bank of the vocabulary.
    terms: &'o mut TermBank,
    known: FxHashMap<Sort, Order>,
}

#[derive(Clone, Copy)]
struct Order {
    op: Op,
    yes: TermId,
    no: TermId,
}

impl<'o> Orders<'o> {
    pub(super) fn new(
        signature: &'o Signature,
        vocabulary: &'o Vocabulary,
        rules: &'o mut Vec<Rule>,
        terms: &'o mut TermBank,
    ) -> Orders<'o> {
        Orders { signature, vocabulary, rules, terms, known: FxHashMap::default() }
    }

    /// The literal that compares two values. There is none unless they have the same numeric sort.
    pub(super) fn literal(
        &mut self,
        [lesser, greater]: [TermId; 2],
        strictness: Strictness,
    ) -> Option<Literal> {
        let sort = self.terms.sort(lesser);
        if self.terms.sort(greater) != sort {
            return None;
        }
        let Order { op, yes, no } = self.order(sort)?;
        Some(match strictness {
            Strictness::AtMost => Literal::equal(self.terms.apply(op, &[lesser, greater]), yes),
            Strictness::Below => Literal::equal(self.terms.apply(op, &[greater, lesser]), no),
        })
    }

    fn order(&mut self, sort: Sort) -> Option<Order> {
        if let Some(&order) = self.known.get(&sort) {
            return Some(order);
        }
        let order = match self.counter(sort) {
            Some(counter) => self.on_naturals(sort, counter),
            None => self.on_integers(sort)?,
        };
        self.known.insert(sort, order);
        Some(order)
    }

    /// The constructors of `sort`, if all its values are numerals. A larger kind has other values too.
    fn counter(&self, sort: Sort) -> Option<Counter> {
        let counter = self.signature.counter(sort.into())?;
        let [zero, successor] =
            [counter.zero, counter.successor].map(|name| self.vocabulary.op(name));
        self.has_just_two_constructors(sort).then_some(Counter { zero, successor })
    }

    fn has_just_two_constructors(&self, sort: Sort) -> bool {
        let constructors = self.terms.constructors(sort);
        constructors.are_all && constructors.known.len() == 2
    }

    /// The specification's own order is preferred, since its guards and theorems speak of that.
    fn on_naturals(&mut self, sort: Sort, counter: Counter) -> Order {
        if let Some(own) = self.own_order(sort, counter) {
            return own;
        }
        let [order] = self.declare([sort]);
        self.define_on_naturals(order, sort, counter);
        order
    }

    /// A function whose rules are those that [`define_on_naturals`](Self::define_on_naturals) would add.
    fn own_order(&mut self, sort: Sort, counter: Counter) -> Option<Order> {
        let cases = self.cases_of_naturals(sort, counter);
        let variables = self.terms.variables(&[sort; 2]);
        let terms = &*self.terms;
        let is_constant = |term| terms.is_constructed(term) && terms.arguments(term).is_empty();
        self.rules.windows(3).find_map(|rules| {
            let op = rules[0].function(terms);
            let is_call_on = |call, arguments: &[TermId]| {
                terms.op(call) == Some(op) && terms.arguments(call)[..] == *arguments
            };
            let has_case = |(rule, arguments): (&Rule, &[TermId; 2])| {
                rule.conditions.is_empty() && is_call_on(rule.call, arguments)
            };
            let [yes, no, step] = [0, 1, 2].map(|number| rules[number].result);
            let has_cases = rules.iter().zip(&cases).all(has_case);
            let has_answers = is_constant(yes) && is_constant(no) && yes != no;
            let is_order = has_cases && has_answers && is_call_on(step, &variables);
            is_order.then_some(Order { op, yes, no })
        })
    }

    /// The arguments `0 x`, `(s x) 0` and `(s x) (s y)`.
    fn cases_of_naturals(&mut self, sort: Sort, counter: Counter) -> [[TermId; 2]; 3] {
        let [x, y] = [0, 1].map(|number| self.terms.variable(number, sort));
        let zero = self.terms.apply(counter.zero, &[]);
        let [above_x, above_y] = [x, y].map(|below| self.terms.apply(counter.successor, &[below]));
        [[zero, x], [above_x, zero], [above_x, above_y]]
    }

    fn define_on_naturals(&mut self, order: Order, sort: Sort, counter: Counter) {
        let [from_zero, to_zero, step] = self.cases_of_naturals(sort, counter);
        let variables = self.terms.variables(&[sort; 2]);
        let of_predecessors = self.terms.apply(order.op, &variables);
        self.add_rule(&[sort], order.op, from_zero, order.yes);
        self.add_rule(&[sort], order.op, to_zero, order.no);
        self.add_rule(&[sort; 2], order.op, step, of_predecessors);
    }

    fn on_integers(&mut self, sort: Sort) -> Option<Order> {
        let numbers = self.signature.numbers(sort.into())?;
        let Numbers::Integers { positive, negative, .. } = numbers else { return None };
        let [positive, negative] = [positive, negative].map(|symbol| self.vocabulary.op(symbol));
        let naturals = self.terms.operator(positive).arguments[0];
        let counter = self.counter(naturals).filter(|_| self.has_just_two_constructors(sort))?;
        let [order, of_naturals] = self.declare([sort, naturals]);
        self.define_on_naturals(of_naturals, naturals, counter);

        let [m, n] = [0, 1].map(|number| self.terms.variable(number, naturals));
        let cases = [
            (positive, positive, self.terms.apply(of_naturals.op, &[m, n])),
            (positive, negative, order.no),
            (negative, positive, order.yes),
            (negative, negative, self.terms.apply(of_naturals.op, &[n, m])),
        ];
        for (left_sign, right_sign, result) in cases {
            let arguments = [self.terms.apply(left_sign, &[m]), self.terms.apply(right_sign, &[n])];
            self.add_rule(&[naturals; 2], order.op, arguments, result);
        }
        Some(order)
    }

    /// Adds a sort of two answers to the signature, and a comparison on each of `sorts`.
    fn declare<const N: usize>(&mut self, sorts: [Sort; N]) -> [Order; N] {
        let answers = Sort(self.terms.signature().sorts().len() as u32);
        let first_op = self.terms.signature().ops().len();
        let mut operators = Vec::new();
        let mut add = |arguments, kind| {
            operators.push(Operator { arguments, result: answers, kind });
            Op((first_op + operators.len() - 1) as u32)
        };
        let constants = [(); 2].map(|()| add(Vec::new(), OpKind::Constructor));
        let comparisons = sorts.map(|sort| add(vec![sort; 2], OpKind::Total));
        let constructors = Constructors { known: constants.to_vec(), are_all: true };
        *self.terms = self.terms.with_further(constructors, &operators);
        let [yes, no] = constants.map(|constant| self.terms.apply(constant, &[]));
        comparisons.map(|op| Order { op, yes, no })
    }

    fn add_rule(&mut self, variables: &[Sort], op: Op, arguments: [TermId; 2], result: TermId) {
        let call = self.terms.apply(op, &arguments);
        let variables = variables.to_vec();
        self.rules.push(Rule { variables, call, conditions: Vec::new(), result });
    }
}
