//! Subsorts are written out before any name is resolved.
//!
//! The sorts that `subsort` forms connect are a *kind*, as in Maude. Each kind becomes one sort, with
//! the constructors of all, and each of its sorts becomes a test for its `members`. Nothing later needs
//! to know, but for `check`'s domains and the format `maude`.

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

/// Renames each sort to its kind, and adds a module that declares the kinds and defines the tests.
pub(crate) fn write_out<'a>(
    modules: &mut Vec<Module<'a>>,
    arena: &'a Bump,
    problems: &mut Problems,
) -> Subsorts {
    let uses_subsorts = |module: &Module<'_>| {
        !module.subsorts.is_empty()
            || !module.memberships.is_empty()
            || !module.tested_sorts.is_empty()
    };
    if !modules.iter().any(uses_subsorts) {
        return Subsorts::default();
    }
    let as_written = declarations(modules);
    let mut subsorts = kinds(modules, &as_written, problems);
    let open = open::find(&as_written, &subsorts);
    subsorts.unlisted = open.in_open_kinds;
    open::add_constructors(&open.in_closed_kinds, modules);

    let tested = TestedSorts::avoiding(sort_names::all(modules));
    let (mut added, hypotheses) =
        members::generate(modules, &declarations(modules), tested, &mut subsorts, arena, problems);
    let theorems = modules.iter_mut().flat_map(|module| &mut module.theorems);
    for (theorem, hypotheses) in theorems.zip(hypotheses) {
        theorem.hypotheses = arena.alloc_slice_copy(&[&hypotheses, theorem.hypotheses].concat());
    }

    added.sorts = merged(modules, &mut subsorts, problems);
    modules.push(added);
    for module in modules {
        sort_names::for_each_use(module, &mut |name| {
            if let Some(&kind) = subsorts.kinds.get(&name.symbol) {
                name.symbol = kind;
            }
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

/// Reads the `subsort` and `membership` forms, and finds the kind of each sort that they name.
fn kinds(
    modules: &[Module<'_>],
    declarations: &Declarations<'_>,
    problems: &mut Problems,
) -> Subsorts {
    let mut subsorts = Subsorts::default();
    // An edge leads from a sort to one above it.
    let mut graph: DiGraphMap<Symbol, (), FxBuildHasher> = DiGraphMap::default();
    for &[lower, upper] in modules.iter().flat_map(|module| &module.subsorts) {
        let is_lower_fit = is_fit(lower, declarations, problems);
        let is_upper_fit = is_fit(upper, declarations, problems);
        if !is_lower_fit || !is_upper_fit {
            continue;
        }
        let from = graph.add_node(lower.symbol);
        let to = graph.add_node(upper.symbol);
        if has_path_connecting(&graph, to, from, None) {
            let message = format!("this makes `{}` a subsort of itself", brief(from));
            problems.push(Problem::new(Code::Sort, lower.span.to(upper.span), message));
        } else {
            graph.add_edge(from, to, ());
            subsorts.order.insert([from, to]);
        }
    }
    let is_constructor = |name| {
        let mut constructors = declarations.values().flat_map(|sort| &sort.constructors);
        constructors.any(|constructor| constructor.name.symbol == name)
    };
    for membership in modules.iter().flat_map(|module| &module.memberships) {
        if is_fit(membership.sort, declarations, problems) {
            subsorts.memberships.push(Membership {
                sort: graph.add_node(membership.sort.symbol),
                head: Some(membership.term.symbol()).filter(|&head| is_constructor(head)),
                place: membership.term.span,
            });
        }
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

/// Whether `sort` may be in a kind. If not, this reports why.
fn is_fit(sort: Name, declarations: &Declarations<'_>, problems: &mut Problems) -> bool {
    let name = brief(sort.symbol);
    let problem = match declarations.get(&sort.symbol) {
        Some(declaration) if declaration.parameters.is_empty() => return true,
        Some(declaration) => {
            let message = format!(
                "`{name}` has a parameter, so it can have no subsort, supersort or membership"
            );
            Problem::new(Code::Sort, sort.span, message)
                .also(declaration.name.span, "it is declared here")
        }
        None => undeclared_sort(sort, declarations)
            .help(format!("one that has no constructors of its own is `(sort {name})`")),
    };
    problems.push(problem);
    false
}

fn undeclared_sort(sort: Name, declarations: &Declarations<'_>) -> Problem {
    let message = format!("no `sort` form declares `{}`", brief(sort.symbol));
    Problem::new(Code::Sort, sort.span, message)
        .suggest(nearest(sort.symbol.as_str(), declarations.keys()))
}

/// Takes the sorts of the kinds out of `modules`, and gives a sort for each kind.
fn merged(
    modules: &mut [Module<'_>],
    subsorts: &mut Subsorts,
    problems: &mut Problems,
) -> Vec<SortDeclaration> {
    let mut kinds: OrderedMap<Symbol, SortDeclaration> = OrderedMap::default();
    // The place and the constructors of the first declaration of each sort.
    let mut seen = OrderedMap::default();
    for module in modules {
        for sort in
            module.sorts.extract_if(.., |sort| subsorts.kinds.contains_key(&sort.name.symbol))
        {
            let name = sort.name;
            let kind = subsorts.kinds[&name.symbol];
            let constructors = OrderedSet::from_iter(
                sort.constructors.iter().map(|constructor| constructor.name.symbol),
            );
            let (first, theirs) =
                seen.entry(name.symbol).or_insert_with(|| (name.span, constructors.clone()));
            if *theirs != constructors {
                problems.push(declared_differently(name, *first));
            }
            subsorts.extends_library |= module.is_bundled;
            if let Some(counter) = counter(&sort) {
                subsorts.counters.entry(kind).or_insert(counter);
            }
            let whole = kinds.entry(kind).or_insert_with(|| SortDeclaration {
                name: Name { symbol: kind, ..name },
                parameters: Vec::new(),
                constructors: Vec::new(),
            });
            // Messages should point at the user's own declaration of the top sort.
            if name.symbol == kind && !module.is_bundled {
                whole.name = name;
            }
            whole.constructors.extend(sort.constructors);
        }
    }
    kinds.into_values().collect()
}

/// The constructors of `sort`, if they are a zero and a successor.
fn counter(sort: &SortDeclaration) -> Option<Counter> {
    let [first, second] = &sort.constructors[..] else { return None };
    let (zero, successor) =
        if first.arguments.is_empty() { (first, second) } else { (second, first) };
    let counts = matches!(&successor.arguments[..], [below] if below.name.symbol == sort.name.symbol)
        && successor.attributes.is_empty();
    (zero.arguments.is_empty() && counts)
        .then_some(Counter { zero: zero.name.symbol, successor: successor.name.symbol })
}
