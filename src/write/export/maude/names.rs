//! The names of a Maude module.

use rustc_hash::FxHashMap;

use crate::base::ordered::OrderedMap;
use crate::base::term::Symbol;
use crate::translate::signature::{Signature, SortId, VariableSorts};
use crate::write::export::namer::{Dialect, Namer, spelt_out, starting_well};

/// Tokens that Maude reads as part of a declaration or a condition.
const RESERVED: [&str; 12] =
    ["=", "==", "=/=", "=>", "->", "~>", "/\\", "@", "if", "then", "else", "fi"];

const OPERATOR: Dialect = Dialect {
    accepts: |name| {
        !name.is_empty()
            && name.chars().all(is_name_character)
            && !name.starts_with('.')
            && !name.ends_with('.')
            && !name.starts_with("---")
            && !name.starts_with("***")
            && !RESERVED.contains(&name)
    },
    mend: |name| {
        let spelt =
            spelt_out(name, |character| is_name_character(character) && character != '.', '-');
        starting_well(spelt, char::is_alphanumeric, 'x')
    },
    quote: std::convert::identity,
};

const SORT: Dialect = Dialect {
    accepts: |name| {
        (VARIABLE.accepts)(name)
            && !name.contains('.')
            && !["<", "Universal", "from"].contains(&name)
    },
    ..OPERATOR
};

/// Maude lets most keywords pass in a declaration, but not these. No operator is at risk, since
/// its name is read as free text.
const VARIABLE: Dialect = Dialect {
    accepts: |name| (OPERATOR.accepts)(name) && !["strategy", "portal"].contains(&name),
    ..OPERATOR
};

/// `_` would make an operator mixfix, and `:` a variable of a name.
fn is_name_character(character: char) -> bool {
    !character.is_whitespace() && !character.is_control() && !"_()[]{},`\":\\".contains(character)
}

pub(super) struct Names {
    /// The name of each sort. For a kind, it is that of a sort above all of its own.
    pub(super) sorts: OrderedMap<SortId, String>,
    /// The sorts within the kinds.
    pub(super) members: OrderedMap<Symbol, String>,
    pub(super) operators: OrderedMap<Symbol, String>,
    /// The author's variables, which are declared at the kind. A variable of a module has one sort, so each
    /// further sort takes a new name.
    pub(super) variables: OrderedMap<(Symbol, SortId), String>,
    /// The helper variables of each sort for [`Helper::Value`].
    pub(super) values: OrderedMap<SortId, Vec<String>>,
    /// The helper variables of each sort for [`Helper::Temporary`].
    pub(super) temporaries: OrderedMap<SortId, Vec<String>>,
    enabled: FxHashMap<Symbol, String>,
    pub(super) truth: Truth,
    namer: Namer,
}

/// The sort and the values that `=/=` gives.
pub(super) enum Truth {
    /// They come from Maude's module `TRUTH`.
    Predefined,
    /// The specification has other uses for `Bool`, `true` or `false`.
    Own { sort: String, yes: String, no: String },
}

/// What a variable of the module's own is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Helper {
    /// It is declared at the sort, so that it matches only a defined term.
    Value,
    /// It is declared at the kind, and holds any normal form.
    Temporary,
}

impl Names {
    /// Names the sorts and symbols of `signature`, and the `variables` of each rule and `eval` form.
    pub(super) fn new(signature: &Signature, variables: &[VariableSorts]) -> Names {
        let mut sort_namer = Namer::default();
        let members = sort_namer.assign_symbols(SORT, signature.subsorts.kinds.keys().copied());
        let is_kind = |&id: &SortId| signature.subsorts.is_kind(signature.sort(id).name);
        let others = signature.sort_ids().filter(|id| !is_kind(id));
        let mut sorts = sort_namer.assign_sorts(SORT, others, signature);
        for kind in signature.sort_ids().filter(is_kind) {
            let top = format!("Any{}", signature.sort(kind).name.as_str());
            sorts.insert(kind, sort_namer.invent(SORT, &top));
        }

        let mut namer = Namer::default();
        let wishes = signature.operators.keys().map(|&name| (name, wish(name, signature)));
        let operators = namer.assign(OPERATOR, wishes);

        let is_redefined = sorts.values().chain(members.values()).any(|name| name == "Bool")
            || operators.values().any(|name| name == "true" || name == "false");
        let truth = if signature.boolean.is_none() && is_redefined {
            let yes = namer.invent(OPERATOR, "yes");
            let no = namer.invent(OPERATOR, "no");
            Truth::Own { sort: sort_namer.invent(SORT, "Answer"), yes, no }
        } else {
            namer.reserve("true");
            namer.reserve("false");
            Truth::Predefined
        };

        let wishes = variables.iter().flatten().map(|(&name, &sort)| ((name, sort), name.as_str()));
        let variables = namer.assign(VARIABLE, wishes);
        Names {
            sorts,
            members,
            operators,
            variables,
            values: OrderedMap::default(),
            temporaries: OrderedMap::default(),
            enabled: FxHashMap::default(),
            truth,
            namer,
        }
    }

    /// The helper variable of `sort` with this number. Numbers are asked for in order.
    pub(super) fn helper(&mut self, helper: Helper, sort: SortId, number: usize) -> String {
        let (known, wish) = match helper {
            Helper::Value => (self.values.entry(sort).or_default(), "V"),
            Helper::Temporary => (self.temporaries.entry(sort).or_default(), "T"),
        };
        if number == known.len() {
            known.push(self.namer.invent(OPERATOR, wish));
        }
        known[number].clone()
    }

    /// The predicate that says whether an ordinary rule of `function` applies.
    pub(super) fn enabled(&mut self, function: Symbol) -> String {
        let invent =
            || self.namer.invent(OPERATOR, &format!("enabled-{}", self.operators[&function]));
        self.enabled.entry(function).or_insert_with(invent).clone()
    }
}

/// The name of an operator, unless Maude would read it as a power of a successor, as it does `s^2`.
fn wish(operator: Symbol, signature: &Signature) -> &'static str {
    let name = operator.as_str();
    let Some((base, exponent)) = name.rsplit_once('^') else { return name };
    let is_successor =
        |sort| signature.counter(sort).is_some_and(|counter| counter.successor.as_str() == base);
    let is_power = signature.has_numerals
        && Symbol::new(exponent).is_digits()
        && signature.sort_ids().any(is_successor);
    if is_power { Symbol::new(&format!("{base}-{exponent}")).as_str() } else { name }
}

impl Truth {
    pub(super) fn sort(&self) -> &str {
        match self {
            Truth::Predefined => "Bool",
            Truth::Own { sort, .. } => sort,
        }
    }

    pub(super) fn yes(&self) -> &str {
        match self {
            Truth::Predefined => "true",
            Truth::Own { yes, .. } => yes,
        }
    }

    /// The condition that two normal forms differ.
    pub(super) fn differ(&self, left: &str, right: &str) -> String {
        match self {
            Truth::Predefined => format!("{left} =/= {right}"),
            Truth::Own { yes, .. } => format!("({left} =/= {right}) = {yes}"),
        }
    }
}
