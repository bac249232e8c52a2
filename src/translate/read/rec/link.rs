//! Makes one specification of REC files. There every name must be declared, in any of the files,
//! and a sort's constructors may stand in several.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::parser::{Declarations, SortedVariable};
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::term::Symbol;
use crate::translate::syntax::declaration::{SortDeclaration, VariableDeclaration};
use crate::translate::syntax::tree::{Expr, Module, Name};

const IMPORT: &str = "if another file declares it, import that: `REC-SPEC Name : Other`; \
                      or give a file that imports both";

/// Turns the declarations of the REC modules into ours, and reports the names that have none.
/// `of_rec` has an entry for each module, which is `None` for one in another language.
pub(in crate::translate::read) fn link(
    modules: &mut [Module<'_>],
    of_rec: &mut [Option<Declarations>],
    problems: &mut Problems,
) {
    if of_rec.iter().all(Option::is_none) {
        return;
    }
    // After one error, whatever else is missing probably comes from the same cause.
    if !problems.has_errors() {
        check_sorts(modules, of_rec, problems);
    }
    let mut unreported = Problems::default();
    let problems = if problems.has_errors() { &mut unreported } else { problems };
    gather_constructors(modules, of_rec);

    let operators = modules.iter().flat_map(Module::operators);
    let mut operators: OrderedSet<Symbol> =
        operators.map(|operator| operator.name.symbol).collect();
    // What a `.mr` file defines needs no declaration.
    let ours = modules.iter().zip(&*of_rec).filter(|(_, rec)| rec.is_none());
    operators.extend(
        ours.flat_map(|(module, _)| &module.macro_rules).map(|macro_rule| macro_rule.head.symbol()),
    );

    let declarations = of_rec.iter().flatten();
    let anywhere = declarations
        .flat_map(|rec| &rec.variables)
        .map(|variable| (variable.name.symbol, *variable))
        .collect();
    let mut uses = Uses {
        operators,
        anywhere,
        own: FxHashMap::default(),
        reported: FxHashSet::default(),
        problems,
    };
    for (module, rec) in modules.iter_mut().zip(of_rec) {
        if let Some(rec) = rec {
            uses.check(module, rec);
        }
    }
}

/// Reports each sort that no file declares, at its first use.
fn check_sorts(modules: &[Module<'_>], of_rec: &[Option<Declarations>], problems: &mut Problems) {
    let listed = of_rec.iter().flatten().flat_map(|rec| &rec.sorts);
    let of_ours = modules.iter().flat_map(|module| &module.sorts).map(|sort| &sort.name);
    let declared: Vec<Symbol> = listed.chain(of_ours).map(|name| name.symbol).collect();
    let mut settled: FxHashSet<Symbol> = declared.iter().copied().collect();
    for (module, rec) in modules.iter().zip(of_rec) {
        let Some(rec) = rec else { continue };
        let operators = rec.constructors.iter().chain(&module.functions);
        let of_operators = operators.flat_map(|operator| operator.sorts()).map(|sort| &sort.name);
        for sort in of_operators.chain(rec.variables.iter().map(|variable| &variable.sort)) {
            if settled.insert(sort.symbol) {
                let message =
                    format!("the sort `{}` is neither declared nor imported", brief(sort.symbol));
                let problem = Problem::new(Code::Sort, sort.span, message);
                problems
                    .push(problem.suggest(nearest(sort.symbol.as_str(), &declared)).help(IMPORT));
            }
        }
    }
}

/// Gives all the constructors of a sort to the first file that declares it.
fn gather_constructors(modules: &mut [Module<'_>], of_rec: &mut [Option<Declarations>]) {
    let mut constructors: OrderedMap<Symbol, Vec<_>> = OrderedMap::default();
    for constructor in of_rec.iter_mut().flatten().flat_map(|rec| rec.constructors.drain(..)) {
        constructors.entry(constructor.result.name.symbol).or_default().push(constructor);
    }
    let mut seen = FxHashSet::default();
    for (module, rec) in modules.iter_mut().zip(of_rec) {
        for &name in rec.iter().flat_map(|rec| &rec.sorts).filter(|name| seen.insert(name.symbol)) {
            let constructors =
                constructors.get_mut(&name.symbol).map(std::mem::take).unwrap_or_default();
            module.sorts.push(SortDeclaration { name, parameters: Vec::new(), constructors });
        }
    }
    // The constructors that are left have a sort that no REC file declares, which is one clash or another.
    for constructors in constructors.into_values().filter(|left_over| !left_over.is_empty()) {
        let name = constructors[0].result.name;
        let holder = modules.iter_mut().find(|module| module.holds(name.span));
        let holder = holder.expect("each declaration stands in a file");
        holder.sorts.push(SortDeclaration { name, parameters: Vec::new(), constructors });
    }
}

/// Checks that each name in the REC files is declared.
struct Uses<'p> {
    operators: OrderedSet<Symbol>,
    /// An import is textual, so a file may use the variables of another.
    anywhere: OrderedMap<Symbol, SortedVariable>,
    /// The variables of the current file.
    own: FxHashMap<Symbol, SortedVariable>,
    reported: FxHashSet<Symbol>,
    problems: &'p mut Problems,
}

impl Uses<'_> {
    /// Declares the variables of one file. A rule with an undeclared name is marked as broken.
    fn check(&mut self, module: &mut Module<'_>, rec: &Declarations) {
        self.own.clear();
        for &variable in &rec.variables {
            let first = *self.own.entry(variable.name.symbol).or_insert(variable);
            if first.sort.symbol != variable.sort.symbol {
                let message = format!("`{}` is declared with two sorts", brief(first.name.symbol));
                self.problems.push(
                    Problem::new(Code::Sort, variable.name.span, message)
                        .also(first.sort.span, "the other sort"),
                );
            }
            module
                .variables
                .push(VariableDeclaration { name: variable.name, sort: Some(variable.sort) });
        }
        for macro_rule in &mut module.macro_rules {
            let mut is_sound = self.term(macro_rule.head, &mut module.variables);
            macro_rule
                .body
                .for_each_term(&mut |term| is_sound &= self.term(term, &mut module.variables));
            macro_rule.is_broken = !is_sound;
        }
        module.evals.retain(|term| self.term(term, &mut module.variables));
    }

    /// Whether every name in `term` is declared. Adds the variables that it takes from other files.
    fn term<'a>(&mut self, term: &'a Expr<'a>, variables: &mut Vec<VariableDeclaration>) -> bool {
        let mut is_sound = true;
        term.for_each(&mut |expr| {
            let name = expr.symbol();
            if self.operators.contains(&name) {
                return;
            }
            if !expr.is_bare() || !self.anywhere.contains_key(&name) {
                is_sound = false;
                self.report_undeclared(expr.name);
            } else if let Entry::Vacant(entry) = self.own.entry(name) {
                let borrowed = entry.insert(self.anywhere[&name]);
                variables.push(VariableDeclaration { name: expr.name, sort: Some(borrowed.sort) });
            }
        });
        is_sound
    }

    fn report_undeclared(&mut self, name: Name) {
        if self.reported.insert(name.symbol) {
            let known = self.anywhere.keys().chain(&self.operators);
            let message = format!("`{}` is neither declared nor imported", brief(name.symbol));
            let problem = Problem::new(Code::Undeclared, name.span, message);
            self.problems.push(problem.suggest(nearest(name.symbol.as_str(), known)).help(IMPORT));
        }
    }
}
