//! The library of specifications in `rules/`, built into the crate.

pub(super) struct Bundled {
    pub(super) name: &'static str,
    pub(super) text: &'static str,
}

macro_rules! bundle {
    ($($name:literal),*) => {
        &[$(Bundled { name: $name, text: include_str!(concat!("../../rules/", $name, ".mr")) }),*]
    };
}

pub(super) const LIBRARY: &[Bundled] =
    bundle!["bool", "nat", "binary", "int", "list", "sorting", "tree", "set", "map"];
