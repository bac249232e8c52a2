//! Well-sorted definitions of `f`, as S-expressions.

use std::fmt;

use fastrand::Rng;

/// `pred` and `first` are partial.
pub(super) const PRELUDE: &str = "(wildcard _) (sort-variables a)
(sort Nat 0 (s Nat)) (sort Colour red green blue)
(sort (List a) nil (cons a (List a))) (sort (Option a) none (some a)) (sort (Pair a b) (pair a b))
(macro-rule (pred (s n)) n)
(function first ((List a)) a) (macro-rule (first (cons x l)) x)
(macro-rule (small n) (if ((@ n (s (s m)))) false true))
";

#[derive(Clone)]
pub(super) enum Sexp {
    Name(String),
    List(Vec<Sexp>),
}

impl fmt::Display for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Sexp::Name(name) => f.write_str(name),
            Sexp::List(items) => {
                write!(f, "({})", Vec::from_iter(items.iter().map(Sexp::to_string)).join(" "))
            }
        }
    }
}

fn form(head: &str, operands: impl IntoIterator<Item = Sexp>) -> Sexp {
    let items: Vec<Sexp> = [Sexp::Name(head.into())].into_iter().chain(operands).collect();
    if items.len() == 1 { Sexp::Name(head.into()) } else { Sexp::List(items) }
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Nat,
    Colour,
    Colours,
    Nats,
    Option,
    Pair,
}

impl Sort {
    const ALL: [Sort; 6] =
        [Sort::Nat, Sort::Colour, Sort::Colours, Sort::Nats, Sort::Option, Sort::Pair];

    fn written(self) -> &'static str {
        ["Nat", "Colour", "(List Colour)", "(List Nat)", "(Option Nat)", "(Pair Nat Nat)"]
            [self as usize]
    }

    fn constructors(self) -> &'static [(&'static str, &'static [Sort])] {
        match self {
            Sort::Nat => &[("0", &[]), ("s", &[Sort::Nat]), ("2", &[])],
            Sort::Colour => &[("red", &[]), ("green", &[]), ("blue", &[])],
            Sort::Colours => &[("nil", &[]), ("cons", &[Sort::Colour, Sort::Colours])],
            Sort::Nats => &[("nil", &[]), ("cons", &[Sort::Nat, Sort::Nats])],
            Sort::Option => &[("none", &[]), ("some", &[Sort::Nat])],
            Sort::Pair => &[("pair", &[Sort::Nat, Sort::Nat])],
        }
    }
}

#[derive(Clone)]
struct Variable {
    name: String,
    sort: Sort,
    can_be_matched: bool,
}

type Scope = Vec<Variable>;

pub(super) struct Definition {
    seed: u64,
    sorts: [Sort; 3],
    pub(super) body: Sexp,
}

impl Definition {
    pub(super) fn random(seed: u64) -> Definition {
        let mut generator = Generator(Rng::with_seed(seed));
        let sorts = [(); 3].map(|()| generator.sort());
        let scope = ["x", "y"].into_iter().zip(sorts).map(|(name, sort)| Variable {
            name: name.into(),
            sort,
            can_be_matched: true,
        });
        Definition { seed, sorts, body: generator.meta_term(sorts[2], &scope.collect(), 3) }
    }

    pub(super) fn calls(&self) -> Vec<String> {
        let mut generator = Generator(Rng::with_seed(self.seed));
        (0..12)
            .map(|_| {
                form("f", [0, 1].map(|index| generator.value(self.sorts[index], 3))).to_string()
            })
            .collect()
    }
}

impl fmt::Display for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second, result] = self.sorts.map(Sort::written);
        writeln!(f, "(function f ({first} {second}) {result}) (macro-rule (f x y) {})", self.body)
    }
}

struct Generator(Rng);

impl Generator {
    fn sort(&mut self) -> Sort {
        self.0.choice(Sort::ALL).unwrap()
    }

    fn constructed(
        &mut self,
        sort: Sort,
        depth: usize,
        mut part: impl FnMut(&mut Self, Sort, usize) -> Sexp,
    ) -> Sexp {
        let (name, sorts) = if depth == 0 {
            &sort.constructors()[0]
        } else {
            self.0.choice(sort.constructors()).unwrap()
        };
        form(name, sorts.iter().map(|&sort| part(self, sort, depth.saturating_sub(1))))
    }

    fn value(&mut self, sort: Sort, depth: usize) -> Sexp {
        self.constructed(sort, depth, Self::value)
    }

    /// With `inner` above 0, it may hold meta-terms.
    fn term(&mut self, sort: Sort, scope: &Scope, depth: usize, inner: usize) -> Sexp {
        let variable =
            self.0.choice(Vec::from_iter(scope.iter().filter(|variable| variable.sort == sort)));
        match (self.0.u8(..10), variable, sort) {
            (0..5, Some(variable), _) => form(&variable.name, []),
            (5, _, Sort::Nat) if depth > 0 => {
                form("pred", [self.term(sort, scope, depth - 1, inner)])
            }
            (5, _, Sort::Colour) if depth > 0 => {
                form("first", [self.term(Sort::Colours, scope, depth - 1, inner)])
            }
            (6.., ..) if inner > 0 && depth < 2 => self.meta_term(sort, scope, inner),
            _ => self.constructed(sort, depth, |generator, sort, depth| {
                generator.term(sort, scope, depth, inner)
            }),
        }
    }

    /// The first name that is free, so that neighbouring scopes have the same ones.
    fn bind(sort: Sort, can_be_matched: bool, scope: &mut Scope) -> Sexp {
        let name = format!("v{}", scope.len());
        scope.push(Variable { name: name.clone(), sort, can_be_matched });
        Sexp::Name(name)
    }

    fn pattern(&mut self, sort: Sort, depth: usize, first_own: usize, scope: &mut Scope) -> Sexp {
        self.constructed(sort, depth, |generator, sort, depth| {
            match (generator.0.u8(..8), scope[first_own..].iter().find(|own| own.sort == sort)) {
                (0..2, _) => generator.pattern(sort, depth, first_own, scope),
                (2, _) => form("_", []),
                (3..5, Some(again)) => form(&again.name, []),
                _ => Generator::bind(sort, true, scope),
            }
        })
    }

    fn condition(&mut self, scope: &mut Scope, depth: usize) -> Sexp {
        let (sort, matchable) = (
            self.sort(),
            self.0.choice(Vec::from_iter(
                (0..scope.len()).filter(|&index| scope[index].can_be_matched),
            )),
        );
        match (self.0.u8(..if depth == 0 { 9 } else { 12 }), matchable) {
            (0..4, Some(index)) => {
                scope[index].can_be_matched = false;
                form(
                    "@",
                    [
                        form(&scope[index].name, []),
                        self.pattern(scope[index].sort, 3, scope.len(), scope),
                    ],
                )
            }
            (4, _) => {
                let subject = form("pred", [self.term(Sort::Nat, scope, 1, 0)]);
                form("@", [subject, self.pattern(Sort::Nat, 3, scope.len(), scope)])
            }
            (5, _) => form(
                "let",
                [
                    self.constructed(Sort::Pair, 2, |generator, sort, _| {
                        generator.term(sort, scope, 1, 0)
                    }),
                    Generator::bind(Sort::Pair, false, scope),
                ],
            ),
            (6, _) => form("small", [self.term(Sort::Nat, scope, 2, 0)]),
            (9, _) => form("not", [self.condition(&mut scope.clone(), depth - 1)]),
            (10.., _) => {
                let (keyword, mut after) = (self.0.choice(["or", "or*"]).unwrap(), scope.clone());
                let operands = [(); 2].map(|()| {
                    let mut own = scope.clone();
                    let operand = form("and*", self.conditions(&mut own, depth - 1));
                    // What only one alternative binds cannot be used, but its name is taken.
                    after
                        .iter_mut()
                        .zip(&own)
                        .for_each(|(outer, inner)| outer.can_be_matched &= inner.can_be_matched);
                    after.extend(own.drain(after.len().min(own.len())..).map(|_| Variable {
                        name: "red".into(),
                        sort: Sort::Colour,
                        can_be_matched: false,
                    }));
                    operand
                });
                *scope = after;
                form(keyword, operands)
            }
            _ => form(
                self.0.choice(["=", "#"]).unwrap(),
                [(); 2].map(|()| self.term(sort, scope, 2, 0)),
            ),
        }
    }

    fn conditions(&mut self, scope: &mut Scope, depth: usize) -> Vec<Sexp> {
        (0..self.0.usize(1..3)).map(|_| self.condition(scope, depth)).collect()
    }

    fn meta_term(&mut self, sort: Sort, scope: &Scope, depth: usize) -> Sexp {
        if depth == 0 || (depth < 3 && self.0.bool()) {
            return self.term(sort, scope, 2, depth.min(1));
        }
        let mut items = Vec::new();
        for _ in 0..self.0.usize(1..3) {
            let mut inner = scope.clone();
            items.extend([
                Sexp::List(self.conditions(&mut inner, 1)),
                self.meta_term(sort, &inner, depth - 1),
            ]);
        }
        if self.0.u8(..5) > 0 {
            items.extend([form("else", []), self.meta_term(sort, scope, depth - 1)]);
        }
        form("case", items)
    }
}
