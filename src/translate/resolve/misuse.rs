//! Reports the names that are used in two ways, are probably misread, or stand in the wrong place.

use rustc_hash::FxHashSet;

use super::names::Names;
use super::theorems;
use super::usage::{FileUsage, Usage};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems, Proposal};
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::syntax::keyword;
use crate::translate::syntax::tree::{Atom, AtomKind, Expr, MacroRule, Module, Name};

/// Also marks as broken each macro-rule whose error would only cause more if it were expanded.
pub(super) fn report(
    modules: &mut [Module<'_>],
    usages: &[FileUsage<'_>],
    names: &Names,
    problems: &mut Problems,
) {
    report_clashes(usages, names, problems);
    theorems::check_names(modules, usages, &names.symbols, problems);
    warn_of_misreadings(usages, names, problems);
    for (module, usage) in modules.iter_mut().zip(usages) {
        check_positions(module, usage, names, problems);
    }
}

/// A place, with a few words on what a name is there.
type Remark = (Span, &'static str);

/// Reports each name that is two kinds of thing, once.
fn report_clashes(usages: &[FileUsage<'_>], names: &Names, problems: &mut Problems) {
    let mut reported = FxHashSet::default();
    for (&name, usage) in usages.iter().flat_map(|file| &file.names) {
        let Some(uses) = clashing_uses(name, usage, names) else { continue };
        if !reported.insert(name) {
            continue;
        }
        let [(earlier, earlier_role), (later, later_role)] = in_reading_order(uses, usages);
        let name = brief(name);
        let message = format!("`{name}` is both {earlier_role} and {later_role}");
        let mut help = "rename one of the two".to_owned();
        if usage.applications.is_empty() && usage.declared_constant.is_none() {
            help += &format!(", or declare `(variables {name})` in the file that has it bare");
        }
        problems.push(
            Problem::new(Code::NameClash, later, message)
                .label(format!("{later_role} here"))
                .also(earlier, format!("{earlier_role} here"))
                .help(help),
        );
    }
}

fn clashing_uses(name: Symbol, usage: &Usage, names: &Names) -> Option<[Remark; 2]> {
    let as_function = || Some((names.function(name)?.span, "a function"));
    Some(match (usage.declared_variable, usage.declared_constant) {
        (Some(variable), Some(constant)) => [(variable, "a variable"), (constant, "a constant")],
        // A variable that is declared with its sort, as in REC, may also be a function.
        (Some(_), None) if usage.variable_sort.is_some() => return None,
        // A declared variable stays in its file, so only that file's functions clash.
        (Some(variable), None) => {
            [(variable, "a variable"), (usage.applications.first()?.span, "a function")]
        }
        (None, Some(constant)) => [(constant, "a constant"), as_function()?],
        (None, None) => [(usage.bare?, "a bare name"), as_function()?],
    })
}

/// An included file is read before the one that includes it, though its spans come after.
fn in_reading_order(mut remarks: [Remark; 2], usages: &[FileUsage<'_>]) -> [Remark; 2] {
    let file_of = |span: Span| {
        usages.iter().position(|file| file.texts.iter().any(|text| text.contains(span)))
    };
    remarks.sort_by_key(|&(span, _)| (file_of(span), span));
    remarks
}

/// Warns of each undeclared name that is probably not read as its author means it.
fn warn_of_misreadings(usages: &[FileUsage<'_>], names: &Names, problems: &mut Problems) {
    let every_usage = || usages.iter().flat_map(|file| &file.names);
    let declared_constants: FxHashSet<Symbol> = every_usage()
        .filter(|(_, usage)| usage.declared_constant.is_some())
        .map(|(&name, _)| name)
        .collect();
    for (&name, usage) in every_usage() {
        let symbol = names.symbols.get(&name);
        let is_declared = symbol.is_some_and(|symbol| symbol.is_declared)
            || usage.declared_variable.is_some()
            || declared_constants.contains(&name);
        if is_declared {
            continue;
        }
        if let Some(meant) = keyword::in_another_case(name.as_str())
            && let Some(span) = usage.first
        {
            let message = format!("`{name}` is not `{meant}`: names are case-sensitive");
            problems.push(Problem::new(Code::LetterCase, span, message).suggest(Some(meant)));
        }
        let Some(symbol) = symbol else { continue };
        if let Some(whole) = usage.whole
            && name.as_str() == "_"
        {
            problems.push(underscore_as_constant(name, whole));
        }
        if let Some(in_lhs) = usage.within_lhs
            && symbol.arity == 0
            && !name.is_literal()
        {
            problems.push(constant_in_lhs(name, symbol.span, in_lhs, usages));
        }
    }
}

fn underscore_as_constant(underscore: Symbol, whole_pattern: Span) -> Problem {
    Problem::new(Code::AmbiguousName, whole_pattern, "`_` is read as a constant")
        .label("a name that is a whole pattern matches only itself")
        .help("to match anything, declare `(wildcard _)`; for the remaining cases, write `else`")
        .mend_by_declaring("wildcard", underscore)
}

fn constant_in_lhs(
    symbol: Symbol,
    reason: Span,
    in_lhs: Span,
    usages: &[FileUsage<'_>],
) -> Problem {
    let name = brief(symbol);
    let remarks = [
        (reason, "standing alone here makes it a constant"),
        (in_lhs, "so here it matches only itself"),
    ];
    let [(earlier, earlier_text), (later, later_text)] = in_reading_order(remarks, usages);
    Problem::new(Code::AmbiguousName, later, format!("`{name}` is read as a constant"))
        .label(later_text)
        .also(earlier, earlier_text)
        .help(format!("say which you mean: `(constants {name})` or `(variables {name})`"))
        .mend_by_declaring("constants", symbol)
        .mend_by_declaring("variables", symbol)
}

/// Checks the places where the grammar wants a variable, or anything but one. A macro-rule with
/// such an error is marked as broken, and a theorem is dropped.
fn check_positions(
    module: &mut Module<'_>,
    usage: &FileUsage<'_>,
    names: &Names,
    problems: &mut Problems,
) {
    for doubtful in &usage.doubtful {
        let binds_variable = doubtful.bound.is_some_and(|id| names.meaning(id).variable.is_some());
        if !binds_variable && let Some(problem) = misplaced_name(doubtful.atom, names) {
            problems.push(problem);
            module.macro_rules[doubtful.macro_rule].is_broken = true;
        }
    }
    module.theorems.retain(|theorem| {
        let errors_before = problems.error_count();
        theorem.for_each_atom(&mut |atom| {
            if atom.opens_list {
                problems.extend(misplaced_name(atom, names));
            }
        });
        problems.error_count() == errors_before
    });
    for macro_rule in &mut module.macro_rules {
        check_measure(macro_rule, names, problems);
        if names.is_variable(macro_rule.head) {
            let name = macro_rule.head.name;
            problems.push(variable_as_lhs(name, &usage.names[&name.symbol]));
            macro_rule.is_broken = true;
        }
    }
}

/// Catches `:decreases (length l)`, which lacks the parentheses of its list.
fn check_measure(macro_rule: &mut MacroRule<'_>, names: &Names, problems: &mut Problems) {
    let Some(first) = macro_rule.measure.first() else { return };
    if first.is_bare() && !names.is_variable(first) && names.function(first.symbol()).is_some() {
        let problem = Problem::syntax(first.span, "expected a list of terms, found one term");
        let help = format!("even one term goes in a list: `:decreases (({} ...))`", brief(first));
        problems.push(problem.help(help).mend(Proposal::Enclose(first.span)));
        macro_rule.measure = &[];
        macro_rule.is_broken = true;
    }
}

fn variable_as_lhs(Name { symbol, span }: Name, usage: &Usage) -> Problem {
    Problem::syntax(span, format!("the left-hand side `{}` is a variable", brief(symbol)))
        .also(usage.declared_variable.or(usage.bound).unwrap_or(span), "this makes it one")
        .help("a left-hand side is a constant or a call, as in `(f x)`")
}

/// The error in an atom that the parser could not judge without knowing what its names are.
fn misplaced_name(atom: &Atom<'_>, names: &Names) -> Option<Problem> {
    let is_function = |name: &Expr<'_>| names.function(name.symbol()).is_some();
    match atom.kind {
        AtomKind::MatchTerm { term, pattern } if names.is_variable(pattern) => {
            let help =
                format!("the variable comes first: `(@ {} {})`", brief(pattern), brief(term));
            Some(Problem::syntax(term.span, "`@` takes its pattern last").help(help))
        }
        AtomKind::Predicate(name) if !names.is_variable(name) && is_function(name) => {
            Some(Problem::forgotten_list(name.name))
        }
        // A function in that place is a `name-clash`.
        AtomKind::Match { variable, pattern: other, .. }
        | AtomKind::Let { variable, term: other, .. }
            if !names.is_variable(variable) && !is_function(variable) =>
        {
            Some(constant_as_variable(atom, variable, other, names))
        }
        _ => None,
    }
}

/// The error for a match or a `let` on the constant `name`. `other` is the atom's other operand.
fn constant_as_variable(
    atom: &Atom<'_>,
    name: &Expr<'_>,
    other: &Expr<'_>,
    names: &Names,
) -> Problem {
    let is_let = matches!(atom.kind, AtomKind::Let { .. });
    let verb = if is_let { "bound by `let`" } else { "matched" };
    let constant = brief(name);
    let message = format!("`{constant}` is a constant, so it cannot be {verb}");
    let mut problem = Problem::syntax(name.span, message);
    if !name.symbol().is_literal() {
        problem = problem.also(names.symbols[&name.symbol()].span, "this makes it a constant");
    }
    if other.is_bare() && !other.symbol().is_literal() {
        let keyword = atom.keyword().expect("a match or a `let` has a keyword");
        let other = brief(other);
        let [first, second] = if is_let { [&constant, &other] } else { [&other, &constant] };
        problem = problem.help(format!("are they swapped? `({keyword} {first} {second})`"));
    }
    problem
        .help(format!("to make it a variable, declare `(variables {constant})`"))
        .mend_by_declaring("variables", name)
}
