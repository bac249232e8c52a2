//! The warning `redefinition`.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::rule::RuleKind;
use crate::translate::syntax::tree::Module;

/// A rule for a bundled function adds to its definition, where it was probably meant to be all of one.
pub(super) fn check(modules: &[Module<'_>], problems: &mut Problems) {
    let functions =
        modules.iter().filter(|module| module.is_bundled).flat_map(|module| &module.functions);
    let mut bundled: FxHashMap<_, _> =
        functions.map(|function| (function.name.symbol, function.name.span)).collect();
    if bundled.is_empty() {
        return;
    }
    let own =
        modules.iter().filter(|module| !module.is_bundled).flat_map(|module| &module.macro_rules);
    for macro_rule in own.filter(|macro_rule| macro_rule.kind == RuleKind::Ordinary) {
        let head = macro_rule.head.name;
        // Removing the entry leaves one warning for each function.
        if let Some(declaration) = bundled.remove(&head.symbol) {
            let message = format!("this adds rules to the bundled library's `{}`", head.symbol);
            let problem = Problem::new(Code::Redefinition, head.span, message)
                .also(declaration, "which is defined here");
            problems.push(problem.help("choose another name, or mark a lemma `:nonexec`"));
        }
    }
}
