//! Collections that keep the order of insertion, so that no output depends on hashing.

use rustc_hash::FxBuildHasher;

pub(crate) type OrderedMap<K, V> = indexmap::IndexMap<K, V, FxBuildHasher>;
pub(crate) type OrderedSet<K> = indexmap::IndexSet<K, FxBuildHasher>;
