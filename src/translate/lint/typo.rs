//! The warning `typo`. Undeclared names need no introduction, so a misspelt constant is a variable,
//! and a misspelt function is a new one.

use rustc_hash::FxHashMap;

use crate::base::budget::Budget;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::resolve::Names;
use crate::translate::signature::{Role, Signature, SortId};
use crate::translate::syntax::tree::{Expr, MacroRule, Module};

/// Warns of a variable in a pattern, where a constant of almost its name would fit.
pub(super) fn check_variables<'a>(
    macro_rules: impl Iterator<Item = &'a MacroRule<'a>>,
    names: &Names,
    signature: &Signature,
    problems: &mut Problems,
) {
    let is_constant = |name: &Symbol| {
        let operator = signature.operator(*name);
        operator.arguments.is_empty() && operator.role == Role::Constructor
    };
    let constants = Dictionary::new(
        signature.operators.keys().copied().filter(is_constant).chain([Symbol::new("nil")]),
    );
    let mut suspects: FxHashMap<Symbol, Vec<Symbol>> = names
        .meanings()
        .filter_map(|(_, meaning)| meaning.variable.filter(|found| !found.is_declared))
        .map(|found| found.name)
        .map(|name| (name, constants.neighbours(name).collect()))
        .collect();
    suspects.retain(|_, neighbours| !neighbours.is_empty());
    for macro_rule in macro_rules.filter(|_| !suspects.is_empty()) {
        let mut check = |argument: &Expr<'_>, sort: SortId| {
            let neighbours = suspects.get(&argument.symbol()).into_iter().flatten();
            let meant = neighbours.copied().find(|&constant| fits(constant, sort, signature));
            if let Some(meant) =
                meant.filter(|_| names.variable(argument).is_some_and(|found| !found.is_declared))
            {
                problems.push(misspelt_constant(argument, meant));
            }
        };
        macro_rule.for_each_pattern(&mut |pattern| {
            pattern.for_each(&mut |parent| {
                let sorts = signature
                    .operators
                    .get(&parent.symbol())
                    .into_iter()
                    .flat_map(|operator| &operator.arguments);
                parent
                    .arguments
                    .iter()
                    .zip(sorts)
                    .for_each(|(argument, &sort)| check(argument, sort));
            });
        });
    }
}

/// Two inferred sorts may be one that the slip has kept apart.
fn fits(constant: Symbol, expected: SortId, signature: &Signature) -> bool {
    let Some(found) = signature.operators.get(&constant).map(|operator| operator.result) else {
        return signature.sort(expected).is_inferred;
    };
    let are_inferred = [found, expected].iter().all(|&sort| signature.sort(sort).is_inferred);
    found == expected || (are_inferred && !matches!(constant.as_str(), "true" | "false"))
}

fn misspelt_constant(variable: &Expr<'_>, meant: Symbol) -> Problem {
    let name = brief(variable);
    let message = format!("`{name}` is a variable, but almost the constant `{}`", brief(meant));
    Problem::new(Code::Typo, variable.span, message)
        .label("this matches anything")
        .suggest(Some(meant))
        .help(format!("if it is meant as a variable, declare `(variables {name})`"))
        .mend_by_declaring("variables", variable)
}

/// Warns of a sort that is named only once, if one of almost its name is declared.
pub(super) fn check_sorts(modules: &[Module<'_>], problems: &mut Problems) {
    let declared = OrderedSet::from_iter(
        modules.iter().flat_map(|module| &module.sorts).map(|sort| sort.name.symbol),
    );
    let mut mentions = OrderedMap::<Symbol, Vec<Span>>::default();
    for module in modules.iter().filter(|module| !module.is_bundled) {
        let of_operators = module
            .operators()
            .flat_map(|operator| operator.arguments.iter().chain([&operator.result]));
        let of_theorems =
            module.theorems.iter().flat_map(|theorem| &theorem.sorts).map(|sorted| &sorted.sort);
        let mut pending = Vec::from_iter(of_operators.chain(of_theorems));
        while let Some(sort) = pending.pop() {
            pending.extend(&sort.arguments);
            if !declared.contains(&sort.name.symbol) && sort.name.symbol.as_str() != "Bool" {
                mentions.entry(sort.name.symbol).or_default().push(sort.name.span);
            }
        }
    }
    let known = Dictionary::new(declared.into_iter().chain([Symbol::new("Bool")]));
    for (name, places) in mentions {
        if let ([place], Some(meant)) = (&places[..], known.neighbours(name).next()) {
            let message = format!(
                "nothing declares the sort `{}`, which is almost `{}`",
                brief(name),
                brief(meant)
            );
            let problem = Problem::new(Code::Typo, *place, message).suggest(Some(meant));
            problems.push(
                problem
                    .help(format!("if it is right, declare `(sort {})`", brief(name)))
                    .mend_by_declaring("sort", name),
            );
        }
    }
}

/// Warns of a function that nothing introduces, if one of almost its name takes as many arguments.
pub(super) fn check_functions(names: &Names, problems: &mut Problems) {
    let functions = names.symbols.iter().filter(|(_, symbol)| symbol.arity > 0);
    let known = functions.clone().filter(|(_, symbol)| !symbol.is_unknown());
    let known = Dictionary::new(known.map(|(&name, _)| name));
    for (&name, symbol) in functions.filter(|(_, symbol)| symbol.is_unknown()) {
        if problems.has(Code::Undeclared, symbol.span) {
            continue;
        }
        // Short names of functions come in families, such as `car` and `cdr`.
        let is_likely = |other: &Symbol| {
            let [written, meant] = [name, *other].map(Symbol::as_str);
            let is_swap = written.len() == meant.len()
                && written.chars().all(|letter| meant.contains(letter));
            written.len() > SHORTEST || is_swap
        };
        let mut neighbours = known.neighbours(name).filter(is_likely);
        if let Some(meant) = neighbours.find(|other| names.symbols[other].arity == symbol.arity) {
            let name = brief(name);
            let message = format!("nothing defines `{name}`, which is almost `{}`", brief(meant));
            let problem = Problem::new(Code::Typo, symbol.span, message).suggest(Some(meant));
            problems.push(problem.help(format!(
                "if `{name}` is right, declare it, or add the file that defines it"
            )));
        }
    }
}

/// Any shorter name is one typo away from too many others.
const SHORTEST: usize = 3;

/// Names to look for near misses in, with a budget that keeps the time linear in their number.
struct Dictionary {
    names: Vec<Symbol>,
    budget: Budget,
}

impl Dictionary {
    fn new(names: impl Iterator<Item = Symbol>) -> Dictionary {
        let names: Vec<Symbol> = names.filter(|name| name.as_str().len() >= SHORTEST).collect();
        Dictionary { budget: Budget::new(1_000_000 + 50 * names.len() as u64), names }
    }

    fn neighbours(&self, written: Symbol) -> impl Iterator<Item = Symbol> {
        let is_searched = written.as_str().chars().count() >= SHORTEST
            && self.budget.spend(self.names.len() as u64).is_ok();
        let names = if is_searched { &self.names[..] } else { &[] };
        names.iter().copied().filter(move |known| is_one_typo(written.as_str(), known.as_str()))
    }
}

/// One letter added, dropped or changed, or two swapped. A digit or a sign is no slip: `state1`,
/// `state'` and `<=` differ from their neighbours on purpose.
fn is_one_typo(written: &str, known: &str) -> bool {
    if written.len().abs_diff(known.len()) > char::MAX.len_utf8() {
        return false;
    }
    let (mut written, mut known) = (written.chars(), known.chars());
    while written.clone().next().is_some_and(|first| known.as_str().starts_with(first)) {
        written.next();
        known.next();
    }
    while written.clone().next_back().is_some_and(|last| known.as_str().ends_with(last)) {
        written.next_back();
        known.next_back();
    }
    let is_letters =
        written.clone().chain(known.clone()).all(|c| c.is_alphabetic() || c == '-' || c == '_');
    is_letters
        && match (written.clone().count(), known.clone().count()) {
            (0, 1) | (1, 0) | (1, 1) => true,
            (2, 2) => written.eq(known.rev()),
            _ => false,
        }
}
