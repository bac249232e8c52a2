//! In the trace, a pass that holds several of the paper's rules is named after those that it did apply.

use super::paths;
use super::splitting::Split;
use crate::base::stack::deep;
use crate::translate::syntax::tree::{AtomKind, Condition, Connective, MetaTerm};

/// The names of the rules that the pass `connectives` applies to `meta_term`.
pub(super) fn of_connectives(meta_term: MetaTerm<'_>) -> String {
    let mut found = Vec::new();
    let mut pending = vec![meta_term];
    while let Some(meta_term) = pending.pop() {
        let (cases, _) = meta_term.branches();
        for case in cases {
            add_connectives(case.conditions, &mut found);
            pending.push(case.body);
        }
    }
    let has = |connective| found.contains(&connective);
    applied(&[
        (r#""or"-removal"#, has(Connective::Or)),
        (r#""or*"-removal"#, has(Connective::OrStar)),
        (r#""and[*]"-removal"#, has(Connective::And) || has(Connective::AndStar)),
    ])
}

fn add_connectives(conditions: &[Condition<'_>], found: &mut Vec<Connective>) {
    for &condition in conditions {
        if let Condition::Junction(connective, operands, _) = condition {
            found.push(connective);
            deep(|| add_connectives(operands, found));
        }
    }
}

/// The names of the rules that the pass `bindings` applies to `split`.
pub(super) fn of_bindings(split: Split<'_>) -> String {
    let mut shifts_match = false;
    let mut shifts_let = false;
    let mut swaps = false;
    let mut removes_match = false;
    let mut removes_let = false;
    paths::for_each_list(split.paths, |atoms, _| {
        let mut is_after_basic_atom = false;
        let mut is_after_let = false;
        for atom in atoms {
            match atom.kind {
                AtomKind::Match { .. } => {
                    shifts_match |= is_after_basic_atom;
                    swaps |= is_after_let;
                    removes_match = true;
                }
                AtomKind::Let { .. } => {
                    is_after_let = true;
                    removes_let = true;
                }
                _ => {
                    is_after_basic_atom = true;
                    shifts_let |= is_after_let;
                }
            }
        }
    });
    applied(&[
        (r#""@@"-shift-left"#, shifts_match),
        (r#""let"-shift-right"#, shifts_let),
        (r#""let"-"@@"-swap"#, swaps),
        (r#""@@"-removal"#, removes_match),
        (r#""let"-removal"#, removes_let),
    ])
}

fn applied(rules: &[(&str, bool)]) -> String {
    let applied = rules.iter().filter(|(_, is_applied)| *is_applied);
    let names: Vec<&str> = applied.map(|(name, _)| *name).collect();
    names.join(", ")
}
