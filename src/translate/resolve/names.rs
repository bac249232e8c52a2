//! Decides which names are variables, and which are constants or functions.
//!
//! For a bare name the first of these that applies decides, for its whole file:
//!
//! 1. A declaration says so, or it is a constant in another file.
//! 2. `true`, `false`, `nil` and runs of digits are constants.
//! 3. What is matched, or bound by a `let`, is a variable.
//! 4. What is a whole pattern, or a whole left-hand side, is a constant.
//! 5. It is a variable.

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::usage::{Application, FileUsage, Usage};
use crate::base::diagnostic::wording::{brief, counted};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::source::Span;
use crate::base::term::{Symbol, Term};
use crate::translate::syntax::tree::{Expr, Module, Name, NameId};

/// The names of a specification.
#[derive(Debug)]
pub(crate) struct Names {
    /// The functions and constants, which all files share, in the order of the source.
    pub(crate) symbols: OrderedMap<Symbol, SymbolUse>,
    /// The meaning of each [`NameId`].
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
    /// The variable that the name is where it stands bare, if it is one.
    pub(crate) variable: Option<Variable>,
    /// The index in [`Names::symbols`] of what the name is anywhere else.
    pub(crate) symbol: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    /// The name in the rules, which no symbol has. It differs from the name in the file only where a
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
    /// A `sort` or a `function` form declares it.
    pub(crate) is_declared: bool,
}

impl SymbolUse {
    /// Whether it is only ever called: it has no declaration, no rule and no use in a pattern.
    pub(crate) fn is_unknown(&self) -> bool {
        self.arity > 0 && self.heads_rule.is_none() && !self.is_in_pattern && !self.is_declared
    }
}

impl Names {
    /// Collects the symbols of all the files, and then gives each name of each file its meaning.
    pub(super) fn resolve(
        modules: &[Module<'_>],
        usages: &[FileUsage<'_>],
        problems: &mut Problems,
    ) -> Names {
        let ids: usize = usages.iter().map(|file| file.names.len()).sum();
        let mut names = Names {
            symbols: OrderedMap::with_capacity_and_hasher(ids, FxBuildHasher),
            meanings: Vec::with_capacity(ids + 1),
            numerals: FxHashMap::default(),
            truth: NameId::new(ids),
            declared_variables: Vec::new(),
            texts: Vec::new(),
        };
        names.add_symbols(modules, usages, problems);
        for usage in usages {
            names.add_meanings(usage);
        }
        names.meanings.push(names.meaning_of(Symbol::truth(), None));
        names.texts.sort_unstable();
        names
    }

    /// The first use of a symbol fixes its arity, so the order of these rounds decides which use is blamed.
    fn add_symbols(
        &mut self,
        modules: &[Module<'_>],
        usages: &[FileUsage<'_>],
        problems: &mut Problems,
    ) {
        let every_usage = || usages.iter().flat_map(|file| &file.names);
        // A declaration says how many arguments there are, wherever it stands.
        for operator in modules.iter().flat_map(Module::operators) {
            if !operator.arguments.is_empty() {
                self.add(operator.name.symbol, operator.arguments.len(), operator.name.span);
            }
        }
        for (&name, usage) in every_usage() {
            self.add_function(name, usage, problems);
        }
        for (&name, usage) in every_usage() {
            self.add_constant(name, usage);
        }
        if let Some(predicate) = usages.iter().find_map(|file| file.first_predicate) {
            self.add_truth(predicate, problems);
        }
        for (&name, usage) in every_usage() {
            self.add_uses(name, usage);
        }
        self.symbols.sort_by_cached_key(|_, symbol| symbol.span);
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
        expr.to_term(&|leaf| match self.variable(leaf) {
            Some(variable) => Some(Term::variable(variable.name)),
            None => self.numeral(leaf).cloned(),
        })
    }

    #[inline]
    pub(crate) fn numeral(&self, expr: &Expr<'_>) -> Option<&Term> {
        self.numerals.get(&expr.id())
    }

    /// Adds a name for a pass to use. It is a symbol, unless `variable` gives its name in the rules.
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
        if numerals.is_empty() {
            return;
        }
        let mut mark = |term| {
            Expr::for_each(term, &mut |subterm| {
                let name = subterm.symbol();
                if subterm.is_bare()
                    && let Some(numeral) = numerals.get(&subterm.span)
                    && (name.is_digits() || name.is_negative_digits())
                {
                    subterm.id.set(self.invent_numeral(name, numeral.clone()));
                }
            })
        };
        for module in modules {
            for macro_rule in &module.macro_rules {
                macro_rule.for_each_term(&mut mark);
            }
            for theorem in &module.theorems {
                theorem.for_each_term(&mut mark);
            }
            for &term in &module.evals {
                mark(term);
            }
        }
    }

    /// The variables that are declared in the file that holds `span`.
    pub(crate) fn declared_variables(&self, span: Span) -> &FxHashSet<Symbol> {
        let (_, file) = self.texts[self.texts.partition_point(|(text, _)| text.end < span.start)];
        &self.declared_variables[file]
    }

    /// Adds a symbol if it is new, and gives its first use.
    fn add(&mut self, name: Symbol, arity: usize, span: Span) -> SymbolUse {
        let first_use =
            SymbolUse { arity, span, heads_rule: None, is_in_pattern: false, is_declared: false };
        *self.symbols.entry(name).or_insert(first_use)
    }

    fn add_function(&mut self, name: Symbol, usage: &Usage, problems: &mut Problems) {
        for &Application { arity, span } in &usage.applications {
            let first = self.add(name, arity, span);
            if first.arity != arity {
                let here = counted(arity, "argument");
                let there = counted(first.arity, "argument");
                let message = format!("`{}` has {here} here, but {there} elsewhere", brief(name));
                let problem = Problem::new(Code::Arity, span, message).label(here);
                problems.push(problem.also(first.span, there));
            }
        }
    }

    /// Adds `name` if the rules at the top of this file make it a constant.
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
            let message = "`true` is both a constant and a function";
            let problem = Problem::new(Code::NameClash, truth.span, message);
            problems.push(problem.also(predicate, "a predicate is compared with the constant"));
        }
    }

    /// Adds what one file does with a symbol, unless the name is only a variable there.
    fn add_uses(&mut self, name: Symbol, usage: &Usage) {
        if let Some(symbol) = self.symbols.get_mut(&name)
            && (usage.declared_variable.is_none() || !usage.applications.is_empty())
        {
            symbol.heads_rule = symbol.heads_rule.or(usage.heads_rule);
            symbol.is_in_pattern |= usage.is_in_pattern;
            symbol.is_declared |= usage.is_declared;
        }
    }

    /// The symbol `name`, if it has arguments.
    pub(super) fn function(&self, name: Symbol) -> Option<&SymbolUse> {
        self.symbols.get(&name).filter(|symbol| symbol.arity > 0)
    }

    /// Gives the names of one file their meanings. A declared variable is renamed apart from the symbols.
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
            } else if self.symbols.contains_key(&name) {
                None
            } else {
                Some(Variable { name, is_declared: false, sort })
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
}
