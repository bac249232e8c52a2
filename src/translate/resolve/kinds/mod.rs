//! Subsorts are written out before any name is resolved. Each kind becomes one sort, and each sort gets
//! tests for its `members`. Nothing later needs to know, but for `check`'s domains and the format `maude`.

mod members;
mod open;
mod sort_names;
mod tested;

use bumpalo::Bump;
use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxBuildHasher;

use super::declared::declared_differently;
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::term::{Counter, Symbol};
use crate::translate::signature::Subsorts;
use crate::translate::signature::subsorts::Membership;
use crate::translate::syntax::declaration::SortDeclaration;
use crate::translate::syntax::tree::{Module, Name};
use tested::TestedSorts;

/// The first declaration of each sort.
type Declarations<'d> = OrderedMap<Symbol, &'d SortDeclaration>;

/// Adds a module with the kinds and the tests.
pub(crate) fn write_out<'a>(
    modules: &mut Vec<Module<'a>>,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Subsorts {
    if modules.iter().all(|module| {
        module.subsorts.is_empty()
            && module.memberships.is_empty()
            && module.tested_sorts.is_empty()
    }) {
        return Subsorts::default();
    }
    let (mut subsorts, open) = {
        let declarations = declarations(modules);
        let subsorts = kinds(modules, &declarations, problems);
        let open = open::find(&declarations, &subsorts);
        (subsorts, open)
    };
    subsorts.unlisted = open.in_open_kinds;
    open::add_constructors(&open.in_closed_kinds, modules);
    let tested = TestedSorts::avoiding(sort_names::all(modules));
    let (mut added, hypotheses) =
        members::generate(modules, &declarations(modules), tested, &mut subsorts, arena, problems);
    for (theorem, hypotheses) in
        modules.iter_mut().flat_map(|module| &mut module.theorems).zip(hypotheses)
    {
        theorem.hypotheses = arena.alloc_slice_copy(&[&hypotheses, theorem.hypotheses].concat());
    }
    added.sorts = merged(modules, &mut subsorts, problems);
    modules.push(added);
    for module in modules {
        sort_names::for_each_use(module, &mut |name| {
            name.symbol = subsorts.kinds.get(&name.symbol).copied().unwrap_or(name.symbol)
        });
    }
    subsorts
}

fn declarations<'d>(modules: &'d [Module<'_>]) -> Declarations<'d> {
    let mut declarations = Declarations::default();
    for sort in modules.iter().flat_map(|module| &module.sorts) {
        declarations.entry(sort.name.symbol).or_insert(sort);
    }
    declarations
}

fn kinds(
    modules: &[Module<'_>],
    declarations: &Declarations<'_>,
    problems: &mut Problems,
) -> Subsorts {
    let (mut subsorts, mut graph) =
        (Subsorts::default(), DiGraphMap::<Symbol, (), FxBuildHasher>::default());
    for &[lower, upper] in modules.iter().flat_map(|module| &module.subsorts) {
        if ![lower, upper].map(|sort| is_fit(sort, declarations, problems)).contains(&false) {
            let [from, to] = [lower, upper].map(|sort| graph.add_node(sort.symbol));
            if has_path_connecting(&graph, to, from, None) {
                problems.push(Problem::new(
                    Code::Sort,
                    lower.span.to(upper.span),
                    format!("this makes `{}` a subsort of itself", brief(from)),
                ));
            } else {
                graph.add_edge(from, to, ());
                subsorts.order.insert([from, to]);
            }
        }
    }
    let is_constant = |name| {
        declarations
            .values()
            .flat_map(|sort| &sort.constructors)
            .any(|constructor| constructor.name.symbol == name)
    };
    for membership in modules
        .iter()
        .flat_map(|module| &module.memberships)
        .filter(|found| is_fit(found.sort, declarations, problems))
    {
        let (sort, term) = (graph.add_node(membership.sort.symbol), membership.term);
        subsorts.memberships.push(Membership {
            sort,
            head: Some(term.symbol()).filter(|&head| is_constant(head)),
            place: term.span,
        });
    }
    // A kind is named after its first sort that has none above it.
    let tops = graph.nodes().filter(|&sort| graph.neighbors(sort).next().is_none());
    for top in Vec::from_iter(tops) {
        let mut pending = vec![top];
        while let Some(sort) = pending.pop() {
            if !subsorts.kinds.contains_key(&sort) {
                subsorts.kinds.insert(sort, top);
                pending.extend(subsorts.order.iter().filter(|pair| pair.contains(&sort)).flatten());
            }
        }
    }
    subsorts.kinds.sort_by_key(|sort, _| declarations.get_index_of(sort));
    subsorts
}

fn is_fit(sort: Name, declarations: &Declarations<'_>, problems: &mut Problems) -> bool {
    let name = brief(sort.symbol);
    problems.push(match declarations.get(&sort.symbol) {
        Some(declaration) if declaration.parameters.is_empty() => return true,
        Some(declaration) => Problem::new(
            Code::Sort,
            sort.span,
            format!("`{name}` has a parameter, so it can have no subsort, supersort or membership"),
        )
        .also(declaration.name.span, "it is declared here"),
        None => Problem::new(Code::Sort, sort.span, format!("no `sort` form declares `{name}`"))
            .suggest(nearest(sort.symbol.as_str(), declarations.keys()))
            .help(format!("one that has no constructors of its own is `(sort {name})`")),
    });
    false
}

/// Takes the sorts of the kinds out of `modules`, and gives a sort for each kind.
fn merged(
    modules: &mut [Module<'_>],
    subsorts: &mut Subsorts,
    problems: &mut Problems,
) -> Vec<SortDeclaration> {
    let (mut kinds, mut seen) =
        (OrderedMap::<Symbol, SortDeclaration>::default(), OrderedMap::default());
    for module in modules {
        for sort in
            module.sorts.extract_if(.., |sort| subsorts.kinds.contains_key(&sort.name.symbol))
        {
            let (name, kind) = (sort.name, subsorts.kinds[&sort.name.symbol]);
            let constructors = OrderedSet::from_iter(
                sort.constructors.iter().map(|constructor| constructor.name.symbol),
            );
            let (first, theirs) =
                seen.entry(name.symbol).or_insert_with(|| (name.span, constructors.clone()));
            if *theirs != constructors {
                problems.push(declared_differently(name, *first));
            }
            subsorts.extends_library |= module.is_bundled;
            counter(&sort)
                .into_iter()
                .for_each(|counter| _ = subsorts.counters.entry(kind).or_insert(counter));
            let whole = kinds.entry(kind).or_insert_with(|| SortDeclaration {
                name: Name { symbol: kind, ..name },
                parameters: Vec::new(),
                constructors: Vec::new(),
            });
            whole.name = if name.symbol == kind && !module.is_bundled { name } else { whole.name };
            whole.constructors.extend(sort.constructors);
        }
    }
    kinds.into_values().collect()
}

fn counter(sort: &SortDeclaration) -> Option<Counter> {
    let [first, second] = &sort.constructors[..] else { return None };
    let (zero, successor) =
        if first.arguments.is_empty() { (first, second) } else { (second, first) };
    let counts = matches!(&successor.arguments[..], [below] if below.name.symbol == sort.name.symbol)
        && successor.attributes.is_empty();
    (zero.arguments.is_empty() && counts)
        .then_some(Counter { zero: zero.name.symbol, successor: successor.name.symbol })
}
