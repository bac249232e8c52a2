//! Seeded random claims about `Nat` and `Int`, as theorems, as SMT-LIB, and as tests on given numbers.
//!
//! `benches/prove.rs` uses this file too, so it imports nothing from the tests.

use fastrand::Rng;

const VARIABLES: [&str; 3] = ["x", "y", "z"];

/// A value for each variable. Products of large numerals need more than a machine word.
pub(crate) type Point = [Number; 3];
pub(crate) type Number = dashu_int::IBig;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Degree {
    /// One factor of each product is a constant.
    Linear,
    Any,
}

#[derive(Clone, Copy, PartialEq)]
enum Domain {
    Nat,
    Int,
}

#[derive(Clone, Copy)]
enum Operation {
    Plus,
    Minus,
    Times,
    Min,
    Max,
    Div,
    Mod,
}

enum Term {
    Variable(usize),
    Numeral(i128),
    Call(Operation, Box<[Term; 2]>),
}

#[derive(Clone, Copy)]
enum Relation {
    Less,
    AtMost,
    Equal,
    Different,
}

struct Atom(Relation, [Term; 2]);

/// If all the hypotheses hold, then one of the conclusions does.
pub(crate) struct Formula {
    domain: Domain,
    variables: usize,
    hypotheses: Vec<Atom>,
    conclusions: Vec<Atom>,
}

struct Generator {
    rng: Rng,
    degree: Degree,
    domain: Domain,
    variables: usize,
    has_large_numerals: bool,
}

impl Generator {
    fn signed(&mut self, size: i128) -> Term {
        let is_negative = self.domain == Domain::Int && self.rng.u8(..4) == 0;
        Term::Numeral(if is_negative { -size } else { size })
    }

    fn numeral(&mut self) -> Term {
        let size = match self.rng.u8(..5) {
            0 if self.has_large_numerals => self.rng.i128(990..=1010),
            1 if self.has_large_numerals => 10_i128.pow(self.rng.u32(4..=20)),
            0..=2 => self.rng.i128(0..=6),
            _ => self.rng.i128(0..=20),
        };
        self.signed(size)
    }

    fn term(&mut self, depth: u8) -> Term {
        use Operation::{Div, Max, Min, Minus, Mod, Plus, Times};
        if depth == 0 || self.rng.u8(..5) == 0 {
            let is_variable = self.rng.u8(..10) < 7;
            let variable = Term::Variable(self.rng.u8(..self.variables as u8).into());
            return if is_variable { variable } else { self.numeral() };
        }
        let operations = [Plus, Plus, Minus, Minus, Times, Min, Max, Div, Mod];
        let operation = match self.degree {
            Degree::Any if self.rng.u8(..4) == 0 => Times,
            _ => self.rng.choice(operations).unwrap(),
        };
        let left = self.term(depth - 1);
        let right = match (operation, self.degree) {
            (Div | Mod, _) | (Times, Degree::Linear) => {
                let size = self.rng.i128(1..=9);
                self.signed(size)
            }
            _ => self.term(depth - 1),
        };
        Term::Call(operation, Box::new([left, right]))
    }

    fn atoms(&mut self, least: u8) -> Vec<Atom> {
        use Relation::{AtMost, Different, Equal, Less};
        let count = self.rng.u8(least..=3);
        let atom = |_| {
            let relation = self.rng.choice([Less, AtMost, AtMost, Equal, Different]).unwrap();
            Atom(relation, [self.term(2), self.term(2)])
        };
        (0..count).map(atom).collect()
    }
}

impl Formula {
    pub(crate) fn random(seed: u64, degree: Degree) -> Formula {
        let mut rng = Rng::with_seed(seed);
        let domain = if rng.bool() { Domain::Nat } else { Domain::Int };
        let variables = rng.u8(1..=3).into();
        let has_large_numerals = rng.u8(..4) == 0;
        let mut generator = Generator { rng, degree, domain, variables, has_large_numerals };
        let hypotheses = generator.atoms(0);
        let conclusions = generator.atoms(1);
        Formula { domain, variables, hypotheses, conclusions }
    }

    /// A file with the formula as its one theorem.
    pub(crate) fn theorem(&self) -> String {
        let listed = |atoms: &[Atom]| {
            Vec::from_iter(atoms.iter().map(|atom| atom.written(self.domain))).join(" ")
        };
        let hypotheses = match self.hypotheses[..] {
            [] => String::new(),
            _ => format!("({})", listed(&self.hypotheses)),
        };
        format!("(include int) (theorem claim {hypotheses} (or {}))", listed(&self.conclusions))
    }

    /// A script whose answer is `unsat` just if the formula is true.
    pub(crate) fn smtlib(&self) -> String {
        let mut lines = Vec::new();
        for name in VARIABLES {
            lines.push(format!("(declare-const {name} Int)"));
            if self.domain == Domain::Nat {
                lines.push(format!("(assert (<= 0 {name}))"));
            }
        }
        for hypothesis in &self.hypotheses {
            lines.push(format!("(assert {})", hypothesis.smtlib(self.domain)));
        }
        for conclusion in &self.conclusions {
            lines.push(format!("(assert (not {}))", conclusion.smtlib(self.domain)));
        }
        lines.push("(check-sat)".to_owned());
        lines.join("\n")
    }

    pub(crate) fn holds_at(&self, point: &Point) -> bool {
        let holds = |atom: &Atom| atom.holds_at(point, self.domain);
        !self.hypotheses.iter().all(holds) || self.conclusions.iter().any(holds)
    }

    /// All the points at which each variable is one of the 13 numbers that are nearest to 0.
    pub(crate) fn small_points(&self) -> Vec<Point> {
        let values = if self.domain == Domain::Nat { 0..=12 } else { -6..=6 };
        let mut points = vec![Point::default()];
        for variable in 0..self.variables {
            for point in std::mem::take(&mut points) {
                for value in values.clone() {
                    let mut point = point.clone();
                    point[variable] = Number::from(value);
                    points.push(point);
                }
            }
        }
        points
    }

    /// The point at which the named variables have these values, and the others are 0.
    pub(crate) fn point<'n>(values: impl Iterator<Item = (&'n str, Number)>) -> Point {
        let mut point = Point::default();
        for (name, value) in values {
            point[VARIABLES.iter().position(|&known| known == name).unwrap()] = value;
        }
        point
    }
}

impl Atom {
    fn written(&self, domain: Domain) -> String {
        let Atom(relation, sides) = self;
        let [left, right] = sides.each_ref().map(|side| side.written(domain));
        let prefix = if domain == Domain::Int { "int" } else { "" };
        // Adding 0 tells the sort of a side that is just a variable or a numeral.
        match relation {
            Relation::Less => format!("({prefix}< {left} {right})"),
            Relation::AtMost => format!("({prefix}<= {left} {right})"),
            Relation::Equal => format!("(= ({prefix}+ {left} 0) {right})"),
            Relation::Different => format!("(# ({prefix}+ {left} 0) {right})"),
        }
    }

    fn smtlib(&self, domain: Domain) -> String {
        let Atom(relation, sides) = self;
        let [left, right] = sides.each_ref().map(|side| side.smtlib(domain));
        let name = match relation {
            Relation::Less => "<",
            Relation::AtMost => "<=",
            Relation::Equal => "=",
            Relation::Different => "distinct",
        };
        format!("({name} {left} {right})")
    }

    fn holds_at(&self, point: &Point, domain: Domain) -> bool {
        let Atom(relation, sides) = self;
        let [left, right] = sides.each_ref().map(|side| side.value_at(point, domain));
        match relation {
            Relation::Less => left < right,
            Relation::AtMost => left <= right,
            Relation::Equal => left == right,
            Relation::Different => left != right,
        }
    }
}

impl Operation {
    /// Its names in the library's `nat` and `int`.
    fn names(self) -> [&'static str; 2] {
        match self {
            Operation::Plus => ["+", "int+"],
            Operation::Minus => ["-", "int-"],
            Operation::Times => ["*", "int*"],
            Operation::Min => ["min", "int-min"],
            Operation::Max => ["max", "int-max"],
            Operation::Div => ["div", "int-div"],
            Operation::Mod => ["mod", "int-mod"],
        }
    }
}

impl Term {
    fn written(&self, domain: Domain) -> String {
        match self {
            Term::Variable(number) => VARIABLES[*number].to_owned(),
            Term::Numeral(value) => value.to_string(),
            Term::Call(operation, operands) => {
                let [left, right] = operands.each_ref().map(|operand| operand.written(domain));
                let name = operation.names()[usize::from(domain == Domain::Int)];
                format!("({name} {left} {right})")
            }
        }
    }

    fn smtlib(&self, domain: Domain) -> String {
        let (operation, operands) = match self {
            Term::Call(operation, operands) => (operation, operands),
            Term::Numeral(value) if *value < 0 => return format!("(- {})", -value),
            _ => return self.written(domain),
        };
        let [left, right] = operands.each_ref().map(|operand| operand.smtlib(domain));
        let by_order =
            |then: &str, otherwise: &str| format!("(ite (<= {left} {right}) {then} {otherwise})");
        let call = format!("({} {left} {right})", operation.names()[0]);
        match operation {
            Operation::Min => by_order(&left, &right),
            Operation::Max => by_order(&right, &left),
            Operation::Minus if domain == Domain::Nat => by_order("0", &call),
            _ => call,
        }
    }

    fn value_at(&self, point: &Point, domain: Domain) -> Number {
        use dashu_int::ops::{DivEuclid, RemEuclid};
        let (operation, operands) = match self {
            Term::Variable(number) => return point[*number].clone(),
            Term::Numeral(value) => return Number::from(*value),
            Term::Call(operation, operands) => (operation, operands),
        };
        let [left, right] = operands.each_ref().map(|operand| operand.value_at(point, domain));
        match operation {
            Operation::Plus => left + right,
            Operation::Minus if domain == Domain::Nat => (left - right).max(Number::ZERO),
            Operation::Minus => left - right,
            Operation::Times => left * right,
            Operation::Min => left.min(right),
            Operation::Max => left.max(right),
            Operation::Div => left.div_euclid(right),
            Operation::Mod => left.rem_euclid(right).into(),
        }
    }
}
