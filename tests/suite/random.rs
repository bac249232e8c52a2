//! Random flat specifications over Booleans, numbers and lists.

use fastrand::Rng;
use macro_rule::Symbol;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Sort {
    Bool,
    Nat,
    List,
}

pub(crate) const DECLARATIONS: &str = "(sort Nat 0 (s Nat)) (sort List nil (cons Nat List))\n";

impl Sort {
    pub(crate) fn constructors(self) -> [(&'static str, &'static [Sort]); 2] {
        match self {
            Sort::Bool => [("true", &[]), ("false", &[])],
            Sort::Nat => [("0", &[]), ("s", &[Sort::Nat])],
            Sort::List => [("nil", &[]), ("cons", &[Sort::Nat, Sort::List])],
        }
    }

    fn variables(self) -> [&'static str; 6] {
        match self {
            Sort::Bool => ["a", "b", "c", "d", "a1", "b1"],
            Sort::Nat => ["x", "y", "z", "n", "h", "n1"],
            Sort::List => ["l", "k", "m", "r", "l1", "k1"],
        }
    }

    /// Every value whose constructors nest at most `depth` deep.
    pub(crate) fn values(self, depth: usize) -> Vec<String> {
        let constructors = self
            .constructors()
            .into_iter()
            .filter(|(_, arguments)| depth > 0 || arguments.is_empty());
        constructors
            .flat_map(|(name, arguments)| calls(name, arguments, depth.saturating_sub(1)))
            .collect()
    }
}

/// `name` applied to all values of `sorts` up to `depth`.
fn calls(name: &str, sorts: &[Sort], depth: usize) -> Vec<String> {
    let tuples = sorts.iter().fold(vec![Vec::new()], |tuples, sort| {
        let extended = |tuple: &Vec<String>| {
            sort.values(depth)
                .into_iter()
                .map(|value| [tuple.clone(), vec![value]].concat())
                .collect::<Vec<_>>()
        };
        tuples.iter().flat_map(extended).collect()
    });
    tuples.iter().map(|arguments| applied(name, arguments)).collect()
}

fn applied(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("({name} {})", arguments.join(" ")) }
}

pub(crate) struct Function {
    pub(crate) name: String,
    pub(crate) arguments: Vec<Sort>,
    pub(crate) result: Sort,
}

impl Function {
    /// On all values up to `depth`.
    pub(crate) fn calls(&self, depth: usize) -> Vec<String> {
        calls(&self.name, &self.arguments, depth)
    }
}

/// What a specification may have.
#[derive(Clone, Copy)]
pub(crate) struct Features {
    /// Rules at random places, beside those that split the arguments without overlap.
    pub(crate) overlaps: bool,
    /// `def` and binding equations.
    pub(crate) beyond_rec: bool,
    /// Calls of any function on any arguments. Otherwise every evaluation ends.
    pub(crate) loops: bool,
}

pub(crate) struct Random {
    pub(crate) text: String,
    pub(crate) functions: Vec<Function>,
}

impl Random {
    pub(crate) fn new(seed: u64, features: Features) -> Random {
        let mut rng = Rng::with_seed(seed);
        let sort =
            |rng: &mut Rng| *rng.choice(&[Sort::Bool, Sort::Nat, Sort::Nat, Sort::List]).unwrap();
        let functions: Vec<Function> = (0..rng.usize(1..=3))
            .map(|index| Function {
                name: format!("f{index}"),
                arguments: (0..rng.usize(1..=2)).map(|_| sort(&mut rng)).collect(),
                result: sort(&mut rng),
            })
            .collect();
        let mut generator = Generator {
            rng,
            features,
            functions: &functions,
            current: 0,
            text: DECLARATIONS.to_owned(),
        };
        (0..functions.len()).for_each(|index| generator.definition(index));
        Random { text: generator.text, functions }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = Symbol> {
        self.functions.iter().map(|function| Symbol::new(&function.name))
    }

    pub(crate) fn calls(&self, depth: usize) -> Vec<String> {
        self.functions.iter().flat_map(|function| function.calls(depth)).collect()
    }
}

#[derive(Clone)]
enum Pattern {
    Any(Sort),
    Constructor(&'static str, Vec<Pattern>),
}

/// The variables of a rule so far.
#[derive(Clone, Default)]
struct Scope {
    variables: Vec<(Sort, &'static str)>,
    /// Those strictly within the first argument.
    smaller: Vec<(Sort, &'static str)>,
}

struct Generator<'g> {
    rng: Rng,
    features: Features,
    functions: &'g [Function],
    current: usize,
    text: String,
}

impl Generator<'_> {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn definition(&mut self, index: usize) {
        self.current = index;
        let Function { name, arguments, result } = &self.functions[index];
        let sorts: Vec<String> = arguments.iter().map(|sort| format!("{sort:?}")).collect();
        self.text += &format!("(function {name} ({}) {result:?})\n", sorts.join(" "));

        let any =
            Pattern::Constructor("", arguments.iter().map(|&sort| Pattern::Any(sort)).collect());
        let mut sides = self.partition(&any, 3);
        while self.features.overlaps && self.chance(35) {
            let others = self.partition(&any, 2);
            sides.insert(self.rng.usize(..=sides.len()), self.rng.choice(others).unwrap());
        }
        for side in sides {
            let Pattern::Constructor(_, patterns) = side else { unreachable!() };
            let mut scope = Scope::default();
            let mut written = Vec::new();
            for (position, pattern) in patterns.iter().enumerate() {
                written.push(self.pattern(pattern, &mut scope));
                if position == 0 && matches!(pattern, Pattern::Constructor(..)) {
                    scope.smaller = scope.variables.clone();
                }
            }
            if !self.chance(8) {
                self.rules(&applied(name, &written), "", scope, 2);
            }
        }
    }

    /// Disjoint patterns that cover `pattern`.
    fn partition(&mut self, pattern: &Pattern, depth: usize) -> Vec<Pattern> {
        if depth == 0 || self.chance(25) {
            return vec![pattern.clone()];
        }
        self.split(pattern).iter().flat_map(|part| self.partition(part, depth - 1)).collect()
    }

    fn split(&mut self, pattern: &Pattern) -> Vec<Pattern> {
        match pattern {
            Pattern::Any(sort) => (sort.constructors().iter())
                .map(|(name, sorts)| {
                    Pattern::Constructor(
                        name,
                        sorts.iter().map(|&sort| Pattern::Any(sort)).collect(),
                    )
                })
                .collect(),
            Pattern::Constructor(_, arguments) if arguments.is_empty() => vec![pattern.clone()],
            Pattern::Constructor(name, arguments) => {
                let at = self.rng.usize(..arguments.len());
                let with = |part| {
                    Pattern::Constructor(
                        name,
                        [&arguments[..at], &[part], &arguments[at + 1..]].concat(),
                    )
                };
                self.split(&arguments[at]).into_iter().map(with).collect()
            }
        }
    }

    fn pattern(&mut self, pattern: &Pattern, scope: &mut Scope) -> String {
        match pattern {
            Pattern::Any(sort) => {
                let again = self.variable(*sort, &scope.variables).filter(|_| self.chance(10));
                again.unwrap_or_else(|| self.new_variable(*sort, scope))
            }
            Pattern::Constructor(name, arguments) => applied(
                name,
                &arguments.iter().map(|argument| self.pattern(argument, scope)).collect::<Vec<_>>(),
            ),
        }
    }

    fn new_variable(&mut self, sort: Sort, scope: &mut Scope) -> String {
        let free =
            sort.variables().into_iter().filter(|name| !scope.variables.contains(&(sort, name)));
        let name = self.rng.choice(free.take(3).collect::<Vec<_>>()).unwrap_or(sort.variables()[0]);
        scope.variables.push((sort, name));
        name.to_owned()
    }

    fn variable(&mut self, sort: Sort, among: &[(Sort, &'static str)]) -> Option<String> {
        let fitting: Vec<_> = among.iter().filter(|(found, _)| *found == sort).collect();
        self.rng.choice(fitting).map(|(_, name)| (*name).to_owned())
    }

    /// Rules for one left-hand side, whose conditions exclude each other.
    fn rules(&mut self, lhs: &str, conditions: &str, mut scope: Scope, depth: usize) {
        if depth == 0 || self.chance(50) {
            let rhs = self.term(self.functions[self.current].result, &scope, 3);
            self.text += &format!("(macro-rule {lhs} (case ({conditions}) {rhs}))\n");
            return;
        }
        let sort = self.rng.choice(&scope.variables).map_or(Sort::Nat, |&(sort, _)| sort);
        let (left, right) = (self.term(sort, &scope, 2), self.term(sort, &scope, 1));
        let alternatives = match self.rng.u8(..10) {
            0 if self.features.beyond_rec => vec![format!("(def {left})")],
            1 | 2 if self.features.beyond_rec => {
                let [(first, _), (second, sorts)] = sort.constructors();
                self.rules(
                    lhs,
                    &format!("{conditions} (= {left} {first})"),
                    scope.clone(),
                    depth - 1,
                );
                let variables: Vec<_> =
                    sorts.iter().map(|&sort| self.new_variable(sort, &mut scope)).collect();
                vec![format!("(= {} {left})", applied(second, &variables))]
            }
            3 | 4 => {
                let test = self.term(Sort::Bool, &scope, 2);
                vec![format!("(= {test} true)"), format!("(= {test} false)")]
            }
            _ => vec![format!("(= {left} {right})"), format!("(# {left} {right})")],
        };
        for alternative in alternatives {
            if !self.chance(8) {
                self.rules(lhs, &format!("{conditions} {alternative}"), scope.clone(), depth - 1);
            }
        }
    }

    fn term(&mut self, sort: Sort, scope: &Scope, depth: usize) -> String {
        if depth > 0
            && self.chance(45)
            && let Some(call) = self.call(sort, scope, depth - 1)
        {
            return call;
        }
        if self.chance(60)
            && let Some(variable) = self.variable(sort, &scope.variables)
        {
            return variable;
        }
        let choices =
            sort.constructors().into_iter().filter(|(_, sorts)| depth > 0 || sorts.is_empty());
        let (name, sorts) = self.rng.choice(choices.collect::<Vec<_>>()).unwrap();
        applied(
            name,
            &sorts.iter().map(|&sort| self.term(sort, scope, depth - 1)).collect::<Vec<_>>(),
        )
    }

    fn call(&mut self, sort: Sort, scope: &Scope, depth: usize) -> Option<String> {
        let is_free = self.features.loops && self.chance(30);
        let known = if is_free { self.functions } else { &self.functions[..=self.current] };
        let function = self
            .rng
            .choice(known.iter().filter(|function| function.result == sort).collect::<Vec<_>>())?;
        let mut arguments: Vec<_> =
            function.arguments.iter().map(|&sort| self.term(sort, scope, depth)).collect();
        if !is_free && function.name == self.functions[self.current].name {
            arguments[0] = self.variable(function.arguments[0], &scope.smaller)?;
        }
        Some(applied(&function.name, &arguments))
    }
}
