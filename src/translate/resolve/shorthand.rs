//! Two shorthands, which are written out before any name is resolved.
//!
//! ```text
//! (node _ x _)     →  (node _1 x _2)                  in a pattern, after (wildcard _)
//! (cons 3 1 nil)   →  (cons 3 (cons 1 nil))
//! ```

use std::cell::{Cell, RefCell};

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

fn nest<'a>(module: &mut Module<'a>, nesting: &FxHashSet<Symbol>, arena: &'a Bump) {
    let is_long =
        |subterm: &Expr<'_>| subterm.arguments.len() > 2 && nesting.contains(&subterm.symbol());
    let nested = |term: &'a Expr<'a>, _| {
        &*arena.alloc(term.mapped(arena, &mut |subterm| match subterm.arguments.split_last() {
            Some((last, others)) if is_long(&subterm) => {
                let whole = others.iter().rfold(last.clone(), |rest, first| {
                    let span = first.span.to(rest.span);
                    Expr::new(subterm.name, arena.alloc([first.clone(), rest]), span)
                });
                Expr { span: subterm.span, ..whole }
            }
            _ => subterm,
        }))
    };
    for macro_rule in &mut module.macro_rules {
        let mut has_long = false;
        macro_rule
            .for_each_term(&mut |term| term.for_each(&mut |subterm| has_long |= is_long(subterm)));
        if has_long {
            macro_rule.rewrite(
                "nesting",
                nested(macro_rule.head, Use::Pattern),
                macro_rule.body.map_terms(arena, &nested),
                arena,
            );
            macro_rule.measure = arena.alloc_slice_fill_iter(
                macro_rule.measure.iter().map(|term| nested(term, Use::Term).clone()),
            );
        }
    }
    module.evals.iter_mut().for_each(|term| *term = nested(term, Use::Term));
    module.theorems.iter_mut().for_each(|theorem| theorem.map_terms(arena, &nested));
}

fn wildcards<'a>(module: &mut Module<'a>, arena: &'a Bump, problems: &mut Problems) {
    let declared = module
        .variables
        .iter()
        .map(|variable| variable.name)
        .chain(module.constants.iter().copied());
    let mut taken: FxHashSet<Symbol> = declared
        .chain(module.operators().map(|operator| operator.name))
        .map(|name| name.symbol)
        .collect();
    for macro_rule in &module.macro_rules {
        macro_rule.for_each_term(&mut |term| {
            term.for_each(&mut |subterm| _ = taken.insert(subterm.symbol()))
        });
    }
    let (first, wildcards) = (module.wildcards[0], &module.wildcards);
    let unused = RefCell::new(first.symbol.variations(1).filter(|name| !taken.contains(name)));
    let (names, used, misused) = (RefCell::new(Vec::new()), Cell::new(0), RefCell::new(Vec::new()));
    let next_name = || {
        let mut names = names.borrow_mut();
        if names.len() == used.get() {
            names.extend(unused.borrow_mut().next());
        }
        names[used.replace(used.get() + 1)]
    };
    let renamed = |term: &'a Expr<'a>, purpose| {
        &*arena.alloc(term.mapped(arena, &mut |subterm| {
            match wildcards.iter().find(|wildcard| wildcard.symbol == subterm.symbol()) {
                Some(_) if purpose == Use::Pattern && subterm.is_bare() => {
                    Expr::bare(Name { symbol: next_name(), span: subterm.span })
                }
                Some(&wildcard) => {
                    misused.borrow_mut().push(not_in_a_pattern(subterm.name, wildcard));
                    subterm
                }
                None => subterm,
            }
        }))
    };
    for macro_rule in &mut module.macro_rules {
        used.set(0);
        let head = renamed(
            macro_rule.head,
            if macro_rule.head.is_bare() { Use::Term } else { Use::Pattern },
        );
        macro_rule.rewrite(
            "wildcard-removal",
            head,
            macro_rule.body.map_terms(arena, &renamed),
            arena,
        );
        macro_rule.is_broken |= !misused.borrow().is_empty();
        misused.take().into_iter().for_each(|problem| problems.push(problem));
    }
    module.evals.retain(|&term| {
        renamed(term, Use::Term);
        misused.take().into_iter().map(|problem| problems.push(problem)).count() == 0
    });
    module.theorems.retain_mut(|theorem| {
        theorem.map_terms(arena, &renamed);
        misused.take().into_iter().map(|problem| problems.push(problem)).count() == 0
    });
    let variables = names
        .take()
        .into_iter()
        .map(|symbol| VariableDeclaration { name: Name { symbol, ..first }, sort: None });
    module.variables.extend(variables);
}

fn not_in_a_pattern(name: Name, wildcard: Name) -> Problem {
    Problem::syntax(
        name.span,
        format!("the wildcard `{}` can stand only in a pattern", brief(name.symbol)),
    )
    .also(wildcard.span, "it is declared here")
    .help("patterns are left-hand sides, and the last operands of `@` and `@@`")
}
