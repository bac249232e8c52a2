//! What the grammar says of each name in the forms that parse.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::rule::RuleKind;
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::syntax::declaration::{Include, OperatorDeclaration, SortTerm};
use crate::translate::syntax::tree::{Expr, Module, Name};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// In a term with no arguments: a variable, a constant or a numeral.
    Bare,
    Call,
    Head,
    Operator,
    Variable,
    /// A sort or a sort variable that is used.
    SortTerm,
    Sort,
    /// For its `sort` form.
    Parameter,
    /// For its file.
    SortVariable,
    Theorem,
    Include,
}

/// From `Operator` on, but for `SortTerm` and `Include`, a role is that of a name where it is declared.
#[derive(Default)]
pub(super) struct Roles {
    by_place: FxHashMap<Span, Role>,
    pub(super) variables: FxHashSet<Symbol>,
    pub(super) wildcards: FxHashSet<Symbol>,
    pub(super) sort_variables: FxHashSet<Symbol>,
}

impl Roles {
    pub(super) fn of(module: &Module<'_>) -> Roles {
        let mut roles = Roles {
            variables: module.variables.iter().map(|variable| variable.name.symbol).collect(),
            wildcards: module.wildcards.iter().map(|name| name.symbol).collect(),
            sort_variables: module.sort_variables.iter().map(|name| name.symbol).collect(),
            ..Roles::default()
        };
        roles.declarations(module);
        // These come before the terms, for the parser has put predicates of its own in their places.
        roles.note(
            module
                .memberships
                .iter()
                .map(|membership| membership.sort)
                .chain(module.tested_sorts.iter().copied()),
            Role::SortTerm,
        );
        for macro_rule in &module.macro_rules {
            let defines = macro_rule.kind != RuleKind::Lemma && !macro_rule.has_only_measure();
            roles.note(defines.then_some(macro_rule.head.name), Role::Head);
            macro_rule.for_each_term(&mut |term| roles.term(term));
        }
        module.evals.iter().for_each(|term| roles.term(term));
        for theorem in &module.theorems {
            roles.note([theorem.name], Role::Theorem);
            theorem.for_each_atom(&mut |atom| atom.operands().for_each(|term| roles.term(term)));
            for sorted in &theorem.sorts {
                roles.term(sorted.variable);
                roles.sort_term(&sorted.sort);
            }
        }
        roles
    }

    pub(super) fn at(&self, place: Span) -> Option<Role> {
        self.by_place.get(&place).copied()
    }

    fn declarations(&mut self, module: &Module<'_>) {
        for sort in &module.sorts {
            self.note([sort.name], Role::Sort);
            for parameter in &sort.parameters {
                self.note([parameter.name], Role::Parameter);
                parameter.default.iter().for_each(|default| self.sort_term(default));
            }
        }
        for OperatorDeclaration { name, arguments, result, .. } in module.operators() {
            self.note([*name], Role::Operator);
            arguments.iter().chain([result]).for_each(|sort| self.sort_term(sort));
        }
        self.note(module.constants.iter().copied(), Role::Operator);
        self.note(
            module
                .variables
                .iter()
                .map(|variable| variable.name)
                .chain(module.wildcards.iter().copied()),
            Role::Variable,
        );
        self.note(module.sort_variables.iter().copied(), Role::SortVariable);
        self.note(module.subsorts.iter().flatten().copied(), Role::SortTerm);
        self.note(
            module.includes.iter().map(
                |&(Include::File(name) | Include::Bundled(name) | Include::FileInAnyCase(name))| {
                    name
                },
            ),
            Role::Include,
        );
    }

    fn term(&mut self, term: &Expr<'_>) {
        term.for_each(&mut |subterm| {
            self.note([subterm.name], if subterm.is_bare() { Role::Bare } else { Role::Call })
        });
    }

    fn sort_term(&mut self, sort: &SortTerm) {
        self.note([sort.name], Role::SortTerm);
        sort.arguments.iter().for_each(|argument| self.sort_term(argument));
    }

    /// The first role for a place holds.
    fn note(&mut self, names: impl IntoIterator<Item = Name>, role: Role) {
        names.into_iter().for_each(|name| _ = self.by_place.entry(name.span).or_insert(role));
    }
}
