//! The library of specifications in `rules/`, built into the crate.

pub(super) struct Bundled {
    pub(super) name: &'static str,
    pub(super) text: &'static str,
    /// A file of laws has a certificate.
    proofs: Option<&'static str>,
}

macro_rules! bundle {
    ($($name:literal),*; laws of $($subject:literal),*) => {
        &[
            $(Bundled { name: $name, text: include_str!(concat!("../../../rules/", $name, ".mr")), proofs: None },)*
            $(Bundled {
                name: concat!($subject, "-laws"),
                text: include_str!(concat!("../../../rules/laws/", $subject, ".mr")),
                proofs: Some(include_str!(concat!("../../../rules/laws/", $subject, ".json"))),
            },)*
        ]
    };
}

pub(super) const LIBRARY: &[Bundled] = bundle![
    "bool", "nat", "binary", "int", "list", "sorting", "tree", "set", "map", "option", "pair", "alist";
    laws of "nat", "arithmetic", "int", "list", "sorting", "set", "map", "alist"
];

/// The files of earlier releases that have since changed, each with the hash of its text.
const FORMER: [(&str, u64); 3] = [
    ("list", 0x7ACD_42AC_634A_1C07),
    ("nat", 0xE8D7_7FB2_8CC2_1AD8),
    ("sorting", 0xBA4E_EF8C_6C3C_ECF9),
];

/// The certificate for the laws in the bundled file with this name.
pub(crate) fn certificate(name: &str) -> Option<&'static str> {
    LIBRARY.iter().find(|bundled| bundled.name == name)?.proofs
}

/// The name of the bundled file that `text` is a copy of, from this release or an earlier one.
pub(super) fn recognize(text: &str) -> Option<&'static str> {
    const LONGEST: usize = 1 << 16;
    if let Some(current) = LIBRARY.iter().find(|bundled| bundled.text == text) {
        return Some(current.name);
    }
    if text.len() > LONGEST {
        return None;
    }
    let hash = fnv(text);
    FORMER.into_iter().find(|&(_, known)| known == hash).map(|(name, _)| name)
}

/// FNV-1a, which unlike the standard hashers never changes.
fn fnv(text: &str) -> u64 {
    text.bytes().fold(0xCBF2_9CE4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3)
    })
}
