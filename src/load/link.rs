//! Makes one specification of REC files. There every name must be declared, in any of the files,
//! and a sort's constructors may stand in several.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::wording::{brief, nearest};
use crate::diagnostic::{Code, Problem, Problems};
use crate::ordered::OrderedMap;
use crate::syntax::declaration::SortDeclaration;
use crate::syntax::rec::SortedVariable;
use crate::syntax::tree::{Expr, Module, Name};
use crate::term::Symbol;

const IMPORT: &str = "if another file declares it, import that: `REC-SPEC Name : Other`; \
                      or give a file that imports both";

/// Turns the declarations of the REC modules into ours, and reports the names that have none.
pub(super) fn link(modules: &mut [Module<'_>], problems: &mut Problems) {
    if modules.iter().all(|module| module.rec.is_none()) {
        return;
    }
    // After one error, whatever else is missing probably comes from the same cause.
    if !problems.has_errors() {
        check_sorts(modules, problems);
    }
    let mut unreported = Problems::default();
    let problems = if problems.has_errors() { &mut unreported } else { problems };
    gather_constructors(modules);

    let operators = modules.iter().flat_map(Module::operators);
    let mut argument_sorts: OrderedMap<Symbol, Vec<Name>> =
        operators.map(|op| (op.name.symbol, op.arguments.clone())).collect();
    // What a `.mr` file defines needs no declaration.
    let own_heads =
        modules.iter().filter(|module| module.rec.is_none()).flat_map(|module| &module.macro_rules);
    own_heads
        .for_each(|macro_rule| _ = argument_sorts.entry(macro_rule.head.symbol()).or_default());

    let declarations = modules.iter().filter_map(|module| module.rec.as_ref());
    let anywhere = declarations
        .flat_map(|rec| &rec.variables)
        .map(|variable| (variable.name.symbol, *variable))
        .collect();
    let mut uses = Uses {
        argument_sorts,
        anywhere,
        own: FxHashMap::default(),
        reported: FxHashSet::default(),
        problems,
    };
    modules.iter_mut().for_each(|module| uses.check(module));
}

fn check_sorts(modules: &[Module<'_>], problems: &mut Problems) {
    let of_rec = modules.iter().flat_map(|module| &module.rec).flat_map(|rec| &rec.sorts);
    let of_ours = modules.iter().flat_map(|module| &module.sorts).map(|sort| &sort.name);
    let declared: Vec<Symbol> = of_rec.chain(of_ours).map(|name| name.symbol).collect();
    let mut settled: FxHashSet<Symbol> = declared.iter().copied().collect();
    for (module, rec) in modules.iter().filter_map(|module| Some((module, module.rec.as_ref()?))) {
        let operators = rec.constructors.iter().chain(&module.functions);
        let of_operators =
            operators.flat_map(|operator| operator.arguments.iter().chain([&operator.result]));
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
fn gather_constructors(modules: &mut [Module<'_>]) {
    let mut constructors: OrderedMap<Symbol, Vec<_>> = OrderedMap::default();
    for constructor in modules
        .iter_mut()
        .flat_map(|module| &mut module.rec)
        .flat_map(|rec| rec.constructors.drain(..))
    {
        constructors.entry(constructor.result.symbol).or_default().push(constructor);
    }
    let mut seen = FxHashSet::default();
    for module in modules.iter_mut() {
        for &name in
            module.rec.iter().flat_map(|rec| &rec.sorts).filter(|name| seen.insert(name.symbol))
        {
            let constructors =
                constructors.get_mut(&name.symbol).map(std::mem::take).unwrap_or_default();
            module.sorts.push(SortDeclaration { name, constructors });
        }
    }
    // These have a sort that no REC file declares, which is one clash or another.
    for constructors in constructors.into_values().filter(|left_over| !left_over.is_empty()) {
        let name = constructors[0].result;
        let holder = modules.iter_mut().find(|module| module.holds(name.span));
        holder
            .expect("each declaration stands in a file")
            .sorts
            .push(SortDeclaration { name, constructors });
    }
}

struct Uses<'p> {
    argument_sorts: OrderedMap<Symbol, Vec<Name>>,
    /// An import is textual, so a file may use the variables of another.
    anywhere: OrderedMap<Symbol, SortedVariable>,
    own: FxHashMap<Symbol, SortedVariable>,
    reported: FxHashSet<Symbol>,
    problems: &'p mut Problems,
}

impl Uses<'_> {
    fn check(&mut self, module: &mut Module<'_>) {
        let Some(rec) = &module.rec else { return };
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
            module.variables.push(variable.name);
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
    fn term<'a>(&mut self, term: &'a Expr<'a>, variables: &mut Vec<Name>) -> bool {
        let mut is_sound = true;
        term.for_each(&mut |expr| {
            let name = expr.symbol();
            if self.argument_sorts.contains_key(&name) {
                return self.check_arguments(expr);
            }
            match self.anywhere.get(&name).filter(|_| expr.is_bare()) {
                Some(_) if self.own.contains_key(&name) => {}
                Some(&borrowed) => {
                    self.own.insert(name, borrowed);
                    variables.push(expr.name);
                }
                None => {
                    is_sound = false;
                    self.report_undeclared(expr.name);
                }
            }
        });
        is_sound
    }

    fn check_arguments(&mut self, call: &Expr<'_>) {
        for (argument, expected) in call.arguments.iter().zip(&self.argument_sorts[&call.symbol()])
        {
            let variable = self.own.get(&argument.symbol()).filter(|_| argument.is_bare());
            if let Some(SortedVariable { sort, .. }) =
                variable.filter(|variable| variable.sort.symbol != expected.symbol)
            {
                let [found, wanted] = [sort, expected].map(|name| brief(name.symbol));
                let problem =
                    Problem::wrong_sort(argument.span, argument.symbol(), &found, &wanted)
                        .also(sort.span, "its declared sort");
                self.problems
                    .push(problem.also(expected.span, "the declared sort of the argument"));
            }
        }
    }

    fn report_undeclared(&mut self, name: Name) {
        if self.reported.insert(name.symbol) {
            let known = self.anywhere.keys().chain(self.argument_sorts.keys());
            let message = format!("`{}` is neither declared nor imported", brief(name.symbol));
            let problem = Problem::new(Code::Undeclared, name.span, message);
            self.problems.push(problem.suggest(nearest(name.symbol.as_str(), known)).help(IMPORT));
        }
    }
}
