//! A pass that applies several of the paper's rules is named after those that it did apply.

pub(super) fn applied(rules: &[(&str, bool)]) -> String {
    let names: Vec<_> =
        rules.iter().filter(|(_, applied)| *applied).map(|(name, _)| *name).collect();
    names.join(", ")
}
