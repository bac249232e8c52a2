//! Open sorts within kinds.
//!
//! `(sort S)` lists no constructor, and its members may come from memberships or from subsorts. If nothing gives
//! it any, it is open, as it is outside a kind: it has values that the files do not list.
//!
//! A kind with no constructor at all is an open sort itself, and has those values. Any other kind is closed, so it
//! gets one more constructor, which holds them:
//!
//! ```text
//! (sort Elem)  (sort Item none)  (subsort Elem Item)      →      (sort Elem (as:Elem Elem-value))
//! ```

use rustc_hash::FxHashSet;

use super::{Declarations, sort_names};
use crate::base::ordered::OrderedSet;
use crate::base::term::Symbol;
use crate::translate::signature::Subsorts;
use crate::translate::syntax::declaration::OperatorDeclaration;
use crate::translate::syntax::tree::{Module, Name};

/// The open sorts of the kinds.
#[derive(Default)]
pub(super) struct OpenSorts {
    /// The open sorts whose kinds have no constructor.
    pub(super) in_open_kinds: OrderedSet<Symbol>,
    pub(super) in_closed_kinds: OrderedSet<Symbol>,
}

pub(super) fn find(declarations: &Declarations<'_>, subsorts: &Subsorts) -> OpenSorts {
    let has_constructor = |sort: Symbol| !declarations[&sort].constructors.is_empty();
    // A membership of a variable only picks among the values that other sorts give.
    let only_picks = |sort: Symbol| {
        let mut own = subsorts.memberships.iter().filter(|found| found.sort == sort).peekable();
        !has_constructor(sort) && own.peek().is_some() && own.all(|found| found.head.is_none())
    };
    let with_membership: FxHashSet<Symbol> =
        subsorts.memberships.iter().map(|membership| membership.sort).collect();
    let closed_kinds: FxHashSet<Symbol> = (subsorts.kinds.iter())
        .filter(|&(&sort, _)| has_constructor(sort))
        .map(|(_, &kind)| kind)
        .collect();

    let mut open = OpenSorts::default();
    for (&sort, kind) in &subsorts.kinds {
        let is_open = !has_constructor(sort)
            && !with_membership.contains(&sort)
            && subsorts.below(sort).into_iter().all(|lower| lower == sort || only_picks(lower));
        if is_open && closed_kinds.contains(kind) {
            open.in_closed_kinds.insert(sort);
        } else if is_open {
            open.in_open_kinds.insert(sort);
        }
    }
    open
}

/// Gives each of `sorts` a constructor that holds the values of a new open sort.
pub(super) fn add_constructors(sorts: &OrderedSet<Symbol>, modules: &mut [Module<'_>]) {
    if sorts.is_empty() {
        return;
    }
    let mut taken_sorts = sort_names::all(modules);
    let mut operator_names = FxHashSet::default();
    for module in &*modules {
        operator_names.extend(module.operators().map(|operator| operator.name.symbol));
        operator_names.extend(module.constants.iter().map(|name| name.symbol));
        operator_names.extend(module.macro_rules.iter().map(|rule| rule.head.name.symbol));
    }
    for &sort in sorts {
        let constructor = Symbol::new(&format!("as:{}", sort.as_str()))
            .freshened(|name| !operator_names.insert(name));
        let values = Symbol::new(&format!("{}-value", sort.as_str()))
            .freshened(|name| !taken_sorts.insert(name));
        let declarations = modules.iter_mut().flat_map(|module| &mut module.sorts);
        for declaration in declarations.filter(|found| found.name.symbol == sort) {
            let name = declaration.name;
            declaration.constructors.push(OperatorDeclaration {
                name: Name { symbol: constructor, ..name },
                arguments: vec![Name { symbol: values, ..name }.into()],
                result: name.into(),
                attributes: Vec::new(),
            });
        }
    }
}
