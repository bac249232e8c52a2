//! What the grammar says of each name in the forms that parse.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::rule::RuleKind;
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::syntax::declaration::{Include, OperatorDeclaration, SortTerm};
use crate::translate::syntax::proof::{Step, StepKind};
use crate::translate::syntax::tree::{Expr, Module, Name};

/// What a name does at one place.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It is a term with no arguments: a variable, a constant or a numeral.
    Bare,
    /// It is applied to arguments.
    Call,
    /// It heads a macro-rule that defines it.
    Head,
    /// It is used as a sort or a sort variable.
    SortTerm,
    /// It names a file to include.
    Include,
    /// It is declared as a function or a constructor.
    Operator,
    /// It is declared as a variable or a wildcard.
    Variable,
    /// It is declared as a sort.
    Sort,
    /// It is declared as a sort variable of one `sort` form.
    Parameter,
    /// It is declared as a sort variable of the file.
    SortVariable,
    /// It is the name of a theorem.
    Theorem,
    /// A step of a proof uses the theorem of that name.
    Citation,
    /// A step gives a term for it, as a variable of this theorem.
    VariableOf(Symbol),
    /// A step hides the function or the theorem of that name.
    Hidden,
}

/// The roles in one file, and the names that the file declares for itself.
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
        // These sorts come before the terms, for the parser has put predicates of its own in their places.
        for membership in &module.memberships {
            roles.note(membership.sort, Role::SortTerm);
        }
        roles.note_all(&module.tested_sorts, Role::SortTerm);
        roles.terms(module);
        roles
    }

    pub(super) fn at(&self, place: Span) -> Option<Role> {
        self.by_place.get(&place).copied()
    }

    fn declarations(&mut self, module: &Module<'_>) {
        for sort in &module.sorts {
            self.note(sort.name, Role::Sort);
            for parameter in &sort.parameters {
                self.note(parameter.name, Role::Parameter);
                if let Some(default) = &parameter.default {
                    self.sort_term(default);
                }
            }
        }
        for OperatorDeclaration { name, arguments, result, .. } in module.operators() {
            self.note(*name, Role::Operator);
            for sort in arguments.iter().chain([result]) {
                self.sort_term(sort);
            }
        }
        self.note_all(&module.constants, Role::Operator);
        for variable in &module.variables {
            self.note(variable.name, Role::Variable);
        }
        self.note_all(&module.wildcards, Role::Variable);
        self.note_all(&module.sort_variables, Role::SortVariable);
        self.note_all(module.subsorts.as_flattened(), Role::SortTerm);
        for include in &module.includes {
            let (Include::File(name) | Include::Bundled(name) | Include::FileInAnyCase(name)) =
                include;
            self.note(*name, Role::Include);
        }
    }

    /// Notes the names in the macro-rules, the `eval` forms and the theorems.
    fn terms(&mut self, module: &Module<'_>) {
        for macro_rule in &module.macro_rules {
            if macro_rule.kind != RuleKind::Lemma && !macro_rule.has_only_measure() {
                self.note(macro_rule.head.name, Role::Head);
            }
            macro_rule.for_each_term(&mut |term| self.term(term));
        }
        for term in &module.evals {
            self.term(term);
        }
        for theorem in &module.theorems {
            self.note(theorem.name, Role::Theorem);
            theorem.for_each_term(&mut |term| self.term(term));
            for term in theorem.measure {
                self.term(term);
            }
            if let Some(proof) = theorem.proof {
                proof.for_each_term(&mut |term| self.term(term));
                proof.for_each(&mut |proof| self.steps(proof.steps));
            }
            for sorted in &theorem.sorts {
                self.term(sorted.variable);
                self.sort_term(&sorted.sort);
            }
        }
    }

    /// Notes the names in `steps` that are not in a term.
    fn steps(&mut self, steps: &[Step<'_>]) {
        for step in steps {
            match step.kind {
                StepKind::Instance { theorem, values } => {
                    self.note(theorem, Role::Citation);
                    for &(variable, _) in values {
                        self.note(variable, Role::VariableOf(theorem.symbol));
                    }
                }
                StepKind::Hide(names) => self.note_all(names, Role::Hidden),
                StepKind::Have { .. } | StepKind::Induct(_) => {}
            }
        }
    }

    fn term(&mut self, term: &Expr<'_>) {
        term.for_each(&mut |subterm| {
            self.note(subterm.name, if subterm.is_bare() { Role::Bare } else { Role::Call });
        });
    }

    fn sort_term(&mut self, sort: &SortTerm) {
        self.note(sort.name, Role::SortTerm);
        for argument in &sort.arguments {
            self.sort_term(argument);
        }
    }

    fn note_all(&mut self, names: &[Name], role: Role) {
        for &name in names {
            self.note(name, role);
        }
    }

    /// The first role for a place holds.
    fn note(&mut self, name: Name, role: Role) {
        self.by_place.entry(name.span).or_insert(role);
    }
}
