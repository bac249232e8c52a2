//! Compiles definitions and objectives to [code](super::code).

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::code::{
    Case, Code, CompiledObjective, Expression, Function, Program, Slot, Slots, Test, TestId,
};
use crate::base::stack::deep;
use crate::reason::generate::numbers::within_limits;
use crate::reason::generate::statement::{Definition, Equation, Objective, Property};
use crate::reason::kernel::arithmetic::NumberSort;
use crate::reason::kernel::{Atom, Head, Literal, Op, OpKind, Rule, TermBank, TermId};

struct Compiler<'c> {
    terms: &'c TermBank,
    /// By operator: whether it is compiled. A call of any other function is opaque.
    is_compiled: &'c [bool],
    code: Code,
    /// The slots of the terms of the present equation.
    slots: FxHashMap<TermId, Slot>,
    /// By number: the variables of the present equation that are bound.
    bound: FxHashMap<usize, Slot>,
}

/// How a term of a counting sort is built.
enum Counting {
    Zero,
    Successor(TermId),
    Numeral(Option<i128>),
}

impl Program {
    pub(in crate::reason::generate) fn new(
        definitions: &[Definition],
        terms: &TermBank,
    ) -> Program {
        let mut is_compiled = vec![false; terms.signature().ops().len()];
        for definition in definitions {
            is_compiled[definition.function.index()] = true;
        }
        let mut functions = Vec::from_iter(is_compiled.iter().map(|_| None));
        for definition in definitions {
            let arity = terms.operator(definition.function).arguments.len();
            let function = Compiler::new(arity, &is_compiled, terms).function(definition);
            functions[definition.function.index()] = Some(function);
        }
        Program(functions)
    }

    /// The program of the kernel's `rules`, which are listed by operator.
    pub(crate) fn of_rules(rules: &[Vec<&Rule>], terms: &TermBank) -> Program {
        let functions = terms.signature().ops();
        let functions = functions.filter(|&op| terms.operator(op).kind != OpKind::Constructor);
        let definitions = functions.map(|op| Definition::by_rules(op, &rules[op.index()], terms));
        Program::new(&Vec::from_iter(definitions), terms)
    }
}

impl CompiledObjective {
    pub(crate) fn new(
        program: Rc<Program>,
        objective: Objective,
        terms: &TermBank,
    ) -> CompiledObjective {
        let is_compiled = Vec::from_iter(program.0.iter().map(Option::is_some));
        let arity = objective.variables.len();
        let mut compiler = Compiler::new(arity, &is_compiled, terms);
        compiler.bound.extend((0..arity).map(|number| (number, Slot(number as u32))));
        let [hypotheses, target, shortcut] =
            [objective.hypotheses, objective.target, objective.shortcut]
                .map(|property| compiler.property(&property));
        let code = compiler.code;
        CompiledObjective {
            program,
            variables: objective.variables,
            code,
            hypotheses,
            target,
            shortcut,
        }
    }
}

impl<'c> Compiler<'c> {
    fn new(arity: usize, is_compiled: &'c [bool], terms: &'c TermBank) -> Self {
        let expressions = (0..arity).map(Expression::Argument).collect();
        let code = Code { expressions, ..Code::default() };
        Compiler {
            terms,
            is_compiled,
            code,
            slots: FxHashMap::default(),
            bound: FxHashMap::default(),
        }
    }

    fn function(mut self, definition: &Definition) -> Function {
        let mut cases: Vec<Case> = Vec::new();
        for equation in &definition.equations {
            let case = self.case(equation, cases.last().map_or(&[], |last| &last.tests));
            cases.push(case);
        }
        Function { code: self.code, cases, gap: definition.gap, builtin: definition.builtin }
    }

    fn case(&mut self, equation: &Equation, earlier: &[TestId]) -> Case {
        self.slots.clear();
        self.bound.clear();
        let mut tests = Vec::new();
        for (position, &pattern) in (0..).zip(self.terms.arguments(equation.call)) {
            self.matching(pattern, Slot(position), &mut tests);
        }
        self.conjuncts(&equation.conditions, &mut tests);
        Case {
            shared: tests.iter().zip(earlier).take_while(|(own, other)| own == other).count(),
            tests,
            result: self.term(equation.result),
            precedence: equation.precedence,
        }
    }

    fn property(&mut self, property: &Property) -> TestId {
        let test = if let Property::Any(alternatives) = property {
            Test::Any(alternatives.iter().map(|inner| deep(|| self.property(inner))).collect())
        } else {
            let mut tests = Vec::new();
            self.conjuncts(std::slice::from_ref(property), &mut tests);
            if let [only] = tests[..] {
                return only;
            }
            Test::All(tests)
        };
        self.test(test)
    }

    /// Adds the tests which say that all of `parts` hold.
    fn conjuncts(&mut self, parts: &[Property], tests: &mut Vec<TestId>) {
        let truths = Vec::from_iter(parts.iter().map(|part| self.as_other_truth(part, parts)));
        for (part, truth) in parts.iter().zip(&truths) {
            if let &Some((subject, constructor)) = truth {
                let value = self.term(subject);
                tests.push(self.test(Test::Is { value, constructor }));
                continue;
            }
            match *part {
                Property::Literal(Literal { atom: Atom::Defined(term), holds: true })
                    if self.terms.is_value(term)
                        || truths.iter().flatten().any(|&(subject, _)| subject == term) => {}
                Property::Literal(literal) => self.literal(literal, tests),
                Property::All(ref inner) => deep(|| self.conjuncts(inner, tests)),
                Property::Any(_) => tests.push(self.property(part)),
            }
        }
    }

    /// A term that has a value and is not `true` is `false`. If `part` and its `siblings` say so:
    /// the term, and what it is.
    fn as_other_truth(&self, part: &Property, siblings: &[Property]) -> Option<(TermId, Op)> {
        let Property::Literal(denial) = *part else { return None };
        let [left, right] = (!denial).equation()?;
        let terms = self.terms;
        let [subject, truth] =
            if terms.is_constructed(left) { [right, left] } else { [left, right] };
        let sort = terms.sort(truth);
        let is_other_truth = terms.is_constructed(truth)
            && terms.signature().is_two_valued(sort)
            && siblings.contains(&Property::Literal(Literal::defined(subject)));
        let mut constructors = terms.constructors(sort).known.iter().copied();
        let other = constructors.find(|&other| is_other_truth && Some(other) != terms.op(truth))?;
        Some((subject, other))
    }

    fn literal(&mut self, literal: Literal, tests: &mut Vec<TestId>) {
        let test = match (literal.atom, literal.holds) {
            (Atom::Equal([left, right]), true) => {
                let is_reversed = self.terms.is_constructed(left) && !self.has_unbound(right);
                let [subject, pattern] = if is_reversed { [right, left] } else { [left, right] };
                let subject = self.term(subject);
                return self.matching(pattern, subject, tests);
            }
            (Atom::Equal(sides), false) => Test::Unequal(sides.map(|side| self.term(side))),
            (Atom::Defined(term), true) => Test::Defined(self.term(term)),
            (Atom::Defined(term), false) => Test::Undefined(self.term(term)),
        };
        tests.push(self.test(test));
    }

    /// Adds the tests which say that `subject` matches `pattern`, and binds the new variables of
    /// that.
    fn matching(&mut self, pattern: TermId, subject: Slot, tests: &mut Vec<TestId>) {
        let terms = self.terms;
        let binds = self.has_unbound(pattern);
        if binds && let Some(number) = terms.variable_number(pattern) {
            self.bound.insert(number, subject);
        } else if binds && let Some(Counting::Successor(inner)) = self.counting(pattern) {
            tests.push(self.test(Test::Positive(subject)));
            let predecessor = self.offset(subject, -1);
            deep(|| self.matching(inner, predecessor, tests));
        } else if terms.is_constructed(pattern) && self.counting(pattern).is_none() {
            let constructor = terms.op(pattern).expect("it is constructed");
            tests.push(self.test(Test::Is { value: subject, constructor }));
            for (position, &inner) in (0..).zip(terms.arguments(pattern)) {
                let field = self.slot(Expression::Field { of: subject, constructor, position });
                deep(|| self.matching(inner, field, tests));
            }
        } else {
            let other = self.term(pattern);
            tests.push(self.test(Test::Equal([subject, other])));
        }
        // A rule builds its pattern again where the macro-rule had the variable that was matched.
        if binds {
            self.slots.insert(pattern, subject);
        }
    }

    fn term(&mut self, term: TermId) -> Slot {
        if let Some(&slot) = self.slots.get(&term) {
            return slot;
        }
        let slot = match (self.counting(term), self.terms.head(term)) {
            (Some(Counting::Zero), _) => self.slot(Expression::Number(0)),
            (Some(Counting::Successor(inner)), _) => {
                let inner = deep(|| self.term(inner));
                self.offset(inner, 1)
            }
            (Some(Counting::Numeral(Some(number))), _) => self.slot(Expression::Number(number)),
            (None, Head::Variable { number, .. }) => match self.bound.get(&(number as usize)) {
                Some(&slot) => slot,
                None => self.slot(Expression::Opaque),
            },
            (None, Head::Op(op)) if self.terms.is_constructed(term) => {
                let fields = self.arguments(term);
                self.slot(Expression::Construction(op, fields))
            }
            (None, Head::Op(op)) if self.is_compiled[op.index()] => {
                let arguments = self.arguments(term);
                self.slot(Expression::Call(op, arguments))
            }
            _ => self.slot(Expression::Opaque),
        };
        self.slots.insert(term, slot);
        slot
    }

    fn arguments(&mut self, term: TermId) -> Slots {
        let terms = self.terms;
        terms.arguments(term).iter().map(|&argument| deep(|| self.term(argument))).collect()
    }

    fn offset(&mut self, number: Slot, step: i32) -> Slot {
        match *self.code.expression(number) {
            Expression::Number(value) => self.slot(Expression::Number(value + i128::from(step))),
            Expression::Offset { of, by } if by + step == 0 => of,
            Expression::Offset { of, by } => self.slot(Expression::Offset { of, by: by + step }),
            _ => self.slot(Expression::Offset { of: number, by: step }),
        }
    }

    /// Gives `None` unless `term` is constructed, and all the values of its sort are numbers.
    fn counting(&self, term: TermId) -> Option<Counting> {
        let terms = self.terms;
        let NumberSort::Natural(counter) = NumberSort::of(terms.sort(term), terms.signature())?
        else {
            return None;
        };
        if let Some(numeral) = terms.as_numeral(term) {
            let value = i128::try_from(&numeral.value).ok();
            return Some(Counting::Numeral(value.and_then(within_limits)));
        }
        match terms.op(term)? {
            op if op == counter.zero => Some(Counting::Zero),
            op if op == counter.successor => Some(Counting::Successor(terms.arguments(term)[0])),
            _ => None,
        }
    }

    fn has_unbound(&self, term: TermId) -> bool {
        let terms = self.terms;
        if terms.is_ground(term) || self.slots.contains_key(&term) {
            return false;
        }
        match terms.variable_number(term) {
            Some(number) => !self.bound.contains_key(&number),
            // A call in a pattern has only bound variables.
            None if terms.is_call(term) => false,
            None => terms.arguments(term).iter().any(|&field| deep(|| self.has_unbound(field))),
        }
    }

    fn slot(&mut self, expression: Expression) -> Slot {
        Slot(self.code.expressions.insert_full(expression).0 as u32)
    }

    fn test(&mut self, test: Test) -> TestId {
        TestId(self.code.tests.insert_full(test).0 as u32)
    }
}
