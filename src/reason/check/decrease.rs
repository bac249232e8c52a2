//! That a measure falls, as clauses of the kernel.

use crate::reason::kernel::{self, Literal, Op, OpKind, Operator, Sort, TermBank, TermId};

/// Where the earlier places are not smaller, each is no larger; and the last is smaller.
pub(super) fn clauses(
    before: &[TermId],
    after: &[TermId],
    rules: &mut Vec<kernel::Rule>,
    terms: &mut TermBank,
) -> Vec<Vec<Literal>> {
    let (mut clauses, mut smaller) = (Vec::new(), Vec::new());
    for (&before, &after) in before.iter().zip(after) {
        let Some(order) = Order::of(terms.sort(before), rules, terms)
            .filter(|_| terms.sort(before) == terms.sort(after))
        else {
            break;
        };
        clauses.push([&smaller[..], &[order.says(after, before, true, terms)]].concat());
        smaller.push(order.says(before, after, false, terms));
    }
    clauses.pop();
    clauses.push(smaller);
    clauses
}

/// "At most", on the numbers of one sort.
struct Order {
    op: Op,
    /// What it gives for yes, and for no.
    answers: [TermId; 2],
}

impl Order {
    /// A function of the specification that has the right rules, since the guards will speak of that; or else a new one.
    fn of(sort: Sort, rules: &mut Vec<kernel::Rule>, terms: &mut TermBank) -> Option<Order> {
        let mut constructors = terms.constructors(sort).known.clone();
        constructors.sort_by_key(|&op| terms.operator(op).arguments.len());
        let [zero, successor] = constructors.try_into().ok()?;
        let ([x, y], zero) =
            ([0, 1].map(|number| terms.variable(number, sort)), terms.apply(zero, &[]));
        let [above_x, above_y] = [x, y].map(|below| terms.apply(successor, &[below]));
        let cases = [
            (vec![sort], [zero, x]),
            (vec![sort], [above_x, zero]),
            (vec![sort; 2], [above_x, above_y]),
        ];

        let is_order = |three: &&[kernel::Rule]| {
            let has_cases = three.iter().zip(&cases).all(|(rule, (_, arguments))| {
                rule.conditions.is_empty()
                    && terms.op(rule.call) == terms.op(three[0].call)
                    && terms.arguments(rule.call)[..] == *arguments
            });
            let is_constant = |rule: &kernel::Rule| {
                terms.is_constructed(rule.result) && terms.arguments(rule.result).is_empty()
            };
            has_cases
                && three[..2].iter().all(is_constant)
                && three[0].result != three[1].result
                && terms.op(three[2].result) == terms.op(three[0].call)
                && terms.arguments(three[2].result)[..] == [x, y]
        };
        if let Some(three) = rules.windows(3).find(is_order) {
            return Some(Order {
                op: terms.op(three[0].call)?,
                answers: [three[0].result, three[1].result],
            });
        }
        let signature = terms.signature();
        let truth = Sort(signature.sorts().len() as u32);
        let [yes, no, op] = [0, 1, 2].map(|offset| Op(signature.ops().len() as u32 + offset));
        let constant = Operator { arguments: Vec::new(), result: truth, kind: OpKind::Constructor };
        let comparison = Operator { arguments: vec![sort; 2], result: truth, kind: OpKind::Total };
        let answers = kernel::Constructors { known: vec![yes, no], are_all: true };
        *terms = terms.with_further(answers, &[constant.clone(), constant, comparison]);
        let results = [terms.apply(yes, &[]), terms.apply(no, &[]), terms.apply(op, &[x, y])];
        rules.extend(cases.into_iter().zip(results).map(|((variables, arguments), result)| {
            kernel::Rule {
                variables,
                call: terms.apply(op, &arguments),
                conditions: Vec::new(),
                result,
            }
        }));
        Some(Order { op, answers: [results[0], results[1]] })
    }

    fn says(&self, left: TermId, right: TermId, holds: bool, terms: &mut TermBank) -> Literal {
        Literal::equal(terms.apply(self.op, &[left, right]), self.answers[usize::from(!holds)])
    }
}
