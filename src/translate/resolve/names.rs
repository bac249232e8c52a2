//! Decides which names are variables, and reports those that are used in two ways.
//!
//! For a bare name the first of these that applies decides, for its whole file:
//!
//! 1. A declaration says so, or it is a constant in another file.
//! 2. `true`, `false`, `nil` and runs of digits are constants.
//! 3. What is matched, or bound by a `let`, is a variable.
//! 4. What is a whole pattern, or a whole left-hand side, is a constant.
//! 5. It is a variable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::theorems;
use super::usage::{Application, FileUsage, Usage};
use crate::base::diagnostic::wording::{brief, counted};
use crate::base::diagnostic::{Code, Problem, Problems, Proposal};
use crate::base::ordered::OrderedMap;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::syntax::keyword;
use crate::translate::syntax::tree::{Atom, AtomKind, Expr, Module, Name, NameId};

/// The names of a specification.
#[derive(Debug)]
pub(crate) struct Names {
    /// The functions and constants, which all files share, in the order of the source.
    pub(crate) symbols: OrderedMap<Symbol, SymbolUse>,
    /// By [`NameId`].
    meanings: Vec<Meaning>,
    /// What the numerals stand for.
    numerals: FxHashMap<NameId, Term>,
    /// The constant that a predicate is compared with.
    truth: NameId,
    /// For each file, its declared variables by their names in the rules.
    declared_variables: Vec<FxHashSet<Symbol>>,
    /// Each text in order of position, with the index of the file that it counts to.
    texts: Vec<(Span, usize)>,
}

/// What one name of one file stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meaning {
    pub(crate) written: Symbol,
    /// Where it is bare.
    pub(crate) variable: Option<Variable>,
    /// Anywhere else: its index in [`Names::symbols`].
    pub(crate) symbol: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    /// In the rules, where it is no symbol's. That differs from the name in the file only where a
    /// file declares a variable that is a function or a constant in another.
    pub(crate) name: Symbol,
    pub(crate) is_declared: bool,
    pub(crate) sort: Option<Name>,
}

/// A function or a constant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SymbolUse {
    pub(crate) arity: usize,
    /// The place that made it a function or a constant.
    pub(crate) span: Span,
    /// The first left-hand side that it heads.
    pub(crate) heads_rule: Option<Span>,
    pub(crate) is_in_pattern: bool,
    /// By a `sort` or a `function` form.
    pub(crate) is_declared: bool,
}

impl SymbolUse {
    /// Whether it is only ever called: it has no declaration, no rule and no use in a pattern.
    pub(crate) fn is_unknown(&self) -> bool {
        self.arity > 0 && self.heads_rule.is_none() && !self.is_in_pattern && !self.is_declared
    }
}

impl Names {
    /// Marks as broken each macro-rule whose error would only cause more if it were expanded.
    pub(super) fn resolve(modules: &mut [Module<'_>], problems: &mut Problems) -> Names {
        let mut ids = 0;
        let usages = modules.iter().map(|module| {
            let usage = FileUsage::of(module, ids);
            ids += usage.names.len();
            usage
        });
        let usages: Vec<FileUsage<'_>> = usages.collect();
        let (symbols, meanings, numerals, declared_variables, texts) = Default::default();
        let mut names = Names {
            symbols,
            meanings,
            numerals,
            truth: NameId::new(ids),
            declared_variables,
            texts,
        };
        names.symbols.reserve(ids);
        names.meanings.reserve(ids + 1);
        let every_usage = || usages.iter().flat_map(|file| &file.names);
        // A declaration says how many arguments there are, wherever it stands.
        for operator in modules
            .iter()
            .flat_map(Module::operators)
            .filter(|operator| !operator.arguments.is_empty())
        {
            names.add(operator.name.symbol, operator.arguments.len(), operator.name.span);
        }
        every_usage().for_each(|(&name, usage)| names.add_function(name, usage, problems));
        every_usage().for_each(|(&name, usage)| names.add_constant(name, usage));
        if let Some(predicate) = usages.iter().find_map(|file| file.first_predicate) {
            names.add_truth(predicate, problems);
        }
        every_usage().for_each(|(&name, usage)| names.add_uses(name, usage));
        names.symbols.sort_by_cached_key(|_, symbol| symbol.span);
        names.report_clashes(&usages, problems);
        theorems::check_names(modules, &usages, &names.symbols, problems);
        names.warn_of_misreadings(&usages, problems);
        usages.iter().for_each(|usage| names.add_meanings(usage));
        names.meanings.push(names.meaning_of(Symbol::truth(), None));
        names.texts.sort_unstable();
        for (module, usage) in modules.iter_mut().zip(&usages) {
            names.check_positions(module, usage, problems);
        }
        names
    }

    pub(crate) fn meaning(&self, id: NameId) -> &Meaning {
        &self.meanings[id.index()]
    }

    pub(crate) fn meanings(&self) -> impl Iterator<Item = (NameId, &Meaning)> {
        self.meanings.iter().enumerate().map(|(index, meaning)| (NameId::new(index), meaning))
    }

    /// The variable that `expr` is, if it is one.
    #[inline]
    pub(crate) fn variable(&self, expr: &Expr<'_>) -> Option<&Variable> {
        if expr.is_bare() { self.meaning(expr.id()).variable.as_ref() } else { None }
    }

    pub(crate) fn is_variable(&self, expr: &Expr<'_>) -> bool {
        self.variable(expr).is_some()
    }

    /// The `true` that a predicate at `span` is compared with.
    pub(crate) fn truth<'a>(&self, span: Span) -> Expr<'a> {
        let truth = Expr::bare(Name { symbol: self.meaning(self.truth).written, span });
        truth.id.set(self.truth);
        truth
    }

    /// `expr` as a term, with no `let` applied.
    pub(crate) fn term(&self, expr: &Expr<'_>) -> Term {
        expr.to_term(&|subterm| {
            self.variable(subterm)
                .map(|variable| Term::variable(variable.name))
                .or_else(|| self.numeral(subterm).cloned())
        })
    }

    #[inline]
    pub(crate) fn numeral(&self, expr: &Expr<'_>) -> Option<&Term> {
        self.numerals.get(&expr.id())
    }

    /// A name for a pass to use: a symbol, or with `variable` the name in the rules of one that was `written`.
    pub(crate) fn invent(&mut self, written: Symbol, variable: Option<Symbol>) -> NameId {
        let variable = variable.map(|name| Variable { name, is_declared: true, sort: None });
        self.meanings.push(self.meaning_of(written, variable));
        NameId::new(self.meanings.len() - 1)
    }

    pub(crate) fn invent_numeral(&mut self, digits: Symbol, numeral: Term) -> NameId {
        let id = self.invent(digits, None);
        self.numerals.insert(id, numeral);
        id
    }

    /// Gives each of `numerals`, which are listed by their places, a meaning of its own.
    pub(super) fn mark_numerals(
        &mut self,
        modules: &[Module<'_>],
        numerals: &FxHashMap<Span, Term>,
    ) {
        for module in modules.iter().filter(|_| !numerals.is_empty()).collect::<Vec<_>>() {
            let mut mark = |term| {
                Expr::for_each(term, &mut |subterm| {
                    if let Some(numeral) =
                        subterm.is_bare().then(|| numerals.get(&subterm.span).cloned()).flatten()
                        && (subterm.symbol().is_digits() || subterm.symbol().is_negative_digits())
                    {
                        subterm.id.set(self.invent_numeral(subterm.symbol(), numeral));
                    }
                })
            };
            module.macro_rules.iter().for_each(|macro_rule| macro_rule.for_each_term(&mut mark));
            module.theorems.iter().for_each(|theorem| {
                theorem.for_each_atom(&mut |atom| atom.operands().for_each(&mut mark))
            });
            module.evals.iter().copied().for_each(mark);
        }
    }

    /// The variables that are declared in the file that holds `span`.
    pub(crate) fn declared_variables(&self, span: Span) -> &FxHashSet<Symbol> {
        let (_, file) = self.texts[self.texts.partition_point(|(text, _)| text.end < span.start)];
        &self.declared_variables[file]
    }

    fn add(&mut self, name: Symbol, arity: usize, span: Span) -> SymbolUse {
        let first_use =
            SymbolUse { arity, span, heads_rule: None, is_in_pattern: false, is_declared: false };
        *self.symbols.entry(name).or_insert(first_use)
    }

    fn add_function(&mut self, name: Symbol, usage: &Usage, problems: &mut Problems) {
        for &Application { arity, span } in &usage.applications {
            let first = self.add(name, arity, span);
            if first.arity != arity {
                let (here, there) = (counted(arity, "argument"), counted(first.arity, "argument"));
                let message = format!("`{}` has {here} here, but {there} elsewhere", brief(name));
                let problem = Problem::new(Code::Arity, span, message).label(here);
                problems.push(problem.also(first.span, there));
            }
        }
    }

    fn add_constant(&mut self, name: Symbol, usage: &Usage) {
        let reason = match usage {
            Usage { declared_constant: Some(span), .. } => Some(*span),
            Usage { declared_variable: Some(_), .. } => None,
            _ if name.is_literal() => usage.first,
            Usage { bound: Some(_), .. } => None,
            _ => usage.whole,
        };
        if let Some(span) = reason {
            self.add(name, 0, span);
        }
    }

    /// A predicate is compared with the constant `true`.
    fn add_truth(&mut self, predicate: Span, problems: &mut Problems) {
        let truth = self.add(Symbol::truth(), 0, predicate);
        if truth.arity > 0 {
            let problem = Problem::new(
                Code::NameClash,
                truth.span,
                "`true` is both a constant and a function",
            );
            problems.push(problem.also(predicate, "a predicate is compared with the constant"));
        }
    }

    fn add_uses(&mut self, name: Symbol, usage: &Usage) {
        if let Some(symbol) = self.symbols.get_mut(&name)
            && (usage.declared_variable.is_none() || !usage.applications.is_empty())
        {
            symbol.heads_rule = symbol.heads_rule.or(usage.heads_rule);
            symbol.is_in_pattern |= usage.is_in_pattern;
            symbol.is_declared |= usage.is_declared;
        }
    }

    fn is_function(&self, name: Symbol) -> bool {
        self.symbols.get(&name).is_some_and(|symbol| symbol.arity > 0)
    }

    fn report_clashes(&self, usages: &[FileUsage<'_>], problems: &mut Problems) {
        let mut reported = FxHashSet::default();
        for (&name, usage) in usages.iter().flat_map(|file| &file.names) {
            let function = self.symbols.get(&name).filter(|symbol| symbol.arity > 0);
            let uses = match (usage.declared_variable, usage.declared_constant) {
                (Some(variable), Some(constant)) => {
                    Some([(variable, "a variable"), (constant, "a constant")])
                }
                (Some(_), None) if usage.variable_sort.is_some() => None,
                // A declared variable stays in its file, so only that file's functions clash.
                (Some(variable), None) => (usage.applications.first())
                    .map(|applied| [(variable, "a variable"), (applied.span, "a function")]),
                (None, Some(constant)) => {
                    function.map(|applied| [(constant, "a constant"), (applied.span, "a function")])
                }
                (None, None) => (usage.bare.zip(function))
                    .map(|(bare, applied)| [(bare, "a bare name"), (applied.span, "a function")]),
            };
            let Some(mut uses) = uses.filter(|_| reported.insert(name)) else { continue };
            uses.sort_by_key(|&(span, _)| reading_order(usages, span));
            let [(earlier, earlier_role), (later, later_role)] = uses;
            let message = format!("`{}` is both {earlier_role} and {later_role}", brief(name));
            let mut help = "rename one of the two".to_owned();
            if usage.applications.is_empty() && usage.declared_constant.is_none() {
                help += &format!(
                    ", or declare `(variables {})` in the file that has it bare",
                    brief(name)
                );
            }
            problems.push(
                Problem::new(Code::NameClash, later, message)
                    .label(format!("{later_role} here"))
                    .also(earlier, format!("{earlier_role} here"))
                    .help(help),
            );
        }
    }

    fn warn_of_misreadings(&self, usages: &[FileUsage<'_>], problems: &mut Problems) {
        let every_usage = || usages.iter().flat_map(|file| &file.names);
        let declared_constants: FxHashSet<Symbol> = every_usage()
            .filter_map(|(&name, usage)| usage.declared_constant.map(|_| name))
            .collect();
        for (&name, usage) in every_usage() {
            let is_declared = self.symbols.get(&name).is_some_and(|symbol| symbol.is_declared);
            if is_declared
                || usage.declared_variable.is_some()
                || declared_constants.contains(&name)
            {
                continue;
            }
            if let Some((meant, span)) = keyword::in_another_case(name.as_str()).zip(usage.first) {
                let message = format!("`{name}` is not `{meant}`: names are case-sensitive");
                problems.push(Problem::new(Code::LetterCase, span, message).suggest(Some(meant)));
            }
            if let Some(whole) =
                usage.whole.filter(|_| name.as_str() == "_" && self.symbols.contains_key(&name))
            {
                let problem = Problem::new(Code::AmbiguousName, whole, "`_` is read as a constant")
                    .label("a name that is a whole pattern matches only itself");
                problems.push(
                    problem
                        .help("to match anything, declare `(wildcard _)`; for the remaining cases, write `else`").mend_by_declaring("wildcard", name),
                );
            }
            if let Some((constant, in_lhs)) = self.symbols.get(&name).zip(usage.within_lhs)
                && constant.arity == 0
                && !name.is_literal()
            {
                problems.push(constant_in_lhs(name, constant.span, in_lhs, usages));
            }
        }
    }

    fn add_meanings(&mut self, usage: &FileUsage<'_>) {
        let mut declared = FxHashSet::default();
        for (&name, &Usage { declared_variable, variable_sort: sort, .. }) in &usage.names {
            let variable = if declared_variable.is_some() {
                let name = name.freshened(|variation| {
                    self.symbols.contains_key(&variation)
                        || declared.contains(&variation)
                        || (variation != name && usage.names.contains_key(&variation))
                });
                declared.insert(name);
                Some(Variable { name, is_declared: true, sort })
            } else {
                (!self.symbols.contains_key(&name)).then_some(Variable {
                    name,
                    is_declared: false,
                    sort,
                })
            };
            self.meanings.push(self.meaning_of(name, variable));
        }
        self.texts.extend(usage.texts.iter().map(|&text| (text, self.declared_variables.len())));
        self.declared_variables.push(declared);
    }

    fn meaning_of(&self, written: Symbol, variable: Option<Variable>) -> Meaning {
        let symbol = self.symbols.get_index_of(&written).map(|index| index as u32);
        Meaning { written, variable, symbol }
    }

    /// Checks the places where the grammar wants a variable, or anything but one.
    fn check_positions(
        &self,
        module: &mut Module<'_>,
        usage: &FileUsage<'_>,
        problems: &mut Problems,
    ) {
        let is_variable = |name| self.meaning(name).variable.is_some();
        for doubtful in usage.doubtful.iter().filter(|atom| !atom.bound.is_some_and(is_variable)) {
            if let Some(problem) = self.misplaced_name(doubtful.atom) {
                problems.push(problem);
                module.macro_rules[doubtful.macro_rule].is_broken = true;
            }
        }
        module.theorems.retain(|theorem| {
            let errors_before = problems.error_count();
            theorem.for_each_atom(&mut |atom| {
                atom.opens_list
                    .then(|| self.misplaced_name(atom))
                    .flatten()
                    .into_iter()
                    .for_each(|problem| problems.push(problem))
            });
            problems.error_count() == errors_before
        });
        for macro_rule in &mut module.macro_rules {
            if let Some(first) = macro_rule.measure.first().filter(|first| {
                first.is_bare() && !self.is_variable(first) && self.is_function(first.symbol())
            }) {
                let problem =
                    Problem::syntax(first.span, "expected a list of terms, found one term");
                let help =
                    format!("even one term goes in a list: `:decreases (({} ...))`", brief(first));
                problems.push(problem.help(help).mend(Proposal::Enclose(first.span)));
                (macro_rule.measure, macro_rule.is_broken) = (&[], true);
            }
            if self.is_variable(macro_rule.head) {
                let Name { symbol, span } = macro_rule.head.name;
                let Usage { declared_variable, bound, .. } = usage.names[&symbol];
                let message = format!("the left-hand side `{}` is a variable", brief(symbol));
                problems.push(
                    Problem::syntax(span, message)
                        .also(declared_variable.or(bound).unwrap_or(span), "this makes it one")
                        .help("a left-hand side is a constant or a call, as in `(f x)`"),
                );
                macro_rule.is_broken = true;
            }
        }
    }

    fn misplaced_name(&self, atom: &Atom<'_>) -> Option<Problem> {
        if let AtomKind::MatchTerm { term, pattern } = atom.kind {
            let help =
                format!("the variable comes first: `(@ {} {})`", brief(pattern), brief(term));
            return self
                .is_variable(pattern)
                .then(|| Problem::syntax(term.span, "`@` takes its pattern last").help(help));
        }
        let (AtomKind::Predicate(name)
        | AtomKind::Match { variable: name, .. }
        | AtomKind::Let { variable: name, .. }) = atom.kind
        else {
            return None;
        };
        if self.is_variable(name) {
            return None;
        }
        let (verb, other) = match atom.kind {
            AtomKind::Predicate(_) => {
                return self.is_function(name.symbol()).then(|| Problem::forgotten_list(name.name));
            }
            // That is a `name-clash`.
            _ if self.is_function(name.symbol()) => return None,
            AtomKind::Let { term, .. } => ("bound by `let`", term),
            AtomKind::Match { pattern, .. } => ("matched", pattern),
            _ => return None,
        };
        let constant = brief(name);
        let message = format!("`{constant}` is a constant, so it cannot be {verb}");
        let mut problem = Problem::syntax(name.span, message);
        if !name.symbol().is_literal() {
            problem = problem.also(self.symbols[&name.symbol()].span, "this makes it a constant");
        }
        if other.is_bare() && !other.symbol().is_literal() {
            let (keyword, other) = (atom.keyword().unwrap_or_default(), brief(other));
            let [first, second] = match atom.kind {
                AtomKind::Let { .. } => [&constant, &other],
                _ => [&other, &constant],
            };
            problem = problem.help(format!("are they swapped? `({keyword} {first} {second})`"));
        }
        Some(
            problem
                .help(format!("to make it a variable, declare `(variables {constant})`"))
                .mend_by_declaring("variables", name),
        )
    }
}

/// An included file is read before the one that includes it, though its spans come after.
fn reading_order(usages: &[FileUsage<'_>], span: Span) -> (Option<usize>, Span) {
    (usages.iter().position(|file| file.texts.iter().any(|text| text.contains(span))), span)
}

fn constant_in_lhs(
    symbol: Symbol,
    reason: Span,
    in_lhs: Span,
    usages: &[FileUsage<'_>],
) -> Problem {
    let name = brief(symbol);
    let mut places = [
        (reason, "standing alone here makes it a constant"),
        (in_lhs, "so here it matches only itself"),
    ];
    places.sort_by_key(|&(span, _)| reading_order(usages, span));
    let [(earlier, earlier_text), (later, later_text)] = places;
    Problem::new(Code::AmbiguousName, later, format!("`{name}` is read as a constant"))
        .label(later_text)
        .also(earlier, earlier_text)
        .help(format!("say which you mean: `(constants {name})` or `(variables {name})`"))
        .mend_by_declaring("constants", symbol)
        .mend_by_declaring("variables", symbol)
}
