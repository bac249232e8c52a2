//! The format `tptp`: typed first-order axioms (TFF).

use super::logic;
use super::namer::{Dialect, Namer, spelt_out, starting_well};
use super::script::{SOFT, Script, applied, spell};
use crate::base::diagnostic::Problems;
use crate::base::ordered::OrderedMap;
use crate::base::rule::{Rule, Test};
use crate::base::term::{Notation, Symbol, Term};
use crate::translate::signature::{Signature, SortId};
use crate::translate::specification::Specification;

const LOGIC: &str = "TPTP";
/// Up to this many constructors are told apart pair by pair, which provers handle best. More are
/// numbered, which keeps the text linear.
const MOST_PAIRWISE: usize = 24;

const FUNCTOR: Dialect = Dialect {
    accepts: |name| !name.is_empty() && name.chars().all(is_printable) && !name.starts_with('$'),
    mend: |name| spelt_out(name, |character| is_printable(character) && character != '$', '_'),
    quote: |name| {
        if name.starts_with(|first: char| first.is_ascii_lowercase()) && name.chars().all(is_word) {
            name
        } else {
            format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'"))
        }
    },
};

const VARIABLE: Dialect = Dialect {
    accepts: |name| {
        name.starts_with(|first: char| first.is_ascii_uppercase()) && name.chars().all(is_word)
    },
    mend: |name| {
        let mut name =
            starting_well(spelt_out(name, is_word, '_'), |first| first.is_ascii_alphabetic(), 'X');
        name[..1].make_ascii_uppercase();
        name
    },
    quote: std::convert::identity,
};

fn is_printable(character: char) -> bool {
    matches!(character, ' '..='~')
}

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub(super) fn script(specification: &Specification, problems: &mut Problems) -> Script {
    let signature = specification.signature();
    logic::refuse_equational_attributes(signature, LOGIC, problems);

    let mut namer = Namer::default();
    let operators = namer.assign_symbols(FUNCTOR, signature.operators.keys().copied());
    let sorts = namer.assign_sorts(FUNCTOR, signature.sort_ids(), signature);
    let mut encoding =
        Encoding { signature, operators, sorts, namer, script: Script::default(), formulas: 0 };

    encoding.types();
    for sort in signature.sort_ids() {
        encoding.script.gap();
        encoding.constructor_axioms(sort);
    }
    encoding.script.gap();
    for rule in specification.rules() {
        encoding.rule(&logic::total(rule, signature, LOGIC, problems));
    }
    encoding.script
}

/// The names of a signature, and the script so far.
struct Encoding<'t> {
    signature: &'t Signature,
    operators: OrderedMap<Symbol, String>,
    sorts: OrderedMap<SortId, String>,
    namer: Namer,
    script: Script,
    /// How many formulas there are, which gives each a name of its own.
    formulas: usize,
}

/// A constructor applied to variables.
struct ConstructorTerm {
    term: String,
    variables: Vec<String>,
    /// Each variable with its sort.
    binders: Vec<String>,
}

impl Encoding<'_> {
    fn formula(&mut self, name: &str, role: &str, formula: &str) {
        self.formulas += 1;
        self.script.line(format_args!("tff({name}_{}, {role},{SOFT}{formula}).", self.formulas));
    }

    /// Declares the sorts and the symbols.
    fn types(&mut self) {
        let signature = self.signature;
        self.script.glossary("%", signature, &self.sorts, &self.operators);
        for sort in signature.sort_ids() {
            self.formula("sort", "type", &format!("{}: $tType", self.sorts[&sort]));
        }
        for (name, operator) in &signature.operators {
            let arguments: Vec<&str> =
                operator.arguments.iter().map(|sort| self.sorts[sort].as_str()).collect();
            let domain = match arguments[..] {
                [] => String::new(),
                [only] => format!("{only} > "),
                _ => format!("({}) > ", arguments.join(" * ")),
            };
            let declaration =
                format!("{}: {domain}{}", self.operators[name], self.sorts[&operator.result]);
            self.formula("symbol", "type", &declaration);
        }
    }

    fn axiom(&mut self, name: &str, formula: &str) {
        self.formula(name, "axiom", formula);
    }

    /// `constructor` applied to variables whose names start with `letter`.
    fn constructor_term(&self, constructor: Symbol, letter: char) -> ConstructorTerm {
        let sorts = &self.signature.operator(constructor).arguments;
        let variables: Vec<String> =
            (1..=sorts.len()).map(|number| format!("{letter}{number}")).collect();
        let binders = variables
            .iter()
            .zip(sorts)
            .map(|(name, sort)| format!("{name}: {}", self.sorts[sort]))
            .collect();
        let term = applied(&self.operators[&constructor], &variables);
        ConstructorTerm { term, variables, binders }
    }

    /// Says that the constructors of a sort are distinct and injective; and if it is closed, exhaustive.
    fn constructor_axioms(&mut self, id: SortId) {
        let sort = self.signature.sort(id);
        let terms = |letter| -> Vec<_> {
            sort.constructors.iter().map(|&name| self.constructor_term(name, letter)).collect()
        };
        let lefts = terms('X');
        let rights = terms('Y');
        if lefts.len() > MOST_PAIRWISE {
            self.number_constructors(id, &lefts);
        } else {
            self.distinguish_pairwise(&lefts, &rights);
        }
        for (left, right) in lefts.iter().zip(&rights) {
            if !left.variables.is_empty() {
                self.injectivity(left, right);
            }
        }
        if sort.is_closed() {
            self.exhaustiveness(id, &rights);
        }
    }

    fn distinguish_pairwise(&mut self, lefts: &[ConstructorTerm], rights: &[ConstructorTerm]) {
        for (index, left) in lefts.iter().enumerate() {
            for right in &rights[index + 1..] {
                let body = format!("{} != {}", left.term, right.term);
                self.axiom("distinct", &for_both(left, right, body));
            }
        }
    }

    fn injectivity(&mut self, left: &ConstructorTerm, right: &ConstructorTerm) {
        let pairs = left.variables.iter().zip(&right.variables);
        let equations: Vec<String> = pairs.map(|(x, y)| format!("{x} = {y}")).collect();
        let body = format!("{} = {}{SOFT}=> ({})", left.term, right.term, equations.join(" & "));
        self.axiom("injective", &for_both(left, right, body));
    }

    fn exhaustiveness(&mut self, sort: SortId, constructors: &[ConstructorTerm]) {
        let cases: Vec<String> = constructors
            .iter()
            .map(|case| quantified('?', &case.binders, format!("X = {}", case.term)))
            .collect();
        let binder = format!("X: {}", self.sorts[&sort]);
        self.axiom("exhaustive", &quantified('!', &[binder], cases.join(&format!("{SOFT}| "))));
    }

    /// Maps each constructor to a numeral, which TPTP takes to differ from all others.
    fn number_constructors(&mut self, sort: SortId, constructors: &[ConstructorTerm]) {
        let tag = self.namer.invent(FUNCTOR, "constructor_of");
        self.formula("symbol", "type", &format!("{tag}: {} > $int", self.sorts[&sort]));
        for (number, constructor) in constructors.iter().enumerate() {
            let body = format!("{tag}({}) = {number}", constructor.term);
            self.axiom("distinct", &quantified('!', &constructor.binders, body));
        }
    }

    /// Adds `rule` as an axiom: for all its variables, its conditions imply its equation.
    fn rule(&mut self, rule: &Rule) {
        let sorts = self.signature.sorts_in_rule(rule);
        let variables = Namer::default().assign_symbols(VARIABLE, sorts.keys().copied());
        let term =
            |term: &Term| spell(term, Notation::CALL, &self.operators, |name| &variables[&name]);
        let premises = rule.conditions().iter().filter_map(|condition| match condition.test() {
            Test::Equal([left, right]) => Some(format!("{} = {}", term(left), term(right))),
            Test::Unequal([left, right]) => Some(format!("{} != {}", term(left), term(right))),
            Test::Defined(_) => None,
        });
        let premises: Vec<String> = premises.collect();
        let mut body = format!("{} = {}", term(&rule.lhs), term(&rule.rhs));
        if !premises.is_empty() {
            body = format!("({}){SOFT}=> {body}", premises.join(" & "));
        }
        let binders: Vec<_> = sorts
            .iter()
            .map(|(name, sort)| format!("{}: {}", variables[name], self.sorts[sort]))
            .collect();
        let name = if rule.is_lemma() { "lemma" } else { "rule" };
        self.axiom(name, &quantified('!', &binders, body));
    }
}

/// `body`, for all values of the variables of both terms.
fn for_both(left: &ConstructorTerm, right: &ConstructorTerm, body: String) -> String {
    quantified('!', &[&left.binders[..], &right.binders].concat(), body)
}

fn quantified(quantifier: char, binders: &[String], body: String) -> String {
    if binders.is_empty() {
        body
    } else {
        format!("({quantifier} [{}] : ({body}))", binders.join(", "))
    }
}
