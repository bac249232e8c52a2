//! What the declarations of generic sorts and functions must obey as a whole.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashSet;

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::rule::RuleKind;
use crate::translate::signature::{Role, Signature, SortId, Type};
use crate::translate::syntax::tree::Module;

/// Refuses a sort like `(sort (T a) (more (T (List a))))`, each instance of which needs a larger one.
pub(super) fn refuse_nested(signature: &Signature, problems: &mut Problems) {
    // An edge leads from a generic sort to each sort in the fields of its constructors.
    let mut graph: DiGraphMap<SortId, ()> = DiGraphMap::new();
    // The constructors that have a variable below the top of a sort's argument, each with that sort.
    let mut growing = Vec::new();
    for (&name, operator) in &signature.operators {
        let Some(scheme) = &operator.scheme else { continue };
        if operator.role != Role::Constructor || scheme.variables.is_empty() {
            continue;
        }
        for sort in scheme.arguments.iter().flat_map(Type::parts) {
            let Type::Sort(used, arguments) = sort else { continue };
            graph.add_edge(operator.result, *used, ());
            if arguments.iter().any(|argument| !argument.arguments().iter().all(Type::is_ground)) {
                growing.push((name, operator, *used));
            }
        }
    }
    let groups: Vec<FxHashSet<SortId>> =
        kosaraju_scc(&graph).into_iter().map(FxHashSet::from_iter).collect();
    for (name, operator, used) in growing {
        if groups.iter().any(|group| group.contains(&used) && group.contains(&operator.result)) {
            let message = format!("`{}` nests the parameter of its own sort", brief(name));
            let help = "where a sort recurs, each argument is a parameter itself or has none in it";
            problems.push(Problem::new(Code::Sort, operator.span, message).help(help));
        }
    }
}

/// A rule that is added to a bundled function holds at its default instance alone. So the function
/// keeps only that instance, and so does each bundled one that reaches it.
pub(super) fn pin_extended(modules: &[Module<'_>], signature: &mut Signature) {
    let library = || modules.iter().filter(|module| module.is_bundled);
    let functions = library().flat_map(|module| &module.functions);
    let bundled: FxHashSet<_> = functions.map(|function| function.name.symbol).collect();
    if bundled.is_empty() {
        return;
    }
    let mut pending = Vec::new();
    let own = modules.iter().filter(|module| !module.is_bundled);
    for macro_rule in own.flat_map(|module| &module.macro_rules) {
        if macro_rule.kind != RuleKind::Lemma && bundled.contains(&macro_rule.head.symbol()) {
            pending.push(macro_rule.head.symbol());
        }
    }
    while let Some(name) = pending.pop() {
        let Some(operator) = signature.operators.get(&name) else { continue };
        if operator.sort_variables().is_empty() {
            continue;
        }
        let Some(default) = operator.full_scheme().default_instance() else { continue };
        let operator = operator.clone();
        signature.operators[&name] = signature.with_scheme(operator, default);
        for caller in library().flat_map(|module| &module.macro_rules) {
            caller.body.for_each_term(&mut |term| {
                term.for_each(&mut |subterm| {
                    if subterm.symbol() == name {
                        pending.push(caller.head.symbol());
                    }
                })
            });
        }
    }
}
