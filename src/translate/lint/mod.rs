//! Warnings of text that is valid, and almost surely does not say what its author meant.

mod condition_as_result;
mod dictionary;
mod digits;
pub(crate) mod lookalike;
mod number_as_variable;
mod redefinition;
mod typo;
mod underscore;

use crate::base::diagnostic::Problems;
use crate::translate::resolve::Names;
use crate::translate::signature::Signature;
use crate::translate::syntax::tree::Module;

/// Runs the lints on the source. [`lookalike`] needs the rules, and so runs after the expansion.
pub(crate) fn lint(
    modules: &[Module<'_>],
    names: &Names,
    signature: &Signature,
    problems: &mut Problems,
) {
    let macro_rules = modules.iter().flat_map(|module| &module.macro_rules);
    let macro_rules = macro_rules.filter(|macro_rule| !macro_rule.is_broken);
    underscore::check(macro_rules.clone(), names, problems);
    underscore::check_theorems(modules, names, problems);
    condition_as_result::check(macro_rules.clone(), names, problems);
    typo::check_variables(macro_rules, names, signature, problems);
    typo::check_functions(names, problems);
    typo::check_sorts(modules, problems);
    digits::check(modules, signature, problems);
    number_as_variable::check(modules, names, problems);
    redefinition::check(modules, problems);
}
