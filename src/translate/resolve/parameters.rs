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
    let constructors = signature
        .operators
        .iter()
        .filter(|(_, found)| found.role == Role::Constructor && !found.sort_variables().is_empty());
    let uses = constructors.flat_map(|(&name, operator)| {
        let parts =
            operator.scheme.iter().flat_map(|scheme| &scheme.arguments).flat_map(Type::parts);
        parts.filter_map(move |subterm| {
            if let Type::Sort(used, arguments) = subterm {
                Some((name, operator, *used, arguments))
            } else {
                None
            }
        })
    });
    let uses: Vec<_> = uses.collect();
    let graph: DiGraphMap<SortId, ()> =
        uses.iter().map(|&(_, operator, used, _)| (operator.result, used)).collect();
    let groups: Vec<FxHashSet<SortId>> =
        kosaraju_scc(&graph).into_iter().map(FxHashSet::from_iter).collect();
    for (name, operator, used, arguments) in uses {
        let grows =
            arguments.iter().any(|argument| !argument.arguments().iter().all(Type::is_ground));
        if grows
            && groups.iter().any(|group| group.contains(&used) && group.contains(&operator.result))
        {
            let message = format!("`{}` nests the parameter of its own sort", brief(name));
            problems.push(Problem::new(Code::Sort, operator.span, message).help(
                "where a sort recurs, each argument is a parameter itself or has none in it",
            ));
        }
    }
}

/// A rule that is added to a bundled function holds at its default instance alone. So the function
/// keeps only that instance, and so does each bundled one that reaches it.
pub(super) fn pin_extended(modules: &[Module<'_>], signature: &mut Signature) {
    let of = |is_bundled| modules.iter().filter(move |module| module.is_bundled == is_bundled);
    let bundled: FxHashSet<_> = of(true)
        .flat_map(|module| &module.functions)
        .map(|function| function.name.symbol)
        .collect();
    let own = of(false)
        .filter(|_| !bundled.is_empty())
        .flat_map(|module| &module.macro_rules)
        .filter(|found| found.kind != RuleKind::Lemma);
    let mut pending: Vec<_> =
        own.map(|found| found.head.symbol()).filter(|name| bundled.contains(name)).collect();
    while let Some(name) = pending.pop() {
        let Some(operator) = signature
            .operators
            .get(&name)
            .filter(|found| !found.sort_variables().is_empty())
            .cloned()
        else {
            continue;
        };
        let Some(default) = operator.full_scheme().default_instance() else { continue };
        signature.operators[&name] = signature.with_scheme(operator, default);
        for caller in of(true).flat_map(|module| &module.macro_rules) {
            caller.body.for_each_term(&mut |term| {
                term.for_each(&mut |subterm| {
                    pending.extend((subterm.symbol() == name).then(|| caller.head.symbol()))
                })
            });
        }
    }
}
