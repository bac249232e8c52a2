//! Two shorthands, which are written out before any name is resolved.
//!
//! ```text
//! (node _ x _)     →  (node _1 x _2)                  in a pattern, after (wildcard _)
//! (cons 3 1 nil)   →  (cons 3 (cons 1 nil))
//! ```

use std::cell::RefCell;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Problem, Problems};
use crate::base::term::Symbol;
use crate::translate::syntax::declaration::{
    AttributeKind, OperatorDeclaration, VariableDeclaration,
};
use crate::translate::syntax::tree::{Expr, Module, Name, Use};

pub(super) fn write_out<'a>(modules: &mut [Module<'a>], arena: &'a Bump, problems: &mut Problems) {
    let nesting = nesting_symbols(modules);
    for module in modules {
        if !module.wildcards.is_empty() {
            wildcards(module, arena, problems);
        }
        if !nesting.is_empty() && !module.is_bundled {
            nest(module, &nesting, arena);
        }
    }
}

/// The binary symbols that take more arguments.
fn nesting_symbols(modules: &[Module<'_>]) -> FxHashSet<Symbol> {
    let constructors =
        modules.iter().flat_map(|module| &module.sorts).flat_map(|sort| &sort.constructors);
    let is_list_like = |found: &&OperatorDeclaration| {
        found.arguments.last().is_some_and(|last| last.is_written_as(&found.result))
    };
    let is_associative = |found: &&OperatorDeclaration| {
        found.attributes.iter().any(|attribute| attribute.kind == AttributeKind::Associative)
    };
    let nesting = constructors
        .filter(is_list_like)
        .chain(modules.iter().flat_map(Module::operators).filter(is_associative));
    nesting.filter(|found| found.arguments.len() == 2).map(|found| found.name.symbol).collect()
}

/// Nests each call of one of `nesting` that has more than two arguments.
fn nest<'a>(module: &mut Module<'a>, nesting: &FxHashSet<Symbol>, arena: &'a Bump) {
    let is_long = |call: &Expr<'_>| call.arguments.len() > 2 && nesting.contains(&call.symbol());
    let nested = |term: &'a Expr<'a>, _| {
        let mapped = term.mapped(arena, &mut |subterm| {
            if is_long(&subterm) { nested_to_the_right(&subterm, arena) } else { subterm }
        });
        &*arena.alloc(mapped)
    };
    for macro_rule in &mut module.macro_rules {
        let mut has_long = false;
        macro_rule
            .for_each_term(&mut |term| term.for_each(&mut |subterm| has_long |= is_long(subterm)));
        if has_long {
            let head = nested(macro_rule.head, Use::Pattern);
            let body = macro_rule.body.map_terms(arena, &nested);
            macro_rule.rewrite("nesting", head, body, arena);
            let measure = macro_rule.measure.iter().map(|term| nested(term, Use::Term).clone());
            macro_rule.measure = arena.alloc_slice_fill_iter(measure);
        }
    }
    for term in &mut module.evals {
        *term = nested(term, Use::Term);
    }
    for theorem in &mut module.theorems {
        theorem.map_terms(arena, &nested);
    }
}

fn nested_to_the_right<'a>(call: &Expr<'a>, arena: &'a Bump) -> Expr<'a> {
    let (last, others) = call.arguments.split_last().expect("a long call has arguments");
    let mut nested = last.clone();
    for argument in others.iter().rev() {
        let span = argument.span.to(nested.span);
        nested = Expr::new(call.name, arena.alloc([argument.clone(), nested]), span);
    }
    Expr { span: call.span, ..nested }
}

/// Makes each wildcard in a pattern a variable of its own, and reports those that stand elsewhere.
fn wildcards<'a>(module: &mut Module<'a>, arena: &'a Bump, problems: &mut Problems) {
    let taken = names_in(module);
    let first = module.wildcards[0];
    let mut unused = first.symbol.variations(1).filter(|name| !taken.contains(name));
    // The maps over terms take a `Fn`, so the state that they change is in a cell.
    let renamer = RefCell::new(WildcardRenamer {
        wildcards: &module.wildcards,
        unused: &mut unused,
        variables: Vec::new(),
        used: 0,
        misuses: Vec::new(),
    });
    let renamed = |term: &'a Expr<'a>, purpose| {
        let mut renamer = renamer.borrow_mut();
        &*arena.alloc(term.mapped(arena, &mut |subterm| renamer.rename(subterm, purpose)))
    };
    for macro_rule in &mut module.macro_rules {
        renamer.borrow_mut().used = 0;
        let purpose = if macro_rule.head.is_bare() { Use::Term } else { Use::Pattern };
        let head = renamed(macro_rule.head, purpose);
        let body = macro_rule.body.map_terms(arena, &renamed);
        macro_rule.rewrite("wildcard-removal", head, body, arena);
        macro_rule.is_broken |= renamer.borrow_mut().report_misuses(problems);
    }
    module.evals.retain(|&term| {
        renamed(term, Use::Term);
        !renamer.borrow_mut().report_misuses(problems)
    });
    module.theorems.retain_mut(|theorem| {
        renamer.borrow_mut().used = 0;
        theorem.map_terms(arena, &renamed);
        !renamer.borrow_mut().report_misuses(problems)
    });
    for &symbol in &renamer.borrow().variables {
        module.variables.push(VariableDeclaration { name: Name { symbol, ..first }, sort: None });
    }
}

/// The names that `module` declares, and those in the forms that may have a pattern.
fn names_in(module: &Module<'_>) -> FxHashSet<Symbol> {
    let mut names = FxHashSet::default();
    names.extend(module.variables.iter().map(|variable| variable.name.symbol));
    names.extend(module.constants.iter().map(|constant| constant.symbol));
    names.extend(module.operators().map(|operator| operator.name.symbol));
    for macro_rule in &module.macro_rules {
        macro_rule.for_each_term(&mut |term| names.extend(term.names()));
    }
    for theorem in module.theorems.iter().filter(|theorem| !theorem.is_plain()) {
        theorem.for_each_term(&mut |term| names.extend(term.names()));
    }
    names
}

struct WildcardRenamer<'w> {
    wildcards: &'w [Name],
    /// The names that nothing in the file has.
    unused: &'w mut dyn Iterator<Item = Symbol>,
    /// The names that have been given out. Each macro-rule starts again with the first.
    variables: Vec<Symbol>,
    /// How many of `variables` the current macro-rule has.
    used: usize,
    misuses: Vec<Problem>,
}

impl WildcardRenamer<'_> {
    fn rename<'a>(&mut self, subterm: Expr<'a>, purpose: Use) -> Expr<'a> {
        let wildcard = self.wildcards.iter().find(|wildcard| wildcard.symbol == subterm.symbol());
        let Some(&wildcard) = wildcard else { return subterm };
        if purpose == Use::Pattern && subterm.is_bare() {
            return Expr::bare(Name { symbol: self.next_variable(), span: subterm.span });
        }
        self.misuses.push(Problem::wildcard_outside_pattern(subterm.name, wildcard));
        subterm
    }

    fn next_variable(&mut self) -> Symbol {
        if self.used == self.variables.len() {
            self.variables.push(self.unused.next().expect("only finitely many names are taken"));
        }
        self.used += 1;
        self.variables[self.used - 1]
    }

    /// Reports the misuses since the last call, and gives whether there were any.
    fn report_misuses(&mut self, problems: &mut Problems) -> bool {
        let has_any = !self.misuses.is_empty();
        problems.extend(self.misuses.drain(..));
        has_any
    }
}

impl Problem {
    pub(crate) fn wildcard_outside_pattern(name: Name, wildcard: Name) -> Problem {
        let message = format!("the wildcard `{}` can stand only in a pattern", brief(name.symbol));
        Problem::syntax(name.span, message)
            .also(wildcard.span, "it is declared here")
            .help("patterns are left-hand sides, and the last operands of `@` and `@@`")
    }
}
